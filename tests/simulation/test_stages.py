"""Queues in series and overflow, against exact results, hand-worked schedules and the slow reference."""

import math

import numpy as np
import pytest
from reference import event_by_event
from support import Z, cell, standard_error

import peakstaff
from peakstaff.model.distributions import Deterministic, Exponential
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Stage
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.departures import departures, passed_on
from peakstaff.simulation.queue import Queue
from peakstaff.simulation.simulator import Route, Simulator
from peakstaff.simulation.streams import Streams
from peakstaff.staffing.erlang import erlang

STEADY = {"rate": "constant", "mean_rate": 10, "horizon": 160, "window": [40, 120], "step": 0.25, "replications": 3000}


def given(servers, **more):
    return {"service": "M", "method": "given", "schedule": {"times": [0], "servers": [servers]}} | more


def agrees(row, measure, exact):
    return row[measure] == pytest.approx(exact, abs=Z * standard_error(row, measure))


def erlang_b(load, servers):
    terms = [load**n / math.factorial(n) for n in range(servers + 1)]
    return terms[-1] / sum(terms)


def handed_on(customers, schedule, stage):
    starts, _ = Queue(schedule, np.empty(0)).offered_starts(*customers[:3])
    left = departures(customers, starts, customers.arrivals, (0.5, 100.0))
    following, entries = passed_on(left, stage, 2, Streams(1), 0)
    return left, following, entries


def test_by_burkes_theorem_each_markov_stage_is_an_erlang_queue():
    later = [given(8, service="M(0.5)"), given(7, share=0.4)]
    summary = peakstaff.simulate(**STEADY, **given(13), then=later).summary
    exact = [erlang(10, 13), erlang(5, 8), erlang(4, 7)]
    stays = [1 + exact[0].customer_wait, 0.5 + exact[1].customer_wait / 2, 1 + exact[2].customer_wait]
    assert summary["stage"].tolist() == [1, 2, 3] and summary["service"].tolist() == ["M", "M(0.5)", "M"]
    for (_, row), own, chain in zip(summary.iterrows(), exact, np.cumsum(np.multiply(stays, [1, 1, 0.4])), strict=True):
        assert agrees(row, "pod", own.pod) and agrees(row, "customer_pod", own.pod) and agrees(row, "chain_time", chain)
        assert agrees(row, "through_time", sum(stays[: row["stage"]]))
        assert row["peakedness"] == pytest.approx(1, abs=Z * math.sqrt(2 / (3000 * 40)))


def test_overflow_has_erlangs_mean_and_riordans_variance():
    results = peakstaff.simulate(**STEADY, **given(9, patience="D(0)"), then=[given(100, takes="abandoned")])
    first, second = (row for _, row in results.summary.iterrows())
    mean = 10 * erlang_b(10, 9)
    assert (
        agrees(first, "abandon", mean / 10) and first["customer_wait"] == 0 and agrees(second, "mean_in_system", mean)
    )
    riordan = 1 - mean + 10 / (9 + 1 - 10 + mean)
    assert second["peakedness"] == pytest.approx(riordan, rel=Z * math.sqrt(3 / (3000 * 30)))
    assert agrees(second, "chain_time", 1.0)  # everyone is served once, at once


def test_two_groups_with_overflow_lose_what_one_of_both_sizes_would():
    overflow = given(4, patience="D(0)", takes="abandoned")
    second = peakstaff.simulate(**STEADY, **given(9, patience="D(0)"), then=[overflow]).summary.iloc[1]
    assert agrees(second, "abandon", erlang_b(10, 13) / erlang_b(10, 9))


@pytest.mark.parametrize("method", ["srs", "erlang"])
def test_a_loss_system_is_staffed_by_erlang_b(method):
    table = peakstaff.staff(rate="constant", mean_rate=10, patience="D(0)", alpha=0.02, method=method)
    assert table["servers"].tolist() == [17] and erlang_b(10, 17) < 0.02 < erlang_b(10, 16)
    assert not table.attrs["warnings"]


@pytest.mark.parametrize(
    ("takes", "arrivals", "entries", "starts"),
    [("served", [5, 6, 10], [2, 0, 3], [5, 9, 12]), ("abandoned", [2], [1], [2])],
)
def test_a_schedule_worked_by_hand(takes, arrivals, entries, starts):
    """One server, two from time 4 and none from 7. The second customer gives up at 2, and the last is never served."""
    customers = Customers(np.array([0.0, 1, 2, 3, 8]), np.array([6.0, 9, 1, 5, 1]), np.array([9, 1, 9, 9, np.inf]))
    left, second, entered = handed_on(
        customers, Schedule.of([0, 4, 7], [1, 2, 0]), Stage(Deterministic(3.0), None, takes)
    )
    assert (second.arrivals.tolist(), entered.tolist()) == (arrivals, entries)
    assert Queue(Schedule.of([0, 6, 9], [1, 0, 1]), np.empty(0)).offered_starts(*second[:3])[0].tolist() == starts
    assert (left.reached, left.time_here) == (4, math.inf)


@pytest.mark.parametrize("takes", ["served", "abandoned"])
@pytest.mark.parametrize("jitter", [0, 1e-13, 1])
def test_those_passed_on_are_the_references_even_at_ties(takes, jitter):
    rng = np.random.default_rng(3)
    arrivals, services, patiences = rng.integers(1, [[60], [5], [3]], (3, 400)) + jitter * rng.random((3, 400))
    arrivals.sort()
    times, servers = [0, 20, 40], [14, 9, 20]
    starts, _, leaves = event_by_event(arrivals, services, patiences, times, servers)
    chosen = [i for i, start in enumerate(starts) if (start is None) == (takes == "abandoned")]
    chosen.sort(key=leaves.__getitem__)
    stage = Stage(Exponential(1.0), None, takes)
    _, second, entries = handed_on(Customers(arrivals, services, patiences), Schedule.of(times, servers), stage)
    assert len(chosen) > 30 and second.arrivals.tolist() == [leaves[i] for i in chosen]
    assert entries.tolist() == arrivals[chosen].tolist()


def test_routes_that_share_stages_get_what_each_would_alone():
    model, (few, many) = cell(patience="M", horizon=8), (Schedule.of([0], [count]) for count in (6, 11))
    stages = [Stage(Exponential(1.0), Exponential(1.0), takes, 0.8) for takes in ("served", "abandoned")]
    routes = [Route(model.observation, (few,)), Route(model.observation, (few, few, many), tuple(stages))]
    routes += [Route(model.observation, (a, b), (stage,)) for a in (few, many) for b in (few, many) for stage in stages]
    simulator = Simulator(model.system, Streams(1), model.observation)
    for route, shared in zip(routes, simulator.run(routes, range(9)), strict=True):
        (alone,) = simulator.run([route], range(9))
        assert np.array_equal(alone.by_time, shared.by_time) and np.array_equal(alone.journeys, shared.journeys)


@pytest.mark.parametrize(
    ("first", "second", "delayed"),
    [
        (given(18, service="LN(1,4)", patience="M(2)"), given(21), [0.752, 0.327]),
        (given(15, patience="D(0)"), given(10, takes="abandoned"), [0.334, 0.427]),
    ],
)
def test_an_independent_simulator_agrees_under_a_varying_rate(first, second, delayed):
    summary = peakstaff.simulate(
        mean_rate=20, replications=2000, calibration_replications=500, **first, then=[second]
    ).summary
    for (_, row), theirs in zip(summary.iterrows(), delayed, strict=True):
        error = math.hypot(standard_error(row, "customer_pod"), 0.004 / 1.96)
        assert row["customer_pod"] == pytest.approx(theirs, abs=Z * error)
