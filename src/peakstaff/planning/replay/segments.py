"""The days of a forecast laid end to end on one clock. A segment is one row of the plan on one day."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.roster import QUARTER_HOUR, available
from peakstaff.model.schedule import Schedule
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.origins import WEEK


class Segments:
    """The segments of a forecast's days, and of one more week staffed like them to serve whoever still waits."""

    def __init__(self, demand: Demand) -> None:
        grid, intervals = demand.grid, demand.grid.intervals
        period = grid.period.extended(WEEK, intervals.day_types, grid.open_weekdays or range(WEEK))
        self.demand, self.period = demand, period
        self.day, self.row = period.lay_out(intervals)
        self.midnights = DAY * (period.dates - period.dates[0]).astype(float)
        self.starts = self.midnights[self.day] + intervals.starts[self.row]
        self.ends = self.midnights[self.day] + intervals.ends[self.row]
        self.counted = period.counted[self.day]
        self.extra_week_start = DAY * float((grid.period.dates[-1] - period.dates[0]).astype(int) + 1)
        self.has_arrivals = period.dates <= grid.dates[-1]  # of each day; later ones delay nobody who counts
        if period.is_stand_in is not None:
            self.has_arrivals &= ~period.is_stand_in

    @property
    def expected_arrivals(self) -> float:
        return float(self.demand.arrivals[self.row[self.has_arrivals[self.day]]].sum())

    def at(self, times: Floats) -> Ints:
        """The latest segment to have started by each time, or else the first."""
        return np.maximum(self.starts.searchsorted(times, "right") - 1, 0)

    def is_open(self, times: Floats) -> Flags:
        segment = self.at(times)
        return (self.starts[segment] <= times) & (times < self.ends[segment])

    @cached_property
    def opening(self) -> Schedule:
        """A schedule that is 1 while the centre is staffed, and 0 while it is closed, even if work arrives then."""
        edges = np.append(0, np.column_stack([self.starts, self.ends]))
        is_staffed = self.demand.grid.is_staffed[self.row]
        return Schedule.of(edges, np.append(0, np.column_stack([is_staffed, 0 * is_staffed])))

    def schedule(self, head_counts: Ints, rostered_days: Mapping[int, Schedule] | None = None) -> Schedule:
        """Lay the head count of each row on the clock. `rostered_days` have a schedule from their midnight instead."""
        days = rostered_days or {}
        in_table = ~np.isin(self.day, list(days))
        times = [np.zeros(1), self.ends[in_table], self.midnights[list(days)] + DAY, self.starts[in_table]]
        levels = [np.zeros(sum(map(len, times[:3]))), (head_counts * self.demand.grid.is_staffed)[self.row[in_table]]]
        times += [self.midnights[day] + roster.times for day, roster in days.items()]
        levels += [roster.servers for roster in days.values()]
        order = np.argsort(np.concatenate(times), kind="stable")  # so at one instant, a start follows an end
        return Schedule.of(np.concatenate(times)[order], np.concatenate(levels)[order])

    def serving(self, at_work: Schedule, absence: float, most: Floats | float) -> Schedule:
        """The servers that people at work make, if they are absent for a share of the time and each row has a limit."""
        times = np.union1d(at_work.times, self.starts)
        if absence:
            times = np.union1d(times, self.midnights[:, None] + np.arange(0, DAY, QUARTER_HOUR))
        servers = available(times, at_work.at(times), absence, self.midnights.searchsorted(times, "right") - 1)
        limits = np.broadcast_to(most, len(self.demand.grid))[self.row[self.at(times)]]
        return Schedule.of(times, np.minimum(servers.at(times), limits))

    def hours(self, schedule: Schedule) -> Floats:
        """The hours that a schedule works on each counted day."""
        midnights = self.midnights[self.period.counted]
        return (schedule.total_until(midnights + DAY) - schedule.total_until(midnights)) / HOUR

    def by_day(self, values: Floats) -> Floats:
        """Sum the segments' values over each counted day."""
        return np.bincount(self.day, values, len(self.period.dates))[self.period.counted].astype(float)

    def by_batch_and_row(self, values: Floats) -> Floats:
        """Sum the segments' values into a table of batches by rows."""
        batch, width = np.maximum(self.period.batches[self.day], 0), len(self.demand.grid)
        return np.bincount(batch * width + self.row, values, (batch.max() + 1) * width).reshape(-1, width).astype(float)
