"""How far to lower a plan's tables so that their shifts, which overshoot them, just keep every queue's promise."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.calibration import error_scale
from peakstaff.calibration.search import Effort
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.measure import MEASURES
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, MINUTE
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.demand.grid import IntervalGrid
from peakstaff.planning.replay.pool_model import PoolModel
from peakstaff.planning.replay.queue_replay import QueueReplay, achieved
from peakstaff.planning.shifts.pool_shifts import PoolShifts, Rosters
from peakstaff.planning.staffing.margin import SLOPE, find_margin
from peakstaff.planning.staffing.sharing import group_loads
from peakstaff.planning.staffing.table import GroupTables, servers_of
from peakstaff.planning.uncertainty.predictor import Predictor

TIME_OF_DAY = 30 * MINUTE
TIMES_OF_DAY = DAY // TIME_OF_DAY
REACH = (-3.0, 2.0)  # of the offset, in standard deviations
USUAL_OFFSET = -0.3  # where the first search starts
DEFERRED_SHARES = (1.0, 0.5, 0.0)
COLLAPSE = 2  # times the misses that the plan allows: the worst that a time of day may do
LIFT_ROUNDS, LARGEST_LIFT = 3, 0.8
EFFORT = Effort(trials=10, smallest_step=0.02, close_enough=0.05, resolution=0.02)


def _times_of_day(grid: IntervalGrid) -> Ints:
    return (grid.intervals.starts // TIME_OF_DAY).astype(np.int64)


@dataclass(frozen=True)
class Tuning:
    """A change to a pool's tables before shifts cover them."""

    offset: float = USUAL_OFFSET  # of the margin
    lifts: tuple[float, ...] = (0.0,) * TIMES_OF_DAY  # added to the offset, at times of day that would collapse
    deferred_share: float = 1.0  # of the servers for deferred work that stay; the shifts' spare time does the rest
    is_enough: bool = True  # False if no shifts were found that keep the promises

    def offsets(self, model: PoolModel, demand: CombinedDemand, tables: GroupTables) -> dict[str, Floats]:
        """Each group's offset in each row. It leaves the load of live queues in which nobody gives up covered."""
        pool, by_time = model.pool.only(demand.open_queues), np.add(self.offset, self.lifts)
        patient = [
            name
            for name in pool.queues
            if not (demand.queues[name].patience or demand.queues[name].channel.is_deferred)
        ]
        loads = group_loads(pool, demand, tables, dict.fromkeys(patient, model.goal.volume))
        return {
            name: np.maximum(
                by_time[_times_of_day(demand.grid)], np.minimum(loads[name] - table.needed, 0) / table.spread
            )
            for name, table in tables.items()
        }

    def applied(self, model: PoolModel, demand: CombinedDemand, tables: GroupTables) -> GroupTables:
        lowered = {
            name: replace(table, needed=table.needed - (1 - self.deferred_share) * table.for_deferred_work)
            for name, table in tables.items()
        }
        return {name: lowered[name].raised(offsets) for name, offsets in self.offsets(model, demand, lowered).items()}


def _excess_by_time(replay: QueueReplay, rosters: Rosters, sums: Sums, aim: Target) -> Floats:
    """How far each time of day is beyond collapse. Times that the rules leave uncovered cannot be helped: 0."""
    times = _times_of_day(replay.demand.grid)[replay.row]
    above, below = (np.bincount(times, sums[name], TIMES_OF_DAY) for name in MEASURES[aim.measure][:2])
    with np.errstate(invalid="ignore", divide="ignore"):
        excess = np.nan_to_num(error_scale.error(aim.loosened(COLLAPSE), above / below))
    for shortage in (shortage for roster in rosters.values() for shortage in roster.shortages()):
        excess[np.arange(shortage.start // TIME_OF_DAY, shortage.end / TIME_OF_DAY).astype(np.int64) % TIMES_OF_DAY] = 0
    return excess


class ShiftTuner:
    """Tunes the shifts of one forecast, on the simulated days of a predictor."""

    def __init__(self, model: PoolModel, shifts: PoolShifts, predictor: Predictor) -> None:
        self._model, self._shifts, self._predictor, self._replay = model, shifts, predictor, predictor.replay
        self._by_table = self._replay.staffing(servers_of(shifts.tables))
        self._table_errors = predictor.errors(self._by_table, model.goals)

    def _rosters(self, tuning: Tuning) -> Rosters:
        return self._shifts.cover(tuning.applied(self._model, self._replay.demand, self._shifts.tables))

    def _with_best_offset(self, tuning: Tuning) -> Tuning:
        """Find the offset at which the queue that does worst just meets its goal, or does as well as the table can."""
        scale = self._model.goal.target  # on which the worst error is handed to the search

        def worst(offset: float) -> float:
            staffing = self._shifts.staffing(self._replay, self._rosters(replace(tuning, offset=offset)))
            errors = self._predictor.errors(staffing, self._model.goals) - np.maximum(self._table_errors, 0)
            return error_scale.achieved(scale, float(errors.max()))

        reach = REACH[0], REACH[1] + 4 * (1 - tuning.deferred_share)
        margin = find_margin(scale, worst, EFFORT, start=tuning.offset, reach=reach, exact=True)
        return replace(tuning, offset=margin.level) if margin.is_enough else Tuning(0.0, is_enough=False)

    def _live_aims(self) -> Mapping[str, Target]:
        """What each live queue gets from the table on the simulated days, or its target if the table gives far more.

        Deferred work has no aim by time of day, as its results go by when it came and not by who was there.
        """
        aims = {}
        for (name, sums), error in zip(self._replay.totals(self._by_table).items(), self._table_errors, strict=True):
            target = self._model.goals[name].target
            by_table = error_scale.achieved(target, float(error_scale.error(target, achieved(target.measure, [sums]))))
            if not self._replay.demand.queues[name].channel.is_deferred:
                aims[name] = target if error < -0.1 else replace(target, value=by_table)
        return aims

    def _without_collapse(self, tuning: Tuning) -> Tuning:
        """Lift the times of day that one offset alone would sacrifice, and lower all until the target just holds."""
        replay, aims = self._replay, self._live_aims()
        for _ in range(LIFT_ROUNDS if aims else 0):
            rosters = self._rosters(tuning)
            runs = replay.run(self._shifts.staffing(replay, rosters))
            excess = np.max(
                [_excess_by_time(replay.queues[n], rosters, runs[n], aim) for n, aim in aims.items()], axis=0
            )
            if not tuning.is_enough or excess.max() <= 0:
                break
            in_force = np.array(tuning.lifts)  # which is more where the load itself holds the table up
            for offsets in tuning.offsets(self._model, replay.demand, self._shifts.tables).values():
                np.maximum.at(in_force, _times_of_day(replay.demand.grid), offsets - tuning.offset)
            lifts = np.where(excess > 0, in_force + np.minimum(excess / SLOPE + 0.1, LARGEST_LIFT), tuning.lifts)
            tuning = self._with_best_offset(replace(tuning, lifts=tuple(lifts.tolist())))
        return tuning

    def _rank(self, tuning: Tuning) -> tuple[bool, float]:
        """Tunings that keep the promises come first, and then the cheaper ones."""
        rosters = self._rosters(tuning)
        return not tuning.is_enough, sum(group.cost * rosters[group.name].price for group in self._replay.pool.groups)

    def tune(self, start: float) -> Tuning:
        """The cheapest tuning, searched from an offset. Less of the deferred work stays for as long as that pays."""
        kinds = {self._replay.demand.queues[name].channel.is_deferred for name in self._replay.queues}
        best = self._with_best_offset(Tuning(start))
        for share in DEFERRED_SHARES[1:] if len(kinds) > 1 else ():
            other = self._with_best_offset(
                replace(best, offset=best.offset + 0.5, deferred_share=share, is_enough=True)
            )
            if self._rank(other) >= self._rank(best):
                break
            best = other
        return self._without_collapse(best)
