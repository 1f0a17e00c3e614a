"""From grids with `queues` to their cells. Several queues are one `Cell` for each, as the stages of a chain are."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, get_args

from peakstaff.analysis.columns import AXES, MODEL_AXES
from peakstaff.analysis.groups import GroupLabels
from peakstaff.analysis.selection import Fact, telling_apart
from peakstaff.config.fields import Choice
from peakstaff.config.grid import Grid
from peakstaff.config.queues import GroupKeys, OwnQueue
from peakstaff.config.targets import measures_and_values
from peakstaff.model.encoding import digest
from peakstaff.model.group import Group, Order
from peakstaff.model.schedule import GivenServers
from peakstaff.model.system import Centre, Routing
from peakstaff.pipeline.tasks.cells import Cell, Place, first_stages, rank
from peakstaff.staffing.policy import CentrePolicy

COMMON_AXES = ("method", "interval", "offset")  # the same for all of a cell's queues
OWN_AXES = (*MODEL_AXES, "target", "alpha")
# Labels such as `#3fa2c1` are hashed from this text, and users select cells by them, so it must not change.
_SCHEDULE_LABEL_TAG = "peakstaff.staffing.policy:GivenServers"


def _schedule_label(schedule: GivenServers) -> int | str:
    """A constant schedule is labelled by its head count, and any other by a short digest."""
    if len(set(schedule.servers)) == 1:
        return schedule.servers[0]
    return "#" + digest({"@": _SCHEDULE_LABEL_TAG, **asdict(schedule)})[:6]


def _group_axes(group: Group) -> dict[str, Any]:
    return {
        "serves": " + ".join(group.serves),
        "order": group.order,
        "cost": group.cost,
        "min_servers": group.min_servers,
        "max_servers": group.max_servers,
        "schedule": group.schedule and _schedule_label(group.schedule),
    }


def _group_rank(group: Group) -> tuple[Any, ...]:
    most = math.inf if group.max_servers is None else group.max_servers
    given = group.schedule or GivenServers((), ())
    schedule = given.servers, given.times, given.period
    return group.name, group.serves, get_args(Order).index(group.order), group.cost, group.min_servers, most, schedule


@dataclass(frozen=True, eq=False)
class _Design:
    """One cell: each queue as if it were alone, and the groups."""

    queues: dict[str, Cell]
    groups: tuple[Group, ...]

    @property
    def first(self) -> Cell:
        return next(iter(self.queues.values()))

    @cached_property
    def model(self) -> tuple[Any, ...]:
        return tuple((name, *(cell.axes[axis] for axis in MODEL_AXES)) for name, cell in self.queues.items())

    @cached_property
    def rank(self) -> list[Any]:
        """Cells with the same customers come together."""
        cells = self.queues.values()
        return [
            list(self.queues),
            *([[rank(axis, cell.axes[axis]) for axis in axes] for cell in cells] for axes in (MODEL_AXES, AXES)),
            [(cell.observation.answer_within, cell.abandoners) for cell in cells],
            [_group_rank(group) for group in self.groups],
        ]

    @cached_property
    def facts(self) -> dict[Fact, Any]:
        group_names = " + ".join(group.name for group in self.groups)
        facts: dict[Fact, Any] = {("", "queues"): " + ".join(self.queues), ("", "groups"): group_names}
        for group in self.groups:
            facts |= {(group.name, axis): value for axis, value in _group_axes(group).items()}
        for name, cell in self.queues.items():
            facts |= {(name, axis): cell.axes[axis] for axis in OWN_AXES}
            facts |= {(name, "answer_within"): cell.observation.answer_within, (name, "abandoners"): cell.abandoners}
        return facts


def _inherited_axes(grid: Grid) -> dict[str, list[Any]]:
    """The experiment's axes that some queue takes from it. All such queues take the same value in a cell."""
    assert grid.queues
    taken = [axis for axis in OWN_AXES if any(getattr(own, axis) is None for own in grid.queues.values())]
    axes = {axis: getattr(grid, axis) for axis in (*taken, *COMMON_AXES) if getattr(grid, axis)}
    if "target" in axes:
        pairs = [(name, value) for goal in grid.target for name, own in goal.value.items() for value in own or [None]]
        axes["target"] = [Choice(name, {name: value and [value]}, name) for name, value in pairs]
    return axes


def _queue_options(grid: Grid, own: OwnQueue) -> Iterator[Cell]:
    limits: Sequence[float | None] = own.answer_within or (grid.answer_within,)
    for within, abandoners in itertools.product(limits, own.abandoners or [grid.abandoners]):
        yield from first_stages(
            grid.of_queue(own).model_copy(update={"answer_within": within, "abandoners": abandoners})
        )


def _group_options(name: str, keys: GroupKeys, is_given: bool) -> Iterator[Group]:
    schedules: Sequence[GivenServers | None] = [own.given() for own in keys.schedule or ()] if is_given else [None]
    axes = keys.serves, keys.order, keys.cost, keys.min_servers, keys.max_servers, schedules
    for serves, order, cost, fewest, most, schedule in itertools.product(*axes):
        yield Group(name, tuple(serves), order, cost, fewest, most, schedule)


def _designs(grid: Grid) -> Iterator[_Design]:
    assert grid.queues
    inherited, teams = _inherited_axes(grid), grid.teams
    for values in itertools.product(*inherited.values()):
        chosen = grid.model_copy(update={axis: [value] for axis, value in zip(inherited, values, strict=True)})
        queues = itertools.product(*(_queue_options(chosen, own) for own in grid.queues.values()))
        is_given = chosen.method == ["given"]
        groups = itertools.product(*(_group_options(name, keys, is_given) for name, keys in teams.items()))
        for cells, options in itertools.product(queues, groups):
            yield _Design(dict(zip(grid.queues, cells, strict=True)), options)


def count_centre_cells(grid: Grid) -> int:
    """At most. Each queue counts."""
    assert grid.queues
    counts = [len(values) for values in _inherited_axes(grid).values()]
    for section in (*grid.queues.values(), *grid.teams.values()):
        counts += [len(values) for key, values in section if values and key != "target"]
    counts += [len(measures_and_values(own.target, [0.5])) for own in grid.queues.values() if own.target]
    return len(grid.queues) * math.prod(counts)


def _cells(design: _Design, centre: Centre, variant: str, variants: Mapping[str, str]) -> Iterator[Cell]:
    """Settings that change no head count and no wait stay out of the policy, so that changing them re-runs little."""
    cells, groups = design.queues.values(), design.groups
    common = replace(design.first.policy, target=None, given=None)
    has_deadlines = any(group.order == "deadline" for group in groups)
    time_limits = [cell.observation.answer_within if has_deadlines else 0.0 for cell in cells]
    routing = Routing.of(centre.names, groups, time_limits)
    unnamed = tuple(
        replace(group, name="", serves=(), cost=1.0 if common.method == "given" else group.cost) for group in groups
    )
    policy = CentrePolicy(common, tuple(cell.policy.target for cell in cells), routing, unnamed)
    labels = GroupLabels(centre.names, groups, routing, variant)
    for queue, (name, cell) in enumerate(design.queues.items()):
        axes = cell.axes | {"queue": name, "variant": variants[name]}
        yield replace(cell, axes=axes, system=centre.systems[queue], place=Place(centre, policy, labels, queue))


def _variants(designs: Sequence[_Design], queue: str | None) -> dict[_Design, str]:
    """What tells each cell from the others, beyond the axes in a queue's row, or those common to all its queues."""
    if queue is None:
        shown = {design: tuple(design.first.axes[axis] for axis in COMMON_AXES) for design in designs}
    else:
        shown = {each: tuple(each.queues[queue].axes.values()) for each in designs if queue in each.queues}
    return dict(zip(shown, telling_apart([design.facts for design in shown], list(shown.values())), strict=True))


def expand_centres(grids: Sequence[Grid]) -> list[Cell]:
    """The queues of every distinct cell, in an order that does not depend on that of the config's values."""
    distinct = {repr(design.rank): design for grid in grids for design in _designs(grid)}
    designs = sorted(distinct.values(), key=lambda design: design.rank)
    names = {name for design in designs for name in design.queues}
    of_cells, of_queues = _variants(designs, None), {name: _variants(designs, name) for name in names}
    centres: dict[tuple[Any, ...], Centre] = {}
    cells: list[Cell] = []
    for design in designs:
        centre = Centre(tuple(design.queues), tuple(cell.system for cell in design.queues.values()))
        variants = {name: of_queues[name][design] for name in design.queues}
        cells += _cells(design, centres.setdefault(design.model, centre), of_cells[design], variants)
    return cells
