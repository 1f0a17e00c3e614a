"""Weekdays and times of day, as planners write them. Monday is weekday 0; times are in seconds."""

import datetime
import re

import numpy as np

from peakstaff.model.arrays import Dates, Ints

MINUTE, HOUR, DAY = 60, 3600, 86400
ONE_DAY = np.timedelta64(1, "D")  # NumPy deprecates adding a bare number to a date
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_GROUPS = {
    **dict.fromkeys(("all", "daily", "every day", "all days"), range(7)),
    **dict.fromkeys(("weekday", "weekdays"), range(5)),
    **dict.fromkeys(("weekend", "weekends"), range(5, 7)),
}


def weekdays_of(dates: Dates) -> Ints:
    return (dates.astype("datetime64[D]").astype(np.int64) + 3) % 7  # 1 January 1970 was a Thursday


def dates_through(first: np.datetime64, last: np.datetime64) -> Dates:
    """Every date from the first to the last, with both."""
    return np.arange(first, last + ONE_DAY, ONE_DAY)


def parse_weekdays(text: str) -> list[int] | None:
    """The days meant by `Mon`, `Sun-Thu`, `Sat, Sun`, `weekdays` or `all`; None for anything else."""
    days: list[int] = []
    for part in re.split(r"\s*[,/&+]\s*", text.strip().lower()):
        if part in _GROUPS:
            days += _GROUPS[part]
            continue
        ends = []
        for word in re.split(r"\s*[-–]\s*|\s+to\s+", part):
            named = [day for day, name in enumerate(WEEKDAYS) if name.lower().startswith(word.rstrip("."))]
            if len(named) != 1:
                return None
            ends += named
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return sorted(set(days))


def clock(seconds: float) -> str:
    """A time of day as `07:30`. The end of the day is `24:00`."""
    hours, minutes = divmod(round(seconds / MINUTE), 60)
    return f"{hours:02d}:{minutes:02d}"


def span(seconds: float) -> str:
    """A length of time as `45 s`, `5 min` or `1.5 h`."""
    size, unit = (HOUR, "h") if seconds >= HOUR else (MINUTE, "min") if seconds >= MINUTE else (1, "s")
    return f"{seconds / size:.3g} {unit}"


def date_of(day: np.datetime64) -> datetime.date:
    return datetime.date.fromisoformat(str(day))
