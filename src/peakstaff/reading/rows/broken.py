"""Rows that cannot be read. A few are left out and named; more than that, and the file is refused."""

from pathlib import Path

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Flags, Floats
from peakstaff.reading.files.table import MOST_BROKEN, Table
from peakstaff.reading.vocabulary import quantity_of, rank

MOST_NAMED = 10
MOST_TIMELESS = 0.05
BROKEN = "broken"


def broken_rows(table: Table, *, cut_short: bool = False) -> Flags:
    """Those with an unreadable cell in a column that is used. With `cut_short`, also any few that lack cells."""
    unused = table.without_role()
    broken = table.among([places for name, places in table.broken.items() if name not in unused])
    short = table.among(table.short_rows)
    return broken | short if cut_short and short.sum() <= MOST_BROKEN * len(table) else broken


def name_broken_rows(table: Table, broken: Flags) -> None:
    """One warning names them all, at whichever step each is found."""
    if not broken.any():
        return
    origins = [table.origin(index) for index in np.flatnonzero(broken)[:MOST_NAMED]]
    places = [(Path(file).name if len(table.exports) > 1 else "", row) for file, row in origins]
    rows = int(broken.sum())
    for earlier in [each for each in table.account.findings if each.kind == "broken_rows"]:
        table.account.findings.remove(earlier)
        rows, places = rows + earlier.facts["rows"], places + earlier.facts["places"]
    if rows > MOST_BROKEN * table.account.rows:
        raise InputError(
            f"{origins[0][0]}, row {origins[0][1]} is one of {rows:,} rows that cannot be read, "
            f"which is over {MOST_BROKEN:.0%} of all: correct them, or export the file again"
        )
    table.warn("broken_rows", rows=rows, places=sorted(places)[:MOST_NAMED])


def drop_broken_rows(table: Table, *, cut_short: bool = False) -> Flags:
    """Returns which rows are kept."""
    broken = broken_rows(table, cut_short=cut_short)
    name_broken_rows(table, broken)
    return table.drop(broken, BROKEN)


def reject_timeless_rows(table: Table, times: Floats) -> None:
    """A few rows without a time are broken, as where a spreadsheet's formula failed."""
    if np.isnan(times).sum() <= MOST_BROKEN * len(table):
        table.reject(np.isnan(times), table.time, "has no date or time")


def _called_parties(table: Table) -> list[str]:
    """The columns in which the first rows without a time name several parties that those with a time seldom do."""
    head = pd.DataFrame(table.header.sample)
    if table.layout or table.time not in head:
        return []
    later, first = head[head[table.time] == ""], head[head[table.time] != ""]
    named = [name for name in head if table.holds(name, r"^\d{2,5}$|[^\W\d]{2}") and quantity_of(name) is None]
    few = [name for name in named if 2 < later[name].nunique() < len(later) / 2 and rank(name, "outcome") is None]
    return [name for name in few if later[name].isin([*first[name], ""]).mean() < 0.7]


def check_timeless_rows(table: Table, rows: int) -> None:
    """In a log, these may be calls whose time is lost, or later legs that hold the work."""
    share = rows / table.account.rows
    if share > MOST_TIMELESS and rows >= MOST_NAMED and table.time not in table.filtered_columns():
        text = f"{share:.0%} of the rows have no date or time in '{table.time}'"
        if called := _called_parties(table):
            text += f". '{called[0]}' shows them to be later legs of the call above. Set `layout`, and who was called"
            table.ask(text, [{"layout": "legs", "columns.agent": name} for name in called])
        else:
            text += ". If they are calls, export a time in every row. If they are later legs, set `layout: legs`"
            dropping = {"filter.drop": [*map(dict, table.options.filter.drop), {table.time: ""}]}
            table.ask(f"{text}. If neither, set `filter`", [dropping])
    elif share > MOST_BROKEN:
        table.warn("rows_without_time", share=share, column=table.time)
