"""A file of the volumes expected in each interval."""

import re

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.forecast import Forecast
from peakstaff.model.week import DAY
from peakstaff.reading.columns.handle_times import read_handle_times
from peakstaff.reading.columns.roles import by_name, find_column, given_columns, numeric_columns
from peakstaff.reading.columns.time_columns import find_end
from peakstaff.reading.columns.unused import account_for_columns
from peakstaff.reading.columns.volumes import find_counts, offered_columns, read_volumes, served_counts
from peakstaff.reading.files.table import Table
from peakstaff.reading.kinds.demand import load_demand
from peakstaff.reading.kinds.plausibility import check_service_time, check_volumes
from peakstaff.reading.kinds.timetable import in_table, read_timetable, settle_repeats, until_next
from peakstaff.reading.patterns import DATE, TOTAL
from peakstaff.reading.rows.non_arrivals import ask_about_measures
from peakstaff.reading.rows.repeats import drop_totals, with_labels
from peakstaff.reading.values.numbers import read_numbers
from peakstaff.reading.vocabulary import says_forecast


def _without_totals(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, less those that are sums of others, and indexed by their new places in the table."""
    first = rows[~rows.index.duplicated()].sort_index()
    starts = pd.factorize(first["day"])[0] * DAY + first["start"].to_numpy(np.int64)
    counts = pd.DataFrame({"start": starts, "count": first["arrivals"].to_numpy()})
    left = drop_totals(table, with_labels(table, counts))
    rows = rows[rows.index.isin(left.index)]
    return rows.set_axis(left.index.get_indexer(rows.index))


def _with_column(table: Table, rows: pd.DataFrame, column: str, values: np.ndarray | None, name: str) -> None:
    """Every interval with arrivals must have a value, unless none has."""
    rows[column] = np.nan
    if values is not None and not np.isnan(values).all():
        lacking = np.isnan(values) & in_table(table, rows, rows["arrivals"] > 0)
        table.refuse(lacking, name, "is empty or zero in an interval that has arrivals: give it a value")
        rows[column] = values[rows.index.to_numpy()]


def forecast_of(table: Table) -> Forecast:
    """The table must have its time columns. Intervals without an end last the shortest step between starts."""
    find_end(table)
    scv = find_column(table, "scv")
    columns = load_demand(table)
    rows = read_timetable(table, columns)
    names = find_counts(table, None)
    if not names:
        raise InputError(
            f"{table.path}: no column was recognised as the volume: "
            f"set `columns.count` to one of: {', '.join(table.names)}"
        )
    ask_about_measures(table)
    volumes = read_volumes(table, names, forecast=True)
    rows = _without_totals(table, rows.assign(arrivals=volumes[rows.index.to_numpy()]))
    volumes = rows["arrivals"][~rows.index.duplicated()].sort_index().to_numpy()
    rows = settle_repeats(table, rows, columns.time, "arrivals")
    following, steps = until_next(rows)
    if rows["end"].isna().any() and steps.empty:
        raise InputError(f"{table.path} has one interval a day, so its length is unknown: add a column 'end'")
    rows["end"] = rows["end"].fillna(rows["start"] + steps.min())
    overlaps = (rows["end"] - rows["start"]).to_numpy() > following.to_numpy()
    table.refuse(in_table(table, rows, overlaps), columns.time, "overlaps the next interval")

    means = read_handle_times(table, served_counts(table, names, volumes), forecast=True)
    if means is not None and (means > 0).any() and (unserved := (means == 0) & (volumes > 0)).any():
        table.note("zero_handle_times", intervals=int(unserved.sum()))
        means = np.where(unserved, np.average(means[means > 0], weights=volumes[means > 0] + 1e-9), means)
    duration = table.role("duration") or ""
    _with_column(table, rows, "handle_time", None if means is None else np.where(means > 0, means, np.nan), duration)
    _with_column(table, rows, "scv", read_numbers(table, scv, required=True) if scv else None, scv or "")
    account_for_columns(table)
    check_volumes(table, float((rows["end"] - rows["start"]).median()))
    if rows["handle_time"].notna().any():
        check_service_time(table, float(rows["handle_time"].mean()))
    return Forecast(_merge_queues(rows.reset_index(drop=True)))


def _merge_queues(rows: pd.DataFrame) -> pd.DataFrame:
    """One row per interval: volumes add, and handle time and c_A² are averaged by volume."""
    keys, averaged = ["day", "start", "end"], ["handle_time", "scv"]
    if not rows.duplicated(keys).any():
        return rows
    rows[averaged] = rows[averaged].mul(rows["arrivals"], axis=0)
    merged = rows.groupby(keys, sort=False, as_index=False).sum(min_count=1)
    merged[averaged] = merged[averaged].div(merged["arrivals"], axis=0)
    return merged


def is_forecast(table: Table) -> bool:
    """Whether a table, with its time columns, holds expected volumes rather than what happened.

    It does if it has volumes and either no dates, a single date, a c_A² column or a heading that says so.
    """
    counts = given_columns(table, "count")
    counts = offered_columns(table, forecast=False) if counts is None else counts
    scv = given_columns(table, "scv")
    if (by_name(table, "scv") if scv is None else scv) or (counts and all(map(says_forecast, counts))):
        return True
    time, date = table.time, table.role("date")
    if not (table.holds(date, r"\d") if date else table.holds(time, rf"{DATE}|^\d{{5}}")):
        return bool(counts or numeric_columns(table))
    return bool(counts) and _has_one_date(table, date or time) and not _is_days_log(table, counts[0])


def _is_days_log(table: Table, count: str) -> bool:
    """The times are at any minute, and what is headed as a count is always 1, or else never the same twice."""
    any_minute = any(re.search(r"(^|[ T])\d\d?:\d[1-36-8]", cell) for cell in table.samples[table.time])
    cells = table.samples[count]
    return any_minute and (set(cells) == {"1"} or (len(set(cells)) == len(cells) and min(map(len, cells)) > 3))


def _has_one_date(table: Table, name: str) -> bool:
    """And whole minutes: a day's log with a column that numbers its rows is no forecast."""
    times = table.samples[table.time]
    dates = {re.sub(r"[T ]*\d\d?:\d\d.*|(?<=^\d{5})[.,]\d+$", "", cell) for cell in table.samples[name]}
    dates = {date for date in dates if re.search(r"\d", date) and not re.search(TOTAL, date)}
    return len(dates) == 1 and not any(re.search(r":\d\d:(?!00|59)\d\d", cell) for cell in times)
