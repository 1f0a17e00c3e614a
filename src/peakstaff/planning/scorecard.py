"""One method's results on the trial days, and the rows of the backtest that they make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.analysis.estimates import Sums, estimate
from peakstaff.analysis.intervals import Estimate
from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.measure import MEASURES
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.demand.origins import stretches
from peakstaff.planning.replaying.replay import Pass, Replay, achieved

REPORTED = ("customer_pod", "service_level", "abandon", "customer_wait", "pod", "mean_wait")
FEWEST_PLANS = 9  # with fewer, even the lowest and the highest result do not span four in five
_SUMS = sorted({name for measure in REPORTED for name in MEASURES[measure][:2]})


@dataclass(frozen=True, eq=False)
class Score:
    row: dict[str, Any]
    days: pd.DataFrame  # a row for each date
    by_time: pd.DataFrame  # a row for each interval of the day
    paid_hours: float = math.nan  # rostered on a mean day; a table's follow from it, for any shrinkage
    mean_miss: float = math.nan  # the mean distance of a whole plan's result from the target
    without_surges: "Score | None" = None

    @property
    def achieved(self) -> Estimate:
        return Estimate(self.row["achieved"], self.row["low"], self.row["high"])

    @property
    def overtime_hours(self) -> float:
        """Worked past closing on a mean day. They are in the row's `staff_hours`, and come on top of `paid_hours`."""
        return float(self.row["overtime_hours"])

    def called(self, method: str) -> "Score":
        calm = self.without_surges and self.without_surges.called(method)
        return replace(
            self, row=self.row | {"method": method}, days=self.days.assign(method=method), without_surges=calm
        )

    @property
    def ordinary(self) -> "Score":
        """Of the days that were not surges."""
        return self.without_surges or self


def long_run(measure: str, by_day: Sums, batches: Ints) -> Estimate:
    """A measure over all the days, with its 95% interval from how the batches differ."""
    return estimate(measure, {name: np.bincount(batches, values).astype(float) for name, values in by_day.items()})


def single_plan_range(results: list[Floats]) -> tuple[float, float]:
    """Where one more plan's result falls four times in five. Each plan has a result for each pass over its days."""
    plans = len(results)
    if plans < FEWEST_PLANS:
        return math.nan, math.nan
    values = np.concatenate(results)
    weights = np.concatenate([np.full(len(own), 1 / len(own)) for own in results])
    order = np.argsort(values)
    # Of n plans, a new one falls below the k-th lowest with probability k / (n + 1).
    below = (np.cumsum(weights[order]) - weights[order] / 2 + 0.5) / (plans + 1)
    low, high = np.interp([0.1, 0.9], below, values[order])
    return float(low), float(high)


def _forecast_error(trials: Sequence[ExpectedDemand], expected: Sequence[Floats]) -> float:
    """The mean absolute error of daily volume, as a share of the mean volume, where the arrivals are known."""
    came = sum(each.by_day(each.came).sum() for each in trials)
    misses = (each.by_day(own * each.known - each.came) for own, each in zip(expected, trials, strict=True))
    return float(sum(np.abs(each).sum() for each in misses) / came) if came else math.nan


class Scorecard:
    """`add` the trials that have open days, then ask for the `score`: of the `covered` trial dates, or of all."""

    def __init__(
        self, method: str, forecasts: Forecasts, target: Target, volume: float, covered: Flags | None = None
    ) -> None:
        self._covered = np.ones(len(forecasts.trial_dates), bool) if covered is None else covered
        self._method, self._forecasts, self._target, self._volume = method, forecasts, target, volume
        self._days: dict[np.datetime64, pd.DataFrame] = {}  # by the trial's first date
        self._times: list[pd.DataFrame] = []
        self._plans: list[Floats] = []  # each whole plan's result by pass
        self.ordinary = None
        if any(len(each.surges) for each in forecasts.trials):
            calm = replace(forecasts, trials=[each.without_surges() for each in forecasts.trials])
            self.ordinary = Scorecard(method, calm, target, volume, covered)

    def add(self, replay: Replay, staffing: Schedule) -> None:
        if self.ordinary:
            self.ordinary.add(replay.ordinary, staffing)
        served = replay.served(staffing, probed=True)
        self.record(replay, served, replay.hours(staffing), replay.overtime(staffing, served))

    def record(self, replay: Replay, served: Sequence[Pass], hours: Floats, overtime: Floats) -> None:
        """On this card alone, and not on that of the `ordinary` days. The hours are by counted day."""
        demand, measure = replay.demand, self._target.measure
        passes = [replay.tally([each]) for each in served]
        sums = {name: np.mean([each[name] for each in passes], axis=0) for name in _SUMS}
        by_day = {name: replay.by_day(values) for name, values in sums.items()}
        by_day |= {"overtime": overtime, "hours": hours + overtime}
        self._days[demand.dates[0]] = pd.DataFrame(by_day)
        above, below = (sums[name] for name in MEASURES[measure][:2])
        edges = {"start": demand.intervals.starts[replay.row], "end": demand.intervals.ends[replay.row]}
        is_covered = np.isin(replay.period.dates, self._forecasts.trial_dates[self._covered])[replay.day]
        self._times.append(pd.DataFrame(edges | {"above": above, "below": below})[is_covered])
        if demand.is_whole_plan and below.any() and is_covered[replay.counted].all():
            results = np.array([achieved(measure, [each]) for each in passes])
            self._plans.append(results[~np.isnan(results)])

    def _daily_sums(self) -> pd.DataFrame:
        def closed(demand: ExpectedDemand) -> pd.DataFrame:
            return pd.DataFrame(0.0, range(demand.period.counted.sum()), [*_SUMS, "overtime", "hours"])

        days = [self._days.get(each.dates[0], closed(each)) for each in self._forecasts.trials]
        return pd.concat(days, ignore_index=True)

    def _day_table(self, sums: pd.DataFrame, forecast: Floats) -> pd.DataFrame:
        forecasts, (numerator, denominator, _) = self._forecasts, MEASURES[self._target.measure]
        made_on = [np.full(each.period.counted.sum(), str(each.made_on)) for each in forecasts.trials]
        return pd.DataFrame(
            {
                "method": self._method,
                "date": forecasts.trial_dates.astype(str),
                "forecast": (self._volume * forecast).round(2),
                "arrivals": (self._volume * forecasts.trial_arrivals).round(2),
                "staff_hours": sums["hours"],
                "achieved": sums[numerator] / sums[denominator],
                "target": self._target.measure,
                "alpha": self._target.value,
                "planned_on": np.concatenate(made_on),
                "weight": sums[denominator],
                "surge": np.concatenate([each.surge_ratios > 0 for each in forecasts.trials]),
                "overtime_hours": sums["overtime"],
            }
        )

    def _row(self, sums: pd.DataFrame, days: pd.DataFrame, error: float, hours_at_target: float) -> dict[str, Any]:
        target, batches = self._target, self._forecasts.trial_batches[self._covered]
        if self._forecasts.basis.is_real and not self._covered.all():
            batches = stretches(len(days))
        by_day = {name: sums[name].to_numpy() for name in _SUMS}
        row: dict[str, Any] = {"method": self._method, "target": target.measure, "alpha": target.value}
        row["achieved"], row["low"], row["high"] = long_run(target.measure, by_day, batches)
        row["staff_hours"], row["days"] = days["staff_hours"].mean(), len(days)
        row["days_on_target"] = (days["achieved"].dropna().map(target.shortfall) <= 0).mean()
        row["basis"] = self._forecasts.basis.value
        for name in REPORTED:
            row |= long_run(name, by_day, batches).columns(name)
        row["forecast_error"], row["hours_at_target"] = error, hours_at_target
        row["plans"] = len(self._plans)
        row["plan_low"], row["plan_high"] = single_plan_range(self._plans)
        return row

    def score(
        self, expected: Sequence[Floats], *, hours_at_target: float = math.nan, paid_hours: float = math.nan
    ) -> Score:
        """`expected` has the arrivals that the method foresaw in each row of each trial."""
        sums = self._daily_sums()
        days = self._day_table(sums, self._forecasts.by_trial_day(expected))
        sums, days = (table[self._covered].reset_index(drop=True) for table in (sums, days))
        times = pd.concat(self._times).groupby("start").agg({"end": "max", "above": "sum", "below": "sum"})
        by_time = times.assign(achieved=times["above"] / times["below"]).reset_index()
        row = self._row(sums, days, _forecast_error(self._forecasts.trials, expected), hours_at_target)
        ordinary = None
        if self.ordinary:
            ordinary = self.ordinary.score(expected, hours_at_target=hours_at_target, paid_hours=paid_hours)
        row |= {f"ordinary_{name}": (ordinary.row if ordinary else row)[name] for name in ("achieved", "low", "high")}
        row["overtime_hours"] = days["overtime_hours"].mean()
        misses = [np.abs(results - self._target.value).mean() for results in self._plans]
        return Score(row, days, by_time, paid_hours, float(np.mean(misses)) if misses else math.nan, ordinary)
