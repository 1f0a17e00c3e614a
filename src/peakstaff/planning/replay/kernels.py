"""The two ways in which the customers of several queues meet their groups: one first-come line, or routing by skill.

Both take each queue's customers and probes on one clock, and give the time at which each of them reaches a server.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from peakstaff.model.arrays import Floats, divide
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Routing
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.queue import Queue
from peakstaff.simulation.skill_queues import Batch, SkillQueues

Passes = Sequence[Sequence[Customers]]  # by pass and queue


class Starts(NamedTuple):
    """When service would start, by pass and queue."""

    customers: list[list[Floats]]
    probes: list[list[Floats]]
    handover_times: Floats  # at which one group shrinks while another grows,
    handover_seconds: Floats  # and for how long those who leave then finish their customers, in a mean pass


class Kernel(Protocol):
    def serve(self, schedules: Sequence[Schedule], probes: Floats) -> Starts:
        """Serve every pass, with a schedule for each group."""


class FirstComeLine:
    """All queues form one line for one group, so the quick kernel of a single queue can serve them."""

    def __init__(self, passes: Passes) -> None:
        self._lines, self._places = [], []
        for queues in passes:
            arrivals = np.concatenate([customers.arrivals for customers in queues])
            order = np.argsort(arrivals, kind="stable")
            services = np.concatenate([customers.services for customers in queues])
            patiences = np.concatenate(
                [np.full(len(each.arrivals), np.inf) if each.patiences is None else each.patiences for each in queues]
            )
            self._lines.append((arrivals[order], services[order], patiences[order]))
            self._places.append(np.split(np.argsort(order), np.cumsum([len(each.arrivals) for each in queues[:-1]])))

    def serve(self, schedules: Sequence[Schedule], probes: Floats) -> Starts:
        queue, starts = Queue(schedules[0], probes), Starts([], [], np.empty(0), np.empty(0))
        for line, places in zip(self._lines, self._places, strict=True):
            of_customers, of_probes = queue.offered_starts(*line)
            starts.customers.append([of_customers[in_line] for in_line in places])
            starts.probes.append([of_probes] * len(places))
        return starts


class SkillRouting:
    """Groups take customers by their skills and their order. Handovers are counted until `end`."""

    def __init__(self, passes: Passes, routing: Routing, end: float) -> None:
        self._batch, self._routing, self._end = Batch.of(passes), routing, end
        self._sizes = [[len(customers.arrivals) for customers in queues] for queues in passes]

    def serve(self, schedules: Sequence[Schedule], probes: Floats) -> Starts:
        centre = SkillQueues(self._routing, schedules, probes, (0.0, self._end))
        served, times = centre.serve(self._batch), centre.change_times
        of_customers = [
            [served.starts[first : first + size] for first, size in zip(firsts, sizes, strict=True)]
            for firsts, sizes in zip(self._batch.firsts, self._sizes, strict=True)
        ]
        falls = -np.diff([schedule.at(times) for schedule in schedules], prepend=0).astype(float)
        replaced = 1 - divide(np.maximum(falls.sum(axis=0), 0), np.maximum(falls, 0).sum(axis=0))
        seconds = replaced * served.overtime.sum(axis=1) / len(self._sizes)
        return Starts(of_customers, list(map(list, served.probe_starts)), times, seconds)
