"""The paper's base case as a piece of work to time. It runs with the release's code too.

As a program, it reads round numbers and answers each with the wall and CPU seconds of a million customers.
"""

import sys
import time
from collections.abc import Callable

from peakstaff.pipeline.single_cell import single_cell, staffed_chain
from peakstaff.simulation.simulator import Route, Simulator
from peakstaff.simulation.streams import Streams

BASE = {"arrivals": "H2(1,4)", "service": "LN(1,4)", "mean_rate": 100, "alpha": 0.2}
Work = Callable[[int], float]  # from the round's number to the customers handled


def whole_cell(replications: int, **changes: object) -> Work:
    """Drawing, the queue and all statistics, under the formula's time-varying staffing. Of a chain, at every stage."""
    cell = single_cell(BASE | changes, "benchmark")
    simulator = Simulator(cell.system, Streams(1), cell.observation)
    schedules = tuple(staffing.schedule for _, staffing in staffed_chain(cell))
    routes = [Route(each.observation, schedules[:number], each.stages) for number, each in enumerate(cell.chain, 1)]

    def work(number: int) -> float:
        simulator.run(routes, range(number * replications, (number + 1) * replications))
        return len(routes) * replications * cell.system.rate.total(cell.system.horizon)

    return work


if __name__ == "__main__":
    work = whole_cell(200)
    for line in sys.stdin:
        started, used = time.monotonic(), time.process_time()
        millions = work(int(line)) / 1e6
        print((time.monotonic() - started) / millions, (time.process_time() - used) / millions, flush=True)
