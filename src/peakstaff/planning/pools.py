"""Pools: sets of queues that are linked by the groups they share. Each pool is staffed and replayed by itself."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from peakstaff.model.group import Group
from peakstaff.model.system import Routing


@dataclass(frozen=True)
class Pool:
    """Some queues, and their groups in the order in which an arrival tries them."""

    queues: tuple[str, ...]
    groups: tuple[Group, ...]

    @classmethod
    def dedicated(cls, queue: str) -> "Pool":
        """One queue with a team of its own, which has the queue's name."""
        return cls((queue,), (Group(queue, (queue,)),))

    @property
    def is_dedicated(self) -> bool:
        return len(self.queues) == len(self.groups) == 1

    def serving(self, queue: str) -> list[Group]:
        return [group for group in self.groups if queue in group.serves]

    def only(self, queues: Collection[str]) -> "Pool":
        """The part of the pool that these queues use."""
        groups = (
            replace(group, serves=tuple(name for name in group.serves if name in queues)) for group in self.groups
        )
        return Pool(
            tuple(name for name in self.queues if name in queues), tuple(each for each in groups if each.serves)
        )

    def neighbours(self, queue: str) -> tuple[str, ...]:
        """The queues that share any people with this one, itself included."""
        return tuple(name for name in self.queues if any(name in group.serves for group in self.serving(queue)))

    def line(self, queue: str) -> tuple[str, ...]:
        """The queues whose customers stand in one first-come line with this one's, itself included."""
        groups = self.serving(queue)
        if any(group.order != "fifo" for group in groups):
            return (queue,)
        return tuple(name for name in self.queues if self.serving(name) == groups)


def pools_of(queues: Sequence[str], groups: Sequence[Group]) -> list[Pool]:
    """Split the queues into pools that share no group."""
    whole = Pool(tuple(queues), tuple(groups))
    linked = Routing.of(queues, groups, [0.0] * len(queues)).pools
    return [whole.only([queues[place] for place in places]) for places in linked]


def separate_teams(pools: Sequence[Pool]) -> list[Pool]:
    """A dedicated team for each queue that has none in the plan, with which the plan is compared."""
    return [Pool.dedicated(queue) for pool in pools if not pool.is_dedicated for queue in pool.queues]
