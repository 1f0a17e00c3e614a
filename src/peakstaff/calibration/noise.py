"""Telling a real miss from a chance one."""

from typing import NamedTuple

import numpy as np

from peakstaff.calibration import error_scale
from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.system import Target


class Misses(NamedTuple):
    """For each bin of time."""

    errors: Floats  # on the scale of `error_scale.error`
    parts: Floats  # batches x bins: each independent batch's part in the error's noise
    weights: Floats  # in the overall average; 0 where nothing was observed


def misses(target: Target, numerators: Floats, denominators: Floats) -> Misses:
    """From the sums of the target's measure, batches by bins."""
    weights = denominators.sum(axis=0)
    seen = (weights > 0) & np.isfinite(numerators).all(axis=0)
    numerators, safe = np.where(seen, numerators, 0), np.where(seen, weights, 1)
    achieved = np.where(seen, numerators.sum(axis=0) / safe, target.value)
    parts = (numerators - achieved * denominators * seen) / safe / error_scale.unit(target)
    return Misses(error_scale.error(target, achieved), parts, weights * seen)


def centred(values: Floats, weights: Floats) -> Floats:
    """Less their average over bins, which is the level's to correct."""
    return np.where(weights > 0, values - np.average(values, axis=-1, weights=weights, keepdims=True), 0.0)


def stand_out(target: Target, found: Misses, threshold: float) -> Flags:
    """The bins that differ from their average by `threshold` standard errors, in the measure itself.

    One that chance left with hardly any delays seems far off in log odds, and free of noise. So a bin counts as at
    least as noisy as a typical one of its weight.
    """
    errors, parts, weights = found
    achieved = np.array([error_scale.achieved(target, error) for error in errors]) / error_scale.unit(target)
    noise = (parts**2).sum(axis=0) * weights
    return centred(achieved, weights) ** 2 * weights > threshold**2 * np.maximum(noise, noise[weights > 0].mean())


def shrunk(values: Floats, parts: Floats, threshold: float) -> Floats:
    """The non-negative garrotte: 0 within `threshold` standard errors, and nearly the value far outside."""
    variance = (parts**2).sum(axis=0) * len(parts) / max(len(parts) - 1, 1)
    return values * (1 - np.minimum(threshold**2 * variance, values**2) / np.maximum(values**2, 1e-300))
