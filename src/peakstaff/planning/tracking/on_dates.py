"""A plan laid on the real dates on which it is worked, with one day type for each date."""

from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Dates, Ints
from peakstaff.model.day import Day
from peakstaff.model.history import History
from peakstaff.model.week import ONE_DAY, dates_through, weekdays_of
from peakstaff.planning.demand.demand import Actuals, Demand
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.demand.grid import IntervalGrid, Period


@dataclass(frozen=True, eq=False)
class WorkedDates:
    dates: Dates
    day_names: tuple[str, ...]  # by which the plan knows each date: the date itself, its weekday, or `all`

    @classmethod
    def of(cls, forecasts: Forecasts, history: History) -> "WorkedDates":
        """The plan's dates. A plan without dates is laid on those of the arrivals, to the end of their last week."""
        planned, names = forecasts.planned_names, forecasts.final.grid.day_names
        if Day.named(planned[0]).is_dated:
            dates = dates_through(np.datetime64(planned[0]), np.datetime64(planned[-1]))
            return cls(dates, tuple(dates.astype(str).tolist()))
        dates = dates_through(history.dates[0], history.dates[-1] + (6 - history.weekdays[-1]) * ONE_DAY)
        return cls(dates, tuple(names[weekday % len(names)] for weekday in weekdays_of(dates)))

    def _period(self, grid: IntervalGrid) -> Period:
        day_types = np.array(list(map(grid.day_names.index, self.day_names)))
        return Period.of_dates(self.dates, day_types, np.ones(len(self.dates), bool))

    def rows_of(self, grid: IntervalGrid) -> Ints:
        """The row of one of the plan's grids that each row on these dates stands for."""
        return self._period(grid).lay_out(grid.intervals)[1]

    def demand(self, planned: Demand, volume: float) -> Demand:
        """One of the plan's forecasts on these dates, multiplied by the plan's volume."""
        grid, forecast, service, period = planned.grid, planned.forecast, planned.service, self._period(planned.grid)
        (days, rows), day_types = period.lay_out(grid.intervals), period.day_types
        return replace(
            planned,
            grid=replace(
                grid,
                day_names=tuple(self.dates.astype(str).tolist()),
                intervals=replace(grid.intervals.take(rows), day_types=days),
                period=replace(period, day_types=np.arange(len(self.dates))),
                is_staffed=grid.is_staffed[rows],
            ),
            forecast=replace(
                forecast,
                per_second=volume * forecast.per_second[day_types],
                scv=forecast.scv[rows],
                scv_by_slot=None if forecast.scv_by_slot is None else forecast.scv_by_slot[day_types],
                four_week_average=None,
            ),
            service=replace(
                service,
                means=service.means[rows],
                means_by_slot=None if service.means_by_slot is None else service.means_by_slot[day_types],
            ),
            offered_load=volume * planned.offered_load[rows],
            peakedness=planned.peakedness[rows],
            actuals=Actuals.unknown(len(rows)),
        )
