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
from peakstaff.reading.vocabulary import Quantity, quantity_of, rank, squash, words

Prints = NDArray[np.uint64]
NEAR = 2 * HOUR  # rows of one call are this close together
MOST_CANDIDATES = 4
_OF_CALLERS = r"\b(phone|caller|ani|cli|clid|src)\b"  # whoever rings again is a new arrival


def identifier_columns(table: Table) -> list[str]:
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


def _may_repeat(prints: Prints) -> Flags:
    """Every row whose identifier repeats, and a few others. Sorting only these saves much time in a long log."""
    ordered, size = np.sort(prints), np.uint64(8 * len(prints) + 1)
    marked = np.zeros(size, bool)
    marked[ordered[1:][ordered[1:] == ordered[:-1]] % size] = True
    return marked[prints % size]


def _gaps_between_repeats(prints: Prints, times: Floats) -> Floats:
    """For each row that repeats an identifier, the time since its last row."""
    repeated = _may_repeat(prints)
    order = np.lexsort((times[repeated], prints[repeated]))
    return np.diff(times[repeated][order])[np.diff(prints[repeated][order]) == 0]


def _repeats_like_calls(gaps: Floats, rows: int) -> bool:
    """Many values, each on a few rows within minutes. An agent's or a caller's number comes back hours later."""
    return bool(max(0.02 * rows, 20) < len(gaps) < 0.9 * rows and np.quantile(gaps, 0.9) < NEAR / 4)


def _as_groups(prints: Prints, times: Floats, near_only: bool) -> Ints:
    """A number for each row's customer, or -1 if it is surely their only row."""
    rows = np.flatnonzero(_may_repeat(prints))
    order = rows[np.lexsort((times[rows], prints[rows]))]
    is_new = np.diff(prints[order]) != 0
    if near_only:
        is_new |= np.diff(times[order]) > NEAR
    groups = np.full(len(prints), -1)
    groups[order] = np.append(0, np.cumsum(is_new))[: len(order)]
    return groups


def find_customers(table: Table, times: Floats) -> tuple[Ints | None, bool]:
    """A number for each row's customer, or None if no identifier repeats; and whether the file has an identifier."""
    best: tuple[int, str, Prints, bool] | None = None
    identified = False
    for name in identifier_columns(table):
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
        if far > 0.02 * len(times) if headed else _repeats_like_calls(gaps, len(times)):
            text = f"'{name}' repeats in {len(gaps):,} rows. Are rows with one value one customer? Set `columns.id`"
            table.ask(text, [{"columns.id": name}, {"columns.id": "none"}])
        elif not (headed and near):
            continue
        if best is None or near > best[0]:
            best = near, name, prints, far <= 0.02 * len(times)
    if best is None:
        return None, identified
    table.use("id", best[1])
    blank = int(np.sum(best[2] < len(times)))  # such a row has its place for a print
    if blank > 0.01 * len(times) and best[0] > 0.3 * len(times):
        table.warn(
            f"{blank:,} rows have no '{best[1]}', and each counts as an arrival. "
            f"If they are other events, add `filter.drop: [{{{best[1]}: ''}}]`."
        )
    return _as_groups(best[2], times, near_only=best[3]), True


def row_prints(log: Log) -> Prints:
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


def copies_between_files(log: Log, files: Ints) -> Flags:
    """Where two files cover the same time with nearly the same rows, the second file's are copies."""
    prints, copies = row_prints(log), np.zeros(len(files), bool)
    rows = [np.flatnonzero(files == file) for file in np.unique(files)]
    spans = [(log.times[own].min(), log.times[own].max()) for own in rows]
    for (first, one), (second, other) in itertools.combinations(zip(rows, spans, strict=True), 2):
        start, end = max(one[0], other[0]), min(one[1], other[1])
        if start <= end:
            ours, theirs = (own[(log.times[own] >= start) & (log.times[own] <= end)] for own in (first, second))
            numbered = [
                prints[own] + _occurrences(prints[own])[0].astype(np.uint64) for own in (ours, theirs) if len(own)
            ]
            if len(numbered) == 2 and (again := np.isin(numbered[1], numbered[0])).sum() >= 0.9 * max(
                len(ours), len(theirs)
            ):
                copies[theirs[again]] = True
    return copies


def copies_within(log: Log) -> Flags:
    """Equal rows happen by chance, but not a long stretch of time in which every row stands twice, or three times."""
    before, which, often = _occurrences(row_prints(log))
    kept = often.copy()
    is_detailed = log.resolution <= 1 and log.durations is not None
    for times in (2, 3):
        chance = max(float(np.mean(often % times == 0)), 1 / 16) if is_detailed else 0.5
        by_chance = (math.log2(len(often)) + 10) / max(-math.log2(chance), 1)  # the longest such stretch
        edges = np.flatnonzero(np.diff(often % times == 0, prepend=False, append=False)).reshape(-1, 2)
        for start, end in edges[edges[:, 1] - edges[:, 0] > by_chance]:
            kept[start:end] //= times
    return before >= kept[which]


def merge_rows(log: Log, groups: Ints) -> tuple[Log, Flags]:
    """One entry for each customer, in the place of their first row; and which rows those are."""
    left, rows = groups < 0, np.flatnonzero(groups >= 0)
    if not len(rows):
        return log, left
    merged, is_first = _merged(log.take(rows), groups[rows])
    left[rows[is_first]] = True
    log, places = log.take(left), np.flatnonzero((groups >= 0)[left])
    for whole, part in (
        (log.durations, merged.durations),
        (log.waits, merged.waits),
        (log.abandoned, merged.abandoned),
    ):
        if whole is not None and part is not None:
            whole[places] = part
    return log, left


def _merged(log: Log, groups: Ints) -> tuple[Log, Flags]:
    """They were served if any row says so. Their durations add up, unless the rows merely repeat one figure."""
    order = np.lexsort((log.times, groups))
    is_first = np.zeros(len(groups), bool)
    is_first[order[np.append(True, np.diff(groups[order]) != 0)]] = True
    own, size = groups[is_first], int(groups.max()) + 1
    served = np.ones(len(groups), bool) if log.abandoned is None else ~log.abandoned
    abandoned = np.bincount(groups, served, size) == 0
    durations = waits = None
    if log.durations is not None:
        distinct = _occurrences(row_prints(log) + groups.astype(np.uint64))[0] == 0
        timed = np.isfinite(log.durations) & distinct
        longest = np.full(size, np.nan)
        np.fmax.at(longest, groups, log.durations)
        total, parts = (
            np.bincount(groups[timed], log.durations[timed], size),
            np.bincount(groups[timed], minlength=size),
        )
        repeated = np.isclose(total, parts * longest)[parts > 1]
        durations = (longest if repeated.sum() > 0.9 * len(repeated) else np.where(parts > 0, total, np.nan))[own]
    if log.waits is not None:
        longest = np.full(size, np.nan)
        np.fmax.at(longest, groups, np.where(served | abandoned[groups], log.waits, np.nan))
        waits = longest[own]
    merged = Log(
        log.times[is_first], log.resolution, durations, waits, None if log.abandoned is None else abandoned[own]
    )
    return merged, is_first
