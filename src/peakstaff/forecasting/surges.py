"""Hours with far more arrivals than usual, such as after an outage. One surge must not be staffed every week."""

import numpy as np

from peakstaff.forecasting.outliers import hourly_counts, root_scale_deviations
from peakstaff.model.arrays import Dates, Floats, divide, median_of_known
from peakstaff.model.outlier import Outlier
from peakstaff.model.week import DAY, HOUR, weekdays_of

LIMIT = 5.0  # robust standard deviations
LEAST_RATIO = 1.5  # over the usual


def _usual(dates: Dates, hourly: Floats, known: Floats) -> Floats:
    """What each hour would hold on a day of that size: the more of what its weekday shows and what all days do."""
    rates = np.where(known > 0, divide(hourly, known), np.nan)
    pooled = np.nan_to_num(median_of_known(rates, 0))
    of_weekday = np.zeros_like(hourly)
    for days in (weekdays_of(dates) == weekday for weekday in np.unique(weekdays_of(dates))):
        typical = median_of_known(rates[days], 0) if days.sum() >= 3 else np.fmin.reduce(rates[days])
        of_weekday[days] = np.nan_to_num(typical)
    of_weekday *= known
    # The day's size is judged from its typical hour, which a surge does not move.
    busy = of_weekday >= 0.3 * of_weekday.max(axis=1, keepdims=True)
    ratios = np.where(busy & (of_weekday > 0), divide(hourly, of_weekday), np.nan)
    size = np.nan_to_num(median_of_known(ratios, 1), nan=1)
    like_all_days = pooled * known * divide(of_weekday.sum(axis=1), known @ pooled)[:, None]
    return np.maximum(of_weekday, like_all_days) * np.maximum(size, 1)[:, None]


def without_surges(dates: Dates, counts: Floats) -> tuple[Floats, list[Outlier]]:
    """The counts with each surge scaled down to its usual level, and the surges. Counts are days by slots."""
    hourly, known, firsts = hourly_counts(counts)
    usual = _usual(dates, hourly, known)
    telling = usual >= min(5, float(np.median(usual[usual > 0]))) if usual.any() else usual > 0
    deviations = root_scale_deviations(hourly, usual)
    rises = deviations[telling & (deviations > 1e-9)]
    scale = max(1.4826 * float(np.median(rises)), 1) if len(rises) >= 4 else np.inf
    surging = (deviations > LIMIT * scale) & (hourly > LEAST_RATIO * usual)
    factors = np.where(surging, divide(usual, hourly), 1.0)
    slot = DAY // counts.shape[1]
    surges = [
        Outlier(
            dates[day].item(),
            "surge",
            float(hourly[day, hour]),
            float(usual[day, hour]),
            float(firsts[hour] * slot // HOUR * HOUR),
        )
        for day, hour in zip(*np.nonzero(surging), strict=True)
    ]
    return counts * np.repeat(factors, np.diff(firsts, append=counts.shape[1]), axis=1), surges
