"""The step that staffs one pool, in every trial and then in the final forecast."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, detail, warning
from peakstaff.planning.demand.combined_forecasts import CombinedForecasts
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.people.totals import weekly
from peakstaff.planning.pools import Pool
from peakstaff.planning.replay.pool_model import Contents, PoolModel
from peakstaff.planning.replay.pool_replay import PoolReplay
from peakstaff.planning.staffing.dedicated import dedicated_table
from peakstaff.planning.staffing.formulas import hours_if_separate
from peakstaff.planning.staffing.goal import StaffingGoal, scenarios_to_size
from peakstaff.planning.staffing.group_search import Allocation, GroupSearch
from peakstaff.planning.staffing.pool_staffing import PoolStaffing, TrialStaffing
from peakstaff.planning.staffing.sharing import most_servers
from peakstaff.planning.staffing.table import GroupTables, StaffingTable
from peakstaff.planning.tracking.error_model import ErrorModelFitter
from peakstaff.planning.tracking.steering import Steering
from peakstaff.planning.uncertainty.predictor import Predictor
from peakstaff.planning.uncertainty.promise import Promise
from peakstaff.planning.uncertainty.rehearsals import FEWEST_DAYS, Rehearsals, responses_to_own_forecast
from peakstaff.planning.uncertainty.response import MarginResponse
from peakstaff.planning.uncertainty.simulated_forecast import SimulatedForecast
from peakstaff.planning.uncertainty.sweep import MarginSweep, sweep_margins

MOST_SEARCHES = 4  # for the cheapest mix, among the trials; the others only level the margins of the latest search

Responses = Mapping[str, MarginResponse]


class PoolSizer:
    """Finds the tables of one forecast after another. Groups that share start from what the last search found."""

    def __init__(self, model: PoolModel) -> None:
        self._model, self._allocation = model, Allocation()

    def _dedicated(
        self, forecast: SimulatedForecast, responses: Responses, goal: StaffingGoal, *, is_checked: bool
    ) -> GroupTables:
        (queue,), (group,) = self._model.pool.queues, self._model.pool.groups
        formula = forecast.dedicated_formulas[queue]
        formula = replace(formula, fewest=np.maximum(formula.fewest, group.min_servers), most=most_servers(group))

        def simulate(table: StaffingTable) -> Promise:
            return Predictor(forecast.replay, forecast.curves, responses).promises_of_tables({group.name: table})[queue]

        demand = forecast.demand.queues[queue]
        return {group.name: dedicated_table(demand, formula, responses[queue], goal, simulate if is_checked else None)}

    def tables(
        self,
        forecast: SimulatedForecast,
        responses: Responses,
        goals: Mapping[str, StaffingGoal],
        *,
        is_final: bool = False,
        searches_mix: bool = False,
    ) -> GroupTables:
        """The tables that meet these goals. A dedicated team's are checked by simulation only in the final forecast."""
        pool, demand = self._model.pool, forecast.demand
        if pool.is_dedicated:
            return self._dedicated(forecast, responses, goals[pool.queues[0]], is_checked=is_final)
        predictor = Predictor(forecast.replay, forecast.curves, responses)
        formulas = forecast.dedicated_formulas
        search = GroupSearch(pool.only(demand.open_queues), demand, formulas, goals, predictor.promises_of_tables)
        if searches_mix:
            self._allocation = search.cheapest(self._allocation)
            return search.tables(self._allocation)
        return search.tables(search.levelled(self._allocation))


def _check_patience(model: PoolModel) -> None:
    for name, forecasts in model.forecasts.queues.items():
        if model.goals[name].target.measure != "abandon":
            continue
        where = f"the queue {name!r}: " if name else ""
        if forecasts.final.patience is None:
            advice = "add, for example, `patience: M(10min)`"
            raise InputError(f"{where}the target is abandonment, but nobody gives up: {advice}")
        if any(trial.patience is None for trial in forecasts.trials):
            advice = "set `patience`, or lower `holdout`"
            raise InputError(f"{where}too few gave up before the held-out days to fit patience: {advice}")


def _staff_trials(
    model: PoolModel, sizer: PoolSizer, rehearsals: Rehearsals, steering: Steering | None
) -> Iterator[TrialStaffing]:
    trials = model.forecasts.trials
    for number, demand in enumerate(trials):
        if not demand.open_queues:
            yield TrialStaffing({}, {}, {}, {name: queue.arrivals for name, queue in demand.queues.items()})
            continue
        forecast, is_due = SimulatedForecast(model, demand), number % math.ceil(len(trials) / MOST_SEARCHES) == 0
        responses = rehearsals.responses(forecast)
        tables = sizer.tables(forecast, responses, model.goals, searches_mix=is_due)
        if steering is None:
            yield TrialStaffing(tables, responses, {}, {})
            continue
        before_moves = sizer.tables(forecast, steering.rehearsals.responses(forecast), model.goals)
        yield TrialStaffing(tables, responses, *steering.steer(demand, tables, before_moves))


def _notices(model: PoolModel, tables: GroupTables, responses: Responses) -> Iterator[tuple[str, Notice]]:
    for name, response in responses.items():
        forecasts, goal = model.forecasts.queues[name], model.goals[name]
        if work := forecasts.findings.queue_work:  # the file has queues, which the plan does not name
            (table,), demand = tables.values(), forecasts.final
            by_day = demand.grid.by_day_type(hours_if_separate(demand, goal, table.margin, work.values()))
            separate, pooled = by_day[forecasts.planned_days], forecasts.planned_hours(table.servers)
            names = sorted(work, key=lambda queue: -work[queue].sum())
            hours = {"pooled": weekly(pooled), "separate": weekly(separate)}
            yield name, warning("queues pooled", names=names, days=min(len(separate), 7), **hours)
        if not forecasts.basis.is_real:
            yield from [(name, warning("nothing to steer by"))] if goal.flex else []
        elif response.real_days < 2 * FEWEST_DAYS:
            yield name, warning("few rehearsals", days=response.real_days)
        else:
            yield name, detail("rehearsals", days=response.real_days)


def staff_pool(
    pool: Pool,
    contents: Contents,
    forecasts: Mapping[str, Forecasts],
    goals: Mapping[str, StaffingGoal],
    seeds: Mapping[str, int],
) -> PoolStaffing:
    """Staff a pool. Each mapping has an entry for each of its queues. The plan's `max_servers` applies later."""
    model = PoolModel(pool, CombinedForecasts(forecasts), goals, seeds)
    _check_patience(model)
    sizer, final = PoolSizer(model), SimulatedForecast(model, model.forecasts.final)
    fitters = {name: ErrorModelFitter(forecasts[name].rehearsals) for name in pool.queues}
    histories = {name: content for name, content in contents.items() if isinstance(content, History)}

    def sweep(replay: PoolReplay) -> Mapping[str, MarginSweep]:
        return sweep_margins(replay, SimulatedForecast(model, replay.demand).references, model.goal.volume)

    if histories:
        rehearsals = Rehearsals(model, histories, sweep)
        steering = Steering(model, histories, fitters) if model.goal.flex else None
        trials = list(_staff_trials(model, sizer, rehearsals, steering))
        responses = rehearsals.responses(final)
        steered_responses = steering.rehearsals.responses(final) if steering else {}
    else:
        trials, responses, steered_responses = [], responses_to_own_forecast(final), {}

    scenarios = []
    for number, scenario in enumerate(scenarios_to_size(model.goal.confidence, is_steered=bool(steered_responses))):
        tables = sizer.tables(
            final,
            steered_responses if scenario.kind == "steered" else responses,
            {name: scenario.applied_to(goal) for name, goal in goals.items()},
            is_final=True,
            searches_mix=number == 0,
        )
        scenarios.append((scenario, tables))
    recommended = scenarios[0][1]
    return PoolStaffing(
        pool=pool,
        goals=goals,
        seeds=seeds,
        scenarios=scenarios,
        responses=responses,
        steered_responses=steered_responses,
        curves=final.curves,
        error_models={name: fitter.fit(forecasts[name].final) for name, fitter in fitters.items()},
        trials=trials or [TrialStaffing(recommended, responses, {}, {})],  # a planner's own forecast is its only trial
        notices=list(_notices(model, recommended, responses)),
    )
