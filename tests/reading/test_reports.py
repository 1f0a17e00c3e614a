"""What an interval report says happened: service level, waits, abandoned calls and staffed agents."""

import numpy as np
import pandas as pd
import pytest

from peakstaff.errors import InputError
from peakstaff.reading.columns.report_headings import kind_of, time_limit
from peakstaff.reports.preview import preview
from peakstaff.reports.wording.notices import notes_among, warnings_among

HEADINGS = {
    "service level": "Service Level %; SL; SLA %; % Within Service Level; % IN SERV LEVL; SERVICE LEVEL (%rec); "
    "Service level 60 seconds; Contacts answered in 30 seconds; Calls Handled < Service Level; Met SLA; SL20; "
    "Percentage of Service Level Met; % Ans <20s; SLA within target (%); ACCEPTABLE; service_level; Actual SL; "
    "Nivel de servicio; Nível de Serviço; Niveau de service; Servicelevel; Serviceniveau",
    "answer speed": "ASA; ASA (s); Avg Speed Ans; Average Speed of Answer; Average queue answer time; ANSTIME; "
    "Average time to answer; Avg Wait Answered; TME; Velocidad media de respuesta; Délai moyen de réponse",
    "wait": "Avg Wait; Avg Queue Time; Avg InQueue Time; QUEUE WAIT TIME; Average wait time (sec); "
    "Tiempo medio de espera; Tempo médio de espera; Temps d'attente moyen; Ø Wartezeit; Gemiddelde wachttijd",
    "abandoned": "Aban Calls; ABNCALLS; Abandon %; Abandons; Contacts abandoned; Abandonment rate; Abandoned in queue; "
    "Llamadas abandonadas; Taxa de abandono; Taux d'abandon; Abbruchquote; Opgehangen",
    "time to abandon": "Avg Aban Time; ABNTIME; Average queue abandon time; Avg Abandon; TIME TO ABANDON; "
    "Tiempo medio de abandono",
    "head count": "Avg Pos Staff; AVG STAFF; Agents; Agents staffed; Agents logged in; Agents online; Actual FTE; "
    "Agentes conectados; Agentes logados; Agents connectés; Angemeldete Agenten; Ingelogde medewerkers",
    "staffed time": "Staffed Time; I_STAFFTIME; Login Time; Logged in time (s); Online time; Agent hours",
    None: "Service Level Target; SL Goal; Forecast SL; Forecast ASA; Max Wait; Longest Wait; Calls Waiting; Queue; "
    "Required Agents; Agents Req; Scheduled Staff; Forecast FTE; FTE; Agents Available; Agent; Unique Agents; "
    "Agentes requeridos; Agents planifiés; Soll Agenten; Benodigde medewerkers; Nivel de servicio objetivo; "
    "Short Abandons; Abandoned in IVR; Contacts abandoned in 20 seconds; Abandoned < Service Level; Answered; "
    "Answer %; Answered > 20s; Avg Staffed Time; % Queue Time; Service Time; Avg Hold Time; Calls Offered",
}


@pytest.mark.parametrize("kind", HEADINGS)
def test_headings_are_told_apart(kind):
    assert {name: kind_of(name) for name in HEADINGS[kind].split("; ") if kind_of(name) != kind} == {}


def test_a_heading_may_give_the_time_limit():
    names = ["SL 80/20", "Service level 60 seconds", "SL15", "Answered in 2 min", "SL 80", "Service Level"]
    assert list(map(time_limit, names)) == [20, 60, 15, 120, None, None]


def summed(calls):
    served, wait = calls["served"], calls["wait"]
    parts = {"offered": 1, "lost": ~served, "in_time": served & (wait <= 20)}
    parts |= {"answered_wait": wait * served, "lost_wait": wait * ~served}
    sums = calls.assign(**parts).groupby(calls["start"].dt.floor("30min")).sum(numeric_only=True).reset_index()
    return sums.assign(agents=4.5 + sums["start"].dt.hour % 3, level=sums["in_time"] / sums["offered"])


@pytest.fixture
def sums(calls):
    return summed(calls)


def export(sums, **more):
    usual = {
        "Interval": sums["start"],
        "Offered": sums["offered"],
        "AHT (s)": (sums["handle"] / sums["served"]).round(1),
    }
    return pd.DataFrame(usual | more)


def in_rows(reading, part):
    return getattr(reading.content.reported, part)[reading.content.counts > 0]


def clocked(seconds):
    return [f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}" for whole in seconds.fillna(0).round().astype(int)]


def asa(sums):
    return sums["answered_wait"] / sums["served"]


FORMS = {
    "service_level": (
        lambda s: s["level"],
        [
            lambda s: {"Service Level": s["level"].round(4)},
            lambda s: {"SL": (100 * s["level"]).round(2), "SL Target": 80},
            lambda s: {"Service Level": s["level"].map("{:.2%}".format), "Met SLA": s["in_time"]},
            lambda s: {"SL %": s["level"].map("{:.2%}".format).str.replace(".", ",").str.replace("%", " %")},
            lambda s: {"Answered in 20 s": s["in_time"]},
        ],
    ),
    "wait": (
        asa,
        [
            lambda s: {"ASA": asa(s).round(3), "Max Wait": 99},
            lambda s: {"Avg Speed Ans": clocked(asa(s))},
            lambda s: {"ASA (min)": (asa(s) / 60).round(5)},
            lambda s: {"Total Answer Time": clocked(s["answered_wait"]), "Answered": s["served"]},
            lambda s: {"Total Answer Time": s["answered_wait"], "% Aban": 100 * s["lost"] / s["offered"]},
        ],
    ),
    "abandoned": (
        lambda s: s["lost"],
        [
            lambda s: {"Aban Calls": s["lost"], "Abandon %": 5, "Short Abandons": 0},
            lambda s: {"Abandoned": s["lost"].where(s["lost"] > 0).astype("Int64")},
            lambda s: {"Abandon %": (s["lost"] / s["offered"]).round(5)},
            lambda s: {"Abandon rate": (s["lost"] / s["offered"]).map("{:.3%}".format)},
            lambda s: {"Answered": s["served"], "Missed": s["lost"]},
        ],
    ),
    "agents": (
        lambda s: s["agents"],
        [
            lambda s: {"Avg Pos Staff": s["agents"], "Required Agents": 9},
            lambda s: {"Staffed Time": clocked(1800 * s["agents"])},
            lambda s: {"Login time (min)": 30 * s["agents"], "Agents": 12},
        ],
    ),
}


@pytest.mark.parametrize(("part", "form"), [(part, form) for part in FORMS for form in range(len(FORMS[part][1]))])
def test_each_way_of_writing_it_gives_the_same(read, sums, part, form):
    truth, forms = FORMS[part]
    sums = sums[sums["served"] > 0]
    reading = read(export(sums, **forms[form](sums)))
    assert in_rows(reading, part) == pytest.approx(truth(sums).to_numpy(), abs=0.51 if part == "wait" else 1e-3)


def test_the_columns_and_the_limit_are_told(read, sums):
    more = {"SL 80/20": sums["level"], "ASA": asa(sums), "Abandoned": sums["lost"], "Agents": sums["agents"]}
    reading = read(export(sums, **more, **{"Avg Aban Time": sums["lost_wait"] / sums["lost"]}))
    assert reading.content.reported.answer_within == 20
    assert np.nansum(in_rows(reading, "time_to_abandon") * in_rows(reading, "abandoned")) == pytest.approx(
        sums["lost_wait"].sum()
    )
    assert "service_level is 'SL 80/20', abandoned is 'Abandoned', wait is 'ASA'" in told(reading)
    assert not warnings_among(reading.account.notices)
    wait, level = sums["answered_wait"].sum() / sums["served"].sum(), sums["in_time"].sum() / sums["offered"].sum()
    assert f"those answered: {wait:.0f} s\n  Service level: {level:.1%} within 20 s" in preview(reading)
    cisco = export(sums, **{"Service Level (sec)": 15, "Calls Handled < Service Level": sums["in_time"]})
    assert read(cisco).content.reported.answer_within == 15


def told(reading):
    return " ".join(notes_among(reading.account.notices))


def test_whose_waits_they_are(read, sums):
    of_all = export(sums, **{"Avg Wait": sums["wait"] / sums["offered"], "Abandoned": sums["lost"]})
    assert not read(of_all).content.reported.wait_is_of_answered
    assert read(of_all, keys="waits_of: answered").content.reported.wait_is_of_answered
    sums.loc[:4, "lost"], sums.loc[:4, "served"], sums.loc[:4, "handle"] = sums["offered"], 0, 0
    of_answered = export(sums, **{"Avg Wait": asa(sums).where(sums["served"] > 0, 0), "Abandoned": sums["lost"]})
    assert read(of_answered).content.reported.wait_is_of_answered


def by_queue(calls, agents):
    """A small queue with long waits, and a large one."""
    is_small = calls["wait"] > 45
    rows = []
    for number, own in enumerate((summed(calls[is_small]), summed(calls[~is_small]))):
        more = {"SL": own["level"], "ASA": asa(own), "Abandoned": own["lost"], "Agents": agents(own, number)}
        rows.append(export(own, Queue="AB"[number], **more))
    return pd.concat(rows)


def test_queues_combine_by_their_calls_and_shared_agents_count_once(read, calls, sums):
    reading = read(by_queue(calls, lambda own, _: own["agents"]), keys="repeats: sum")
    for part, (truth, _) in FORMS.items():
        assert in_rows(reading, part) == pytest.approx(truth(sums).to_numpy(), nan_ok=True)


def test_agents_that_differ_by_queue_are_added_only_when_named(read, calls):
    table = by_queue(calls, lambda own, number: 2 + 3 * number)
    reading = read(table, keys="repeats: sum")
    assert reading.content.reported.agents is None
    assert "'Agents' is not used as `columns.agent`" in told(reading)
    assert np.nanmax(read(table, keys="repeats: sum\ncolumns.agent: Agents").content.reported.agents) == 7


def test_rows_for_each_agent_add_up(read, sums):
    rows = [export(sums, Agent=name, **{"Staffed Time": "0:30:00"}) for name in "ABCD"]
    rows = [own.assign(Offered=(own["Offered"] + place) // 4) for place, own in enumerate(rows)]
    assert set(in_rows(read(pd.concat(rows), keys="repeats: sum"), "agents")) == {4}


DOUBTFUL = [
    ("service_level", lambda s: {"Service Level": 80}),
    ("service_level", lambda s: {"Service Level": 300 * s["level"]}),
    ("service_level", lambda s: {"Service level 20 seconds": s["level"], "Service level 60 seconds": s["level"]}),
    ("wait", lambda s: {"ASA": -asa(s)}),
    ("wait", lambda s: {"ASA": asa(s).where(s.index % 5 > 0, "soon")}),
    ("wait", lambda s: {"Wait Time": s["wait"]}),
    ("abandoned", lambda s: {"Abandoned": 3 * s["offered"]}),
    ("agent", lambda s: {"Staffed Time": 1800 * s["agents"]}),
    ("agent", lambda s: {"Agents": s["agents"] / 3.5}),
]


@pytest.mark.parametrize(("key", "more"), DOUBTFUL)
def test_a_doubtful_column_is_left_with_a_note(read, sums, key, more, tmp_path):
    reading = read(export(sums, **more(sums)))
    assert reading.content.reported is None
    assert f"`columns.{key}`" in told(reading)
    assert str(tmp_path) not in told(reading)
    assert np.array_equal(reading.content.counts, read(export(sums)).content.counts, equal_nan=True)


def test_an_export_without_the_column_is_unknown_not_zero(read, sums):
    early = sums["start"] < "2024-05-20"
    lost = sums["lost"].where(sums["lost"] > 0)
    abandoned = in_rows(read(export(sums[early]), export(sums[~early], Abandoned=lost[~early])), "abandoned")
    assert np.array_equal(abandoned, sums["lost"].where(~early), equal_nan=True)


def test_missed_rings_are_not_abandoned_calls(read, sums):
    assert read(export(sums, Answered=sums["served"], Missed=sums["lost"] // 2)).content.reported is None


def test_named_columns_are_taken_or_refused(read, sums):
    table = export(sums, A=sums["level"], B=asa(sums), C=sums["lost"], E=sums["agents"], Agents=9)
    reading = read(table, keys="columns: {service_level: A, wait: B, abandoned: C, agent: E}")
    for part, (truth, _) in FORMS.items():
        assert in_rows(reading, part) == pytest.approx(truth(sums).to_numpy(), nan_ok=True)
    assert read(table, keys="columns.agent: none").content.reported is None
    with pytest.raises(InputError, match=r"column 'AHT \(s\)' is neither a share .*`columns.service_level`"):
        read(table, keys="columns.service_level: AHT (s)")


def test_abandoned_calls_must_be_among_the_arrivals(read, sums):
    table = {"Interval": sums["start"], "Answered": sums["served"], "Abandoned": sums["lost"]}
    history = read(table, keys="columns.abandoned: Abandoned").content
    assert (np.nansum(history.counts), history.reported.abandoned.sum()) == (sums["offered"].sum(), sums["lost"].sum())
    assert read(table, keys="columns.count: Answered").content.reported is None
