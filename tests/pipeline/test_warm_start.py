"""Warm starts, with a real helper process."""

import subprocess
import sys
import time

from support import cell, staffing_of

from peakstaff.model.encoding import encode
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.routes import StoredRoute
from peakstaff.storage.schedules import write_staffing

DRIVER = """
import sys
from peakstaff.pipeline.snakemake import warm_start
helper = warm_start.Helper()
helper.expect("simulate")
helper.open(".")
helper.expect("absent")
for spec in sys.argv[1:]:
    print(warm_start.delegate("simulate", spec, "job.log"), flush=True)
helper.stop()
"""


def shard_spec(folder, name, code=None, schedule="store/schedule.json", **changes):
    model = cell(horizon=8)
    write_staffing(folder / "store/schedule.json", staffing_of(model))
    run = {"system": model.system, "seed": 1, "cells": [StoredRoute(model.observation, (schedule,), ())]}
    call = {"outputs": [f"{name}/shards/0.parquet"], **run, "first": 0, "last": 9}
    spec = {
        "job": {"name": "simulate"},
        "code": code or code_digest("simulate"),
        "root": ".",
        "calls": [call | changes],
    }
    (folder / f"{name}.json").write_text(encode(spec))
    return f"{name}.json"


def test_a_warm_job_writes_what_a_cold_one_does_and_fails_as_it_does(tmp_path):
    specs = [
        shard_spec(tmp_path, "warm"),
        shard_spec(tmp_path, "bad", schedule="absent"),
        shard_spec(tmp_path, "old", "0"),
    ]
    done = subprocess.run([sys.executable, "-c", DRIVER, *specs], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["0", "1", "1"]
    assert (tmp_path / "bad.messages").read_text() == "error: absent: No such file or directory\n"
    assert "code changed during the run" in (tmp_path / "old.messages").read_text()
    cold = [sys.executable, "-m", "peakstaff.pipeline.jobs", "simulate", shard_spec(tmp_path, "cold"), "job.log"]
    subprocess.run(cold, cwd=tmp_path, check=True)
    assert (tmp_path / "warm/shards/0.parquet").read_bytes() == (tmp_path / "cold/shards/0.parquet").read_bytes()


def test_the_helper_and_its_forks_end_with_the_run(tmp_path):
    spec = shard_spec(tmp_path, "endless", last=5_000_000)
    driver = subprocess.Popen([sys.executable, "-c", DRIVER, spec], cwd=tmp_path, stdout=subprocess.PIPE)
    while not (tmp_path / "job.log").exists() and driver.poll() is None:
        time.sleep(0.05)
    driver.kill()
    assert driver.communicate(timeout=60)[0] == b""  # it returns once every process that shares the pipe has ended
    assert not (tmp_path / "endless").exists()


def test_on_macos_nothing_is_forked_and_each_job_does_its_own_work(tmp_path):
    on_macos = DRIVER.replace("helper = ", "import subprocess; sys.platform = 'darwin'; helper = ")
    arguments = [sys.executable, "-c", on_macos, shard_spec(tmp_path, "cold")]
    assert subprocess.check_output(arguments, cwd=tmp_path, text=True) == "None\n"
