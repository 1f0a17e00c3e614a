"""Opening hours, as given or as the arrivals show them: a flag for each weekday and slot."""

import math
import re
from collections.abc import Mapping

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Flags, Floats, Ints, divide
from peakstaff.model.week import DAY, HOUR, MINUTE, parse_weekdays

_SWITCH = 3.0  # the log-likelihood that opening or closing must gain: odds of 20 to 1
_MOST_HOURS = math.log(2)  # the hourly rate above which most hours have an arrival


def _periods(text: str) -> list[tuple[int, int]]:
    word = str(text).strip().lower()
    if word in ("closed", "always", "24h", "24/7"):
        return [] if word == "closed" else [(0, DAY)]
    periods = []
    for part in word.split(","):
        match = re.fullmatch(r"\s*(\d\d?)(?::([0-5]\d))?\s*[-–]\s*(\d\d?)(?::([0-5]\d))?\s*", part)
        hours = [int(number) for number in match.groups("0")] if match else [99] * 4
        start, end = (hours[place] * HOUR + hours[place + 1] * MINUTE for place in (0, 2))
        if start >= DAY or end > DAY:
            raise InputError(
                f"open: '{text}' is not opening hours: write 08:00-17:30 on the 24-hour clock, always or closed"
            )
        periods.append((start, end if end > start else end + DAY))
    return periods


def given_hours(hours: str | Mapping[str, str], slot: int) -> Flags:
    """A slot is open if any of it is. Later entries override earlier ones; days not named are closed."""
    periods: dict[int, list[tuple[int, int]]] = {}
    for days, text in ({"all": hours} if isinstance(hours, str) else hours).items():
        weekdays = parse_weekdays(days)
        if weekdays is None:
            raise InputError(f"open: '{days}' is not a weekday: write Mon, Mon-Fri, weekend or all")
        periods |= dict.fromkeys(weekdays, _periods(text))
    week = np.zeros(7 * DAY // slot, bool)
    for weekday, spans in periods.items():
        for start, end in spans:
            slots = np.arange((weekday * DAY + start) // slot, math.ceil((weekday * DAY + end) / slot))
            week[slots % len(week)] = True
    return week.reshape(7, -1)


def _likeliest_states(evidence: Floats) -> Flags:
    """Viterbi's path through closed and open, given each slot's log-likelihood ratio for open."""
    lead = np.empty(len(evidence))  # of the best path that ends open, over the best that ends closed
    carried = 0.0
    for slot, gain in enumerate(evidence):
        lead[slot] = carried + gain
        carried = min(max(lead[slot], -_SWITCH), _SWITCH)
    states = np.empty(len(evidence), bool)
    state = lead[-1] > 0
    for slot in reversed(range(len(evidence))):
        state = states[slot] = lead[slot] > (-_SWITCH if state else _SWITCH)
    return states


def detect_hours(counts: Floats, weekdays: Ints) -> Flags:
    """Split the week into stretches of real demand and stretches of stray arrivals at most."""
    slot_hours = DAY / HOUR / counts.shape[1]
    totals = np.array([np.nansum(counts[weekdays == day], axis=0) for day in range(7)])
    hours = np.array([np.isfinite(counts[weekdays == day]).sum(axis=0) for day in range(7)]) * slot_hours
    busy = np.sum(divide(totals, hours) * totals) / totals.sum()  # the hourly rate an arrival meets
    # A quiet open hour has a tenth of that, though a large centre's night may have as little as 1%.
    quiet = min(busy / 10, max(10, busy / 100))
    stray = quiet / 10
    evidence = totals * math.log(quiet / stray) - hours * (quiet - stray)
    # Where an open day's own few arrivals leave its hours in doubt, those of all days together decide.
    opens = np.array([_likeliest_states(day).any() for day in evidence])
    evidence[opens] += np.where(_likeliest_states(evidence.sum(axis=0)), slot_hours, -slot_hours)
    evidence[hours.sum(axis=1) == 0] = -np.inf
    open = _without_strays(_likeliest_states(evidence.ravel()).reshape(7, -1), divide(totals, hours), busy)
    return _with_quiet_nights(open, totals, hours, busy)


def _nights(open: Flags) -> list[Ints]:
    """The slots of the week in each closed stretch that takes in some of the small hours, and lasts under a day."""
    slots, first = open.shape[1], int(open.argmax())
    edges = np.flatnonzero(np.diff(np.roll(~open.ravel(), -first), prepend=False, append=False)) + first
    stretches = (np.arange(start, end) % open.size for start, end in edges.reshape(-1, 2))
    return [each for each in stretches if len(each) < slots and (each % slots < slots / 4).any()]


def _with_quiet_nights(open: Flags, totals: Floats, hours: Floats, busy: float) -> Flags:
    """Open the nights if arrivals go on right through them, and are more than the strays of a closed day.

    A closing shows as a cliff. So where the day fades into the night, fewer are enough than where it stops short.
    """
    if not (nights := _nights(open)):
        return open

    def hourly_rate(slots: Ints | Flags) -> float:
        return float(divide(totals.ravel()[slots].sum(), hours.ravel()[slots].sum()))

    middles = np.concatenate([night[len(night) // 4 : len(night) - len(night) // 4] for night in nights])
    beside = np.arange(1, math.ceil(open.shape[1] / 12) + 1)  # two hours
    dusk = np.concatenate([night[0] - beside for night in nights])
    dawn = np.concatenate([night[-1] + beside for night in nights]) % open.size
    strays = hourly_rate(np.repeat(~open.any(axis=1), open.shape[1]))
    least = max(min(_MOST_HOURS, min(hourly_rate(dusk), hourly_rate(dawn)) / 25), busy / 500, 3 * strays)
    if hourly_rate(middles) > least:
        open.flat[np.concatenate(nights)] = True
    return open


def _without_strays(open: Flags, hourly_rates: Floats, busy: float) -> Flags:
    """Close a brief and quiet spell that stands alone in its day, as the calls just after a midnight closing do."""
    slots_in_hour = open.shape[1] / 24
    for day, rates in zip(open, hourly_rates, strict=True):
        spells = np.flatnonzero(np.diff(day, prepend=False, append=False)).reshape(-1, 2)
        for start, end in spells:
            if end - start <= slots_in_hour and rates[start:end].mean() < busy / 4:
                day[start:end] = False
    return open
