"""The distribution of observed values."""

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


@dataclass(frozen=True)
class Empirical(Distribution):
    """Observed values, in increasing order, with their probabilities. Build one with `Empirical.of`."""

    values: tuple[float, ...]
    probabilities: tuple[float, ...]

    @classmethod
    def of(cls, values: Floats, weights: Floats | None = None) -> Empirical:
        distinct, index = np.unique(values, return_inverse=True)
        mass = np.bincount(index, weights)
        distinct, mass = distinct[mass > 0].astype(float), mass[mass > 0] / mass.sum()
        mean = math.fsum(distinct * mass)
        scv = math.fsum((distinct / mean - 1) ** 2 * mass)
        return cls(mean, scv, tuple(distinct.tolist()), tuple(mass.tolist()))

    @cached_property
    def _steps(self) -> tuple[Floats, Floats]:
        """The points 0, v1, v2, ... and the survival function just after each."""
        above = np.cumsum(self.probabilities[::-1])[::-1]
        return np.array([0.0, *self.values]), np.append(above / above[0], 0.0)

    def survival(self, x: Floats) -> Floats:
        points, above = self._steps
        return above[np.searchsorted(points, x, side="right") - 1]

    def limited_mean(self, x: Floats) -> Floats:
        points, above = self._steps
        return np.interp(x, points, np.append(0.0, np.cumsum(np.diff(points) * above[:-1])))

    def sample(self, rng: Generator, size: int) -> Floats:
        points, above = self._steps
        return points[np.searchsorted(-above, -rng.random(size))]

    def sample_length_biased(self, rng: Generator) -> float:
        return float(rng.choice(self.values, p=np.multiply(self.values, self.probabilities) / self.mean))

    @property
    def density_at_zero(self) -> float:
        """Observations have no density, so this is the hazard rate up to their first decile."""
        points, above = self._steps
        decile = np.argmax((above <= 0.9) & (points > 0))
        return float((1 - above[decile]) / self.limited_mean(points[decile]))

    @property
    def mean_of_shorter(self) -> float:
        points, above = self._steps
        return float(np.diff(points) @ above[:-1] ** 2)
