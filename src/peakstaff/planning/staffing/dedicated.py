"""The margin of a queue that has a team of its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from peakstaff.calibration.search import Effort
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.margin import NEARLY_BEST, find_margin, is_near
from peakstaff.planning.staffing.table import StaffingTable
from peakstaff.planning.uncertainty.promise import Promise
from peakstaff.planning.uncertainty.response import MARGINS, MarginResponse

EFFORT = Effort(trials=12, smallest_step=0.01, close_enough=0.02, resolution=0.004)


def _reach(demand: Demand, formula: StaffingTable, volume: float) -> tuple[float, float]:
    """The lowest and highest margin. Where nobody gives up, all the work has to be done, however long it may wait."""
    if demand.patience:
        return MARGINS[0], MARGINS[-1]
    lengths = demand.grid.planned_lengths
    lowest = lengths @ (volume * demand.offered_load - formula.needed) / (lengths @ formula.spread)
    return float(np.clip(lowest, MARGINS[0], MARGINS[-1])), MARGINS[-1]


def _margin_after_rounding(table: StaffingTable, demand: Demand) -> float:
    """The margin that whole servers really have. A response is to rounding that evens out, which this may not."""
    weights = demand.arrivals * demand.grid.is_planned * demand.grid.is_staffed + 1e-12
    rounding = (table.unlimited().servers - np.maximum(table.needed + 0.5, 1)) / table.spread
    return table.margin + float(np.average(rounding, weights=weights))


def dedicated_table(
    demand: Demand,
    formula: StaffingTable,
    response: MarginResponse,
    goal: StaffingGoal,
    simulate: Callable[[StaffingTable], Promise] | None = None,
) -> StaffingTable:
    """The formula with the margin at which the response meets the goal, or comes near the best that it can.

    `simulate` gives the promise of any table from simulated days. If that shows the table off its goal, it prevails.
    """

    def by_response(margin: float) -> float:
        rounded = _margin_after_rounding(formula.with_margin(margin), demand)
        return response.promise(goal.target, rounded).reached(goal.confidence)

    def by_simulation(margin: float) -> float:
        assert simulate
        return simulate(formula.with_margin(margin).unlimited()).reached(goal.confidence)

    lowest, highest = reach = _reach(demand, formula, goal.volume)
    start = min(max(0.0, lowest), highest)
    margin = find_margin(goal.target, by_response, EFFORT, start=start, reach=reach, exact=True)
    if not margin.is_enough:
        nearly_best = replace(goal.target, value=by_response(highest)).loosened(NEARLY_BEST)
        margin = find_margin(nearly_best, by_response, EFFORT, start=start, reach=reach, exact=True)
    elif simulate and not is_near(goal.target, by_simulation(margin.level)):
        margin = find_margin(goal.target, by_simulation, EFFORT, start=margin.level, reach=reach, exact=True)
    return formula.with_margin(margin.level)
