"""Service times, from each customer's duration or from average handle times."""

import math
from dataclasses import dataclass

import numpy as np

from peakstaff.analysis.intervals import Estimate, ratio_of_totals
from peakstaff.model.arrays import Floats
from peakstaff.model.distributions import Deterministic, Distribution, Empirical, Gamma, Lognormal, Weibull
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, warning

_FEW = 100


@dataclass(frozen=True)
class ServiceFit:
    distribution: Distribution
    mean: Estimate
    scv: Estimate
    customers: int
    warnings: tuple[Notice, ...]


def _condensed(durations: Floats) -> Empirical:
    """The observations merged within steps of 2%, which keeps their mean and nearly all their variance."""
    step = (np.log(durations / durations.min()) / math.log(1.02)).astype(np.int64)
    sizes = np.bincount(step).astype(float)
    return Empirical.of(np.bincount(step, durations)[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0])


def _closest(durations: Floats, mean: float, scv: float) -> Distribution:
    """The family nearest to the observations at their mean and scv, or they themselves if none is near."""
    probabilities = np.linspace(0.01, 0.99, 99)
    quantiles = np.quantile(durations, probabilities)
    candidates = [family(mean, scv) for family in (Lognormal, Gamma, Weibull)]
    distances = [np.abs(1 - candidate.survival(quantiles) - probabilities).max() for candidate in candidates]
    near = max(1.63 / math.sqrt(len(durations)), 0.02)  # Kolmogorov's 1% point, or too small to matter
    is_rounded = not durations.all()  # to the minute, so that the observations are no distribution to draw from
    return candidates[int(np.argmin(distances))] if is_rounded or min(distances) <= near else _condensed(durations)


def _from_durations(durations: Floats) -> ServiceFit:
    size, mean = len(durations), float(durations.mean())
    relative = durations / mean
    scv = float(relative.var(ddof=1))
    influence = relative**2 - 2 * (1 + scv) * relative  # of each observation on the scv
    distribution = _closest(durations, mean, scv) if scv > 1e-6 else Deterministic(mean)
    warnings = [warning("few service times", count=size)] if size < _FEW else []
    if size >= _FEW and relative.max() ** 2 > 0.5 * size * (1 + scv):
        warnings.append(warning("one long service", seconds=float(durations.max())))
    return ServiceFit(
        distribution,
        Estimate.positive(mean, mean * math.sqrt(scv / size), size - 1),
        Estimate.positive(scv, float(influence.std(ddof=1)) / math.sqrt(size), size - 1),
        size,
        tuple(warnings),
    )


def _from_averages(counts: Floats, averages: Floats) -> ServiceFit:
    """An average of n services has variance σ²/n. Neighbouring slots are compared, to skip slow change."""
    counts = np.where(np.isfinite(averages), np.nan_to_num(counts), 0)
    averages = np.nan_to_num(averages)
    timed_days = counts.sum(axis=1) > 0
    counts, averages = counts[timed_days], averages[timed_days]
    mean = ratio_of_totals((counts * averages).sum(axis=1), counts.sum(axis=1))
    pairs = counts[:, 1:] * counts[:, :-1]
    squares = np.diff(averages / mean.value) ** 2 * pairs / np.maximum(counts[:, 1:] + counts[:, :-1], 1e-9)
    if squares.sum() < 1e-9:
        scv = Estimate(1.0, 0.0, math.inf)
        doubt = warning("spread of service assumed")
    else:
        compared = (pairs > 0).sum(axis=1)
        scv = ratio_of_totals(squares.sum(axis=1)[compared > 0], compared[compared > 0])
        doubt = warning("spread of service inferred")
    distribution = Lognormal(mean.value, scv.value) if scv.value > 1e-6 else Deterministic(mean.value)
    return ServiceFit(distribution, mean, scv, round(counts.sum()), (doubt,))


def fit_service(history: History) -> ServiceFit | None:
    """None if the history has no service times."""
    if history.log is not None and history.log.durations is not None:
        durations = history.log.durations[history.log.durations >= 0]
        return _from_durations(durations) if len(durations) >= 2 and durations.any() else None
    if history.handle_times is not None and (history.handle_times * history.counts > 0).any():
        return _from_averages(history.counts, history.handle_times)
    return None
