"""The offered load over time, and how a requirement at those times is rounded to whole servers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Floats, Ints, divide
from peakstaff.model.schedule import Schedule, time_grid
from peakstaff.model.system import System
from peakstaff.staffing.load import load_step, offered_load, peakedness
from peakstaff.staffing.policy import Policy


def staffed_until(system: System) -> float:
    """Those who wait at the horizon need staffing beyond it. After this time the last level holds."""
    return 2 * system.horizon + min(20 * system.service.mean, 8 * system.horizon)


@dataclass(frozen=True, eq=False)
class LoadProfile:
    """The offered load of a system on a fine grid of times: what every staffing method starts from.

    For a pool of queues it is the sum over its `parts`, and the system only stands in for them.
    """

    system: System
    policy: Policy
    parts: tuple[System, ...] = ()

    @property
    def queues(self) -> tuple[System, ...]:
        return self.parts or (self.system,)

    @cached_property
    def t(self) -> Floats:
        end, interval = staffed_until(self.system), self.policy.interval
        step = max(2 * load_step(self.system.rate, self.system.service, end), end / 2**19)
        if interval:  # whole intervals of whole steps
            end, step = interval * math.ceil(end / interval), interval / math.ceil(interval / step)
            return step * np.arange(round(end / step) + 1)
        return time_grid(step, end + step)

    @cached_property
    def _loads(self) -> list[Floats]:
        return [offered_load(own.rate, own.service, self.t, from_empty=self.policy.from_empty) for own in self.queues]

    @cached_property
    def load(self) -> Floats:
        return np.sum(self._loads, axis=0)

    @cached_property
    def z(self) -> float:
        """Of a pool, at its mean loads."""
        if not self.parts:
            return peakedness(self.system.arrivals.scv, self.system.service)
        return float(self._mixed([own.rate.average(own.horizon) * own.service.mean for own in self.parts]))

    @cached_property
    def z_over_time(self) -> Floats | float:
        return np.where(self.load > 0, self._mixed(self._loads), self.z) if self.parts else self.z

    def _mixed(self, loads: Sequence[Floats] | Sequence[float]) -> Floats:
        """The variances of independent queues add, so the peakedness of a mixture is the mean of theirs by load."""
        own = [peakedness(part.arrivals.scv, part.service) for part in self.parts]
        return divide(np.tensordot(own, np.array(loads), axes=1), np.sum(loads, axis=0))

    def stationary_load(self, *, lagged: bool = False) -> Floats:
        """The load that the rate of the moment would bring, or that of one mean residual service time before."""
        total = np.zeros(len(self.t))
        for own in self.queues:
            t = self.t - (own.service.mean * (1 + own.service.scv) / 2 if lagged else 0.0)
            total += own.rate.at(t) * own.service.mean * ((t >= 0) | (not self.policy.from_empty))
        return total

    @cached_property
    def interval_edges(self) -> Floats:
        assert self.policy.interval
        return time_grid(self.policy.interval, self.t[-1] + self.policy.interval / 2)

    def per_interval(self, values: Floats, level: str = "mean") -> Floats:
        """The mean or the peak, over each staffing interval, of values on the grid."""
        count = len(self.interval_edges) - 1
        left, right = values[:-1].reshape(count, -1), values[1:].reshape(count, -1)
        if level == "peak":  # the closing edge belongs to the next interval
            return left.max(axis=1)
        return (left + right).mean(axis=1) / 2

    def schedule(self, servers: Floats) -> Schedule:
        """Round up a requirement given on the grid."""
        return self.round_up(
            self.per_interval(servers, self.policy.interval_level) if self.policy.interval else servers
        )

    def round_up(self, servers: Floats) -> Schedule:
        """Round up a requirement given for each staffing interval, or on the grid if there are none."""
        if not self.policy.interval:
            return _crossings(self.t, self._bounded(servers, self.load))
        bounded = self._bounded(servers, self.per_interval(self.load))
        return Schedule.of(self.interval_edges[:-1], ceiling(bounded))

    def _bounded(self, servers: Floats, load: Floats) -> Floats:
        """The occupancy cap applies before the offset, so that an offset always moves every level."""
        if self.policy.max_occupancy:
            servers = np.maximum(servers, load / self.policy.max_occupancy)
        return np.maximum(servers + self.policy.offset, self.policy.min_servers)


def ceiling(servers: Floats) -> Ints:
    """Rounding error must not add a server to a whole number."""
    return np.ceil(servers - 1e-9 * np.maximum(servers, 1)).astype(np.int64)


def _crossings(t: Floats, servers: Floats) -> Schedule:
    """Change staffing wherever the line through the grid's values crosses a whole number."""
    levels = ceiling(servers)
    moves = np.diff(levels)
    step = np.repeat(np.arange(len(moves)), np.abs(moves))
    direction = np.sign(moves)[step]
    reached = levels[0] + np.cumsum(direction)
    crossed = reached - (direction > 0)
    share = np.clip((crossed - servers[step]) / (servers[step + 1] - servers[step]), 0, 1)
    times = np.minimum(t[step] + share * (t[step + 1] - t[step]), t[step + 1])
    return Schedule.of(np.append(0.0, times), np.append(levels[0], reached))
