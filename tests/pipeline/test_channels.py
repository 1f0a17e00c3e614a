"""Chat and email against answers that are known exactly, and against unseen days."""

from dataclasses import replace

import pandas as pd
import pytest
from support import Project, Z
from synthetic import Centre, synthetic_log

from peakstaff import load_results
from peakstaff.model.distributions import Lognormal
from peakstaff.model.week import HOUR
from peakstaff.staffing.erlang import erlang

pytestmark = pytest.mark.usefixtures("short_replays")

WEEK = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EMAIL = {"data": "emails.csv", "service": "D(6min)", "open": {"Mon-Fri": "09:00-17:00", "Sat-Sun": "closed"}}
AMPLE = {"roster": "ample.csv", "target": "90/4h"}
PLANS = {
    "chat": {"data": "chats.csv", "service": "M(10min)", "target": "80/60", "concurrency": 3, "roster": "five.csv"},
    "counted": EMAIL | AMPLE,
    "skipped": EMAIL | AMPLE | {"closed_hours": "skip"},
    "patient": EMAIL | {"target": "95/2d", "closed_hours": "skip"},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("channels"))
    for name, hourly in (("chats", 72), ("emails", 20)):
        rows = "".join(f"{day},{hour}:00,{hourly}\n" for day in WEEK for hour in range(24))
        (project.folder / f"{name}.csv").write_text("Day,Start,Volume\n" + rows)
    for name, days, hours in (("five", WEEK, "00:00,24:00,5"), ("ample", WEEK[:5], "09:00,17:00,2000")):
        rows = "".join(f"{day},{hours}\n" for day in days)
        (project.folder / f"{name}.csv").write_text("Day,Start,End,Servers\n" + rows)
    project.run({"plans": PLANS}, *(f"results/{name}/plan.csv" for name in PLANS))
    return {name: load_results(name, project.folder / "results") for name in PLANS}


def assert_estimates(results, method, measure, exact):
    row = results.backtest.set_index("method").loc[method]
    error = (row[f"{measure}_high"] - row[f"{measure}_low"]) / (2 * 1.96)
    assert row[measure] == pytest.approx(exact, abs=Z * error) and error < 0.05 * exact


def test_five_agents_with_three_chats_each_are_fifteen_servers(results):
    exact = erlang(12, 15, answer_within=60 / 600)
    assert_estimates(results["chat"], "roster", "service_level", exact.service_level)
    assert_estimates(results["chat"], "roster", "customer_pod", exact.pod)
    assert results["chat"].backtest.set_index("method")["staff_hours"]["roster"] == 5 * 24
    assert exact.service_level < 0.8 and (results["chat"].dated["servers"] == 6).all()
    assert results["chat"].dated["offered_load"].to_numpy() == pytest.approx(4, abs=0.01)


def test_with_ample_people_an_email_waits_only_for_the_next_opening(results):
    """It is in time if it comes in the 8 open hours or the 4 before them. Four nights last 16 hours, the weekend 64."""
    assert_estimates(results["counted"], "roster", "service_level", 5 * (8 + 4) / 168)
    assert_estimates(results["counted"], "roster", "customer_wait", HOUR * (4 * 16**2 + 64**2) / 2 / 168)
    assert any("closed_hours: skip" in note for note in results["counted"].notes if note.startswith("Warning"))
    skipped = results["skipped"].backtest.set_index("method").loc["roster"]
    assert skipped["service_level"] == 1 and skipped["customer_wait"] < 1


def test_email_that_can_wait_takes_little_more_than_its_work_and_only_in_opening_hours(results):
    dated, work = results["patient"].dated, 168 * 20 * 0.1
    is_open = dated["date"].str[:3].isin(WEEK[:5]) & dated["start"].between("09:00", "16:59")
    hours = (pd.to_timedelta(dated["end"] + ":00") - pd.to_timedelta(dated["start"] + ":00")) / pd.Timedelta("1h")
    assert work <= (dated["servers"] * hours).sum() < 1.05 * work and not dated["servers"][~is_open].any()
    assert results["patient"].backtest.set_index("method")["high"]["recommended"] >= 0.95


def test_email_that_gets_the_time_that_calls_leave_keeps_its_promise_on_unseen_days(tmp_path):
    """A team of its own would never miss, but in a shared group a few more calls leave a backlog that never clears."""
    calls = Centre(
        hourly=(0,) * 9 + (170, 210, 190, 160, 150, 170, 140, 100) + (0,) * 7, patience=None, day_spread=0.06
    )
    email = replace(calls, hourly=(0,) * 9 + (25,) * 8 + (0,) * 7, service=Lognormal(420, 1))
    parts = [synthetic_log(each, 84, seed) for seed, each in enumerate((calls, email))]
    log = pd.concat(parts, keys=["calls", "email"], names=["queue"]).reset_index("queue").sort_values("time")
    log[["time", "queue", "duration_seconds"]].to_csv(tmp_path / "log.csv", index=False)
    plan = {
        "data": "log.csv",
        "days_ahead": 14,
        "holdout": 0.5,
        "queues": {"calls": "80/20", "email": {"target": "90/8h", "closed_hours": "skip"}},
        "groups": {"phones": {"serves": ["calls"]}, "both": {"serves": ["calls", "email"], "order": "priority"}},
    }
    Project(tmp_path).run({"plans": {"p": plan}}, "results/p/backtest.csv")
    found = load_results("p", tmp_path / "results")
    assert found.backtest.set_index(["method", "queue"])["achieved"]["recommended", "email"] >= 0.9
    promise = found.expected.set_index("queue").loc["email"]
    assert promise["expected"] > 0.89 and promise["expected_low"] < promise["expected_high"] and promise["chance"] < 1
