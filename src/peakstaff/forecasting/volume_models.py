"""A family of models of log daily volume, from the simplest to the fullest, followed day by day.

Each is a Kalman filter with a wandering level, a passing deviation that fades within a week or two, and the calendar's
effects. They differ in how fast the level moves, and in whether they have a trend, days of the month and a season.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from peakstaff.forecasting.effects import Effects
from peakstaff.model.arrays import Floats, Ints

LEVEL, SLOPE, PASSING = range(3)
SLOPE_KEPT, PASSING_KEPT = 0.995, 0.8  # from one day to the next
SLOPE_DEVIATION = 0.001  # a day, or 3% a month
PASSING_SHARE = 0.4  # its variance, over that of a day's own noise beyond Poisson's
WEEKDAY_DRIFT = 2e-6  # variance a day
SURPRISE, OUTLIER = 2.5, 4.0  # standard deviations
SHIFT_DAYS = 3  # so many surprises in a row, all one way, are a new level


@dataclass(frozen=True)
class Model:
    pace: float  # the level's variance a day, over that of a day's own noise
    trend: bool
    month: bool
    season: bool


def model_family(drift: bool) -> list[Model]:
    both = (False, True)
    if not drift:
        return [Model(0.0, False, month, False) for month in both]
    return [Model(*choice) for choice in itertools.product((0.001, 0.008, 0.05, 0.25), both, both, both)]


def projection(effects: Floats, days_ahead: Ints) -> Floats:
    """What multiplies a state to give the log volume of days with these effects."""
    ahead = np.maximum(days_ahead, 0)
    climbed = (1 - SLOPE_KEPT**ahead) / (1 - SLOPE_KEPT)
    return np.column_stack([np.ones(len(ahead)), climbed, np.where(days_ahead >= 0, PASSING_KEPT**ahead, 0), effects])


class Filters:
    """All the models at once: arrays have a first axis for them."""

    def __init__(self, models: list[Model], effects: Effects, outliers: str) -> None:
        self._outliers = outliers
        self._pace = np.array([model.pace for model in models])
        self._slope_variance = np.array([SLOPE_DEVIATION**2 if model.trend else 0.0 for model in models])
        self._weekdays = 3 + np.flatnonzero(effects.groups == "weekday")
        self.noise = np.full(len(models), 0.05**2)  # a day's own variance beyond Poisson's
        self.states = np.zeros((len(models), 3 + len(effects.groups)))
        variances = np.zeros_like(self.states)
        variances[:, LEVEL], variances[:, SLOPE] = 400, self._slope_variance
        for row, model in zip(variances, models, strict=True):
            left_out = [group for group in ("month", "season") if not getattr(model, group)]
            row[3:] = np.where(np.isin(effects.groups, left_out), 0, effects.deviations**2)
        self._covariances = variances[:, :, None] * np.eye(variances.shape[1])
        self._seen = 0
        self._run = np.zeros(len(models))  # of surprises in a row; negative for quiet ones

    def next_day(self) -> None:
        step = np.array([[1, 1, 0], [0, SLOPE_KEPT, 0], [0, 0, PASSING_KEPT]])
        covariances = self._covariances
        self.states[:, :3] = self.states[:, :3] @ step.T
        covariances[:, :3] = step @ covariances[:, :3]
        covariances[:, :, :3] = covariances[:, :, :3] @ step.T
        covariances[:, LEVEL, LEVEL] += self._pace * (self.noise + 1e-3)
        covariances[:, SLOPE, SLOPE] += self._slope_variance * (1 - SLOPE_KEPT**2)
        covariances[:, PASSING, PASSING] += PASSING_SHARE * self.noise * (1 - PASSING_KEPT**2)
        covariances[:, self._weekdays, self._weekdays] += WEEKDAY_DRIFT

    def observe(self, effects: Floats, volume: float) -> bool:
        """Learn from a day. Returns whether most models find it far too busy."""
        row = np.concatenate([[1.0, 0.0, 1.0], effects])
        miss = np.log(volume) - self.states @ row
        own = self.noise + 1 / np.maximum(np.exp(self.states @ row), volume / 2)
        surprise = miss / np.sqrt(self._covariances @ row @ row + own)
        side = np.where(np.abs(surprise) > SURPRISE, np.sign(surprise), 0)
        self._run = np.where(side * self._run > 0, self._run + side, side)
        shifted = (np.abs(self._run) >= SHIFT_DAYS) & (self._pace > 0)
        self._covariances[:, LEVEL, LEVEL] += np.where(shifted, miss**2, 0)

        spread = self._covariances @ row
        variance = spread @ row + own
        standard = miss / np.sqrt(variance)
        ignored = {
            "keep": np.zeros(len(miss), bool),
            "drop_quiet": standard < -OUTLIER,
            "drop": np.abs(standard) > OUTLIER,
        }
        # A surprising day counts as if it were a noisier one, so that it moves the state only so far.
        trust = 1.0 if self._outliers == "keep" else np.minimum(1, SURPRISE / np.maximum(np.abs(standard), 1e-9))
        gain = spread * np.where(ignored[self._outliers], 0, trust / variance)[:, None]
        self.states += gain * miss[:, None]
        self._covariances -= gain[:, :, None] * spread[:, None, :]

        self._seen += 1
        excess = (np.minimum(standard**2, 3.0**2) - 1) * own**2 / variance
        self.noise = np.maximum(self.noise + max(1 / (self._seen + 2), 1 / 60) * excess, 1e-5)
        return bool(np.median(surprise) > OUTLIER)
