"""What each method would have delivered on the trial days, and for how many hours."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.analysis.estimates import MEASURES
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.system import Target
from peakstaff.model.tallies import SUMS
from peakstaff.model.week import HOUR
from peakstaff.planning import scores
from peakstaff.planning.alternatives import Alternative, alternatives
from peakstaff.planning.expected_demand import ExpectedDemand, Forecasts
from peakstaff.planning.formulas import people_needed
from peakstaff.planning.hindsight import Hindsight, with_margin
from peakstaff.planning.outlook import outlook
from peakstaff.planning.own_roster import OwnRoster
from peakstaff.planning.recommend import RECOMMENDED, Plans, Staffed
from peakstaff.planning.replay import MOST_CUSTOMERS, Replay
from peakstaff.planning.typical_week import typical_week
from peakstaff.reading import Roster
from peakstaff.reading.history import History
from peakstaff.simulation.streams import Streams

REPORTED = ("customer_pod", "service_level", "abandon", "customer_wait", "pod", "mean_wait")
ROSTER = "roster"
_SUMS = (*SUMS, "probes", "counted")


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


@dataclass
class _Record:
    """One method's results so far."""

    days: list[pd.DataFrame] = field(default_factory=list)
    times: list[pd.DataFrame] = field(default_factory=list)
    plans: list[Floats] = field(default_factory=list)  # each whole plan's result in each pass

    def add(self, replay: Replay, passes: list[Any], target: Target, is_whole_plan: bool) -> None:
        numerator, denominator, _ = MEASURES[target.measure]
        sums = {name: np.mean([each[name] for each in passes], axis=0) for name in _SUMS}
        self.days.append(pd.DataFrame({name: replay.by_day(values) for name, values in sums.items()}))
        intervals = replay.demand.intervals
        edges = {"start": intervals.starts[replay.row], "end": intervals.ends[replay.row]}
        self.times.append(pd.DataFrame(edges | {"above": sums[numerator], "below": sums[denominator]}))
        if is_whole_plan and sums[denominator].any():
            results = [each[numerator].sum() / each[denominator].sum() for each in passes if each[denominator].any()]
            self.plans.append(np.array(results))

    def add_closed(self, days: int) -> None:
        self.days.append(pd.DataFrame(0.0, range(days), list(_SUMS)))


def _counted_dates(demand: ExpectedDemand) -> np.ndarray:
    return demand.days.dates[demand.days.counted]


class _Backtester:
    def __init__(
        self, forecasts: Forecasts, plans: Plans, history: History | None, target: Target, roster: OwnRoster | None
    ) -> None:
        self.forecasts, self.plans, self.history, self.target, self.roster = forecasts, plans, history, target, roster
        self.brief, self.trials = plans.brief, list(zip(forecasts.trials, plans.trials, strict=True))
        self.dates = np.concatenate([_counted_dates(demand) for demand in forecasts.trials])
        self.servers = {
            method: [self.brief.whole(demand, own.needed[method]) for demand, own in self.trials]
            for method in plans.final.needed
        }
        self.records: dict[str, _Record] = defaultdict(_Record)
        self.kept: list[tuple[Replay, Staffed]] = []  # for hindsight: every plan, or as many as fit, evenly spread

    def replay_all(self, streams: Streams) -> None:
        customers = self.brief.volume * sum(demand.by_day(demand.arrivals).sum() for demand, _ in self.trials)
        stride = math.ceil(customers / MOST_CUSTOMERS)
        methods = [ROSTER, *self.servers] if self.roster else list(self.servers)
        for number, (demand, staffed) in enumerate(self.trials):
            if not demand.planned.any():
                for method in methods:
                    self.records[method].add_closed(len(_counted_dates(demand)))
                continue
            replay = Replay(demand, self.history, self.brief.volume, streams)
            schedules = [self.roster.schedule(replay)] if self.roster else []
            schedules += [replay.schedule(own[number][replay.row]) for own in self.servers.values()]
            passes = [replay.run(schedules, self.target, [each]) for each in range(len(replay.passes))]
            for place, method in enumerate(methods):
                self.records[method].add(
                    replay, [each[place] for each in passes], self.target, self._ran_its_course(demand)
                )
            if number % stride == 0:
                self.kept.append((replay, staffed))

    def _ran_its_course(self, demand: ExpectedDemand) -> bool:
        """The history may end soon after the last plan begins. Its result would then be more erratic than a plan's."""
        if self.forecasts.basis != "held-out days":
            return False
        days_run = (self.dates[-1] - np.datetime64(demand.made_on)).astype(int) - self.forecasts.lead
        return bool(days_run >= 0.7 * self.forecasts.days_ahead)

    def _daily(self, values: list[Floats]) -> Floats:
        return np.concatenate([demand.by_day(own) for (demand, _), own in zip(self.trials, values, strict=True)])

    def days_of(self, method: str, sums: pd.DataFrame) -> pd.DataFrame:
        numerator, denominator, _ = MEASURES[self.target.measure]
        if method == ROSTER:
            assert self.roster
            forecast, hours = np.full(len(self.dates), np.nan), self.roster.hours(self.dates)
        else:
            expected = [demand.average if method == "average" else demand.arrivals for demand, _ in self.trials]
            forecast = self.brief.volume * self._daily([own for own in expected if own is not None])
            hours = self._daily(
                [
                    own * demand.intervals.lengths / HOUR
                    for (demand, _), own in zip(self.trials, self.servers[method], strict=True)
                ]
            )
        came = sums["arrivals"].to_numpy()
        if self.history is not None:
            came = self.brief.volume * np.nansum(
                self.history.counts[np.searchsorted(self.history.dates, self.dates)], axis=1
            )
        return pd.DataFrame(
            {
                "method": method,
                "date": self.dates.astype(str),
                "forecast": forecast.round(2),
                "arrivals": came.round(2),
                "staff_hours": hours,
                "achieved": sums[numerator] / sums[denominator],
                "target": self.target.measure,
                "alpha": self.target.value,
                "planned_on": np.repeat(
                    [demand.made_on for demand, _ in self.trials],
                    [len(_counted_dates(demand)) for demand, _ in self.trials],
                ),
                "weight": sums[denominator],
            }
        )

    @cached_property
    def exact_margins(self) -> dict[str, float]:
        """For each method, the one margin that would have met the target exactly."""
        return {method: Hindsight(self.brief, self.kept).margin_for(method, self.target) for method in self.servers}

    def hours_at_target(self, method: str) -> float:
        margin = self.exact_margins.get(method, math.nan)
        if math.isnan(margin):
            return math.nan
        servers = [with_margin(demand, own, self.brief, method, margin) for demand, own in self.trials]
        return Hours.of(self.forecasts, servers).paid(0)

    def row_of(self, method: str, sums: pd.DataFrame, days: pd.DataFrame) -> dict[str, Any]:
        target, trial = self.target, self.forecasts.trials[0]
        batches = scores.stretches(len(days)) if self.history is not None else trial.days.batches[trial.days.counted]
        by_day = {name: sums[name].to_numpy() for name in _SUMS}
        row: dict[str, Any] = {"method": method, "target": target.measure, "alpha": target.value}
        row["achieved"], row["low"], row["high"] = scores.long_run(target.measure, by_day, batches)
        row["staff_hours"], row["days"] = days["staff_hours"].mean(), len(days)
        row["days_on_target"] = (days["achieved"].dropna().map(target.shortfall) <= 0).mean()
        row["basis"] = self.forecasts.basis
        for name in REPORTED:
            row[name], row[f"{name}_low"], row[f"{name}_high"] = scores.long_run(name, by_day, batches)
        row["forecast_error"] = math.nan
        if self.history is not None:
            complete = np.isfinite(self.history.counts[np.searchsorted(self.history.dates, self.dates)]).all(axis=1)
            compared = days[complete] if complete.mean() > 0.5 else days
            row["forecast_error"] = scores.forecast_error(
                compared["forecast"].to_numpy(), compared["arrivals"].to_numpy()
            )
        row["hours_at_target"] = self.hours_at_target(method)
        row["plans"] = len(self.records[method].plans)
        row["plan_low"], row["plan_high"] = scores.single_plan_range(self.records[method].plans)
        return row

    def by_time(self, method: str) -> pd.DataFrame:
        sums = (
            pd.concat(self.records[method].times).groupby("start").agg({"end": "max", "above": "sum", "below": "sum"})
        )
        return sums.assign(method=method, achieved=sums["above"] / sums["below"]).reset_index()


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
    dates = np.concatenate([_counted_dates(demand) for demand in forecasts.trials])
    own = OwnRoster(roster, shrinkage, dates) if roster else None
    tester = _Backtester(forecasts, plans, history, reporting, own)
    tester.replay_all(streams)
    sums = {method: pd.concat(record.days, ignore_index=True) for method, record in tester.records.items()}
    days = {method: tester.days_of(method, each) for method, each in sums.items()}
    result = Backtest(
        plans,
        reporting,
        pd.DataFrame([tester.row_of(method, each, days[method]) for method, each in sums.items()]),
        pd.concat(days.values(), ignore_index=True),
        pd.concat(map(tester.by_time, sums), ignore_index=True),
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
    )
