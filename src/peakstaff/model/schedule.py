"""The number of servers over time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from peakstaff.model.arrays import Floats, Ints


def rounded_times(times: Floats, end: float) -> Floats:
    """Rounded so that grids up to `end` agree where they meet: 3·0.05 is 0.15."""
    return np.round(times, 11 - math.ceil(math.log10(end)))


def time_grid(step: float, end: float) -> Floats:
    """0, step, 2·step, ... up to `end`."""
    return rounded_times(step * np.arange(math.floor(end / step + 1e-9) + 1, dtype=float), max(end, step))


@dataclass(frozen=True, eq=False)
class Schedule:
    """`servers[i]` servers from `times[i]` on. The first time is 0 and the last level holds for ever."""

    times: Floats
    servers: Ints

    @classmethod
    def of(cls, times: ArrayLike, servers: ArrayLike) -> "Schedule":
        """Keep only real changes; of several at one instant, the last."""
        starts, levels = np.asarray(times, float), np.asarray(servers, np.int64)
        lasting = np.diff(starts, append=np.inf) > 0
        starts, levels = starts[lasting], levels[lasting]
        changed = np.diff(levels, prepend=-1) != 0
        return cls(starts[changed], levels[changed])

    @classmethod
    def combined(cls, schedules: Sequence["Schedule"], by: np.ufunc = np.add) -> "Schedule":
        """Their sum at each time, or another reduction of their levels."""
        times = np.unique(np.concatenate([schedule.times for schedule in schedules]))
        return cls.of(times, by.reduce([schedule.at(times) for schedule in schedules]))

    def stretches(self, end: float) -> dict[str, Floats | Ints]:
        """The `start`, `end` and `servers` of each stretch of constant staffing, up to `end`."""
        starts = self.times[self.times < end]
        return {"start": starts, "end": np.append(starts[1:], end), "servers": self.at(starts)}

    def multiplied(self, factor: int) -> "Schedule":
        return Schedule(self.times, factor * self.servers)

    def at(self, t: Floats) -> Ints:
        return self.servers[np.searchsorted(self.times, t, side="right") - 1]

    def total_until(self, t: Floats) -> Floats:
        """The server time from 0 to each `t`."""
        before = np.append(0, np.cumsum(self.servers[:-1] * np.diff(self.times)))
        return np.interp(t, self.times, before) + self.servers[-1] * np.maximum(t - self.times[-1], 0)

    def average(self, start: float, end: float) -> float:
        """The time average of the number of servers over [start, end]."""
        edges = np.clip(np.append(self.times, np.inf), start, end)
        return float(self.servers @ np.diff(edges) / (end - start))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and np.array_equal(self.times, other.times)
            and np.array_equal(self.servers, other.servers)
        )


@dataclass(frozen=True)
class GivenServers:
    """The staffing of `method: given`: `servers[i]` from `times[i]` on, repeating if `period` is finite."""

    times: tuple[float, ...]
    servers: tuple[int, ...]
    period: float = math.inf
