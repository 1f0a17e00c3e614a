"""A reading is held against itself: agents, their time, the order of times, and rows that cannot be read."""

import numpy as np
import pandas as pd
import pytest
from exchange import AGENTS, detail_records, queue_events, raw_log, routed_calls, stamp

from peakstaff.errors import InputError
from peakstaff.forecasting.service import fit_service
from peakstaff.model.spells import Spells
from peakstaff.reports.wording.notices import warnings_among

CALLS = routed_calls()
SERVED = CALLS["served"]
IS_TRANSFERRED = SERVED & (CALLS.index % 4 == 0)
WHO = np.where(SERVED, np.take(AGENTS, CALLS["agent"]), "")


def talks(reading):
    return np.nansum(reading.content.log.durations)


def with_transfers(heading):
    return {
        "Received": stamp(CALLS["start"]),
        "Answered": stamp(CALLS["answer"]).where(SERVED),
        heading: stamp(CALLS["end"]).where(IS_TRANSFERRED),
        "Hangup": stamp(CALLS["end"] + 300 * IS_TRANSFERRED),
    }


def test_work_ends_at_a_transfer(read):
    reading = read(with_transfers("Transferred At") | {"Agent": WHO, "Skill": CALLS["queue"]})
    log = reading.content.log
    assert talks(reading) == CALLS["talk"].sum() and not warnings_among(reading.account.notices)
    assert np.take(log.queue_names, log.queues).tolist() == CALLS["queue"].tolist()
    assert np.array_equal(log.agents, pd.factorize(CALLS["agent"].where(SERVED))[0])
    assert np.array_equal(reading.content.agent_time.work.starts, np.sort(CALLS["answer"][SERVED]))


def test_an_unknown_time_during_the_service_is_asked_about(read):
    assert talks(read.answering(with_transfers("Passed on"), about=["'Passed on'"])) == CALLS["talk"].sum()
    times = {"Start": stamp(CALLS["start"]), "Got": stamp(CALLS["answer"]).where(SERVED), "End": stamp(CALLS["end"])}
    assert talks(read.answering(times, about=["'Got'"])) == CALLS["talk"].sum()


def test_a_duration_that_runs_past_a_transfer_is_asked_about(read):
    table = with_transfers("Transfer") | {"Wait (s)": CALLS["wait"], "Talk (s)": CALLS["talk"] + 300 * IS_TRANSFERRED}
    assert talks(read.answering(table, about=["transfer"])) == CALLS["talk"].sum()


def test_an_agent_is_not_on_two_calls_at_once(read):
    table = with_transfers("Transfer") | {"Agent": WHO}
    with pytest.raises(InputError, match=r"still on another(.|\n)*columns.end: \[Transfer, Hangup\]"):
        read(table, keys="columns.end: Hangup")
    del table["Transfer"]
    assert talks(read.answering(table, about=["still on another"])) > CALLS["talk"].sum()


def test_overlaps_show_that_a_duration_includes_the_wait(read):
    table = {"Start": stamp(CALLS["start"]), "Wait (s)": CALLS["wait"], "Agent": WHO}
    table["Duration (s)"] = CALLS["wait"] + CALLS["talk"]
    assert talks(read.answering(table, about=["include the wait"])) == CALLS["talk"].sum()


def test_a_column_that_names_teams_is_no_evidence_against_the_durations(read):
    teams = np.random.default_rng(1).integers(1, 8, len(CALLS))
    reading = read(
        {"Start": stamp(CALLS["start"]), "Wait (s)": CALLS["wait"], "Talk (s)": CALLS["talk"], "Agent": teams}
    )
    assert talks(reading) == CALLS["talk"].sum()
    assert "began while their agent was on another" in warnings_among(reading.account.notices)[0]


def test_work_does_not_exceed_the_agents_time(read, intervals):
    read.answering({"Start": stamp(CALLS["start"]), "Talk (min)": CALLS["talk"], "Agent": WHO}, about=["on another"])
    first = CALLS["start"].min()
    visits = [
        (first + 600 * leaves, "NONE", "NONE", "SIP/101", f"AGENTLOG{way}") for leaves, way in enumerate(["IN", "OFF"])
    ]
    read.answering(raw_log(visits + queue_events(CALLS)), about=["logged in for 0"], keys="timezone: UTC")
    counts = {"Time": intervals["start"], "Offered": intervals["offered"], "Agents": 4}
    read(counts | {"AHT (s)": 240})
    read.answering(counts | {"AHT (min)": 24}, about=["'Agents'"])


def test_times_run_in_order(read):
    times = {"Start": stamp(CALLS["start"]), "Answered": stamp(CALLS["answer"]), "End": stamp(CALLS["end"] + 1)}
    reading = read(times | {"End": times["End"].mask(CALLS.index == 7, times["Start"] - pd.Timedelta("1min"))})
    assert np.isnan(reading.content.log.durations).sum() == 1
    assert "row 9" in warnings_among(reading.account.notices)[0]
    read.answering(times | {"End": times["End"] - pd.Timedelta("2min")}, about=["before the service began"])
    read.answering(times | {"Answered": times["Answered"] - pd.Timedelta("2min")}, about=["before the arrival"])


@pytest.mark.parametrize(
    ("start", "end"), [("2024-10-27 02:58:00", "2024-10-27 02:03:00"), ("2024-03-31 01:58:00", "2024-03-31 03:03:00")]
)
def test_a_call_across_a_clock_change(read, start, end):
    table = pd.DataFrame({"Start": stamp(CALLS["start"]), "End": stamp(CALLS["start"] + 300)}).astype(str)
    table.loc[len(table)] = start, end
    assert set(read(table).content.log.durations) == {300}


def test_zero_is_a_duration_when_times_are_to_the_minute(read):
    short = CALLS["talk"][SERVED] // 5
    starts, ends = (stamp(times).dt.floor("min") for times in (CALLS["start"][SERVED], CALLS["start"][SERVED] + short))
    minutes = (ends - starts).dt.seconds // 60
    for table in ({"End": ends}, {"Duration (min)": minutes, "Status": "answered"}):
        fit = fit_service(read({"Start": starts} | table).content)
        assert fit.distribution.mean == pytest.approx(60 * minutes.mean())
        assert fit.mean.value == pytest.approx(short.mean(), abs=4 * 30 / len(short) ** 0.5)


BREAKS = [
    "#VALUE!,12,a",
    "2024-0",
    "2024-05-14 09:0",
    "2024-05-14 25:61:00,9,a",
    "2024-05-14 09:00:00,9x?,a",
    "1,2,3,4,5",
]


def spoiled(text, rows, step):
    lines = text.splitlines()
    for number, row in enumerate(rows, start=1):
        lines[number * step] = row
    return "\n".join(lines) + "\n"


def test_a_few_broken_rows_are_dropped_and_named_and_many_are_refused(read):
    text = pd.DataFrame({"Start": stamp(CALLS["start"]), "Talk (s)": CALLS["talk"], "Queue": "a"}).to_csv(index=False)
    reading = read(spoiled(text, BREAKS, 300))
    assert len(reading.content.log.times) == reading.account.used == len(CALLS) - len(BREAKS)
    assert warnings_among(reading.account.notices) == [
        "Left out as unreadable: 6 broken rows (rows 301, 601, 901, 1201, 1501, 1801)."
    ]
    for rows in (BREAKS * 10, BREAKS[1:2] * 60, BREAKS[-1:] * 60):
        with pytest.raises(InputError, match=r"row \d+"):
            read(spoiled(text, rows, 30))
    read.answering(spoiled(text, BREAKS[:1] * 200, 9), about=["no date or time"])


def test_broken_rows_in_a_known_layout_and_in_counts(read, intervals):
    text = spoiled(raw_log(queue_events(CALLS)), ["17156", "|||", "17x|1.1|sales|NONE|ENTERQUEUE"], 1001)
    assert len(CALLS) - 3 <= len(read(text, keys="timezone: UTC").content.log.times) <= len(CALLS)
    text = spoiled(detail_records(CALLS).to_csv(index=False, header=False, quoting=1), ['"","555'], 500)
    assert len(CALLS) - 2 <= len(read(text).content.log.times) <= len(CALLS)
    counts = intervals["offered"].astype(str).mask(intervals.index == 50, "1?")
    reading = read({"Time": intervals["start"], "Offered": counts})
    assert np.isnan(reading.content.counts).sum() == 1 and "(row 52)" in warnings_among(reading.account.notices)[0]


@pytest.mark.parametrize(
    "labels", [("Inbound Call", "Call Outbound"), ("Call - Incoming", "Handle Case"), ("Llamada entrante", "Saliente")]
)
def test_a_label_may_hold_the_direction(read, labels):
    reading = read.answering({"Start": stamp(CALLS["start"]), "What": np.where(SERVED, *labels)}, about=["'What'"])
    assert len(reading.content.log.times) == SERVED.sum()


def test_later_legs_give_the_answer_time_and_each_agents_work(read):
    first = {"Call ID": CALLS.index, "Start": stamp(CALLS["start"]), "Wait (s)": 0, "Talk (s)": 0, "Agent": ""}
    halves = [CALLS["talk"] // 2, CALLS["talk"] - CALLS["talk"] // 2]
    legs = [
        first | {"Start": stamp(CALLS["answer"] - 2), "Wait (s)": 2, "Talk (s)": halves[0], "Agent": WHO},
        first | {"Start": stamp(CALLS["answer"] + halves[0]), "Talk (s)": halves[1], "Agent": np.char.add(WHO, "2")},
    ]
    history = read(pd.concat([pd.DataFrame(first), *(pd.DataFrame(leg)[SERVED] for leg in legs)])).content
    log, work = history.log, history.agent_time.work
    assert sorted((log.times + log.waits)[log.agents >= 0]) == sorted(CALLS["answer"][SERVED])
    assert len(set(log.agents)) == len(AGENTS) + 1 and len(set(work.agents)) == 2 * len(AGENTS)
    assert len(work.starts) == 2 * SERVED.sum() and (work.ends - work.starts).sum() == CALLS["talk"].sum()


def test_spells_are_cut_at_midnight():
    spells = Spells.of(np.array([0, -1, 1]), np.array([86_000.0, 0, 5]), np.array([172_900.0, 9, np.nan]))
    assert list(zip(spells.starts, spells.ends, strict=True)) == [
        (86_000, 86_400),
        (86_400, 172_800),
        (172_800, 172_900),
    ]
    assert spells.on(np.array(["1970-01-02"], "datetime64[D]")).starts.tolist() == [86_400]


def test_events_that_belong_to_no_arrival_are_asked_about(read):
    rows = {"Call ID": CALLS.index, "Time": stamp(CALLS["start"]), "Event": "queued"}
    others = [
        rows | {"Time": stamp(CALLS["end"]), "Event": "done"},
        rows | {"Call ID": -1 - CALLS.index, "Event": "login"},
    ]
    reading = read.answering(pd.concat(map(pd.DataFrame, [rows, *others])), about=["belong to no arrival"])
    assert len(reading.content.log.times) == len(CALLS)


def test_times_beside_a_duration_give_the_waits_and_the_wrap_up(read):
    table = {
        "Initiation timestamp": stamp(CALLS["start"]),
        "Connected to agent timestamp": stamp(CALLS["answer"]).where(SERVED),
        "Disconnect timestamp": stamp(CALLS["end"]),
        "ACW end timestamp": stamp(CALLS["end"] + 30).where(SERVED),
        "Contact duration": [f"{seconds}s (0m {seconds}s)" for seconds in CALLS["end"] - CALLS["start"]],
    }
    reading = read(table)
    assert talks(reading) == CALLS["talk"].sum() + 30 * SERVED.sum()
    assert reading.content.log.waits.tolist() == CALLS["wait"].tolist()
