"""The tallies of a shard: what each replication adds to them at one queue."""

import math

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.tallies import SUMS, Observation, Tallies
from peakstaff.simulation.compiler import compiled, inlined, larger, pick, smaller
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.queue import PATIENT

(
    PROBE_DELAYED,
    PROBE_WAIT,
    QUEUE,
    IN_SYSTEM,
    ARRIVALS,
    DELAYED,
    WAIT,
    ANSWERED,
    ABANDONED,
    ABANDONED_SHORT,
    UNSERVED,
) = range(len(SUMS))
COLUMNS = len(SUMS)
ROUNDING = 1e-9  # of a step: times closer than this are one instant, as ties of deterministic times should be
# What has happened since the probe before: the growth of the queue, and the number who left the system.
_QUEUE_GROWTH, _LEFT = range(2)


@inlined
def _next_probe(time: float, per_step: float, probes: float) -> int:
    """The index of the first probe at or after `time`, allowing for rounding; `probes` if there is none."""
    return np.uint64(np.int64(smaller(time * per_step - ROUNDING, probes)))  # type: ignore[return-value]


@inlined
def _rounded(wait: float, quantum: float) -> float:
    return np.rint(wait * (1 / quantum)) * quantum


@compiled("void(f8[::1], f8, i8[::1])")
def _count_arrivals(arrivals: Floats, step: float, arrived: Ints) -> None:
    per_step, probes = 1 / step, float(len(arrived) - 1)
    for customer in range(len(arrivals)):
        arrived[_next_probe(arrivals[customer], per_step, probes)] = customer + 1
    so_far = 0
    for probe in range(len(arrived)):
        so_far = max(so_far, arrived[probe])
        arrived[probe] = so_far


def arrived_by_probes(arrivals: Floats, observation: Observation) -> Ints:
    """How many have come by each probe. It serves every staffing of these customers."""
    arrived = np.zeros(len(observation.probes) + 1, np.int64)
    _count_arrivals(arrivals, observation.step, arrived)
    return arrived[:-1]


@compiled("void(UniTuple(f8[::1], 4), UniTuple(f8, 3), UniTuple(u8, 3), f8[:, ::1], f8[:, ::1], f8[::1])")
def _count_customers(
    customers: tuple[Floats, Floats, Floats, Floats],
    scales: tuple[float, float, float],
    window: tuple[int, int, int],
    changes: Floats,
    by_time: Floats,
    in_window: Floats,
) -> None:
    """One who starts at once costs only a departure. So all count as answered, and those who are not are taken off."""
    arrivals, services, patiences, starts = customers
    step, quantum, answer_within = scales
    _, first, stop = window
    per_step, probes = 1 / step, float(len(changes) - 1)
    impatient = len(patiences) > 0
    for customer in range(len(arrivals)):
        arrival, start = arrivals[customer], starts[customer]
        finish = start + services[customer]
        if start > arrival:  # those who wait come in runs, which the processor foresees
            probe, wait = _next_probe(arrival, per_step, probes), start - arrival
            row, counts = by_time[probe], first <= probe < stop
            delayed, abandons = pick(wait > ROUNDING * step, 1.0, 0.0), 0.0
            if impatient:
                gives_up = wait > patiences[customer]
                wait, abandons = smaller(wait, patiences[customer]), pick(gives_up, 1.0, 0.0)
                start, finish = pick(gives_up, arrival + wait, start), pick(gives_up, arrival + wait, finish)
                short = pick(wait <= answer_within, abandons, 0.0)
                row[ABANDONED] += abandons
                row[ABANDONED_SHORT] += short
                if counts:
                    in_window[ABANDONED] += abandons
                    in_window[ABANDONED_SHORT] += short
            elif wait == np.inf:
                row[UNSERVED] += 1
                in_window[UNSERVED] += counts
            missed, wait = larger(pick(wait > answer_within, 1.0, 0.0), abandons), _rounded(wait, quantum)
            row[DELAYED] += delayed
            row[WAIT] += wait
            row[ANSWERED] -= missed
            if counts:
                in_window[DELAYED] += delayed
                in_window[WAIT] += wait
                in_window[ANSWERED] -= missed
            changes[probe, _QUEUE_GROWTH] += 1
            changes[_next_probe(start, per_step, probes), _QUEUE_GROWTH] -= 1
        changes[_next_probe(finish, per_step, probes), _LEFT] += 1


@compiled("void(f8[::1], f8[::1], i8[::1], UniTuple(f8, 3), UniTuple(u8, 3), f8[:, ::1], f8[:, ::1], f8[::1])")
def _count_probes(
    probes: Floats,
    starts: Floats,
    arrived: Ints,
    scales: tuple[float, float, float],
    window: tuple[int, int, int],
    changes: Floats,
    by_time: Floats,
    in_window: Floats,
) -> None:
    """Clears `changes` for the next replication."""
    step, quantum, _ = scales
    first_probe, first_customers, stop = window
    queue, left, before = 0.0, 0.0, 0.0
    for probe in range(len(probes)):
        row, came = by_time[probe], float(arrived[probe])
        queue, left = queue + changes[probe, _QUEUE_GROWTH], left + changes[probe, _LEFT]
        changes[probe, _QUEUE_GROWTH], changes[probe, _LEFT] = 0.0, 0.0
        wait = starts[probe] - probes[probe]
        delayed, wait = pick(wait > ROUNDING * step, 1.0, 0.0), _rounded(wait, quantum)
        row[PROBE_DELAYED] += delayed
        row[PROBE_WAIT] += wait
        row[QUEUE] += queue
        row[IN_SYSTEM] += came - left
        row[ARRIVALS] += came - before
        row[ANSWERED] += came - before
        if first_probe <= np.uint64(probe) < stop:
            in_window[PROBE_DELAYED] += delayed
            in_window[PROBE_WAIT] += wait
            in_window[QUEUE] += queue
            in_window[IN_SYSTEM] += came - left
            if first_customers <= np.uint64(probe):
                in_window[ARRIVALS] += came - before
                in_window[ANSWERED] += came - before
        before = came


class Observer:
    """Adds up what happens at one queue."""

    def __init__(self, observation: Observation, replications: int) -> None:
        self._probes, inside = observation.probes, observation.window_probes
        # Waits are rounded to a power of two, so that their sums are exact and the same however sharded.
        quantum = 2.0 ** (math.floor(math.log2(observation.step)) - 24)
        scales = float(observation.step), quantum, float(observation.answer_within)
        window = tuple(map(np.uint64, (inside.start, observation.window_customers.start, inside.stop)))
        rows = len(self._probes) + 1  # the last takes what follows the last probe
        by_time = np.zeros((rows, COLUMNS))
        self._shared = scales, window, np.zeros((rows, 2)), by_time
        self.tallies = Tallies(by_time[:-1], np.zeros((replications, COLUMNS)))

    def add(self, row: int, customers: Customers, arrived: Ints, starts: Floats, probe_starts: Floats) -> None:
        in_window = self.tallies.by_replication[row]
        patiences = PATIENT if customers.patiences is None else customers.patiences
        _count_customers((customers.arrivals, customers.services, patiences, starts), *self._shared, in_window)
        _count_probes(self._probes, probe_starts, arrived, *self._shared, in_window)
