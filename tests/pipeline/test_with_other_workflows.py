"""peakstaff beside a user's own Snakefile, rules and profiles."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import nullcontext
from importlib import import_module

import forked
import pandas as pd
import pytest
import yaml
from support import ROOT, run, snakemake, tiny, work_in

from peakstaff.errors import InputError
from peakstaff.pipeline.project import scaffold, write_missing
from peakstaff.pipeline.snakemake.leftovers import refuse_leftovers

pytestmark = pytest.mark.usefixtures("short_replays")

PARENT = """\
configfile: "mine.yaml"

module staffing:
    snakefile: {snakefile!r}
    config: config
    prefix: {prefix!r}

use rule * from staffing as staffing_*

rule count:
    default_target: True
    input: "{prefix}results/a/summary.csv"
    output: "count.txt"
    shell: "wc -l < {{input}} > {{output}}"
"""
OWN = """\
rule slow:
    output: "out.txt"
    shell: "echo {config[word]} > {output}; while [ -e wait ]; do sleep 0.1; done"
"""


@pytest.mark.parametrize("prefix", ["", "staffing/"])
def test_as_a_module_it_follows_the_parents_config(tmp_path, prefix):
    (tmp_path / "Snakefile").write_text(PARENT.format(snakefile=str(ROOT / "Snakefile"), prefix=prefix))
    (tmp_path / "times.csv").write_text("value\n0.5\n1.5\n")
    for alphas, shards in (([0.2], 2), ([0.2, 0.5], 2), ([0.2, 0.5], 0)):
        config = tiny(alpha=alphas, service={"type": "empirical", "file": "times.csv"}) | {"samples": ["theirs"]}
        (tmp_path / "mine.yaml").write_text(yaml.safe_dump(config))
        done = snakemake("-c2", cwd=tmp_path)
        assert done.returncode == 0, done.stdout
        assert work_in(done.stdout).get("shard", 0) == shards and ("rule count:" in done.stdout) == bool(shards)
        assert int((tmp_path / "count.txt").read_text()) == 1 + len(alphas)
    assert pd.read_csv(tmp_path / prefix / "results/a/summary.csv")["replications"].tolist() == [20, 20]
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(config | {"replicatons": 5}))
    assert "did you mean 'replications'" in snakemake("-c2", cwd=tmp_path).stdout


def test_the_profile_changes_nothing_for_another_snakefile(tmp_path):
    write_missing(tmp_path, scaffold() | {"own.smk": OWN.encode(), "own.yaml": b"word: hello", "wait": b""})
    command = [forked.python(), "-m", "snakemake", "-s", "own.smk", "--configfile", "own.yaml"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, process_group=0) as killed:
        while killed.poll() is None and not ((tmp_path / "out.txt").exists() and (tmp_path / "out.txt").read_text()):
            time.sleep(0.05)
        os.killpg(killed.pid, signal.SIGKILL)
        killed.communicate()
    assert (tmp_path / "out.txt").read_text() == "hello\n"
    assert "IncompleteFilesException" in run(command, cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("flags", "variable", "cores"),
    [
        ([], "", "all"),
        (["-j1"], "", None),
        (["--profile", "site"], "", None),
        ([], "site", None),
        (["--profile=slurm-free"], "", "all"),
        (["--profile", "cluster"], "", None),
        ([], "cluster", None),
        (["--executor", "slurm"], "", None),
    ],
)
def test_every_core_is_used_only_if_nobody_chose(tmp_path, monkeypatch, flags, variable, cores):
    profiles = {"site": b"cores: 1", "slurm-free": b"retries: 1", "cluster": b"executor: slurm\njobs: 9"}
    write_missing(tmp_path, {f"{name}/config.yaml": text for name, text in profiles.items()})
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["snakemake", *flags])
    if variable:
        monkeypatch.setenv("SNAKEMAKE_PROFILE", variable)
    assert import_module("peakstaff.pipeline.default_profile").settings().get("cores") == cores


def test_one_job_at_a_time_is_obeyed_and_the_full_log_is_behind_a_flag(tmp_path):
    write_missing(tmp_path, scaffold() | {"config/config.yaml": yaml.safe_dump(tiny()).encode()})
    done = snakemake("-j1", "-p", cwd=tmp_path)
    assert done.returncode == 0 and "Provided cores: 1" in done.stdout and "rule simulate_shard:" in done.stdout


MINE = """
rule note:
    output: "{prefix}results/a/note.txt"
    shell: "echo note > {{output}}"

rule read:
    input: "{prefix}results/a/note.txt", "{prefix}results/a/mine.csv", "{prefix}results/b/summary.csv"
    output: "read.txt"
    shell: "cat {{input}} > {{output}}"
"""


@pytest.mark.parametrize("prefix", ["", "staffing/"])
def test_a_table_of_a_renamed_experiment_is_refused_and_users_files_beside_it_are_not(finished, tmp_path, prefix):
    shutil.copytree(finished.folder / "results", tmp_path / prefix / "results")
    (tmp_path / prefix / "results/a/mine.csv").write_text("mine\n")
    (tmp_path / "Snakefile").write_text((PARENT + MINE).format(snakefile=str(ROOT / "Snakefile"), prefix=prefix))
    config = tiny()
    config["experiments"]["b"] = config["experiments"].pop("a")
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(config))
    for target, stale in (("count", "summary.csv"), (f"{prefix}results/a/figures/pod.png", "figures/pod.png")):
        done = snakemake(target, "-c1", cwd=tmp_path)
        assert done.returncode != 0 and not (tmp_path / "count.txt").exists()
        assert done.stdout.splitlines()[-1].startswith(f"error: {prefix}results/a/{stale} is left from"), done.stdout
    done = snakemake("read", "-c1", cwd=tmp_path)
    assert done.returncode == 0 and (tmp_path / "read.txt").read_text().startswith("note\nmine\n"), done.stdout


@pytest.mark.parametrize(
    ("name", "is_stale"),
    [
        ("results/a/figures/pod.png", True),
        ("results/a/figures", True),
        ("results/old/summary.csv", True),
        ("results/old/mine.csv", False),
        ("results/a/summary.csv", False),
        ("results/a", False),
        ("results", False),
    ],
)
def test_what_counts_as_left_over(finished, tmp_path, name, is_stale):
    """The figure has left the config, and version 0.1 published `old`."""
    shutil.copytree(finished.folder / "results/a", tmp_path / "results/a")
    (tmp_path / "results/old/.made-from").mkdir(parents=True)
    for file in ("summary.csv", "mine.csv"):
        (tmp_path / "results/old" / file).touch()
    with pytest.raises(InputError, match="left from an earlier config") if is_stale else nullcontext():
        refuse_leftovers([str(tmp_path / name)], tmp_path, ["results/a/summary.csv"])


@pytest.mark.usefixtures("blank_figures")
def test_a_copy_of_the_released_snakefile_still_runs(finished, tmp_path):
    shutil.unpack_archive(ROOT / "tests/fixtures/released-workflow.zip", tmp_path)
    done = snakemake("-n", "--configfile", finished.folder / "study.yaml", cwd=tmp_path)
    assert done.returncode == 0 and work_in(done.stdout)["shard"] == 2, done.stdout
    (tmp_path / "f.csv").write_text("Start,End,Calls\n09:00,10:00,6000\n10:00,11:00,9000\n")
    (tmp_path / "p.yaml").write_text("plans: {p: {data: f.csv, forecast: true, service: 1min, target: 80/20}}")
    done = snakemake("-c2", "--configfile", "p.yaml", cwd=tmp_path)
    assert done.returncode == 0 and "<img" in (tmp_path / "results/p/plan.html").read_text(), done.stdout
    assert len(pd.read_csv(tmp_path / "results/p/expected.csv")) == 1


CHOSEN = """
use rule * from staffing exclude staff_cell, publish_summary as staffing_*

use rule simulate_shard from staffing as staffing_simulate_shard with:
    threads: 2

for each in workflow.rules:
    print("seen", each.name, *each.output, *each.log)
"""


def test_any_rule_can_be_left_out_or_changed_and_each_keeps_its_released_name_and_files(finished, tmp_path):
    shutil.unpack_archive(ROOT / "tests/fixtures/released-workflow.zip", tmp_path / "released")
    shutil.copy(finished.folder / "study.yaml", tmp_path / "mine.yaml")
    seen = []
    for folder in (tmp_path / "released", ROOT):
        module = PARENT.partition("use rule")[0].format(snakefile=str(folder / "Snakefile"), prefix="p/")
        (tmp_path / "Snakefile").write_text(module + CHOSEN)
        done = snakemake("--list-rules", cwd=tmp_path)
        assert done.returncode == 0, done.stdout
        seen.append({line.split()[1]: set(line.split()) for line in done.stdout.splitlines() if line[:4] == "seen"})
    released, current = seen
    assert len(released) > 20 and "staffing_staff_cell" not in current
    assert [name for name, files in released.items() if not files <= current[name]] == []
