"""Whole runs, as a user starts them."""

import re
import shutil

import forked
import pandas as pd
import pytest
from support import ROOT, Project, checksums, snakemake, tiny, work_in

AXES = {"arrivals", "service", "patience", "mean_rate", "alpha", "method", "offset"}
ESTIMATES = {"pod", "pod_low", "pod_high", "mean_wait", "mean_queue"}


def test_a_run_writes_the_promised_tables_and_figures_and_nothing_of_the_default_config(tmp_path):
    config = tiny(patience=["none", "M(4)"], method=["srs", "calibrated"], calibration_replications=500)
    del config["experiments"]["a"]["figures"]
    config["experiments"]["roster"] = {
        "arrivals": "M",
        "service": "M",
        "mean_rate": 10,
        "method": "given",
        "schedule": {"every": 1, "servers": [12, 15, 9]},
    }
    project = Project(tmp_path).write(config)
    (tmp_path / "study.yaml").write_text((tmp_path / "study.yaml").read_text(), encoding="utf-16")
    done = project.attempt()
    assert done.returncode == 0, done.stdout
    assert "results/a: 4 cells of 20 replications" in done.stdout
    assert {path.name for path in (tmp_path / "results").iterdir()} == {"a", "roster", "store", "logs"}

    summary, series = (
        pd.read_csv(tmp_path / "results/a/summary.csv"),
        pd.read_parquet(tmp_path / "results/a/timeseries.parquet"),
    )
    others = {"replications", "z", "beta", "pod_min", "pod_max", "customer_pod", "abandon", "mean_rho", "mean_servers"}
    assert set(summary) >= AXES | ESTIMATES | others
    assert set(series) >= AXES | ESTIMATES | {"t", "offered_load", "servers"}
    assert len(series) == 4 * 160
    assert summary["pod"].tolist() == pytest.approx(series.query("t >= 3").groupby("cell")["pod"].mean().tolist())
    assert set(pd.read_csv(tmp_path / "results/a/calibration.csv")["stage"]) >= {"level", "shape", "settle"}
    assert project.summary("roster")["mean_servers"].tolist() == [12.6]  # 12, 15, 9, 12, 15 over [3, 8]
    for name in ("a", "roster"):
        figures = {path.name: path.read_bytes()[:4] for path in (tmp_path / "results" / name / "figures").iterdir()}
        assert figures == {
            f"{f}.{e}": m for f in ("pod", "staffing", "targets") for e, m in (("png", b"\x89PNG"), ("pdf", b"%PDF"))
        }


@pytest.mark.parametrize(
    ("text", "words"),
    [("experiments: {a: {arrivals: Q}}", "4 mistakes"), ("seed: 1\n  x: [", "line 2: not valid YAML")],
)
def test_a_bad_config_stops_before_any_job(tmp_path, text, words):
    done = Project(tmp_path).write(text).attempt()
    assert done.returncode != 0 and words in done.stdout and "Traceback" not in done.stdout
    assert not (tmp_path / "results").exists()


def test_the_default_config_is_found_from_any_folder(tmp_path):
    done = snakemake("-s", ROOT / "Snakefile", "-d", tmp_path, "--dry-run", cwd=tmp_path)
    assert done.returncode == 0 and "results/base/summary.csv" in done.stdout
    assert not (tmp_path / "results").exists() and len(checksums(tmp_path)) <= 1  # Snakemake's own cache of file times


def test_the_whole_paper_at_a_few_replications_and_its_report(tmp_path):
    text = (ROOT / "config/paper.yaml").read_text()
    project = Project(tmp_path).write(re.sub(r"(?m)^( {0,4}replications): (\d)0+$", r"\1: \g<2>0", text))
    with forked.blank_figures("pdf"):
        done = project.attempt()
    assert done.returncode == 0 and len(done.stdout.splitlines()) <= 40, done.stdout
    assert max(map(len, done.stdout.splitlines())) < 200
    assert work_in(done.stdout)["schedule"] == 279  # of 297 cells: those that experiments share run once
    results = tmp_path / "results"
    assert sorted(path.name for path in results.glob("*/figures/figure_*.png")) == [
        f"figure_{n:02}.png" for n in range(1, 20)
    ]
    assert sorted(path.stem for path in results.glob("*/tables/*.csv")) == [
        "comparison",
        "table_1",
        "table_2",
        "table_3",
    ]

    comparison = pd.read_csv(results / "base_case_2000/tables/comparison.csv")
    assert comparison.query("source == 'Table 1'")["verdict"].tolist() == ["agrees"] * 54
    slips = comparison.query("source != 'Table 3' and verdict == 'differs'")["printed"]
    assert sorted(slips) == [0.00067, 0.4, 2.14, 2.5, 3.25]
    averages = comparison.query("quantity == 'pod'").set_index("case")["printed"]
    assert (averages["α = 0.4, s(t)"], averages["α = 0.1, s(t) − 1"]) == (0.377, 0.111)

    project.run(None, "--report", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text()
    assert all(f"figure_{n:02}" in report for n in range(1, 20))
    assert "Nine targets at abandonment rates" in report


@pytest.mark.usefixtures("blank_figures")
def test_a_folder_that_version_0_1_initialised_still_runs(tmp_path):
    shutil.copytree(ROOT / "tests/fixtures/project-0.1", tmp_path, dirs_exist_ok=True)
    done = snakemake("--config", "replications=4", "horizon=8", cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert len(pd.read_csv(tmp_path / "results/first/summary.csv")) == 4
