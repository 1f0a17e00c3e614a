"""A plan's shifts, and what shifts made in the same way would have delivered on the trial days."""

import math
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.history import History
from peakstaff.model.notation import counted
from peakstaff.model.system import Target
from peakstaff.model.week import clock, weekdays_of
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.formulas import square_root
from peakstaff.planning.margin import DAILY_CUSTOMERS
from peakstaff.planning.recommend import RECOMMENDED, Plans, Staffed
from peakstaff.planning.record import Records, Score, counted_dates
from peakstaff.planning.replay import Replay
from peakstaff.planning.shifts.forecast_shifts import ForecastShifts, Pattern
from peakstaff.planning.shifts.tuning import TIME_OF_DAY, Rehearsal, Tuning, collapse, latest_weeks, on_target, tune
from peakstaff.planning.wording import amount, goal_in_words, in_words
from peakstaff.shifts.obstacles import shortage_lines
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.shifts.rules import Rules
from peakstaff.simulation.streams import CALIBRATION, Streams

SHIFTS, COVERING, ERLANG_COVERING = METHODS = ("shifts", "covering", "erlang_covering")
MOST_TUNINGS = 6  # in a backtest
USUAL_OFFSET = -0.3  # where the first search starts


@dataclass(frozen=True, eq=False)
class ShiftPlan:
    """Each mapping is by method: the tuned shifts, and those that plainly cover the plan's table or Erlang's."""

    rosters: dict[str, ShiftRoster]  # for the planned days
    scores: dict[str, Score]
    paid_hours: dict[str, float]  # on a mean trial day
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def roster(self) -> ShiftRoster:
        return self.rosters[SHIFTS]


class _Planner:
    """Makes the rosters of one forecast after another, keeping its tuning and start times until told to renew them."""

    def __init__(
        self, forecasts: Forecasts, plans: Plans, history: History | None, rules: Rules, shrinkage: float, seed: int
    ) -> None:
        self._forecasts, self._brief, self._history = forecasts, plans.brief, history
        self._rules, self._shrinkage, self._streams = rules, shrinkage, Streams(seed, CALIBRATION)
        self.tuning = Tuning()
        self.patterns: dict[str, Pattern] = {}

    def shifts_for(self, demand: ExpectedDemand) -> ForecastShifts:
        """A holiday is told from a weekday that never opens by the days known so far."""
        history = self._history
        known = history.dates[history.dates <= np.datetime64(demand.made_on)][-28:] if history else np.empty(0, "M8[D]")
        return ForecastShifts(demand, self._rules, tuple(sorted(set(weekdays_of(known).tolist()))))

    def _tables(self, demand: ExpectedDemand, staffed: Staffed) -> dict[str, Ints]:
        brief, table = self._brief, staffed.needed[RECOMMENDED]
        return {
            SHIFTS: self.tuning.servers(demand, brief, table),
            COVERING: brief.whole(demand, table),
            ERLANG_COVERING: brief.whole(demand, staffed.needed["erlang"]),
        }

    def _rehearsals(self, shifts: ForecastShifts, staffed: Staffed) -> list[Rehearsal]:
        brief, history = self._brief, self._history
        if history is None:
            return [
                Rehearsal(Replay(shifts.demand, None, brief.volume, self._streams), shifts, staffed.needed[RECOMMENDED])
            ]
        rehearsals = [
            Rehearsal(
                Replay(demand, history, brief.volume, self._streams, DAILY_CUSTOMERS),
                self.shifts_for(demand),
                square_root(demand, brief, demand.z),
            )
            for demand in latest_weeks(self._forecasts, shifts.demand.made_on, brief)
        ]
        return on_target(rehearsals, brief) if rehearsals else []

    def renew(self, shifts: ForecastShifts, staffed: Staffed) -> None:
        for method, servers in self._tables(shifts.demand, staffed).items():
            earlier = self.patterns.get(method) or (self.patterns[SHIFTS] if method == COVERING else None)
            self.patterns[method] = shifts.pattern_for(servers, self._shrinkage, earlier)
        if rehearsals := self._rehearsals(shifts, staffed):
            start = self.tuning.offset if self.tuning.days else USUAL_OFFSET
            self.tuning = tune(rehearsals, self._brief, self.patterns[SHIFTS], start, exact=self._history is None)

    def rosters(self, shifts: ForecastShifts, staffed: Staffed) -> dict[str, ShiftRoster]:
        tables = self._tables(shifts.demand, staffed)
        return {method: shifts.cover(servers, self.patterns[method]) for method, servers in tables.items()}


def _remarks(planner: _Planner, roster: ShiftRoster, score: Score, target: Target) -> tuple[list[str], list[str]]:
    tuning, goal = planner.tuning, goal_in_words(target)
    notes, warnings = [], []
    if short := shortage_lines(roster, most=6):
        warnings.append(f"{short[0]}: {'. '.join(short[1:])}.")
    if not tuning.days:
        warnings.append("No earlier week could be replayed, so the shifts are not tuned. They simply cover the table.")
    elif not tuning.reachable:
        warnings.append(
            f"Under these rules, no shifts were found that give {goal}. These cover what they can of the table."
        )
    else:
        notes.append(f"For {goal}, the shifts are tuned on {counted(tuning.days, 'replayed day')}.")
    if roster.crews and roster.crews[0].start < 0:
        notes.append(
            f"The shifts of {roster.need.day_name(-1)} are listed because they cover the first morning. "
            "Hours are counted only within the planned dates."
        )
    times = score.by_time.groupby(score.by_time["start"] // TIME_OF_DAY * TIME_OF_DAY)[["above", "below"]].sum()
    achieved = (times["above"] / times["below"])[times["below"] >= 30].dropna()
    if len(achieved):
        worst = float(achieved.map(target.shortfall).idxmax())
        result = in_words(target, amount(target.measure, achieved[worst]))
        sentence = f"In the backtest, the shifts did worst from {clock(worst)}, with {result}."
        (warnings if collapse(target).shortfall(achieved[worst]) > 0 else notes).append(sentence)
    return notes, warnings


def plan_shifts(
    forecasts: Forecasts,
    plans: Plans,
    history: History | None,
    rules: Rules,
    shrinkage: float,
    reporting: Target,
    seed: int,
) -> ShiftPlan:
    """The trial days have the same customers as in the backtest of the other methods."""
    planner, brief = _Planner(forecasts, plans, history, rules, shrinkage, seed), plans.brief
    coming = planner.shifts_for(forecasts.final)
    if not coming.is_workable:
        raise InputError(
            f"no {'tour' if rules.days_on else 'shift'} fits within the opening hours of the planned days: "
            f"check `length`, `starts`{', `days_on`' if rules.days_on else ''} and `days` under `shifts`, or set `open`"
        )
    records = Records(METHODS, forecasts, history, reporting, brief.volume)
    hours: dict[str, list[tuple[Floats, Floats]]] = {method: [] for method in METHODS}
    stride, tunings = math.ceil(len(forecasts.trials) / MOST_TUNINGS), 0
    rosters: dict[str, ShiftRoster] = {}
    for number, (demand, staffed) in enumerate(zip(forecasts.trials, plans.trials, strict=True)):
        if not demand.planned.any():
            records.add_closed(demand)
            for own in hours.values():
                own.append((np.zeros(len(counted_dates(demand))),) * 2)
            continue
        shifts = planner.shifts_for(demand)
        if number % stride == 0 or not planner.tuning.days:
            planner.renew(shifts, staffed)
            tunings += 1
        rosters, replay = planner.rosters(shifts, staffed), Replay(demand, history, brief.volume, Streams(seed))
        table = brief.whole(demand, staffed.needed[RECOMMENDED])
        records.add(replay, [shifts.schedule(replay, rosters[each], planner.patterns[each], table) for each in METHODS])
        for method, own in hours.items():
            own.append(shifts.daily_hours(rosters[method], planner.patterns[method]))
    if history is not None:  # a file's forecast is its own trial
        planner.renew(coming, plans.final)
        rosters = planner.rosters(coming, plans.final)

    forecast = records.daily([demand.arrivals for demand in forecasts.trials])
    daily = {method: np.concatenate(own, axis=1) for method, own in hours.items()}
    scores = {method: records.score(method, forecast, daily[method][0]) for method in METHODS}
    notes, warnings = _remarks(planner, rosters[SHIFTS], scores[SHIFTS], reporting)
    if stride > 1:
        notes.append(
            f"To stay quick, the backtest tunes the shifts for {tunings} of its {len(forecasts.trials)} plans. "
            "Each of the others has shifts of its own, with the latest tuning before it."
        )
    paid = {method: float(own[1].mean()) for method, own in daily.items()}
    return ShiftPlan(rosters, scores, paid, tuple(notes), tuple(warnings))


@dataclass(frozen=True, eq=False, kw_only=True)
class BacktestWithShifts(Backtest):
    shifts: ShiftPlan

    def paid_hours(self, method: str, shrinkage: float) -> float:
        return self.shifts.paid_hours[method] if method == SHIFTS else super().paid_hours(method, shrinkage)


def with_shifts(backtest: Backtest, shifts: ShiftPlan) -> BacktestWithShifts:
    """The shifts come before the other methods, but after a planner's own roster."""
    score, first = shifts.scores[SHIFTS], int(backtest.roster is not None)
    row = dict(score.row)
    for method in METHODS[1:]:
        row[f"{method}_achieved"] = shifts.scores[method].row["achieved"]
        row[f"{method}_paid_hours"] = shifts.paid_hours[method]
    changes = {
        "table": pd.concat([backtest.table[:first], pd.DataFrame([row]), backtest.table[first:]], ignore_index=True),
        "days": pd.concat([backtest.days, score.days], ignore_index=True),
        "by_time": pd.concat([backtest.by_time, score.by_time], ignore_index=True),
        "notes": (*backtest.notes, *shifts.notes),
        "warnings": (*backtest.warnings, *shifts.warnings),
    }
    kept = {field.name: getattr(backtest, field.name) for field in fields(Backtest)}
    return BacktestWithShifts(**kept | changes, shifts=shifts)


def shifts_of(backtest: Backtest) -> ShiftPlan | None:
    return backtest.shifts if isinstance(backtest, BacktestWithShifts) else None


def shifts_table(backtest: Backtest) -> pd.DataFrame:
    assert isinstance(backtest, BacktestWithShifts)
    return backtest.shifts.roster.table().assign(target=backtest.target.measure, alpha=backtest.target.value)
