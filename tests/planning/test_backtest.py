"""The procedure, run again and again through histories whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from moving_demand import (
    TARGET,
    forecast,
    moving_history,
    plan_of,
    staffed,
    the_queue,
)
from scipy import stats
from support import Z
from synthetic import Centre, synthetic_history

from peakstaff.errors import InputError
from peakstaff.forecasting.calendar import Calendar
from peakstaff.model.history import History, Log
from peakstaff.model.system import Target
from peakstaff.planning.backtest import scorecard
from peakstaff.planning.backtest.other_methods import try_other_methods
from peakstaff.planning.backtest.scorecard import single_plan_range
from peakstaff.planning.demand.origins import independent_batches
from peakstaff.planning.staffing.formulas import other_methods
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.reading import read_roster
from peakstaff.reports.plans.remarks import remarks_on
from peakstaff.reports.plans.tables import backtest_table, week_table
from peakstaff.staffing.erlang import erlang
from peakstaff.staffing.erlang_table import checked_servers

MOVING = {"trend": 0.15, "season": 0.1, "shift": 0.15, "weeks": 0.05}


def plans_by_origin(history, **keys):
    """Each trial's table by every method."""
    forecasts = forecast(history, 7, 7, **keys)
    return {
        str(demand.forecast.made_on): {"recommended": trial.tables[""]} | other_methods(demand, StaffingGoal(TARGET))
        for demand, trial in zip(forecasts.trials, staffed(forecasts, history).trials, strict=True)
    }


def assert_same_until(date, before, after):
    assert before.keys() == after.keys() and min(before) <= date < max(before)
    for origin, methods in before.items():
        same = [np.array_equal(own.needed, after[origin][method].needed) for method, own in methods.items()]
        assert all(same) if origin <= date else not same[0], origin


def test_changing_the_counts_after_a_date_changes_no_plan_fixed_before_it():
    history = moving_history(126, 1, **MOVING)
    history.counts[::9, 12] = np.nan
    calendar = Calendar.of("US", {}, history.dates[0], history.dates[-1])
    before = plans_by_origin(history, calendar=calendar)
    date = sorted(before)[4]
    history.counts[history.dates > np.datetime64(date)] *= 3
    history.counts[history.dates > np.datetime64(date), 2] = 500
    assert_same_until(date, before, plans_by_origin(history, calendar=calendar))


def test_nor_does_changing_the_later_service_times_and_waits_of_a_log():
    history = synthetic_history(Centre(), 42, 1)
    before, log = plans_by_origin(history, service=None), history.log
    date = sorted(before)[1]
    later = np.where(log.times // 86400 > np.datetime64(date).astype(int), 2, 1)
    changed = History.of_log(Log(log.times, 0, log.durations * later, log.waits * later, log.abandoned))
    assert_same_until(date, before, plans_by_origin(changed, service=None))


def test_a_plan_of_the_backtest_is_the_one_that_a_planner_would_have_got_that_day():
    history = moving_history(112, 2, **MOVING)
    date, needed = sorted(plans_by_origin(history).items())[5]
    known = history.select(history.dates <= np.datetime64(date))
    then = staffed(forecast(known, 7, 7, 0), known).tables[""]
    np.testing.assert_allclose(then.needed, needed["recommended"].needed)


def test_the_target_is_met_and_the_ranges_cover_as_often_as_they_claim():
    results, long_run, single, daily, intervals = [], [], [], [], []
    seeds, known_days = 8, 189
    for seed in range(seeds):
        whole = moving_history(known_days + 14, seed, (300, 1200)[seed % 2], **MOVING)
        history = whole.select(np.arange(known_days + 14) < known_days)
        plan = plan_of(history, 7, 7, 2 / 3)
        forecasts = the_queue(plan).forecasts
        row = the_queue(plan).scores["recommended"].row
        results.append(row["achieved"])
        long_run.append(row["low"] <= TARGET.value <= row["high"])
        days = the_queue(plan).scores["recommended"].days.eval("above = achieved * weight")
        plans = days.groupby("planned_on")[["above", "weight"]].sum().eval("above / weight").to_numpy()
        for known in range(12, len(plans)):  # each plan against the range that the earlier ones gave
            low, high = single_plan_range(list(plans[:known, None]))
            single.append(low <= plans[known] <= high)
        for covered, (low, high), came in (
            (daily, forecasts.findings.forecast.range, whole.counts[-7:].sum(axis=1)),
            (
                intervals,
                [end[forecasts.final.grid.is_planned] for end in forecasts.arrivals_range],
                whole.counts[-7:, 8:18],
            ),
        ):
            covered.append(np.mean((low <= came.ravel()) & (came.ravel() <= high)))
    assert np.mean(results) == pytest.approx(TARGET.value, abs=Z * stats.sem(results))
    assert sum(long_run) >= stats.binom.ppf(0.001, len(long_run), 0.95)
    for shares in (np.reshape(single, (seeds, -1)).mean(axis=1), daily, intervals):
        assert np.mean(shares) == pytest.approx(0.8, abs=Z * stats.sem(shares))


def test_a_long_run_interval_allows_for_weeks_that_run_busy():
    rng, covered = np.random.default_rng(1), []
    for _ in range(400):
        delayed = np.repeat(rng.gamma(4, 25, 26), 7)
        found = scorecard.long_run(
            "customer_pod", {"delayed": delayed, "arrivals": np.full(182, 1000.0)}, independent_batches(182)
        )
        covered.append(found.low <= 0.1 <= found.high)
    assert np.mean(covered) == pytest.approx(0.95, abs=Z * np.sqrt(0.95 * 0.05 / 400))


def test_too_few_plans_give_no_range():
    table = backtest_table(the_queue(plan_of(moving_history(56, 1))))
    assert table[["plan_low", "plan_high"]].isna().all(axis=None) and set(table["plans"]) == {4}


def test_the_average_is_a_spreadsheets_and_the_columns_follow_from_the_days():
    history = moving_history(112, 1, 3000, weeks=0.05)
    plan = plan_of(history, shrinkage=0.5)
    days, table = the_queue(plan).scores["average"].days, backtest_table(the_queue(plan)).set_index("method")
    totals = history.counts.sum(axis=1)
    assert days["arrivals"].tolist() == totals[56:].tolist()
    assert days["forecast"].tolist() == pytest.approx([totals[day - 28 : day : 7].mean() for day in range(56, 112)])
    error = (days["forecast"] - days["arrivals"]).abs().sum() / days["arrivals"].sum()
    assert table["forecast_error"]["average"] == pytest.approx(error)
    assert table["paid_hours"].tolist() == pytest.approx(2 * table["staff_hours"] - table["overtime_hours"])
    missed = table[(table["achieved"] - TARGET.value).abs() > 0.005]
    assert len(missed) and (missed["hours_at_target"] > missed["staff_hours"]).equals(missed["achieved"] > TARGET.value)
    # The hours at the target do not depend on the margin that a plan happened to have.
    (pool,) = plan.pools
    generous = [
        replace(trial, tables={"": trial.tables[""].with_margin(trial.tables[""].margin + 1)}) for trial in pool.trials
    ]
    again = try_other_methods(pool.model(plan.forecasts), replace(pool, trials=generous), {"": history}, None)
    assert again.hours_at_target == pytest.approx(table["hours_at_target"]["recommended"], rel=0.003)


@pytest.mark.parametrize("target", [Target("service_level", 0.8, 20), Target("customer_wait", 10)])
def test_the_erlang_methods_take_the_fewest_servers_that_meet_the_target(target):
    loads = np.geomspace(0.05, 400, 300)
    for load, servers in zip(loads, checked_servers(loads, np.full(300, 240.0), 600, target), strict=True):
        for count, enough in ((int(np.ceil(servers - 1e-9)), True), (int(np.ceil(servers - 1e-9)) - 1, False)):
            if count:
                exact = erlang(load, count, 240 / 600, 20 / 240)
                value = exact.service_level if target.measure == "service_level" else 240 * exact.customer_wait
                assert (target.shortfall(value) <= 1e-9) == enough


def rostered(text, save):
    history = synthetic_history(Centre(), 14, 1)  # Wednesday to Friday of the second week are held out
    plan = plan_of(history, holdout=0.33, roster=read_roster(save(text))[0])
    return week_table(plan).groupby("day", sort=False)["servers"].max().tolist(), remarks_on([plan]).warnings


def test_a_roster_shows_on_days_that_were_not_replayed_and_its_gaps_are_named(save):
    servers, warnings = rostered("Day,Start,End,Servers\nMon-Thu,08:00,18:00,7\n", save)
    assert servers == [7, 7, 7, 7, 0]
    assert any("nobody in 20 open interval(s), the first being Friday 08:00" in warning for warning in warnings)


def test_a_roster_for_another_week_applies_by_weekday(save):
    def weeks(days):
        return "Date,Start,End,Servers\n" + "".join(f"2024-04-{day:02},08:00,18:00,{day}\n" for day in days)

    assert rostered(weeks(range(1, 6)), save)[0] == [1, 2, 3, 4, 5]
    with pytest.raises(InputError, match="none of the roster's dates"):
        rostered(weeks(range(1, 13)).replace("2024", "2014"), save)
