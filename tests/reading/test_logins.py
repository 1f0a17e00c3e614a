"""Reports of agents' logins, which are no arrivals but the truest roster."""

import numpy as np
import pandas as pd
import pytest

from peakstaff.errors import InputError
from peakstaff.planning.observed.presence import PresenceSource, presence_of

SESSIONS = pd.DataFrame(
    [
        ("Ada", "2024-05-13 08:00", "2024-05-13 12:00", "Sales"),
        ("Ada", "2024-05-13 09:00", "2024-05-13 16:00", "Help"),
        ("Ben", "2024-05-13 10:00", "2024-05-13 14:30", "Sales"),
        ("Cy", "2024-05-13 22:00", "2024-05-14 06:00", "Sales"),
        ("Ben", "2024-05-14 09:00", "2024-05-14 17:00", "Sales"),
    ],
    columns=["Agent", "Login Time", "Logout Time", "Skill"],
)


def as_events(login, logout):
    parts = [
        SESSIONS.assign(Time=SESSIONS[column], Details=SESSIONS["Skill"].map(label.format))
        for column, label in (("Login Time", login), ("Logout Time", logout))
    ]
    return pd.concat(parts).sort_values("Time").drop(columns=["Login Time", "Logout Time"])


REPORTS = {
    "sessions": SESSIONS,
    "clock times": SESSIONS.assign(
        **{"Login Date": SESSIONS["Login Time"].str[:10], "Logout Date": SESSIONS["Logout Time"].str[:10]},
        **{name: SESSIONS[name].str[11:] for name in SESSIONS.columns[1:3]},
    ),
    "queue in the label": as_events("Logged into Queue: {}", "Logged out of Queue: {}").drop(columns="Skill"),
    "with a total": pd.DataFrame({"Total login time": ["04:10:00"] * len(SESSIONS)}).join(SESSIONS),
    "latest first": as_events("LOGIN", "LOGOFF")[::-1],
    "signing": as_events("Signed in", "Signed out"),
}


def heads(roster, date, *hours):
    return roster.on(date).at(3600 * np.array(hours)).tolist()


@pytest.mark.parametrize("form", REPORTS)
def test_logins_are_refused_as_data_and_read_as_a_roster(read, form):
    with pytest.raises(InputError, match=r"looks like a report of agents' logins.*`roster`"):
        read(REPORTS[form])
    roster = read(REPORTS[form], kind="roster").content
    assert heads(roster, "2024-05-13", 7, 8, 9, 11, 13, 15, 16, 23) == [0, 1, 1, 2, 2, 1, 0, 1]
    assert heads(roster, "2024-05-14", 5, 7, 9, 17) == [1, 0, 1, 0]


def test_logins_that_are_arrivals_can_be_read_so(read):
    assert len(read(SESSIONS, keys="layout: none\ncolumns.time: Login Time").content.log.times) == len(SESSIONS)


def test_calls_about_logins_and_visitors_who_sign_in_are_arrivals(read, calls):
    topics = np.resize(["Login fails", "Logout fails", "Bill", "Login fails"], len(calls))
    assert len(read({"Start": calls["start"], "Topic": topics}).content.log.times) == len(calls)
    visits = {"Sign in": calls["start"], "Sign out": calls["start"] + pd.Timedelta(minutes=5)}
    assert len(read(visits, keys="columns.time: Sign in").content.log.times) == len(calls)


def test_a_roster_that_names_its_end_is_read_as_any_other(read):
    week = {"Day": ["Mon"], "Clock in": "09:00", "Clock out": "17:00", "Servers": 4}
    roster = read(week, keys="roster.columns: {time: Clock in, end: Clock out}", kind="roster").content
    assert heads(roster, "2024-05-13", 9, 17) == [4, 0]


def test_two_columns_that_may_be_the_login_are_asked_about(read):
    report = SESSIONS.assign(**{"Logged in": "04:10:00"})
    with pytest.raises(InputError, match="the time could be in any of the columns 'Login Time', 'Logged in'"):
        read(report, kind="roster")
    assert read(report, keys="roster.columns.time: Login Time", kind="roster").content.is_of_logins


def test_logins_with_their_lengths_are_no_calls(read):
    report = SESSIONS[["Agent", "Login Time"]].assign(Duration="01:30:10")
    with pytest.raises(InputError, match="report of agents' logins"):
        read(report)
    assert heads(read(report, kind="roster").content, "2024-05-13", 8, 11, 12) == [1, 1, 0]


def test_pauses_are_breaks(read):
    times = [f"2024-05-13 {hour}:00" for hour in (10, 12, 13, 14)]
    roster = read({"Time": times, "Name": "Ada", "Event": ["Login", "Pause", "Unpause", "Logout"]}, kind="roster")
    assert heads(roster.content, "2024-05-13", 11, 12, 13, 14) == [1, 0, 1, 0]
    assert roster.content.paid_breaks == 0.25


def test_a_missing_logout_is_warned_of(read):
    events = as_events("Login", "Logout")
    reading = read(events[events["Time"] != "2024-05-13 14:30"], kind="roster")
    assert [each.facts["first"] for each in reading.account.findings if each.kind == "long_logins"] == ["2024-05-14"]


def test_logins_go_before_the_agents_calls_as_the_record_of_who_was_there(read, calls):
    log = {"Start": calls["start"], "Agent": calls.index % 40, "Talk (s)": calls["talk"]}
    history = read(log, keys="overlaps: keep").content
    days = pd.DataFrame({"Date": history.dates.astype(str), "Agent": "Ada", "Login": "08:00", "Logout": "15:00"})
    presence = presence_of(history, read(days, kind="roster").content)
    assert (presence.source, set(presence.hours)) == (PresenceSource.LOGINS, {7})
    assert presence_of(history, read(days[:2], kind="roster").content).source is PresenceSource.CALLS
