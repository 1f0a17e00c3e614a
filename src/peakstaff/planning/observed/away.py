"""The share of their time at work for which people are not available, fitted to the waits that there really were."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.analysis.intervals import Estimate, student_95
from peakstaff.calibration import error_scale
from peakstaff.calibration.search import Effort
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import MEASURES
from peakstaff.model.roster import available
from peakstaff.model.system import Target
from peakstaff.model.week import MINUTE
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.margin import find_margin
from peakstaff.planning.observed.presence import MINUTES, Presence
from peakstaff.planning.observed.results import Results
from peakstaff.planning.replaying.days import RealDays
from peakstaff.planning.replaying.replay import Replay

MOST_AWAY = 0.7
PER_MARGIN = 0.1  # of the people, which is about what one standard deviation of the load is worth
EFFORT = Effort(trials=14, smallest_step=0.01, close_enough=0.02, resolution=0.005)


class AsItWas:
    """Some past days, with their real calls and the people who were really there."""

    def __init__(
        self, demand: ExpectedDemand, days: RealDays, presence: Presence, results: Results, target: Target
    ) -> None:
        self._replay, self._results, dates = Replay(demand, days, target), results, days.history.dates
        known = dict(zip(dates[presence.is_known].tolist(), presence.heads[presence.is_known], strict=True))
        self._heads = {day: known[date] for day, date in enumerate(self._replay.period.dates.tolist()) if date in known}
        self._is_staffed = np.isin(self._replay.day, list(self._heads))

    def run(self, away: float) -> Sums:
        """Other days have ample servers, so that they leave no backlog."""
        replay, times = self._replay, MINUTE * np.arange(MINUTES, dtype=float)
        days = {day: available(times, heads, away, day) for day, heads in self._heads.items()}
        return replay.run(replay.staffing(np.ceil(1.5 * replay.demand.load + 2).astype(np.int64), days))

    def by_day(self, measure: str, sums: Sums) -> Floats:
        """The observed two sums and then the modelled, where both are known, by date."""
        replay = self._replay
        above, below = (each[replay.row] for each in self._results[measure])
        is_compared = replay.counted & self._is_staffed & (below > 0)
        modelled = (sums[name] for name in MEASURES[measure][:2])
        return np.array([replay.by_day(np.where(is_compared, each, 0)) for each in (above, below, *modelled)])


@dataclass(frozen=True, eq=False)
class Comparison:
    """Of one measure over some days."""

    target: Target  # its value is what was observed
    modelled: float
    error: float  # the standard error of their difference
    correlation: float  # by day
    days: int

    @classmethod
    def of(cls, by_day: Floats, target: Target) -> "Comparison":
        above, below, modelled_above, modelled_below = by_day = by_day[:, (by_day[1] > 0) & (by_day[3] > 0)]
        observed, modelled, days = above / below, modelled_above / modelled_below, by_day.shape[1]
        misses = modelled - observed
        misses = (misses - np.average(misses, weights=below)) * below / below.sum()
        error = math.sqrt(misses @ misses * days / (days - 1)) if days > 1 else math.inf
        varies = days > 2 and np.ptp(observed) and np.ptp(modelled)
        correlation = float(np.corrcoef(observed, modelled)[0, 1]) if varies else math.nan
        overall = replace(target, value=float(above.sum() / below.sum()))
        return cls(overall, float(modelled_above.sum() / modelled_below.sum()), error, correlation, days)

    @property
    def distance(self) -> float:
        """On the scale of `error_scale.error`."""
        return abs(float(np.nan_to_num(error_scale.error(self.target, self.modelled))))


def compared(past: Sequence[AsItWas], away: float, target: Target) -> Comparison:
    return Comparison.of(np.hstack([each.by_day(target.measure, each.run(away)) for each in past]), target)


def fit_away(past: Sequence[AsItWas], target: Target) -> Estimate | None:
    """None if everyone was served at once, or nobody was, which says nothing of it."""
    observed = compared(past, 0.0, target).target
    if not error_scale.unit(observed) > 0:
        return None

    def modelled(level: float) -> float:
        return compared(past, -level * PER_MARGIN, target).modelled

    level = find_margin(observed, modelled, EFFORT, start=-1.0, reach=(-MOST_AWAY / PER_MARGIN, 0.0)).level
    away, fitted = abs(level) * PER_MARGIN, compared(past, -level * PER_MARGIN, target)
    slope = abs(compared(past, away + 0.03, target).modelled - fitted.modelled) / 0.03
    reach = student_95(max(fitted.days - 1, 1)) * fitted.error / max(slope, 1e-9)
    return Estimate(away, max(away - reach, 0.0), min(away + reach, 1.0))
