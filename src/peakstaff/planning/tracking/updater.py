"""The one updater: a Kalman filter on arrivals over the forecast, interval by interval.

Each day is ordinary, or rarely far off, or more rarely the first at a new level. The filter follows all three stories
and weighs them by the evidence. So an ordinary day is left nearly alone, one that runs far off is soon believed, and a
run of such days moves the later weeks. Handle times are followed in the same way.
"""

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.week import DAY
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.grid import Intervals
from peakstaff.planning.tracking.error_model import TODAY, ErrorModel, persistence

STORY_SHARES = np.array([0.945, 0.05, 0.005])  # of days: ordinary, far off, and the first at a new level
STORY_VARIANCES = np.array([[0, 0, 0, 0], [0, 0.1, 0.25, 0], [0.25, 0, 0, 0]]) ** 2  # that each adds to each part
LARGEST_CARRIED = 0.5  # of any part, from one day to the next
LOWEST_RATIO = 0.1


def _merged(means: Floats, covariances: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The mean and the covariance of a mixture of normal distributions."""
    mean = weights @ means
    return mean, np.einsum("s,sij->ij", weights, covariances) + weights * (means - mean).T @ (means - mean)


class ForecastUpdater:
    """Updates a forecast for consecutive dates by the actual amounts of the rows in which any were expected."""

    def __init__(self, intervals: Intervals, actual: Floats, expected: Floats, error_model: ErrorModel) -> None:
        self._days, self._variances = intervals.day_types, error_model.variances
        self.starts, self._ends = intervals.edges
        self._middles = (self.starts + self._ends) / 2
        self._seen = np.flatnonzero(expected > 1e-6)
        self._means = np.zeros((len(self._seen) + 1, len(self._variances)))  # before any of those rows, and after each
        self._covariance = np.diag(self._variances)  # after the last
        if len(self._seen):
            self._filter(actual[self._seen], expected[self._seen], error_model.dispersion)

    @classmethod
    def of_arrivals(cls, demand: Demand, error_model: ErrorModel) -> "ForecastUpdater":
        return cls(demand.grid.intervals, demand.actuals.arrivals, demand.arrivals_where_known, error_model)

    def _persistence(self, rows: Ints, since: Ints) -> Floats:
        return persistence(self._middles[rows] - self._middles[since], self._days[rows] == self._days[since])

    def _filter(self, actual: Floats, expected: Floats, dispersion: float) -> None:
        kept = self._persistence(self._seen, np.append(self._seen[0], self._seen[:-1]))
        kept[0] = 0
        means, covariances, weights = self._means[:1], self._covariance[None], np.ones(1)
        for place, left in enumerate(kept):
            if not left[TODAY]:
                mean, covariance = _merged(means, covariances, weights)
                means = np.tile(np.clip(mean, -LARGEST_CARRIED, LARGEST_CARRIED), (len(STORY_SHARES), 1))
                covariances, weights = np.tile(covariance, (len(STORY_SHARES), 1, 1)), STORY_SHARES
            means = means * left
            covariances = covariances * np.outer(left, left) + np.diag(self._variances * (1 - left**2))
            if not left[TODAY]:
                covariances += STORY_VARIANCES[:, None] * np.eye(len(left))
            predicted, shared = 1 + means.sum(axis=1), covariances.sum(axis=2)
            variance = shared.sum(axis=1) + dispersion * max(weights @ predicted, 0.2) / expected[place]
            miss, gain = actual[place] / expected[place] - predicted, shared / variance[:, None]
            means, covariances = means + gain * miss[:, None], covariances - gain[:, :, None] * shared[:, None]
            surprise = miss**2 / variance / 2
            weights = weights * np.exp(surprise.min() - surprise) / np.sqrt(variance) + 1e-300
            weights /= weights.sum()
            self._means[place + 1] = weights @ means
        self._covariance = _merged(means, covariances, weights)[1]

    def ratios(self, known_until: Floats | float) -> Floats:
        """Each row's updated forecast over the first, from the rows that had ended by then."""
        rows = np.arange(len(self.starts))
        count = np.broadcast_to(self._ends[self._seen].searchsorted(known_until, "right"), rows.shape)
        latest = np.append(0, self._seen)[count]
        return np.maximum(1 + (self._means[count] * self._persistence(rows, latest)).sum(axis=1), LOWEST_RATIO)

    def standard_error(self, weights: Floats) -> float:
        """The standard deviation of a weighted mean of the ratios of rows to come, after all that is known."""
        rows = np.flatnonzero(weights)
        shares = weights[rows] / weights.sum()
        left = (
            self._persistence(rows, self._seen[-1:]) if len(self._seen) else np.zeros((len(rows), len(self._variances)))
        )
        learned = shares @ left @ (np.diag(self._variances) - self._covariance) @ left.T @ shares
        # Pairs of rows are counted by the hour, so that a long plan stays quick.
        hours, index = np.unique(self._middles[rows] // 3600 * 3600, return_inverse=True)
        hourly = np.bincount(index, shares)
        unlearned = sum(
            share * hourly @ persistence(hours - hour, hours // DAY == hour // DAY) @ self._variances
            for hour, share in zip(hours, hourly, strict=True)
        )
        return float(np.sqrt(max(unlearned - learned, 0)))
