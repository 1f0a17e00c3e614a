"""Days unlike the others of their weekday: holidays, outages and part days."""

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Dates, Floats, Ints, divide, median_of_known
from peakstaff.model.outlier import Outlier
from peakstaff.model.week import DAY, HOUR, weekdays_of

DAY_LIMIT = 4.0  # robust standard deviations


def root_scale_deviations(counts: Floats | float, usual: Floats) -> Floats:
    """On this scale a Poisson count has a standard deviation of 1."""
    return 2 * (np.sqrt(counts + 3 / 8) - np.sqrt(usual + 3 / 8))


def hourly_counts(counts: Floats) -> tuple[Floats, Floats, Ints]:
    """Days by hours: the arrivals, and how many slots are known. Then the first slot of each hour."""
    slots = counts.shape[1]
    firsts = np.flatnonzero(np.diff(np.arange(slots) * (DAY // slots) // HOUR, prepend=-1))
    hourly, known = (
        np.add.reduceat(values, firsts, axis=1) for values in (np.nan_to_num(counts), np.isfinite(counts).astype(float))
    )
    return hourly, known, firsts


def _scores(counts: Floats, usual: Floats) -> Floats:
    """Deviations on the square-root scale in robust standard deviations, never finer than Poisson's."""
    deviations = root_scale_deviations(counts, usual)
    telling = np.abs(deviations[(usual > 0) & (np.abs(deviations) > 1e-9)])  # a median day is its own usual
    return deviations / max(1.4826 * np.median(telling), 1) if len(telling) >= 4 else np.zeros_like(usual)


def find_outliers(dates: Dates, counts: Floats) -> list[Outlier]:
    """`counts` is days by slots, NaN where closed or missing. A weekday needs three days to be judged."""
    hourly, known, _ = hourly_counts(counts)
    totals, usual = hourly.sum(axis=1), np.zeros_like(hourly)
    weekdays = weekdays_of(dates)
    for days in (weekdays == weekday for weekday in range(7) if (weekdays == weekday).sum() >= 3):
        is_known = known[days] > 0
        per_slot = divide(hourly[days], known[days])
        median = np.nan_to_num(median_of_known(np.where(is_known, per_slot, np.nan), 0))
        # Low counts have medians of zero, so a floor of half the mean keeps a quiet hour in play.
        usual[days] = np.maximum(median, divide(per_slot.sum(axis=0), is_known.sum(axis=0)) / 2) * known[days]
        usual[days] *= np.median(divide(totals[days], usual[days].sum(axis=1)))
    judged = usual.sum(axis=1) > 0
    ratios = pd.Series(np.where(judged, divide(totals, usual.sum(axis=1)), np.nan), pd.DatetimeIndex(dates))
    if judged.sum() >= 28:
        usual *= np.nan_to_num(ratios.rolling("43D", center=True).median().to_numpy())[:, None]
    by_day = np.where(judged, _scores(totals, usual.sum(axis=1)), 0.0)
    outliers = []
    for day, date in enumerate(dates.tolist()):
        if by_day[day] < -DAY_LIMIT:
            outliers.append(Outlier(date, "quiet", float(totals[day]), float(usual[day].sum())))
        elif by_day[day] > DAY_LIMIT:
            outliers.append(Outlier(date, "busy", float(totals[day]), float(usual[day].sum())))
    return outliers
