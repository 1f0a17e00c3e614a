"""The first-come-first-served queue with time-varying staffing and abandonment.

Nobody is affected by those behind them, so customers are handled once, in order of arrival, with no
event list. A customer can start when fewer than s(t) are busy, that is, at the earliest of the s(t)
latest finishing times. A winner tree holds those s(t) times: replacing the earliest takes log2(s)
comparisons and no branch, where a heap would mispredict one at every level.

When staffing falls, the earliest time leaves the tree and is parked, for that server may still be
busy. When staffing rises, the last one parked comes back.
"""

import numpy as np

from peakstaff.model.distributions import Floats
from peakstaff.model.schedule import Ints, Schedule
from peakstaff.simulation.compiler import compiled, inlined, pick

# Indices are unsigned to spare numba's test for negative ones.
ONE = np.uint64(1)


@inlined
def _set_free_time(free_at: Ints, holder: Ints, leaf: int, time: float) -> tuple[float, int]:
    """Change one leaf and replay its matches up to the root. Returns the earliest time and its leaf.

    The tree stores the bits of each time as an integer: they sort the same way and compare faster.
    """
    node, bits = np.uint64(leaf), np.float64(time).view(np.int64)
    while node > ONE:
        free_at[node], holder[node] = bits, leaf
        rival = node ^ ONE
        beaten = free_at[rival] < bits
        bits, leaf = pick(beaten, free_at[rival], bits), pick(beaten, holder[rival], leaf)
        node >>= ONE
    return np.int64(bits).view(np.float64), leaf


@compiled("void(f8[::1], f8[::1], f8[::1], f8[::1], f8[::1], i8[::1], f8[::1], f8[::1])")
def _serve(
    arrivals: Floats,
    services: Floats,
    patiences: Floats,
    probes: Floats,
    change_times: Floats,
    levels: Ints,
    starts: Floats,
    probe_starts: Floats,
) -> None:
    most = levels.max()
    leaves = 2
    while leaves < most:
        leaves *= 2
    free_at, holder = np.full(2 * leaves, np.inf).view(np.int64), np.zeros(2 * leaves, np.int64)
    parked_time, parked_leaf = np.zeros(most), np.arange(leaves, leaves + most)
    earliest, leaf = np.inf, leaves
    staffed, change, next_change = 0, 0, 0.0
    impatient = len(patiences) > 0

    customer, probe = np.uint64(0), np.uint64(0)
    count, probe_count = np.uint64(len(arrivals)), np.uint64(len(probes))
    next_probe = probes[0] if probe_count else np.inf
    while customer < count or probe < probe_count:
        arrival = arrivals[customer] if customer < count else np.inf
        is_probe = next_probe < arrival
        now = next_probe if is_probe else arrival

        while max(now, earliest) >= next_change and change < len(levels):
            while staffed > levels[change]:
                staffed -= 1
                parked_time[staffed], parked_leaf[staffed] = earliest, leaf
                earliest, leaf = _set_free_time(free_at, holder, leaf, np.inf)
            while staffed < levels[change]:
                back_at = max(parked_time[staffed], next_change)
                earliest, leaf = _set_free_time(free_at, holder, parked_leaf[staffed], back_at)
                staffed += 1
            change += 1
            next_change = change_times[change] if change < len(levels) else np.inf
        start = max(now, earliest)

        if is_probe:
            probe_starts[probe] = start
            probe += ONE
            next_probe = probes[probe] if probe < probe_count else np.inf
        else:
            starts[customer] = start
            finish = start + services[customer]
            if impatient:  # one who abandons leaves the server's time as it is, again with no branch
                finish = pick(start - now > patiences[customer], earliest, finish)
            earliest, leaf = _set_free_time(free_at, holder, leaf, finish)
            customer += ONE


def offered_starts(
    arrivals: Floats, services: Floats, patiences: Floats | None, schedule: Schedule, probes: Floats
) -> tuple[Floats, Floats]:
    """When each customer, and a virtual customer at each probe time, would reach a server.

    A customer whose offered wait exceeds their patience abandons instead. The time is infinite for
    those whom the schedule never serves. Arrivals and probes are each in increasing order; at a tie
    the staffing change comes first, then departures, then arrivals, then the probe.
    """
    starts, probe_starts = np.empty(len(arrivals)), np.empty(len(probes))
    patiences = np.empty(0) if patiences is None else patiences
    _serve(arrivals, services, patiences, probes, schedule.times, schedule.servers, starts, probe_starts)
    return starts, probe_starts
