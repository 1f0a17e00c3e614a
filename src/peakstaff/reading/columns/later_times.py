"""Waits and durations from the times at which each customer was answered, transferred and done with."""

import itertools
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.history import Log
from peakstaff.model.week import MINUTE
from peakstaff.reading.columns.evidence import EARLY, agree, steps_after_arrival
from peakstaff.reading.columns.handle_times import add_parts, service_columns
from peakstaff.reading.columns.roles import by_name, choose, given_columns
from peakstaff.reading.columns.time_columns import spare_times
from peakstaff.reading.columns.times import read_time_since
from peakstaff.reading.files.table import MOST_BROKEN, Table
from peakstaff.reading.patterns import DATE
from peakstaff.reading.questions import Answer, either
from peakstaff.reading.values.durations import read_durations
from peakstaff.reading.vocabulary import Quantity, hints, quantity_of, rank, says_end, squash

Since = Callable[[str], Floats]  # how long after each arrival a column's time is
MATERIAL = 0.05  # of the work: a time column that could change it by less raises no question
_WITHIN_SERVICE = (Quantity.HOLD, Quantity.WRAP)
_START = "(start(ed)?|begin|called)(time(stamp)?|at)?"


def later_stamps(table: Table) -> list[str]:
    """The spare columns that hold moments. In Unix times, 0 may stand for what did not happen."""
    numeric = table.spare(r"^\d{10}(\d{3})?$|^\d{5}\.\d+$|^0$")
    return [*spare_times(table), *(name for name in numeric if max(map(len, table.samples[name])) > 6)]


def _since_arrival(table: Table, log: Log) -> Since:
    return cache(lambda name: read_time_since(table, name, log.times))


def _first_end(since: Since, names: list[str], began: Floats) -> Floats:
    """The first that a row has. A transfer before the answer only moved the customer to another queue."""
    ended = since(names[-1])
    for name in reversed(names[:-1]):
        ended = np.where(np.isnan(since(name)) | (since(name) < began - 1), ended, since(name))
    return ended


def _stamps_within(table: Table, since: Since, names: list[str], began: Floats, ended: Floats) -> dict[str, float]:
    """Those of the columns whose times mostly fall during the service, and the share of the work that follows them."""
    shares, served = {}, ended > began
    for name in names:
        with table.dispensable("times_left_out", column=name):
            own = since(name)
            within = (own > began + 1) & (own <= ended + 1)
            if within.sum() > 0.5 * np.sum(served & np.isfinite(own)):
                shares[name] = float(np.sum((ended - own)[within]) / max(np.sum((ended - began)[served]), 1))
    return shares


def _with_transfers(table: Table, since: Since, ends: list[str], began: Floats) -> list[str]:
    """The columns that end an agent's work. Any other time that falls during the service must be accounted for."""
    others = [name for name in later_stamps(table) if table.holds(name, DATE) == table.holds(ends[0], DATE)]
    others = [name for name in others if quantity_of(name) not in _WITHIN_SERVICE]
    shares = _stamps_within(table, since, others, began, _first_end(since, ends, began))
    transfers = [name for name in shares if rank(name, "transfer") is not None]
    if table.options.columns.end:
        if transfers:
            table.warn("transfer_not_used", column=transfers[0])
        return ends
    unknown = [name for name, share in shares.items() if share > MATERIAL and name not in transfers]
    if unknown and table.options.needs_durations:
        name, ends_so_far = unknown[0], [*transfers, *ends]
        answers = either("columns.end", [name, *ends_so_far], ends_so_far)
        if not table.role("answer"):  # nearly everyone is answered, and few are transferred
            as_answer: Answer = {"columns.answer": name, "columns.end": ends_so_far}
            answers.insert(int(table.blank(name).mean() > 0.5), as_answer)
        text = f"'{name}' falls before '{ends[0]}', during what is taken as the service. Does the agent's work end then"
        table.ask(f"{text}, as at a transfer? Set `columns.end`", answers)
    return [*transfers, *ends]


def until_transfer(table: Table, log: Log, lengths: Floats) -> Floats:
    """Durations from a column of their own, which may run on after a transfer."""
    ends, since, stamps = given_columns(table, "end"), _since_arrival(table, log), later_stamps(table)
    transfers = by_name(table, "transfer", stamps) if ends is None else []
    is_listed = bool(ends) and not isinstance(table.options.columns.end, str)
    if not (transfers or is_listed):
        return lengths
    answers = answer_and_end_columns(table, replace(log, durations=lengths))[0]
    waits = since(answers[0]) if answers and log.waits is None else log.waits
    began = np.zeros(len(lengths)) if waits is None else np.nan_to_num(waits)
    if ends:
        table.use("end", *ends)
        shorter = _first_end(since, ends, began) - began
        return np.where((shorter >= 0) & (shorter < lengths), shorter, lengths)
    for name, share in _stamps_within(table, since, transfers, began, began + lengths).items():
        if share > MATERIAL:
            text = f"'{table.role('duration')}' runs on after '{name}'. Does the agent's work end at the transfer?"
            table.ask(f"{text} Set `columns.end`", either("columns.end", [name], "none"))
    return lengths


def _wrap_up(table: Table, ends: Floats) -> list[Floats]:
    """From a column of its length or of its end, if the file has one."""
    lengths = service_columns(table, Quantity.WRAP)
    stamps = [name for name in later_stamps(table) if quantity_of(name) is Quantity.WRAP and says_end(name)]
    for name in [*lengths, *stamps][:1]:
        with table.dispensable("times_left_out", not table.options.needs_durations, column=name) as trouble:
            table.use("wrap-up", name)
            seconds = read_durations(table, name) if lengths else np.maximum(read_time_since(table, name, ends), 0)
        return [] if trouble else [seconds]
    return []


def _in_order(table: Table, role: str, lengths: Floats, slack: float, problem: str) -> Floats:
    """The lengths up to a column's times. Those that run backwards are unknown, and many raise a question."""
    name, backwards = table.account.columns[role][-1], lengths < -slack
    is_open = table.options.needs_durations and not getattr(table.options.columns, role)
    if is_open and backwards.sum() > MOST_BROKEN * len(lengths):
        text = f"{problem}, as in {backwards.sum():,} rows. Is it the {role} all the same? Set `columns.{role}`"
        table.ask_about(backwards, name, text, either(f"columns.{role}", "none", name))
    elif backwards.any():
        table.warn(
            "times_out_of_order", rows=int(backwards.sum()), column=name, first_row=table.origin(backwards.argmax())[1]
        )
    return np.maximum(lengths, 0)


def _by_order(table: Table, log: Log, answers: list[str], ends: list[str]) -> tuple[list[str], list[str]]:
    """The answer and end, of which one or both have no known heading, among the times that follow the arrival.

    A pair is taken if the file's waits or durations, or a word of the heading, bear it out. Otherwise ask.
    """
    spare = [name for name in later_stamps(table) if name not in answers + ends and rank(name, "transfer") is None]
    spare = [name for name in spare if quantity_of(name) not in _WITHIN_SERVICE and not hints(name, "no step")]
    names, given = [*answers[:1], *spare, *ends[-1:]], table.options.columns
    if not spare or (log.durations is not None and len(names) < 2):
        return answers, ends
    trial, rows = table.trial(names)
    steps, own = steps_after_arrival(trial, names, log.times[rows]), log.take(rows)
    waited = [name for name in steps if agree(own.waits, steps[name], log.resolution)]
    firsts = answers if answers or given.answer else waited or list(steps)
    lasts = ends if ends or given.end else [name for name in steps if name not in waited]
    pairs = [(first, last) for first, last in itertools.combinations(steps, 2) if first in firsts and last in lasts]
    pairs = [(first, last) for first, last in pairs[::-1] if np.mean(steps[last] < steps[first] - 1) <= MOST_BROKEN]

    def is_sure(first: str, last: str) -> bool:
        if own.durations is None:
            return first in answers + waited or hints(first, "answer")
        return any(agree(own.durations, steps[last] - start, log.resolution) for start in (steps[first], 0))

    if len(sure := [pair for pair in pairs if is_sure(*pair)]) == 1:
        table.note("times_follow_arrival", answer=sure[0][0], end=sure[0][1])
        return answers or [sure[0][0]], ends or [sure[0][1]]
    choices: list[Answer] = [{"columns.answer": first, "columns.end": ends or last} for first, last in pairs]
    choices += [] if ends or answers or pairs else either("columns.end", *lasts[::-1])
    is_asked_later = len(pairs) == 1 and ends and not isinstance(given.end, str)  # as it may also be a transfer
    if not choices or is_asked_later or log.durations is not None or not table.options.needs_durations:
        return answers, ends
    text = f"the arrival is followed by {', '.join(map(repr, steps))}. When does the service start and end?"
    choices += either("columns.answer" if ends else "columns.end", "none")
    table.ask(f"{text} Set `columns.answer` and `columns.end`", choices)
    return (answers or [pairs[0][0]], ends or [pairs[0][1]]) if pairs else ([], [])


def answer_and_end_columns(table: Table, log: Log) -> tuple[list[str], list[str]]:
    """The candidates for each: as the config names them, as their headings say, or else by the order of their times."""
    stamps, (answers, ends) = later_stamps(table), (given_columns(table, role) for role in ("answer", "end"))
    if ends is None:
        ends = by_name(table, "end", stamps)
    if answers is None:  # a start that is not the arrival will do
        starts = [name for name in stamps if ends and log.durations is None and re.fullmatch(_START, squash(name))]
        answers = by_name(table, "answer", stamps) or starts[:1]
    return (answers, ends) if answers and ends else _by_order(table, log, answers, ends)


def _answer_and_ends(table: Table, log: Log, since: Since) -> tuple[str | None, list[str]]:
    """The columns, once they have been read. Unless the config names one, trouble with them costs only a warning."""
    named = table.options.columns.answer or table.options.columns.end
    answers, ends = answer_and_end_columns(table, log)
    if not (answers and (named or ends)) and not (ends and log.durations is None):
        return None, []
    with table.dispensable("answer_and_end_left_out", not named) as trouble:
        answer = choose(table, "answer", answers)
        ends = ends if table.options.columns.end else list(filter(None, [choose(table, "end", ends)]))
        for name in filter(None, (answer, *ends)):
            since(name)
            table.release(name)
    return (None, []) if trouble else (answer, ends)


def _durations(table: Table, log: Log, began: Floats, ended: Floats) -> Floats:
    slack = max(log.resolution, 1)
    talks = _in_order(table, "end", ended - began, slack, "is before the service began")
    talks[ended - began < -slack] = np.nan
    if log.resolution < MINUTE:  # or else a service may begin and end in the same minute
        talks[talks == 0] = np.nan
    return add_parts([talks, *_wrap_up(table, log.times + ended)])


def from_timestamps(table: Table, log: Log) -> Log:
    """Waits and durations from the times of answer and end. Whoever has an end but no answer gave up."""
    since = _since_arrival(table, log)
    answer, ends = _answer_and_ends(table, log, since)
    began = np.zeros(len(log.times)) if log.waits is None else log.waits
    if answer:
        began = _in_order(table, "answer", since(answer), EARLY, "is before the arrival")
        log = replace(log, abandoned=np.isnan(began) if log.abandoned is None else log.abandoned)
    ended = np.full(len(log.times), np.nan)
    if ends:
        ends = _with_transfers(table, since, ends, began) if log.durations is None else ends
        table.use("end", *ends)
        ended = _first_end(since, ends, began)
    if answer and log.waits is None:
        log = replace(log, waits=np.where(np.isnan(began), np.maximum(ended, 0), began))
    if not ends:
        return log
    if log.durations is not None:
        parts = {quantity_of(name) for name in table.account.columns["duration"]}
        is_whole = table.options.columns.duration or parts & {Quantity.HANDLE, Quantity.WRAP}
        wrap_up = [] if is_whole else _wrap_up(table, log.times + ended)
        return replace(log, durations=add_parts([log.durations, *wrap_up]))
    if log.waits is None:
        table.warn("service_includes_wait", column=ends[-1])
    return replace(log, durations=_durations(table, log, began, ended))
