"""Updating a forecast from what has arrived: in the backtest, and for a plan that is under way."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from moving_demand import (
    SHAPE,
    forecast,
    moving_history,
    plan_of,
    staffed,
    the_queue,
)
from support import Z

from peakstaff.errors import InputError
from peakstaff.model.history import History
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.tracking import track as tracker
from peakstaff.planning.tracking.error_model import TODAY, WEEKS, ErrorModel, ErrorModelFitter, persistence
from peakstaff.planning.tracking.updater import ForecastUpdater
from peakstaff.reports.tracking.advice import advice

TARGET = Target("service_level", 0.8, 20)
STEERING = {"flex": 0.1, "notice": 2 * HOUR}


def test_without_odd_days_the_updater_gives_the_conditional_mean_of_a_gaussian_process(monkeypatch):
    monkeypatch.setattr("peakstaff.planning.tracking.updater.ODD_DAYS", 0)
    demand, errors = forecast(moving_history(28, 1, 3000, weeks=0.05)).trials[0], ErrorModel(np.full(4, 0.002), 0.0)
    demand = replace(demand, actuals=replace(demand.actuals, known_share=1.0 * (np.arange(len(demand.grid)) < 34)))
    updater, seen, days = (
        ForecastUpdater(demand, errors),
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


@pytest.fixture(scope="module")
def plan():
    history = moving_history(70, 3, 6000)
    return plan_of(history, 7, holdout=0.1, target=TARGET)


def track(plan, history, now=None):
    return tracker.track(plan, {"": history}, now)


def arrivals(plan, factors, until=11, last=1.0):
    """The forecast times a factor for each day, to an hour of the last."""
    demand = the_queue(plan).forecasts.final
    counts = np.random.default_rng(1).poisson(
        np.outer(demand.grid.by_day(demand.arrivals)[: len(factors)] * factors, SHAPE)
    )
    counts[-1, until:], counts[-1, until - 1] = 0, counts[-1, until - 1] * last
    return History(demand.grid.dates[: len(factors)], counts.astype(float))


def rest_of_day(tracking):
    rows = tracking.rows[tracking.groups[""].next_day]
    return rows["updated"].sum() / rows["forecast"].sum(), (rows["people_needed"] - rows["people"]).mean()


def test_an_ordinary_day_is_left_alone_and_a_busy_one_is_followed_by_late_morning(plan):
    ordinary, busy = (track(plan, arrivals(plan, [1, factor])) for factor in (1, 1.3))
    assert rest_of_day(ordinary)[0] == pytest.approx(1, abs=0.02)
    assert advice(ordinary).actions[0].startswith("Keep to")
    assert rest_of_day(busy)[0] == pytest.approx(1.3, abs=0.06) and busy.queues[""].latest_day.is_beyond_chance
    assert "more people from 11:00" in advice(busy).actions[0] and busy.now.item().time() == datetime.time(11)
    assert (
        busy.queues[""].next_day.as_planned.expected < 0.1 and busy.queues[""].next_day.as_advised.expected > 0.55
    )  # after the backlog
    later = busy.rows[busy.queues[""].rest.rows & ~busy.queues[""].next_day.rows]
    assert 1 < later["updated"].sum() / later["forecast"].sum() < 1.08


def test_a_run_of_busy_days_moves_the_remaining_dates(plan):
    tracking = track(plan, arrivals(plan, [1.15] * 5, until=18))
    assert 1.06 < rest_of_day(tracking)[0] < 1.15 and rest_of_day(tracking)[1] > 3


def test_an_interval_that_is_still_filling_is_not_quiet(plan):
    filling, without = (track(plan, arrivals(plan, [1], *end)) for end in ((12, 0.3), (11, 1)))
    assert filling.rows.equals(without.rows) and filling.notices[0][1].kind == "still filling"


def test_rows_from_now_on_are_ignored_and_an_export_that_ends_early_is_not_quiet(plan):
    now = DAY * the_queue(plan).forecasts.final.grid.dates[0].astype(float) + 11 * HOUR
    whole, short = arrivals(plan, [1, 2], until=18), arrivals(plan, [1])
    assert track(plan, whole, now + 600).rows.equals(track(plan, short).rows)
    late = track(plan, short, now + 3 * HOUR)
    assert late.notices[0][1].kind == "arrivals end early" and rest_of_day(late)[0] == pytest.approx(1, abs=0.03)


def test_arrivals_of_other_dates_are_refused(plan):
    with pytest.raises(InputError, match="from 2021-01-04 to 2021-01-10, but the plan is for 2021-03-15 to 2021-03-21"):
        track(plan, moving_history(7, 1))
