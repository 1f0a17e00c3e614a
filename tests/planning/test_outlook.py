"""What a plan says of each interval, and of its alternatives."""

import numpy as np
import pytest
from moving_demand import moving_history, replayed, staffed, tried

from peakstaff.model.distributions import Exponential
from peakstaff.model.system import Target
from peakstaff.planning.demand.from_forecast import forecasts_of_file
from peakstaff.reading import ReadOptions, read_file
from peakstaff.reports.plans.tables import dated_table
from peakstaff.staffing.erlang import erlang

TARGET = Target("service_level", 0.8, 20)


def test_a_flat_forecast_gives_erlangs_values(save):
    flat = read_file(
        [save("Start,Volume\n" + "".join(f"{hour}:00,400\n" for hour in range(24)))], "forecast", ReadOptions()
    )
    forecasts = forecasts_of_file(flat.content, ("", Exponential(180.0)), ("", Exponential(360.0)), None, None, {})
    plan = replayed(forecasts, staffed(forecasts, flat.content, TARGET), flat.content, shrinkage=0.2)
    row = dated_table(plan).iloc[5]
    exact = erlang(20, row["servers"], 0.5, 20 / 180)
    assert row[["service_level", "customer_pod", "abandon"]].tolist() == pytest.approx(
        [exact.service_level, exact.pod, exact.abandon], abs=0.006
    )
    assert row["customer_wait"] == pytest.approx(180 * exact.customer_wait, rel=0.03)
    assert row["occupancy"] == pytest.approx(20 * (1 - exact.abandon) / row["servers"], abs=0.002)
    assert row["servers"] - 1.01 < 0.8 * row["people_unrounded"] <= row["servers"] + 0.01
    for each in plan.backtest.alternatives[:3]:
        exact = erlang(20, row["servers"] + each.extra, 0.5, 20 / 180)
        assert each.achieved == pytest.approx(exact.service_level, abs=0.006)
    assert plan.totals(plan.table.servers).paid == dated_table(plan)["people"].sum()


def test_the_intervals_add_up_to_what_the_replays_showed_and_stricter_costs_more():
    plan = tried(moving_history(140, 1, 2000, weeks=0.04), 10, target=TARGET)
    table = dated_table(plan)
    assert np.average(table["service_level"], weights=table["arrivals"]) == pytest.approx(
        plan.recommendation.expected, abs=0.005
    )
    own, fewer, more, looser, stricter = plan.backtest.alternatives
    assert own.achieved == pytest.approx(plan.scores["recommended"].achieved.value)
    assert (looser.target.value, stricter.target.value) == (0.7, 0.9)
    paid = [plan.totals(each.servers).paid for each in plan.backtest.alternatives]
    assert paid[1:3] == pytest.approx([paid[0] - 70, paid[0] + 70]) and paid[3] < paid[0] < paid[4]
    assert max(fewer.achieved, looser.achieved) < own.achieved < min(more.achieved, stricter.achieved)
