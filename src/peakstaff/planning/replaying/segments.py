"""The days of a forecast laid end to end on one clock. A segment is one row of the plan on one day."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.schedule import Schedule
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.demand.expected import ExpectedDemand, Intervals, Period
from peakstaff.planning.demand.origins import WEEK


def laid_out(intervals: Intervals, period: Period) -> tuple[Ints, Ints]:
    """The day and the row of each of the period's intervals, in order."""
    rows = [np.flatnonzero(intervals.kinds == kind) for kind in range(period.kinds.max() + 1)]
    days = np.repeat(np.arange(len(period.kinds)), [len(rows[kind]) for kind in period.kinds])
    return days, np.concatenate([rows[kind] for kind in period.kinds])


class Segments:
    """A week follows the forecast's own days, staffed like them, to serve whoever is still waiting."""

    def __init__(self, demand: ExpectedDemand) -> None:
        intervals = demand.intervals
        period = demand.period.followed(WEEK, intervals.kinds, demand.open_weekdays or range(WEEK))
        self.demand, self.period = demand, period
        self.day, self.row = laid_out(intervals, period)
        self.midnights = DAY * (period.dates - period.dates[0]).astype(float)
        self.starts = self.midnights[self.day] + intervals.starts[self.row]
        self.ends = self.midnights[self.day] + intervals.ends[self.row]
        self.counted = period.counted[self.day]
        self.following_week = DAY * float((demand.period.dates[-1] - period.dates[0]).astype(int) + 1)  # its start
        self.has_arrivals = period.dates <= demand.dates[-1]  # of each day; later ones delay nobody who counts
        if period.standing_in is not None:
            self.has_arrivals &= ~period.standing_in

    @property
    def expected_arrivals(self) -> float:
        return float(self.demand.arrivals[self.row[self.has_arrivals[self.day]]].sum())

    def at(self, times: Floats) -> Ints:
        """The latest segment to have started by each time, or the first."""
        return np.maximum(self.starts.searchsorted(times, "right") - 1, 0)

    def is_open(self, times: Floats) -> Flags:
        segment = self.at(times)
        return (self.starts[segment] <= times) & (times < self.ends[segment])

    @cached_property
    def opening(self) -> Schedule:
        """1 while the centre is staffed, and 0 while it is closed, even to work that arrives then."""
        edges = np.append(0, np.column_stack([self.starts, self.ends]))
        staffed = self.demand.is_staffed[self.row]
        return Schedule.of(edges, np.append(0, np.column_stack([staffed, 0 * staffed])))

    def staffing(self, servers: Ints, instead: Mapping[int, Schedule] | None = None) -> Schedule:
        """From a table's servers in each row. Some days may have a roster's `instead`, from their own midnight."""
        instead = instead or {}
        in_table = ~np.isin(self.day, list(instead))
        times = [np.zeros(1), self.ends[in_table], self.midnights[list(instead)] + DAY, self.starts[in_table]]
        levels = [np.zeros(sum(map(len, times[:3]))), (servers * self.demand.is_staffed)[self.row[in_table]]]
        times += [self.midnights[day] + own.times for day, own in instead.items()]
        levels += [own.servers for own in instead.values()]
        order = np.argsort(np.concatenate(times), kind="stable")  # so at one instant, a start follows an end
        return Schedule.of(np.concatenate(times)[order], np.concatenate(levels)[order])

    def hours(self, staffing: Schedule) -> Floats:
        """On each counted day."""
        midnights = self.midnights[self.period.counted]
        return (staffing.total_until(midnights + DAY) - staffing.total_until(midnights)) / HOUR

    def by_day(self, values: Floats) -> Floats:
        """Sums of the segments' values over each counted day."""
        return np.bincount(self.day, values, len(self.period.dates))[self.period.counted].astype(float)

    def by_batch_and_row(self, values: Floats) -> Floats:
        batch, width = np.maximum(self.period.batches[self.day], 0), len(self.demand.load)
        return np.bincount(batch * width + self.row, values, (batch.max() + 1) * width).reshape(-1, width).astype(float)
