"""Files with one row per arrival: times, durations, outcomes and filters."""

import datetime

import numpy as np
import pytest
from synthetic import Centre, synthetic_history, synthetic_log

from peakstaff.errors import InputError
from peakstaff.reading import Columns, Filter, Outcomes, ReadOptions, read_history


def times_in(path, **options):
    history, _ = read_history(path, ReadOptions(**options))
    return history.log.times.astype("datetime64[s]").astype(str).tolist()


@pytest.mark.parametrize(
    "cell",
    [
        "2024-01-31T14:05:09",
        "2024-01-31 14:05:09.250",
        "2024/1/31 14:5:9",
        "31/01/2024 14:05:09",
        "1/31/2024 2:05:09 PM",
        "31.01.2024 14.05.09",
        "31-Jan-2024 02:05:09 p.m.",
        "Wednesday, January 31st, 2024 2:05:09pm",
        "31 janv. 2024 14:05:09",
        "20240131T140509",
        "20240131140509",
        "2024-01-31T14:05:09-05:00",
        "2024-01-31 14:05:09 +0100",
        "2024-01-31 14:05:09 EST",
        "45322.586910",
    ],
)
def test_spellings_of_a_time(save, cell):
    assert times_in(save(f"id\tarrived\n1\t{cell}\n")) == ["2024-01-31T14:05:09"]


@pytest.mark.parametrize(
    ("date", "time", "expected"),
    [
        ("990228", "7:02:47", "1999-02-28T07:02:47"),
        ("20240131", "12:10 AM", "2024-01-31T00:10:00"),
        ("31.01.2024", "12:10 PM", "2024-01-31T12:10:00"),
        ("45322", "0.75", "2024-01-31T18:00:00"),
        ("2024-01-31 00:00:00", "930", "2024-01-31T09:30:00"),
        ("2024-01-31", "9.30", "2024-01-31T09:30:00"),
        ("2024-01-31", "9pm", "2024-01-31T21:00:00"),
        ("2024-01-31", "09:30-10:00", "2024-01-31T09:30:00"),
        ("2024-01-31", "1899-12-30 09:30:00", "2024-01-31T09:30:00"),
    ],
)
def test_date_and_time_apart(save, date, time, expected):
    assert times_in(save(f"Date,Time\n{date},{time}\n")) == [expected]


@pytest.mark.parametrize(
    "dates", [("01/02/24", "28/02/24"), ("2/1/24", "2/28/24"), ("240201", "240228"), ("01.02.24", "28.02.24")]
)
def test_one_telling_date_settles_the_order_of_all(save, dates):
    path = save("Date,Time\n" + "".join(f"{date},9:00:01\n" for date in dates))
    assert times_in(path) == ["2024-02-01T09:00:01", "2024-02-28T09:00:01"]


def test_day_or_month_first_is_never_guessed(save):
    path = save("Time\n01/01/2024 9:00:01\n01/02/2024 9:00:01\n")
    with pytest.raises(InputError, match=r"row 3.*01/02/2024.*`date_order` to dmy or mdy"):
        read_history(path)
    assert times_in(path, date_order="dmy")[1] == "2024-02-01T09:00:01"
    assert times_in(path, date_order="mdy")[1] == "2024-01-02T09:00:01"


@pytest.mark.parametrize("cells", [("2024-03-31T00:30:01Z", "2024-03-31T01:30:01Z"), (1711845001, 1711848601)])
def test_utc_needs_a_timezone_and_follows_its_clock_change(save, cells):
    path = save("Time\n{}\n{}\n".format(*cells))
    with pytest.raises(InputError, match="`timezone`"):
        read_history(path)
    with pytest.raises(InputError, match="did you mean 'Europe/Paris'"):
        times_in(path, timezone="Europe/Pariss")
    assert times_in(path, timezone="Europe/Paris") == ["2024-03-31T01:30:01", "2024-03-31T03:30:01"]


def test_hours_numbered_1_to_24_end_their_intervals(save):
    history, _ = read_history(save("Date,Hour,Calls\n" + "".join(f"2024-01-31,{h},{h}\n" for h in range(1, 25))))
    assert history.counts.tolist() == [list(range(1, 25))]


def test_a_date_written_once_holds_for_the_rows_below(save):
    path = save("Date,Time\n2024-01-30,9:00:01\n,9:00:02\n,9:00:03\n2024-01-31,9:00:04\n,9:00:05\n")
    assert [time[8:10] for time in times_in(path)] == ["30", "30", "30", "31", "31"]


@pytest.mark.parametrize(
    ("heading", "cell", "unit", "seconds"),
    [
        ("Duration", "3:05", None, 185),
        ("Duration", "0:03:05", None, 185),
        ("Duration", "3m 5s", None, 185),
        ("Duration", "PT3M5S", None, 185),
        ("Duration", "0 days 00:03:05", None, 185),
        ("Duration", "185", "s", 185),
        ("Duration", "3:05", "h:mm", 11100),
        ("Duration", "03:05:00", "mm:ss", 185),
        ("Duration", "03:05:00", "h:mm", 11100),
        ("Duration (min)", "2,5", None, 150),
        ("talk_time_ms", "1500", None, 1.5),
        ("HandleTimeSeconds", "185", None, 185),
    ],
)
def test_spellings_of_a_duration(save, heading, cell, unit, seconds):
    path = save(f"Time;{heading}\n2024-01-31 9:00:01;{cell}\n")
    assert read_history(path, ReadOptions(duration_unit=unit))[0].log.durations.tolist() == [seconds]


@pytest.mark.parametrize("cell", ["185", "03:05:00"])
def test_a_duration_of_unclear_unit_is_refused(save, cell):
    with pytest.raises(InputError, match=r"row 2.*`duration_unit`"):
        read_history(save(f"Time,Duration\n2024-01-31 9:00:01,{cell}\n"))


def test_a_unit_is_proved_by_start_and_end_columns(save):
    rows = "".join(f"2024-01-31,9:0{n}:01,9:{2 * n + 10}:01,{n + 10}\n" for n in range(6))
    history, _ = read_history(save("Date,Start,Left,Duration\n" + rows))
    assert history.log.durations[0] == 600


CALLS = """date,entered,queued_from,line,wait (s),result,talk (s)
2024-01-30,9:00:01,0:00:00,Sales,0,AGENT,100
2024-01-30,9:00:02,0:00:00,Sales,0,HANG,0
2024-01-30,9:00:03,9:00:03,Support,30,HANG,4
2024-01-31,9:00:04,9:00:04,Support,5,TEST,1
2024-01-31,9:00:05,9:00:05,Billing,60,Answered,200
"""


def test_a_total_may_put_its_number_under_the_times(save):
    assert len(times_in(save("id,time\n1,2024-01-31 9:00:01\n2,2024-01-31 9:00:02\nTotal,2\n"))) == 2


def test_two_likely_time_columns_are_not_guessed_between(save):
    with pytest.raises(InputError, match=r"'entered', 'queued_from'.*`columns\.time`"):
        read_history(save(CALLS))


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        (Filter(keep={"line": "sales"}), "12"),
        (Filter(keep={"Line": ["Sales", "Billing"]}), "125"),
        (Filter(keep={"line": "!= Sales"}), "345"),
        (Filter(keep={"wait (s)": ["> 0", "<= 30"]}), "34"),
        (Filter(keep={"entered": ">= 9:00:04"}), "45"),
        (Filter(drop=[{"result": "TEST"}, {"result": "HANG", "queued_from": "00:00:00"}]), "135"),
        (Filter(drop=[{"wait (s)": 0.0}]), "345"),
        (Filter(since=datetime.date(2024, 1, 31)), "45"),
        (Filter(until=datetime.date(2024, 1, 30)), "123"),
    ],
)
def test_filters(save, rows, kept):
    times = times_in(save(CALLS), columns=Columns(time="entered", outcome="none"), filter=rows)
    assert "".join(time[-1] for time in times) == kept


def test_a_filter_that_keeps_nothing_suggests_the_value(save):
    with pytest.raises(InputError, match=r"no rows left.*did you mean 'Sales'"):
        times_in(save(CALLS), columns=Columns(time="entered"), filter=Filter(keep={"line": "Sale"}))


def test_outcomes(save):
    path, columns = save(CALLS), Columns(time="entered")
    with pytest.raises(InputError, match=r"row 5.*'TEST'.*`outcomes\.served`"):
        read_history(path, ReadOptions(columns))
    log = read_history(path, ReadOptions(columns, outcomes=Outcomes(served=["test"])))[0].log
    assert log.abandoned.tolist() == [False, True, True, False, False]
    np.testing.assert_array_equal(log.durations, [100, np.nan, np.nan, 1, 200])
    assert log.waits.tolist() == [0, 0, 30, 5, 60]


@pytest.mark.parametrize(("heading", "abandoned"), [("Abandoned?", [True, False]), ("Answered", [False, True])])
def test_yes_and_no_answer_the_heading(save, heading, abandoned):
    history, _ = read_history(save(f"Time,{heading}\n2024-01-31 9:00:01,Y\n2024-01-31 9:00:02,no\n"))
    assert history.log.abandoned.tolist() == abandoned


def test_a_shuffled_synthetic_export_reads_back(tmp_path):
    path = tmp_path / "calls.csv"
    synthetic_log(Centre(), 14, seed=1).sample(frac=1, random_state=1).to_csv(path, index=False)
    (history, _), truth = read_history(path), synthetic_history(Centre(), 14, seed=1)
    np.testing.assert_array_equal(history.counts, truth.counts)
    assert history.log.abandoned.sum() == truth.log.abandoned.sum() > 0
    replayed = history.arrivals(7, np.random.default_rng(1))
    np.testing.assert_allclose(replayed, truth.arrivals(7, np.random.default_rng(1)), atol=1)


def test_times_rounded_to_minutes_are_spread_when_replayed(save):
    history, _ = read_history(save("Time\n" + "2024-01-31 9:07\n" * 50 + "2024-01-31 9:11\n"))
    replayed = history.arrivals(0, np.random.default_rng(1))[:50] - (9 * 3600 + 7 * 60)
    assert 0 <= replayed.min() < 15 < 45 < replayed.max() < 60
