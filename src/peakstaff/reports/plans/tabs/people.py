"""The tabs with a group's people by day and time of day, and the one that adds up each day."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from peakstaff.model.week import DAY, MINUTE
from peakstaff.planning.plan import Plan
from peakstaff.reports.plans.people_grid import PeopleGrid, daily_arrivals
from peakstaff.reports.plans.tabs.book import (
    DATE,
    HEADING,
    TENTHS,
    TIME,
    WHOLE,
    Book,
    Column,
    Formula,
    day_cell,
    write_cell,
    write_cells,
)

ARRIVALS_ROW, PAID_HOURS_ROW, FIRST_INTERVAL_ROW, FIRST_DAY_COLUMN = 2, 3, 4, 2


def _paid_hours(grid: PeopleGrid, day: int) -> Formula:
    """The sum of a day's cells in hours, less what the row below the grid takes off for part intervals."""
    column, below = FIRST_DAY_COLUMN + day, FIRST_INTERVAL_ROW + len(grid.starts)
    in_cells = f"=SUM({xl_range(FIRST_INTERVAL_ROW, column, below - 1, column)})*{grid.length / MINUTE:g}/60"
    part_intervals = f"-{xl_rowcol_to_cell(below, column)}" if grid.has_part_intervals else ""
    return Formula(in_cells + part_intervals, grid.paid_hours[day])


def write_grid(book: Book, tab: Worksheet, title: str, grid: PeopleGrid) -> list[Formula]:
    """Write a grid, and return a link to each day's paid hours."""
    days, total_column = range(len(grid.days)), FIRST_DAY_COLUMN + len(grid.days)
    write_cell(tab, 0, 0, title, book.style(bold=True))
    write_cells(tab, 1, 0, ["From", "To"], book.style(**HEADING))
    headings = [*map(day_cell, grid.days), "Total"]
    write_cells(tab, 1, FIRST_DAY_COLUMN, headings, book.style(**HEADING, num_format="ddd d mmm", align="right"))

    def write_with_total(row: int, name: str, cells: Sequence[Any], total: float, **look: Any) -> None:
        formula = Formula.sum((row, FIRST_DAY_COLUMN), (row, total_column - 1), total)
        write_cells(tab, row, 0, [name], book.style(**look))
        write_cells(tab, row, FIRST_DAY_COLUMN, [*cells, formula], book.style(**look))

    write_with_total(ARRIVALS_ROW, "Arrivals", grid.arrivals.tolist(), grid.arrivals.sum(), num_format=WHOLE)
    paid_hours = [_paid_hours(grid, day) for day in days]
    write_with_total(PAID_HOURS_ROW, "Paid hours", paid_hours, grid.paid_hours.sum(), bold=True, num_format=TENTHS)
    if grid.has_part_intervals:
        unworked, row = (grid.hours_in_cells - grid.paid_hours).round(9), FIRST_INTERVAL_ROW + len(grid.starts)
        write_with_total(row, "Less part intervals (h)", unworked.tolist(), unworked.sum(), top=1, num_format="0.00")
    for row, start in enumerate(grid.starts, FIRST_INTERVAL_ROW):
        times = [start / DAY, min(start + grid.length, DAY) / DAY]
        write_cells(tab, row, 0, times, book.style(num_format=TIME, align="left"))
    signs = {"num_format": "+General;-General;0"} if grid.is_surplus else {}
    for interval, day in np.argwhere(np.isfinite(grid.people)).tolist():
        people = grid.people[interval, day]
        style = book.style(bg_color=grid.colour_of(people), **signs)
        write_cell(tab, FIRST_INTERVAL_ROW + interval, FIRST_DAY_COLUMN + day, people, style)
    tab.set_column(0, 1, 10)
    tab.set_column(FIRST_DAY_COLUMN, total_column, 11.5)
    tab.freeze_panes(FIRST_INTERVAL_ROW, FIRST_DAY_COLUMN)
    tab.repeat_columns(0, 1)
    tab.fit_to_pages(math.ceil(len(grid.days) / 14), 1)
    return [Formula.link(tab, PAID_HOURS_ROW, FIRST_DAY_COLUMN + day, grid.paid_hours[day]) for day in days]


def _value(cell: Formula | float) -> float:
    return cell.value if isinstance(cell, Formula) else cell


def append_with_parts(
    columns: list[Column], heading: str, parts: Mapping[str, Sequence[Any]], number_format: str
) -> None:
    """Append a column that adds up some queues or groups, and then one for each. An only part needs no sum."""
    if len(parts) == 1:
        columns.append((heading, next(iter(parts.values())), number_format))
        return
    first, last = len(columns) + 1, len(columns) + len(parts)
    rows = enumerate(zip(*parts.values(), strict=True), 1)
    totals = [Formula.sum((row, first), (row, last), sum(map(_value, cells))) for row, cells in rows]
    columns.append((heading, totals, number_format))
    columns += [(f"{heading}: {name}", values, number_format) for name, values in parts.items()]


def write_days(book: Book, tab: Worksheet, plan: Plan, paid_hours: Mapping[str, Sequence[Formula | float]]) -> Any:
    """Write each day's paid hours by group and arrivals by queue, and return a chart of the hours."""
    days = plan.forecasts.total.planned_names
    columns: list[Column] = [("Date", list(map(day_cell, days)), DATE)]
    append_with_parts(columns, "Paid hours", paid_hours, TENTHS)
    charted = range(len(columns) - len(paid_hours), len(columns))
    append_with_parts(columns, "Arrivals", {name: daily_arrivals(plan, name).tolist() for name in plan.queues}, WHOLE)
    book.write_columns(tab, columns)
    write_cell(tab, len(days) + 1, 0, "Total", book.style(bold=True, top=1, align="center"))
    for place, (_, cells, number_format) in enumerate(columns[1:], 1):
        total = Formula.sum((1, place), (len(days), place), sum(map(_value, cells)))
        write_cell(tab, len(days) + 1, place, total, book.style(bold=True, top=1, num_format=number_format))

    chart = book.workbook.add_chart({"type": "column", "subtype": "stacked"})
    for place in charted:
        series = {"name": [tab.name, 0, place], "values": [tab.name, 1, place, len(days), place], "gap": 40}
        chart.add_series(series | {"categories": [tab.name, 1, 0, len(days), 0]})
    chart.set_title({"name": "Paid hours on each day", "name_font": {"size": 12}})
    chart.set_x_axis({"num_format": "ddd d mmm", "text_axis": True})
    chart.set_y_axis({"num_format": WHOLE, "major_gridlines": {"visible": True, "line": {"color": "#E8E8E8"}}})
    chart.set_legend({"position": "bottom"} if len(charted) > 1 else {"none": True})
    return chart
