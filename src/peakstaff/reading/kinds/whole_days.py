"""A table with one number for each day, and no times of day."""

import re

import numpy as np
import pandas as pd

from peakstaff.model.day import EVERY_DAY
from peakstaff.model.week import DAY, WEEKDAYS
from peakstaff.reading.columns.roles import by_name, given_columns, numeric_columns
from peakstaff.reading.columns.time_columns import spare_times
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import DATE
from peakstaff.reading.rows.filters import load_filtered, within_dates
from peakstaff.reading.values.timestamps import read_stamps
from peakstaff.reading.vocabulary import weekdays_in

_NUMBERED = r"(?i)(?:day ?)?([1-7])(?:\.0)?"
_MIDNIGHT = r"(?i)[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)$"


def weekdays_meant(cell: str) -> list[int] | None:
    """By name, or by number from Monday as 1."""
    numbered = re.fullmatch(_NUMBERED, cell)
    return [int(numbered[1]) - 1] if numbered else weekdays_in(cell)


def _holds_weekdays(table: Table, name: str) -> bool:
    cells = table.samples[name]
    return 2 * sum(weekdays_meant(cell) is not None for cell in cells) > len(cells)


def whole_day_column(table: Table) -> str | None:
    """The column of days, if nothing in the table is a time of day."""
    dates = table.spare(DATE)
    named = [*by_name(table, "date"), *by_name(table, "day")]
    weekdays = [name for name in table.spare() if name in named or not table.holds(name, r"^[\d.]+$")]
    days = given_columns(table, "date") or dates or [name for name in weekdays if _holds_weekdays(table, name)]
    if not days or given_columns(table, "time"):
        return None
    timed = [name for name in (*spare_times(table), *by_name(table, "time")) if name not in (*days, *dates)]
    cells = (re.sub(_MIDNIGHT, "", cell) for name in (*days, *dates) for cell in table.samples[name])
    if timed or any(re.search(r"(?i)\d:\d\d|\d ?[ap]m\b|\dT\d", cell) for cell in cells):
        return None
    return next((name for name in days if name in named), days[0])


def load_whole_days(table: Table, day: str) -> None:
    table.use("date", day)
    table.require_in_every_file(day)
    load_filtered(table, day, numeric_columns(table))
    table.drop(table.blank(day), "no day")


def read_whole_days(table: Table, day: str) -> pd.DataFrame:
    """As `read_timetable`. Each row lasts from midnight to midnight."""
    if _holds_weekdays(table, day):
        cells = table.column(day).to_pylist()
        meant = [weekdays_meant(cell) or [] for cell in cells]
        problem = "is not a weekday: write Mon, Mon-Fri or a number from 1 to 7, or give dates"
        table.refuse(np.array([not days for days in meant]), day, problem)
        if any(re.fullmatch(_NUMBERED, cell) for cell in cells):
            table.note("numbered_weekdays")
        labels = [[EVERY_DAY] if len(days) == 7 else [WEEKDAYS[each] for each in days] for days in meant]
    else:
        stamps = read_stamps(table, day, is_date=True)
        table.refuse(np.isnan(stamps.days), day, "is not a date")
        table.refuse(stamps.clocks > 0, day, "has a time of day, unlike the rows before it: set `columns.time`")
        labels = [[str(np.datetime64(int(date), "D"))] for date in stamps.days[within_dates(table, stamps.days * DAY)]]
    return pd.DataFrame({"day": labels, "start": 0.0, "end": float(DAY)}).explode("day")
