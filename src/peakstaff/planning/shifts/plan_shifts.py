"""The step that makes a plan's shifts, and finds what shifts made in the same way gave on the trial days."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from peakstaff.errors import InputError
from peakstaff.model.notice import Notice, detail, warning, warning_if
from peakstaff.model.system import Target
from peakstaff.planning.backtest.methods import COVERING, ERLANG_COVERING, SHIFTS
from peakstaff.planning.backtest.score import Score
from peakstaff.planning.backtest.scorecard import PoolScorecard
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.replay.pool_model import Contents, PoolModel
from peakstaff.planning.shifts.pool_shifts import PoolShifts, Rosters, schedulers_for
from peakstaff.planning.shifts.scheduler import ShiftPattern
from peakstaff.planning.shifts.tuning import COLLAPSE, TIME_OF_DAY, ShiftTuner, Tuning
from peakstaff.planning.staffing.formulas import erlang_calculator
from peakstaff.planning.staffing.pool_staffing import PoolStaffing
from peakstaff.planning.staffing.staffed_plan import StaffedPlan
from peakstaff.planning.staffing.table import GroupTables
from peakstaff.planning.uncertainty.predictor import Predictor
from peakstaff.planning.uncertainty.promise import Promise
from peakstaff.planning.uncertainty.simulated_forecast import SimulatedForecast
from peakstaff.shifts.obstacles import refuse_unworkable, shortage_notices
from peakstaff.shifts.rules import Rules

MOST_TUNINGS = 6  # in a backtest
FEWEST_CUSTOMERS = 30  # at a time of day, for its result to be named as the worst


@dataclass(frozen=True, eq=False)
class ShiftsOfPool:
    """Each mapping is by way of making shifts: tuned, or plainly covering the plan's table or Erlang's."""

    rosters: Mapping[str, Rosters]  # for the planned days
    promises: Mapping[str, Mapping[str, Promise]]
    scores: Mapping[str, Mapping[str, Score]]
    notices: Sequence[tuple[str, Notice]]


@dataclass(frozen=True, eq=False)
class Shifts:
    """An entry for each of the pools and separate teams of a `StaffedPlan`. The latter have tuned shifts alone."""

    pools: Sequence[ShiftsOfPool]
    separate_teams: Sequence[ShiftsOfPool]


class ShiftMaker:
    """Makes a pool's rosters for one forecast after another, and keeps its tuning and start times until renewed."""

    def __init__(self, model: PoolModel, rules: Rules, shrinkage: Mapping[str, float], ways: Sequence[str]) -> None:
        self._model, self._rules, self._shrinkage, self._ways = model, rules, shrinkage, ways
        self.tuning = Tuning()
        self._patterns: dict[str, dict[str, ShiftPattern]] = {way: {} for way in ways}

    def _tables(self, way: str, demand: CombinedDemand, recommended: GroupTables) -> GroupTables:
        if way == SHIFTS:
            return self.tuning.applied(self._model, demand, recommended)
        if way == COVERING:
            return recommended
        (queue,), ((group, table),) = demand.queues.values(), recommended.items()
        return {group: replace(erlang_calculator(queue, self._model.goal), fewest=table.fewest, most=table.most)}

    def rosters(
        self, demand: CombinedDemand, tables: GroupTables, tune_on: Predictor | None
    ) -> dict[str, tuple[PoolShifts, Rosters]]:
        """The rosters of each way. With a predictor to tune on, the tuning and the start times are renewed first."""
        schedulers = schedulers_for(self._model.pool, demand, self._rules)
        for way, patterns in self._patterns.items():
            for group, table in self._tables(way, demand, tables).items():
                if tune_on or group not in patterns:
                    earlier = patterns.get(group) or (self._patterns[SHIFTS][group] if way == COVERING else None)
                    patterns[group] = schedulers[group].pattern_for(table, self._shrinkage[group], earlier)
        shifts = {way: PoolShifts(schedulers, dict(patterns), tables) for way, patterns in self._patterns.items()}
        if tune_on:
            self.tuning = ShiftTuner(self._model, shifts[SHIFTS], tune_on).tune(self.tuning.offset)
        return {way: (shifts[way], shifts[way].cover(self._tables(way, demand, tables))) for way in self._ways}


def _worst_time_of_day(score: Score, target: Target) -> Iterator[Notice]:
    times = score.by_time.groupby(score.by_time["start"] // TIME_OF_DAY * TIME_OF_DAY)[["above", "below"]].sum()
    achieved = (times["above"] / times["below"])[times["below"] >= FEWEST_CUSTOMERS].dropna()
    if len(achieved):
        worst = float(achieved.map(target.shortfall).idxmax())
        has_collapsed = target.loosened(COLLAPSE).shortfall(achieved[worst]) > 0
        yield warning_if(has_collapsed, "worst time of day", start=worst, result=replace(target, value=achieved[worst]))


def _notices(
    model: PoolModel, tuning: Tuning, rosters: Rosters, scores: Mapping[str, Score]
) -> Iterator[tuple[str, Notice]]:
    for group, roster in rosters.items():
        yield from ((group, notice) for notice in shortage_notices(roster))
        if roster.crews and roster.crews[0].start < 0:
            yield group, detail("shifts on the eve", day=roster.need.day_name(-1))
    for queue, goal in model.goals.items():
        if not tuning.is_enough:
            yield queue, warning("shifts out of reach", target=goal.target)
        if queue in scores and not model.forecasts.queues[queue].final.channel.is_deferred:
            yield from ((queue, notice) for notice in _worst_time_of_day(scores[queue].ordinary, goal.target))


def _shifts_of_pool(
    model: PoolModel, staffed: PoolStaffing, contents: Contents | None, rules: Rules, shrinkage: Mapping[str, float]
) -> ShiftsOfPool:
    """Without `contents`, only the tuned shifts of the final forecast are made, and no trial is replayed."""
    ways = [SHIFTS, COVERING, *([ERLANG_COVERING] if model.pool.is_dedicated else [])] if contents else [SHIFTS]
    maker, final, made = ShiftMaker(model, rules, shrinkage, ways), model.forecasts.final, {}
    for scheduler in schedulers_for(model.pool, final, rules).values():
        scheduler.check_rules()
    predictor = Predictor(model.simulation(final), staffed.curves, staffed.responses)
    cards = {way: PoolScorecard(way, model) for way in ways if contents}
    trials = sum(bool(trial.tables) for trial in staffed.trials)
    stride = math.ceil(trials / MOST_TUNINGS)
    for count, (number, replay) in enumerate(model.trial_replays(contents) if contents else ()):
        trial, forecast = staffed.trials[number], SimulatedForecast(model, replay.demand)
        tune_on = predictor if replay.demand is final else None
        if count % stride == 0 and not tune_on:
            tune_on = Predictor(forecast.replay, forecast.curves, trial.responses)
        made = maker.rosters(replay.demand, trial.tables, tune_on)
        for way, (shifts, rosters) in made.items():
            cards[way].add(number, replay, shifts.staffing(replay, rosters), shifts.paid_hours(rosters))
    if model.forecasts.basis.is_real or not made:  # or else the trial was the final forecast
        made = maker.rosters(final, staffed.tables, predictor)
    _, tuned = made[SHIFTS]
    for roster in tuned.values():
        refuse_unworkable(roster)

    scores = {way: card.scores() for way, card in cards.items()}
    notices = list(_notices(model, maker.tuning, tuned, scores.get(SHIFTS, {})))
    if stride > 1:
        notices.append(("", detail("few tunings", tunings=math.ceil(trials / stride), plans=trials)))
    return ShiftsOfPool(
        {way: rosters for way, (_, rosters) in made.items()},
        {way: predictor.promises(each.staffing(predictor.replay, rosters)) for way, (each, rosters) in made.items()},
        scores,
        notices,
    )


def plan_shifts(plan: StaffedPlan, contents: Contents, rules: Rules, shrinkage: Mapping[str, float]) -> Shifts:
    """Shifts for every group under the same rules, given each group's shrinkage, and those of the separate teams."""
    if_separate, forecasts = plan.shrinkage_if_separate(shrinkage), plan.forecasts
    pools = [_shifts_of_pool(pool.model(forecasts), pool, contents, rules, shrinkage) for pool in plan.pools]
    try:
        teams = [_shifts_of_pool(team.model(forecasts), team, None, rules, if_separate) for team in plan.separate_teams]
    except InputError:  # no shift may fit the shorter hours of one queue alone
        teams = []
    return Shifts(pools, teams)
