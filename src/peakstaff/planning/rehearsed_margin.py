"""The safety margin of a plan from a history, learned from the plans that the same procedure would have made.

Each earlier forecast is replayed against the real arrivals at a range of margins. A new plan takes the margin that
would have met the target over the latest year, aiming a little off it to pay back any running miss. Compare the
adaptive conformal inference of Gibbs & Candès (2021).
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from peakstaff.calibration import error_scale
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import MEASURES, WAITS
from peakstaff.model.system import Target
from peakstaff.planning.days import Days
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.formulas import square_root
from peakstaff.planning.goal import StaffingGoal
from peakstaff.planning.margin import find_margin
from peakstaff.planning.replay import Replay

LEVELS = np.array([-3, -1.6, -0.8, -0.3, 0.2, 0.7, 1.4, 2.4, 4.5])  # margins tried, in standard deviations
MEMORY = 365  # days of results behind a margin
FORMULA_DAYS = 4  # the formula alone, with margin 0, counts for as much as this many days of results
# The miss of a margin that rests on less than this is the price of learning, and is not paid back.
SETTLED_DAYS, SETTLED_PLANS = 56, 8
PAYBACK_DAYS = 90
MOST_PAYBACK = 0.7  # how far a plan may aim off the target, on the scale of `error_scale.error`
DAILY_CUSTOMERS = 2000


@dataclass(frozen=True)
class Margin:
    level: float = 0.0  # in standard deviations
    days: int = 0  # of results that it rests on
    aim: float = math.nan  # the target, after the payback
    reachable: bool = True


class Margins:
    """`rehearse` each earlier forecast in order. `on` then gives the margin that was known on any date."""

    def __init__(self, goal: StaffingGoal, days: Days, not_typical: Collection[str] = ()) -> None:
        self._goal, self._days, self._not_typical = goal, days, list(not_typical)
        self._rehearsals = 0
        self._dates = np.empty(0, "datetime64[D]")
        self._numerators, self._denominators = np.empty((2, 0, len(LEVELS)))  # days by levels, for one pass
        self._misses = np.empty(0)  # of each day at the margin that it was given: the numerator's excess

    def rehearse(self, demand: ExpectedDemand) -> None:
        target, margin = self._goal.target, self.on(demand.made_on)
        replay, formula = Replay(demand, self._days, target), square_root(demand, self._goal).unlimited()
        results = [replay.run(replay.staffing(formula.raised(level).servers)) for level in (*LEVELS, margin.level)]
        above, below = (
            np.column_stack([replay.by_day(sums[name]) for sums in results]) for name in MEASURES[target.measure][:2]
        )
        dates = demand.dates
        used = ~np.isin(dates.astype(str), self._not_typical)
        is_settled = margin.days >= SETTLED_DAYS and self._rehearsals >= SETTLED_PLANS
        misses = above[:, -1] - target.value * below[:, -1] if is_settled else np.zeros(len(dates))
        self._rehearsals += 1
        self._dates = np.append(self._dates, dates[used])
        self._numerators = np.concatenate([self._numerators, above[used, :-1]])
        self._denominators = np.concatenate([self._denominators, below[used, :-1]])
        self._misses = np.append(self._misses, misses[used])

    def _aim(self, date: np.datetime64, recent: np.ndarray) -> float:
        """The result that would, over the coming days, bring the running total back to the target."""
        target = self._goal.target
        span = (date - self._dates[recent][0]).astype(int) + 1
        coming = self._denominators[recent].mean(axis=1).sum() / span * PAYBACK_DAYS
        lowest, highest = sorted(error_scale.achieved(target, side * MOST_PAYBACK) for side in (-1, 1))
        known = self._dates <= date
        # A miss too large to pay back is written off, and so in time is any other.
        fading = np.exp((self._dates[known] - date).astype(int) / (2 * MEMORY))
        return float(np.clip(target.value - self._misses[known] @ fading / coming, lowest, highest))

    def on(self, date: np.datetime64) -> Margin:
        known = np.flatnonzero(self._dates <= date)
        recent = known[self._dates[known] > self._dates[known[-1]] - MEMORY] if len(known) else known
        if not self._denominators[recent].sum(axis=0).all():
            return Margin()
        aim = replace(self._goal.target, value=self._aim(date, recent))
        achieved = self._numerators[recent].sum(axis=0) / self._denominators[recent].sum(axis=0)
        level = _level_for(aim, achieved)
        trust = len(recent) / (len(recent) + FORMULA_DAYS)
        return Margin(trust * level, len(recent), aim.value, bool(LEVELS[0] < level < LEVELS[-1]))


def _level_for(target: Target, achieved: Floats) -> float:
    """From what each of LEVELS achieved. Results are interpolated as logarithms, or as log odds for a share."""
    is_share = target.measure not in WAITS
    clipped = np.clip(achieved, 1e-9, 1 - 1e-9 if is_share else 1e12)
    curve = PchipInterpolator(LEVELS, np.log(clipped / (1 - clipped) if is_share else clipped))

    def achieved_at(level: float) -> float:
        value = math.exp(curve(level))
        return value / (1 + value) if is_share else value

    return find_margin(target, achieved_at, reach=(LEVELS[0], LEVELS[-1])).level
