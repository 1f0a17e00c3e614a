"""A plan's workbook: its tabs, its formulas and its chart."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from peakstaff.reports.plans.tabs.book import Book, write_cell
from peakstaff.reports.plans.workbook import plan_workbook


def opened(plans, *, data_only=False):
    return openpyxl.load_workbook(io.BytesIO(plan_workbook(plans, {})), data_only=data_only)


def calculated(formula, tab, book):
    """Work out one of the few kinds of formula that a workbook has, from the values of the cells that it names."""
    if link := re.fullmatch(r"='(.*)'!(\w+)", formula):
        return book[link[1].replace("''", "'")][link[2]].value

    def total(cells):
        corners = cells[1] or cells[0]
        return repr(
            sum(cell.value or 0 for row in tab[corners if ":" in corners else f"{corners}:{corners}"] for cell in row)
        )

    arithmetic = re.sub(r"SUM\((.*?)\)|[A-Z]+\d+", total, formula[1:])
    assert re.fullmatch(r"[-\d.*/e]+", arithmetic), formula
    return eval(arithmetic)


def test_tabs_are_named_by_queue_and_group(four_queues, hospital):
    names = opened(four_queues).sheetnames
    assert names[:5] == ["Summary", "front people", "O'Brien's _back_ office_ people", "Days", "Intervals"]
    assert names[5:7] == ["sales", "sales backtest"] and "=1+1 <b>'s<_b>" in names
    tabs = ["People", "Days", "Intervals", "Backtest"]
    assert opened(hospital).sheetnames == ["Summary", *tabs, *(f"{tab} 2" for tab in tabs), "What if", "Notes"]


def test_any_name_makes_a_tab_that_excel_accepts():
    book = Book({})
    book.tab("Summary")
    subjects = [
        "History",
        "summary",
        "Notes",
        "'a'",
        "A",
        "x" * 40,
        "X" * 41,
        "[]:*?/\\",
        "'",
        "😀" * 20,
        "y" * 30 + "'s",
    ]
    names = [book.tab("", subject).name for subject in subjects] + [book.tab("Notes").name]
    assert names[:5] == ["History (2)", "summary (2)", "Notes (2)", "a", "A (2)"] and names[-1] == "Notes"
    assert len({name.lower() for name in names}) == len(names)
    assert not [name for name in names if len(name.encode("utf-16-le")) > 62 or re.search(r"[][:*?/\\]|^'|'$", name)]
    book.workbook.close()


@pytest.mark.parametrize("fixture", ["four_queues", "hospital", "limited_shifts"])
def test_every_formula_gives_its_cached_value_and_no_name_is_one(fixture, request):
    plans = request.getfixturevalue(fixture)
    book, values = opened(plans), opened(plans, data_only=True)
    formulas = [(tab.title, cell) for tab in book for row in tab for cell in row if cell.data_type == "f"]
    assert {"People" if len(plans[0].groups) == 1 else "front people", "Days"} <= {title for title, _ in formulas}
    for title, cell in formulas:
        assert calculated(cell.value, values[title], values) == pytest.approx(values[title][cell.coordinate].value)
    *_, totals = values["Days"].values
    weeks = len(plans[0].forecasts.total.planned_days) / 7
    assert totals[:2] == ("Total", pytest.approx(weeks * plans[0].totals_to_roster.paid_hours))


def test_queues_and_groups_add_up_in_every_row(four_queues):
    (plan,) = four_queues
    table = pd.read_excel(io.BytesIO(plan_workbook(four_queues, {})), "Intervals", engine="openpyxl")
    total = plan.forecasts.total.final
    for heading, parts, whole in (("Arrivals", 4, total.arrivals), ("People to roster", 2, plan.people)):
        columns = table.filter(like=f"{heading}: ")
        assert columns.shape[1] == parts and np.allclose(columns.sum(axis=1), table[heading])
        assert np.allclose(table[heading], whole[total.grid.is_planned])


def test_it_has_a_chart_and_the_ranges_of_each_queue(four_queues):
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(io.BytesIO(plan_workbook(four_queues, {}))).namelist()
    book = opened(four_queues)
    for row, (name, queue) in zip(list(book["Summary"].values)[3:], four_queues[0].queues.items(), strict=False):
        assert row[0] == name and row[3:5] == pytest.approx(queue.promise.likely_range)
    header, *rows = book["sales"].values
    assert header[4].startswith("Arrivals, low") and all(row[4] <= row[3] <= row[5] for row in rows)


def test_a_place_that_never_closes_reads_nothing_of_closing_or_answering(hospital):
    text = " ".join(str(value) for tab in opened(hospital) for row in tab.values for value in row)
    assert "Served within 30 min" in text and not re.search("answered|clos(ed|ing)|overtime", text, re.IGNORECASE)


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "https://example.org", "007"])
def test_text_is_written_as_text(text):
    with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
        write_cell(book.add_worksheet(), 0, 0, text)
    cell = openpyxl.load_workbook(saved).active["A1"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)
