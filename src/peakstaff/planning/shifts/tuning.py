"""How far to lower a plan's margin so that its shifts, which overshoot the table, just meet the target.

Shifts and table are replayed on the same simulated days of the forecast, and the margin is lowered until the shifts do
as well as the table. What the days cannot show, such as a month that runs busy, strikes both alike.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.calibration import error_scale
from peakstaff.calibration.search import Effort
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.measure import MEASURES
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, MINUTE
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.goal import Table
from peakstaff.planning.margin import SLOPE, find_margin
from peakstaff.planning.replaying.replay import Replay, achieved
from peakstaff.planning.replaying.segments import Segments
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


@dataclass(frozen=True, eq=False)
class Team:
    """The shifts of one group, and the table that they stand in for."""

    shifts: ForecastShifts
    table: Table
    pattern: Pattern
    segments: Segments

    def roster(self, tuning: Tuning, volume: float) -> ShiftRoster:
        return self.shifts.cover(tuning.applied(self.shifts.demand, volume, self.table), self.pattern)

    def staffing(self, roster: ShiftRoster) -> Schedule:
        return self.shifts.staffing(self.segments, roster, self.pattern, self.table)


def _excess_by_time(replay: Replay, rosters: Sequence[ShiftRoster], sums: Sums, target: Target) -> Floats:
    """How far each time of day is beyond collapse. Those that the rules left uncovered cannot be helped."""
    times = _times_of_day(replay.demand)[replay.row]
    above, below = (np.bincount(times, sums[name], TIMES_OF_DAY) for name in MEASURES[target.measure][:2])
    with np.errstate(invalid="ignore", divide="ignore"):
        excess = np.nan_to_num(error_scale.error(target.loosened(COLLAPSE), above / below))
    for shortage in (each for roster in rosters for each in roster.shortages()):
        excess[np.arange(shortage.start // TIME_OF_DAY, shortage.end / TIME_OF_DAY).astype(np.int64) % TIMES_OF_DAY] = 0
    return excess * (not replay.demand.is_deferred)  # whose results go by when it came, and not by who was there


def _aim(target: Target, sums: Sums) -> Target:
    error = error_scale.error(target, achieved(target.measure, [sums]))
    return replace(target, value=error_scale.achieved(target, float(error)))


def tune(
    teams: Sequence[Team],
    replays: Sequence[Replay],
    run: Callable[[list[Schedule]], Sequence[Sums]],
    volume: float,
    start: float,
    shortfalls: Callable[[list[Schedule]], Floats] | None = None,
) -> Tuning:
    """`run` takes the staffing of each team, and gives the results of each queue in `replays`.

    Queues that share may get more from the tables than they need. So they go by `shortfalls`, which says how far a
    staffing is from each one's promise, as an error.
    """
    # A table may do far better than its target only because it cannot have fewer than one server.
    tables = [
        each.segments.staffing(replace(each.table, fewest=np.minimum(each.table.fewest, 1)).servers) for each in teams
    ]
    aims = [_aim(replay.target, sums) for replay, sums in zip(replays, run(tables), strict=True)]
    allowed: Floats | float = 0.0
    if shortfalls:
        allowed = np.maximum(shortfalls(tables), 0)
        aims = [
            max(aim, each.target, key=lambda goal: goal.allowed_miss) for aim, each in zip(aims, replays, strict=True)
        ]

    @cache
    def attempt(tuning: Tuning) -> tuple[list[ShiftRoster], list[Schedule]]:
        rosters = [team.roster(tuning, volume) for team in teams]
        return rosters, list(map(Team.staffing, teams, rosters))

    @cache
    def results(tuning: Tuning) -> Sequence[Sums]:
        return run(attempt(tuning)[1])

    def searched(tuning: Tuning) -> Tuning:
        def achieved_at(offset: float) -> float:
            """By the queue that does worst, as a result against the first one's aim."""
            tried = replace(tuning, offset=offset)
            if shortfalls:
                _, staffing = attempt(tried)
                return error_scale.achieved(aims[0], float(np.max(shortfalls(staffing) - allowed)))
            return achieved(aims[0].measure, results(tried))

        found = find_margin(aims[0], achieved_at, EFFORT, start=tuning.offset, reach=REACH, exact=True)
        return replace(tuning, offset=found.level) if found.is_enough else Tuning(0.0, reachable=False)

    tuning = searched(Tuning(start))
    for _ in range(LIFT_ROUNDS):
        rosters, runs = attempt(tuning)[0], results(tuning)
        excess = np.max(
            [_excess_by_time(each, rosters, sums, aim) for each, sums, aim in zip(replays, runs, aims, strict=True)],
            axis=0,
        )
        if not tuning.reachable or excess.max() <= 0:
            break
        lifted = np.full(TIMES_OF_DAY, REACH[0])
        for team in teams:
            np.maximum.at(
                lifted, _times_of_day(team.shifts.demand), tuning.offsets(team.shifts.demand, volume, team.table)
            )
        lifted += np.minimum(excess / SLOPE + 0.1, LARGEST_LIFT)
        tuning = searched(replace(tuning, lowest=tuple(np.where(excess > 0, lifted, tuning.lowest).tolist())))
    return tuning
