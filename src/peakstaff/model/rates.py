"""Deterministic arrival-rate functions λ(t) and their integrals Λ(t)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Floats

# Between knots, the straight line that the simulator inverts stays this close to Λ, in customers.
KNOT_TOLERANCE = 1e-3


class Rate(ABC):
    """λ(t), defined for negative times too: the offered load looks back into the indefinite past."""

    @abstractmethod
    def at(self, t: Floats) -> Floats:
        """λ(t)."""

    @abstractmethod
    def cumulative(self, t: Floats) -> Floats:
        """Λ(t), the expected number of arrivals in [0, t], for t ≥ 0."""

    @abstractmethod
    def knots(self, end: float) -> Floats:
        """Times from 0 to `end` between which Λ is straight to within KNOT_TOLERANCE."""

    @property
    @abstractmethod
    def cycle(self) -> float:
        """The period; infinite if the rate does not repeat."""

    @property
    @abstractmethod
    def time_scale(self) -> float:
        """The shortest time over which the rate changes much; infinite if it never changes."""

    def changes(self, end: float) -> float:
        """About how many times the rate changes much in [0, end]."""
        return end / self.time_scale

    def total(self, end: float) -> float:
        """Λ(end)."""
        return float(self.cumulative(np.array([end]))[0])

    def average(self, end: float) -> float:
        """The mean rate: over a cycle if there is one, else over [0, end]."""
        span = self.cycle if math.isfinite(self.cycle) else end
        return self.total(span) / span


def _knot_spacing(slope: float) -> float:
    return math.sqrt(8 * KNOT_TOLERANCE / slope) if slope else math.inf


@dataclass(frozen=True)
class Constant(Rate):
    mean: float

    def at(self, t: Floats) -> Floats:
        return np.full(np.shape(t), float(self.mean))

    def cumulative(self, t: Floats) -> Floats:
        return self.mean * t

    def knots(self, end: float) -> Floats:
        return np.array([0.0, end])

    @property
    def cycle(self) -> float:
        return math.inf

    @property
    def time_scale(self) -> float:
        return math.inf


@dataclass(frozen=True)
class Sinusoid(Rate):
    """mean · (1 + amplitude · sin(frequency · t + phase)), the paper's (7.1)."""

    mean: float
    amplitude: float
    frequency: float
    phase: float

    def at(self, t: Floats) -> Floats:
        return self.mean * (1 + self.amplitude * np.sin(self.frequency * t + self.phase))

    def cumulative(self, t: Floats) -> Floats:
        half = self.frequency * t / 2  # a product of sines keeps its precision at low frequencies
        return self.mean * (t + 2 * self.amplitude / self.frequency * np.sin(half + self.phase) * np.sin(half))

    def knots(self, end: float) -> Floats:
        spacing = min(_knot_spacing(self.mean * self.amplitude * self.frequency), self.cycle / 64)
        return np.linspace(0, end, math.ceil(end / spacing) + 1)

    @property
    def cycle(self) -> float:
        return 2 * math.pi / self.frequency

    @property
    def time_scale(self) -> float:
        return 1 / self.frequency


@dataclass(frozen=True)
class Tabulated(Rate):
    """`values[i]` from `times[i]` on, as steps or joined by straight lines; `times[0]` is 0.

    With a finite `period` the table repeats. Without one, the first value holds in the past and the
    last in the future.
    """

    times: tuple[float, ...]
    values: tuple[float, ...]
    period: float = math.inf
    linear: bool = False

    @cached_property
    def _pieces(self) -> tuple[Floats, Floats, Floats, Floats]:
        """For each piece: its start, the rate and Λ there, and the rate's slope."""
        starts, values = np.array(self.times, float), np.array(self.values, float)
        widths = np.diff(starts, append=self.period)
        slopes = (np.roll(values, -1) - values) / widths if self.linear else np.zeros(len(values))
        areas = (values[:-1] + slopes[:-1] * widths[:-1] / 2) * widths[:-1]
        return starts, values, np.append(0.0, np.cumsum(areas)), slopes

    def _within_cycle(self, t: Floats) -> tuple[Floats, Floats]:
        """λ(t) and Λ(t) for t in the first cycle."""
        starts, values, totals, slopes = self._pieces
        piece = np.searchsorted(starts, t, side="right") - 1
        elapsed = t - starts[piece]
        gain = slopes[piece] * elapsed
        return values[piece] + gain, totals[piece] + (values[piece] + gain / 2) * elapsed

    def at(self, t: Floats) -> Floats:
        return self._within_cycle(np.maximum(t, 0) if math.isinf(self.period) else t % self.period)[0]

    def cumulative(self, t: Floats) -> Floats:
        if math.isinf(self.period):
            return self._within_cycle(t)[1]
        cycles, rest = np.divmod(t, self.period)
        return cycles * self._within_cycle(np.array([self.period]))[1] + self._within_cycle(rest)[1]

    def knots(self, end: float) -> Floats:
        starts, _, _, slopes = self._pieces
        cycle = self.period if math.isfinite(self.period) else max(end, starts[-1])
        one_cycle = np.concatenate(
            [
                np.linspace(start, stop, max(1, math.ceil((stop - start) / _knot_spacing(abs(slope)))), False)
                for start, stop, slope in zip(starts, [*starts[1:], cycle], slopes, strict=True)
            ]
        )
        knots = np.add.outer(cycle * np.arange(math.ceil(end / cycle)), one_cycle).ravel()
        return np.append(knots[knots < end], end)

    @property
    def cycle(self) -> float:
        return self.period

    @property
    def time_scale(self) -> float:
        return float(np.diff(self.times, append=self.period).min())

    def changes(self, end: float) -> float:
        cycles, rest = divmod(end, self.period) if math.isfinite(self.period) else (0, end)
        return cycles * len(self.times) + int(np.searchsorted(self.times, rest))


@dataclass(frozen=True)
class Total(Rate):
    """The sum of several rates."""

    parts: tuple[Rate, ...]

    def at(self, t: Floats) -> Floats:
        return np.sum([part.at(t) for part in self.parts], axis=0)

    def cumulative(self, t: Floats) -> Floats:
        return np.sum([part.cumulative(t) for part in self.parts], axis=0)

    def knots(self, end: float) -> Floats:
        return np.unique(np.concatenate([part.knots(end) for part in self.parts]))

    @property
    def cycle(self) -> float:
        cycles = {part.cycle for part in self.parts if math.isfinite(part.time_scale)}
        return cycles.pop() if len(cycles) == 1 else math.inf

    @property
    def time_scale(self) -> float:
        return min(part.time_scale for part in self.parts)

    def average(self, end: float) -> float:
        return sum(part.average(end) for part in self.parts)
