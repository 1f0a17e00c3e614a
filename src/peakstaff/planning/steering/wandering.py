"""How arrivals wander from a forecast, on each time scale. It sets the weights with which the forecast is updated."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.demand.expected import ExpectedDemand

WEEKS, DAYS, TODAY, HOURS = range(4)
LIFETIMES = np.array([50 * DAY, 3.5 * DAY, np.inf, 2 * HOUR])  # today's part lasts until midnight
USUAL_VARIANCES = np.array([0.025, 0.025, 0.03, 0.04]) ** 2
USUAL_DAYS = np.array([56, 28, 14, 7, 3])  # for which they count, and then the usual dispersion
MEMORY, LONGEST_RUN = 365, 28  # days


@dataclass(frozen=True, eq=False)
class Wandering:
    variances: Floats  # of arrivals over the forecast, by time scale
    dispersion: float  # the variance over the mean of a count, were the rate known


def lasting(seconds: Floats, same_day: np.ndarray) -> Floats:
    """How much of each part is left after so long. The parts are the last axis."""
    left = np.exp(-np.abs(seconds)[..., None] / LIFETIMES)
    left[..., TODAY] = same_day
    return left


def _normal_equations(hours: np.ndarray, came: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Of the products of any two hours' errors on what each part would make of them, by weighted least squares."""
    errors, weights = came / expected - 1, 1 / (USUAL_VARIANCES.sum() + 1 / expected)
    parts = lasting(HOUR * (hours - hours[:, None]), hours // 24 == hours[:, None] // 24)
    design = np.column_stack([parts.reshape(-1, len(LIFETIMES)), np.diag(1 / expected).ravel()])
    weighted = design.T * np.outer(weights, weights).ravel()
    return weighted @ design, weighted @ np.outer(errors, errors).ravel()


class Learner:
    """`on` uses only the days that were known by its date."""

    def __init__(self, rehearsals: Sequence[ExpectedDemand]) -> None:
        self._rehearsals, self._of = [demand.without_surges() for demand in rehearsals], cache(self._equations)

    @staticmethod
    def _equations(demand: ExpectedDemand, days: int) -> list[tuple[Floats, Floats]]:
        """Of its first so many dates, in runs that are short enough to pair all their hours."""
        intervals, kinds = demand.intervals, demand.period.kinds[demand.period.counted][:days]
        hour, equations = 24 * intervals.kinds + (intervals.starts // HOUR).astype(np.int64), []
        for first in range(0, days, LONGEST_RUN):
            rows = np.isin(intervals.kinds, kinds[first : first + LONGEST_RUN])
            came, expected = (
                np.bincount(hour, each * rows).astype(float) for each in (demand.came, demand.arrivals * demand.known)
            )
            if len(hours := np.flatnonzero(expected > 0.01)):
                equations.append(_normal_equations(hours, came[hours], expected[hours]))
        return equations

    def on(self, demand: ExpectedDemand) -> Wandering:
        from scipy.optimize import nnls

        usual, date = np.append(USUAL_VARIANCES, max(float(demand.arrival_scv.mean()), 0.25)), demand.made_on
        known = [(each, int(np.sum(each.dates <= date))) for each in self._rehearsals if each.dates[-1] > date - MEMORY]
        equations = [pair for each, days in known if days for pair in self._of(each, days)]
        if equations:
            left, right = (np.sum(side, axis=0) for side in zip(*equations, strict=True))
            root = np.linalg.cholesky(left + 1e-9 * np.diag(np.diag(left)))
            days = sum(days for _, days in known)
            usual += (nnls(root.T, np.linalg.solve(root, right))[0] - usual) * days / (days + USUAL_DAYS)
        return Wandering(usual[:-1], float(usual[-1]))
