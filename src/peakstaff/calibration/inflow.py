"""What reaches a later stage, measured by simulation and described as a system of its own that the formulas can staff.

Departures are not a renewal process, and how bursty they look depends on the time scale. The scale that matters is the
stage's own service time. So they are sent to an infinite-server queue with that service, whose variance over its mean
is the peakedness z. The arrival process that stands for them is the one that has this z by (3.5).
"""

import math
from collections.abc import Sequence

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.arrivals import ArrivalProcess, gaps_with
from peakstaff.model.rates import Tabulated
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Stage, System
from peakstaff.simulation.customers import CustomerSource
from peakstaff.simulation.departures import departures, passed_on
from peakstaff.simulation.queue import Queue
from peakstaff.simulation.streams import INFLOW, Streams

BINS_PER_SCALE = 10
FEWEST_BINS, MOST_BINS = 200, 20_000


def _bin_edges(system: System, stage: Stage) -> Floats:
    scale = min(stage.service.mean, system.service.mean, system.rate.time_scale)
    bins = min(max(math.ceil(BINS_PER_SCALE * system.horizon / scale), FEWEST_BINS), MOST_BINS)
    return np.linspace(0, system.horizon, bins + 1)


def inflow(
    system: System,
    stages: Sequence[Stage],
    schedules: Sequence[Schedule],
    window: tuple[float, float],
    seed: int,
    replications: int,
) -> System:
    """The last of `stages` as a system. `schedules` are those of the queues before it, from the first."""
    streams, stage = Streams(seed, INFLOW), stages[-1]
    source, queues = CustomerSource(system, streams), [Queue(schedule, np.empty(0)) for schedule in schedules]
    edges = _bin_edges(system, stage)
    arrived, busy, squares = np.zeros((3, len(edges)))
    for replication in range(replications):
        customers = source(replication)
        for number, (queue, following) in enumerate(zip(queues, stages, strict=True), 2):
            starts, _ = queue.offered_starts(*customers[:3])
            left = departures(customers, starts, customers.arrivals, window)
            customers, _ = passed_on(left, following, number, streams, replication)
        so_far = customers.arrivals.searchsorted(edges)
        ends = np.minimum((customers.arrivals + customers.services) / edges[1] + 1, len(edges)).astype(np.int64)
        count = so_far - np.cumsum(np.bincount(ends, minlength=len(edges) + 1)[:-1])
        arrived, busy, squares = arrived + so_far, busy + count, squares + count**2

    inside = slice(edges.searchsorted(window[0], "right") - 1, edges.searchsorted(window[1]) + 1)
    variance = (squares - busy**2 / replications)[inside].sum() / (replications - 1)
    z = variance / (busy[inside].sum() / replications) if busy[inside].any() else 1.0
    scv = max(1 + (z - 1) * stage.service.mean / stage.service.mean_of_shorter, 0.0)
    rates = np.diff(arrived) / replications / edges[1]
    rate = Tabulated(tuple(edges[:-1].tolist()), tuple(rates.tolist()))
    return System(ArrivalProcess(gaps_with(float(scv))), rate, stage.service, stage.patience, system.horizon)
