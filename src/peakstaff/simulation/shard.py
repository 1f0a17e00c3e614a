"""Run replications through one queue, one after another, keeping only their tallies."""

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.schedule import Schedule
from peakstaff.model.tallies import SUMS, Observation, Tallies
from peakstaff.simulation.compiler import compiled, inlined, pick
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.queue import PATIENT, Queue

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
# While customers are counted, these two columns hold the numbers who left since the probe before.
LEFT_QUEUE, LEFT_SYSTEM = QUEUE, IN_SYSTEM


@inlined
def _next_probe(time: float, per_step: float, probes: float) -> int:
    """The index of the first probe at or after `time`, allowing for rounding; `probes` if there is none."""
    return np.uint64(np.int64(min(time * per_step - ROUNDING, probes)))  # type: ignore[return-value]


@compiled("void(f8[::1], f8[::1], f8[::1], f8[::1], f8, f8, f8[:, ::1])")
def _count_customers(
    arrivals: Floats,
    services: Floats,
    patiences: Floats,
    starts: Floats,
    step: float,
    answer_within: float,
    sums: Floats,
) -> None:
    per_step, probes = 1 / step, float(len(sums) - 1)
    impatient = len(patiences) > 0
    for customer in range(len(arrivals)):
        arrival, start = arrivals[customer], starts[customer]
        row = sums[_next_probe(arrival, per_step, probes)]
        wait = start - arrival
        row[ARRIVALS] += 1
        row[DELAYED] += wait > ROUNDING * step
        if impatient:
            abandons = wait > patiences[customer]
            wait = min(wait, patiences[customer])
            start = pick(abandons, arrival + wait, start)
            finish = start + services[customer] * (not abandons)
            row[ABANDONED] += abandons
            row[ABANDONED_SHORT] += abandons & (wait <= answer_within)
            row[ANSWERED] += (not abandons) & (wait <= answer_within)
        else:
            finish = start + services[customer]
            row[ANSWERED] += wait <= answer_within
            if wait == np.inf:
                row[UNSERVED] += 1
        row[WAIT] += wait
        sums[_next_probe(start, per_step, probes), LEFT_QUEUE] += 1
        sums[_next_probe(finish, per_step, probes), LEFT_SYSTEM] += 1


@compiled("void(f8[::1], f8[::1], f8, UniTuple(i8, 3), f8[:, ::1], f8[::1])")
def _complete(
    probes: Floats, probe_starts: Floats, quantum: float, window: tuple[int, int, int], sums: Floats, in_window: Floats
) -> None:
    """Complete one replication's `sums`, and add up those in the window."""
    first_probe, first_customers, stop = window
    queue, in_system, per_quantum = 0.0, 0.0, 1 / quantum
    for probe in range(len(probes)):
        row = sums[probe]
        queue += row[ARRIVALS] - row[LEFT_QUEUE]
        in_system += row[ARRIVALS] - row[LEFT_SYSTEM]
        wait = probe_starts[probe] - probes[probe]
        row[PROBE_DELAYED], row[QUEUE], row[IN_SYSTEM] = wait > ROUNDING * probes[0], queue, in_system
        row[PROBE_WAIT] = np.rint(wait * per_quantum) * quantum
        row[WAIT] = np.rint(row[WAIT] * per_quantum) * quantum
        if first_probe <= probe < stop:
            for column in range(ARRIVALS):
                in_window[column] += row[column]
        if first_customers <= probe < stop:
            for column in range(ARRIVALS, COLUMNS):
                in_window[column] += row[column]


@compiled("void(f8[::1], f8[::1])")
def _move(sums: Floats, totals: Floats) -> None:
    for index in range(len(totals)):
        totals[index] += sums[index]
        sums[index] = 0.0


class Observer:
    """Adds up what happens at one queue."""

    def __init__(self, observation: Observation, replications: int) -> None:
        self._observation, probes = observation, observation.window_probes
        self._window = probes.start, observation.window_customers.start, probes.stop
        # Waits are rounded to a power of two, so that their sums are exact and the same however sharded.
        self._quantum = 2.0 ** (math.floor(math.log2(observation.step)) - 24)
        self._sums = np.zeros((len(observation.probes) + 1, COLUMNS))  # the last row takes what follows the last probe
        self.tallies = Tallies(np.zeros((len(observation.probes), COLUMNS)), np.zeros((replications, COLUMNS)))

    def add(self, row: int, customers: Customers, starts: Floats, probe_starts: Floats) -> None:
        observation, tallies, sums = self._observation, self.tallies, self._sums
        patiences = PATIENT if customers.patiences is None else customers.patiences
        _count_customers(
            customers.arrivals, customers.services, patiences, starts, observation.step, observation.answer_within, sums
        )
        _complete(observation.probes, probe_starts, self._quantum, self._window, sums, tallies.by_replication[row])
        _move(sums.ravel(), tallies.by_time.ravel())


def simulate_each(
    draw: Callable[[int], Customers],
    schedules: Sequence[Schedule],
    observation: Observation,
    replications: Collection[int],
) -> list[Tallies]:
    """Serve the customers that `draw` gives for each replication, under each schedule."""
    queues = [Queue(schedule, observation.probes) for schedule in schedules]
    observers = [Observer(observation, len(replications)) for _ in schedules]
    for row, replication in enumerate(replications):
        customers = draw(replication)
        for queue, observer in zip(queues, observers, strict=True):
            observer.add(row, customers, *queue.offered_starts(*customers[:3]))
    return [observer.tallies for observer in observers]
