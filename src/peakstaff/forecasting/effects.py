"""The calendar's effects on a day's volume, as columns of a regression.

Each has the standard deviation, in log volume, that it is believed to have before any data. An effect therefore stays
near 0 until the history shows otherwise.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from peakstaff.forecasting.calendar import Calendar
from peakstaff.model.arrays import Dates, Floats
from peakstaff.model.week import ONE_DAY, weekdays_of

YEAR = 365.2425
Column = tuple[np.ndarray, float]  # its values, and its prior standard deviation


@dataclass(frozen=True, eq=False)
class Effects:
    values: Floats  # dates by effects
    deviations: Floats
    groups: np.ndarray  # of each effect, as `effects_of` names them


def _waves(phase: Floats, count: int, deviation: float) -> list[Column]:
    return [(wave(2 * np.pi * k * phase), deviation / k**0.5) for k in range(1, count + 1) for wave in (np.sin, np.cos)]


def _holidays(dates: Dates, calendar: Calendar) -> list[Column]:
    """How each departs from the effect that all share. Its substitute day counts as the holiday itself."""
    names = calendar.families(dates)
    return [(names == name, 0.2) for name in dict.fromkeys(names[names != ""])]


def _beside_holidays(dates: Dates, calendar: Calendar) -> list[Column]:
    if not calendar.holidays:
        return []
    ordinary = calendar.names(dates) == ""
    yesterday = np.where(ordinary, calendar.families(dates - ONE_DAY), "")
    since_friday = [calendar.names(dates - back * ONE_DAY) != "" for back in (2, 3)]
    monday_after = ordinary & (weekdays_of(dates) == 0) & np.any(since_friday, axis=0)
    columns: list[Column] = [
        (yesterday != "", 0.15),
        (monday_after, 0.1),
        (ordinary & (calendar.names(dates - 2 * ONE_DAY) != ""), 0.04),
        (ordinary & (calendar.names(dates + ONE_DAY) != ""), 0.05),
    ]
    return columns + [(yesterday == name, 0.07) for name in dict.fromkeys(yesterday[yesterday != ""])]


def _month(dates: Dates) -> list[Column]:
    index, months = pd.DatetimeIndex(dates), dates.astype("datetime64[M]")
    working = weekdays_of(dates) < 5
    since_start = np.busday_count(months.astype("datetime64[D]"), dates)
    until_end = np.busday_count(dates, (months + np.timedelta64(1, "M")).astype("datetime64[D]"))
    marked = [
        index.day == 1,
        index.day == 15,
        working & (until_end == 1),
        *(working & (since_start == n) for n in range(3)),
    ]
    return [*_waves(np.asarray((index.day - 1) / index.days_in_month), 3, 0.03), *((days, 0.06) for days in marked)]


def _season(dates: Dates) -> list[Column]:
    index = pd.DatetimeIndex(dates)
    year_end = [(index.month == 12) & (index.day >= 24), (index.month == 12) & (index.day == 24)]
    return [*_waves(dates.astype(np.int64) / YEAR, 6, 0.06), *((days, 0.1) for days in year_end)]


def effects_of(dates: Dates, calendar: Calendar) -> Effects:
    groups = {
        "weekday": [(weekdays_of(dates) == day, 1.0) for day in range(7)],
        "month": _month(dates),
        "season": _season(dates),
        "any holiday": [(calendar.names(dates) != "", 0.2)],
        "holiday": _holidays(dates, calendar),
        "beside a holiday": _beside_holidays(dates, calendar),
    }
    columns = [(group, *column) for group, own in groups.items() for column in own]
    names, values, deviations = zip(*columns, strict=True)
    return Effects(np.column_stack(values).astype(float), np.array(deviations), np.array(names))
