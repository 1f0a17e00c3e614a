"""Shifts for each group, tuned together for each pool, and what they would have delivered on the trial days."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Floats, divide
from peakstaff.model.notice import Notice, warning
from peakstaff.model.schedule import Schedule
from peakstaff.planning.prospects.response import Prospect
from peakstaff.planning.recommend import Tables
from peakstaff.planning.replaying.segments import Segments
from peakstaff.planning.scorecard import Score
from peakstaff.planning.shifts.forecast_shifts import ForecastShifts, Pattern
from peakstaff.planning.shifts.shift_plan import COVERING, SHIFTS, ShiftPlan
from peakstaff.planning.shifts.tuning import Team, Tuning, tune
from peakstaff.planning.teams.backtest import Contents, scores_of
from peakstaff.planning.teams.groups import Pool
from peakstaff.planning.teams.queues import Occasion, Queues
from peakstaff.planning.teams.recommend import MOST_SEARCHES, Teams
from peakstaff.planning.teams.search import PoolSearch
from peakstaff.planning.teams.shared_replay import SharedReplay, Staffing
from peakstaff.shifts.obstacles import refuse_unworkable, shortage_notices
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.shifts.rules import Rules

Worked = dict[str, tuple[Team, ShiftRoster]]  # by group


@dataclass(frozen=True, eq=False)
class TeamShifts:
    by_group: dict[str, ShiftPlan]  # each with only its rosters and notices
    prospects: dict[str, Prospect]  # by queue
    scores: dict[str, Score]
    paid_hours: dict[str, float]  # by group, on all the trial days
    notices: Sequence[tuple[str, Notice]]  # each with its queue


def _judge(occasion: Occasion, replay: SharedReplay, tables: Tables) -> PoolSearch:
    """Of the shifts that stand in for these tables, and so have their ranges."""
    search = PoolSearch(occasion.together, replay, occasion.own)
    search.measure_ranges(tables)
    return search


class _Planner:
    """Keeps each pool's tuning and each group's start times until told to renew them."""

    def __init__(self, queues: Queues, rules: Rules, shrinkage: Mapping[str, float]) -> None:
        self._queues, self._rules, self._shrinkage = queues, rules, shrinkage
        self.tunings: dict[Pool, Tuning] = {}
        self._patterns: dict[str, Pattern] = {}

    def _teams(self, occasion: Occasion, pool: Pool, tables: Tables, *, renew: bool) -> dict[str, Team]:
        """A group's load is its share of the pool's."""
        load, teams = occasion.together.served_by(pool.queues).load, {}
        servers = np.sum([tables[group.name].unrounded for group in pool.groups], axis=0)
        for name, serves in ((group.name, group.serves) for group in pool.groups):
            demand = replace(occasion.together.served_by(serves), load=load * divide(tables[name].unrounded, servers))
            shifts = ForecastShifts(demand, self._rules)
            if renew:
                self._patterns[name] = shifts.pattern_for(tables[name], self._shrinkage[name], self._patterns.get(name))
            teams[name] = Team(shifts, tables[name], self._patterns[name], Segments(demand))
        return teams

    def _tuned(self, occasion: Occasion, pool: Pool, teams: Mapping[str, Team]) -> Tuning:
        replay = self._queues.simulated(occasion.together, pool)

        def by_group(staffing: list[Schedule]) -> Staffing:
            return dict(zip(teams, staffing, strict=True))

        def shortfalls_in(search: PoolSearch) -> Callable[[list[Schedule]], Floats]:
            return lambda staffing: search.shortfalls(by_group(staffing))

        tables = {name: team.table for name, team in teams.items()}
        return tune(
            list(teams.values()),
            list(replay.replays.values()),
            lambda staffing: list(replay.run(by_group(staffing)).values()),
            self._queues.volume,
            self.tunings.get(pool, Tuning()).offset,
            shortfalls_in(_judge(occasion, replay, tables)) if len(pool.queues) > 1 else None,
        )

    def rosters(self, occasion: Occasion, tables: Tables, *, renew: bool) -> Worked:
        worked: Worked = {}
        for pool in occasion.pools:
            is_due = renew or pool not in self.tunings
            teams = self._teams(occasion, pool, tables, renew=is_due)
            if is_due:
                self.tunings[pool] = self._tuned(occasion, pool, teams)
            worked |= {
                name: (team, team.roster(self.tunings[pool], self._queues.volume)) for name, team in teams.items()
            }
        return worked


def _prospects(queues: Queues, teams: Teams, worked: Worked) -> dict[str, Prospect]:
    final, prospects = queues.final, dict[str, Prospect]()
    for pool in final.pools:
        search = _judge(final, queues.simulated(final.together, pool), teams.own.tables)
        prospects |= search.prospects({group.name: Team.staffing(*worked[group.name]) for group in pool.groups})
    return prospects


def plan_team_shifts(
    queues: Queues, teams: Teams, contents: Contents, rules: Rules, shrinkage: Mapping[str, float]
) -> TeamShifts:
    """Every group has the same rules. `shrinkage` is by group."""
    planner, final = _Planner(queues, rules, shrinkage), queues.final
    for group in (group for pool in final.pools for group in pool.groups):
        ForecastShifts(final.together.served_by(group.serves), rules).check_rules()
    stride = math.ceil(len(queues.trials) / MOST_SEARCHES)
    trials = [
        planner.rosters(trial, tables, renew=number % stride == 0)
        for number, (trial, tables) in enumerate(zip(queues.trials, teams.trials, strict=True))
    ]
    worked = trials[0] if queues.trials[0] is final else planner.rosters(final, teams.own.tables, renew=True)
    for _, roster in worked.values():
        refuse_unworkable(roster)

    def staffing(number: int, group: str, _: Segments) -> Schedule:
        return Team.staffing(*trials[number][group])

    scores = scores_of(queues, contents, {SHIFTS: staffing}, {})
    paid = dict.fromkeys(shrinkage, 0.0)
    for name, (team, roster) in (each for trial in trials for each in trial.items()):
        paid[name] += team.shifts.paid_hours(roster)
    by_group = {
        name: ShiftPlan(
            {SHIFTS: roster, COVERING: team.shifts.cover(team.table, team.pattern)},
            {},
            {},
            list(shortage_notices(roster)),
        )
        for name, (team, roster) in worked.items()
    }
    return TeamShifts(
        by_group,
        _prospects(queues, teams, worked),
        {name: own[SHIFTS] for name, own in scores.items()},
        paid,
        [
            (name, warning("shifts out of reach", target=queues.targets[name]))
            for pool in final.pools
            for name in pool.queues
            if not planner.tunings[pool].reachable
        ],
    )
