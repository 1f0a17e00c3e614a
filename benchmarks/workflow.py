"""Parts of the workflow: a shard job's memory, and the costs of calibration, of precision and of doing nothing.

`python benchmarks/workflow.py [PART...]` runs some of: calibration, shards, paper, precision.
"""

import csv
import re
import sys
import tempfile
import time
from pathlib import Path

from base_case import BASE, whole_cell
from runs import ROOT, Checkout

from peakstaff.calibration.calibrate import calibrate
from peakstaff.pipeline.single_cell import single_cell

ONE_SHARD = """\
experiments:
  one: {{arrivals: "H2(1,4)", service: "LN(1,4)", mean_rate: 1000, alpha: 0.2, replications: {n}, shard_size: {n}}}
"""
TABLE_3 = """\
experiments:
  table: {arrivals: "H2(1,4)", service: "LN(1,4)", mean_rate: 100, alpha: [0.5, 0.4, 0.3, 0.2, 0.1], offset: [0, -1],
          precision: 0.001, figures: {}}
"""
run = Checkout().snakemake


def calibration(_scratch: Path) -> None:
    cell, evaluate = single_cell(BASE, "benchmark"), whole_cell(1000)
    started = time.process_time()
    evaluate(0), evaluate(1)
    evaluated = time.process_time()
    calibrate(cell.system, cell.policy, cell.observation, cell.seed, cell.calibration_replications)
    ratio = (time.process_time() - evaluated) / ((evaluated - started) / 2)
    print(f"Calibrating a cell / simulating 1,000 replications of it: {ratio:.1f}")


def shards(scratch: Path) -> None:
    for count in (200, 2000):
        (scratch / "one.yaml").write_text(ONE_SHARD.format(n=count))
        cost = run(scratch, scratch / "one.yaml", ["--omit-from", "summarize_experiment"])
        print(f"A shard of {count:,} at mean rate 1,000: the largest process takes {cost.largest:.0f} MB")


def paper(scratch: Path) -> None:
    cost = run(scratch, ROOT / "config/paper.yaml", cache=scratch / "cache")
    logs = "".join(log.read_text() for log in scratch.glob("results/logs/*/*.log"))
    simulating = sum(map(float, re.findall(r"in ([\d.]+) s of CPU", logs)))
    print(f"The paper, cold: {cost.seconds:.0f} s; simulation is {simulating / cost.cpu_seconds:.0%} of its CPU time")
    idle = run(scratch, ROOT / "config/paper.yaml", cache=scratch / "cache")
    print(f"The paper with nothing to do: {idle.seconds:.1f} s")


def precision(scratch: Path) -> None:
    (scratch / "table.yaml").write_text(TABLE_3)
    cost = run(scratch, scratch / "table.yaml")
    rows = list(csv.DictReader((scratch / "results/table/summary.csv").read_text().splitlines()))
    count, widest = sum(int(row["replications"]) for row in rows), max(float(row["half_width"]) for row in rows)
    print(f"Table 3: {count:,} replications, {cost.cpu_seconds:.0f} s of CPU, within ±{widest:.5f}")


PARTS = {"calibration": calibration, "shards": shards, "paper": paper, "precision": precision}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as name:
            PARTS[part](Path(name))
        sys.stdout.flush()
