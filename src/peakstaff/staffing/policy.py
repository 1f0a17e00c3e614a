"""How a schedule is to be chosen, and what comes of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, Literal

from peakstaff.model.arrays import Floats
from peakstaff.model.group import Group
from peakstaff.model.notice import Notice
from peakstaff.model.schedule import GivenServers, Schedule
from peakstaff.model.system import Routing, Target

SQUARE_ROOT = 0.5


@dataclass(frozen=True)
class Policy:
    method: str
    target: Target | None = None
    given: GivenServers | None = None
    offset: int = 0
    min_servers: int = 1
    max_occupancy: float | None = None
    interval: float | None = None
    interval_level: Literal["mean", "peak"] = "mean"
    from_empty: bool = False
    exponent: float = SQUARE_ROOT  # c in s = m + β m^c


@dataclass(frozen=True, eq=False)
class Requirement:
    """The real number of servers that a method asks for at each time of a fine grid."""

    servers: Floats
    beta: float = math.nan
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False)
class Staffing:
    """A schedule, with the peakedness and the quality of service β that the method used."""

    schedule: Schedule
    z: float
    beta: float = math.nan
    warnings: tuple[Notice, ...] = ()
    calibration: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class CentrePolicy:
    """How the groups that serve several queues are to be staffed. `common` has no target; each queue has its own.

    Stored schedules are named by a digest of the policy. So that renaming a group re-runs no simulation, `groups` have
    an empty `name` and `serves`, and `routing` says which queues each of them serves.
    """

    common: Policy
    targets: tuple[Target | None, ...]
    routing: Routing
    groups: tuple[Group, ...]

    def servers_by_queue(self, schedules: Sequence[Schedule]) -> list[Schedule]:
        """From each group's schedule, the servers who can take each queue."""
        return [Schedule.combined(list(compress(schedules, serving))) for serving in self.routing.can_serve]


@dataclass(frozen=True, eq=False)
class CentreStaffing:
    """Each group's schedule. A queue's is that of all the servers who can take it."""

    groups: tuple[Schedule, ...]
    queues: tuple[Staffing, ...]
