"""Peakedness: variance over mean of the number in service, had there been servers for everyone."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from peakstaff.analysis.intervals import Estimate, ratio_of_totals
from peakstaff.forecasting.dispersion import Residuals
from peakstaff.model.arrays import Floats
from peakstaff.model.distributions import Distribution
from peakstaff.model.notice import Notice, warning
from peakstaff.model.week import DAY
from peakstaff.staffing.load import peakedness


@dataclass(frozen=True)
class Peakedness:
    z: Estimate
    arrival_scv: Estimate  # the c_A² for which 1 + (c_A² - 1) E[min(S, S')] / E[S] gives this z
    warnings: tuple[Notice, ...]


def _lagged_products(values: Floats) -> Floats:
    """The sum of x[i] x[i + lag] along the last axis, for every lag."""
    length = values.shape[-1]
    padded = fft.next_fast_len(2 * length, real=True)
    return fft.irfft(np.abs(fft.rfft(values, padded)) ** 2, padded)[..., :length]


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
    overlaps = _overlaps(service, residuals.slot)
    shared = products[:, 1]
    instant = products[:, 0] - arrivals - shared
    excess = instant * service.mean_of_shorter + shared * overlaps[0] + 2 * products[:, 1:] @ overlaps[1:]
    scv = ratio_of_totals(arrivals + excess / service.mean_of_shorter, arrivals)
    z = Estimate(*(peakedness(value, service) for value in (scv.value, scv.low, scv.high)))
    if residuals.slot > 2 * service.mean:
        return Peakedness(z, scv, (warning("coarse counts", slot=residuals.slot, service=service.mean),))
    return Peakedness(z, scv, ())
