"""One method's results on the trial days, gathered trial by trial into the rows of the backtest."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.analysis.estimates import Sums, estimate
from peakstaff.analysis.intervals import Estimate
from peakstaff.model.arrays import Dates, Floats, Ints
from peakstaff.model.measure import MEASURES
from peakstaff.planning.backtest.score import Score
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.demand.origins import independent_batches
from peakstaff.planning.demand.surges import surge_ratios, without_surges
from peakstaff.planning.replay.pool_model import PoolModel
from peakstaff.planning.replay.pool_replay import PoolReplay, Staffing
from peakstaff.planning.replay.queue_replay import Pass, QueueReplay, achieved
from peakstaff.planning.staffing.goal import StaffingGoal

REPORTED = ("customer_pod", "service_level", "abandon", "customer_wait", "pod", "mean_wait")
FEWEST_PLANS = 9  # with fewer, even the lowest and the highest result do not span four in five
_SUMS = sorted({name for measure in REPORTED for name in MEASURES[measure][:2]})


def long_run(measure: str, by_day: Sums, batches: Ints) -> Estimate:
    """A measure over all the days, with its 95% interval from how the batches differ."""
    return estimate(measure, {name: np.bincount(batches, values).astype(float) for name, values in by_day.items()})


def single_plan_range(results: list[Floats]) -> tuple[float, float]:
    """Where one more plan's result falls four times in five. Each plan has a result for each pass over its days."""
    plans = len(results)
    if plans < FEWEST_PLANS:
        return math.nan, math.nan
    values = np.concatenate(results)
    weights = np.concatenate([np.full(len(by_pass), 1 / len(by_pass)) for by_pass in results])
    order = np.argsort(values)
    # Of n plans, a new one falls below the k-th lowest with probability k / (n + 1).
    below = (np.cumsum(weights[order]) - weights[order] / 2 + 0.5) / (plans + 1)
    low, high = np.interp([0.1, 0.9], below, values[order])
    return float(low), float(high)


def _forecast_error(trials: Sequence[Demand], expected: Sequence[Floats]) -> float:
    """The mean absolute error of daily volume, as a share of the mean volume, where the arrivals are known."""
    actual = sum(trial.grid.by_day(trial.actuals.arrivals).sum() for trial in trials)
    misses = (
        trial.grid.by_day(arrivals * trial.actuals.known_share - trial.actuals.arrivals)
        for arrivals, trial in zip(expected, trials, strict=True)
    )
    return float(sum(np.abs(by_day).sum() for by_day in misses) / actual) if actual else math.nan


class QueueScorecard:
    """One queue's results under one method. It is judged on `judged_dates`, or without them on every trial date."""

    def __init__(self, method: str, forecasts: Forecasts, goal: StaffingGoal, judged_dates: Dates | None) -> None:
        self._method, self._forecasts, self._target, self._volume = method, forecasts, goal.target, goal.volume
        dates = forecasts.trial_dates
        self._is_judged = np.ones(len(dates), bool) if judged_dates is None else np.isin(dates, judged_dates)
        self._days: dict[int, pd.DataFrame] = {}  # by the trial's number
        self._times: list[pd.DataFrame] = []
        self._plans: list[Floats] = []  # each whole plan's result by pass

    def add(self, number: int, replay: QueueReplay, served: Sequence[Pass], hours: Floats, overtime: Floats) -> None:
        """Record one trial. The hours are by counted day."""
        intervals, measure = replay.demand.grid.intervals, self._target.measure
        passes = [replay.tally([one]) for one in served]
        sums = {name: np.mean([one[name] for one in passes], axis=0) for name in _SUMS}
        by_day = {name: replay.by_day(values) for name, values in sums.items()}
        self._days[number] = pd.DataFrame(by_day | {"overtime": overtime, "hours": hours + overtime})
        above, below = (sums[name] for name in MEASURES[measure][:2])
        edges = {"start": intervals.starts[replay.row], "end": intervals.ends[replay.row]}
        is_judged = np.isin(replay.period.dates, self._forecasts.trial_dates[self._is_judged])[replay.day]
        self._times.append(pd.DataFrame(edges | {"above": above, "below": below})[is_judged])
        if self._forecasts.is_whole_plan(replay.demand) and below.any() and is_judged[replay.counted].all():
            results = np.array([achieved(measure, [one]) for one in passes])
            self._plans.append(results[~np.isnan(results)])

    def _daily_sums(self) -> pd.DataFrame:
        def closed(trial: Demand) -> pd.DataFrame:
            return pd.DataFrame(0.0, range(len(trial.grid.dates)), [*_SUMS, "overtime", "hours"])

        trials = enumerate(self._forecasts.trials)
        return pd.concat(
            [self._days[n] if n in self._days else closed(trial) for n, trial in trials], ignore_index=True
        )

    def _day_table(self, sums: pd.DataFrame, expected: Sequence[Floats]) -> pd.DataFrame:
        forecasts, (numerator, denominator, _) = self._forecasts, MEASURES[self._target.measure]
        trials = forecasts.trials
        return pd.DataFrame(
            {
                "method": self._method,
                "date": forecasts.trial_dates.astype(str),
                "forecast": (self._volume * forecasts.by_trial_day(expected)).round(2),
                "arrivals": (self._volume * forecasts.by_trial_day([each.actuals.arrivals for each in trials])).round(
                    2
                ),
                "staff_hours": sums["hours"],
                "achieved": sums[numerator] / sums[denominator],
                "target": self._target.measure,
                "alpha": self._target.value,
                "planned_on": [str(trial.forecast.made_on) for trial in trials for _ in trial.grid.dates],
                "weight": sums[denominator],
                "surge": np.concatenate([surge_ratios(trial) > 0 for trial in trials]),
                "overtime_hours": sums["overtime"],
            }
        )

    def _row(self, sums: pd.DataFrame, days: pd.DataFrame, forecast_error: float) -> dict[str, Any]:
        target, batches = self._target, self._forecasts.trial_batches[self._is_judged]
        if self._forecasts.basis.is_real:
            batches = independent_batches(len(days))
        by_day = {name: sums[name].to_numpy() for name in _SUMS}
        row: dict[str, Any] = {"method": self._method, "target": target.measure, "alpha": target.value}
        row["achieved"], row["low"], row["high"] = long_run(target.measure, by_day, batches)
        row["staff_hours"], row["days"] = days["staff_hours"].mean(), len(days)
        row["days_on_target"] = (days["achieved"].dropna().map(target.shortfall) <= 0).mean()
        row["basis"] = self._forecasts.basis.value
        for name in REPORTED:
            row |= long_run(name, by_day, batches).columns(name)
        row["forecast_error"], row["hours_at_target"], row["plans"] = forecast_error, math.nan, len(self._plans)
        row["plan_low"], row["plan_high"] = single_plan_range(self._plans)
        return row

    @property
    def has_results(self) -> bool:
        return bool(self._times) and bool(self._is_judged.any())

    def score(self, expected: Sequence[Floats], ordinary: Score | None = None) -> Score:
        """The score, given the arrivals that the method foresaw in each trial and any score without surges."""
        sums = self._daily_sums()
        sums, days = (
            table[self._is_judged].reset_index(drop=True) for table in (sums, self._day_table(sums, expected))
        )
        times = pd.concat(self._times).groupby("start").agg({"end": "max", "above": "sum", "below": "sum"})
        by_time = times.assign(achieved=times["above"] / times["below"]).reset_index()
        row = self._row(sums, days, _forecast_error(self._forecasts.trials, expected))
        row |= {f"ordinary_{name}": (ordinary.row if ordinary else row)[name] for name in ("achieved", "low", "high")}
        row["overtime_hours"] = days["overtime_hours"].mean()
        misses = [np.abs(results - self._target.value).mean() for results in self._plans]
        return Score(row, days, by_time, math.nan, float(np.mean(misses)) if misses else math.nan, ordinary)


class PoolScorecard:
    """One method's results for the queues of a pool. `add` each trial that has open days, then take the `scores`."""

    def __init__(self, method: str, model: PoolModel, judged_dates: Dates | None = None) -> None:
        self._forecasts = {name: model.forecasts.of_queue(name) for name in model.pool.queues}
        self._paid_hours = 0.0
        self._cards, self._ordinary_cards = dict[str, QueueScorecard](), dict[str, QueueScorecard]()
        has_surges = any(trial.without_surges() is not trial for trial in model.forecasts.trials)
        for name, forecasts in self._forecasts.items():
            self._cards[name] = QueueScorecard(method, forecasts, model.goals[name], judged_dates)
            if has_surges:
                calm = replace(forecasts, trials=list(map(without_surges, forecasts.trials)))
                self._ordinary_cards[name] = QueueScorecard(method, calm, model.goals[name], judged_dates)

    def add(self, number: int, replay: PoolReplay, staffing: Staffing, paid_hours: float = math.nan) -> None:
        """Replay a trial against a staffing, for which all groups are paid so many hours on the judged dates."""
        self._paid_hours += paid_hours
        for cards, days in ((self._cards, replay), (self._ordinary_cards, replay.ordinary)):
            if cards:
                served = days.serve(staffing, probed=True)
                for name, (hours, overtime) in days.hours(staffing, served).items():
                    cards[name].add(number, days.queues[name], served.passes[name], hours, overtime)

    def scores(self, expected: Mapping[str, Sequence[Floats]] | None = None) -> dict[str, Score]:
        """Each queue's score. `expected` has the arrivals that the method foresaw, if not those of the forecast."""
        scores = {}
        for name, card in ((name, card) for name, card in self._cards.items() if card.has_results):
            arrivals = expected[name] if expected else [trial.arrivals for trial in self._forecasts[name].trials]
            ordinary = self._ordinary_cards[name].score(arrivals) if self._ordinary_cards else None
            scores[name] = card.score(arrivals, ordinary)
        scheduled = {name: score.row["staff_hours"] - score.overtime_hours + 1e-9 for name, score in scores.items()}
        paid_per_hour = self._paid_hours / sum(hours * len(scores[name].days) for name, hours in scheduled.items())
        return {name: score.with_rostered_hours(paid_per_hour * scheduled[name]) for name, score in scores.items()}
