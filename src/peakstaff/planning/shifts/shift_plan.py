"""A plan's shifts, and what shifts made in the same way would have delivered on the trial days."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from peakstaff.model.notice import Notice, detail, warning, warning_if
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.goal import StaffingGoal
from peakstaff.planning.prospects.response import Prospect
from peakstaff.planning.recommend import RECOMMENDED, Recommendation, Tables, simulated_days
from peakstaff.planning.replaying.days import Days
from peakstaff.planning.replaying.replay import Replay
from peakstaff.planning.scorecard import Score, Scorecard
from peakstaff.planning.shifts.forecast_shifts import ForecastShifts, Pattern
from peakstaff.planning.shifts.tuning import COLLAPSE, TIME_OF_DAY, Team, Tuning, tune
from peakstaff.shifts.obstacles import refuse_unworkable, shortage_notices
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.shifts.rules import Rules

SHIFTS, COVERING, ERLANG_COVERING = METHODS = ("shifts", "covering", "erlang_covering")
MOST_TUNINGS = 6  # in a backtest


@dataclass(frozen=True, eq=False)
class ShiftPlan:
    """Each mapping is by method: the tuned shifts, and those that plainly cover the plan's table or Erlang's."""

    rosters: dict[str, ShiftRoster]  # for the planned days
    prospects: dict[str, Prospect]
    scores: dict[str, Score]
    notices: Sequence[Notice]

    @property
    def roster(self) -> ShiftRoster:
        return self.rosters[SHIFTS]


class _Planner:
    """Makes the rosters of one forecast after another, keeping its tuning and start times until told to renew them."""

    def __init__(self, goal: StaffingGoal, shrinkage: float, seed: int) -> None:
        self._goal, self._shrinkage = goal, shrinkage
        self._days = simulated_days(goal, seed)
        self.tuning = Tuning()
        self.patterns: dict[str, Pattern] = {}

    def _tables(self, shifts: ForecastShifts, tables: Tables) -> Tables:
        return {
            SHIFTS: self.tuning.applied(shifts.demand, self._goal.volume, tables[RECOMMENDED]),
            COVERING: tables[RECOMMENDED],
            ERLANG_COVERING: tables["erlang"],
        }

    def renew(self, shifts: ForecastShifts, tables: Tables) -> None:
        for method, table in self._tables(shifts, tables).items():
            earlier = self.patterns.get(method) or (self.patterns[SHIFTS] if method == COVERING else None)
            self.patterns[method] = shifts.pattern_for(table, self._shrinkage, earlier)
        replay = Replay(shifts.demand, self._days, self._goal.target)
        team = Team(shifts, tables[RECOMMENDED], self.patterns[SHIFTS], replay)
        self.tuning = tune([team], [replay], lambda own: [replay.run(own[0])], self._goal.volume, self.tuning.offset)

    def rosters(self, shifts: ForecastShifts, tables: Tables) -> dict[str, ShiftRoster]:
        needed = self._tables(shifts, tables)
        return {method: shifts.cover(table, self.patterns[method]) for method, table in needed.items()}


def _notices(tuning: Tuning, roster: ShiftRoster, score: Score, target: Target) -> Iterator[Notice]:
    yield from shortage_notices(roster)
    if not tuning.reachable:
        yield warning("shifts out of reach", target=target)
    if roster.crews and roster.crews[0].start < 0:
        yield detail("shifts on the eve", day=roster.need.day_name(-1))
    times = score.by_time.groupby(score.by_time["start"] // TIME_OF_DAY * TIME_OF_DAY)[["above", "below"]].sum()
    achieved = (times["above"] / times["below"])[times["below"] >= 30].dropna()
    if len(achieved):
        worst = float(achieved.map(target.shortfall).idxmax())
        has_collapsed = target.loosened(COLLAPSE).shortfall(achieved[worst]) > 0
        yield warning_if(has_collapsed, "worst time of day", start=worst, result=replace(target, value=achieved[worst]))


def plan_shifts(
    forecasts: Forecasts,
    recommendation: Recommendation,
    days: Days,
    rules: Rules,
    shrinkage: float,
    seed: int,
) -> ShiftPlan:
    """The trial days have the same customers as in the backtest of the other methods."""
    planner, coming = _Planner(recommendation.goal, shrinkage, seed), ForecastShifts(forecasts.final, rules)
    target = recommendation.goal.target
    coming.check_rules()
    cards = {method: Scorecard(method, forecasts, target, days.volume) for method in METHODS}
    paid = dict.fromkeys(METHODS, 0.0)
    trials = [pair for pair in zip(forecasts.trials, recommendation.trials, strict=True) if pair[0].planned.any()]
    stride = math.ceil(len(trials) / MOST_TUNINGS)
    for number, (demand, tables) in enumerate(trials):
        shifts, replay = ForecastShifts(demand, rules), Replay(demand, days, target)
        if number % stride == 0:
            planner.renew(shifts, tables)
        rosters = planner.rosters(shifts, tables)
        for method, roster in rosters.items():
            staffing = shifts.staffing(replay, roster, planner.patterns[method], tables[RECOMMENDED])
            cards[method].add(replay, staffing)
            paid[method] += shifts.paid_hours(roster) / len(forecasts.trial_dates)
    if forecasts.basis.is_real:  # a file's forecast is its own trial
        planner.renew(coming, recommendation.final)
        rosters = planner.rosters(coming, recommendation.final)
    refuse_unworkable(rosters[SHIFTS])

    foresight, table = recommendation.foresight(forecasts.final, seed), recommendation.final[RECOMMENDED]
    prospects = {
        method: foresight.of(coming.staffing(foresight.replay, roster, planner.patterns[method], table))
        for method, roster in rosters.items()
    }
    expected = [demand.arrivals for demand in forecasts.trials]
    scores = {method: card.score(expected, paid_hours=paid[method]) for method, card in cards.items()}
    notices = list(_notices(planner.tuning, rosters[SHIFTS], scores[SHIFTS].ordinary, target))
    if stride > 1:
        notices.append(detail("few tunings", tunings=math.ceil(len(trials) / stride), plans=len(trials)))
    return ShiftPlan(rosters, prospects, scores, notices)
