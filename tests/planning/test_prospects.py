"""What a plan says that it will deliver: as a whole, in each interval, and with a change."""

from dataclasses import replace

import numpy as np
import pytest
from moving_demand import forecast, moving_history, replayed, staffed, tried
from scipy import stats
from support import Z, standard_error

from peakstaff.model.distributions import Exponential
from peakstaff.model.history import History
from peakstaff.model.roster import serving
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.planning.demand.from_forecast import forecasts_of_file
from peakstaff.planning.goal import Table
from peakstaff.planning.prospects.curves import straightened
from peakstaff.planning.prospects.response import RAREST, Prospect
from peakstaff.planning.replaying.days import RealDays
from peakstaff.planning.replaying.replay import Replay, achieved
from peakstaff.planning.totals import people_unrounded
from peakstaff.reading import ReadOptions, read_file
from peakstaff.reports.plans.headline import headline
from peakstaff.reports.plans.tables import dated_table, expected_table
from peakstaff.simulation.streams import Streams
from peakstaff.staffing.erlang import erlang
from peakstaff.staffing.load_profile import ceiling

TARGET = Target("service_level", 0.8, 20)


def test_a_flat_forecast_gives_erlangs_values(save):
    text = "Start,Volume\n" + "".join(f"{hour}:00,400\n" for hour in range(24))
    flat = read_file([save(text)], "forecast", ReadOptions()).content
    forecasts = forecasts_of_file(flat, ("", Exponential(180.0)), ("", Exponential(360.0)), None, None, {})
    plan = replayed(forecasts, staffed(forecasts, flat, TARGET), flat, shrinkage=0.2)
    row, choices = dated_table(plan).iloc[5], plan.recommendation.choices
    fewer, exact, more = (erlang(20, row["servers"] + extra, 0.5, 20 / 180) for extra in (-1, 0, 1))
    error = standard_error(plan.scores["recommended"].row, "service_level")
    assert fewer.service_level < 0.8 < exact.service_level + 0.01
    assert (row["erlang_servers"], row["handle_time"]) == (row["servers"], 180)
    assert row[["service_level", "customer_pod", "abandon"]].tolist() == pytest.approx(
        [exact.service_level, exact.pod, exact.abandon], abs=Z * error
    )
    assert row["customer_wait"] == pytest.approx(180 * exact.customer_wait, rel=0.03)
    assert row["occupancy"] == pytest.approx(20 * (1 - exact.abandon) / row["servers"], abs=0.002)
    found = [each.prospect.expected for each in (choices.one_fewer, choices.own, choices.one_more)]
    assert found == pytest.approx([each.service_level for each in (fewer, exact, more)], abs=Z * error)
    days = plan.scores["recommended"].days["achieved"]
    assert days.between(*plan.prospect.usual_range).mean() == pytest.approx(0.8, abs=Z * np.sqrt(0.16 / len(days)))


@pytest.fixture(scope="module")
def centre():
    history = moving_history(70, 1, 2000, weeks=0.04)
    return history, forecast(history, 14, holdout=0.2)


def plan_for(centre, **goal):
    history, forecasts = centre
    return replayed(forecasts, staffed(forecasts, history, TARGET, **goal), history)


def test_every_figure_agrees_with_the_headline_and_more_chance_costs_more(centre):
    plan = plan_for(centre)
    table, (row,), choices = dated_table(plan), expected_table(plan).to_dict("records"), plan.recommendation.choices
    assert row["expected_low"] < row["expected"] == pytest.approx(0.8, abs=0.005) and row["expected_high"] > 0.82
    for measure in ("service_level", "customer_wait", "customer_pod"):
        mean = np.average(table[measure], weights=table["arrivals"])
        assert mean == pytest.approx(plan.prospect.means[measure], rel=0.005)
    assert headline(plan).sentences[0].startswith("Expect 80% of customers answered within 20 s. Four plans in five")
    assert [each.prospect.expected for each in choices.by_target] == pytest.approx([0.7, 0.9], abs=0.01)
    assert [each.prospect.chance for each in choices.by_confidence[1:]] == pytest.approx(
        [0.7, 0.8, 0.9, 0.95], abs=0.03
    )
    paid = [plan.totals(each.table).paid for each in (choices.one_fewer, *choices.by_confidence, choices.one_more)]
    assert [paid[0], paid[-1]] == pytest.approx([paid[1] - 70, paid[1] + 70]) and np.diff(paid[:-1]).min() > 0
    assert np.array_equal(plan_for(centre, confidence=0.9).table.servers, choices.by_confidence[3].table.servers)


def test_a_cap_holds_and_its_cost_is_what_a_replay_finds(centre):
    free = plan_for(centre)
    plan = plan_for(centre, max_servers=(most := int(free.table.servers.max()) - 6))
    assert np.array_equal(plan.table.servers, np.minimum(free.table.servers, most))
    assert plan.recommendation.choices.uncapped.prospect.expected == free.prospect.expected
    lost = free.scores["recommended"].achieved.value - plan.scores["recommended"].achieved.value
    assert free.prospect.expected - plan.prospect.expected == pytest.approx(lost, rel=0.5) and lost > 0.03
    assert headline(plan).is_worrying and f"limit of {most} serving" in " ".join(headline(plan).sentences)


def test_one_busy_month_widens_the_range_and_hardly_moves_the_margin():
    history = moving_history(140, 3, 2000)
    busy = History(history.dates, history.counts.copy())
    busy.counts[63:91] = np.random.default_rng(1).poisson(0.12 * busy.counts[63:91]) + busy.counts[63:91]
    calm, after = (staffed(forecast(each, 28, holdout=0), each, TARGET).choices.own for each in (history, busy))
    assert after.prospect.expected == pytest.approx(0.8, abs=0.005)
    assert np.ptp(after.prospect.usual_range) > 1.2 * np.ptp(calm.prospect.usual_range)
    assert after.table.servers.sum() < 1.03 * calm.table.servers.sum()


def test_a_small_steady_centre_steps_to_the_safe_side_in_the_backtest_too():
    counts = np.zeros((70, 24))
    counts[:, 8:18] = np.random.default_rng(1).poisson(25, (70, 10))
    plan = tried(History(moving_history(70, 1).dates, counts), 14, target=TARGET)
    assert min(plan.prospect.expected, plan.scores["recommended"].achieved.high) > 0.79


def test_the_range_exists_without_a_rehearsal_and_widens_with_what_is_unknown():
    def width(days, lead):
        history = moving_history(days, 1, 1000)
        return np.ptp(staffed(forecast(history, 28, lead, 0), history, TARGET).choices.own.prospect.usual_range)

    assert width(84, 0) < width(14, 0) < width(14, 90) < 0.5


def test_first_plans_land_as_they_say():
    results, inside, sure = [], [], []
    for seed in range(16):
        whole = moving_history(84, seed, 800, weeks=0.04)
        known = whole.select(np.arange(84) < 56)
        forecasts = forecast(known, 28, holdout=0)
        choices = staffed(forecasts, known, TARGET).choices
        demand = replace(forecasts.final, known=np.ones_like(forecasts.final.known))
        replay = Replay(demand, RealDays(whole, 1.0, Streams(seed), daily_customers=1), TARGET)
        own, confident = (
            achieved("service_level", [replay.run(replay.staffing(each.table.servers))])
            for each in (choices.own, choices.by_confidence[3])
        )
        low, high = choices.own.prospect.usual_range
        results.append(own), inside.append(low <= own <= high), sure.append(confident >= 0.8)
    assert np.mean(results) == pytest.approx(0.8, abs=Z * stats.sem(results))
    assert sum(inside) >= stats.binom.ppf(0.005, 16, 0.8) and sum(sure) >= stats.binom.ppf(0.005, 16, 0.9)


@pytest.mark.parametrize("shrinkage", [0, 0.1, 0.3, 0.5])
def test_people_are_rounded_up_once_and_still_supply_the_hours(shrinkage):
    table = Table(np.random.default_rng(1).uniform(2, 30, 2000), np.ones(2000))
    people = ceiling(people_unrounded(table, np.ones(2000), shrinkage))
    assert 0 <= people.mean() * (1 - shrinkage) - table.servers.mean() + 1e-9 < 0.02
    assert (people * (1 - shrinkage) >= table.needed - 1e-9).all()
    assert (people <= ceiling(table.servers / (1 - shrinkage))).all()


def test_a_part_of_a_server_is_there_for_that_part_of_the_time():
    assert serving(Schedule.of([0], [30]), 0.3) == Schedule.of([0], [21])
    assert serving(Schedule.of([0], [10]), 0.25).average(0, 86400) == pytest.approx(7.5, abs=0.02)
    assert serving(Schedule.of([0, 3600], [1, 0]), 0.6) == Schedule.of([0, 3600], [1, 0])


def test_a_prospect_that_never_misses_still_follows_a_staffing_that_does():
    target = Target("service_level", 0.9, 20.0)
    perfect = Prospect(target, {"service_level": 1.0}, np.ones(201), 0.0)
    alone, shared = (float(straightened("service_level", each, RAREST)) for each in (1.0, 0.6))
    assert perfect.moved({"service_level": shared - alone}, 1.0).expected == pytest.approx(0.6)
    assert perfect.moved({"service_level": 0.0}, 1.0).strained(1.0, 0.6).usual_range[0] == pytest.approx(0.6, abs=0.2)
