"""The whole fit of arrivals: surges, hours, unusual days, drift, burstiness and rate, in that order."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from peakstaff.errors import InputError
from peakstaff.forecasting.dispersion import Dispersion, Residuals, dispersion_curve
from peakstaff.forecasting.drift import Drift, expected_levels
from peakstaff.forecasting.opening_hours import detect_hours, given_hours
from peakstaff.forecasting.outliers import Outlier, find_outliers
from peakstaff.forecasting.peakedness import Peakedness, estimate_peakedness
from peakstaff.forecasting.rate import WeeklyRate, fit_rate
from peakstaff.forecasting.surges import without_surges
from peakstaff.model.arrays import Dates, Flags, Floats, Ints, divide
from peakstaff.model.distributions import Distribution
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, warning
from peakstaff.model.week import DAY, MINUTE, WEEKDAYS, weekdays_of

_LOG_SLOT = 15 * MINUTE  # the rate's slot for a log; a file of counts keeps its own
_DAYS_FOR_HOURS = 91  # the latest, from which opening hours are detected
_FEW_DAYS = 10  # degrees of freedom


@dataclass(frozen=True)
class FitOptions:
    """Field names are config keys."""

    open: str | Mapping[str, str] | None = None  # `08:00-17:00`, or by weekday; detected when left out
    # Quiet days add variance but never a queue, so by default they go; busy ones recur, so they stay.
    outliers: Literal["drop_quiet", "drop", "keep"] = "drop_quiet"
    drift: bool = True


@dataclass(frozen=True, eq=False)
class DemandFit:
    rate: WeeklyRate
    drift: Drift  # its dates are the days that the fit rests on
    dispersion: Dispersion
    outliers: tuple[Outlier, ...]
    out_of_hours: float  # the share of arrivals that came while closed
    warnings: tuple[Notice, ...]
    residuals: Residuals = field(repr=False)

    def peakedness(self, service: Distribution) -> Peakedness:
        """Burstiness at the time scale of this service, whose mean is in seconds."""
        return estimate_peakedness(self.residuals, service, self.rate.round_the_clock)


def _coarsen(counts: Floats, slot: int) -> Floats:
    return counts.reshape(len(counts), DAY // slot, -1).sum(axis=2)


def _volumes(counts: Floats, weekdays: Ints, levels: Floats) -> tuple[Floats, Floats]:
    """Each day's volume as a multiple of its weekday's, and the latter over the slots that it has."""
    usual = np.zeros(len(counts))
    for days in (weekdays == weekday for weekday in range(7)):
        known = np.isfinite(counts[days])
        usual[days] = known @ divide(np.nansum(counts[days], axis=0), levels[days] @ known)
    return divide(np.nansum(counts, axis=1), usual), usual


def _fit_drift(dates: Dates, counts: Floats, options: FitOptions) -> Drift:
    days = dates.astype(np.int64)
    levels: Floats = np.ones(len(dates))
    for _ in range(2):  # under a trend, weekdays that fall later in the history look busier than they are
        ratios, weights = _volumes(counts, weekdays_of(dates), levels)
        if options.drift:
            levels = expected_levels(days, ratios, weights)
    level = levels[-7:].mean()
    return Drift(dates, ratios / level, levels / level)


def _like_days(weekdays: Ints) -> Ints:
    """The groups within which days are compared: weekdays, or with about a week of data, all days."""
    return weekdays if len(weekdays) - len(set(weekdays)) >= 2 else np.zeros_like(weekdays)


def _warnings(weekdays: Ints, open: Flags, dispersion: Dispersion, out_of_hours: float) -> Iterator[Notice]:
    if not dispersion.levels_off:
        yield warning("whole days vary", times=dispersion.curve[DAY].value ** 0.5)
    if dispersion.freedom < _FEW_DAYS:
        yield warning("few days", days=len(weekdays))
    if len(set(_like_days(weekdays))) < len(set(weekdays)):
        yield warning("no weekday twice")
    if unseen := [WEEKDAYS[day] for day in range(7) if open[day].any() and day not in weekdays]:
        yield warning("weekdays without arrivals", weekdays=unseen)
    if out_of_hours > 0.02:
        yield warning("arrivals while closed", share=out_of_hours)


def fit_demand(history: History, options: FitOptions | None = None) -> DemandFit:
    options = options or FitOptions()
    slot = _LOG_SLOT if history.log is not None and _LOG_SLOT % history.slot == 0 else history.slot
    calm, surges = without_surges(history.dates, history.counts)
    if options.open is None:
        recent = history.dates > history.dates[-1] - _DAYS_FOR_HOURS
        open = detect_hours(_coarsen(calm[recent], slot), history.weekdays[recent])
    else:
        open = given_hours(options.open, slot)
    is_open = np.repeat(open, slot // history.slot, axis=1)[history.weekdays]
    counts = np.where(is_open, history.counts if options.outliers == "keep" else calm, np.nan)
    out_of_hours = float(1 - np.nansum(history.counts[is_open]) / np.nansum(history.counts))

    used = np.nansum(counts, axis=1) > 0
    if used.sum() < 2:
        raise InputError(
            f"{used.sum()} day(s) have arrivals in opening hours, and a fit needs at least 2: "
            "give more days, lower `holdout`, or check `open` and `filter`"
        )
    outliers = find_outliers(history.dates[used], _coarsen(counts[used], slot))
    flagged = {outlier.date for outlier in outliers}
    outliers = sorted(
        [*outliers, *(surge for surge in surges if surge.date not in flagged)], key=lambda each: each.date
    )
    dropped = {"keep": (), "drop_quiet": ("quiet",), "drop": ("quiet", "busy", "surge")}[options.outliers]
    used &= ~np.isin(history.dates, np.array([o.date for o in outliers if o.kind in dropped], "datetime64[D]"))
    counts, weekdays = counts[used], history.weekdays[used]

    coarse = _coarsen(counts, slot)
    drift = _fit_drift(history.dates[used], coarse, options)
    residuals = Residuals.of(counts, drift.expected, _like_days(weekdays))
    if not len(residuals.means):
        raise InputError("no two days have arrivals at the same time of day: give more days, or lower `holdout`")
    dispersion = dispersion_curve(residuals)
    rate = fit_rate(coarse, weekdays, drift.expected, open, residuals)
    warnings = _warnings(weekdays, open, dispersion, out_of_hours)
    return DemandFit(rate, drift, dispersion, tuple(outliers), out_of_hours, tuple(warnings), residuals)
