"""Several queues and groups of servers, event by event.

Later arrivals may overtake, so this needs events: a change of head counts, a server coming free, an arrival and a
probe, in that order at one instant. Three things keep them few:

- Each group has a winner tree, as the single queue has. A server coming free is an event only if somebody waits for it.
- Each queue is first come, first served, so those who wait are a stretch of its customers, and need no list.
- One who gives up stays in the queue until a server looks at it.

A probe joins every queue as a customer who never gives up and needs no time.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Routing
from peakstaff.simulation.compiler import compiled, inlined, pick
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.winner_tree import NEVER, leaves_for, set_free_time, to_bits, to_time

U64 = np.uint64
# The state of a queue: its first customer who waits, the next to come, when that is, and its first probe that waits.
HEAD, COMING, COMES_AT, FIRST_PROBE = range(4)
# The state of a group: when its first server is free, that server's leaf, its head count, and a bit for each queue.
EARLIEST, LEAF, STAFFED, SKILLS = range(4)
# Of a server who has left the tree: when the last service ends, the leaf, and the change at which it left.
PARKED_TIME, PARKED_LEAF, PARKED_BY = range(3)


class Batch(NamedTuple):
    """The customers of any number of replications, end to end. Each queue's end with an arrival at infinity."""

    arrivals: Floats
    services: Floats
    patiences: Floats
    firsts: Ints  # replications by queues: where each one's customers begin

    @classmethod
    def of(cls, replications: Sequence[Sequence[Customers]]) -> "Batch":
        """From the customers of each queue in each replication."""
        parts = [customers for queues in replications for customers in queues]
        edges = list(accumulate((len(customers.arrivals) + 1 for customers in parts), initial=0))
        arrivals, services, patiences = np.empty(edges[-1]), np.empty(edges[-1]), np.empty(edges[-1])
        for customers, (first, stop) in zip(parts, pairwise(edges), strict=True):
            last = stop - 1
            arrivals[first:last], services[first:last] = customers.arrivals, customers.services
            patiences[first:last] = np.inf if customers.patiences is None else customers.patiences
            arrivals[last] = services[last] = patiences[last] = np.inf
        return cls(arrivals, services, patiences, np.array(edges[:-1]).reshape(len(replications), -1))


class Served(NamedTuple):
    """A start is infinite for one who is never served. For one who abandons, it lies beyond their patience."""

    starts: Floats  # laid out as the batch is
    probe_starts: Floats  # replications by queues by probes
    busy: Floats  # each group's time serving within the window, summed over replications
    overtime: Floats  # the part of that beyond the head count: changes by groups, under the change that began it


@inlined
def _within(start: float, end: float, window: tuple[float, float]) -> float:
    return max(min(end, window[1]) - max(start, window[0]), 0.0)


@inlined
def _charge(
    parked: Ints, until: int, change_times: Floats, window: tuple[float, float], overtime: Floats, group: int
) -> None:
    """A server who has left the tree is on overtime until the service ends, or the head count rises again."""
    change = parked[PARKED_BY]
    if change < len(overtime):
        overtime[change, group] += _within(change_times[change], to_time(min(parked[PARKED_TIME], until)), window)


@inlined
def _choose(
    now: float,
    waiting: int,
    serves: Ints,
    ranks: Floats,
    queues: Ints,
    arrivals: Floats,
    patiences: Floats,
    probes: Floats,
    starts: Floats,
) -> tuple[int, int]:
    """The queue from which a free server takes, or -1; and `waiting` less the queues that prove to be empty."""
    chosen, best = -1, np.inf
    for slot in range(len(serves)):
        queue = serves[slot]
        if queue < 0:
            break
        if waiting >> queue & 1:
            state = queues[U64(queue)]
            head = state[HEAD]
            while now - arrivals[U64(head)] > patiences[U64(head)]:
                starts[U64(head)] = now
                head += 1
            state[HEAD] = head
            oldest = min(arrivals[U64(head)], probes[U64(state[FIRST_PROBE])])
            if oldest >= now:  # at this instant, servers come before arrivals
                waiting &= ~(1 << queue)
            else:
                rank = oldest * ranks[slot, 0] + ranks[slot, 1]
                chosen, best = pick(rank < best, queue, chosen), min(rank, best)
    return chosen, waiting


@compiled(
    "void(UniTuple(f8[::1], 3), i8[:, ::1], f8[::1], f8[::1], i8[:, ::1], i8[:, ::1], f8[:, :, ::1], UniTuple(f8, 2),"
    "UniTuple(i8[:, ::1], 4), i8[:, :, ::1], f8[::1], f8[:, :, ::1], f8[::1], f8[:, ::1])"
)
def _serve(
    customers: tuple[Floats, Floats, Floats],
    firsts: Ints,
    probes: Floats,
    change_times: Floats,
    levels: Ints,
    serves: Ints,
    ranks: Floats,
    window: tuple[float, float],
    workspace: tuple[Ints, Ints, Ints, Ints],
    parked: Ints,
    starts: Floats,
    probe_starts: Floats,
    busy: Floats,
    overtime: Floats,
) -> None:
    """`probes` and `change_times` each end with infinity. `waiting` has a bit for each queue in which one may wait."""
    arrivals, services, patiences = customers
    queues, groups, free_at, holder = workspace
    leaves = parked.shape[1]
    for replication in range(len(firsts)):
        for queue in range(len(queues)):
            first = firsts[replication, queue]
            queues[queue, HEAD], queues[queue, COMING], queues[queue, FIRST_PROBE] = first, first, 0
            queues[queue, COMES_AT] = to_bits(arrivals[first])
        for group in range(len(groups)):
            groups[group, EARLIEST], groups[group, LEAF], groups[group, STAFFED] = NEVER, leaves, 0
            for slot in range(leaves):
                free_at[group, slot], free_at[group, leaves + slot] = NEVER, NEVER
                server = parked[group, slot]
                server[PARKED_TIME], server[PARKED_LEAF], server[PARKED_BY] = 0, leaves + slot, 0
        waiting, probe, change, changed_at, next_change = 0, 0, 0, 0, 0

        while True:
            queue, arrival = 0, queues[0, COMES_AT]
            for other in range(1, len(queues)):
                comes_at = queues[U64(other), COMES_AT]
                queue, arrival = pick(comes_at < arrival, other, queue), min(comes_at, arrival)
            now, group, freed = min(arrival, to_bits(probes[U64(probe)])), -1, NEVER
            if waiting:
                for other in range(len(groups)):
                    free = pick(groups[U64(other), SKILLS] & waiting != 0, groups[U64(other), EARLIEST], NEVER)
                    group, freed = pick(free < freed, other, group), min(free, freed)

            if next_change <= min(now, freed):
                if next_change == NEVER or (now == NEVER and not waiting and change >= len(overtime)):
                    break
                for group in range(len(groups)):
                    state = groups[group]
                    while state[STAFFED] != levels[change, group]:
                        if state[STAFFED] > levels[change, group]:
                            state[STAFFED] -= 1
                            server, leaf, back_at = parked[group, state[STAFFED]], state[LEAF], NEVER
                            server[PARKED_TIME], server[PARKED_LEAF], server[PARKED_BY] = state[EARLIEST], leaf, change
                        else:
                            server = parked[group, state[STAFFED]]
                            state[STAFFED] += 1
                            _charge(server, next_change, change_times, window, overtime, group)
                            # One bit early, so as to choose before those who finish at this instant.
                            leaf, back_at = server[PARKED_LEAF], max(server[PARKED_TIME], next_change - 1)
                        state[EARLIEST], state[LEAF] = set_free_time(free_at[group], holder[group], leaf, back_at)
                change += 1
                changed_at, next_change = next_change, to_bits(change_times[change])
                continue

            if freed <= now:
                start = to_time(max(freed, changed_at))
                queue, waiting = _choose(
                    start, waiting, serves[U64(group)], ranks[U64(group)], queues, arrivals, patiences, probes, starts
                )
                if queue < 0:
                    continue
                state = queues[U64(queue)]
                if probes[U64(state[FIRST_PROBE])] < arrivals[U64(state[HEAD])]:
                    probe_starts[replication, queue, state[FIRST_PROBE]] = start
                    state[FIRST_PROBE] += 1
                    continue
                is_last = (state[HEAD] + 1 == state[COMING]) & (state[FIRST_PROBE] == probe)
                waiting &= ~(np.int64(is_last) << queue)
            elif arrival == now:
                start, state, group = to_time(now), queues[U64(queue)], -1
                state[COMING] += 1
                state[COMES_AT] = to_bits(arrivals[U64(state[COMING])])
                for other in range(len(groups) - 1, -1, -1):
                    is_free = (groups[U64(other), SKILLS] >> queue & 1 != 0) & (groups[U64(other), EARLIEST] <= now)
                    group = pick(is_free, other, group)
                if group < 0:
                    waiting |= 1 << queue
                    continue
            else:
                reached = 0
                for other in range(len(groups)):
                    reached |= pick(groups[U64(other), EARLIEST] <= now, groups[U64(other), SKILLS], 0)
                for other in range(len(queues)):
                    probe_starts[U64(replication), U64(other), U64(probe)] = to_time(now)
                    queues[U64(other), FIRST_PROBE] += reached >> other & 1
                waiting |= ~reached & (1 << len(queues)) - 1
                probe += 1
                continue

            customer, row = U64(state[HEAD]), U64(group)
            state[HEAD] += 1
            starts[customer], finish = start, start + services[customer]
            busy[row] += _within(start, finish, window)
            groups[row, EARLIEST], groups[row, LEAF] = set_free_time(
                free_at[row], holder[row], groups[row, LEAF], to_bits(finish)
            )

        for queue in range(len(queues)):
            for left in range(queues[queue, HEAD], queues[queue, COMING] + 1):
                starts[left] = np.inf
            for left in range(queues[queue, FIRST_PROBE], probe):
                probe_starts[replication, queue, left] = np.inf
        for group in range(len(groups)):
            for slot in range(groups[group, STAFFED], leaves):
                _charge(parked[group, slot], NEVER, change_times, window, overtime, group)


def _choices(routing: Routing) -> tuple[Ints, Floats]:
    """Each group's queues, and the weight and constant that turn an arrival time into a rank. The lowest goes first."""
    shape = len(routing.serves), len(routing.answer_within)
    serves, ranks = np.full(shape, -1), np.zeros((*shape, 2))
    for group, (served, order) in enumerate(zip(routing.serves, routing.orders, strict=True)):
        for slot, queue in enumerate(served):
            by_order = {"fifo": (1, 0), "priority": (0, slot), "deadline": (1, routing.answer_within[queue])}
            serves[group, slot], ranks[group, slot] = queue, by_order[order]
    return serves, ranks


class SkillQueues:
    """A schedule for each group and probe times, ready for any number of batches."""

    def __init__(
        self, routing: Routing, schedules: Sequence[Schedule], probes: Floats, window: tuple[float, float]
    ) -> None:
        times = np.unique(np.concatenate([schedule.times for schedule in schedules])) + 0.0
        levels = np.column_stack([schedule.at(times) for schedule in schedules])
        self.change_times = times[times < window[1]]  # the rows of `Served.overtime`
        self._probes = np.append(probes, np.inf)
        self._rules = np.append(times, np.inf), levels, *_choices(routing), (float(window[0]), float(window[1]))
        leaves, (queues, groups) = leaves_for(int(levels.max())), routing.can_serve.shape
        shapes = (queues, 4), (groups, 4), (groups, 2 * leaves), (groups, 2 * leaves)
        self._workspace = tuple(np.zeros(shape, np.int64) for shape in shapes)
        self._workspace[1][:, SKILLS] = (1 << np.arange(queues)) @ routing.can_serve
        self._parked = np.zeros((groups, leaves, 3), np.int64)

    def serve(self, batch: Batch) -> Served:
        """Each replication starts empty. Each queue's arrivals are in increasing order."""
        groups = len(self._parked)
        served = Served(
            np.empty(len(batch.arrivals)),
            np.empty((*batch.firsts.shape, len(self._probes) - 1)),
            np.zeros(groups),
            np.zeros((len(self.change_times), groups)),
        )
        _serve(batch[:3], batch.firsts, self._probes, *self._rules, self._workspace, self._parked, *served)
        return served
