import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad
from support import distribution

from peakstaff.model.rates import Constant, Sinusoid, Tabulated
from peakstaff.staffing.load import offered_load, peakedness

T = np.linspace(0, 30, 601)
TABLE_1 = {
    0.25: [0.25, 0.53, 0.63, 0.45, 0.58, 0.72, 0.66, 0.69, 0.74],
    0.5: [0.50, 0.69, 0.75, 0.63, 0.72, 0.82, 0.78, 0.79, 0.83],
    1: [1.00] * 9,
    2: [2.00, 1.63, 1.50, 1.74, 1.56, 1.37, 1.45, 1.42, 1.35],
    3: [3.00, 2.25, 2.00, 2.48, 2.11, 1.74, 1.90, 1.83, 1.70],
    4: [4.00, 2.88, 2.50, 3.22, 2.67, 2.11, 2.35, 2.25, 2.05],
}


@pytest.mark.parametrize("scv", TABLE_1)
def test_table_1_of_the_paper(scv):
    services = ["D", "E2", "M", "LN(1,0.25)", "LN(1,1)", "LN(1,4)", "H2(1,1.5)", "H2(1,2)", "H2(1,4)"]
    assert [peakedness(scv, distribution(text)) for text in services] == pytest.approx(TABLE_1[scv], abs=0.005 + 1e-12)


@pytest.mark.parametrize("frequency", [0.01, 1, 40])
@pytest.mark.parametrize(
    "text", ["M", "M(20)", "E3", "H2(1,50)", "LN(1,4)", "LN(1,100)", "Weibull(1,5)", "Gamma(0.01,3)"]
)
def test_sinusoid_against_fourier_integrals(text, frequency):
    service = distribution(text)
    edges = service.mean * np.append(0, np.geomspace(1e-6, 1e6, 49))
    cosine, sine = (
        sum(
            quad(lambda x: service.survival(np.array([x]))[0], a, b, weight=w, wvar=frequency)[0]
            for a, b in itertools.pairwise(edges)
        )
        for w in ("cos", "sin")
    )
    exact = 100 * service.mean + 90 * (cosine * np.sin(frequency * T + 1) - sine * np.cos(frequency * T + 1))
    assert offered_load(Sinusoid(100, 0.9, frequency, 1), service, T) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("mean", [0.013, 1, 2 * math.pi, 50])
def test_deterministic_service_counts_the_last_arrivals(mean):
    exact = 100 * mean + 20 * (np.cos(T - mean) - np.cos(T))
    assert offered_load(Sinusoid(100, 0.2, 1, 0), distribution(f"D({mean})"), T) == pytest.approx(exact, rel=1e-5)


def test_from_empty_solves_the_exponential_differential_equation():
    exact = 100 * (1 - np.exp(-T)) + 10 * (np.sin(T) - np.cos(T) + np.exp(-T))
    assert offered_load(Sinusoid(100, 0.2, 1, 0), distribution("M"), T, from_empty=True) == pytest.approx(
        exact, abs=1e-3
    )
    assert offered_load(Constant(100), distribution("M"), T, from_empty=True) == pytest.approx(100 * (1 - np.exp(-T)))


def test_steps_in_a_table_that_does_not_repeat():
    service = distribution("LN(1,4)")
    since = [service.limited_mean(np.maximum(T - start, 0)) for start in (2, 5)]
    load = offered_load(Tabulated((0, 2, 5), (10, 0, 30)), service, T)
    assert load == pytest.approx(10 - 10 * since[0] + 30 * since[1], abs=1e-3)


def test_a_closed_stretch_has_exactly_no_load():
    load = offered_load(Tabulated((0, 4), (50, 0), 12), distribution("D"), np.array([2, 4.5, 5.1, 11.9, 12.5]))
    assert load == pytest.approx([50, 25, 0, 0, 25])
    assert load[2] == load[3] == 0
