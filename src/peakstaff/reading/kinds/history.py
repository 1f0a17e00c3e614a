"""A history of demand, from a file with one row per arrival or with counts per interval."""

import numpy as np

from peakstaff.model.history import History
from peakstaff.model.week import DAY, weekdays_of
from peakstaff.reading.columns.times import exclusive_ends, read_times, starts_from_ends
from peakstaff.reading.columns.unused import account_for_columns
from peakstaff.reading.columns.volumes import find_counts
from peakstaff.reading.files.limits import check_limit
from peakstaff.reading.files.table import Table
from peakstaff.reading.kinds.counts import read_counts
from peakstaff.reading.kinds.demand import load_demand
from peakstaff.reading.kinds.gaps import with_quiet_days, without_cut_ends
from peakstaff.reading.kinds.log import read_log
from peakstaff.reading.kinds.plausibility import check_history
from peakstaff.reading.rows.filters import within_dates
from peakstaff.reading.rows.non_arrivals import ask_about_measures


def _note_extent(table: Table, history: History) -> None:
    first, last = history.dates[[0, -1]]
    gaps = np.setdiff1d(np.arange(first, last), history.dates)
    absent = gaps[np.isin(weekdays_of(gaps), history.weekdays)].astype(str).tolist()
    arrivals, days = float(np.nansum(history.counts)), len(history.dates)
    table.note("history_extent", arrivals=arrivals, days=days, first=str(first), last=str(last), absent=absent)


def history_of(table: Table) -> History:
    """The table must have its time columns."""
    columns = load_demand(table)
    read = read_times(table, columns)
    kept = within_dates(table, read.local - read.are_ends)  # an interval that ends at midnight is of the day before
    times, offsets = read.local[kept], None if read.offsets is None else read.offsets[kept]
    are_ends = read.are_ends
    del read
    first, last = (np.datetime64(int(time // DAY), "D") for time in (times.min(), times.max()))
    fix = f"it runs from {first} to {last}, so correct a stray date or set `filter.since` and `filter.until`"
    check_limit(table.path, "days from first to last", float(np.ptp(times) // DAY), fix)
    if counts := find_counts(table, exclusive_ends(times) if are_ends else times):
        ask_about_measures(table)
        history = read_counts(table, counts, starts_from_ends(table, times) if are_ends else times, columns.time)
    else:
        if are_ends and table.options.columns.time is None:
            table.warn("time_may_be_departure", column=columns.time)
        history = read_log(table, times, offsets, columns.time)
    history = without_cut_ends(table, with_quiet_days(table, history))
    account_for_columns(table)
    check_history(table, history)
    _note_extent(table, history)
    return history
