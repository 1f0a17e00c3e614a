"""A roster that covers only some of the dates."""

import numpy as np
import pytest
from moving_demand import (
    FIRST_DAY,
    moving_history,
    plan_of,
    the_group,
    the_queue,
)

from peakstaff.model.history import History
from peakstaff.model.week import ONE_DAY
from peakstaff.reading import read_roster
from peakstaff.reports.plans.tables import week_table
from peakstaff.reports.wording.notices import sentence


@pytest.fixture(scope="module")
def daytime():
    history = moving_history(42, 1)  # days 21 to 41 are held out, and 42 to 48 are planned
    return history


def with_roster(centre, save, days, shifts=("08:00,18:00,14",)):
    rows = "".join(f"{FIRST_DAY + day * ONE_DAY},{shift}\n" for day in days for shift in shifts)
    plan = plan_of(centre, roster=read_roster(save("Date,Start,End,Servers\n" + rows))[0])
    return plan, {notice.kind: sentence(notice) for _, notice in plan.notices if "roster" in notice.kind}


def test_it_is_judged_on_its_own_dates_as_a_whole_roster_is_on_them(daytime, save):
    whole, said = with_roster(daytime, save, range(21, 42))
    assert not said
    own = [28, 29, 31, 32, 33, 34]
    plan, said = with_roster(daytime, save, own)
    score, same = the_queue(plan).scores["roster"], the_queue(whole).scores["roster"].days.iloc[np.array(own) - 21]
    assert score.days["date"].tolist() == same["date"].tolist() and score.row["days"] == 6
    assert score.achieved.value == pytest.approx(np.average(same["achieved"], weights=same["weight"]))
    assert score.achieved.low < score.achieved.value < score.achieved.high
    assert [score.rostered_hours, score.row["staff_hours"] - score.overtime_hours] == pytest.approx([140, 140])
    assert "covers 6 of the 21 open days" in said["roster for some days"]
    assert "1 open day between its first and last, such as 2021-02-03" in said["roster skips dates"]
    week = week_table(plan)
    assert week["people"].isna().tolist() == (week["day"] == "Wednesday").tolist() and week["people"].min() == 14


def test_a_date_with_nobody_on_it_counts(daytime, save):
    rows = (
        f"Date,Start,End,Servers\n{FIRST_DAY + 28 * ONE_DAY},08:00,18:00,0\n{FIRST_DAY + 29 * ONE_DAY},08:00,18:00,30\n"
    )
    days = the_queue(plan_of(daytime, roster=read_roster(save(rows))[0])).scores["roster"].days
    assert days["achieved"][0] == 1 and days["staff_hours"][0] == 0 and len(days) == 2


def test_its_people_stand_beside_the_planned_dates_that_it_names(daytime, save):
    plan, _ = with_roster(daytime, save, [30, 43, 44], ["08:00,12:30,6"])
    final, people = the_queue(plan).forecasts.final, the_group(plan).current_roster["people"].to_numpy()
    is_named = np.isin(np.array(final.grid.day_names)[final.grid.intervals.day_types], ["2021-02-16", "2021-02-17"])
    assert np.isnan(people[~is_named]).all()
    assert people[is_named].tolist() == [6, 6, 6, 6, 3, 0, 0, 0, 0, 0] * 2


def test_a_morning_that_belongs_to_an_unknown_night_shift_is_not_judged(save):
    history = History(
        FIRST_DAY + np.arange(28) * ONE_DAY, np.random.default_rng(1).poisson(20.0, (28, 24)).astype(float)
    )
    centre = history
    plan, said = with_roster(centre, save, range(16, 20), ["06:00,18:00,9", "18:00,06:00,9"])
    assert the_queue(plan).scores["roster"].days["date"].tolist() == ["2021-01-21", "2021-01-22", "2021-01-23"]
    assert (
        the_queue(plan).scores["roster"].achieved.value < 0.01
        and the_queue(plan).scores["roster"].rostered_hours == 9 * 24
    )
    plan, said = with_roster(centre, save, [16], ["06:00,18:00,9", "18:00,06:00,9"])
    assert "roster" not in the_queue(plan).scores and "no result" in said["roster not tried"]
