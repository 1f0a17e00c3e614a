"""What happened on the history's days, and whether the model gives the same with the people who were there."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.analysis.intervals import Estimate, student_95
from peakstaff.model.history import History
from peakstaff.model.roster import Roster
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import Basis, ExpectedDemand, Forecasts
from peakstaff.planning.observed.away import AsItWas, Comparison, fit_away
from peakstaff.planning.observed.presence import Presence, Source, presence_of
from peakstaff.planning.observed.results import Results, as_observed, observed_results
from peakstaff.planning.replaying.days import RealDays
from peakstaff.simulation.streams import Streams

FEWEST_DAYS = 3  # to fit on
MOST_DAYS, MOST_CUSTOMERS = 182, 1_500_000  # the latest, to fit on
TOLERATED = 0.25  # on the scale of `error_scale.error`: 76% or 84% for 80%, or 28% of a wait
SHORTEST_SERVICE = 0.9  # a given handle time, as a share of the file's own
_OF_CUSTOMERS = {"pod": "customer_pod", "mean_wait": "customer_wait"}


@dataclass(frozen=True, eq=False)
class Check:
    source: Source
    away: Estimate
    paused: float
    comparison: Comparison  # on the held-out days, if people are known on any; else on the days of the fit
    is_held_out: bool
    service_ratio: float  # the model's handle time over the file's; NaN if the file has none

    @property
    def unavailable(self) -> float:
        """The share of the time at work, pauses included."""
        return 1 - (1 - self.away.value) * (1 - self.paused)

    @property
    def disagrees(self) -> bool:
        """By enough to matter, and by more than chance."""
        found = self.comparison
        by_chance = student_95(max(found.days - 1, 1)) * found.error
        return found.distance > TOLERATED and abs(found.modelled - found.target.value) > by_chance

    @property
    def fits(self) -> bool:
        """Too short a handle time would pass unseen, as time away."""
        return not self.disagrees and not self.service_ratio < SHORTEST_SERVICE

    @property
    def doubt(self) -> float:
        """The standard deviation that a misfit adds to a plan's straightened result."""
        return 0.0 if self.fits else max(self.comparison.distance, TOLERATED)


@dataclass(frozen=True, eq=False)
class Observed:
    target: Target  # the plan's if the file shows its measure; else another measure, with the value NaN
    days: pd.DataFrame  # date, arrivals, present_hours, observed, modelled, held_out and weight
    by_time: pd.DataFrame  # start, end, observed and weight
    check: Check | None = None

    @property
    def overall(self) -> float:
        return float(np.average(self.days["observed"], weights=self.days["weight"]))


def _what_happened(past: list[tuple[ExpectedDemand, Results]], target: Target, held_out: np.datetime64) -> Observed:
    days, times = [], []
    for demand, results in past:
        above, below = results[target.measure]
        sums = {"arrivals": demand.came, "above": above, "weight": below}
        days.append(pd.DataFrame({"date": demand.dates} | {name: demand.by_day(each) for name, each in sums.items()}))
        times.append(
            pd.DataFrame({"start": demand.intervals.starts, "end": demand.intervals.ends} | sums)[demand.planned]
        )
    by_day = pd.concat(days, ignore_index=True).eval("observed = above / weight")
    by_day = by_day.assign(present_hours=math.nan, modelled=math.nan, held_out=by_day["date"] >= held_out)
    by_time = pd.concat(times).groupby(["start", "end"], as_index=False).sum().eval("observed = above / weight")
    return Observed(target, by_day.assign(date=by_day["date"].dt.strftime("%Y-%m-%d")), by_time)


def _service_ratio(history: History, demand: ExpectedDemand) -> float:
    served, work = (each[-MOST_DAYS:].sum() for each in history.service_totals(86400))
    return float(demand.service.mean * served / work) if work and not demand.is_service_fitted else math.nan


def _with_check(
    observed: Observed, past: list[tuple[ExpectedDemand, Results]], presence: Presence, days: RealDays
) -> Observed:
    """The share away is fitted to the file's most telling measure, on the days that are not held out."""
    table, dates = observed.days, days.history.dates
    fitted_to = replace(observed.target, measure=next(iter(past[0][1])))  # type: ignore[arg-type]
    present_hours = presence.hours[dates.searchsorted(table["date"].to_numpy().astype("datetime64[D]"))]
    is_usable = np.isfinite(present_hours) & (np.concatenate([d.by_day(r[fitted_to.measure][1]) for d, r in past]) > 0)
    held_out = table["held_out"].to_numpy() & (np.sum(is_usable & ~table["held_out"]) >= FEWEST_DAYS)
    learned = np.flatnonzero(is_usable & ~held_out)
    if len(learned) < FEWEST_DAYS:
        return observed
    runs = np.repeat(np.arange(len(past)), [len(demand.dates) for demand, _ in past])
    is_latest = np.cumsum(table["arrivals"].to_numpy()[learned][::-1])[::-1] <= MOST_CUSTOMERS
    latest = np.append(learned[is_latest][-MOST_DAYS:], learned[-FEWEST_DAYS:])

    def as_it_was(run: int) -> AsItWas:
        return AsItWas(past[run][0], days, presence, past[run][1], observed.target)

    away = fit_away([as_it_was(run) for run in np.unique(runs[latest])], fitted_to)
    if away is None:
        return observed
    shown, judged = np.zeros((2, 4, len(table)))
    for run in np.unique(runs[is_usable]):
        replayed = as_it_was(run)
        sums = replayed.run(away.value)
        shown[:, runs == run] = replayed.by_day(observed.target.measure, sums)
        judged[:, runs == run] = replayed.by_day(fitted_to.measure, sums)
    is_held_out = bool((held_out & is_usable).any())
    comparison = Comparison.of(judged[:, held_out] if is_held_out else judged, fitted_to)
    check = Check(
        presence.source, away, presence.paused, comparison, is_held_out, _service_ratio(days.history, past[0][0])
    )
    modelled = np.divide(shown[2], shown[3], out=np.full(len(table), np.nan), where=shown[3] > 0)
    table = table.assign(present_hours=present_hours, modelled=modelled, held_out=held_out)
    return replace(observed, days=table, check=check)


def observe(
    forecasts: Forecasts, history: History, target: Target, roster: Roster | None, seed: int
) -> Observed | None:
    """None if the history shows nothing of waits."""
    own = replace(as_observed(history, target), measure=_OF_CUSTOMERS.get(target.measure, target.measure))  # type: ignore[arg-type]
    past = [(demand, observed_results(history, demand, own)) for demand in forecasts.past]
    known = [name for name in (past[0][1] if past else ()) if any(results[name][1].any() for _, results in past)]
    if not known:
        return None
    past = [(demand, {name: results[name] for name in known}) for demand, results in past]
    if own.measure not in known or (own.measure == "service_level" and own.answer_within != target.answer_within):
        own = replace(own, measure=own.measure if own.measure in known else known[0], value=math.nan)  # type: ignore[arg-type]
    held_out = forecasts.trial_dates[0] if forecasts.basis is Basis.HELD_OUT else history.dates[-1] + 1
    observed = _what_happened(past, own, held_out)
    if presence := presence_of(history, roster):
        observed = _with_check(observed, past, presence, RealDays(history, 1.0, Streams(seed)))
    return replace(observed, days=observed.days[observed.days["weight"] > 0])


def shrinkage_to_use(given: float | None, observed: Observed | None) -> float:
    """A planner's own includes the time that was measured, so the two are never added."""
    if given is not None:
        return given
    return round(observed.check.unavailable, 3) if observed and observed.check else 0.0
