"""`peakstaff plan` and `peakstaff.plan`, as a planner uses them."""

import datetime
import html
import re
import shutil
import subprocess

import forked
import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import ROOT

import peakstaff

FILE = "=calls & <b>.csv"


def command(folder, *words):
    return subprocess.run([forked.python(), "-m", "peakstaff", *words], cwd=folder, capture_output=True, text=True)


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    log = pd.read_csv(ROOT / "config/examples/synthetic_calls.csv")
    log[["time"]].to_csv(folder / FILE, index=False)
    done = command(folder, "plan", FILE, "--target", "80/20", "--service", "5min", "--shrinkage", "30%", "--out", "p")
    assert done.returncode == 0, done.stderr
    return folder, done, pd.read_csv(folder / "p/results/plan/dated.csv")


def test_it_prints_the_verdict_the_paid_hours_and_the_files(desk):
    folder, done, dated = desk
    assert len((done.stdout + done.stderr).splitlines()) <= 30
    paid = dated["people"].sum() / 2 / 4
    assert f"roster {paid:,.0f} paid hours a week from" in done.stdout.splitlines()[1]
    assert f"({round(paid / 40, 1):g} full-time" in done.stdout
    assert f"{dated['servers'].sum() / 2 / 4:,.0f} serve customers" in done.stdout
    files = re.findall(r"^(?:Page|Workbook|Table|Notes): +(.*)", done.stdout, re.MULTILINE)
    assert len(files) == 4 and all((folder / file).is_file() for file in files)
    assert "lognormal" in (folder / files[-1]).read_text() and "lognormal" not in done.stdout


def test_the_page_leads_with_the_answer_and_shows_no_assumption_as_a_result(desk):
    page = (desk[0] / "p/results/plan/plan.html").read_text()
    assert re.findall("<h2>(.*)</h2>", page) == ["The forecast", "People to roster", "What if", "Evidence and method"]
    assert page.index("paid hours a week") < page.index("<h2>") and "&lt;b&gt;.csv" in page
    text = html.unescape(re.sub("<[^>]*>", " ", page.partition("<body>")[2]))
    assert not re.search(r"who give up|dispersion|work on hand|LN\(|scv|customer_pod|margin|rehears", text)
    assert "<dt>Erlang</dt>" in page and "<dt>Lognormal</dt>" in page
    cells = [int(count) for count in re.findall(r'<td style="background:#\w+">(\d+)', page)]
    assert sorted(cells) == sorted(desk[2]["people"])


def test_the_workbook_has_the_same_numbers_with_real_dates_and_totals_as_formulas(desk):
    book, dated = openpyxl.load_workbook(desk[0] / "p/results/plan/plan.xlsx"), desk[2]
    assert book.sheetnames == ["Summary", "People", "Days", "Intervals", "Backtest", "What if", "Notes"]
    answer, page = book["Summary"]["A1"].value, (desk[0] / "p/results/plan/plan.html").read_text()
    assert answer == f"Roster {dated['people'].sum() / 2 / 4:,.0f} paid hours a week" and answer in page
    _, dates, _, paid, *rows = book["People"].values
    first = dated.iloc[0]
    column = dates.index(datetime.datetime.fromisoformat(first["date"]))
    people = dated[dated["date"] == first["date"]]["people"]
    assert [row[column] for row in rows] == people.tolist() and paid[column].startswith("=SUM(")
    computed = openpyxl.load_workbook(desk[0] / "p/results/plan/plan.xlsx", data_only=True)
    assert computed["People"].cell(4, column + 1).value == people.sum() / 2
    assert rows[0][0] == pd.Timedelta(first["start"] + ":00")
    intervals = pd.read_excel(desk[0] / "p/results/plan/plan.xlsx", "Intervals", engine="openpyxl")
    assert intervals["Date"].equals(pd.to_datetime(dated["date"]).astype(intervals["Date"].dtype))
    assert intervals["Occupancy"].tolist() == dated["occupancy"].tolist()
    assert dated["abandon"].isna().all() and "Customers who give up" not in intervals
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if FILE in str(cell.value)} == {"s"}


def test_it_leaves_a_project_to_edit_and_never_overwrites_the_edit(desk, tmp_path):
    shutil.copytree(desk[0] / "p", tmp_path / "p")
    config = tmp_path / "p/config/config.yaml"
    config.write_text(edited := config.read_text().replace("30%", "50%"))
    done = command(tmp_path / "p", "run", "results/plan/plan.csv")
    assert "To do: 1 head count, 1 plan table, 1 publication." in done.stderr
    dated = pd.read_csv(tmp_path / "p/results/plan/dated.csv")
    assert dated["servers"].equals(desk[2]["servers"]) and dated.eval("people - 2 * servers").abs().max() <= 2
    again = command(tmp_path, "plan", str(desk[0] / FILE), "--aht", "5min", "--out", "p")
    assert again.returncode == 1 and "settings of your own" in again.stderr and config.read_text() == edited


def test_a_mistake_is_refused_before_anything_is_written(desk, tmp_path):
    done = command(tmp_path, "plan", str(desk[0] / FILE), "--service", "300")
    assert done.returncode == 1 and "write 300s or 300min" in done.stderr and not list(tmp_path.iterdir())


@pytest.mark.usefixtures("blank_figures")
def test_python_takes_a_table_and_gives_the_same_plan(desk):
    table = pd.read_csv(desk[0] / FILE, parse_dates=["time"])
    with forked.runs():
        found = peakstaff.plan(table, aht=datetime.timedelta(minutes=5), shrinkage=0.3)
    pd.testing.assert_frame_equal(found.dated, desk[2])
    assert found.notes[0] == desk[1].stdout.splitlines()[0] and len(found.backtest) == 4


@pytest.mark.usefixtures("blank_figures")
def test_python_raises_mistakes_and_warnings():
    hours = pd.date_range("2024-01-01", periods=24 * 21, freq="h")
    counts = pd.Series(np.random.default_rng(1).poisson(30, len(hours)), hours)
    with forked.runs(), pytest.raises(peakstaff.InputError, match=r"^data\.csv: the file has no service times"):
        peakstaff.plan(counts)
    with forked.runs(), pytest.warns(UserWarning) as caught:
        peakstaff.plan(counts, service="5min", alpha="80%", answer_within="30s")
    assert re.match("This plans for 80% of customers having to wait.*`target: 80/30`", str(caught[0].message))
