"""The ranges in which forecast arrivals fall four times in five, from earlier forecasts' errors on ordinary days."""

from collections.abc import Sequence

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.planning.demand.expected import ExpectedDemand

NORMAL_80 = 1.2816
FEWEST_DAYS = 14  # of errors, to go by them
LATEST_PLANS = 52


def _root_deviation(expected: Floats, dispersion: Floats | float, error: float) -> Floats:
    """Of the square root of a count, on which scale its errors are nearly symmetric."""
    return np.sqrt(dispersion + error**2 * expected) / 2


def around(
    expected: Floats, dispersion: Floats | float, error: float = 0.0, ends: Sequence[float] = (-NORMAL_80, NORMAL_80)
) -> tuple[Floats, Floats]:
    """`dispersion` is the variance over the mean if the day's level were known, and `error` that level's own."""
    deviation = _root_deviation(expected, dispersion, error)
    low, high = (np.maximum(np.sqrt(expected) + end * deviation, 0) ** 2 for end in ends)
    return np.minimum(low, expected), np.where(expected > 0, np.maximum(high, expected), 0)


def forecast_range(
    final: ExpectedDemand, rehearsals: Sequence[ExpectedDemand], dispersion: float, *, daily: bool
) -> tuple[Floats, Floats]:
    """Of each row, or each planned day. `dispersion` serves until there are enough errors to go by."""
    scores, days = [np.empty(0)], 0
    for earlier in map(ExpectedDemand.without_surges, rehearsals[-LATEST_PLANS:]):
        actual, expected = np.where(earlier.known > 0.999, earlier.came, np.nan), earlier.arrivals
        actual, expected = (earlier.by_day(each) if daily else each[earlier.planned] for each in (actual, expected))
        known = np.isfinite(actual) & (expected > 0)
        scores.append(((np.sqrt(actual) - np.sqrt(expected)) / _root_deviation(expected, 1, final.error))[known])
        days += len(earlier.dates)
    expected, pooled = final.by_day(final.arrivals) if daily else final.arrivals, np.concatenate(scores)
    if min(days, len(pooled)) < FEWEST_DAYS:
        return around(expected, dispersion, final.error)
    # A run of busy or quiet weeks says little about which side the next errors will fall on.
    reach = float(np.quantile(np.abs(pooled), 0.8, method="weibull"))
    return around(expected, 1, final.error, (-reach, reach))
