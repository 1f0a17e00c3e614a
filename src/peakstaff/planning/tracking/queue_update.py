"""One queue of a plan that is under way: how it has run against its forecast, and that forecast brought up to date."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.history import History
from peakstaff.model.week import DAY
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.grid import IntervalGrid
from peakstaff.planning.tracking.error_model import HOURS, LIFETIMES, ErrorModel
from peakstaff.planning.tracking.so_far import row_edges
from peakstaff.planning.tracking.status import Deviation
from peakstaff.planning.tracking.updater import ForecastUpdater

HANDLE_TIME_DRIFT = 0.05  # the usual change in the mean, before any is seen
LARGEST_RATIO = 10.0  # of a past row's arrivals to its forecast


def next_open_day(grid: IntervalGrid, is_coming: Flags) -> Flags:
    """The rows of the rest of today, or else of the next day that is staffed."""
    days, is_open = grid.intervals.day_types, is_coming & grid.is_staffed
    return is_open & (days == days[is_open].min(initial=days.max(initial=0)))


def dated_rows(grid: IntervalGrid) -> pd.DataFrame:
    return pd.DataFrame({"date": grid.row_day_names, "start": grid.intervals.starts, "end": grid.intervals.ends})


class QueueUpdate:
    """`demand` is laid on the worked dates, and has the actual arrivals until `now`."""

    def __init__(self, demand: Demand, history: History, errors: ErrorModel, now: float) -> None:
        self.demand, self._errors, self.updater = demand, errors, ForecastUpdater(demand, errors)
        self.is_coming, self.is_seen = row_edges(demand)[1] > now, demand.actuals.known_share > 0
        past = np.where(self.is_seen, demand.actuals.arrivals / np.maximum(demand.arrivals_where_known, 1e-9), 1.0)
        self.ratios = np.where(self.is_coming, self.updater.ratios(math.inf), np.minimum(past, LARGEST_RATIO))
        self.handle_time = self._handle_time(history, now)

    def arrivals_in(self, rows: Flags) -> Deviation:
        """The arrivals of some rows against their forecast. Chance includes the bursts that every day has."""
        demand, errors = self.demand, self._errors
        expected = float(demand.arrivals_where_known[rows].sum())
        seconds = (demand.grid.intervals.lengths * demand.actuals.known_share)[rows].sum()
        bursts = errors.variances[HOURS] * expected**2 * min(2 * LIFETIMES[HOURS] / max(seconds, 1), 1)
        by_chance = math.sqrt(errors.dispersion * expected + bursts + 1e-9)
        return Deviation(float(demand.actuals.arrivals[rows].sum()), max(expected, 1e-9), by_chance)

    def _handle_time(self, history: History, now: float) -> Deviation | None:
        demand, service = self.demand, self.demand.service
        ends = DAY * history.dates.astype(float)[:, None] + history.slot * (1 + np.arange(history.counts.shape[1]))
        is_past = np.isin(history.dates, demand.grid.period.dates)[:, None] & (ends <= now)
        served, work = (float(totals[is_past].sum()) for totals in history.service_totals(history.slot))
        if not served or not demand.actuals.arrivals.any():
            return None
        planned = float(np.average(service.means, weights=demand.actuals.arrivals))
        return Deviation(work / served, planned, planned * math.sqrt(max(service.distribution.scv, 0.1) / served))

    @property
    def slowdown(self) -> float:
        """The handle time to expect, over the plan's. One that the planner gave stays, as it may hold more."""
        seen = self.handle_time
        if not seen or not self.demand.service.is_fitted or not seen.is_beyond_chance:
            return 1.0
        belief = HANDLE_TIME_DRIFT**2 / (HANDLE_TIME_DRIFT**2 + (seen.by_chance / seen.planned) ** 2)
        return 1 + belief * (seen.ratio - 1)

    @property
    def work_ratios(self) -> Floats:
        """Each row's work over what was planned for: as it came in the past, and as it is now expected later."""
        return self.ratios * self.slowdown

    @property
    def updated_demand(self) -> Demand:
        demand, rate = self.demand, self.demand.forecast.per_second
        middles = DAY / rate.shape[1] * (np.arange(rate.size) + 0.5)
        rows = np.maximum(demand.grid.intervals.edges[0].searchsorted(middles, "right") - 1, 0)
        return replace(
            demand,
            forecast=replace(demand.forecast, per_second=rate * np.append(self.ratios, 1)[rows].reshape(rate.shape)),
            service=replace(demand.service, means=demand.service.means * self.slowdown),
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
