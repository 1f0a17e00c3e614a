"""Stretches of agents' time: on a call, logged in or paused."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Dates, Flags, Floats, Ints
from peakstaff.model.week import DAY


@dataclass(frozen=True, eq=False)
class Spells:
    """In order of start, on the clock of a log's times. None runs past midnight. Build them with `Spells.of`."""

    agents: Ints  # numbered as in the log
    starts: Floats
    ends: Floats

    @classmethod
    def of(cls, agents: Ints, starts: Floats, ends: Floats) -> "Spells":
        """Leave out those without an agent or an end, and cut the others at each midnight."""
        known = (agents >= 0) & (ends >= starts)
        agents, starts, ends = agents[known], starts[known], ends[known]
        first_days = np.floor(starts / DAY)
        parts = np.maximum(np.ceil(ends / DAY) - first_days, 1).astype(np.int64)
        days_later = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
        midnights = (np.repeat(first_days, parts) + days_later) * DAY
        starts = np.maximum(np.repeat(starts, parts), midnights)
        ends = np.minimum(np.repeat(ends, parts), midnights + DAY)
        order = np.argsort(starts, kind="stable")
        return cls(np.repeat(agents, parts)[order].astype(np.int64), starts[order], ends[order])

    def on(self, dates: Dates) -> "Spells":
        return self.take(np.isin(np.floor(self.starts / DAY).astype(np.int64), dates.astype(np.int64)))

    def take(self, kept: Flags) -> "Spells":
        return Spells(self.agents[kept], self.starts[kept], self.ends[kept])


def spells_between(
    times: Floats, agents: Ints, queues: Ints, begins: Flags, ends: Flags, lone_ends: Flags
) -> Spells | None:
    """From each beginning until it has ended in all of the agent's queues. An event without a queue is of them all.

    If an agent's first event is one of the `lone_ends`, the spell began before the file.
    """
    rows = np.flatnonzero((begins | ends) & (agents >= 0) & np.isfinite(times))
    if not (begins | lone_ends)[rows].any():
        return None
    rows, first = rows[np.argsort(times[rows], kind="stable")], float(np.nanmin(times))
    open_in: dict[int, set[int]] = {}
    since: dict[int, float] = {}
    spells = []
    for row, agent, queue in zip(rows, agents[rows].tolist(), queues[rows].tolist(), strict=True):
        if agent not in open_in and lone_ends[row]:
            since[agent] = first
        own = open_in.setdefault(agent, set())
        if begins[row]:
            own.add(queue)
            since.setdefault(agent, times[row])
            continue
        own -= own if queue < 0 else {queue, -1}
        if not own and agent in since:
            spells.append((agent, since.pop(agent), times[row]))
    spells += [(agent, start, np.nanmax(times)) for agent, start in since.items()]
    who, starts, stops = np.array(spells).reshape(-1, 3).T
    return Spells.of(who.astype(np.int64), starts, stops)


@dataclass(frozen=True, eq=False)
class AgentTime:
    """What a log shows of its agents. `logged_in` and `paused` are None if it has no such events."""

    work: Spells  # on any call, even one that is no arrival, such as an outgoing call or a later leg
    logged_in: Spells | None = None
    paused: Spells | None = None

    def _with_each(self, change: Callable[[Spells], Spells]) -> "AgentTime":
        return AgentTime(
            change(self.work), self.logged_in and change(self.logged_in), self.paused and change(self.paused)
        )

    def on(self, dates: Dates) -> "AgentTime":
        return self._with_each(lambda spells: spells.on(dates))

    def of_agents(self, agents: Ints) -> "AgentTime":
        return self._with_each(lambda spells: spells.take(np.isin(spells.agents, agents)))
