"""A file with one row for each arrival."""

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.history import History, Log
from peakstaff.reading.columns.log_times import from_timestamps, read_waits, with_durations
from peakstaff.reading.columns.outcomes import read_outcomes
from peakstaff.reading.columns.roles import given_columns
from peakstaff.reading.columns.volumes import resolution_of
from peakstaff.reading.files.table import Table
from peakstaff.reading.rows.clock_changes import REPEATED_HOUR, second_pass
from peakstaff.reading.rows.customers import one_entry_each
from peakstaff.reading.rows.midnight import drop_midnight_pile
from peakstaff.reading.rows.non_arrivals import warn_about_direction


def read_log(table: Table, times: Floats, offsets: Floats | None, time: str) -> History:
    kept = drop_midnight_pile(table, times, time)
    times, offsets = times[kept], None if offsets is None else offsets[kept]
    table.release(time)
    warn_about_direction(table)
    log = Log(times, resolution_of(times), abandoned=read_outcomes(table), waits=read_waits(table))
    log = with_durations(table, log)
    if (log.durations is None and given_columns(table, "duration") is None) or table.options.columns.answer:
        log = from_timestamps(table, log)
    if log.durations is not None:
        log.durations[log.durations == 0 if log.abandoned is None else log.abandoned | (log.durations == 0)] = np.nan
    log, left = one_entry_each(table, log)
    table.release(*table.columns)
    repeated = second_pass(log.times, None if offsets is None else offsets[left], table.options.timezone)
    order = np.argsort(log.times, kind="stable")
    kept = table.drop(repeated, REPEATED_HOUR)
    table.note("rows_are_arrivals", resolution=log.resolution)
    return History.of_log(log.take(order[kept[order]]))
