"""One cell from keyword settings, for the notebook interface and `peakstaff staff`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from peakstaff.analysis.cell import CellResult, with_groups
from peakstaff.analysis.precision import until_precise
from peakstaff.config.command_line import as_arguments
from peakstaff.config.document import Document
from peakstaff.config.load import Loader
from peakstaff.errors import InputError
from peakstaff.model.system import System
from peakstaff.model.tallies import Tallies
from peakstaff.pipeline.study import checked_cells
from peakstaff.pipeline.tasks.cells import Cell
from peakstaff.staffing.load import offered_load
from peakstaff.staffing.methods import staff
from peakstaff.staffing.policy import CentreStaffing, Staffing
from peakstaff.staffing.pools import staff_centre

if TYPE_CHECKING:
    from peakstaff.simulation.simulator import Route

_NAME = "model"


def rows_of_cell(settings: Mapping[str, Any], caller: str) -> list[Cell]:
    """Its stages or queues, validated exactly as an experiment is. Arrivals and service are M unless given."""
    defaults = {"arrivals": "M", "service": "M"} | ({} if settings.get("precision") else {"shard_size": 100_000})
    values = {"experiments": {_NAME: {**defaults, **settings}}}
    with as_arguments(f"experiments.{_NAME}"):
        cells = checked_cells(Loader(Document(values, [Path(caller)])).load())[_NAME]
    if (count := sum(cell.before is None and not (cell.place and cell.place.queue) for cell in cells)) > 1:
        raise InputError(f"{caller}: these settings make {count} cells; give each key one value, or run a config")
    return cells


def single_cell(settings: Mapping[str, Any], caller: str) -> Cell:
    """Of a chain, the last stage."""
    return rows_of_cell(settings, caller)[-1]


def staffed_chain(last: Cell) -> list[tuple[System, Staffing]]:
    """For each stage in turn: what reaches it, and its staffing. The simulator is loaded only if it is needed."""
    stages: list[tuple[System, Staffing]] = []
    for cell in last.chain:
        system, earlier = cell.system, tuple(staffing.schedule for _, staffing in stages)
        if earlier:
            from peakstaff.calibration.inflow import inflow

            system = inflow(system, cell.stages, earlier, cell.observation.window, cell.seed, cell.inflow_replications)
        if cell.is_staffed_by_simulation:
            from peakstaff.calibration.calibrate import Upstream, calibrate

            upstream, budget = Upstream(cell.system, cell.stages, earlier), cell.calibration_replications
            stages.append((system, calibrate(system, cell.policy, cell.observation, cell.seed, budget, upstream)))
        else:
            stages.append((system, staff(system, cell.policy)))
    return stages


def staffed_groups(cell: Cell) -> CentreStaffing:
    """From any queue of a cell."""
    assert cell.place
    centre, policy = cell.place.centre, cell.place.policy
    if not cell.is_staffed_by_simulation:
        return staff_centre(centre, policy)
    from peakstaff.calibration.groups.experiment import calibrate_centre

    return calibrate_centre(centre, policy, cell.observation, cell.seed, cell.calibration_replications)


def _results(cells: list[Cell], staffed: list[tuple[System, Staffing]], routes: list["Route"]) -> list[CellResult]:
    from peakstaff.simulation.simulators import simulator_for
    from peakstaff.simulation.streams import Streams

    last = cells[-1]
    simulator = simulator_for(last.source, Streams(last.seed), last.observation)

    def tallies_of(shard: range, places: list[int]) -> list[Tallies]:
        return simulator.run([routes[place] for place in places], shard)

    if precisions := [cell.precision for cell in cells if cell.precision]:
        totals = until_precise(precisions, last.replications, last.shard_size, tallies_of)
    else:
        totals = simulator.run(routes, range(last.replications))
    results = []
    for cell, (system, staffing), tallies in zip(cells, staffed, totals, strict=True):
        load = offered_load(system.rate, system.service, cell.observation.probes, from_empty=cell.policy.from_empty)
        results.append(
            CellResult(system, cell.target, staffing, cell.observation, cell.abandoners, load, tallies, cell.precision)
        )
    return results


def simulated_chain(last: Cell) -> list[CellResult]:
    """For each stage, what the workflow would find."""
    from peakstaff.simulation.simulator import Route

    cells, staffed = last.chain, staffed_chain(last)
    schedules = tuple(staffing.schedule for _, staffing in staffed)
    routes = [Route(cell.observation, schedules[:number], cell.stages) for number, cell in enumerate(cells, 1)]
    return _results(cells, staffed, routes)


def simulated_queues(cells: list[Cell]) -> list[CellResult]:
    """For each queue, what the workflow would find."""
    from peakstaff.simulation.simulator import Route

    place, staffing = cells[0].place, staffed_groups(cells[0])
    assert place
    routes = [
        Route(cell.observation, staffing.groups, (), place.policy.routing, queue) for queue, cell in enumerate(cells)
    ]
    staffed = list(zip(place.centre.systems, staffing.queues, strict=True))
    return with_groups(_results(cells, staffed, routes), place.labels, staffing.groups)
