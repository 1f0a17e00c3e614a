"""Updating a forecast from what has arrived, and steering by it in the backtest."""

from dataclasses import replace

import numpy as np
import pytest
from moving_demand import (
    forecast,
    moving_history,
    plan_of,
    staffed,
    the_queue,
)
from support import Z

from peakstaff.model.system import Target
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.tracking.error_model import TODAY, WEEKS, ErrorModel, ErrorModelFitter, persistence
from peakstaff.planning.tracking.updater import ForecastUpdater

TARGET = Target("service_level", 0.8, 20)
STEERING = {"flex": 0.1, "notice": 2 * HOUR}


def test_without_odd_days_the_updater_gives_the_conditional_mean_of_a_gaussian_process(monkeypatch):
    monkeypatch.setattr("peakstaff.planning.tracking.updater.STORY_VARIANCES", np.zeros((3, 4)))
    demand, errors = forecast(moving_history(28, 1, 3000, weeks=0.05)).trials[0], ErrorModel(np.full(4, 0.002), 0.0)
    demand = replace(demand, actuals=replace(demand.actuals, known_share=1.0 * (np.arange(len(demand.grid)) < 34)))
    updater, seen, days = (
        ForecastUpdater.of_arrivals(demand, errors),
        demand.actuals.known_share > 0,
        demand.grid.intervals.day_types,
    )
    covariance = persistence(updater.starts - updater.starts[:, None], days == days[:, None]) @ errors.variances
    gain = covariance[~seen][:, seen] @ np.linalg.inv(covariance[seen][:, seen])
    exact = 1 + gain @ (demand.actuals.arrivals / demand.arrivals - 1)[seen]
    np.testing.assert_allclose(updater.ratios(np.inf)[~seen], exact, rtol=1e-6)
    left, shares = covariance[~seen][:, ~seen] - gain @ covariance[seen][:, ~seen], (~seen) / np.sum(~seen)
    assert updater.standard_error(shares) == pytest.approx(np.sqrt(shares[~seen] @ left @ shares[~seen]))


def test_the_weights_follow_the_plans_own_history():
    def learned(**moving):
        forecasts = forecast(moving_history(280, 1, 3000, **moving), 28, holdout=0)
        return ErrorModelFitter(forecasts.rehearsals).fit(forecasts.final)

    by_day, by_week = learned(noise=0.1), learned(noise=0, weeks=0.1)
    assert np.sqrt(by_day.variances[TODAY]) == pytest.approx(0.1, rel=Z / np.sqrt(280))
    assert by_week.variances[TODAY] < 0.2 * by_week.variances[: WEEKS + 2].sum()
    assert by_day.dispersion == pytest.approx(1, abs=0.25)


@pytest.fixture(scope="module")
def moving():
    history = moving_history(168, 2, 2500, weeks=0.07)
    return history, plan_of(history, 14, holdout=0.6, target=TARGET, goal=STEERING)


def test_steering_cuts_the_miss_within_its_flex_for_no_more_hours(moving):
    _, plan = moving
    scores = the_queue(plan).scores
    fixed, steered = scores["recommended"], scores["steered"]
    assert steered.mean_miss < 2 / 3 * fixed.mean_miss and steered.row["staff_hours"] < 1.02 * fixed.row["staff_hours"]
    assert steered.row["forecast_error"] < fixed.row["forecast_error"]
    for trial in plan.pools[0].trials:
        planned = trial.tables[""].servers
        assert (np.abs(trial.steered_tables[""].servers - planned) <= 0.1 * planned + 0.5).all()


def test_later_arrivals_change_no_earlier_decision(moving):
    history, plan = moving
    (before,), forecasts = plan.pools, the_queue(plan).forecasts
    date, counts = forecasts.trials[1].grid.dates[5], history.counts.copy()
    counts[history.dates > date] *= 1.3
    counts[history.dates == date, 11:] *= 1.3
    changed = replace(history, counts=counts)
    after = staffed(forecast(changed, 14, holdout=0.6), changed, TARGET, **STEERING)
    intervals = forecasts.trials[1].grid.intervals
    starts = DAY * (intervals.day_types - forecasts.trials[1].grid.day_names.index(str(date))) + intervals.starts
    differs = before.trials[1].steered_tables[""].servers != after.trials[1].steered_tables[""].servers
    assert np.array_equal(before.trials[0].steered_tables[""].servers, after.trials[0].steered_tables[""].servers)
    assert starts[differs].min() == 14 * HOUR  # the hour from 11:00 is known at 12:00, and takes two hours' notice
