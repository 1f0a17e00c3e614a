"""Making one customer of several rows of a log, in a file whose layout is not known."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.history import Log
from peakstaff.model.spells import Spells


def work_of(log: Log) -> Spells | None:
    """None if the log lacks agents or durations."""
    if log.agents is None or log.durations is None:
        return None
    answers = log.times if log.waits is None else log.times + np.nan_to_num(log.waits)
    return Spells.of(log.agents, answers, answers + log.durations)


def _longest(values: Floats, customers: Ints) -> Floats:
    longest = np.full(customers.max() + 1, np.nan)
    np.fmax.at(longest, customers, values)
    return longest


def _first(values: NDArray, known: Flags, customers: Ints, otherwise: float) -> NDArray:
    """Each customer's first value among the known ones. The rows are in order of time."""
    firsts = np.full(customers.max() + 1, otherwise, values.dtype)
    own, places = np.unique(customers[known], return_index=True)
    firsts[own] = values[known][places]
    return firsts


def _merged_durations(durations: Floats, customers: Ints, distinct: Flags) -> tuple[Floats, bool]:
    """Each customer's sum, unless the rows merely repeat one figure; and whether they do."""
    timed, longest = np.isfinite(durations) & distinct, _longest(durations, customers)
    total = np.bincount(customers[timed], durations[timed], len(longest))
    parts = np.bincount(customers[timed], minlength=len(longest))
    repeated = np.isclose(total, parts * longest)[parts > 1]
    is_repeated = bool(repeated.sum() > 0.9 * len(repeated))
    return longest if is_repeated else np.where(parts > 0, total, np.nan), is_repeated


def _answers(legs: Log, arrivals: Floats) -> Floats:
    """When each row was answered. That of an event may bear the time of the answer or of the end, not of the wait."""
    waits = np.zeros(len(arrivals)) if legs.waits is None else np.nan_to_num(legs.waits)
    after_wait = legs.times - arrivals - waits
    talks = np.zeros(len(arrivals)) if legs.durations is None else legs.durations
    is_event = (np.abs(after_wait) <= 1) | (np.abs(after_wait - talks) <= 1)
    later = (waits > 0) & (legs.times > arrivals)
    return waits + (arrivals if is_event[later].sum() > 0.8 * later.sum() else legs.times)


def merge_rows(log: Log, groups: Ints, distinct: Flags) -> tuple[Log, Flags, Log]:
    """One entry for each customer, at their first row and served if any says so; which rows those are; and the legs.

    `groups` numbers each row's customer, or is -1. `distinct` marks the rows that are no copy of another.
    The legs are an entry for each stretch of an agent's work.
    """
    left, rows = groups < 0, np.flatnonzero(groups >= 0)
    if not len(rows):
        return log, left, log
    rows = rows[np.lexsort((log.times[rows], groups[rows]))]
    legs, customers, every = log.take(rows), groups[rows], np.ones(len(rows), bool)
    left[rows[np.append(True, np.diff(customers) != 0)]] = True
    served = every if legs.abandoned is None else ~legs.abandoned
    abandoned = np.bincount(customers, served) == 0
    arrivals = _first(legs.times, every, customers, np.nan)
    answers = _answers(legs, arrivals[customers])
    merged: dict[str, NDArray] = {"abandoned": abandoned}
    is_repeated = False
    if legs.durations is not None:
        merged["durations"], is_repeated = _merged_durations(legs.durations, customers, distinct[rows])
    if legs.waits is not None:
        worked = served if legs.durations is None else np.isfinite(legs.durations)
        to_answer = _first(answers, worked & np.isfinite(legs.waits), customers, np.nan) - arrivals
        longest = _longest(np.where(served | abandoned[customers], legs.waits, np.nan), customers)
        merged["waits"] = np.where(np.isnan(to_answer), longest, to_answer)
    if legs.agents is not None:
        has_talk = every if legs.durations is None else np.isfinite(legs.durations)
        merged["agents"] = _first(legs.agents, (legs.agents >= 0) & has_talk, customers, -1)
    if legs.queues is not None:
        merged["queues"] = _first(legs.queues, legs.queues >= 0, customers, -1)
    calls, own = log.take(left), groups[left]
    for name, values in merged.items():
        if getattr(calls, name) is not None:
            getattr(calls, name)[own >= 0] = values[own[own >= 0]]
    if is_repeated or log.agents is None:
        return calls, left, calls
    starts = log.times.copy() if log.waits is None else log.times + np.nan_to_num(log.waits)
    starts[rows] = answers
    return calls, left, replace(log, times=starts, waits=None).take(distinct)
