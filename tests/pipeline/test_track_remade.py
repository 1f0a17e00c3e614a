"""A plan that another version made is tracked against the people and shifts that were published."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import ROOT, Project, checksums

import peakstaff
from peakstaff.pipeline.plans import remade, tracked

pytestmark = [pytest.mark.usefixtures("short_replays"), pytest.mark.filterwarnings("ignore::UserWarning")]

EXAMPLES = ROOT / "config/examples"
CALLS = {
    "data": str(EXAMPLES / "synthetic_calls.csv"),
    "target": ["80/20", "90/20"],
    "shrinkage": "30%",
    "days_ahead": 7,
}
SHIFTS = {"types": {"day": {"length": "5h", "breaks": [{"length": "30min", "after": ["2h", "2h"]}]}}}
PLANS = {
    "people": CALLS,
    "shifts": CALLS | {"target": "80/20", "shifts": SHIFTS},
    "any_day": {"data": "day.csv", "target": "80/20", "service": "4min"},
    "any_day_shifts": {"data": "day.csv", "target": "80/20", "service": "4min", "shifts": SHIFTS},
    "groups": {
        "data": str(EXAMPLES / "synthetic_channels.csv"),
        "shrinkage": "25%",
        "days_ahead": 7,
        "queues": {"calls": "80/20", "email": "90/8h"},
        "groups": {"=phones": {"serves": ["calls"]}, "desk": {"serves": ["email"]}},
    },
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("remade"))
    (project.folder / "day.csv").write_text("Start,Volume\n" + "".join(f"{hour}:00,50\n" for hour in range(8, 24)))
    calls = pd.read_csv(EXAMPLES / "synthetic_channels.csv", parse_dates=["received"])
    morning = calls[calls["received"].between("2026-02-09", "2026-02-09 12:00")]
    morning.assign(received=morning["received"] + pd.Timedelta(days=7)).to_csv(
        project.folder / "morning.csv", index=False
    )
    tables = [f"{name}/{'shifts' if 'shifts' in keys else 'plan'}.csv" for name, keys in PLANS.items()]
    tables += ["shifts/plan.csv", "any_day_shifts/plan.csv", "groups/groups.csv"]
    project.run({"plans": PLANS}, *(f"results/{table}" for table in tables))
    return project.folder


@pytest.mark.parametrize("name", PLANS)
def test_the_published_people_stand_though_this_version_would_ask_for_more(project, monkeypatch, name):
    morning = project / "morning.csv" if name == "groups" else EXAMPLES / "synthetic_morning.csv"
    before, as_made = checksums(project / "results"), peakstaff.track(morning, project / "results" / name)
    make_plan, plans = remade.make_plan, []

    def with_more_people(spec):
        plans.append(plan := make_plan(spec))
        groups = {
            name: replace(group, people=group.people + 3, people_unrounded=group.people_unrounded + 3)
            for name, group in plan.groups.items()
        }
        return replace(plan, groups=groups)

    monkeypatch.setattr(tracked, "code_digest", lambda _: "of another version")
    monkeypatch.setattr(remade, "make_plan", with_more_people)
    found = peakstaff.track(morning, project / "results" / name)
    assert plans and checksums(project / "results") == before
    assert found["people"].tolist() == as_made["people"].tolist() and found["people"].any()
    assert np.abs(found["people_needed"] - as_made["people_needed"]).max() <= 1


def test_it_is_refused_if_a_published_table_is_gone(project, monkeypatch, tmp_path):
    folder = shutil.copytree(project, tmp_path / "p") / "results/any_day_shifts"
    (folder / "shifts.csv").unlink()
    monkeypatch.setattr(tracked, "code_digest", lambda _: "of another version")
    with pytest.raises(peakstaff.InputError, match="its stored files are gone"):
        peakstaff.track(EXAMPLES / "synthetic_morning.csv", folder)
