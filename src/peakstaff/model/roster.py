"""A planner's own staffing, and how people turn into servers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.day import Day
from peakstaff.model.schedule import Schedule
from peakstaff.model.spells import Spells
from peakstaff.model.week import DAY, ONE_DAY

SHIFT_COLUMNS = ("day", "shift", "start", "end", "breaks", "people", "paid_hours")  # as peakstaff writes a roster
QUARTER_HOUR = 900
_GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples fill the unit interval most evenly


def beyond_breaks(shrinkage: float, paid_breaks: float) -> float:
    """`shrinkage` includes paid breaks. Once those are scheduled, this is what it takes from the time that is left."""
    return max(1 - (1 - shrinkage) / (1 - paid_breaks), 0.0)


def available(times: Floats, heads: Floats | Ints, away: float, day: int | Ints = 0) -> Schedule:
    """The servers among people who are away for a share of the time. `day` is the number of each time's day.

    A part of a server is there for that part of the quarter hours, and of any people at work, one always serves.
    """
    turns = (times % DAY // QUARTER_HOUR + day * 97) * _GOLDEN_RATIO % 1
    servers = np.floor(heads * (1 - away) + np.clip(turns, 1e-9, 1 - 1e-9))
    return Schedule.of(times, np.maximum(servers, np.minimum(heads, 1)))


def serving(people: Schedule, shrinkage: float, day: int = 0) -> Schedule:
    times = np.union1d(people.times, np.arange(0, DAY, QUARTER_HOUR))
    return available(times, people.at(times), shrinkage, day)


@dataclass(frozen=True, eq=False)
class Roster:
    """`shifts` has the columns day, start and end, as in a forecast, and servers. Overlaps add up.

    A break is a row with a negative count.
    """

    shifts: pd.DataFrame
    counts_people: bool = False  # if so, shrinkage is still to be taken from `servers`
    paid_breaks: float = 0.0  # their share of the paid time
    is_of_logins: bool = False  # if so, it records who really was at work

    @classmethod
    def together(cls, rosters: Sequence["Roster"]) -> "Roster":
        """Of the groups in one file."""
        shifts = pd.concat([each.shifts for each in rosters], ignore_index=True)
        paid_breaks = float(np.mean([each.paid_breaks for each in rosters]))
        return cls(shifts, rosters[0].counts_people, paid_breaks, rosters[0].is_of_logins)

    @classmethod
    def of_logins(cls, logged_in: Spells, present: Spells) -> "Roster":
        """`present` is the time logged in, less pauses. Those count as paid breaks."""
        days, starts = np.divmod(present.starts, DAY)
        dates = days.astype(np.int64).astype("datetime64[D]").astype(str)
        shifts = pd.DataFrame({"day": dates, "start": starts, "end": present.ends - days * DAY, "servers": 1})
        paused = 1 - np.sum(present.ends - present.starts) / max(np.sum(logged_in.ends - logged_in.starts), 1)
        return cls(shifts, counts_people=True, paid_breaks=max(float(paused), 0.0), is_of_logins=True)

    @cached_property
    def days(self) -> dict[Day, Floats]:
        """The rows of each day that it names: start, end and head count."""
        groups = self.shifts.groupby("day", sort=False)
        return {Day.named(name): rows[["start", "end", "servers"]].to_numpy(float) for name, rows in groups}

    def _rows_of(self, date: object) -> Floats:
        """Those for the date itself, or else for its weekday, or else for every day."""
        day = Day.named(date)
        return next((self.days[each] for each in (day, Day(day.weekday), Day()) if each in self.days), np.empty((0, 3)))

    def on(self, date: object) -> Schedule:
        """The head count through a date, in seconds from its midnight."""
        overnight = self._rows_of(np.datetime64(str(date)) - ONE_DAY) - (DAY, DAY, 0)
        starts, ends, heads = np.concatenate([self._rows_of(date), overnight]).T
        times = np.unique(np.concatenate([[0.0], starts, ends]))
        times = times[(times >= 0) & (times < DAY)]
        on_duty = (starts <= times[:, None]) & (times[:, None] < ends)
        return Schedule(times, (on_duty @ heads).astype(np.int64))

    def servers_on(self, date: object, shrinkage: float, day: int = 0) -> Schedule:
        """As `on`, less shrinkage if these are people. `day` is its number in a replay."""
        heads = self.on(date)
        if not self.counts_people:
            return heads
        return serving(heads, beyond_breaks(shrinkage, self.paid_breaks), day)
