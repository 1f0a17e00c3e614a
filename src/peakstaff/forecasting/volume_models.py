"""A family of models of log daily volume, from the simplest to the fullest, followed day by day.

Each is a Kalman filter with a wandering level, a passing deviation that fades within a week or two, and the calendar's
effects. They differ in how fast the level and the weekly pattern move, and in whether they have a trend, days of the
month and a season.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from peakstaff.forecasting.effects import Effects
from peakstaff.forecasting.outliers import root_scale_deviations
from peakstaff.model.arrays import Floats, Ints

LEVEL, SLOPE, PASSING = range(3)
SLOPE_KEPT, PASSING_KEPT = 0.995, 0.8  # from one day to the next
PACES = (0.001, 0.008, 0.05, 0.25)
SLOPE_DEVIATION = 0.001  # a day, or 3% a month
PASSING_SHARE = 0.4  # its variance, over that of a day's own noise beyond Poisson's
WEEKDAY_DRIFT, LOOSE_WEEKDAY_DRIFT = 2e-6, 2e-4  # variance a day: 3% in a year, and 8% in a month
SURPRISE, OUTLIER = 2.5, 4.0  # standard deviations
SHIFT_DAYS = 3  # so many surprises in a row, all one way, are a new level
SHARED_BY_HOLIDAYS = 0.9  # of the first holiday's surprise; half as much of the second's, and so on
NOISE_MEMORY = 60  # days
FIRST_NOISE, LIKELY_VARIANCE = (
    0.05**2,
    0.2**2,
)  # a day's own variance beyond Poisson's: at the start, and how far from it it may be


@dataclass(frozen=True)
class Model:
    pace: float  # the level's variance a day, over that of a day's own noise
    trend: bool
    month: bool
    season: bool
    loose_week: bool = False  # whether the weekdays move against each other within months


def model_family(drift: bool) -> list[Model]:
    both = (False, True)
    if not drift:
        return [Model(0.0, False, month, False) for month in both]
    loose = [Model(pace, False, False, False, loose_week=True) for pace in PACES[1:3]]
    return [Model(*choice) for choice in itertools.product(PACES, both, both, both)] + loose


def projection(effects: Floats, days_ahead: Ints) -> Floats:
    """What multiplies a state to give the log volume of days with these effects."""
    ahead = np.maximum(days_ahead, 0)
    climbed = (1 - SLOPE_KEPT**ahead) / (1 - SLOPE_KEPT)
    return np.column_stack([np.ones(len(ahead)), climbed, np.where(days_ahead >= 0, PASSING_KEPT**ahead, 0), effects])


def credence(poisson: Floats | float, days: float) -> Floats | float:
    """How far to believe a variance beyond Poisson's that so many days show. Small counts can hardly show one."""
    return 1 / (1 + 2 * (poisson / LIKELY_VARIANCE) ** 2 / days)


class Filters:
    """All the models at once: arrays have a first axis for them."""

    def __init__(self, models: list[Model], effects: Effects, outliers: str) -> None:
        self._outliers = outliers
        self._pace = np.array([model.pace for model in models])
        self._slope_variance = np.array([SLOPE_DEVIATION**2 if model.trend else 0.0 for model in models])
        self._weekday_drift = np.array(
            [[LOOSE_WEEKDAY_DRIFT if model.loose_week else WEEKDAY_DRIFT] for model in models]
        )
        self._weekdays = 3 + np.flatnonzero(effects.groups == "weekday")
        self.noise = np.full(len(models), FIRST_NOISE)  # a day's own variance beyond Poisson's
        self.states = np.zeros((len(models), 3 + len(effects.groups)))
        variances = np.zeros_like(self.states)
        variances[:, LEVEL], variances[:, SLOPE] = 400, self._slope_variance
        for row, model in zip(variances, models, strict=True):
            left_out = [group for group in ("month", "season") if not getattr(model, group)]
            row[3:] = np.where(np.isin(effects.groups, left_out), 0, effects.deviations**2)
        self._covariances = variances[:, :, None] * np.eye(variances.shape[1])
        self._any_holiday, self._own_holiday = (
            np.append([0, 0, 0], effects.groups == group) for group in ("any holiday", "holiday")
        )
        self._settled = np.zeros(self.states.shape, bool)  # of each holiday's own effect: no surprise last time
        self._seen = self._holidays_seen = 0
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
        covariances[:, self._weekdays, self._weekdays] += self._weekday_drift

    def _compare(self, row: Floats, volume: float) -> tuple[Floats, Floats, Floats]:
        """A day's miss in log volume, the Poisson part of its variance, and the miss in standard deviations.

        A count may be 0, so the miss is the one that moves the mean as a gamma prior's would move. For large counts
        that is the logarithm of their ratio to the forecast, and for small ones it is their relative difference.
        """
        expected, doubt = np.exp(self.states @ row), self._covariances @ row @ row + self.noise
        shape = 1 / doubt
        ratio = (shape + volume) / (shape + expected)
        poisson = 1 / (expected * ratio)
        miss = np.log(ratio) * (1 + shape * poisson)
        size = np.minimum(np.abs(miss) / np.sqrt(doubt + poisson), np.abs(root_scale_deviations(volume, expected)))
        return miss, poisson, np.sign(miss) * size

    def _make_room(self, row: Floats, miss: Floats, surprise: Floats) -> None:
        """A run of surprising days is taken at its word. So is a holiday, unless it went as foreseen the last time."""
        side = np.where(np.abs(surprise) > SURPRISE, np.sign(surprise), 0)
        if row @ self._any_holiday:
            self._holidays_seen += 1
            shared, own = SHARED_BY_HOLIDAYS / self._holidays_seen, self._own_holiday * row
            parts = shared * self._any_holiday + (1 - shared) * own
            believed = np.where(self._settled[:, own.argmax()], 0, side * miss)
            self._covariances += believed[:, None, None] ** 2 * np.diag(parts)
            self._settled[:, own.argmax()] = side == 0
        else:
            self._run = np.where(side * self._run > 0, self._run + side, side)
            shifted = (np.abs(self._run) >= SHIFT_DAYS) & (self._pace > 0)
            self._covariances[:, LEVEL, LEVEL] += np.where(shifted, miss**2, 0)

    def observe(self, effects: Floats, volume: float) -> bool:
        """Learn from a day. Returns whether most models find it far too busy."""
        row = np.concatenate([[1.0, 0.0, 1.0], effects])
        miss, _, surprise = self._compare(row, volume)
        self._make_room(row, miss, surprise)

        miss, poisson, standard = self._compare(row, volume)
        spread = self._covariances @ row
        own = self.noise + poisson
        variance = spread @ row + own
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
        days = min(self._seen + 2, NOISE_MEMORY)
        excess = (np.minimum(miss**2 / variance, 3.0**2) - 1) * own**2 / variance
        self.noise = np.maximum(self.noise + excess / days * credence(poisson, 1), 1e-5)
        return bool(np.median(surprise) > OUTLIER)
