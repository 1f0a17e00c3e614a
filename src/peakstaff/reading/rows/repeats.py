"""Rows of counts that do not each stand for new arrivals: totals, copies, and the intervals that two exports share."""

import itertools

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Flags
from peakstaff.model.week import DAY
from peakstaff.reading.columns.roles import given_columns
from peakstaff.reading.files.cells import fingerprints, matches
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import CLOCK, DATE, NUMBER, TOTAL
from peakstaff.reading.questions import either
from peakstaff.reading.rows.clock_changes import REPEATED_HOUR, is_clock_change
from peakstaff.reading.vocabulary import quantity_of

MOSTLY = 0.9
_ALL = r"(?i)^\W*all( \w+)?\W*$"


def _label_columns(table: Table) -> list[str]:
    """Those that could say which queue, team or site a row is of."""
    spare = [name for name in table.names if name not in table.explained and table.samples[name]]
    untimed = [name for name in spare if not table.holds(name, f"{CLOCK}|{DATE}|%$")]
    numbered = [name for name in untimed if table.holds(name, NUMBER)]
    codes = [name for name in numbered if len(set(table.samples[name])) <= 50 and quantity_of(name) is None]
    given = [name for role in ("queue", "agent") for name in given_columns(table, role) or ()]
    return [name for name in untimed if name not in numbered or name in codes] + given


def with_labels(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` has `start` and `count`. This adds `file`, and a `label` that is equal for the rows of one queue."""
    labels = np.zeros(len(rows), np.uint64)
    if rows.duplicated("start").any():
        table.load(_label_columns(table))
        for name in _label_columns(table):
            labels = labels * np.uint64(31) + fingerprints(table.column(name))
    return rows.assign(label=labels, file=table.files)


def _drop(table: Table, rows: pd.DataFrame, unwanted: Flags | pd.Series, reason: str) -> pd.DataFrame:
    return rows[table.drop(np.asarray(unwanted, bool), reason)]


def _sums_of_neighbours(rows: pd.DataFrame, neighbours: list[pd.Series], kind: pd.Series) -> pd.Series:
    """The rows of any kind that nearly always equals the sum of the other rows in its group."""
    counts = rows["count"].fillna(0)
    equals_rest = 2 * counts == counts.groupby(neighbours).transform("sum")
    telling = (counts > 0).groupby(neighbours).transform("sum") >= 3
    agreeing = equals_rest.groupby(kind).transform("mean") >= MOSTLY
    return agreeing & ((equals_rest & telling).groupby(kind).transform("sum") >= 2)


def _named_totals(table: Table, rows: pd.DataFrame) -> Flags:
    """Those marked `Total` must not be less than the rest, or they are just a queue with that word in its name."""
    shared, counts = rows.duplicated("start", keep=False).to_numpy(), rows["count"].fillna(0).to_numpy()
    columns = [table.column(name) for name in _label_columns(table)] if shared.any() else []
    marked = [(matches(column, TOTAL) | matches(column, _ALL)) & shared for column in columns]
    marked = [named for named in marked if named.any() and not named[shared].all()]
    for named in [np.any(marked, axis=0), *marked] if marked else []:  # subtotals and totals may be in two columns
        if not named[shared].all() and counts[named].sum() >= MOSTLY * counts[shared & ~named].sum():
            return named
    return np.zeros(len(rows), bool)


def _longer_totals(rows: pd.DataFrame) -> pd.Series:
    """The rows of a label that has fewer of them than the rest, but the same sum every day, as hourly totals do."""
    day, counts = [rows["file"], rows["start"] // DAY], rows["count"].fillna(0)
    own, everyone = counts.groupby([*day, rows["label"]]), counts.groupby(day)
    equal = (2 * own.transform("sum") == everyone.transform("sum")) & (own.transform("size") >= 3)
    fewer = 3 * own.transform("size") <= everyone.transform("size") + 1
    return (equal & fewer).groupby(rows["label"]).transform("all")


def drop_totals(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    rows = _drop(table, rows, _named_totals(table, rows), "a total")
    interval = [rows["file"], rows["start"]]
    if rows.duplicated(["file", "start"]).any():
        places = rows.groupby(interval).cumcount(), rows.groupby(interval).cumcount(ascending=False)
        for kind in (rows["label"], *places):
            if (totals := _sums_of_neighbours(rows, interval, kind)).any():
                rows = _drop(table, rows, totals, "equal to the sum of the interval's other rows, so a total")
                break
    if rows.duplicated(["file", "start"]).any():
        rows = _drop(table, rows, _longer_totals(rows), "the sum of shorter intervals, so a total")
    # A day's total is written with the date alone, which reads as midnight, or under the day's last time.
    day = [rows["file"], rows["start"] // DAY]
    largest = rows["count"] == rows["count"].groupby(day).transform("max")
    totals = _sums_of_neighbours(rows, day, largest) & largest
    return _drop(table, rows, totals, "equal to the sum of the day's other rows, so a total")


def drop_overlaps(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Two files that agree on nearly all the intervals that they share are exports of the same queue.

    The one that runs later is kept, as the other may have been made before its last interval was over.
    """
    spans = rows.groupby("file")["start"].agg(["min", "max"]).sort_values("max", kind="stable")
    keys = ["start", "label"]
    by_file = {file: own.drop_duplicates(keys) for file, own in rows.groupby("file")}
    unwanted = np.zeros(len(rows), bool)
    for earlier, later in itertools.combinations(spans.itertuples(), 2):
        if later.min <= earlier.max:
            shared = by_file[earlier.Index].merge(by_file[later.Index], on=keys)
            settled = shared[(shared["start"] < earlier.max) | (shared["count_x"] == shared["count_y"])]
            busy = settled[(settled["count_x"] > 0) | (settled["count_y"] > 0)]
            if len(settled) and not (busy["count_x"] == busy["count_y"]).mean() < MOSTLY:
                in_both = pd.MultiIndex.from_frame(rows[keys]).isin(pd.MultiIndex.from_frame(shared[keys]))
                unwanted |= in_both & (rows["file"] == earlier.Index).to_numpy()
    return _drop(table, rows, unwanted, "an interval that a later file has too")


def ask_about_repeats(table: Table, again: Flags, time: str) -> None:
    if table.options.repeats is None:
        fix = "set `repeats` to sum (for several queues) or first, or use `filter`"
        table.ask_about(again, time, f"is an interval that already has a row: {fix}", either("repeats", "sum", "first"))


def drop_repeats(table: Table, rows: pd.DataFrame, time: str) -> pd.DataFrame:
    """Settle the intervals that still have several rows. Those that are left will be added."""
    repeats = table.options.repeats
    again = rows.duplicated(["start", "label"]).to_numpy()
    # Under `sum`, equal rows may be two queues with equal counts, unless the file names its queues.
    if again.any() and (repeats != "sum" or rows["label"].nunique() > 1):
        copies = rows.duplicated(["start", "label", "count"]).to_numpy()
        if is_clock_change(rows["start"][again].to_numpy()) and not copies[again].all():
            rows = _drop(table, rows, again, REPEATED_HOUR)
        elif copies[again].all():
            rows = _drop(table, rows, again, "a copy of an earlier row")
    elif again.sum() >= 20 and rows.duplicated(["start", "count"]).to_numpy()[again].all():
        table.warn("copies_added", rows=int(again.sum()), column=time)
    again = rows.duplicated("start").to_numpy()
    if repeats == "first":
        return _drop(table, rows, again, "a later row for the same interval")
    if repeats is None and again.any() and rows.duplicated(["start", "count"]).to_numpy()[again].all():
        return _drop(table, rows, again, "a copy of an earlier row")
    ask_about_repeats(table, again, time)
    return rows
