"""Stationary counting processes N of rate 1. Arrivals are the composition A = N∘Λ (§2)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.distributions import Deterministic, Distribution, Gamma, Hyperexponential


class Modulation(ABC):
    """The random cumulative rate C in N = M∘C (§2.2), with E[C(t)] = t."""

    @property
    @abstractmethod
    def scv(self) -> float:
        """c_C², the limit of Var C(t) / t."""


@dataclass(frozen=True)
class MarkovModulation(Modulation):
    """C runs at `rates[i]` while an irreducible Markov chain is in state i. Build one with `of`."""

    generator: tuple[tuple[float, ...], ...]
    rates: tuple[float, ...]

    @classmethod
    def of(cls, generator: Floats, rates: Floats) -> "MarkovModulation":
        """Change the unit of time so that the mean rate is 1, which leaves c_A² as it is."""
        mean = float(_stationary(generator) @ rates)
        mean = 1.0 if math.isclose(mean, 1) else float(f"{mean:.12g}")  # the same digits on any BLAS
        return cls(tuple(map(tuple, (generator / mean).tolist())), tuple((rates / mean).tolist()))

    @cached_property
    def stationary(self) -> Floats:
        return _stationary(np.array(self.generator))

    @property
    def switching_rate(self) -> float:
        """Changes of state per arrival."""
        return float(-self.stationary @ np.diag(self.generator))

    @property
    def scv(self) -> float:
        excess = np.array(self.rates) - self.stationary @ self.rates
        bias = np.linalg.solve(self.stationary - np.array(self.generator), excess)  # Poisson's equation
        return float(2 * (self.stationary * excess) @ bias)


@dataclass(frozen=True)
class RandomLevel(Modulation):
    """C(t) = X·t for one draw of X a replication: the model violation of Remark 5.1."""

    level: Distribution

    @property
    def scv(self) -> float:
        return math.inf if self.level.scv else 0.0


@dataclass(frozen=True)
class ArrivalProcess:
    """N = M∘C: a stationary renewal process M, read on the clock of an optional modulation C."""

    gaps: Distribution
    modulation: Modulation | None = None

    @property
    def scv(self) -> float:
        """The asymptotic variability c_A² = c_M² + c_C², (2.9)."""
        return self.gaps.scv + (self.modulation.scv if self.modulation else 0.0)


def gaps_with(scv: float) -> Distribution:
    """The usual gaps of mean 1 for a renewal process of which only c_A² is known."""
    return Deterministic(1.0) if scv == 0 else Gamma(1.0, scv) if scv <= 1 else Hyperexponential(1.0, scv)


def places_in_slots(counts: Ints, scv: float, rng: Generator) -> Floats:
    """Where each arrival falls in its slot, from 0 to 1: the gaps of a renewal process, scaled to fit the count.

    The gap that spans the edge between two slots is found as an edge finds it, so it is more often a long one.
    With Poisson's gaps, this is exactly the uniform spread.
    """
    counts, gaps = counts[counts > 0], gaps_with(scv)
    sample = np.append(0, np.cumsum(gaps.sample(rng, 4 * len(counts) + 1000)))
    edges = sample[-1] * rng.random(len(counts) + 1)
    following = sample.searchsorted(edges, "right")
    before_edge, after_edge = edges - sample[following - 1], sample[following] - edges
    lasts, slots = np.cumsum(counts) - 1, np.repeat(np.arange(len(counts)), counts)
    firsts = lasts - counts + 1
    steps = gaps.sample(rng, len(slots))
    steps[firsts] = after_edge[:-1]
    totals = np.cumsum(steps)
    offsets = totals - (totals[firsts] - steps[firsts])[slots]
    return np.clip(offsets / (offsets[lasts] + before_edge[1:])[slots], 0, 1 - 1e-9)


def _stationary(generator: Floats) -> Floats:
    scaled = generator / (np.abs(generator).max() or 1.0)
    return np.linalg.solve(scaled.T + 1, np.ones(len(generator))).astype(float)


def birth_death_generator(births: Floats, deaths: Floats) -> Floats:
    """`births[i]` leads from state i to i + 1, and `deaths[i]` back."""
    moves = np.diag(births, 1) + np.diag(deaths, -1)
    return moves - np.diag(moves.sum(axis=1))


def interrupted_poisson(scv: float) -> tuple[float, float, float]:
    """(rate while on, mean time on, mean time off) of the IPP that equals the H2(1, scv) renewal process."""
    on_rate = 2 * scv / (scv + 1)
    mean_off = scv
    return on_rate, mean_off / (on_rate - 1), mean_off
