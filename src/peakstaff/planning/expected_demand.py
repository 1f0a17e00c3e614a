"""What a plan is made from: the intervals to staff, their demand, and the days to try it on."""

from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Dates, Flags, Floats, Ints
from peakstaff.model.distributions import Distribution
from peakstaff.model.rates import Tabulated
from peakstaff.model.week import DAY
from peakstaff.planning.findings import Findings
from peakstaff.staffing.load import offered_load

_POINTS = (np.arange(30) + 0.5) / 30  # at which an interval's load is averaged


@dataclass(frozen=True, eq=False)
class Intervals:
    """The rows of a plan, in order. Closed hours have none."""

    kinds: Ints  # the day type: an index into a cycle of days, such as Monday to Sunday
    starts: Floats  # seconds from midnight
    ends: Floats

    @classmethod
    def cut(cls, periods: list[list[tuple[float, float]]], interval: float) -> "Intervals":
        """Cut each day type's open periods at the multiples of `interval`, so an odd end makes a short row."""
        rows = []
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

    def mean_load(self, per_second: Floats, service: Distribution) -> Floats:
        """Each row's mean offered load. The cycle of days repeats, which carries load over midnight."""
        times = DAY / per_second.shape[1] * np.arange(per_second.size)
        rate = Tabulated(tuple(times.tolist()), tuple(per_second.ravel().tolist()), len(per_second) * DAY)
        t = (DAY * self.kinds + self.starts)[:, None] + self.lengths[:, None] * _POINTS
        return offered_load(rate, service, t.ravel(), resolution=16).reshape(t.shape).mean(axis=1)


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
    """Arrays have an entry for each row of `intervals`, at the level to plan for, unless noted."""

    day_names: tuple[str, ...]
    intervals: Intervals
    per_second: Floats  # the arrival rate, day types by slots
    load: Floats
    z: Floats
    mean_service: Floats
    arrival_scv: Floats | None  # of a forecast, whose arrivals are simulated; a history's are replayed
    service: Distribution
    patience: Distribution | None
    training: Days
    training_load: Floats  # for each segment of `training`: the load as foreseen without that day
    trial: Days
    basis: str  # of the trial: `held-out days`, `training days` or `simulated days`
    findings: Findings

    @property
    def arrivals(self) -> Floats:
        return self.intervals.integral(self.per_second)
