"""How long each customer in a log waited and was served: from lengths, or from the times of answer and end."""

import re
from dataclasses import replace

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.history import Log
from peakstaff.reading.columns.handle_times import add_parts, find_durations, read_part, service_columns
from peakstaff.reading.columns.roles import by_name, choose, find_column
from peakstaff.reading.columns.time_columns import spare_times
from peakstaff.reading.columns.times import read_later_times
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import DATE, WORDS
from peakstaff.reading.values.durations import read_durations
from peakstaff.reading.vocabulary import Quantity, quantity_of, says_end, squash

_START = "(start(ed)?|begin|called)(time(stamp)?|at)?"


def read_waits(table: Table) -> Floats | None:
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


def _later_stamps(table: Table) -> list[str]:
    return [*spare_times(table), *table.spare(r"^\d{10}(\d{3})?$|^\d{5}\.\d+$")]


def _waits_within(table: Table, log: Log, lengths: Floats) -> Floats | None:
    """The waits, if the durations turn out to include them.

    They do if those who gave up have a duration equal to their wait, or if they run from arrival to end.
    """
    if log.waits is not None and log.abandoned is not None:
        gave_up = log.abandoned & (log.waits > 2)
        if gave_up.sum() >= 5 and np.mean(np.abs(lengths - log.waits)[gave_up] <= 1) >= 0.9:
            return np.nan_to_num(log.waits)
    answer, end = (by_name(table, role, _later_stamps(table)) for role in ("answer", "end"))
    if answer and end:
        with table.dispensable("answer_and_end_left_out"):
            ended = read_later_times(table, end[0], log.times) - log.times
            if np.mean(np.abs(ended - lengths) <= 1) >= 0.9:
                began = read_later_times(table, answer[0], log.times) - log.times
                return np.where(np.isnan(began), lengths, np.maximum(began, 0))
    return None


def _without_waits(table: Table, name: str, log: Log, lengths: Floats) -> Floats:
    if table.options.columns.duration or quantity_of(name) is not Quantity.LENGTH:
        return lengths
    waits = _waits_within(table, log, lengths)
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


def with_durations(table: Table, log: Log) -> Log:
    with table.dispensable("durations_left_out", not table.options.needs_durations) as trouble:
        names = find_durations(table)
        if not names:
            return log
        table.use("duration", *names)
        parts = [read_part(table, name, names[0]) for name in names]
        parts[0] = _without_waits(table, names[0], log, parts[0])
        if quantity_of(names[0]) is Quantity.TALK:
            _explain_call_lengths(table, names[0], parts[0])
        parts[0][parts[0] == 0] = np.nan  # nobody was served, whatever the wrap-up
        table.release(*names)
    return log if trouble else replace(log, durations=add_parts(parts))


def _wrap_up(table: Table, stamps: list[str], ends: Floats) -> list[Floats]:
    """From a column of its length or of its end, if the file has one."""
    for name in service_columns(table, Quantity.WRAP):
        table.use("wrap-up", name)
        return [read_durations(table, name)]
    for name in stamps:
        if quantity_of(name) is Quantity.WRAP and says_end(name):
            table.use("wrap-up", name)
            return [np.maximum(read_later_times(table, name, ends) - ends, 0)]
    return []


def from_timestamps(table: Table, log: Log) -> Log:
    """Waits and durations from the times of answer and end. Whoever has an end but no answer gave up."""
    named = table.options.columns.answer or table.options.columns.end
    stamps = _later_stamps(table)
    if not named and not by_name(table, "end", stamps):
        return log
    with table.dispensable("answer_and_end_left_out", not named) as trouble:
        answer, end = find_column(table, "answer", stamps), find_column(table, "end", stamps)
        if answer is None and table.options.columns.answer is None:  # a start that is not the arrival
            answer = choose(table, "answer", [name for name in stamps if re.fullmatch(_START, squash(name))][:1])
        waits, abandoned, durations = log.waits, log.abandoned, log.durations
        ended = read_later_times(table, end, log.times) - log.times if end else np.full(len(log.times), np.nan)
        if answer:
            began = np.maximum(read_later_times(table, answer, log.times) - log.times, 0)
            abandoned = np.isnan(began) if abandoned is None else abandoned
            waits = np.where(np.isnan(began), ended, began) if waits is None else waits
        else:
            began = np.zeros(len(ended)) if waits is None else waits
        if end and durations is None:
            if waits is None:
                table.warn("service_includes_wait", column=end)
            table.refuse(ended - began < -1, end, "is before the service began: correct it, or use `filter`")
            durations = add_parts([np.maximum(ended - began, 0), *_wrap_up(table, stamps, log.times + ended)])
        table.release(*filter(None, (answer, end)))
    return log if trouble else Log(log.times, log.resolution, durations, waits, abandoned)
