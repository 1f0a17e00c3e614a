"""The margin that a goal asks for, and what a planner could choose instead."""

import math
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.calibration.search import Effort
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.goal import StaffingGoal, Table
from peakstaff.planning.margin import Margin, find_margin, is_near
from peakstaff.planning.prospects.curves import MARGINS
from peakstaff.planning.prospects.foresight import Foresight
from peakstaff.planning.prospects.response import Prospect, Response

CONFIDENCES = (None, 0.7, 0.8, 0.9, 0.95)  # that are offered
NEARLY = 1.1  # times the fewest misses possible, which a plan settles for if its target is out of reach
EFFORT = Effort(trials=12, smallest_step=0.01, close_enough=0.02, resolution=0.004)


@dataclass(frozen=True, eq=False)
class Choice:
    goal: StaffingGoal
    table: Table
    prospect: Prospect  # against the plan's own target


@dataclass(frozen=True, eq=False)
class Choices:
    own: Choice
    by_confidence: list[Choice]  # in order of hours, with `own` among them
    by_target: list[Choice]
    one_fewer: Choice  # server, in every interval
    one_more: Choice
    uncapped: Choice | None  # where `max_servers` cuts the plan


def _reach(demand: ExpectedDemand, formula: Table, volume: float) -> tuple[float, float]:
    """Where nobody gives up, all the work has to be done, however long it may wait."""
    if demand.patience:
        return MARGINS[0], MARGINS[-1]
    lengths = demand.planned_lengths
    lowest = lengths @ (volume * demand.load - formula.needed) / (lengths @ formula.spread)
    return float(np.clip(lowest, MARGINS[0], MARGINS[-1])), MARGINS[-1]


def prospect_of(table: Table, demand: ExpectedDemand, response: Response, target: Target) -> Prospect:
    """The response is to rounding that evens out. Where all rows round alike, that counts as margin."""
    table, weights = table.unlimited(), demand.arrivals * demand.planned * demand.is_staffed + 1e-12
    rounding = np.average((table.servers - np.maximum(table.needed + 0.5, 1)) / table.spread, weights=weights)
    return response.prospect(target, table.margin + rounding)


def margin_for(demand: ExpectedDemand, formula: Table, response: Response, goal: StaffingGoal) -> Margin:
    def promised(margin: float) -> float:
        return prospect_of(formula.with_margin(margin), demand, response, goal.target).promised(goal.confidence)

    lowest, highest = reach = _reach(demand, formula, goal.volume)
    start = min(max(0.0, lowest), highest)
    found = find_margin(goal.target, promised, EFFORT, start=start, reach=reach, exact=True)
    if found.is_enough:
        return found
    nearly_best = replace(goal.target, value=promised(highest)).loosened(NEARLY)
    return Margin(
        find_margin(nearly_best, promised, EFFORT, start=start, reach=reach, exact=True).level, is_enough=False
    )


def nearby_targets(target: Target) -> list[Target]:
    """A looser one and a stricter one, in round numbers."""
    miss, step = target.allowed_miss, math.inf if target.measure in WAITS else 0.1
    looser, stricter = min(target.loosened(2).allowed_miss, miss + step), max(miss / 2, miss - step)
    return [target.allowing(looser), target.allowing(stricter)]


class Chooser:
    def __init__(self, foresight: Foresight, formula: Table, goal: StaffingGoal) -> None:
        self._foresight, self._formula, self._goal = foresight, formula, goal
        self._demand = foresight.replay.demand

    def _of_table(self, goal: StaffingGoal, table: Table) -> Choice:
        return Choice(goal, table, self._foresight.of_table(table.servers))

    def _for_goal(self, goal: StaffingGoal) -> Choice:
        """If the simulated days show the table off its goal, the margin follows them."""

        def promised(margin: float) -> float:
            table = self._formula.with_margin(margin).unlimited()
            return self._foresight.of_table(table.servers).promised(goal.confidence)

        found = margin_for(self._demand, self._formula, self._foresight.response, goal)
        margin = found.level
        if found.is_enough and not is_near(goal.target, promised(margin)):
            reach = _reach(self._demand, self._formula, goal.volume)
            margin = find_margin(goal.target, promised, EFFORT, start=margin, reach=reach, exact=True).level
        return self._of_table(goal, self._formula.with_margin(margin))

    def choices(self) -> Choices:
        goal = self._goal
        own = self._for_goal(goal)
        table, planned = own.table, self._demand.planned
        others = [self._for_goal(replace(goal, confidence=each)) for each in CONFIDENCES if each != goal.confidence]
        uncapped = replace(table, most=math.inf)
        return Choices(
            own=own,
            by_confidence=sorted([own, *others], key=lambda choice: choice.table.margin),
            by_target=[self._for_goal(replace(goal, target=other)) for other in nearby_targets(goal.target)],
            one_fewer=self._of_table(goal, table.with_extra(-1)),
            one_more=self._of_table(goal, table.with_extra(1)),
            uncapped=self._of_table(goal, uncapped) if (uncapped.servers > table.servers)[planned].any() else None,
        )
