"""From each replayed day's sums to results with honest ranges."""

import math

import numpy as np

from peakstaff.analysis.estimates import Sums, estimate
from peakstaff.analysis.intervals import Estimate
from peakstaff.model.arrays import Floats, Ints

FEWEST_STRETCHES, MOST_STRETCHES = 4, 10
FEWEST_PLANS = 9  # with fewer, even the lowest and the highest result do not span four in five


def stretches(days: int) -> Ints:
    """Cuts the days into a few long runs. Neighbouring days are alike, but such runs are nearly independent."""
    count = min(max(days // 7, FEWEST_STRETCHES), MOST_STRETCHES, days)
    return np.arange(days) * count // days


def long_run(measure: str, by_day: Sums, batches: Ints) -> Estimate:
    """A measure over all the days, with its 95% interval from how the batches differ."""
    return estimate(measure, {name: np.bincount(batches, values).astype(float) for name, values in by_day.items()})


def single_plan_range(results: list[Floats]) -> tuple[float, float]:
    """Where one more plan's result falls four times in five. Each plan has a result for each pass over its days."""
    plans = len(results)
    if plans < FEWEST_PLANS:
        return math.nan, math.nan
    values = np.concatenate(results)
    weights = np.concatenate([np.full(len(own), 1 / len(own)) for own in results])
    order = np.argsort(values)
    # Of n plans, a new one falls below the k-th lowest with probability k / (n + 1).
    below = (np.cumsum(weights[order]) - weights[order] / 2 + 0.5) / (plans + 1)
    low, high = np.interp([0.1, 0.9], below, values[order])
    return float(low), float(high)


def forecast_error(forecast: Floats, arrivals: Floats) -> float:
    """The mean absolute error of daily volume, as a share of the mean volume."""
    return float(np.abs(forecast - arrivals).sum() / arrivals.sum())
