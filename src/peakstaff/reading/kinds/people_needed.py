"""A table of the people needed in each interval, such as a plan's own, or on each day."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.week import DAY, MINUTE, WEEKDAYS
from peakstaff.reading.account import Account
from peakstaff.reading.columns.evidence import counts_rows
from peakstaff.reading.columns.roles import by_name, choose, given_columns, numeric_columns
from peakstaff.reading.columns.time_columns import time_columns
from peakstaff.reading.files.opening import Paths, opened
from peakstaff.reading.files.table import Table
from peakstaff.reading.kinds.timetable import load_staffing, read_timetable, settle_repeats, until_next
from peakstaff.reading.kinds.whole_days import load_whole_days, read_whole_days, whole_day_column
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.values.numbers import read_numbers
from peakstaff.reading.vocabulary import says_people, squash, weekdays_in

EVEN_SHARE = 0.75  # of the steps between rows, for the others to be gaps in a grid
_DEMAND = "calls|arrivals|volume|offered|contacts|visits"


@dataclass(frozen=True, eq=False)
class NeedTable:
    rows: pd.DataFrame  # day, start and end, as in a forecast, and people
    spellings: dict[str, str]  # the file's own words for the weekdays
    account: Account
    in_whole_days: bool = False


def _find_people(table: Table) -> str:
    numeric = numeric_columns(table)
    given = given_columns(table, "people") or given_columns(table, "servers")
    candidates = (
        given
        or [name for name in numeric if squash(name) == "people"]
        or [name for name in numeric if re.search("need|requir", squash(name))]
        or [name for name in numeric if says_people(name)]
        or by_name(table, "servers", numeric)
        or [name for name in numeric if not re.search(_DEMAND, squash(name)) and not counts_rows(table, name)]
    )
    if not (name := choose(table, "people", candidates)):
        raise InputError(f"{table.path} has no column of people needed: name it `people`, or set `columns.people`")
    return name


def _with_ends(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """On an even grid, a row lasts one step and a gap is closed. Otherwise it lasts until the next, or midnight."""
    if rows["end"].notna().all():
        return rows
    following, steps = until_next(rows)
    if len(steps) and (following.dropna() == steps.min()).mean() >= EVEN_SHARE:
        lengths = np.full(len(rows), steps.min())
        table.note("rows_last_one_step", step=float(steps.min()))
        if len(steps) > 1:
            table.warn("gaps_as_closed")
    else:
        lengths = following.fillna(DAY).to_numpy()
        table.warn("rows_last_until_next")
    return rows.assign(end=np.where(rows["end"].isna(), np.minimum(rows["start"] + lengths, DAY), rows["end"]))


def _spellings(table: Table, date: str | None) -> dict[str, str]:
    cells = [] if date is None else [cell for cell in table.samples[date] if cell.isalpha()]
    return {WEEKDAYS[days[0]]: cell for cell in cells if len(days := weekdays_in(cell) or []) == 1}


def read_need(paths: Paths, options: ReadOptions | None = None) -> NeedTable:
    with opened(paths, options, is_roster=True) as table:
        date: str | None
        if day := whole_day_column(table):
            load_whole_days(table, day)
            name, when, date = _find_people(table), day, day
            if re.search("hours|hrs|minutes", squash(name)) and not given_columns(table, "people"):
                raise InputError(
                    f"{table.path}: column '{name}' seems to hold hours, but a table of whole days counts people: "
                    "divide it by the length of a shift, or if it does count people, set `columns.people`"
                )
            rows = read_whole_days(table, day)
        else:
            load_staffing(table)
            columns = time_columns(table)
            name, when, date = _find_people(table), columns.time, columns.date
            rows = read_timetable(table, columns)
        table.refuse(table.blank(name), name, "holds no number: give one, or remove the row if you are closed then")
        people = read_numbers(table, name, required=True)
        table.refuse(~((people >= 0) & (people < 1e9)), name, "is not a number of people")
        if (people % 1).any():
            table.note("people_rounded_up")
        rows = rows.assign(people=np.ceil(people - 1e-9).astype(np.int64)[rows.index.to_numpy()])
        rows = _with_ends(table, settle_repeats(table, rows, when, "people"))
        rows[["start", "end"]] = (rows[["start", "end"]] / MINUTE).round() * MINUTE
    return NeedTable(rows.reset_index(drop=True), _spellings(table, date), table.account, day is not None)
