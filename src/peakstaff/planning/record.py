"""One method's results on the trial days, and the rows of the backtest that they make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.analysis.estimates import Sums
from peakstaff.model.arrays import Dates, Floats
from peakstaff.model.history import History
from peakstaff.model.measure import MEASURES
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.model.tallies import SUMS
from peakstaff.planning import scores
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.replay import Replay

REPORTED = ("customer_pod", "service_level", "abandon", "customer_wait", "pod", "mean_wait")
_SUMS = (*SUMS, "probes", "counted")


@dataclass(frozen=True, eq=False)
class Score:
    row: dict[str, Any]
    days: pd.DataFrame  # a row for each date
    by_time: pd.DataFrame  # a row for each interval of the day


def counted_dates(demand: ExpectedDemand) -> Dates:
    return demand.days.dates[demand.days.counted]


class Records:
    """Add every trial in order, and then ask for each method's score."""

    def __init__(
        self, methods: Sequence[str], forecasts: Forecasts, history: History | None, target: Target, volume: float
    ) -> None:
        self.methods, self._forecasts, self._history = methods, forecasts, history
        self._target, self._volume = target, volume
        self.dates = np.concatenate(list(map(counted_dates, forecasts.trials)))
        self._days: dict[str, list[pd.DataFrame]] = {method: [] for method in methods}
        self._times: dict[str, list[pd.DataFrame]] = {method: [] for method in methods}
        self._plans: dict[str, list[Floats]] = {method: [] for method in methods}  # each whole plan's result by pass

    def add_closed(self, demand: ExpectedDemand) -> None:
        for days in self._days.values():
            days.append(pd.DataFrame(0.0, range(len(counted_dates(demand))), list(_SUMS)))

    def add(self, replay: Replay, schedules: Sequence[Schedule]) -> None:
        """There is a schedule for each method."""
        passes = [replay.run(schedules, self._target, [each]) for each in range(len(replay.passes))]
        for place, method in enumerate(self.methods):
            self._add_passes(method, replay, [each[place] for each in passes])

    def _add_passes(self, method: str, replay: Replay, passes: list[Sums]) -> None:
        numerator, denominator, _ = MEASURES[self._target.measure]
        sums = {name: np.mean([each[name] for each in passes], axis=0) for name in _SUMS}
        self._days[method].append(pd.DataFrame({name: replay.by_day(values) for name, values in sums.items()}))
        intervals = replay.demand.intervals
        edges = {"start": intervals.starts[replay.row], "end": intervals.ends[replay.row]}
        self._times[method].append(pd.DataFrame(edges | {"above": sums[numerator], "below": sums[denominator]}))
        if self._ran_its_course(replay.demand) and sums[denominator].any():
            results = [each[numerator].sum() / each[denominator].sum() for each in passes if each[denominator].any()]
            self._plans[method].append(np.array(results))

    def _ran_its_course(self, demand: ExpectedDemand) -> bool:
        """The history may end soon after the last plan begins. Its result would then be more erratic than a plan's."""
        if self._forecasts.basis != "held-out days":
            return False
        days_run = (self.dates[-1] - np.datetime64(demand.made_on)).astype(int) - self._forecasts.lead
        return bool(days_run >= 0.7 * self._forecasts.days_ahead)

    def daily(self, values: Sequence[Floats]) -> Floats:
        """From each trial's values for its rows."""
        return np.concatenate([demand.by_day(own) for demand, own in zip(self._forecasts.trials, values, strict=True)])

    def _counts(self, history: History) -> Floats:
        return history.counts[np.searchsorted(history.dates, self.dates)]

    def _day_table(self, method: str, sums: pd.DataFrame, forecast: Floats, hours: Floats) -> pd.DataFrame:
        numerator, denominator, _ = MEASURES[self._target.measure]
        came, trials = sums["arrivals"].to_numpy(), self._forecasts.trials
        if self._history is not None:
            came = self._volume * np.nansum(self._counts(self._history), axis=1)
        return pd.DataFrame(
            {
                "method": method,
                "date": self.dates.astype(str),
                "forecast": (self._volume * forecast).round(2),
                "arrivals": came.round(2),
                "staff_hours": hours,
                "achieved": sums[numerator] / sums[denominator],
                "target": self._target.measure,
                "alpha": self._target.value,
                "planned_on": np.repeat(
                    [each.made_on for each in trials], [len(counted_dates(each)) for each in trials]
                ),
                "weight": sums[denominator],
            }
        )

    def _row(self, method: str, sums: pd.DataFrame, days: pd.DataFrame, hours_at_target: float) -> dict[str, Any]:
        target, trial, history = self._target, self._forecasts.trials[0], self._history
        batches = scores.stretches(len(days)) if history is not None else trial.days.batches[trial.days.counted]
        by_day = {name: sums[name].to_numpy() for name in _SUMS}
        row: dict[str, Any] = {"method": method, "target": target.measure, "alpha": target.value}
        row["achieved"], row["low"], row["high"] = scores.long_run(target.measure, by_day, batches)
        row["staff_hours"], row["days"] = days["staff_hours"].mean(), len(days)
        row["days_on_target"] = (days["achieved"].dropna().map(target.shortfall) <= 0).mean()
        row["basis"] = self._forecasts.basis
        for name in REPORTED:
            row[name], row[f"{name}_low"], row[f"{name}_high"] = scores.long_run(name, by_day, batches)
        row["forecast_error"] = math.nan
        if history is not None:
            complete = np.isfinite(self._counts(history)).all(axis=1)
            compared = days[complete] if complete.mean() > 0.5 else days
            row["forecast_error"] = scores.forecast_error(
                compared["forecast"].to_numpy(), compared["arrivals"].to_numpy()
            )
        row["hours_at_target"] = hours_at_target
        row["plans"] = len(self._plans[method])
        row["plan_low"], row["plan_high"] = scores.single_plan_range(self._plans[method])
        return row

    def score(self, method: str, forecast: Floats, hours: Floats, hours_at_target: float = math.nan) -> Score:
        """From each date's forecast, before `volume`, and its hours of servers."""
        sums = pd.concat(self._days[method], ignore_index=True)
        days = self._day_table(method, sums, forecast, hours)
        times = pd.concat(self._times[method]).groupby("start").agg({"end": "max", "above": "sum", "below": "sum"})
        by_time = times.assign(method=method, achieved=times["above"] / times["below"]).reset_index()
        return Score(self._row(method, sums, days, hours_at_target), days, by_time)
