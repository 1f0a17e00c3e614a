"""Dates and clock times, from however many columns, as the time on the centre's own clock."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.time_zones import lead_over, possible_zones, repeated_hours, skipped_hours
from peakstaff.model.week import DAY, HOUR, MINUTE, weekdays_of
from peakstaff.reading.columns.time_columns import TimeColumns, spare_weekdays
from peakstaff.reading.columns.zones import shown_offsets, to_local
from peakstaff.reading.files.cells import last_filled, per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.questions import either
from peakstaff.reading.values.timestamps import read_stamps
from peakstaff.reading.vocabulary import rank, says_end, weekdays_in


def on_24_hour_clock(table: Table, name: str, clocks: Floats) -> Floats:
    """Times that all lie from 1:00 to 12:59, with some at both ends, have lost their AM and PM."""
    present = np.bincount((clocks[np.isfinite(clocks)] // HOUR).astype(np.int64), minlength=25) > 0
    fits = present[1] and present[12] and not present[0] and not present[13:].any()
    if table.options.clock == "24h" or not (fits or table.options.clock == "12h"):
        return clocks
    empty_hours = np.flatnonzero(~present[1:12]) + 1
    if table.options.clock is None:
        answers = either("clock", "12h", "24h") if len(empty_hours) else either("clock", "24h")
        problem = "makes the centre open at 01:00 and shut all afternoon. Is this a 12-hour clock without AM and PM?"
        problem += " Set `clock`" if len(empty_hours) else " If so, export it again with them. If not, set `clock`"
        table.ask_about(clocks // HOUR == 1, name, problem, answers)
    elif not len(empty_hours):
        raise InputError(f"{table.path}: '{name}' has every hour of a 12-hour clock: export it with AM and PM")
    if not len(empty_hours):
        return clocks
    table.note("twelve_hour_clock", column=name, hour=int(empty_hours[0]))
    return np.where((clocks >= HOUR) & (clocks < empty_hours[0] * HOUR), clocks + 12 * HOUR, clocks)


def marks_ends(table: Table, clocks: Floats) -> bool:
    """Whether the time is that of each interval's end: the config, the heading or a time of 24:00 says so."""
    if table.options.time_marks:
        return table.options.time_marks == "end"
    first = np.nanmin(clocks)
    runs_to_24 = np.nanmax(clocks) == DAY and 0 < first <= HOUR and not np.nansum(clocks % first)
    return bool(runs_to_24 or rank(table.time, "end") is not None or says_end(table.time))


def exclusive_ends(ends: Floats) -> Floats:
    """09:29, 09:29:59 and 23:59 end their intervals at the next minute."""
    short = -ends % (5 * MINUTE)
    return np.where(short <= MINUTE, ends + short, ends)


def starts_from_ends(table: Table, ends: Floats) -> Floats:
    distinct = np.unique(ends[np.isfinite(ends)])
    if len(distinct) > 1 and np.diff(distinct).min() >= 5 * MINUTE:
        ends, distinct = exclusive_ends(ends), exclusive_ends(distinct)
    steps, often = np.unique(np.diff(distinct), return_counts=True)
    if not len(steps):
        raise InputError(f"{table.path} has one interval, and only its end: add a column 'start'")
    table.note("times_are_ends", column=table.time)
    return ends - steps[often.argmax()]


@dataclass(frozen=True, eq=False)
class Times:
    local: Floats  # seconds since 1970; NaN where the date or time is empty
    offsets: Floats | None  # from UTC, where the file gives them
    are_ends: bool  # if the rows are intervals
    shifts: Floats | None = None  # from the times as written, where they were converted


def _days(table: Table, time: str, date: str | None) -> Floats:
    if date is None:
        raise InputError(f"{table.path}: column '{time}' has times but no dates: set `columns.date`")
    days = read_stamps(table, date, is_date=True).days
    if np.isnan(days).all():
        raise InputError(f"{table.path}: column '{date}' has no dates: check `columns.date`")
    if np.isnan(days).mean() > 0.5:
        table.note("filled_from_above", column=date)
        days = days[last_filled(np.isnan(days))]
    return _within_weeks(table, date, days)


def _within_weeks(table: Table, date: str, days: Floats) -> Floats:
    """Dates that all fall on one weekday, beside a column of different weekdays, stand for whole weeks."""
    firsts = np.unique(weekdays_of(pd.unique(days[np.isfinite(days)]).astype("datetime64[D]")))
    if len(firsts) > 1 or not (names := spare_weekdays(table)):
        return days
    table.use("weekday", names[0])
    named = per_distinct(
        table.column(names[0]), lambda cells: np.array([(weekdays_in(cell) or [-1])[0] for cell in cells.to_pylist()])
    )
    weekdays = named[last_filled(named < 0)]
    if re.search(r"(?i)end|w/e", date):
        table.note("dates_end_weeks", column=date)
        return days - (firsts[0] - weekdays) % 7
    table.note("dates_start_weeks", column=date)
    return days + (weekdays - firsts[0]) % 7


def _midnight_closes_days(days: Floats, clocks: Floats) -> bool:
    """Whether a day's last interval ends at 00:00 under that same day's date, going by the order of the rows."""
    if np.sum(np.diff(clocks) < 0) > np.sum(np.diff(clocks) > 0):
        days, clocks = days[::-1], clocks[::-1]
    follows_evening = np.append(False, (days[1:] == days[:-1]) & (clocks[:-1] >= 18 * HOUR))
    opens_day = np.append((days[1:] == days[:-1]) & (clocks[1:] > 0), False)
    return bool(((clocks == 0) & follows_evening & ~opens_day).any())


def read_times(table: Table, columns: TimeColumns, instants: Floats | None = None) -> Times:
    """`instants` are the Unix times at which the rows' calls began, if the file has those too."""
    stamps = read_stamps(table, columns.time)
    if np.isnan(stamps.clocks).all():
        raise InputError(
            f"{table.path}: column '{columns.time}' has no times of day: set `columns.time`; "
            "daily totals are not enough"
        )
    days, clocks = stamps.days, stamps.clocks
    if stamps.offsets is None:
        clocks = on_24_hour_clock(table, columns.time, clocks)
    are_ends = marks_ends(table, clocks) and columns.end is None
    if np.isnan(days).all():
        days = _days(table, columns.time, columns.date)
        if are_ends and _midnight_closes_days(days, clocks):
            clocks = np.where(clocks == 0, DAY, clocks)
    else:
        clocks[np.isnan(clocks)] = 0  # spreadsheets write midnight as the date alone
    times: Floats = days * DAY + clocks
    offsets = shown_offsets(table, times, instants) if stamps.offsets is None else stamps.offsets
    times, offsets = to_local(table, columns.time, times, offsets)
    return Times(times, offsets, are_ends, None if offsets is None else times - days * DAY - clocks)


def _across_clock_changes(table: Table, starts: Floats, lengths: Floats) -> Floats:
    """An end before its start gains the hour that the clocks went back, and one beyond a skipped hour loses it."""
    zone = table.options.timezone
    backwards, long = (lengths < -1) & (lengths >= -HOUR), lengths >= HOUR
    long &= bool(zone) or long.mean() < 0.01  # among stays of hours, only the centre's own zone can tell
    rows = np.flatnonzero((backwards | long) & np.isfinite(starts))
    rows = rows[(starts[rows] % DAY < 4 * HOUR) | (starts[rows] % DAY + lengths[rows] > 22 * HOUR)]
    if not len(rows):
        return lengths
    begun, ended = starts[rows] // HOUR, (starts + lengths)[rows] // HOUR
    first, last = int(begun.min()) - 1, int(begun.max()) + 24
    repeated = [hour for each in possible_zones(zone) for hour in repeated_hours(each, first, last)]
    lengths[rows[backwards[rows] & np.isin(ended, repeated)]] += HOUR
    for hour in {hour for each in possible_zones(zone) for hour in skipped_hours(each, first, last)}:
        lengths[rows[(begun < hour) & (ended > hour)]] -= HOUR
    return lengths


def read_time_since(table: Table, name: str, starts: Floats) -> Floats:
    """How long after each start something followed, such as the answer to a call. NaN where it did not happen."""
    stamps = read_stamps(table, name)
    lengths: Floats
    if np.isfinite(stamps.days).any():
        days = np.where(stamps.days > 0, stamps.days, np.nan)  # 1970-01-01 stands for "never"
        lengths = to_local(table, name, days * DAY + np.nan_to_num(stamps.clocks), stamps.offsets)[0] - starts
    else:
        clocks = np.where(stamps.clocks > 0, stamps.clocks, np.nan)  # and so does 0:00:00
        if (zone := table.options.timezone) and (file_zone := table.options.file_timezone):
            clocks += lead_over(zone, file_zone, np.nan_to_num(starts))  # without a date, it shifts as its start did
        lengths = (clocks - starts + HOUR) % DAY - HOUR
    return _across_clock_changes(table, starts, lengths)
