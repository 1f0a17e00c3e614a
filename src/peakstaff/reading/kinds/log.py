"""A file with one row for each arrival."""

import re
from dataclasses import replace

import numpy as np

from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.history import History, Log
from peakstaff.model.week import span
from peakstaff.reading.columns.handle_times import add_parts, find_durations, read_part, service_columns
from peakstaff.reading.columns.outcomes import holds_flags, holds_outcomes, holds_stages, read_abandoned
from peakstaff.reading.columns.roles import by_name, choose, find_column, given_columns
from peakstaff.reading.columns.time_columns import spare_times
from peakstaff.reading.columns.times import read_later_times
from peakstaff.reading.columns.volumes import resolution_of
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import DATE, WORDS
from peakstaff.reading.rows.clock_changes import REPEATED_HOUR, second_pass
from peakstaff.reading.rows.customers import copies_between_files, copies_within, find_customers, merge_rows
from peakstaff.reading.rows.midnight import midnight_pile
from peakstaff.reading.rows.non_arrivals import ask_about_events, warn_about_direction
from peakstaff.reading.values.durations import read_durations
from peakstaff.reading.vocabulary import Quantity, quantity_of, says_end, squash

_START = "(start(ed)?|begin|called)(time(stamp)?|at)?"


def _outcome_columns(table: Table) -> list[str]:
    stamps = spare_times(table)
    spare = [name for name in table.spare() if name not in stamps]
    named = by_name(table, "outcome", spare)
    if table.options.outcomes.served or table.options.outcomes.abandoned:
        return named
    worded = [name for name in spare if holds_outcomes(table, name)]
    flags = [name for name in spare if holds_flags(table, name)]
    plain = [name for name in named if name in worded] or flags[:1]
    return plain or [name for name in named if not holds_stages(table, name)] or worded[:1]


def _read_outcomes(table: Table) -> Flags | None:
    given = given_columns(table, "outcome")
    name = choose(table, "outcome", _outcome_columns(table) if given is None else given)
    if name is None:
        return None
    table.require_in_every_file(name)
    abandoned = read_abandoned(table, name)
    table.release(name)
    return abandoned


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
    with table.dispensable("The file's waits") as trouble:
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
        with table.dispensable("The times of answer and end"):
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
    table.note(f"'{name}' includes the wait, which is taken off.")
    return np.maximum(lengths - waits, 0)


def _with_durations(table: Table, log: Log) -> Log:
    with table.dispensable("The file's durations", not table.options.needs_durations) as trouble:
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


def _explain_call_lengths(table: Table, talk: str, seconds: Floats) -> None:
    """Beside talk time, a plain duration that is never shorter is the whole call, ringing included."""
    for name in service_columns(table, Quantity.LENGTH):
        with table.dispensable(f"The times in '{name}'"):
            if not np.mean(read_part(table, name, talk) < seconds) > 0.02:
                table.explained.add(name)
                table.note(f"'{name}' is never shorter than '{talk}', so it is taken to include the wait.")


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


def _from_timestamps(table: Table, log: Log) -> Log:
    """Waits and durations from the times of answer and end. Whoever has an end but no answer gave up."""
    named = table.options.columns.answer or table.options.columns.end
    stamps = _later_stamps(table)
    if not named and not by_name(table, "end", stamps):
        return log
    with table.dispensable("The times of answer and end", not named) as trouble:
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
                table.warn(f"A service is taken to last from arrival to '{end}', which includes any wait.")
            table.refuse(ended - began < -1, end, "is before the service began: correct it, or use `filter`")
            durations = add_parts([np.maximum(ended - began, 0), *_wrap_up(table, stamps, log.times + ended)])
        table.release(*filter(None, (answer, end)))
    return log if trouble else Log(log.times, log.resolution, durations, waits, abandoned)


def _one_entry_each(table: Table, log: Log) -> tuple[Log, Flags]:
    """The log with one entry for each customer, and which of its rows are left."""
    left = np.ones(len(log.times), bool)
    if table.options.repeats == "sum" and not table.options.columns.id:
        return log, left
    groups, identified = find_customers(table, log.times)
    if groups is None:
        ask_about_events(table)
    if groups is not None:
        log, left = merge_rows(log, groups)
        table.drop(~left, f"another row with the same '{table.account.columns['id']}', merged into the first")
    elif not identified:
        if len(table.exports) > 1:
            left = table.drop(copies_between_files(log, table.files), "a copy of a row in another file")
            log = log.take(left)
        copies = copies_within(log)
        if copies.any():
            table.warn(
                f"{copies.sum():,} rows are left out as a repeated export. If they are real, set `repeats: sum`."
            )
            left[left] = table.drop(copies, "a copy, in a stretch where every row is repeated")
            log = log.take(~copies)
    return log, left


def read_log(table: Table, times: Floats, offsets: Floats | None, time: str) -> History:
    kept = table.drop(midnight_pile(table, times, time), "at exactly midnight")
    times, offsets = times[kept], None if offsets is None else offsets[kept]
    table.release(time)
    warn_about_direction(table)
    log = Log(times, resolution_of(times), abandoned=_read_outcomes(table), waits=_read_waits(table))
    log = _with_durations(table, log)
    if (log.durations is None and given_columns(table, "duration") is None) or table.options.columns.answer:
        log = _from_timestamps(table, log)
    if log.durations is not None:
        log.durations[log.durations == 0 if log.abandoned is None else log.abandoned | (log.durations == 0)] = np.nan
    log, left = _one_entry_each(table, log)
    table.release(*table.columns)
    repeated = second_pass(log.times, None if offsets is None else offsets[left], table.options.timezone)
    order = np.argsort(log.times, kind="stable")
    kept = table.drop(repeated, REPEATED_HOUR)
    table.note("Each row is one arrival" + (f", timed to {span(log.resolution)}." if log.resolution > 1 else "."))
    return History.of_log(log.take(order[kept[order]]))
