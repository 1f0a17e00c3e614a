"""How far to lower a plan's margin so that its shifts, which overshoot the table, just meet the target.

Shifts and table are replayed on the same simulated days of the forecast, and the margin is lowered until the shifts do
as well as the table. What the days cannot show, such as a month that runs busy, strikes both alike.
"""

from dataclasses import dataclass, replace

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.calibration import error_scale
from peakstaff.calibration.search import Effort
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.measure import MEASURES
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, MINUTE
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.goal import StaffingGoal, Table
from peakstaff.planning.margin import SLOPE, find_margin
from peakstaff.planning.replaying.replay import Replay, achieved
from peakstaff.planning.shifts.forecast_shifts import ForecastShifts, Pattern
from peakstaff.shifts.roster import ShiftRoster

TIME_OF_DAY = 30 * MINUTE
TIMES_OF_DAY = DAY // TIME_OF_DAY
REACH = (-3.0, 2.0)  # of the offset, in standard deviations
USUAL_OFFSET = -0.3  # where the first search starts
COLLAPSE = 2  # times the misses that the target allows: the worst that a time of day may do
LIFT_ROUNDS, LARGEST_LIFT = 3, 0.8
EFFORT = Effort(trials=10, smallest_step=0.02, close_enough=0.05, resolution=0.02)


@dataclass(frozen=True)
class Tuning:
    offset: float = USUAL_OFFSET  # of the margin
    lowest: tuple[float, ...] = (REACH[0],) * TIMES_OF_DAY  # offsets; raised for times of day that would collapse
    reachable: bool = True

    def offsets(self, demand: ExpectedDemand, volume: float, table: Table) -> Floats:
        """Of each row. Where nobody gives up, fewer servers than the load would let the queue run away."""
        floor = -np.inf if demand.patience else np.minimum(volume * demand.load - table.needed, 0) / table.spread
        return np.maximum(np.maximum(self.offset, self.lowest)[_times_of_day(demand)], floor)

    def applied(self, demand: ExpectedDemand, volume: float, table: Table) -> Table:
        return table.raised(self.offsets(demand, volume, table))


def _times_of_day(demand: ExpectedDemand) -> Ints:
    return (demand.intervals.starts // TIME_OF_DAY).astype(np.int64)


def _excess_by_time(replay: Replay, roster: ShiftRoster, sums: Sums, target: Target) -> Floats:
    """How far each time of day is beyond collapse. Those that the rules left uncovered cannot be helped."""
    times = _times_of_day(replay.demand)[replay.row]
    above, below = (np.bincount(times, sums[name], TIMES_OF_DAY) for name in MEASURES[target.measure][:2])
    with np.errstate(invalid="ignore", divide="ignore"):
        excess = np.nan_to_num(error_scale.error(target.loosened(COLLAPSE), above / below))
    for shortage in roster.shortages():
        excess[np.arange(shortage.start // TIME_OF_DAY, shortage.end / TIME_OF_DAY).astype(np.int64) % TIMES_OF_DAY] = 0
    return excess


def tune(
    replay: Replay, shifts: ForecastShifts, goal: StaffingGoal, table: Table, pattern: Pattern, start: float
) -> Tuning:
    measure = goal.target.measure
    by_table = achieved(measure, [replay.run(replay.staffing(replace(table, fewest=1.0).servers))])
    # A table may do far better than its target only because it cannot have fewer than one server.
    aim = replace(goal.target, value=error_scale.achieved(goal.target, float(error_scale.error(goal.target, by_table))))
    tried: dict[Tuning, tuple[ShiftRoster, Sums]] = {}

    def attempt(tuning: Tuning) -> tuple[ShiftRoster, Sums]:
        if tuning not in tried:
            roster = shifts.cover(tuning.applied(replay.demand, goal.volume, table), pattern)
            tried[tuning] = roster, replay.run(shifts.staffing(replay, roster, pattern, table))
        return tried[tuning]

    def searched(tuning: Tuning) -> Tuning:
        def achieved_at(offset: float) -> float:
            return achieved(measure, [attempt(replace(tuning, offset=offset))[1]])

        found = find_margin(aim, achieved_at, EFFORT, start=tuning.offset, reach=REACH, exact=True)
        return replace(tuning, offset=found.level) if found.is_enough else Tuning(0.0, reachable=False)

    tuning = searched(Tuning(start))
    for _ in range(LIFT_ROUNDS):
        excess = _excess_by_time(replay, *attempt(tuning), aim)
        if not tuning.reachable or excess.max() <= 0:
            break
        lifted = np.full(TIMES_OF_DAY, REACH[0])
        np.maximum.at(lifted, _times_of_day(replay.demand), tuning.offsets(replay.demand, goal.volume, table))
        lifted += np.minimum(excess / SLOPE + 0.1, LARGEST_LIFT)
        tuning = searched(replace(tuning, lowest=tuple(np.where(excess > 0, lifted, tuning.lowest).tolist())))
    return tuning
