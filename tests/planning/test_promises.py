"""What a plan says that it will deliver: as a whole, in each interval, and with a change."""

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
from scipy import stats
from support import Z, standard_error

from peakstaff.model.distributions import Exponential
from peakstaff.model.history import History
from peakstaff.model.roster import serving
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.planning.demand.demand import Actuals
from peakstaff.planning.people.rounding import people_unrounded
from peakstaff.planning.replay.days import RealDays
from peakstaff.planning.replay.queue_replay import QueueReplay, achieved
from peakstaff.planning.staffing.table import StaffingTable
from peakstaff.reading import ReadOptions, read_file
from peakstaff.reports.plans.headline import answer_lines
from peakstaff.reports.plans.tables import dated_table, expected_table
from peakstaff.simulation.streams import Streams
from peakstaff.staffing.erlang import erlang
from peakstaff.staffing.load_profile import ceiling

TARGET = Target("service_level", 0.8, 20)


def what_if(plan, kind, **keys):
    return next(each for each in plan.what_ifs if each.scenario == replace(each.scenario, kind=kind, **keys))


def test_a_flat_forecast_gives_erlangs_values(save):
    text = "Start,Volume\n" + "".join(f"{hour}:00,400\n" for hour in range(24))
    flat = read_file([save(text)], "forecast", ReadOptions()).content
    plan = plan_of(flat, target=TARGET, service=("", Exponential(180.0)), patience=("", Exponential(360.0)))
    row = dated_table(plan).iloc[5]
    fewer, exact, more = (erlang(20, row["servers"] + extra, 0.5, 20 / 180) for extra in (-1, 0, 1))
    error = standard_error(the_queue(plan).scores["recommended"].row, "service_level")
    assert fewer.service_level < 0.8 < exact.service_level + 0.01
    assert (row["erlang_servers"], row["handle_time"]) == (row["servers"], 180)
    assert row[["service_level", "customer_pod", "abandon"]].tolist() == pytest.approx(
        [exact.service_level, exact.pod, exact.abandon], abs=Z * error
    )
    assert row["customer_wait"] == pytest.approx(180 * exact.customer_wait, rel=0.03)
    assert row["occupancy"] == pytest.approx(20 * (1 - exact.abandon) / row["servers"], abs=0.002)
    choices = (
        what_if(plan, "extra servers", extra_servers=-1),
        plan.what_ifs[0],
        what_if(plan, "extra servers", extra_servers=1),
    )
    found = [each.promises[""].expected for each in choices]
    assert found == pytest.approx([each.service_level for each in (fewer, exact, more)], abs=Z * error)
    days = the_queue(plan).scores["recommended"].days["achieved"]
    assert days.between(*the_queue(plan).promise.likely_range).mean() == pytest.approx(
        0.8, abs=Z * np.sqrt(0.16 / len(days))
    )


@pytest.fixture(scope="module")
def centre():
    return moving_history(70, 1, 2000, weeks=0.04)


def plan_for(centre, **goal):
    return plan_of(centre, 14, holdout=0.2, target=TARGET, goal=goal)


def test_every_figure_agrees_with_the_headline_and_more_chance_costs_more(centre):
    plan = plan_for(centre)
    table, (row,) = dated_table(plan), expected_table(the_queue(plan)).to_dict("records")
    assert row["expected_low"] < row["expected"] == pytest.approx(0.8, abs=0.005) and row["expected_high"] > 0.82
    for measure in ("service_level", "customer_wait", "customer_pod"):
        mean = np.average(table[measure], weights=table["arrivals"])
        assert mean == pytest.approx(the_queue(plan).promise.means[measure], rel=0.005)
    assert any(line.startswith("Expect 80% of customers served within 20 s") for line in answer_lines([plan]))
    by_target = [what_if(plan, f"{way} target").promises[""].expected for way in ("looser", "stricter")]
    assert by_target == pytest.approx([0.7, 0.9], abs=0.01)
    by_confidence = [what_if(plan, "confidence", confidence=level) for level in (None, 0.7, 0.8, 0.9, 0.95)]
    assert [each.promises[""].chance for each in by_confidence[1:]] == pytest.approx([0.7, 0.8, 0.9, 0.95], abs=0.03)
    fewer, more = (what_if(plan, "extra servers", extra_servers=extra) for extra in (-1, 1))
    paid = [each.totals.paid_hours for each in (fewer, *by_confidence, more)]
    assert [paid[0], paid[-1]] == pytest.approx([paid[1] - 70, paid[1] + 70]) and np.diff(paid[:-1]).min() > 0
    assert plan_for(centre, confidence=0.9).totals_to_roster == by_confidence[3].totals


def test_a_cap_holds_and_its_cost_is_what_a_replay_finds(centre):
    free = plan_for(centre)
    plan = plan_for(centre, max_servers=(most := int(free.servers.max()) - 6))
    assert np.array_equal(plan.servers, np.minimum(free.servers, most))
    assert what_if(plan, "no limit").promises[""].expected == the_queue(free).promise.expected
    lost = the_queue(free).scores["recommended"].achieved.value - the_queue(plan).scores["recommended"].achieved.value
    assert (
        the_queue(free).promise.expected - the_queue(plan).promise.expected == pytest.approx(lost, rel=0.5)
        and lost > 0.03
    )
    assert the_queue(plan).falls_short and f"limit of {most} serving" in " ".join(answer_lines([plan]))


def test_one_busy_month_widens_the_range_and_hardly_moves_the_margin():
    history = moving_history(140, 3, 2000)
    busy = History(history.dates, history.counts.copy())
    busy.counts[63:91] = np.random.default_rng(1).poisson(0.12 * busy.counts[63:91]) + busy.counts[63:91]
    calm, after = (plan_of(each, 28, holdout=0, target=TARGET) for each in (history, busy))
    assert the_queue(after).promise.expected == pytest.approx(0.8, abs=0.005)
    assert np.ptp(the_queue(after).promise.likely_range) > 1.2 * np.ptp(the_queue(calm).promise.likely_range)
    assert after.servers.sum() < 1.03 * calm.servers.sum()


def test_a_small_steady_centre_steps_to_the_safe_side_in_the_backtest_too():
    counts = np.zeros((70, 24))
    counts[:, 8:18] = np.random.default_rng(1).poisson(25, (70, 10))
    plan = plan_of(History(moving_history(70, 1).dates, counts), 14, target=TARGET)
    assert min(the_queue(plan).promise.expected, the_queue(plan).scores["recommended"].achieved.high) > 0.79


def test_the_range_exists_without_a_rehearsal_and_widens_with_what_is_unknown():
    def width(days, lead):
        history = moving_history(days, 1, 1000)
        return np.ptp(the_queue(plan_of(history, 28, lead, 0, target=TARGET)).promise.likely_range)

    assert width(84, 0) < width(14, 0) < width(14, 90) < 0.5


def test_first_plans_land_as_they_say():
    results, inside, sure = [], [], []
    for seed in range(16):
        whole = moving_history(84, seed, 800, weeks=0.04)
        known = whole.select(np.arange(84) < 56)
        forecasts = forecast(known, 28, holdout=0)
        pool, final = staffed(forecasts, known, TARGET), forecasts.final
        demand = replace(final, actuals=Actuals(final.arrivals, np.ones(len(final.grid))))
        replay = QueueReplay(demand, RealDays(whole, 1.0, Streams(seed), daily_customers=1), TARGET)
        tables = {
            scenario.confidence: tables[""] for scenario, tables in pool.scenarios if scenario.kind == "confidence"
        }
        own, confident = (
            achieved("service_level", [replay.run(replay.schedule(tables[level].servers))]) for level in (None, 0.9)
        )
        low, high = pool.responses[""].promise(TARGET, tables[None].margin).likely_range
        results.append(own), inside.append(low <= own <= high), sure.append(confident >= 0.8)
    assert np.mean(results) == pytest.approx(0.8, abs=Z * stats.sem(results))
    assert sum(inside) >= stats.binom.ppf(0.005, 16, 0.8) and sum(sure) >= stats.binom.ppf(0.005, 16, 0.9)


@pytest.mark.parametrize("shrinkage", [0, 0.1, 0.3, 0.5])
def test_people_are_rounded_up_once_and_still_supply_the_hours(shrinkage):
    table = StaffingTable(np.random.default_rng(1).uniform(2, 30, 2000), np.ones(2000))
    people = ceiling(people_unrounded(table, np.ones(2000), shrinkage))
    assert 0 <= people.mean() * (1 - shrinkage) - table.servers.mean() + 1e-9 < 0.02
    assert (people * (1 - shrinkage) >= table.needed - 1e-9).all()
    assert (people <= ceiling(table.servers / (1 - shrinkage))).all()


def test_a_part_of_a_server_is_there_for_that_part_of_the_time():
    assert serving(Schedule.of([0], [30]), 0.3) == Schedule.of([0], [21])
    assert serving(Schedule.of([0], [10]), 0.25).average(0, 86400) == pytest.approx(7.5, abs=0.02)
    assert serving(Schedule.of([0, 3600], [1, 0]), 0.6) == Schedule.of([0, 3600], [1, 0])
