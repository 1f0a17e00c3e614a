"""Where in time a schedule has too few servers or too many, beyond what noise could explain."""

import math

import numpy as np

from peakstaff.analysis.estimates import named_sums, window_rows
from peakstaff.calibration.noise import Misses, centred, misses, shrunk, stand_out
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.measure import MEASURES
from peakstaff.model.rates import Rate
from peakstaff.model.system import Target
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.staffing.load_profile import LoadProfile

PHASES = 24  # corrections in each cycle of a periodic rate
FEWEST_CYCLES = 3  # in the window, for its cycles to be pooled
THRESHOLD, LONE_THRESHOLD = 1.5, 5.0  # standard errors


class Bins:
    """Stretches of the window that are corrected separately: the staffing intervals, or else short ones."""

    def __init__(self, profile: LoadProfile, observation: Observation, target: Target, rate: Rate) -> None:
        """`rate` is that of the first stage, which sets the rhythm of the later ones."""
        self.profile, self.target = profile, target
        interval = profile.policy.interval
        self.rows = window_rows(target.measure, observation)
        self.t = observation.probes[self.rows] - (0 if MEASURES[target.measure].virtual else observation.step / 2)
        span = observation.window[1] - observation.window[0]
        self.phases = 0
        width = interval or max(min(profile.system.service.mean, rate.time_scale) / 4, observation.step)
        if math.isinf(rate.time_scale):
            self.phases = 1
        elif not interval and span >= FEWEST_CYCLES * rate.cycle:
            self.phases = max(1, min(max(PHASES, round(rate.cycle / width)), int(rate.cycle / observation.step)))
            width = max(rate.cycle / self.phases, observation.step)
        self.width = width
        self.numbers, self._index = np.unique(np.floor(self.t / width + 1e-9).astype(int), return_inverse=True)

    def total(self, values: Floats | Ints) -> Floats:
        """Sums over each bin of values at the times `t`."""
        return np.bincount(self._index, values).astype(float)

    def mean(self, values: Floats | Ints) -> Floats:
        return self.total(values) / np.bincount(self._index)

    def misses(self, batches: list[Tallies]) -> Misses:
        measure = MEASURES[self.target.measure]
        sums = [named_sums(batch.by_time[self.rows], batch.replications, self.target.abandoners) for batch in batches]
        numerators, denominators = (np.array([self.total(batch[name]) for batch in sums]) for name in measure[:2])
        return misses(self.target, numerators, denominators)

    def significant(self, values: Floats, parts: Floats, found: Misses) -> Floats:
        """On the fine grid: the part of the bins' departure from their mean that is more than noise.

        Cycles of a periodic rate are pooled first, which sees a far smaller repeating pattern and trend; what
        one bin adds to those must stand out further, since there are many bins to stand out by chance.
        """
        weights = found.weights
        values, parts = centred(values, weights), centred(parts, weights)
        every_bin = np.arange(math.ceil(self.profile.t[-1] / self.width) + 2)
        correction = np.zeros(len(every_bin))
        if self.phases > 1:
            phase = self.numbers % self.phases
            share = weights / np.maximum(np.bincount(phase, weights, self.phases), 1e-300)[phase]
            pooled = np.array([np.bincount(phase, row * share, self.phases) for row in (values, *parts)], float)
            values = np.where(weights > 0, values - pooled[0, phase], 0.0)
            correction += shrunk(pooled[0], pooled[1:], THRESHOLD)[every_bin % self.phases]
            correction += self._trend(every_bin, values, parts, weights)
        if self.phases:
            values = values * stand_out(self.target, found, LONE_THRESHOLD)
        correction[self.numbers] += shrunk(values, parts, LONE_THRESHOLD if self.phases else THRESHOLD)
        return self._on_grid(every_bin, correction)

    def _trend(self, every_bin: Ints, values: Floats, parts: Floats, weights: Floats) -> Floats:
        """A slow rise through the window: with long service tails, a queue that starts empty is still filling."""
        ramp = np.clip(every_bin, self.numbers[0], self.numbers[-1]) - np.average(self.numbers, weights=weights)
        leverage = weights * ramp[self.numbers] / (weights @ ramp[self.numbers] ** 2 or 1.0)
        return ramp * shrunk(values @ leverage, parts @ leverage, THRESHOLD)

    def _on_grid(self, every_bin: Ints, values: Floats) -> Floats:
        if self.profile.policy.interval:
            return values[: len(self.profile.interval_edges) - 1]
        return np.interp(self.profile.t, (every_bin + 0.5) * self.width, values)
