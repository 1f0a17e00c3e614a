"""One queue's demand in one forecast, and its parts. Arrays have an entry for each row of the grid, unless noted."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Dates, Floats
from peakstaff.model.distributions import Distribution
from peakstaff.model.week import DAY, MINUTE
from peakstaff.planning.demand.grid import IntervalGrid, Intervals

NO_DATE = np.datetime64("NaT", "D")


def _no_dates() -> Dates:
    return np.empty(0, "datetime64[D]")


@dataclass(frozen=True, eq=False)
class ArrivalForecast:
    """The rate at which customers are expected to come, and how far they may stray from it."""

    per_second: Floats  # day types by slots
    scv: Floats  # c_A², with which the days are simulated
    scv_by_slot: Floats | None = None  # shaped like `per_second`, where c_A² may vary within a row
    sudden_scv: float = 1.0  # the part of c_A² with which real counts are placed inside their slots
    daily_error: float = 0.0  # the expected error of a day's volume, as a share of it
    made_on: np.datetime64 = NO_DATE  # the last day that was known, if the forecast comes from a history
    four_week_average: Floats | None = None  # the mean arrivals of the last four same weekdays
    untypical_dates: Dates = field(default_factory=_no_dates)  # past ones, known by then to be no guide to its errors


@dataclass(frozen=True, eq=False)
class ServiceTimes:
    """How long customers take to serve."""

    distribution: Distribution
    means: Floats
    means_by_slot: Floats | None = None  # day types by slots, where the mean may vary within a row
    is_fitted: bool = False  # to the file, whose recorded service times are then replayed


@dataclass(frozen=True, eq=False)
class Actuals:
    """The arrivals that a history shows on the dates of a forecast."""

    arrivals: Floats
    known_share: Floats  # of the row, for which the history has data
    usual_dates: Dates = field(default_factory=_no_dates)  # no busier than the weeks around them, whatever was forecast

    @classmethod
    def unknown(cls, rows: int) -> "Actuals":
        return cls(np.zeros(rows), np.zeros(rows))


@dataclass(frozen=True)
class Channel:
    """How a queue's customers are served: one at a time, several at once as in chat, or later as with email."""

    concurrency: int = 1  # the customers that one server holds at once
    is_deferred: bool = False  # whether the work may wait for hours, and also arrives while the centre is closed
    counts_closed_hours: bool = True  # as waiting
    stay_after_closing: float = 30 * MINUTE  # during which those on duty still take customers from the queue


@dataclass(frozen=True, eq=False)
class SteadyPieces:
    """Stretches of time in which the rate, the mean service time and c_A² are constant."""

    intervals: Intervals
    arrivals: Floats
    mean_service: Floats
    arrival_scv: Floats


@dataclass(frozen=True, eq=False)
class Demand:
    """All that staffing and replaying need to know of one queue in one forecast."""

    grid: IntervalGrid
    forecast: ArrivalForecast
    service: ServiceTimes
    patience: Distribution | None
    offered_load: Floats  # in servers; that of deferred work is spread over the time for which it may wait
    peakedness: Floats
    actuals: Actuals
    channel: Channel = field(default_factory=Channel)

    @cached_property
    def arrivals(self) -> Floats:
        """The expected arrivals in each row."""
        return self.grid.intervals.integral(self.forecast.per_second)

    @property
    def arrivals_where_known(self) -> Floats:
        """The expected arrivals in the part of each row that has data, to set beside the actual ones."""
        return self.arrivals * self.actuals.known_share

    @property
    def work(self) -> Floats:
        """The seconds of service that the expected arrivals of each row bring."""
        return self.arrivals * self.service.means

    @property
    def mean_patience(self) -> float:
        """The formulas use the mean, because a few instant hang-ups can distort the fitted density at 0."""
        return self.patience.mean if self.patience else math.inf

    @cached_property
    def steady_pieces(self) -> SteadyPieces:
        """The rows, cut wherever the rate, the mean service time or c_A² changes."""
        rate, means, scvs = self.forecast.per_second, self.service.means_by_slot, self.forecast.scv_by_slot
        intervals, slot = self.grid.intervals, DAY / rate.shape[1]
        by_slot = [values.ravel() for values in (rate, means, scvs) if values is not None]
        changes = slot * (1 + np.flatnonzero(np.diff(by_slot).any(axis=0)))
        row_starts, row_ends = intervals.edges
        edges = np.unique(np.concatenate([changes, row_starts, row_ends]))
        rows = row_starts.searchsorted(edges[:-1], "right") - 1
        is_open = (rows >= 0) & (edges[:-1] < row_ends[rows])
        starts, ends, rows = edges[:-1][is_open], edges[1:][is_open], rows[is_open]
        slots, midnights = (starts // slot).astype(np.int64), DAY * intervals.day_types[rows]
        return SteadyPieces(
            Intervals(intervals.day_types[rows], starts - midnights, ends - midnights),
            rate.ravel()[slots] * (ends - starts),
            self.service.means[rows] if means is None else means.ravel()[slots],
            self.forecast.scv[rows] if scvs is None else scvs.ravel()[slots],
        )
