"""`shifts` in a plan, through the real workflow."""

import openpyxl
import pandas as pd
import pytest
from support import Project

import peakstaff

pytestmark = pytest.mark.usefixtures("short_replays")

FORECAST = "Date,Start,Volume,AHT (s)\n" + "".join(
    f"2027-03-{day:02d},{hour}:00,{(60 + 30 * (hour % 4) + 7 * day) * (2 if day == 3 else 1)},300\n"
    for day in (1, 2, 3, 4, 5, 8)
    for hour in range(8, 18)
)
NAME = "late <b>&"
RULES = f"""types:
  {NAME}: {{length: 8h, breaks: [{{length: 1h, after: [3h, 4h]}}], min_people: 2}}
  part: {{length: 3h-5h}}
"""


@pytest.mark.usefixtures("blank_figures")
def test_shifts_are_published_and_a_change_of_rule_reruns_only_them(tmp_path):
    project, folder = Project(tmp_path), tmp_path / "results/p"
    (tmp_path / "f.csv").write_text(FORECAST)
    (tmp_path / "rules.yaml").write_text(RULES)
    plan = {"data": "f.csv", "forecast": True, "target": "80/20", "shrinkage": "20%"}
    project.run({"plans": {"p": plan | {"shifts": "rules.yaml"}}})
    results = peakstaff.load_results("p", tmp_path / "results")
    shifts, row = results.shifts, results.backtest.set_index("method").loc["shifts"]
    daily = (shifts["people"] * shifts["paid_hours"]).groupby(shifts["day"]).sum()
    assert daily.idxmax() == "2027-03-03" and daily.mean() < row["covering_paid_hours"]
    assert row["paid_hours"] - row["overtime_hours"] == pytest.approx(daily.mean(), rel=1e-12)
    assert row["high"] > 0.79 and row["low"] < 0.82 and row["covering_achieved"] >= row["achieved"]
    assert "They count towards your 20% shrinkage" in " ".join(results.notes)
    assert set(shifts["paid_hours"]) == {3, 4, 5, 8} and "time_limit" not in " ".join(results.notes)
    assert (shifts[shifts["shift"] == NAME].groupby("day")["people"].sum().reindex(daily.index) >= 2).all()
    page = (folder / "plan.html").read_text()
    assert NAME not in page and "late &lt;b&gt;&amp;" in page and page.count("<svg") == 6
    book = openpyxl.load_workbook(folder / "plan.xlsx", data_only=True)
    assert sum(cells[5].value for cells in list(book["Shifts"])[1:]) == shifts["people"].sum()
    at_work = [cells[2:] for cells in book["Timeline"].values if cells[0] == "At work"]
    assert sum(map(sum, at_work)) == daily.sum() - shifts["people"][shifts["shift"] == NAME].sum()

    (tmp_path / "mine.csv").write_bytes((folder / "shifts.csv").read_bytes())
    (tmp_path / "rules.yaml").write_text(RULES + "max_start_times: 3\n")
    assert project.run(None, "results/p/shifts.csv", "results/p/backtest.csv") == {"roster": 1, "plan table": 1}
    assert pd.read_csv(folder / "shifts.csv")["start"].nunique() == 3
    rigid = pd.read_csv(folder / "backtest.csv").set_index("method").loc["shifts"]
    assert rigid["covering_achieved"] > rigid["achieved"]  # few start times force a surplus, which tuning takes back
    (tmp_path / "rules.yaml").write_text(RULES + "max_start_times: 3\ntime_limit: 20s\n")
    assert "roster" not in project.run(None, "results/p/notes.txt")
    assert "A plan does not use the `time_limit`" in (folder / "notes.txt").read_text()

    project.run({"plans": {"p": plan | {"roster": "mine.csv"}}}, "results/p/backtest.csv")
    own = pd.read_csv(folder / "backtest.csv").set_index("method").loc["roster"]
    assert [own["achieved"], own["paid_hours"]] == pytest.approx([row["achieved"], row["paid_hours"]])
    assert not (folder / "shifts.csv").exists()
