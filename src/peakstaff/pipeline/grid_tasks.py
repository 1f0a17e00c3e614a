"""An experiment's tasks: staff, simulate, summarise, then its figures and tables."""

from collections.abc import Iterator
from typing import Any

from peakstaff.analysis.selection import select
from peakstaff.config.document import Location
from peakstaff.config.exhibits import ComparisonTable, DispersionPlot, Exhibit, OfCells, TimePlot, Where
from peakstaff.config.fields import Choice, Section
from peakstaff.config.load import Config, Experiment
from peakstaff.model.encoding import digest
from peakstaff.pipeline import limits
from peakstaff.pipeline.cells import Cell
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.limits import Size
from peakstaff.pipeline.tasks import Task, Tasks
from peakstaff.storage import layout


def _plain(value: Any) -> Any:
    """An exhibit's settings as its job takes them. A distribution becomes (label, value)."""
    if isinstance(value, Where):
        return value.labels()
    if isinstance(value, Choice):
        return value.label, value.value
    if isinstance(value, Section):
        return {key: _plain(inner) for key, inner in value}
    if isinstance(value, dict):
        return dict(sorted(value.items()))
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _add_cell(tasks: Tasks, cell: Cell) -> dict[str, Any]:
    """Add the cell's schedule and shards, which other experiments may share. Returns its part of the summary's spec."""
    problem = {"system": cell.system, "policy": cell.policy}
    if cell.policy.method == "calibrated":
        budget = cell.calibration_replications
        arguments = problem | {"observation": cell.observation, "seed": cell.seed, "budget": budget}
        size = limits.simulation_size(cell, budget)
        schedule = tasks.store(layout.CALIBRATED, "calibration", "calibrate", arguments, size=size)
    else:
        schedule = tasks.store(layout.SCHEDULE, "staffing", "staff", problem)
    run = {"system": cell.system, "observation": cell.observation, "seed": cell.seed, "schedule": schedule}
    key = digest(code_digest("simulation"), run)
    size = limits.simulation_size(cell, min(cell.shard_size, cell.replications))
    shards = []
    for shard in cell.shards:
        path = layout.SHARD.format(key=key, first=shard[0], last=shard[-1])
        shards.append(
            tasks.add(Task("simulate", run | {"first": shard[0], "last": shard[-1]}, [path], [schedule], size))
        )
    return {
        "axes": cell.axes,
        "target": cell.target,
        "abandoners": cell.abandoners,
        "observation": cell.observation,
        "from_empty": cell.policy.from_empty,
        "schedule": schedule,
        "shards": shards,
    }


def _add_summary(tasks: Tasks, name: str, config: Config, cells: list[Cell]) -> str:
    systems = {id(cell.system): cell.system for cell in cells}
    number = {identity: index for index, identity in enumerate(systems)}
    parts = [_add_cell(tasks, cell) for cell in cells]
    arguments = {
        "cells": [part | {"system": number[id(cell.system)]} for part, cell in zip(parts, cells, strict=True)],
        "systems": list(systems.values()),
        "config": config.resolved(name),
    }
    outputs = [pattern.format(name=name) for pattern in (*layout.SUMMARY, layout.CALIBRATION_LOG)]
    inputs = list(dict.fromkeys(path for part in parts for path in (part["schedule"], *part["shards"])))
    size = Size(20 + 0.05 * len(inputs), 1500 + cells[0].replications / 2000)
    key = digest(code_digest("summary"), parts)
    return tasks.publish(name, "summary", key, Task("summarize", arguments, outputs, inputs, size))


def _add_dispersion(tasks: Tasks, plot: DispersionPlot, experiment: Experiment) -> list[tuple[str, float, str]]:
    """(label, c_A², stored curve) for each process."""
    grid = experiment.grids[0]
    own = {process.label: process for grid in experiment.grids for process in grid.arrivals or ()}
    curves = []
    for process in plot.arrivals or [own[label] for label in sorted(own)]:
        arguments = {
            "process": process.value,
            "up_to": plot.up_to,
            "seed": grid.seed,
            "replications": grid.replications,
        }
        events = plot.up_to + limits.state_changes(process.value, plot.up_to)
        size = Size(10 + limits.SECONDS_PER_EVENT * events * grid.replications, 600 + events / 1e4)
        path = tasks.store(layout.DISPERSION, "dispersion", "disperse", arguments, size=size)
        curves.append((process.label, process.value.scv, path))
    return curves


def add_experiment(tasks: Tasks, name: str, config: Config, cells: list[Cell]) -> None:
    experiment = config.experiments[name]
    summary_key = _add_summary(tasks, name, config, cells)
    summary, timeseries = (pattern.format(name=name) for pattern in layout.SUMMARY[1:3])
    for title, figure in experiment.exhibits.figures.items():
        plots, inputs = [], [summary, timeseries]
        for plot in figure.plots:
            settings = _plain(plot)
            if isinstance(plot, DispersionPlot):
                settings = {"kind": plot.kind, "curves": _add_dispersion(tasks, plot, experiment)}
                inputs += [path for _, _, path in settings["curves"]]
            plots.append(settings)
        key = digest(code_digest("figures"), summary_key, figure.title, plots)
        arguments = {"title": figure.title, "plots": plots, "summary": summary, "timeseries": timeseries}
        outputs = [pattern.format(name=name, figure=title) for pattern in layout.FIGURE]
        tasks.publish(
            name,
            f"figure-{title}",
            key,
            Task("plot", arguments, outputs, inputs, Size(120, 2000), figure.caption),
        )
    for title, table in experiment.exhibits.tables.items():
        arguments = {"title": title, "table": _plain(table), "summary": summary}
        key = digest(code_digest("tables"), summary_key, arguments)
        outputs = [pattern.format(name=name, table=title) for pattern in layout.TABLE]
        caption = getattr(table, "caption", "")
        tasks.publish(
            name,
            f"table-{title}",
            key,
            Task("tabulate", arguments, outputs, [summary], Size(20, 1000), caption),
        )


def empty_selections(experiment: Experiment, cells: list[Cell]) -> Iterator[tuple[Location, str]]:
    """Exhibits that select cells which the grid does not have."""
    rows = [cell.axes for cell in cells]
    exhibits: list[tuple[Location, Exhibit]] = [
        (("tables", n), table) for n, table in experiment.exhibits.tables.items()
    ]
    for title, figure in experiment.exhibits.figures.items():
        exhibits += [(("figures", title, "plots", index), plot) for index, plot in enumerate(figure.plots)]
    for location, exhibit in exhibits:
        if isinstance(exhibit, OfCells) and not select(rows, exhibit.where.labels()):
            yield (*location, "where"), "no cell of this experiment matches; use values from its axes"
        between = exhibit.between if isinstance(exhibit, TimePlot) else None
        if between and not between[0] < min(between[1], cells[0].system.horizon):
            yield (*location, "between"), "expected [from, to] within the horizon, with from below to"
        for index, claim in enumerate(exhibit.claims if isinstance(exhibit, ComparisonTable) else ()):
            found = len(select(rows, claim.where.labels()))
            if not claim.is_computed and found != len(claim.printed):
                message = f"it matches {found} cells for {len(claim.printed)} printed numbers; match one for each"
                yield (*location, "claims", index, "where"), message
