"""What forecasts, rosters and tables of people needed share: a row for each interval of a typical or planned day."""

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.day import EVERY_DAY
from peakstaff.model.week import DAY, HOUR, WEEKDAYS
from peakstaff.reading.columns.roles import numeric_columns
from peakstaff.reading.columns.time_columns import TimeColumns, find_end, find_time_columns
from peakstaff.reading.columns.times import marks_ends, on_24_hour_clock, read_times, starts_from_ends
from peakstaff.reading.files.cells import last_filled
from peakstaff.reading.files.table import Table
from peakstaff.reading.questions import either
from peakstaff.reading.rows.filters import load_filtered, within_dates
from peakstaff.reading.rows.repeats import ask_about_repeats
from peakstaff.reading.values.timestamps import read_stamps
from peakstaff.reading.vocabulary import weekdays_in


def _days_and_starts(table: Table, columns: TimeColumns) -> tuple[list[list[str]], Floats, Floats | float]:
    """The days that each row stands for, its start, and how far that was shifted from the zone it is written in."""
    time, date = columns.time, columns.date
    table.drop(table.blank(time), "no time")
    stamps = read_stamps(table, time)
    by_weekday = date is not None and not table.holds(date, r"\d")
    if by_weekday or (date is None and np.isnan(stamps.days).all()):
        if table.options.file_timezone not in (None, table.options.timezone):
            raise InputError(f"{table.path}: `file_timezone` cannot shift times without dates: add dates, or remove it")
        starts = on_24_hour_clock(table, time, stamps.clocks)
        if columns.end is None and not table.role("end") and marks_ends(table, starts):
            starts = starts_from_ends(table, starts) % DAY
        if date is None:
            return [[EVERY_DAY]] * len(table), starts, 0.0
        cells = table.column(date).take(last_filled(table.blank(date)))
        weekdays = [weekdays_in(cell) for cell in cells.to_pylist()]
        table.refuse(np.array([days is None for days in weekdays]), date, "is not a weekday, such as Mon or Mon-Fri")
        days = [[EVERY_DAY] if len(d) == 7 else [WEEKDAYS[i] for i in d] for d in weekdays if d is not None]
        return days, starts, 0.0
    read = read_times(table, columns)
    table.refuse(np.isnan(read.local), date or time, "has no date")
    times = starts_from_ends(table, read.local) if read.are_ends else read.local
    kept = within_dates(table, times)
    times, shifts = times[kept], 0.0 if read.shifts is None else read.shifts[kept]
    return [[str(np.datetime64(int(day), "D"))] for day in times // DAY], times % DAY, shifts


def _ends(table: Table, end: str | None, starts: Floats) -> Floats:
    """NaN where not given. An earlier end is on the next day, or in the afternoon on a 12-hour clock."""
    if end is None:
        return np.full(len(starts), np.nan)
    stamps = read_stamps(table, end)
    ends = np.where(np.isnan(stamps.clocks) & np.isfinite(stamps.days), 0, stamps.clocks)
    ends[ends % 900 >= 840] += 900 - ends[ends % 900 >= 840] % 900  # 09:29 and 23:59 are inclusive ends
    lengths = np.where(ends <= starts, ends + DAY, ends) - starts
    afternoon = (lengths > 12 * HOUR) & (ends < 13 * HOUR) & (ends >= HOUR) & (ends < starts)
    all_before_one = np.nanmax(np.append(ends, starts)) < 13 * HOUR
    nine_to_five = afternoon & (starts < 13 * HOUR) & (ends >= 3 * HOUR)
    if table.options.clock is None and (all_before_one or nine_to_five.any()):
        problem = "makes it last over 12 hours. Is this a 12-hour clock without AM and PM? Set `clock`"
        table.ask_about(afternoon, end, problem, either("clock", "12h", "24h"))
    elif table.options.clock != "12h":
        return starts + lengths
    return starts + np.where(afternoon & (table.options.clock != "24h"), lengths - 12 * HOUR, lengths)


def read_timetable(table: Table, columns: TimeColumns) -> pd.DataFrame:
    """`day`, `start` and `end` for each row and each day that it stands for, indexed by the row's place."""
    labels, starts, shifts = _days_and_starts(table, columns)
    table.refuse(~(starts < DAY), columns.time, "is not a time of day before 24:00")
    written = (starts - shifts) % DAY
    ends = _ends(table, table.role("end") or columns.end, written) + (starts - written)
    rows = pd.DataFrame({"day": labels, "start": starts, "end": ends}).explode("day")
    order = {name: place for place, name in enumerate((EVERY_DAY, *WEEKDAYS))}
    rows["order"] = [f"{order.get(day, 9)}{day}" for day in rows["day"]]
    return rows.sort_values(["order", "start"], kind="stable").drop(columns="order")


def in_table(table: Table, rows: pd.DataFrame, marked: Flags | pd.Series) -> Flags:
    """Which of the table's rows the marked ones came from."""
    return np.isin(np.arange(len(table)), rows.index[np.asarray(marked, bool)])


def settle_repeats(table: Table, rows: pd.DataFrame, time: str, value: str) -> pd.DataFrame:
    """Several rows for one interval are added only if the config says so, or else are copies from another file."""
    interval = ["day", "start", "end"]
    by_file = rows.assign(file=table.files[rows.index.to_numpy()])
    shared = by_file.duplicated(interval) & ~by_file.duplicated([*interval, "file"])
    if shared.any() and by_file.duplicated([*interval, value])[shared].all():
        rows = rows[~shared.to_numpy()]
        table.note("intervals_in_two_files", intervals=int(shared.sum()))
    again = rows.duplicated(interval).to_numpy()
    ask_about_repeats(table, in_table(table, rows, again), time)
    return rows[~again] if table.options.repeats == "first" else rows


def until_next(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """For each row the time to the same day's next start, and the distinct such steps."""
    distinct = rows[["day", "start"]].drop_duplicates()
    distinct["step"] = -distinct.groupby("day")["start"].diff(-1)
    steps = rows[["day", "start"]].merge(distinct, how="left")["step"].set_axis(rows.index)
    return steps, steps.dropna().drop_duplicates()


def _ask_about_targets(table: Table) -> None:
    """A plan's own tables have rows for each of its targets, which must not be added up."""
    if not {"target", "alpha"} <= set(table.names):
        return
    own = list(zip(table.column("target").to_pylist(), table.column("alpha").to_pylist(), strict=True))
    if len(targets := list(dict.fromkeys(own))) > 1:
        answers = [{"filter.keep": {"target": target, "alpha": alpha}} for target, alpha in targets[:10]]
        table.ask(f"it has rows for {len(targets)} targets. Which is meant? Set `filter`", answers)
        table.drop(np.array([each != targets[0] for each in own]), "another target")


def load_staffing(table: Table) -> None:
    """Find the times of a roster or a table of people needed, and load the rows that count."""
    find_time_columns(table)
    find_end(table)
    load_filtered(table, table.time, numeric_columns(table))
    _ask_about_targets(table)
