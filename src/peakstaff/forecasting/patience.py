"""Patience from waits. Whoever was served shows only that their patience was longer than their wait."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from peakstaff.analysis.intervals import Estimate
from peakstaff.forecasting.reported_waits import ReportedWaits
from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.distributions import Distribution, Empirical, Exponential
from peakstaff.model.history import History, Log
from peakstaff.model.notice import Notice, essential, warning

_FEWEST, _PER_PIECE, _MOST_PIECES = 5, 50, 8  # abandonments, abandonments, pieces of the hazard rate
_ALLOWANCE_ERROR = 0.1  # the standard error of the abandoners' inferred waiting, as a share of it


@dataclass(frozen=True, eq=False)
class PatienceFit:
    distribution: Distribution
    mean: Estimate
    abandoned: int
    warnings: tuple[Notice, ...]
    source: Notice  # what it was fitted from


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


def _few_gave_up(count: int) -> list[Notice]:
    return [warning("few gave up", count=count)] if count < _PER_PIECE else []


def _fit_log(log: Log) -> PatienceFit | None:
    """A piecewise exponential, whose last hazard rate carries on beyond the longest wait."""
    if log.waits is None or log.abandoned is None:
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
    count = int(abandoned.sum())
    warnings = _few_gave_up(count)
    if _survival(starts, hazards, waits.max(keepdims=True))[0] > 0.5:
        warnings.append(warning("patience beyond the waits", longest=float(waits.max())))
    source = essential("patience fitted", count=count, mean=mean)
    return PatienceFit(_distribution(starts, hazards), estimate, count, tuple(warnings), source)


def _fit_report(waits: ReportedWaits) -> PatienceFit | None:
    """An exponential, since averages show no shape.

    The error is that between days, and at least that of counting who gave up. The allowance's own error is added.
    """
    gave_up = waits.gave_up.sum(axis=1)
    count = round(gave_up.sum())
    mean = waits.mean_patience() if count >= _FEWEST else None
    if mean is None:
        return None
    waited = np.nansum(waits.totals(mean), axis=1)
    growth = (np.nansum(waits.totals(1.01 * mean)) - waited.sum()) / (0.01 * mean)
    spread = np.sum((waited - mean * gave_up) ** 2) * len(waited) / max(len(waited) - 1, 1)
    sampling = max(math.sqrt(spread) / (gave_up.sum() - growth), mean / math.sqrt(count))
    allowed = float(1 - np.nansum(waits.told) / waited.sum())
    estimate = Estimate.positive(mean, math.hypot(sampling, _ALLOWANCE_ERROR * allowed * mean))
    kind = "patience from answer speed" if (waits.untold * waits.gave_up > 0).any() else "patience from report"
    source = essential(kind, count=count, mean=mean, allowed=allowed)
    return PatienceFit(Exponential(mean), estimate, count, tuple(_few_gave_up(count)), source)


def fit_patience(history: History, mean_service: float | None = None) -> PatienceFit | None:
    """From a log's waits and outcomes, or a report's waits and abandoned calls. None with fewer than five who gave up.

    `mean_service` takes the place of a report's handle times.
    """
    if history.log is not None:
        return _fit_log(history.log)
    waits = ReportedWaits.of(history, mean_service)
    return _fit_report(waits) if waits else None


def total_waits(history: History, mean_service: float | None = None) -> Floats | None:
    """Days by slots: the seconds that all callers waited, NaN where unknown. None unless a report gives waits.

    The waiting of those who gave up is allowed for as in `fit_patience`, from these days alone.
    """
    waits = ReportedWaits.of(history, mean_service)
    if waits is None:
        return None
    patience = waits.mean_patience()
    return waits.totals(patience) if patience else waits.told
