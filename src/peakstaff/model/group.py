"""A group of servers who have the same skills."""

from dataclasses import dataclass
from typing import Literal

from peakstaff.model.schedule import GivenServers

Order = Literal["fifo", "priority", "deadline"]


@dataclass(frozen=True)
class Group:
    """Servers who take customers from the same queues. The fields after `name` are config keys.

    A free server takes the customer who came first (`fifo`), the one whose queue is listed first (`priority`), or the
    one with the least time left of the queue's time limit (`deadline`). A tie goes to the queue that is listed first.
    `cost` is that of one server for one unit of time. Only an experiment with `method: given` has a `schedule`.
    """

    name: str
    serves: tuple[str, ...]
    order: Order = "fifo"
    cost: float = 1.0
    min_servers: int = 0
    max_servers: int | None = None
    schedule: GivenServers | None = None
