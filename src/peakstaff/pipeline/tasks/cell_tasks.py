"""One cell's tasks: what reaches it, its schedule and its shards. Other cells and experiments may share any of them."""

import math
from dataclasses import replace
from typing import Any

from peakstaff.analysis.precision import steps
from peakstaff.model.encoding import digest
from peakstaff.model.system import Centre, System
from peakstaff.model.tallies import cut_into_shards
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.routes import StoredInflow, StoredRoute
from peakstaff.pipeline.tasks import limits
from peakstaff.pipeline.tasks.cells import Cell
from peakstaff.pipeline.tasks.task import Task, Tasks
from peakstaff.storage import layout

LANE_SECONDS, MOST_LANES = 30, 32  # a lane's work if the cell took all its `replications`
LAST_SHARE = 0.4  # of `replications`, at most, that lanes are likely to leave


def _add_inflow(tasks: Tasks, cell: Cell, system: str, earlier: tuple[str, ...]) -> StoredInflow:
    """The stage's patience and time limit play no part in what reaches it."""
    stages = (*cell.stages[:-1], replace(cell.stages[-1], patience=None))
    before = StoredRoute(replace(cell.observation, answer_within=0.0), earlier, stages)
    arguments = {"before": before, "seed": cell.seed, "replications": cell.inflow_replications}
    path = layout.INFLOW.format(key=digest(code_digest("measure_inflow"), system, arguments))
    size = limits.simulation_size(cell, cell.inflow_replications)
    tasks.add(Task("measure_inflow", arguments | {"system": cell.system}, [path], earlier, size, level=len(earlier)))
    return StoredInflow(path, cell.stages[-1])


def _add_schedules(tasks: Tasks, cell: Cell, system: str) -> tuple[tuple[str, ...], StoredInflow | None]:
    """The schedule of each stage up to this one, and what reaches it if it is a later one."""
    earlier = _add_schedules(tasks, cell.before, system)[0] if cell.before else ()
    inflow = _add_inflow(tasks, cell, system, earlier) if earlier else None
    arguments: dict[str, Any] = {"policy": cell.place.policy if cell.place else cell.policy}
    systems: dict[str, System | Centre | StoredInflow] = {"queue": inflow or cell.source}
    job, pattern, size = "staff", layout.SCHEDULE, limits.staffing_size(cell)
    if cell.is_staffed_by_simulation:
        observation = replace(cell.observation, answer_within=0.0) if cell.place else cell.observation
        before = StoredRoute(observation, earlier, cell.stages)
        arguments |= {"before": before, "seed": cell.seed, "budget": cell.calibration_replications}
        systems["system"] = cell.source
        job, pattern, size = "calibrate", layout.CALIBRATED, limits.calibration_size(cell)
    path = pattern.format(key=digest(code_digest(job), job, system, inflow, arguments))
    inputs = [*earlier, inflow.path] if inflow else []
    return (*earlier, tasks.add(Task(job, arguments | systems, [path], inputs, size, level=len(earlier)))), inflow


def _add_shards(
    tasks: Tasks, cell: Cell, route: StoredRoute, key: str, customers: str, shards: list[range]
) -> list[str]:
    size = limits.simulation_size(cell, len(shards[0]))
    paths = []
    for shard in shards:
        ends = {"first": shard[0], "last": shard[-1]}
        arguments = {"system": cell.source, "seed": cell.seed, "cells": [route], **ends}
        path = layout.SHARD.format(key=key, **ends)
        paths.append(
            tasks.add(Task("simulate", arguments, [path], route.schedules, size, customers=f"{customers}{shard}"))
        )
    return paths


def _add_precise_shards(tasks: Tasks, cell: Cell, route: StoredRoute, key: str, customers: str) -> str:
    """The path of the list of shards that meet the cell's precision."""
    counts = {"most": cell.replications, "shard_size": cell.shard_size}
    own = {"route": route, "key": key, "precision": cell.precision}

    def add(pattern: str, lane: tuple[int, int] | None, inputs: list[str], replications: int) -> str:
        path = pattern.format(key=digest(code_digest("refine"), own, counts, lane))
        arguments = {"system": cell.source, "seed": cell.seed, "cells": [own], **counts, "lane": lane}
        size, shared = limits.simulation_size(cell, replications), f"{customers}{counts}{lane}"
        size = replace(size, own_megabytes=size.own_megabytes + limits.analysis_megabytes(cell))
        return tasks.add(
            Task("refine", arguments, [path], [*route.schedules, *inputs], size, customers=shared, level=lane is None)
        )

    most = cell.replications
    lanes = math.ceil(limits.simulation_size(cell, most).seconds / LANE_SECONDS)
    lanes = min(lanes, MOST_LANES, most // cell.shard_size)
    if lanes < 2:
        return add(layout.PRECISE, None, [], most)
    pilot = _add_shards(tasks, cell, route, key, customers, steps(most, cell.shard_size)[0])
    ahead = [add(layout.LANE, (lane, lanes), pilot, most // lanes + cell.shard_size) for lane in range(lanes)]
    return add(layout.PRECISE, None, ahead, math.ceil(LAST_SHARE * most))


def add_cell(tasks: Tasks, cell: Cell, system: str) -> dict[str, Any]:
    """Returns what the summary needs. `system` is a digest, because a system may be large and common to many cells."""
    schedules, inflow = _add_schedules(tasks, cell, system)
    route = StoredRoute(cell.observation, schedules, cell.stages)
    if cell.place:
        route = replace(route, routing=cell.place.policy.routing, queue=cell.place.queue)
    customers = digest(system, replace(cell.observation, answer_within=0.0), cell.seed)
    key = digest(code_digest("simulate"), customers, route)
    if cell.precision:
        shards = [_add_precise_shards(tasks, cell, route, key, customers)]
    else:
        shards = _add_shards(tasks, cell, route, key, customers, cut_into_shards(cell.replications, cell.shard_size))
    return {
        "axes": cell.axes,
        "system": system,
        "inflow": inflow,
        "target": cell.target,
        "precision": cell.precision,
        "abandoners": cell.abandoners,
        "observation": cell.observation,
        "from_empty": cell.policy.from_empty,
        "schedule": schedules[-1],
        "shards": shards,
        "groups": cell.place and cell.place.labels,
    }


def await_fixed_shards(tasks: Tasks) -> None:
    """Snakemake removes a job's output before running it. So a refining job waits for the shards that others write."""
    fixed: dict[str, list[str]] = {}
    for path, task in tasks.items():
        if task.job == "simulate":
            fixed.setdefault(path.split("/")[-2], []).append(path)
    for path, task in tasks.items():
        if task.job == "refine":
            tasks[path] = replace(task, inputs=[*task.inputs, *fixed.get(task.arguments["cells"][0]["key"], ())])
