"""What happened on a history's days, and whether the model gives the same with the people who were there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd

from peakstaff.analysis.intervals import Estimate, student_95
from peakstaff.model.history import History
from peakstaff.model.measure import Targetable
from peakstaff.model.roster import Roster
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, ONE_DAY
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.forecasts import Basis, Forecasts
from peakstaff.planning.observed.fit_away import Comparison, PastDays, fit_away
from peakstaff.planning.observed.presence import FEWEST_DAYS, Presence, PresenceSource, presence_of
from peakstaff.planning.observed.results import ObservedSums, as_observed, observed_sums
from peakstaff.planning.replay.days import RealDays
from peakstaff.simulation.streams import Streams

MOST_DAYS, MOST_CUSTOMERS = 182, 1_500_000  # the latest, to fit on
TOLERATED = 0.25  # on the scale of `error_scale.error`: 76% or 84% for 80%, or 28% of a wait
SHORTEST_SERVICE = 0.9  # a given handle time, as a share of the one in the file
_OF_CUSTOMERS: dict[Targetable, Targetable] = {"pod": "customer_pod", "mean_wait": "customer_wait"}

PastRuns = Sequence[tuple[Demand, ObservedSums]]


@dataclass(frozen=True, eq=False)
class ModelCheck:
    """The model, with the real calls and people, against the real waits."""

    source: PresenceSource
    away: Estimate  # the fitted share of their time for which those present were not available
    paused: float  # the share of the time at work that is known to be breaks
    comparison: Comparison  # on the held-out days, if people are known on any; else on the days of the fit
    is_held_out: bool
    service_ratio: float  # the model's handle time over the file's; NaN if the file has none

    @property
    def unavailable(self) -> float:
        """The share of the time at work for which people were not available, pauses included."""
        return 1 - (1 - self.away.value) * (1 - self.paused)

    @property
    def disagrees(self) -> bool:
        """Whether the model misses the real result by enough to matter, and by more than chance."""
        comparison = self.comparison
        by_chance = student_95(max(comparison.days - 1, 1)) * comparison.error
        return comparison.distance > TOLERATED and abs(comparison.modelled - comparison.target.value) > by_chance

    @property
    def fits(self) -> bool:
        """Whether the model agrees and has a long enough handle time. Too short a one would pass as time away."""
        return not self.disagrees and not self.service_ratio < SHORTEST_SERVICE

    @property
    def model_error(self) -> float:
        """The standard deviation that a misfit adds to a plan's result, on the link scale."""
        return 0.0 if self.fits else max(self.comparison.distance, TOLERATED)


@dataclass(frozen=True, eq=False)
class Observed:
    """The results that a queue's customers really had."""

    target: Target  # the plan's if the file shows its measure; else another measure, with the value NaN
    days: pd.DataFrame  # date, arrivals, present_hours, observed, modelled, held_out and weight
    by_time: pd.DataFrame  # start, end, observed and weight
    check: ModelCheck | None = None

    @property
    def overall(self) -> float:
        return float(np.average(self.days["observed"], weights=self.days["weight"]))


def _what_happened(past: PastRuns, target: Target, first_held_out: np.datetime64) -> Observed:
    days, times = [], []
    for demand, observed in past:
        grid, (above, below) = demand.grid, observed[target.measure]
        sums = {"arrivals": demand.actuals.arrivals, "above": above, "weight": below}
        days.append(pd.DataFrame({"date": grid.dates} | {name: grid.by_day(rows) for name, rows in sums.items()}))
        times.append(pd.DataFrame({"start": grid.intervals.starts, "end": grid.intervals.ends} | sums)[grid.is_planned])
    by_day, by_time = (
        table.assign(observed=table["above"] / table["weight"])
        for table in (
            pd.concat(days, ignore_index=True),
            pd.concat(times).groupby(["start", "end"], as_index=False).sum(),
        )
    )
    by_day = by_day.assign(present_hours=math.nan, modelled=math.nan, held_out=by_day["date"] >= first_held_out)
    return Observed(target, by_day.assign(date=by_day["date"].dt.strftime("%Y-%m-%d")), by_time)


def _service_ratio(history: History, demand: Demand) -> float:
    """A handle time that the planner gave, over the one in the file. NaN unless there are both."""
    served, work = (totals[-MOST_DAYS:].sum() for totals in history.service_totals(DAY))
    service = demand.service
    return float(service.distribution.mean * served / work) if work and not service.is_fitted else math.nan


def _with_check(observed: Observed, past: PastRuns, presence: Presence, days: RealDays) -> Observed:
    """Fit the share away to the file's most telling measure on the training days, and try it on the held-out ones."""
    table, dates = observed.days, days.history.dates
    fitted_to = replace(observed.target, measure=cast(Targetable, next(iter(past[0][1]))))
    present_hours = presence.hours[dates.searchsorted(table["date"].to_numpy().astype("datetime64[D]"))]
    weights = np.concatenate([demand.grid.by_day(sums[fitted_to.measure][1]) for demand, sums in past])
    is_usable = np.isfinite(present_hours) & (weights > 0)
    held_out = table["held_out"].to_numpy() & (np.sum(is_usable & ~table["held_out"]) >= FEWEST_DAYS)
    training = np.flatnonzero(is_usable & ~held_out)
    if len(training) < FEWEST_DAYS:
        return observed
    runs = np.repeat(np.arange(len(past)), [len(demand.grid.dates) for demand, _ in past])
    is_latest = np.cumsum(table["arrivals"].to_numpy()[training][::-1])[::-1] <= MOST_CUSTOMERS
    latest = np.append(training[is_latest][-MOST_DAYS:], training[-FEWEST_DAYS:])

    def past_days(run: int) -> PastDays:
        return PastDays(past[run][0], days, presence, past[run][1], observed.target)

    away = fit_away([past_days(run) for run in np.unique(runs[latest])], fitted_to)
    if away is None:
        return observed
    shown, judged = np.zeros((2, 4, len(table)))
    for run in np.unique(runs[is_usable]):
        replayed = past_days(run)
        sums = replayed.run(away.value)
        shown[:, runs == run] = replayed.by_day(observed.target.measure, sums)
        judged[:, runs == run] = replayed.by_day(fitted_to.measure, sums)
    is_held_out = bool((held_out & is_usable).any())
    comparison = Comparison.of(judged[:, held_out] if is_held_out else judged, fitted_to)
    service_ratio = _service_ratio(days.history, past[0][0])
    check = ModelCheck(presence.source, away, presence.paused, comparison, is_held_out, service_ratio)
    modelled = np.divide(shown[2], shown[3], out=np.full(len(table), np.nan), where=shown[3] > 0)
    table = table.assign(present_hours=present_hours, modelled=modelled, held_out=held_out)
    return replace(observed, days=table, check=check)


def observe(
    forecasts: Forecasts, history: History, target: Target, roster: Roster | None, seed: int
) -> Observed | None:
    """What a queue's customers had, with a check of the model if the people are known. None if waits are not shown."""
    shown = replace(as_observed(history, target), measure=_OF_CUSTOMERS.get(target.measure, target.measure))
    past = [(demand, observed_sums(history, demand.grid, shown)) for demand in forecasts.past]
    known = [name for name in (past[0][1] if past else ()) if any(sums[name][1].any() for _, sums in past)]
    if not known:
        return None
    past = [(demand, {name: sums[name] for name in known}) for demand, sums in past]
    if shown.measure not in known:
        shown = replace(shown, measure=cast(Targetable, known[0]), value=math.nan)
    elif shown.measure == "service_level" and shown.answer_within != target.answer_within:
        shown = replace(shown, value=math.nan)
    first_held_out = forecasts.trial_dates[0] if forecasts.basis is Basis.HELD_OUT else history.dates[-1] + ONE_DAY
    observed = _what_happened(past, shown, first_held_out)
    if presence := presence_of(history, roster):
        observed = _with_check(observed, past, presence, RealDays(history, 1.0, Streams(seed)))
    return replace(observed, days=observed.days[observed.days["weight"] > 0])
