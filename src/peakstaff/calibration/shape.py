"""Where in time a schedule has too few servers or too many, beyond what noise could explain."""

import math

import numpy as np

from peakstaff.analysis.estimates import MEASURES, named_sums
from peakstaff.calibration import scale
from peakstaff.model.distributions import Floats
from peakstaff.model.schedule import Ints
from peakstaff.model.system import Target
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.staffing.rounding import Problem

PHASES = 24  # corrections in each cycle of a periodic rate
FEWEST_CYCLES = 3  # in the window, for its cycles to be pooled


def _shrink(values: Floats, noise: Floats | np.floating, threshold: float) -> Floats:
    """The non-negative garrotte: 0 within `threshold` standard errors, and nearly the value far outside."""
    return values * np.clip(1 - (threshold * noise) ** 2 / np.maximum(values**2, 1e-300), 0, 1)


class Bins:
    """Stretches of the window that are corrected separately: the staffing intervals, or else short ones."""

    def __init__(self, problem: Problem, observation: Observation, target: Target) -> None:
        self.problem, self.target = problem, target
        rate, interval = problem.system.rate, problem.policy.interval
        virtual = MEASURES[target.measure].denominator == "probes"
        self.rows = observation.window_probes if virtual else observation.window_customers
        self.t = observation.probes[self.rows] - (0 if virtual else observation.step / 2)
        span = observation.window[1] - observation.window[0]
        self.phases = 0
        width = interval or max(min(problem.system.service.mean, rate.time_scale) / 4, observation.step)
        if math.isinf(rate.time_scale):
            self.phases = 1
        elif not interval and span >= FEWEST_CYCLES * rate.cycle:
            self.phases = max(1, min(max(PHASES, round(rate.cycle / width)), int(rate.cycle / observation.step)))
            width = max(rate.cycle / self.phases, observation.step)
        self.width = width
        self.numbers, self._index = np.unique(np.floor(self.t / width + 1e-9).astype(int), return_inverse=True)

    def total(self, values: Floats) -> Floats:
        """Sums over each bin of values at the times `t`."""
        return np.bincount(self._index, values).astype(float)

    def mean(self, values: Floats) -> Floats:
        return self.total(values) / np.bincount(self._index)

    def errors(self, batches: list[Tallies]) -> tuple[Floats, Floats, Floats]:
        """Each bin's error, each batch's part in it (for the noise), and the bin's weight in the average."""
        measure = MEASURES[self.target.measure]
        sums = [named_sums(b.by_time[self.rows], b.replications, self.target.abandoners) for b in batches]
        top = np.array([self.total(batch[measure.numerator]) for batch in sums])
        bottom = np.array([self.total(batch[measure.denominator]) for batch in sums])
        weights = bottom.sum(axis=0)
        seen = (weights > 0) & np.isfinite(top).all(axis=0)
        top, safe = np.where(seen, top, 0), np.where(seen, weights, 1)
        achieved = np.where(seen, top.sum(axis=0) / safe, self.target.value)
        parts = (top - achieved * bottom * seen) / safe / scale.unit(self.target)
        return scale.error(self.target, achieved), parts, weights * seen

    def significant(self, values: Floats, parts: Floats, weights: Floats) -> Floats:
        """On the fine grid: the part of the bins' departure from their mean that is more than noise.

        Cycles of a periodic rate are pooled first, which sees a far smaller repeating pattern and trend; what
        one bin adds to those must stand out further, since there are many bins to stand out by chance.
        """
        inflate = math.sqrt(len(parts) / (len(parts) - 1))
        values = np.where(weights > 0, values - np.average(values, weights=weights), 0.0)
        parts = parts - np.average(parts, axis=1, weights=weights)[:, None]
        noise = inflate * np.linalg.norm(parts, axis=0)
        every_bin = np.arange(math.ceil(self.problem.t[-1] / self.width) + 2)
        correction = np.zeros(len(every_bin))
        if self.phases:
            phase = self.numbers % self.phases
            share = weights / np.maximum(np.bincount(phase, weights, self.phases), 1e-300)[phase]
            pooled, *pooled_parts = (np.bincount(phase, row * share, self.phases) for row in (values, *parts))
            correction += _shrink(pooled, inflate * np.linalg.norm(pooled_parts, axis=0), 1.5)[every_bin % self.phases]
            values = np.where(weights > 0, values - pooled[phase], 0.0)
        if self.phases > 1:
            correction += self._trend(every_bin, values, parts, weights)
        correction[self.numbers] += _shrink(values, noise, 5.0 if self.phases else 1.5)
        return self._on_grid(every_bin, correction)

    def _trend(self, every_bin: Ints, values: Floats, parts: Floats, weights: Floats) -> Floats:
        """A slow rise through the window: with long service tails, a queue that starts empty is still filling."""
        ramp = np.clip(every_bin, self.numbers[0], self.numbers[-1]) - np.average(self.numbers, weights=weights)
        leverage = weights * ramp[self.numbers] / (weights @ ramp[self.numbers] ** 2)
        return ramp * _shrink(values @ leverage, np.linalg.norm(parts @ leverage), 1.5)

    def _on_grid(self, every_bin: Ints, values: Floats) -> Floats:
        if self.problem.policy.interval:
            return values[: len(self.problem.interval_edges) - 1]
        return np.interp(self.problem.t, (every_bin + 0.5) * self.width, values)
