"""The method `steered`: the plan, with people moved as `track` would have advised, given `flex` and `notice`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.goal import StaffingGoal, Table
from peakstaff.planning.prospects.choices import Choice, Choices, margin_for
from peakstaff.planning.prospects.rehearsals import Rehearsals
from peakstaff.planning.replaying.days import RealDays, SimulatedDays
from peakstaff.planning.steering.updater import Updater, followed
from peakstaff.planning.steering.wandering import Learner

STEERED = "steered"


@dataclass(frozen=True, eq=False)
class Steering:
    """What steering is worth."""

    by_confidence: list[Choice]  # for the planned days; each table is the one that people are moved from
    updated: Sequence[Floats]  # the arrivals that it foresaw in each row of each trial
    moves: Ints  # the servers added or taken away in each row that was tried


class Steerer:
    """A plan that is steered needs less margin, so it has rehearsals of its own, steered too."""

    def __init__(
        self, forecasts: Forecasts, learner: Learner, days: RealDays, simulated: SimulatedDays, goal: StaffingGoal
    ) -> None:
        self._forecasts, self._learner, self._goal = forecasts, learner, goal
        self._rehearsals = Rehearsals(forecasts, days, simulated, goal, self._ratios)

    def _ratios(self, demand: ExpectedDemand) -> Floats:
        """Each row's update, as it stood `notice` before the row began."""
        updater = Updater(demand, self._learner.on(demand))
        return updater.ratios(updater.starts - self._goal.notice)

    def _choices(self, demand: ExpectedDemand, plan: Table, goals: Sequence[StaffingGoal]) -> Iterator[Choice]:
        formula = plan.with_margin(0)
        response = self._rehearsals.response(demand, formula)
        for goal in goals:
            margin = margin_for(demand, formula, response, goal).level
            yield Choice(goal, formula.with_margin(margin), response.prospect(goal.target, margin))

    def _steered(self, demand: ExpectedDemand, plan: Table, ratios: Floats) -> Table:
        """Within `flex` of the plan's servers, to the nearest one."""
        if not demand.planned.any():
            return plan
        (base,), reach = self._choices(demand, plan, [self._goal]), np.floor(self._goal.flex * plan.servers + 0.5)
        wanted = followed(base.table, self._goal.volume * demand.load, ratios)
        return replace(base.table, needed=np.clip(wanted, plan.servers - reach, plan.servers + reach))

    def tried(self, plans: Sequence[Table], choices: Choices) -> tuple[list[Table], Steering]:
        """Each trial's plan as it would have been steered, and what that is worth for the planned days."""
        tables, updated, moves = [], [], []
        for demand, plan in zip(self._forecasts.trials, plans, strict=True):
            ratios = self._ratios(demand)
            tables.append(self._steered(demand, plan, ratios))
            updated.append(demand.arrivals * ratios)
            moves.append((tables[-1].servers - plan.servers)[demand.planned])
        goals = [each.goal for each in choices.by_confidence]
        offered = list(self._choices(self._forecasts.final, choices.own.table, goals))
        return tables, Steering(offered, updated, np.concatenate(moves))
