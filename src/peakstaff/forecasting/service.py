"""Service times, from each customer's duration or from average handle times."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from peakstaff.analysis.intervals import Estimate, ratio_of_totals
from peakstaff.model.arrays import Floats
from peakstaff.model.distributions import Deterministic, Distribution, Empirical, Exponential, Gamma, Lognormal, Weibull
from peakstaff.model.history import History

Family = Literal["auto", "exponential", "lognormal", "gamma", "weibull", "empirical"]
_SHAPES: dict[str, Callable[[float, float], Distribution]] = {
    "lognormal": Lognormal,
    "gamma": Gamma,
    "weibull": Weibull,
}
_FEW = 100


@dataclass(frozen=True)
class ServiceFit:
    distribution: Distribution
    mean: Estimate
    scv: Estimate
    customers: int
    warnings: tuple[str, ...]


def _named(family: str, mean: float, scv: float) -> Distribution:
    if family == "exponential":
        return Exponential(mean)
    return _SHAPES[family](mean, scv) if scv > 1e-6 else Deterministic(mean)


def _condensed(durations: Floats) -> Empirical:
    """The observations merged within steps of 2%, which keeps their mean and nearly all their variance."""
    step = (np.log(durations / durations.min()) / math.log(1.02)).astype(np.int64)
    sizes = np.bincount(step).astype(float)
    return Empirical.of(np.bincount(step, durations)[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0])


def _closest(durations: Floats, mean: float, scv: float) -> Distribution:
    """The family nearest to the observations at their mean and scv, or they themselves if none is near."""
    probabilities = np.linspace(0.01, 0.99, 99)
    quantiles = np.quantile(durations, probabilities)
    candidates = [_named(family, mean, scv) for family in _SHAPES]
    distances = [np.abs(1 - candidate.survival(quantiles) - probabilities).max() for candidate in candidates]
    near = max(1.63 / math.sqrt(len(durations)), 0.02)  # Kolmogorov's 1% point, or too small to matter
    return candidates[int(np.argmin(distances))] if min(distances) <= near else _condensed(durations)


def _from_durations(durations: Floats, family: Family) -> ServiceFit:
    size, mean = len(durations), float(durations.mean())
    relative = durations / mean
    scv = float(relative.var(ddof=1))
    influence = relative**2 - 2 * (1 + scv) * relative  # of each observation on the scv
    if family == "auto":
        distribution = _closest(durations, mean, scv) if scv > 1e-6 else Deterministic(mean)
    else:
        distribution = _condensed(durations) if family == "empirical" else _named(family, mean, scv)
    warnings = [f"Only {size} service times were observed."] if size < _FEW else []
    if size >= _FEW and relative.max() ** 2 > 0.5 * size * (1 + scv):
        warnings.append(
            f"One service of {durations.max():,.0f} s makes up most of the variance. "
            "If it is an error, leave it out with `filter`."
        )
    return ServiceFit(
        distribution,
        Estimate.positive(mean, mean * math.sqrt(scv / size), size - 1),
        Estimate.positive(scv, float(influence.std(ddof=1)) / math.sqrt(size), size - 1),
        size,
        tuple(warnings),
    )


def _from_averages(counts: Floats, averages: Floats, family: Family) -> ServiceFit:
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
        warning = "The average handle times say nothing of how services vary, so an scv of 1 is assumed."
    else:
        compared = (pairs > 0).sum(axis=1)
        scv = ratio_of_totals(squares.sum(axis=1)[compared > 0], compared[compared > 0])
        warning = "The spread of service times is inferred from interval averages, and their shape assumed."
    distribution = _named("lognormal" if family in ("auto", "empirical") else family, mean.value, scv.value)
    return ServiceFit(distribution, mean, scv, round(counts.sum()), (warning,))


def fit_service(history: History, family: Family = "auto") -> ServiceFit | None:
    """None if the history has no service times. A named family is matched to the mean and scv."""
    if history.log is not None and history.log.durations is not None:
        durations = history.log.durations[history.log.durations > 0]
        return _from_durations(durations, family) if len(durations) >= 2 else None
    if history.handle_times is not None and (history.handle_times * history.counts > 0).any():
        return _from_averages(history.counts, history.handle_times, family)
    return None
