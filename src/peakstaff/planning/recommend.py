"""Servers for each interval of each forecast: the recommended plan, and the methods that planners use today."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from peakstaff.calibration import error_scale
from peakstaff.errors import InputError
from peakstaff.model.notice import Notice, detail, warning
from peakstaff.planning.days import Days, RealDays
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.formulas import other_methods, square_root
from peakstaff.planning.goal import StaffingGoal, Table
from peakstaff.planning.rehearsed_margin import DAILY_CUSTOMERS, Margins
from peakstaff.planning.replay import Replay
from peakstaff.planning.simulated_margin import simulated_margins

RECOMMENDED = "recommended"
FEWEST_DAYS = 20  # of results behind a margin, for it to go without a warning
Tables = dict[str, Table]  # of one forecast, by method


@dataclass(frozen=True, eq=False)
class Recommendation:
    goal: StaffingGoal
    final: Tables
    trials: Sequence[Tables]
    notices: Sequence[Notice] = ()
    expected: float = math.nan  # what the replays suggest that the final plan will achieve, before any cap or floor


def _from_rehearsals(forecasts: Forecasts, days: RealDays, goal: StaffingGoal) -> Recommendation:
    margins, target = Margins(goal, replace(days, daily_customers=DAILY_CUSTOMERS), forecasts.not_typical), goal.target
    for demand in forecasts.rehearsals:
        margins.rehearse(demand)
    final, *trials = (
        {RECOMMENDED: square_root(demand, goal).with_margin(margins.on(demand.made_on).level)}
        | other_methods(demand, goal)
        for demand in (forecasts.final, *forecasts.trials)
    )
    latest = margins.on(forecasts.final.made_on)
    is_settled = latest.days >= FEWEST_DAYS
    notices = [detail("margin", target=target, days=latest.days) if is_settled else warning("few", days=latest.days)]
    if abs(latest.aim - target.value) > error_scale.tolerance(target):
        notices.append(detail("payback", aim=replace(target, value=latest.aim)))
    if not latest.reachable:
        notices.append(warning("out of reach", target=target))
    return Recommendation(goal, final, trials, notices, latest.aim if is_settled and latest.reachable else math.nan)


def _from_simulation(demand: ExpectedDemand, days: Days, goal: StaffingGoal) -> Recommendation:
    target, formula = goal.target, square_root(demand, goal)
    margins, achieved = simulated_margins(Replay(demand, days, target), target, formula.unlimited())
    tables = {RECOMMENDED: formula.raised(margins)} | other_methods(demand, goal)
    is_off = abs(achieved - target.value) > error_scale.tolerance(target)
    notices = [warning("whole servers", target=target, expected=replace(target, value=achieved))] if is_off else []
    is_near = abs(error_scale.error(target, achieved)) < error_scale.LARGEST_ERROR
    return Recommendation(goal, tables, [tables], notices, achieved if is_near else math.nan)


def recommend(forecasts: Forecasts, days: Days, goal: StaffingGoal) -> Recommendation:
    if goal.target.measure == "abandon":
        if forecasts.final.patience is None:
            raise InputError("the target is abandonment, but nobody gives up: add, for example, `patience: M(10min)`")
        if any(trial.patience is None for trial in forecasts.trials):
            raise InputError(
                "too few gave up before the held-out days to fit patience: set `patience`, or lower `holdout`"
            )
        forecasts = replace(forecasts, rehearsals=[demand for demand in forecasts.rehearsals if demand.patience])
    if isinstance(days, RealDays):
        return _from_rehearsals(forecasts, days, goal)
    return _from_simulation(forecasts.final, days, goal)
