"""As many shards as each cell's `precision` needs, for cells that have the same customers.

One job looks at the interval after each step, and its list of shards is the result. To use many cores, *lanes* run
before it. Each simulates its part of the shards that the first step shows will be needed. They change no result.
"""

from pathlib import Path
from typing import Any

from peakstaff.analysis.precision import Precision, steps, until_precise
from peakstaff.model.system import Centre, System
from peakstaff.model.tallies import Tallies, cut_into_shards
from peakstaff.pipeline.jobs.simulate import ShardWriter
from peakstaff.storage import layout
from peakstaff.storage.proofs import is_whole_file
from peakstaff.storage.shard_lists import write_shard_list
from peakstaff.storage.shards import read_shard

SURE = 0.75  # the share of the predicted replications that lanes simulate, since the prediction is rough


def run(
    outputs: list[Path],
    system: System | Centre,
    seed: int,
    cells: list[dict[str, Any]],
    most: int,
    shard_size: int,
    lane: tuple[int, int] | None,
) -> None:
    """`lane` is its number and the number of lanes."""
    writer = ShardWriter(system, seed, [cell["route"] for cell in cells])
    precisions: list[Precision] = [cell["precision"] for cell in cells]
    used: list[list[Path]] = [[] for _ in cells]

    def tallies_of(shard: range, places: list[int]) -> list[Tallies]:
        paths = {
            place: Path(layout.SHARD.format(key=cells[place]["key"], first=shard[0], last=shard[-1]))
            for place in places
        }
        missing = {place: path for place, path in paths.items() if not is_whole_file(path)}
        made = writer.write(shard, missing) if missing else {}
        for place, path in paths.items():
            used[place].append(path)
        return [made.get(place) or read_shard(path) for place, path in paths.items()]

    if lane is None:
        until_precise(precisions, most, shard_size, tallies_of)
    else:
        first_step = steps(most, shard_size)[0]
        pilots = until_precise(precisions, first_step[-1].stop, shard_size, tallies_of)
        needed = [
            SURE * precision.fewest_replications(pilot) for precision, pilot in zip(precisions, pilots, strict=True)
        ]
        for shard in cut_into_shards(most, shard_size)[len(first_step) :][lane[0] :: lane[1]]:
            tallies_of(shard, [place for place, count in enumerate(needed) if shard.stop <= count])
    for output, shards in zip(outputs, used, strict=True):
        write_shard_list(output, shards)
