"""Which columns make up the time that a server spends on a customer, and whether they are averages or totals."""

import math
import re

import numpy as np

from peakstaff.model.arrays import Floats, divide
from peakstaff.model.week import HOUR, span
from peakstaff.reading.columns.roles import ask_which, by_name, given_columns
from peakstaff.reading.columns.time_columns import spare_times
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import WORDS
from peakstaff.reading.questions import either
from peakstaff.reading.values.durations import read_durations
from peakstaff.reading.vocabulary import (
    SECONDS_IN,
    SERVICE_TIMES,
    Quantity,
    quantity_of,
    rank,
    says_average,
    says_forecast,
    says_total,
    squash,
)

FEWEST_INTERVALS = 8  # to tell a total from an average by the values
_HELD = "(calls|contacts)?(held|holds?)(calls|count)?"


def service_columns(table: Table, quantity: Quantity, *, forecast: bool = False) -> list[str]:
    """The spare columns with this kind of time. Averages go before totals of the same."""
    stamps = spare_times(table)
    timed = [name for name in table.spare(r"\d") if name not in stamps and not table.holds(name, WORDS)]
    names = [name for name in timed if quantity_of(name) is quantity]
    names = [name for name in names if rank(name, "answer") is None and rank(name, "end") is None]
    wanted = [name for name in names if says_forecast(name) == forecast] or names
    return [name for name in wanted if says_average(name)] or by_name(table, "duration", wanted) or wanted


def _one(table: Table, candidates: list[str], others: list[str]) -> list[str]:
    """One of several columns of a kind, with the `others` that are added to it."""
    if len(candidates) > 1:
        choices = [[name, *others] if others else name for name in candidates]
        ask_which(table, "duration", candidates, [*choices, "none"])
    return [candidates[0], *others]


def _total(table: Table, name: str, main: str) -> float:
    known = len(table.account.findings)
    with table.dispensable("times_left_out", column=name):
        try:
            return float(np.nansum(read_part(table, name, main)))
        finally:  # the column is only weighed, so how it was read needs no note
            del table.account.findings[known:]
    return math.nan


def _check_handle_time(table: Table, handle: str, parts: list[str]) -> None:
    """A handle time should hold talk, hold and wrap-up. Those that it is too short to hold stay unexplained."""
    has_talk = any(quantity_of(name) is Quantity.TALK for name in parts)
    is_whole = rank(handle, "duration") is not None and re.search("(?i)handl|aht", handle)
    if not (has_talk or is_whole):
        return
    kind = says_total(handle), says_average(handle)
    alike = [name for name in parts if (says_total(name), says_average(name)) == kind]
    if not sum(_total(table, name, handle) for name in alike) > 1.02 * _total(table, handle, handle):
        table.explained.update(parts)


def find_durations(table: Table, *, forecast: bool = False) -> list[str]:
    """The columns whose sum is the service time: a handle time, or else talk, hold and wrap-up."""
    found = {quantity: service_columns(table, quantity, forecast=forecast) for quantity in SERVICE_TIMES}
    given = given_columns(table, "duration")
    if given == []:
        table.explained.update(name for name in table.names if quantity_of(name) in SERVICE_TIMES)
    if given is not None:
        return given
    talk, hold, wrap = (found[quantity] for quantity in (Quantity.TALK, Quantity.HOLD, Quantity.WRAP))
    if found[Quantity.HANDLE]:
        names = _one(table, found[Quantity.HANDLE], [])
        if talk or hold or wrap:
            _check_handle_time(table, names[0], [*talk[:1], *hold[:1], *wrap[:1]])
    elif talk:
        names = _one(table, talk, [*hold[:1], *wrap[:1]])
    elif found[Quantity.LENGTH]:
        names = _one(table, found[Quantity.LENGTH], wrap[:1])  # the length of a call already has its time on hold
    else:
        return []
    used = {quantity_of(name) for name in names}
    twins = [name for name in table.spare() if quantity_of(name) in used]
    if not says_average(names[0]):
        twins = [name for name in twins if says_total(name) or says_forecast(name)]
    else:
        twins = [name for name in twins if not says_average(name) or says_forecast(name)]
    table.explained.update(twins)
    return names


def read_part(table: Table, name: str, main: str) -> Floats:
    """Plain numbers without a unit have that of the main column."""
    unit = table.units[main]
    return read_durations(table, name, unit if unit in SECONDS_IN else None)


def add_parts(parts: list[Floats]) -> Floats:
    """NaN where the first, the main part, is. An empty later part counts as 0."""
    return sum((np.nan_to_num(part) for part in parts[1:]), parts[0])


def _slope(counts: Floats, seconds: Floats) -> tuple[float, float]:
    """Of the times against the counts, in logarithms, with its standard error: 1 for totals, 0 for averages."""
    both = (counts > 0) & (seconds > 0)
    if both.sum() < FEWEST_INTERVALS or np.ptp(counts[both]) == 0:
        return 0.0, math.inf
    x, y = (values - values.mean() for values in (np.log(counts[both]), np.log(seconds[both])))
    slope = float(x @ y / (x @ x))
    return slope, math.sqrt(np.sum((y - slope * x) ** 2) / (len(x) - 2) / (x @ x))


def _grows_with(slope: float, error: float) -> bool | None:
    """Whether the times are in proportion to the counts, as totals are. None if the values cannot tell."""
    if slope > 0.6 and slope > 4 * error:
        return True
    return False if slope < 0.6 and 1 - slope > 4 * error else None


def _is_total(table: Table, name: str, seconds: Floats, served: Floats) -> bool:
    if table.options.durations:
        return table.options.durations == "total"
    slope, error = _slope(served, seconds)
    by_values = _grows_with(slope, error)
    by_heading = False if says_average(name) else True if says_total(name) else None
    if by_values is None and by_heading is None and np.nanmedian(np.append(seconds[seconds > 0], 0)) > HOUR / 2:
        doubt = f"is typically {span(float(np.median(seconds[seconds > 0])))}"
    elif by_values is None and by_heading is None and slope > max(0.8, 2 * error):
        doubt = "seems to grow with the count"
    elif None not in (by_values, by_heading) and by_values != by_heading:
        doubt = "grows with the count" if by_values else "does not grow with the count"
    else:
        return bool(by_values or by_heading)
    answers = either("durations", "total", "average")
    text = f"'{name}' {doubt}. Is it the total for an interval, or the average of one customer? Set `durations`"
    table.ask(text, answers[::-1] if by_values is False else answers)
    return by_values is not False


def _check_hold(table: Table, names: list[str]) -> None:
    """A system that counts the calls put on hold often averages the time over those alone."""
    holds = [name for name in names if quantity_of(name) is Quantity.HOLD and says_average(name)]
    held = [name for name in table.spare(r"^\d+$") if re.fullmatch(_HELD, squash(name))]
    if holds and held:
        table.explained.add(held[0])
        table.warn("hold_over_all_served", column=holds[0], held=held[0])


def read_handle_times(table: Table, served: Floats, *, forecast: bool = False) -> Floats | None:
    """The mean service time in each row of counts, or None if the file gives none."""
    with table.dispensable("handle_times_left_out", not table.options.needs_durations) as trouble:
        names = find_durations(table, forecast=forecast)
        if not names:
            return None
        table.use("duration", *names)
        _check_hold(table, names)
        parts = [read_part(table, name, names[0]) for name in names]
        totals = [_is_total(table, names[0], parts[0], served)]
        for name, part in zip(names[1:], parts[1:], strict=True):  # a minor part is too noisy to contradict the main
            labelled = not table.options.durations and (says_total(name) or says_average(name))
            grows = not table.options.durations and _grows_with(*_slope(served, part)) is True
            totals.append(not says_average(name) if labelled else totals[0] or (grows and says_average(names[0])))
        for place in np.flatnonzero(totals):
            table.note("duration_is_total", column=names[place])
            parts[place] = np.where(served > 0, divide(parts[place], served), 0.0)
    return None if trouble else add_parts(parts)
