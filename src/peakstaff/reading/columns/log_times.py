"""How long each customer in a log waited and was served, from columns that give those lengths."""

from dataclasses import replace

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.history import Log
from peakstaff.model.week import MINUTE
from peakstaff.reading.columns.handle_times import add_parts, find_durations, read_part, service_columns
from peakstaff.reading.columns.later_times import answer_and_end_columns, from_timestamps, until_transfer
from peakstaff.reading.columns.roles import by_name, find_column, given_columns
from peakstaff.reading.columns.time_columns import spare_times
from peakstaff.reading.columns.times import read_time_since
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import DATE, WORDS
from peakstaff.reading.values.durations import read_durations
from peakstaff.reading.vocabulary import Quantity, quantity_of


def _read_waits(table: Table) -> Floats | None:
    amounts = [name for name in table.spare() if not table.holds(name, WORDS) and not table.holds(name, DATE)]
    name = find_column(table, "wait", amounts)
    if name is not None:
        waits = read_durations(table, name)
        table.release(name)
        return waits
    stamps = spare_times(table)
    delays = by_name(table, "delay", [name for name in amounts if name not in stamps])
    if not delays or table.options.columns.wait:
        return None
    with table.dispensable("waits_left_out") as trouble:
        table.use("wait", delays[0])
        waits = read_durations(table, delays[0])
    return None if trouble else waits


def _waits_within(table: Table, log: Log, lengths: Floats) -> Floats | None:
    """The waits, if the durations turn out to include them.

    They do if those who gave up have a duration equal to their wait, or if they run from arrival to end.
    """
    if log.waits is not None and log.abandoned is not None:
        gave_up = log.abandoned & (log.waits > 2)
        if gave_up.sum() >= 5 and np.mean(np.abs(lengths - log.waits)[gave_up] <= 1) >= 0.9:
            return np.nan_to_num(log.waits)
    answer, end = answer_and_end_columns(table, replace(log, durations=lengths))
    if answer and end:
        with table.dispensable("answer_and_end_left_out"):
            ended = read_time_since(table, end[-1], log.times)
            if np.mean(np.abs(ended - lengths) <= 1) >= 0.9:
                began = read_time_since(table, answer[0], log.times)
                return np.where(np.isnan(began), lengths, np.maximum(began, 0))
    return None


def _without_waits(table: Table, name: str, log: Log, lengths: Floats) -> Floats:
    included = table.options.wait_included
    if included is None:
        is_doubtful = quantity_of(name) is Quantity.LENGTH or (quantity_of(name) is None and log.waits is not None)
        waits = _waits_within(table, log, lengths) if is_doubtful else None
    elif included and log.waits is None:
        raise InputError(f"{table.path}: `wait_included` needs the waits: set `columns.wait`")
    else:
        waits = np.nan_to_num(log.waits) if included and log.waits is not None else None
    if waits is None:
        return lengths
    table.note("wait_taken_off", column=name)
    return np.maximum(lengths - waits, 0)


def _explain_call_lengths(table: Table, talk: str, seconds: Floats) -> None:
    """Beside talk time, a plain duration that is never shorter is the whole call, ringing included."""
    for name in service_columns(table, Quantity.LENGTH):
        with table.dispensable("times_left_out", column=name):
            if not np.mean(read_part(table, name, talk) < seconds) > 0.02:
                table.explained.add(name)
                table.note("length_includes_wait", column=name, talk=talk)


def _is_zero_a_duration(log: Log, lengths: Floats) -> bool:
    """In whole minutes it is, if the outcomes tell who was served or if most services are that short."""
    if np.nansum(lengths % MINUTE) or not np.any(lengths == MINUTE):
        return False
    return log.abandoned is not None or bool(
        np.sum(lengths == 0) > np.sum(lengths == MINUTE) > np.sum(lengths == 2 * MINUTE)
    )


def _with_durations(table: Table, log: Log) -> Log:
    with table.dispensable("durations_left_out", not table.options.needs_durations) as trouble:
        names = find_durations(table)
        if not names:
            return log
        table.use("duration", *names)
        parts = [read_part(table, name, names[0]) for name in names]
        parts[0] = _without_waits(table, names[0], log, parts[0])
        if quantity_of(names[0]) is Quantity.TALK:
            _explain_call_lengths(table, names[0], parts[0])
        if not _is_zero_a_duration(log, parts[0]):
            parts[0][parts[0] == 0] = np.nan  # nobody was served, whatever the wrap-up
        parts[0] = until_transfer(table, log, parts[0])
        table.release(*names)
    return log if trouble else replace(log, durations=add_parts(parts))


def with_times(table: Table, log: Log) -> Log:
    """With the waits and durations, from their own columns or else from the times of answer and end."""
    log = _with_durations(table, replace(log, waits=_read_waits(table)))
    lacks_durations = log.durations is None and given_columns(table, "duration") is None
    lacks_waits = log.waits is None and log.durations is not None
    return from_timestamps(table, log) if lacks_durations or lacks_waits or table.options.columns.answer else log
