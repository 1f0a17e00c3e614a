"""Plans of several queues, through the real workflow."""

import io
from dataclasses import replace

import forked
import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import Project, Z, peakstaff
from synthetic import Centre, synthetic_log

from peakstaff import InputError, load_results, plan, track
from peakstaff.config.command_line import checked_plan
from peakstaff.model.distributions import Lognormal
from peakstaff.staffing.erlang import erlang

SALES = Centre(hourly=(0,) * 9 + (70, 110, 90, 60) + (0,) * 11, patience=None)
SUPPORT = replace(SALES, hourly=(0,) * 9 + (50, 30, 40, 60) + (0,) * 11, service=Lognormal(420, 1))
RARE = replace(SALES, hourly=(0,) * 9 + (0.3,) * 4 + (0,) * 11)
TARGETS = {"sales": "80/20", "<support>": "70/60"}
SKILLS = {"sellers": {"serves": ["sales"]}, "both": {"serves": ["<support>", "sales"], "order": "priority"}}
TWO = {"data": "calls.csv", "days_ahead": 7, "filter": {"until": "2024-01-28"}}
STEADY = {"data": "steady.csv", "service": "M(5min)", "target": "80/20", "queues": ["a", "b"]}
PLANS = {
    "pooled": TWO | {"target": "80/20"},
    "separate": TWO | {"queues": TARGETS | {"rare": "80/20"}, "groups": "separate"},
    "skills": TWO
    | {"queues": TARGETS, "groups": SKILLS, "roster": "roster.csv", "shifts": {"types": {"short": {"length": "2h"}}}},
    "steady": STEADY | {"roster": "twelve.csv"},
    "wide": TWO
    | {"data": "wide.csv", "service": "4min", "target": "80/20", "groups": "separate"}
    | {"queues": {name: {"columns": {"count": name}} for name in TARGETS}},
}


@pytest.fixture(scope="module")
def log():
    centres = {"sales": SALES, "<support>": SUPPORT, "rare": RARE}
    parts = [synthetic_log(each, 29, seed).assign(queue=name) for seed, (name, each) in enumerate(centres.items())]
    return pd.concat(parts).sort_values("time")[["time", "queue", "duration_seconds"]]


@pytest.fixture(scope="module")
def folder(log, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("queues"))
    log.to_csv(project.folder / "calls.csv", index=False)
    pd.crosstab(log["time"].dt.floor("30min"), log["queue"]).to_csv(project.folder / "wide.csv")
    rows = [f"{hour}:00,{queue},{volume}" for hour in range(24) for queue, volume in (("a", 72), ("b", 36))]
    files = {
        "steady.csv": ["Start,Queue,Volume", *rows],
        "twelve.csv": ["Start,End,Servers", "00:00,24:00,12"],
        "roster.csv": ["Group,Start,End,Servers", "sellers,09:00,13:00,6", "both,09:00,13:00,9"],
    }
    for name, lines in files.items():
        (project.folder / name).write_text("\n".join(lines))
    files = ["skills/groups.csv", "skills/shifts.csv", "skills/plan.html", "separate/groups.csv"]
    project.run({"plans": PLANS}, *(f"results/{file}" for file in [*files, *(f"{name}/plan.csv" for name in PLANS)]))
    return project.folder / "results"


def serving_hours(results):
    return results.dated["servers"].sum() / 2


def test_queues_that_the_plan_does_not_name_are_never_pooled_in_silence(folder):
    pooled, separate = (load_results(name, folder) for name in ("pooled", "separate"))
    (note,) = [note for note in pooled.notes if "planned as one team" in note]
    estimate = float(note.partition("would need about ")[2].partition(". ")[0])
    assert serving_hours(pooled) < estimate == pytest.approx(serving_hours(separate), rel=0.1)
    assert pooled.groups is None and "queue" not in pooled.expected


def test_each_queue_has_its_own_fit_and_target_and_a_small_one_borrows(folder):
    results, fit = load_results("separate", folder), pd.read_csv(folder / "separate/fit.csv")
    expected = results.expected.set_index("queue")
    assert expected["alpha"].to_dict() == {"sales": 0.8, "<support>": 0.7, "rare": 0.8}
    assert expected["expected"].iloc[:2].to_numpy() == pytest.approx([0.8, 0.7], abs=0.02)
    means = fit[fit["quantity"] == "mean_service_seconds"].set_index("queue")["value"].astype(float)
    for name, centre in (("sales", SALES), ("<support>", SUPPORT)):
        assert means[name] == pytest.approx(centre.service.mean, rel=Z / np.sqrt(centre.expected(28).sum()))
    assert any(note.startswith("rare: It has too few arrivals") for note in results.notes)
    totals = results.groups.groupby(["date", "start"])[["servers", "people"]].sum()
    assert totals.to_numpy().tolist() == results.dated[["servers", "people"]].to_numpy().tolist()


def test_a_shared_team_gives_each_queue_the_service_of_their_total(folder):
    results, exact = load_results("steady", folder), erlang(9, 12, answer_within=20 / 300).service_level
    for _, row in results.backtest.query("method == 'roster'").iterrows():
        assert row["achieved"] == pytest.approx(exact, abs=Z * (row["high"] - row["low"]) / (2 * 1.96))
    assert exact < 0.8 and 12 < results.dated["servers"].mean() <= 13
    hours = results.backtest.groupby("method")["staff_hours"].sum()
    assert hours["recommended"] < 0.95 * hours["separate"]


def test_skill_groups_have_shifts_a_roster_a_page_and_a_workbook(folder, log):
    results = load_results("skills", folder)
    assert set(results.groups["group"]) == set(results.shifts["group"]) == set(SKILLS)
    assert serving_hours(results) < serving_hours(load_results("separate", folder)) - 20  # the hours of `rare`
    assert (results.expected["expected"] > results.expected["alpha"] - 0.02).all()
    by_method = results.backtest.groupby("method")
    assert (by_method["queue"].nunique() == 2).all() and {"shifts", "separate"} < set(by_method.groups)
    assert by_method["paid_hours"].sum()["roster"] == pytest.approx(4 * (6 + 9), rel=0.03)  # and overtime
    rare = (log["queue"] == "rare").sum()
    assert any("rows are not planned" in note and str(rare) in note and "rare" in note for note in results.notes)
    page = (folder / "skills/plan.html").read_text()
    assert "&lt;support&gt;" in page and "<support>" not in page and "so sharing saves" in page
    first_sheet = openpyxl.load_workbook(folder / "skills/plan.xlsx").worksheets[0]
    assert {("sales", "80% served within 20 s"), ("<support>", "70% served within 1 min")} < {
        row[:2] for row in first_sheet.values
    }


def test_the_shifts_of_queues_that_share_keep_the_margin_that_the_confidence_bought(log, tmp_path):
    log.to_csv(tmp_path / "calls.csv", index=False)
    shifts = {"types": {"short": {"length": "2h"}}}
    busy = TWO | {"queues": TARGETS, "volume": 4, "confidence": "90%"}
    with forked.short_replays():
        Project(tmp_path).run({"plans": {"busy": busy | {"shifts": shifts}}}, "results/busy/expected.csv")
    expected = pd.read_csv(tmp_path / "results/busy/expected.csv")
    assert set(expected["method"]) == {"shifts"}
    assert 0.88 < expected["chance"].min() < 0.96  # one more shift a day is worth about 0.06


def test_counts_may_have_a_column_for_each_queue(folder):
    wide, separate = (load_results(name, folder) for name in ("wide", "separate"))
    assert wide.dated["arrivals"].sum() == pytest.approx(separate.dated["arrivals"].sum(), rel=0.01)
    (unused,) = [note for note in wide.notes if "Not used" in note]
    assert "'rare'" in unused and "'sales'" not in unused


def test_tracking_gives_more_people_to_the_group_of_a_busy_queue(folder, log):
    morning = log[log["time"].between("2024-01-29", "2024-01-29 11:00")]
    more = morning[morning["queue"] == "sales"].assign(time=lambda rows: rows["time"] - pd.Timedelta("1s"))
    busy = track(pd.concat([morning, more]), folder / "separate", now="2024-01-29 11:00")
    assert busy["arrivals"].sum() == len(morning) + (more["time"] >= "2024-01-29 09:00").sum()
    advised = [line for line in busy.attrs["advice"] if "more people" in line]
    assert advised and all(line.startswith("sales") for line in advised)
    shared = track(pd.concat([morning, more]), folder / "skills", now="2024-01-29 11:00")
    rest = shared[(shared["date"] == "2024-01-29") & shared["updated"].notna()]
    assert (rest["people_needed"] > rest["people"]).all() and "<support>" not in shared.attrs["page"].read_text()


@pytest.mark.usefixtures("blank_figures")
def test_the_command_and_python_reach_a_target_for_each_queue_from_counts_by_row(log, tmp_path):
    counts = log.groupby([log["time"].dt.floor("1h"), "queue"]).size().rename("calls").reset_index()
    counts.to_csv(tmp_path / "counts.csv", index=False)
    flags = ["--queue", "sales=80/20", "--queue", "<support>=70/60", "--service", "4min", "--set", "days_ahead=7"]
    done = peakstaff("plan", "counts.csv", *flags, cwd=tmp_path)
    assert done.returncode == 0 and "\n<support>  70%" in done.stdout and "groups.csv" in done.stdout, done.stdout
    printed = pd.read_csv(io.StringIO((tmp_path / "counts-plan/results/plan/groups.csv").read_text()))
    with forked.runs(), pytest.warns(UserWarning):
        results = plan(tmp_path / "counts.csv", out=tmp_path / "counts-plan", queues=TARGETS, aht="4min", days_ahead=7)
    pd.testing.assert_frame_equal(results.groups, printed)


@pytest.mark.parametrize(
    ("keys", "groups"),
    [
        ({"queues": ["a", "b"], "groups": "separate"}, [(["a"], "fifo"), (["b"], "fifo")]),
        ({"queues": ["a", "b"]}, [(["a", "b"], "fifo")]),
        (
            {"queues": {"mail": "90/24h", "a": None, "chat": {"concurrency": 2}}},
            [(["a", "mail"], "priority"), (["chat"], "fifo")],
        ),
    ],
)
def test_groups_that_are_not_spelled_out(save, keys, groups):
    checked = checked_plan({"data": str(save("time\n")), "target": "80/20", **keys}, "plan()")
    assert [(group.serves, group.order) for group in checked.all_groups.values()] == groups


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"queues": ["a", "b"]}, "queues.a: it has no target"),
        ({"queues": {"a": "80/20", "b": {"values": ["A"], "target": "80/20"}}}, "same arrivals as 'a'"),
        ({"queues": TARGETS, "groups": {"one": {"serves": ["sales"]}}}, "<support>"),
        ({"queues": TARGETS, "groups": {"one": {"serves": ["sale", "<support>"]}}}, "did you mean 'sales'"),
        ({"queues": TARGETS, "flex": "10%"}, "needs `notice` too"),
        (
            {"queues": TARGETS, "max_servers": 3, "groups": {"g": {"serves": list(TARGETS), "min_servers": 4}}},
            "min_servers, which add up to 4",
        ),
        ({"target": "80/20", "groups": "separate"}, "add `queues`"),
        (
            {
                "queues": {"a": "80/20", "b": {"target": "80/60", "concurrency": 2}},
                "groups": {"g": {"serves": ["a", "b"]}},
            },
            "give chat a group of its own",
        ),
    ],
)
def test_mistakes_name_the_key_and_the_fix(save, keys, words):
    with pytest.raises(InputError, match=words):
        checked_plan({"data": str(save("time\n")), **keys}, "plan()")
