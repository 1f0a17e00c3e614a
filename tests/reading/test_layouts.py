"""Reports and pivot tables, and columns whose headings mislead. Each must give the calls that really came."""

import datetime
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest

from peakstaff.reports.preview import interval_table
from peakstaff.reports.wording.notices import warnings_among

HALF_HOUR = pd.Timedelta("30min")
TUESDAY = datetime.date(2024, 5, 14)


def check(reading, counts, handle=None):
    table = interval_table(reading).query("arrivals > 0")
    assert table[["date", "start", "arrivals"]].to_numpy().tolist() == (
        counts[["Date", "Time", "offered"]].to_numpy().tolist()
    )
    if handle is not None:
        assert table["handle_time"].tolist() == pytest.approx(handle.tolist(), abs=0.6, nan_ok=True)


@pytest.fixture
def counts(intervals):
    start = intervals["start"]
    return intervals.assign(Date=start.dt.strftime("%Y-%m-%d"), Time=start.dt.strftime("%H:%M"))


def csv(table, **options):
    return pd.DataFrame(table).to_csv(index=False, **options)


def of_day(day, **options):
    return csv({"Time": day["Time"], "Calls": day["offered"]}, **options)


def grid(counts, values="offered"):
    return counts.pivot(index="Time", columns="Date", values=values)


def two_queues(counts):
    parts = [counts.assign(Queue=name, Calls=counts[own]) for name, own in (("A", "served"), ("B", "lost"))]
    return pd.concat(parts).sort_values("start", kind="stable").reset_index(drop=True)


LAYOUTS = {
    "a block for each day": lambda c: ["".join(f"Date: {date}\n{of_day(day)}\n" for date, day in c.groupby("Date"))],
    "a file for each day": lambda c: [f"Date:,{date}\nSkill:,Sales\n{of_day(day)}" for date, day in c.groupby("Date")],
    "a compact pivot": lambda c: [
        "Row Labels,Sum of Calls\n"
        + "".join(f"{date},{day['offered'].sum()}\n{of_day(day, header=False)}" for date, day in c.groupby("Date"))
    ],
    "a date on its first row": lambda c: [
        {"Date": c["Date"].mask(c["Date"].duplicated()), "Time": c["Time"], "Calls": c["offered"]}
    ],
    "week below week": lambda c: [grid(c).iloc[:, :10].to_csv() + "\n" + grid(c).iloc[:, 10:].to_csv()],
    "weekdays above dates": lambda c: [
        "," + ",".join(["Mon", "Tue", "Wed", "Thu", "Fri"] * 3) + "\n" + grid(c).to_csv()
    ],
    "serials as headings": lambda c: [
        grid(c).rename(columns=lambda date: (pd.Timestamp(date) - pd.Timestamp("1899-12-30")).days).to_csv()
    ],
    "weeks and weekdays": lambda c: [
        {
            "Week of": c["start"].dt.to_period("W").dt.start_time.dt.date,
            "Day": c["start"].dt.day_name(),
            "Time": c["Time"],
            "Calls": c["offered"],
        }
    ],
    "a date at both ends": lambda c: [
        {"Interval": c["start"].astype(str) + " - " + (c["start"] + HALF_HOUR).astype(str), "Calls": c["offered"]}
    ],
    "shifts called AM and PM": lambda c: [
        {"Time": c["start"], "Shift": np.where(c["Time"] < "14:00", "AM", "PM"), "Calls": c["offered"]}
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, counts, layout):
    check(read(*LAYOUTS[layout](counts)), counts)


def test_one_date_in_a_title_does_not_date_a_forecast(read):
    assert set(read("Date: 2024-05-13\nTime,Calls\n09:00,4\n09:30,5\n").content.intervals["day"]) == {"all"}


def test_two_measures_under_each_date(read, counts):
    counts["mean"] = counts["handle"] / counts["served"]
    both = pd.concat({"Calls": grid(counts), "AHT (s)": grid(counts, "mean")}, axis=1).swaplevel(axis=1)
    text = both.sort_index(axis=1).rename_axis(index=None, columns=[None, None]).to_csv()
    check(read(text), counts, counts["mean"])


def test_a_time_written_only_for_its_first_queue(read, counts):
    rows = two_queues(counts)
    table = {"Time": rows["start"].mask(rows["start"].duplicated()), "Queue": rows["Queue"], "Calls": rows["Calls"]}
    check(read(table, keys="repeats: sum"), counts)


@pytest.mark.parametrize("heading", ["Time (end)", "30 min ending", "interval_end_local", "Heure de fin"])
def test_headings_that_say_end(read, counts, heading):
    check(read({heading: counts["start"] + HALF_HOUR, "Calls": counts["offered"]}), counts)


COLUMNS = {
    "inbound and outbound": lambda c: {"Total Calls": c["offered"] + 4, "Inbound": c["offered"], "Outbound": 4},
    "a door counter": lambda c: {"In": c["offered"], "Out": c["served"], "Total": c["offered"] + c["served"]},
    "something else received": lambda c: {"Answered": c["served"], "Abandoned": c["lost"], "Faxes Received": 1},
    "forecast beside outcomes": lambda c: {"Forecast Calls": 9, "Answered": c["served"], "Abandoned": c["lost"]},
    "abbreviated": lambda c: {"Fcst Contacts": 9, "Act Contacts": c["offered"]},
}


@pytest.mark.parametrize("form", COLUMNS)
def test_which_column_counts(read, counts, form):
    check(read({"Time": counts["start"]} | COLUMNS[form](counts)), counts)


TOTALS = {
    "beside those answered in time": lambda c: {"Ans Fast": c["served"] // 2, "Answered": c["served"]},
    "beside the abandoned alone": lambda c: {"Abandoned": c["lost"]},
}


@pytest.mark.parametrize("form", TOTALS)
def test_a_total_is_divided_by_those_served(read, counts, form):
    table = {"Time": counts["start"], "Offered": counts["offered"], "Total Handle Time (s)": counts["handle"]}
    check(read(table | TOTALS[form](counts)), counts, counts["handle"] / counts["served"])


def test_an_average_beside_a_total_that_does_not_say_so(read, counts):
    table = {"Time": counts["start"], "acdcalls": counts["served"], "abncalls": counts["lost"]}
    table |= {"Avg Talk (s)": counts["talk"] / counts["served"], "Wrap Time (s)": counts["wrap"]}
    check(read(table), counts, (counts["talk"] + counts["wrap"]) / counts["served"])


def test_totals_at_two_levels(read, counts):
    subtotals = counts.assign(Site="North", Queue="Subtotal", Calls=counts["offered"])
    rows = pd.concat([two_queues(counts).assign(Site="North"), subtotals, subtotals.assign(Site="All", Queue="")])
    check(read(rows[["start", "Site", "Queue", "Calls"]], keys="repeats: sum"), counts)


def test_hourly_totals_among_half_hours(read, counts):
    hours = counts.groupby(counts["start"].dt.floor("h"))["offered"].sum().reset_index()
    rows = pd.concat([counts.assign(Level="detail"), hours.assign(Level="rollup")])
    check(read(rows[["start", "Level", "offered"]]), counts)


def test_rows_that_measure_different_things_are_asked_about(read, counts):
    rows = pd.concat([counts.assign(Metric=own, Value=counts[own]) for own in ("offered", "served")])
    check(read.answering(rows[["start", "Metric", "Value"]], about=["'Metric'"], keys="repeats: sum"), counts)


@pytest.mark.parametrize(("heading", "word"), [("Calls", "running total"), ("Calls per hour", "rate")])
def test_counts_that_are_not_of_one_interval_get_a_warning(read, counts, heading, word):
    values = counts.groupby("Date")["offered"].cumsum() if heading == "Calls" else counts["offered"]
    (warning,) = warnings_among(read({"Time": counts["start"], heading: values}).account.notices)
    assert word in warning and heading in warning


def later(calls, *parts):
    return calls["start"] + pd.to_timedelta(sum(calls[part] for part in parts), "s")


def words(calls, served, abandoned):
    return np.where(calls["served"], served, abandoned)


LOGS = {
    "from arrival to end": lambda c: {
        "Answered At": later(c, "wait").where(c["served"]),
        "Ended At": later(c, "wait", "handle"),
        "Duration (s)": c["wait"] + c["handle"],
    },
    "the end of wrap-up": lambda c: {
        "answered_at": later(c, "wait").where(c["served"]),
        "ended_at": later(c, "wait", "talk", "hold"),
        "wrapup_ended_at": later(c, "wait", "handle"),
    },
    "ringing included": lambda c: {
        "Ring Time (s)": c["wait"],
        "Duration (s)": c["wait"] + c["handle"],
        "Status": words(c, "Answered", "Abandoned in queue"),
    },
    "a flag beside other results": lambda c: {
        "Duration (s)": c["handle"].where(c["served"], c["wait"]),
        "Disposition": words(c, "Sale", "None given"),
        "Missed Call": words(c, "", "Y"),
    },
    "codes that are no times": lambda c: {"Talk (s)": c["handle"], "Wrap-up Code": 120, "stay_id": c.index},
    "a ticket's stage": lambda c: {"Handle Time (s)": c["handle"], "Status": words(c, "Solved", "Pending")},
}


@pytest.mark.parametrize("form", LOGS)
def test_service_times_in_logs(read, calls, form):
    reading = read({"Created": calls["start"]} | LOGS[form](calls))
    durations = reading.content.log.durations
    assert sorted(durations[np.isfinite(durations)]) == sorted(calls["handle"][calls["served"]])
    assert not warnings_among(reading.account.notices)


@pytest.mark.parametrize("heading", ["Ticket #", "Patient", "Calls"])
def test_a_log_with_a_column_headed_like_a_count(read, calls, heading):
    values = 1 if heading == "Calls" else np.random.default_rng(1).permutation(len(calls)) * 7 + 5000
    assert read({heading: values, "Time": calls["start"].dt.floor("15min")}).content.counts.sum() == len(calls)


@pytest.mark.parametrize(
    ("heading", "arrival", "other"),
    [("event", "ENTERQUEUE", "CONNECT"), ("Leg", 1, 2), ("Type", "Inbound - Queue", "Outbound - Manual")],
)
def test_rows_that_are_no_arrivals_are_asked_about(read, calls, heading, arrival, other):
    parts = [{"Time": calls["start"], heading: arrival}, {"Time": later(calls, "wait")[::3], heading: other}]
    reading = read.answering(pd.concat(map(pd.DataFrame, parts)), about=[heading])
    assert reading.content.counts.sum() == len(calls)


def test_a_short_repeated_export_with_its_rows_numbered(read, calls):
    rows = pd.concat([calls[:2000], calls[1990:]])
    reading = read({"Row": range(len(rows)), "Time": rows["start"], "Talk (s)": rows["talk"]})
    assert reading.content.counts.sum() == len(calls)


ROSTERS = [
    "Emp No,Start,End\n4417,08:00,16:00\n2093,10:00,18:00\n7781,10:00,18:00\n",
    "Full Name,FTE,Start,End,Break\nA,1,08:00,16:00,30\nB,0.8,10:00,18:00,30\nC,1,10:00,18:00,30\n",
    "Name,Works,Start,End\nA,all,08:00,16:00\nB,Mon-Fri,10:00,18:00\nC,Tue,10:00,18:00\nD,Sat,10:00,18:00\n",
    "Name,Start,End,Mon,Tue,Wed\nA,08:00,16:00,Y,Y,N\nB,10:00,18:00,,Y,Y\nC,10:00,18:00,Y,Y,Y\nD,09:00,18:00,Y,N,Y\n",
    "Agent,Task,Start,End\nA,Shift,08:00,16:00\nA,Phones,12:00,13:00\nB,Shift,10:00,18:00\nC,Shift,10:00,18:00\n",
    "Name,Start,End,Count\nEarly,08:00,16:00,1\nLate,10:00,18:00,2\n",
    "Zeit,Montag,Dienstag\n08:00,1,1\n10:00,1,3\n16:00,1,2\n18:00,1,\n",
]


def on_duty(roster):
    times, heads = astuple(roster.on(TUESDAY))
    return [heads[np.searchsorted(times, hour * 3600, "right") - 1] for hour in (7, 8, 10, 12.5, 16, 18)]


@pytest.mark.parametrize("text", ROSTERS)
def test_rosters(read, text):
    assert on_duty(read(text, kind="roster").content) == [0, 1, 3, 3, 2, 0]


def test_absences_in_a_roster_are_asked_about(read):
    text = "Agent,Activity,Start,End\nA,Work,08:00,16:00\nB,Sick,08:00,16:00\n"
    assert on_duty(read.answering(text, about=["Sick"], kind="roster").content) == [0, 1, 1, 1, 0, 0]


@pytest.mark.parametrize("heading", ["No. of People", "Total Headcount", "Staff (people)"])
def test_headings_that_say_people(read, heading):
    assert read(f"Time,{heading}\n08:00,8\n09:00,10\n", kind="roster").content.counts_people
