"""A history of demand, from a file with one row per arrival or with counts per interval."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY, HOUR, MINUTE, span, weekdays_of
from peakstaff.reading.account import Account
from peakstaff.reading.counts import read_counts
from peakstaff.reading.durations import read_durations
from peakstaff.reading.filters import load_filtered, within_dates
from peakstaff.reading.history import History, Log
from peakstaff.reading.limits import check_limit
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.outcomes import read_abandoned
from peakstaff.reading.roles import NUMBER, claim, find_columns, unclaimed
from peakstaff.reading.table import Table
from peakstaff.reading.times import read_times


def _resolution(times: Floats) -> float:
    """What the times were rounded to: up to an hour, or 0 if they have fractions of a second."""
    if (times % 1).any():
        return 0
    step = int(np.gcd.reduce(np.append(times.astype(np.int64), HOUR)))
    return step if step >= MINUTE else 1


def _find_count(table: Table, times: Floats) -> None:
    """Rows spaced like intervals must not pass for single arrivals because their count has a strange name."""
    distinct = np.unique(times)
    resolution, steps = _resolution(distinct), np.diff(distinct)
    if resolution < MINUTE or not len(steps):
        return
    once_each = len(distinct) > 0.95 * len(times) and (steps == steps.min()).mean() > 0.6
    candidates = unclaimed(table, NUMBER)
    if once_each and len(candidates) == 1:
        claim(table, "count", candidates)
    elif once_each or (candidates and resolution >= 5 * MINUTE):
        raise InputError(
            f"{table.path} has rows every {span(resolution)}, like counts per interval: set `columns.count` "
            f"to one of: {', '.join(table.header.names)}; or to none if each row is one arrival"
        )


def _read_log(table: Table, times: Floats) -> History:
    found, resolution = table.account.columns, _resolution(times)
    midnight = times % DAY == 0
    if midnight.sum() > max(0.2 * len(times), 5):
        problem = "stands in so many rows that it cannot be their time: check `columns.time`, or use `filter`"
        table.refuse(midnight, found["time"], problem)
    abandoned = read_abandoned(table, found["outcome"]) if "outcome" in found else None
    durations, waits = (read_durations(table, found[r]) if r in found else None for r in ("duration", "wait"))
    table.columns.clear()
    pa.default_memory_pool().release_unused()
    if durations is not None:
        durations[durations == 0 if abandoned is None else abandoned | (durations == 0)] = np.nan
    table.note("Each row is one arrival" + (f", timed to {span(resolution)}." if resolution > 1 else "."))
    log = Log(times, resolution, durations, waits, abandoned)
    return History.of_log(log.take(np.argsort(times, kind="stable")))


def _describe(history: History) -> str:
    first, last = history.dates[[0, -1]]
    calendar = np.setdiff1d(np.arange(first, last), history.dates)
    missing = calendar[np.isin(weekdays_of(calendar), history.weekdays)]
    text = f"{np.nansum(history.counts):,.0f} arrivals on {len(history.dates):,} day(s), {first} to {last}."
    if len(missing):
        listed = ", ".join(map(str, missing[:8])) + (", ..." if len(missing) > 8 else "")
        text += f" {len(missing):,} day(s) are absent, and count as missing rather than as zero: {listed}."
    return text


def read_history(path: Path | str, options: ReadOptions | None = None) -> tuple[History, Account]:
    table = Table(Path(path), options or ReadOptions())
    found = find_columns(table, ("time", "date", "count", "duration"))
    if "count" not in found:
        find_columns(table, ("wait", "outcome"))
    may_count = "count" not in found and table.options.columns.count is None
    spare = unclaimed(table, NUMBER) if may_count else []
    load_filtered(table, found["time"], spare if len(spare) == 1 else [])
    times = within_dates(table, read_times(table, found["time"], found.get("date")))
    first, last = (np.datetime64(int(time // DAY), "D") for time in (times.min(), times.max()))
    fix = f"it runs from {first} to {last}, so correct a stray date or set `filter.since` and `filter.until`"
    check_limit(table.path, "days from first to last", float(np.ptp(times) // DAY), fix)
    if may_count:
        _find_count(table, times)
    history = read_counts(table, times) if "count" in found else _read_log(table, times)
    table.note(_describe(history))
    return history, table.account
