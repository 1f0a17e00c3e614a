"""Which part of a plan's dates an export shows, and what came then. Times are local, in seconds since 1970.

An export may start or stop at any time, or lack a stretch. A silence that is too long for chance is a gap in the data,
and not a quiet spell.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Flags, Floats, Ints, divide
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, essential, warning
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.demand.demand import Actuals, Demand
from peakstaff.planning.tracking.error_model import HOURS, ErrorModel
from peakstaff.planning.tracking.updater import ForecastUpdater

BY_CHANCE = 4.0  # expected arrivals, times the dispersion, of which there may well be none at an end of the export
TOO_FEW = 2.0  # standard deviations, for a last interval to be still filling
MOST_STRAYS = 3  # arrivals that stand alone, over half a day from all others


def row_edges(demand: Demand) -> tuple[Floats, Floats]:
    """The start and the end of each row of a demand that is laid on real dates."""
    first, (starts, ends) = DAY * demand.grid.period.dates[0].astype(float), demand.grid.intervals.edges
    return first + starts, first + ends


def _moment(seconds: float) -> np.datetime64:
    return np.datetime64(int(seconds), "s")


class SlotCounts:
    """A history's slots on the dates of a demand, end to end, beside the arrivals that were expected in them."""

    def __init__(self, demand: Demand, history: History, errors: ErrorModel) -> None:
        self._demand, self._errors, self.slot = demand, errors, history.slot
        dates, rate = demand.grid.period.dates, demand.forecast.per_second
        self.counts, first = history.on_dates(history.counts, dates).ravel(), DAY * dates[0].astype(float)
        self.ends = first + self.slot * (1 + np.arange(len(self.counts)))
        self._times = first + DAY / rate.shape[1] * np.arange(rate.size + 1)
        self._totals = np.append(0, np.cumsum(rate)) * DAY / rate.shape[1]
        self.expected = self.expected_between(self.ends - self.slot, self.ends)

    def expected_between(self, start: float | Floats, end: float | Floats) -> Floats:
        return np.interp(end, self._times, self._totals) - np.interp(start, self._times, self._totals)

    def may_be_silent(self, start: float, end: float) -> bool:
        return bool(self.expected_between(start, end) < BY_CHANCE * self._errors.dispersion)

    def within(self, start: float, end: float) -> Flags:
        """The slots that have data and end after `start` and by `end`."""
        return np.isfinite(self.counts) & (start < self.ends) & (self.ends <= end)

    def with_actuals(self, is_known: Flags) -> Demand:
        """The demand with the arrivals of these slots. A row is known by the share of its arrivals expected in them."""
        intervals, days = self._demand.grid.intervals, len(self._demand.grid.day_names)
        actual, expected, everything = (
            intervals.integral(values.reshape(days, -1) / self.slot)
            for values in (np.where(is_known, self.counts, 0), self.expected * is_known, self.expected)
        )
        return replace(self._demand, actuals=Actuals(actual, divide(expected, everything)))

    def gaps(self, start: float, end: float) -> Iterator[tuple[int, int]]:
        """The first slot and the one after the last, of each stretch without arrivals that is too long for chance.

        Among n arrivals, the longest silence spans about log(n) expected ones. The expectation is scaled down if
        the slots outside such silences have run below the forecast.
        """
        is_inside = (start < self.ends) & (self.ends <= end)
        is_silent = is_inside & ~(self.counts > 0)
        runs = np.flatnonzero(np.diff(is_silent, prepend=False, append=False)).reshape(-1, 2)
        missed = np.diff(np.append(0, np.cumsum(self.expected))[runs]).ravel()
        actual = float(np.nansum(self.counts[is_inside]))
        longest = (math.log(actual + 10) + BY_CHANCE) * max(self._errors.dispersion, 1)
        level = (actual + longest) / (self.expected[is_inside].sum() - missed[missed > longest].sum() + longest)
        for first, stop in runs[missed * min(level, 1) > longest].tolist():
            expecting = first + np.flatnonzero(self.expected[first:stop] > 0)
            yield int(expecting[0]), int(expecting[-1]) + 1

    def shortfall(self, start: float, last: int) -> tuple[float, float]:
        """How many arrivals a slot lacks for the day that it belongs to, and the variance of that by chance."""
        end, errors = self.ends[last], self._errors
        updater = ForecastUpdater.of_arrivals(self.with_actuals(self.within(start, end - self.slot)), errors)
        row = max(int(row_edges(self._demand)[0].searchsorted(end)) - 1, 0)
        expected = float(self.expected[last] * updater.ratios(math.inf)[row])
        return expected - self.counts[last], errors.dispersion * expected + errors.variances[HOURS] * expected**2


def _is_filling(queues: Sequence[SlotCounts], start: float, last: int) -> bool:
    """Whether the last slot has too few arrivals, in the queues that have any there. Others may have ended earlier."""
    shortfalls = [queue.shortfall(start, last) for queue in queues if queue.counts[last] > 0]
    lacking, variance = np.sum(shortfalls, axis=0)
    return bool(lacking > TOO_FEW * math.sqrt(variance))


@dataclass(frozen=True)
class ExportSpan:
    """The time that an export of all queues covers, and the time from which advice is wanted."""

    start: float
    end: float
    now: float
    notices: tuple[Notice, ...]


def _no_arrivals(demand: Demand, history: History, now: float | None) -> InputError:
    planned = f"{demand.grid.day_names[0]} to {demand.grid.day_names[-1]}"
    if np.isin(history.dates, demand.grid.period.dates).any() and now is not None:
        return InputError(f"no arrivals on the plan's dates, {planned}, come before `now`: give a later time")
    return InputError(
        f"its arrivals are from {history.dates[0]} to {history.dates[-1]}, but the plan is for {planned}: "
        "export those dates, or check `date_order`"
    )


def _without_strays(counts: SlotCounts, busy: Ints) -> tuple[Ints, list[Notice]]:
    """Drop from the end of the slots with arrivals those few that follow a long and unlikely silence."""
    times, notices = counts.ends[busy], []
    is_far = np.diff(times) > DAY / 2
    for last in np.flatnonzero(is_far)[::-1].tolist():
        later = busy[last + 1 :]
        is_few = len(later) == 1 or counts.counts[later].sum() <= MOST_STRAYS
        if not is_few or counts.may_be_silent(times[last], times[last + 1] - counts.slot):
            break
        notices.append(warning("stray arrivals", time=_moment(times[last + 1] - counts.slot)))
        busy = busy[: last + 1]
    return busy, notices


def export_span(
    total: Demand, history: History, errors: ErrorModel, queues: Sequence[SlotCounts], now: float | None
) -> ExportSpan:
    """Find where the arrivals of all queues begin and end. Without `now`, advice starts where they end.

    `queues` has each queue's part of them, in the same slots, if the last slot may be still filling.
    """
    counts = SlotCounts(total, history, errors)
    busy = np.flatnonzero((counts.counts > 0) & (counts.ends <= (math.inf if now is None else now)))
    if not len(busy):
        raise _no_arrivals(total, history, now)
    busy, notices = _without_strays(counts, busy)
    if other_days := int(np.sum(~np.isin(history.dates, total.grid.period.dates))):
        notices.append(essential("other dates", days=other_days))

    start, end = float(counts.ends[busy[0]] - counts.slot), float(counts.ends[busy[-1]])
    start = start // DAY * DAY if counts.may_be_silent(start // DAY * DAY, start) else start
    if now is not None:
        now = now // counts.slot * counts.slot
        if not counts.may_be_silent(end, now):
            return ExportSpan(start, end, now, (*notices, warning("arrivals end early", end=_moment(end))))
    elif queues and len(busy) > 1 and _is_filling(queues, start, busy[-1]):
        now = end - counts.slot
        notices.append(essential("still filling", start=now % DAY))
    else:
        row_ends = row_edges(total)[1]
        row_end = float(row_ends[min(int(row_ends.searchsorted(end)), len(row_ends) - 1)])
        now = max(row_end, end) if counts.may_be_silent(end, row_end) and row_end - end < HOUR else end
    return ExportSpan(start, now, now, tuple(notices))


def arrivals_so_far(
    demand: Demand, history: History, errors: ErrorModel, span: ExportSpan
) -> tuple[Demand, list[Notice]]:
    """One queue's demand with its actual arrivals in the span, and a warning of any gaps, which stay unknown."""
    counts = SlotCounts(demand, history, errors)
    is_known, gaps = counts.within(span.start, span.end), list(counts.gaps(span.start, span.end))
    for first, stop in gaps:
        is_known[first:stop] = False
    times = [(_moment(counts.ends[first] - counts.slot), _moment(counts.ends[stop - 1])) for first, stop in gaps]
    return counts.with_actuals(is_known), [warning("gaps in arrivals", gaps=times)] if gaps else []
