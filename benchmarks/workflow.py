"""The whole workflow: a shard job's memory, the cost of calibration, and the paper from cold."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import kernel

from peakstaff.calibration.calibrate import calibrate
from peakstaff.model.encoding import encode
from peakstaff.pipeline.project import PIPELINE
from peakstaff.pipeline.single_cell import single_cell, staffing_of
from peakstaff.storage.schedules import write_staffing

# Started from a small parent, because a child's peak memory counts its parent's at the fork.
_PEAK = "import os, subprocess, sys; print(os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)[2].ru_maxrss)"


def shard_megabytes(folder: Path, replications: int) -> float:
    cell = single_cell(kernel.BASE | {"mean_rate": 1000}, "benchmark")
    schedule, shard, spec = folder / "schedule.json", folder / f"{replications}.parquet", folder / "spec.json"
    write_staffing(schedule, staffing_of(cell))
    run = {"system": cell.system, "observation": cell.observation, "seed": 1, "schedule": schedule}
    spec.write_text(encode({"job": "simulate", "outputs": [shard], **run, "first": 0, "last": replications - 1}))
    job = [sys.executable, "-m", "peakstaff.pipeline.jobs", str(spec), str(folder / "job.log")]
    kilobytes = int(subprocess.check_output([sys.executable, "-c", _PEAK, *job]))
    if not shard.exists():
        raise SystemExit("the shard job failed")
    return kilobytes * 1024 / 1e6


def calibration_ratio() -> float:
    """Calibrating the base cell, over evaluating it with 1,000 replications."""
    cell, evaluate = single_cell(kernel.BASE, "benchmark"), kernel.whole_cell(1000)
    started = time.process_time()
    evaluate(0), evaluate(1)
    evaluated = time.process_time()
    calibrate(cell.system, cell.policy, cell.observation, cell.seed, cell.calibration_replications)
    return (time.process_time() - evaluated) / ((evaluated - started) / 2)


def run_paper(folder: Path) -> tuple[float, float]:
    """Wall and CPU seconds, with a compile cache that starts empty."""
    command = [sys.executable, "-m", "peakstaff", "run", "-d", str(folder), "--cores", "2"]
    command += ["--configfile", str(PIPELINE / "config/paper.yaml")]
    before = os.times()
    subprocess.run(
        command, env=os.environ | {"PEAKSTAFF_CACHE": str(folder / "cache")}, capture_output=True, check=True
    )
    after = os.times()
    return after.elapsed - before.elapsed, sum(after[2:4]) - sum(before[2:4])


def main() -> None:
    cost = kernel.measure()
    kernel.report(cost)
    print(f"Calibration / evaluation of a cell: {calibration_ratio():.1f}", flush=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for replications in (100, 2000):
            print(
                f"A shard of {replications:,} at mean rate 1,000: {shard_megabytes(folder, replications):.0f} MB",
                flush=True,
            )
        ciw = cost["Ciw"] * 1e-9 * kernel.CUSTOMERS * 1000
        cold, cpu = run_paper(folder)
        idle, _ = run_paper(folder)
        logs = "".join(log.read_text() for log in folder.glob("results/logs/simulate/*.log"))
        simulating = [float(seconds) for seconds in re.findall(r"in ([\d.]+) s of CPU", logs)]
    print(f"Ciw, one base cell of 1,000 replications, at its cost above: {ciw:.0f} s")
    print(f"The paper, cold, {len(simulating)} shards: {cold:.0f} s, {cold / ciw:.2f} of Ciw's time")
    print(f"  of its {cpu:.0f} s of CPU, {sum(simulating) / cpu:.0%} is simulation")
    print(f"The paper with nothing to do: {idle:.1f} s, 1/{ciw / idle:.0f} of Ciw's time")


if __name__ == "__main__":
    main()
