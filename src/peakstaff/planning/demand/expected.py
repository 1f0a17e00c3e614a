"""What a plan is made from: the intervals to staff, their demand, and the days to replay."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Dates, Flags, Floats, Ints
from peakstaff.model.distributions import Distribution
from peakstaff.model.rates import Tabulated
from peakstaff.model.week import DAY
from peakstaff.planning.demand.findings import Findings
from peakstaff.staffing.load import offered_load

_POINTS = (np.arange(30) + 0.5) / 30  # at which an interval's load is averaged


@dataclass(frozen=True, eq=False)
class Intervals:
    """The rows of a plan, in order. Closed hours have none."""

    kinds: Ints  # the day type: an index into a run of dates, or a cycle such as Monday to Sunday
    starts: Floats  # seconds from midnight
    ends: Floats

    @classmethod
    def cut(cls, periods: Sequence[Sequence[tuple[float, float]]], interval: float) -> "Intervals":
        """Cut each day type's open periods at the multiples of `interval`, so an odd end makes a short row."""
        rows = [np.empty((0, 3))]
        for kind, own in enumerate(periods):
            for start, end in own:
                edges = np.unique(np.clip(np.arange(0, DAY + interval, interval), start, end))
                rows.append(np.column_stack([np.full(len(edges) - 1, kind), edges[:-1], edges[1:]]))
        kinds, starts, ends = np.concatenate(rows).T
        return cls(kinds.astype(np.int64), starts.copy(), ends.copy())

    @property
    def lengths(self) -> Floats:
        return self.ends - self.starts

    def integral(self, values: Floats) -> Floats:
        """Over each row, of a step function given as day types by slots."""
        slot = DAY / values.shape[1]
        times, totals = slot * np.arange(values.size + 1), slot * np.append(0, np.cumsum(values))
        start, end = (np.interp(DAY * self.kinds + edge, times, totals) for edge in (self.starts, self.ends))
        return np.maximum(end - start, 0)

    def mean_load(self, per_second: Floats, service: Distribution, *, repeats: bool = True) -> Floats:
        """Each row's mean offered load, which carries over midnight. Days that do not repeat start empty."""
        times = DAY / per_second.shape[1] * np.arange(per_second.size)
        rate = Tabulated(tuple(times.tolist()), tuple(per_second.ravel().tolist()), len(per_second) * DAY)
        t = (DAY * self.kinds + self.starts)[:, None] + self.lengths[:, None] * _POINTS
        return (
            offered_load(rate, service, t.ravel(), from_empty=not repeats, resolution=16).reshape(t.shape).mean(axis=1)
        )


@dataclass(frozen=True, eq=False)
class Days:
    """Days to replay, in order."""

    dates: Dates
    kinds: Ints
    counted: Flags  # the others only leave customers behind for the next day
    batches: Ints  # days of one batch are not independent, or not alike; intervals are taken across batches

    def segments(self, intervals: Intervals) -> tuple[Ints, Ints]:
        """The day and the plan's row of every open interval of every day."""
        rows = [np.flatnonzero(intervals.kinds == kind) for kind in range(self.kinds.max() + 1)]
        days = np.repeat(np.arange(len(self.kinds)), [len(rows[kind]) for kind in self.kinds])
        return days, np.concatenate([rows[kind] for kind in self.kinds])


@dataclass(frozen=True, eq=False)
class ExpectedDemand:
    """One forecast. Arrays have an entry for each row of `intervals`, unless noted."""

    day_names: tuple[str, ...]  # of each day type
    intervals: Intervals
    per_second: Floats  # the arrival rate, day types by slots
    load: Floats
    z: Floats
    mean_service: Floats
    arrival_scv: Floats | None  # of a file's forecast, whose arrivals are simulated; a history's are replayed
    service: Distribution
    patience: Distribution | None
    days: Days  # those that it is for are `counted`; the others come before or after them
    made_on: str = ""  # from a history: the last day that was known
    error: float = 0.0  # the expected error of a day's volume, as a share of it
    average: Floats | None = None  # the mean arrivals of the last four same weekdays

    @cached_property
    def arrivals(self) -> Floats:
        return self.intervals.integral(self.per_second)

    @property
    def planned(self) -> Flags:
        """The rows of the days that it is for."""
        return np.isin(self.intervals.kinds, self.days.kinds[self.days.counted])

    def by_day(self, values: Floats) -> Floats:
        """Sums over the rows of each counted day."""
        return np.bincount(self.intervals.kinds, values, len(self.day_names))[
            self.days.kinds[self.days.counted]
        ].astype(float)


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Every forecast that a plan needs, whatever its target."""

    final: ExpectedDemand  # from all the data
    arrivals_range: tuple[Floats, Floats]  # in which each of its rows falls four times in five
    ordinary: Flags  # its day types that belong in the typical week
    rehearsals: Sequence[ExpectedDemand]  # earlier forecasts that set the margin, in order
    trials: Sequence[ExpectedDemand]  # those that the backtest judges
    basis: str  # of the trials: `held-out days`, `training days` or `simulated days`
    findings: Findings
    days_ahead: int = 0
    lead: int = 0

    @property
    def is_from_history(self) -> bool:
        return self.final.arrival_scv is None
