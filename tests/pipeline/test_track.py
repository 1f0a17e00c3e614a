"""`peakstaff track` and `peakstaff.track`, as a planner uses them."""

import io
import shutil
import sys
import warnings

import pandas as pd
import pytest
from support import ROOT, Project, checksums, run, without_root_rights

import peakstaff
from peakstaff.cli import main

pytestmark = pytest.mark.usefixtures("short_replays")

EXAMPLES = ROOT / "config/examples"
MORNING = EXAMPLES / "synthetic_morning.csv"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("tracked"))
    shutil.copy(EXAMPLES / "synthetic_calls.csv", project.folder / "calls.csv")
    (project.folder / "week.csv").write_text("Start,Volume\n" + "".join(f"{hour}:00,50\n" for hour in range(8, 18)))
    (project.folder / "always.csv").write_text("Start,Volume\n" + "".join(f"{hour}:00,20\n" for hour in range(24)))
    plans = {
        "always": {"data": "always.csv", "target": "80/20", "service": "4min"},
        "desk": {"data": "calls.csv", "target": "80/20", "shrinkage": "30%", "filter": {"until": "2024-02-09"}},
        "own": {
            "data": "week.csv",
            "target": "80/20",
            "service": "4min",
            "shifts": {"types": {"day": {"length": "5h"}}},
        },
    }
    project.run(
        {"plans": plans},
        "results/desk/plan.csv",
        "results/own/plan.csv",
        "results/own/shifts.csv",
        "results/always/plan.csv",
    )
    return project.folder


def test_the_command_prints_the_table_and_advice_and_leaves_the_plan_alone(project, monkeypatch, capsys):
    before = checksums(project / "results")
    words = ["track", str(MORNING), "--plan", str(project / "results/desk"), "--now", "2024-02-12 11:00", "--csv"]
    monkeypatch.setattr("sys.argv", ["peakstaff", *words])
    main()
    printed, dated = capsys.readouterr(), pd.read_csv(project / "results/desk/dated.csv")
    table = pd.read_csv(io.StringIO(printed.out))
    assert list(table) == ["date", "start", "forecast", "arrivals", "updated", "people", "people_needed"]
    assert table[["date", "start", "forecast", "people"]].to_numpy().tolist() == (
        dated[["date", "start", "arrivals", "people"]].to_numpy().tolist()
    )
    assert table["arrivals"].sum() == (pd.read_csv(MORNING)["time"] < "2024-02-12 11:00").sum()
    assert table["arrivals"].notna().tolist() == table["updated"].isna().tolist() == [True] * 6 + [False] * 394
    assert "more people from 11:00" in printed.err.splitlines()[0] and "more than chance" in printed.err
    assert len(printed.err.split()) <= 150 and checksums(project / "results") == before
    page = (project / "tracking/desk.html").read_text()
    assert all(words in page for words in ("<svg", "The handle time is", "likely to end at"))


def test_python_takes_a_table_with_dates_that_only_the_plan_settles(project):
    calls = pd.read_csv(MORNING, parse_dates=["time"])
    found = peakstaff.track(calls.assign(time=calls["time"].dt.strftime("%m/%d/%Y %H:%M:%S")), project / "results/desk")
    assert found.equals(peakstaff.track(MORNING, project / "results/desk")) and "more people" in " ".join(
        found.attrs["advice"]
    )


def test_a_plan_without_dates_is_laid_on_the_week_and_compared_with_its_shifts(project):
    found = peakstaff.track(MORNING, project / "results/own")
    assert (found["date"].min(), found["date"].max()) == ("2024-02-12", "2024-02-18")
    shifts = pd.read_csv(project / "results/own/shifts.csv")
    assert found["people"][0] == shifts.query("start == '08:00'")["people"].sum()
    assert "against those on shift" in " ".join(found.attrs["advice"])


@pytest.mark.parametrize(("plan", "is_doubted"), [("always", False), ("own", True)])
def test_a_night_and_a_morning_raise_doubts_of_am_and_pm_only_if_the_plan_is_closed_at_night(project, plan, is_doubted):
    night = pd.DataFrame({"time": pd.date_range("2024-02-12 00:01", "2024-02-12 10:00", freq="181s")})
    with warnings.catch_warnings(record=True, action="always") as caught:
        peakstaff.track(night, project / "results" / plan)
    assert any("AM and PM" in str(each.message) for each in caught) == is_doubted


def test_a_plan_in_a_read_only_folder_is_tracked_without_its_page(project, tmp_path):
    folder = shutil.copytree(project, tmp_path / "p", ignore=shutil.ignore_patterns("tracking"))
    folder.chmod(0o555)
    words = ["-m", "peakstaff", "track", MORNING, "--plan", folder / "results/desk"]
    done = run([*without_root_rights(), sys.executable, *words])
    assert done.returncode == 0 and "more people" in done.stdout and "Page:" not in done.stdout
    assert f"warning: The page was not written. {folder}/tracking/desk.html: Permission denied" in done.stdout


def test_mistakes_say_what_to_do_and_an_edited_page_is_kept(project, tmp_path):
    shutil.copytree(project, tmp_path / "p")
    desk = tmp_path / "p/results/desk"
    page = peakstaff.track(MORNING, desk).attrs["page"]
    page.write_text("mine")
    peakstaff.track(MORNING, desk)
    assert [file.read_text() for file in page.parent.glob("desk.edited-*")] == ["mine"]
    for message, arguments in {
        "holds several plans": {"plan": tmp_path / "p"},
        "holds no plan": {"plan": tmp_path},
        "write it like": {"plan": desk, "now": "noon"},
        "give a later time": {"plan": desk, "now": "2024-02-11"},
        "not a key for reading": {"plan": desk, "shrinkage": 0.1},
    }.items():
        with pytest.raises(peakstaff.InputError, match=message):
            peakstaff.track(MORNING, **arguments)


@pytest.mark.parametrize(
    "change",
    [
        lambda folder: (folder / "calls.csv").write_text((folder / "calls.csv").read_text() + "\n"),
        lambda folder: (folder / "config/config.yaml").write_text(
            (folder / "study.yaml").read_text().replace("30%", "35%")
        ),
        lambda folder: (folder / "results/desk/sources.json").unlink(),
        lambda folder: shutil.rmtree(folder / "results/store/fits"),
    ],
)
def test_a_plan_that_is_out_of_date_is_refused(project, tmp_path, change):
    shutil.copytree(project, tmp_path / "p")
    (tmp_path / "p/config").mkdir()
    shutil.copy(tmp_path / "p/study.yaml", tmp_path / "p/config/config.yaml")
    assert len(peakstaff.track(MORNING, tmp_path / "p/results/desk")) == 400
    change(tmp_path / "p")
    with pytest.raises(peakstaff.InputError, match=r"out of date.*Run `peakstaff run`"):
        peakstaff.track(MORNING, tmp_path / "p/results/desk")
