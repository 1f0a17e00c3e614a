"""How often the 95% intervals hold the exact result of an M/M/s+M queue, over many seeds.

`python benchmarks/intervals.py [SEEDS]` takes about five minutes on two cores for the default 1,000.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from peakstaff.analysis.estimates import WindowAverages
from peakstaff.analysis.precision import Precision, until_precise
from peakstaff.model.schedule import Schedule
from peakstaff.model.tallies import Tallies
from peakstaff.pipeline.single_cell import single_cell
from peakstaff.simulation.simulator import Route, Simulator
from peakstaff.simulation.streams import Streams
from peakstaff.staffing.erlang import erlang

SHARD = 200  # the fewest replications that use controls, and so the hardest case for them
MEASURES = ("pod", "service_level", "customer_wait", "abandon")
ANSWER_WITHIN = 0.1


@dataclass(frozen=True)
class Case:
    load: int
    servers: int
    precision: float


CASES = (Case(3, 6, 0.005), Case(3, 3, 0.008), Case(100, 102, 0.007), Case(100, 118, 0.003), Case(500, 520, 0.006))


def trial(case: Case, seed: int) -> tuple[list[bool], int]:
    """Which intervals cover, and the replications that the precision took. Patience is as long as service."""
    settings = {"mean_rate": case.load, "rate": "constant", "patience": "M", "alpha": 0.5, "step": 0.25}
    cell = single_cell(settings | {"horizon": 24, "window": [12, 24], "answer_within": ANSWER_WITHIN}, "benchmark")
    exact, simulator = (
        erlang(case.load, case.servers, 1, ANSWER_WITHIN),
        Simulator(cell.system, Streams(seed), cell.observation),
    )
    routes = [Route(cell.observation, (Schedule.of([0], [case.servers]),))]
    first = simulator.run(routes, range(SHARD))

    def tallies_of(shard: range, _: list[int]) -> list[Tallies]:
        return simulator.run(routes, shard) if shard.start else first

    precision = Precision(case.precision, "pod", "count", cell.observation)
    (total,) = until_precise([precision], 100_000, SHARD, tallies_of)
    averages = WindowAverages(first[0], cell.observation)
    covers = [getattr(exact, name) in averages.best(name) for name in MEASURES]
    return [exact.pod in averages.plain("pod"), *covers, exact.pod in precision.estimate(total)], total.replications


def main(seeds: int) -> None:
    print(f"Each share has a standard error of {math.sqrt(0.95 * 0.05 / seeds):.1%}.")
    print("load, servers, exact pod:", "plain pod", *MEASURES, "pod with precision", "its mean replications", sep="  ")
    with ProcessPoolExecutor() as pool:
        for case in CASES:
            covers, counts = zip(*pool.map(partial(trial, case), range(seeds), chunksize=10), strict=True)
            pod = erlang(case.load, case.servers, 1, ANSWER_WITHIN).pod
            shares = (f"{share:.1%}" for share in np.mean(covers, axis=0))
            print(f"{case.load}, {case.servers}, {pod:.3f}:", *shares, f"{np.mean(counts):.0f}", sep="  ", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
