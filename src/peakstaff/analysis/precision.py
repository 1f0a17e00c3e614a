"""`precision`: simulating a cell until its interval is narrow enough.

The interval is looked at after fixed numbers of replications, and the first that will do is final. So the result
depends on neither the cores nor the order of jobs, and a tighter precision goes on from where a looser one stopped.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from peakstaff.analysis.control_variates import FEWEST_REPLICATIONS
from peakstaff.analysis.estimates import WindowAverages
from peakstaff.analysis.intervals import Estimate
from peakstaff.model.system import Abandoners
from peakstaff.model.tallies import Observation, Tallies, cut_into_shards

GROWTH = 1.05  # at least, from one look to the next


@dataclass(frozen=True)
class Precision:
    half_width: float
    measure: str
    abandoners: Abandoners
    observation: Observation

    def estimate(self, tallies: Tallies) -> Estimate:
        return WindowAverages(tallies, self.observation, self.abandoners).best(self.measure)

    def is_settled(self, estimate: Estimate) -> bool:
        """No number of replications narrows an endless wait."""
        return estimate.reach <= self.half_width or math.isinf(estimate.value)

    def replications_for(self, estimate: Estimate, replications: int) -> float:
        """About how many it takes, going by an estimate from `replications`."""
        needed = replications * (estimate.reach / self.half_width) ** 2
        return needed if math.isfinite(needed) else replications

    def fewest_replications(self, pilot: Tallies) -> float:
        """About how many it takes if the control variates come to be used."""
        averages = WindowAverages(pilot, self.observation, self.abandoners)
        return self.replications_for(averages.at_best(self.measure), pilot.replications)


def steps(most: int, shard_size: int) -> list[list[range]]:
    """The shards, in runs after each of which the interval is looked at."""
    runs: list[list[range]] = [[]]
    wanted = float(FEWEST_REPLICATIONS)
    for shard in cut_into_shards(most, shard_size):
        runs[-1].append(shard)
        if wanted <= shard.stop < most:
            runs.append([])
            wanted = GROWTH * shard.stop
    return runs


def until_precise(
    cells: Sequence[Precision], most: int, shard_size: int, tallies_of: Callable[[range, list[int]], list[Tallies]]
) -> list[Tallies]:
    """Each cell's total. `tallies_of` gives one shard for the cells, by their places, that still need it."""
    parts: list[list[Tallies]] = [[] for _ in cells]
    waiting = list(range(len(cells)))
    for shards in steps(most, shard_size):
        for shard in shards:
            for place, tallies in zip(waiting, tallies_of(shard, waiting), strict=True):
                parts[place].append(tallies)
        for place in waiting:
            parts[place] = [Tallies.total(parts[place])]
        waiting = [place for place in waiting if not cells[place].is_settled(cells[place].estimate(parts[place][0]))]
        if not waiting:
            break
    return [own[0] for own in parts]
