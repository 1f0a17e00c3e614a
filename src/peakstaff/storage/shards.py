"""A stored shard: sums for each probe time, then sums for each replication."""

from pathlib import Path

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.tallies import SUMS, Tallies
from peakstaff.storage.parquet import read_columns, write_columns

BY_TIME = -1  # in a shard's `replication` column: this row is summed over replications


def write_shard(path: Path, tallies: Tallies, probes: Floats, replications: range, seed: int) -> None:
    sums = np.concatenate([tallies.by_time, tallies.by_replication])
    columns = {
        "t": np.append(probes, np.full(len(replications), np.nan)),
        "replication": np.append(np.full(len(probes), BY_TIME), replications),
        **{
            name: row if name.endswith("wait") else row.astype(np.int64) for name, row in zip(SUMS, sums.T, strict=True)
        },
    }
    write_columns(path, columns, {"seed": seed, "numpy": np.__version__})


def read_shard(path: Path) -> Tallies:
    columns, _ = read_columns(path)
    sums = np.column_stack([columns[name] for name in SUMS])
    by_time = columns["replication"] == BY_TIME
    return Tallies(sums[by_time], sums[~by_time])
