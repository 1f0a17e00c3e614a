"""Phone systems' exports, whose rows are events or legs. Each must give the calls that really came."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from exchange import (
    AGENTS,
    MENU,
    detail_record,
    detail_records,
    first_legs_timed,
    queue_events,
    queue_table,
    raw_log,
    report_legs,
    routed_calls,
    stamp,
)

from peakstaff.errors import InputError
from peakstaff.pipeline.code_digests import source_files
from peakstaff.reading.layouts.layout import Layout, known_layouts
from peakstaff.reading.questions import OpenQuestions
from peakstaff.reports.preview import preview
from peakstaff.reports.wording.notices import warnings_among
from peakstaff.storage.bundles import read_bundle, write_bundle

CALLS = routed_calls(days=2, per_day=400)
NINE = 1715590800  # 09:00 UTC on the first day
UTC = "timezone: UTC"
SPANISH = {"Call Time": "Hora de llamada", "Destination": "Destino", "Ringing": "Timbrando", "Talking": "Hablando"}


def check(reading, calls=CALLS, menu=0):
    log = reading.content.log
    truth = calls.assign(talk=calls["talk"].where(calls["served"])).sort_values(["start", "wait", "talk"])
    order = np.lexsort((log.durations, log.waits, log.times))
    np.testing.assert_array_equal(log.times[order], truth["start"] - menu)
    np.testing.assert_array_equal(log.waits[order], truth["wait"])
    np.testing.assert_array_equal(log.durations[order], truth["talk"])
    np.testing.assert_array_equal(log.abandoned[order], ~truth["served"])
    np.testing.assert_array_equal(log.agents[order] >= 0, truth["served"])
    assert len(set(zip(log.agents[order], truth["agent"], strict=True))) == len(set(log.agents)) == len(AGENTS) + 1
    assert all(name in log.queue_names[code] for code, name in zip(log.queues[order], truth["queue"], strict=True))
    work = reading.content.agent_time.work
    np.testing.assert_array_equal(work.starts, np.sort(calls["answer"][calls["served"]]))
    assert (work.ends - work.starts).sum() == calls["talk"].sum()
    assert not warnings_among(reading.account.notices)


def bare(table):
    return table.to_csv(index=False, header=False)


def test_a_queue_log_raw_or_as_a_table(read):
    rows = queue_events(CALLS)
    check(read(raw_log(rows), keys=UTC))
    check(read(queue_table(rows)))
    check(read(queue_table(rows).sample(frac=1, random_state=1)))
    check(read(queue_table(rows).iloc[:, :5]))
    check(read(raw_log(rows[:2500]), raw_log(rows[1500:]), keys=UTC))


def test_events_timed_to_the_minute_keep_their_own_lengths(read):
    table = queue_table([row for row in queue_events(CALLS) if "LINK" not in row])
    log = read(table.assign(time=table["time"].dt.floor("min"))).content.log
    assert sorted(log.waits) == sorted(CALLS["wait"])
    assert np.nansum(log.durations) == CALLS["talk"][CALLS.index % 6 != 5].sum()


def events(*rows):
    return raw_log((NINE + time, *rest) for time, *rest in rows)


def test_an_overflow_is_one_arrival_and_a_transfer_to_a_queue_is_two(read):
    log = read(
        events(
            (1, "a", "sales", "NONE", "ENTERQUEUE", "", 555, 1),
            (31, "a", "sales", "NONE", "EXITWITHTIMEOUT", 1, 1, 30),
            (31, "a", "support", "NONE", "ENTERQUEUE", "", 555, 1),
            (41, "a", "support", "SIP/1", "CONNECT", 10),
            (141, "a", "support", "SIP/1", "BLINDTRANSFER", 802, "queues", 10, 100, 1),
            (141, "a", "billing", "NONE", "ENTERQUEUE", "", 555, 1),
            (141, "a", "billing", "SIP/2", "CONNECT", 0),
            (201, "a", "billing", "SIP/2", "COMPLETECALLER", 0, 60, 1),
            (300, "b", "sales", "NONE", "ENTERQUEUE", "", 556, 1),
        ),
        keys=UTC,
    ).content.log
    assert (log.times - NINE).tolist() == [1, 141, 300]
    np.testing.assert_array_equal([log.waits, log.durations], [[40, 0, np.nan], [100, 60, np.nan]])
    assert not log.abandoned.any()
    assert [log.queue_names[code] for code in log.queues] == ["sales", "billing", "sales"]


def spans(spells):
    return [(start - NINE, end - NINE) for start, end in zip(spells.starts, spells.ends, strict=True)]


def test_outgoing_calls_logins_and_pauses_are_the_agents_time(read):
    history = read(
        events(
            (0, "MANAGER", "sales", "Local/1@from-queue/n", "ADDMEMBER"),
            (1, "MANAGER", "support", "Local/1@from-queue/n", "ADDMEMBER"),
            (10, "z", "sales", "SIP/1", "COMPLETEAGENT", 3, 8, 1),
            (20, "a", "sales", "NONE", "ENTERQUEUE", "", 555, 1),
            (25, "a", "sales", "SIP/1", "CONNECT", 5),
            (85, "a", "sales", "SIP/1", "COMPLETEAGENT", 5, 60, 1),
            (100, "b", "out", "SIP/1", "CALLOUTBOUND", "-", 556),
            (110, "b", "out", "SIP/1", "CONNECT", 10),
            (150, "b", "out", "SIP/1", "COMPLETEAGENT", 10, 40),
            (200, "NONE", "NONE", "SIP/1", "PAUSEALL", "Lunch"),
            (200, "NONE", "sales", "SIP/1", "PAUSE", "Lunch"),
            (300, "NONE", "NONE", "SIP/1", "UNPAUSEALL"),
            (400, "MANAGER", "sales", "Local/1@from-queue/n", "REMOVEMEMBER"),
            (500, "MANAGER", "support", "Local/1@from-queue/n", "REMOVEMEMBER"),
            (86_400, "c", "NONE", "Agent/1", "AGENTLOGIN", "SIP/1"),
            (86_410, "d", "sales", "NONE", "ENTERQUEUE", "", 557, 1),
            (86_440, "d", "sales", "NONE", "ABANDON", 1, 1, 30),
        ),
        keys=UTC,
    ).content
    assert (history.log.times - NINE).tolist() == [20, 86_410]
    time = history.agent_time
    assert spans(time.work) == [(2, 10), (25, 85), (110, 150)]
    assert spans(time.logged_in) == [(0, 500), (86_400, 86_440)]
    assert spans(time.paused) == [(200, 300)]
    assert {*time.work.agents, *time.logged_in.agents, *time.paused.agents} == {history.log.agents[0]}
    second = history.select(np.array([False, True])).agent_time
    assert (spans(second.work), spans(second.logged_in)) == ([], [(86_400, 86_440)])


def test_a_call_in_a_queue_log_while_the_clocks_go_back(read):
    change = 1729990800 - NINE
    rows = [(-20, "ENTERQUEUE"), (10, "CONNECT"), (110, "COMPLETEAGENT")]
    text = events(*((change + time, "a", "sales", "SIP/1", event) for time, event in rows))
    log = read(text, keys="timezone: Europe/Paris").content.log
    assert (log.waits.tolist(), log.durations.tolist()) == ([30], [100])


def test_a_filter_takes_or_leaves_whole_calls(read):
    table, sales = queue_table(queue_events(CALLS)), (CALLS["queue"] == "sales").sum()
    assert len(read(table, keys="filter.keep.queuename: sales").content.log.times) == sales
    assert len(read(table, keys="filter.drop: {queuename: support}").content.log.times) == sales
    check(read(table, keys="filter.keep.event: ENTERQUEUE"))
    check(read(table, keys="filter.drop: {event: RINGNOANSWER}"))
    legs = first_legs_timed(report_legs(CALLS))
    assert len(read(legs, keys="filter.keep.Destination: Q sales (800)").content.log.times) == sales


def test_identifiers_that_a_spreadsheet_has_rounded_are_refused(read):
    with pytest.raises(InputError, match="'callid' does not tell the calls apart"):
        read(queue_table(queue_events(CALLS)).assign(callid="1.72E+09"))


@pytest.mark.parametrize("through_local", [False, True])
def test_detail_records_with_or_without_headings(read, through_local):
    table = detail_records(CALLS, through_local)
    check(read(bare(table), keys=UTC))
    check(read(bare(table.iloc[:, :16])))
    custom = table.drop(columns=["clid", "accountcode"])
    custom.insert(0, "clid", "")
    custom.insert(15, "accountcode", "")
    check(read(bare(custom), keys=UTC))
    check(read(table.drop(columns=["answer", "end"]).rename(columns={"start": "calldate"}), keys=UTC))


@pytest.mark.parametrize(("unique", "user", "newer"), list(itertools.product([False, True], repeat=3)))
def test_detail_records_with_each_mix_of_optional_columns(read, unique, user, newer):
    table = detail_records(CALLS)
    table = table.assign(userfield="vip", peeraccount="", linkedid=table["uniqueid"], sequence=table.index)
    absent = ["uniqueid"] * (not unique) + ["userfield"] * (not user) + list(table.columns[-3:]) * (not newer)
    check(read(bare(table.drop(columns=absent)), keys=UTC))
    check(read(bare(table.drop(columns=absent).assign(trailing="")), keys=UTC))


def test_a_cancelled_call_was_not_answered(read):
    lost = detail_record(NINE, 0, 40, True, channel="SIP/trunk-01", dstchannel="SIP/101-02", disposition="CANCEL")
    log = read(bare(pd.DataFrame([lost]))).content.log
    assert (log.abandoned.tolist(), log.waits.tolist()) == ([True], [40])


def written_later(records, hours):
    """As a server whose clock is so far ahead of GMT writes them."""
    return records.assign(start=pd.to_datetime(records["start"]) + pd.Timedelta(hours=hours))


def test_the_identifiers_of_detail_records_show_their_zone(read):
    table, new_york = detail_records(CALLS), "timezone: America/New_York"
    for records in (table, table.assign(uniqueid="pbx-1-" + table["uniqueid"])):
        for hours in (0, -4, 5.5):
            log = read(bare(written_later(records, hours)), keys=new_york).content.log
            np.testing.assert_array_equal(log.times, np.sort(CALLS["start"]) - 4 * 3600)
    assert [each.kind for each in read(bare(table)).account.findings if "gmt" in each.kind] == ["times_in_gmt"]
    local = read(bare(written_later(table, 2)))
    assert local.content.log.times[0] == CALLS["start"].min() + 7200
    assert not warnings_among(local.account.notices)


def test_detail_records_that_do_not_show_their_zone_are_asked_about(read):
    text, paris = bare(detail_records(CALLS).iloc[:, :16]), "timezone: Europe/Paris"
    assert read.answering(text, about=["GMT"], keys=paris).content.log.times[0] == CALLS["start"].min() + 7200
    check(read(text, keys=f"{paris}\nfile_timezone: Europe/Paris"))


def test_a_withdrawn_call_and_a_member_who_joins_paused(read):
    history = read(
        events(
            (0, "MANAGER", "sales", "SIP/1", "ADDMEMBER", "PAUSED"),
            (10, "a", "sales", "NONE", "ENTERQUEUE", "", 555, 1),
            (50, "a", "sales", "NONE", "WITHDRAW", 1, 1, 40, ""),
            (60, "NONE", "sales", "SIP/1", "UNPAUSE"),
            (70, "b", "sales", "NONE", "ENTERQUEUE", "", 556, 1),
            (75, "b", "sales", "SIP/1", "CONNECT", 5),
            (95, "b", "sales", "SIP/1", "COMPLETEAGENT", 5, 20, 1),
        ),
        keys=UTC,
    ).content
    assert (history.log.abandoned.tolist(), history.log.waits.tolist()) == ([True, False], [40, 5])
    assert (spans(history.agent_time.logged_in), spans(history.agent_time.paused)) == ([(0, 95)], [(0, 60)])


def test_detail_records_of_calls_made_and_of_menus_are_no_arrivals(read):
    made = {"src": "101", "dst": "5559999", "dcontext": "phones", "channel": "SIP/101-01", "dstchannel": "SIP/trunk-02"}
    others = [
        detail_record(NINE - 7200, 10, 50, True, **made, uniqueid="1.1"),
        detail_record(NINE - 7000, 0, 20, True, channel="SIP/trunk-03", lastapp="Playback", uniqueid="1.2"),
    ]
    history = read(bare(pd.concat([detail_records(CALLS), pd.DataFrame(others)]))).content
    assert len(history.log.times) == len(CALLS)
    assert spans(history.agent_time.work)[0] == (-7200, -7140)


def test_detail_records_that_hide_the_wait_are_asked_about(read):
    table = detail_records(CALLS.assign(talk=CALLS["talk"] + CALLS["wait"], wait=0))
    with pytest.raises(InputError, match="'billsec' may include the menu and the wait"):
        read(bare(table))


def test_a_config_that_names_other_columns_is_followed(read):
    table = detail_records(CALLS).query("disposition == 'ANSWERED'")
    keys = "columns: {time: column 10, duration: column 13}\nduration_unit: s"
    assert read(bare(table), keys=keys).content.log.durations.sum() == table["duration"].sum()
    assert "Asterisk" not in read(table, keys="layout: none\nduration_unit: s").account.format


def test_the_3cx_report_in_each_of_its_forms(read):
    legs = report_legs(CALLS)
    check(read(first_legs_timed(legs)), menu=MENU)
    overlapping = legs[legs["Call ID"] < "c-6"], legs[legs["Call ID"] > "c-4"]
    check(read(*map(first_legs_timed, overlapping)), menu=MENU)
    check(read(legs.drop(columns="Call ID")), menu=MENU)
    newer = legs.rename(columns={"Caller ID": "From", "Destination": "To"}).assign(Direction="Inbound")
    check(read(newer[::-1]), menu=MENU)


@pytest.mark.parametrize("headings", [{}, {"Call Time": "Start", "Talking": "Talk Time", "Status": "Result"}, SPANISH])
def test_menus_and_queues_are_known_by_what_they_do(read, headings):
    legs = first_legs_timed(report_legs(CALLS, menu="Welcome (700)", queue="{} ({})"))
    check(read(legs.rename(columns=headings)), menu=MENU)


PARTIES = {"Caller ID": "Calling party", "Destination": "Called party"}


def test_legs_under_the_headings_of_calling_and_called_party(read):
    check(read(first_legs_timed(report_legs(CALLS)).rename(columns=PARTIES)), menu=MENU)


@pytest.mark.parametrize(
    "headings",
    [PARTIES, {"Destination": "B side", "Call Time": "Began", "Talking": "Spoke", "Ringing": "Rang", "Status": "How"}],
)
def test_the_answers_lead_to_legs_under_any_headings(read, headings):
    legs = first_legs_timed(report_legs(CALLS, menu="Welcome", queue="{} line"))
    legs = legs.assign(Destination=legs["Destination"].str.replace(r" \(\d+\)", "", regex=True))
    legs = legs.rename(columns=headings)
    with pytest.raises(OpenQuestions) as caught:
        read(legs)
    (question,) = [each for each in caught.value.questions if "later legs" in each.text]
    assert question.answers == [{"layout": "legs", "columns.agent": headings["Destination"]}]
    keys = f"layout: legs\ncolumns.agent: {headings['Destination']}"
    if "Talking" in headings:
        with pytest.raises(OpenQuestions, match=r"columns\.duration: Spoke"):
            read(legs, keys=keys)
        keys += "\ncolumns: {duration: Spoke, wait: Rang, outcome: How}"
    check(read(legs, keys=keys), menu=MENU)


def test_a_rare_menu_a_lost_identifier_and_an_empty_column(read):
    legs, records = first_legs_timed(report_legs(CALLS)), detail_records(CALLS)
    check(read(legs.assign(Destination=legs["Destination"].mask(legs.index == 0, "Holiday (701)"))), menu=MENU)
    check(read(bare(records.assign(uniqueid=records["uniqueid"].mask(records.index == 0))), keys=UTC))
    with pytest.raises(InputError, match="'Destination' is empty"):
        read(legs.assign(Destination=""))


def test_a_report_without_the_agents_legs_is_asked_about(read):
    read.answering(
        report_legs(CALLS).loc[lambda legs: legs["Destination"].str.startswith("Q")], about=["reaches a person"]
    )


def test_talk_after_a_transfer_counts_only_within_the_team(read):
    reading = read(
        "Call Time,Caller ID,Destination,Status,Ringing,Talking\n"
        "2024-05-13 09:00:01,5551,Q Help (800),Answered,00:00:00,00:00:30\n"
        ",5551,Ada (101),Answered,00:00:04,00:01:00\n"
        ",Ada (101),Accounts (300),Answered,00:00:05,00:00:10\n"
        ",5551,Accounts (300),Answered,00:00:05,00:09:00\n"
        "2024-05-13 10:00:01,5552,Q Help (800),Answered,00:00:00,00:00:10\n"
        ",5552,Ben (102),Answered,00:00:04,00:02:00\n"
        ",5552,Ada (101),Answered,00:00:05,00:00:30\n"
        "2024-05-13 11:00:01,Ben (102),5559999,Answered,00:00:09,00:03:00\n"
        "2024-05-13 12:00:01,5553,IVR Main (700),Answered,00:00:00,00:00:12\n"
    )
    assert reading.content.log.durations.tolist() == [60, 150]
    assert reading.content.log.waits.tolist() == [30, 10]
    assert spans(reading.content.agent_time.work)[-1] == (7201, 7390)


def test_a_vicidial_closer_log(read):
    table = {
        "closecallid": CALLS.index,
        "campaign_id": CALLS["queue"],
        "call_date": stamp(CALLS["start"]),
        "length_in_sec": CALLS["wait"] + CALLS["talk"],
        "status": np.where(CALLS["served"], "SALE", "DROP"),
        "user": np.where(CALLS["served"], np.take(AGENTS, CALLS["agent"]), "VDCL"),
        "queue_seconds": CALLS["wait"].astype(float),
    }
    check(read(table))


@pytest.mark.parametrize("null", ["NULL", "\\N"])
def test_vicidial_calls_that_never_queued_or_have_no_length(read, null):
    rows = [
        ("SALE", "1001", 100, 10),
        ("DISPO", "1002", null, 20),
        ("DROP", "VDCL", null, 30),
        ("SALE", "1003", 50, null),
        *((status, "VDCL", 1, 0) for status in ("AFTHRS", "NANQUE", "MAXQUE", "MAXCAL")),
    ]
    table = pd.DataFrame(rows, columns=["status", "user", "length_in_sec", "queue_seconds"])
    log = read(table.assign(campaign_id="sales", call_date=stamp(NINE + 601 * table.index))).content.log
    assert log.abandoned.tolist() == [False, False, True, False]
    np.testing.assert_array_equal([log.waits, log.durations], [[10, 20, 30, 0], [90, np.nan, np.nan, 50]])


def test_no_name_of_an_agent_is_shown_or_stored(read, tmp_path):
    plain = {"Start": stamp(CALLS["start"]), "Agent": np.take(AGENTS, CALLS["agent"])}
    for reading in (
        read(first_legs_timed(report_legs(CALLS)), keys="filter.drop: {Destination: Ada (999)}"),
        read(plain, keys="filter.drop: [{Agent: Ada}, {Agent: Bem}]"),
    ):
        write_bundle(tmp_path / "reading.parquet", reading)
        stored = read_bundle(tmp_path / "reading.parquet")
        np.testing.assert_array_equal(stored.content.log.agents, reading.content.log.agents)
        assert not [name for name in AGENTS if name in f"{preview(stored)} {stored}"]


def test_the_preview_ends_with_the_figures_of_a_phone_systems_report(read):
    served, in_time = CALLS["served"], CALLS["served"] & (CALLS["wait"] <= 30)
    last = preview(read(queue_table(queue_events(CALLS))), answer_within=30).split("\n\n")[-1]
    assert f"Calls offered: 800\n  Abandoned: {(~served).sum()} " in last
    assert f"Mean handle time: {CALLS['talk'][served].mean():.0f} s" in last
    assert f"{in_time.mean():.1%} of those offered were answered within 30 s ({in_time[served].mean():.1%}" in last


def test_the_manual_lists_every_layout_and_its_example_loads(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/guides/known-layouts.md").read_text()
    rows = {row.split("|")[1].strip(): row for row in manual.splitlines() if row.startswith("| ")}
    assert all(layout.checked_against in rows[layout.name] for layout in known_layouts())
    assert len([file for file in source_files("plans.read") if file.suffix == ".yaml"]) == len(known_layouts())
    example = tmp_path / "example.yaml"
    example.write_text(manual.split("```yaml\n")[1].split("```")[0])
    assert Layout.declared_in(example).fits({"When": [], "Ref": [], "Who": [], "What": ["QUEUED"]})
    example.write_text(example.read_text().replace("means: enter", "means: entre"))
    with pytest.raises(ValueError, match="entre"):
        Layout.declared_in(example)
