"""Forecasts from histories with storms, strays, holidays, gaps and hardly any arrivals."""

from dataclasses import replace

import numpy as np
import pytest
from moving_demand import (
    FIRST_DAY,
    SHAPE,
    WEEK,
    forecast,
    moving_history,
)

from peakstaff.forecasting import FitOptions, fit_demand
from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.day_totals import daily_volumes
from peakstaff.forecasting.volume import VolumeForecaster
from peakstaff.model.distributions import Exponential
from peakstaff.model.history import History, Log
from peakstaff.model.week import DAY, HOUR, ONE_DAY
from peakstaff.planning.demand.history_findings import suggest_region
from peakstaff.reports.wording.notices import sentence, warnings_among

FADING = np.array([10, 4, 2, 1, 1, 2, 6, 25, *[160] * 12, 120, 100, 60, 30])
OFFICE = [(8 * HOUR, 18 * HOUR)]


def counted(means, seed=1):
    return History(
        FIRST_DAY + np.arange(len(means)) * ONE_DAY, np.random.default_rng(seed).poisson(means).astype(float)
    )


def on(forecasts, date):
    daily = forecasts.findings.forecast
    return daily.arrivals[daily.dates == np.datetime64(date)].item()


def with_holidays(history, region):
    calendar = Calendar.of(region, {}, history.dates[0], history.dates[-1])
    return calendar, calendar.is_special(history.dates)


def next_volumes(history, days=28):
    last = history.dates[-1]
    forecaster = VolumeForecaster(history, Calendar(), [last], last + days * ONE_DAY, drift=True, outliers="drop_quiet")
    return forecaster.forecast(last, last + (1 + np.arange(days)) * ONE_DAY).expected


@pytest.mark.parametrize("starts", [(20, 45), (0, 30), (10, 66)], ids=["within", "at the start", "at the end"])
def test_storms_leave_the_forecast_of_ordinary_days_alone(starts):
    means = np.tile(FADING, (70, 1)).astype(float)
    for start in starts:
        means[start : start + 4] *= np.array([8, 8, 3, 1.6])[:, None]
    forecasts = forecast(counted(means), 28, holdout=0.2)
    final, daily = forecasts.final, forecasts.findings.forecast
    assert final.grid.by_day(final.grid.intervals.lengths).tolist() == [DAY] * 28
    assert daily.arrivals == pytest.approx(FADING.sum(), rel=0.03)
    assert final.peakedness[0] == pytest.approx(1, abs=0.1)
    assert final.forecast.daily_error < 0.03
    assert (daily.range[1] < 1.07 * daily.arrivals).all()
    surges = [day.date for day, is_fitted in forecasts.findings.unusual_days if day.kind == "surge" and not is_fitted]
    assert surges == [(FIRST_DAY + (start + day) * ONE_DAY).item() for start in starts for day in range(4)]


@pytest.mark.parametrize("factor", [3, 1 / 3])
def test_a_jump_that_outlasts_a_week_is_a_new_level(factor):
    history = counted(np.outer(np.where(np.arange(70) < 60, 1, factor), FADING))
    assert next_volumes(history).mean() == pytest.approx(factor * FADING.sum(), rel=0.05)


def test_what_is_known_at_an_origin_does_not_depend_on_the_other_origins():
    history = counted(np.outer(np.where(np.arange(90) < 60, 1, 3), FADING))
    last, dates = history.dates[-1], history.dates[-1] + (1 + np.arange(7)) * ONE_DAY
    daily = VolumeForecaster(history, Calendar(), history.dates, dates[-1], drift=True, outliers="drop_quiet")
    np.testing.assert_allclose(daily.forecast(last, dates).expected, next_volumes(history, 7))


@pytest.mark.parametrize("hourly", [FADING / 4, np.where(SHAPE > 0, 200, 1.5)], ids=["fading", "abrupt"])
def test_quiet_nights_are_open(hourly):
    assert fit_demand(counted(np.tile(hourly, (56, 1)))).rate.round_the_clock


def test_nights_no_busier_than_a_closed_weekend_are_closed():
    means = np.maximum(np.outer(np.arange(56) % 7 < 5, 2000 * SHAPE), 1)
    rate = fit_demand(counted(means)).rate
    assert list(map(rate.hours, range(7))) == [OFFICE] * 5 + [[]] * 2


@pytest.mark.parametrize("told_by", ["durations", "outcomes", "answered", "handle times"])
def test_hours_and_days_with_only_hang_ups_are_closed(told_by):
    history = counted(np.tile(np.maximum(1000 * SHAPE, 12), (28, 1)) * np.where(np.arange(28) % 7 < 5, 1, 0.2)[:, None])
    is_open = np.outer(history.weekdays < 5, SHAPE > 0)
    hours = np.repeat(np.arange(is_open.size), history.counts.ravel().astype(int))
    times = np.sort(FIRST_DAY.astype(int) * DAY + HOUR * (hours + np.random.default_rng(1).random(len(hours))))
    served = is_open.ravel()[hours]
    told = {
        "durations": History.of_log(Log(times, 60, durations=np.where(served, 200, np.nan))),
        "outcomes": History.of_log(Log(times, 60, abandoned=~served)),
        "answered": replace(history, answered=history.counts * is_open),
        "handle times": replace(history, handle_times=np.where(is_open, 200, np.nan)),
    }
    assert fit_demand(history).rate.open[0].all()
    assert list(map(fit_demand(told[told_by]).rate.hours, range(7))) == [OFFICE] * 5 + [[]] * 2


def test_strays_open_no_weekend_or_holiday_and_their_days_are_not_tried():
    history = moving_history(400, 1, 3000)
    calendar, holidays = with_holidays(history, "US")
    closed = holidays | (history.weekdays >= 5)
    history.counts[closed] = np.random.default_rng(1).poisson(3 * SHAPE, (closed.sum(), 24))
    forecasts = forecast(history, 28, holdout=0.2, calendar=calendar)
    daily = forecasts.findings.forecast
    assert daily.dates[daily.arrivals > 0].tolist() == [
        date for date in daily.dates.tolist() if date.weekday() < 5 and str(date) != "2022-02-21"
    ]
    assert not np.isin(forecasts.trial_dates, history.dates[closed]).any()
    assert forecasts.final.forecast.daily_error == pytest.approx(0.03, abs=0.015)


@pytest.mark.parametrize(("days", "holiday"), [(35, "2021-02-15"), (140, "2021-05-31")], ids=["one seen", "two"])
def test_a_quiet_holiday_is_learned_from_the_first(days, holiday):
    history = moving_history(days, 1, 2000)
    calendar, holidays = with_holidays(history, "US")
    history.counts[holidays] = np.round(history.counts[holidays] / 5)
    forecasts = forecast(history, 28, holdout=0, calendar=calendar)
    assert on(forecasts, holiday) / (2000 * WEEK[0]) == pytest.approx(0.2, abs=0.05)
    assert on(forecasts, np.datetime64(holiday) + 7 * ONE_DAY) == pytest.approx(2000 * WEEK[0], rel=0.06)


def test_one_quiet_holiday_among_ordinary_ones_stays_its_own():
    history = moving_history(380, 1, 2000)
    history.counts[history.dates == np.datetime64("2021-02-15")] //= 5
    forecasts = forecast(history, 140, holdout=0, calendar=with_holidays(history, "US")[0])
    assert on(forecasts, "2022-02-21") / on(forecasts, "2022-02-28") == pytest.approx(0.2, abs=0.05)
    assert on(forecasts, "2022-05-30") / on(forecasts, "2022-05-23") == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("share", [0, 0.2])
def test_a_substitute_day_counts_as_its_holiday(share):
    history = moving_history(364, 1, 2000)
    history = replace(history, dates=history.dates + 7 * 259 * ONE_DAY)  # to 20 December 2026
    history.counts[history.dates == np.datetime64("2025-12-26")] *= share
    history = history.select((history.weekdays < 5) & history.counts.any(axis=1))
    forecasts = forecast(history, 14, holdout=0, calendar=with_holidays(history, "GB-ENG")[0])
    assert on(forecasts, "2026-12-28") / on(forecasts, "2026-12-21") == pytest.approx(share, rel=0.3)


@pytest.mark.parametrize(("days", "holiday", "planned"), [(140, "2021-05-31", "open"), (240, "2021-09-06", "closed")])
def test_a_new_holiday_is_closed_only_after_several_others_and_the_planner_is_told(days, holiday, planned):
    history = moving_history(days, 1)
    calendar, holidays = with_holidays(history, "US")
    forecasts = forecast(history.select(~holidays), 14, holdout=0, calendar=calendar)
    assert (on(forecasts, holiday) > 0) == (planned == "open")
    told = " ".join(warnings_among(forecasts.findings.notices))
    assert f"{holiday}, is not in the history and is planned as {planned}" in told
    overruled = replace(calendar, events={holiday: 1.0})
    assert on(forecast(history.select(~holidays), 14, holdout=0, calendar=overruled), holiday) > 0


def test_a_region_is_suggested_where_holidays_differ():
    august = np.datetime64("2026-08-10") + np.arange(28) * ONE_DAY
    (notice,) = suggest_region("GB", august)
    assert warnings_among([notice]) and "GB-ENG, GB-NIR, GB-SCT, GB-WLS" in sentence(notice)
    (notice,) = suggest_region("DE", august)
    assert not warnings_among([notice]) and "DE-BY" in sentence(notice)
    assert not [*suggest_region("GB-ENG", august), *suggest_region("JP", august)]


@pytest.mark.parametrize("daily", [0.3, 1.2, 6])
def test_tiny_volumes_are_forecast_without_bias(daily):
    means = [next_volumes(counted(np.full((84, 1), daily), seed)).mean() for seed in range(30)]
    assert np.mean(means) == pytest.approx(daily, abs=3.3 * np.std(means) / 30**0.5)
    assert np.std(means) < 2 * (daily / 84) ** 0.5


def test_a_very_quiet_evening_beside_a_busy_day_keeps_its_own_rate():
    means = np.repeat([0, 40, 0.4, 0], [16, 20, 2, 10])
    rate = fit_demand(counted(np.tile(means, (56, 1))), FitOptions(open="08:00-19:00")).rate
    assert (rate.per_second[:, 36:38] * 1800).mean() == pytest.approx(0.4, abs=0.2)


def test_what_comes_outside_the_given_hours_is_no_part_of_the_forecast():
    history = moving_history(56, 1, 3000, noise=0)
    history.counts[:, 16:] *= np.random.default_rng(1).integers(0, 4, (56, 1))
    forecasts = forecast(history, open="08:00-16:00")
    expected = forecasts.by_trial_day([trial.arrivals for trial in forecasts.trials])
    assert (
        np.abs(expected / forecasts.by_trial_day([trial.actuals.arrivals for trial in forecasts.trials]) - 1).mean()
        < 0.03
    )
    assert forecasts.final.forecast.daily_error < 0.03
    past, coming = forecasts.findings.history, forecasts.findings.forecast
    np.testing.assert_array_equal(past.arrivals, history.counts[:, :16].sum(axis=1))
    assert (coming.range[1] < 1.06 * coming.arrivals).all()


def test_missing_intervals_bias_neither_volume_nor_shape_nor_burstiness():
    rng = np.random.default_rng(1)
    whole = counted(rng.gamma(100, 0.01, (182, 1)) * np.repeat(2000 * SHAPE, 4))
    gaps = History(whole.dates, np.where(rng.random(whole.counts.shape) < 0.2, np.nan, whole.counts))
    ratios = daily_volumes(gaps) / daily_volumes(whole)
    assert [np.nanmean(ratios[:7]), np.nanmean(ratios)] == pytest.approx([1, 1], abs=0.01)
    full, partial = fit_demand(whole), fit_demand(gaps)
    np.testing.assert_allclose(partial.rate.per_second.sum(axis=0), full.rate.per_second.sum(axis=0), rtol=0.03)
    z = [fit.peakedness(Exponential(1800)).z.value for fit in (full, partial)]
    assert z[1] == pytest.approx(z[0], rel=0.05)


def test_a_past_event_is_not_foreseen_unless_it_is_a_closure():
    history = moving_history(70, 1, 3000)
    history.counts[52] *= 1.5
    busy, closed = history.dates[[52, 54]].astype(str)
    plain = forecast(moving_history(70, 1, 3000), calendar=Calendar({}, {closed: 0}))
    told = forecast(history, calendar=Calendar({}, {busy: 1.5, closed: 0}))
    for kind in ("trials", "rehearsals"):
        before, after = (
            next(d for d in getattr(each, kind) if history.dates[52] in d.grid.dates) for each in (plain, told)
        )
        np.testing.assert_allclose(after.grid.by_day(after.arrivals), before.grid.by_day(before.arrivals))
        assert after.grid.dates[after.grid.by_day(after.arrivals) == 0].astype(str).tolist() == [closed]
    np.testing.assert_allclose(told.findings.forecast.arrivals, plain.findings.forecast.arrivals, rtol=0.002)


def test_a_holiday_within_a_long_gap_is_not_taken_as_closed():
    history = moving_history(70, 1)
    calendar = Calendar.of(["2021-02-01", "2021-03-17"], {}, history.dates[0], history.dates[-1])
    gap = (np.arange(70) > 14) & (np.arange(70) < 44)
    assert on(forecast(history.select(~gap), holdout=0, calendar=calendar), "2021-03-17") > 0
