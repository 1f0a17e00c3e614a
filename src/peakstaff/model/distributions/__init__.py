"""Distributions of service times, patience times and gaps between arrivals."""

from peakstaff.model.distributions.base import Distribution
from peakstaff.model.distributions.empirical import Empirical
from peakstaff.model.distributions.families import (
    Deterministic,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Weibull,
)

__all__ = [
    "Deterministic",
    "Distribution",
    "Empirical",
    "Exponential",
    "Gamma",
    "Hyperexponential",
    "Lognormal",
    "Weibull",
]
