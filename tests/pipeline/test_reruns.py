"""What each kind of change re-runs, with the real `snakemake`."""

import os
import resource
import signal
import subprocess
import time

import pandas as pd
import pytest
from support import Project, checksums, tiny, work_in

import peakstaff
from peakstaff.storage.shards import read_shard

pytestmark = pytest.mark.usefixtures("blank_figures")

TABLES = {"summary table": 1, "figure": 1}
RESPELLED = """\
Horizon: 8.0
experiments:
  a: {figures: {pod: {kind: TIME}}, alpha: 20%, Mean Rate: 1e1, service: ln(1, 4.0), arrivals: [h2(1,4)]}
shard_size: 10
replications: 20
"""


def drawn(**changes):
    return tiny(**{"figures": {"pod": {}}} | changes)


def append(file, text="EDITED = True\n"):
    file.write_text(file.read_text() + text)


def test_nothing_or_a_respelling_runs_nothing(project):
    assert project.run() == {}
    assert project.run(RESPELLED) == {}


def test_a_value_added_then_removed_then_back(project):
    before = project.summary()
    assert project.run(drawn(alpha=[0.5, 0.2])) == {"schedule": 1, "shard": 2, **TABLES}
    assert project.summary()["alpha"].tolist() == [0.2, 0.5]
    assert project.run(drawn(alpha=[0.5])) == TABLES
    assert project.summary()["alpha"].tolist() == [0.5]
    assert project.run(drawn()) == {}
    pd.testing.assert_frame_equal(project.summary(), before)


def test_a_renamed_experiment_is_only_published(project):
    config = drawn()
    config["experiments"]["b"] = config["experiments"].pop("a")
    assert project.run(config) == {}
    pd.testing.assert_frame_equal(project.summary("b"), project.summary("a"))


def test_more_replications_add_shards_and_equal_one_process(project):
    assert project.run(drawn(replications=40)) == {"shard": 2, **TABLES}
    alone = peakstaff.simulate(
        arrivals="H2(1,4)", service="LN(1,4)", mean_rate=10, alpha=0.2, horizon=8, replications=40
    )
    pd.testing.assert_frame_equal(project.summary().drop(columns="cell"), alone.summary, check_exact=True)


def test_plot_settings_redraw_only_and_the_seed_redoes_every_shard(project):
    before = project.summary()
    assert project.run(drawn(figures={"pod": {"between": [2, 8]}})) == {"figure": 1}
    assert project.run(drawn(seed=2)) == {"shard": 2, **TABLES}
    assert project.summary()["pod"][0] != before["pod"][0]


@pytest.mark.parametrize("project", ["copied without .snakemake"], indirect=True)
def test_plot_code_redraws_only_and_simulation_code_redoes_every_shard(project, checkout):
    append(checkout / "src/peakstaff/reports/style.py")
    assert Project(project.folder, checkout).run() == {"figure": 1}
    append(checkout / "src/peakstaff/simulation/queue.py")
    assert Project(project.folder, checkout).run() == {"shard": 2, **TABLES}


@pytest.mark.parametrize("project", ["in place"], indirect=True)
def test_comments_and_docstrings_rerun_nothing(project, checkout):
    for file in checkout.glob("src/peakstaff/**/*.py"):
        file.write_text(file.read_text().replace('"""', '"""Reworded. ', 1) + "\n# A remark.\n")
    assert Project(project.folder, checkout).run() == {}


@pytest.mark.parametrize("project", ["in place"], indirect=True)
def test_forcing_the_shards_redoes_what_follows_and_a_dry_run_says_so(project):
    before = checksums(project.folder / "results")
    foretold = project.attempt("--dry-run", "--forcerun", "simulate_shard").stdout
    assert checksums(project.folder / "results") == before
    assert project.run(None, "--forcerun", "simulate_shard") == work_in(foretold) == {"shard": 2, **TABLES}


def test_a_table_asked_for_by_name_is_not_stale(project):
    assert project.run(drawn(alpha=0.3), "results/a/summary.csv")["summary table"] == 1
    assert pd.read_csv(project.folder / "results/a/summary.csv")["alpha"].tolist() == [0.3]


def flip_a_bit(shard, other):
    content = bytearray(shard.read_bytes())
    content[len(content) // 3] ^= 1
    shard.write_bytes(content)


@pytest.mark.parametrize("project", ["in place"], indirect=True)
@pytest.mark.parametrize(
    "damage",
    [
        flip_a_bit,
        lambda shard, other: os.truncate(shard, 500),
        lambda shard, other: shard.write_bytes(other.read_bytes()),
    ],
    ids=["a bit flipped", "truncated", "another's content"],
)
def test_a_damaged_shard_is_named_and_recomputed(project, damage):
    before, (shard, other) = project.summary(), project.shards()
    damage(shard, other)
    done = project.attempt()
    assert f"{shard.relative_to(project.folder)} is damaged" in done.stdout
    assert "kept in results/store/set-aside/" in done.stdout and list(project.folder.glob("results/store/set-aside/*"))
    assert work_in(done.stdout)["shard"] == 1
    pd.testing.assert_frame_equal(project.summary(), before)


def test_a_job_never_averages_a_shard_that_was_damaged_during_the_run(finished, tmp_path):
    shard = tmp_path / finished.shards()[0].parent.name / finished.shards()[0].name
    shard.parent.mkdir()
    shard.write_bytes(finished.shards()[0].read_bytes())
    assert read_shard(shard).replications == 10
    flip_a_bit(shard, None)
    with pytest.raises(peakstaff.InputError, match="Run the same command again"):
        read_shard(shard)


def undisturbed(project, config):
    settings = {
        key: value
        for key, value in (config | config["experiments"]["a"]).items()
        if key not in ("experiments", "figures")
    }
    pd.testing.assert_frame_equal(project.summary().drop(columns="cell"), peakstaff.simulate(**settings).summary)


def test_a_killed_run_keeps_its_shards(tmp_path):
    config = tiny(replications=1000, shard_size=100, mean_rate=2000)
    project = Project(tmp_path).write(config)
    running = subprocess.Popen(project.command(), cwd=tmp_path, stderr=subprocess.PIPE, process_group=0)
    while len(project.shards()) < 3 and running.poll() is None:
        time.sleep(0.01)
    os.killpg(running.pid, signal.SIGKILL)
    running.communicate()
    kept = {shard: shard.stat().st_mtime_ns for shard in project.shards()}
    assert project.run()["shard"] == 10 - len(kept)
    assert kept == {shard: shard.stat().st_mtime_ns for shard in kept}
    assert not list(tmp_path.rglob("*.part"))
    undisturbed(project, config)


def test_a_full_disk_says_so_and_the_next_run_finishes(tmp_path):
    """A limit on file size fails a write part-way, as a full disk does. Shards fit; the time series does not."""
    config = tiny(horizon=96)
    project = Project(tmp_path).write(config)
    cold = Project(tmp_path, is_cold=True)
    done = cold.attempt(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (80_000, 80_000)))
    assert done.returncode != 0 and "no room on the disk" in done.stdout and "Traceback" not in done.stdout
    assert not list(tmp_path.glob("results/**/*timeseries*"))
    assert project.run() == {"summary table": 1}
    undisturbed(project, config)


@pytest.mark.parametrize("project", ["in place"], indirect=True)
def test_unused_lists_and_prune_removes_only_what_the_config_does_not_use(project):
    old = project.shards()
    project.run(tiny(alpha=0.5))
    before = checksums(project.folder / "results/store")
    listing = project.attempt("unused").stdout
    assert all(str(shard.relative_to(project.folder)) in listing for shard in old)
    assert "results/a/figures/pod.png" in listing
    assert checksums(project.folder / "results/store") == before
    project.run(None, "prune")
    assert len(project.shards()) == 2 and not any(shard.exists() for shard in old)
    assert project.run() == {}
