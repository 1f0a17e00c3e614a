"""The people that a group has in each row, and those that a change in its servers calls for."""

from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.roster import beyond_breaks
from peakstaff.model.week import DAY, HOUR, weekdays_of
from peakstaff.planning.backtest.methods import SHIFTS
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.grid import IntervalGrid
from peakstaff.planning.plan import GroupResult
from peakstaff.planning.tracking.so_far import row_edges
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.staffing.load_profile import ceiling

CATCH_UP = 2 * HOUR  # in which a backlog is to be cleared
CATCH_UP_SERVICES = 3  # or in so many service times, if that is longer


@dataclass(frozen=True, eq=False)
class GroupPeople:
    """The people at work in each row of the worked dates."""

    planned: Ints
    needed: Ints
    is_at_limit: Flags  # where `max_servers` holds `needed` down
    absence: float  # the share of their time at work for which they do not serve
    most_servers: Floats | float


def servers_to_catch_up(demand: Demand, load: Floats, servers: Ints, now: float, answer_within: float) -> Floats:
    """The extra servers that clear the work which the plan's could not do in the last day, if nobody gives up."""
    (starts, ends), backlog = row_edges(demand), 0.0
    lengths, is_past = ends - starts, ends <= now
    for excess in ((load - servers) * lengths)[is_past & (ends > now - DAY) & demand.grid.is_staffed]:
        backlog = max(backlog + excess, 0)
    to_come = lengths * (~is_past & demand.grid.is_staffed)
    service = demand.work.sum() / max(demand.arrivals.sum(), 1e-9)
    rows = (to_come > 0) & (np.cumsum(to_come) - to_come < max(CATCH_UP, CATCH_UP_SERVICES * service, answer_within))
    return rows * backlog / max(lengths[rows].sum(), 1)


def _on_shift(roster: ShiftRoster, grid: IntervalGrid) -> Floats:
    """The mean number at work in each row."""
    intervals, (edges, people) = grid.intervals, roster.on_duty()
    dates = grid.period.dates[intervals.day_types]
    if roster.need.is_dated:
        days = (dates - np.datetime64(roster.need.days[0])).astype(int)
    else:
        days = weekdays_of(dates) % len(roster.need.days)
    worked = np.append(0, np.cumsum(people * np.diff(edges)))
    until_start, until_end = (
        np.interp(DAY * days + edge, edges, worked) for edge in (intervals.starts, intervals.ends)
    )
    return (until_end - until_start) / intervals.lengths


def people_needed(group: GroupResult, rows: Ints, grid: IntervalGrid, change: Floats) -> GroupPeople:
    """A group's people on the worked dates, whose `grid` has these `rows` of the plan, if its servers must change.

    Shifts lie above and below the table on purpose. Their surplus takes a change first, and their dips stay.
    """
    table, roster = group.table.take(rows), group.shifts.get(SHIFTS)
    absence = beyond_breaks(group.shrinkage, roster.paid_break_share) if roster else group.shrinkage
    planned = ceiling(group.people_unrounded[rows] * (1 - group.shrinkage) / (1 - absence))
    wanted = np.maximum(table.needed + change, np.maximum(table.fewest, np.minimum(table.servers, 1)))
    more = np.rint((np.minimum(wanted, table.most) - table.unrounded) / (1 - absence)).astype(np.int64)
    if roster:
        on_shift = np.rint(_on_shift(roster, grid)).astype(np.int64)
        planned, more = on_shift, np.clip(planned + more - on_shift, np.minimum(more, 0), np.maximum(more, 0))
    needed = planned + np.maximum(more, np.minimum(1 - planned, 0)) * table.is_staffed
    most_people = np.ceil(np.divide(table.most, 1 - absence) - 1e-9)
    is_at_limit = (wanted > table.most) & table.is_staffed
    return GroupPeople(planned, np.minimum(needed, most_people).astype(np.int64), is_at_limit, absence, table.most)
