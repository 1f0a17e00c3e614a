"""What each method would have delivered on the trial days, and for how many staff hours."""

import datetime
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.analysis.estimates import MEASURES, estimate
from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Abandoners
from peakstaff.model.week import DAY, HOUR, WEEKDAYS
from peakstaff.planning.recommend import Plans
from peakstaff.planning.replay import Replay
from peakstaff.reading import Roster

REPORTED = ("customer_pod", "service_level", "abandon", "customer_wait", "pod", "mean_wait")


@dataclass(frozen=True, eq=False)
class Backtest:
    plans: Plans
    answer_within: float
    table: pd.DataFrame  # a row for each method
    roster: Floats | None  # the roster's mean servers in each row of the plan
    by_day: dict[str, Floats]  # each method's measure on each counted day
    by_time: dict[str, Floats]  # and at each distinct start of an interval
    notes: tuple[str, ...] = ()


def _for_these_days(roster: Roster, replay: Replay) -> Roster:
    """A roster written for a week of other dates stands for its weekdays."""
    labels = set(roster.shifts["day"])
    if not all(label[0].isdigit() for label in labels) or labels & set(map(str, replay.days.dates)):
        return roster
    weekdays = {label: WEEKDAYS[datetime.date.fromisoformat(label).weekday()] for label in labels}
    if len(set(weekdays.values())) < len(weekdays):
        first, last = replay.days.dates[[0, -1]]
        raise InputError(f"none of the roster's dates is among the days replayed, {first} to {last}: give one week")
    return replace(roster, shifts=roster.shifts.replace({"day": weekdays}))


def _roster_rows(replay: Replay, roster: Roster, shrinkage: float) -> Floats:
    """The roster's mean servers in each row of the plan, on the last replayed day of its kind or the nearest after."""
    intervals, days = replay.demand.intervals, replay.days
    servers = np.empty(len(intervals.kinds))
    for kind in np.unique(intervals.kinds):
        last = np.argmax(days.dates.astype(int) + 10**6 * (days.kinds == kind))
        day = Schedule(*roster.servers_on((days.dates[last] + (kind - days.kinds[last]) % 7).item(), shrinkage))
        for row in np.flatnonzero(intervals.kinds == kind):
            servers[row] = day.average(intervals.starts[row], intervals.ends[row])
    return servers


def _roster_schedule(replay: Replay, roster: Roster, shrinkage: float) -> tuple[Schedule, float]:
    """The roster on the replay's clock, and its hours a day."""
    changes = [roster.servers_on(date.item(), shrinkage) for date in replay.days.dates]
    times = np.concatenate([midnight + own for midnight, (own, _) in zip(replay.midnights, changes, strict=True)])
    written = Schedule(times, np.concatenate([servers for _, servers in changes]))
    hours = np.array([servers @ np.diff(own, append=DAY) / HOUR for own, servers in changes])
    edges = np.union1d(times, np.append(replay.starts, replay.ends))
    segment = replay.starts.searchsorted(edges, "right") - 1
    is_open = (segment >= 0) & (edges < replay.ends[segment])
    on_duty = written.at(edges)
    # As with a plan, closing time changes nothing until the queue is served.
    kept = is_open | (on_duty > 0) | (edges == 0)
    return (
        Schedule.of(edges[kept], on_duty[kept]),
        hours[replay.days.counted].mean(),
    )


def backtest(
    replay: Replay,
    plans: Plans,
    roster: Roster | None,
    answer_within: float,
    abandoners: Abandoners,
    shrinkage: float = 0.0,
) -> Backtest:
    target, days = plans.target, replay.days.counted
    hours = (replay.ends - replay.starts) * replay.counted / HOUR / days.sum()
    tried = {name: (replay.schedule(own[replay.row]), own[replay.row] @ hours) for name, own in plans.servers.items()}
    rostered = None
    if roster:
        roster = _for_these_days(roster, replay)
        schedule, roster_hours = _roster_schedule(replay, roster, shrinkage)
        tried = {"roster": (schedule, roster_hours), **tried}
        rostered = _roster_rows(replay, roster, shrinkage)
    numerator, denominator, _ = MEASURES[target.measure]
    starts, time_of_day = np.unique(replay.demand.intervals.starts, return_inverse=True)
    rows, by_day, by_time = [], {}, {}
    for method, (schedule, staff_hours) in tried.items():
        sums = replay.run(schedule, answer_within, abandoners)
        by_day[method] = _ratios(replay.day, sums[numerator], sums[denominator], len(days))[days]
        by_time[method] = _ratios(time_of_day[replay.row], sums[numerator], sums[denominator], len(starts))
        batches = replay.by_batch(sums)
        row: dict[str, Any] = {"method": method, "target": target.measure, "alpha": target.value}
        row["achieved"], row["low"], row["high"] = estimate(target.measure, batches)
        met = np.mean([target.shortfall(value) <= 0 for value in by_day[method]])
        row |= {
            "staff_hours": staff_hours,
            "days": int(days.sum()),
            "days_on_target": met,
            "basis": replay.demand.basis,
        }
        for name in REPORTED:
            row[name], row[f"{name}_low"], row[f"{name}_high"] = estimate(name, batches)
        rows.append(row)
    return Backtest(plans, answer_within, pd.DataFrame(rows), rostered, by_day, by_time)


def _ratios(groups: Any, numerators: Floats, denominators: Floats, size: int) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.bincount(groups, numerators, size) / np.bincount(groups, denominators, size)
