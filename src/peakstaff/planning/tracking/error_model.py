"""A model of a forecast's error, as the sum of parts that last for weeks, for days, until midnight and for hours.

It sets the weights with which the forecast is updated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY, HOUR, ONE_DAY
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.surges import without_surges

WEEKS, DAYS, TODAY, HOURS = range(4)
LIFETIMES = np.array([50 * DAY, 3.5 * DAY, np.inf, 2 * HOUR])  # today's part lasts until midnight
USUAL_VARIANCES = np.array([0.025, 0.025, 0.03, 0.04]) ** 2
USUAL_DAYS = np.array([56, 28, 14, 7, 3])  # for which they count, and then the usual dispersion
MEMORY, LONGEST_RUN = 365, 28  # days


@dataclass(frozen=True, eq=False)
class ErrorModel:
    variances: Floats  # of arrivals over the forecast, by time scale
    dispersion: float  # the variance over the mean of a count, were the rate known


def persistence(seconds: Floats, same_day: np.ndarray) -> Floats:
    """The share of each part of the error that is left after so many seconds. The parts are the last axis."""
    left = np.exp(-np.abs(seconds)[..., None] / LIFETIMES)
    left[..., TODAY] = same_day
    return left


def _normal_equations(hours: np.ndarray, actual: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """The weighted normal equations that regress the product of any two hours' errors on each part's persistence."""
    errors, weights = actual / expected - 1, 1 / (USUAL_VARIANCES.sum() + 1 / expected)
    parts = persistence(HOUR * (hours - hours[:, None]), hours // 24 == hours[:, None] // 24)
    design = np.column_stack([parts.reshape(-1, len(LIFETIMES)), np.diag(1 / expected).ravel()])
    weighted = design.T * np.outer(weights, weights).ravel()
    return weighted @ design, weighted @ np.outer(errors, errors).ravel()


class ErrorModelFitter:
    """Fits the error model of any forecast of a queue, from the rehearsed days that were known when it was made."""

    def __init__(self, rehearsals: Sequence[Demand]) -> None:
        self._rehearsals, self._equations_of = [without_surges(demand) for demand in rehearsals], cache(self._equations)

    @staticmethod
    def _equations(demand: Demand, days: int) -> list[tuple[Floats, Floats]]:
        """The normal equations of a rehearsal's first days, in runs that are short enough to pair all their hours."""
        intervals, day_types = demand.grid.intervals, demand.grid.planned_day_types[:days]
        hour, equations = 24 * intervals.day_types + (intervals.starts // HOUR).astype(np.int64), []
        for first in range(0, days, LONGEST_RUN):
            rows = np.isin(intervals.day_types, day_types[first : first + LONGEST_RUN])
            actual, expected = (
                np.bincount(hour, each * rows).astype(float)
                for each in (demand.actuals.arrivals, demand.arrivals_where_known)
            )
            if len(hours := np.flatnonzero(expected > 0.01)):
                equations.append(_normal_equations(hours, actual[hours], expected[hours]))
        return equations

    def fit(self, demand: Demand) -> ErrorModel:
        from scipy.optimize import nnls

        usual, date = np.append(USUAL_VARIANCES, max(float(demand.forecast.scv.mean()), 0.25)), demand.forecast.made_on
        known = [
            (each, int(np.sum(each.grid.dates <= date)))
            for each in self._rehearsals
            if each.grid.dates[-1] > date - MEMORY * ONE_DAY
        ]
        equations = [pair for each, days in known if days for pair in self._equations_of(each, days)]
        if equations:
            left, right = (np.sum(side, axis=0) for side in zip(*equations, strict=True))
            root = np.linalg.cholesky(left + 1e-9 * np.diag(np.diag(left)))
            days = sum(days for _, days in known)
            usual += (nnls(root.T, np.linalg.solve(root, right))[0] - usual) * days / (days + USUAL_DAYS)
        return ErrorModel(usual[:-1], float(usual[-1]))
