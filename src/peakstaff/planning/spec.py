"""What a plan is asked for, as plain values. This module is quick to import, so that a workflow can start from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from peakstaff.model.group import Group
from peakstaff.model.week import HOUR
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.file_spec import FileSpec
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.shifts.rules import Rules

UNNAMED = ""  # the one queue and the one group of a simple plan
ONE_GROUP = (Group(UNNAMED, (UNNAMED,)),)


@dataclass(frozen=True)
class QueueSpec:
    arrivals: FileSpec
    forecast: ForecastSettings
    goal: StaffingGoal
    seed: int = 1


@dataclass(frozen=True)
class Employment:
    """Field names are config keys."""

    shrinkage: float | None = None
    full_time: float = 40 * HOUR  # a week


@dataclass(frozen=True)
class PlanSpec:
    """One plan, in which each queue has one target."""

    queues: Mapping[str, QueueSpec]
    groups: Sequence[Group] = ONE_GROUP
    employment: Employment = field(default_factory=Employment)
    shift_rules: Rules | None = None
    has_time_limit: bool = False  # in the rules of its shifts, which a plan does not use
    rosters: Mapping[str, FileSpec] = field(default_factory=dict)  # that the planner works now, for every group or none
    whole_file: FileSpec | None = None  # with all its agents' calls, if queues or a filter take only some
    whole_forecast: ForecastSettings | None = None  # for all its calls as one queue

    @property
    def max_servers(self) -> int | None:
        """The limit on the servers of all groups together."""
        return next(iter(self.queues.values())).goal.max_servers
