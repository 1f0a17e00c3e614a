"""An experiment's tables, from its shards. Cells pass through one at a time, so any grid fits in memory."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from peakstaff.analysis.cell import summary_row, time_series
from peakstaff.analysis.columns import AXES
from peakstaff.model.arrays import Floats
from peakstaff.model.system import System
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.staffing.load import offered_load
from peakstaff.storage.schedules import read_staffing
from peakstaff.storage.shards import read_shard
from peakstaff.storage.tables import write_config, write_csv, write_parquet

_TYPES = {"cell": pa.int64(), "offset": pa.int64()} | dict.fromkeys(("mean_rate", "alpha", "interval"), pa.float64())
_ROUND_COLUMNS = [
    "round",
    "stage",
    "replications",
    "mean_servers",
    "achieved",
    "low",
    "high",
    "rms",
    "expected",
    "reached",
]


def run(outputs: list[Path], cells: list[dict[str, Any]], systems: list[System], config: dict[str, Any]) -> None:
    summary_csv, summary_parquet, timeseries, saved_config, calibration = outputs
    rows: list[dict[str, Any]] = []
    rounds: list[dict[str, Any]] = []

    @lru_cache(maxsize=1)
    def load(system: int, observation: Observation, from_empty: bool) -> Floats:
        return offered_load(systems[system].rate, systems[system].service, observation.probes, from_empty=from_empty)

    def each_series() -> Iterator[pa.Table]:
        for number, cell in enumerate(cells):
            system, observation, abandoners = systems[cell["system"]], cell["observation"], cell["abandoners"]
            staffing = read_staffing(Path(cell["schedule"]))
            tallies = Tallies.total(read_shard(Path(shard)) for shard in cell["shards"])
            offered = load(cell["system"], observation, cell["from_empty"])
            series = time_series(system, offered, staffing, observation, tallies, abandoners)
            axes = {"cell": number, **cell["axes"]}
            rows.append(axes | summary_row(system, cell["target"], staffing, observation, tallies, series, abandoners))
            record = staffing.calibration
            rounds.extend(
                axes | record | {"round": index} | row for index, row in enumerate(record.get("rounds", ()), 1)
            )
            labels = {
                axis: pa.repeat(pa.scalar(value, _TYPES.get(axis, pa.string())), len(offered))
                for axis, value in axes.items()
            }
            yield pa.table(labels | series)

    write_parquet(timeseries, each_series())
    summary = pd.DataFrame(rows).astype({"alpha": float, "interval": float})
    write_parquet(summary_parquet, [pa.Table.from_pandas(summary, preserve_index=False)])
    write_csv(calibration, pd.DataFrame(rounds, columns=["cell", *AXES, *_ROUND_COLUMNS]))
    write_config(saved_config, config)
    write_csv(summary_csv, summary)
