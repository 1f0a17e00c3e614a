"""A study: a valid config within the limits, and every task that it asks for."""

from functools import cached_property

from peakstaff.config.grid import Grid
from peakstaff.config.load import Config
from peakstaff.pipeline.tasks import limits
from peakstaff.pipeline.tasks.archiving import archive_task
from peakstaff.pipeline.tasks.cell_tasks import await_fixed_shards
from peakstaff.pipeline.tasks.cells import Cell, count_cells, expand
from peakstaff.pipeline.tasks.centre_cells import count_centre_cells, expand_centres
from peakstaff.pipeline.tasks.grid_tasks import add_experiment, empty_selections
from peakstaff.pipeline.tasks.plan_tasks import add_plan
from peakstaff.pipeline.tasks.task import Task, Tasks
from peakstaff.storage.ownership import Owner


def _count(grid: Grid) -> int:
    return count_centre_cells(grid) if grid.queues else count_cells(grid)


def _cells_of(grids: list[Grid]) -> list[Cell]:
    return expand([grid for grid in grids if not grid.queues]) + expand_centres([grid for grid in grids if grid.queues])


def checked_cells(config: Config) -> dict[str, list[Cell]]:
    """Each experiment's cells. Raises with every mistake in the config, and every limit that it exceeds."""
    complain = config.document.complain
    counts = {name: sum(map(_count, experiment.grids)) for name, experiment in config.experiments.items()}
    if sum(counts.values()) > limits.CELLS:
        message = f"the config has {sum(counts.values()):,} cells, and the limit is {limits.CELLS:,}; split the study"
        complain(("experiments", max(counts, key=counts.__getitem__)), message)
        config.raise_problems()
    cells = {name: _cells_of(experiment.grids) for name, experiment in config.experiments.items()}
    for name, own in cells.items():
        distinct = {
            (id(cell.system), cell.stages[-1:], cell.policy.interval, cell.policy.method == "given", cell.place): cell
            for cell in own
        }
        for location, message in dict(excess for cell in distinct.values() for excess in limits.excesses(cell)).items():
            complain(("experiments", name, *location), message)
        for location, message in empty_selections(config.experiments[name], own):
            complain(("experiments", name, *location), message)
    if not config.document.problems:
        for message in limits.total_excesses([cell for own in cells.values() for cell in own]):
            complain(("experiments",), message)
    config.raise_problems()
    return cells


class Study:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.owner = Owner([*config.document.sources, *config.inputs])
        self.tasks = Tasks(self.owner)
        for name, cells in checked_cells(config).items():
            add_experiment(self.tasks, name, config, cells)
        for name in config.plans:
            add_plan(self.tasks, name, config)
        await_fixed_shards(self.tasks)
        self.stored = [path for path, task in self.tasks.items() if task.job != "publish"]
        self.publications = [task for task in self.tasks.values() if task.job == "publish"]
        self.published = [path for task in self.publications for path in task.outputs]

    @cached_property
    def archive(self) -> str:
        return self.tasks.add(archive_task(self.config, self.stored, self.publications))

    def pruning(self, *, remove: bool) -> Task:
        files = {"stored": self.stored, "published": self.published, "inputs": self.owner.inputs}
        return Task("prune", files | {"remove": remove}, [])
