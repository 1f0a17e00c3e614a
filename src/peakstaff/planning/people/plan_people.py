"""The step that turns servers into people, and replays those very people for every figure that is shown of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peakstaff.calibration import error_scale
from peakstaff.model.arrays import Floats
from peakstaff.model.notice import Notice, warning
from peakstaff.planning.backtest.methods import RECOMMENDED, STEERED
from peakstaff.planning.backtest.score import Score
from peakstaff.planning.backtest.scorecard import PoolScorecard
from peakstaff.planning.people.outlook import outlook
from peakstaff.planning.people.rounding import AllowanceBounds, PeopleTables, allowance_for_promise
from peakstaff.planning.people.totals import Totals
from peakstaff.planning.people.what_ifs import WhatIf
from peakstaff.planning.replay.pool_model import Contents, PoolModel
from peakstaff.planning.staffing.goal import Scenario
from peakstaff.planning.staffing.pool_staffing import PoolStaffing
from peakstaff.planning.staffing.staffed_plan import StaffedPlan
from peakstaff.planning.staffing.table import GroupTables
from peakstaff.planning.uncertainty.predictor import Predictor
from peakstaff.planning.uncertainty.simulated_forecast import SimulatedForecast

MOST_TUNINGS = 4  # of the allowance, among the trials; the others keep the latest before them


@dataclass(frozen=True, eq=False)
class PoolPeople:
    """The people of a pool's groups, and what they deliver to its queues."""

    people_unrounded: Mapping[str, Floats]  # by group, in each row of the pool's final forecast
    what_ifs: Sequence[WhatIf]  # the first is the recommended plan
    scores: Mapping[str, Mapping[str, Score]]  # by method and queue
    outlooks: Mapping[str, pd.DataFrame]
    backlogs: Mapping[str, Floats]  # of the queues whose target allows one
    notices: Sequence[tuple[str, Notice]]


@dataclass(frozen=True, eq=False)
class People:
    """An entry for each of the pools and separate teams of a `StaffedPlan`."""

    pools: Sequence[PoolPeople]
    separate_teams: Sequence[PoolPeople]


def _score_trials(
    model: PoolModel,
    staffed: PoolStaffing,
    contents: Contents,
    shrinkage: Mapping[str, float],
    allowance: AllowanceBounds,
) -> dict[str, dict[str, Score]]:
    """Replay the people of each trial. `allowance` is the final forecast's, which is the trial of a planner's own."""
    cards = {RECOMMENDED: PoolScorecard(RECOMMENDED, model)}
    if staffed.steered_responses:
        cards[STEERED] = PoolScorecard(STEERED, model)
    is_tuned = model.forecasts.basis.is_real and any(shrinkage[group.name] for group in model.pool.groups)
    for count, (number, replay) in enumerate(model.trial_replays(contents)):
        trial = staffed.trials[number]
        if is_tuned and count % math.ceil(len(staffed.trials) / MOST_TUNINGS) == 0:
            forecast = SimulatedForecast(model, replay.demand)
            predictor = Predictor(forecast.replay, forecast.curves, trial.responses)
            allowance = allowance_for_promise(predictor, trial.tables, shrinkage, model.goals)
        for method, card in cards.items():
            people = PeopleTables(
                replay, trial.steered_tables if method == STEERED else trial.tables, shrinkage, allowance
            )
            card.add(number, replay, people.staffing, people.paid_hours)
    steered = [trial.updated_arrivals for trial in staffed.trials if trial.updated_arrivals]
    updated = {name: [arrivals[name] for arrivals in steered] for name in model.pool.queues}
    return {method: card.scores(updated if method == STEERED else None) for method, card in cards.items()}


def _with_extra_servers(staffed: PoolStaffing) -> Iterator[tuple[Scenario, GroupTables]]:
    confidence = staffed.scenarios[0][0].confidence
    for group, table in staffed.tables.items():
        for extra in (-1, 1):
            yield (
                Scenario("extra servers", confidence, group, extra),
                {**staffed.tables, group: table.with_extra(extra)},
            )


def _out_of_reach(model: PoolModel, what_ifs: Sequence[WhatIf]) -> Iterator[tuple[str, Notice]]:
    """Warn of each queue that misses its goal for another reason than the plan's `max_servers`."""
    unlimited = next((what_if for what_if in what_ifs if what_if.scenario.kind == "no limit"), what_ifs[0])
    for name, promise in unlimited.promises.items():
        goal, demand = model.goals[name], model.forecasts.queues[name].final
        if goal.target.shortfall(promise.reached(goal.confidence)) <= error_scale.tolerance(goal.target):
            continue
        kind = "out of reach"
        if any(group.max_servers is not None for group in model.pool.serving(name)):
            kind = "out of reach within limits"
        elif demand.channel.is_deferred and demand.channel.counts_closed_hours and not demand.grid.is_staffed.all():
            kind = "out of reach while closed"
        yield name, warning(kind, target=goal.target)


def _people_of_pool(
    plan: StaffedPlan, staffed: PoolStaffing, contents: Contents, shrinkage: Mapping[str, float], *, has_what_ifs: bool
) -> PoolPeople:
    model = staffed.model(plan.forecasts)
    replay, total = model.simulation(model.forecasts.final), model.forecasts.total
    scenarios = [*staffed.scenarios, *_with_extra_servers(staffed)] if has_what_ifs else staffed.scenarios[:1]
    what_ifs, allowances = list[WhatIf](), list[AllowanceBounds]()
    for scenario, tables in scenarios:
        responses = staffed.steered_responses if scenario.kind == "steered" else staffed.responses
        predictor = Predictor(replay, staffed.curves, responses)
        if scenario.kind == "extra servers":
            allowances.append(allowances[0])
        else:
            goals = {name: scenario.applied_to(goal) for name, goal in model.goals.items()}
            allowances.append(allowance_for_promise(predictor, tables, shrinkage, goals))
        people = PeopleTables(replay, tables, shrinkage, allowances[-1])
        totals = Totals.of_days(
            total.planned_hours(np.sum([table.servers for table in tables.values()], axis=0)),
            total.planned_hours(np.sum(list(people.people.values()), axis=0)),
        )
        what_ifs.append(WhatIf(scenario, totals, predictor.promises(people.staffing)))

    people, outlooks = PeopleTables(replay, staffed.tables, shrinkage, allowances[0]), {}
    for name, promise in what_ifs[0].promises.items():
        (table,) = plan.dedicated(name).tables.values()
        outlooks[name] = outlook(plan.forecasts.queues[name].final, table.servers, promise, model.goal.volume)
    with_backlog = [name for name, goal in model.goals.items() if goal.target.allows_backlog]
    served = replay.serve(people.staffing).passes if with_backlog else {}
    return PoolPeople(
        people.unrounded,
        what_ifs,
        _score_trials(model, staffed, contents, shrinkage, allowances[0]),
        outlooks,
        {name: replay.queues[name].backlog(served[name]) for name in with_backlog},
        list(_out_of_reach(model, what_ifs)),
    )


def plan_people(plan: StaffedPlan, contents: Contents, shrinkage: Mapping[str, float]) -> People:
    """The people of every group, given each group's shrinkage, and those of the separate teams to compare with."""
    if_separate = plan.shrinkage_if_separate(shrinkage)
    return People(
        [_people_of_pool(plan, pool, contents, shrinkage, has_what_ifs=True) for pool in plan.pools],
        [_people_of_pool(plan, team, contents, if_separate, has_what_ifs=False) for team in plan.separate_teams],
    )
