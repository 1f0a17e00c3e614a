"""`precision` and `then` through the real workflow."""

import shutil

import pandas as pd
import pytest
import yaml
from support import Project, study_of, tiny, work_in

import peakstaff
from peakstaff.config.load import load_config
from peakstaff.storage.archive import restore

MODEL = {"arrivals": "H2(1,4)", "service": "LN(1,4)", "mean_rate": 10, "horizon": 8, "shard_size": 100}
SECOND = {"service": "M(0.5)", "alpha": 0.3}


def precise(half_width, **more):
    grid = MODEL | {"alpha": 0.2, "offset": [0, -1], "precision": half_width, "replications": 1_000_000, "figures": {}}
    return {"experiments": {"a": grid | more}}


def new_shards(project, config, *flags):
    before = project.write(config).shard_times()
    done = project.attempt(*flags)
    assert done.returncode == 0, done.stdout
    assert before <= project.shard_times()
    return len(project.shard_times() - before)


def test_tightening_adds_shards_and_the_result_is_that_of_one_process(tmp_path):
    project = Project(tmp_path / "p")
    first = new_shards(project, precise(0.01))
    loose = project.summary()
    more = new_shards(project, precise(0.005), "archive")
    tight = project.summary()
    assert (first + more) * 100 == tight["replications"].sum() > 2 * loose["replications"].sum()
    assert tight["half_width"].max() <= 0.005 and tight["replications"].nunique() == 2
    alone = peakstaff.simulate(**MODEL, alpha=0.2, offset=-1, precision=0.005).summary
    pd.testing.assert_frame_equal(alone, tight.iloc[[1]].drop(columns="cell").reset_index(drop=True))

    (pair,) = peakstaff.load_results("a", project.folder / "results").differences.to_dict("records")
    assert (pair["cell"], pair["baseline_cell"], pair["changed"], pair["baseline"]) == (0, 1, "offset", -1)
    assert pair["mean_servers"] == pytest.approx(1) and pair["pod_high"] < 0
    assert (pair["pod_high"] - pair["pod_low"]) / 2 < tight["half_width"].min()

    (archive,) = project.folder.glob("results/archives/*")
    restore(archive, tmp_path / "q")
    assert len(Project(tmp_path / "q").shards()) == first + more

    max(project.shards(), key=lambda path: int(path.stem.split("-")[0])).write_bytes(b"damaged")
    shutil.rmtree(project.folder / "results/store/summaries")
    assert "is damaged, and will be recomputed" in project.attempt().stdout
    pd.testing.assert_frame_equal(project.summary(), tight)

    assert new_shards(project, precise(0.01)) == 0
    pd.testing.assert_frame_equal(project.summary(), loose)
    assert project.attempt("prune").returncode == 0 and len(project.shards()) == first


def test_a_chain_has_a_row_a_stage_and_a_later_change_leaves_earlier_stages_alone(tmp_path):
    project, common = Project(tmp_path), {"patience": "M", "offset": [0, -1], "calibration_replications": 500}
    project.run(tiny(**common))
    single = project.summary()
    config = tiny(
        **common, then=[SECOND | {"method": ["srs", "calibrated"]}], figures={"pod": {"y": ["pod", "servers"]}}
    )
    assert project.run(config) == {
        "inflow": 2,
        "schedule": 2,
        "calibration": 2,
        "shard": 8,
        "summary table": 1,
        "figure": 1,
    }
    results = peakstaff.load_results("a", tmp_path / "results")
    summary = results.summary
    assert summary[["cell", "stage"]].to_numpy().tolist() == [[cell, stage] for cell in range(4) for stage in (1, 2)]
    assert summary["upstream"].tolist()[1::2] == ["s(t)"] * 2 + ["s(t) − 1"] * 2
    pd.testing.assert_frame_equal(summary.iloc[[0, 4], 1:].reset_index(drop=True), single.iloc[:, 1:])
    assert results.timeseries.groupby(["cell", "stage"]).size().tolist() == [160] * 8
    changes = results.differences[["stage", "changed_stage", "changed"]].value_counts().to_dict()
    assert changes == {(1, 1, "offset"): 1, (2, 1, "offset"): 2, (2, 2, "method"): 2}

    keys = (
        MODEL | common | {"alpha": 0.2, "offset": -1, "replications": 20, "then": [SECOND | {"method": "calibrated"}]}
    )
    alone = peakstaff.simulate(**keys).summary.drop(columns="upstream")
    pd.testing.assert_frame_equal(alone, summary.iloc[6:][alone.columns].reset_index(drop=True))

    project.write(tiny(**common, then=[SECOND | {"alpha": 0.1}]))
    assert work_in(project.attempt("-n").stdout) == {"schedule": 2, "shard": 4, "summary table": 1}


def test_a_saved_config_gives_the_same_work(tmp_path):
    third = {
        "service": "D",
        "takes": "abandoned",
        "share": [1, 0.5],
        "method": "given",
        "schedule": {"every": 1, "servers": [2]},
    }
    cases = [{"then": [SECOND | {"patience": "D(0)", "exponent": [1, 0.5]}, third]}, {"alpha": 0.4}]
    (tmp_path / "c.yaml").write_text(
        yaml.safe_dump({"experiments": {"a": MODEL | {"alpha": 0.2, "precision": 0.01, "cases": cases}}})
    )
    (tmp_path / "saved.yaml").write_text(yaml.safe_dump(load_config([tmp_path / "c.yaml"]).resolved()))
    assert set(study_of(tmp_path / "saved.yaml").stored) == set(study_of(tmp_path / "c.yaml").stored)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"then": [SECOND] * 5}, "6 stages, and the limit is 5"),
        ({"then": [SECOND | {"takes": "abandoned"}]}, "abandoned stage 1, but nobody does"),
        ({"then": [{"alpha": 0.1}]}, "stage 2, service: this key is required"),
        ({"then": [SECOND | {"mean_rate": 5}]}, "unknown key"),
        ({"then": [SECOND | {"share": 40}]}, "write 40%"),
        ({"then": [SECOND | {"service": "D(0)"}]}, "must be from"),
        ({"exponent": 1, "method": "erlang"}, "only srs and calibrated"),
        ({"precision": 0}, "out of range"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(peakstaff.InputError, match=message):
        peakstaff.simulate(mean_rate=5, alpha=0.2, **keys)
