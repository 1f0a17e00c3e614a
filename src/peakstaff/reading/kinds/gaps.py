"""Where a file has no rows, whether nobody came or the data are missing.

A stretch in which ten or more would have been expected is not empty by chance.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import lambertw

from peakstaff.model.arrays import Dates, Flags, Floats, Ints, divide
from peakstaff.model.history import History
from peakstaff.model.week import DAY, dates_through, weekdays_of
from peakstaff.reading.files.table import Table

NEVER_ZERO = 10  # expected arrivals
LIKE_DAYS = 8  # the nearest of the same weekday, which say what to expect


def _runs(flags: Flags) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return (slice(start, end) for start, end in edges.reshape(-1, 2))


def _mean_with_zeros(mean: Floats) -> Floats:
    """The mean of a Poisson count, from the mean of those that are not 0."""
    mean = np.maximum(mean, 1.001)
    return mean + lambertw(-mean * np.exp(-mean)).real


def omits_zeros(grid: Floats, absent: Flags) -> bool:
    """Whether the file has under half the rows of 0 that chance would have given it."""
    filled, zeros = (grid > 0).sum(axis=0), (grid == 0).sum(axis=0)
    mean = _mean_with_zeros(divide(np.nansum(grid, axis=0), filled))
    by_chance = np.minimum(filled * np.exp(-mean) / -np.expm1(-mean), zeros + absent.sum(axis=0))
    return bool(zeros.sum() <= by_chance.sum() / 2)


def _empty_by_chance(grid: Floats, absent: Flags, weekdays: Ints) -> Flags:
    usual = np.zeros_like(grid)
    for weekday in np.unique(weekdays):
        usual[weekdays == weekday] = np.median(np.nan_to_num(grid[weekdays == weekday]), axis=0)
    # The rows that a day has may show that it was far quieter than usual, as a closed one with a few strays is.
    came, comparable = np.nansum(grid, axis=1), (usual * np.isfinite(grid)).sum(axis=1)
    sizes = np.where(came < comparable / 2, divide(came, comparable), 1)
    by_chance = np.zeros_like(absent)
    for day in np.flatnonzero((absent & (usual > 0)).any(axis=1)):
        is_nearly_empty = came[day] < NEVER_ZERO and sizes[day] < 1
        for run in _runs(absent[day]):
            by_chance[day, run] = is_nearly_empty or usual[day, run].sum() * sizes[day] < NEVER_ZERO
    return by_chance | (usual == 0)


def empty_intervals(table: Table, grid: Floats, absent: Flags, weekdays: Ints) -> Flags:
    """Which intervals without a row had no arrivals. The others are missing."""
    closed = np.zeros_like(absent)
    for weekday in np.unique(weekdays):
        closed[weekdays == weekday] = absent[weekdays == weekday].all(axis=0)
    zero = absent & ~closed
    if table.options.gaps is None and omits_zeros(grid, absent):
        zero &= _empty_by_chance(grid, absent, weekdays)
    else:
        zero &= table.options.gaps == "zero"
    if zero.any():
        table.note("gaps_as_zero", intervals=int(zero.sum()))
    if (missing := absent & ~closed & ~zero).any():
        table.note("gaps_as_missing", intervals=int(missing.sum()))
    return closed | zero


def quiet_dates(busy: Dates, totals: Floats, first: np.datetime64, last: np.datetime64) -> Dates:
    """The other dates on which it is chance that nobody came. `busy` are those with arrivals, and have the `totals`."""
    dates = dates_through(first, last)
    weekdays, is_empty = weekdays_of(dates), ~np.isin(dates, busy)
    expected = np.zeros(len(dates))
    for day in np.flatnonzero(is_empty & np.isin(weekdays, weekdays_of(busy))):
        like = np.flatnonzero(weekdays_of(busy) == weekdays[day])
        nearest = like[np.argsort(np.abs(busy[like] - dates[day]))[:LIKE_DAYS]]
        expected[day] = _mean_with_zeros(totals[nearest].mean())
    is_quiet = np.zeros(len(dates), bool)
    for run in _runs(is_empty):
        # Arrivals that come in bunches leave more days empty than their mean suggests, as the other weeks will show.
        others = np.delete(weekdays, run)
        empty = np.bincount(others, np.delete(is_empty, run), 7) / np.maximum(np.bincount(others, minlength=7), 1)
        own, often = expected[run], np.maximum(empty[weekdays[run]], 1e-9)
        most = np.where(often > 0.1, NEVER_ZERO, NEVER_ZERO / 2)  # a lone empty day is otherwise likelier a holiday
        is_quiet[run] = (own > 0) & (own < most) & (np.minimum(own, -np.log(often)).sum() < NEVER_ZERO)
    return dates[is_quiet]


def with_quiet_days(table: Table, history: History) -> History:
    """Keeps or adds the days on which nobody came by chance. Other days without arrivals are closed or missing."""
    totals = np.nansum(history.counts, axis=1)
    is_busy = totals > 0
    quiet = quiet_dates(history.dates[is_busy], totals[is_busy], history.dates[0], history.dates[-1])
    is_kept = is_busy | (np.isin(history.dates, quiet) & np.isfinite(history.counts).any(axis=1))
    if not is_kept.all():
        table.note("days_without_arrivals", days=int((~is_kept).sum()))
    writes_empty_days = (is_kept & ~is_busy).any() or table.options.gaps == "missing"
    added = quiet[:0] if writes_empty_days else np.setdiff1d(quiet, history.dates)
    if count := len(added) + int((is_kept & ~is_busy).sum()):
        table.note("days_as_zero", days=count)
    return history.select(is_kept).with_empty_days(added)


def _end_of_export(counts: Floats, weekdays: Ints) -> int | None:
    """The slot after the last day's last arrival, if other days show that the export stopped there."""
    if not (counts[-1] > 0).any():
        return None
    cut = int(np.flatnonzero(counts[-1] > 0)[-1]) + 1
    like = np.flatnonzero(weekdays[:-1] == weekdays[-1])[-LIKE_DAYS:]
    if not len(like):
        like = np.flatnonzero((weekdays[:-1] < 5) == (weekdays[-1] < 5))
    if not len(like) or len(counts) < 3:  # of two days, either may be the odd one
        return None
    before, after = (np.median(np.nansum(part, axis=1)) for part in np.hsplit(counts[like], [cut]))
    size = min(np.nansum(counts[-1]) / before, 1) if before else 1
    return cut if after * size >= NEVER_ZERO else None


def without_cut_ends(table: Table, history: History) -> History:
    """What an export leaves out of its first and last days is missing."""
    if table.options.gaps == "zero":
        return history
    end = _end_of_export(history.counts, history.weekdays)
    start = _end_of_export(history.counts[::-1, ::-1], history.weekdays[::-1])  # with time running backwards
    counts = history.counts if start is None and end is None else history.counts.copy()
    if start is not None:
        counts[0, :-start] = np.nan
        table.note("first_day_cut_short", date=str(history.dates[0]), time=DAY - start * history.slot)
    if end is not None:
        counts[-1, end:] = np.nan
        table.note("last_day_cut_short", date=str(history.dates[-1]), time=end * history.slot)
    return replace(history, counts=counts)
