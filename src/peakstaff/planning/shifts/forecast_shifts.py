"""Shifts for the days of one forecast, and the staffing that they give in a replay."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Ints
from peakstaff.model.day import EVERY_DAY
from peakstaff.model.roster import beyond_breaks, serving
from peakstaff.model.schedule import Schedule
from peakstaff.model.week import DAY, weekdays_of
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.goal import Table
from peakstaff.planning.replaying.segments import Segments
from peakstaff.planning.totals import people_unrounded
from peakstaff.shifts.cover import quick_cover
from peakstaff.shifts.need import Need
from peakstaff.shifts.program import Program
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.shifts.rules import Rules
from peakstaff.shifts.start_times import StartTimes, good_start_times
from peakstaff.staffing.load_profile import ceiling


@dataclass(frozen=True)
class Pattern:
    """What successive rosters keep."""

    start_times: StartTimes | None = None
    shrinkage: float = 0.0
    paid_breaks: float = 0.0  # their expected share of paid time

    def absence(self, roster: ShiftRoster) -> float:
        """The shrinkage that is left once a roster's breaks are scheduled, as a share of the time at work."""
        return beyond_breaks(self.shrinkage, roster.paid_break_share)


class ForecastShifts:
    """From the first counted day to the last. Servers are given for every row of the forecast."""

    def __init__(self, demand: ExpectedDemand, rules: Rules) -> None:
        intervals, counted = demand.intervals, demand.period.kinds[demand.period.counted]
        rows = np.flatnonzero(
            (counted.min() <= intervals.kinds) & (intervals.kinds <= counted.max()) & demand.is_staffed
        )
        days = np.array(demand.day_names)[intervals.kinds[rows]]
        table = pd.DataFrame({"day": days, "start": intervals.starts[rows], "end": intervals.ends[rows], "people": 0})
        need = replace(Need.of(table, by_weekday=rules.knows_weekdays), usual_weekdays=demand.open_weekdays)
        self.demand, self._rules, self._program = demand, rules, Program(need, rules)
        self._rows = np.resize(rows, len(need.starts))  # a day that repeats may have become a week
        self._covers: dict[Hashable, ShiftRoster] = {}
        # The roster's number for each day of a replay, or -1.
        if demand.day_names == (EVERY_DAY,):
            self._days = weekdays_of(demand.period.dates) % len(need.days)
        else:
            numbers = {name: number for number, name in enumerate(need.days)}
            self._days = np.array([numbers.get(demand.day_names[kind], -1) for kind in demand.period.kinds])

    def check_rules(self) -> None:
        has_tours = self._rules.days_on
        if not (self._program.tours if has_tours else self._program.shifts):
            raise InputError(
                f"no {'tour' if has_tours else 'shift'} fits within the opening hours of the planned days: "
                f"check `length`, `starts`{', `days_on`' if has_tours else ''} and `days` under `shifts`, or set `open`"
            )

    def _people(self, table: Table, pattern: Pattern) -> Ints:
        absence = beyond_breaks(pattern.shrinkage, pattern.paid_breaks)
        return ceiling(people_unrounded(table, self.demand.planned_lengths, absence))[self._rows]

    def pattern_for(self, table: Table, shrinkage: float, earlier: Pattern | None = None) -> Pattern:
        """The share of paid breaks depends on the mix of types, so it comes from a first cover."""
        need = replace(self._program.need, people=self._people(table, earlier or Pattern(None, shrinkage)))
        pattern = Pattern(good_start_times(need, self._rules, earlier.start_times if earlier else None), shrinkage)
        if shrinkage and any(each.paid for kind in self._rules.types for each in kind.breaks):
            return replace(pattern, paid_breaks=self.cover(table, pattern).paid_break_share)
        return pattern

    def cover(self, table: Table, pattern: Pattern) -> ShiftRoster:
        """People are whole, so a search often comes back to a need that it has covered."""
        people = self._people(table, pattern)
        key = people.tobytes(), pattern.start_times
        if key not in self._covers:
            self._covers[key] = quick_cover(self._program, people, pattern.start_times)
        return self._covers[key]

    def staffing(self, segments: Segments, roster: ShiftRoster, pattern: Pattern, otherwise: Table) -> Schedule:
        """The days around the roster have the servers of `otherwise`, whose cap holds for the shifts too."""
        edges, people = roster.on_duty()
        whole, days = Schedule(edges[:-1], people), {}
        for day in np.flatnonzero(self._days >= 0).tolist():
            midnight = DAY * self._days[day]
            times = np.append(midnight, edges[(midnight < edges) & (edges < midnight + DAY)])
            own = serving(Schedule(times - midnight, whole.at(times)), pattern.absence(roster), day)
            days[day] = Schedule.of(own.times, np.minimum(own.servers, otherwise.most))
        return segments.staffing(otherwise.servers, days)

    def paid_hours(self, roster: ShiftRoster) -> float:
        """On all the counted days."""
        days = self._days[self.demand.period.counted]
        return float(roster.daily_paid_hours[days[days >= 0]].sum())
