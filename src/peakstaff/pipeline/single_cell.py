"""One cell from keyword settings, for the notebook interface and `peakstaff staff`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from peakstaff.config.document import Document
from peakstaff.config.load import Loader
from peakstaff.errors import InputError
from peakstaff.pipeline.cells import Cell
from peakstaff.pipeline.study import checked_cells
from peakstaff.staffing.methods import staff
from peakstaff.staffing.policy import Staffing

_NAME = "model"


def single_cell(settings: Mapping[str, Any], caller: str) -> Cell:
    """Validated exactly as an experiment is. Arrivals and service are M unless given."""
    values = {"experiments": {_NAME: {"arrivals": "M", "service": "M", "shard_size": 100_000, **settings}}}
    try:
        cells = checked_cells(Loader(Document(values, [Path(caller)])).load())[_NAME]
    except InputError as error:
        raise InputError(str(error).replace(f"experiments.{_NAME}.", "").replace("The config has", "Found")) from None
    if len(cells) > 1:
        raise InputError(f"{caller}: these settings make {len(cells)} cells; give each key one value, or run a config")
    return cells[0]


def staffing_of(cell: Cell) -> Staffing:
    if cell.policy.method != "calibrated":
        return staff(cell.system, cell.policy)
    from peakstaff.calibration.calibrate import calibrate

    return calibrate(cell.system, cell.policy, cell.observation, cell.seed, cell.calibration_replications)
