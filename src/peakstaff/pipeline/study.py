"""A study: a valid config within the limits, and every task that it asks for."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from peakstaff.config.load import Config, load_config
from peakstaff.model.encoding import digest
from peakstaff.pipeline import limits
from peakstaff.pipeline.cells import Cell, count_cells, expand
from peakstaff.pipeline.grid_tasks import add_experiment, empty_selections
from peakstaff.pipeline.plan_tasks import add_plan
from peakstaff.pipeline.tasks import Task, Tasks
from peakstaff.storage import layout


def checked_cells(config: Config) -> dict[str, list[Cell]]:
    """Each experiment's cells. Raises with every mistake in the config, and every limit that it exceeds."""
    complain = config.document.complain
    counts = {name: sum(map(count_cells, experiment.grids)) for name, experiment in config.experiments.items()}
    if sum(counts.values()) > limits.CELLS:
        message = f"the config has {sum(counts.values()):,} cells, and the limit is {limits.CELLS:,}; split the study"
        complain(("experiments", max(counts, key=counts.__getitem__)), message)
        config.raise_problems()
    cells = {name: expand(experiment.grids) for name, experiment in config.experiments.items()}
    for name, own in cells.items():
        distinct = {(id(cell.system), cell.policy.interval, cell.policy.method == "given"): cell for cell in own}
        for key, message in dict(excess for cell in distinct.values() for excess in limits.excesses(cell)).items():
            complain(("experiments", name, key), message)
        for location, message in empty_selections(config.experiments[name], own):
            complain(("experiments", name, *location), message)
    if not config.document.problems:
        for message in limits.total_excesses([cell for own in cells.values() for cell in own]):
            complain(("experiments",), message)
    config.raise_problems()
    return cells


class Study:
    def __init__(self, paths: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> None:
        self.config = load_config(paths, overrides)
        self.tasks = Tasks()
        for name, cells in checked_cells(self.config).items():
            add_experiment(self.tasks, name, self.config, cells)
        for name in self.config.plans:
            add_plan(self.tasks, name, self.config)
        self.stored = [path for path in self.tasks if path.startswith(f"{layout.STORE}/")]
        self.published = [path for task in self.tasks.markers.values() for path in task.outputs]

    @cached_property
    def files(self) -> list[str]:
        """Everything under results/ that a finished run leaves, but for logs."""
        return [*self.stored, *self.tasks.markers, *self.published]

    @cached_property
    def archive(self) -> str:
        arguments = {"files": self.files, "config": self.config.resolved()}
        path = layout.ARCHIVE.format(key=digest(sorted(self.files))[:12])
        size = limits.Size(60 + 0.02 * len(self.files), 1000)
        return self.tasks.add(Task("archive", arguments, [path], self.files, size))
