"""Files with a row per interval of a typical or planned day: forecasts and rosters."""

import datetime
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.week import DAY, WEEKDAYS, parse_weekdays
from peakstaff.reading.account import Account
from peakstaff.reading.durations import read_durations
from peakstaff.reading.filters import load_filtered
from peakstaff.reading.numbers import read_numbers
from peakstaff.reading.options import Filter, ReadOptions
from peakstaff.reading.roles import DATE, NUMBER, claim, find_columns, holds, require, unclaimed
from peakstaff.reading.table import Table, matches
from peakstaff.reading.times import fill_down, read_stamps, read_times

EVERY_DAY = "all"
_RANGE = r"^\d\d?:\d\d(?: ?[AaPp][Mm])? ?(?:-|–|to) ?"


@dataclass(frozen=True, eq=False)
class Forecast:
    """`intervals` has the columns day, start, end, arrivals, handle_time and scv, in order of time.

    `day` is `all`, a weekday's name or an ISO date. `start` and `end` are seconds from its midnight.
    `handle_time` (seconds) and `scv` (c_A²) are NaN where the file does not give them.
    """

    intervals: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Roster:
    """`shifts` has the columns day, start and end, as in a forecast, and servers. Overlaps add up."""

    shifts: pd.DataFrame

    def _shifts_of(self, date: datetime.date) -> pd.DataFrame:
        """The rows for the date itself, or else for its weekday, or else for every day."""
        labels = (date.isoformat(), WEEKDAYS[date.weekday()], EVERY_DAY)
        label = next((label for label in labels if (self.shifts["day"] == label).any()), None)
        return self.shifts[self.shifts["day"] == label]

    def on(self, date: datetime.date) -> tuple[Floats, Ints]:
        """The times of day, from 0, at which staffing changes on a date, and the servers from each."""
        today, overnight = self._shifts_of(date), self._shifts_of(date - datetime.timedelta(days=1))
        starts, ends = (np.append(today[edge], overnight[edge] - DAY) for edge in ("start", "end"))
        times = np.unique(np.concatenate([[0.0], starts, ends]))
        times = times[(times >= 0) & (times < DAY)]
        on_duty = (starts <= times[:, None]) & (times[:, None] < ends)
        return times, (on_duty @ np.append(today["servers"], overnight["servers"])).astype(np.int64)


def _days_and_starts(table: Table) -> tuple[list[list[str]], Floats]:
    """The days that each row stands for, and its start."""
    time, date = table.account.columns["time"], table.account.columns.get("date")
    table.drop(table.blank(time), "no time")
    if date is not None and not holds(table, date, r"\d"):
        cells = fill_down(np.array(table.columns[date].to_pylist()), table.blank(date))
        weekdays = [parse_weekdays(cell) for cell in cells]
        table.refuse(np.array([days is None for days in weekdays]), date, "is not a weekday, such as Mon or Mon-Fri")
        labels = [[EVERY_DAY] if len(d) == 7 else [WEEKDAYS[i] for i in d] for d in weekdays if d is not None]
        return labels, read_stamps(table, time).clocks
    stamps = read_stamps(table, time)
    if date is None and np.isnan(stamps.days).all():
        return [[EVERY_DAY]] * len(table.rows), stamps.clocks
    times = read_times(table, time, date)
    table.refuse(np.isnan(times), date or time, "has no date")
    return [[str(np.datetime64(int(day), "D"))] for day in times // DAY], times % DAY


def _given_ends(table: Table, starts: Floats) -> Floats:
    """From the end column or from `09:00-09:30`; NaN where not given. An earlier end is on the next day."""
    time, end = table.account.columns["time"], table.account.columns.get("end")
    if end is None and matches(table.columns[time], _RANGE).all():
        end = f"{time} (end)"
        table.columns[end] = pc.replace_substring_regex(table.columns[time], _RANGE, "")
        table.header.sample[end] = table.columns[end].to_pylist()
    if end is None:
        return np.full(len(starts), np.nan)
    stamps = read_stamps(table, end)
    ends = np.where(np.isnan(stamps.clocks) & np.isfinite(stamps.days), 0, stamps.clocks)
    ends[ends % 900 >= 840] += 900 - ends[ends % 900 >= 840] % 900  # 09:29 and 23:59 are inclusive ends
    return np.where(ends <= starts, ends + DAY, ends)


def _timetable(table: Table, roles: tuple[str, ...], meaning: str) -> pd.DataFrame:
    """A row per day and interval, indexed by its place in the table. The first role is required."""
    found = find_columns(table, (*roles, "end", "time", "date"))
    if roles[0] not in found and len(unclaimed(table, NUMBER)) == 1:
        claim(table, roles[0], unclaimed(table, NUMBER))
    name = require(table, roles[0], meaning)
    load_filtered(table, found["time"])
    labels, starts = _days_and_starts(table)
    table.refuse(~(starts < DAY), found["time"], "is not a time of day before 24:00")
    table.refuse(table.blank(name), name, f"is empty: give {meaning}, or 0")
    rows = pd.DataFrame({"day": labels, "start": starts, "end": _given_ends(table, starts)}).explode("day")
    again = rows.duplicated(["day", "start", "end"]).to_numpy()
    if table.options.repeats is None:
        problem = "is an interval that already has a row: set `repeats` to sum or first, or use `filter`"
        table.refuse(np.isin(np.arange(len(starts)), rows.index[again]), found["time"], problem)
    if table.options.repeats == "first":
        rows = rows[~again]
    order = {name: place for place, name in enumerate((EVERY_DAY, *WEEKDAYS))}
    rows["order"] = [f"{order.get(day, 9)}{day}" for day in rows["day"]]
    return rows.sort_values(["order", "start"], kind="stable").drop(columns="order")


def _until_next(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """For each row the time to the same day's next start, and the distinct such steps."""
    distinct = rows[["day", "start"]].drop_duplicates()
    distinct["step"] = -distinct.groupby("day")["start"].diff(-1)
    steps = rows[["day", "start"]].merge(distinct, how="left")["step"].set_axis(rows.index)
    return steps, steps.dropna().drop_duplicates()


def read_forecast(path: Path | str, options: ReadOptions | None = None) -> tuple[Forecast, Account]:
    """Intervals without an end are all as long as the shortest step between starts."""
    table = Table(Path(path), options or ReadOptions())
    rows = _timetable(table, ("count", "duration", "scv"), "the volume")
    found, place = table.account.columns, rows.index.to_numpy()
    following, steps = _until_next(rows)
    if rows["end"].isna().any() and steps.empty:
        raise InputError(f"{path} has one interval a day, so its length is unknown: add a column 'end'")
    rows["end"] = rows["end"].fillna(rows["start"] + steps.min())
    overlaps = (rows["end"] - rows["start"] > following).to_numpy()
    table.refuse(np.isin(np.arange(len(table.rows)), place[overlaps]), found["time"], "overlaps the next interval")
    rows["arrivals"] = read_numbers(table, found["count"])[place]
    if not rows["arrivals"].any():
        raise InputError(f"{path}: column '{found['count']}' has no arrivals: check `columns.count`")
    for column, role, read in (("handle_time", "duration", read_durations), ("scv", "scv", read_numbers)):
        rows[column] = np.nan
        if role in found and not table.blank(found[role]).all():
            values = read(table, found[role])
            lacking = ~(values > 0) if role == "duration" else np.isnan(values)
            busy = np.isin(np.arange(len(values)), place[rows["arrivals"] > 0])
            table.refuse(lacking & busy, found[role], "is empty or zero in an interval that has arrivals")
            rows[column] = np.where(lacking, np.nan, values)[place]
    return Forecast(_merge_queues(rows.reset_index(drop=True))), table.account


def _merge_queues(rows: pd.DataFrame) -> pd.DataFrame:
    """One row per interval: volumes add, and handle time and c_A² are averaged by volume."""
    keys, averaged = ["day", "start", "end"], ["handle_time", "scv"]
    if not rows.duplicated(keys).any():
        return rows
    rows[averaged] = rows[averaged].mul(rows["arrivals"], axis=0)
    merged = rows.groupby(keys, sort=False, as_index=False).sum(min_count=1)
    merged[averaged] = merged[averaged].div(merged["arrivals"], axis=0)
    return merged


def read_roster(path: Path | str, options: ReadOptions | None = None) -> tuple[Roster, Account]:
    """A row without an end lasts until the next. A day's last lasts one step of an even grid, or to 24:00."""
    table = Table(Path(path), options or ReadOptions())
    rows = _timetable(table, ("servers",), "the number of servers")
    name = table.account.columns["servers"]
    servers = read_numbers(table, name, whole=True)
    table.refuse((servers % 1 != 0) | (servers > 1e9), name, "is not a whole number of servers")
    following, steps = _until_next(rows)
    even = len(steps) == 1 and steps.min() <= DAY / 12
    if rows["end"].isna().any():
        table.note(f"Each day's last row lasts {'as long as the others' if even else 'until midnight'}.")
    until = rows["start"] + following.fillna(steps.min() if even else DAY).to_numpy()
    rows["end"] = np.where(rows["end"].isna(), np.minimum(until, DAY), rows["end"])
    rows["servers"] = servers[rows.index.to_numpy()].astype(np.int64)
    return Roster(rows.reset_index(drop=True)), table.account


def is_forecast(path: Path | str, options: ReadOptions | None = None) -> bool:
    """Whether a file holds expected volumes rather than what happened.

    It does if it has volumes and either no dates, a single date, a c_A² column or a heading that says so.
    """
    table = Table(Path(path), replace(options or ReadOptions(), filter=Filter()))
    found = find_columns(table, ("count", "scv", "duration", "time", "date"))
    if "scv" in found or re.search("forecast|expected|predicted", found.get("count", ""), re.IGNORECASE):
        return True
    date = found.get("date")
    dated = holds(table, date, r"\d") if date else holds(table, found["time"], rf"{DATE}|^\d{{5}}")
    if not dated:
        return "count" in found or len(unclaimed(table, NUMBER)) == 1
    if "count" not in found:
        return False
    load_filtered(table, found["time"])
    days = read_times(table, found["time"], date) // DAY
    return bool(np.nanmin(days) == np.nanmax(days))
