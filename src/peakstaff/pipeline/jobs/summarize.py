"""An experiment's tables, from its shards. Cells pass through one at a time, so any grid fits in memory."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from peakstaff.analysis.cell import calibration_rows, summary_row, time_series
from peakstaff.analysis.columns import CALIBRATION_COLUMNS
from peakstaff.model.arrays import Floats
from peakstaff.model.system import System
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.staffing.load import offered_load
from peakstaff.storage.products import writing_product
from peakstaff.storage.schedules import read_staffing
from peakstaff.storage.shards import read_shard
from peakstaff.storage.tables import labelled, write_csv, write_parquet


def run(outputs: list[Path], cells: list[dict[str, Any]], systems: dict[str, System]) -> None:
    rows: list[dict[str, Any]] = []
    rounds: list[dict[str, Any]] = []

    @lru_cache(maxsize=1)
    def load(system: str, observation: Observation, from_empty: bool) -> Floats:
        return offered_load(systems[system].rate, systems[system].service, observation.probes, from_empty=from_empty)

    def each_series() -> Iterator[pa.Table]:
        for number, cell in enumerate(cells):
            system, observation, abandoners = systems[cell["system"]], cell["observation"], cell["abandoners"]
            staffing = read_staffing(Path(cell["schedule"]))
            tallies = Tallies.total(read_shard(Path(shard)) for shard in cell["shards"])
            offered = load(cell["system"], observation, cell["from_empty"])
            series = time_series(system, offered, staffing, observation, tallies, abandoners)
            labels = {"cell": number, **cell["axes"]}
            rows.append(
                labels | summary_row(system, cell["target"], staffing, observation, tallies, series, abandoners)
            )
            rounds.extend(labels | row for row in calibration_rows(staffing))
            yield labelled(labels, series)

    with writing_product(outputs[0]) as folder:
        write_parquet(folder / "timeseries.parquet", each_series())
        summary = pd.DataFrame(rows).astype({"alpha": float, "interval": float})
        write_parquet(folder / "summary.parquet", [pa.Table.from_pandas(summary, preserve_index=False)])
        write_csv(folder / "summary.csv", summary)
        write_csv(folder / "calibration.csv", pd.DataFrame(rounds, columns=list(CALIBRATION_COLUMNS)))
