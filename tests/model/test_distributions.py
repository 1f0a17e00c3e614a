import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from support import Z, distribution

from peakstaff.errors import InputError
from peakstaff.model.distributions import Empirical
from peakstaff.model.notation import parse_distribution, parse_duration, parse_number
from peakstaff.simulation.streams import Streams

CONTINUOUS = [
    "M(2)",
    "E2",
    "E3(0.5)",
    "E7",
    "H2(3,4)",
    "LN(2,0.25)",
    "LN(1,4)",
    "Gamma(2,3)",
    "Weibull(2,0.3)",
    "Weibull(1,2)",
]
OBSERVED = Empirical.of(np.array([0.0, 1, 1, 2, 6]))


def area(function, end=math.inf):
    return quad(lambda x: function(np.array([x]))[0], 0, end, limit=500)[0]


@pytest.mark.parametrize("text", CONTINUOUS)
def test_closed_forms_equal_their_integrals(text):
    s = distribution(text)
    assert area(s.survival) == pytest.approx(s.mean)
    assert area(lambda x: 2 * x * s.survival(x)) == pytest.approx(s.mean**2 * (1 + s.scv), rel=1e-5)
    assert area(lambda x: s.survival(x) ** 2) == pytest.approx(s.mean_of_shorter)
    assert s.limited_mean(np.array([0, 0.7, 1e9])) == pytest.approx([0, area(s.survival, 0.7), s.mean])


@pytest.mark.parametrize("text", CONTINUOUS)
def test_samples_follow_the_survival_function(text):
    s = distribution(text)
    draws = s.sample(Streams(1).open(0, text), 50_000)
    assert stats.kstest(draws, lambda x: 1 - s.survival(x)).pvalue > 1e-4


@pytest.mark.parametrize("s", [*map(distribution, CONTINUOUS), distribution("D(2)"), OBSERVED])
def test_a_uniform_share_of_the_length_biased_draw_is_the_equilibrium_gap(s):
    rng = Streams(1).open(0, "gap")
    gaps = [rng.random() * s.sample_length_biased(rng) for _ in range(3000)]
    assert stats.kstest(gaps, lambda x: s.limited_mean(x) / s.mean).pvalue > 1e-4


def test_empirical_by_hand():
    assert (OBSERVED.mean, OBSERVED.scv) == pytest.approx((2, 1.1))
    assert OBSERVED.survival(np.array([0, 1, 1.5, 6])) == pytest.approx([0.8, 0.4, 0.4, 0])
    assert OBSERVED.mean_of_shorter == pytest.approx(0.64 + 0.16 + 4 * 0.04)
    values, counts = np.unique(OBSERVED.sample(Streams(1).open(0, ""), 10_000), return_counts=True)
    assert values.tolist() == [0, 1, 2, 6]
    assert counts == pytest.approx([2000, 4000, 2000, 2000], abs=Z * 49)


@pytest.mark.parametrize(
    ("text", "density"),
    [
        ("M(4)", 0.25),
        ("H2(1,4)", 1.6),
        ("E2", 0),
        ("D", 0),
        ("LN(1,4)", 0),
        ("Gamma(1,2)", math.inf),
        ("Weibull(2,1)", 0.5),
    ],
)
def test_density_at_zero(text, density):
    assert distribution(text).density_at_zero == pytest.approx(density)


@pytest.mark.parametrize(
    ("written", "label"),
    [
        ("ln(1, 4.0)", "LN(1,4)"),
        (" h2 (1e0;400%) ", "H2(1,4)"),
        ("m(1)", "M"),
        ("E1", "M"),
        ("M(1/16)", "M(0.0625)"),
        ("erlang 3(2)", "E3(2)"),
    ],
)
def test_spellings_of_one_distribution(written, label):
    assert parse_distribution(written) == parse_distribution(label)
    assert parse_distribution(written)[0] == label


@pytest.mark.parametrize(
    ("written", "fix"),
    [
        ("LN(1)", "mean, scv"),
        ("H2(1,0.5)", "from 1"),
        ("M(-1)", "mean"),
        ("M(5min)", "only plans"),
        ("LM(1,4)", "did you mean"),
        ("E0", "one phase"),
        ("LN(1,4", "cannot read"),
        ("M(1/0)", "finite"),
        ("M(nan)", "not a number"),
    ],
)
def test_mistakes_say_the_fix(written, fix):
    with pytest.raises(InputError, match=fix):
        parse_distribution(written)


def test_numbers_and_times():
    assert [parse_number(text) for text in ("1e3", "10%", "1.1 %", "1/16", ".5", "1_000")] == [
        1000,
        0.1,
        0.011,
        0.0625,
        0.5,
        1000,
    ]
    assert [parse_duration(text) for text in ("20s", "5 MIN", "1.5h")] == [20, 300, 5400]
    assert parse_distribution("LN(300s, 1)", units=True) == parse_distribution("ln(5min,1)", units=True)
    with pytest.raises(InputError, match="no unit"):
        parse_distribution("M(5)", units=True)
