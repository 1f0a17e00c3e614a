"""Which rows of a log are the same customer: the legs or events of one call, or copies from overlapping exports."""

import itertools
import math
import re

import numpy as np
from numpy.typing import NDArray

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.history import Log
from peakstaff.model.week import HOUR
from peakstaff.reading.columns.roles import given_columns
from peakstaff.reading.files.cells import fingerprints
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import CLOCK, DATE
from peakstaff.reading.questions import either
from peakstaff.reading.rows.merging import merge_rows
from peakstaff.reading.rows.non_arrivals import ask_about_events, ask_about_other_records
from peakstaff.reading.vocabulary import Quantity, quantity_of, rank, squash, words

Prints = NDArray[np.uint64]
NEAR = 2 * HOUR  # rows of one call are this close together
MOST_CANDIDATES = 4
_OF_CALLERS = r"\b(phone|caller|ani|cli|clid|src)\b"  # whoever rings again is a new arrival


def _identifier_columns(table: Table) -> list[str]:
    """Those that could tell customers apart: headed so, or else with nearly as many values as rows."""
    given = given_columns(table, "id")
    if given is not None:
        return given
    spare = [name for name in table.spare() if not table.holds(name, f"{CLOCK}|{DATE}")]
    varied = [name for name in spare if len(set(table.samples[name])) >= max(len(table.samples[name]) / 10, 2)]
    headed = [name for name in varied if rank(name, "id") is not None]
    unknown = [name for name in varied if quantity_of(name) in (None, Quantity.OFFERED) and table.units[name] is None]
    unknown = [name for name in unknown if not re.search(_OF_CALLERS, " ".join(words(name)))]
    return list(dict.fromkeys(headed + unknown))[:MOST_CANDIDATES]


def _prints(table: Table, name: str) -> Prints:
    """A row without an identifier is a customer of its own."""
    prints, blank = fingerprints(table.column(name)), table.blank(name)
    prints[blank] = np.flatnonzero(blank)
    table.release(name)
    return prints


def _repeats_in_order(prints: Prints, times: Floats) -> Ints:
    """The rows whose identifier repeats, and a few others, by identifier and time. Sorting all would take long."""
    ordered, size = np.sort(prints), np.uint64(8 * len(prints) + 1)
    marked = np.zeros(size, bool)
    marked[ordered[1:][ordered[1:] == ordered[:-1]] % size] = True
    rows = np.flatnonzero(marked[prints % size])
    return rows[np.lexsort((times[rows], prints[rows]))]


def _gaps_between_repeats(prints: Prints, times: Floats) -> Floats:
    """For each row that repeats an identifier, the time since its last row."""
    order = _repeats_in_order(prints, times)
    return np.diff(times[order])[np.diff(prints[order]) == 0]


def _repeats_like_calls(gaps: Floats, prints: Prints, times: Floats) -> bool:
    """Many values, each on a few rows within minutes. An agent's or a caller's number comes back hours later."""
    if not (max(0.02 * len(times), 20) < len(gaps) < 0.9 * len(times) and np.quantile(gaps, 0.9) < NEAR / 4):
        return False
    by_chance = _gaps_between_repeats(np.random.default_rng(0).permutation(prints), times)  # as amounts repeat
    return bool(np.quantile(gaps, 0.9) < np.quantile(by_chance, 0.9) / 3)


def _as_groups(prints: Prints, times: Floats, near_only: bool) -> Ints:
    """A number for each row's customer, or -1 if it is surely their only row."""
    order = _repeats_in_order(prints, times)
    is_new = np.diff(prints[order]) != 0
    if near_only:
        is_new |= np.diff(times[order]) > NEAR
    groups = np.full(len(prints), -1)
    groups[order] = np.append(0, np.cumsum(is_new))[: len(order)]
    return groups


def _find_customers(table: Table, times: Floats) -> tuple[Ints | None, bool]:
    """A number for each row's customer, or None if no identifier repeats; and whether the file has an identifier."""
    best: tuple[int, str, Prints, bool] | None = None
    identified = False
    for name in _identifier_columns(table):
        prints = _prints(table, name)
        if table.options.columns.id:
            table.use("id", name)
            return _as_groups(prints, times, near_only=False), True
        gaps, headed = _gaps_between_repeats(prints, times), rank(name, "id") is not None
        near, far = int(np.sum(gaps <= NEAR)), int(np.sum(gaps > NEAR))
        identified |= headed and squash(name) != "id"  # anything else may just number the rows
        if not headed and best is not None and near <= best[0]:
            continue
        # Far apart, they may be the events of a ticket, or numbers that start again each day.
        if far > 0.02 * len(times) if headed else _repeats_like_calls(gaps, prints, times):
            text = f"'{name}' repeats in {len(gaps):,} rows. Are rows with one value one customer? Set `columns.id`"
            table.ask(text, either("columns.id", name, "none"))
        elif not (headed and near):
            continue
        if best is None or near > best[0]:
            best = near, name, prints, far <= 0.02 * len(times)
    if best is None:
        return None, identified
    table.use("id", best[1])
    blank = int(np.sum(best[2] < len(times)))  # such a row has its place for a print
    if blank > 0.01 * len(times) and best[0] > 0.3 * len(times):
        table.warn("rows_without_id", rows=blank, column=best[1])
    return _as_groups(best[2], times, near_only=best[3]), True


def _row_prints(log: Log) -> Prints:
    """Equal for rows with equal values, and in order of time."""
    mixed = np.zeros(len(log.times), np.uint64)
    for values in (log.times, log.durations, log.waits, log.abandoned):
        if values is not None:
            mixed ^= np.nan_to_num(values.astype(float), nan=-1).view(np.uint64)
            mixed ^= mixed >> np.uint64(32)
            mixed *= np.uint64(0x9E3779B97F4A7C15)
    return (log.times - log.times.min()).astype(np.uint64) << np.uint64(34) | mixed >> np.uint64(30)


def _occurrences(prints: Prints) -> tuple[NDArray[np.int32], NDArray[np.int32], Ints]:
    """For each row, how many equal ones come before it and which distinct row it is; and how often each of those is."""
    order = np.argsort(prints, kind="stable")
    firsts = np.flatnonzero(np.append(True, np.diff(prints[order]) != 0))
    often = np.diff(firsts, append=len(order))
    before, which = np.empty(len(order), np.int32), np.empty(len(order), np.int32)
    before[order] = np.arange(len(order)) - np.repeat(firsts, often)
    which[order] = np.repeat(np.arange(len(firsts), dtype=np.int32), often)
    return before, which, often


def _copies_between_files(log: Log, files: Ints) -> Flags:
    """Where two files cover the same time with nearly the same rows, the second file's are copies."""
    prints, copies = _row_prints(log), np.zeros(len(files), bool)
    rows = [np.flatnonzero(files == file) for file in np.unique(files)]
    spans = [(log.times[own].min(), log.times[own].max()) for own in rows]
    for (first, one), (second, other) in itertools.combinations(zip(rows, spans, strict=True), 2):
        start, end = max(one[0], other[0]), min(one[1], other[1])
        if start > end:
            continue
        ours, theirs = (own[(log.times[own] >= start) & (log.times[own] <= end)] for own in (first, second))
        if len(ours) and len(theirs):
            numbered = [prints[own] + _occurrences(prints[own])[0].astype(np.uint64) for own in (ours, theirs)]
            again = np.isin(numbered[1], numbered[0])
            if again.sum() >= 0.9 * max(len(ours), len(theirs)):
                copies[theirs[again]] = True
    return copies


def _copies_within(log: Log) -> Flags:
    """Equal rows happen by chance, but not a long stretch of time in which every row stands twice, or three times."""
    before, which, often = _occurrences(_row_prints(log))
    kept = often.copy()
    is_detailed = log.resolution <= 1 and log.durations is not None
    for times in (2, 3):
        chance = max(float(np.mean(often % times == 0)), 1 / 16) if is_detailed else 0.5
        by_chance = (math.log2(len(often)) + 10) / max(-math.log2(chance), 1)  # the longest such stretch
        edges = np.flatnonzero(np.diff(often % times == 0, prepend=False, append=False)).reshape(-1, 2)
        for start, end in edges[edges[:, 1] - edges[:, 0] > by_chance]:
            kept[start:end] //= times
    return before >= kept[which]


def _distinct_rows(log: Log, groups: Ints) -> Flags:
    """Those that are no copy of an earlier row of the same customer."""
    distinct, rows = np.ones(len(groups), bool), np.flatnonzero(groups >= 0)
    if len(rows):
        distinct[rows] = _occurrences(_row_prints(log.take(rows)) + groups[rows].astype(np.uint64))[0] == 0
    return distinct


def one_entry_each(table: Table, log: Log) -> tuple[Log, Flags, Log]:
    """The log with one entry for each customer, which of its rows are left, and the legs on which agents worked."""
    left = np.ones(len(log.times), bool)
    if table.options.repeats == "sum" and not table.options.columns.id:
        return log, left, log
    groups, identified = _find_customers(table, log.times)
    if groups is not None:
        log, left, legs = merge_rows(log, groups, _distinct_rows(log, groups))
        ask_about_other_records(table, len(log.times))
        table.drop(~left, f"another row with the same '{table.role('id')}', merged into the first")
        return log, left, legs
    ask_about_events(table)
    if identified:
        return log, left, log
    if len(table.exports) > 1:
        left = table.drop(_copies_between_files(log, table.files), "a copy of a row in another file")
        log = log.take(left)
    if (copies := _copies_within(log)).any():
        table.warn("repeated_export", rows=int(copies.sum()))
        left[left] = table.drop(copies, "a copy, in a stretch where every row is repeated")
        log = log.take(~copies)
    return log, left, log
