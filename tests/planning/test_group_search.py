"""The search for groups that share queues, against promises that are known exactly."""

import itertools

import numpy as np
import pandas as pd
import pytest

from peakstaff.model.distributions import Exponential
from peakstaff.model.forecast import Forecast
from peakstaff.model.group import Group
from peakstaff.model.system import Target
from peakstaff.model.week import HOUR
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.demand.from_forecast import forecasts_of_forecast
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.pools import Pool, pools_of
from peakstaff.planning.staffing.formulas import square_root
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.group_search import Allocation, GroupSearch
from peakstaff.planning.staffing.limit import shares_of_limit
from peakstaff.planning.uncertainty.promise import Promise
from peakstaff.staffing.erlang import erlang

SERVICE, HOURS = 300.0, np.arange(8, 20)
SHAPE = 1 + 0.5 * np.sin(HOURS / 2)
LOADS = {"a": 30 * SHAPE, "b": 15 * SHAPE}


def service_level(loads, servers):
    """Over the day, if each hour were an Erlang C queue."""
    hourly = [
        erlang(load, count, 0, 20 / SERVICE).service_level if count > load else 0.0
        for load, count in zip(loads, servers, strict=True)
    ]
    return float(np.average(hourly, weights=loads))


def search_for(groups, levels_of, targets=(0.8, 0.8), **goal):
    """`levels_of` takes each group's servers by hour, and gives the service level of each queue."""
    demands = {}
    for name, loads in LOADS.items():
        rows = {"day": "all", "start": HOUR * HOURS, "end": HOUR * (HOURS + 1), "arrivals": loads * HOUR / SERVICE}
        forecast = Forecast(pd.DataFrame(rows).assign(handle_time=np.nan, scv=1.0))
        demands[name] = forecasts_of_forecast(forecast, ForecastSettings(("", Exponential(SERVICE)))).final
    goals = {
        name: StaffingGoal(Target("service_level", value, 20), **goal)
        for name, value in zip(LOADS, targets, strict=True)
    }

    def promises_of(tables):
        levels = levels_of({name: table.servers for name, table in tables.items()})
        return {
            name: Promise(goals[name].target, {"service_level": level}, np.full(201, level))
            for name, level in zip(LOADS, levels, strict=True)
        }

    dedicated = {name: square_root(demand, goals[name]) for name, demand in demands.items()}
    search = GroupSearch(Pool(("a", "b"), groups), CombinedDemand.of(demands), dedicated, goals, promises_of)
    tables = search.tables(search.cheapest(Allocation()))
    return {name: table.servers for name, table in tables.items()}, search.cost(tables)


def as_one_line(servers):
    return [service_level(LOADS["a"] + LOADS["b"], sum(servers.values()))] * 2


def test_one_line_is_staffed_for_its_strictest_target_and_no_more():
    servers, _ = search_for((Group("all", ("a", "b")),), as_one_line, (0.7, 0.9))
    assert as_one_line(servers)[0] >= 0.895 and as_one_line({"all": servers["all"] - 1})[0] < 0.89


def test_each_queue_gets_its_own_margin_where_groups_can_help_it_apart():
    def apart(servers):
        return [service_level(LOADS[name], servers[name]) for name in LOADS]

    groups = (Group("a", ("a",)), Group("b", ("b",)), Group("both", ("a", "b"), max_servers=0))
    servers, _ = search_for(groups, apart, (0.6, 0.95))
    assert apart(servers) == pytest.approx([0.6, 0.95], abs=0.025) and not servers["both"].any()


@pytest.mark.parametrize(("cost", "share"), [(0.5, 1.0), (3.0, 0.0)])
def test_people_who_are_worth_the_same_go_to_the_cheaper_groups(cost, share):
    groups = (Group("a", ("a",)), Group("b", ("b",)), Group("both", ("a", "b"), cost=cost))
    servers, _ = search_for(groups, as_one_line)
    assert servers["both"].sum() / sum(servers.values()).sum() == pytest.approx(share, abs=0.03)
    assert as_one_line(servers)[0] == pytest.approx(0.8, abs=0.015)


def test_limits_hold_and_what_one_group_has_no_room_for_goes_to_another():
    groups = (Group("a", ("a",), max_servers=10), Group("both", ("a", "b"), cost=2.0, min_servers=25))
    servers, _ = search_for(groups, as_one_line, max_occupancy=0.8)
    assert servers["a"].max() == 10 and servers["both"].min() == 25
    assert ((LOADS["a"] + LOADS["b"]) / sum(servers.values()))[1:].max() <= 0.8 + 0.015  # the load lags


def test_a_target_out_of_reach_does_not_make_the_search_hire_without_end():
    groups = (Group("all", ("a", "b")),)
    _, reachable = search_for(groups, as_one_line, (0.8, 0.8))
    _, capped = search_for(groups, lambda servers: [as_one_line(servers)[0], min(as_one_line(servers)[0], 0.5)])
    assert capped == pytest.approx(reachable, rel=0.01)


def test_pools_are_the_sets_of_queues_that_groups_link():
    groups = [Group("x", ("a", "b")), Group("y", ("d",)), Group("z", ("c", "b"), "priority")]
    linked, alone = pools_of(["a", "b", "c", "d"], groups)
    assert (linked.queues, alone.queues, alone.is_dedicated) == (("a", "b", "c"), ("d",), True)
    assert [linked.neighbours(name) for name in "abc"] == [("a", "b"), ("a", "b", "c"), ("b", "c")]
    assert linked.line("a") == ("a",) and Pool(("a", "b"), tuple(groups[:1])).line("a") == ("a", "b")


def test_the_shares_of_a_limit_add_up_to_it_and_cut_nobody_while_there_is_room():
    wanted = np.array(list(itertools.product(range(7), repeat=3))).T
    for limit in (3, 8, 20):
        most = shares_of_limit(wanted, np.array([[2], [0], [0]]), wanted > 0, limit)
        fits = wanted.sum(axis=0) <= limit
        assert (most.sum(axis=0) == limit).all() and (most >= wanted)[:, fits].all()
        assert (most <= wanted)[:, ~fits].all() and (most[0] >= np.minimum(wanted[0], 2)).all()
