"""A plan as a workbook to hand round."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from peakstaff.model.week import DAY
from peakstaff.planning.plan import Plan
from peakstaff.reports.plans.book import (
    DATE,
    HEADING,
    SHARE,
    TENTHS,
    TIME,
    WHOLE,
    Book,
    Column,
    day_cell,
    measure_column,
    share_of_day,
)
from peakstaff.reports.plans.comparisons import against_erlang, chances_table, other_measures
from peakstaff.reports.plans.glossary import terms_in
from peakstaff.reports.plans.headline import answer_lines, headline
from peakstaff.reports.plans.people_grid import PeopleGrid, people_grid, surplus_grid
from peakstaff.reports.plans.remarks import Remarks, remarks_on
from peakstaff.reports.plans.shift_sheets import cost_columns, write_shifts
from peakstaff.reports.plans.tables import backtest_table, dated_table
from peakstaff.reports.wording.measures import METHOD_NAMES, goal_in_words

SUMMARY_COLUMNS = [36, 16, 12, 12, 22, 22]


def write_grid(book: Book, name: str, title: str, grid: PeopleGrid) -> None:
    sheet = book.sheet(name)
    sheet.write_string(0, 0, title, book.look(bold=True))
    sheet.write_row(1, 0, ["From", "To"], book.look(**HEADING))
    sheet.write_row(1, 2, list(map(day_cell, grid.days)), book.look(**HEADING, num_format="ddd d mmm", align="right"))
    for row, label, values in ((2, "Arrivals", grid.arrivals.round()), (3, "Paid hours", grid.paid_hours.round(2))):
        look = book.look(bold=row == 3, bottom=int(row == 3), num_format=TENTHS if row == 3 else WHOLE)
        sheet.write_row(row, 0, [label, None, *values.tolist()], look)
    for column, times in enumerate((grid.starts, grid.ends)):
        sheet.write_column(4, column, (times / DAY).tolist(), book.look(num_format=TIME, align="left"))
    signs = {"num_format": "+General;-General;0"} if grid.is_signed else {}
    for row, day in zip(*np.nonzero(np.isfinite(grid.people)), strict=True):
        people = grid.people[row, day]
        sheet.write_number(4 + row, 2 + day, people, book.look(bg_color=grid.colour_of(people), **signs))
    sheet.set_column(0, 1, 10)
    sheet.set_column(2, 1 + len(grid.days), 11.5)
    sheet.freeze_panes(4, 2)
    sheet.repeat_columns(0, 1)
    sheet.fit_to_pages(math.ceil(len(grid.days) / 14), 1)


def _interval_columns(plan: Plan) -> list[Column]:
    table = dated_table(plan)
    expected = [
        "service_level",
        "customer_pod",
        "customer_wait",
        *(["abandon"] if plan.forecasts.final.patience else []),
    ]
    return [
        ("Date", table["date"].map(day_cell), DATE),
        ("From", share_of_day(table["start"]), TIME),
        ("To", share_of_day(table["end"]), TIME),
        ("Arrivals", table["arrivals"], TENTHS),
        ("Arrivals, low (1 in 10 is lower)", table["arrivals_low"], TENTHS),
        ("Arrivals, high (1 in 10 is higher)", table["arrivals_high"], TENTHS),
        ("Servers", table["servers"], WHOLE),
        ("People to roster", table["people"], WHOLE),
        ("People before rounding", table["people_unrounded"], "#,##0.00"),
        *(measure_column(name, table[name], plan.target) for name in expected),
        ("Occupancy", table["occupancy"], SHARE),
        ("Handle time (seconds)", table["handle_time"], WHOLE),
        ("Servers by an Erlang calculator", table["erlang_servers"], WHOLE),
    ]


def backtest_columns(plan: Plan) -> list[Column]:
    table = backtest_table(plan)
    targeted, others = plan.target.measure, other_measures(plan)
    ends = {
        "low": "Long run, 95% range: from",
        "high": "Long run, 95% range: to",
        "plan_low": "One plan, 4 times in 5: from",
        "plan_high": "One plan, 4 times in 5: to",
    }
    return [
        ("Method", table["method"].map(METHOD_NAMES), "@"),
        measure_column(targeted, table["alpha"], plan.target, "Target"),
        measure_column(targeted, table["achieved"], plan.target),
        *(measure_column(targeted, table[end], plan.target, heading) for end, heading in ends.items()),
        ("Paid hours a day", table["paid_hours"], TENTHS),
        ("Hours serving a day", table["staff_hours"], TENTHS),
        ("Hours serving, if exactly on target", table["hours_at_target"], TENTHS),
        ("Error of a day's forecast", table["forecast_error"], SHARE),
        ("Days", table["days"], WHOLE),
        ("Days on target", table["days_on_target"], SHARE),
        *(measure_column(name, table[name], plan.target) for name in others),
        ("Of the hours a day, overtime", [score.overtime_hours for score in plan.scores.values()], TENTHS),
        *(
            [measure_column(targeted, table["ordinary_achieved"], plan.target, "Without surges")]
            if plan.forecasts.surges
            else []
        ),
    ]


def _write_summary(book: Book, plans: Sequence[Plan]) -> None:
    text = book.text("Summary", SUMMARY_COLUMNS)
    for plan in plans:
        answer, *rest = headline(plan).sentences
        text.paragraph(answer, bold=True)
        for sentence in (*rest, against_erlang(plan)):
            text.paragraph(sentence)
        text.heading("Hours against the chance of meeting the target")
        text.table(chances_table(plan))
    if warnings := remarks_on(plans).warnings:
        text.section("Warnings", warnings)


def write_notes(book: Book, answer: Sequence[str], remarks: Remarks) -> None:
    notes, warnings = remarks.notes, remarks.warnings
    used = terms_in(" ".join([*answer, *notes, *warnings, "backtest Erlang occupancy server handle time"]))
    words = [f"{term}: {meaning}" for term, meaning in used.items()]
    sections = {"The answer": answer, "Warnings": warnings, "What was read and assumed": notes, "Words used": words}
    text = book.text("Notes", [110])
    for heading, lines in sections.items():
        if lines:
            text.section(heading, lines)


def plan_workbook(plans: Sequence[Plan], properties: Mapping[str, str]) -> bytes:
    """With several targets, the sheets of the second are numbered 2, and so on."""
    book = Book(properties)
    _write_summary(book, plans)
    for number, plan in enumerate(plans, 1):
        suffix, goal = f" {number}" if number > 1 else "", goal_in_words(plan.target)
        if plan.shifts:
            write_shifts(book, suffix, plan.shifts)
            book.table(f"Shift hours{suffix}", cost_columns(plan, plan.shifts))
        what = "The table of people, without shifts" if plan.shifts else "People to roster"
        write_grid(book, f"People{suffix}", f"{what}, for {goal}", people_grid(plan))
        if (surplus := surplus_grid(plan)) and surplus.people.size:
            write_grid(book, f"Over and under{suffix}", f"Your roster's people, less those needed for {goal}", surplus)
        book.table(f"Intervals{suffix}", _interval_columns(plan))
        book.table(f"Backtest{suffix}", backtest_columns(plan))
    write_notes(book, answer_lines(plans), remarks_on(plans))
    book.workbook.close()
    return book.content.getvalue()
