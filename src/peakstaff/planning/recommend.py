"""Servers for each interval of each forecast: the recommended plan, and the methods that planners use today."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from peakstaff.calibration import error_scale
from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, detail, warning
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.formulas import hours_if_separate, other_methods, square_root
from peakstaff.planning.goal import StaffingGoal, Table
from peakstaff.planning.prospects.choices import Choices, Chooser, margin_for, prospect_of
from peakstaff.planning.prospects.curves import Curves, Tried
from peakstaff.planning.prospects.foresight import Foresight
from peakstaff.planning.prospects.outlook import outlook
from peakstaff.planning.prospects.rehearsals import FEWEST_DAYS, Rehearsals, of_own_forecast
from peakstaff.planning.prospects.response import Prospect, Response
from peakstaff.planning.replaying.days import RealDays, SimulatedDays
from peakstaff.planning.replaying.replay import Replay
from peakstaff.planning.simulated_margin import margins_by_row
from peakstaff.planning.steering.steered import STEERED, Steerer, Steering
from peakstaff.planning.steering.wandering import Learner, Wandering
from peakstaff.planning.totals import weekly
from peakstaff.simulation.streams import CALIBRATION, Streams

RECOMMENDED = "recommended"
REHEARSED_DAILY_CUSTOMERS, SIMULATED_CUSTOMERS = 2000, 400_000
Tables = dict[str, Table]  # of one forecast, by method


@dataclass(frozen=True, eq=False)
class Recommendation:
    goal: StaffingGoal
    final: Tables
    trials: Sequence[Tables]
    trial_prospects: Sequence[Prospect | None]  # as they stood when each was made; None if all its days are closed
    choices: Choices  # the final table with its prospect, and others beside it
    by_erlang: Prospect
    outlook: pd.DataFrame  # a row for each planned interval
    backlog: Floats | None  # if the target allows one: how many are waiting at the end of each row
    response: Response
    simulated: Curves  # of the final forecast's simulated days
    wandering: Wandering  # by which the final forecast is updated
    steering: Steering | None
    notices: Sequence[Notice]

    def foresight(self, demand: ExpectedDemand, seed: int) -> Foresight:
        """Of the final forecast, on the same simulated days as before."""
        replay = Replay(demand, simulated_days(self.goal, seed), self.goal.target)
        return Foresight(replay, self.simulated, self.response, self.goal.target)


def simulated_days(goal: StaffingGoal, seed: int) -> SimulatedDays:
    return SimulatedDays(goal.volume, Streams(seed, CALIBRATION), SIMULATED_CUSTOMERS)


def _check_patience(forecasts: Forecasts) -> None:
    if forecasts.final.patience is None:
        raise InputError("the target is abandonment, but nobody gives up: add, for example, `patience: M(10min)`")
    if any(trial.patience is None for trial in forecasts.trials):
        raise InputError("too few gave up before the held-out days to fit patience: set `patience`, or lower `holdout`")


def _trial(demand: ExpectedDemand, rehearsals: Rehearsals, goal: StaffingGoal) -> tuple[Tables, Prospect | None]:
    table, prospect = square_root(demand, goal), None
    if demand.planned.any():
        response = rehearsals.response(demand, table)
        table = table.with_margin(margin_for(demand, table, response, goal).level)
        prospect = prospect_of(table, demand, response, goal.target)
    return {RECOMMENDED: table} | other_methods(demand, goal), prospect


def _of_pooling(forecasts: Forecasts, table: Table, goal: StaffingGoal) -> Iterator[Notice]:
    if work := forecasts.findings.queue_work:
        demand = forecasts.final
        separate = demand.by_day_type(hours_if_separate(demand, goal, table.margin, work.values()))[
            forecasts.planned_days
        ]
        names = sorted(work, key=lambda name: -work[name].sum())
        hours = {"pooled": weekly(forecasts.planned_hours(table.servers)), "separate": weekly(separate)}
        yield warning("queues pooled", names=names, days=min(len(separate), 7), **hours)


def _notices(forecasts: Forecasts, response: Response, choices: Choices, goal: StaffingGoal) -> Iterator[Notice]:
    if forecasts.basis.is_real:
        is_young = response.days < 2 * FEWEST_DAYS
        yield warning("few rehearsals", days=response.days) if is_young else detail("rehearsals", days=response.days)
    elif goal.flex:
        yield warning("nothing to steer by")
    own, target = choices.own.prospect, goal.target
    uncapped = choices.uncapped.prospect if choices.uncapped else own
    if target.shortfall(uncapped.promised(goal.confidence)) > error_scale.tolerance(target):
        is_closing = forecasts.final.is_deferred and forecasts.final.counts_closed_hours
        yield warning("out of reach while closed" if is_closing else "out of reach", target=target)


def recommend(forecasts: Forecasts, content: History | Forecast, goal: StaffingGoal, seed: int) -> Recommendation:
    target, demand, simulated = goal.target, forecasts.final, simulated_days(goal, seed)
    if target.measure == "abandon":
        _check_patience(forecasts)
    replay, formula = Replay(demand, simulated, target), square_root(demand, goal)
    if isinstance(content, History):
        real = RealDays(content, goal.volume, simulated.streams, REHEARSED_DAILY_CUSTOMERS)
        rehearsals = Rehearsals(forecasts, real, simulated, goal)
        tried, response = Tried.of(replay, formula, target, goal.volume), rehearsals.response(demand, formula)
        planned = [_trial(each, rehearsals, goal) for each in forecasts.trials]
    else:  # a planner's own forecast is its own trial
        formula = formula.raised(margins_by_row(replay, target, formula.unlimited()))
        tried, planned = Tried.of(replay, formula, target, goal.volume), []
        response = of_own_forecast(tried, demand)

    trials = [tables for tables, _ in planned]
    foresight = Foresight(replay, tried.curves(), response, target)
    choices, learner, steering = Chooser(foresight, formula, goal).choices(), Learner(forecasts.rehearsals), None
    if goal.flex and isinstance(content, History):
        steerer = Steerer(forecasts, learner, real, simulated, goal)
        steered, steering = steerer.tried([own[RECOMMENDED] for own in trials], choices)
        trials = [own | {STEERED: table} for own, table in zip(trials, steered, strict=True)]
    final = {RECOMMENDED: choices.own.table} | other_methods(demand, goal)
    return Recommendation(
        goal=goal,
        final=final,
        trials=trials or [final],
        trial_prospects=[prospect for _, prospect in planned] or [choices.own.prospect],
        choices=choices,
        by_erlang=foresight.of_table(final["erlang"].unlimited().servers),
        outlook=outlook(demand, choices.own.table.servers, choices.own.prospect, goal.volume),
        backlog=replay.backlog(replay.served(replay.staffing(choices.own.table.servers)))
        if target.allows_backlog
        else None,
        response=response,
        simulated=tried.curves(),
        wandering=learner.on(demand),
        steering=steering,
        notices=[*_of_pooling(forecasts, choices.own.table, goal), *_notices(forecasts, response, choices, goal)],
    )
