"""Files whose times are written in another zone than the centre's."""

import numpy as np
import pytest

from peakstaff.errors import InputError

FROM_UTC = "file_timezone: UTC\ntimezone: America/New_York"


def clock(times):
    return [str(time)[5:16] for time in times.astype("datetime64[s]")]


def test_times_are_shifted_by_the_rules_of_both_zones_on_their_date(read):
    times = {"Start": ["2024-03-08 15:00:01", "2024-03-11 15:00:01", "2024-04-02 02:00:01"]}
    log = read(times, keys="file_timezone: Europe/Paris\ntimezone: America/New_York").content.log
    assert clock(log.times) == ["03-08T09:00", "03-11T10:00", "04-01T20:00"]


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%H:%M:%S"])
def test_the_times_of_answer_and_end_are_shifted_with_the_arrival(read, calls, form):
    calls = calls[calls["served"]]
    answers = calls["start"] + calls["wait"].to_numpy().astype("timedelta64[s]")
    ends = answers + calls["talk"].to_numpy().astype("timedelta64[s]")
    table = {"Start": calls["start"], "Answer time": answers.dt.strftime(form), "End time": ends.dt.strftime(form)}
    log = read(table, keys=FROM_UTC).content.log
    assert log.times.min() == calls["start"].min().timestamp() - 4 * 3600
    np.testing.assert_array_equal([log.waits, log.durations], [calls["wait"], calls["talk"]])


def test_counts_are_shifted(read, intervals):
    table = intervals[["start", "offered"]]
    np.testing.assert_array_equal(read(table, keys=FROM_UTC).content.counts, np.roll(read(table).content.counts, -8, 1))


@pytest.mark.parametrize(
    ("shift", "keys"),
    [
        ({"Date": ["2024-05-14"], "Start": "02:00", "End": "10:00"}, FROM_UTC),
        ({"Start": ["2024-05-14T02:00:00Z"], "End": "2024-05-14T10:00:00Z"}, "timezone: America/New_York"),
    ],
)
def test_both_ends_of_a_shift_are_shifted(read, shift, keys):
    lines = "\n".join(f"roster.{line}" for line in keys.splitlines())
    shifts = read(shift | {"Servers": 3}, keys=lines, kind="roster").content.shifts
    assert shifts[["day", "start", "end"]].to_numpy().tolist() == [["2024-05-13", 22 * 3600, 30 * 3600]]


def test_a_shift_needs_the_centres_zone_and_dates(read, calls):
    read.answering(calls[["start"]], about=["is in Asia/Tokyo: set `timezone`"], keys="file_timezone: Asia/Tokyo")
    with pytest.raises(InputError, match="cannot shift times without dates"):
        read({"Time": ["09:00", "10:00"], "Calls": [5, 6]}, keys=FROM_UTC)
