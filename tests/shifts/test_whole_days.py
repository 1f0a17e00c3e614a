"""`peakstaff shifts` on a table without times of day."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest

from peakstaff.config.shifts import read_rules
from peakstaff.errors import InputError
from peakstaff.reading.kinds.people_needed import read_need
from peakstaff.reports.roster_text import roster_listing, roster_summary, shortage_listing
from peakstaff.shifts.cover import best_cover
from peakstaff.shifts.need import Need

POST_OFFICE = [17, 13, 15, 19, 14, 16, 11]  # Winston, Operations Research: it takes 23 people
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def table_of(days=DAYS, people=POST_OFFICE, heading="day,people"):
    return heading + "\n" + "".join(f"{day},{count}\n" for day, count in zip(days, people, strict=True))


@pytest.fixture
def solved(tmp_path):
    def solve(table, rules="days_on: 5"):
        (tmp_path / "t.csv").write_text(table)
        (tmp_path / "r.yaml").write_text(rules)
        read = read_need(tmp_path / "t.csv")
        keys = read_rules(tmp_path / "r.yaml", whole_days=read.in_whole_days).rules()
        return best_cover(Need.of(read.rows, by_weekday=keys.knows_weekdays), keys)

    return solve


@pytest.mark.parametrize(
    ("rules", "hours"),
    [
        ("days_on: 5", 8),
        ("days_off: 2", 8),
        ("days_on: 5\ndays_off: 2\nlength: 7.5h", 7.5),
        ("days_on: 5\ntypes:\n  full:\n", 8),
        ("days_on: 5\ntypes: {full: {length: 8h}}", 8),
        ("days_on: 5\ntypes: {a: {length: 9h, starts: '09:00', breaks: {length: 2h, after: 4h, paid: false}}}", 7),
    ],
)
def test_the_post_office_takes_23_people_however_the_rules_are_written(solved, rules, hours):
    roster = solved(table_of(), rules)
    assert (roster.daily_shifts >= POST_OFFICE).all()
    assert roster_summary(roster, "people")[:2] == [
        f"115 shifts of 23 people take {115 * hours:g} paid hours. The column 'people' needs 105 shifts.",
        "It is optimal: no roster that covers as much has fewer paid hours.",
    ]
    assert ":00" not in "".join(roster_listing(roster))


@pytest.mark.parametrize(
    "table",
    [
        table_of(range(1, 8), heading="Day,Required"),
        table_of([f"2027-03-0{day}" for day in range(1, 8)], heading="date,people"),
        table_of([f"2027-03-0{day} 00:00:00,{DAYS[day - 1]}" for day in range(1, 8)], heading="date,day,staff"),
        table_of(DAYS[::-1], POST_OFFICE[::-1]) + "Total,105\n",
        pd.DataFrame([POST_OFFICE], columns=DAYS).to_csv(index=False),
    ],
    ids=["numbered", "dates", "from a spreadsheet", "backwards with a total", "wide"],
)
def test_and_however_the_table_is(solved, table):
    roster = solved(table)
    assert roster.need.people.tolist() == POST_OFFICE and sum(tour.people for tour in roster.tours) == 23


@pytest.mark.parametrize("days_on", [3, 4, 5, 6])
def test_small_weeks_against_every_roster(solved, days_on):
    people = np.random.default_rng(days_on).integers(0, 4, 7)
    works = np.array([[(day - first) % 7 < days_on for day in range(7)] for first in range(7)])
    rosters = np.array(list(itertools.product(range(4), repeat=7)))
    fewest = rosters[(rosters @ works >= people).all(axis=1)].sum(axis=1).min()
    roster = solved(table_of(people=people), f"days_on: {days_on}")
    assert roster.shifts == fewest * days_on and (roster.daily_shifts >= people).all()


def test_types_keep_their_costs_days_and_minimums(solved):
    rules = "types: {own: {cost: 20, max_people: 15}, agency: {cost: 30, days: Mon-Fri, min_people: 1}}"
    roster = solved(table_of(), rules)
    table = pd.read_csv(io.StringIO(roster.table().to_csv()))
    assert table["people"][table["shift"] == "agency"].tolist() == [2, 1, 1, 4, 1] and table["start"].isna().all()
    heading, line = shortage_listing(roster)
    assert heading == "The shifts are short by 1 day of work:" and line.startswith("Saturday is 1 person short")


@pytest.mark.parametrize(
    ("table", "rules", "message"),
    [
        (table_of(range(7)), "days_on: 5", "row 2, column 'day': '0' is not a weekday"),
        (table_of(heading="day,hours needed"), "days_on: 5", "'hours needed' seems to hold hours"),
        (table_of() + "Mon,3\n", "days_on: 5", "already has a row"),
        (table_of(), "days_on: 4\ndays_off: 4", "must add up to 7"),
        (table_of(), "types: {a: {days_on: 5}}", "`days_on` holds for all types"),
        ("day,hour,people\nMon,8,1\nMon,9,1\n", "days_on: 5", "types: this key is required"),
    ],
)
def test_mistakes_are_named(solved, table, rules, message):
    with pytest.raises(InputError, match=message):
        solved(table, rules)
