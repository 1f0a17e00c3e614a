"""The index of dispersion: variance over mean of the arrivals in a window, across like days."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from peakstaff.analysis.intervals import Estimate, ratio_of_totals
from peakstaff.model.arrays import Flags, Floats, Ints, divide
from peakstaff.model.week import DAY, HOUR, MINUTE

_WINDOWS = (*(m * MINUTE for m in (1, 2, 5, 10, 15, 30)), *(h * HOUR for h in (1, 2, 4, 8)))


@dataclass(frozen=True, eq=False)
class Residuals:
    """Departures from the mean, one row per degree of freedom, with the variance Poisson would give.

    Each day is compared with the mean of the earlier days of its group and scaled for that mean's own
    error (Helmert's contrasts). So n days give n - 1 uncorrelated rows, no curve through the rate biases
    them, and a fitted mean costs nothing but the lost row. Closed and missing slots are 0 in both arrays.
    """

    departures: Floats
    means: Floats
    missing: Flags  # the slots that the row lacks and others of its group have

    @classmethod
    def of(cls, counts: Floats, levels: Floats, groups: Ints) -> "Residuals":
        departures, means, missing = [], [], []
        for group in np.unique(groups):
            seen = np.nan_to_num(counts[groups == group])
            exposure = np.isfinite(counts[groups == group]) * levels[groups == group, None]
            all_seen, all_exposure = np.cumsum(seen, axis=0), np.cumsum(exposure, axis=0)
            share = divide(exposure[1:], all_exposure[:-1])
            departure = (seen[1:] - share * all_seen[:-1]) / np.sqrt(1 + share)
            departures.append(np.where(share > 0, departure, 0.0))
            # The smallest positive number marks a slot that was observed and had no arrivals.
            mean = np.maximum(exposure[1:] * divide(all_seen[1:], all_exposure[1:]), np.finfo(float).tiny)
            means.append(np.where(share > 0, mean, 0.0))
            missing.append((share == 0) & (all_exposure[-1] > 0))
        rows = np.concatenate(means).sum(axis=1) > 1e-9
        return cls(np.concatenate(departures)[rows], np.concatenate(means)[rows], np.concatenate(missing)[rows])

    @property
    def slot(self) -> int:
        return DAY // self.means.shape[1]

    @cached_property
    def _running(self) -> Floats:
        """Each row's running totals of open slots, of departures and of means."""
        return np.pad(np.cumsum([self.means > 0, self.departures, self.means], axis=2), ((0, 0), (0, 0), (1, 0)))

    def by_day(self, window: int) -> tuple[Floats, Floats]:
        """Each row's sum of squares and of means over all open windows of this length, or over the day."""
        if window >= DAY:
            return self.departures.sum(axis=1) ** 2, self.means.sum(axis=1)
        width = max(window // self.slot, 1)
        open_slots, departures, means = self._running[..., width:] - self._running[..., :-width]
        whole = open_slots == width
        return (departures**2 * whole).sum(axis=1), (means * whole).sum(axis=1)

    def index(self, window: int) -> Estimate | None:
        """None if the centre is never open for so long."""
        squares, means = self.by_day(window)
        observed = means > 0
        return ratio_of_totals(squares[observed], means[observed]) if means.sum() > 1e-9 else None


@dataclass(frozen=True)
class Dispersion:
    """The index by window length in seconds. The last window, 86,400, is a whole day's opening."""

    curve: dict[int, Estimate]
    levels_off: bool
    freedom: int  # days, less one for each weekday


def _exceeds(residuals: Residuals, window: int, base: int) -> bool:
    """Whether one window's index is a quarter above another's, and by more than chance on the same days."""
    (squares, means), (base_squares, base_means) = residuals.by_day(window), residuals.by_day(base)
    days = len(means)
    if days < 3 or not squares.any() or not base_squares.any():
        return False
    rise = math.log(squares.sum() / means.sum() * base_means.sum() / base_squares.sum())
    influence = sum(
        sign * values / values.sum()
        for sign, values in ((1, squares), (-1, means), (-1, base_squares), (1, base_means))
    )
    error = math.sqrt(np.sum(influence**2) * days / (days - 1))
    return bool(rise > max(math.log(1.25), stdtrit(days - 1, 0.995) * error))


def dispersion_curve(residuals: Residuals) -> Dispersion:
    slot = residuals.slot
    windows = sorted({window for window in (max(slot, MINUTE), *_WINDOWS, DAY) if window % slot == 0})
    curve = {window: index for window in windows if (index := residuals.index(window))}
    base, *longer = (window for window in curve if window >= HOUR)
    rising = any(_exceeds(residuals, window, base) for window in longer)
    return Dispersion(curve, not rising, len(residuals.means))
