"""Those who leave one queue, as the arrivals of the next."""

from typing import NamedTuple

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.system import Stage
from peakstaff.simulation.compiler import compiled, pick
from peakstaff.simulation.customers import Customers, with_times
from peakstaff.simulation.queue import PATIENT
from peakstaff.simulation.streams import Streams


class Departures(NamedTuple):
    """For each customer, in order of arrival."""

    served_at: Floats  # the end of service; infinite for one who is never served
    abandoned_at: Floats  # infinite for one who does not abandon
    entries: Floats  # the arrival at the first stage
    # Over those who entered in the window:
    reached: float  # their number
    time_here: float
    time_since_entry: float


@compiled("UniTuple(f8, 3)(f8[::1], f8[::1], f8[::1], f8[::1], f8[::1], UniTuple(f8, 2), f8[::1], f8[::1])")
def _leave(
    arrivals: Floats,
    services: Floats,
    patiences: Floats,
    starts: Floats,
    entries: Floats,
    window: tuple[float, float],
    served_at: Floats,
    abandoned_at: Floats,
) -> tuple[float, float, float]:
    reached, here, since_entry = 0.0, 0.0, 0.0
    for customer in range(len(arrivals)):
        arrival, entry = arrivals[customer], entries[customer]
        patience = patiences[customer] if len(patiences) else np.inf
        abandons = starts[customer] - arrival > patience
        leaves = pick(abandons, arrival + patience, starts[customer] + services[customer])
        served_at[customer], abandoned_at[customer] = pick(abandons, np.inf, leaves), pick(abandons, leaves, np.inf)
        counts = (window[0] < entry) & (entry <= window[1])
        reached += counts
        here += pick(counts, leaves - arrival, 0.0)
        since_entry += pick(counts, leaves - entry, 0.0)
    return reached, here, since_entry


def departures(customers: Customers, starts: Floats, entries: Floats, window: tuple[float, float]) -> Departures:
    served_at, abandoned_at = np.empty((2, len(starts)))
    patiences = PATIENT if customers.patiences is None else customers.patiences
    sums = _leave(customers.arrivals, customers.services, patiences, starts, entries, window, served_at, abandoned_at)
    return Departures(served_at, abandoned_at, entries, *sums)


@compiled("i8(f8[::1], f8[::1], f8, i8, i8[::1])")
def _sorting_keys(times: Floats, draws: Floats, share: float, place_bits: int, keys: Ints) -> int:
    """For each who moves on: the bits of the time, with the last ones giving way to the customer's place.

    Sorting these is three times as fast as sorting the places by the times. Returns their number.
    """
    count = np.uint64(0)
    for customer in range(len(times)):
        keys[count] = np.float64(times[customer]).view(np.int64) & ~place_bits | customer
        count += np.uint64((times[customer] < np.inf) & (share == 1 or draws[customer] < share))
    return np.int64(count)  # type: ignore[return-value]


@compiled("void(i8[::1], i8, f8[::1], f8[::1], f8[::1], f8[::1])")
def _put_in_order(
    keys: Ints, place_bits: int, times: Floats, entries: Floats, arrivals: Floats, sorted_entries: Floats
) -> None:
    """An insertion sort, which has to move only those whose times differ in the last bits alone."""
    for rank in range(len(keys)):
        customer, place = np.uint64(keys[rank] & place_bits), rank
        while place and arrivals[place - 1] > times[customer]:
            arrivals[place], sorted_entries[place] = arrivals[place - 1], sorted_entries[place - 1]
            place -= 1
        arrivals[place], sorted_entries[place] = times[customer], entries[customer]


def passed_on(
    left: Departures, stage: Stage, number: int, streams: Streams, replication: int
) -> tuple[Customers, Floats]:
    """The customers of stage `number`, and when each entered the first. One who abandons moves on at that moment."""
    times = left.served_at if stage.takes == "served" else left.abandoned_at
    draws = streams.open(replication, f"share/{number}").random(len(times)) if stage.share < 1 else np.empty(0)
    keys, place_bits = np.empty(len(times), np.int64), (1 << len(times).bit_length()) - 1
    keys = keys[: _sorting_keys(times, draws, stage.share, place_bits, keys)]
    keys.sort()
    arrivals, entries = np.empty((2, len(keys)))
    _put_in_order(keys, place_bits, times, left.entries, arrivals, entries)
    return with_times(arrivals, stage.service, stage.patience, streams, replication, number), entries
