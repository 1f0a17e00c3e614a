"""One target's plan, with all that the steps have found. Every report is made from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Ints
from peakstaff.model.notice import Notice
from peakstaff.model.system import Target
from peakstaff.planning.backtest import ROSTER, Backtest
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.goal import Table
from peakstaff.planning.recommend import RECOMMENDED, Recommendation
from peakstaff.planning.scorecard import Score
from peakstaff.planning.shifts.costs import ShiftCost, shift_cost
from peakstaff.planning.shifts.shift_plan import SHIFTS, ShiftPlan
from peakstaff.planning.totals import Employment, Totals, people_needed, totals


@dataclass(frozen=True, eq=False)
class Plan:
    forecasts: Forecasts
    recommendation: Recommendation
    backtest: Backtest
    employment: Employment
    shifts: ShiftPlan | None = None

    @property
    def target(self) -> Target:
        return self.backtest.target

    @property
    def volume(self) -> float:
        return self.recommendation.goal.volume

    @property
    def table(self) -> Table:
        return self.recommendation.final[RECOMMENDED]

    @property
    def method(self) -> str:
        """The one that the planner is to work."""
        return SHIFTS if self.shifts else RECOMMENDED

    @cached_property
    def scores(self) -> dict[str, Score]:
        """A planner's own roster comes first, and then the shifts."""
        scores = self.backtest.scores | ({SHIFTS: self.shifts.scores[SHIFTS]} if self.shifts else {})
        return {method: scores[method] for method in (ROSTER, SHIFTS, *scores) if method in scores}

    @property
    def notices(self) -> list[Notice]:
        steps = (self.forecasts.findings, self.recommendation, self.backtest, self.shifts)
        return [notice for step in steps if step for notice in step.notices]

    def people(self, servers: Ints) -> Ints:
        return people_needed(servers, self.employment.shrinkage)

    def paid_hours(self, method: str) -> float:
        """On a mean trial day."""
        if not np.isnan(paid := self.scores[method].paid_hours):
            return paid
        return self.forecasts.mean_trial_hours([self.people(own[method].servers) for own in self.recommendation.trials])

    def totals(self, servers: Ints) -> Totals:
        """Of a table for the planned days."""
        hours = self.forecasts.planned_hours
        return totals(hours(servers), hours(self.people(servers)), self.employment)

    @cached_property
    def shift_costs(self) -> dict[str, ShiftCost]:
        rosters = self.shifts.rosters if self.shifts else {}
        return {method: shift_cost(self.forecasts, roster, self.employment) for method, roster in rosters.items()}
