"""A good choice of a few start times, by local search. Each choice is priced with people who may be split."""

import itertools
from collections.abc import Iterator
from functools import cache

import numpy as np

from peakstaff.shifts.need import Need
from peakstaff.shifts.program import Program
from peakstaff.shifts.rules import Rules
from peakstaff.shifts.search import Search

MOST_TRIED = 600
SHORTAGE_PRICE = 1000  # of an hour, in dearest shifts
StartTimes = tuple[float, ...]
_Places = tuple[int, ...]  # among the clock times that the rules allow


def _neighbours(chosen: _Places, count: int, distances: range) -> Iterator[_Places]:
    """With one start time moved, or for short distances, any run of them."""
    for distance, sign, first in itertools.product(distances, (1, -1), range(len(chosen))):
        for length in range(1, len(chosen) + 1 if distance == 1 else 2):
            moved = {chosen[(first + step) % len(chosen)] for step in range(length)}
            yield tuple(sorted({(place + sign * distance * (place in moved)) % count for place in chosen}))


def good_start_times(need: Need, rules: Rules, near: StartTimes | None = None) -> StartTimes | None:
    """For the table's mean week. None if the rules set no limit. Staying `near` earlier ones saves most of the work."""
    if rules.max_start_times is None:
        return None
    week, most = need.mean_week(), rules.max_start_times
    program = Program(week, rules)
    clocks, needed = np.unique(program.clocks), program.needed(week.people)
    if len(clocks) <= most:
        return None if week is need else tuple(clocks.tolist())
    unmet_price = (
        SHORTAGE_PRICE * program.price.max() * (1 + program.hours @ needed)
    )  # of a minimum; above any shortage

    @cache
    def relaxed(chosen: _Places) -> tuple[float, _Places]:
        """The price, and the start times from the least used to the most."""
        variables = program.starting_at(clocks[list(chosen)].tolist())
        search = Search(program, needed, np.zeros(program.size), variables)
        price, values = search.relaxed(SHORTAGE_PRICE * program.price.max())
        price += unmet_price * (program.minimums.matrix[:, variables].sum(axis=1) == 0).sum()
        used = np.bincount(clocks.searchsorted(program.clocks[variables]), values * program.price[variables])
        return round(price, 4), tuple(sorted(chosen, key=lambda place: used[place]))

    def price(chosen: _Places) -> float:
        return relaxed(chosen)[0]

    def descend(chosen: _Places, distances: range) -> _Places:
        while relaxed.cache_info().currsize < MOST_TRIED:
            better = (each for each in _neighbours(chosen, len(clocks), distances) if price(each) < price(chosen))
            if (following := next(better, None)) is None:
                break
            chosen = following
        return chosen

    if near and len(near) == most and set(near) <= set(clocks):
        return tuple(clocks[list(descend(tuple(clocks.searchsorted(near).tolist()), range(1, 3)))].tolist())
    thinned = tuple(range(len(clocks)))
    while len(thinned) > most:
        idlest = relaxed(thinned)[1][: 4 if len(thinned) <= 3 * most else 2]
        thinned = min((tuple(place for place in thinned if place != each) for each in idlest), key=price)
    spaced = [np.linspace(0, len(clocks) - 1, most).round().astype(int)]
    spaced += [first + np.arange(most) * len(clocks) // most for first in range(len(clocks) // most)]
    starts = [thinned, *sorted((tuple(each.tolist()) for each in spaced), key=price)[:2]]
    best = min((descend(start, range(1, 3)) for start in starts), key=price)
    return tuple(clocks[list(descend(best, range(1, len(clocks) // 2 + 1)))].tolist())
