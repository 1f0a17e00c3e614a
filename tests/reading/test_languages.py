"""Headings, units and labels in other languages, and cells in odd places."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from peakstaff.reading import ReadOptions, read_history
from peakstaff.reading.files.formats import open_source
from peakstaff.reports.wording.notices import warnings_among

COUNTS = [
    "Fecha;Intervalo;Llamadas ofrecidas;Llamadas atendidas;No. de llamadas abandonadas;Tiempo medio de operación (seg)",
    "Día;Franja horaria;Recibidas;Contestadas;Perdidas;Duración media en segundos",
    "Data;Horário;Chamadas Recebidas;Chamadas Atendidas;Abandonadas;TMA (segundos)",
    "Date;Tranche horaire;Nombre d'appels;Appels répondus;Appels abandonnés;Durée moyenne de traitement (secondes)",
    "Datum;Uhrzeit;Anzahl Anrufe;Angenommene Anrufe;Aufleger;Ø Bearbeitungszeit in Sekunden",
    "Datum;Tijdstip;Aangeboden gesprekken;Beantwoord;Gemiste oproepen;Gem. afhandeltijd (seconden)",
]
LOGS = {
    "Fecha y hora;Tiempo de espera (s);Tiempo de conversación (s);Estado;Cola": ("Contestada", "No contestada"),
    "Início da chamada;Tempo em fila (s);Duração do atendimento (s);Situação;Fila": ("Atendida", "Abandonada"),
    "Début de l'appel;Temps d'attente (s);Durée de conversation (s);État;File d'attente": ("Répondu", "Non répondu"),
    "Anrufbeginn;Wartezeit (Sek.);Gesprächsdauer (Sek.);Ergebnis;Warteschlange": ("Angenommen", "Verpasst"),
    "Starttijd;Wachttijd (seconden);Gespreksduur (seconden);Resultaat;Wachtrij": ("Beantwoord", "Niet beantwoord"),
}


@pytest.mark.parametrize("headings", COUNTS)
def test_counts(read, intervals, headings):
    start = intervals["start"].dt
    columns = [start.date, start.time, intervals["offered"], intervals["served"], intervals["lost"], 240]
    reading = read(dict(zip(headings.split(";"), columns, strict=True)))
    assert reading.content.counts.sum() == intervals["offered"].sum()
    assert reading.content.reported.abandoned.sum() == intervals["lost"].sum()
    assert np.nanmean(reading.content.handle_times) == 240
    assert not warnings_among(reading.account.notices)


@pytest.mark.parametrize("headings", LOGS)
def test_logs(read, calls, headings):
    columns = [calls["start"], calls["wait"], calls["talk"], np.where(calls["served"], *LOGS[headings]), "A"]
    log = read(dict(zip(headings.split(";"), columns, strict=True))).content.log
    assert (log.waits.sum(), np.nansum(log.durations)) == (calls["wait"].sum(), calls["talk"].sum())
    assert (log.abandoned.sum(), log.queue_names) == ((~calls["served"]).sum(), ("A",))


@pytest.mark.parametrize(
    "headings", ["Hora de llegada;Hora de atención;Hora fin", "Eingangszeit;Annahmezeit;Gesprächsende"]
)
def test_times_of_answer_and_end(read, calls, headings):
    lengths = [0, calls["wait"], calls["wait"] + calls["talk"]]
    columns = [calls["start"] + pd.to_timedelta(seconds, "s") for seconds in lengths]
    assert (
        np.nansum(read(dict(zip(headings.split(";"), columns, strict=True))).content.log.durations)
        == calls["talk"].sum()
    )


@pytest.mark.parametrize(
    "headings", ["Date,Time,,,Calls", "Date,Time,Time,Time,Calls", "Date,From,-,To,Calls", "Date,Time,Calls"]
)
def test_a_range_over_three_cells(read, intervals, headings):
    rows = "".join(
        f"{start:%Y-%m-%d},{start:%-I:%M},-,{start + pd.Timedelta('30min'):%-I:%M%p},{count}\n"
        for start, count in zip(intervals["start"], intervals["offered"], strict=True)
    )
    expected = read({"Time": intervals["start"], "Calls": intervals["offered"]}).content.counts
    np.testing.assert_array_equal(read(f"{headings}\n{rows}").content.counts, expected)


@pytest.mark.parametrize("cell", ["XFD1", "XFD250", "IV3"])
def test_a_stray_cell_far_to_the_right_is_never_unpacked(intervals, tmp_path, cell):
    path, book = tmp_path / "calls.xlsx", openpyxl.Workbook()
    for row in [("Time", "Calls"), *zip(intervals["start"], intervals["offered"], strict=True)]:
        book.active.append(row)
    book.active[cell] = "x"
    book.save(path)
    assert len(open_source(path, ReadOptions(), []).head[0]) == 2
    assert read_history(path)[0].counts.sum() == intervals["offered"].sum()


def test_a_text_file_saved_from_such_a_workbook(read, intervals):
    header, *rows = intervals[["start", "offered"]][:40].to_csv(index=False).splitlines()
    text = "".join(f"{line}{',' * 16_382}{'x' if line == header else ''}\n" for line in [header, *rows])
    assert read(text).content.counts.sum() == intervals["offered"][:40].sum()
