"""The demand of several queues on one grid of rows."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Flags, Floats, Ints, divide
from peakstaff.model.week import DAY, MINUTE
from peakstaff.planning.demand.demand import Actuals, ArrivalForecast, Demand, ServiceTimes
from peakstaff.planning.demand.from_forecast import simulated_period
from peakstaff.planning.demand.grid import IntervalGrid, Intervals, Period
from peakstaff.planning.demand.surges import without_surges

STAY_BESIDE_DEFERRED = 5 * MINUTE  # after closing, in a group that has both live and deferred work


def day_types_among(day_names: Sequence[str], grid: IntervalGrid) -> Ints:
    """The place of each of a grid's day types among `day_names`."""
    return np.array([day_names.index(name) for name in grid.day_names])


def _edges(day_names: Sequence[str], grid: IntervalGrid) -> tuple[Floats, Floats]:
    """The start and end of each row, in seconds from the start of the first of `day_names`."""
    return replace(grid.intervals, day_types=day_types_among(day_names, grid)[grid.intervals.day_types]).edges


def _rows_at(day_names: Sequence[str], grid: IntervalGrid, times: Floats) -> Ints:
    """The row of a grid that holds each time, or -1. Times count from the start of the first of `day_names`."""
    starts, ends = _edges(day_names, grid)
    rows = starts.searchsorted(times, "right") - 1
    return np.where(times < np.append(ends, -1)[rows], rows, -1)


@dataclass(frozen=True, eq=False)
class RowMap:
    """Moves values from the rows of one grid to those of a finer grid, which has a row wherever the first has one."""

    rows: Ints  # for each row of the finer grid: the row of the coarser one that holds it, or -1
    coarse_lengths: Floats
    fine_lengths: Floats

    @classmethod
    def between(cls, coarse: IntervalGrid, fine: IntervalGrid) -> "RowMap":
        rows = _rows_at(fine.day_names, coarse, fine.intervals.edges[0])
        return cls(rows, coarse.intervals.lengths, fine.intervals.lengths)

    def levels(self, values: Floats | Ints | Flags) -> np.ndarray:
        """Repeat a level, such as a head count, in each part of its row. Other rows have 0."""
        return np.append(values, np.zeros(1, values.dtype))[self.rows]

    def amounts(self, values: Floats) -> Floats:
        """Share out an amount, such as arrivals, among the parts of its row by their lengths. Other rows have 0."""
        return self.levels(values) * divide(self.fine_lengths, self.levels(self.coarse_lengths))

    def lowest(self, fine_values: Floats) -> Floats:
        """The lowest value among the parts of each row of the coarser grid."""
        lowest = np.full(len(self.coarse_lengths) + 1, np.inf)
        np.minimum.at(lowest, self.rows, fine_values)
        return lowest[:-1]


def _common_intervals(day_names: Sequence[str], grids: Collection[IntervalGrid]) -> Intervals:
    edges = np.unique(np.concatenate([times for grid in grids for times in _edges(day_names, grid)]))
    is_open = np.any([_rows_at(day_names, grid, edges[:-1]) >= 0 for grid in grids], axis=0)
    starts, ends = edges[:-1][is_open], edges[1:][is_open]
    day_types = (starts // DAY).astype(np.int64)
    return Intervals(day_types, starts - DAY * day_types, ends - DAY * day_types)


def _common_period(day_names: Sequence[str], queues: Collection[Demand], intervals: Intervals) -> Period:
    """The dates of a history are replayed once each. A planner's own forecast is simulated again and again."""
    first = next(iter(queues)).grid.period
    if first.is_stand_in is not None:
        start = np.flatnonzero(first.counted)[0]
        arrivals = sum(demand.arrivals.sum() for demand in queues)
        return simulated_period(day_names, first.dates[start] - first.day_types[start], intervals, arrivals)
    dates = np.unique(np.concatenate([demand.grid.period.dates for demand in queues]))
    counted = np.isin(dates, np.concatenate([demand.grid.dates for demand in queues]))
    return Period.of_dates(dates, np.array([day_names.index(str(date)) for date in dates]), counted)


def _common_grid(queues: Collection[Demand]) -> IntervalGrid:
    """A grid that has a row wherever any queue has one, cut at the edges of all."""
    grids = [demand.grid for demand in queues]
    day_names = grids[0].day_names
    if any(grid.day_names != day_names for grid in grids):
        if np.isnat(next(iter(queues)).forecast.made_on):
            raise InputError("the forecasts of all queues must be for the same days: add rows with 0 arrivals")
        day_names = tuple(sorted({name for grid in grids for name in grid.day_names}))
    intervals = _common_intervals(day_names, grids)
    starts = intervals.edges[0]
    return IntervalGrid(
        day_names,
        intervals,
        _common_period(day_names, queues, intervals),
        np.any([np.append(grid.is_staffed, False)[_rows_at(day_names, grid, starts)] for grid in grids], axis=0),
        tuple(sorted({weekday for grid in grids for weekday in grid.open_weekdays})),
    )


def _in_common_period(demand: Demand, common: IntervalGrid) -> Demand:
    """Replay a queue on all the common days that it knows. A history keeps its counted dates."""
    period = common.period
    if period.is_stand_in is None:
        places = day_types_among(common.day_names, demand.grid)
        is_known = np.isin(period.day_types, places)
        dates, day_types = period.dates[is_known], places.searchsorted(period.day_types[is_known])
        period = Period.of_dates(dates, day_types, np.isin(dates, demand.grid.dates))
    return replace(demand, grid=replace(demand.grid, period=period))


@dataclass(frozen=True, eq=False)
class CombinedDemand:
    """The forecasts of some queues for the same dates. One queue's common grid is simply its grid."""

    queues: Mapping[str, Demand]
    grid: IntervalGrid
    row_maps: Mapping[str, RowMap]  # from each queue's rows to the common ones

    @classmethod
    def of(cls, queues: Mapping[str, Demand]) -> "CombinedDemand":
        grid = next(iter(queues.values())).grid
        if len(queues) > 1:
            grid = _common_grid(queues.values())
            queues = {name: _in_common_period(demand, grid) for name, demand in queues.items()}
        return cls(queues, grid, {name: RowMap.between(demand.grid, grid) for name, demand in queues.items()})

    @property
    def made_on(self) -> np.datetime64:
        return next(iter(self.queues.values())).forecast.made_on

    @property
    def open_queues(self) -> list[str]:
        """The queues that have staffed hours on the planned days."""
        return [name for name, demand in self.queues.items() if demand.grid.planned_lengths.any()]

    def on_common_grid(self, queue: str, levels: Floats | Ints | Flags) -> np.ndarray:
        """Move a level for each of a queue's rows to the common rows. It is 0 where the queue has no row."""
        return self.row_maps[queue].levels(levels)

    def arrivals_of(self, queue: str) -> Floats:
        """A queue's expected arrivals in each common row. Those of all queues add up to the total's."""
        return self.grid.intervals.integral(self._summed_rate([self.queues[queue]]))

    def without_surges(self) -> "CombinedDemand":
        """Mark each queue's surges as unknown. With no surges, return this same object."""
        calm = {name: without_surges(demand) for name, demand in self.queues.items()}
        return self if all(calm[name] is self.queues[name] for name in calm) else replace(self, queues=calm)

    def total(self, names: Sequence[str] | None = None) -> Demand:
        """Add up some queues, or all, on the common grid. It is staffed wherever any of them is."""
        parts = {name: self.queues[name] for name in names or self.queues}
        first = next(iter(parts.values()))
        if len(self.queues) == 1:
            return first
        maps = [self.row_maps[name] for name in parts]
        arrivals = np.array([self.arrivals_of(name) for name in parts])
        weights = arrivals + 1e-12 * np.array([row_map.rows >= 0 for row_map in maps]) + 1e-24
        weights /= weights.sum(axis=0)

        def levels(values: Sequence[Floats | Flags]) -> np.ndarray:
            return np.array([row_map.levels(rows) for row_map, rows in zip(maps, values, strict=True)])

        def mean_by_arrivals(values: list[Floats]) -> Floats:
            return np.sum(weights * levels(values), axis=0)

        demands, stays = parts.values(), {demand.channel.stay_after_closing for demand in parts.values()}
        forecast = ArrivalForecast(
            self._summed_rate(demands),
            mean_by_arrivals([demand.forecast.scv for demand in demands]),
            made_on=first.forecast.made_on,
        )
        actuals = Actuals(
            np.sum([self.row_maps[name].amounts(demand.actuals.arrivals) for name, demand in parts.items()], axis=0),
            mean_by_arrivals([demand.actuals.known_share for demand in demands]),
        )
        return Demand(
            grid=replace(self.grid, is_staffed=levels([demand.grid.is_staffed for demand in demands]).sum(0) > 0),
            forecast=forecast,
            service=ServiceTimes(
                first.service.distribution, mean_by_arrivals([demand.service.means for demand in demands])
            ),
            patience=first.patience if all(demand.patience for demand in demands) else None,
            offered_load=levels([demand.offered_load for demand in demands]).sum(axis=0),
            peakedness=mean_by_arrivals([demand.peakedness for demand in demands]),
            actuals=actuals,
            channel=replace(
                first.channel,
                is_deferred=all(demand.channel.is_deferred for demand in demands),
                stay_after_closing=stays.pop() if len(stays) == 1 else STAY_BESIDE_DEFERRED,
            ),
        )

    def _summed_rate(self, demands: Collection[Demand]) -> Floats:
        slots = math.lcm(*(demand.forecast.per_second.shape[1] for demand in demands))
        total = np.zeros((len(self.grid.day_names), slots))
        for demand in demands:
            rate = demand.forecast.per_second
            total[day_types_among(self.grid.day_names, demand.grid)] += rate.repeat(slots // rate.shape[1], axis=1)
        return total
