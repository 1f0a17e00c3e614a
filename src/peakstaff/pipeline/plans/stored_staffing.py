"""Where the servers of a plan are stored. The planning code is imported only when they are read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from peakstaff.model.group import Group
from peakstaff.pipeline.plans.stored import Stored, read_all

if TYPE_CHECKING:
    from peakstaff.planning.demand.forecasts import Forecasts
    from peakstaff.planning.observed.check_waits import RealWaits
    from peakstaff.planning.staffing.pool_staffing import PoolStaffing
    from peakstaff.planning.staffing.staffed_plan import StaffedPlan


@dataclass(frozen=True)
class StoredStaffing:
    forecasts: Mapping[str, "Stored[Forecasts]"]
    pools: Sequence["Stored[PoolStaffing]"]
    separate_teams: Sequence["Stored[PoolStaffing]"]
    max_servers: int | None

    def read(self) -> "StaffedPlan":
        from peakstaff.planning.staffing.staffed_plan import StaffedPlan

        pools, separate_teams = ([each.read() for each in stored] for stored in (self.pools, self.separate_teams))
        return StaffedPlan.of(read_all(self.forecasts), pools, separate_teams, self.max_servers)


@dataclass(frozen=True)
class StoredShrinkage:
    """The shrinkage that a planner gave, or else where to find the one that was measured."""

    groups: Sequence[Group]
    given: float | None
    waits: "Stored[RealWaits] | None"

    def read(self) -> dict[str, float]:
        from peakstaff.planning.observed.check_waits import shrinkage_by_group

        return shrinkage_by_group(self.groups, self.given, self.waits.read() if self.waits else None)
