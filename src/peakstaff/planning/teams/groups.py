"""Groups of people, and the pools that they form with the queues they share."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from peakstaff.model.group import Group
from peakstaff.model.system import Routing


@dataclass(frozen=True)
class Pool:
    """Queues that are linked by the groups they share, and those groups in the order in which an arrival tries them."""

    queues: tuple[str, ...]
    groups: tuple[Group, ...]

    @property
    def is_own_team(self) -> bool:
        return len(self.queues) == len(self.groups) == 1

    def serving(self, queue: str) -> list[Group]:
        return [group for group in self.groups if queue in group.serves]

    def routing(self, answer_within: Mapping[str, float]) -> Routing:
        return Routing.of(self.queues, self.groups, [answer_within[queue] for queue in self.queues])


def pools_of(queues: Collection[str], groups: Sequence[Group]) -> list[Pool]:
    """Of these queues alone."""
    kept = [replace(group, serves=tuple(name for name in group.serves if name in queues)) for group in groups]
    whole = Pool(tuple(queues), tuple(group for group in kept if group.serves))
    pools = []
    for places in whole.routing(dict.fromkeys(queues, 0.0)).pools:
        names = tuple(whole.queues[place] for place in places)
        pools.append(Pool(names, tuple(group for group in whole.groups if group.serves[0] in names)))
    return pools
