"""What each method asks for in each interval, before any margin."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from peakstaff.calibration.candidates import safety_spread
from peakstaff.model.arrays import Floats, divide
from peakstaff.model.day import Day
from peakstaff.model.week import HOUR
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.goal import StaffingGoal, Table
from peakstaff.staffing.erlang_table import checked_servers, interpolated_servers
from peakstaff.staffing.methods import DELAY_MEASURES
from peakstaff.staffing.quality import quality_of_service

TYPICAL_ERROR = 0.04  # of a day's forecast; fixed, so that a margin means the same from one plan to the next
DEFERRED_SPREAD = 0.08  # of the load: bursts even out while work waits


def _table(demand: ExpectedDemand, goal: StaffingGoal, places: Floats) -> Table:
    """From the customers to be served at once.

    The unit of a margin is the standard deviation of the load, from burstiness and from a forecast's error.
    """
    load = goal.volume * demand.load * demand.concurrency
    spread = safety_spread(load, demand.z + TYPICAL_ERROR**2 * load)
    if demand.is_deferred:
        spread = DEFERRED_SPREAD * (load + 1)
    needed, spread = places / demand.concurrency, spread / demand.concurrency
    return Table(needed, spread, goal.fewest(demand.load), goal.max_servers or math.inf, staffed=demand.is_staffed)


def square_root(demand: ExpectedDemand, goal: StaffingGoal, *, bursty: bool = True) -> Table:
    """The paper's formula, or for a target other than delay, z times the Erlang model's servers at load m / z."""
    load, target = goal.volume * demand.load * demand.concurrency, goal.target
    z = demand.z if bursty else np.ones(len(load))
    if demand.is_deferred:
        return _table(demand, goal, load)
    if target.measure in DELAY_MEASURES:
        quality = quality_of_service(target.value, demand.service.mean / demand.mean_patience)
        return _table(demand, goal, load + quality * np.sqrt(z * load))
    scale = np.maximum(z, 1e-3)
    servers = scale * interpolated_servers(load / scale, demand.mean_service, demand.mean_patience, target)
    return _table(demand, goal, servers)


def _erlang(demand: ExpectedDemand, goal: StaffingGoal, arrivals: Floats, mean_service: Floats) -> Table:
    """Each interval as its own steady state, with Poisson arrivals and exponential times."""
    loads = goal.volume * arrivals / demand.intervals.lengths * mean_service
    return _table(demand, goal, checked_servers(loads, mean_service, demand.mean_patience, goal.target))


def hours_if_separate(demand: ExpectedDemand, goal: StaffingGoal, margin: float, work: Iterable[Floats]) -> Floats:
    """Each row's hours, had each of the pooled queues its own team. `work` is each one's, by hour of the week."""
    weekdays = np.array([Day.named(name).weekday or 0 for name in demand.day_names])[demand.intervals.kinds]
    by_row = np.array([own[24 * weekdays + (demand.intervals.starts // HOUR).astype(np.int64)] for own in work])
    hours = np.zeros(len(weekdays))
    for share in divide(by_row, by_row.sum(axis=0)):
        own = replace(demand, load=demand.load * share, z=1 + (demand.z - 1) * share)
        hours += demand.hours(square_root(own, replace(goal, max_servers=None)).with_margin(margin).servers) * (
            share > 0
        )
    return hours


def other_methods(demand: ExpectedDemand, goal: StaffingGoal) -> dict[str, Table]:
    """Those that planners use today. `average` is a spreadsheet's, with one handle time all day."""
    methods = {
        "poisson": square_root(demand, goal, bursty=False),
        "erlang": _erlang(demand, goal, demand.arrivals, demand.mean_service),
    }
    if demand.average is not None:
        methods["average"] = _erlang(demand, goal, demand.average, np.full(len(demand.z), demand.service.mean))
    return methods
