"""One group's shifts for the days of one forecast, and the servers that they make in a replay."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Ints
from peakstaff.model.day import EVERY_DAY
from peakstaff.model.roster import beyond_breaks
from peakstaff.model.schedule import Schedule
from peakstaff.model.week import DAY, weekdays_of
from peakstaff.planning.demand.grid import IntervalGrid
from peakstaff.planning.people.rounding import people_unrounded
from peakstaff.planning.replay.segments import Segments
from peakstaff.planning.staffing.table import StaffingTable
from peakstaff.shifts.cover import quick_cover
from peakstaff.shifts.need import Need
from peakstaff.shifts.program import Program
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.shifts.rules import Rules
from peakstaff.shifts.start_times import StartTimes, good_start_times
from peakstaff.staffing.load_profile import ceiling


@dataclass(frozen=True)
class ShiftPattern:
    """What a group's successive rosters keep."""

    start_times: StartTimes | None = None
    shrinkage: float = 0.0
    paid_breaks: float = 0.0  # their expected share of paid time

    def absence(self, roster: ShiftRoster) -> float:
        """The shrinkage that is left once a roster's breaks are scheduled, as a share of the time at work."""
        return beyond_breaks(self.shrinkage, roster.paid_break_share)


class ShiftScheduler:
    """Covers any table of a group with shifts, from the first planned day of a forecast to the last."""

    def __init__(self, grid: IntervalGrid, rules: Rules) -> None:
        intervals, planned = grid.intervals, grid.planned_day_types
        is_within = (planned.min() <= intervals.day_types) & (intervals.day_types <= planned.max())
        rows = np.flatnonzero(is_within & grid.is_staffed)
        times = {"day": grid.row_day_names[rows], "start": intervals.starts[rows], "end": intervals.ends[rows]}
        need = Need.of(pd.DataFrame(times | {"people": 0}), by_weekday=rules.knows_weekdays)
        self.need = need = replace(need, usual_weekdays=grid.open_weekdays)
        self._grid, self._rules, self._program = grid, rules, Program(need, rules)
        self._limited_programs: dict[bytes, Program] = {}
        self._rows = np.resize(rows, len(need.starts))  # a day that repeats may have become a week
        self._covers: dict[Hashable, ShiftRoster] = {}
        # The roster's number for each day of a replay, or -1.
        if grid.day_names == (EVERY_DAY,):
            self._days = weekdays_of(grid.period.dates) % len(need.days)
        else:
            numbers = {name: number for number, name in enumerate(need.days)}
            self._days = np.array([numbers.get(grid.day_names[day_type], -1) for day_type in grid.period.day_types])

    def check_rules(self) -> None:
        has_tours = self._rules.days_on
        if not (self._program.tours if has_tours else self._program.shifts):
            raise InputError(
                f"no {'tour' if has_tours else 'shift'} fits within the opening hours of the planned days: "
                f"check `length`, `starts`{', `days_on`' if has_tours else ''} and `days` under `shifts`, or set `open`"
            )

    def _people(self, table: StaffingTable, pattern: ShiftPattern) -> Ints:
        absence = beyond_breaks(pattern.shrinkage, pattern.paid_breaks)
        return ceiling(people_unrounded(table, self._grid.planned_lengths, absence))[self._rows]

    def _program_within(self, table: StaffingTable, pattern: ShiftPattern) -> Program:
        """The program that puts no more people to work than make the most servers that a table allows."""
        most = np.broadcast_to(table.most, len(self._grid))[self._rows]
        if np.isinf(most).all():
            return self._program
        most_at_work = np.ceil(most / (1 - beyond_breaks(pattern.shrinkage, pattern.paid_breaks)) - 1e-9)
        if (key := most_at_work.tobytes()) not in self._limited_programs:
            self._limited_programs[key] = Program(replace(self.need, most_at_work=most_at_work), self._rules)
        return self._limited_programs[key]

    def pattern_for(self, table: StaffingTable, shrinkage: float, earlier: ShiftPattern | None = None) -> ShiftPattern:
        """Choose start times for a table. The share of paid breaks depends on the mix, so a first cover gives it."""
        need = replace(self.need, people=self._people(table, earlier or ShiftPattern(None, shrinkage)))
        pattern = ShiftPattern(good_start_times(need, self._rules, earlier.start_times if earlier else None), shrinkage)
        if shrinkage and any(pause.paid for kind in self._rules.types for pause in kind.breaks):
            return replace(pattern, paid_breaks=self.cover(table, pattern).paid_break_share)
        return pattern

    def cover(self, table: StaffingTable, pattern: ShiftPattern) -> ShiftRoster:
        """Shifts that cover a table. They are kept, as people are whole and a search often comes back to a need."""
        people, program = self._people(table, pattern), self._program_within(table, pattern)
        key = people.tobytes(), program, pattern.start_times
        if key not in self._covers:
            self._covers[key] = quick_cover(program, people, pattern.start_times)
        return self._covers[key]

    def schedule(
        self, segments: Segments, roster: ShiftRoster, pattern: ShiftPattern, table: StaffingTable
    ) -> Schedule:
        """The servers that a roster makes, within the table's limit. The days around the roster work the table."""
        edges, people = roster.on_duty()
        on_duty, absence, days = Schedule(edges[:-1], people), pattern.absence(roster), {}
        for day in np.flatnonzero(self._days >= 0).tolist():
            midnight = DAY * self._days[day]
            times = np.append(midnight, edges[(midnight < edges) & (edges < midnight + DAY)])
            days[day] = Schedule(times - midnight, on_duty.at(times))
        at_work = segments.schedule(ceiling(people_unrounded(table, self._grid.planned_lengths, absence)), days)
        return segments.serving(at_work, absence, table.most)

    def paid_hours(self, roster: ShiftRoster) -> float:
        """The hours that a roster pays on all the counted days."""
        days = self._days[self._grid.period.counted]
        return float(roster.daily_paid_hours[days[days >= 0]].sum())
