"""Time and peak memory for reading a call log, by its size and format.

Run `python benchmarks/reading.py [ROWS]`. Each file is read in a fresh process, and a tenth of the rows
is read as well: if the cost is linear, seconds per million rows stay level.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from peakstaff.reading import read_history


def write_log(path: Path, rows: int) -> None:
    """A year of calls in random order, most at a second of their own. CSV has a title and a total."""
    rng = np.random.default_rng(1)
    calls = pa.table(
        {
            "call_id": np.arange(rows),
            "time": np.datetime64("2024-01-01T00:00:00") + rng.integers(0, 365 * 86400, rows).astype("timedelta64[s]"),
            "wait_seconds": rng.geometric(1 / 30, rows),
            "duration_seconds": rng.geometric(1 / 240, rows),
            "outcome": pa.array(["served", "abandoned"]).take((rng.random(rows) < 0.1).astype(np.int8)),
        }
    )
    if path.suffix == ".parquet":
        pyarrow.parquet.write_table(calls, path)
        return
    with path.open("wb") as file:
        file.write(b"Call report\n\n")
        pyarrow.csv.write_csv(calls, file)
        file.write(b"Total,%d\n" % rows)


def measure(path: Path) -> tuple[int, float, float]:
    """Arrivals read, seconds taken, and the process's peak memory in GB."""
    start = time.perf_counter()
    history, _ = read_history(path)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return int(np.nansum(history.counts)), seconds, peak / 1e9


def in_fresh_process(function: Callable[..., Any], *arguments: object) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="?", type=int, default=10_000_000)
    most = parser.parse_args().rows
    print(f"{'format':8}{'rows':>12}{'seconds':>9}{'peak GB':>9}{'s per million':>15}")
    for suffix in ("csv", "parquet"):
        for rows in (most // 10, most):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"calls.{suffix}")
                in_fresh_process(write_log, path, rows)
                read, seconds, peak = in_fresh_process(measure, path)
            print(f"{suffix:8}{read:>12,}{seconds:>9.1f}{peak:>9.2f}{seconds / read * 1e6:>15.2f}", flush=True)


if __name__ == "__main__":
    main()
