import math

import numpy as np
import pytest
from reference import birth_death
from scipy import stats
from scipy.special import log_ndtr

from peakstaff.errors import InputError
from peakstaff.model.system import Target
from peakstaff.staffing.erlang import erlang, shortfall
from peakstaff.staffing.erlang_table import checked_servers
from peakstaff.staffing.quality import delay_probability, log_normal_hazard, quality_of_service


def test_halfin_whitt_and_garnett_as_printed():
    assert delay_probability(1) == pytest.approx(1 / (1 + stats.norm.cdf(1) / stats.norm.pdf(1)))
    assert delay_probability(0.7, 1) == pytest.approx(stats.norm.sf(0.7))  # θ = μ is the infinite-server queue
    assert delay_probability(0.7, 1e-9) == pytest.approx(delay_probability(0.7), rel=1e-6)


@pytest.mark.parametrize("x", [-50, -3, 0, 7.99, 8, 40, 300])
def test_the_normal_hazard_far_into_both_tails(x):
    assert log_normal_hazard(x) == pytest.approx(stats.norm.logpdf(x) - log_ndtr(-x), rel=1e-10)


@pytest.mark.parametrize("impatience", [0, 1e-6, 1 / 16, 16, 1e6])
@pytest.mark.parametrize("alpha", [1e-6, 0.01, 0.5, 0.999])
def test_the_inverse_is_stable(alpha, impatience):
    assert delay_probability(quality_of_service(alpha, impatience), impatience) == pytest.approx(alpha, rel=1e-8)


def test_published_erlang_values():
    c, a = erlang(10, 14, 0, 20 / 180), erlang(10, 14, 180 / 300)
    assert (c.pod, c.service_level) == pytest.approx((0.17413193, 0.88835002), abs=1e-8)
    assert (a.pod, a.abandon) == pytest.approx((0.14526011, 0.01398374), abs=1e-8)
    assert erlang(10_000, 10_100).pod == pytest.approx(0.22476291, abs=1e-8)
    assert np.ceil(checked_servers(np.array([0.6]), 180, math.inf, Target("service_level", 0.4, 20))).tolist() == [1]


@pytest.mark.parametrize(
    ("load", "servers", "impatience"),
    [
        (0.001, 1, 0),
        (0.5, 1, 0.01),
        (3, 2, 1000),
        (50, 1, 1),
        (99.5, 100, 0),
        (120, 100, 0.1),
        (99_500, 100_000, 0),
        (101_000, 100_000, 2),
    ],
)
def test_erlang_against_the_birth_death_chain(load, servers, impatience):
    tail = birth_death(load, servers, impatience, servers + 20_000)[servers:]
    found = erlang(load, servers, impatience)
    assert found.pod == pytest.approx(tail.sum(), rel=1e-7)
    assert found.customer_wait == pytest.approx(tail @ np.arange(len(tail)) / load, rel=1e-7)
    assert found.mean_wait == pytest.approx(
        tail @ np.cumsum(1 / (servers + impatience * np.arange(len(tail)))), rel=1e-7
    )


def test_an_overloaded_queue_has_no_steady_state():
    with pytest.raises(InputError, match="no steady state"):
        erlang(10, 10)


@pytest.mark.parametrize("impatience", [0, 0.5])
def test_fewest_servers_is_the_first_that_suffices(impatience):
    loads = np.array([12.3, 0, 0.2, 12.3, 700, 13, 99_000])
    found = checked_servers(loads, 1, 1 / impatience if impatience else math.inf, Target("pod", 0.2))
    for load, servers in zip(loads, np.ceil(found), strict=True):
        if load == 0:
            assert servers == 0
            continue
        assert erlang(load, servers, impatience).pod <= 0.2
        assert servers == 1 or servers == math.floor(load) + 1 or erlang(load, servers - 1, impatience).pod > 0.2


@pytest.mark.parametrize(
    "target", [Target("abandon", 0.1), Target("pod", 1e-5), Target("service_level", 0.5, 0.3, "exclude")]
)
@pytest.mark.parametrize("service", [1.0, np.ones(40)], ids=["one service time", "one for each load"])
def test_rounding_up_is_exact_from_the_smallest_loads_to_the_largest(target, service):
    loads = np.geomspace(1e-6, 1e5, 40)
    for load, servers in zip(loads, np.ceil(checked_servers(loads, service, 0.25, target)), strict=True):
        assert shortfall(load, servers, 4, target, 1) <= 0 < shortfall(load, servers - 1, 4, target, 1)
