"""What a simulation observes, and the sums in which it reports. Sums of different shards simply add."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.schedule import time_grid

# At each probe time: the virtual customer's delay and wait, and the numbers in queue and in system.
PROBE_SUMS = ("probe_delayed", "probe_wait", "queue", "in_system")
# Of the real customers who arrived since the probe before. `answered` were served, and `abandoned_short`
# gave up, within `answer_within`; `unserved` wait for ever.
CUSTOMER_SUMS = ("arrivals", "delayed", "wait", "answered", "abandoned", "abandoned_short", "unserved")
SUMS = PROBE_SUMS + CUSTOMER_SUMS


@dataclass(frozen=True)
class Observation:
    """Probes at step, 2·step, ... up to `end`; window averages over `window`."""

    step: float
    end: float
    window: tuple[float, float]
    answer_within: float

    @cached_property
    def probes(self) -> Floats:
        return time_grid(self.step, self.end)[1:]

    @cached_property
    def window_probes(self) -> slice:
        slack = 1e-9 * self.step
        return slice(*map(int, self.probes.searchsorted([self.window[0] - slack, self.window[1] + slack])))

    @cached_property
    def window_customers(self) -> slice:
        """The probes whose customers arrived inside the window."""
        first = self.probes.searchsorted(self.window[0] + self.step * (1 - 1e-9))
        return slice(int(first), self.window_probes.stop)


@dataclass(frozen=True, eq=False)
class Tallies:
    """Both arrays have one column for each of SUMS."""

    by_time: Floats  # a row for each probe, summed over replications
    by_replication: Floats  # a row for each replication, summed over the window

    @property
    def replications(self) -> int:
        return len(self.by_replication)

    @classmethod
    def total(cls, parts: Iterable["Tallies"]) -> "Tallies":
        by_time, rows = np.zeros(1), []
        for part in parts:
            by_time = by_time + part.by_time
            rows.append(part.by_replication)
        return cls(by_time, np.concatenate(rows))
