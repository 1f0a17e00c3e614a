"""Control variates, `precision` and paired differences, against exact Markov results."""

import math

import numpy as np
import pytest
from support import Z, cell

import peakstaff
from peakstaff.analysis.columns import CHAIN_AXES, QUEUE_AXES
from peakstaff.analysis.control_variates import Regression
from peakstaff.analysis.differences import Replicated, differences
from peakstaff.analysis.estimates import WindowAverages
from peakstaff.analysis.precision import Precision, steps, until_precise
from peakstaff.model.schedule import Schedule
from peakstaff.simulation.controls import Controls
from peakstaff.simulation.customers import CustomerSource
from peakstaff.simulation.simulator import Route, Simulator
from peakstaff.simulation.streams import Streams
from peakstaff.staffing.erlang import erlang

GAPPY = {"times": [0, 2, 3, 5], "values": [9, 0, 30, 4]}


@pytest.mark.parametrize(
    "settings",
    [
        {"arrivals": "H2(1,9)", "service": "LN(1,4)", "rate": {"amplitude": 0.9}},
        {"arrivals": "D", "service": "D(0.7)", "window": [0, 5.3]},
        {"arrivals": "LN(1,3)", "service": "Weibull(3,2)", "rate": GAPPY, "mean_rate": None},
        {"arrivals": {"type": "cox", "base": "E2", "rates": [3, 0.1], "births": [0.1], "deaths": [0.2]}},
        {"arrivals": {"type": "mixed", "level": "Gamma(1,0.3)"}, "method": "poisson", "service": "E3(0.01)"},
        {"mean_rate": 0.3, "service": {"type": "empirical", "values": [0.5, 2, 7]}},
    ],
    ids=["bursty", "deterministic", "table", "Cox", "mixed", "tiny"],
)
def test_every_control_has_mean_0_from_an_empty_start(settings):
    model = cell(**{"horizon": 6, "window": [1.1, 6]} | settings)
    source = CustomerSource(model.system, Streams(1))
    controls = Controls(source, model.observation.window)
    values = np.array([controls(source(replication)) for replication in range(15_000)])
    assert values.std(axis=0).max() > 0.1
    assert np.all(np.abs(values.mean(axis=0)) <= Z * values.std(axis=0) / math.sqrt(len(values)) + 1e-4)


def test_each_replication_is_corrected_by_a_regression_on_the_others():
    rng = np.random.default_rng(1)
    controls = rng.standard_normal((200, 3))
    values = 5 + controls @ [1, 2, 0] + rng.standard_normal(200)
    design = np.column_stack([np.ones(200), controls])
    slow = [controls[i] @ np.linalg.lstsq(np.delete(design, i, 0), np.delete(values, i))[0][1:] for i in range(200)]
    redundant = np.column_stack([controls, controls[:, 0] - controls[:, 1], np.zeros(200)])
    assert Regression(redundant).explained(values) == pytest.approx(slow)


def test_a_control_whose_mean_rests_on_unseen_events_is_left_out():
    count = np.random.default_rng(1).poisson(100, (500, 1))
    assert not Regression(0.01 * count).is_usable and Regression(count - 100.0).is_usable


def test_controls_cut_the_variance_of_a_small_probability_and_need_enough_replications():
    settings = {"arrivals": "H2(1,4)", "service": "LN(1,4)", "mean_rate": 30, "alpha": 0.1}
    many, few = (peakstaff.simulate(**settings, replications=count).summary.iloc[0] for count in (1000, 199))
    assert (many["pod_plain_high"] - many["pod_plain_low"]) ** 2 > 5 * (many["pod_high"] - many["pod_low"]) ** 2
    assert (few["pod"], few["pod_low"]) == (few["pod_plain"], few["pod_plain_low"])


@pytest.mark.parametrize("servers", [1, 6, 18, 22, 26])
def test_shares_near_0_and_1_stay_inside(servers):
    row = peakstaff.simulate(
        {"times": [0], "servers": [servers]}, mean_rate=10, patience="M(3)", horizon=20
    ).summary.iloc[0]
    for name in ("pod", "customer_pod", "service_level", "abandon"):
        assert 0 <= row[f"{name}_low"] <= row[name] <= row[f"{name}_high"] <= 1


def test_intervals_cover_with_controls_with_a_precision_and_for_a_difference():
    """benchmarks/intervals.py does the same with more seeds, and for a large system too."""
    model, trials = cell(mean_rate=3, rate="constant", patience="M(2)", horizon=24, window=[10, 24], step=0.25), 400
    exact, fewer, observation = erlang(3, 6, 0.5, 0.1), erlang(3, 5, 0.5, 0.1), model.observation
    routes = [Route(observation, (Schedule.of([0], [servers]),)) for servers in (6, 5)]
    covered, counts, controlled = [], [], 0
    for seed in range(trials):
        simulator = Simulator(model.system, Streams(seed), observation)
        first = simulator.run(routes, range(200))

        def tallies_of(shard, _, simulator=simulator, first=first):
            return simulator.run(routes[:1], shard) if shard.start else first[:1]

        precision = Precision(0.006, "pod", "count", observation)
        (total,) = until_precise([precision], 10_000, 200, tallies_of)
        averages = [WindowAverages(tallies, observation) for tallies in first]
        axes = [dict.fromkeys(CHAIN_AXES + QUEUE_AXES) | {"offset": -n} for n in (0, 1)]
        (pair,) = differences([Replicated.of({"cell": n}, [axes[n]], 6 - n, averages[n]) for n in (0, 1)])
        assert precision.estimate(total).reach <= 0.006
        controlled += averages[0].best("pod") != averages[0].plain("pod")
        counts.append(total.replications)
        covered.append(
            [getattr(exact, name) in averages[0].best(name) for name in ("pod", "service_level", "customer_wait")]
            + [exact.pod in precision.estimate(total), pair["pod_low"] <= exact.pod - fewer.pod <= pair["pod_high"]]
        )
    assert len(set(counts)) > 1 and controlled > trials / 2
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=Z * math.sqrt(0.95 * 0.05 / trials))


@pytest.mark.parametrize(("most", "size"), [(1, 500), (199, 7), (1000, 500), (100_001, 500), (5000, 1)])
def test_the_steps_hold_every_replication_once_and_extend_those_of_a_lower_limit(most, size):
    runs = steps(most, size)
    assert [n for run in runs for shard in run for n in shard] == list(range(most))
    assert runs[:-1] == steps(2 * most, size)[: len(runs) - 1] and runs[0][-1].stop >= min(most, 200)


def test_a_cell_that_stops_short_says_how_many_it_needs():
    settings = {"mean_rate": 5, "alpha": 0.3, "horizon": 20, "precision": 0.002}
    short, free = (peakstaff.simulate(**settings, **more).summary.iloc[0] for more in ({"replications": 700}, {}))
    assert short["replications"] == 700 and "±0.002 was not reached" in short["warnings"]
    assert free["half_width"] <= 0.002 and not free["warnings"]
    assert int(short["warnings"].split()[-1].replace(",", "")) == pytest.approx(free["replications"], rel=0.4)


def test_a_measure_that_rests_on_a_few_bad_replications_stays_plain():
    settings = {"mean_rate": 500, "rate": "constant", "patience": "M", "horizon": 24, "window": [12, 24], "step": 0.25}
    row = peakstaff.simulate({"times": [0], "servers": [520]}, **settings, answer_within=0.1, replications=200).summary
    assert row["service_level"][0] == row["service_level_plain"][0] and row["pod"][0] != row["pod_plain"][0]
