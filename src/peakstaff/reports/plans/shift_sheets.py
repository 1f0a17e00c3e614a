"""The sheets of a plan's workbook that show its shifts."""

import numpy as np

from peakstaff.model.week import DAY
from peakstaff.planning.plan import Plan
from peakstaff.planning.shifts.shift_plan import ShiftPlan
from peakstaff.reports.plans.book import (
    DATE,
    HEADING,
    TENTHS,
    TIME,
    WHOLE,
    Book,
    Column,
    day_cell,
    measure_column,
    share_of_day,
)
from peakstaff.reports.plans.comparisons import WAYS
from peakstaff.reports.plans.timeline import timeline
from peakstaff.reports.wording.days import per

BELOW_NEED = "#B03A00"


def _write_timeline(book: Book, name: str, shifts: ShiftPlan) -> None:
    sheet, drawn, row = book.sheet(name), timeline(shifts), 2
    sheet.write_string(0, 0, "People at work on each shift, less those on a break", book.look(bold=True))
    sheet.write_row(1, 0, ["Shift", "People"], book.look(**HEADING))
    sheet.write_row(1, 2, (drawn.edges[:-1] / DAY).tolist(), book.look(**HEADING, num_format=TIME, rotation=90))
    for day in drawn.days:
        sheet.write(row, 0, day_cell(day.name), book.look(bold=True, num_format=DATE, align="left"))
        for lane in day.lanes:
            row += 1
            sheet.write_row(row, 0, [lane.label, lane.people])
            for slot in np.flatnonzero(lane.on_shift).tolist():
                sheet.write_number(row, 2 + slot, lane.at_work[slot], book.look(bg_color=lane.colour, align="center"))
        look = {"bold": True, "top": 1}
        sheet.write_row(row + 1, 0, ["At work", None], book.look(**look))
        for slot, (at_work, needed) in enumerate(zip(day.at_work, day.needed, strict=True)):
            colour = {"font_color": BELOW_NEED, "italic": True} if at_work < needed else {}
            sheet.write_number(row + 1, 2 + slot, at_work, book.look(**look, **colour, align="center"))
        sheet.write_string(row + 2, 0, "Needed by the table")
        sheet.write_row(row + 2, 2, day.needed.tolist(), book.look(align="center"))
        row += 4
    sheet.set_row(1, 36)
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 1, 7)
    sheet.set_column(2, len(drawn.edges), 4.5)
    sheet.freeze_panes(2, 2)
    sheet.repeat_rows(1)


def cost_columns(plan: Plan, shifts: ShiftPlan) -> list[Column]:
    costs = plan.shift_costs
    period = per(next(iter(costs.values())).totals.days)
    achieved = [shifts.scores[method].row["achieved"] for method in costs]
    money = [(f"Cost {period}", [own.cost for own in costs.values()], "#,##0.00")]
    return [
        ("Shifts", [WAYS[method] for method in costs], "@"),
        (f"Paid hours {period}", [own.totals.paid for own in costs.values()], TENTHS),
        (f"Shifts {period}", [own.shifts for own in costs.values()], TENTHS),
        *(money if shifts.roster.rules.has_costs else []),
        measure_column(plan.target.measure, achieved, plan.target),
        ("Paid hours a day in the test", [shifts.scores[method].paid_hours for method in costs], TENTHS),
    ]


def write_shifts(book: Book, suffix: str, shifts: ShiftPlan) -> None:
    _write_timeline(book, f"Timeline{suffix}", shifts)
    table = shifts.roster.table()
    book.table(
        f"Shifts{suffix}",
        [
            ("Date", table["day"].map(day_cell), DATE),
            ("Shift", table["shift"], "@"),
            ("From", share_of_day(table["start"]), TIME),
            ("To", share_of_day(table["end"]), TIME),
            ("Breaks", table["breaks"], "@"),
            ("People", table["people"], WHOLE),
            ("Paid hours of each", table["paid_hours"], "0.00"),
        ],
    )
    if shifts.roster.tours:
        tours = shifts.roster.tour_table()
        days = [
            (heading, tours[name].map(day_cell), DATE)
            for heading, name in (("First day", "first_day"), ("Last day", "last_day"))
        ]
        book.table(
            f"Tours{suffix}",
            [
                ("Shift", tours["shift"], "@"),
                ("From", share_of_day(tours["start"]), TIME),
                *days,
                ("People", tours["people"], WHOLE),
                ("To", share_of_day(tours["end"]), TIME),
            ],
        )
