"""A stored shard: sums for each probe time, then sums for each replication."""

from pathlib import Path

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.tallies import JOURNEY_SUMS, SUMS, Tallies
from peakstaff.storage.parquet import read_columns, write_columns

BY_TIME = -1  # in a shard's `replication` column: this row is summed over replications
CONTROL = "control_"  # begins the name of a control variate's column; the shards of version 0.1 have none
GROUP_TIME = "group_time_"


def write_shard(path: Path, tallies: Tallies, probes: Floats, replications: range, seed: int) -> None:
    sums = np.concatenate([tallies.by_time, tallies.by_replication])
    columns = {
        "t": np.append(probes, np.full(len(replications), np.nan)),
        "replication": np.append(np.full(len(probes), BY_TIME), replications),
        **{
            name: row if name.endswith("wait") else row.astype(np.int64) for name, row in zip(SUMS, sums.T, strict=True)
        },
    }
    others: dict[str, Floats] = {}
    if tallies.controls is not None:
        others |= {f"{CONTROL}{number}": values for number, values in enumerate(tallies.controls.T, 1)}
    if tallies.journeys is not None:
        others |= zip(JOURNEY_SUMS, tallies.journeys.T, strict=True)
    if tallies.group_times is not None:
        others |= {f"{GROUP_TIME}{number}": values for number, values in enumerate(tallies.group_times.T, 1)}
    columns |= {name: np.append(np.full(len(probes), np.nan), values) for name, values in others.items()}
    write_columns(path, columns, {"seed": seed, "numpy": np.__version__})


def read_shard(path: Path) -> Tallies:
    columns, _ = read_columns(path)
    sums = np.column_stack([columns[name] for name in SUMS])
    by_time = columns["replication"] == BY_TIME

    def by_replication(names: list[str]) -> Floats | None:
        return np.column_stack([columns[name][~by_time] for name in names]) if names else None

    controls = by_replication([name for name in columns if name.startswith(CONTROL)])
    journeys = by_replication([name for name in JOURNEY_SUMS if name in columns])
    group_times = by_replication([name for name in columns if name.startswith(GROUP_TIME)])
    return Tallies(sums[by_time], sums[~by_time], controls, journeys, group_times)
