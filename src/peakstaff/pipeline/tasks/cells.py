"""From an experiment's grids to its cells. A chain of queues is one `Cell` for each of its stages."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from peakstaff.analysis.columns import AXES
from peakstaff.analysis.groups import GroupLabels
from peakstaff.analysis.precision import Precision
from peakstaff.analysis.selection import describe, varying
from peakstaff.config.grid import Grid, LaterStage, QueueKeys
from peakstaff.config.targets import MEASURES, measures_and_values
from peakstaff.model.measure import Targetable
from peakstaff.model.system import Abandoners, Centre, Stage, System, Target
from peakstaff.model.tallies import Observation
from peakstaff.staffing.methods import METHODS, TAKE_EXPONENT, needs_simulation
from peakstaff.staffing.policy import SQUARE_ROOT, CentrePolicy, Policy

DEMAND_AXES = ("arrivals", "rate", "mean_rate")  # common to a chain's stages
_ORDERED_AXES = (*AXES, "takes", "share")


@dataclass(frozen=True, eq=False)
class Place:
    """Where one queue stands among several."""

    centre: Centre
    policy: CentrePolicy
    labels: GroupLabels
    queue: int


@dataclass(frozen=True, eq=False)
class Cell:
    axes: dict[str, Any]
    system: System  # of the first stage
    policy: Policy
    observation: Observation
    target: Target | None  # to report against; a given schedule's policy has none
    abandoners: Abandoners
    seed: int
    replications: int
    shard_size: int
    calibration_replications: int
    half_width: float | None = None
    stages: tuple[Stage, ...] = ()  # from the second to this one
    before: "Cell | None" = None
    place: Place | None = None

    @property
    def source(self) -> System | Centre:
        """What its replications draw."""
        return self.place.centre if self.place else self.system

    @property
    def chain(self) -> list["Cell"]:
        """From the first stage to this one."""
        return [*self.before.chain, self] if self.before else [self]

    @property
    def precision(self) -> Precision | None:
        if self.half_width is None:
            return None
        return Precision(self.half_width, self.axes["target"], self.abandoners, self.observation)

    @property
    def is_staffed_by_simulation(self) -> bool:
        """What reaches a later stage always has a finite peakedness."""
        return needs_simulation(1.0 if self.stages else self.system.arrivals.scv, self.policy)

    @property
    def inflow_replications(self) -> int:
        return self.calibration_replications // 4


def make_target(measure: Targetable, value: float, answer_within: float, abandoners: Abandoners) -> Target:
    """Settings that a measure ignores stay out of it, so that changing them changes no schedule."""
    return Target(measure, value, answer_within, abandoners) if measure == "service_level" else Target(measure, value)


def count_cells(grid: Grid) -> int:
    """Each stage of a chain counts."""
    count = len(grid.stages)
    for keys in grid.stages:
        axes = [getattr(keys, axis, None) for axis in _ORDERED_AXES if axis not in ("target", "alpha")]
        count *= math.prod(len(values or [None]) for values in (*axes, measures_and_values(keys.target, keys.alpha)))
    return count


def _policy(keys: QueueKeys, method: str, target: Target | None, axes: dict[str, Any], from_empty: bool) -> Policy:
    if method == "given":
        given = keys.schedule.given() if keys.schedule else None  # groups have their own
        return Policy(method, None, given, axes["offset"], keys.min_servers or 0, from_empty=from_empty)
    floor = 1 if keys.min_servers is None else keys.min_servers
    return Policy(
        method,
        target,
        None,
        axes["offset"],
        floor,
        keys.max_occupancy,
        axes["interval"],
        keys.interval_level,
        from_empty,
        axes["exponent"],
    )


def _staffings(
    grid: Grid,
    keys: QueueKeys,
    system: System,
    model: dict[str, Any],
    before: Cell | None = None,
    stage: Stage | None = None,
) -> Iterator[Cell]:
    """A cell for each way to staff one queue. `model` holds the axes of the queue itself."""
    within = (stage or system).service.mean / 10 if keys.answer_within is None else keys.answer_within
    observation = Observation(grid.step, grid.horizon, grid.averaged_over, within)
    goals: Sequence[tuple[Targetable, float | None]] = measures_and_values(keys.target, keys.alpha) or [("pod", None)]
    stages = (*before.stages, stage) if before and stage else ()
    for (measure, value), method, interval, offset, exponent in itertools.product(
        goals, keys.method, keys.interval, keys.offset, keys.exponent
    ):
        target = None if value is None else make_target(measure, value, within, keys.abandoners)
        staffing = {
            "target": measure,
            "alpha": value,
            "method": method,
            "interval": None if method == "given" else interval,
            "offset": offset,
            "exponent": exponent if method in TAKE_EXPONENT else SQUARE_ROOT,
        }
        link = {"takes": stage.takes if stage else "", "share": stage.share if stage else None, "upstream": ""}
        yield Cell(
            {"stage": len(stages) + 1, **model, **staffing, **link, "queue": "", "variant": ""},
            system,
            _policy(keys, method, target, staffing, from_empty=bool(stages) or grid.load_from == "empty"),
            observation,
            target,
            keys.abandoners,
            grid.seed,
            grid.replications,
            grid.shard_size,
            grid.calibration_replications,
            grid.precision,
            stages,
            before,
        )


def first_stages(grid: Grid) -> Iterator[Cell]:
    assert grid.arrivals and grid.service
    means: Sequence[float | None] = grid.mean_rate or (None,)
    for shape, mean in itertools.product(grid.rate, means):
        rate = shape.value.build(mean, grid.horizon)
        for arrivals, service, patience in itertools.product(grid.arrivals, grid.service, grid.patience):
            axes: dict[str, Any] = {"arrivals": arrivals.label, "service": service.label, "patience": patience.label}
            axes |= {"rate": shape.label, "mean_rate": mean or float(f"{rate.average(grid.horizon):.12g}")}
            yield from _staffings(
                grid, grid, System(arrivals.value, rate, service.value, patience.value, grid.horizon), axes
            )


def _next_stages(grid: Grid, keys: LaterStage, before: Cell) -> Iterator[Cell]:
    assert keys.service
    for service, patience, takes, share in itertools.product(keys.service, keys.patience, keys.takes, keys.share):
        axes = {axis: before.axes[axis] for axis in ("arrivals", "service", "patience", "rate", "mean_rate")}
        axes |= {"service": service.label, "patience": patience.label}
        yield from _staffings(
            grid, keys, before.system, axes, before, Stage(service.value, patience.value, takes, share)
        )


def _last_stages(grid: Grid) -> list[Cell]:
    cells = list(first_stages(grid))
    for keys in grid.then or ():
        cells = [cell for before in cells for cell in _next_stages(grid, keys, before)]
    return cells


def rank(axis: str, value: Any) -> Any:
    if axis in ("method", "target"):
        return (METHODS if axis == "method" else MEASURES).index(value)
    if not isinstance(value, str):
        return -value if axis == "offset" else value or 0
    parts = re.split(r"(\d+(?:\.\d+)?)", "M(1)" if value == "M" else value)  # so M(4) comes before M(16)
    return value != "none", [float(part) if index % 2 else part for index, part in enumerate(parts)], value


def _with_upstream(cells: list[Cell]) -> list[Cell]:
    """Each later stage, labelled by the axes that vary among the stages before it."""
    own_axes = [axis for axis in _ORDERED_AXES if axis not in DEMAND_AXES]
    numbers = range(1, max((cell.axes["stage"] for cell in cells), default=1))
    telling = [varying([cell.axes for cell in cells if cell.axes["stage"] == number], own_axes) for number in numbers]

    def labelled(cell: Cell) -> Cell:
        earlier = [describe(each.axes, axes) for each, axes in zip(cell.chain[:-1], telling, strict=False)]
        if len(earlier) > 1:
            earlier = [f"stage {number}: {words}" for number, words in enumerate(earlier, 1) if words]
        return replace(cell, axes=cell.axes | {"upstream": "; ".join(earlier)}) if cell.before else cell

    return list(map(labelled, cells))


def expand(grids: Sequence[Grid]) -> list[Cell]:
    """The stages of every distinct chain, in an order that does not depend on the config's."""
    chains = {
        tuple((axis, cell.axes[axis]) for cell in last.chain for axis in _ORDERED_AXES): last
        for grid in grids
        for last in _last_stages(grid)
    }
    ranks = {pair: rank(*pair) for pair in {pair for key in chains for pair in key}}
    ordered = sorted(chains, key=lambda key: [ranks[pair] for pair in key])
    return _with_upstream([cell for key in ordered for cell in chains[key].chain])
