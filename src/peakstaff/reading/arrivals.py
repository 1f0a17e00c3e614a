"""A history of demand, from a file with one row per arrival or with counts per interval."""

import numpy as np

from peakstaff.model.history import History
from peakstaff.model.week import DAY, weekdays_of
from peakstaff.reading.account import Account
from peakstaff.reading.counts import read_counts
from peakstaff.reading.filters import load_filtered, within_dates
from peakstaff.reading.limits import check_limit
from peakstaff.reading.logs import read_log
from peakstaff.reading.mixtures import ask_about_direction, ask_about_measures
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.roles import by_name, find_time_columns
from peakstaff.reading.sense import account_for_columns, check_history
from peakstaff.reading.table import Paths, Table, opened
from peakstaff.reading.times import TimeColumns, exclusive_ends, fill_down, read_times, starts_from_ends, time_columns
from peakstaff.reading.vocabulary import COUNTS, Quantity, quantity_of
from peakstaff.reading.volumes import find_counts, headed, numeric_columns


def _describe(history: History) -> str:
    first, last = history.dates[[0, -1]]
    calendar = np.setdiff1d(np.arange(first, last), history.dates)
    missing = calendar[np.isin(weekdays_of(calendar), history.weekdays)]
    text = f"{np.nansum(history.counts):,.0f} arrivals on {len(history.dates):,} day(s), {first} to {last}."
    if len(missing):
        listed = ", ".join(map(str, missing[:8])) + (", ..." if len(missing) > 8 else "")
        text += f" {len(missing):,} day(s) are absent, and count as missing rather than as zero: {listed}."
    return text


def _repeat_merged_times(table: Table) -> None:
    """A pivot table of counts writes an interval's time only on its first queue's row."""
    time = table.account.columns["time"]
    blank = table.blank(time)
    if blank.mean() < 0.25 or not any(headed(table, quantity) for quantity in COUNTS):
        return
    if any(table.blank(name).mean() < 0.05 for name in table.spare(r"^[^\W\d]")):
        table.note(f"An empty '{time}' is taken to be that of the row above.")
        table.columns[time] = table.column(time).take(fill_down(np.arange(len(table)), blank))


def load_demand(table: Table) -> TimeColumns:
    """Load the columns that are sure to matter, in one pass over the file."""
    ask_about_direction(table)
    known = [name for name in table.spare() if quantity_of(name) not in (None, Quantity.BESIDE_THE_POINT)]
    likely = [*known, *by_name(table, "outcome"), *numeric_columns(table)[:1]]
    load_filtered(table, table.account.columns["time"], likely)
    table.release(*by_name(table, "id"))  # often the longest column, and not needed until the others are parsed
    _repeat_merged_times(table)
    return time_columns(table)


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
            table.warn(f"The only time is '{columns.time}', which may be when each customer left, not when they came.")
        history = read_log(table, times, offsets, columns.time)
    account_for_columns(table, has_counts=bool(counts))
    check_history(table, history)
    table.note(_describe(history))
    return history


def read_history(paths: Paths, options: ReadOptions | None = None) -> tuple[History, Account]:
    with opened(paths, options) as table:
        find_time_columns(table)
        history = history_of(table)
    return history, table.account
