"""Finding the columns that say when, and joining or splitting them into a time, a date and an end."""

import re
from dataclasses import dataclass

import pyarrow.compute as pc

from peakstaff.reading.columns.roles import by_name, choose, find_column, given_columns, require, reserve_given_columns
from peakstaff.reading.files.cells import rewritten
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import CLOCK, DATE, DATED_RANGE, RANGE, WORDS
from peakstaff.reading.values.clock_ranges import split_range
from peakstaff.reading.vocabulary import SERVICE_TIMES, quantity_of, rank, says_average, says_end, weekdays_in

_TIMED = rf"{CLOCK}|(?i:\d ?[ap]m\b)"
_UNDER_AN_HOUR = r"^0?0?:(?!00(:00)?$)\d"
_HALF_OF_DAY = r"(?i)^[ap]\.? ?m\.?$"


def _is_duration(table: Table, name: str) -> bool:
    quantity = quantity_of(name)
    if quantity is None or (table.holds(name, DATE) and not table.holds(name, " days? ")):
        return False
    return (
        quantity in SERVICE_TIMES
        or says_average(name)
        or rank(name, "wait") is not None
        or table.holds(name, r"^0?0?:")
    )


def spare_times(table: Table) -> list[str]:
    """The columns without a role that hold times, and whose headings do not make them durations."""
    timed = [name for name in table.spare() if table.holds(name, _TIMED) or table.holds(name, RANGE)]
    answers = [name for name in timed if rank(name, "answer") is not None and not table.holds(name, _UNDER_AN_HOUR)]
    return [name for name in timed if name in answers or rank(name, "end") is not None or not _is_duration(table, name)]


def spare_weekdays(table: Table) -> list[str]:
    """The columns without a role that hold nothing but days of the week."""
    words = {name: set(table.samples[name]) for name in table.spare(r"^[^\W\d]{2}\D*$")}
    return [name for name, own in words.items() if len(own) > 1 and all(map(weekdays_in, own))]


def _has_dates_and_times(table: Table, name: str) -> bool:
    clocks = {found[0] for cell in table.samples[name] if (found := re.search(r"\d+:\d\d", cell))}
    return table.holds(name, DATE) and len(clocks) > 3


def _time_candidates(table: Table) -> list[str]:
    stamped = [name for name in by_name(table, "date") if _has_dates_and_times(table, name)]
    spare = [name for name in table.spare() if not table.holds(name, WORDS)]
    if any(_has_dates_and_times(table, name) for name in spare):  # so `Call Time` is how long, not when
        spare = [name for name in spare if not table.holds(name, _UNDER_AN_HOUR)]
    named = by_name(table, "time", spare)
    if stamped and not any(table.holds(name, DATE) or "start" in name.lower() for name in named):
        return stamped
    undated = [name for name in named if not table.holds(name, DATE)]
    if named:
        return [name for name in named if table.holds(name, _TIMED)] or undated or named
    later = [name for name in table.spare(r"\d") if rank(name, "end") is not None or says_end(name)]
    starts = [name for name in spare_times(table) if name not in later and rank(name, "answer") is None]
    starts = [name for name in starts if rank(name, "transfer") is None] or starts
    starts = [name for name in starts if not table.holds(name, _UNDER_AN_HOUR)] or starts
    only_dates = by_name(table, "date")[:1] if len(starts) > 1 else []
    dated = [name for name in starts if name not in only_dates]  # a spreadsheet writes a date with 00:00:00
    timed_ends = [name for name in later if table.holds(name, _TIMED)]
    return dated or starts or timed_ends or later or spare_times(table) or by_name(table, "date")[:1]


def _find_date(table: Table) -> None:
    dates = [name for name in table.spare(DATE) if not re.search(r"(?i)birth|\bdob\b", name)]
    named = by_name(table, "date")
    parts = {role: by_name(table, role, table.spare()) for role in ("year", "month")}
    parts["day"] = by_name(table, "day", table.spare(r"^\d\d?(\.0)?$"))
    if not dates and all(len(names) == 1 for names in parts.values()):
        table.use("year", *parts["year"])
        table.use("month", *parts["month"])
        table.use("date", *parts["day"])
    else:
        choose(table, "date", [name for name in named if name in dates] or dates or named or spare_weekdays(table))


def find_time_columns(table: Table) -> None:
    """Gives the role `time`, and where the file has them apart, `date`, `year`, `month`, `minute` and `am/pm`."""
    reserve_given_columns(table)
    choose(table, "time", given_columns(table, "time") or _time_candidates(table))
    time = require(table, "time", "the time", table.spare(r"\d"))
    date = given_columns(table, "date")
    if date is not None:
        choose(table, "date", date)
    elif not table.holds(time, DATE):
        _find_date(table)
    if table.holds(time, r"^\d\d?$") and (minutes := by_name(table, "minute", table.spare(r"^\d\d?$"))):
        table.use("minute", minutes[0])
    if (halves := table.spare(_HALF_OF_DAY)) and not table.holds(time, r"(?i)[ap]\.?m\.?$"):
        past_noon = (re.search(r"(^|[ T])(1[3-9]|2\d)(:\d\d|\.\d\d$|$)", cell) for cell in table.samples[time])
        if not any(past_noon):  # beside the 24-hour clock, AM and PM are the names of shifts
            table.use("am/pm", halves[0])
    for names in table.account.columns.values():
        table.require_in_every_file(*names)


@dataclass(frozen=True)
class TimeColumns:
    """Their names in the table, once parts have been joined and ranges split."""

    time: str
    date: str | None
    end: str | None  # from a range


def _joined(table: Table, names: list[str], separator: str) -> str:
    columns = [table.column(name) for name in names]
    cells = pc.if_else(pc.equal(columns[0], ""), "", pc.binary_join_element_wise(*columns, separator))
    return table.add_column(", ".join(names), cells)


def time_columns(table: Table) -> TimeColumns:
    roles = table.account.columns
    time, date, end = table.time, table.role("date"), None
    if "year" in roles:
        date = _joined(table, [*roles["year"], *roles["month"], *roles["date"]], "-")
    if "minute" in roles:
        time = _joined(table, [time, *roles["minute"]], ":")
    if "am/pm" in roles:
        time = _joined(table, [time, *roles["am/pm"]], " ")
    if table.holds(time, RANGE) or table.holds(time, DATED_RANGE):
        ranges = table.column(time)
        end = table.add_column(f"{time} (end)", rewritten(ranges, lambda cell: split_range(cell)[1]))
        time = table.add_column(f"{time} (start)", rewritten(ranges, lambda cell: split_range(cell)[0]))
    return TimeColumns(time, date, end)


def find_end(table: Table) -> None:
    find_column(table, "end", table.spare(r"\d|(?i:noon|midnight)"))
