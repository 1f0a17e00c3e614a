"""The whole fit of arrivals: hours, surges, unusual days, drift, burstiness and rate, in that order."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from peakstaff.errors import InputError
from peakstaff.forecasting.day_totals import daily_volumes, extreme_days
from peakstaff.forecasting.dispersion import Dispersion, Residuals, dispersion_curve
from peakstaff.forecasting.drift import Drift, expected_levels
from peakstaff.forecasting.opening_hours import detect_hours, given_hours
from peakstaff.forecasting.outliers import find_outliers
from peakstaff.forecasting.peakedness import Peakedness, estimate_peakedness
from peakstaff.forecasting.rate import WeeklyRate, fit_rate
from peakstaff.forecasting.surges import without_surges
from peakstaff.model.arrays import Dates, Flags, Floats, Ints, divide
from peakstaff.model.distributions import Distribution
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, warning
from peakstaff.model.outlier import Outlier
from peakstaff.model.week import DAY, MINUTE, ONE_DAY, WEEKDAYS, weekdays_of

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
    if dispersion.freedom < _FEW_DAYS:
        yield warning("few days", days=len(weekdays))
    if len(set(_like_days(weekdays))) < len(set(weekdays)):
        yield warning("no weekday twice")
    if unseen := [WEEKDAYS[day] for day in range(7) if open[day].any() and day not in weekdays]:
        yield warning("weekdays without arrivals", weekdays=unseen)
    if out_of_hours > 0.02:
        yield warning("arrivals while closed", share=out_of_hours)


def rate_slot(history: History) -> int:
    return _LOG_SLOT if history.log is not None and _LOG_SLOT % history.slot == 0 else history.slot


def opening_hours(history: History, options: FitOptions) -> Flags:
    """Weekdays by the rate's slots. Unless given, they are when customers were answered on the latest ordinary days."""
    slot = rate_slot(history)
    if options.open is not None:
        return given_hours(options.open, slot)
    recent = history.select(history.dates > history.dates[-1] - _DAYS_FOR_HOURS * ONE_DAY).of_answered(slot)
    extreme = extreme_days(recent.dates, daily_volumes(recent))
    recent = recent.select(~extreme.surges & ~extreme.lulls)
    return detect_hours(without_surges(recent.dates, recent.counts)[0], recent.weekdays)


def while_open(history: History, open: Flags) -> Flags:
    """For each of the history's days and slots."""
    return np.repeat(open, history.counts.shape[1] // open.shape[1], axis=1)[history.weekdays]


def in_open_hours(history: History, open: Flags) -> History:
    """The counts without those who came while closed. A weekday that never opens has no data."""
    closed = np.where(open.any(axis=1), 0, np.nan)[history.weekdays, None]
    return History(history.dates, np.where(while_open(history, open), history.counts, closed))


def _surge_days(history: History) -> tuple[Flags, list[Outlier]]:
    volumes = daily_volumes(history)
    extreme = extreme_days(history.dates, volumes)
    return extreme.surges, [
        Outlier(history.dates[day].item(), "surge", float(volumes[day]), float(extreme.usual[day]))
        for day in np.flatnonzero(extreme.surges)
    ]


def _each_once(*findings: list[Outlier]) -> list[Outlier]:
    """In order of date. A day is reported by the first of the searches that flagged it."""
    outliers: list[Outlier] = []
    for found in findings:
        flagged = {outlier.date for outlier in outliers}
        outliers += [outlier for outlier in found if outlier.date not in flagged]
    return sorted(outliers, key=lambda each: each.date)


def fit_demand(history: History, options: FitOptions | None = None) -> DemandFit:
    options = options or FitOptions()
    if not np.nansum(history.counts):
        raise InputError("the days that are known have no arrivals: give more days, or lower `holdout`")
    slot, open = rate_slot(history), opening_hours(history, options)
    is_surge, surge_days = _surge_days(history.in_slots(slot))
    if options.outliers != "keep":
        history = History(history.dates, history.counts).select(~is_surge)
    calm, surges = without_surges(history.dates, history.counts)
    is_open = while_open(history, open)
    counts = np.where(is_open, history.counts if options.outliers == "keep" else calm, np.nan)
    out_of_hours = float(1 - np.nansum(history.counts[is_open]) / np.nansum(history.counts))

    if (days := np.sum(np.nansum(counts, axis=1) > 0)) < 2:
        raise InputError(
            f"{days} day(s) have arrivals in opening hours, and a fit needs at least 2: "
            "give more days, lower `holdout`, or check `open` and `filter`"
        )
    used = np.isfinite(counts).any(axis=1)
    outliers = _each_once(surge_days, find_outliers(history.dates[used], _coarsen(counts[used], slot)), surges)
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
