"""A file with one row for each arrival."""

from dataclasses import replace

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.history import History, Log
from peakstaff.model.spells import AgentTime
from peakstaff.reading.columns.log_times import with_times
from peakstaff.reading.columns.outcomes import read_outcomes
from peakstaff.reading.columns.parties import with_parties
from peakstaff.reading.columns.volumes import resolution_of
from peakstaff.reading.files.table import Table
from peakstaff.reading.kinds.cross_checks import check_agents
from peakstaff.reading.rows.broken import drop_broken_rows
from peakstaff.reading.rows.clock_changes import REPEATED_HOUR, second_pass
from peakstaff.reading.rows.customers import one_entry_each
from peakstaff.reading.rows.merging import work_of
from peakstaff.reading.rows.midnight import drop_midnight_pile
from peakstaff.reading.rows.non_arrivals import warn_about_direction
from peakstaff.reading.rows.queues import note_queue_work


def _with_queues_in_use(log: Log) -> Log:
    """Only those that an arrival joined, in order of name."""
    if log.queues is None or log.queues.max() < 0:
        return replace(log, queues=None, queue_names=())
    in_use = sorted(np.flatnonzero(np.bincount(log.queues[log.queues >= 0])), key=lambda code: log.queue_names[code])
    codes = np.full(len(log.queue_names) + 1, -1)
    codes[in_use] = np.arange(len(in_use))
    return replace(log, queues=codes[log.queues], queue_names=tuple(log.queue_names[code] for code in in_use))


def history_of_log(table: Table, log: Log, offsets: Floats | None, agent_time: AgentTime | None) -> History:
    """The log has an entry for each of the table's rows, and they are in that order."""
    table.release(*table.columns)
    repeated = second_pass(log.times, offsets, table.options.timezone)
    order = np.argsort(log.times, kind="stable")
    kept = table.drop(repeated, REPEATED_HOUR)
    log = _with_queues_in_use(log.take(order[kept[order]]))
    if log.agents is not None and log.agents.max() < 0:
        log = replace(log, agents=None)
    if log.queues is not None:
        work = np.ones(len(log.times)) if log.durations is None else log.durations
        note_queue_work(table, log.queues, log.queue_names, log.times, work)
    history = History.of_log(log, agent_time)
    if history.agent_time is not None:
        check_agents(table, log, history.agent_time)
    return history


def read_log(table: Table, times: Floats, offsets: Floats | None, time: str) -> History:
    kept = drop_broken_rows(table, cut_short=True)
    kept[kept] = drop_midnight_pile(table, times[kept], time)
    times, offsets = times[kept], None if offsets is None else offsets[kept]
    table.release(time)
    warn_about_direction(table)
    log = Log(times, resolution_of(times))
    log = with_times(table, replace(log, abandoned=read_outcomes(table, log)))
    if log.durations is not None and log.abandoned is not None:
        log.durations[log.abandoned] = np.nan
    log = with_parties(table, log)
    kept = drop_broken_rows(table)
    log, left, legs = one_entry_each(table, log if kept.all() else log.take(kept))
    table.note("rows_are_arrivals", resolution=log.resolution)
    work = work_of(legs)
    offsets = None if offsets is None else offsets[kept][left]
    return history_of_log(table, log, offsets, None if work is None else AgentTime(work))
