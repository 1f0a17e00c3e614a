"""Columns whose headings are unknown or misleading, and whose values say what they are."""

import numpy as np
import pandas as pd
import pytest

from peakstaff.errors import InputError
from peakstaff.reading.kinds.people_needed import read_need
from peakstaff.reading.questions import OpenQuestions
from peakstaff.reports.preview import interval_table


def later(calls, seconds):
    return calls["start"] + pd.to_timedelta(seconds, "s")


def steps(calls, answer, end):
    """Whoever gave up has an end but no answer."""
    began = later(calls, calls["wait"])
    return {"Arrival": calls["start"], end: later(calls, calls["wait"] + calls["talk"]), answer: began[calls["served"]]}


def assert_calls(reading, calls):
    log = reading.content.log
    assert (len(log.times), log.abandoned.sum()) == (len(calls), (~calls["served"]).sum())
    assert np.nanmean(log.durations) == pytest.approx(calls["talk"][calls["served"]].mean())


def answers_to(read, table, keys=""):
    with pytest.raises(OpenQuestions) as caught:
        read(table, keys=keys)
    (question,) = caught.value.questions
    return question.answers


@pytest.mark.parametrize(
    ("answer", "end", "keys"),
    [
        ("Dr Seen Date", "Left Dept", ""),
        ("Answered", "Zakonczono", ""),
        ("Inicio de consulta", "Fin", ""),
        ("OperatorAssignedOn", "T2", "columns.end: T2"),
        ("T1", "T2", "columns.answer: T1"),
    ],
)
def test_two_later_times_are_the_start_and_end_of_service(read, calls, answer, end, keys):
    assert_calls(read(steps(calls, answer, end), keys=keys), calls)


@pytest.mark.parametrize("keys", ["", "columns.end: T2"])
def test_later_times_that_nothing_bears_out_are_asked_about(read, calls, keys):
    table = steps(calls, "T1", "T2")
    first = answers_to(read, table, keys)[0]
    assert_calls(read(table, keys="\n".join(f"{key}: {value}" for key, value in first.items())), calls)
    assert read(table, keys="columns.end: none").content.log.durations is None


def test_waits_or_durations_bear_out_later_times(read, calls):
    table = steps(calls, "T1", "T2")
    assert_calls(read(table | {"Wait (s)": calls["wait"]}), calls)
    whole = table | {"Duration (s)": calls["wait"] + calls["talk"]}
    for keys in ("", "columns.duration: Duration (s)", "columns: {answer: T1, end: T2}"):
        assert_calls(read(whole, keys=keys), calls)
    assert read(table | {"Talk (s)": calls["wrap"]}).content.log.waits is None


def test_of_three_later_times_each_pair_is_offered(read, calls):
    table = steps(calls, "T1", "T2") | {"T0": later(calls, calls["wait"] // 2)}
    offered = [(each.get("columns.answer"), each["columns.end"]) for each in answers_to(read, table)]
    assert offered == [("T1", "T2"), ("T0", "T2"), ("T0", "T1"), (None, "none")]
    assert_calls(read(table, keys="columns: {answer: T1, end: T2}"), calls)


def test_other_times_are_no_steps_of_the_service(read, calls):
    others = {
        "Promise": later(calls, 4 * 3600),
        "Last modified": later(calls, calls["handle"] + 5),
        "Follow-up": later(calls, 3 * 86400 + calls["talk"]),
        "Booked": later(calls, -calls["wait"] * 60),
        "Rung back": later(calls, calls["wait"] * 60)[~calls["served"]],
    }
    assert read({"Arrival": calls["start"], **others}).content.log.durations is None


@pytest.mark.parametrize(
    ("heading", "served", "gave_up"),
    [
        ("Exit_Reason", ["AgentAnswered"], "Abandoned"),
        ("Wynik", ["odebrane", "przekazane"], "porzucone"),
        ("Disposition", ["ADMITTED", "SENT HOME"], "DID NOT WAIT"),
    ],
)
def test_a_word_that_goes_with_no_talk_is_giving_up(read, calls, heading, served, gave_up):
    words = np.where(calls["served"], np.resize(served, len(calls)), gave_up)
    table = {"Arrival": calls["start"], "Topic": np.resize(["bills", "moves", "faults"], len(calls)), heading: words}
    for keys in ("", f"columns.outcome: {heading}"):
        assert_calls(read(table | {"Talk (s)": calls["talk"]}, keys=keys), calls)
    whole = {"Wait (s)": calls["wait"], "Duration (s)": calls["wait"] + calls["talk"]}
    assert_calls(read(table | whole), calls)


def test_several_words_without_talk_are_asked_about(read, calls):
    words = np.where(calls["served"], "ok", np.resize(["Abandoned", "Overflow"], len(calls)))
    table = {"Arrival": calls["start"], "Exit": words, "Talk (s)": calls["talk"]}
    assert answers_to(read, table)[1] == {"outcomes.abandoned": ["Overflow"]}
    assert_calls(read(table, keys="outcomes.abandoned: [Overflow]"), calls)


def test_unknown_outcomes_can_be_settled_one_at_a_time(read, calls):
    table = {"Arrival": calls["start"], "Status": np.where(calls["served"], "ok", "ko")}
    assert {"outcomes.served": ["ok"]} in answers_to(read, table)
    assert {"outcomes.abandoned": ["ko"]} in answers_to(read, table, "outcomes.served: [ok]")


def test_a_channel_without_talk_is_no_outcome(read, calls):
    table = {
        "Arrival": calls["start"],
        "Channel": np.where(calls["served"], "voice", "mail"),
        "Talk (s)": calls["talk"],
    }
    assert read(table).content.log.abandoned is None


def test_a_value_that_differs_in_every_row_is_no_agent(read, calls):
    visitors = [f"v{number:x}" for number in calls.index]
    table = {"Arrival": calls["start"], "UserId": visitors, "ClosedBy": np.resize(["Ann", "Bo", "Cy"], len(calls))}
    assert set(read(table).content.log.agents) == {0, 1, 2}


def test_seconds_in_a_queue_are_no_identifier(read, calls):
    busy = calls[:60].assign(start=calls["start"][0] + pd.to_timedelta(np.arange(60) * 37, "s"))
    reading = read({"Arrival": busy["start"], "Kolejka": busy["wait"] // 4, "Talk (s)": busy["talk"]})
    assert reading.content.counts.sum() == 60


def terse(intervals, offered, answered, abandoned):
    return {
        "Interval": intervals["start"],
        abandoned: intervals["lost"],
        "actHt": intervals["handle"],
        offered: intervals["offered"],
        answered: intervals["served"],
    }


@pytest.mark.parametrize(
    "headings",
    [("actoff", "actans", "actabn"), ("act_off", "act_ans", "act_aband"), ("k1", "k2", "k3"), ("Calls", "OK", "KO")],
)
def test_a_sum_and_its_parts_are_offered_answered_and_abandoned(read, intervals, headings):
    table = terse(intervals, *headings)
    keys = "columns.duration: actHt\nduration_unit: s"
    named = f"{keys}\ncolumns.count: {headings[0]}\ncolumns.abandoned: {headings[2]}"
    for reading in (read(table, keys=keys), read(table, keys=named)):
        shown = interval_table(reading)
        assert (shown[["arrivals", "abandoned"]].to_numpy() == intervals[["offered", "lost"]].to_numpy()).all()
        assert shown["handle_time"].to_numpy() == pytest.approx(intervals["handle"] / intervals["served"], abs=0.01)
    assert np.nansum(read(table).content.counts) == intervals["offered"].sum()


def test_a_total_time_is_of_the_answered_part_even_without_the_abandoned(read, intervals):
    keys = "columns: {duration: actHt, abandoned: none}\nduration_unit: s"
    shown = interval_table(read(terse(intervals, "actoff", "actans", "actabn"), keys=keys))
    assert shown["handle_time"].to_numpy() == pytest.approx(intervals["handle"] / intervals["served"], abs=0.01)


def test_whole_numbers_are_offered_before_fractions_under_a_vague_heading(read, intervals):
    table = {"Interval": intervals["start"], "Act Ht": intervals["handle"] + 0.25, "actoff": intervals["offered"]}
    assert answers_to(read, table)[0] == {"columns.count": "actoff"}


def test_outcomes_that_the_times_will_settle_are_not_asked_about(read, calls):
    table = steps(calls, "T1", "T2") | {"Status": np.where(calls["served"], "ok", "ko")}
    assert answers_to(read, table)[0] == {"columns.answer": "T1", "columns.end": "T2"}


def test_parts_that_may_be_kinds_of_customer(read, intervals):
    parts = {"Interval": intervals["start"], "North": intervals["served"], "South": intervals["lost"]}
    assert read(parts | {"Total": intervals["offered"]}).content.reported is None
    table = parts | {"Razem": intervals["offered"]}
    assert np.nansum(read.answering(table, about=["'Razem'"]).content.reported.abandoned) == intervals["lost"].sum()
    history = read(table, keys="columns.abandoned: none").content
    assert history.reported is None and np.nansum(history.counts) == intervals["offered"].sum()


@pytest.mark.parametrize(("heading", "keys"), [("Abandoned", ""), ("Abandon %", ""), ("X", "columns.abandoned: X")])
def test_a_total_time_is_of_those_who_did_not_give_up(read, intervals, heading, keys):
    lost = 100 * intervals["lost"] / intervals["offered"] if "%" in heading else intervals["lost"]
    table = {"Interval": intervals["start"], "Calls": intervals["offered"], heading: lost}
    shown = interval_table(read(table | {"Total Handle Time (s)": intervals["handle"]}, keys=keys))
    assert shown["handle_time"].to_numpy() == pytest.approx(intervals["handle"] / intervals["served"], abs=0.01)


def test_the_table_of_a_log_has_those_who_gave_up(read, calls, intervals):
    shown = interval_table(read({"Arrival": calls["start"], "Answered": np.where(calls["served"], "yes", "no")}))
    assert shown["abandoned"].tolist() == intervals["lost"].tolist()
    assert interval_table(read({"Arrival": calls["start"]}))["abandoned"].isna().all()


@pytest.mark.parametrize("numbers", [[1, 2, 3, 4, 5, 6, 7, 8], [1, 2, 3, 4, 5, 1, 2, 3], [4, 2, 8, 6, 1, 3, 7, 5]])
def test_a_column_that_counts_the_rows_is_no_head_count(read, calls, numbers):
    roster = {"Lp.": numbers, "Osoba": list("ABCDEFGH"), "Start": ["06:00"] * 4 + ["09:00"] * 4}
    with pytest.raises(InputError, match="has no end and no head count"):
        read(roster, kind="roster")
    assert read(roster | {"End": "15:00"}, kind="roster").content.shifts["servers"].sum() == 8


@pytest.mark.parametrize(("heading", "heads"), [("Agents", [1, 2, 3, 4, 5, 6]), ("Obsada", [3, 4, 5, 6, 7, 2])])
def test_a_head_count_may_rise_by_one(read, tmp_path, heading, heads):
    roster = {"Start": [f"{hour}:00" for hour in range(8, 14)], heading: heads}
    assert read(roster, kind="roster").content.shifts["servers"].tolist() == heads
    assert read_need(tmp_path / "export0.csv").rows["people"].tolist() == heads
