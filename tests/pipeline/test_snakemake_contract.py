"""What `internals.py` relies on, tried on a toy workflow. These must pass before the cap on Snakemake is raised."""

import inspect
import json
import re
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
import snakemake
import support
from packaging.requirements import Requirement
from support import ROOT

from peakstaff.pipeline.code_digests import PACKAGE
from peakstaff.pipeline.snakemake import internals

# `a` and `b` stand for peakstaff's files, and `theirs` for a user's. What is seen goes to seen.json.
TOY = """\
import atexit, json, logging, sys
from pathlib import Path
from peakstaff.pipeline.snakemake import internals

flow, seen = internals.Workflow(workflow), {"events": [], "offered": [], "errors": [], "handling": []}
seen["reading"] = [flow.is_main_process, flow.is_reading_a_module, flow.placed("a")]
seen["config"] = [[file.name for file in flow.config_flags[0]], dict(flow.config_flags[1]), len(flow.config_files)]

def listen(record):
    event = internals.event_of(record)
    if event in (internals.Event.JOB_STARTED, internals.Event.JOB_FINISHED):
        seen["events"].append([event.name, internals.job_number(record)])
    elif event:
        seen["events"].append([event.name])
    if record.levelno >= logging.ERROR:
        seen["errors"].append(record.getMessage())
        seen["handling"].append(type(sys.exception()).__name__)
    return True

def built():
    dag = flow.dag
    seen["built"] = [sorted(dag.outputs()), dag.inputs_without_job(), dag.jobs_to_run()]
    atexit.register(lambda: seen.update(left=list(dag.jobs_to_run().values())))

def building():
    seen["mode"] = [flow.schedules_jobs, flow.runs_jobs, flow.is_dry_run, flow.is_quiet, flow.is_verbose]
    seen["local"], seen["rule_files"] = flow.runs_jobs and flow.is_local, [file.name for file in flow.rule_files()]
    seen["forced"], seen["without_rule"] = flow.dag.is_forced(["a"]), flow.dag.targets_without_rule()
    flow.dag.when_built(built)
    exec(config.get("do", ""))

internals.LOG.addFilter(listen)
internals.take_over_removals(lambda path: seen["offered"].append(path) or path == "a", lambda path: path == "a")
flow.before_each_dag(building)
atexit.register(lambda: Path("seen.json").write_text(json.dumps(seen)))

rule theirs:
    input: "b"
    output: "theirs"
    shell: "touch {output}"

rule make_b:
    input: "a"
    output: update("b")
    shell: "echo new > b; exit $(cat status)"

rule make_a:
    input: "source"
    output: "a"
    params: config.get("word", "")
    shell: "echo {params} >> a"
"""


@pytest.fixture
def toy(tmp_path):
    for name, text in {"Snakefile": TOY, "source": "", "status": "0"}.items():
        (tmp_path / name).write_text(text)

    def observe(*flags, do="pass", word="one"):
        (tmp_path / "toy.json").write_text(json.dumps({"do": do}))
        config = ["--configfile", "toy.json", "--config", f"word={word}"]
        done = support.snakemake(*flags, "-c1", *config, cwd=tmp_path)
        return json.loads((tmp_path / "seen.json").read_text()) | {"output": done.stdout, "status": done.returncode}

    return observe


def test_a_run_tells_its_settings_its_dag_and_its_progress(toy):
    seen = toy("--until", "make_b", "--quiet", "all")
    assert seen["reading"] == [True, False, "a"] and seen["config"] == [["toy.json"], {"word": "one"}, 1]
    assert seen["mode"] == [True, True, False, True, False] and seen["local"] and seen["rule_files"] == ["Snakefile"]
    outputs, sources, jobs = seen["built"]
    assert (outputs, sources, seen["left"], seen["forced"]) == (["a", "b"], ["source"], [], False)
    numbers = {output: int(number) for number, output in jobs.items()}
    steps = [[event, numbers[output]] for output in "ab" for event in ("JOB_STARTED", "JOB_FINISHED")]
    assert seen["events"][-6:] == [["BUILDING_DAG"], ["STARTING"], *steps]


def test_records_are_bypassed_for_the_files_taken_over_and_no_others(toy, tmp_path):
    toy()
    assert "a" in toy("-n", word="two")["built"][2].values()
    marks = tmp_path / ".snakemake/incomplete"
    for record in (tmp_path / ".snakemake/metadata").iterdir():
        (marks / record.name).write_text("{}")
    take_over = "flow.dag.take_over(['a', 'b'], show_records=False)"
    seen = toy("b", "-n", do=take_over, word="two")
    assert seen["events"][-1] == ["NOTHING_TO_DO"] and seen["mode"] == [True, False, True, False, True]
    assert "IncompleteFilesException" in toy("-n", do=take_over)["output"]


def test_forcing_and_unlocking_work_while_the_dag_is_built(toy, tmp_path):
    assert toy("--forcerun", "make_a")["forced"]
    (tmp_path / ".snakemake/locks").mkdir(exist_ok=True)
    (tmp_path / ".snakemake/locks/0.output.lock").write_text("b\n")
    assert "LockException" in toy(do="flow.dag.force(['b'])")["handling"]  # as it is logged
    seen = toy(do="flow.dag.force(['b']); flow.dag.unlock()")
    assert seen["status"] == 0 and sorted(seen["built"][2].values()) == ["b", "theirs"]


def test_every_removal_is_offered_and_no_backup_is_copied_over_a_file_taken_over(toy, tmp_path):
    for name, text in {"a": "old\n", "b": "old\n", "status": "28"}.items():
        (tmp_path / name).write_text(text)
    seen = toy("--forceall", do="flow.dag.take_over(['b'], show_records=False)")
    assert seen["offered"] == ["a", "b"] and not (tmp_path / "b").exists()  # before a job, and after a failed one
    assert internals.exit_statuses(seen["errors"])[0] == 28 and sorted(seen["left"]) == ["b", "theirs"]
    (tmp_path / "b").touch()
    seen = toy("--delete-all-output")
    assert seen["mode"][:2] == [False, False] and "Keeping a:" in seen["output"] and "Deleting b" in seen["output"]
    assert (tmp_path / "a").read_text() == "old\none\n" and not (tmp_path / "b").exists()


def test_touch_runs_no_jobs_and_a_target_without_a_rule_is_known_first(toy):
    seen = toy("source", "a", "--touch")
    assert seen["mode"][:3] == [True, False, False] and seen["without_rule"] == ["source"]


def test_a_module_is_told_from_the_main_snakefile_and_its_prefix_is_seen(toy, tmp_path):
    (tmp_path / "Snakefile").rename(tmp_path / "toy.smk")
    (tmp_path / "Snakefile").write_text('module m:\n    snakefile: "toy.smk"\n    prefix: "p/"\n\nuse rule * from m\n')
    assert toy("--list-rules")["reading"] == [True, True, "p/a"]


def test_config_files_go_through_one_loader_and_on_to_cluster_jobs_as_the_settings_hold_them(toy, monkeypatch):
    monkeypatch.setattr(internals.types, "load_configfile", lambda path: {"name": path.name})
    internals.wrap_config_loader(lambda path, own: own(path) | {"wrapped": True})
    assert internals.types.ConfigSettings(configfiles=[Path("x")]).overwrite_config == {"name": "x", "wrapped": True}
    replace = """
from snakemake.spawn_jobs import SpawnedJobArgsFactory
flow.replace_config_flags(lambda values: Path(values["word"] + ".json"))
flags = SpawnedJobArgsFactory(workflow).general_args(workflow.executor_plugin.common_settings).split()
seen["flags"] = [flags[flags.index("--configfiles") + 1], "--config" in flags]
"""
    assert toy("-n", do=replace)["flags"] == ["one.json", False]


def test_the_command_line_is_read_with_the_users_profile(tmp_path, monkeypatch):
    (tmp_path / "config.yaml").write_text("jobs: 9")
    monkeypatch.setattr(sys, "argv", ["snakemake", "--profile", str(tmp_path), "-s", "own.smk"])
    chosen = internals.command_line()
    assert (int(chosen.jobs), chosen.cores, str(chosen.snakefile), chosen.scheduler) == (9, None, "own.smk", "ilp")


def test_the_log_lines_that_are_known_by_their_words_exist():
    source = "".join(file.read_text() for file in Path(inspect.getfile(snakemake)).parent.rglob("*.py"))
    assert [words for words in internals.BY_WORDING if f'"{words}' not in source] == []


def test_only_one_module_imports_snakemake_and_only_the_tested_minor_version_is_allowed():
    imports = re.compile(r"^\s*(from|import) snakemake", re.MULTILINE)
    assert [file.name for file in PACKAGE.rglob("*.py") if imports.search(file.read_text())] == ["internals.py"]
    needs = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    allowed = next(need.specifier for need in needs if need.name == "snakemake")
    major, minor, _ = version("snakemake").split(".", 2)
    assert version("snakemake") in allowed and f"{major}.{int(minor) + 1}" not in allowed
