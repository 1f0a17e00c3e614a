"""Two runs at once, Ctrl-C, and a job that is killed."""

import os
import signal
import subprocess
import time

import psutil
import pytest
from support import Project, tiny


@pytest.fixture
def running(tmp_path):
    """A run that is busy with a long shard, and all of its processes."""
    project = Project(tmp_path / "project", is_cold=True)
    project.write(tiny(mean_rate=10_000, replications=100_000, shard_size=100_000))
    (tmp_path / "tmp").mkdir()
    options = {"cwd": project.folder, "env": os.environ | {"TMPDIR": str(tmp_path / "tmp")}, "start_new_session": True}
    with subprocess.Popen(project.command(), stderr=subprocess.PIPE, text=True, **options) as run:
        while not list(project.folder.glob("results/logs/simulate/*.log")):
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.05)
        yield project, run, psutil.Process(run.pid).children(recursive=True)
        if run.poll() is None:
            os.killpg(run.pid, signal.SIGKILL)


def test_a_second_run_is_refused_and_ctrl_c_leaves_nothing_behind(running, tmp_path):
    project, run, processes = running
    second = Project(project.folder).attempt()
    assert second.returncode != 0 and "another run is using" in second.stdout.splitlines()[-1]
    os.killpg(run.pid, signal.SIGINT)
    output = run.communicate(timeout=60)[1]
    assert run.returncode != 0 and output.splitlines()[-1].startswith("Stopped.")
    assert len(output.splitlines()) <= 4, output
    assert not psutil.wait_procs(processes, timeout=10)[1]
    assert not list(tmp_path.rglob("*.part")) and not (project.folder / ".snakemake/peakstaff/run").exists()
    assert not list(tmp_path.glob("tmp/peakstaff*"))


@pytest.mark.parametrize("victim", ["peakstaff.pipeline.snakemake.warm_start", "peakstaff.pipeline.jobs"])
def test_a_job_killed_by_a_signal_says_so(running, victim):
    _, run, processes = running
    max((each for each in processes if victim in each.cmdline()), key=lambda each: len(each.parents())).kill()
    output = run.communicate(timeout=60)[1]
    assert run.returncode != 0 and "killed by the signal SIGKILL" in output.splitlines()[-1], output
