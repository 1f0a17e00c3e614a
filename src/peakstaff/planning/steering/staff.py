"""The people that a plan has in each row, and those that a change in its servers calls for."""

from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.roster import beyond_breaks
from peakstaff.model.week import DAY, weekdays_of
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.goal import Table
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.staffing.load_profile import ceiling


@dataclass(frozen=True, eq=False)
class Staff:
    people: Ints
    servers: Ints


def in_rows(table: Table, rows: Ints) -> Table:
    parts = {
        name: np.broadcast_to(getattr(table, name), table.needed.shape)[rows]
        for name in ("needed", "spread", "fewest", "staffed")
    }
    return replace(table, **parts)  # type: ignore[arg-type]


def _on_shift(roster: ShiftRoster, demand: ExpectedDemand) -> Floats:
    """The mean number at work in each row."""
    intervals = demand.intervals
    edges, people = roster.on_duty()
    dates = demand.period.dates[intervals.kinds]
    if roster.need.is_dated:
        days = (dates - np.datetime64(roster.need.days[0])).astype(int)
    else:
        days = weekdays_of(dates) % len(roster.need.days)
    so_far = np.append(0, np.cumsum(people * np.diff(edges)))
    start, end = (np.interp(DAY * days + edge, edges, so_far) for edge in (intervals.starts, intervals.ends))
    return (end - start) / intervals.lengths


def _to_whole(servers: Floats) -> Ints:
    """Rounded so that the total keeps."""
    return np.diff(np.floor(np.append(0, np.cumsum(servers)) + 0.5 + 1e-9)).astype(np.int64)


def planned_and_needed(
    demand: ExpectedDemand, table: Table, people: Floats, shrinkage: float, roster: ShiftRoster | None, change: Floats
) -> list[Staff]:
    """`people` are the table's, before rounding.

    Shifts lie above and below the table on purpose. Their surplus takes a change first, and their dips stay.
    """
    absence = beyond_breaks(shrinkage, roster.paid_break_share) if roster else shrinkage
    planned = Staff(ceiling(people * (1 - shrinkage) / (1 - absence)), table.servers)
    fewest = np.maximum(table.fewest, np.minimum(table.servers, 1))
    limited = np.minimum(np.maximum(table.needed + change, fewest), table.most)
    more = np.rint((limited - table.unrounded) / (1 - absence)).astype(np.int64)
    if roster:
        at_work = _on_shift(roster, demand)
        on_shift = np.rint(at_work).astype(np.int64)
        more = np.clip(planned.people + more - on_shift, np.minimum(more, 0), np.maximum(more, 0))
        planned = Staff(on_shift, _to_whole(np.minimum(at_work * (1 - absence), table.most)))
    more = np.maximum(more, np.minimum(1 - planned.people, 0)) * demand.is_staffed
    servers = np.clip(_to_whole(planned.servers + more * (1 - absence)), np.minimum(planned.servers, 1), table.most)
    return [planned, Staff(planned.people + more, servers.astype(np.int64))]
