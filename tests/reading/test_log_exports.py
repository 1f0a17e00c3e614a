"""Logs as telephone systems and help desks export them. Each must give the calls that really came."""

import numpy as np
import pandas as pd
import pytest

from peakstaff.reports.wording.notices import warnings_among


def check(reading, calls, durations=None, warnings=0):
    log = reading.content.log
    assert np.array_equal(log.times.astype("datetime64[s]"), calls["start"].to_numpy("datetime64[s]"))
    if durations is not None:
        assert np.array_equal(np.sort(log.durations[np.isfinite(log.durations)]), np.sort(durations[calls["served"]]))
    assert len(warnings_among(reading.account.notices)) == warnings, warnings_among(reading.account.notices)


def after(calls, seconds):
    return calls["start"] + pd.to_timedelta(seconds, "s")


@pytest.mark.parametrize("heading", ["Ticket #", "Call", "Order", "Nummer"])
def test_a_column_that_numbers_the_rows_is_no_count(read, calls, heading):
    calls = calls.assign(start=calls["start"].dt.floor("min"))
    check(
        read(pd.DataFrame({heading: 1000 + 3 * calls.index, "Created": calls["start"]}).sample(frac=1, random_state=1)),
        calls,
    )


def test_talk_hold_and_wrap_add_up_unless_the_config_chooses(read, calls):
    table = {
        "Start": calls["start"],
        "Talk (s)": calls["talk"],
        "Hold (s)": calls["hold"],
        "After Call Work": calls["wrap"],
    }
    check(read(table), calls, calls["handle"])
    check(read(table | {"Handle Time (s)": calls["handle"]}), calls, calls["handle"])
    chosen = read(table, keys="columns.duration: [Talk (s), Hold (s)]")
    check(chosen, calls, calls["talk"] + calls["hold"], warnings=1)
    assert "'After Call Work'" in warnings_among(chosen.account.notices)[0]


def test_durations_that_the_plan_does_not_need_raise_no_question(read, calls):
    check(read({"Start": calls["start"], "ACD Time": calls["talk"]}, keys="service: M(4min)"), calls, warnings=1)


def test_a_duration_that_includes_the_wait(read, calls):
    outcomes = np.where(calls["served"], "answered", "abandoned")
    table = {
        "Start": calls["start"],
        "Wait (s)": calls["wait"],
        "Duration (s)": calls["wait"] + calls["talk"],
        "How": outcomes,
    }
    check(read(table), calls, calls["talk"])


@pytest.mark.parametrize("dated", [True, False])
def test_times_of_answer_and_end_in_place_of_durations(read, calls, dated):
    times = {
        "Arrival": calls["start"],
        "Answered At": after(calls, calls["wait"]).where(calls["served"]),
        "End Time": after(calls, calls["wait"] + calls["talk"]),
    }
    reading = read(
        times if dated else {"Date": calls["start"].dt.date} | {name: own.dt.time for name, own in times.items()}
    )
    check(reading, calls, calls["talk"])
    assert reading.content.log.abandoned.sum() == (~calls["served"]).sum()
    assert reading.content.log.waits.sum() == calls["wait"].sum()


def legs(calls, heading):
    own = pd.DataFrame(
        {
            heading: [f"c{7919 * n % 100_003}" for n in calls.index],
            "Start": calls["start"],
            "Status": "no answer",
            "Talk (s)": 0,
        }
    )
    last = own.assign(Start=after(calls, calls["wait"]), Status=np.where(calls["served"], "answered", "no answer"))
    halves = [last.assign(**{"Talk (s)": calls[part]}) for part in ("talk", "wrap")]
    return pd.concat([own, halves[0], halves[1].assign(Start=after(calls, calls["wait"] + 300))[calls["served"]]])


def test_the_legs_of_a_call_are_one_customer(read, calls):
    check(read(legs(calls, "Call ID")), calls, calls["talk"] + calls["wrap"])
    check(read.answering(legs(calls, "Samtalsnyckel"), about=["Samtalsnyckel"]), calls, calls["talk"] + calls["wrap"])


def test_a_duration_repeated_on_each_event_counts_once(read, calls):
    event = pd.DataFrame({"Contact ID": calls.index, "Time": calls["start"], "Talk (s)": calls["talk"]})
    check(read(pd.concat([event, event.assign(Time=after(calls, 20))])), calls, calls["talk"])


def test_agents_and_callers_who_recur_are_not_merged(read, calls):
    rng = np.random.default_rng(2)
    check(
        read(
            {
                "Time": calls["start"],
                "Extension": rng.integers(100, 600, len(calls)),
                "Phone": rng.integers(10**6, 10**6 + 2000, len(calls)),
            }
        ),
        calls,
    )


def test_identifiers_that_start_again_each_day_are_asked_about(read, calls):
    table = {"Call No": calls.groupby(calls["start"].dt.date).cumcount(), "Time": calls["start"]}
    read.answering(table, about=["'Call No' repeats"])
    check(read(table, keys="columns.id: none"), calls)


def test_overlapping_exports_without_an_identifier(read, calls):
    table = pd.DataFrame({"Time": calls["start"], "Talk (s)": calls["talk"]})
    check(read(table[:3000], table[2000:]), calls, calls["talk"])
    check(read(pd.concat([table[:3000], table[2000:]])), calls, calls["talk"], warnings=1)
    check(read(table[::2], table[1::2]), calls, calls["talk"])


def test_equal_rows_that_happen_by_chance_all_count(read):
    minutes = np.sort(np.random.default_rng(1).integers(0, 20_000, 60_000))
    calls = pd.DataFrame({"start": pd.Timestamp("2024-05-13") + pd.to_timedelta(minutes, "min")})
    check(read({"Time": calls["start"]}, keys="columns.count: none"), calls)


def test_outbound_calls_are_asked_about(read, calls):
    table = {"Time": calls["start"], "Call.Type": np.where(calls["served"], "Inbound", "Outbound")}
    check(read.answering(table, about=["Call.Type"]), calls[calls["served"]])


def test_a_pile_at_midnight_is_asked_about(read, calls):
    undated = calls.index % 20 == 0
    check(
        read.answering({"Time": calls["start"].mask(undated, calls["start"].dt.floor("D"))}, about=["midnight"]),
        calls[~undated],
    )


@pytest.mark.parametrize("form", ["UTC", "offsets", "in order", "sorted", "sorted, with the zone"])
def test_the_repeated_autumn_hour_is_not_doubled(read, form):
    seconds = np.sort(np.random.default_rng(1).integers(0, 6 * 86_400, 6 * 24 * 200))
    utc = pd.Series(pd.Timestamp("2024-10-24", tz="UTC") + pd.to_timedelta(seconds, "s"))
    local = utc.dt.tz_convert("Europe/Paris")
    naive = local.dt.tz_localize(None)
    times = {"UTC": utc, "offsets": local, "in order": naive}.get(form, naive.sort_values())
    history = read({"Time": times}, keys="timezone: Europe/Paris" if "UTC" in form or "zone" in form else "").content
    hourly = history.counts[3].reshape(24, -1).sum(axis=1)
    assert hourly[2] == pytest.approx(200, abs=4 * 200**0.5)
    assert len(utc) - np.nansum(history.counts) == pytest.approx(200, abs=4 * 200**0.5)


@pytest.mark.parametrize("remark", ["Rang back\n", "Order 1, 2\r\nOrder 3; 4\nOrder 5\n"])
@pytest.mark.parametrize(("rows", "every"), [(4000, 4000), (40, 1)])
def test_line_breaks_within_quotes(read, calls, remark, rows, every):
    remarks = np.where(np.arange(rows) % every == 0, remark, "finished in the usual way")
    assert len(read({"Remark": remarks, "Start": calls["start"][:rows]}).content.log.times) == rows


def test_na_is_an_identifier_only_among_others_like_it(read, calls):
    def customers(codes):
        table = {"Case ID": np.repeat(codes, 3), "Start": calls["start"][: 3 * len(codes)]}
        return len(read(table, keys="columns.id: Case ID").content.log.times)

    assert customers([f"{letter}A" for letter in "CDEFGHIJKLMNOP"]) == 14
    assert customers([*map(str, range(100, 113)), "NA"]) == 16
