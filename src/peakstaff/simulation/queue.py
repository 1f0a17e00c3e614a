"""The first-come-first-served queue with time-varying staffing and abandonment.

Nobody is affected by those behind them, so customers are handled once, in order of arrival, with no
event list. A customer can start when fewer than s(t) are busy, that is, at the earliest of the s(t)
latest finishing times. A winner tree holds those s(t) times.

When staffing falls, the earliest time leaves the tree and is parked, for that server may still be
busy. When staffing rises, the last one parked comes back.

Probes are answered afterwards, from a record of the earliest time, so that they do not interrupt the customers. Its
entry `n + k` is from after the first n customers, in the schedule's stretch k.
"""

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.schedule import Schedule
from peakstaff.simulation.compiler import compiled, pick
from peakstaff.simulation.winner_tree import NEVER, ONE, leaves_for, set_free_time, to_bits, to_time

PATIENT = np.empty(0)  # in place of the patience times, when nobody abandons
U64 = np.uint64


@compiled("void(UniTuple(f8[::1], 3), i8[::1], i8[::1], f8, UniTuple(i8[::1], 4), f8[::1], i8[::1], u8[::1])")
def _serve(
    customers: tuple[Floats, Floats, Floats],
    levels: Ints,
    ends: Ints,
    last_probe: float,
    workspace: tuple[Ints, Ints, Ints, Ints],
    starts: Floats,
    record: Ints,
    stretch_after: Ints,
) -> None:
    """Stretch k has `levels[k]` servers until `ends[k]`. The first n customers leave off in `stretch_after[n]`."""
    arrivals, services, patiences = customers
    free_at, holder, parked_time, parked_leaf = workspace
    leaves = len(parked_time)
    for slot in range(leaves):
        free_at[slot], free_at[leaves + slot] = NEVER, NEVER
        parked_time[slot], parked_leaf[slot] = 0, leaves + slot
    earliest, leaf, staffed, end = NEVER, leaves, 0, 0
    impatient = len(patiences) > 0
    customer, count = U64(0), U64(len(arrivals))
    stretch_after[0] = 0

    for stretch in range(len(levels)):
        while staffed != levels[stretch]:
            if staffed > levels[stretch]:
                staffed -= 1
                parked_time[U64(staffed)], parked_leaf[U64(staffed)] = earliest, leaf
                back_at = NEVER
            else:
                back_at, leaf = max(parked_time[U64(staffed)], end), parked_leaf[U64(staffed)]
                staffed += 1
            earliest, leaf = set_free_time(free_at, holder, leaf, back_at)

        end = ends[stretch]
        while True:
            record[customer + U64(stretch)] = earliest
            if customer == count:
                break
            arrival = arrivals[customer]
            if to_bits(arrival) >= end:
                break
            starts[customer], finish = arrival, to_bits(arrival + services[customer])
            if to_bits(arrival) < earliest:  # waits come in runs, so the processor need not await the tree to go on
                if earliest >= end:
                    break
                start = to_time(earliest)
                starts[customer], finish = start, to_bits(start + services[customer])
                if impatient:  # one who abandons leaves the server's time as it is
                    finish = pick(start - arrival > patiences[customer], earliest, finish)
            earliest, leaf = set_free_time(free_at, holder, leaf, finish)
            customer += ONE
            stretch_after[customer] = stretch
        if customer == count and max(to_bits(last_probe), earliest) < end:
            return


@compiled("void(f8[::1], i8[::1], i8[::1], i8[::1], i8[::1], u8[::1], f8[::1])")
def _answer_probes(
    probes: Floats, own_stretches: Ints, arrived: Ints, ends: Ints, record: Ints, stretch_after: Ints, starts: Floats
) -> None:
    for probe in range(len(probes)):
        ahead, now = U64(arrived[probe]), to_bits(probes[probe])
        stretch = max(U64(own_stretches[probe]), stretch_after[ahead])
        while record[ahead + stretch] >= ends[stretch]:
            stretch += ONE
        starts[probe] = to_time(max(now, record[ahead + stretch]))


class Queue:
    """A schedule and probe times, ready for any number of replications."""

    def __init__(self, schedule: Schedule, probes: Floats) -> None:
        leaves = leaves_for(int(schedule.servers.max()))
        self._levels, self._probes, self._last_probe = schedule.servers, probes, float(probes.max(initial=0))
        # The last stretch outlasts even an infinite wait.
        self._ends = np.append((schedule.times[1:] + 0.0).view(np.int64), NEVER + 1)
        self._probe_stretches = schedule.times[1:].searchsorted(probes, "right")
        self._workspace = tuple(np.zeros(size, np.int64) for size in (2 * leaves, 2 * leaves, leaves, leaves))

    def offered_starts(
        self, arrivals: Floats, services: Floats, patiences: Floats | None, arrived: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """When each customer, and a virtual customer at each probe time, would reach a server.

        A customer whose offered wait exceeds their patience abandons instead. The time is infinite for
        those whom the schedule never serves. Arrivals are in increasing order; at a tie the staffing
        change comes first, then departures, then arrivals, then the probe. A caller who knows how many
        have `arrived` by each probe saves the search.
        """
        count, probes, ends = len(arrivals), self._probes, self._ends
        starts, probe_starts = np.empty(count), np.empty(len(probes))
        record, stretch_after = np.empty(count + len(ends), np.int64), np.empty(count + 1, U64)
        customers = arrivals, services, PATIENT if patiences is None else patiences
        _serve(customers, self._levels, ends, self._last_probe, self._workspace, starts, record, stretch_after)
        arrived = arrivals.searchsorted(probes, "right") if arrived is None else arrived
        _answer_probes(probes, self._probe_stretches, arrived, ends, record, stretch_after, probe_starts)
        return starts, probe_starts
