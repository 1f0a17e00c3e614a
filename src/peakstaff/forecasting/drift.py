"""The slow movement of volume over past weeks and months, which must not be taken for burstiness."""

import math
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Dates, Floats, Ints, divide

_BANDWIDTHS = (math.inf, 224, 112, 56, 28, 14)  # days; anything faster is left to count as burstiness
_FEWEST_DAYS = 15


@dataclass(frozen=True, eq=False)
class Drift:
    """Volume as a multiple of its level at the end."""

    dates: Dates
    observed: Floats  # each day's own volume, allowing for its weekday
    expected: Floats  # what the surrounding days say of it; all 1 when no drift is found

    @property
    def found(self) -> bool:
        return bool(np.ptp(self.expected) > 0)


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
    return np.clip(fitted, max(ratios.min(), ratios.mean() / 100), ratios.max())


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
