"""What a plan is made from: the intervals to staff, their demand, and the days to replay."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Dates, Flags, Floats, Ints, divide
from peakstaff.model.distributions import Distribution
from peakstaff.model.rates import Tabulated
from peakstaff.model.week import DAY, HOUR, MINUTE, weekdays_of
from peakstaff.planning.demand.findings import Findings
from peakstaff.planning.demand.origins import Horizon
from peakstaff.staffing.load import offered_load

NO_DATE = np.datetime64("NaT", "D")
_POINTS = (np.arange(30) + 0.5) / 30  # at which an interval's load is averaged
SURGE_RATIO = 2.0  # of a day's arrivals to what was expected
SURGE_DEVIATIONS = 5.0  # standard deviations of chance, which a quiet centre's days must also exceed
FEWEST_FOR_LEVEL = 5  # days from which a period's own level is judged; those that it lacks count as forecast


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
class Pieces:
    """Stretches in which demand is steady."""

    intervals: Intervals
    arrivals: Floats
    mean_service: Floats
    arrival_scv: Floats


@dataclass(frozen=True, eq=False)
class Period:
    """Days to replay, in order."""

    dates: Dates
    kinds: Ints
    counted: Flags  # the others only leave customers behind for the next day, or serve those left
    batches: Ints  # the days of one batch may be alike, but batches are independent
    standing_in: Flags | None = None  # days of which nothing is known: they borrow a day type's staff, and nobody comes

    @property
    def staffed_like(self) -> Dates:
        """Each day's own date, or if it is standing in, a date of its day type."""
        if self.standing_in is None:
            return self.dates
        date_of = dict(zip(self.kinds[~self.standing_in].tolist(), self.dates[~self.standing_in], strict=True))
        return np.where(self.standing_in, np.array([date_of[kind] for kind in self.kinds.tolist()]), self.dates)

    def followed(self, days: int, open_kinds: Ints, open_weekdays: Collection[int]) -> "Period":
        """With the open ones among so many more days, each standing in for the latest open day of its weekday.

        A weekday that the period is too short to show is like its last open day, if it is one of `open_weekdays`.
        """
        is_open = np.isin(self.kinds, open_kinds)
        shown = weekdays_of(np.arange(self.dates[0], self.dates[-1] + 1)).tolist()
        kind_of = dict.fromkeys(set(open_weekdays) - set(shown), self.kinds[is_open][-1])
        kind_of |= zip(weekdays_of(self.dates[is_open]).tolist(), self.kinds[is_open], strict=True)
        later = self.dates[-1] + 1 + np.arange(days)
        later = later[np.isin(weekdays_of(later), list(kind_of))]
        added = np.ones(len(later), bool)
        return Period(
            np.append(self.dates, later),
            np.append(self.kinds, np.array([kind_of[weekday] for weekday in weekdays_of(later)], np.int64)),
            np.append(self.counted, ~added),
            np.append(self.batches, np.full(len(later), self.batches[-1])),
            np.append(np.zeros(len(self.dates), bool) if self.standing_in is None else self.standing_in, added),
        )


@dataclass(frozen=True, eq=False)
class ExpectedDemand:
    """One forecast. Arrays have an entry for each row of `intervals`, unless noted."""

    day_names: tuple[str, ...]  # of each day type
    intervals: Intervals
    per_second: Floats  # the arrival rate, day types by slots
    load: Floats
    z: Floats
    mean_service: Floats
    arrival_scv: Floats  # with which its days are simulated
    service: Distribution
    patience: Distribution | None
    period: Period
    came: Floats  # the arrivals that the history shows,
    known: Floats  # and the share of the row for which it has data
    made_on: np.datetime64 = NO_DATE  # from a history: the last day that was known
    error: float = 0.0  # the expected error of a day's volume, as a share of it
    average: Floats | None = None  # the mean arrivals of the last four same weekdays
    open_weekdays: tuple[int, ...] = ()  # in the weeks before, which tells a holiday from a day that never opens
    is_whole_plan: bool = False  # of a trial: whether enough of it was held out for its result to be like a plan's
    service_by_slot: Floats | None = None  # shaped like `per_second`, where `mean_service` may vary within a row,
    scv_by_slot: Floats | None = None  # and where `arrival_scv` may
    sudden_scv: float = 1.0  # the part of c_A² with which real counts are placed inside their slots
    is_service_fitted: bool = False  # to the file, whose own service times are then replayed
    concurrency: int = 1  # the customers that one server holds at once; `load` is in servers
    staffed: Flags | None = None  # if work that can wait also arrives while closed: the open rows
    is_deferred: bool = False  # whether this is such work; `load` is then spread over the time that it may wait
    counts_closed_hours: bool = True  # as waiting
    longest_stay: float = 30 * MINUTE  # after closing, during which those on duty still take customers from the queue

    @cached_property
    def arrivals(self) -> Floats:
        return self.intervals.integral(self.per_second)

    @cached_property
    def pieces(self) -> Pieces:
        """Its rows, cut wherever the rate, the handle time or c_A² changes."""
        rows, slot = self.intervals, DAY / self.per_second.shape[1]
        grids = [each for each in (self.per_second, self.service_by_slot, self.scv_by_slot) if each is not None]
        changes = slot * (1 + np.flatnonzero(np.diff([grid.ravel() for grid in grids]).any(axis=0)))
        row_starts, row_ends = DAY * rows.kinds + rows.starts, DAY * rows.kinds + rows.ends
        edges = np.unique(np.concatenate([changes, row_starts, row_ends]))
        row = row_starts.searchsorted(edges[:-1], "right") - 1
        is_open = (row >= 0) & (edges[:-1] < row_ends[row])
        starts, ends, row = edges[:-1][is_open], edges[1:][is_open], row[is_open]
        slots, midnights = (starts // slot).astype(np.int64), DAY * rows.kinds[row]
        return Pieces(
            Intervals(rows.kinds[row], starts - midnights, ends - midnights),
            self.per_second.ravel()[slots] * (ends - starts),
            self.mean_service[row] if self.service_by_slot is None else self.service_by_slot.ravel()[slots],
            self.arrival_scv[row] if self.scv_by_slot is None else self.scv_by_slot.ravel()[slots],
        )

    @property
    def mean_patience(self) -> float:
        """A few instant hang-ups can distort the fitted density at 0, so the formulas use the mean."""
        return self.patience.mean if self.patience else math.inf

    @property
    def dates(self) -> Dates:
        """Those that it is for."""
        return self.period.dates[self.period.counted]

    @property
    def planned(self) -> Flags:
        """The rows of the days that it is for."""
        return np.isin(self.intervals.kinds, self.period.kinds[self.period.counted])

    @property
    def is_staffed(self) -> Flags:
        return np.ones(len(self.load), bool) if self.staffed is None else self.staffed

    @property
    def planned_lengths(self) -> Floats:
        return self.intervals.lengths * self.planned * self.is_staffed

    def by_day_type(self, values: Floats) -> Floats:
        return np.bincount(self.intervals.kinds, values, len(self.day_names)).astype(float)

    def by_day(self, values: Floats) -> Floats:
        """Sums over the rows of each of its `dates`."""
        return self.by_day_type(values)[self.period.kinds[self.period.counted]]

    def hours(self, heads: Ints) -> Floats:
        return heads * self.intervals.lengths / HOUR

    @cached_property
    def _surge_ratios(self) -> Floats:
        """For each day of the period: its arrivals over the forecast if it is a surge, or else 0.

        A surge also stands out from the period's median day, so a lasting new level is none.
        """
        period = self.period
        came, foreseen = (self.by_day_type(each)[period.kinds] for each in (self.came, self.arrivals * self.known))
        ratios = divide(came, foreseen)
        own = ratios[period.counted & (foreseen > 0)]
        if not len(own):
            return np.zeros(len(ratios))
        level = np.median(np.append(own, np.ones(max(FEWEST_FOR_LEVEL - len(own), 0))))
        usual = foreseen * max(float(level), 1)
        deviations = 2 * (np.sqrt(came) - np.sqrt(usual)) / math.sqrt(max(self.arrival_scv.max(), 1))
        is_surge = (came >= SURGE_RATIO * usual) & (deviations > SURGE_DEVIATIONS)
        return np.where(is_surge & (period.dates <= self.dates[-1]), ratios, 0.0)

    @property
    def surge_ratios(self) -> Floats:
        """For each of its `dates`: the arrivals over the forecast if it is a surge, or else 0."""
        return self._surge_ratios[self.period.counted]

    @property
    def surges(self) -> Dates:
        """Those of its `dates` that brought at least twice the forecast, far beyond chance."""
        return self.dates[self.surge_ratios > 0]

    def without_surges(self) -> "ExpectedDemand":
        """Its surges are unknown, and so is one on the eve, which would leave a backlog. With none, it is itself."""
        rows = np.isin(self.intervals.kinds, self.period.kinds[self._surge_ratios > 0])
        if not rows.any():
            return self
        return replace(self, came=np.where(rows, 0.0, self.came), known=np.where(rows, 0.0, self.known))


class Basis(Enum):
    """The days on which plans are tried."""

    HELD_OUT = "held-out days"
    TRAINING = "training days"
    SIMULATED = "simulated days"

    @property
    def is_real(self) -> bool:
        return self is not Basis.SIMULATED


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Every forecast that a plan needs, whatever its target."""

    final: ExpectedDemand  # from all the data
    arrivals_range: tuple[Floats, Floats]  # in which each of its rows falls four times in five
    planned_days: Ints  # the day types that it is for, closed ones included
    week: tuple[str, ...]  # the days of the typical week,
    place_in_week: Ints  # and which of them each day type counts towards, or -1
    trials: Sequence[ExpectedDemand]  # those that the backtest judges
    trial_batches: Ints  # of each of their dates
    basis: Basis
    findings: Findings
    rehearsals: Sequence[ExpectedDemand] = ()  # earlier forecasts that set the margin, in order
    past: Sequence[
        ExpectedDemand
    ] = ()  # all days in runs, as the training days alone describe them, if waits are known
    not_typical: Sequence[str] = ()  # dates that the margin must not learn from
    horizon: Horizon = field(default_factory=Horizon)
    cycle: int | None = None  # the days after which simulated dates come round again

    def with_each(self, change: Callable[[ExpectedDemand], ExpectedDemand]) -> "Forecasts":
        trials, rehearsals, past = (list(map(change, each)) for each in (self.trials, self.rehearsals, self.past))
        return replace(self, final=change(self.final), trials=trials, rehearsals=rehearsals, past=past)

    @property
    def planned_names(self) -> list[str]:
        return [self.final.day_names[kind] for kind in self.planned_days]

    def planned_hours(self, heads: Ints) -> Floats:
        """On each planned day, from the head count in each row."""
        return self.final.by_day_type(self.final.hours(heads))[self.planned_days]

    @cached_property
    def trial_dates(self) -> Dates:
        return np.concatenate([demand.dates for demand in self.trials])

    @property
    def surges(self) -> dict[str, float]:
        """Those of all rehearsals and trials, by date in order, each with its arrivals over the forecast."""
        found = {
            str(date): float(ratio)
            for demand in (*self.rehearsals, *self.trials)
            for date, ratio in zip(demand.dates, demand.surge_ratios, strict=True)
            if ratio
        }
        return dict(sorted(found.items()))

    @property
    def trial_arrivals(self) -> Floats:
        return self.by_trial_day([demand.came for demand in self.trials])

    def by_trial_day(self, values: Sequence[Floats]) -> Floats:
        """From each trial's values for its rows."""
        return np.concatenate([demand.by_day(own) for demand, own in zip(self.trials, values, strict=True)])

    def mean_trial_hours(self, heads: Sequence[Ints]) -> float:
        return float(self.by_trial_day(list(map(ExpectedDemand.hours, self.trials, heads))).mean())
