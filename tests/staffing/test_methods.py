import math

import numpy as np
import pytest
from scipy import stats
from support import cell, staffing_of

from peakstaff.reports.wording.of_experiments import cell_warnings
from peakstaff.staffing.erlang import erlang
from peakstaff.staffing.methods import FORMULAS
from peakstaff.staffing.quality import quality_of_service

T = np.random.default_rng(1).uniform(0, 120, 3000)  # beyond the horizon too
LOAD = 100 + 10 * (np.sin(T) - np.cos(T))  # of the default rate at mean 100, with service M
BETA = quality_of_service(0.2)


def staffing(**settings):
    return staffing_of(cell(**{"arrivals": "H2(1,4)", "mean_rate": 100} | settings))


def root_formula(load, beta=BETA, z=2.5):
    return load + beta * np.sqrt(z * load)


@pytest.mark.parametrize(
    ("settings", "wanted"),
    [
        ({}, root_formula(LOAD)),
        ({"offset": -3}, root_formula(LOAD) - 3),
        ({"method": "poisson"}, root_formula(LOAD, z=1)),
        ({"method": "ol"}, root_formula(LOAD, stats.norm.isf(0.2))),
        ({"method": "psa"}, root_formula(100 + 20 * np.sin(T))),
        ({"method": "lagged_psa"}, root_formula(100 + 20 * np.sin(T - 1))),
        ({"method": "constant"}, root_formula(100 + 0 * T)),
        ({"method": "garnett", "patience": "H2(2,4)"}, root_formula(LOAD, quality_of_service(0.2, 0.5))),
        ({"patience": "H2(2,4)"}, root_formula(LOAD, quality_of_service(0.2, 0.8))),
        ({"max_occupancy": 0.85}, np.maximum(root_formula(LOAD), LOAD / 0.85)),
        ({"min_servers": 120}, np.maximum(root_formula(LOAD), 120)),
    ],
)
def test_staffing_is_the_ceiling_of_the_formula_at_any_instant(settings, wanted):
    clear = np.abs(wanted - wanted.round()) > 1e-3
    assert np.array_equal(staffing(**settings).schedule.at(T)[clear], np.ceil(wanted)[clear])


def test_staffing_does_not_depend_on_the_unit_of_time():
    minutes = staffing(patience="M(2)", target={"mean_wait": 0.02}, alpha=None).schedule
    seconds = staffing(
        service="M(60)",
        patience="M(120)",
        mean_rate=100 / 60,
        rate={"frequency": 1 / 60},
        horizon=96 * 60,
        target={"mean_wait": 1.2},
        alpha=None,
    ).schedule
    assert np.mean(minutes.at(T) == seconds.at(60 * T)) > 0.999


def test_a_whole_requirement_gains_no_server():
    assert staffing(method="ol", alpha=0.5, rate="constant", service="LN(0.07,4)").schedule.servers.tolist() == [7]


def test_a_negative_formula_stops_at_the_floor():
    assert staffing(mean_rate=2, patience="M(0.01)", alpha=0.9).schedule.servers.tolist() == [1]


@pytest.mark.parametrize(
    ("patience", "impatience", "words"), [("E2", 0, "density 0"), ("Gamma(2,3)", 0.5, "infinite density")]
)
def test_the_formula_warns_where_it_has_no_footing(patience, impatience, words):
    found = staffing(patience=patience)
    assert found.beta == pytest.approx(quality_of_service(0.2, impatience))
    assert words in cell_warnings(found.warnings)[0]


@pytest.mark.parametrize("method", [*FORMULAS, "erlang"])
def test_every_method_holds_staffing_for_an_interval(method):
    times = staffing(method=method, interval=0.3).schedule.times
    assert times / 0.3 == pytest.approx(np.round(times / 0.3), abs=1e-9)


def test_an_interval_takes_the_mean_or_the_peak():
    t = np.linspace(4, 6, 2001)
    wanted = root_formula(100 + 10 * (np.sin(t) - np.cos(t)))
    at = np.array([5.0])
    assert staffing(interval=2).schedule.at(at) == math.ceil(wanted.mean())
    assert staffing(interval=2, interval_level="peak").schedule.at(at) == math.ceil(wanted.max())


def test_erlang_staffs_each_interval_for_its_own_rate():
    table = {"every": 1, "values": [10, 0, 40]}
    found = staffing(method="erlang", rate=table, mean_rate=None, interval=1, min_servers=0).schedule.at(
        np.arange(4) + 0.5
    )
    assert found.tolist() == [14, 0, 48, 14]
    assert erlang(40, 48).pod <= 0.2 < erlang(40, 47).pod


def test_other_targets_reduce_to_erlang_for_poisson_arrivals():
    settings = {"arrivals": "M", "rate": "constant", "patience": "M(2)", "alpha": None}
    for target in ({"service_level": 0.8}, {"abandon": 0.02}, {"mean_wait": 0.01}, {"customer_wait": 0.01}):
        assert (
            staffing(target=target, **settings).schedule
            == staffing(target=target, method="erlang", **settings).schedule
        )


def test_a_roster_repeats_with_its_zeros_and_beyond_the_horizon():
    schedule = staffing(method="given", schedule={"every": 0.1, "servers": [2, 0, 5]}, horizon=3).schedule
    assert schedule.at(np.array([0, 0.1, 0.2, 0.3, 0.7, 2.9, 30.1, 150.2])).tolist() == [2, 0, 5, 2, 0, 5, 0, 5]
    assert schedule.servers[-1] > 0
