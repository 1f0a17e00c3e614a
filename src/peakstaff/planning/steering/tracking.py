"""A plan against what has arrived: how far off it runs, what to do, and what to expect with and without that."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.history import History
from peakstaff.model.notice import Notice
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.demand.expected import ExpectedDemand, Period
from peakstaff.planning.observed.results import as_observed, observed_results
from peakstaff.planning.plan import Plan
from peakstaff.planning.prospects.curves import sensitivity
from peakstaff.planning.prospects.foresight import Foresight
from peakstaff.planning.prospects.rehearsals import LARGEST_NOISE, open_days
from peakstaff.planning.prospects.response import NORMAL, Prospect
from peakstaff.planning.recommend import simulated_days
from peakstaff.planning.replaying.replay import Replay
from peakstaff.planning.steering.so_far import SoFar, on_dates, so_far
from peakstaff.planning.steering.staff import Staff, in_rows, planned_and_needed
from peakstaff.planning.steering.updater import Updater, change_in_servers
from peakstaff.planning.steering.wandering import HOURS, LIFETIMES, Wandering

BEYOND_CHANCE = 2.0  # standard deviations
HANDLE_TIME_DRIFT = 0.05  # the usual change in the mean, before any is seen
CATCH_UP = 2 * HOUR
CUSTOMERS = 150_000  # simulated for a prospect


@dataclass(frozen=True)
class Gap:
    """Between what came and what was planned for."""

    came: float
    planned: float
    deviation: float  # by chance alone

    @property
    def ratio(self) -> float:
        return self.came / self.planned

    @property
    def is_beyond_chance(self) -> bool:
        return abs(self.came - self.planned) > BEYOND_CHANCE * self.deviation


@dataclass(frozen=True, eq=False)
class Outlook:
    """For some of the rows to come."""

    rows: Flags
    as_planned: Prospect
    as_advised: Prospect


@dataclass(frozen=True, eq=False)
class Tracking:
    plan: Plan
    now: np.datetime64
    rows: pd.DataFrame  # date, start, end, forecast, arrivals, updated, people and people_needed
    arrivals: Gap
    latest_day: Gap  # the arrivals of the last date with any
    handle_time: Gap | None
    results: dict[str, tuple[float, float]]  # the two sums of each measure that the file shows
    counted_by: Target  # the settings of those
    next_day: Outlook | None  # the rest of today, or else the next open day
    rest: Outlook | None
    notices: list[Notice]
    updated: ExpectedDemand
    change: Floats  # in the servers that each row needs
    staff: list[Staff]  # as planned, and as needed


@dataclass(frozen=True, eq=False)
class Followed:
    """A whole plan. With one queue, that and its one group have no name."""

    rows: pd.DataFrame  # the totals
    queues: dict[str, Tracking]
    groups: dict[str, Tracking]  # each with its own people, and the gaps of its queue that strays most
    notices: list[Notice]

    @classmethod
    def of(cls, tracking: Tracking) -> "Followed":
        return cls(tracking.rows, {"": tracking}, {"": tracking}, tracking.notices)


def _gap_in_arrivals(demand: ExpectedDemand, rows: Flags, wandering: Wandering) -> Gap:
    """Chance includes the bursts of an hour or two that every day has."""
    expected, seconds = (
        (demand.arrivals * demand.known)[rows].sum(),
        (demand.intervals.lengths * demand.known)[rows].sum(),
    )
    bursts = wandering.variances[HOURS] * expected**2 * min(2 * LIFETIMES[HOURS] / max(seconds, 1), 1)
    return Gap(
        float(demand.came[rows].sum()), float(max(expected, 1e-9)), math.sqrt(wandering.dispersion * expected + bursts)
    )


def _gap_in_handle_time(known: SoFar, history: History) -> Gap | None:
    demand, midnights = known.demand, DAY * history.dates.astype(float)[:, None]
    ends = midnights + history.slot * (1 + np.arange(history.counts.shape[1]))
    counts = np.isin(history.dates, demand.period.dates)[:, None] & (ends <= known.now)
    served, work = (float(each[counts].sum()) for each in history.service_totals(history.slot))
    if not served or not demand.came.any():
        return None
    planned = float(np.average(demand.mean_service, weights=demand.came))
    return Gap(work / served, planned, planned * math.sqrt(max(demand.service.scv, 0.1) / served))


def _slowdown(demand: ExpectedDemand, handle_time: Gap | None) -> float:
    """A handle time that the planner gave may hold more than the file's does, so only a fitted one follows it."""
    if not handle_time or not demand.is_service_fitted or not handle_time.is_beyond_chance:
        return 1.0
    belief = HANDLE_TIME_DRIFT**2 / (HANDLE_TIME_DRIFT**2 + (handle_time.deviation / handle_time.planned) ** 2)
    return 1 + belief * (handle_time.ratio - 1)


def _to_catch_up(known: SoFar, load: Floats, servers: Ints, target: Target) -> Floats:
    """Where nobody gives up, the work that the plan's servers could not do is still waiting. These servers clear it."""
    (starts, ends), backlog = known.edges, 0.0
    is_past = ends <= known.now
    for excess in ((load - servers) * (ends - starts))[is_past & (ends > known.now - DAY)]:
        backlog = max(backlog + excess, 0)
    open_so_far = np.cumsum((ends - starts) * ~is_past)
    rows = ~is_past & (open_so_far - (ends - starts) < max(CATCH_UP, target.answer_within))
    return rows * backlog / max((ends - starts)[rows].sum(), 1)


def _updated(demand: ExpectedDemand, ratios: Floats, slowdown: float) -> ExpectedDemand:
    intervals, slots = demand.intervals, demand.per_second.shape[1]
    middles = DAY / slots * (np.arange(demand.per_second.size) + 0.5)
    row = np.maximum((DAY * intervals.kinds + intervals.starts).searchsorted(middles, "right") - 1, 0)
    per_second = demand.per_second * ratios[row].reshape(-1, slots)
    return replace(demand, per_second=per_second, mean_service=demand.mean_service * slowdown)


def next_open_day(demand: ExpectedDemand, is_coming: Flags) -> Flags:
    """The rows of the rest of today, or else of the next day that is staffed."""
    days, is_open = demand.intervals.kinds, is_coming & demand.is_staffed
    return is_open & (days == days[is_open].min(initial=days.max()))


def narrowed(demand: ExpectedDemand, days: Ints) -> ExpectedDemand:
    """To a run of days, and the day before for the work that it leaves. One day has no days that differ."""
    kinds = np.arange(max(days[0] - 1, 0), days[-1] + 1)
    period = Period(demand.period.dates[kinds], kinds, kinds >= days[0], 0 * kinds)
    return replace(demand, period=period, error=demand.error if len(days) > 1 else 0.0)


def _outlook(
    plan: Plan, demand: ExpectedDemand, rows: Flags, staff: list[Staff], surprise: float, seed: int
) -> Outlook:
    recommendation, days = plan.recommendation, np.unique(demand.intervals.kinds[rows])
    demand = narrowed(demand, days)
    simulated = replace(simulated_days(recommendation.goal, seed), volume=1.0, customers=CUSTOMERS)
    replay = Replay(demand, simulated, plan.target)
    replay.counted &= rows[replay.row]
    noise = min(recommendation.response.noise * math.sqrt(open_days(plan.forecasts.final) / len(days)), LARGEST_NOISE)
    response = replace(recommendation.response, surprises=surprise * NORMAL, noise=noise)
    foresight = Foresight(replay, recommendation.simulated, response, plan.target)
    as_planned, as_advised = (plan.doubted(foresight.of_table(each.servers)) for each in staff)
    return Outlook(rows, as_planned, as_advised)


def track(plan: Plan, history: History, now: float | None, seed: int) -> Tracking:
    """`now` is on the local clock, in seconds since 1970; by default it is where the arrivals end."""
    demand, rows = on_dates(plan.forecasts, history, plan.volume)
    return track_known(plan, history, so_far(demand, history, plan.recommendation.wandering, now), rows, seed)


def track_known(plan: Plan, history: History, known: SoFar, rows: Ints, seed: int) -> Tracking:
    """`rows` are those of the plan that the known ones stand for."""
    wandering = plan.recommendation.wandering
    demand, (starts, ends) = known.demand, known.edges
    updater, is_coming, days = Updater(demand, wandering), ends > known.now, demand.intervals.kinds
    is_seen, handle_time = demand.known > 0, _gap_in_handle_time(known, history)
    ratios = np.where(is_seen & ~is_coming, demand.came / np.maximum(demand.arrivals * demand.known, 1e-9), 1.0)
    ratios, slowdown = (
        np.where(is_coming, updater.ratios(math.inf), np.minimum(ratios, 10)),
        _slowdown(demand, handle_time),
    )
    table, updated = in_rows(plan.table, rows), _updated(demand, ratios, slowdown)
    change = np.where(is_coming, change_in_servers(table, demand.load, ratios * slowdown), 0)
    if not demand.patience and not demand.is_deferred:
        change += _to_catch_up(known, demand.load * ratios * slowdown, table.servers, plan.target)
    roster, people = plan.shifts.roster if plan.shifts else None, plan.people_unrounded(plan.table)[rows]
    staff = planned_and_needed(demand, table, people, plan.shrinkage, roster, change)

    def outlook(own: Flags) -> Outlook | None:
        if not demand.arrivals[own].any():
            return None
        surprise = sensitivity(table, demand, 1.0) * updater.doubt(demand.arrivals * own)
        return _outlook(plan, updated, own, staff, surprise, seed)

    counted_by = as_observed(history, plan.target)
    results = observed_results(history, demand, counted_by)
    frame = pd.DataFrame(
        {"date": np.array(demand.day_names)[days], "start": starts % DAY, "end": demand.intervals.ends}
    )
    frame["forecast"] = demand.arrivals
    frame["arrivals"] = np.where(is_seen & ~is_coming, demand.came, np.nan)
    frame["updated"] = np.where(is_coming, demand.came + demand.arrivals * (1 - demand.known) * ratios, np.nan)
    frame["people"], frame["people_needed"] = (each.people for each in staff)
    return Tracking(
        plan=plan,
        now=np.datetime64(int(known.now), "s"),
        rows=frame,
        arrivals=_gap_in_arrivals(demand, is_seen, wandering),
        latest_day=_gap_in_arrivals(demand, days == days[is_seen].max(initial=0), wandering),
        handle_time=handle_time,
        results={name: (above[~is_coming].sum(), below[~is_coming].sum()) for name, (above, below) in results.items()},
        counted_by=counted_by,
        next_day=outlook(next_open_day(demand, is_coming)),
        rest=outlook(is_coming),
        notices=known.notices,
        updated=updated,
        change=change,
        staff=staff,
    )
