"""Peakedness: variance over mean of the number in service, had there been servers for everyone."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from peakstaff.analysis.intervals import Estimate, ratio_of_totals
from peakstaff.forecasting.dispersion import Residuals
from peakstaff.model.arrays import Floats, divide
from peakstaff.model.distributions import Distribution
from peakstaff.model.notice import Notice, warning
from peakstaff.model.week import DAY
from peakstaff.staffing.load import peakedness


@dataclass(frozen=True)
class Peakedness:
    z: Estimate
    arrival_scv: Estimate  # the c_A² for which 1 + (c_A² - 1) E[min(S, S')] / E[S] gives this z
    sudden_scv: float  # that of the bunching inside a slot, to which a wandering rate adds nothing
    warnings: tuple[Notice, ...]


def _lagged_products(values: Floats) -> Floats:
    """The sum of x[i] x[i + lag] along the last axis, for every lag."""
    length = values.shape[-1]
    padded = fft.next_fast_len(2 * length, real=True)
    return fft.irfft(np.abs(fft.rfft(values, padded)) ** 2, padded)[..., :length]


@lru_cache(maxsize=4)
def _overlaps(service: Distribution, slot: int) -> Floats:
    """How long two customers are expected to be in service together, by how many slots apart they came."""
    parts = min(math.ceil(50 * slot / service.mean), slot)
    step = slot / parts
    edges = np.linspace(0, 3 * DAY, 3 * DAY // slot * parts + 1)
    survival = np.diff(service.limited_mean(edges)) / step
    together = _lagged_products(survival) * step
    # Each arrives anywhere in their slot, so the gap between them has a triangular distribution.
    shifts = np.arange(1 - parts, parts)
    gaps = np.abs(np.arange(DAY // slot)[:, None] * parts + shifts)
    return together[gaps] @ (parts - np.abs(shifts)) / parts**2


def _sudden_scv(residuals: Residuals) -> float:
    """From how neighbouring slots share their arrivals, which a busy day or hour leaves as it is.

    Chance goes by each day's own volume, and a day far from the expected one is left out. The result is 1 unless it
    differs beyond chance.
    """
    levels = 1 + residuals.departures.sum(axis=1) / residuals.means.sum(axis=1)
    is_usual = np.abs(levels - 1) <= 0.5
    departures, means = residuals.departures[is_usual], residuals.means[is_usual] * levels[is_usual, None]
    first = divide(means[:, :-1], means[:, :-1] + means[:, 1:])  # its expected share of the pair
    squares = (((1 - first) * departures[:, :-1] - first * departures[:, 1:]) ** 2).sum(axis=1)
    if_random = ((1 - first) * means[:, :-1]).sum(axis=1)
    if (paired := if_random > 1e-9).sum() < 2:
        return 1.0
    scv = ratio_of_totals(squares[paired], if_random[paired])
    return round(scv.value, 2) if scv.low > 1 or scv.high < 1 else 1.0


def _lost_pairs(residuals: Residuals) -> Floats:
    """For each lag, the factor that makes up for a pair of slots being missing more often than one slot is."""
    known = residuals.means > 0
    seen, possible = (
        _lagged_products(slots.astype(float)).sum(axis=0).round() for slots in (known, known | residuals.missing)
    )
    return divide(possible / possible[0], seen / seen[0])


def estimate_peakedness(residuals: Residuals, service: Distribution, continuous: bool) -> Peakedness:
    """z = 1 + (covariance of arrivals beyond Poisson's, weighted by overlap in service) / offered load.

    Counts cannot show how arrivals bunch inside a slot. The excess variance that a slot shares with its
    neighbour is spread over it, as a wandering rate would be; the rest is taken as instantaneous, as in
    the paper. So a flat curve gives the paper's formula whatever the slot's length.
    """
    arrivals = residuals.means.sum(axis=1)
    products = _lagged_products(residuals.departures)
    slots = products.shape[1]
    if continuous:  # make up for the pairs that straddle midnight
        products *= np.minimum(slots / (slots - np.arange(slots)), 2)
    if residuals.missing.any():
        products *= _lost_pairs(residuals)
    overlaps = _overlaps(service, residuals.slot)
    shared = products[:, 1]
    instant = products[:, 0] - arrivals - shared
    excess = instant * service.mean_of_shorter + shared * overlaps[0] + 2 * products[:, 1:] @ overlaps[1:]
    scv = ratio_of_totals(arrivals + excess / service.mean_of_shorter, arrivals)
    z = Estimate(*(peakedness(value, service) for value in (scv.value, scv.low, scv.high)))
    is_coarse = residuals.slot > 2 * service.mean
    warnings = (warning("coarse counts", slot=residuals.slot, service=service.mean),) if is_coarse else ()
    return Peakedness(z, scv, _sudden_scv(residuals), warnings)
