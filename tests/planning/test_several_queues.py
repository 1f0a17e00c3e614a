"""Every feature of a plan, with queues that share their people."""

from dataclasses import replace

import numpy as np
import pytest
from moving_demand import SHAPE, moving_history, plan_of, plan_of_queues, settings, the_queue
from roster_checker import Kind, Problem

from peakstaff.config.command_line import checked_plan
from peakstaff.config.plan_spec import plan_specs
from peakstaff.config.shifts import ShiftKeys
from peakstaff.model.group import Group
from peakstaff.model.history import History
from peakstaff.model.system import Target
from peakstaff.model.week import HOUR, ONE_DAY
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.tracking.track import track
from peakstaff.reports.plans.tables import plan_tables

TARGET = Target("service_level", 0.8, 20)
ONE_TEAM = (Group("all", ("a", "b")),)
SKILLS = (Group("first", ("a",)), Group("both", ("a", "b")))


def split(history, share, seed=1):
    """Two queues whose volumes move together."""
    first = np.random.default_rng(seed).binomial(history.counts.astype(int), share).astype(float)
    return {"a": History(history.dates, first), "b": History(history.dates, history.counts - first)}


def planned(histories, groups=ONE_TEAM, forecasting=None, goal=None, **keys):
    goals = dict.fromkeys(histories, StaffingGoal(TARGET, **goal or {}))
    return plan_of_queues(histories, forecasting or settings(14, holdout=0.25), goals, groups, **keys)


@pytest.fixture(scope="module")
def whole():
    return moving_history(56, 1, 1500, weeks=0.05)


@pytest.fixture(scope="module")
def one_line(whole):
    return planned(split(whole, 0.92))


def test_queues_in_one_line_have_one_promise_and_it_is_that_of_their_total(whole, one_line):
    together, (large, small) = plan_of(whole, 14, holdout=0.25, target=TARGET), one_line.queues.values()
    assert small.promise.expected == pytest.approx(large.promise.expected, abs=0.01)
    assert small.promise.chance == pytest.approx(large.promise.chance, abs=0.08)
    assert np.ptp(small.promise.likely_range) >= 0.97 * np.ptp(large.promise.likely_range)
    assert large.promise.likely_range == pytest.approx(the_queue(together).promise.likely_range, abs=0.025)
    assert one_line.servers.sum() == pytest.approx(together.servers.sum(), rel=0.02)


def test_what_ifs_move_every_queue_and_each_group_has_its_own_rows(whole):
    plan = planned(split(whole, 0.6), SKILLS)
    by_scenario = {
        (each.scenario.kind, each.scenario.group, each.scenario.extra_servers): each for each in plan.what_ifs
    }
    for kind, value in (("looser target", 0.7), ("stricter target", 0.9)):
        assert min(each.expected for each in by_scenario[kind, "", 0].promises.values()) == pytest.approx(
            value, abs=0.015
        )
    for group in ("first", "both"):
        more = by_scenario["extra servers", group, 1]
        assert more.totals.paid_hours == plan.totals_to_roster.paid_hours + 70
        assert more.promises["a"].expected > plan.queues["a"].promise.expected + 0.02
    assert plan.separate_teams.is_comparable
    assert sum(each.paid_hours for each in plan.separate_teams.totals.values()) > plan.totals_to_roster.paid_hours


def test_steering_cuts_the_miss_of_queues_that_share_within_each_groups_flex():
    histories = split(moving_history(126, 2, 2500, weeks=0.08), 0.5)
    plan = planned(histories, SKILLS, settings(14, holdout=0.55), {"flex": 0.15, "notice": 2 * HOUR})
    for queue in plan.queues.values():
        assert queue.scores["steered"].mean_miss < 0.75 * queue.scores["recommended"].mean_miss
    for trial in plan.pools[0].trials:
        for group, table in trial.tables.items():
            assert (np.abs(trial.steered_tables[group].servers - table.servers) <= 0.15 * table.servers + 0.5).all()
    assert plan.steering_moves.any() and "steered" in {each.scenario.kind for each in plan.what_ifs}


@pytest.mark.parametrize("groups", [SKILLS, (Group("a", ("a",)), Group("b", ("b",)))])
def test_one_limit_holds_for_all_groups_and_no_saving_is_claimed_under_it(whole, groups):
    plan = planned(split(whole, 0.6), groups, goal={"max_servers": 18})
    assert plan.servers.max() == 18 < plan.limit_cut.busiest_need
    assert all(queue.promise.expected < 0.7 for queue in plan.queues.values())
    assert not (plan.separate_teams and plan.separate_teams.is_comparable)
    (unlimited,) = [each for each in plan.what_ifs if each.scenario.kind == "no limit"]
    assert min(promise.expected for promise in unlimited.promises.values()) == pytest.approx(0.8, abs=0.015)


def test_shared_shifts_just_keep_the_promises_name_their_worst_hour_and_are_compared_with_shifts(whole):
    rules = ShiftKeys.model_validate(Problem({}, 60, {"full": Kind(480), "part": Kind(240)}).written()).rules()
    plan = planned(split(whole, 0.6), rules=rules, shrinkage=0.2)
    assert min(queue.promise.expected for queue in plan.queues.values()) == pytest.approx(0.8, abs=0.015)
    assert {subject for subject, notice in plan.notices if notice.kind == "worst time of day"} == {"a", "b"}
    assert all(
        2 * each.paid_hours % 4 == 0 for each in plan.separate_teams.totals.values()
    )  # two weeks of whole shifts


def test_an_event_may_be_for_one_queue(whole, one_line):
    date, plain = str(whole.dates[-1] + 2 * ONE_DAY), settings(14, holdout=0.25)
    plan = planned(split(whole, 0.92), forecasting={"a": plain, "b": replace(plain, events={date: 3.0})})
    for name, factor in (("a", 1), ("b", 3)):
        before, after = (each.queues[name].forecasts.findings.forecast.arrivals for each in (one_line, plan))
        assert after / before == pytest.approx([1, factor] + [1] * 12)
    grid = plan.forecasts.final.grid
    assert (plan.servers > one_line.servers)[grid.row_day_names == date].all()


def test_the_keys_give_a_plan_for_each_choice_of_targets_and_each_queue_its_events(save):
    queues = {"a": {"target": ["80/20", "90/20"], "events": {"2027-03-02": "+10%"}}, "b": "70/60"}
    keys = {"data": str(save("time\n")), "queues": queues, "events": {"2027-03-01": "closed", "2027-03-02": "-50%"}}
    specs = plan_specs(checked_plan(keys, "plan()"))
    assert [[queue.goal.target.value for queue in spec.queues.values()] for spec in specs] == [[0.8, 0.7], [0.9, 0.7]]
    assert [list(queue.forecast.events.values()) for queue in specs[0].queues.values()] == [[0, 1.1], [0, 0.5]]


def test_the_tables_of_several_choices_of_targets_are_told_apart(one_line):
    tables = plan_tables([one_line, one_line])
    assert tables["expected.csv"][["queue", "option"]].to_numpy().tolist() == [["a", 1], ["b", 1], ["a", 2], ["b", 2]]
    assert list(tables["groups.csv"])[-1] == "option" and "option" not in plan_tables([one_line])["groups.csv"]


def morning(plan, factors, until=12):
    """Each queue's arrivals on the first date, at a factor of its forecast."""
    rng, histories = np.random.default_rng(1), {}
    for (name, queue), factor in zip(plan.queues.items(), factors, strict=True):
        forecast = queue.forecasts.findings.forecast
        counts = rng.poisson(forecast.arrivals[0] * factor * SHAPE * (np.arange(24) < until))
        histories[name] = History(forecast.dates[:1], counts[None].astype(float))
    return histories


def test_tracking_gives_a_quiet_queue_the_risk_of_a_busy_one_in_its_line(one_line):
    status = track(one_line, morning(one_line, (1.3, 1.0)))
    large, small = (queue.next_day for queue in status.queues.values())
    assert small.as_planned.expected == pytest.approx(large.as_planned.expected, abs=0.03)
    assert small.as_planned.expected < 0.4 < small.as_advised.expected
    assert status.queues["a"].is_beyond_chance and not status.queues["b"].is_beyond_chance
