"""A grid of people as the page shows it: a table for each week from Monday."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from peakstaff.model.week import DAY, WEEKDAYS, clock
from peakstaff.planning.plan import Plan
from peakstaff.reports.plans.people_grid import PeopleGrid
from peakstaff.reports.wording.days import day_heading, day_name
from peakstaff.reports.wording.notices import sentence
from peakstaff.reports.wording.numbers import figure, signed
from peakstaff.reports.wording.subjects import said_once

MOST_WEEKS = 14


@dataclass(frozen=True)
class DayColumn:
    """One day of a week. A weekday that lies before or after the plan has only its heading."""

    heading: Sequence[str]
    is_special: bool = False
    arrivals: str = ""
    paid_hours: str = ""


@dataclass(frozen=True)
class WeekTable:
    days: list[DayColumn]
    rows: dict[str, list[tuple[str, str] | None]]  # by interval: each day's people and their colour
    paid_hours: str
    footnotes: list[str]


def _special_days(plan: Plan, group: str) -> dict[str, str]:
    """What is special about some dates, for the queues that a group serves."""
    queues, by_date = plan.groups[group].group.serves, dict[str, list[tuple[str, str]]]()
    for name in queues:
        for date, notice in plan.queues[name].forecasts.findings.special_days.items():
            by_date.setdefault(date, []).append((name, sentence(notice)))
    return {date: "; ".join(said_once(events, queues, most_figures=0)) for date, events in by_date.items()}


def _week_table(grid: PeopleGrid, columns: Mapping[int, int | None], special_days: Mapping[str, str]) -> WeekTable:
    """`columns` has the grid's column for each weekday to show, or None where the plan lacks that day."""
    text, present = signed if grid.is_surplus else figure, [each for each in columns.values() if each is not None]

    def day(weekday: int, column: int | None) -> DayColumn:
        if column is None:
            return DayColumn([WEEKDAYS[weekday][:3]])
        name, arrivals = grid.days[column], f"{grid.arrivals[column]:,.0f}"
        return DayColumn(day_heading(name), name in special_days, arrivals, text(grid.paid_hours[column]))

    def cell(people: float) -> tuple[str, str] | None:
        return None if np.isnan(people) else (text(people), grid.colour_of(people))

    rows = {
        f"{clock(start)}–{clock(min(start + grid.length, DAY))}": [
            None if column is None else cell(people[column]) for column in columns.values()
        ]
        for start, people in zip(grid.starts, grid.people, strict=True)
        if np.isfinite(people[present]).any()
    }
    names = [grid.days[column] for column in present]
    footnotes = [f"{day_name(name)}: {special_days[name]}" for name in names if name in special_days]
    return WeekTable([day(*each) for each in columns.items()], rows, text(grid.paid_hours[present].sum()), footnotes)


def week_tables(plan: Plan, group: str, grid: PeopleGrid) -> list[WeekTable]:
    """The first weeks, all with the same weekdays. Those on which nobody ever works are left out."""
    special_days, weeks = _special_days(plan, group), grid.weeks()[:MOST_WEEKS]
    is_shown = np.isfinite(grid.people).any(axis=0) | np.isin(grid.days, list(special_days))
    weekdays = sorted({weekday for week in weeks for weekday, column in week.items() if is_shown[column]})
    tables = [_week_table(grid, {weekday: week.get(weekday) for weekday in weekdays}, special_days) for week in weeks]
    return [table for table in tables if table.rows]
