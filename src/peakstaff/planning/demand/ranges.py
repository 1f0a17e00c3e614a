"""The ranges in which forecast arrivals fall four times in five, from earlier forecasts' errors on ordinary days."""

from collections.abc import Sequence

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.surges import without_surges

NORMAL_80 = 1.2816
FEWEST_DAYS = 14  # of errors, to go by them
LATEST_PLANS = 52


def _root_deviation(expected: Floats, dispersion: Floats | float, error: float) -> Floats:
    """The standard deviation of the square root of a count. On that scale its errors are nearly symmetric."""
    return np.sqrt(dispersion + error**2 * expected) / 2


def range_around(
    expected: Floats, dispersion: Floats | float, error: float = 0.0, ends: Sequence[float] = (-NORMAL_80, NORMAL_80)
) -> tuple[Floats, Floats]:
    """The low and high ends of a count, which lie `ends` standard deviations from its expected value.

    `dispersion` is its variance over its mean if the day's level were known, and `error` is the error of that level.
    """
    deviation = _root_deviation(expected, dispersion, error)
    low, high = (np.maximum(np.sqrt(expected) + end * deviation, 0) ** 2 for end in ends)
    return np.minimum(low, expected), np.where(expected > 0, np.maximum(high, expected), 0)


def forecast_range(
    final: Demand, rehearsals: Sequence[Demand], dispersion: float, *, daily: bool
) -> tuple[Floats, Floats]:
    """The range of each row, or of each planned day. `dispersion` serves until there are enough errors to go by."""
    scores, days = [np.empty(0)], 0
    for earlier in map(without_surges, rehearsals[-LATEST_PLANS:]):
        actual, expected = (
            np.where(earlier.actuals.known_share > 0.999, earlier.actuals.arrivals, np.nan),
            earlier.arrivals,
        )
        grid = earlier.grid
        actual, expected = (grid.by_day(rows) if daily else rows[grid.is_planned] for rows in (actual, expected))
        dates = grid.dates if daily else np.array(grid.row_day_names, "datetime64[D]")[grid.is_planned]
        known = np.isfinite(actual) & (expected > 0) & ~np.isin(dates, final.forecast.untypical_dates)
        scores.append(
            ((np.sqrt(actual) - np.sqrt(expected)) / _root_deviation(expected, 1, final.forecast.daily_error))[known]
        )
        days += len(grid.dates)
    expected, pooled = final.grid.by_day(final.arrivals) if daily else final.arrivals, np.concatenate(scores)
    if min(days, len(pooled)) < FEWEST_DAYS:
        return range_around(expected, dispersion, final.forecast.daily_error)
    # A run of busy or quiet weeks says little about which side the next errors will fall on.
    reach = float(np.quantile(np.abs(pooled), 0.8, method="weibull"))
    return range_around(expected, 1, final.forecast.daily_error, (-reach, reach))
