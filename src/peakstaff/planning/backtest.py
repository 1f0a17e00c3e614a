"""What each method would have delivered on the trial days, and for how many hours."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.history import History
from peakstaff.model.roster import Roster
from peakstaff.model.system import Target
from peakstaff.model.week import HOUR
from peakstaff.planning.alternatives import Alternative, alternatives
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.formulas import people_needed
from peakstaff.planning.hindsight import Hindsight, with_margin
from peakstaff.planning.outlook import outlook
from peakstaff.planning.own_roster import OwnRoster
from peakstaff.planning.recommend import RECOMMENDED, Plans, Staffed
from peakstaff.planning.record import Records, Score, counted_dates
from peakstaff.planning.replay import MOST_CUSTOMERS, Replay
from peakstaff.planning.typical_week import typical_week
from peakstaff.simulation.streams import Streams

ROSTER = "roster"


@dataclass(frozen=True, eq=False)
class Hours:
    """A mean day's staffing, kept so that its paid hours follow for any shrinkage."""

    by_level: Floats  # the hours for which there are 0, 1, 2... servers

    @classmethod
    def of(cls, forecasts: Forecasts, servers: list[Ints]) -> "Hours":
        """From each trial's servers in each row."""
        levels, hours, days = [], [], 0
        for demand, own in zip(forecasts.trials, servers, strict=True):
            day, row = demand.days.segments(demand.intervals)
            row = row[demand.days.counted[day]]
            levels.append(own[row])
            hours.append(demand.intervals.lengths[row] / HOUR)
            days += int(demand.days.counted.sum())
        return cls(np.bincount(np.concatenate(levels), np.concatenate(hours)) / days)

    def paid(self, shrinkage: float) -> float:
        return float(self.by_level @ people_needed(np.arange(len(self.by_level)), shrinkage))


@dataclass(frozen=True, eq=False)
class Backtest:
    plans: Plans
    target: Target  # with the settings by which the service level is reported
    table: pd.DataFrame  # a row for each method
    days: pd.DataFrame  # a row for each method and date
    by_time: pd.DataFrame  # a row for each method and interval of the day
    hours: dict[str, Hours]
    outlook: pd.DataFrame  # a row for each planned interval
    alternatives: list[Alternative]  # the first is the plan itself
    roster: tuple[Floats, Floats] | None = None  # its mean servers and people in each row of the typical week
    roster_paid_hours: float = math.nan
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def paid_hours(self, method: str, shrinkage: float) -> float:
        return self.roster_paid_hours if method == ROSTER else self.hours[method].paid(shrinkage)


class _Backtester:
    def __init__(
        self, forecasts: Forecasts, plans: Plans, history: History | None, target: Target, roster: OwnRoster | None
    ) -> None:
        self.forecasts, self.history, self.target, self.roster = forecasts, history, target, roster
        self.brief, self.trials = plans.brief, list(zip(forecasts.trials, plans.trials, strict=True))
        self.servers = {
            method: [self.brief.whole(demand, own.needed[method]) for demand, own in self.trials]
            for method in plans.final.needed
        }
        methods = [ROSTER, *self.servers] if roster else list(self.servers)
        self.records = Records(methods, forecasts, history, target, self.brief.volume)
        self.kept: list[tuple[Replay, Staffed]] = []  # for hindsight: every plan, or as many as fit, evenly spread

    def replay_all(self, streams: Streams) -> None:
        customers = self.brief.volume * sum(demand.by_day(demand.arrivals).sum() for demand, _ in self.trials)
        stride = math.ceil(customers / MOST_CUSTOMERS)
        for number, (demand, staffed) in enumerate(self.trials):
            if not demand.planned.any():
                self.records.add_closed(demand)
                continue
            replay = Replay(demand, self.history, self.brief.volume, streams)
            schedules = [self.roster.schedule(replay)] if self.roster else []
            schedules += [replay.schedule(own[number][replay.row]) for own in self.servers.values()]
            self.records.add(replay, schedules)
            if number % stride == 0:
                self.kept.append((replay, staffed))

    @cached_property
    def exact_margins(self) -> dict[str, float]:
        """For each method, the one margin that would have met the target exactly."""
        return {method: Hindsight(self.brief, self.kept).margin_for(method, self.target) for method in self.servers}

    def hours_at_target(self, method: str) -> float:
        margin = self.exact_margins[method]
        if math.isnan(margin):
            return math.nan
        servers = [with_margin(demand, own, self.brief, method, margin) for demand, own in self.trials]
        return Hours.of(self.forecasts, servers).paid(0)

    def score(self, method: str) -> Score:
        records, trials = self.records, self.forecasts.trials
        if method == ROSTER:
            assert self.roster
            return records.score(method, np.full(len(records.dates), np.nan), self.roster.hours(records.dates))
        expected = [demand.average if method == "average" else demand.arrivals for demand in trials]
        hours = [
            own * demand.intervals.lengths / HOUR for demand, own in zip(trials, self.servers[method], strict=True)
        ]
        forecast = records.daily([own for own in expected if own is not None])
        return records.score(method, forecast, records.daily(hours), self.hours_at_target(method))


def backtest(
    forecasts: Forecasts,
    plans: Plans,
    history: History | None,
    streams: Streams,
    reporting: Target,
    roster: Roster | None = None,
    shrinkage: float = 0.0,
) -> Backtest:
    """`reporting` is the plans' target, with the settings by which to report the service level."""
    dates = np.concatenate(list(map(counted_dates, forecasts.trials)))
    names = forecasts.final.day_names
    cycle = len(names) if not forecasts.is_from_history and names[0][0].isdigit() else None
    own = OwnRoster(roster, shrinkage, dates, cycle) if roster else None
    tester = _Backtester(forecasts, plans, history, reporting, own)
    tester.replay_all(streams)
    scores = list(map(tester.score, tester.records.methods))
    result = Backtest(
        plans,
        reporting,
        pd.DataFrame([score.row for score in scores]),
        pd.concat([score.days for score in scores], ignore_index=True),
        pd.concat([score.by_time for score in scores], ignore_index=True),
        {method: Hours.of(forecasts, servers) for method, servers in tester.servers.items()},
        outlook(forecasts.final, plans, reporting),
        alternatives(
            forecasts.final,
            plans.final,
            Hindsight(plans.brief, tester.kept),
            reporting,
            tester.exact_margins[RECOMMENDED],
        ),
    )
    if own is None:
        return result
    return replace(
        result,
        roster=own.in_rows(typical_week(forecasts, plans)),
        roster_paid_hours=float(own.hours(dates, paid=True).mean()),
        notes=own.notes,
    )
