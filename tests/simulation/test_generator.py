"""The vector draws against NumPy's generator, the C library and their exact laws."""

import math
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from numpy.random import SFC64
from scipy import stats
from support import Z, distribution

from peakstaff.simulation import elementary, generator
from peakstaff.simulation.generator import LANES, sample
from peakstaff.simulation.streams import Streams

SMALLEST = 2.0**-53  # uniform


def from_python(inlined):
    return numba.njit(inlined.py_func)


def stream():
    return Streams(1).open(0, "")


def test_each_lane_is_an_sfc64_that_the_stream_has_seeded():
    ours, parent, lane = stream(), SFC64(), SFC64()
    parent.state = ours.bit_generator.state
    draws = ours.random(20 * LANES).reshape(-1, LANES)
    for place, words in enumerate(parent.random_raw(3 * LANES).reshape(3, LANES).T):
        lane.state = lane.state | {"state": {"state": np.append(words, np.uint64(0))}}
        assert np.array_equal(draws[:, place], (2 * (lane.random_raw(20) >> np.uint64(12)) + 1) * SMALLEST)
    assert ours.gamma(2) == np.random.Generator(parent).gamma(2)


@pytest.mark.parametrize(
    ("ours", "exact", "points"),
    [
        (elementary.log, math.log, [*np.geomspace(SMALLEST, 1, 3000), *(1 - np.geomspace(SMALLEST, 0.5, 300))]),
        (elementary.exp, math.exp, [*np.linspace(-700, 700, 3001), *np.linspace(-1, 1, 301)]),
    ],
    ids=["log", "exp"],
)
def test_the_series_agree_with_the_c_library(ours, exact, points):
    assert list(map(from_python(ours), points)) == pytest.approx(list(map(exact, points)), rel=5e-14, abs=0)


def test_the_points_of_the_circle_agree_with_the_c_library():
    turns = np.linspace(-0.5, 0.5, 4001)
    points = np.array([complex(*point) for point in map(from_python(elementary.on_circle), turns)])
    assert np.abs(points - np.exp(2j * np.pi * turns)).max() < 4e-15


@pytest.mark.parametrize("text", ["M", "E2", "H2(1,4)", "H2(3,100)", "LN(1,4)", "normal"])
def test_draws_follow_their_law_in_the_body_and_the_tails(text):
    count, tail = 4_000_000, np.array([1e-5, 3e-5, 1e-4, 3e-4])
    if text == "normal":
        beyond = stats.norm.sf(stream().standard_normal(count))
    else:
        beyond = distribution(text).survival(sample(distribution(text), stream(), count))
    edges = np.concatenate([[0], tail, np.linspace(0.001, 0.999, 999), 1 - tail[::-1], [1]])
    assert stats.chisquare(np.histogram(beyond, edges)[0], np.diff(edges) * count).pvalue > 1e-4
    for lag in (1, LANES):  # neighbouring lanes; then one lane's turns, or the two normals of one radius
        for series in (beyond, np.abs(beyond - 0.5)):
            assert abs(np.corrcoef(series[lag:], series[:-lag])[0, 1]) < Z / math.sqrt(count)


def test_the_most_extreme_uniforms_give_the_exact_quantiles():
    draws = np.array([SMALLEST, 0.25, 1 - SMALLEST])
    generator._to_exponential(draws, 0.25, 8.0, 0.5)
    assert draws == pytest.approx([-8 * math.log(SMALLEST / 0.25), 0, -0.5 * math.log(SMALLEST / 0.75)], rel=5e-14)
    pairs = np.repeat([SMALLEST, 0.5], LANES)[np.newaxis]
    generator._to_normal(pairs)
    assert pairs[0, [0, LANES]] == pytest.approx([math.sqrt(-2 * math.log(SMALLEST)), 0], rel=5e-14)


@pytest.mark.parametrize("text", ["M", "E2", "H2(1,4)", "LN(1,4)"])
def test_asking_for_more_draws_changes_none_of_the_earlier_ones(text):
    most = sample(distribution(text), stream(), 1000)
    for size in (0, 1, LANES, LANES + 1, 2 * LANES + 1):
        assert np.array_equal(sample(distribution(text), stream(), size), most[:size])


def test_a_processor_without_wide_vectors_draws_the_same_bits():
    program = """
import hashlib
from peakstaff.model.notation import parse_distribution
from peakstaff.simulation.generator import sample
from peakstaff.simulation.streams import Streams
for text in ("M", "H2(1,4)", "LN(1,4)"):
    print(hashlib.sha256(sample(parse_distribution(text)[1], Streams(1).open(0, ""), 100_003)).hexdigest())
"""
    own, plain = (
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | processor)
        for processor in ({}, {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""})
    )
    assert own == plain


def test_a_reopened_stream_keeps_nothing_of_its_last_use():
    streams = Streams(1)
    first, again = (streams.open(0, "arrivals").integers(1000, size=3, dtype=np.int32).tolist() for _ in range(2))
    assert first == again  # an odd number of 32-bit draws leaves half a word unused
