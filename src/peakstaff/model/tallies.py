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
# For a later stage, of those who `entered` the first stage in the window: their time in all stages up to this one,
# how many `reached` this one, and the time of those alone.
JOURNEY_SUMS = ("entered", "chain_time", "reached", "through_time")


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
    """`by_time` and `by_replication` have one column for each of SUMS."""

    by_time: Floats  # a row for each probe, summed over replications
    by_replication: Floats  # a row for each replication, summed over the window
    controls: Floats | None = None  # a row for each replication, of control variates with mean 0
    journeys: Floats | None = (
        None  # of a later stage: a row for each replication, with a column for each of JOURNEY_SUMS
    )
    # With groups: a row for each replication, of each group's time serving in the window, then each one's overtime.
    group_times: Floats | None = None

    @property
    def replications(self) -> int:
        return len(self.by_replication)

    @classmethod
    def total(cls, parts: Iterable["Tallies"]) -> "Tallies":
        by_time, rows, controls, journeys, group_times = np.zeros(1), [], [], [], []
        for part in parts:
            by_time = by_time + part.by_time
            rows.append(part.by_replication)
            controls.append(part.controls)
            journeys.append(part.journeys)
            group_times.append(part.group_times)
        return cls(by_time, np.concatenate(rows), _joined(controls), _joined(journeys), _joined(group_times))


def _joined(parts: list[Floats | None]) -> Floats | None:
    present = [part for part in parts if part is not None]
    return np.concatenate(present) if len(present) == len(parts) else None


def cut_into_shards(replications: int, shard_size: int) -> list[range]:
    """Cut at multiples of the shard size, so that more replications add shards and change none."""
    return [range(first, min(first + shard_size, replications)) for first in range(0, replications, shard_size)]
