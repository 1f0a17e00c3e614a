"""Sample paths of the random cumulative rate C in N = M∘C."""

import math
from functools import singledispatch

import numpy as np
from numpy.random import Generator

from peakstaff.model.arrays import Floats
from peakstaff.model.arrivals import MarkovModulation, Modulation, RandomLevel
from peakstaff.simulation.compiler import compiled


@singledispatch
def sample_path(modulation: Modulation, rng: Generator, end: float) -> tuple[Floats, Floats]:
    """The corners (t, C(t)) of a piecewise linear path from 0 to at least `end`."""
    raise TypeError(f"no way to sample {type(modulation).__name__}")


@sample_path.register
def _(modulation: RandomLevel, rng: Generator, end: float) -> tuple[Floats, Floats]:
    return np.array([0.0, end]), np.array([0.0, end * modulation.level.sample(rng, 1)[0]])


@compiled("i8(i8, f8[:, ::1], f8[::1], f8[::1], f8[::1], f8[::1], f8[::1], f8[::1])")
def _walk(
    state: int,
    thresholds: Floats,
    mean_stays: Floats,
    rates: Floats,
    stays: Floats,
    choices: Floats,
    times: Floats,
    totals: Floats,
) -> int:
    """Extend `times` and `totals` from their first entries, one stay at a time. Returns the last state."""
    time, total = times[0], totals[0]
    for jump in range(len(stays)):
        stay = stays[jump] * mean_stays[state]
        time, total = time + stay, total + stay * rates[state]
        times[jump + 1], totals[jump + 1] = time, total
        following = 0
        for candidate in range(thresholds.shape[1]):
            following += choices[jump] >= thresholds[np.uint64(state), np.uint64(candidate)]
        state = following
    return state


@sample_path.register
def _(modulation: MarkovModulation, rng: Generator, end: float) -> tuple[Floats, Floats]:
    generator, rates = np.array(modulation.generator), np.array(modulation.rates)
    moves = np.cumsum(generator - np.diag(np.diag(generator)), axis=1)
    thresholds, mean_stays = moves[:, :-1] / moves[:, -1:], 1 / moves[:, -1]
    state = int(np.searchsorted(np.cumsum(modulation.stationary)[:-1], rng.random()))
    times, totals = np.zeros(1), np.zeros(1)
    while times[-1] < end:
        expected = (end - times[-1]) * modulation.switching_rate
        jumps = math.ceil(expected + 4 * math.sqrt(expected)) + max(8, len(times) // 8)
        done = len(times) - 1
        times, totals = np.append(times, np.empty(jumps)), np.append(totals, np.empty(jumps))
        stays, choices = rng.standard_exponential(jumps), rng.random(jumps)
        state = _walk(state, thresholds, mean_stays, rates, stays, choices, times[done:], totals[done:])
    return times, totals
