"""A table of people needed, on one clock that starts at the midnight before its first day."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.day import EVERY_DAY, Day
from peakstaff.model.week import DAY, ONE_DAY, WEEKDAYS, dates_through

MOST_DAYS = 400
MOST_PEOPLE = 100_000


@dataclass(frozen=True, eq=False)
class Need:
    """Its intervals are in order and do not overlap. At any other time the centre is closed."""

    days: tuple[str, ...]  # consecutive dates; or the weekdays, or `all`, which repeat
    starts: Floats
    ends: Floats
    people: Ints
    usual_weekdays: tuple[int, ...] = ()  # known to open, even if they are closed on all of these dates
    most_at_work: Floats | None = None  # in each interval, by a plan's `max_servers`; infinite where there is no limit

    @classmethod
    def of(cls, rows: pd.DataFrame, *, by_weekday: bool = False) -> "Need":
        """From the columns day, start, end and people. Rows that overlap add up."""
        days, placed = _on_days(rows, set(rows["day"]), by_weekday)
        period = len(days) * DAY
        starts, ends = (DAY * placed["number"].to_numpy() + placed[edge].to_numpy(float) for edge in ("start", "end"))
        people = placed["people"].to_numpy(np.int64)
        if not Day.named(days[0]).is_dated:  # what runs past the end of the cycle falls at its start
            late = ends > period
            starts, people = np.append(starts, np.zeros(late.sum())), np.append(people, people[late])
            ends = np.append(np.minimum(ends, period), ends[late] - period)
        elif ends.max() > period:
            days = (*days, str(np.datetime64(days[-1]) + ONE_DAY))
        edges: Floats = np.unique(np.concatenate([starts, ends, DAY * np.arange(len(days))]))
        open_rows, needed = (total_between(edges, starts, ends, each) for each in (np.ones_like(people), people))
        if needed.max() > MOST_PEOPLE:
            raise InputError(f"an interval needs {needed.max():,} people, and the limit is {MOST_PEOPLE:,}")
        return cls(days, edges[:-1][open_rows > 0], edges[1:][open_rows > 0], needed[open_rows > 0])

    @cached_property
    def first_day(self) -> Day:
        return Day.named(self.days[0])

    @property
    def is_dated(self) -> bool:
        return self.first_day.is_dated

    @property
    def period(self) -> int:
        return len(self.days) * DAY

    def weekday(self, day: int) -> int:
        return ((self.first_day.weekday or 0) + day) % 7

    def day_name(self, day: int) -> str:
        return str(np.datetime64(self.days[0]) + day * ONE_DAY) if self.is_dated else self.days[day % len(self.days)]

    def with_neighbours(self) -> tuple[Floats, Floats]:
        """The open intervals, from the day before the first to the day after the last.

        Around a dated table, those two days are taken to open as the same weekday does, or else as the nearest day.
        """
        count = len(self.days)
        before, after = (count - 1, 0) if not self.is_dated else (6, count - 7) if count >= 7 else (0, count - 1)
        day = self.starts // DAY
        starts, ends = (
            np.concatenate([edge[day == before] - (before + 1) * DAY, edge, edge[day == after] + (count - after) * DAY])
            for edge in (self.starts, self.ends)
        )
        return starts, ends

    def mean_week(self) -> "Need":
        """Of a longer run of dates: each weekday's mean over the dates on which it is open, rounded up."""
        if len(self.days) <= 7:
            return self
        day = (self.starts // DAY).astype(np.int64)
        names = np.array(WEEKDAYS)[(day + self.weekday(0)) % 7]
        rows = pd.DataFrame({"day": names, "start": self.starts - DAY * day, "end": self.ends - DAY * day})
        total, dates = (Need.of(rows.assign(people=people)) for people in (self.people, 1))
        return replace(total, people=-(-total.people // dates.people))


def total_between(edges: Floats, starts: Floats, ends: Floats, counts: Ints) -> Ints:
    """For each stretch between `edges`, the sum of the counts whose span holds it. Spans start and end at edges."""
    changes = np.zeros(len(edges) + 1, np.int64)
    np.add.at(changes, edges.searchsorted(starts), counts)
    np.subtract.at(changes, edges.searchsorted(ends), counts)
    return np.cumsum(changes)[: len(edges) - 1]


def _on_days(rows: pd.DataFrame, labels: Collection[str], by_weekday: bool) -> tuple[tuple[str, ...], pd.DataFrame]:
    """The table's days, and its rows with the `number` of their day. A weekday's own rows replace those for all."""
    if all(Day.named(label).is_dated for label in labels):
        dates = rows["day"].to_numpy().astype("datetime64[D]")
        numbers = (dates - dates.min()).astype(int)
        if numbers.max() >= MOST_DAYS:
            raise InputError(f"the table spans {numbers.max() + 1} days, and the limit is {MOST_DAYS}: cover fewer")
        return tuple(map(str, dates_through(dates.min(), dates.max()))), rows.assign(number=numbers)
    if labels == {EVERY_DAY} and not by_weekday:
        return (EVERY_DAY,), rows.assign(number=0)
    own = [rows[rows["day"] == (name if name in labels else EVERY_DAY)] for name in WEEKDAYS]
    return WEEKDAYS, pd.concat([each.assign(number=number) for number, each in enumerate(own)])
