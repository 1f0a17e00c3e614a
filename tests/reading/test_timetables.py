"""Forecasts, rosters and plain columns of values."""

import datetime
from dataclasses import astuple

import numpy as np
import pytest

from peakstaff.errors import InputError
from peakstaff.reading import ReadOptions, read_forecast, read_roster, read_values
from peakstaff.reading.columns.time_columns import find_time_columns
from peakstaff.reading.files.opening import opened
from peakstaff.reading.kinds.forecast import is_forecast

MONDAY, TUESDAY, SUNDAY = (datetime.date(2024, 1, day) for day in (1, 2, 7))


def staffing(roster, date):
    times, servers = astuple(roster.on(date))
    return dict(zip((times / 3600).tolist(), servers.tolist(), strict=True))


def test_forecast(save):
    forecast, _ = read_forecast(save("Interval,Volume,AHT,c_A²\n09:30,20.5,3:20,2\n09:00,10,3:00,1.5\n"))
    assert forecast.intervals.to_numpy().tolist() == [
        ["all", 32400, 34200, 10, 180, 1.5],
        ["all", 34200, 36000, 20.5, 200, 2],
    ]


@pytest.mark.parametrize(
    ("cell", "days"),
    [("Sat-Sun", ["Saturday", "Sunday"]), ("tue", ["Tuesday"]), ("31/01/2024", ["2024-01-31"])],
)
def test_forecast_by_weekday_or_date(save, cell, days):
    forecast, _ = read_forecast(save(f"Day,Time,Calls\n{cell},09:00-09:45,10\n"))
    assert forecast.intervals["day"].tolist() == days
    assert set(forecast.intervals["end"]) == {35100}
    assert forecast.intervals["handle_time"].isna().all()


def test_forecast_of_two_queues(save):
    path = save("Start,End,Calls,AHT (s)\n9:00,9:30,10,100\n9:00,9:30,30,200\n")
    with pytest.raises(InputError, match=r"row 3.*`repeats`"):
        read_forecast(path)
    intervals = read_forecast(path, ReadOptions(repeats="sum"))[0].intervals
    assert intervals[["arrivals", "handle_time"]].to_numpy().tolist() == [[40, 175]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Time,Calls\n09:00,1\n09:30,2", True),
        ("Time,Calls\n09:00:00 - 09:30:00,1\n09:30:00 - 10:00:00,2", True),
        ("Day,Hour,Calls\nMon,9,1\nTue,9,2", True),
        ("Time,Calls\n2024-01-30 09:00,1\n2024-01-30 09:30,2", True),
        ("Time,Forecast calls\n2024-01-30 09:00,1\n2024-01-31 09:00,2", True),
        ("Time,Calls\n2024-01-30 09:00,1\n2024-01-31 09:00,2", False),
        ("Time,Calls\n45321.375,1\n45322.375,2", False),
        ("Time,Samtal\n2024-01-30 09:00,1\n2024-01-31 09:00,2", False),
        ("Time,Outcome\n2024-01-30 09:00:01,served", False),
    ],
)
def test_telling_a_forecast_from_a_history(save, text, expected):
    with opened(save(text), None) as table:
        find_time_columns(table)
        assert is_forecast(table) is expected


def test_a_plan_reads_as_a_roster(save):
    rows = "Monday,09:00,09:30,10.5,3,5\nMonday,23:30,24:00,2.0,1,2\nTuesday,09:00,09:30,8.1,2,3\n"
    roster, _ = read_roster(save("day,start,end,arrivals,servers,people\n" + rows))
    assert staffing(roster, MONDAY) == {0: 0, 9: 3, 9.5: 0, 23.5: 1}
    assert staffing(roster, TUESDAY) == {0: 0, 9: 2, 9.5: 0}
    assert staffing(roster, SUNDAY) == {0: 0}


def test_shifts_add_up_and_run_past_midnight(save):
    roster, _ = read_roster(save("Day,From,To,Agents\nSun-Mon,22:00,6:00,2\nMon,5:00,12:59,3\n"))
    assert staffing(roster, MONDAY) == {0: 2, 5: 5, 6: 3, 13: 0, 22: 2}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("9:00,2\n9:30,3", {0: 0, 9: 2, 9.5: 3, 10: 0}),
        ("8:00,2\n12:00,3\n13:00,1", {0: 0, 8: 2, 12: 3, 13: 1}),
    ],
)
def test_roster_without_ends(save, rows, expected):
    assert staffing(read_roster(save("Start,Staff\n" + rows))[0], SUNDAY) == expected


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_roster, "Start,Servers\n9:00,2.5", "row 2.*whole number"),
        (read_roster, "Start,Servers\n9:00,2\n10:00,", "row 3.*is empty"),
        (read_roster, "Day,Start,Servers\nMoonday,9:00,2", "row 2.*not a weekday"),
        (read_roster, "Start,A,B\n9:00,2,3", "`columns.servers`"),
        (read_forecast, "Start,Calls\n9:00,2", "length is unknown"),
        (read_forecast, "Start,End,Calls\n9:00,10:00,2\n9:30,10:00,2", "row 2.*overlaps"),
        (read_forecast, "Start,Calls,AHT\n9:00,2,3:00\n9:30,2,", "row 3.*empty or zero"),
        (read_values, "a,b\n1,2\n3,4", "`columns.value`"),
        (read_values, "1\n2\n-3", "row 3.*negative"),
        (read_values, "1\n2\nabout 3\n4", "row 3"),
    ],
)
def test_refusals(save, read, text, message):
    with pytest.raises(InputError, match=message):
        read(save(text))


@pytest.mark.parametrize(
    "text",
    [
        "90\n1.5\n120\n",
        "90\n1,5\n120\n",
        "Observed\n\nservice\n90\n1.5\n\n120\nTotal\n",
        "minutes\n1.5\n0.025\n2\n",
        "Talk\n1:30\n0:01.5\n2:00\n",
        "agent,value\nA,90\nB,1.5\nC,120\n",
    ],
)
def test_values(save, text):
    np.testing.assert_allclose(read_values(save(text))[0], [90, 1.5, 120])


def test_values_that_need_a_unit(save):
    with pytest.raises(InputError, match="`duration_unit`"):
        read_values(save("90\n120\n"), needs_unit=True)


def test_people_lose_their_shrinkage_and_servers_do_not(read):
    people, servers = (
        read(f"Day,Start,End,{name}\nMon,08:00,16:00,10\n", kind="roster").content for name in ("People", "Servers")
    )
    assert [max(roster.servers_on(MONDAY, 0.3).servers) for roster in (people, servers)] == [7, 10]


@pytest.mark.parametrize(
    "text",
    [
        "Agent,Day,Start,End,Hours\n101,Mon,08:00,16:00,8\n102,Mon,10:00,18:00,8\n103,Mon,10:00,18:00,8\n",
        "Name,Day,Start,End\nAda,Mon,08:00,16:00\nBo,Mon,10:00,18:00\nCy,Mon,10:00,18:00\nCy,Mon,10:00,18:00\n",
        "Employee ID,Day,Start,Hours\n7,Mon,8am,8\n31,Mon,10am,8\n12,Mon,10am,8\n5,Mon,OFF,\n",
        "Name,Mon,Tue\nAda,8am-4pm,OFF\nBo,10:00-18:00,9:00-17:00\nCy,10-6pm,\n",
    ],
)
def test_a_row_for_each_person(read, text):
    roster = read(text, kind="roster").content
    assert staffing(roster, MONDAY) == {0: 0, 8: 1, 10: 3, 16: 2, 18: 0} and roster.counts_people


def test_numbers_that_could_be_who_or_how_many_are_asked_about(read):
    text = "Agents,Start,End\n101,08:00,16:00\n102,09:00,17:00\n103,10:00,18:00\n"
    assert max(staffing(read.answering(text, about=["who"], kind="roster").content, MONDAY).values()) == 3


def test_shifts_on_a_twelve_hour_clock_are_asked_about(read):
    roster = read.answering("Start,End,Servers\n9:00,5:00,4\n", about=["12-hour"], kind="roster").content
    assert staffing(roster, MONDAY) == {0: 0, 9: 4, 17: 0}


def test_a_forecast_with_a_column_for_each_weekday_and_ranges_in_words(read):
    rows = read("Hour,Mon,Tues,Total\n8am - 10am,1,2,3\n10am - noon,3,4,7\nnoon - 2pm,5,6,11\n").content.intervals
    assert rows.query("day == 'Tuesday'")[["start", "end", "arrivals"]].to_numpy().tolist() == [
        [28_800, 36_000, 2],
        [36_000, 43_200, 4],
        [43_200, 50_400, 6],
    ]


@pytest.mark.parametrize(("reader", "heading"), [(read_forecast, "Calls"), (read_roster, "Servers")])
def test_nobody_is_told_to_empty_a_cell_that_may_not_be_empty(save, reader, heading):
    with pytest.raises(InputError, match="or write 0"):
        reader(save(f"Start,{heading}\n9:00,2\n10:00,some\n11:00,2\n"))
