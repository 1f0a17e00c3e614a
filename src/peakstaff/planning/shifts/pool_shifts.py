"""The shifts of all the groups of a pool, for one forecast."""

from collections.abc import Mapping
from dataclasses import dataclass

from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.pools import Pool
from peakstaff.planning.replay.pool_replay import PoolReplay, Staffing
from peakstaff.planning.shifts.scheduler import ShiftPattern, ShiftScheduler
from peakstaff.planning.staffing.table import GroupTables
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.shifts.rules import Rules

Rosters = Mapping[str, ShiftRoster]  # by group


def schedulers_for(pool: Pool, demand: CombinedDemand, rules: Rules) -> dict[str, ShiftScheduler]:
    """A scheduler for each group that has an open queue."""
    groups = pool.only(demand.open_queues).groups
    return {group.name: ShiftScheduler(demand.total(group.serves).grid, rules) for group in groups}


@dataclass(frozen=True, eq=False)
class PoolShifts:
    """One way of making shifts for a forecast. Each mapping is by group, and `tables` are the recommended ones."""

    schedulers: Mapping[str, ShiftScheduler]
    patterns: Mapping[str, ShiftPattern]
    tables: GroupTables

    def cover(self, tables: GroupTables) -> Rosters:
        return {name: each.cover(tables[name], self.patterns[name]) for name, each in self.schedulers.items()}

    def staffing(self, replay: PoolReplay, rosters: Rosters) -> Staffing:
        return {
            name: scheduler.schedule(replay.groups[name], rosters[name], self.patterns[name], self.tables[name])
            for name, scheduler in self.schedulers.items()
        }

    def paid_hours(self, rosters: Rosters) -> float:
        """The hours that all groups are paid on all the counted days."""
        return sum(scheduler.paid_hours(rosters[name]) for name, scheduler in self.schedulers.items())
