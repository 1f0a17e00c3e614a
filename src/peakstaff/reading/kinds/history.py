"""A history of demand, from a file with one row per arrival or with counts per interval."""

import numpy as np

from peakstaff.model.history import History
from peakstaff.model.week import weekdays_of
from peakstaff.reading.columns.times import exclusive_ends, read_times, starts_from_ends
from peakstaff.reading.columns.unused import account_for_columns
from peakstaff.reading.columns.volumes import find_counts
from peakstaff.reading.files.table import Table
from peakstaff.reading.kinds.counts import read_counts
from peakstaff.reading.kinds.demand import load_demand
from peakstaff.reading.kinds.gaps import with_quiet_days, without_cut_ends
from peakstaff.reading.kinds.known_layout import history_in_layout
from peakstaff.reading.kinds.log import read_log
from peakstaff.reading.kinds.plausibility import check_extent, check_history
from peakstaff.reading.rows.broken import check_timeless_rows, drop_broken_rows, reject_timeless_rows
from peakstaff.reading.rows.filters import within_dates
from peakstaff.reading.rows.non_arrivals import ask_about_measures


def _note_extent(table: Table, history: History) -> None:
    first, last = history.dates[[0, -1]]
    gaps = np.setdiff1d(np.arange(first, last), history.dates)
    absent = gaps[np.isin(weekdays_of(gaps), history.weekdays)].astype(str).tolist()
    arrivals, days = float(np.nansum(history.counts)), len(history.dates)
    table.note("history_extent", arrivals=arrivals, days=days, first=str(first), last=str(last), absent=absent)


def _by_headings(table: Table) -> History:
    columns = load_demand(table)
    read = read_times(table, columns)
    reject_timeless_rows(table, read.local)
    kept = drop_broken_rows(table)
    timeless = int(np.isnan(read.local[kept]).sum())
    kept[kept] = within_dates(table, read.local[kept] - read.are_ends)  # one that ends at midnight is of the day before
    times, offsets = read.local[kept], None if read.offsets is None else read.offsets[kept]
    are_ends = read.are_ends
    del read
    check_extent(table, times)
    if counts := find_counts(table, exclusive_ends(times) if are_ends else times):
        ask_about_measures(table)
        if timeless > 0.2 * table.account.rows:
            table.warn("rows_without_time", share=timeless / table.account.rows, column=table.time)
        history = read_counts(table, counts, starts_from_ends(table, times) if are_ends else times, columns.time)
    else:
        if are_ends and table.options.columns.time is None:
            table.warn("time_may_be_departure", column=columns.time)
        check_timeless_rows(table, timeless)
        history = read_log(table, times, offsets, columns.time)
    account_for_columns(table)
    return history


def history_of(table: Table) -> History:
    """Unless its layout is known, the table must have its time columns."""
    table.may_lose_rows = True
    history = history_in_layout(table, table.layout) if table.layout else _by_headings(table)
    history = without_cut_ends(table, with_quiet_days(table, history))
    check_history(table, history)
    _note_extent(table, history)
    return history
