"""Counts per interval, laid out on a grid of days and slots."""

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.week import DAY, HOUR, MINUTE, span, weekdays_of
from peakstaff.reading.durations import read_durations
from peakstaff.reading.history import History
from peakstaff.reading.limits import LIMITS
from peakstaff.reading.numbers import read_numbers
from peakstaff.reading.table import Table

_NEVER_ZERO = 10  # a slot that usually has this many arrivals does not have none by chance


def _slot(table: Table, starts: Ints) -> int:
    """The usual step between intervals. Every start must lie on that grid."""
    time = table.account.columns["time"]
    steps, often = np.unique(np.diff(np.unique(starts)), return_counts=True)
    slot = int(steps[often.argmax()]) if len(steps) else DAY
    if slot >= DAY:
        raise InputError(f"{table.path} has one count a day: staffing by time of day needs shorter intervals")
    problem = (
        f"is off the file's grid of {span(slot)} intervals from midnight. "
        "If each row is one arrival, set `columns.count` to none"
    )
    off_grid = starts % slot != 0
    table.refuse(off_grid if slot >= MINUTE and DAY % slot == 0 else np.ones(len(starts), bool), time, problem)
    return slot


def _is_clock_change(repeated: Ints) -> bool:
    """Whether these starts are the small hour that a night in autumn has twice."""
    nights = pd.Series(repeated % DAY).groupby(repeated // DAY).agg(["min", "max"])
    one_hour = (nights["max"] - nights["min"] < HOUR) & ((nights["max"] < 4 * HOUR) | (nights["min"] >= 23 * HOUR))
    return bool(one_hour.all() and (np.diff(nights.index) > 300).all())


def _drop_repeats(table: Table, starts: Ints, counts: Floats) -> Flags:
    """Settle intervals that have several rows. Returns which rows are kept."""
    rows = pd.DataFrame({"start": starts, "count": counts})
    again = rows.duplicated("start").to_numpy()
    if table.options.repeats == "sum" or not again.any():
        return np.ones(len(starts), bool)
    if table.options.repeats == "first":
        return table.drop(again, "a later row for the same interval")
    differing = again & ~rows.duplicated().to_numpy()
    if not differing.any():
        return table.drop(again, "a copy of an earlier row")
    if not _is_clock_change(starts[again]):
        table.refuse(
            differing,
            table.account.columns["time"],
            "is an interval that already has a row: set `repeats` to sum (for several queues) or first, "
            "or choose rows with `filter`",
        )
    return table.drop(again, "the hour repeated when the clocks went back")


def _zero_gaps(table: Table, grid: Floats, absent: Flags, weekdays: Ints) -> Flags:
    """Which intervals without a row had no arrivals. The others are missing."""
    closed, quiet = np.zeros_like(absent), np.zeros_like(absent)
    for weekday in np.unique(weekdays):
        days = weekdays == weekday
        closed[days] = absent[days].all(axis=0)
        quiet[days] = np.median(np.nan_to_num(grid[days]), axis=0) < _NEVER_ZERO
    omits_zeros = not (grid == 0).any()
    rule = quiet & omits_zeros if table.options.gaps is None else table.options.gaps == "zero"
    zero = absent & ~closed & rule
    for cells, taken in ((zero, "having no arrivals"), (absent & ~closed & ~zero, "missing")):
        if cells.any():
            table.note(f"{cells.sum():,} interval(s) without a row are taken as {taken} (see `gaps`).")
    return closed | zero


def read_counts(table: Table, times: Floats) -> History:
    found = table.account.columns
    counts = read_numbers(table, found["count"], whole=True)
    most = LIMITS["arrivals in one interval"]
    table.refuse(counts > most, found["count"], f"is over the limit of {most:,} arrivals in one interval")
    if not (counts > 0).any():
        raise InputError(f"{table.path}: column '{found['count']}' has no arrivals: check `columns.count`")
    starts = np.round(times).astype(np.int64)
    slot = _slot(table, starts)
    kept = _drop_repeats(table, starts, counts)
    starts, counts = starts[kept], counts[kept]

    days, day = np.unique(starts // DAY, return_inverse=True)
    dates, shape = days.astype("datetime64[D]"), (len(days), DAY // slot)
    cell = day * shape[1] + starts % DAY // slot

    def totals(values: Floats) -> Floats:
        return np.bincount(cell, values, shape[0] * shape[1]).reshape(shape).astype(float)

    absent = totals(np.ones(len(cell))) == 0
    grid = np.where(absent, np.nan, totals(counts))
    handle_times = None
    if "duration" in found:
        means = np.nan_to_num(read_durations(table, found["duration"]))
        if lacking := np.sum((counts > 0) & (means == 0)):
            table.note(f"{lacking:,} interval(s) with arrivals have no handle time.")
        weights = np.where(means > 0, np.nan_to_num(counts), 0.0)
        with np.errstate(invalid="ignore"):
            handle_times = totals(weights * means) / totals(weights)
    grid[_zero_gaps(table, grid, absent, weekdays_of(dates))] = 0
    table.drop(np.isnan(counts), "no count, so the interval is missing")
    table.note(f"Each row counts the arrivals in {span(slot)}.")
    active = np.nansum(grid, axis=1) > 0
    if not active.all():
        table.note(f"{(~active).sum():,} day(s) without any arrival are taken as closed or missing.")
    return History(dates, grid, handle_times).select(active)
