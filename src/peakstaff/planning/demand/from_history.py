"""A queue's forecasts from its past arrivals: the rehearsals, the trials and the final one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakstaff.errors import InputError
from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.closed_days import closed_days
from peakstaff.forecasting.conditions import RECENT_DAYS, Conditions, TooFewDays
from peakstaff.forecasting.demand import in_open_hours, opening_hours
from peakstaff.model.arrays import Dates, Flags, Ints
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, detail, essential, warning
from peakstaff.model.week import ONE_DAY, WEEKDAYS, weekdays_of
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.forecaster import Forecaster
from peakstaff.planning.demand.forecasts import Basis, Forecasts
from peakstaff.planning.demand.history_findings import check_holidays, check_trials, describe_forecast, findings_of
from peakstaff.planning.demand.origins import WEEK, ForecastOrigin
from peakstaff.planning.demand.ranges import forecast_range
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.demand.siblings import Siblings, fit_options, history_to_fit
from peakstaff.planning.demand.surges import with_hindsight

REFIT_DAYS = 28  # between fits of the conditions in rehearsals, once twice as many are known


def _counting(demand: Demand, counted: Flags) -> Demand:
    """The same demand, with only these days of its period counted."""
    return replace(demand, grid=replace(demand.grid, period=replace(demand.grid.period, counted=counted)))


def _past_forecast(
    forecaster: Forecaster,
    origin: ForecastOrigin,
    conditions: Conditions,
    last_date: np.datetime64,
    *,
    is_rehearsal: bool = False,
) -> Demand:
    """A forecast that ends by `last_date`, and in which only the days of the history count."""
    within = ForecastOrigin(origin.last_known, origin.dates[origin.dates <= last_date])
    demand, _ = forecaster.forecast(within, conditions, is_rehearsal=is_rehearsal)
    period = demand.grid.period
    return _counting(demand, period.counted & np.isin(period.dates, forecaster.history.dates))


def _rehearsals(forecaster: Forecaster, origins: Sequence[ForecastOrigin], last_date: np.datetime64) -> list[Demand]:
    first_date = forecaster.history.dates[0]
    rehearsals, conditions, fitted_on = [], None, first_date
    for origin in origins:
        is_young = origin.last_known - first_date < 2 * REFIT_DAYS * ONE_DAY
        if conditions is None or is_young or origin.last_known - fitted_on >= REFIT_DAYS * ONE_DAY:
            try:
                conditions, fitted_on = forecaster.conditions(origin.last_known), origin.last_known
            except TooFewDays:
                continue
        rehearsals.append(_past_forecast(forecaster, origin, conditions, last_date, is_rehearsal=True))
    return [demand for demand in rehearsals if demand.grid.is_planned.any()]


def _trials(forecaster: Forecaster, origins: Sequence[ForecastOrigin], last_date: np.datetime64) -> list[Demand]:
    trials = []
    reason = "no day is known `lead` days before the held-out ones: lower `lead` or `holdout`, or give more days"
    for origin in origins:
        try:
            trial = _past_forecast(forecaster, origin, forecaster.conditions(origin.last_known), last_date)
        except TooFewDays as error:
            reason = str(error)
            continue
        if len(trial.grid.dates):  # the history may end soon after the last plan begins
            trials.append(trial)
    if not trials:
        raise InputError(reason)
    if not any(trial.grid.is_planned.any() for trial in trials):
        unseen = ", ".join(WEEKDAYS[day] for day in np.unique(weekdays_of(trials[0].grid.dates)))
        raise InputError(
            f"{unseen} occurs only in the held-out days, or is closed, so nothing can be tried: check `open`, "
            "set `holdout: 0`, give more weeks, or set `forecast: true` if the file is one"
        )
    usual_dates = forecaster.volumes.usual_dates(last_date)
    return [with_hindsight(trial, usual_dates) for trial in trials]


def _days_with_waits(forecaster: Forecaster, first_trial: Demand, last_date: np.datetime64) -> list[Demand]:
    """All days in runs, as the first trial knew them, if the file shows waits. No run spans the start of the trials."""
    history, made_on = forecaster.history, first_trial.forecast.made_on
    if not history.reported and not (history.log and history.log.waits is not None):
        return []
    conditions = forecaster.conditions(made_on)
    runs = (history.dates - first_trial.grid.dates[0]).astype(int) // REFIT_DAYS
    origins = (ForecastOrigin(made_on, history.dates[runs == run]) for run in np.unique(runs))
    past = (_past_forecast(forecaster, origin, conditions, last_date) for origin in origins)
    return [demand for demand in past if demand.grid.is_planned.any()]


def _place_in_week(dates: Dates, coming: Dates, calendar: Calendar) -> Ints:
    """The weekday of each coming date, or -1. Holidays and events count only for a weekday that has no other date."""
    is_coming, weekdays = np.isin(dates, coming), weekdays_of(dates)
    is_usual = is_coming & ~calendar.is_special(dates)
    return np.where(is_usual | (is_coming & ~np.isin(weekdays, weekdays[is_usual])), weekdays, -1)


def _open_days(history: History, calendar: Calendar, settings: ForecastSettings) -> tuple[History, list[Notice]]:
    """Remove the days that were closed but for stray arrivals, as if the file had no rows for them."""
    is_closed = closed_days(history, calendar, opening_hours(history, fit_options(settings)).sum(axis=1) > 0)
    if not is_closed.any() or is_closed.all():
        return history, []
    strays = float(np.nansum(history.counts[is_closed]))
    return history.select(~is_closed), [essential("closed but for strays", days=int(is_closed.sum()), arrivals=strays)]


def forecasts_of_history(
    history: History,
    calendar: Calendar,
    settings: ForecastSettings,
    siblings: Siblings | None = None,
    staffed_hours: Flags | None = None,
) -> Forecasts:
    """Forecast a queue at every origin. `staffed_hours` are for deferred work, which also arrives outside them."""
    horizon, last_date = settings.horizon, (siblings or history).dates[-1]
    history, closures = _open_days(history, calendar, settings)
    dates, first, last = (siblings or history).dates, history.dates[0], history.dates[-1]
    held_out = horizon.trials(dates, settings.holdout) if settings.holdout else []
    trial_origins = [origin for origin in held_out if first <= origin.last_known and origin.dates[0] <= last]
    rehearsal_origins = [
        origin
        for origin in horizon.rehearsals(dates)
        if first + WEEK * ONE_DAY <= origin.last_known and origin.dates[0] <= last
    ]
    coming = horizon.at(last_date, max(horizon.days_ahead, WEEK))  # the typical week needs every weekday
    origins = [*rehearsal_origins, *trial_origins, coming]
    forecaster = Forecaster(history, calendar, settings, origins, siblings, staffed_hours)

    conditions = forecaster.conditions(last_date)
    findings = findings_of(conditions, settings.outliers, staffed_hours)
    findings.notices += closures
    if history_to_fit(history, siblings, last_date) is not history:
        findings.notices.append(essential("borrowed"))
    rehearsals = _rehearsals(forecaster, rehearsal_origins, last_date)
    if settings.holdout:
        trials = _trials(forecaster, trial_origins, last_date)
        first_held_out = dates[-max(round(len(dates) * settings.holdout), 1)]
        if untried := int(np.sum(history.dates >= first_held_out)) - sum(len(trial.grid.dates) for trial in trials):
            findings.notices.append(warning("days not tried", days=untried))
        findings.notices += check_trials(trials, history)
    else:
        training_dates = dates[-RECENT_DAYS:] if siblings else conditions.demand.drift.dates
        trial = _past_forecast(forecaster, ForecastOrigin(last_date, training_dates), conditions, last_date)
        trials = [with_hindsight(trial, forecaster.volumes.usual_dates(last_date))]
        findings.notices.append(warning("nothing held out"))

    final, volumes = forecaster.forecast(coming, conditions)
    final = _counting(final, np.isin(final.grid.period.dates, horizon.at(last_date).dates))
    if not final.grid.is_planned.any():
        raise InputError("every planned date is closed: raise `days_ahead`, or check `lead`, `open` and `events`")
    while_open = in_open_hours(history, conditions.demand.rate.open)
    describe_forecast(findings, final, rehearsals, volumes, calendar, while_open)
    findings.notices += check_holidays(final, forecaster.holiday_record(last_date, conditions))
    if not conditions.demand.dispersion.levels_off and final.forecast.daily_error >= 0.005:
        findings.notices.append(detail("whole days vary", share=final.forecast.daily_error))
    row_length = np.median(final.grid.intervals.lengths)
    dispersion = min(findings.dispersion, key=lambda point: abs(point.window - row_length)).index.value
    return Forecasts(
        final=final,
        arrivals_range=forecast_range(final, rehearsals, dispersion, daily=False),
        planned_days=final.grid.planned_day_types,
        week=WEEKDAYS,
        place_in_week=_place_in_week(np.array(final.grid.day_names, "datetime64[D]"), coming.dates, calendar),
        trials=trials,
        basis=Basis.HELD_OUT if settings.holdout else Basis.TRAINING,
        findings=findings,
        rehearsals=rehearsals,
        past=_days_with_waits(forecaster, trials[0], last_date),
        untypical_dates=list(map(str, forecaster.volumes.far_too_busy)) if settings.outliers == "drop" else [],
        horizon=horizon,
    )
