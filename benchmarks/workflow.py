"""The whole workflow: a shard job's memory, the cost of calibration, large grids, and the paper beside version 0.1.

`python benchmarks/workflow.py [PART...]` runs some of: kernel, shards, grids, paper, precision. The last two need the
git history.
"""

import contextlib
import csv
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil

from peakstaff.pipeline.project import PIPELINE

VERSION_0_1 = "68f482d"
TINY_CELLS = """\
experiments:
  tiny:
    arrivals: [M, "H2(1,4)"]
    service: [M, "LN(1,4)"]
    alpha: [0.1, 0.2, 0.3, 0.4, 0.5]
    mean_rate: {rates}
    replications: 10
    horizon: 8
"""
ONE_SHARD = """\
experiments:
  one: {{arrivals: "H2(1,4)", service: "LN(1,4)", mean_rate: 1000, alpha: 0.2, replications: {n}, shard_size: {n}}}
"""
TABLE_3 = """\
arrivals: "H2(1,4)"
service: "LN(1,4)"
mean_rate: 100
figures: {}
experiments:
"""
HALF_WIDTH = 0.001


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float  # the peak of all the run's processes together, counting shared pages once
    largest: float  # the peak of any one of them


def _memory(process: psutil.Process) -> tuple[float, float]:
    try:
        sizes = [each.memory_full_info() for each in (process, *process.children(recursive=True))]
    except psutil.Error:  # one of them has just ended
        return 0, 0
    return sum(getattr(size, "pss", size.rss) for size in sizes) / 1e6, max(size.rss for size in sizes) / 1e6


def _cpu_of_children() -> float:
    return os.times().children_user + os.times().children_system


def run(folder: Path, config: Path, flags: Sequence[str] = (), checkout: Path = PIPELINE) -> Cost:
    """On two cores, with a compile cache of the folder's own."""
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "snakemake", *flags, "-s", checkout / "Snakefile", "--configfile", config, "-c2"]
    environment = os.environ | {"PEAKSTAFF_CACHE": str(folder / "cache"), "PYTHONPATH": str(checkout / "src")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    started, used, together, largest = time.monotonic(), _cpu_of_children(), 0.0, 0.0
    with (folder / "output.txt").open("w") as output:
        process = subprocess.Popen(list(map(str, command)), cwd=folder, env=environment, stdout=output, stderr=output)
        while process.returncode is None:
            now = _memory(psutil.Process(process.pid))
            together, largest = max(together, now[0]), max(largest, now[1])
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
    if process.returncode:
        raise SystemExit((folder / "output.txt").read_text()[-3000:])
    return Cost(time.monotonic() - started, _cpu_of_children() - used, together, largest)


def kernel_costs(scratch: Path) -> None:
    import kernel

    from peakstaff.calibration.calibrate import calibrate
    from peakstaff.pipeline.single_cell import single_cell

    kernel.report(kernel.measure())
    cell, evaluate = single_cell(kernel.BASE, "benchmark"), kernel.whole_cell(1000)
    started = time.process_time()
    evaluate(0), evaluate(1)
    evaluated = time.process_time()
    calibrate(cell.system, cell.policy, cell.observation, cell.seed, cell.calibration_replications)
    ratio = (time.process_time() - evaluated) / ((evaluated - started) / 2)
    print(f"Calibrating a cell / simulating 1,000 replications of it: {ratio:.1f}")


def shards(scratch: Path) -> None:
    for count in (10, 200, 2000):  # the first fills the compile cache
        (scratch / "one.yaml").write_text(ONE_SHARD.format(n=count))
        cost = run(scratch / "one", scratch / "one.yaml", ["--omit-from", "summarize_experiment"])
        if count > 10:
            print(f"A shard of {count:,} at mean rate 1,000: the largest process takes {cost.largest:.0f} MB")


def grids(scratch: Path) -> None:
    seconds = []
    for cells in (2000, 20_000):
        config = scratch / f"{cells}.yaml"
        config.write_text(TINY_CELLS.format(rates=[5 + 200 * step / cells for step in range(cells // 20)]))
        cost = run(scratch / str(cells), config, ["results/tiny/summary.csv"])
        idle = run(scratch / str(cells), config, ["results/tiny/summary.csv"])
        print(
            f"{cells:,} tiny cells: {cost.seconds:.0f} s, {cost.megabytes:,.0f} MB; nothing to do: {idle.seconds:.1f} s"
        )
        seconds.append(cost.seconds)
    print(f"  ten times the cells take {seconds[1] / seconds[0]:.1f} times as long")


def _version_0_1(scratch: Path) -> Path:
    old = scratch / "version-0.1"
    old.mkdir()
    packed = subprocess.check_output(["git", "archive", VERSION_0_1], cwd=PIPELINE)
    subprocess.run(["tar", "-x"], input=packed, cwd=old, check=True)
    return old


def paper(scratch: Path) -> None:
    old = _version_0_1(scratch)
    olds: list[Cost] = []
    news: list[Cost] = []
    for _ in range(2):  # the faster of two turns each, because a shared machine has slow spells
        for name, checkout, costs in (("before", old, olds), ("now", PIPELINE, news)):
            shutil.rmtree(scratch / name, ignore_errors=True)
            costs.append(run(scratch / name, checkout / "config/paper.yaml", checkout=checkout))
    before, now = (min(costs, key=lambda cost: cost.seconds) for costs in (olds, news))
    logs = "".join(log.read_text() for log in scratch.glob("now/results/logs/*/*.log"))
    simulating = sum(map(float, re.findall(r"in ([\d.]+) s of CPU", logs)))
    print(f"The paper, cold: {now.seconds:.0f} s, {now.seconds / before.seconds:.2f} of 0.1's {before.seconds:.0f} s")
    print(f"  simulation takes {simulating / news[-1].cpu_seconds:.0%} of its CPU time")
    print(f"The paper with nothing to do: {run(scratch / 'now', PIPELINE / 'config/paper.yaml').seconds:.1f} s")


def _table_3(folder: Path, experiments: list[str], checkout: Path) -> tuple[Cost, list[dict[str, str]]]:
    """With the simulator already compiled."""
    config = folder.with_suffix(".yaml")
    for own in (["warm: {alpha: 0.5, replications: 2}"], experiments):
        config.write_text(TABLE_3 + "".join(f"  {line}\n" for line in own))
        cost = run(folder, config, checkout=checkout)
    tables = sorted(folder.glob("results/table*/summary.csv"))
    return cost, [row for table in tables for row in csv.DictReader(table.read_text().splitlines())]


def _half_width(row: dict[str, str], measure: str) -> float:
    return (float(row[f"{measure}_high"]) - float(row[f"{measure}_low"])) / 2


def precision(scratch: Path) -> None:
    """Version 0.1 is told just how many replications each cell needs, which a user would have to guess."""
    grid = f"table: {{alpha: [0.5, 0.4, 0.3, 0.2, 0.1], offset: [0, -1], precision: {HALF_WIDTH}}}"
    now, rows = _table_3(scratch / "now", [grid], PIPELINE)
    cells = []
    for number, row in enumerate(rows):
        needed = math.ceil(int(row["replications"]) * (_half_width(row, "pod_plain") / HALF_WIDTH) ** 2)
        staffing = f"alpha: {row['alpha']}, offset: {row['offset']}"
        cells.append(f"table_{number}: {{{staffing}, replications: {needed}, shard_size: 10000}}")
    before, old_rows = _table_3(scratch / "before", cells, _version_0_1(scratch))
    for name, cost, own in (("now", now, rows), ("version 0.1", before, old_rows)):
        count, widest = sum(int(row["replications"]) for row in own), max(_half_width(row, "pod") for row in own)
        print(f"Table 3, {name}: {count:,} replications, {cost.cpu_seconds:.0f} s of CPU, within ±{widest:.5f}")
    print(f"  now / version 0.1: {now.cpu_seconds / before.cpu_seconds:.3f}")


PARTS = {"kernel": kernel_costs, "shards": shards, "grids": grids, "paper": paper, "precision": precision}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as name:
            PARTS[part](Path(name))
        sys.stdout.flush()
