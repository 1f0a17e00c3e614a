"""How a job is told of a queue: by values, and by the paths of what earlier jobs stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Routing, Stage, System
from peakstaff.model.tallies import Observation
from peakstaff.storage.inflows import read_inflow
from peakstaff.storage.schedules import read_centre_staffing, read_staffing


@dataclass(frozen=True)
class StoredRoute:
    """With a `routing`, it leads to one `queue` of several, and its one file holds the schedules of all groups."""

    observation: Observation
    schedules: tuple[str, ...]
    stages: tuple[Stage, ...]
    routing: Routing | None = None
    queue: int = 0


@dataclass(frozen=True)
class StoredInflow:
    path: str
    stage: Stage


def system_of(queue: System | StoredInflow) -> System:
    return queue if isinstance(queue, System) else read_inflow(Path(queue.path), queue.stage)


def schedules_of(routes: Sequence[StoredRoute]) -> list[tuple[Schedule, ...]]:
    """Each file is read once, so that routes which share a schedule share the object."""

    @cache
    def read(path: str, has_groups: bool) -> tuple[Schedule, ...]:
        return read_centre_staffing(Path(path)).groups if has_groups else (read_staffing(Path(path)).schedule,)

    return [tuple(own for path in route.schedules for own in read(path, bool(route.routing))) for route in routes]
