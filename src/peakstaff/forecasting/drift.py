"""The slow movement of volume over weeks and months."""

import math
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Dates, Floats, Ints, divide

_BANDWIDTHS = (math.inf, 224, 112, 56, 28, 14)  # days; anything faster is left to count as burstiness
_MEMORIES = (math.inf, 364, 182, 91, 56, 28, 14)  # days
_FEWEST_DAYS = 15


@dataclass(frozen=True, eq=False)
class Drift:
    """Volume as a multiple of the level to plan for."""

    dates: Dates
    observed: Floats  # each day's own volume, allowing for its weekday
    expected: Floats  # what the surrounding days say of it; all 1 when no drift is found
    memory: float  # the level to plan for is the mean of this many last days; inf for all

    @property
    def found(self) -> bool:
        return bool(np.ptp(self.expected) > 0)

    def foreseen(self, ahead: float) -> Floats:
        """For each day, the level that a plan made half of `ahead` days earlier would have used."""
        if not self.found:
            return self.expected
        days = self.dates.astype(np.int64)
        first, last = (np.searchsorted(days, days - ahead / 2 - back, "right") for back in (self.memory, 0))
        total = np.append(0, np.cumsum(self.observed))
        return np.where(last - first >= 5, (total[last] - total[first]) / np.maximum(last - first, 1), self.expected)


def _from_neighbours(days: Ints, ratios: Floats, weights: Floats, bandwidth: float) -> Floats:
    """Local linear regression with a Gaussian kernel, leaving out the day being predicted."""
    fitted = np.empty(len(days))
    for first in range(0, len(days), 256):
        lag = (days - days[first : first + 256, None]).astype(float)
        kernel = (np.exp(-((lag / bandwidth) ** 2) / 2) + 1e-9) * weights * (lag != 0)
        kernel /= kernel.sum(axis=1, keepdims=True)
        centre, mean = (kernel * lag).sum(axis=1), kernel @ ratios
        lag -= centre[:, None]
        slope = divide((kernel * lag) @ ratios, (kernel * lag**2).sum(axis=1))
        fitted[first : first + 256] = mean - slope * centre
    return np.clip(fitted, ratios.min(), ratios.max())


def expected_levels(days: Ints, ratios: Floats, weights: Floats) -> Floats:
    """The smoothest curve that predicts left-out days within a standard error of the best."""
    if len(days) < _FEWEST_DAYS:
        return np.ones(len(days))
    flat = (weights @ ratios - weights * ratios) / (weights.sum() - weights)
    curves = [flat, *(_from_neighbours(days, ratios, weights, width) for width in _BANDWIDTHS)]
    losses = np.array([weights * (ratios - curve) ** 2 for curve in curves])
    excess = losses - losses[losses.sum(axis=1).argmin()]
    choice = int(np.argmax(excess.mean(axis=1) <= excess.std(axis=1) / math.sqrt(len(days))))
    return curves[choice] if choice else np.ones(len(days))


def recent_level(days: Ints, ratios: Floats, weights: Floats, ahead: float) -> tuple[float, float]:
    """The mean of the last days, and how many: as many as best foretold the `ahead` days after them."""
    volume, weight = (np.append(0, np.cumsum(values)) for values in (ratios * weights, weights))

    def mean(after: Floats, until: Floats) -> Floats:
        first, last = np.searchsorted(days, after, "right"), np.searchsorted(days, until, "right")
        return divide(volume[last] - volume[first], weight[last] - weight[first])

    origins = days[len(days) // 3 : -5].astype(float)
    outcomes = mean(origins, origins + ahead)
    errors = [np.sum((mean(origins - memory, origins) - outcomes)[outcomes > 0] ** 2) for memory in _MEMORIES]
    memory, today = _MEMORIES[int(np.argmin(errors))], days[-1:].astype(float)
    return float(mean(today - memory, today)[0]), memory
