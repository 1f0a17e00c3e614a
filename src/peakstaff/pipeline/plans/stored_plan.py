"""Where all the steps of one plan are stored. The planning code is imported only when they are read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from peakstaff.model.group import Group
from peakstaff.pipeline.plans.stored import Stored
from peakstaff.pipeline.plans.stored_staffing import StoredStaffing
from peakstaff.planning.spec import Employment

if TYPE_CHECKING:
    from peakstaff.planning.backtest.run_backtest import Backtest
    from peakstaff.planning.observed.check_waits import RealWaits
    from peakstaff.planning.people.plan_people import People
    from peakstaff.planning.plan import Plan
    from peakstaff.planning.shifts.plan_shifts import Shifts


@dataclass(frozen=True)
class StoredPlan:
    staffing: StoredStaffing
    waits: "Stored[RealWaits]"
    people: "Stored[People]"
    backtest: "Stored[Backtest]"
    shifts: "Stored[Shifts] | None"
    groups: Sequence[Group]
    employment: Employment
    has_time_limit: bool

    def read(self) -> "Plan":
        from peakstaff.planning.assemble import StepResults, assemble_plan

        shifts, limit = self.shifts.read() if self.shifts else None, self.staffing.max_servers
        steps = StepResults(self.staffing.read(), self.waits.read(), self.people.read(), self.backtest.read(), shifts)
        return assemble_plan(steps, self.groups, self.employment, limit, has_time_limit=self.has_time_limit)
