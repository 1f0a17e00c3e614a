"""95% confidence intervals."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from peakstaff.model.distributions import Floats

NORMAL_95 = NormalDist().inv_cdf(0.975)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def wilson(successes: Floats, trials: int | Floats) -> tuple[Floats, Floats]:
    """The Wilson interval of a binomial share."""
    spread = NORMAL_95 * np.sqrt(successes * (trials - successes) / trials + NORMAL_95**2 / 4)
    centre, total = successes + NORMAL_95**2 / 2, trials + NORMAL_95**2
    low, high = (centre - spread) / total, (centre + spread) / total
    return np.where(successes > 0, low, 0.0), np.where(successes < trials, high, 1.0)


def ratio(numerators: Floats, denominators: Floats, *, share: bool = False) -> Estimate:
    """A ratio of totals, with its interval from independent replications by the delta method.

    The replications' values are skewed when delay is rare, and a symmetric interval then lies too low.
    So the interval is taken on the log scale, or the logit scale for a `share`. A share of exactly 0 or 1
    shows no spread at all, and gets the Wilson interval for that many replications.
    """
    from scipy.special import stdtrit

    count, total = len(numerators), denominators.sum()
    value = float(numerators.sum() / total) if total else math.nan
    if count < 2 or not math.isfinite(value):
        return Estimate(value, math.nan, math.nan)
    if share and value in (0, 1):
        low, high = wilson(np.array(value * count), count)
        return Estimate(value, float(low), float(high))
    if value == 0:
        return Estimate(0.0, 0.0, 0.0)
    error = np.std(numerators - value * denominators, ddof=1) * math.sqrt(count) / total
    half_width = stdtrit(count - 1, 0.975) * error / (value * (1 - value) if share else value)
    factor = math.exp(min(half_width, 100))
    if not share:
        return Estimate(value, value / factor, value * factor)
    odds = value / (1 - value)
    return Estimate(value, min(value, odds / (odds + factor)), max(value, odds / (odds + 1 / factor)))
