"""A plan that is under way, against arrivals whose truth is known."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from moving_demand import FIRST_DAY, SHAPE, moving_history, plan_of, plan_of_queues, settings, the_queue
from support import Z

from peakstaff.errors import InputError
from peakstaff.model.distributions import Lognormal
from peakstaff.model.group import Group
from peakstaff.model.history import History
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, HOUR, ONE_DAY
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.tracking import track as tracker
from peakstaff.planning.tracking.projection import SHARED_CUSTOMERS
from peakstaff.reports.tracking.advice import advice

TARGET = Target("service_level", 0.8, 20)


@pytest.fixture(scope="module")
def plan():
    history = moving_history(70, 3, 6000)
    return plan_of(history, 14, holdout=0.1, target=TARGET)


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
    with pytest.raises(InputError, match="from 2021-01-04 to 2021-01-10, but the plan is for 2021-03-15 to 2021-03-28"):
        track(plan, moving_history(7, 1))


def as_forecast(plan, factors, until=24, queue="", shape=SHAPE):
    """Just the forecast times a factor for each day, without chance, to an hour of the last."""
    demand = plan.queues[queue].forecasts.final
    counts = np.rint(np.outer(demand.grid.by_day(demand.arrivals)[: len(factors)] * factors, shape))
    counts[-1, until:] = 0
    return History(demand.grid.dates[: len(factors)], counts)


def time_of(plan, day, hour):
    return plan.forecasts.final.grid.dates[day] + np.timedelta64(hour, "h")


def test_a_gap_is_named_and_is_no_quiet_spell(plan):
    history = as_forecast(plan, [1], 13)
    history.counts[0, 9:11] = 0
    tracking = track(plan, history)
    ((_, notice),) = tracking.notices
    assert notice.facts == {"gaps": [(time_of(plan, 0, 9), time_of(plan, 0, 11))]}
    assert tracking.rows["arrivals"][:5].isna().tolist() == [False, True, True, False, False]
    assert rest_of_day(tracking) == pytest.approx((1, 0), abs=0.02)
    assert advice(tracking).actions[0].startswith("Keep to")


def test_a_stray_row_ten_days_ahead_does_not_move_now(plan):
    history = as_forecast(plan, [1.3], 11)
    dates, stray = np.append(history.dates, history.dates + 10 * ONE_DAY), 1.0 * (np.arange(24) == 14)
    tracking = track(plan, History(dates, np.vstack([history.counts, stray])))
    assert tracking.now == time_of(plan, 0, 11) and tracking.rows.equals(track(plan, history).rows)
    assert [notice.kind for _, notice in tracking.notices] == ["stray arrivals"]


def test_a_whole_week_far_under_the_forecast_moves_the_next(plan):
    tracking = track(plan, arrivals(plan, [0.71] * 7, until=18))
    next_week = tracking.rows[tracking.groups[""].rest]
    assert not tracking.notices and next_week["date"].nunique() == 7
    assert 0.71 < next_week["updated"].sum() / next_week["forecast"].sum() < 0.71 + 0.29 / 4
    assert "fewer people" in advice(tracking).actions[0]


def test_a_slow_morning_fades_and_a_slow_week_lasts():
    def timed(history, seconds):
        return replace(history, handle_times=np.where(history.counts > 0, seconds, np.nan))

    history = moving_history(70, 3, 6000)
    usual = np.random.default_rng(1).normal(360, 360 / np.sqrt(np.maximum(history.counts, 1)))
    plan = plan_of(timed(history, usual), 14, holdout=0.1, target=TARGET, service=None)

    def share_followed(days, until):
        """Of a handle time that is longer by 40%, in the people for the next day and for the last."""
        tracking = track(plan, timed(as_forecast(plan, [1] * days, until), 1.4 * 360))
        assert tracking.queues[""].handle_time.ratio == pytest.approx(1.4, rel=Z / np.sqrt(history.counts.sum()))
        by_date = tracking.rows[tracking.groups[""].rest].groupby("date")[["people", "people_needed"]].sum()
        return ((by_date["people_needed"] / by_date["people"] - 1) / 0.4).iloc[[0, -1]].tolist()

    (today, after_morning), (_, after_week) = share_followed(1, 11), share_followed(7, 24)
    assert today > 0.75 and after_morning < 0.2 and after_week > 0.6


def test_a_hospital_catches_up_with_far_fewer_people_than_patients_wait():
    flat, rng = np.full(24, 1 / 24), np.random.default_rng(1)
    history = History(FIRST_DAY + np.arange(56) * ONE_DAY, rng.poisson(8, (56, 24)).astype(float))
    stay, target = ("", Lognormal(3 * HOUR, 0.5)), Target("service_level", 0.8, 600)
    plan = plan_of(history, 7, holdout=0.1, target=target, service=stay)
    tracking = track(plan, as_forecast(plan, [1.625], 12, shape=flat))
    today = tracking.rows[tracking.groups[""].next_day]
    # In 12 hours, 13 patients an hour came, and the people could see a third of their number in each.
    waiting = 12 * (13 - today["people"].mean() / 3)
    beyond_load = (today["people_needed"] - 13 * 3).max()
    assert 0 < beyond_load < waiting / 2 + 2 * np.sqrt(13 * 3)


SHARES = {"large": 2000, "twin": 2000, "small": 200}


@pytest.fixture(scope="module")
def shared():
    histories = {name: moving_history(56, seed, daily) for seed, (name, daily) in enumerate(SHARES.items())}
    goals = dict.fromkeys(SHARES, StaffingGoal(TARGET))
    return plan_of_queues(histories, settings(7, holdout=0.1), goals, (Group("all", tuple(SHARES)),))


def test_one_queues_rows_that_end_early_are_a_gap_in_that_queue(shared):
    histories = {name: as_forecast(shared, [1], 10 if name == "twin" else 14, name) for name in SHARES}
    tracking = tracker.track(shared, histories)
    ((queue, notice),) = tracking.notices
    assert tracking.now == time_of(shared, 0, 14) and queue == "twin"
    assert notice.facts == {"gaps": [(time_of(shared, 0, 10), time_of(shared, 0, 14))]}
    assert advice(tracking).actions[0].startswith("Keep to")


def test_queues_in_one_first_come_line_have_one_outlook(shared):
    histories = {name: as_forecast(shared, [1.12 if name == "large" else 1], 11, name) for name in SHARES}
    queues = tracker.track(shared, histories).queues.values()
    simulated_in_small = SHARED_CUSTOMERS * SHARES["small"] / sum(SHARES.values())
    for projection in ([each.next_day for each in queues], [each.rest for each in queues]):
        for promises in ([each.as_planned for each in projection], [each.as_advised for each in projection]):
            outlooks = [(promise.expected, *promise.likely_range) for promise in promises]
            assert outlooks[1:] == [pytest.approx(outlooks[0], abs=Z * 0.5 / np.sqrt(simulated_in_small))] * 2


@pytest.mark.parametrize("shrinkage", [0, 0.3])
@pytest.mark.parametrize("factor", [1, 1.6])
def test_advice_stays_within_the_limit_and_promises_nothing_that_it_expects_to_miss(shrinkage, factor):
    history = moving_history(56, 3, 1000)
    plan = plan_of(history, 7, holdout=0.1, target=TARGET, goal={"max_servers": 17}, shrinkage=shrinkage)
    tracking = track(plan, as_forecast(plan, [factor], 11))
    words = " ".join(advice(tracking).lines)
    assert tracking.rows["people_needed"].max() == tracking.rows["people"].max() < 17 / (1 - shrinkage) + 1
    assert tracking.queues[""].next_day.as_advised.expected < 0.75
    assert "on target" not in words and "short of the target" in words and "`max_servers`" in words


def test_groups_stay_within_the_plans_limit_together():
    histories = {name: moving_history(56, seed, 500) for seed, name in enumerate("ab")}
    goals = dict.fromkeys(histories, StaffingGoal(TARGET, max_servers=24))
    plan = plan_of_queues(histories, settings(7, holdout=0.1), goals, [Group(name, (name,)) for name in histories])
    tracking = tracker.track(plan, {name: as_forecast(plan, [2], 11, name) for name in histories})
    assert tracking.rows["people"].max() < tracking.rows["people_needed"].max() <= 24
    assert "on target" not in " ".join(advice(tracking).lines)
