"""What the reader says of a file."""

import ast
import inspect
import string

from peakstaff.pipeline.code_digests import PACKAGE
from peakstaff.reports.preview import preview
from peakstaff.reports.wording import notices, of_files
from peakstaff.storage.bundles import read_bundle, write_bundle

IMPLIED = {"note": set(), "warn": set(), "dispensable": {"trouble"}}  # facts that the table adds


def facts_needed(wording):
    if isinstance(wording, str):
        return {name for _, name, _, _ in string.Formatter().parse(wording) if name}
    return set(inspect.signature(wording).parameters)


def test_every_kind_of_finding_has_a_sentence_that_uses_its_facts():
    kinds = {"rows_read", "column_roles", "rows_dropped"}
    for file in (PACKAGE / "reading").rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text())):
            method = getattr(call.func, "attr", None) if isinstance(call, ast.Call) else None
            if method in IMPLIED and isinstance(call.args[0], ast.Constant):
                kind, facts = call.args[0].value, {keyword.arg for keyword in call.keywords}
                assert facts_needed(notices.SENTENCES[kind]) == facts | IMPLIED[method], kind
                kinds.add(kind)
    assert {kind: notices.SENTENCES[kind] for kind in kinds} == of_files.SENTENCES


def test_a_stored_reading_says_the_same(read, intervals, tmp_path):
    rows = intervals[intervals["start"].dt.day != 15]
    table = {"Time": rows["start"], "Answered": rows["served"], "Talk (s)": rows["talk"], "Wrap (s)": rows["wrap"]}
    reading = read(table | {"{Site}": "North"})
    write_bundle(tmp_path / "reading.parquet", reading)
    said = preview(read_bundle(tmp_path / "reading.parquet"))
    assert said == preview(reading)
    for part in ("duration is 'Talk (s) + Wrap (s)'", "Not needed: '{Site}'.", "1 absent day (2024-05-15)"):
        assert part in said
    assert "Warning: 'Answered' seems to count only those who were served" in said


def test_a_roster_may_have_several_columns_of_breaks(read):
    text = "Day,Start,End,People,Lunch,Break\nMon,09:00,17:00,2,12:00-12:30,15:00-15:30\n"
    reading = read(text, kind="roster")
    assert list(reading.content.on("2024-05-13").servers) == [0, 2, 0, 2, 0, 2, 0]
    assert "Not needed" not in preview(reading)
