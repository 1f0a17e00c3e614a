"""Calibrated staffing on replications that it never saw. benchmarks/calibration.py covers every model."""

import numpy as np
import pytest
from support import Z, cell, staffing_of, standard_error

import peakstaff
from peakstaff.calibration import error_scale
from peakstaff.reports.wording.of_experiments import cell_warnings
from peakstaff.simulation.streams import CALIBRATION, Streams

BURSTY = {"arrivals": "H2(1,4)", "mean_rate": 30, "horizon": 40, "window": [12, 40], "replications": 8000}
TWO_PEAKS = {"times": [0, 1, 3, 5, 7, 9, 11], "values": [0, 40, 160, 70, 140, 60, 20], "interpolation": "linear"}


def outcome(method, **settings):
    return peakstaff.simulate(**BURSTY | settings | {"method": method}).summary.iloc[0]


@pytest.mark.parametrize(
    "settings",
    [
        {"patience": "M(1/16)", "alpha": 0.5},
        {"patience": "E2", "alpha": 0.9},
        {"mean_rate": 4, "service": "LN(1,4)", "alpha": 0.5},
        {"rate": {"amplitude": 0.9}, "service": "LN(1,4)", "alpha": 0.3},
        {"rate": {"frequency": 4, "amplitude": 0.9}, "patience": "M(0.25)", "alpha": 0.7},
        {"rate": TWO_PEAKS, "mean_rate": None, "load_from": "empty", "horizon": 11, "window": [0, 11], "alpha": 0.5},
        {"interval": 1, "patience": "M(0.1)", "alpha": 0.6},
    ],
    ids=["impatient", "no density at 0", "small", "amplitude 0.9", "frequency 4", "two peaks", "intervals"],
)
def test_it_hits_the_target_and_is_flatter_where_the_formula_misses(settings):
    formula, calibrated = outcome("srs", **settings), outcome("calibrated", **settings)
    assert standard_error(calibrated, "pod") < 0.001
    assert abs(calibrated["miss"]) < 0.005 and abs(formula["miss"]) > 0.01
    assert calibrated["rms_deviation"] < formula["rms_deviation"]


@pytest.mark.parametrize("arrivals", ["H2(1,4)", "E2"])
@pytest.mark.parametrize(
    "target", [{"customer_pod": 0.2}, {"service_level": 0.8}, {"abandon": 0.02}, {"mean_wait": 0.05}], ids=str
)
def test_every_kind_of_target_is_met_to_its_tolerance(arrivals, target):
    row = outcome(
        "calibrated",
        arrivals=arrivals,
        patience="M(2)",
        target=target,
        calibration_replications=6000,
        replications=4000,
    )
    assert abs(row["miss"]) < error_scale.tolerance(cell(patience="M", target=target, alpha=None).target)


def test_it_staffs_for_a_random_level_which_no_formula_can():
    row = outcome("calibrated", arrivals={"type": "mixed", "level": "Gamma(1,0.04)"}, patience="M", alpha=0.2)
    assert abs(row["miss"]) < 0.015  # each replication is one draw of the level, so both errors are wider


@pytest.mark.parametrize("seed", [1, 5, 8])
def test_it_says_when_whole_servers_cannot_reach_the_target_and_errs_safe(seed):
    """Nor does it dip where chance left a few minutes without a delay."""
    found = staffing_of(
        cell(rate="constant", mean_rate=1, alpha=0.2, method="calibrated", calibration_replications=2000, seed=seed)
    )
    assert found.schedule.servers.tolist() == [3]  # Erlang C: 2 servers give 1/3, and 3 give 1/11
    assert not found.calibration["reached"]
    assert "whole servers cannot reach" in cell_warnings(found.warnings)[0]
    assert found.calibration["expected"] == pytest.approx(1 / 11, abs=0.01)


def test_it_keeps_to_its_budget_and_its_own_streams(monkeypatch):
    used, real = [], Streams.open
    monkeypatch.setattr(Streams, "open", lambda self, *key: used.append((self._prefix, key[1])) or real(self, *key))
    found = staffing_of(cell(method="calibrated", horizon=10, calibration_replications=600))
    spent = used.count((f"1/{CALIBRATION}", "arrivals"))
    assert {family for family, _ in used} == {f"1/{CALIBRATION}"}
    assert spent == sum(entry["replications"] for entry in found.calibration["rounds"]) <= 600


def test_the_offset_and_the_cap_apply_after_calibration():
    settings = {"method": "calibrated", "horizon": 20, "calibration_replications": 500}
    plain, fewer, capped = (
        staffing_of(cell(**settings | more)).schedule for more in ({}, {"offset": -1}, {"max_occupancy": 0.5})
    )
    t = np.linspace(0, 20, 777)
    assert np.array_equal(fewer.at(t), plain.at(t) - 1)
    assert np.all(capped.at(t) >= 2 * (10 + np.sin(t) - np.cos(t)) - 1e-3)


@pytest.mark.parametrize("exponent", [0.5, 1])
def test_one_beta_is_found_for_an_exponent_that_has_no_formula(exponent):
    swinging = {"arrivals": {"type": "mixed", "level": "Gamma(1,0.04)"}, "patience": "M", "rate": {"amplitude": 0.8}}
    results = peakstaff.simulate(**BURSTY | swinging | {"replications": 4000}, alpha=0.3, exponent=exponent)
    row, series = results.summary.iloc[0], results.timeseries
    assert abs(row["miss"]) < Z * np.sqrt(2) * standard_error(row, "pod")  # the search has about as much noise again
    spare = series["servers"] - series["offered_load"] - row["beta"] * series["offered_load"] ** exponent
    assert spare.between(-0.01, 1.01).all()


@pytest.mark.parametrize(("service", "direction"), [("H2(1,4)", 1), ("D", -1)])
def test_after_a_congested_stage_poisson_staffing_misses_and_the_others_do_not(service, direction):
    first = {"mean_rate": 40, "service": service, "patience": "M(2)", "target": {"abandon": 0.2}, "horizon": 30}
    counts = {"replications": 3000, "calibration_replications": 6000}
    poisson, srs, calibrated = (
        peakstaff.simulate(**first, **counts, then={"service": "M", "alpha": 0.3, "method": method}).summary.iloc[1]
        for method in ("poisson", "srs", "calibrated")
    )
    assert direction * (srs["z"] - 1) > 0.2 and direction * (poisson["pod"] - srs["pod"]) > 0.04
    assert abs(calibrated["miss"]) < Z * np.sqrt(2) * standard_error(calibrated, "pod") < 0.02
