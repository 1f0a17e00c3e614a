"""What each method asks for in each interval, for a queue with a team of its own, before any margin."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from peakstaff.calibration.candidates import safety_spread
from peakstaff.model.arrays import Floats, divide
from peakstaff.model.day import Day
from peakstaff.model.week import HOUR
from peakstaff.planning.backtest.methods import AVERAGE, ERLANG, POISSON
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.table import StaffingTable
from peakstaff.staffing.erlang_table import checked_servers, interpolated_servers
from peakstaff.staffing.methods import DELAY_MEASURES
from peakstaff.staffing.quality import quality_of_service

TYPICAL_ERROR = 0.04  # of a day's forecast; fixed, so that a margin means the same from one plan to the next
DEFERRED_SPREAD = 0.08  # of the load: bursts even out while work waits


def _table(demand: Demand, goal: StaffingGoal, places: Floats) -> StaffingTable:
    """Turn the customers who must be served at once into servers.

    The unit of a margin is the standard deviation of the load, from burstiness and from a forecast's error.
    """
    concurrency = demand.channel.concurrency
    load = goal.volume * demand.offered_load * concurrency
    spread = safety_spread(load, demand.peakedness + TYPICAL_ERROR**2 * load)
    if demand.channel.is_deferred:
        spread = DEFERRED_SPREAD * (load + 1)
    fewest = np.maximum(goal.volume * demand.offered_load / (goal.max_occupancy or math.inf), goal.min_servers)
    return StaffingTable(places / concurrency, spread / concurrency, fewest, is_staffed=demand.grid.is_staffed)


def square_root(demand: Demand, goal: StaffingGoal, *, bursty: bool = True) -> StaffingTable:
    """The paper's formula, or for a target other than delay, z times the Erlang model's servers at load m / z."""
    load, target = goal.volume * demand.offered_load * demand.channel.concurrency, goal.target
    peakedness = demand.peakedness if bursty else np.ones(len(load))
    if demand.channel.is_deferred:
        return _table(demand, goal, load)
    if target.measure in DELAY_MEASURES:
        quality = quality_of_service(target.value, demand.service.distribution.mean / demand.mean_patience)
        return _table(demand, goal, load + quality * np.sqrt(peakedness * load))
    scale = np.maximum(peakedness, 1e-3)
    servers = scale * interpolated_servers(load / scale, demand.service.means, demand.mean_patience, target)
    return _table(demand, goal, servers)


def erlang_calculator(demand: Demand, goal: StaffingGoal, *, from_average: bool = False) -> StaffingTable:
    """Staff each interval as a steady state, with Poisson arrivals and exponential times.

    With `from_average`, the input is a spreadsheet's: the last four same weekdays, and one handle time all day.
    """
    arrivals, mean_service = demand.arrivals, demand.service.means
    if from_average and demand.forecast.four_week_average is not None:
        arrivals = demand.forecast.four_week_average
        mean_service = np.full(len(arrivals), demand.service.distribution.mean)
    loads = goal.volume * arrivals / demand.grid.intervals.lengths * mean_service
    return _table(demand, goal, checked_servers(loads, mean_service, demand.mean_patience, goal.target))


def other_methods(demand: Demand, goal: StaffingGoal) -> dict[str, StaffingTable]:
    """The tables of the methods that planners use today."""
    tables = {POISSON: square_root(demand, goal, bursty=False), ERLANG: erlang_calculator(demand, goal)}
    if demand.forecast.four_week_average is not None:
        tables[AVERAGE] = erlang_calculator(demand, goal, from_average=True)
    return tables


def hours_if_separate(demand: Demand, goal: StaffingGoal, margin: float, work: Iterable[Floats]) -> Floats:
    """Each row's hours, if the queues that were read as one had a team each. `work` is theirs by hour of the week."""
    grid = demand.grid
    weekdays = np.array([Day.named(name).weekday or 0 for name in grid.day_names])[grid.intervals.day_types]
    hour_of_week = 24 * weekdays + (grid.intervals.starts // HOUR).astype(np.int64)
    by_row, hours = np.array([by_hour[hour_of_week] for by_hour in work]), np.zeros(len(grid))
    for share in divide(by_row, by_row.sum(axis=0)):
        part = replace(demand, offered_load=demand.offered_load * share, peakedness=1 + (demand.peakedness - 1) * share)
        hours += grid.hours(square_root(part, goal).with_margin(margin).servers) * (share > 0)
    return hours
