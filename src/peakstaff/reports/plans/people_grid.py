"""A group's people by day and time of day, in intervals of one length."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.day import Day
from peakstaff.model.week import HOUR
from peakstaff.planning.plan import Plan

PALEST, DEEPEST, UNDER = (0xF2, 0xF8, 0xFC), (0x62, 0xAE, 0xDC), (0xF0, 0x9A, 0x5A)  # dark text is legible on all


@dataclass(frozen=True, eq=False)
class PeopleGrid:
    """A cell that spans several of the plan's rows has the most people that any of them needs, or the least surplus."""

    days: list[str]  # ISO dates, weekdays, or `all`
    starts: Floats  # of the intervals, in seconds from midnight
    length: float  # of every interval
    people: Floats  # intervals by days; NaN where closed
    arrivals: Floats  # by day, at the queues that the group serves
    paid_hours: Floats  # by day, from the plan's rows
    is_surplus: bool  # whether it holds the people of the planner's roster less those of the plan

    @property
    def hours_in_cells(self) -> Floats:
        """Each day's hours if every cell held for its whole interval."""
        return np.nansum(self.people, axis=0) * self.length / HOUR

    @property
    def has_part_intervals(self) -> bool:
        """Whether some cells hold for only a part of their intervals, as when a day opens at an odd time."""
        return not np.allclose(self.hours_in_cells, self.paid_hours, atol=1e-6)

    def colour_of(self, people: float) -> str:
        share = round(people / (np.nanmax(np.abs(self.people)) or 1), 2)
        if not self.is_surplus:
            return _shade(share, DEEPEST)
        return _shade(0.3 + 0.7 * abs(share), DEEPEST if share > 0 else UNDER) if people else "#ffffff"

    def weeks(self) -> list[dict[int, int]]:
        """The weeks from Monday to Sunday, each with the column of the grid for every weekday that it has."""
        days = list(map(Day.named, self.days))

        def week_number(column: int) -> int:
            date = days[column].date
            return (date.toordinal() - 1) // 7 if date else 0  # the first day of the calendar was a Monday

        weeks = itertools.groupby(range(len(days)), week_number)
        return [{days[column].weekday or 0: column for column in columns} for _, columns in weeks]


def _shade(share: float, deepest: tuple[int, int, int]) -> str:
    parts = (round(pale + share * (deep - pale)) for pale, deep in zip(PALEST, deepest, strict=True))
    return "#" + "".join(f"{part:02x}" for part in parts)


def _usual_length(lengths: Floats) -> float:
    """The length of the rows that cover the most time."""
    values, counts = np.unique(lengths.round(), return_counts=True)
    return float(values[np.argmax(values * counts)])


def daily_arrivals(plan: Plan, queue: str) -> Floats:
    """A queue's expected arrivals on each of the plan's days."""
    total = plan.forecasts.total
    return plan.volume * total.final.grid.by_day_type(plan.forecasts.final.arrivals_of(queue))[total.planned_days]


def _grid(plan: Plan, group: str, by_row: Floats, *, is_surplus: bool) -> PeopleGrid:
    total = plan.forecasts.total
    grid, day_types = total.final.grid, total.planned_days
    intervals, rows = grid.intervals, np.flatnonzero(grid.planned_lengths)
    length, combine = _usual_length(intervals.lengths[rows]), np.fmin if is_surplus else np.fmax
    people = np.full((math.ceil(intervals.ends.max() / length), len(day_types)), np.nan)
    for row, day in zip(rows, day_types.searchsorted(intervals.day_types[rows]), strict=True):
        cells = slice(int(intervals.starts[row] // length), math.ceil(intervals.ends[row] / length))
        people[cells, day] = combine(people[cells, day], by_row[row])
    used = np.flatnonzero(np.isfinite(people).any(axis=1))
    arrivals = np.sum([daily_arrivals(plan, queue) for queue in plan.groups[group].group.serves], axis=0)
    paid_hours = grid.by_day_type(np.nan_to_num(by_row) * grid.planned_lengths / HOUR)[day_types]
    return PeopleGrid(total.planned_names, length * used, length, people[used], arrivals, paid_hours, is_surplus)


def people_grid(plan: Plan, group: str) -> PeopleGrid:
    return _grid(plan, group, plan.groups[group].people.astype(float), is_surplus=False)


def surplus_grid(plan: Plan, group: str) -> PeopleGrid | None:
    """The people of the planner's roster less those of the plan, or None if no roster covers a planned day."""
    result = plan.groups[group]
    if result.current_roster is None:
        return None
    grid = _grid(plan, group, (result.current_roster["people"].to_numpy() - result.people).round(1), is_surplus=True)
    return grid if grid.people.size else None
