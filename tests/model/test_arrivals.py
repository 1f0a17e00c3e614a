import math

import numpy as np
import pytest
from reference import mmpp_count_variance
from scipy.integrate import quad
from support import cell

from peakstaff.model.rates import Sinusoid, Tabulated

THREE_STATES = {"type": "mmpp", "rates": [3, 1, "1/3"]}


def process(written):
    return cell(arrivals=written, method="poisson").system.arrivals


def test_variability_of_the_papers_modulated_processes():
    assert process(THREE_STATES | {"births": [2, 1.5], "deaths": [1, 1]}).scv == pytest.approx(19 / 9)
    assert process(THREE_STATES | {"births": ["20/27", "5/9"], "deaths": ["10/27", "10/27"]}).scv == pytest.approx(4)
    assert process({"type": "ipp", "scv": 4}).scv == pytest.approx(4)
    assert process({"type": "ipp", "mean_on": "20/3", "mean_off": 4}).modulation.rates == pytest.approx((1.6, 0))
    cox = THREE_STATES | {"type": "cox", "base": "E2", "births": [2, 1.5], "deaths": [1, 1]}
    assert process(cox).scv == pytest.approx(0.5 + 10 / 9)
    assert process({"type": "mixed", "level": "Gamma(1,0.1)"}).scv == math.inf


def test_any_generator_at_any_mean_rate_against_transition_matrices():
    generator, rates = np.array([[-3.0, 2, 1], [0, -1, 1], [5, 0, -5]]), np.array([20.0, 0, 7])
    found = process({"type": "mmpp", "generator": generator.tolist(), "rates": rates.tolist()})
    stationary = found.modulation.stationary
    assert stationary @ generator == pytest.approx(np.zeros(3), abs=1e-12)
    assert stationary @ found.modulation.rates == pytest.approx(1)
    early, late = (mmpp_count_variance(generator, rates, stationary, t) for t in (20, 40))
    assert found.scv == pytest.approx((late - early) / (20 * stationary @ rates))


@pytest.mark.parametrize(
    "rate",
    [
        Sinusoid(100, 1, 2, 0.3),
        Tabulated((0, 1, 2.5), (4, 0, 9), 3),
        Tabulated((0, 1, 2.5), (4, 0, 9), 3, True),
        Tabulated((0, 1, 2.5), (4, 0, 9), linear=True),
    ],
)
def test_cumulative_rate_is_the_integral_and_its_knots_follow_it(rate):
    breaks = np.arange(0.5, 7.3, 0.5)
    assert rate.total(7.3) == pytest.approx(quad(lambda t: rate.at(np.array([t]))[0], 0, 7.3, points=breaks)[0])
    knots, t = rate.knots(7.3), np.linspace(0, 7.3, 5001)
    assert np.interp(t, knots, rate.cumulative(knots)) == pytest.approx(rate.cumulative(t), abs=1.01e-3)
