"""The queueing system, apart from its staffing, and what it is asked to achieve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from peakstaff.model.arrays import Flags
from peakstaff.model.arrivals import ArrivalProcess
from peakstaff.model.distributions import Distribution
from peakstaff.model.group import Group, Order
from peakstaff.model.measure import WAITS, Targetable
from peakstaff.model.rates import Rate

Abandoners = Literal["count", "exclude", "exclude_short"]
Takes = Literal["served", "abandoned"]
MOST_QUEUES, MOST_GROUPS = 20, 20


@dataclass(frozen=True)
class System:
    """A G_t/GI/s_t(+GI) queue that starts empty at time 0 and admits customers until `horizon`."""

    arrivals: ArrivalProcess
    rate: Rate
    service: Distribution
    patience: Distribution | None
    horizon: float


@dataclass(frozen=True)
class Stage:
    """A further queue. It takes a `share` of those who were served at the one before, or who abandoned it."""

    service: Distribution
    patience: Distribution | None
    takes: Takes = "served"
    share: float = 1.0


@dataclass(frozen=True)
class Target:
    """The value at which to hold a measure.

    The service level is the share answered with a wait of at most `answer_within`. Those who abandon
    `count` as missed, are left out (`exclude`), or are left out if they gave up within that time
    (`exclude_short`).
    """

    measure: Targetable
    value: float
    answer_within: float = 0.0
    abandoners: Abandoners = "count"

    def shortfall(self, achieved: float) -> float:
        """How much worse than the target `achieved` is; negative if it is better."""
        return self.value - achieved if self.measure == "service_level" else achieved - self.value

    @property
    def allowed_miss(self) -> float:
        """The share that may be failed, or the wait that is allowed."""
        return 1 - self.value if self.measure == "service_level" else self.value

    @property
    def allows_backlog(self) -> bool:
        """A time limit of an hour or more, in a plan's seconds, is for work such as email."""
        return self.measure == "service_level" and self.answer_within >= 3600

    def allowing(self, miss: float) -> "Target":
        return replace(self, value=round(1 - miss if self.measure == "service_level" else miss, 12))

    def loosened(self, factor: float) -> "Target":
        """With that many times the miss. A share goes at most halfway to failing all."""
        most = factor * self.allowed_miss
        return self.allowing(most if self.measure in WAITS else min(most, (1 + self.allowed_miss) / 2))


@dataclass(frozen=True)
class Centre:
    """The customers of each queue. The queues have one horizon, and are independent of each other."""

    names: tuple[str, ...]
    systems: tuple[System, ...]


@dataclass(frozen=True)
class Routing:
    """The queues that each group serves, the order in which it takes their customers, and each queue's time limit.

    Queues and groups go by their places, from 0, and an arrival tries the groups in that order. A routing holds no
    names or costs, so a change to those leaves the simulations that are stored under it valid.
    """

    serves: tuple[tuple[int, ...], ...]  # by group
    orders: tuple[Order, ...]  # by group
    answer_within: tuple[float, ...]  # by queue

    @classmethod
    def of(cls, queues: Sequence[str], groups: Sequence[Group], answer_within: Sequence[float]) -> "Routing":
        """Route the named queues to the groups. `answer_within` has a time limit for each of `queues`."""
        serves = tuple(tuple(map(queues.index, group.serves)) for group in groups)
        return cls(serves, tuple(group.order for group in groups), tuple(answer_within))

    @cached_property
    def can_serve(self) -> Flags:
        """Queues by groups."""
        return np.array([[queue in served for served in self.serves] for queue in range(len(self.answer_within))])

    @cached_property
    def pools(self) -> list[tuple[int, ...]]:
        """The sets of queues that are linked by the groups they share."""
        linked = self.can_serve @ self.can_serve.T
        for _ in range(len(linked).bit_length()):
            linked = linked @ linked
        return list(dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in linked))

    def groups_of(self, queues: tuple[int, ...]) -> Flags:
        """Whether each group serves any of these."""
        return np.logical_or.reduce(self.can_serve[list(queues)])
