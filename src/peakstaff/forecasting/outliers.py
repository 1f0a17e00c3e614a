"""Days unlike the others of their weekday: holidays, outages, part days and surges."""

import datetime
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Dates, Floats, divide
from peakstaff.model.week import DAY, HOUR, WEEKDAYS, clock, weekdays_of

_DAY_LIMIT, _HOUR_LIMIT = 4.0, 6.0  # robust standard deviations; there are many more hours than days


@dataclass(frozen=True)
class Outlier:
    date: datetime.date
    kind: Literal["quiet", "busy", "surge"]
    arrivals: float
    usual: float
    start: float | None = None  # of a surge's hour; the other kinds concern the whole day

    def __str__(self) -> str:
        when = "" if self.start is None else f" in the hour from {clock(self.start)}"
        day = f"{WEEKDAYS[self.date.weekday()]} {self.date}"
        return f"{day} had {self.arrivals:,.0f} arrivals{when}, against a usual {self.usual:,.0f}."


def _scores(counts: Floats, usual: Floats) -> Floats:
    """Deviations on the square-root scale in robust standard deviations, never finer than Poisson's."""
    deviations = 2 * (np.sqrt(counts + 3 / 8) - np.sqrt(usual + 3 / 8))
    telling = np.abs(deviations[(usual > 0) & (np.abs(deviations) > 1e-9)])  # a median day is its own usual
    return deviations / max(1.4826 * np.median(telling), 1) if len(telling) >= 4 else np.zeros_like(usual)


def find_outliers(dates: Dates, counts: Floats) -> list[Outlier]:
    """`counts` is days by slots, NaN where closed or missing. A weekday needs three days to be judged."""
    slots = counts.shape[1]
    hour_of = np.arange(slots) * (DAY // slots) // HOUR
    firsts = np.flatnonzero(np.diff(hour_of, prepend=-1))
    hourly = np.add.reduceat(np.nan_to_num(counts), firsts, axis=1)
    known = np.add.reduceat(np.isfinite(counts).astype(float), firsts, axis=1)
    totals, usual = hourly.sum(axis=1), np.zeros_like(hourly)
    weekdays = weekdays_of(dates)
    for days in (weekdays == weekday for weekday in range(7) if (weekdays == weekday).sum() >= 3):
        per_slot = pd.DataFrame(np.where(known[days] > 0, divide(hourly[days], known[days]), np.nan))
        # Low counts have medians of zero, so a floor of half the mean keeps a quiet hour in play.
        usual[days] = np.nan_to_num(np.maximum(per_slot.median(), per_slot.mean() / 2)) * known[days]
        usual[days] *= np.median(divide(totals[days], usual[days].sum(axis=1)))
    judged = usual.sum(axis=1) > 0
    ratios = pd.Series(np.where(judged, divide(totals, usual.sum(axis=1)), np.nan), pd.DatetimeIndex(dates))
    if judged.sum() >= 28:
        usual *= np.nan_to_num(ratios.rolling("43D", center=True).median().to_numpy())[:, None]
    by_day = np.where(judged, _scores(totals, usual.sum(axis=1)), 0.0)
    by_hour = np.where(usual > 0, _scores(hourly, usual), 0.0)
    outliers = []
    for day, date in enumerate(dates.tolist()):
        hour = by_hour[day].argmax()
        if by_day[day] < -_DAY_LIMIT:
            outliers.append(Outlier(date, "quiet", float(totals[day]), float(usual[day].sum())))
        elif by_day[day] > _DAY_LIMIT:
            outliers.append(Outlier(date, "busy", float(totals[day]), float(usual[day].sum())))
        elif by_hour[day, hour] > _HOUR_LIMIT:
            start = float(hour_of[firsts[hour]] * HOUR)
            outliers.append(Outlier(date, "surge", float(hourly[day, hour]), float(usual[day, hour]), start))
    return outliers
