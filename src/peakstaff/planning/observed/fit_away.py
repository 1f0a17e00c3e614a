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
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.observed.presence import MINUTES, Presence
from peakstaff.planning.observed.results import ObservedSums
from peakstaff.planning.replay.days import RealDays
from peakstaff.planning.replay.queue_replay import QueueReplay
from peakstaff.planning.staffing.margin import find_margin

MOST_AWAY = 0.7
AWAY_PER_MARGIN = 0.1  # of the people, which is about what one standard deviation of the load is worth
EFFORT = Effort(trials=14, smallest_step=0.01, close_enough=0.02, resolution=0.005)


class PastDays:
    """Some past days, ready to replay with their real calls and the people who were really there."""

    def __init__(
        self, demand: Demand, days: RealDays, presence: Presence, observed: ObservedSums, target: Target
    ) -> None:
        self._replay, self._observed, dates = QueueReplay(demand, days, target), observed, days.history.dates
        by_date = dict(zip(dates[presence.is_known].tolist(), presence.heads[presence.is_known], strict=True))
        replayed_dates = self._replay.period.dates.tolist()
        self._heads = {day: by_date[date] for day, date in enumerate(replayed_dates) if date in by_date}
        self._has_known_people = np.isin(self._replay.day, list(self._heads))

    def run(self, away: float) -> Sums:
        """Replay with this share of the people away. Days with unknown people have ample, and so leave no backlog."""
        replay, times = self._replay, MINUTE * np.arange(MINUTES, dtype=float)
        days = {day: available(times, heads, away, day) for day, heads in self._heads.items()}
        return replay.run(replay.schedule(np.ceil(1.5 * replay.demand.offered_load + 2).astype(np.int64), days))

    def by_day(self, measure: str, sums: Sums) -> Floats:
        """Four rows by date: a measure's two observed sums and its two modelled ones, where both are known."""
        replay = self._replay
        above, below = (values[replay.row] for values in self._observed[measure])
        is_compared = replay.counted & self._has_known_people & (below > 0)
        modelled = (sums[name] for name in MEASURES[measure][:2])
        return np.array([replay.by_day(np.where(is_compared, values, 0)) for values in (above, below, *modelled)])


@dataclass(frozen=True, eq=False)
class Comparison:
    """One measure over some days, as it was observed and as the model gives it."""

    target: Target  # its value is what was observed
    modelled: float
    error: float  # the standard error of their difference
    correlation: float  # by day
    days: int

    @classmethod
    def of(cls, by_day: Floats, target: Target) -> "Comparison":
        """`by_day` has the four rows of `PastDays.by_day`."""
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
        """How far the model is from what was observed, on the scale of `error_scale.error`."""
        return abs(float(np.nan_to_num(error_scale.error(self.target, self.modelled))))


def _compare(past: Sequence[PastDays], away: float, target: Target) -> Comparison:
    return Comparison.of(np.hstack([days.by_day(target.measure, days.run(away)) for days in past]), target)


def fit_away(past: Sequence[PastDays], target: Target) -> Estimate | None:
    """The share away at which the model gives the observed result. None if nobody waited or everybody did."""
    observed = _compare(past, 0.0, target).target
    if not error_scale.unit(observed) > 0:
        return None

    def modelled(margin: float) -> float:
        return _compare(past, -margin * AWAY_PER_MARGIN, target).modelled

    margin = find_margin(observed, modelled, EFFORT, start=-1.0, reach=(-MOST_AWAY / AWAY_PER_MARGIN, 0.0)).level
    away = abs(margin) * AWAY_PER_MARGIN
    fitted = _compare(past, away, target)
    slope = abs(_compare(past, away + 0.03, target).modelled - fitted.modelled) / 0.03
    reach = student_95(max(fitted.days - 1, 1)) * fitted.error / max(slope, 1e-9)
    return Estimate(away, max(away - reach, 0.0), min(away + reach, 1.0))
