"""How a job is told of a queue: by values, and by the paths of what earlier jobs stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Stage, System
from peakstaff.model.tallies import Observation
from peakstaff.storage.inflows import read_inflow
from peakstaff.storage.schedules import read_staffing


@dataclass(frozen=True)
class StoredRoute:
    observation: Observation
    schedules: tuple[str, ...]
    stages: tuple[Stage, ...]


@dataclass(frozen=True)
class StoredInflow:
    path: str
    stage: Stage


def system_of(queue: System | StoredInflow) -> System:
    return queue if isinstance(queue, System) else read_inflow(Path(queue.path), queue.stage)


def schedules_of(routes: Sequence[StoredRoute]) -> list[tuple[Schedule, ...]]:
    """Each file is read once, so that routes which share a schedule share the object."""
    read = {path: read_staffing(Path(path)).schedule for path in {path for route in routes for path in route.schedules}}
    return [tuple(read[path] for path in route.schedules) for route in routes]
