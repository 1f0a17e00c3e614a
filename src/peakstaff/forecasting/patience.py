"""Patience from waits. Whoever was served shows only that their patience was longer than their wait."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from peakstaff.analysis.intervals import Estimate
from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.distributions import Distribution, Empirical, Exponential
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, warning

_FEWEST, _PER_PIECE, _MOST_PIECES = 5, 50, 8  # abandonments, abandonments, pieces of the hazard rate


@dataclass(frozen=True, eq=False)
class PatienceFit:
    distribution: Distribution
    mean: Estimate
    abandoned: int
    warnings: tuple[Notice, ...]


def _pieces(waits: Floats, abandoned: Flags) -> tuple[Floats, Floats, Floats]:
    """Starts, abandonments and time waited in stretches of constant hazard: one, unless the data object."""
    left = waits[abandoned]
    pieces = max(min(len(left) // _PER_PIECE, _MOST_PIECES), 1)
    distinct = np.unique(left)
    # Cut midway between observed values, so that rounded waits fall on the side they came from.
    above = np.searchsorted(distinct, np.quantile(left, np.arange(1, pieces) / pieces), side="right")
    above = np.unique(above[above < len(distinct)])
    starts = np.append(0, (distinct[above - 1] + distinct[above]) / 2)
    events = np.bincount(np.searchsorted(starts, left, side="right") - 1).astype(float)
    waited = np.diff([np.minimum(waits, edge).sum() for edge in (*starts, np.inf)])
    gain = events @ np.log(events / waited) - len(left) * math.log(len(left) / waited.sum())
    if len(starts) > 1 and chdtrc(len(starts) - 1, 2 * gain) < 0.01:
        return starts, events, waited
    return starts[:1], events.sum(keepdims=True), waited.sum(keepdims=True)


def _survival(starts: Floats, hazards: Floats, times: Floats) -> Floats:
    return np.exp(-np.clip(times[:, None] - starts, 0, np.diff(starts, append=np.inf)) @ hazards)


def _mean(starts: Floats, hazards: Floats) -> float:
    return float(-np.diff(_survival(starts, hazards, starts), append=0) @ (1 / hazards))


def _distribution(starts: Floats, hazards: Floats) -> Distribution:
    if len(starts) == 1:
        return Exponential(float(1 / hazards[0]))
    edges = np.append(0, np.geomspace(starts[1] / 50, starts[-1] + 15 / hazards[-1], 400))
    return Empirical.of((edges[:-1] + edges[1:]) / 2, -np.diff(_survival(starts, hazards, edges)))


def fit_patience(history: History) -> PatienceFit | None:
    """None without waits and outcomes, or with fewer than five who gave up.

    The distribution is a piecewise exponential, whose last hazard rate carries on beyond the longest wait.
    """
    log = history.log
    if log is None or log.waits is None or log.abandoned is None:
        return None
    known = np.isfinite(log.waits)
    waits, abandoned = log.waits[known], log.abandoned[known]
    if abandoned.sum() < _FEWEST or not waits.any():
        return None
    starts, events, waited = _pieces(waits, abandoned)
    hazards = events / waited
    mean = _mean(starts, hazards)
    # The delta method: each log hazard has variance 1 / events.
    slopes = [(_mean(starts, hazards * (1 + 1e-6 * unit)) - mean) / 1e-6 for unit in np.eye(len(starts))]
    estimate = Estimate.positive(mean, math.sqrt(np.sum(np.square(slopes) / events)))
    warnings = []
    if abandoned.sum() < _PER_PIECE:
        warnings.append(warning("few gave up", count=int(abandoned.sum())))
    if _survival(starts, hazards, waits.max(keepdims=True))[0] > 0.5:
        warnings.append(warning("patience beyond the waits", longest=float(waits.max())))
    return PatienceFit(_distribution(starts, hazards), estimate, int(abandoned.sum()), tuple(warnings))
