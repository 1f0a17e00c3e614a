"""A plan as a workbook to hand round."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from peakstaff.model.week import DAY
from peakstaff.planning.plan import Plan
from peakstaff.reports.plans import remarks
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
from peakstaff.reports.plans.comparisons import other_measures
from peakstaff.reports.plans.glossary import terms_in
from peakstaff.reports.plans.headline import answer_lines
from peakstaff.reports.plans.people_grid import colour, people_grid
from peakstaff.reports.plans.shift_sheets import write_shifts
from peakstaff.reports.plans.tables import backtest_table, dated_table
from peakstaff.reports.wording.measures import METHOD_NAMES, goal_in_words


def _write_grid(book: Book, name: str, plan: Plan) -> None:
    sheet, grid = book.sheet(name), people_grid(plan)
    what = "The table of people, without shifts" if plan.shifts else "People to roster"
    sheet.write_string(0, 0, f"{what}, for {goal_in_words(plan.target)}", book.look(bold=True))
    sheet.write_row(1, 0, ["From", "To"], book.look(**HEADING))
    sheet.write_row(1, 2, list(map(day_cell, grid.days)), book.look(**HEADING, num_format="ddd d mmm", align="right"))
    for row, label, values in ((2, "Arrivals", grid.arrivals.round()), (3, "Paid hours", grid.paid_hours.round(2))):
        look = book.look(bold=row == 3, bottom=int(row == 3), num_format=TENTHS if row == 3 else WHOLE)
        sheet.write_row(row, 0, [label, None, *values.tolist()], look)
    for column, times in enumerate((grid.starts, grid.ends)):
        sheet.write_column(4, column, (times / DAY).tolist(), book.look(num_format=TIME, align="left"))
    most = np.nanmax(grid.people)
    for row, day in zip(*np.nonzero(np.isfinite(grid.people)), strict=True):
        people = grid.people[row, day]
        sheet.write_number(4 + row, 2 + day, people, book.look(bg_color=colour(round(people / most, 2))))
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
    ]


def _backtest_columns(plan: Plan) -> list[Column]:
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
    ]


def _write_notes(book: Book, plans: Sequence[Plan]) -> None:
    notes, warnings = remarks.notes(plans), remarks.warnings(plans)
    answer = answer_lines(plans)
    used = terms_in(" ".join([*answer, *notes, *warnings, "backtest Erlang occupancy server"]))
    words = [f"{term}: {meaning}" for term, meaning in used.items()]
    sections = {"The answer": answer, "Warnings": warnings, "What was read and assumed": notes, "Words used": words}
    sheet, row = book.sheet("Notes"), 0
    sheet.set_column(0, 0, 130)
    for heading, lines in sections.items():
        if lines:
            sheet.write_string(row, 0, heading, book.look(**HEADING))
            for place, line in enumerate(lines, row + 1):
                sheet.write_string(place, 0, line, book.look(text_wrap=True, valign="top"))
            row += len(lines) + 2


def plan_workbook(plans: Sequence[Plan], properties: Mapping[str, str]) -> bytes:
    """With several targets, the sheets of the second are numbered 2, and so on."""
    book = Book(properties)
    for number, plan in enumerate(plans, 1):
        suffix = f" {number}" if number > 1 else ""
        if plan.shifts:
            write_shifts(book, suffix, plan, plan.shifts)
        _write_grid(book, f"People{suffix}", plan)
        book.table(f"Intervals{suffix}", _interval_columns(plan))
        book.table(f"Backtest{suffix}", _backtest_columns(plan))
    _write_notes(book, plans)
    book.workbook.close()
    return book.content.getvalue()
