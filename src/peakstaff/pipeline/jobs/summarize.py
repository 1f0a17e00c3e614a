"""An experiment's tables, from its shards. Cells pass through one at a time, so any grid fits in memory."""

import itertools
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from peakstaff.analysis.cell import CellResult, with_groups
from peakstaff.analysis.columns import CALIBRATION_COLUMNS, GROUP_COLUMNS, HEAD_COUNT_COLUMNS, series_columns
from peakstaff.analysis.differences import DIFFERENCE_COLUMNS
from peakstaff.analysis.experiment import ExperimentTables
from peakstaff.model.arrays import Floats
from peakstaff.model.system import Centre, System
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.pipeline.routes import system_of
from peakstaff.staffing.load import offered_load
from peakstaff.staffing.policy import Staffing
from peakstaff.storage.products import writing_product
from peakstaff.storage.schedules import read_centre_staffing, read_staffing
from peakstaff.storage.shard_lists import is_shard_list, read_shard_list
from peakstaff.storage.shards import read_shard
from peakstaff.storage.tables import labelled, summary_frame, write_csv, write_parquet

Part = dict[str, Any]  # what `add_cell` says of one row of the summary


def _tallies(paths: list[str]) -> Tallies:
    files = [file for path in map(Path, paths) for file in (read_shard_list(path) if is_shard_list(path) else [path])]
    return Tallies.total(map(read_shard, files))


@lru_cache(maxsize=8)
def _load(system: System, observation: Observation, from_empty: bool) -> Floats:
    return offered_load(system.rate, system.service, observation.probes, from_empty=from_empty)


def _result(cell: Part, system: System, staffing: Staffing) -> CellResult:
    observation, tallies = cell["observation"], _tallies(cell["shards"])
    load = _load(system, observation, cell["from_empty"])
    return CellResult(
        system, cell["target"], staffing, observation, cell["abandoners"], load, tallies, cell["precision"]
    )


def _results(cells: Iterator[Part], source: System | Centre) -> Iterator[tuple[Part, CellResult]]:
    """Of the cells that have the same customers."""
    for cell in cells:
        if isinstance(source, System):
            yield cell, _result(cell, system_of(cell["inflow"] or source), read_staffing(Path(cell["schedule"])))
        else:
            queues = [cell, *itertools.islice(cells, len(source.systems) - 1)]
            staffing = read_centre_staffing(Path(cell["schedule"]))
            results = list(map(_result, queues, source.systems, staffing.queues))
            yield from zip(queues, with_groups(results, cell["groups"], staffing.groups), strict=True)


def run(outputs: list[Path], cells: list[Part], systems: dict[str, System | Centre]) -> None:
    tables = ExperimentTables()

    def each_series() -> Iterator[pa.Table]:
        for source, alike in itertools.groupby(cells, lambda cell: cell["system"]):
            for cell, result in _results(alike, systems[source]):
                labels = tables.add(cell["axes"], result)
                yield labelled(labels, result.time_series).select(list(series_columns(labels, result.time_series)))
            tables.compare()

    with writing_product(outputs[0]) as folder:
        write_parquet(folder / "timeseries.parquet", each_series())
        summary = summary_frame(tables.summary)
        write_parquet(folder / "summary.parquet", [pa.Table.from_pandas(summary, preserve_index=False)])
        write_csv(folder / "summary.csv", summary)
        for name, rows, columns in (
            ("calibration", tables.calibration, CALIBRATION_COLUMNS),
            ("differences", tables.differences, DIFFERENCE_COLUMNS),
            ("groups", tables.groups, GROUP_COLUMNS),
            ("head_counts", tables.head_counts, HEAD_COUNT_COLUMNS),
        ):
            write_csv(folder / f"{name}.csv", pd.DataFrame(rows, columns=list(columns)))
        if tables.head_counts:  # for figures, which need the groups' names exactly as written
            write_parquet(folder / "head_counts.parquet", [pa.Table.from_pylist(tables.head_counts)])
