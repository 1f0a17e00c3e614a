"""From an experiment's grids to its cells."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from peakstaff.analysis.columns import AXES
from peakstaff.config.grid import Grid
from peakstaff.config.targets import MEASURES, measures_and_values
from peakstaff.model.system import Abandoners, Measure, System, Target
from peakstaff.model.tallies import Observation
from peakstaff.staffing.methods import METHODS
from peakstaff.staffing.policy import Policy


@dataclass(frozen=True)
class Cell:
    axes: dict[str, Any]
    system: System
    policy: Policy
    observation: Observation
    target: Target | None  # to report against; a given schedule's policy has none
    abandoners: Abandoners
    seed: int
    replications: int
    shard_size: int
    calibration_replications: int

    @property
    def shards(self) -> list[range]:
        """Cut at multiples of the shard size, so that more replications add shards and change none."""
        firsts = range(0, self.replications, self.shard_size)
        return [range(first, min(first + self.shard_size, self.replications)) for first in firsts]


def make_target(measure: Measure, value: float, answer_within: float, abandoners: Abandoners) -> Target:
    """Settings that a measure ignores stay out of it, so that changing them changes no schedule."""
    return Target(measure, value, answer_within, abandoners) if measure == "service_level" else Target(measure, value)


def count_cells(grid: Grid) -> int:
    axes = (
        grid.arrivals,
        grid.service,
        grid.patience,
        grid.rate,
        grid.mean_rate,
        grid.method,
        grid.interval,
        grid.offset,
    )
    return math.prod(len(values or [None]) for values in axes) * max(
        len(measures_and_values(grid.target, grid.alpha)), 1
    )


def _systems(grid: Grid) -> Iterator[tuple[dict[str, Any], System]]:
    assert grid.arrivals and grid.service
    means: Sequence[float | None] = grid.mean_rate or (None,)
    for shape, mean in itertools.product(grid.rate, means):
        rate = shape.value.build(mean, grid.horizon)
        for arrivals, service, patience in itertools.product(grid.arrivals, grid.service, grid.patience):
            axes: dict[str, Any] = {"arrivals": arrivals.label, "service": service.label, "patience": patience.label}
            axes |= {"rate": shape.label, "mean_rate": mean or float(f"{rate.average(grid.horizon):.12g}")}
            yield axes, System(arrivals.value, rate, service.value, patience.value, grid.horizon)


def _cells(grid: Grid) -> Iterator[Cell]:
    goals: Sequence[tuple[Measure, float | None]] = measures_and_values(grid.target, grid.alpha) or [("pod", None)]
    roster = grid.schedule.roster() if grid.schedule else None
    for axes, system in _systems(grid):
        within = system.service.mean / 10 if grid.answer_within is None else grid.answer_within
        observation = Observation(grid.step, grid.horizon, grid.averaged_over, within)
        for (measure, value), method, interval, offset in itertools.product(
            goals, grid.method, grid.interval, grid.offset
        ):
            target = None if value is None else make_target(measure, value, within, grid.abandoners)
            if method == "given":
                interval = None
                policy = Policy(
                    method, None, roster, offset, grid.min_servers or 0, from_empty=grid.load_from == "empty"
                )
            else:
                floor = 1 if grid.min_servers is None else grid.min_servers
                policy = Policy(
                    method,
                    target,
                    None,
                    offset,
                    floor,
                    grid.max_occupancy,
                    interval,
                    grid.interval_level,
                    grid.load_from == "empty",
                )
            yield Cell(
                axes
                | {
                    "target": measure,
                    "alpha": value,
                    "method": method,
                    "interval": interval,
                    "offset": offset,
                },
                system,
                policy,
                observation,
                target,
                grid.abandoners,
                grid.seed,
                grid.replications,
                grid.shard_size,
                grid.calibration_replications,
            )


def _rank(axis: str, value: Any) -> Any:
    if axis in ("method", "target"):
        return (METHODS if axis == "method" else MEASURES).index(value)
    if not isinstance(value, str):
        return -value if axis == "offset" else value or 0
    parts = re.split(r"(\d+(?:\.\d+)?)", "M(1)" if value == "M" else value)  # so M(4) comes before M(16)
    return value != "none", [float(part) if index % 2 else part for index, part in enumerate(parts)], value


def expand(grids: Sequence[Grid]) -> list[Cell]:
    """Every distinct cell, in an order that does not depend on the config's."""
    cells = {tuple(cell.axes[axis] for axis in AXES): cell for grid in grids for cell in _cells(grid)}
    ranks = [{value: _rank(axis, value) for value in {key[index] for key in cells}} for index, axis in enumerate(AXES)]
    return [cells[key] for key in sorted(cells, key=lambda key: [rank[v] for rank, v in zip(ranks, key, strict=True)])]
