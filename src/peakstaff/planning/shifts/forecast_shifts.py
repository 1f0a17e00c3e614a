"""Shifts for the days of one forecast, and the staffing that they give in a replay."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.day import EVERY_DAY
from peakstaff.model.roster import beyond_breaks, serving
from peakstaff.model.schedule import Schedule
from peakstaff.model.week import DAY, HOUR, weekdays_of
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.formulas import people_needed
from peakstaff.planning.replay import Replay
from peakstaff.shifts.cover import quick_cover
from peakstaff.shifts.need import Need
from peakstaff.shifts.program import Program
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.shifts.rules import Rules
from peakstaff.shifts.start_times import StartTimes, good_start_times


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

    def __init__(self, demand: ExpectedDemand, rules: Rules, usual_weekdays: tuple[int, ...] = ()) -> None:
        intervals, counted = demand.intervals, demand.days.kinds[demand.days.counted]
        rows = np.flatnonzero((counted.min() <= intervals.kinds) & (intervals.kinds <= counted.max()))
        days = np.array(demand.day_names)[intervals.kinds[rows]]
        table = pd.DataFrame({"day": days, "start": intervals.starts[rows], "end": intervals.ends[rows], "people": 0})
        need = replace(Need.of(table, by_weekday=rules.knows_weekdays), usual_weekdays=usual_weekdays)
        self.demand, self._rules, self._program = demand, rules, Program(need, rules)
        self._rows = np.resize(rows, len(need.starts))  # a day that repeats may have become a week
        # The roster's number for each day of a replay, or -1.
        if demand.day_names == (EVERY_DAY,):
            self._days = weekdays_of(demand.days.dates) % len(need.days)
        else:
            numbers = {name: number for number, name in enumerate(need.days)}
            self._days = np.array([numbers.get(demand.day_names[kind], -1) for kind in demand.days.kinds])

    @property
    def is_workable(self) -> bool:
        return bool(self._program.tours if self._rules.days_on else self._program.shifts)

    def _people(self, servers: Ints, pattern: Pattern) -> Ints:
        return people_needed(servers[self._rows], beyond_breaks(pattern.shrinkage, pattern.paid_breaks))

    def pattern_for(self, servers: Ints, shrinkage: float, earlier: Pattern | None = None) -> Pattern:
        """The share of paid breaks depends on the mix of types, so it comes from a first cover."""
        need = replace(self._program.need, people=self._people(servers, earlier or Pattern(None, shrinkage)))
        pattern = Pattern(good_start_times(need, self._rules, earlier.start_times if earlier else None), shrinkage)
        if shrinkage and any(each.paid for kind in self._rules.types for each in kind.breaks):
            return replace(pattern, paid_breaks=self.cover(servers, pattern).paid_break_share)
        return pattern

    def cover(self, servers: Ints, pattern: Pattern) -> ShiftRoster:
        return quick_cover(self._program, self._people(servers, pattern), pattern.start_times)

    def schedule(self, replay: Replay, roster: ShiftRoster, pattern: Pattern, otherwise: Ints) -> Schedule:
        """The days around the roster have the servers of `otherwise`. At closing, those on duty serve the queue."""
        edges, people = roster.on_duty()
        changes = [
            midnight + edges[edges // DAY == day] % DAY
            for midnight, day in zip(replay.midnights, self._days, strict=True)
        ]
        times = np.unique(np.concatenate([replay.starts, *changes]))
        segment = replay.starts.searchsorted(times, "right") - 1
        is_open = (segment >= 0) & (times < replay.ends[segment])
        times, segment = times[is_open], segment[is_open]
        days = self._days[replay.day[segment]]
        on_roster = edges.searchsorted(DAY * days + times - replay.midnights[replay.day[segment]], "right") - 1
        servers = np.where(
            days >= 0, serving(people, pattern.absence(roster))[on_roster], otherwise[replay.row[segment]]
        )
        return Schedule.of(np.append(0.0, times), np.append(0, servers))

    def daily_hours(self, roster: ShiftRoster, pattern: Pattern) -> tuple[Floats, Floats]:
        """The hours of servers and the paid hours, on each counted day."""
        edges, people = roster.on_duty()
        so_far = np.append(0, np.cumsum(serving(people, pattern.absence(roster)) * np.diff(edges) / HOUR))
        served = np.diff(np.interp(DAY * np.arange(len(roster.need.days) + 1), edges, so_far))
        days = self._days[self.demand.days.counted]
        return np.where(days >= 0, served[days], 0.0), np.where(days >= 0, roster.daily_paid_hours[days], 0.0)
