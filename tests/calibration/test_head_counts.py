"""The search for head counts: against exhaustive search of exact models, and on simulated customers."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from reference import birth_death
from support import Z

import peakstaff
from peakstaff.calibration.groups.sample import Outcome, Rows, Sample
from peakstaff.calibration.groups.search import Problem, find_head_counts
from peakstaff.model.group import Group
from peakstaff.model.system import Routing, Target
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.skill_queues import Batch
from peakstaff.staffing.head_counts import Bounds

TEAMS = [Group("a", ("A",)), Group("b", ("B",)), Group("both", ("A", "B"))]
ROUTING = Routing.of(["A", "B"], TEAMS, [0.0, 0.0])
GROUPS = {"a": {"serves": "A"}, "b": {"serves": "B"}, "both": {"serves": ["A", "B"], "cost": 1.1}}


@pytest.mark.parametrize("rows", [1, 7])
@pytest.mark.parametrize("price", [1.1, 1.3, 1.7])
def test_the_cheapest_head_counts_of_a_smooth_model_are_found(rows, price):
    """A flexible server is worth less the more there are, so the best mix depends on the price."""
    loads, costs = np.random.default_rng(rows).uniform(4, 14, (rows, 2)), np.array([1, 1, price])

    def errors(counts, loads):
        return (loads - counts[:, :2] - 1.6 * counts[:, 2:] ** 0.7) / np.sqrt(loads) + 0.8

    def trial(counts):
        nothing = np.zeros((rows, 2))
        return Outcome(errors(counts, loads), nothing, np.zeros(counts.shape), nothing, nothing)

    groups = [replace(group, cost=cost) for group, cost in zip(TEAMS, costs, strict=True)]
    problem = Problem(ROUTING, groups, Bounds.of(ROUTING, groups, 1, rows), np.ones(rows), loads, loads**0, 0.1)
    *_, last = find_head_counts(problem, lambda share: trial)
    every = np.array(list(itertools.product(range(20), repeat=3)))
    cheapest = sum((every[(errors(every, load) <= 0).all(axis=1)] @ costs).min() for load in loads)
    assert (last.outcome.errors <= 0).all() and (last.counts @ costs).sum() <= 1.01 * cheapest


def test_a_sample_of_given_customers_is_judged_by_row():
    first = Customers(np.array([1.0, 2.0, 11.0]), np.array([12.0, 1.0, 1.0]), None)
    second = Customers(np.array([3.0]), np.array([1.0]), np.array([2.0]))
    targets = [Target("customer_wait", 1.0), Target("abandon", 0.5)]
    sample = Sample(ROUTING, targets, Rows(np.array([0.0, 10.0, 20.0]), np.empty(0)), [Batch.of([[first, second]])])
    outcome = sample(np.array([[1, 0, 0], [0, 0, 1]]))
    assert outcome.numerators[0].tolist() == [[8, 1], [0, 0]] and outcome.denominators[0].tolist() == [[2, 1], [1, 0]]
    assert outcome.overtime.tolist() == [[0, 0, 0], [3, 0, 0]]
    assert (outcome.errors > 0).tolist() == [[True, True], [False, False]]


def test_separate_queues_get_what_erlang_a_asks_for():
    loads = {"A": 4, "B": 9}
    queues = {name: {"mean_rate": load} for name, load in loads.items()}
    keys = {"rate": "constant", "patience": "M", "alpha": 0.17, "method": "calibrated", "calibration_replications": 500}
    table = peakstaff.staff(queues=queues, groups="separate", step=0.5, **keys)
    exact = [next(s for s in range(1, 30) if birth_death(load, s, 1)[s:].sum() <= 0.17) for load in loads.values()]
    assert table["servers"].tolist() == exact


def test_each_queue_meets_its_target_in_each_interval_for_less_than_separate_teams():
    keys = {
        "queues": {
            "A": {"mean_rate": 6, "alpha": 0.8, "rate": {"amplitude": 0.5, "frequency": 0.1}},
            "B": {"mean_rate": 4, "alpha": 0.6, "rate": {"amplitude": 0.5, "frequency": 0.1, "phase": 1}},
        },
        **{"patience": "M(2)", "target": "service_level", "horizon": 60, "window": [0, 60], "step": 10, "interval": 10},
        **{"method": "calibrated", "calibration_replications": 1500, "replications": 600},
    }
    shared, separate = (peakstaff.simulate(groups=groups, **keys) for groups in (GROUPS, "separate"))
    assert shared.groups["cost"].sum() < 0.97 * separate.groups["cost"].sum()
    series = shared.timeseries
    assert (series["service_level"] - series["alpha"]).min() > -Z * 0.25 / np.sqrt(600)
    assert shared.summary["miss"].between(0, 0.1).all() and (shared.summary["warnings"] == "").all()


def test_a_target_beyond_the_cap_is_named():
    groups = {"a": {"serves": "A", "max_servers": 3}, "b": {"serves": "B"}}
    keys = {"mean_rate": 4, "patience": "M", "alpha": 0.2, "rate": "constant", "horizon": 30, "step": 1}
    table = peakstaff.staff(
        queues={"A": {}, "B": {}}, groups=groups, method="calibrated", calibration_replications=500, **keys
    )
    (doubt,) = [text for text in table.attrs["warnings"] if "no head counts" in text]
    assert "queue A" in doubt and table["servers"].tolist() == [3, 7]


def test_a_small_cap_on_the_flexible_group_is_used_to_the_full():
    queues = {"A": {"mean_rate": 10}, "B": {"mean_rate": 8}}
    keys = {"patience": "M(2)", "alpha": 0.3, "rate": "constant", "horizon": 40, "step": 1, "method": "calibrated"}
    capped = GROUPS | {"both": {"serves": ["A", "B"], "max_servers": 3}}
    shared, separate = (
        peakstaff.staff(queues=queues, groups=groups, calibration_replications=500, **keys)["servers"]
        for groups in (capped, "separate")
    )
    assert shared.sum() < separate.sum() and shared.iloc[-1] <= 3
