import math

import numpy as np
import pytest
from scipy import stats
from support import Z, cell

import peakstaff
from peakstaff.analysis.estimates import WindowAverages, time_estimates
from peakstaff.analysis.exhibits import verdict
from peakstaff.analysis.intervals import Estimate, ratio_of_totals, wilson
from peakstaff.model.schedule import Schedule
from peakstaff.simulation.simulator import simulate
from peakstaff.staffing.erlang import erlang
from peakstaff.staffing.quality import quality_of_service


def test_95_percent_intervals_cover_about_95_percent_of_the_time():
    model, exact, trials = (
        cell(rate="constant", patience="M(2)", horizon=30, window=[10, 30], step=0.25),
        erlang(10, 13, 0.5, 0.1),
        1000,
    )
    measures = ("pod", "customer_pod", "service_level", "abandon", "mean_wait", "customer_wait")
    covered = dict.fromkeys((*measures, "pointwise"), 0)
    for seed in range(trials):
        tallies = simulate(model.system, seed, Schedule.of([0], [13]), model.observation, range(100))
        window, series = WindowAverages(tallies, model.observation), time_estimates(tallies)
        for name in measures:
            covered[name] += getattr(exact, name) in window.plain(name)
        covered["pointwise"] += series["pod_low"][-1] <= exact.pod <= series["pod_high"][-1]
    for name, count in covered.items():
        assert count / trials == pytest.approx(0.95, abs=Z * math.sqrt(0.95 * 0.05 / trials)), name


@pytest.mark.parametrize("successes", [0, 1, 100, 1000])
def test_wilson_is_scipys(successes):
    expected = stats.binomtest(successes, 1000).proportion_ci(method="wilson")
    assert tuple(map(float, wilson(np.array(successes), 1000))) == pytest.approx(expected)


def test_a_share_of_customers_is_a_ratio_of_totals():
    assert ratio_of_totals(np.array([1.0, 0]), np.array([1.0, 9]), share=True).value == 0.1


def test_seeing_no_delay_does_not_claim_certainty():
    assert tuple(ratio_of_totals(np.zeros(100), np.full(100, 50.0), share=True)) == pytest.approx(
        (0, 0, 0.037), abs=1e-3
    )


def test_one_replication_has_no_interval():
    assert math.isnan(ratio_of_totals(np.array([3.0]), np.array([10.0]), share=True).low)


def test_the_summary_agrees_with_the_time_series():
    results = peakstaff.simulate(
        arrivals="H2(1,4)", mean_rate=100, alpha=0.2, horizon=20, window=[10, 20], replications=50
    )
    row, window = results.summary.iloc[0], results.timeseries.query("t >= 10")
    assert [row["pod"], row["pod_min"], row["pod_max"]] == pytest.approx(
        window["pod"].agg(["mean", "min", "max"]).tolist()
    )
    assert row["mean_rho"] == pytest.approx(((100 + 20 * np.sin(window["t"])) / window["servers"]).mean())
    extra = quality_of_service(0.2) * (math.sqrt(2.5) - 1) * np.sqrt(window["offered_load"])
    assert row["extra_servers"] == pytest.approx(extra.mean())
    assert row["rms_deviation"] == pytest.approx(np.sqrt(((window["pod"] - 0.2) ** 2).mean()))


@pytest.mark.parametrize("offset", [-1, 2])
def test_the_deviation_over_time_rests_on_the_same_corrected_average_as_the_miss(offset):
    keys = {"rate": "constant", "mean_rate": 30, "horizon": 12, "window": [8, 12], "replications": 2000}
    results = peakstaff.simulate(**keys, alpha=0.3, offset=offset)
    row, over_time = results.summary.iloc[0], results.timeseries.query("t >= 8")["pod"]
    assert row["pod"] != row["pod_plain"] and row["rms_deviation"] >= abs(row["miss"])
    assert row["rms_deviation"] ** 2 == pytest.approx(row["miss"] ** 2 + over_time.var(ddof=0))


@pytest.mark.parametrize(
    ("printed", "ours", "said"),
    [
        ("0.63", (0.625, math.nan, math.nan), "agrees"),
        ("0.64", (0.6303, math.nan, math.nan), "last digit off by one"),
        ("2.14", (2.109, math.nan, math.nan), "differs"),
        ("19/9", (2.11, math.nan, math.nan), "differs"),
        ("0.468", (0.470, 0.465, 0.475), "agrees"),
        ("0.468", (0.480, 0.470, 0.490), "within both sampling errors"),
        ("0.468", (0.482, 0.479, 0.485), "differs"),
    ],
)
def test_verdicts(printed, ours, said):
    assert verdict(printed, Estimate(*ours), ours[2] - ours[0]) == said
