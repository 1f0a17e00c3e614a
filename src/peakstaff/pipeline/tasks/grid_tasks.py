"""An experiment's tasks: staff, simulate, summarise, then its figures and tables."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from peakstaff.analysis.differences import MOST_REPLICATIONS
from peakstaff.analysis.selection import select
from peakstaff.config.document import Location
from peakstaff.config.exhibits import ComparisonTable, DispersionPlot, Exhibit, OfCells, TimePlot, Where
from peakstaff.config.fields import Choice, Section
from peakstaff.config.load import Config, Experiment
from peakstaff.model.encoding import digest
from peakstaff.pipeline.tasks import limits
from peakstaff.pipeline.tasks.cell_tasks import add_cell
from peakstaff.pipeline.tasks.cells import Cell
from peakstaff.pipeline.tasks.limits import Size
from peakstaff.pipeline.tasks.task import Tasks
from peakstaff.storage import layout
from peakstaff.storage.saved_config import config_text

DISPERSION_REPLICATIONS = 1000  # where `replications` is only the most to spend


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


def _add_summary(tasks: Tasks, cells: list[Cell]) -> str:
    systems = {id(cell.source): cell.source for cell in cells}
    digests = {identity: digest(system) for identity, system in systems.items()}
    parts = [add_cell(tasks, cell, digests[id(cell.source)]) for cell in cells]
    arguments = {"cells": parts, "systems": {digests[identity]: system for identity, system in systems.items()}}
    inputs = list(dict.fromkeys(path for part in parts for path in (part["schedule"], *part["shards"])))
    shards = len(cells) * math.ceil(cells[0].replications / cells[0].shard_size)
    compared = max(Counter(part["system"] for part in parts).values()) * min(cells[0].replications, MOST_REPLICATIONS)
    size = Size(2 + 0.01 * (len(cells) + shards), 1500 + limits.analysis_megabytes(cells[0]) + compared / 5000)
    return tasks.store(layout.SUMMARY, "summarize", arguments, inputs, size)


def _add_dispersion(tasks: Tasks, plot: DispersionPlot, experiment: Experiment) -> list[tuple[str, float, str]]:
    """(label, c_A², stored curve) for each process."""
    grid = experiment.grids[0]
    queues = [each.of_queue(own) for each in experiment.grids for own in (each.queues or {}).values()]
    queues += [each for each in experiment.grids if not each.queues]
    own = {process.label: process for queue in queues for process in queue.arrivals or ()}
    curves, replications = [], min(grid.replications, DISPERSION_REPLICATIONS) if grid.precision else grid.replications
    for process in plot.arrivals or [own[label] for label in sorted(own)]:
        arguments = {
            "process": process.value,
            "up_to": plot.up_to,
            "seed": grid.seed,
            "replications": replications,
        }
        events = plot.up_to + limits.state_changes(process.value, plot.up_to)
        size = Size(1 + limits.SECONDS_PER_EVENT * events * replications, 600 + events / 1e4)
        path = tasks.store(layout.DISPERSION, "disperse", arguments, [], size)
        curves.append((process.label, process.value.scv, path))
    return curves


def add_experiment(tasks: Tasks, name: str, config: Config, cells: list[Cell]) -> None:
    experiment = config.experiments[name]
    summary = _add_summary(tasks, cells)
    saved = config_text(config.resolved(name))
    tasks.publish(
        name,
        summary,
        {file: file for file in layout.SUMMARY_FILES},
        config=saved,
        replaces=(*layout.PLAN_FILES, layout.SHIFTS_FILE),
    )
    for title, figure in experiment.exhibits.figures.items():
        plots, inputs = [], [summary]
        for plot in figure.plots:
            settings = _plain(plot)
            if isinstance(plot, DispersionPlot):
                settings = {"kind": plot.kind, "curves": _add_dispersion(tasks, plot, experiment)}
                inputs += [path for _, _, path in settings["curves"]]
            plots.append(settings)
        arguments: dict[str, Any] = {"title": figure.title, "plots": plots, "summary": summary}
        drawn = tasks.store(layout.FIGURE, "plot", arguments, inputs, Size(4 + 0.1 * min(len(cells), 1000), 2000))
        files = {f"figures/{title}.{kind}": f"figure.{kind}" for kind in ("png", "pdf")}
        tasks.publish(name, drawn, files, caption=figure.caption)
    for title, table in experiment.exhibits.tables.items():
        arguments = {"title": title, "table": _plain(table), "summary": summary}
        made = tasks.store(layout.TABLE, "tabulate", arguments, [summary], Size(1, 1000))
        files = {f"tables/{title}.{kind}": f"table.{kind}" for kind in ("csv", "html")}
        tasks.publish(name, made, files, caption=getattr(table, "caption", ""))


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
