"""How far to lower a plan's margin so that its shifts, which overshoot the table, just meet the target.

The latest real days are replayed twice: against the table, and against shifts that cover it. Each is given the margin
that meets the target on those days. The difference between the two margins is what the overshoot is worth. It varies
far less from month to month than either margin does, so it is added to the plan's own, which has a longer memory.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.calibration import error_scale
from peakstaff.calibration.search import Effort, find_level
from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.measure import MEASURES, WAITS
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, MINUTE
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.demand.origins import WEEK
from peakstaff.planning.formulas import Brief, spread
from peakstaff.planning.replay import Replay
from peakstaff.planning.shifts.forecast_shifts import ForecastShifts, Pattern

FEWEST_WEEKS, MOST_WEEKS = 2, 8
TRUSTED_DAYS = 10  # fewer lower the margin only in proportion
ENOUGH_CUSTOMERS = 400_000  # to stop short of MOST_WEEKS
TIME_OF_DAY = 30 * MINUTE
TIMES_OF_DAY = DAY // TIME_OF_DAY
LOWEST, HIGHEST = -3.0, 2.0  # offsets, in standard deviations
STEP = 0.05  # of the offset, within which to find where shifts step over the target
SLOPE = 1.5  # the error's usual fall for one standard deviation
LIFT_ROUNDS, LARGEST_LIFT = 3, 0.8
TABLE_EFFORT = Effort(trials=12, smallest_step=0.01, close_enough=0.03, resolution=0.01)
EFFORT = Effort(trials=8, smallest_step=0.03, close_enough=0.12, resolution=0.02)
EXACT_EFFORT = Effort(trials=14, smallest_step=0.02, close_enough=0.03, resolution=0.01)


@dataclass(frozen=True)
class Tuning:
    offset: float = 0.0  # of the margin, in standard deviations
    lowest: tuple[float, ...] = (LOWEST,) * TIMES_OF_DAY  # offsets; raised for times of day that would collapse
    days: int = 0  # that it was tuned on
    reachable: bool = True

    def servers(self, demand: ExpectedDemand, brief: Brief, table: Floats) -> Ints:
        """Where nobody gives up, fewer servers than the load would let the queue run away."""
        offsets = np.maximum(self.offset, self.lowest)[(demand.intervals.starts // TIME_OF_DAY).astype(np.int64)]
        floor = 0 if demand.patience else np.minimum(brief.volume * demand.load, table)
        return brief.whole(demand, np.maximum(table + offsets * spread(demand, brief), floor))


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """Days to tune on. `table` is the servers before any margin is changed, in real numbers."""

    replay: Replay
    shifts: ForecastShifts
    table: Floats


def collapse(target: Target) -> Target:
    """The worst that a time of day may do: twice the misses that the target allows, and at most halfway to all."""
    if target.measure in WAITS:
        return replace(target, value=2 * target.value)
    missed = 1 - target.value if target.measure == "service_level" else target.value
    worst = min(2 * missed, (1 + missed) / 2)
    return replace(target, value=1 - worst if target.measure == "service_level" else worst)


def latest_weeks(forecasts: Forecasts, made_on: str, brief: Brief) -> list[ExpectedDemand]:
    """Earlier forecasts, in which only whole weeks of the latest days that were known by then count."""
    chosen, weeks, customers = [], 0, 0.0
    for demand in reversed(forecasts.rehearsals):
        dates = demand.days.dates
        own = np.flatnonzero(demand.days.counted & (dates <= np.datetime64(made_on)))
        if not len(own) or (brief.target.measure == "abandon" and not demand.patience):
            continue
        first = np.datetime64(demand.made_on) + forecasts.lead + 1
        daily = demand.by_day(demand.arrivals)[: len(own)]
        counted = np.zeros(len(dates), bool)
        # A closed weekend may end the last week.
        for week in reversed(range((min(dates[own[-1]] + 2, np.datetime64(made_on)) - first + 1).astype(int) // WEEK)):
            if weeks < MOST_WEEKS and (weeks < FEWEST_WEEKS or customers < ENOUGH_CUSTOMERS):
                inside = (dates[own] - first).astype(int) // WEEK == week
                counted[own[inside]] = True
                weeks, customers = weeks + inside.any(), customers + brief.volume * daily[inside].sum()
        counted &= ~np.isin(dates.astype(str), forecasts.findings.not_typical)
        clipped = replace(demand, days=replace(demand.days, counted=counted))
        if clipped.planned.any():
            chosen.append(clipped)
    return chosen


@dataclass(frozen=True, eq=False)
class _Outcome:
    above: Floats  # the measure's sums, by time of day
    below: Floats
    price: float
    is_short: Flags  # the times of day that the rules left uncovered

    @property
    def achieved(self) -> float:
        return float(self.above.sum() / self.below.sum()) if self.below.any() else math.nan


def _by_time_of_day(replay: Replay, sums: Sums, target: Target) -> Floats:
    times = (replay.demand.intervals.starts[replay.row] // TIME_OF_DAY).astype(np.int64)
    totals = [np.bincount(times, sums[name], TIMES_OF_DAY) for name in MEASURES[target.measure][:2]]
    return np.array(totals) / len(replay.passes)


def _try_shifts(rehearsals: Sequence[Rehearsal], brief: Brief, pattern: Pattern, tuning: Tuning) -> _Outcome:
    totals, price, is_short = np.zeros((2, TIMES_OF_DAY)), 0.0, np.zeros(TIMES_OF_DAY, bool)
    for each in rehearsals:
        demand = each.replay.demand
        roster = each.shifts.cover(tuning.servers(demand, brief, each.table), pattern)
        schedule = each.shifts.schedule(each.replay, roster, pattern, brief.whole(demand, each.table))
        totals += _by_time_of_day(each.replay, each.replay.run([schedule], brief.target)[0], brief.target)
        price += roster.price
        for shortage in roster.shortages():
            times = np.arange(shortage.start // TIME_OF_DAY, shortage.end / TIME_OF_DAY).astype(np.int64)
            is_short[times % TIMES_OF_DAY] = True
    return _Outcome(totals[0], totals[1], price, is_short)


def on_target(rehearsals: Sequence[Rehearsal], brief: Brief) -> list[Rehearsal]:
    """With the one margin added to their tables at which those would have met the target."""
    loosest = replace(brief, min_servers=1, max_occupancy=None)  # as when the plan's own margin is learned

    def shifted(level: float) -> list[Rehearsal]:
        return [replace(each, table=each.table + level * spread(each.replay.demand, brief)) for each in rehearsals]

    def achieved_at(level: float) -> float:
        totals = np.zeros((2, TIMES_OF_DAY))
        for replay, table in ((each.replay, each.table) for each in shifted(level)):
            schedule = replay.schedule(loosest.whole(replay.demand, table)[replay.row])
            totals += _by_time_of_day(replay, replay.run([schedule], brief.target)[0], brief.target)
        return float(totals[0].sum() / totals[1].sum()) if totals[1].any() else math.nan

    found = find_level(brief.target, achieved_at, 0.0, SLOPE, TABLE_EFFORT, lambda level: [min(max(level, -3), 8)])
    return shifted(found.nearest)


def _find_offset(
    rehearsals: Sequence[Rehearsal], brief: Brief, pattern: Pattern, start: Tuning, exact: bool
) -> tuple[Tuning, _Outcome]:
    target, tried = brief.target, []

    @cache
    def outcome(offset: float) -> _Outcome:
        tried.append(offset)
        return _try_shifts(rehearsals, brief, pattern, replace(start, offset=offset))

    found = find_level(
        target,
        lambda offset: outcome(offset).achieved,
        start.offset,
        SLOPE,
        EXACT_EFFORT if exact else EFFORT,
        lambda offset: [min(max(offset, LOWEST), HIGHEST)],
    )
    miss = target.shortfall(outcome(found.nearest).achieved)
    if miss > error_scale.tolerance(target) and math.isinf(found.enough):
        return Tuning(days=start.days, reachable=False), outcome(found.nearest)
    error = float(error_scale.error(target, outcome(found.nearest).achieved))
    if not exact and abs(error) < EFFORT.close_enough:  # the slope that was measured is too rough, as shifts are lumpy
        return replace(start, offset=max(found.nearest + error / SLOPE, LOWEST)), outcome(found.nearest)
    # Whole shifts step over the target, so take the lowest offset on its safe side.
    offset = found.enough if math.isfinite(found.enough) else found.nearest
    too_low = max((each for each in tried if each < offset), default=offset)
    while offset - too_low > STEP:
        middle = (too_low + offset) / 2
        too_low, offset = (middle, offset) if target.shortfall(outcome(middle).achieved) > 0 else (too_low, middle)
    if not exact:  # a higher margin that costs no more on these days is safer on others
        offset = max(each for each in tried if outcome(each).price <= outcome(offset).price)
    return replace(start, offset=offset), outcome(offset)


def tune(rehearsals: Sequence[Rehearsal], brief: Brief, pattern: Pattern, start: float, *, exact: bool) -> Tuning:
    """`exact` says that these are the very days to be rostered, so that only an offset that was tried will do."""
    days = sum(int(each.replay.days.counted.sum()) for each in rehearsals)
    tuning, outcome = _find_offset(rehearsals, brief, pattern, Tuning(start, days=days), exact)
    for _ in range(LIFT_ROUNDS):
        with np.errstate(invalid="ignore", divide="ignore"):
            excess = error_scale.error(collapse(brief.target), outcome.above / outcome.below)
        collapsed = (excess > 0) & ~outcome.is_short
        if not (tuning.reachable and collapsed.any()):
            break
        lifted = np.maximum(tuning.offset, tuning.lowest) + np.minimum(excess / SLOPE + 0.1, LARGEST_LIFT)
        tuning = replace(tuning, lowest=tuple(np.where(collapsed, lifted, tuning.lowest).tolist()))
        tuning, outcome = _find_offset(rehearsals, brief, pattern, tuning, exact)
    return replace(tuning, offset=max(tuning.offset, tuning.offset * min(days / TRUSTED_DAYS, 1)))
