"""`queues` and `groups` as an ordinary experiment."""

import subprocess
import sys

import pandas as pd
import pytest
import yaml
from support import Project, study_of, work_in

import peakstaff
from peakstaff.config.load import load_config
from peakstaff.pipeline.study import checked_cells
from peakstaff.storage.archive import restore

QUEUES = {"A": {"mean_rate": 6, "alpha": 0.2}, "=B $x$": {"mean_rate": 3, "service": "LN(2,1)", "alpha": 0.4}}
NAMES = list(QUEUES)
MODEL = {"service": "M", "patience": "M(2)", "horizon": 8, "step": 0.25, "interval": 4, "shard_size": 100}
STEADY = {"every": 1, "servers": 5}
GIVEN = {"method": "given", "schedule": STEADY}


def groups(**flexible):
    return {"own": {"serves": "A"}, "_flexible": {"serves": NAMES[::-1], "cost": 1.1, **flexible}}


def experiment(**keys):
    return {"experiments": {"a": MODEL | {"queues": QUEUES} | keys}}


def cells_of(tmp_path, config):
    return checked_cells(load_config([Project(tmp_path).write(config).folder / "study.yaml"]))["a"]


def test_a_grid_runs_is_extended_and_is_archived(tmp_path):
    project = Project(tmp_path / "p")
    keys = {"precision": 0.03, "replications": 400, "calibration_replications": 500, "figures": {"s": {"y": "servers"}}}
    orders = groups(order=["priority", "fifo"])
    done = project.write(experiment(**keys, groups=orders, method=["srs", "calibrated"])).attempt("archive")
    assert done.returncode == 0, done.stdout
    results = peakstaff.load_results("a", project.folder / "results")
    summary = results.summary
    assert summary[["cell", "queue"]].to_numpy().tolist() == [[cell, name] for cell in range(4) for name in NAMES]
    assert summary["variant"].tolist()[:4:2] == ["_flexible: order fifo", "_flexible: order priority"]
    assert results.timeseries.groupby(["cell", "queue"]).size().tolist() == [32] * 8
    assert results.groups.groupby("cell")["cost"].sum().tolist() == pytest.approx(summary["total_cost"].tolist()[::2])
    assert results.differences["changed"].value_counts().to_dict() == {"method": 4, "variant": 4}
    assert "'=B" in (project.folder / "results/a/summary.csv").read_text()

    del keys["figures"]
    model = MODEL | keys | {"queues": QUEUES, "groups": groups(order="priority")}
    alone = peakstaff.simulate(**model, method="calibrated").summary.drop(columns="variant")
    pd.testing.assert_frame_equal(alone, summary.iloc[6:][alone.columns].reset_index(drop=True))
    table = peakstaff.staff(**model, method="calibrated")
    columns = ["group", "start", "end", "servers"]
    assert table[columns].to_numpy().tolist() == results.head_counts.query("cell == 3")[columns].to_numpy().tolist()
    assert peakstaff.simulate(table, **model).summary["pod"].tolist() == alone["pod"].tolist()

    (archive,) = project.folder.glob("results/archives/*")
    restore(archive, tmp_path / "q")
    assert peakstaff.load_results("a", archive).groups.equals(results.groups)
    assert len(Project(tmp_path / "q").shards()) == len(project.shards())
    project.write(experiment(**keys, groups=groups(order=["priority", "fifo", "deadline"]), figures={}))
    assert work_in(project.attempt("-n").stdout)["schedule"] == 1


def test_the_experiments_axes_are_shared_and_a_queues_own_are_not(tmp_path):
    queues = {"A": {"alpha": [0.1, 0.2]}, "B": {}, "C": {"mean_rate": 9}}
    cells = cells_of(tmp_path, experiment(queues=queues, mean_rate=[1, 2], alpha=0.3))
    rows = [[cell.axes[axis] for axis in ("mean_rate", "alpha", "variant")] for cell in cells]
    assert len(rows) == 12
    assert rows[-3:] == [[2, 0.2, ""], [2, 0.3, "A: α = 0.2"], [9, 0.3, "A: mean rate 2, α = 0.2"]]


def test_a_saved_config_gives_the_same_work(tmp_path):
    given = {name: own | {"schedule": [STEADY, STEADY | {"servers": [4, 6]}]} for name, own in groups().items()}
    cases = [
        {"groups": "separate"},
        {"groups": groups(serves=[NAMES, NAMES[::-1]])},
        {"groups": given, "method": "given"},
    ]
    cases += [
        {"groups": dict(reversed(groups().items()))},
        {"queues": None, "arrivals": "M", "mean_rate": 2, "alpha": 0.1},
    ]
    study = Project(tmp_path).write(experiment(cases=cases)).folder / "study.yaml"
    (tmp_path / "saved.yaml").write_text(yaml.safe_dump(load_config([study]).resolved(), sort_keys=False))
    assert set(study_of(tmp_path / "saved.yaml").stored) == set(study_of(study).stored)
    rows = [tuple(cell.axes.values()) for cell in cells_of(tmp_path, experiment(cases=cases))]
    assert len(set(rows)) == len(rows) == 1 + 2 * 8


def jobs_of_change(tmp_path, before, after):
    old, new = (study_of(Project(tmp_path).write(experiment(**keys)).folder / "study.yaml") for keys in (before, after))
    return {new.tasks[path].job for path in set(new.stored) - set(old.stored)}


@pytest.mark.parametrize("method", ["srs", "calibrated"])
def test_renaming_a_group_simulates_nothing(tmp_path, method):
    renamed = {f"{name} team": keys for name, keys in groups().items()}
    before, after = ({"method": method, "groups": named} for named in (groups(), renamed))
    assert jobs_of_change(tmp_path, before, after) - {"plot", "tabulate"} == {"summarize"}


def test_the_cost_of_a_given_schedule_simulates_nothing(tmp_path):
    team = {"serves": NAMES, "schedule": STEADY}
    before, after = ({"method": "given", "groups": {"team": team | {"cost": cost}}} for cost in (1, 2))
    assert jobs_of_change(tmp_path, before, after) - {"plot", "tabulate"} == {"summarize"}


def test_a_given_schedule_keeps_its_label(tmp_path):
    team = {"serves": NAMES, "schedule": [STEADY, STEADY | {"servers": [4, 6]}]}
    cells = cells_of(tmp_path, experiment(method="given", groups={"team": team}))
    assert {cell.axes["variant"] for cell in cells} == {"team: schedule 5", "team: schedule #634628"}


def test_a_single_queue_does_not_load_the_kernel_for_several():
    program = """
import sys, peakstaff, peakstaff.pipeline.jobs.calibrate, peakstaff.pipeline.jobs.refine
peakstaff.simulate(mean_rate=2, alpha=0.5, replications=2, horizon=4)
print([name for name in sys.modules if name.endswith(("skill_queues", "row_sums"))])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"


@pytest.mark.parametrize("patience", ["none", "M(5)"])
def test_a_queue_that_starves_is_named(patience):
    queues = {"first": {"mean_rate": 4.6}, "last": {"mean_rate": 2, "patience": patience}}
    team = {"team": {"serves": list(queues), "order": "priority", "schedule": STEADY}}
    keys = {"rate": "constant", "method": "given", "step": 1, "replications": 50}
    first, last = peakstaff.simulate(queues=queues, groups=team, **keys).summary["warnings"]
    assert first == "" and "queue last starves" in last


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"groups": {"g": {"serves": "A"}}}, "queues.B: no group serves this queue;"),
        ({"groups": {"g": {"serves": [["A"], ["A", "B"]]}}}, "queues.B: no group serves this queue in some cells"),
        ({"groups": {"g": {"serves": ["A", "B", "b"]}}}, "groups.g.serves: there is no queue 'b'; did you mean 'B'"),
        ({"groups": {"g": {"serves": ["A", "B", "A"]}}}, "'A' is listed twice"),
        ({"groups": {"g": {"serves": []}}}, "groups.g.serves: the list is empty"),
        ({"groups": {"g": {"serves": ["A", "B"], "order": "lifo"}}}, "did you mean 'fifo'"),
        ({"groups": {"g": {"serves": ["A", "B"], "max_servers": 2}}}, "queues.A: no staffing can meet its target"),
        ({"groups": {"g": {"serves": ["A", "B"], "max_servers": 9, "min_servers": 10}}}, "below min_servers"),
        ({"groups": {"g": {"serves": ["A", "B"], "schedule": STEADY}}}, "groups.g.schedule: no method here uses it"),
        (GIVEN | {"groups": {"g": {"serves": ["A", "B"], "schedule": STEADY}}}, "each group has its own"),
        ({"groups": "seperate"}, "expected `separate`"),
        ({"groups": "separate", "method": "given"}, "groups.B.schedule: method given needs one"),
        ({"method": "given", "schedule": STEADY | {"servers": 0}}, "queues.A: it starves"),
        ({"queues": {"A": {"target": "abandon"}}}, "queues.A.patience: nobody abandons"),
        ({"queues": {"A": {"alpha": 1}}}, "1 mistake:\n.*queues.A.alpha: 1 is out of range"),
        ({"queues": {"A": {"method": "srs"}}}, "queues.A.method: unknown key"),
        ({"queues": {"A": {"mean_rate": 1e7}}}, "queues.A.mean_rate: this makes"),
        ({"queues": {str(number): {} for number in range(21)}}, "21 queues, and the limit is 20"),
        ({"queues": {}}, "it is empty"),
        ({"queues": None, "groups": {"g": {"serves": "A"}}}, "there are no `queues`"),
        ({"then": [{"service": "M", "alpha": 0.1}]}, "cannot be combined with `queues`"),
        ({"exponent": 1}, "several queues take none"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(peakstaff.InputError, match=message):
        peakstaff.simulate(**{"queues": {"A": {}, "B": {}}, "mean_rate": 3, "alpha": 0.2} | keys)
