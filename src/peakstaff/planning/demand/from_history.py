"""Forecasts from past arrivals: one procedure, run at each origin with only what was known then."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from peakstaff.errors import InputError
from peakstaff.forecasting import FitOptions
from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.closed_days import HolidayRecord, closed_days
from peakstaff.forecasting.conditions import RECENT_DAYS, Conditions, Labelled, TooFewDays, fit_conditions
from peakstaff.forecasting.demand import in_open_hours, opening_hours
from peakstaff.forecasting.rate import WeeklyRate
from peakstaff.forecasting.volume import VolumeForecaster, Volumes
from peakstaff.model.arrays import Dates, Flags, Floats, Ints, divide
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, essential, warning
from peakstaff.model.week import DAY, MINUTE, WEEKDAYS, weekdays_of
from peakstaff.planning.demand.channels import Channel
from peakstaff.planning.demand.expected import Basis, ExpectedDemand, Forecasts, Intervals, Period
from peakstaff.planning.demand.findings import Findings
from peakstaff.planning.demand.history_findings import check_holidays, check_trials, describe_forecast, findings_of
from peakstaff.planning.demand.origins import WEEK, Horizon, Origin, stretches
from peakstaff.planning.demand.ranges import forecast_range

REFIT_DAYS = 28  # between fits of the conditions in rehearsals, once twice as many are known
MOST_EVE_DAYS = 28
NEGLIGIBLE = 0.005  # arrivals in a closed interval
FEWEST_ARRIVALS = 200  # for a queue's conditions to be its own


@dataclass(frozen=True)
class Settings:
    service: Labelled = None
    patience: Labelled = None
    interval: float | None = None
    holdout: float = 0.33
    horizon: Horizon = field(default_factory=Horizon)
    fit: FitOptions = field(default_factory=FitOptions)
    channel: Channel = field(default_factory=Channel)
    staffed: Flags | None = None  # weekdays by slots, where arrivals outside these hours wait for them
    eve: int = 0  # the days before a plan to replay with it, if not as many as its services need
    dates: Dates | None = None  # of all the queues that are planned together, by which plans start on the same days
    donor: History | None = None  # whose conditions a queue borrows while it has too few arrivals


def _stretches(is_open: Flags) -> list[tuple[float, float]]:
    """A whole day, cut wherever it opens or closes."""
    return list(pairwise(DAY / len(is_open) * np.flatnonzero(np.diff(is_open.astype(int), prepend=-1, append=-1))))


class Forecaster:
    def __init__(self, history: History, calendar: Calendar, settings: Settings, origins: list[Origin]) -> None:
        self._history, self._calendar, self._settings = history, calendar, settings
        self.last_date = (history.dates if settings.dates is None else settings.dates)[-1]
        self.is_one_of_several = settings.dates is not None
        until = max(origin.dates[-1] for origin in origins) + WEEK
        known = [origin.last_known for origin in origins]
        fit = settings.fit
        # Detected hours change from one origin to the next, so then the volume is the whole day's.
        counted = history if fit.open is None else in_open_hours(history, opening_hours(history, fit))
        self.volumes = VolumeForecaster(counted, calendar, known, until, drift=fit.drift, outliers=fit.outliers)

    def borrows(self, last_known: np.datetime64) -> bool:
        known = self._history.counts[self._history.dates <= last_known]
        return self._settings.donor is not None and float(np.nansum(known)) < FEWEST_ARRIVALS

    def conditions(self, last_known: np.datetime64) -> Conditions:
        settings = self._settings
        history = settings.donor if settings.donor and self.borrows(last_known) else self._history
        return fit_conditions(history, last_known, self._calendar, settings.service, settings.patience, settings.fit)

    def _rows(self, dates: Dates, per_second: Floats, rate: WeeklyRate) -> tuple[Intervals, Flags | None]:
        """Those in which customers arrive, and which of them are staffed, if not all."""
        interval = self._settings.interval or rate.slot * math.ceil(30 * MINUTE / rate.slot)
        weekdays, staffed = weekdays_of(dates), self._settings.staffed
        hours = [rate.hours(day) if staffed is None else _stretches(staffed[day]) for day in weekdays]
        rows = Intervals.cut([own if day.any() else [] for own, day in zip(hours, per_second, strict=True)], interval)
        if staffed is None:
            return rows, None
        is_staffed = staffed[weekdays[rows.kinds], (rows.starts * staffed.shape[1] // DAY).astype(np.int64)]
        kept = is_staffed | (rows.integral(per_second) > NEGLIGIBLE)
        return Intervals(rows.kinds[kept], rows.starts[kept], rows.ends[kept]), is_staffed[kept]

    def holiday_record(self, last_known: np.datetime64, conditions: Conditions) -> HolidayRecord:
        return HolidayRecord.of(self._history, self._calendar, last_known, conditions.shares.sum(axis=1) > 0)

    def _last_four(self, last_known: np.datetime64, dates: Dates) -> Floats:
        """Dates by slots: the mean rate of the last four days with the same weekday."""
        history = self._history
        known, means = history.dates <= last_known, np.zeros((7, history.counts.shape[1]))
        for weekday in set(weekdays_of(dates)):
            counts = history.counts[np.flatnonzero(known & (history.weekdays == weekday))[-4:]]
            means[weekday] = divide(np.nansum(counts, axis=0), np.isfinite(counts).sum(axis=0).astype(float))
        return means[weekdays_of(dates)] / history.slot

    def _on_dates(self, dates: Dates) -> Floats:
        """Dates by slots: the counts, or NaN."""
        history = self._history
        counts = np.full((len(dates), history.counts.shape[1]), np.nan)
        counts[np.isin(dates, history.dates)] = history.counts[np.isin(history.dates, dates)]
        return counts

    def forecast(
        self, origin: Origin, conditions: Conditions, *, rehearsed: bool = False
    ) -> tuple[ExpectedDemand, Volumes]:
        """The days before the first date leave work behind for it, and the day after the last serves those waiting."""
        rate, service = conditions.demand.rate, conditions.service
        eve = self._settings.eve or min(math.ceil(5 * service.mean / DAY), MOST_EVE_DAYS)
        dates = np.arange(origin.dates[0] - eve, origin.dates[-1] + 2)
        volumes = self.volumes.forecast(origin.last_known, dates, scored=origin.dates if rehearsed else None)
        expected = np.where(self.holiday_record(origin.last_known, conditions).closes(dates), 0, volumes.expected)
        per_second = expected[:, None] * conditions.shares[weekdays_of(dates)]
        intervals, staffed = self._rows(dates, per_second, rate)

        factors = np.ones(1) if conditions.handle_factors is None else conditions.handle_factors
        factors = factors[np.arange(per_second.shape[1]) * len(factors) // per_second.shape[1]]
        middles = ((intervals.starts + intervals.ends) / 2 // rate.slot).astype(np.int64)
        counted = np.isin(dates, origin.dates)
        replayed = (
            counted if eve == 1 and not self._settings.eve and not rate.overnight.any() else np.ones(len(dates), bool)
        )
        history, counts = self._history, self._on_dates(dates)
        demand = ExpectedDemand(
            day_names=tuple(dates.astype(str).tolist()),
            intervals=intervals,
            per_second=per_second,
            load=intervals.mean_load(per_second * factors, service, repeats=False) if expected.any() else np.empty(0),
            z=np.full(len(intervals.kinds), conditions.peakedness.z.value),
            mean_service=service.mean * factors[middles],
            arrival_scv=np.full(len(intervals.kinds), round(conditions.peakedness.arrival_scv.value, 2)),
            service=service,
            patience=conditions.patience,
            period=Period(
                dates[replayed], np.flatnonzero(replayed), counted[replayed], np.zeros(replayed.sum(), np.int64)
            ),
            came=intervals.integral(np.nan_to_num(counts) / history.slot),
            known=intervals.integral(np.isfinite(counts).astype(float)) / intervals.lengths,
            made_on=origin.last_known,
            error=volumes.error,
            staffed=staffed,
            sudden_scv=conditions.peakedness.sudden_scv,
            is_service_fitted=conditions.service_fit is not None,
            average=intervals.integral(self._last_four(origin.last_known, dates)),
            open_weekdays=tuple(np.unique(history.weekdays[history.dates <= origin.last_known][-28:]).tolist()),
        )
        return demand, volumes


def _to_replay(
    forecaster: Forecaster, origin: Origin, conditions: Conditions, history: History, *, rehearsed: bool = False
) -> ExpectedDemand:
    """A forecast of which only the days in the history count."""
    within = Origin(origin.last_known, origin.dates[origin.dates <= forecaster.last_date])
    demand, _ = forecaster.forecast(within, conditions, rehearsed=rehearsed)
    counted = demand.period.counted & np.isin(demand.period.dates, history.dates)
    return replace(demand, period=replace(demand.period, counted=counted))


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
    trials = []
    reason = "no day is known `lead` days before the held-out ones: lower `lead` or `holdout`, or give more days"
    for origin in origins:
        try:
            trial = _to_replay(forecaster, origin, forecaster.conditions(origin.last_known), history)
        except TooFewDays as error:
            reason = str(error)
            continue
        if len(trial.dates):  # the history may end soon after the last plan begins
            trials.append(replace(trial, is_whole_plan=bool(np.mean(origin.dates <= history.dates[-1]) >= 0.7)))
    if not trials:
        raise InputError(reason)
    if not any(trial.planned.any() for trial in trials):
        unseen = ", ".join(WEEKDAYS[day] for day in np.unique(weekdays_of(trials[0].dates)))
        raise InputError(
            f"{unseen} occurs only in the held-out days, or is closed, so nothing can be tried: check `open`, "
            "set `holdout: 0`, give more weeks, or set `forecast: true` if the file is one"
        )
    held_out = (
        np.sum(history.dates >= origins[0].dates[0])
        if forecaster.is_one_of_several
        else max(round(len(history.dates) * holdout), 1)
    )
    if untried := int(held_out) - sum(len(trial.dates) for trial in trials):
        findings.notices.append(warning("days not tried", days=untried))
    findings.notices += check_trials(trials, history)
    return trials


def _past(forecaster: Forecaster, trial: ExpectedDemand, history: History) -> list[ExpectedDemand]:
    """With what the first trial knew. No run has both training and held-out days."""
    if not history.reported and not (history.log and history.log.waits is not None):
        return []
    conditions, dates = forecaster.conditions(trial.made_on), history.dates
    runs = (dates - trial.dates[0]).astype(int) // REFIT_DAYS
    past = [
        _to_replay(forecaster, Origin(trial.made_on, dates[runs == run]), conditions, history)
        for run in np.unique(runs)
    ]
    return [demand for demand in past if demand.planned.any()]


def _place_in_week(dates: Dates, coming: Dates, calendar: Calendar) -> Ints:
    """Holidays and events count only for a weekday that has no other date."""
    is_coming, weekdays = np.isin(dates, coming), weekdays_of(dates)
    usual = is_coming & ~calendar.is_special(dates)
    return np.where(usual | (is_coming & ~np.isin(weekdays, weekdays[usual])), weekdays, -1)


def _open_days(history: History, calendar: Calendar, options: FitOptions) -> tuple[History, list[Notice]]:
    """A day that was closed but for strays is like one for which the file has no rows."""
    closed = closed_days(history, calendar, opening_hours(history, options).sum(axis=1) > 0)
    if not closed.any() or closed.all():
        return history, []
    arrivals = float(np.nansum(history.counts[closed]))
    return history.select(~closed), [essential("closed but for strays", days=int(closed.sum()), arrivals=arrivals)]


def forecasts_of_history(history: History, calendar: Calendar, settings: Settings) -> Forecasts:
    horizon, last = settings.horizon, (history.dates if settings.dates is None else settings.dates)[-1]
    history, closures = _open_days(history, calendar, settings.fit)
    rehearsed = horizon.rehearsals(history.dates)
    dates = history.dates if settings.dates is None else settings.dates
    tried = horizon.trials(dates, settings.holdout) if settings.holdout else []
    tried = [
        origin for origin in tried if history.dates[0] <= origin.last_known and origin.dates[0] <= history.dates[-1]
    ]
    coming = horizon.at(last, max(horizon.days_ahead, WEEK))  # the typical week needs every weekday
    forecaster = Forecaster(history, calendar, settings, [*rehearsed, *tried, coming])
    conditions = forecaster.conditions(last)
    findings = findings_of(conditions, settings.fit.outliers, settings.staffed)
    findings.notices += [*closures, *([essential("borrowed")] if forecaster.borrows(last) else [])]
    rehearsals = _rehearse(forecaster, rehearsed, history)
    if settings.holdout:
        trials = _try_out(forecaster, tried, history, settings.holdout, findings)
    else:
        trials = [
            _to_replay(
                forecaster,
                Origin(last, conditions.demand.drift.dates if settings.dates is None else dates[-RECENT_DAYS:]),
                conditions,
                history,
            )
        ]
        findings.notices.append(warning("nothing held out"))

    final, volumes = forecaster.forecast(coming, conditions)
    final = replace(final, period=replace(final.period, counted=np.isin(final.period.dates, horizon.at(last).dates)))
    if not final.planned.any():
        raise InputError("every planned date is closed: raise `days_ahead`, or check `lead`, `open` and `events`")
    describe_forecast(
        findings, final, rehearsals, volumes, calendar, in_open_hours(history, conditions.demand.rate.open)
    )
    findings.notices += check_holidays(final, forecaster.holiday_record(last, conditions))
    length = np.median(final.intervals.lengths)
    dispersion = min(findings.dispersion, key=lambda point: abs(point.window - length)).index.value
    return Forecasts(
        final=final,
        arrivals_range=forecast_range(final, rehearsals, dispersion, daily=False),
        planned_days=final.period.kinds[final.period.counted],
        week=WEEKDAYS,
        place_in_week=_place_in_week(np.array(final.day_names, "datetime64[D]"), coming.dates, calendar),
        trials=trials,
        trial_batches=stretches(sum(len(trial.dates) for trial in trials)),
        basis=Basis.HELD_OUT if settings.holdout else Basis.TRAINING,
        findings=findings,
        rehearsals=rehearsals,
        past=_past(forecaster, trials[0], history),
        not_typical=list(map(str, forecaster.volumes.far_too_busy)) if settings.fit.outliers == "drop" else [],
        horizon=horizon,
    )
