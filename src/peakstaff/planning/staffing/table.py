"""A staffing table: the servers that one group needs in each row of one forecast."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.planning.demand.grid import Intervals
from peakstaff.staffing.load_profile import ceiling


@dataclass(frozen=True, eq=False)
class StaffingTable:
    """Servers in real numbers, with the limits within which they are rounded up.

    A margin is a number of extra servers in units of `spread`, which is about one standard deviation of the load.
    """

    needed: Floats  # before any limit
    spread: Floats
    fewest: Floats | float = 1.0
    most: Floats | float = math.inf
    margin: float = 0.0  # that `needed` includes
    is_staffed: Flags | bool = True  # other rows have nobody
    for_deferred_work: Floats | float = 0.0  # the part of `needed` that a shared group has for work that can wait

    @property
    def unrounded(self) -> Floats:
        return np.minimum(np.maximum(self.needed, self.fewest), self.most) * self.is_staffed

    @property
    def servers(self) -> Ints:
        return ceiling(self.unrounded)

    def raised(self, margins: Floats | float) -> "StaffingTable":
        """Add a margin, which may differ by row."""
        return replace(self, needed=self.needed + margins * self.spread)

    def with_margin(self, margin: float) -> "StaffingTable":
        """Replace the margin that is common to all rows."""
        return replace(self.raised(margin - self.margin), margin=margin)

    def with_extra(self, servers: int) -> "StaffingTable":
        """Add so many servers to every row, or take them away, but keep a row's last server."""
        return replace(self, needed=self.unrounded + servers, fewest=np.minimum(self.servers, 1).astype(float))

    def with_servers(self, servers: Ints) -> "StaffingTable":
        """Fix the whole servers. The real numbers stay as near as they can, so that people are rounded up only once."""
        needed = np.clip(self.needed, servers - 0.99, servers)
        return replace(self, needed=needed, fewest=np.minimum(servers, 1).astype(float))

    def unlimited(self) -> "StaffingTable":
        """Remove the limits on servers and occupancy. As in an experiment, they apply only once the margin is set."""
        return replace(self, fewest=1.0, most=math.inf)

    def take(self, rows: Ints) -> "StaffingTable":
        """The table for these rows, in this order. A row of -1 has nobody."""

        def in_rows(values: Floats | Flags | float) -> np.ndarray:
            return np.broadcast_to(values, self.needed.shape)[rows]

        return StaffingTable(
            in_rows(self.needed),
            in_rows(self.spread),
            in_rows(self.fewest),
            in_rows(self.most),
            self.margin,
            in_rows(self.is_staffed) & (rows >= 0),
            in_rows(self.for_deferred_work),
        )


GroupTables = Mapping[str, StaffingTable]  # by group


def servers_of(tables: GroupTables) -> dict[str, Ints]:
    return {group: table.servers for group, table in tables.items()}


def stagger(intervals: Intervals) -> Floats:
    """A part of a server to add to each row before rounding, so that results do not rise with the margin in steps."""
    return (intervals.day_types * 0.7548777 + intervals.starts / 60 * 0.5698403) % 1 - 0.5
