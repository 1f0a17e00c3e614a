"""The backtest of the methods that planners use today, for a queue with a team of its own."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.calibration.search import Effort
from peakstaff.model.arrays import Floats
from peakstaff.model.system import Target
from peakstaff.planning.backtest.methods import AVERAGE, ERLANG, RECOMMENDED
from peakstaff.planning.backtest.score import Score
from peakstaff.planning.backtest.scorecard import PoolScorecard
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.observed.check import Observed
from peakstaff.planning.replay.limits import MOST_CUSTOMERS
from peakstaff.planning.replay.pool_model import Contents, PoolModel
from peakstaff.planning.replay.pool_replay import PoolReplay
from peakstaff.planning.replay.queue_replay import achieved
from peakstaff.planning.staffing.formulas import other_methods
from peakstaff.planning.staffing.margin import find_margin
from peakstaff.planning.staffing.pool_staffing import PoolStaffing
from peakstaff.planning.staffing.table import GroupTables, StaffingTable
from peakstaff.planning.uncertainty.predictor import Predictor
from peakstaff.planning.uncertainty.promise import Promise

EFFORT = Effort(trials=12, smallest_step=0.02, close_enough=0.02, resolution=0.01)

MethodTables = Mapping[str, StaffingTable]  # by method


@dataclass(frozen=True, eq=False)
class OtherMethods:
    """The other methods for one queue with a team of its own."""

    final: MethodTables  # with the recommended method's among them
    trials: Sequence[MethodTables]  # empty for a trial that is closed throughout
    scores: Mapping[str, Score]  # their `rostered_hours` depend on the shrinkage, and are not set
    erlang_promise: Promise
    hours_at_target: float  # of servers a day, with which the recommended method would just have met the target,
    hours_at_observed: float  # and would just have given what the centre really had; NaN if either is unknown


def _tables(model: PoolModel, demand: CombinedDemand, recommended: GroupTables) -> MethodTables:
    """Every method's table for one forecast, all within the limits of the recommended one."""
    if not recommended:
        return {}
    (queue,), (table,) = demand.queues.values(), recommended.values()
    others = other_methods(queue, model.goal).items()
    return {RECOMMENDED: table} | {name: replace(other, fewest=table.fewest, most=table.most) for name, other in others}


class Hindsight:
    """Finds the hours with which a method would just have met a target, so that costs compare at equal service."""

    def __init__(self, forecasts: Forecasts, trials: Sequence[MethodTables]) -> None:
        self._forecasts, self._trials = forecasts, trials
        self.replays: dict[int, PoolReplay] = {}  # by the number of the trial: all, or as many as fit in memory

    def _servers(self, number: int, method: str, margin: float) -> np.ndarray:
        tables, rows = self._trials[number], len(self._forecasts.trials[number].grid)
        return tables[method].with_margin(margin).servers if tables else np.zeros(rows, np.int64)

    def hours_for(self, method: str, target: Target) -> float:
        """The hours a day, overtime included, at the one margin for all trials that meets the target. NaN if none."""

        def achieved_at(margin: float) -> float:
            runs = (
                replay.totals(replay.staffing(dict.fromkeys(replay.groups, self._servers(number, method, margin))))
                for number, replay in self.replays.items()
            )
            return achieved(target.measure, (sums for run in runs for sums in run.values()))

        start = float(np.mean([self._trials[number][RECOMMENDED].margin for number in self.replays]))
        margin = find_margin(target, achieved_at, EFFORT, start=start)
        if not margin.is_enough:
            return math.nan
        servers = [self._servers(number, method, margin.level) for number in range(len(self._trials))]
        overtime = [
            queue.overtime(queue.schedule(servers[number]))
            for number, replay in self.replays.items()
            for queue in replay.queues.values()
        ]
        return self._forecasts.mean_trial_hours(servers) + float(np.concatenate(overtime).mean())


def _hours_at_observed(hindsight: Hindsight, model: PoolModel, observed: Observed | None) -> float:
    check = observed.check if observed else None
    if not (check and check.is_held_out and check.fits and model.goal.volume == 1):
        return math.nan
    had = check.comparison.target
    return hindsight.hours_for(RECOMMENDED, had) if had.answer_within == model.goal.target.answer_within else math.nan


def try_other_methods(
    model: PoolModel, staffed: PoolStaffing, contents: Contents, observed: Observed | None
) -> OtherMethods:
    """Replay the other methods on the trial days of a dedicated team. `observed` is what its queue really had."""
    (queue,), (group,), target = model.pool.queues, staffed.tables, model.goal.target
    forecasts, final = model.forecasts.queues[queue], _tables(model, model.forecasts.final, staffed.tables)
    trials = [
        _tables(model, demand, trial.tables)
        for demand, trial in zip(model.forecasts.trials, staffed.trials, strict=True)
    ]
    cards = {method: PoolScorecard(method, model) for method in final if method != RECOMMENDED}
    hindsight = Hindsight(forecasts, trials)
    customers = model.goal.volume * forecasts.by_trial_day([trial.arrivals for trial in forecasts.trials]).sum()
    for count, (number, replay) in enumerate(model.trial_replays(contents)):
        for method, card in cards.items():
            card.add(number, replay, replay.staffing({group: trials[number][method].servers}))
        if count % math.ceil(customers / MOST_CUSTOMERS) == 0:
            hindsight.replays[number] = replay.ordinary

    averages: list[Floats] = [
        each for trial in forecasts.trials if (each := trial.forecast.four_week_average) is not None
    ]
    scores = {
        method: card.scores({queue: averages} if method == AVERAGE else None)[queue].with_hours_at_target(
            hindsight.hours_for(method, target)
        )
        for method, card in cards.items()
    }
    predictor = Predictor(model.simulation(model.forecasts.final), staffed.curves, staffed.responses)
    return OtherMethods(
        final,
        trials,
        scores,
        predictor.promises_of_tables({group: final[ERLANG].unlimited()})[queue],
        hindsight.hours_for(RECOMMENDED, target),
        _hours_at_observed(hindsight, model, observed),
    )
