"""What the formulas and the simulator need to know of a random time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

from peakstaff.model.arrays import Floats

if TYPE_CHECKING:  # a staffing job draws nothing
    from numpy.random import Generator


@dataclass(frozen=True)
class Distribution(ABC):
    """A non-negative random time S, given by its mean and its squared coefficient of variation."""

    mean: float
    scv: float

    @abstractmethod
    def survival(self, x: Floats) -> Floats:
        """P(S > x)."""

    @abstractmethod
    def limited_mean(self, x: Floats) -> Floats:
        """E[min(S, x)]: the integral of the survival function from 0 to x."""

    @abstractmethod
    def sample(self, rng: Generator, size: int) -> Floats:
        """Independent draws."""

    @abstractmethod
    def sample_length_biased(self, rng: Generator) -> float:
        """The length of the renewal interval that covers a fixed instant."""

    @property
    @abstractmethod
    def density_at_zero(self) -> float:
        """f(0), which may be 0 or infinite."""

    @property
    @abstractmethod
    def mean_of_shorter(self) -> float:
        """E[min(S, S')] for two independent copies: the integral of the squared survival function."""
