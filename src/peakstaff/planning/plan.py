"""One target's plan, with all that the steps have found. Every report is made from it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.notice import Notice, essential, warning
from peakstaff.model.system import Target
from peakstaff.planning.backtest import ROSTER, Backtest
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.goal import Table
from peakstaff.planning.observed.check import Check, shrinkage_to_use
from peakstaff.planning.prospects.response import Prospect
from peakstaff.planning.recommend import RECOMMENDED, Recommendation
from peakstaff.planning.scorecard import Score
from peakstaff.planning.shifts.costs import ShiftCost, shift_cost
from peakstaff.planning.shifts.shift_plan import SHIFTS, ShiftPlan
from peakstaff.planning.totals import Employment, Totals, people_unrounded, totals
from peakstaff.staffing.load_profile import ceiling


@dataclass(frozen=True, eq=False)
class Plan:
    forecasts: Forecasts
    recommendation: Recommendation
    backtest: Backtest
    employment: Employment
    shifts: ShiftPlan | None = None
    has_time_limit: bool = False  # in the rules of its shifts
    in_teams: Prospect | None = None  # of one of several queues, whose scores are then also those of their groups

    @property
    def target(self) -> Target:
        return self.recommendation.goal.target

    @property
    def volume(self) -> float:
        return self.recommendation.goal.volume

    @property
    def table(self) -> Table:
        return self.recommendation.final[RECOMMENDED]

    @property
    def method(self) -> str:
        """The one that the planner is to work."""
        return SHIFTS if SHIFTS in self.scores else RECOMMENDED

    @property
    def check(self) -> Check | None:
        """Of the model against the waits that there really were."""
        return self.backtest.observed.check if self.backtest.observed else None

    @property
    def shrinkage(self) -> float:
        return shrinkage_to_use(self.employment.shrinkage, self.backtest.observed)

    def doubted(self, prospect: Prospect) -> Prospect:
        """Wider if the model failed its check."""
        return prospect.widened(self.check.doubt) if self.check else prospect

    @property
    def prospect(self) -> Prospect:
        if self.in_teams:
            return self.in_teams
        return self.doubted(self.shifts.prospects[SHIFTS] if self.shifts else self.recommendation.choices.own.prospect)

    @cached_property
    def scores(self) -> dict[str, Score]:
        """A planner's own roster comes first, and then the shifts."""
        scores = self.backtest.scores | ({SHIFTS: self.shifts.scores[SHIFTS]} if self.shifts else {})
        return {method: scores[method] for method in (ROSTER, SHIFTS, *scores) if method in scores}

    @property
    def ordinary_scores(self) -> dict[str, Score]:
        """Like its prospect, they leave out surges."""
        return {method: score.ordinary for method, score in self.scores.items()}

    def _notices_of_check(self) -> Iterator[Notice]:
        given, check = self.employment.shrinkage, self.check
        if check is None and self.forecasts.basis.is_real:
            yield essential("no presence" if self.backtest.observed else "no waits")
        if check and given is not None and given < check.unavailable - 0.005:
            yield warning("little shrinkage", given=given, measured=check.unavailable)

    @property
    def notices(self) -> list[Notice]:
        steps = (self.forecasts.findings, self.recommendation, self.backtest, self.shifts)
        unused = [essential("time limit unused")] if self.has_time_limit else []
        return [*(notice for step in steps if step for notice in step.notices), *unused, *self._notices_of_check()]

    def people_unrounded(self, table: Table, demand: ExpectedDemand | None = None) -> Floats:
        """In each row of a forecast, by default the final one."""
        return people_unrounded(table, (demand or self.forecasts.final).planned_lengths, self.shrinkage)

    def people(self, table: Table, demand: ExpectedDemand | None = None) -> Ints:
        return ceiling(self.people_unrounded(table, demand))

    def paid_hours(self, method: str) -> float:
        """On a mean trial day, overtime included."""
        score, tables = self.scores[method], (own.get(method) for own in self.recommendation.trials)
        if not np.isnan(score.paid_hours):
            return score.paid_hours + score.overtime_hours
        people = [
            self.people(table, demand) for table, demand in zip(tables, self.forecasts.trials, strict=True) if table
        ]
        return self.forecasts.mean_trial_hours(people) + score.overtime_hours

    @property
    def paid_hours_beside_roster(self) -> float:
        """Of the plan, on a mean day of those that the planner's own roster covers."""
        hours = self.scores[self.method].days.set_index("date")["staff_hours"]
        return self.paid_hours(self.method) * hours[self.scores[ROSTER].days["date"]].mean() / hours.mean()

    def totals(self, table: Table) -> Totals:
        """For the planned days."""
        hours = self.forecasts.planned_hours
        return totals(hours(table.servers), hours(self.people(table)), self.employment)

    @cached_property
    def shift_costs(self) -> dict[str, ShiftCost]:
        rosters = self.shifts.rosters if self.shifts else {}
        return {
            method: shift_cost(self.forecasts, roster, replace(self.employment, shrinkage=self.shrinkage))
            for method, roster in rosters.items()
        }
