"""Several queues against exact values, and against an independent simulation of a day."""

import math

import numpy as np
import pytest
from reference import birth_death
from support import Z, standard_error

import peakstaff

GIVEN = {"method": "given", "rate": "constant"}


def steady(servers):
    return {"every": 1, "servers": servers}


def assert_near(results, expected, slack=0.0):
    for row, values in zip(results.summary.to_dict("records"), expected, strict=True):
        for measure, value in values.items():
            error = standard_error(row, measure)
            assert abs(row[measure] - value) <= Z * error + slack, (row["queue"], measure)
            assert error < 0.02 * max(value, 0.2)


def test_priorities_give_the_exact_delays_and_cobhams_waits():
    rates, limits = {"A": 0.08, "B": 0.16, "C": 0.2}, {"A": 10, "B": 30, "C": 60}
    results = peakstaff.simulate(
        **GIVEN,
        service="M(20)",
        queues={name: {"mean_rate": rates[name], "answer_within": limits[name]} for name in rates},
        groups={"team": {"serves": list(rates), "order": "priority", "schedule": steady(10)}},
        horizon=22_000,
        window=[2000, 22_000],
        step=20,
        replications=400,
    )
    idle = 1 - np.cumsum([0, *rates.values()]) * 2
    waits = 0.611008 * 2 / (idle[:-1] * idle[1:])
    assert_near(
        results,
        [
            {
                "pod": 0.611008,
                "customer_pod": 0.611008,
                "service_level": level,
                "customer_wait": wait,
                "mean_wait": wait,
            }
            for level, wait in zip((0.990838, 0.998130, 0.899778), waits, strict=True)
        ],
    )
    (team,) = results.groups.to_dict("records")
    assert abs(team["occupancy"] - 0.88) < Z * standard_error(team, "occupancy")
    assert (team["mean_servers"], team["overtime"], team["cost"]) == (10, 0, 10)


def test_specialists_and_a_flexible_group():
    results = peakstaff.simulate(
        **GIVEN,
        queues={
            "A": {"mean_rate": 1, "service": "M(4)", "patience": "M(3)", "answer_within": "1/3"},
            "B": {"mean_rate": 0.6, "service": "M(5)", "patience": "M(6)", "answer_within": 1},
        },
        groups={
            "specialists": {"serves": "A", "schedule": steady(3)},
            "flexible": {"serves": ["B", "A"], "order": "priority", "schedule": steady(5)},
        },
        horizon=3000,
        window=[100, 2900],
        step=2,
        replications=400,
    )
    exact = [(0.344742, 0.344742, 0.108354, 0.721442), (0.491217, 0.491217, 0.099149, 0.721223)]
    assert_near(
        results, [dict(zip(("pod", "customer_pod", "abandon", "service_level"), row, strict=True)) for row in exact]
    )
    assert (results.summary["half_width"] < results.summary["pod_plain_high"] - results.summary["pod_plain"]).all()


def test_queues_that_are_alike_share_one_erlang_a_queue():
    results = peakstaff.simulate(
        steady(9), **GIVEN, patience="M(2)", queues={"A": {"mean_rate": 6}, "B": {"mean_rate": 2}}, step=0.5
    )
    chances = birth_death(8, 9, 0.5)
    abandon = chances @ np.maximum(np.arange(len(chances)) - 9, 0) * 0.5 / 8
    assert_near(results, 2 * [{"pod": chances[9:].sum(), "abandon": abandon}])


def test_a_day_with_changing_head_counts():
    def rate(shift):
        return {"amplitude": 0.5, "frequency": 2 * math.pi / 480, "phase": -2 * math.pi * shift / 480}

    def hourly(servers):
        return {"times": list(range(0, 480, 60)), "servers": list(map(int, servers.split()))}

    results = peakstaff.simulate(
        method="given",
        queues={
            "A": {"mean_rate": 2, "rate": rate(0), "service": "LN(4,1)", "patience": "M(3)", "answer_within": "1/3"},
            "B": {"mean_rate": 1, "rate": rate(120), "service": "M(6)", "patience": "M(5)", "answer_within": 1},
        },
        groups={
            "A": {"serves": "A", "schedule": hourly("7 9 9 7 4 3 3 4")},
            "B": {"serves": "B", "schedule": hourly("2 3 5 6 6 5 3 2")},
            "both": {"serves": ["A", "B"], "order": "priority", "schedule": hourly("5 6 6 6 5 4 3 4")},
        },
        horizon=480,
        window=[0, 480],
        step=10,
    )
    simulated = [(0.432, 0.094, 0.688), (0.469, 0.125, 0.702)]
    expected = [dict(zip(("customer_pod", "abandon", "service_level"), row, strict=True)) for row in simulated]
    assert_near(results, expected, slack=0.0015)


def test_overtime_is_the_rest_of_a_service():
    """Two servers who are always busy drop to none: each has a mean service time still to go."""
    schedule = {"times": [0, 10], "servers": [2, 0]}
    groups = {"team": {"serves": "A", "cost": 3, "schedule": schedule}}
    keys = {"queues": {"A": {"mean_rate": 8, "patience": "M"}}, "groups": groups, "horizon": 25, "window": [5, 25]}
    (team,) = peakstaff.simulate(**GIVEN, **keys, step=1).groups.to_dict("records")
    assert abs(team["overtime"] - 2 / 20) < Z * standard_error(team, "overtime") < 0.01
    assert team["mean_servers"] == 0.5 and team["cost"] == pytest.approx(3 * (0.5 + team["overtime"]))


@pytest.mark.parametrize("method", ["srs", "erlang"])
def test_one_queue_and_one_group_are_the_single_queue(method):
    keys = {"arrivals": "H2(1,4)", "patience": "M", "mean_rate": 10, "alpha": 0.3, "horizon": 12, "method": method}
    single, one = (peakstaff.simulate(**keys, **more, replications=250) for more in ({}, {"queues": {"A": {}}}))
    assert one.summary.drop(columns=["queue", "total_cost"]).equals(
        single.summary.drop(columns=["queue", "total_cost"])
    )
    assert one.timeseries.drop(columns="queue").equals(single.timeseries.drop(columns="queue"))
