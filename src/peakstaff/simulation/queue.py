"""The first-come-first-served queue with time-varying staffing and abandonment.

Nobody is affected by those behind them, so customers are handled once, in order of arrival, with no
event list. A customer can start when fewer than s(t) are busy, that is, at the earliest of the s(t)
latest finishing times. A winner tree holds those s(t) times.

When staffing falls, the earliest time leaves the tree and is parked, for that server may still be
busy. When staffing rises, the last one parked comes back.
"""

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.schedule import Schedule
from peakstaff.simulation.compiler import compiled, pick
from peakstaff.simulation.winner_tree import NEVER, ONE, leaves_for, set_free_time, to_bits, to_time

PATIENT = np.empty(0)  # in place of the patience times, when nobody abandons


@compiled("void(f8[::1], f8[::1], f8[::1], f8[::1], f8[::1], i8[::1], UniTuple(i8[::1], 4), f8[::1], f8[::1])")
def _serve(
    arrivals: Floats,
    services: Floats,
    patiences: Floats,
    probes: Floats,
    change_times: Floats,
    levels: Ints,
    workspace: tuple[Ints, Ints, Ints, Ints],
    starts: Floats,
    probe_starts: Floats,
) -> None:
    """`probes` and `change_times` each end with infinity."""
    free_at, holder, parked_time, parked_leaf = workspace
    leaves = len(parked_time)
    for slot in range(leaves):
        free_at[slot], free_at[leaves + slot] = NEVER, NEVER
        parked_time[slot], parked_leaf[slot] = 0, leaves + slot
    earliest, leaf = NEVER, leaves
    staffed, change, next_change = 0, 0, 0
    impatient = len(patiences) > 0

    customer, probe, count = np.uint64(0), np.uint64(0), np.uint64(len(arrivals))
    while True:
        arrival = to_bits(arrivals[customer]) if customer < count else NEVER
        is_probe = to_bits(probes[probe]) < arrival
        now = to_bits(probes[probe]) if is_probe else arrival
        start = pick(now < earliest, earliest, now)

        while start >= next_change:
            if now == NEVER:
                return
            if change == len(levels):
                break
            while staffed > levels[change]:
                staffed -= 1
                parked_time[staffed], parked_leaf[staffed] = earliest, leaf
                earliest, leaf = set_free_time(free_at, holder, leaf, NEVER)
            while staffed < levels[change]:
                back_at = max(parked_time[staffed], next_change)
                earliest, leaf = set_free_time(free_at, holder, parked_leaf[staffed], back_at)
                staffed += 1
            change += 1
            start, next_change = max(now, earliest), to_bits(change_times[change])

        if is_probe:
            probe_starts[probe] = to_time(start)
            probe += ONE
        else:
            starts[customer] = to_time(start)
            finish = to_bits(to_time(start) + services[customer])
            if impatient:  # one who abandons leaves the server's time as it is, again with no branch
                finish = pick(to_time(start) - to_time(now) > patiences[customer], earliest, finish)
            earliest, leaf = set_free_time(free_at, holder, leaf, finish)
            customer += ONE


class Queue:
    """A schedule and probe times, ready for any number of replications."""

    def __init__(self, schedule: Schedule, probes: Floats) -> None:
        leaves = leaves_for(int(schedule.servers.max()))
        self._timing = np.append(probes, np.inf), np.append(schedule.times + 0.0, np.inf), schedule.servers
        self._workspace = tuple(np.zeros(size, np.int64) for size in (2 * leaves, 2 * leaves, leaves, leaves))

    def offered_starts(self, arrivals: Floats, services: Floats, patiences: Floats | None) -> tuple[Floats, Floats]:
        """When each customer, and a virtual customer at each probe time, would reach a server.

        A customer whose offered wait exceeds their patience abandons instead. The time is infinite for
        those whom the schedule never serves. Arrivals are in increasing order; at a tie the staffing
        change comes first, then departures, then arrivals, then the probe.
        """
        starts, probe_starts = np.empty(len(arrivals)), np.empty(len(self._timing[0]) - 1)
        patiences = PATIENT if patiences is None else patiences
        _serve(arrivals, services, patiences, *self._timing, self._workspace, starts, probe_starts)
        return starts, probe_starts
