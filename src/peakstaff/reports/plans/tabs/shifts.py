"""The tabs that show a group's shifts."""

import numpy as np
from xlsxwriter.worksheet import Worksheet

from peakstaff.model.week import DAY
from peakstaff.planning.backtest.methods import COVERING, SHIFTS
from peakstaff.planning.plan import GroupResult
from peakstaff.reports.plans.tabs.book import (
    DATE,
    HEADING,
    TEXT,
    TIME,
    WHOLE,
    Book,
    Column,
    Formula,
    day_cell,
    share_of_day,
    write_cell,
    write_cells,
)
from peakstaff.reports.plans.timeline import DayOfShifts, Timeline, timeline
from peakstaff.shifts.roster import ShiftRoster

BELOW_NEED = "#B03A00"


def _write_day(book: Book, tab: Worksheet, first_row: int, day: DayOfShifts) -> None:
    """Write the date, a row for each lane, their sum, and what the table of people needs."""
    write_cell(tab, first_row, 0, day_cell(day.name), book.style(bold=True, num_format=DATE, align="left"))
    for row, lane in enumerate(day.lanes, first_row + 1):
        write_cells(tab, row, 0, [lane.label, lane.people])
        for slot in np.flatnonzero(lane.on_shift).tolist():
            write_cell(tab, row, 2 + slot, lane.at_work[slot], book.style(bg_color=lane.colour, align="center"))
    row = first_row + len(day.lanes) + 1
    write_cell(tab, row, 0, "At work", book.style(bold=True, top=1))
    for column, (at_work, needed) in enumerate(zip(day.at_work, day.needed, strict=True), 2):
        colour = {"font_color": BELOW_NEED, "italic": True} if at_work < needed else {}
        total = Formula.sum((first_row + 1, column), (row - 1, column), at_work) if day.lanes else 0
        write_cell(tab, row, column, total, book.style(bold=True, top=1, align="center", **colour))
    write_cell(tab, row + 1, 0, "Needed by the table")
    write_cells(tab, row + 1, 2, day.needed.tolist(), book.style(align="center"))


def _write_timeline(book: Book, tab: Worksheet, drawn: Timeline) -> None:
    write_cell(tab, 0, 0, "People at work on each shift, less those on a break", book.style(bold=True))
    write_cells(tab, 1, 0, ["Shift", "People"], book.style(**HEADING))
    write_cells(tab, 1, 2, (drawn.edges[:-1] / DAY).tolist(), book.style(**HEADING, num_format=TIME, rotation=90))
    row = 2
    for day in drawn.days:
        _write_day(book, tab, row, day)
        row += len(day.lanes) + 4
    tab.set_row(1, 36)
    tab.set_column(0, 0, 32)
    tab.set_column(1, 1, 7)
    tab.set_column(2, len(drawn.edges), 4.5)
    tab.freeze_panes(2, 2)
    tab.repeat_rows(1)


def _shift_columns(roster: ShiftRoster) -> list[Column]:
    table = roster.table()
    in_all = enumerate(table["people"] * table["paid_hours"], 2)
    return [
        ("Date", table["day"].map(day_cell), DATE),
        ("Shift", table["shift"], TEXT),
        ("From", share_of_day(table["start"]), TIME),
        ("To", share_of_day(table["end"]), TIME),
        ("Breaks", table["breaks"], TEXT),
        ("People", table["people"], WHOLE),
        ("Paid hours of each", table["paid_hours"], "0.00"),
        ("Paid hours in all", [Formula(f"=F{row}*G{row}", hours) for row, hours in in_all], "0.00"),
    ]


def _tour_columns(roster: ShiftRoster) -> list[Column]:
    tours = roster.tour_table()
    return [
        ("Shift", tours["shift"], TEXT),
        ("From", share_of_day(tours["start"]), TIME),
        ("First day", tours["first_day"].map(day_cell), DATE),
        ("Last day", tours["last_day"].map(day_cell), DATE),
        ("People", tours["people"], WHOLE),
        ("To", share_of_day(tours["end"]), TIME),
    ]


def write_shifts(book: Book, group: GroupResult, name: str, option: str) -> None:
    """Write the tabs of a group's shifts. They have its `name`, which is empty for an only group."""
    roster = group.shifts[SHIFTS]
    _write_timeline(book, book.tab("Timeline", name, option), timeline(roster, group.shifts[COVERING].need))
    book.write_columns(book.tab("Shifts", name, option), _shift_columns(roster))
    if roster.tours:
        book.write_columns(book.tab("Tours", name, option), _tour_columns(roster))
