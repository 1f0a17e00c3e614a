"""Forecasts from histories in which something changed for good, or seemed to."""

from dataclasses import replace

import numpy as np
import pytest
from moving_demand import FIRST_DAY, SHAPE, forecast, staffed

from peakstaff.forecasting import FitOptions
from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.changes import handle_time_changes, hours_changes, volume_changes
from peakstaff.forecasting.conditions import latest_opening_hours
from peakstaff.forecasting.day_totals import daily_volumes
from peakstaff.forecasting.steps import latest_step
from peakstaff.forecasting.volume_models import Model
from peakstaff.model.history import History
from peakstaff.model.system import Target
from peakstaff.model.week import HOUR, ONE_DAY
from peakstaff.planning.demand.surges import surge_ratios
from peakstaff.planning.spec import UNNAMED
from peakstaff.reports.wording.notices import sentence

WEEK = np.array([1100.0, 950, 900, 880, 800, 200, 0])
NOISE = 0.06  # of a day's volume, beyond Poisson's
FRIDAY, SATURDAY = 4, 5
STORM = [9, 9, 9, 8, 4, 3.5, 3, 2.3, 1.9, 1.8, 1.7, 1.5, 1.5, 1.45, 1.35, 1.2]


def weeks(count):
    return np.tile(WEEK, (count, 1))


def drawn(volumes, seed=1, shapes=SHAPE):
    rng, volumes = np.random.default_rng(seed), volumes.ravel()
    means = (volumes * np.exp(rng.normal(0, NOISE, len(volumes))))[:, None] * shapes
    return History(FIRST_DAY + np.arange(len(volumes)) * ONE_DAY, rng.poisson(means).astype(float))


def timed(history, daily_means, seed=1):
    """With each hour's mean of exponential handle times."""
    calls = np.maximum(history.counts, 1)
    means = np.random.default_rng(seed).gamma(calls, daily_means[:, None] / calls)
    return replace(history, handle_times=np.where(history.counts > 0, means, np.nan))


def changes_told(forecasts):
    return [sentence(notice) for notice in forecasts.findings.notices if notice.kind.endswith("changed")]


def first_week(forecasts):
    return forecasts.findings.forecast.arrivals[:7]


def within_error(volumes, days):
    """Three standard errors of a mean of so many days."""
    return 3 * np.sqrt((NOISE**2 * volumes**2 + volumes) / days)


def server_hours(history):
    forecasts = forecast(history, 28, holdout=0)
    servers = staffed(forecasts, history, Target("service_level", 0.8, 20)).tables[UNNAMED].servers
    return forecasts.final.grid.planned_lengths @ servers


@pytest.mark.parametrize("lasted", [3, 12])
@pytest.mark.parametrize(("weekday", "volume"), [(SATURDAY, 1200), (FRIDAY, 280), (SATURDAY, 0), (6, 300)])
def test_a_weekday_that_changes_is_followed_and_named_and_is_no_surge(weekday, volume, lasted):
    volumes = weeks(30)
    volumes[-lasted:, weekday] = volume
    forecasts = forecast(drawn(volumes), 28, holdout=0.5)
    assert (np.abs(first_week(forecasts) - volumes[-1]) <= within_error(volumes[-1], 3)).all()
    (told,) = changes_told(forecasts)
    assert f"since {FIRST_DAY + (7 * (30 - lasted) + weekday) * ONE_DAY}" in told
    assert not forecasts.surges and not any(surge_ratios(trial).any() for trial in forecasts.trials)
    assert not [day for day, _ in forecasts.findings.unusual_days if day.kind == "surge"]


def test_a_weekday_whose_rows_stop_has_closed():
    volumes = weeks(20)
    volumes[-4:, SATURDAY] = 0
    history = drawn(volumes)
    forecasts = forecast(history.select(history.counts.any(axis=1)), 28, holdout=0)
    assert (forecasts.findings.forecast.arrivals > 0).sum() == 20
    assert "Saturdays have had no arrivals" in changes_told(forecasts)[0]
    assert latest_opening_hours(history, FitOptions()).any(axis=1).tolist() == [True] * 5 + [False] * 2


def test_two_odd_weeks_and_holidays_are_no_change():
    volumes = weeks(20)
    volumes[-2:, FRIDAY] = volumes[-3:, 0] = 100
    history = drawn(volumes)
    calendar = Calendar(dict.fromkeys(history.dates[-21::7].astype(str), "a holiday"))
    assert not changes_told(forecast(history, holdout=0, calendar=calendar))
    assert ["Mondays" in told for told in changes_told(forecast(history, holdout=0))] == [True]


def test_without_drift_nothing_changes():
    volumes = weeks(20)
    volumes[-6:, FRIDAY] = 280
    assert not changes_told(forecast(drawn(volumes), holdout=0, drift=False))


def test_of_two_steps_the_later_counts():
    values = np.repeat([0.0, 2, 1], [12, 8, 4]) + np.random.default_rng(1).normal(0, 0.05, 24)
    assert latest_step(values, np.full(24, 0.05**2), 3, 0.2) == (12, 20)


@pytest.mark.parametrize(("before", "after"), [((8, 18), (8, 21)), ((8, 21), (8, 18)), ((7, 15), (10, 18))])
def test_new_opening_hours_are_planned_in_full(before, after):
    old, new = ((np.arange(24) >= opens) & (np.arange(24) < closes) for opens, closes in (before, after))
    shapes = np.repeat([old / old.sum(), new / new.sum()], [16 * 7, 4 * 7], axis=0)
    forecasts = forecast(drawn(weeks(20), shapes=shapes), holdout=0)
    final = forecasts.final
    monday = final.grid.intervals.day_types == final.grid.day_names.index(str(FIRST_DAY + 140 * ONE_DAY))
    assert (final.grid.intervals.starts[monday][0], final.grid.intervals.ends[monday][-1]) == tuple(
        HOUR * np.array(after)
    )
    hourly = WEEK[0] / new.sum()
    assert final.arrivals[monday][-1] == pytest.approx(hourly, abs=within_error(hourly, 4))
    (told,) = changes_told(forecasts)
    assert "opening hours have changed" in told and str(FIRST_DAY + 112 * ONE_DAY) in told


def test_rows_that_stop_are_new_hours_unless_many_others_are_missing_too():
    history = drawn(weeks(8))
    history.counts[-21::7, 17:] = np.nan
    assert [change.weekday for change in hours_changes(history)] == [0]
    history.counts[np.random.default_rng(1).random(history.counts.shape) < 0.1] = np.nan
    assert not hours_changes(history)


@pytest.mark.parametrize("after", [240, 400])
def test_a_new_handle_time_is_followed_and_named(after):
    history = timed(drawn(weeks(20)), np.repeat([300.0, after], [126, 14]))
    forecasts = forecast(history, holdout=0, service=None)
    assert forecasts.final.service.distribution.mean == pytest.approx(after, rel=3 / (2 * WEEK.sum()) ** 0.5)
    (told,) = changes_told(forecasts)
    assert f"Handle time has changed: since {FIRST_DAY + 126 * ONE_DAY}" in told


def test_a_drifting_handle_time_is_taken_at_its_latest_level():
    means = np.linspace(300, 270, 91)
    forecasts = forecast(timed(drawn(weeks(13)), means), holdout=0, service=None)
    assert forecasts.final.service.distribution.mean == pytest.approx(means[-7:].mean(), rel=3 / WEEK.sum() ** 0.5 / 2)


@pytest.mark.parametrize("scale", [0.02, 0.2, 5])
def test_a_steady_centre_is_seldom_said_to_have_changed(scale):
    alarms = 0
    for seed in range(100):
        count = 6 + seed % 25
        history = timed(drawn(scale * weeks(count), seed), np.full(7 * count, 300.0), seed)
        never = np.zeros(7 * count, bool)
        of_volume = volume_changes(history.dates, daily_volumes(history), never, never)
        alarms += bool(of_volume or hours_changes(history) or handle_time_changes(history))
    assert alarms <= 2  # a rate of one in 200 exceeds this once in 70 seeds


def test_weekdays_that_drift_apart_are_forecast_nearly_as_well_as_by_a_plain_mean():
    volumes = weeks(60)
    volumes[:, :4] *= np.exp(0.5 * np.outer(np.sin(np.arange(60) / 8), [1, -1, 1, -1]))
    history = drawn(volumes)
    forecasts = forecast(history, 7, holdout=0.5)
    ours, plain, actual = (
        forecasts.by_trial_day([part(trial) for trial in forecasts.trials])
        for part in (lambda t: t.arrivals, lambda t: t.forecast.four_week_average, lambda t: t.actuals.arrivals)
    )
    assert np.abs(ours - actual).sum() < 1.1 * np.abs(plain - actual).sum()


def test_the_plain_mean_takes_over_from_models_that_cannot_move(monkeypatch):
    monkeypatch.setattr("peakstaff.forecasting.volume.model_family", lambda drift: [Model(0.0, False, False, False)])
    volumes = weeks(30) * np.linspace(1, 2, 30)[:, None]
    forecasts = forecast(drawn(volumes), holdout=0)
    recent = volumes[-4:].mean(axis=0).sum()
    assert first_week(forecasts).sum() == pytest.approx(recent, rel=3 * NOISE / 20**0.5)
    assert any("the mean of the last four weeks" in sentence(notice) for notice in forecasts.findings.notices)


@pytest.mark.parametrize("days_ago", [9, 13, 27])
def test_a_storm_with_a_long_tail_hardly_moves_the_staffing(days_ago):
    volumes, factors = weeks(8).ravel(), np.ones(100)
    factors[56 - days_ago :][: len(STORM)] = STORM
    ratio = server_hours(drawn(volumes * factors[:56])) / server_hours(drawn(volumes))
    assert ratio == pytest.approx(1, abs=3 * NOISE / 6**0.5)  # the level is known from a week's days or more


def test_a_new_level_does_not_raise_the_margin_of_later_plans():
    steady = weeks(20).ravel()
    moved = steady * np.where(np.arange(140) < 87, 0.55, 1)
    assert server_hours(drawn(moved)) / server_hours(drawn(steady)) == pytest.approx(1, abs=3 * NOISE / 6**0.5)


def test_a_sudden_new_level_gets_a_warning():
    volumes = weeks(10).ravel() * np.where(np.arange(70) < 60, 1, 3)
    kinds = [[notice.kind for notice in forecast(drawn(each)).findings.notices] for each in (volumes, weeks(10))]
    assert ["new level" in each for each in kinds] == [True, False]
