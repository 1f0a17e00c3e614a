"""The days and intervals of a forecast: the rows that a plan staffs, and the dates on which they are replayed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Dates, Flags, Floats, Ints
from peakstaff.model.distributions import Distribution
from peakstaff.model.rates import Tabulated
from peakstaff.model.week import DAY, HOUR, ONE_DAY, dates_through, weekdays_of
from peakstaff.staffing.load import offered_load

_LOAD_POINTS = (np.arange(30) + 0.5) / 30  # the shares of an interval at which its offered load is averaged


@dataclass(frozen=True, eq=False)
class Intervals:
    """The rows of a plan, in order of time. Closed hours have no rows.

    A day type is an index into a run of dates, or into a cycle such as Monday to Sunday.
    """

    day_types: Ints
    starts: Floats  # seconds from midnight
    ends: Floats

    @classmethod
    def cut(cls, open_periods: Sequence[Sequence[tuple[float, float]]], length: float) -> "Intervals":
        """Cut each day type's open periods at the multiples of `length`. An odd end makes a short row."""
        rows = [np.empty((0, 3))]
        for day_type, periods in enumerate(open_periods):
            for start, end in periods:
                edges = np.unique(np.clip(np.arange(0, DAY + length, length), start, end))
                rows.append(np.column_stack([np.full(len(edges) - 1, day_type), edges[:-1], edges[1:]]))
        day_types, starts, ends = np.concatenate(rows).T
        return cls(day_types.astype(np.int64), starts.copy(), ends.copy())

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, rows: Flags | Ints) -> "Intervals":
        return Intervals(self.day_types[rows], self.starts[rows], self.ends[rows])

    @property
    def lengths(self) -> Floats:
        return self.ends - self.starts

    @property
    def edges(self) -> tuple[Floats, Floats]:
        """The start and the end of each row, in seconds from the midnight that begins the first day type."""
        return DAY * self.day_types + self.starts, DAY * self.day_types + self.ends

    def integral(self, values: Floats) -> Floats:
        """Integrate over each row a step function that is given as day types by slots."""
        slot = DAY / values.shape[1]
        times, totals = slot * np.arange(values.size + 1), slot * np.append(0, np.cumsum(values))
        until_start, until_end = (np.interp(edge, times, totals) for edge in self.edges)
        return np.maximum(until_end - until_start, 0)

    def mean_load(self, per_second: Floats, service: Distribution, *, repeats: bool = True) -> Floats:
        """Each row's mean offered load, which carries over midnight. Days that do not repeat start empty."""
        times = DAY / per_second.shape[1] * np.arange(per_second.size)
        rate = Tabulated(tuple(times.tolist()), tuple(per_second.ravel().tolist()), len(per_second) * DAY)
        points = self.edges[0][:, None] + self.lengths[:, None] * _LOAD_POINTS
        loads = offered_load(rate, service, points.ravel(), from_empty=not repeats, resolution=16)
        return loads.reshape(points.shape).mean(axis=1)


@dataclass(frozen=True, eq=False)
class Period:
    """The dates to replay, in order, each with its day type."""

    dates: Dates
    day_types: Ints
    counted: Flags  # the other days only leave customers behind for the next day, or serve those who were left
    batches: Ints  # the days of one batch may be alike, but batches are independent
    is_stand_in: Flags | None = None  # days of which nothing is known: they borrow a day type's staff, and nobody comes

    @classmethod
    def of_dates(cls, dates: Dates, day_types: Ints, counted: Flags) -> "Period":
        """A period of real dates, which form one batch."""
        return cls(dates, day_types, counted, np.zeros(len(dates), np.int64))

    @property
    def staffed_like(self) -> Dates:
        """The date whose staff each day has: itself, or for a stand-in, a real date of the same day type."""
        if self.is_stand_in is None:
            return self.dates
        is_real = ~self.is_stand_in
        date_of = dict(zip(self.day_types[is_real].tolist(), self.dates[is_real], strict=True))
        return np.where(is_real, self.dates, np.array([date_of[day_type] for day_type in self.day_types.tolist()]))

    def extended(self, days: int, open_day_types: Ints, open_weekdays: Collection[int]) -> "Period":
        """Add the open ones among so many further days, each a stand-in for the latest open day of its weekday.

        A weekday that the period is too short to show is like its last open day, if it is one of `open_weekdays`.
        """
        is_open = np.isin(self.day_types, open_day_types)
        shown = weekdays_of(dates_through(self.dates[0], self.dates[-1])).tolist()
        day_type_of = dict.fromkeys(set(open_weekdays) - set(shown), self.day_types[is_open][-1])
        day_type_of |= zip(weekdays_of(self.dates[is_open]).tolist(), self.day_types[is_open], strict=True)
        later = self.dates[-1] + (1 + np.arange(days)) * ONE_DAY
        later = later[np.isin(weekdays_of(later), list(day_type_of))]
        added = np.ones(len(later), bool)
        return Period(
            np.append(self.dates, later),
            np.append(self.day_types, np.array([day_type_of[weekday] for weekday in weekdays_of(later)], np.int64)),
            np.append(self.counted, ~added),
            np.append(self.batches, np.full(len(later), self.batches[-1])),
            np.append(np.zeros(len(self.dates), bool) if self.is_stand_in is None else self.is_stand_in, added),
        )

    def lay_out(self, intervals: Intervals) -> tuple[Ints, Ints]:
        """The day of the period and the row of `intervals`, for every interval on every day, in order."""
        rows = [np.flatnonzero(intervals.day_types == day_type) for day_type in range(self.day_types.max() + 1)]
        days = np.repeat(np.arange(len(self.day_types)), [len(rows[day_type]) for day_type in self.day_types])
        return days, np.concatenate([rows[day_type] for day_type in self.day_types])


@dataclass(frozen=True, eq=False)
class IntervalGrid:
    """The rows of one forecast, and the dates that it is for."""

    day_names: tuple[str, ...]  # of each day type: an ISO date, a weekday, or `all`
    intervals: Intervals
    period: Period
    is_staffed: Flags  # of each row; work that can wait also arrives in rows that are closed
    open_weekdays: tuple[int, ...] = ()  # in the weeks before, which tells a holiday from a day that never opens

    def __len__(self) -> int:
        return len(self.intervals)

    @property
    def dates(self) -> Dates:
        """The dates that are planned, without those that are replayed only for the work they leave."""
        return self.period.dates[self.period.counted]

    @property
    def planned_day_types(self) -> Ints:
        """The day type of each planned date."""
        return self.period.day_types[self.period.counted]

    @property
    def is_planned(self) -> Flags:
        """Whether each row is on a planned date."""
        return np.isin(self.intervals.day_types, self.planned_day_types)

    @property
    def planned_lengths(self) -> Floats:
        """The length of each row that is planned and staffed, and 0 for the others."""
        return self.intervals.lengths * self.is_planned * self.is_staffed

    @property
    def open_days(self) -> int:
        """How many of the planned day types have rows."""
        return len(np.unique(self.intervals.day_types[self.is_planned]))

    @property
    def row_day_names(self) -> np.ndarray:
        return np.array(self.day_names)[self.intervals.day_types]

    def by_day_type(self, values: Floats) -> Floats:
        """Sum the rows' values over each day type."""
        return np.bincount(self.intervals.day_types, values, len(self.day_names)).astype(float)

    def by_day(self, values: Floats) -> Floats:
        """Sum the rows' values over each planned date."""
        return self.by_day_type(values)[self.planned_day_types]

    def hours(self, head_counts: Ints) -> Floats:
        """The hours that these head counts work in each row."""
        return head_counts * self.intervals.lengths / HOUR
