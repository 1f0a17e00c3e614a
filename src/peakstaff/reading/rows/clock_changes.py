"""The hour that a night in autumn has twice. Only one pass through it is kept, so that its rate is not doubled."""

import math

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.time_zones import possible_zones, repeated_hours
from peakstaff.model.week import DAY, HOUR, MINUTE

REPEATED_HOUR = "the hour repeated when the clocks went back"
_LOG_ODDS = math.log(20)  # for an hour's count to show that it is doubled


def is_clock_change(repeated: Ints) -> bool:
    """Whether these starts of intervals are the small hour that a night in autumn has twice."""
    nights = pd.Series(repeated % DAY).groupby(repeated // DAY).agg(["min", "max"])
    one_hour = (nights["max"] - nights["min"] < HOUR) & ((nights["max"] < 4 * HOUR) | (nights["min"] >= 23 * HOUR))
    return bool(one_hour.all() and (np.diff(nights.index) > 300).all())


def _by_offsets(hours: Ints, offsets: Floats) -> Flags:
    """An hour of the local clock that occurs with two offsets from UTC: the smaller is its second pass."""
    highest = pd.Series(offsets).groupby(hours).max()
    mixed = highest[highest - pd.Series(offsets).groupby(hours).min() == HOUR]
    if not len(mixed) or not is_clock_change(mixed.index.to_numpy() * HOUR):
        return np.zeros(len(hours), bool)
    return np.isin(hours, mixed.index) & (offsets < mixed.reindex(hours).to_numpy())


def _looks_doubled(per_hour: Ints, place: int) -> bool:
    """Against its two neighbours, in the proportion that other nights have."""
    nights = np.arange(place % 24, len(per_hour) - 1, 24)
    others = nights[(nights != place) & (nights > 0) & (np.abs(nights - place) <= 24 * 56)]
    beside = per_hour[others - 1].sum() + per_hour[others + 1].sum()
    odds = (per_hour[others].sum() + 1) / (beside + 2)
    own, neighbours = per_hour[place], per_hour[max(place - 1, 0) : place + 2].sum() - per_hour[place]
    return bool(own * math.log(2) - (own + neighbours) * math.log((1 + 2 * odds) / (1 + odds)) > _LOG_ODDS)


def second_pass(times: Floats, offsets: Floats | None, zone: str | None) -> Flags:
    """Which rows of a log to leave out. Where nothing tells the passes apart, every other arrival goes."""
    hours = (times // HOUR).astype(np.int64)
    if offsets is not None:
        return _by_offsets(hours, offsets)
    first, last = int(hours.min()), int(hours.max())
    per_hour, unwanted = np.bincount(hours - first), np.zeros(len(times), bool)
    for hour in {hour for each in possible_zones(zone) for hour in repeated_hours(each, first, last)}:
        rows = np.flatnonzero(hours == hour)
        steps = np.diff(times[rows])
        backwards = np.flatnonzero(steps < -20 * MINUTE)
        if len(backwards) == 1 and np.mean(np.diff(times[: rows[-1] + 1][-1000:]) >= 0) > 0.95:
            unwanted[rows[backwards[0] + 1 :]] = True  # the file is in order of time, and the clock jumps back
        elif zone or _looks_doubled(per_hour, hour - first):
            unwanted[rows[np.argsort(times[rows], kind="stable")][1::2]] = True
    return unwanted
