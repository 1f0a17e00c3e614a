"""Counts per interval, as telephone systems export them. Each must read as the plain file does."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import peakstaff

from peakstaff.errors import InputError
from peakstaff.reading import read_history
from peakstaff.reading.files.limits import LIMITS
from peakstaff.reports.preview import interval_table
from peakstaff.reports.wording.notices import warnings_among

HALF_HOUR = pd.Timedelta("30min")


def check(reading, intervals, handle=None, warnings=0):
    table = interval_table(reading).query("arrivals > 0")
    assert (pd.to_datetime(table["date"] + " " + table["start"]).to_numpy() == intervals["start"].to_numpy()).all()
    assert table["arrivals"].tolist() == intervals["offered"].tolist()
    if handle is not None:
        assert table["handle_time"].tolist() == pytest.approx(handle.tolist(), abs=0.6, nan_ok=True)
    assert len(warnings_among(reading.account.notices)) == warnings, warnings_among(reading.account.notices)


def twelve(times, form="%I:%M"):
    return times.dt.strftime(form).str.lstrip("0")


TIMES = {
    "PM on the end only": lambda t: {"Date": t.dt.date, "Time": twelve(t) + "-" + twelve(t + HALF_HOUR, "%I:%M%p")},
    "PM on the start only": lambda t: {
        "Date": t.dt.date,
        "Time": twelve(t, "%I:%M %p") + " to " + twelve(t + HALF_HOUR),
    },
    "a dated range": lambda t: {"Period": t.dt.strftime("%d/%m/%Y %H:%M") + (t + HALF_HOUR).dt.strftime(" - %H:%M")},
    "four digits": lambda t: {
        "Date": t.dt.date,
        "Interval": t.dt.strftime("%H%M-") + (t + HALF_HOUR).dt.strftime("%H%M"),
    },
    "AM/PM apart": lambda t: {"Date": t.dt.date, "Time": twelve(t), "AM/PM": t.dt.strftime("%p")},
    "the end": lambda t: {"Date": t.dt.date, "Interval End": (t + HALF_HOUR).dt.time},
    "the last second": lambda t: {"Period Ending": t + HALF_HOUR - pd.Timedelta("1s")},
    "end and start": lambda t: {"EndInterval": t + HALF_HOUR, "StartInterval": t},
    "in parts": lambda t: {
        "Year": t.dt.year,
        "Month": t.dt.month_name(),
        "Day": t.dt.day,
        "Hour": t.dt.hour,
        "Minute": t.dt.minute,
    },
}


@pytest.mark.parametrize("form", TIMES)
def test_times(read, intervals, form):
    check(read(TIMES[form](intervals["start"]) | {"Calls": intervals["offered"]}), intervals)


def test_a_days_last_interval_may_end_at_midnight_under_that_date(read):
    rows = "".join(f"2024-05-{day},{hour % 24:02}:00,{hour}\n" for day in (13, 14) for hour in range(1, 25))
    assert read("Date,Hour Ending,Calls\n" + rows).content.counts.tolist() == [list(range(1, 25))] * 2


def test_a_twelve_hour_clock_without_pm_is_asked_about(read, intervals):
    table = {"Date": intervals["start"].dt.date, "Time": twelve(intervals["start"]), "Calls": intervals["offered"]}
    check(read.answering(table, about=["shut all afternoon"]), intervals)


def test_a_centre_that_is_open_only_at_night_gets_a_warning(read, intervals):
    (warning,) = warnings_among(
        read({"Time": intervals["start"] - pd.Timedelta("8h"), "Calls": intervals["offered"]}).account.notices
    )
    assert "between 00:00 and 06:00" in warning


COUNTS = {
    "actual beside forecast": lambda i: {"Forecast Calls": i["offered"] + 3, "Actual Calls": i["offered"]},
    "answered and abandoned": lambda i: {"Answered": i["served"], "Abandoned": i["lost"], "Abandon %": 5},
    "offered and its parts": lambda i: {
        "Handled": i["served"],
        "Calls Offered": i["offered"],
        "Abandoned Calls": i["lost"],
    },
    "a total of queues": lambda i: {"North": i["served"], "South": i["lost"], "Total": i["offered"]},
    "an index beside a strange name": lambda i: {"Rad": i.index + 1, "Samtal": i["offered"]},
}


@pytest.mark.parametrize("form", COUNTS)
def test_counts(read, intervals, form):
    reading = read({"Time": intervals["start"]} | COUNTS[form](intervals))
    check(reading, intervals, warnings="index" in form)


def test_a_second_count_is_named_in_a_warning_or_added_on_request(read, intervals):
    table = {"Time": intervals["start"], "Calls": intervals["served"], "Overflow": intervals["lost"]}
    assert "'Overflow'" in warnings_among(read(table).account.notices)[0]
    check(read(table, keys="columns: {count: [Calls, overflow]}"), intervals)


@pytest.mark.parametrize("names", [("Old gate", "New gate"), ("Calls", "New line")])
def test_a_count_that_moves_to_another_column_late_in_the_file(read, intervals, names):
    late = intervals.index >= len(intervals) - 20
    counts = intervals["offered"].astype("Int64")
    table = {"Time": intervals["start"], names[0]: counts.mask(late), names[1]: counts.where(late)}
    check(read.answering(table, about=[names[1]]), intervals)


@pytest.mark.parametrize(
    "columns",
    [
        lambda i: {"Handle Time (s)": i["handle"]},
        lambda i: {"Total Talk (s)": i["talk"], "Total Hold (s)": i["hold"], "Total ACW (s)": i["wrap"]},
        lambda i: {
            "Avg Talk (s)": i["talk"] / i["served"],
            "Avg Hold": i["hold"] / i["served"],
            "Avg Wrap": i["wrap"] / i["served"],
        },
        lambda i: {
            "AHT (s)": i["handle"] / i["served"],
            "Avg Talk (s)": i["talk"] / i["served"],
            "Total Handle Time (s)": i["handle"],
        },
    ],
    ids=["a total that does not say so", "totals of parts", "averages of parts", "the whole beside a part"],
)
def test_handle_times(read, intervals, columns):
    table = {"Time": intervals["start"], "Offered": intervals["offered"], "Handled": intervals["served"]}
    check(read(table | columns(intervals)), intervals, intervals["handle"] / intervals["served"])


def test_an_average_that_grows_with_the_count_is_asked_about(read, intervals):
    table = {"Time": intervals["start"], "Calls": intervals["offered"], "AHT (s)": 240 * intervals["offered"]}
    check(read.answering(table, about=["total"]), intervals, pd.Series([240] * len(intervals)))


def test_calls_that_last_hours_get_a_warning(read, intervals):
    table = {"Time": intervals["start"], "Calls": intervals["offered"], "AHT (min)": 240}
    assert "lasts 4 h" in warnings_among(read(table).account.notices)[0]


def queues(intervals, **counts):
    parts = [pd.DataFrame({"Time": intervals["start"], "Queue": name, "Offered": own}) for name, own in counts.items()]
    return pd.concat(parts).sort_values("Time", kind="stable")


@pytest.mark.parametrize("label", ["Total", "Gesamt", "Company", ""])
def test_a_row_that_sums_its_neighbours_is_a_total_whatever_it_is_called(read, intervals, label):
    table = queues(
        intervals, **{"Sales": intervals["served"], label: intervals["offered"], "Support": intervals["lost"]}
    )
    check(read.answering(table, about=["`repeats`"]), intervals)


def test_a_days_total_under_the_bare_date(read, intervals):
    days = intervals.groupby(intervals["start"].dt.date)["offered"].sum()
    rows = pd.concat([intervals.set_index(intervals["start"].astype(str))["offered"], days])
    check(read({"Time": rows.index, "Calls": rows.to_numpy()}), intervals)


def test_an_empty_cell_of_one_queue(read, intervals):
    quiet = intervals["lost"].astype("Int64").replace(0, pd.NA)
    check(read(queues(intervals, Main=intervals["served"] + 0, Small=quiet), keys="repeats: sum"), intervals)
    busy = (intervals["served"] + 20).astype("Int64").mask(intervals.index == 5)
    reading = read.answering(
        queues(intervals, Main=busy, Small=intervals["lost"]), about=["`gaps`"], keys="repeats: sum"
    )
    assert np.isnan(reading.content.counts).sum() == 1


@pytest.mark.parametrize("across", ["dates", "times"])
def test_a_column_for_each_day_or_interval(read, intervals, across):
    days, times = (
        intervals["start"].dt.strftime("%m/%d/%Y"),
        intervals["start"].dt.strftime("%H:%M"),
    )
    grid = intervals.assign(Date=days, Time=times).pivot_table(
        "offered", "Time", "Date", aggfunc="sum", fill_value=0, margins=True, margins_name="Total"
    )
    check(read("Calls by interval\n" + (grid if across == "dates" else grid.T).to_csv()), intervals)


def test_overlapping_files_with_their_columns_in_another_order(read, intervals):
    table = pd.DataFrame({"Time": intervals["start"], "Calls": intervals["offered"]})
    cut_short = table[:150].assign(Calls=lambda first: first["Calls"].mask(first.index == 149, 0))
    check(read(table[100:][["Calls", "Time"]].rename(columns=str.upper), cut_short), intervals)


def test_files_of_different_queues_are_added_on_request(read, intervals):
    tables = [{"Time": intervals["start"], "Calls": intervals[part]} for part in ("served", "lost")]
    check(read.answering(*tables, about=["`repeats`"]), intervals)


def test_files_that_cannot_be_joined_are_refused(read, intervals):
    table = pd.DataFrame({"Time": intervals["start"], "Calls": intervals["offered"]})
    with pytest.raises(InputError, match=r"export1\.csv has no column 'Time'"):
        read(table[:100], table[100:].rename(columns={"Time": "When"}))
    late = table[table["Time"] >= "2024-05-30"]
    with pytest.raises(InputError, match="intervals last 1 h on 2024-05-3"):
        read(table.drop(late.index), late.groupby(late["Time"].dt.floor("h"))["Calls"].sum().reset_index())


def test_compressed_files_and_the_limit_on_what_they_unpack_to(tmp_path, intervals, monkeypatch):
    table = pd.DataFrame({"Time": intervals["start"], "Calls": intervals["offered"]})
    (tmp_path / "a.gz").write_bytes(gzip.compress(table.to_csv(index=False).encode()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr("may/1.csv", table[:99].to_csv(index=False))
        zipped.writestr("may/2.csv", table[99:].to_csv(index=False))
        zipped.writestr("__MACOSX/._1.csv", "junk")
    (tmp_path / "cut.gz").write_bytes((tmp_path / "a.gz").read_bytes()[:-50])
    with pytest.raises(InputError, match=r"cut\.gz is damaged"):
        read_history(tmp_path / "cut.gz")
    for name in ("a.gz", "a.zip"):
        assert np.nansum(read_history(tmp_path / name)[0].counts) == intervals["offered"].sum()
        with monkeypatch.context() as patch, pytest.raises(InputError, match=rf"{name}.* unpacks to over the limit"):
            patch.setitem(LIMITS, "bytes", 5000)
            read_history(tmp_path / name)


def test_all_the_questions_come_at_once(read, intervals):
    early = intervals[:60].assign(start=lambda first: first["start"] - pd.Timedelta("10D"))
    one = pd.DataFrame(
        {"Time": early["start"].dt.strftime("%d/%m/%Y %H:%M"), "Queue": "A", "Calls": early["served"], "AHT": 200}
    )
    table = pd.concat([one, one.assign(Queue="B", Calls=early["lost"])])
    check(read.answering(table, about=["`date_order`", "`repeats`", "`duration_unit`"]), early)


def test_the_read_command(tmp_path, intervals):
    table = pd.DataFrame({"Time": intervals["start"], "A": intervals["served"], "B": intervals["lost"], "AHT": "4:00"})
    for number, part in enumerate((table[:99], table[99:])):
        part.to_csv(tmp_path / f"{number}.csv.gz", index=False)
    asked = peakstaff("read", "*.csv.gz", cwd=tmp_path)
    assert asked.returncode == 1 and "columns.count: [A, B]" in asked.stdout and "Traceback" not in asked.stdout
    shown = peakstaff("read", "0.csv.gz", "1.csv.gz", "--set", "columns.count=[A, B]", cwd=tmp_path).stdout
    assert "count is 'A + B'" in shown and f"{intervals['offered'].sum():,} arrivals" in shown and "12:00" in shown
    written = pd.read_csv(
        io.StringIO(peakstaff("read", "*.gz", "--set", "columns.count=[A, B]", "--csv", cwd=tmp_path).stdout)
    )
    assert list(written) == ["date", "start", "arrivals", "handle_time", "abandoned"] and len(written) == 15 * 20
    assert (written["arrivals"].sum(), written["handle_time"].median()) == (intervals["offered"].sum(), 240)
    assert not (tmp_path / "results").exists()
