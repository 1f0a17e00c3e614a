"""The named families of distributions, each given by its mean and its scv."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.distributions.base import Distribution

if TYPE_CHECKING:  # a staffing job draws nothing
    from numpy.random import Generator


def _density_at_zero(shape: float, mean: float) -> float:
    """f(0) of a gamma or Weibull distribution; both are exponential at shape 1."""
    if math.isclose(shape, 1):
        return 1 / mean
    return math.inf if shape < 1 else 0.0


@dataclass(frozen=True)
class Exponential(Distribution):
    scv: float = 1.0

    def survival(self, x: Floats) -> Floats:
        return np.exp(-x / self.mean)

    def limited_mean(self, x: Floats) -> Floats:
        return -self.mean * np.expm1(-x / self.mean)

    def sample(self, rng: Generator, size: int) -> Floats:
        draws = rng.standard_exponential(size)
        draws *= self.mean
        return draws

    def sample_length_biased(self, rng: Generator) -> float:
        return rng.gamma(2, self.mean)

    @property
    def density_at_zero(self) -> float:
        return 1 / self.mean

    @property
    def mean_of_shorter(self) -> float:
        return self.mean / 2


@dataclass(frozen=True)
class Deterministic(Distribution):
    scv: float = 0.0

    def survival(self, x: Floats) -> Floats:
        return np.where(x < self.mean, 1.0, 0.0)

    def limited_mean(self, x: Floats) -> Floats:
        return np.minimum(x, self.mean)

    def sample(self, rng: Generator, size: int) -> Floats:
        return np.full(size, float(self.mean))

    def sample_length_biased(self, rng: Generator) -> float:
        return self.mean

    @property
    def density_at_zero(self) -> float:
        return 0.0

    @property
    def mean_of_shorter(self) -> float:
        return self.mean


@dataclass(frozen=True)
class Gamma(Distribution):
    """Shape 1/scv. The Erlang distribution of order k is the case scv = 1/k."""

    def survival(self, x: Floats) -> Floats:
        from scipy.special import gammaincc

        return gammaincc(1 / self.scv, x / (self.mean * self.scv))

    def limited_mean(self, x: Floats) -> Floats:
        from scipy.special import gammainc

        return self.mean * gammainc(1 / self.scv + 1, x / (self.mean * self.scv)) + x * self.survival(x)

    def sample(self, rng: Generator, size: int) -> Floats:
        if self.scv in (1 / 2, 1 / 3):  # adding a few phases is faster than gamma's rejection method
            draws = np.add.reduce([rng.standard_exponential(size) for _ in range(round(1 / self.scv))])
        else:
            draws = rng.standard_gamma(1 / self.scv, size)
        draws *= self.mean * self.scv
        return draws

    def sample_length_biased(self, rng: Generator) -> float:
        return rng.gamma(1 / self.scv + 1, self.mean * self.scv)

    @property
    def density_at_zero(self) -> float:
        return _density_at_zero(1 / self.scv, self.mean)

    @property
    def mean_of_shorter(self) -> float:
        shape = 1 / self.scv
        gini = math.exp(math.lgamma(shape + 0.5) - math.lgamma(shape + 1)) / math.sqrt(math.pi)
        return self.mean * (1 - gini)


@dataclass(frozen=True)
class Hyperexponential(Distribution):
    """A mixture of a fast and a slow exponential with balanced means: each carries half the mean."""

    @cached_property
    def phases(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """(probability, mean) of the fast phase, then of the slow one."""
        fast = (1 + math.sqrt((self.scv - 1) / (self.scv + 1))) / 2
        return (fast, self.mean / (2 * fast)), (1 - fast, self.mean / (2 * (1 - fast)))

    def survival(self, x: Floats) -> Floats:
        (p, fast), (q, slow) = self.phases
        return p * np.exp(-x / fast) + q * np.exp(-x / slow)

    def limited_mean(self, x: Floats) -> Floats:
        (_, fast), (_, slow) = self.phases
        return -self.mean / 2 * (np.expm1(-x / fast) + np.expm1(-x / slow))

    def sample(self, rng: Generator, size: int) -> Floats:
        (p, fast), (_, slow) = self.phases
        draws = (rng.random(size) >= p) * (slow - fast)
        draws += fast
        draws *= rng.standard_exponential(size)
        return draws

    def sample_length_biased(self, rng: Generator) -> float:
        return rng.gamma(2, self.phases[rng.random() < 0.5][1])

    @property
    def density_at_zero(self) -> float:
        return sum(p / mean for p, mean in self.phases)

    @property
    def mean_of_shorter(self) -> float:
        return sum(p * q / (1 / a + 1 / b) for p, a in self.phases for q, b in self.phases)


def _normal_tail(x: Floats) -> Floats:
    scaled = np.asarray(x / math.sqrt(2))
    if scaled.size > 20_000:  # on a staffing job's few thousand points, math.erfc costs less than this import
        from scipy.special import erfc

        return erfc(scaled) / 2
    return np.fromiter(map(math.erfc, scaled.ravel().tolist()), float, scaled.size).reshape(scaled.shape) / 2


@dataclass(frozen=True)
class Lognormal(Distribution):
    @cached_property
    def sigma(self) -> float:
        """The standard deviation of log S."""
        return math.sqrt(math.log1p(self.scv))

    @cached_property
    def mu(self) -> float:
        """The mean of log S."""
        return math.log(self.mean) - self.sigma**2 / 2

    def _standardized(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return (np.log(x) - self.mu) / self.sigma

    def survival(self, x: Floats) -> Floats:
        return _normal_tail(self._standardized(x))

    def limited_mean(self, x: Floats) -> Floats:
        return self.mean * _normal_tail(self.sigma - self._standardized(x)) + x * self.survival(x)

    def sample(self, rng: Generator, size: int) -> Floats:
        draws = rng.standard_normal(size)  # then one vectorised exp: rng.lognormal calls it per draw
        draws *= self.sigma
        draws += self.mu
        return np.exp(draws, out=draws)

    def sample_length_biased(self, rng: Generator) -> float:
        return rng.lognormal(self.mu + self.sigma**2, self.sigma)

    @property
    def density_at_zero(self) -> float:
        return 0.0

    @property
    def mean_of_shorter(self) -> float:
        return self.mean * math.erfc(self.sigma / 2)


@dataclass(frozen=True)
class Weibull(Distribution):
    @cached_property
    def shape(self) -> float:
        from scipy.optimize import brentq

        def excess(power: float) -> float:
            return math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power) - math.log1p(self.scv)

        return 1 / brentq(excess, 1e-6, 50, xtol=1e-14)

    @cached_property
    def scale(self) -> float:
        return self.mean / math.gamma(1 + 1 / self.shape)

    def _cumulative_hazard(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (x / self.scale) ** self.shape

    def survival(self, x: Floats) -> Floats:
        return np.exp(-self._cumulative_hazard(x))

    def limited_mean(self, x: Floats) -> Floats:
        from scipy.special import gammainc

        # Written as two terms so that it stays right where a steep hazard underflows to 0.
        return self.mean * gammainc(1 + 1 / self.shape, self._cumulative_hazard(x)) + x * self.survival(x)

    def sample(self, rng: Generator, size: int) -> Floats:
        return self.scale * rng.standard_exponential(size) ** (1 / self.shape)

    def sample_length_biased(self, rng: Generator) -> float:
        return self.scale * rng.gamma(1 + 1 / self.shape) ** (1 / self.shape)

    @property
    def density_at_zero(self) -> float:
        return _density_at_zero(self.shape, self.mean)

    @property
    def mean_of_shorter(self) -> float:
        return self.mean * 2 ** (-1 / self.shape)
