"""One queue of a plan that is under way: how it has run against its forecast, and that forecast brought up to date."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Flags, Floats, divide
from peakstaff.model.history import History
from peakstaff.model.week import DAY
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.grid import IntervalGrid, Intervals
from peakstaff.planning.tracking.error_model import HOURS, LIFETIMES, ErrorModel
from peakstaff.planning.tracking.handle_times import HandleTimes
from peakstaff.planning.tracking.so_far import row_edges
from peakstaff.planning.tracking.status import Deviation
from peakstaff.planning.tracking.updater import ForecastUpdater

LARGEST_RATIO = 10.0  # of a past row's arrivals to its forecast


def next_open_day(grid: IntervalGrid, is_coming: Flags) -> Flags:
    """The rows of the rest of today, or else of the next day that is staffed."""
    days, is_open = grid.intervals.day_types, is_coming & grid.is_staffed
    return is_open & (days == days[is_open].min(initial=days.max(initial=0)))


def dated_rows(grid: IntervalGrid) -> pd.DataFrame:
    return pd.DataFrame({"date": grid.row_day_names, "start": grid.intervals.starts, "end": grid.intervals.ends})


def _lagged(intervals: Intervals, amounts: Floats, lags: Floats) -> Floats:
    """Each row's mean of a level that follows the rate of these amounts with an exponential lag."""
    level, until, means = 0.0, 0.0, []
    for start, end, amount, lag in zip(*intervals.edges, amounts, np.maximum(lags, 1), strict=True):
        rate, left = amount / (end - start), math.exp((start - end) / lag)
        excess = level * math.exp((until - start) / lag) - rate
        means.append(rate + excess * (1 - left) * lag / (end - start))
        level, until = rate + excess * left, end
    return np.array(means)


class QueueUpdate:
    """`demand` is laid on the worked dates, and has the actual arrivals until `now`."""

    def __init__(self, demand: Demand, history: History, errors: ErrorModel, now: float) -> None:
        self.demand, self._errors, self.updater = demand, errors, ForecastUpdater.of_arrivals(demand, errors)
        self.is_coming, self.is_seen = row_edges(demand)[1] > now, demand.actuals.known_share > 0
        past = np.where(self.is_seen, demand.actuals.arrivals / np.maximum(demand.arrivals_where_known, 1e-9), 1.0)
        self.ratios = np.where(self.is_coming, self.updater.ratios(math.inf), np.minimum(past, LARGEST_RATIO))
        self.handle_times = HandleTimes.so_far(demand, history, now)
        self.slowdown = self.handle_times.slowdown()

    def arrivals_in(self, rows: Flags) -> Deviation:
        """The arrivals of some rows against their forecast. Chance includes the bursts that every day has."""
        demand, errors = self.demand, self._errors
        expected = float(demand.arrivals_where_known[rows].sum())
        seconds = (demand.grid.intervals.lengths * demand.actuals.known_share)[rows].sum()
        bursts = errors.variances[HOURS] * expected**2 * min(2 * LIFETIMES[HOURS] / max(seconds, 1), 1)
        by_chance = math.sqrt(errors.dispersion * expected + bursts + 1e-9)
        return Deviation(float(demand.actuals.arrivals[rows].sum()), max(expected, 1e-9), by_chance)

    @property
    def load_ratios(self) -> Floats:
        """Each row's offered load over what was planned for: as it was in the past, and as it is now expected later.

        Load follows the arrivals with a lag of the mean residual service time: minutes for calls, hours for patients.
        """
        demand, ratios = self.demand, self.ratios * self.slowdown
        if demand.channel.is_deferred:
            return ratios
        lags = demand.service.means * (1 + demand.service.distribution.scv) / 2
        planned, updated = (_lagged(demand.grid.intervals, demand.work * each, lags) for each in (1, ratios))
        return np.where(planned > 0, divide(updated, planned), ratios)

    @property
    def updated_demand(self) -> Demand:
        demand, rate, service = self.demand, self.demand.forecast.per_second, self.demand.service
        middles = DAY / rate.shape[1] * (np.arange(rate.size) + 0.5)
        rows = np.maximum(demand.grid.intervals.edges[0].searchsorted(middles, "right") - 1, 0)
        ratios, slowdown = (np.append(each, 1)[rows].reshape(rate.shape) for each in (self.ratios, self.slowdown))
        by_slot = None if service.means_by_slot is None else service.means_by_slot * slowdown
        return replace(
            demand,
            forecast=replace(demand.forecast, per_second=rate * ratios),
            service=replace(service, means=service.means * self.slowdown, means_by_slot=by_slot),
        )

    @property
    def rows(self) -> pd.DataFrame:
        """Every row's first forecast, with the arrivals of past rows and the updated forecast of later ones."""
        demand, actuals = self.demand, self.demand.actuals
        updated = actuals.arrivals + demand.arrivals * (1 - actuals.known_share) * self.ratios
        return dated_rows(demand.grid).assign(
            forecast=demand.arrivals,
            arrivals=np.where(self.is_seen & ~self.is_coming, actuals.arrivals, np.nan),
            updated=np.where(self.is_coming, updated, np.nan),
        )
