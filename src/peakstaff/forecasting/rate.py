"""The arrival rate by weekday and time of day."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from peakstaff.analysis.intervals import Estimate
from peakstaff.forecasting.dispersion import Residuals
from peakstaff.model.arrays import Flags, Floats, Ints, divide
from peakstaff.model.week import DAY, HOUR

_CLEAR = 3.0  # standard deviations


def open_periods(is_open: Flags) -> list[tuple[int, int]]:
    """The start and end of each, in seconds from midnight, from a day's slots."""
    edges = (np.flatnonzero(np.diff(is_open, prepend=False, append=False)) * (DAY // len(is_open))).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


@dataclass(frozen=True, eq=False)
class WeeklyRate:
    """A rate that is constant within each slot. Arrays are weekdays (Monday first) by slots."""

    per_second: Floats  # at the latest level; 0 when closed
    open: Flags
    daily: dict[int, Estimate]  # arrivals a day, for each weekday that opens

    @property
    def slot(self) -> int:
        return DAY // self.open.shape[1]

    @property
    def overnight(self) -> Flags:
        """For each weekday, whether the centre is open across the midnight that starts it."""
        return self.open[:, 0] & np.roll(self.open[:, -1], 1)

    @property
    def round_the_clock(self) -> bool:
        return bool(self.open.all())

    def hours(self, weekday: int) -> list[tuple[int, int]]:
        return open_periods(self.open[weekday])

    def is_open(self, weekday: int, times: Floats) -> Flags:
        """Which times of day fall in opening hours."""
        return self.open[weekday, (times // self.slot).astype(np.int64)]

    def arrivals(self, weekday: int, edges: Floats) -> Floats:
        """Expected arrivals between successive times of day, which need not fall on slots."""
        cumulative = np.append(0, np.cumsum(self.per_second[weekday])) * self.slot
        return np.diff(np.interp(edges, np.arange(len(cumulative)) * self.slot, cumulative))


def _smooth(values: Floats, width: int) -> Floats:
    return np.maximum(uniform_filter1d(values, width, mode="constant") * width, 0).round(9)


def _shrink(prior: Floats, seen: Floats, exposure: Floats, width: int, noise: float) -> Floats:
    """Move a profile towards the counts, at one time scale, as far as they differ by more than noise.

    This is the James-Stein rule: the share moved is 1 - (noise / observed squared difference). It suits many
    small differences and would blur a few large ones, so any that is clear on its own is believed.
    """
    expected, observed = _smooth(prior * exposure, width), _smooth(seen, width)
    informed = (expected > 0) & (exposure > 0)
    difference = np.sum((observed - expected)[informed] ** 2)
    if difference == 0:
        return prior
    overall = max(0.0, 1 - noise * expected[informed].sum() / difference)
    chance = _CLEAR**2 * max(noise, 1) * (expected + observed) / 2
    trust = np.maximum(overall, 1 - (chance / np.maximum((observed - expected) ** 2, 1e-9)) ** 2)
    return prior * (1 + trust * divide(observed - expected, expected))


def fit_rate(counts: Floats, weekdays: Ints, levels: Floats, open: Flags, residuals: Residuals) -> WeeklyRate:
    """Each weekday keeps its own volume. Its shape starts as that of all days, and departs on evidence."""
    slot = DAY // counts.shape[1]
    seen = np.array([np.nansum(counts[weekdays == day], axis=0) for day in range(7)])
    exposure = np.array([levels[weekdays == day] @ np.isfinite(counts[weekdays == day]) for day in range(7)])
    widths = sorted({hours * HOUR // slot | 1 for hours in (4, 1, 0)}, reverse=True)  # odd, so centred
    indices = {width: residuals.index(width * slot) or residuals.index(DAY) for width in widths}
    noise = {width: index.value if index else 1.0 for width, index in indices.items()}

    volume: Floats = np.ones(7)
    for _ in range(20):  # weekdays differ in their hours, so volume and shape are fitted in turn
        shape = divide(seen.sum(axis=0), volume @ exposure)
        volume = divide(seen.sum(axis=1), exposure @ shape)
    # Smooth the common shape too, lest a slot that happened to be empty be planned for nobody.
    pooled = volume @ exposure
    shape = np.full(len(shape), seen.sum() / pooled.sum())
    for width in widths:
        shape = _shrink(shape, seen.sum(axis=0), pooled, width, noise[width])

    means = np.zeros_like(seen)
    for day in np.flatnonzero(volume):
        profile = shape * seen[day].sum() / (shape @ exposure[day])
        for width in widths:
            profile = _shrink(profile, seen[day], exposure[day], width, noise[width])
        means[day] = profile * seen[day].sum() / (profile @ exposure[day]) * open[day]

    whole_day = residuals.index(DAY)
    variance = divide(means, exposure) * (whole_day.value if whole_day else np.inf)
    daily = {
        int(day): Estimate.positive(means[day].sum(), np.sqrt(variance[day].sum()), len(residuals.means))
        for day in np.flatnonzero(volume)
    }
    return WeeklyRate(means / slot, open & (volume > 0)[:, None], daily)
