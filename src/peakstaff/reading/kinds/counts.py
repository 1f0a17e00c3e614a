"""Counts per interval, laid out on a grid of days and slots."""

from dataclasses import replace

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.history import History
from peakstaff.model.week import DAY, MINUTE, span, weekdays_of
from peakstaff.reading.columns.handle_times import read_handle_times
from peakstaff.reading.columns.parties import party_column
from peakstaff.reading.columns.report_rows import ReportRows
from peakstaff.reading.columns.reported import read_abandoned, read_reported
from peakstaff.reading.columns.volumes import read_volumes, served_counts
from peakstaff.reading.files.cells import codes_of
from peakstaff.reading.files.limits import LIMITS
from peakstaff.reading.files.table import Table
from peakstaff.reading.kinds.cross_checks import check_head_counts
from peakstaff.reading.kinds.gaps import NEVER_ZERO, empty_intervals
from peakstaff.reading.questions import either
from peakstaff.reading.rows.broken import broken_rows, name_broken_rows
from peakstaff.reading.rows.midnight import drop_midnight_pile
from peakstaff.reading.rows.queues import note_queue_work
from peakstaff.reading.rows.repeats import drop_overlaps, drop_repeats, drop_totals, with_labels


def _slot(table: Table, starts: Ints, time: str) -> int:
    """The usual step between intervals. Every start must lie on that grid."""
    steps, often = np.unique(np.diff(np.unique(starts)), return_counts=True)
    slot = int(steps[often.argmax()]) if len(steps) else DAY
    if slot >= DAY:
        raise InputError(f"{table.path} has one count a day: staffing by time of day needs shorter intervals")
    problem = f"is off the file's grid of {span(slot)} intervals from midnight"
    off_grid = starts % slot != 0 if slot >= MINUTE and DAY % slot == 0 else np.ones(len(starts), bool)
    if off_grid.mean() > 0.5:
        problem += ". If each row is one arrival, add the line\n    columns.count: none"
    table.refuse(off_grid, time, problem)
    _check_one_length(table, starts, slot)
    return slot


def _check_one_length(table: Table, starts: Ints, slot: int) -> None:
    """Hourly counts among half-hourly ones would pass for half hours, with twice the rate."""
    distinct = np.unique(starts)
    same_day = np.diff(distinct // DAY) == 0
    steps = pd.Series(np.diff(distinct)[same_day]).groupby(distinct[1:][same_day] // DAY).agg(["min", "max", "size"])
    longer = steps[(steps["min"] == steps["max"]) & (steps["min"] > slot) & (steps["size"] >= 6)]
    if len(longer):
        day = np.datetime64(int(longer.index[0]), "D")
        raise InputError(
            f"{table.path}: the intervals last {span(longer['min'].iloc[0])} on {day}, but {span(slot)} on most days: "
            "export them all at one length, or set `filter.since` or `filter.until`"
        )


def _fill_blank_queues(table: Table, rows: pd.DataFrame, name: str) -> pd.Series:
    """The counts, with 0 for a queue's empty cell beside others that are filled, if that is what it means."""
    counts = rows["count"]
    partial = counts.isna() & (counts.groupby(rows["start"]).transform("count") > 0)
    if table.options.gaps is None:
        by_queue = counts.groupby(rows["label"])
        omits_zeros = by_queue.transform("min").fillna(1) > 0
        quiet = by_queue.transform("median").fillna(0) < NEVER_ZERO
        problem = "is empty, though the interval's other rows are not. Did nobody come, or is it unknown? Set `gaps`"
        doubtful = (partial & ~(omits_zeros & quiet)).to_numpy()
        table.ask_about(doubtful, name, problem, either("gaps", "missing", "zero"))
    if table.options.gaps == "missing" or not partial.any():
        return counts
    table.note("empty_counts_as_zero", cells=int(partial.sum()))
    return counts.mask(partial, 0)


def read_counts(table: Table, names: list[str], times: Floats, time: str) -> History:
    """`names` are the columns of counts, and `time` that of the times, which are the intervals' starts."""
    counts = read_volumes(table, names, forecast=False)
    most = LIMITS["arrivals in one interval"]
    table.refuse(counts > most, names[0], f"is over the limit of {most:,} arrivals in one interval")
    rows = with_labels(table, pd.DataFrame({"start": np.round(times).astype(np.int64), "count": counts}))
    rows = drop_repeats(table, drop_overlaps(table, drop_totals(table, rows)), time)
    rows = rows[drop_midnight_pile(table, rows["start"].to_numpy(), time, rows["count"].to_numpy())]
    starts, counts = rows["start"].to_numpy(), _fill_blank_queues(table, rows, names[0]).to_numpy()
    slot = _slot(table, starts, time)
    days, day = np.unique(starts // DAY, return_inverse=True)
    dates, shape = days.astype("datetime64[D]"), (len(days), DAY // slot)
    cell = day * shape[1] + starts % DAY // slot
    served = served_counts(table, names, counts)
    report = ReportRows(counts, served, None, pd.factorize(rows["label"])[0], cell, shape)
    if served is counts and (abandoned := read_abandoned(table.trial([], len(table))[0], report)) is not None:
        served = np.maximum(counts - np.nan_to_num(abandoned), 0)
    means = read_handle_times(table, served)
    if means is not None:
        check_head_counts(table, served * means, slot)
    name_broken_rows(table, broken_rows(table))

    if (queue := party_column(table, "queue")) and queue in table.columns:
        codes, queues = codes_of(table.column(queue))
        note_queue_work(table, codes, queues.to_pylist(), starts, counts if means is None else counts * means)

    absent = report.sums(np.ones(len(cell))) == 0
    grid = np.where(absent, np.nan, report.sums(counts))
    handle_times = None
    if means is not None:
        means = np.nan_to_num(means)
        if lacking := np.sum((counts > 0) & (means == 0)):
            table.note("handle_times_lacking", intervals=int(lacking))
        weights = np.where(means > 0, np.nan_to_num(served), 0.0)
        with np.errstate(invalid="ignore"):
            handle_times = report.sums(weights * means) / report.sums(weights)
    grid[empty_intervals(table, grid, absent, weekdays_of(dates))] = 0
    reported = read_reported(table, replace(report, served=served, handle_times=means))
    table.drop(np.isnan(counts), "no count, so the interval is missing")
    table.note("rows_are_counts", slot=slot)
    answered = None if served is counts else report.sums(np.where(np.isnan(counts), 0, served))
    return History(dates, grid, handle_times, reported=reported, answered=answered)
