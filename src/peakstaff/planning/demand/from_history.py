"""Forecasts from past arrivals: one procedure, run at each origin with only what was known then."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from peakstaff.errors import InputError
from peakstaff.forecasting import FitOptions
from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.conditions import Conditions, Labelled, TooFewDays, fit_conditions
from peakstaff.forecasting.volume import VolumeForecaster, Volumes
from peakstaff.model.arrays import Dates, Flags, Floats, divide
from peakstaff.model.history import History
from peakstaff.model.week import DAY, MINUTE, WEEKDAYS, weekdays_of
from peakstaff.planning.demand.expected import Days, ExpectedDemand, Forecasts, Intervals
from peakstaff.planning.demand.findings import DailyVolume, Findings
from peakstaff.planning.demand.history_findings import check_trials, findings_of
from peakstaff.planning.demand.origins import WEEK, Horizon, Origin
from peakstaff.planning.demand.ranges import forecast_range

REFIT_DAYS = 28  # between fits of the conditions in rehearsals, once twice as many are known
MOST_EVE_DAYS = 28
_PARTS = {"trend": "a trend", "month": "the day of the month", "season": "the season"}


@dataclass(frozen=True)
class Settings:
    service: Labelled = None
    patience: Labelled = None
    interval: float | None = None
    holdout: float = 0.33
    horizon: Horizon = field(default_factory=Horizon)
    fit: FitOptions = field(default_factory=FitOptions)


class Forecaster:
    def __init__(self, history: History, calendar: Calendar, settings: Settings, origins: list[Origin]) -> None:
        self._history, self._calendar, self._settings = history, calendar, settings
        until = max(origin.dates[-1] for origin in origins) + WEEK
        known = [origin.last_known for origin in origins]
        self.volumes = VolumeForecaster(
            history, calendar, known, until, drift=settings.fit.drift, outliers=settings.fit.outliers
        )

    def conditions(self, last_known: np.datetime64) -> Conditions:
        settings = self._settings
        return fit_conditions(
            self._history, last_known, self._calendar, settings.service, settings.patience, settings.fit
        )

    def closed_holidays(self, last_known: np.datetime64, dates: Dates, conditions: Conditions) -> Flags:
        """Those on which there has never been an arrival, though they have fallen on days that usually open."""
        names = self._calendar.names(dates)
        if not any(names):
            return np.zeros(len(dates), bool)
        past = np.array(list(self._calendar.holidays), "datetime64[D]")
        past = past[(past > self._history.dates[0]) & (past <= last_known)]
        past = past[conditions.shares.sum(axis=1)[weekdays_of(past)] > 0]
        opened = np.isin(past, self._history.dates)
        never = set(self._calendar.names(past)) - set(self._calendar.names(past[opened]))
        return np.array([name in never for name in names])

    def _last_four(self, last_known: np.datetime64, dates: Dates) -> Floats:
        """Dates by slots: the mean rate of the last four days with the same weekday."""
        history = self._history
        known, means = history.dates <= last_known, np.zeros((7, history.counts.shape[1]))
        for weekday in set(weekdays_of(dates)):
            counts = history.counts[np.flatnonzero(known & (history.weekdays == weekday))[-4:]]
            means[weekday] = divide(np.nansum(counts, axis=0), np.isfinite(counts).sum(axis=0).astype(float))
        return means[weekdays_of(dates)] / history.slot

    def forecast(
        self, origin: Origin, conditions: Conditions, *, rehearsed: bool = False
    ) -> tuple[ExpectedDemand, Volumes]:
        """The days before the first date leave work behind for it, and the day after the last serves those waiting."""
        rate, service = conditions.demand.rate, conditions.service
        eve = min(math.ceil(5 * service.mean / DAY), MOST_EVE_DAYS)
        dates = np.arange(origin.dates[0] - eve, origin.dates[-1] + 2)
        volumes = self.volumes.forecast(origin.last_known, dates, scored=origin.dates if rehearsed else None)
        expected = np.where(self.closed_holidays(origin.last_known, dates, conditions), 0, volumes.expected)
        per_second = expected[:, None] * conditions.shares[weekdays_of(dates)]
        periods = [
            list(rate.hours(weekday)) if own else [] for weekday, own in zip(weekdays_of(dates), expected, strict=True)
        ]
        intervals = Intervals.cut(periods, self._settings.interval or rate.slot * math.ceil(30 * MINUTE / rate.slot))

        factors = np.ones(1) if conditions.handle_factors is None else conditions.handle_factors
        factors = factors[np.arange(per_second.shape[1]) * len(factors) // per_second.shape[1]]
        middles = ((intervals.starts + intervals.ends) / 2 // rate.slot).astype(np.int64)
        counted = np.isin(dates, origin.dates)
        replayed = counted if eve == 1 and not rate.overnight.any() else np.ones(len(dates), bool)
        demand = ExpectedDemand(
            day_names=tuple(dates.astype(str).tolist()),
            intervals=intervals,
            per_second=per_second,
            load=intervals.mean_load(per_second * factors, service, repeats=False) if expected.any() else np.empty(0),
            z=np.full(len(intervals.kinds), conditions.peakedness.z.value),
            mean_service=service.mean * factors[middles],
            arrival_scv=None,
            service=service,
            patience=conditions.patience,
            days=Days(dates[replayed], np.flatnonzero(replayed), counted[replayed], np.zeros(replayed.sum(), np.int64)),
            made_on=str(origin.last_known),
            error=volumes.error,
            average=intervals.integral(self._last_four(origin.last_known, dates)),
        )
        return demand, volumes


def _to_replay(
    forecaster: Forecaster, origin: Origin, conditions: Conditions, history: History, *, rehearsed: bool = False
) -> ExpectedDemand:
    """A forecast of which only the days in the history count."""
    within = Origin(origin.last_known, origin.dates[origin.dates <= history.dates[-1]])
    demand, _ = forecaster.forecast(within, conditions, rehearsed=rehearsed)
    return replace(
        demand, days=replace(demand.days, counted=demand.days.counted & np.isin(demand.days.dates, history.dates))
    )


def _rehearse(forecaster: Forecaster, origins: list[Origin], history: History) -> list[ExpectedDemand]:
    rehearsals, conditions, fitted_on = [], None, history.dates[0]
    for origin in origins:
        young = origin.last_known - history.dates[0] < 2 * REFIT_DAYS
        if conditions is None or young or origin.last_known - fitted_on >= REFIT_DAYS:
            try:
                conditions, fitted_on = forecaster.conditions(origin.last_known), origin.last_known
            except TooFewDays:
                continue
        rehearsals.append(_to_replay(forecaster, origin, conditions, history, rehearsed=True))
    return [demand for demand in rehearsals if demand.planned.any()]


def _try_out(
    forecaster: Forecaster, origins: list[Origin], history: History, holdout: float, findings: Findings
) -> list[ExpectedDemand]:
    trials, reason = (
        [],
        "no day is known `lead` days before the held-out ones: lower `lead` or `holdout`, or give more days",
    )
    for origin in origins:
        try:
            trials.append(_to_replay(forecaster, origin, forecaster.conditions(origin.last_known), history))
        except TooFewDays as error:
            reason = str(error)
    trials = [trial for trial in trials if trial.days.counted.any()]
    if not trials:
        raise InputError(reason)
    if not any(trial.planned.any() for trial in trials):
        unseen = ", ".join(
            WEEKDAYS[day] for day in sorted(set(weekdays_of(trials[0].days.dates[trials[0].days.counted])))
        )
        raise InputError(
            f"{unseen} occurs only in the held-out days, or is closed, so nothing can be tried: check `open`, "
            "set `holdout: 0`, give more weeks, or set `forecast: true` if the file is one"
        )
    untried = max(round(len(history.dates) * holdout), 1) - sum(int(trial.days.counted.sum()) for trial in trials)
    if untried:
        findings.warnings.append(
            f"{untried} held-out day(s) are not tried, as too little was known `lead` days before."
        )
    check_trials(trials, history, findings)
    return trials


def _describe_forecast(forecasts: Forecasts, volumes: Volumes, calendar: Calendar, history: History) -> None:
    final, findings = forecasts.final, forecasts.findings
    dates, daily = final.days.dates[final.days.counted], final.by_day(final.arrivals)
    parts = ["the weekday", "the recent level", *(_PARTS[part] for part in volumes.parts)]
    if calendar.holidays:
        parts.append("holidays")
    findings.notes.append(f"Planned for {dates[0]} to {dates[-1]}, from {', '.join(parts[:-1])} and {parts[-1]}.")
    for date, name, factor, arrivals in zip(
        dates.astype(str), calendar.names(dates), calendar.factors(dates), daily, strict=True
    ):
        if factor != 1:
            findings.special_days[date] = f"an event, {factor - 1:+.0%}" if factor else "closed by an event"
        elif name:
            findings.special_days[date] = name if arrivals else f"{name}, closed"
    if findings.special_days:
        findings.notes.append(
            "Special dates: " + "; ".join(f"{date} ({what})" for date, what in findings.special_days.items()) + "."
        )
    if unused := [date for date in calendar.events if not history.dates[0] <= np.datetime64(date) <= dates[-1]]:
        findings.warnings.append(
            f"{len(unused)} of the `events` fall outside the history and the plan, the first on {unused[0]}."
        )
    index = {point.window: point.index.value for point in findings.dispersion}
    findings.history = DailyVolume(history.dates, np.nansum(history.counts, axis=1))
    findings.forecast = DailyVolume(
        dates, daily, forecast_range(final, forecasts.rehearsals, history, min(index[DAY], 3), daily=True)
    )


def forecasts_of_history(history: History, calendar: Calendar, settings: Settings) -> Forecasts:
    horizon, last = settings.horizon, history.dates[-1]
    rehearsed = horizon.rehearsals(history.dates)
    tried = horizon.trials(history.dates, settings.holdout) if settings.holdout else []
    coming = horizon.at(last, max(horizon.days_ahead, WEEK))  # the typical week needs every weekday
    forecaster = Forecaster(history, calendar, settings, [*rehearsed, *tried, coming])
    conditions = forecaster.conditions(last)
    findings = findings_of(conditions, settings.fit.outliers)
    rehearsals = _rehearse(forecaster, rehearsed, history)
    if settings.fit.outliers == "drop":
        findings.not_typical = list(map(str, forecaster.volumes.far_too_busy))
    if settings.holdout:
        trials, basis = _try_out(forecaster, tried, history, settings.holdout, findings), "held-out days"
    else:
        trials, basis = (
            [_to_replay(forecaster, Origin(last, conditions.demand.drift.dates), conditions, history)],
            "training days",
        )
        findings.warnings.append(
            "No days are held out, so the backtest replays the training days and flatters the plan."
        )

    final, volumes = forecaster.forecast(coming, conditions)
    dates = np.array(final.day_names, "datetime64[D]")
    in_week = np.isin(dates, coming.dates)
    usual = in_week & ~calendar.is_special(dates)
    ordinary = usual | (in_week & ~np.isin(weekdays_of(dates), weekdays_of(dates[usual])))
    final = replace(final, days=replace(final.days, counted=np.isin(final.days.dates, horizon.at(last).dates)))
    if not final.planned.any():
        raise InputError("every planned date is closed: raise `days_ahead`, or check `lead`, `open` and `events`")
    length = np.median(final.intervals.lengths)
    dispersion = min(findings.dispersion, key=lambda point: abs(point.window - length)).index.value
    arrivals_range = forecast_range(final, rehearsals, history, dispersion, daily=False)
    forecasts = Forecasts(
        final, arrivals_range, ordinary, rehearsals, trials, basis, findings, horizon.days_ahead, horizon.lead
    )
    _describe_forecast(forecasts, volumes, calendar, history)
    return forecasts
