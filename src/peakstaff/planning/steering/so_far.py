"""A plan's dates, with the arrivals that have come on them. Times are on the local clock, in seconds since 1970."""

import math
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.day import Day
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, essential, warning
from peakstaff.model.week import DAY, weekdays_of
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts, Intervals, Period
from peakstaff.planning.replaying.segments import laid_out
from peakstaff.planning.steering.updater import Updater
from peakstaff.planning.steering.wandering import HOURS, Wandering

BY_CHANCE = 4.0  # expected arrivals, times the dispersion, of which there may well be none
TOO_FEW = 2.0  # standard deviations, for a last interval to be still filling


def on_dates(forecasts: Forecasts, history: History, volume: float) -> tuple[ExpectedDemand, Ints]:
    """The final forecast with a day type for each date, and the row of it that each row stands for.

    A plan without dates is laid on those of the arrivals, to the end of their last week.
    """
    final, first = forecasts.final, Day.named(forecasts.planned_names[0]).date
    if first:
        kinds, dates = forecasts.planned_days, np.array(forecasts.planned_names, "datetime64[D]")
        kinds = np.arange(kinds[0], kinds[-1] + 1)
        dates = np.arange(dates[0], dates[-1] + 1)
    else:
        dates = np.arange(history.dates[0], history.dates[-1] + 7 - history.weekdays[-1])
        kinds = weekdays_of(dates) % len(final.day_names)
    every, numbers = np.ones(len(dates), bool), np.arange(len(dates))
    days, rows = laid_out(final.intervals, Period(dates, kinds, every, numbers))
    by_row = {name: getattr(final, name)[rows] for name in ("z", "mean_service", "arrival_scv", "came", "known")}
    by_slot = {
        name: grid[kinds] for name in ("service_by_slot", "scv_by_slot") if (grid := getattr(final, name)) is not None
    }
    demand = replace(
        final,
        day_names=tuple(dates.astype(str).tolist()),
        intervals=Intervals(days, final.intervals.starts[rows], final.intervals.ends[rows]),
        per_second=volume * final.per_second[kinds],
        load=volume * final.load[rows],
        period=Period(dates, numbers, every, 0 * numbers),
        average=None,
        staffed=None if final.staffed is None else final.staffed[rows],
        **by_row | by_slot,
    )
    return demand, rows


@dataclass(frozen=True, eq=False)
class SoFar:
    demand: ExpectedDemand  # with what `came`, and where that is `known`
    now: float
    notices: list[Notice]
    span: tuple[float, float] = (0.0, 0.0)  # for which the arrivals are known

    @property
    def edges(self) -> tuple[Floats, Floats]:
        intervals, first = self.demand.intervals, DAY * self.demand.period.dates[0].astype(float)
        return first + DAY * intervals.kinds + intervals.starts, first + DAY * intervals.kinds + intervals.ends


class _Counts:
    """The history's slots on the plan's dates, end to end."""

    def __init__(self, demand: ExpectedDemand, history: History) -> None:
        dates, self._demand, self.slot = demand.period.dates, demand, history.slot
        grid = np.full((len(dates), history.counts.shape[1]), np.nan)
        grid[np.isin(dates, history.dates)] = history.counts[np.isin(history.dates, dates)]
        self.counts, self.first = grid.ravel(), DAY * dates[0].astype(float)
        self.ends = self.first + self.slot * (1 + np.arange(grid.size))
        self._times = self.first + DAY / demand.per_second.shape[1] * np.arange(demand.per_second.size + 1)
        self._totals = np.append(0, np.cumsum(demand.per_second)) * (self._times[1] - self._times[0])

    def expected(self, start: float | Floats, end: float | Floats) -> Floats:
        return np.interp(end, self._times, self._totals) - np.interp(start, self._times, self._totals)

    def between(self, start: float, end: float) -> ExpectedDemand:
        """A row is known in proportion to the arrivals that were expected in its known slots."""
        demand, is_known = self._demand, np.isfinite(self.counts) & (start < self.ends) & (self.ends <= end)
        came, expected, everything = (
            demand.intervals.integral(each.reshape(len(demand.day_names), -1) / self.slot)
            for each in (
                np.where(is_known, self.counts, 0),
                self.expected(self.ends - self.slot, self.ends) * is_known,
                self.expected(self.ends - self.slot, self.ends),
            )
        )
        return replace(
            demand, came=came, known=np.divide(expected, everything, out=np.zeros_like(came), where=everything > 0)
        )


def like(whole: SoFar, demand: ExpectedDemand, history: History) -> SoFar:
    """For one of the queues in the `whole`, which alone may well be silent for a time."""
    return replace(whole, demand=_Counts(demand, history).between(*whole.span), notices=[])


def _is_filling(counts: _Counts, start: float, last: int, wandering: Wandering) -> bool:
    """Whether the last slot has too few for the day that it belongs to."""
    end = counts.ends[last]
    updater = Updater(counts.between(start, end - counts.slot), wandering)
    row = max(int(updater.starts.searchsorted(end - counts.first)) - 1, 0)
    expected = float(counts.expected(end - counts.slot, end) * updater.ratios(math.inf)[row])
    deviation = math.sqrt(wandering.dispersion * expected + wandering.variances[HOURS] * expected**2)
    return bool(counts.counts[last] < expected - TOO_FEW * deviation)


def _no_arrivals(demand: ExpectedDemand, history: History, now: float | None) -> InputError:
    planned = f"{demand.day_names[0]} to {demand.day_names[-1]}"
    if np.isin(history.dates, demand.period.dates).any() and now is not None:
        return InputError(f"no arrivals on the plan's dates, {planned}, come before `now`: give a later time")
    return InputError(
        f"its arrivals are from {history.dates[0]} to {history.dates[-1]}, but the plan is for {planned}: "
        "export those dates, or check `date_order`"
    )


def so_far(demand: ExpectedDemand, history: History, wandering: Wandering, now: float | None) -> SoFar:
    """An export may start or stop at any time. A silence at either end that is too long for chance is no data."""
    counts, notices = _Counts(demand, history), []
    busy = np.flatnonzero((counts.counts > 0) & (counts.ends <= (math.inf if now is None else now)))
    if not len(busy):
        raise _no_arrivals(demand, history, now)
    if others := int(np.sum(~np.isin(history.dates, demand.period.dates))):
        notices.append(essential("other dates", days=others))

    def is_silence(start: float, end: float) -> bool:
        return bool(counts.expected(start, end) < BY_CHANCE * wandering.dispersion)

    start, end = float(counts.ends[busy[0]] - counts.slot), float(counts.ends[busy[-1]])
    start = start // DAY * DAY if is_silence(start // DAY * DAY, start) else start
    if now is not None:
        now = now // counts.slot * counts.slot
        if not is_silence(end, now):
            notices.append(warning("arrivals end early", end=np.datetime64(int(end), "s")))
            return SoFar(counts.between(start, end), now, notices, (start, end))
    elif history.log is None and len(busy) > 1 and _is_filling(counts, start, busy[-1], wandering):
        now = end - counts.slot
        notices.append(essential("still filling", start=now % DAY))
    else:
        ends = SoFar(demand, end, []).edges[1]
        row_end = float(ends[min(int(ends.searchsorted(end)), len(ends) - 1)])
        now = max(row_end, end) if is_silence(end, row_end) and row_end - end < DAY / 24 else end
    return SoFar(counts.between(start, now), now, notices, (start, now))
