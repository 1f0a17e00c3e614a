"""What a plan is asked for, and its table of servers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.system import Target
from peakstaff.staffing.load_profile import ceiling


@dataclass(frozen=True)
class StaffingGoal:
    """Field names are config keys."""

    target: Target
    volume: float = 1.0
    min_servers: int = 1
    max_occupancy: float | None = None
    max_servers: int | None = None
    confidence: float | None = None
    flex: float = 0.0
    notice: float = 0.0

    def fewest(self, load: Floats) -> Floats:
        return np.maximum(self.volume * load / (self.max_occupancy or math.inf), self.min_servers)


@dataclass(frozen=True, eq=False)
class Table:
    """One method's servers in each row of one forecast."""

    needed: Floats  # in real numbers, before any limit
    spread: Floats  # the unit of a margin
    fewest: Floats | float = 1.0
    most: float = math.inf
    margin: float = 0.0  # the part of `needed` that is common to all rows and may differ between plans
    staffed: Flags | bool = True  # other rows have nobody

    @property
    def unrounded(self) -> Floats:
        return np.minimum(np.maximum(self.needed, self.fewest), self.most) * self.staffed

    @property
    def servers(self) -> Ints:
        return ceiling(self.unrounded)

    def raised(self, margins: Floats | float) -> "Table":
        return replace(self, needed=self.needed + margins * self.spread)

    def with_margin(self, margin: float) -> "Table":
        return replace(self.raised(margin - self.margin), margin=margin)

    def with_extra(self, servers: int) -> "Table":
        return replace(self, needed=self.unrounded + servers, fewest=1.0)

    def unlimited(self) -> "Table":
        """As in an experiment, the margin is set first, and the limits on servers and occupancy come afterwards."""
        return replace(self, fewest=1.0, most=math.inf)
