"""How long a queue's customers have taken to serve so far, and how long the later ones are expected to take."""

import math
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.history import History
from peakstaff.model.week import DAY
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.tracking.error_model import ErrorModel
from peakstaff.planning.tracking.status import Deviation
from peakstaff.planning.tracking.updater import ForecastUpdater

USUAL_VARIANCES = np.full(4, 0.025) ** 2  # of the mean handle time over the plan's, by time scale: 5% in all
LEAST_SCV = 0.1


@dataclass(frozen=True, eq=False)
class HandleTimes:
    """The service times that are known, in each row of a demand that is laid on real dates."""

    demand: Demand
    served: Floats
    work: Floats  # in seconds

    @classmethod
    def so_far(cls, demand: Demand, history: History, now: float) -> "HandleTimes":
        dates, slot = demand.grid.period.dates, history.slot
        is_past = DAY * dates.astype(float)[:, None] + slot * (1 + np.arange(history.counts.shape[1])) <= now
        served, work = (
            demand.grid.intervals.integral(np.nan_to_num(history.on_dates(totals, dates)) * is_past / slot)
            for totals in history.service_totals(slot)
        )
        return cls(demand, served, work)

    @property
    def _scv(self) -> float:
        return max(self.demand.service.distribution.scv, LEAST_SCV)

    def _mean_in(self, rows: Flags) -> Deviation:
        served = float(self.served[rows].sum())
        planned = float(self.demand.service.means[rows] @ self.served[rows]) / served
        return Deviation(float(self.work[rows].sum()) / served, planned, planned * math.sqrt(self._scv / served))

    @property
    def mean(self) -> Deviation | None:
        """The latest day's mean if it differs from the plan's by more than chance, and else that of all days."""
        is_timed, days = self.served > 1e-6, self.demand.grid.intervals.day_types
        if not is_timed.any():
            return None
        latest_day = self._mean_in(days == days[is_timed].max())
        return latest_day if latest_day.is_beyond_chance else self._mean_in(is_timed)

    def slowdown(self) -> Floats:
        """Each row's handle time over the plan's. One that the planner gave stays, as it may hold more than the file.

        A change fades as one in the arrivals does, unless it has lasted for days.
        """
        mean, service, intervals = self.mean, self.demand.service, self.demand.grid.intervals
        if not mean or not service.is_fitted or not mean.is_beyond_chance:
            return np.ones(len(self.served))
        errors = ErrorModel(USUAL_VARIANCES, self._scv)
        return ForecastUpdater(intervals, self.work / service.means, self.served, errors).ratios(intervals.edges[1])
