"""95% confidence intervals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from peakstaff.model.arrays import Floats

NORMAL_95 = NormalDist().inv_cdf(0.975)
_LARGEST_EXPONENT = 100


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval. The ends are NaN where the data cannot give one."""

    value: float
    low: float = math.nan
    high: float = math.nan

    @classmethod
    def positive(cls, value: float, error: float, freedom: float = math.inf) -> "Estimate":
        """From a standard error, on the log scale, which suits a quantity whose errors skew upward."""
        if freedom < 1 or not math.isfinite(error):
            return cls(float(value))
        half_width = student_95(freedom) * error
        if value <= 0:
            return cls(0.0, 0.0, float(half_width))
        factor = math.exp(min(half_width / value, _LARGEST_EXPONENT))
        return cls(float(value), float(value / factor), float(value * factor))

    @classmethod
    def share(cls, value: float, error: float, freedom: float = math.inf) -> "Estimate":
        """From a standard error, on the logit scale, for a value strictly between 0 and 1."""
        factor = math.exp(min(student_95(freedom) * error / (value * (1 - value)), _LARGEST_EXPONENT))
        odds = value / (1 - value)
        return cls(value, min(value, odds / (odds + factor)), max(value, odds / (odds + 1 / factor)))

    @property
    def reach(self) -> float:
        """The distance to the interval's further end."""
        return max(self.high - self.value, self.value - self.low)

    def __iter__(self) -> Iterator[float]:
        return iter((self.value, self.low, self.high))

    def columns(self, name: str) -> dict[str, float]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high


@cache
def student_95(freedom: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def wilson(successes: Floats, trials: int | Floats, at_once: int = 1) -> tuple[Floats, Floats]:
    """The Wilson interval of a binomial share. It widens to hold for `at_once` shares together, by Bonferroni."""
    normal = NormalDist().inv_cdf(1 - 0.025 / at_once)
    spread = normal * np.sqrt(successes * (trials - successes) / trials + normal**2 / 4)
    centre, total = successes + normal**2 / 2, trials + normal**2
    low, high = (centre - spread) / total, (centre + spread) / total
    return np.where(successes > 0, low, 0.0), np.where(successes < trials, high, 1.0)


def ratio_of_totals(numerators: Floats, denominators: Floats, *, share: bool = False) -> Estimate:
    """A ratio of totals, with its interval from independent replications or days by the delta method.

    The replications' values are skewed when delay is rare, and a symmetric interval then lies too low.
    So the interval is taken on the log scale, or the logit scale for a `share`. A share of exactly 0 or 1
    shows no spread at all, and gets the Wilson interval for that many replications.
    """
    count, total = len(numerators), denominators.sum()
    value = float(numerators.sum() / total) if total else math.nan
    if count < 2 or not math.isfinite(value):
        return Estimate(value)
    if share and value in (0, 1):
        low, high = wilson(np.array(value * count), count)
        return Estimate(value, float(low), float(high))
    residuals = numerators - value * denominators  # their mean is 0
    error = math.sqrt((residuals * residuals).sum() * count / (count - 1)) / float(total)
    return Estimate.share(value, error, count - 1) if share else Estimate.positive(value, error, count - 1)
