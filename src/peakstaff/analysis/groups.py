"""What the groups of one cell worked and cost, over the window."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from peakstaff.analysis.columns import CELL_LABELS
from peakstaff.analysis.intervals import ratio_of_totals
from peakstaff.model.arrays import Floats
from peakstaff.model.group import Group
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Routing
from peakstaff.model.tallies import Observation


@dataclass(frozen=True)
class GroupLabels:
    """How a cell's queues and groups appear in its tables. `variant` says what tells the cell from others."""

    queues: tuple[str, ...]
    groups: tuple[Group, ...]
    routing: Routing
    variant: str = ""


@dataclass(frozen=True, eq=False)
class GroupResults:
    labels: GroupLabels
    schedules: tuple[Schedule, ...]
    observation: Observation
    times: Floats  # as `Tallies.group_times`

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """A row for each group. Overtime and cost are for a unit of time, as `mean_servers` is."""
        start, end = self.observation.window
        spans, rows = np.full(len(self.times), float(end - start)), []
        by_group = zip(self.labels.groups, self.schedules, *np.split(self.times.T, 2), strict=True)
        for group, schedule, busy, beyond in by_group:
            servers = schedule.average(start, end)
            overtime = ratio_of_totals(beyond, spans)
            occupancy = ratio_of_totals(
                np.minimum(busy, servers * spans + beyond), servers * spans + beyond, share=True
            )
            cost, cost_low, cost_high = (group.cost * (servers + value) for value in overtime)
            rows.append(
                {
                    "group": group.name,
                    "mean_servers": servers,
                    **overtime.columns("overtime"),
                    "cost": cost,
                    "cost_low": cost_low,
                    "cost_high": cost_high,
                    **occupancy.columns("occupancy"),
                    "server_hours": servers * (end - start),
                    "overtime_hours": overtime.value * (end - start),
                    "serves": ", ".join(group.serves),
                    "order": group.order,
                    "unit_cost": group.cost,
                    "replications": len(spans),
                }
            )
        return rows

    def total(self, column: str) -> float:
        return float(sum(row[column] for row in self.rows))

    def head_counts(self) -> Iterator[dict[str, Any]]:
        """A row for each group and stretch of constant staffing, up to the horizon."""
        for group, schedule in zip(self.labels.groups, self.schedules, strict=True):
            for start, end, servers in zip(*schedule.stretches(self.observation.end).values(), strict=True):
                yield {"group": group.name, "start": start, "end": end, "servers": servers}

    def has_rivals(self, queue: int) -> bool:
        return (queue,) not in self.labels.routing.pools


def group_rows(labels: Mapping[str, Any], groups: GroupResults, rows: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """With the labels of their cell, from those of any of its queues."""
    common = {label: labels[label] for label in ("cell", *CELL_LABELS)} | {"variant": groups.labels.variant}
    return [common | row for row in rows]
