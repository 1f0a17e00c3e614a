"""How a schedule is to be chosen, and what comes of it."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from peakstaff.model.arrays import Floats
from peakstaff.model.notice import Notice
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target

SQUARE_ROOT = 0.5


@dataclass(frozen=True)
class GivenServers:
    """The staffing of `method: given`: `servers[i]` from `times[i]` on, repeating if `period` is finite."""

    times: tuple[float, ...]
    servers: tuple[int, ...]
    period: float = math.inf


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
    z: float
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
