"""The plan of several queues, with all that the steps have found. Every report of one is made from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.notice import Notice, essential, warning
from peakstaff.planning.backtest import ROSTER
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.goal import Table
from peakstaff.planning.plan import Plan
from peakstaff.planning.prospects.response import Prospect
from peakstaff.planning.recommend import RECOMMENDED, Tables
from peakstaff.planning.scorecard import Score
from peakstaff.planning.shifts.costs import ShiftCost, shift_cost
from peakstaff.planning.shifts.shift_plan import SHIFTS
from peakstaff.planning.teams.backtest import TeamBacktest
from peakstaff.planning.teams.checks import Checks
from peakstaff.planning.teams.groups import pools_of
from peakstaff.planning.teams.recommend import Teams
from peakstaff.planning.teams.shifts import TeamShifts
from peakstaff.planning.teams.together import Together
from peakstaff.planning.totals import Employment, Totals, people_unrounded, totals
from peakstaff.staffing.load_profile import ceiling

SEPARATE = "separate"


@dataclass(frozen=True, eq=False)
class TeamPlan:
    alone: Mapping[str, Plan]  # each queue with a team of its own
    teams: Teams
    backtest: TeamBacktest
    checks: Checks
    employment: Employment
    shifts: TeamShifts | None = None
    has_time_limit: bool = False  # in the rules of its shifts

    @property
    def total(self) -> Forecasts:
        return self.teams.total

    @property
    def volume(self) -> float:
        return next(iter(self.alone.values())).volume

    @cached_property
    def together(self) -> Together:
        return Together.of({name: plan.forecasts.final for name, plan in self.alone.items()})

    @property
    def is_shared(self) -> bool:
        return any(len(group.serves) > 1 for group in self.teams.groups)

    @cached_property
    def shrinkage(self) -> dict[str, float]:
        return {group.name: self.checks.shrinkage(self.employment.shrinkage, group) for group in self.teams.groups}

    def people_unrounded(self, group: str, table: Table, demand: ExpectedDemand | None = None) -> Floats:
        return people_unrounded(table, (demand or self.total.final).planned_lengths, self.shrinkage[group])

    def people(self, tables: Tables, demand: ExpectedDemand | None = None) -> dict[str, Ints]:
        """By group, in each row of a total forecast; by default the final one."""
        return {group: ceiling(self.people_unrounded(group, table, demand)) for group, table in tables.items()}

    def totals(self, tables: Tables) -> Totals:
        """Of these groups, for the planned days."""
        servers, people = (
            np.sum(list(each), axis=0)
            for each in ((table.servers for table in tables.values()), self.people(tables).values())
        )
        return totals(self.total.planned_hours(servers), self.total.planned_hours(people), self.employment)

    @cached_property
    def shift_costs(self) -> dict[str, ShiftCost]:
        return {
            group: shift_cost(self.total, own.roster, replace(self.employment, shrinkage=self.shrinkage[group]))
            for group, own in (self.shifts.by_group if self.shifts else {}).items()
        }

    def _paid(self, scores: Mapping[str, Score], paid_hours: Mapping[str, float]) -> dict[str, Score]:
        """From each group's on all the days. A pool's are shared out among its queues like the hours of serving."""
        paid: dict[str, Score] = {}
        for pool in pools_of(scores, self.teams.groups):
            rostered = {name: scores[name].row["staff_hours"] - scores[name].overtime_hours for name in pool.queues}
            in_all = sum(hours * len(scores[name].days) for name, hours in rostered.items())
            ratio = sum(paid_hours.get(group.name, 0) for group in pool.groups) / (in_all or 1)
            paid |= {name: replace(scores[name], paid_hours=ratio * hours) for name, hours in rostered.items()}
        return paid

    def _paid_on_trial_days(self) -> dict[str, Floats]:
        """The hours of each group's table, on each day."""
        people = [self.people(*each) for each in zip(self.teams.trials, self.total.trials, strict=True)]
        return {
            group.name: self.total.by_trial_day(
                [each.hours(own[group.name]) for each, own in zip(self.total.trials, people, strict=True)]
            )
            for group in self.teams.groups
        }

    @cached_property
    def _scores(self) -> dict[str, dict[str, Score]]:
        """By method and queue."""
        paid = {RECOMMENDED: {group: float(hours.sum()) for group, hours in self._paid_on_trial_days().items()}}
        paid |= {ROSTER: self.backtest.roster_hours} if self.backtest.roster_hours else {}
        scores = {
            method: self._paid({name: own[method] for name, own in self.backtest.scores.items()}, hours)
            for method, hours in paid.items()
        }
        return scores | ({SHIFTS: self._paid(self.shifts.scores, self.shifts.paid_hours)} if self.shifts else {})

    @cached_property
    def separate(self) -> dict[str, Plan]:
        """As `alone`, with the shrinkage of the groups that serve each queue."""
        plans = {}
        for name, plan in self.alone.items():
            shrinkage = np.mean([self.shrinkage[group.name] for group in self.teams.groups if name in group.serves])
            plans[name] = replace(plan, employment=replace(self.employment, shrinkage=float(shrinkage)))
        return plans

    def doubted(self, queue: str, prospect: Prospect) -> Prospect:
        check = self.checks.of_queue(queue)
        return prospect.widened(check.doubt) if check else prospect

    def _in_teams(self, name: str) -> Plan:
        plan, scores = self.separate[name], {method: own[name] for method, own in self._scores.items()}
        alone = plan.scores[RECOMMENDED]
        if self.is_shared:
            scores[SEPARATE] = replace(
                alone.called(SEPARATE), paid_hours=plan.paid_hours(RECOMMENDED) - alone.overtime_hours
            )
        else:
            scores[RECOMMENDED].row["hours_at_target"] = alone.row["hours_at_target"]
        scores |= {method: score for method, score in plan.scores.items() if method != RECOMMENDED}
        prospect = (self.shifts.prospects if self.shifts else self.teams.own.prospects)[name]
        return replace(
            plan,
            backtest=replace(plan.backtest, scores=scores, observed=self.checks.by_queue.get(name)),
            recommendation=replace(plan.recommendation, backlog=self.teams.backlogs.get(name)),
            in_teams=self.doubted(name, prospect),
        )

    @cached_property
    def queues(self) -> dict[str, Plan]:
        """Each with the prospect and the scores that the groups give it."""
        return {name: self._in_teams(name) for name in self.alone}

    def _notices_of_checks(self) -> Iterator[tuple[str, Notice]]:
        given = self.employment.shrinkage
        for name, plan in self.alone.items():
            check, log_names_agents = self.checks.of_queue(name), self.checks.names_agents
            if check is None and plan.forecasts.basis.is_real:
                lacking = "others' agents" if log_names_agents else "no presence"
                yield name, essential(lacking if name in self.checks.by_queue else "no waits")
            if check and given is not None and given < check.unavailable - 0.005:
                yield name, warning("little shrinkage", given=given, measured=check.unavailable)

    @property
    def left_out(self) -> dict[str, int]:
        """The rows of each of the file's queues that the plan does not name."""
        first, *others = (plan.forecasts.findings.other_queues for plan in self.alone.values())
        return {name: rows for name, rows in first.items() if all(name in each for each in others)}

    @property
    def notices(self) -> list[tuple[str, Notice]]:
        """Each with the queue or group that it is about, if any."""
        notices = [("", essential("time limit unused"))] if self.has_time_limit else []
        if rows := sum(self.left_out.values()):
            names = [name or "(empty)" for name in sorted(self.left_out, key=lambda name: -self.left_out[name])]
            notices.append(("", warning("queues left out", rows=rows, names=names)))
        for name, plan in self.alone.items():
            notices += [
                (name, each)
                for step in (plan.forecasts.findings, plan.recommendation, plan.backtest)
                for each in step.notices
            ]
        for group, own in (self.shifts.by_group if self.shifts else {}).items():
            notices += [(group, each) for each in own.notices]
        notices += [each for step in (self.teams, self.backtest, self.shifts) if step for each in step.notices]
        return [*notices, *self._notices_of_checks()]
