"""Estimates with 95% intervals."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from peakstaff.model.distributions import Floats


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float

    @classmethod
    def positive(cls, value: float, error: float, freedom: float = math.inf) -> "Estimate":
        """From a standard error, on the log scale, which suits a quantity whose errors skew upward."""
        if freedom < 1 or not math.isfinite(error):
            return cls(float(value), 0.0, math.inf)
        reach = float(stdtrit(freedom, 0.975)) * error
        if value <= 0:
            return cls(0.0, 0.0, reach)
        factor = math.exp(min(reach / value, 50))
        return cls(float(value), float(value / factor), float(value * factor))

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high


def ratio_of_totals(above: Floats, below: Floats) -> Estimate:
    """The ratio of two sums over independent days, with an interval from how the days differ."""
    above, below = above[below > 0], below[below > 0]
    days, value = len(below), above.sum() / below.sum()
    if days < 2:
        return Estimate.positive(value, math.inf)
    error = math.sqrt(np.sum((above - value * below) ** 2) * days / (days - 1)) / below.sum()
    return Estimate.positive(value, error, days - 1)


def divide(above: Floats, below: Floats) -> Floats:
    """A ratio that is 0 where there is nothing to divide by."""
    return np.divide(above, below, out=np.zeros(np.broadcast(above, below).shape), where=below > 0)
