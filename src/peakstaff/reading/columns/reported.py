"""What a file of counts says happened: service level, waits and abandoned calls, with the agents who were there."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from peakstaff.model.arrays import Floats, divide
from peakstaff.model.reported import Reported
from peakstaff.model.week import MINUTE
from peakstaff.reading.columns.report_headings import (
    kind_of,
    says_calls_in_time,
    says_mean_wait,
    says_share,
    time_limit,
)
from peakstaff.reading.columns.report_rows import Doubt, ReportRows, headed_as, optional_column
from peakstaff.reading.columns.staffed import read_agents
from peakstaff.reading.columns.volumes import measured
from peakstaff.reading.files.cells import matches, per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import NUMBER
from peakstaff.reading.values.durations import read_durations
from peakstaff.reading.values.numbers import read_numbers, rough_numbers, to_floats
from peakstaff.reading.vocabulary import Quantity, says_average, says_total

_NEARLY_ALL = 0.95  # of the rows; calls that straddle two intervals upset the rest
_SHORTEST_MEAN, _LONGEST_MEAN = 2, 30 * MINUTE  # a likely mean wait, where a heading does not say if it is a total


def _nearly_all(values: Floats, most: Floats | float) -> bool:
    return bool(np.sum(values > most) <= (1 - _NEARLY_ALL) * np.isfinite(values).sum())


def _is_marked_share(table: Table, name: str) -> bool:
    return says_share(name) or table.holds(name, "%")


def _could_count(table: Table, rows: ReportRows, name: str) -> bool:
    values = rough_numbers(table, name)
    is_whole = table.holds(name, NUMBER) and not np.nansum(values % 1)
    return is_whole and not _is_marked_share(table, name) and _nearly_all(values, rows.counts + 2)


def _shares(table: Table, name: str) -> tuple[Floats, bool]:
    """From `0.8`, `80` or `80%`. Also whether they were taken to be written like the first."""
    column = table.column(name)
    values = per_distinct(column, lambda cells: to_floats(pc.replace_substring(pc.utf8_trim(cells, "% "), ",", ".")))
    table.reject(~(values >= 0) & ~table.blank(name), name, "is not a share: write it as 0.8, 80 or 80%")
    marked = matches(column, "%")
    are_fractions = bool((values[~marked] > 0).any()) and _nearly_all(values[~marked & (values > 0)], 1)
    shares = np.where(values < 0, np.nan, values) / np.where(marked | (not are_fractions), 100, 1)
    if not _nearly_all(shares, 1):
        raise Doubt("is neither a share nor a number of the interval's calls")
    return np.minimum(shares, 1), are_fractions


def _counts_calls_in_time(table: Table, rows: ReportRows, name: str) -> bool:
    if not _could_count(table, rows, name):
        return False
    could_be_percent = np.nanmax(rough_numbers(table, name)) <= 100
    if could_be_percent and not says_calls_in_time(name) and kind_of(name) == "service level":
        return False
    if could_be_percent and np.nanquantile(rows.counts, 0.75) > 150:
        if says_calls_in_time(name) and table.options.columns.service_level is None:
            raise Doubt("could be a percentage or a number of calls")
        return says_calls_in_time(name)
    return True


def _service_level(table: Table, rows: ReportRows) -> Floats | None:
    def read(name: str) -> Floats:
        if _counts_calls_in_time(table, rows, name):
            table.note("service_level_from_count", column=name)
            return np.minimum(rows.means(divide(read_numbers(table, name, whole=True), rows.counts), rows.counts), 1)
        shares = _shares(table, name)[0]
        by_queue = pd.Series(shares)[rows.counts > 0].groupby(rows.labels[rows.counts > 0])
        if by_queue.nunique().max() <= 1 < by_queue.count().max() and not np.all(by_queue.min().dropna() == 1):
            raise Doubt("never changes, so it seems to be a target or a time limit")
        return rows.means(shares, rows.counts)

    headed = headed_as(table, "service level")
    shares = [name for name in headed if _is_marked_share(table, name) or not says_calls_in_time(name)]
    return optional_column(table, "service_level", shares or headed, read)


def _answer_within(table: Table) -> float | None:
    """From the service level's heading, or a column that gives the same limit throughout."""
    name = table.role("service_level")
    if name is None:
        return None
    stated = {cell for other in headed_as(table, "time limit") for cell in table.samples[other]}
    return time_limit(name) or (float(min(stated)) if len(stated) == 1 and min(stated).isdecimal() else None)


def _fills_the_gap(table: Table, rows: ReportRows, name: str) -> bool:
    """`Missed` may count the rings that an agent let pass. It stands for abandoned only if it is all the rest."""
    gap = np.nansum(rows.counts - rows.served)
    return bool(gap and abs(np.nansum(rough_numbers(table, name)) - gap) <= 0.1 * gap)


def _with_omitted_zeros(rows: ReportRows, abandoned: Floats) -> Floats:
    """A report that writes a 1 but never a 0 leaves those empty. A day without any figure is unknown."""
    if not 0 < np.nanmin(abandoned, initial=np.inf) < 1.5:
        return abandoned
    days = rows.cells // rows.shape[1]
    return np.where(np.isin(days, days[np.isfinite(abandoned)]), np.nan_to_num(abandoned), np.nan)


def read_abandoned(table: Table, rows: ReportRows) -> Floats | None:
    """How many gave up, in each row."""

    def read(name: str) -> Floats:
        if all(measured(table, counted) is Quantity.HANDLED for counted in table.account.columns["count"]):
            raise Doubt("is not among the arrivals, as `columns.count` has only those who were answered")
        if _could_count(table, rows, name):
            abandoned = read_numbers(table, name, whole=True)
        elif _is_marked_share(table, name) or np.nansum(rough_numbers(table, name) % 1):
            shares, are_fractions = _shares(table, name)
            abandoned = shares * rows.counts
            if are_fractions and np.nanmin(abandoned[abandoned > 0], initial=np.inf) >= 70:  # a call, even as percent
                raise Doubt("could hold fractions or percentages, so write it with its % sign")
        else:
            read_numbers(table, name, whole=True)  # to name a cell that is no number
            raise Doubt("is often more than the arrivals")
        return _with_omitted_zeros(rows, abandoned)

    headed = headed_as(table, "abandoned")
    counted = [name for name in headed if not _is_marked_share(table, name)]
    others = [name for name in headed_as(table, "unanswered") if _fills_the_gap(table, rows, name)]
    summed = [name for name, quantity in table.quantities.items() if quantity is Quantity.ABANDONED]
    return optional_column(table, "abandoned", counted or summed or headed or others, read)


def _seconds(table: Table, name: str) -> Floats:
    """Waits are often in seconds beside handle times in minutes, so only seconds carry over from those."""
    handle = table.role("duration")
    seconds = read_durations(table, name, "s" if handle and table.units[handle] == "s" else None)
    is_bare = not table.units[name] and table.holds(name, NUMBER)
    if is_bare and table.options.duration_unit in ("min", "h") and not np.nansum(rough_numbers(table, name) % 1):
        raise Doubt("may be in seconds, despite `duration_unit`, so put the unit in its heading")
    if not np.nansum(seconds):
        raise Doubt("has no waits")
    return seconds


def _is_total(table: Table, name: str, seconds: Floats, callers: Floats, is_named: bool) -> bool:
    """Mean waits also grow with the calls, so the test that tells a total handle time would mislead."""
    if says_total(name) or says_mean_wait(name):
        return says_total(name) and not says_average(name)
    if table.options.durations:
        return table.options.durations == "total"
    known = np.isfinite(seconds) & (callers > 0)
    if seconds[known].sum() < _SHORTEST_MEAN * callers[known].sum():
        return False
    handle = table.role("duration")
    if handle and not (says_total(handle) or says_average(handle)):
        return any(notice.kind == "duration_is_total" for notice in table.account.findings)
    if is_named and np.median(seconds[known]) < _LONGEST_MEAN:
        return False
    raise Doubt("could be an average or a total, so say which in its heading")


def _mean_waits(table: Table, rows: ReportRows, name: str, seconds: Floats, callers: Floats, role: str) -> Floats:
    if _is_total(table, name, seconds, callers, getattr(table.options.columns, role) is not None):
        table.note("wait_is_total", column=name)
        seconds = divide(seconds, callers)
    return rows.means(seconds, callers)


def _is_of_answered(table: Table, name: str, seconds: Floats, answered: Floats, counts: Floats) -> bool:
    """Intervals in which everybody gave up show whose waits they are, where the heading does not."""
    if table.options.waits_of:
        return table.options.waits_of == "answered"
    if kind_of(name) == "answer speed":
        return True
    telling = seconds[(answered == 0) & (counts > 0)]
    is_of_answered = bool(np.mean(telling > 0) < 0.5) if len(telling) >= 3 else kind_of(name) != "wait"
    if is_of_answered:
        table.note("waits_of_answered", column=name)
    else:
        table.note("waits_of_all", column=name)
    return is_of_answered


def _averages_first(names: list[str]) -> list[str]:
    return [name for name in names if says_mean_wait(name) and not says_total(name)] or names


def _waits(table: Table, rows: ReportRows) -> tuple[Floats, bool] | None:
    def read(name: str) -> tuple[Floats, bool]:
        seconds = _seconds(table, name)
        is_of_answered = _is_of_answered(table, name, seconds, rows.served, rows.counts)
        callers = rows.served if is_of_answered else rows.counts
        return _mean_waits(table, rows, name, seconds, callers, "wait"), is_of_answered

    headed = headed_as(table, "answer speed") or headed_as(table, "wait")
    return optional_column(table, "wait", _averages_first(headed), read)


def _time_to_abandon(table: Table, rows: ReportRows, abandoned: Floats) -> Floats | None:
    def read(name: str) -> Floats:
        return _mean_waits(table, rows, name, _seconds(table, name), abandoned, "time_to_abandon")

    return optional_column(table, "time_to_abandon", _averages_first(headed_as(table, "time to abandon")), read)


def read_reported(table: Table, rows: ReportRows) -> Reported | None:
    """None if the file says none of it. Call it last, so that it changes nothing of how the rest is read."""
    service_level, abandoned = _service_level(table, rows), read_abandoned(table, rows)
    wait, is_of_answered = _waits(table, rows) or (None, True)
    time_to_abandon = None
    if abandoned is not None and wait is not None and is_of_answered:
        time_to_abandon = _time_to_abandon(table, rows, abandoned)
    agents = read_agents(table, rows)
    if all(part is None for part in (service_level, wait, abandoned, agents)):
        return None
    gave_up = None if abandoned is None else rows.sums(np.where(rows.counts == 0, np.nan_to_num(abandoned), abandoned))
    return Reported(service_level, wait, gave_up, agents, is_of_answered, _answer_within(table), time_to_abandon)
