"""Plans from files whose truth is known, through the real workflow."""

import forked
import numpy as np
import pandas as pd
import pytest
from support import ROOT, Project, Z
from synthetic import OFFICE_DAY, Centre, synthetic_log

from peakstaff import load_results
from peakstaff.staffing.erlang import erlang

EXAMPLES = ROOT / "config/examples"
GIVEN = {"service": "LN(4min,1)", "patience": "M(400s)", "alpha": 0.1}


def backtest(project, name):
    table = load_results(name, project.folder / "results").backtest.set_index("method")
    return table.assign(error=(table["high"] - table["low"]) / (2 * 1.96))


def plan(project, name):
    return load_results(name, project.folder / "results").plan


@pytest.fixture(scope="module")
def centre(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("centre"))
    log = synthetic_log(Centre(hourly=tuple(3 * rate for rate in OFFICE_DAY), arrival_scv=4, day_spread=0.04), 147, 1)
    log.to_csv(project.folder / "calls.csv", index=False)
    plans = {
        "desk": {"data": "calls.csv", "alpha": 0.1, "shrinkage": 0.3},
        "growth": {"data": "calls.csv", "alpha": 0.1, "volume": 1.2},
    }
    project.run({"plans": plans}, "results/desk/plan.html", *(f"results/{name}/plan.csv" for name in plans))
    return project


def test_the_recommended_plan_meets_its_target_on_unseen_days_where_poisson_misses(centre):
    for name in ("desk", "growth"):
        found = backtest(centre, name)
        # Its error is that of the 35 held-out days and of the 70 that it was calibrated on.
        assert found["achieved"]["recommended"] == pytest.approx(
            0.1, abs=Z * found["error"]["recommended"] * np.sqrt(1.5)
        )
        assert found["low"]["poisson"] > found["high"]["recommended"] and found["low"]["erlang"] > 0.1
    assert (
        backtest(centre, "growth")["staff_hours"]["recommended"]
        > 1.12 * backtest(centre, "desk")["staff_hours"]["recommended"]
    )

    table = plan(centre, "desk")
    assert (table["day"].nunique(), table["start"].min(), table["end"].max(), len(table)) == (5, "08:00", "18:00", 100)
    assert 0.7 * table["people"].mean() == pytest.approx(table["servers"].mean(), abs=0.2)
    dated = load_results("desk", centre.folder / "results").dated
    assert (dated["date"].min(), dated["date"].max(), len(dated)) == ("2024-05-27", "2024-06-21", 400)
    assert table["servers"].mean() == pytest.approx(dated["servers"].mean(), abs=0.25)
    assert plan(centre, "growth")["arrivals"].to_numpy() == pytest.approx(1.2 * table["arrivals"], abs=0.02)
    page = (centre.folder / "results/desk/plan.html").read_text()
    assert page.count('src="data:image/png') == page.count("src=") == 5 and "http" not in page.split("base64")[0]


@pytest.mark.usefixtures("blank_figures")
def test_the_latest_days_change_the_plan_and_an_edit_reruns_what_depends_on_it(tmp_path):
    project, log = Project(tmp_path), pd.read_csv(EXAMPLES / "synthetic_calls.csv")
    log.to_csv(tmp_path / "calls.csv", index=False)
    config = {"plans": {"desk": {"data": "calls.csv", "alpha": 0.1}}}
    tables = "results/desk/plan.csv"
    everything = project.run(config, tables)
    before, result = plan(project, "desk"), backtest(project, "desk")
    (tmp_path / "calls.csv").touch()
    assert project.run(None, tables) == {}

    late = log[log["time"] > "2024-02-05"]
    pd.concat([log, late.assign(duration_seconds=999)]).to_csv(tmp_path / "calls.csv", index=False)
    assert project.run() == everything | {"drawing": 3, "page": 1}
    assert plan(project, "desk")["servers"].sum() > 1.2 * before["servers"].sum()
    assert backtest(project, "desk")["achieved"]["recommended"] > result["high"]["recommended"]

    config["plans"]["desk"]["shrinkage"] = 0.5
    assert project.run(config) == {"head count": 1, "plan table": 1, "drawing": 2, "page": 1}

    (tmp_path / "mine.csv").write_bytes((tmp_path / "results/desk/plan.csv").read_bytes())
    config["plans"]["desk"]["roster"] = "mine.csv"
    assert "plan" not in project.run(config, tables)
    found = backtest(project, "desk")
    assert plan(project, "desk")["servers"].equals(plan(project, "desk")["recommended"])
    assert found["achieved"]["roster"] < found["achieved"]["recommended"]  # it was made knowing of the busy days


def test_a_flat_forecast_is_the_erlang_queue_and_load_crosses_midnight(tmp_path):
    (tmp_path / "flat.csv").write_text("Start,Volume,AHT (s)\n" + "".join(f"{hour}:00,200,180\n" for hour in range(24)))
    (tmp_path / "night.csv").write_text("Day,Start,End,Volume\nSun,23:00,00:00,600\nMon,00:00,01:00,6\n")
    (tmp_path / "mixed.csv").write_text("Start,Volume,AHT (s),scv\n08:00,400,60,1\n12:00,400,600,1\n16:00,400,600,6\n")
    project = Project(tmp_path)
    plans = {
        "flat": {"data": "flat.csv", "service": "M(3min)", "target": {"service_level": 0.85}},
        "night": {"data": "night.csv", "service": "D(1h)", "alpha": 0.2},
        "mixed": {"data": "mixed.csv", "alpha": 0.2, "interval": "1h"},
    }
    with forked.short_replays():
        project.run({"plans": plans}, *(f"results/{name}/plan.csv" for name in plans))

    found, exact = backtest(project, "flat").loc["erlang"], erlang(10, 14, 0, 20 / 180)
    assert found["staff_hours"] == pytest.approx(14 * 24)
    for name, value in (
        ("service_level", exact.service_level),
        ("pod", exact.pod),
        ("customer_wait", 180 * exact.customer_wait),
    ):
        assert found[name] == pytest.approx(value, abs=Z * (found[f"{name}_high"] - found[f"{name}_low"]) / (2 * 1.96))

    assert plan(project, "night")[["day", "offered_load"]].to_numpy().tolist() == [
        ["Monday", pytest.approx(303, abs=1)],
        ["Sunday", pytest.approx(300, abs=1)],
    ]

    mixed = plan(project, "mixed").set_index("start")
    assert mixed["offered_load"][["10:00", "15:00", "19:00"]].tolist() == pytest.approx(
        [100 / 60, 100 / 6, 100 / 6], abs=0.02
    )
    assert mixed["servers"]["19:00"] > mixed["servers"]["15:00"] + 2


@pytest.mark.usefixtures("blank_figures")
def test_a_bad_file_ends_the_run_with_its_message_and_text_stays_text(tmp_path):
    name = "<script>$(touch x); '.csv"
    (tmp_path / name).write_text(
        "Date,Time,Calls\n"
        + "".join(f"0{day}/02/2024,09:{m}0,{20 + day + m}\n" for day in range(1, 9) for m in range(6))
    )
    project = Project(tmp_path).write({"plans": {"desk": {"data": name, **GIVEN}}})
    done = project.attempt()
    assert done.returncode != 0 and "Traceback" not in done.stdout
    assert "date_order: mdy" in done.stdout.splitlines()[-1] and done.stdout.count("date_order: mdy") == 1
    assert "Error in rule" not in done.stdout and "WorkflowError" not in done.stdout
    project.run({"plans": {"desk": {"data": name, "date_order": "DMY", **GIVEN}}})
    page = (tmp_path / "results/desk/plan.html").read_text()
    assert "&lt;script&gt;" in page and "<script>" not in page and not (tmp_path / "x").exists()
