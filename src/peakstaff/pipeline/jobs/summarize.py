"""An experiment's tables, from its shards. Cells pass through one at a time, so any grid fits in memory."""

import itertools
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from peakstaff.analysis.cell import CellResult
from peakstaff.analysis.columns import CALIBRATION_COLUMNS, series_columns
from peakstaff.analysis.differences import DIFFERENCE_COLUMNS
from peakstaff.analysis.experiment import ExperimentTables
from peakstaff.model.arrays import Floats
from peakstaff.model.system import System
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.pipeline.routes import StoredInflow, system_of
from peakstaff.staffing.load import offered_load
from peakstaff.storage.products import writing_product
from peakstaff.storage.schedules import read_staffing
from peakstaff.storage.shard_lists import is_shard_list, read_shard_list
from peakstaff.storage.shards import read_shard
from peakstaff.storage.tables import labelled, summary_frame, write_csv, write_parquet


def _tallies(paths: list[str]) -> Tallies:
    files = [file for path in map(Path, paths) for file in (read_shard_list(path) if is_shard_list(path) else [path])]
    return Tallies.total(map(read_shard, files))


def run(outputs: list[Path], cells: list[dict[str, Any]], systems: dict[str, System]) -> None:
    tables = ExperimentTables()

    @lru_cache(maxsize=8)
    def system_and_load(queue: str | StoredInflow, observation: Observation, from_empty: bool) -> tuple[System, Floats]:
        system = systems[queue] if isinstance(queue, str) else system_of(queue)
        return system, offered_load(system.rate, system.service, observation.probes, from_empty=from_empty)

    def each_series() -> Iterator[pa.Table]:
        for _, alike in itertools.groupby(cells, lambda cell: cell["system"]):
            for cell in alike:
                system, load = system_and_load(
                    cell["inflow"] or cell["system"], cell["observation"], cell["from_empty"]
                )
                staffing, tallies = read_staffing(Path(cell["schedule"])), _tallies(cell["shards"])
                result = CellResult(
                    system,
                    cell["target"],
                    staffing,
                    cell["observation"],
                    cell["abandoners"],
                    load,
                    tallies,
                    cell["precision"],
                )
                labels = tables.add(cell["axes"], result)
                yield labelled(labels, result.time_series).select(list(series_columns(labels, result.time_series)))
            tables.compare()

    with writing_product(outputs[0]) as folder:
        write_parquet(folder / "timeseries.parquet", each_series())
        summary = summary_frame(tables.summary)
        write_parquet(folder / "summary.parquet", [pa.Table.from_pandas(summary, preserve_index=False)])
        write_csv(folder / "summary.csv", summary)
        write_csv(folder / "calibration.csv", pd.DataFrame(tables.calibration, columns=list(CALIBRATION_COLUMNS)))
        write_csv(folder / "differences.csv", pd.DataFrame(tables.differences, columns=list(DIFFERENCE_COLUMNS)))
