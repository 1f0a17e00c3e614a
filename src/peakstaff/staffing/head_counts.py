"""Head counts, as a table of rows of time by groups: which are allowed, and a first way to divide them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints, divide
from peakstaff.model.group import Group
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Routing

NO_LIMIT = 2**40


def _most(groups: Sequence[Group]) -> Ints:
    return np.array([NO_LIMIT if group.max_servers is None else group.max_servers for group in groups])


@dataclass(frozen=True, eq=False)
class Bounds:
    """Each group's fewest and most servers, and floors under the totals of some sets of groups."""

    fewest: Ints
    most: Ints
    cheapest_first: Ints
    sets: Flags  # sets by groups
    floors: Ints  # rows by sets

    @classmethod
    def of(cls, routing: Routing, groups: Sequence[Group], min_servers: int, rows: int) -> "Bounds":
        """`min_servers` must be able to serve each queue."""
        return cls(
            np.array([group.min_servers for group in groups]),
            _most(groups),
            np.argsort([group.cost for group in groups], kind="stable"),
            routing.can_serve,
            np.full((rows, len(routing.can_serve)), min_servers),
        )

    def with_floor(self, groups: Flags, floor: Ints) -> "Bounds":
        return replace(self, sets=np.vstack([self.sets, groups]), floors=np.column_stack([self.floors, floor]))

    def allow(self, row: int, choices: Ints) -> Flags:
        """For each choice of one row's head counts. A floor gives way to the groups' `most`."""
        floors = np.minimum(self.floors[row], self.sets @ self.most)
        is_inside = (self.fewest <= choices) & (choices <= self.most)
        return is_inside.all(axis=1) & (choices @ self.sets.T >= floors).all(axis=1)

    def nearest(self, counts: Ints) -> Ints:
        """Cut to each group's bounds, and then filled up to each floor from the cheapest groups that have room."""
        counts = np.clip(counts, self.fewest, self.most)
        for members, floor in zip(self.sets, self.floors.T, strict=True):
            for group in self.cheapest_first[members[self.cheapest_first]]:
                counts[:, group] += np.clip(floor - counts @ members, 0, self.most[group] - counts[:, group])
        return counts


def home_groups(routing: Routing, groups: Sequence[Group]) -> Ints:
    """Each queue's own group: the one that may grow most, then that with the fewest skills, then the cheapest."""

    def rank(group: int) -> tuple[float, int, float]:
        return -_most(groups)[group], len(routing.serves[group]), groups[group].cost

    return np.array([min(np.flatnonzero(serving).tolist(), key=rank) for serving in routing.can_serve])


def divided(servers: Floats, routing: Routing, groups: Sequence[Group], shared: float) -> Ints:
    """From each queue's servers in each row to head counts, rounded so that a row keeps its total.

    A `shared` part of a queue's servers go evenly to its other groups, as far as they have room, and the rest go home.
    """
    home = np.arange(len(groups)) == home_groups(routing, groups)[:, None]
    others = routing.can_serve & ~home
    away = shared * servers[:, :, None] * others / np.maximum(others.sum(axis=1, keepdims=True), 1)
    away *= np.minimum(divide(_most(groups) * 1.0, away.sum(axis=1, keepdims=True)), 1)
    counts = away.sum(axis=1) + (servers - away.sum(axis=2)) @ home
    return np.diff(np.floor(np.cumsum(counts, axis=1) + 0.5).astype(np.int64), axis=1, prepend=0)


def as_schedules(times: Floats, counts: Ints) -> tuple[Schedule, ...]:
    return tuple(Schedule.of(times, own) for own in counts.T)
