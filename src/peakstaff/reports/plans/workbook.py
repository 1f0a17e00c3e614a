"""A plan as a workbook to hand round."""

from collections.abc import Mapping, Sequence
from typing import Any

from peakstaff.planning.plan import Plan
from peakstaff.reports.plans.hours import shifts_to_work
from peakstaff.reports.plans.overview import option_number, option_title
from peakstaff.reports.plans.people_grid import people_grid, surplus_grid
from peakstaff.reports.plans.remarks import remarks_on
from peakstaff.reports.plans.tabs.backtest import backtest_columns
from peakstaff.reports.plans.tabs.book import Book, Formula
from peakstaff.reports.plans.tabs.intervals import queue_columns, total_columns
from peakstaff.reports.plans.tabs.people import write_days, write_grid
from peakstaff.reports.plans.tabs.shifts import write_shifts
from peakstaff.reports.plans.tabs.summary import write_notes, write_summary, write_what_ifs
from peakstaff.reports.wording.subjects import about


def _write_group(book: Book, plans: Sequence[Plan], plan: Plan, name: str) -> Sequence[Formula | float]:
    """Write a group's tabs, and return the hours to roster on each day: those of its shifts if it has any."""
    option, shifts = option_number(plans, plan), shifts_to_work(plan).get(name)
    targets = f" ({option_title(plans, plan)})" if option else ""
    subject = name if len(plan.groups) > 1 else ""
    if shifts:
        write_shifts(book, plan.groups[name], subject, option)
    title = about(subject, "The table of people, without shifts" if shifts else "People to roster") + targets
    grid = people_grid(plan, name)
    paid_hours = write_grid(book, book.tab("People", subject, option), title, grid)
    if surplus := surplus_grid(plan, name):
        title = about(subject, "Your roster's people, less those needed") + targets
        write_grid(book, book.tab("Over and under", subject, option), title, surplus)
    if not shifts:
        return paid_hours
    by_day = dict(zip(shifts.need.days, shifts.daily_paid_hours.tolist(), strict=True))
    return [by_day.get(day, 0.0) for day in grid.days]


def _write_option(book: Book, plans: Sequence[Plan], plan: Plan) -> Any:
    """Write the tabs of one choice of targets, and return the chart of its hours."""
    option = option_number(plans, plan)
    paid_hours = {name: _write_group(book, plans, plan, name) for name in plan.groups}
    chart = write_days(book, book.tab("Days", option=option), plan, paid_hours)
    book.write_columns(book.tab("Intervals", option=option), total_columns(plan))
    for name, queue in plan.queues.items():
        if plan.has_named_queues:
            book.write_columns(book.tab("", name, option), queue_columns(queue))
        book.write_columns(book.tab("Backtest", name, option), backtest_columns(queue))
    return chart


def plan_workbook(plans: Sequence[Plan], properties: Mapping[str, str]) -> bytes:
    book, remarks = Book(properties), remarks_on(plans)
    summary = book.tab("Summary")
    write_summary(book, summary, plans, [_write_option(book, plans, plan) for plan in plans], remarks)
    write_what_ifs(book, plans)
    write_notes(book, plans, remarks)
    book.workbook.close()
    return book.content.getvalue()
