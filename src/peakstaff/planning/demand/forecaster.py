"""One procedure that forecasts a queue's demand from its history, at any origin and with only what was known then."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.closed_days import HolidayRecord
from peakstaff.forecasting.conditions import Conditions, fit_conditions
from peakstaff.forecasting.demand import in_open_hours, opening_hours
from peakstaff.forecasting.rate import WeeklyRate
from peakstaff.forecasting.volume import VolumeForecaster, Volumes
from peakstaff.model.arrays import Dates, Flags, Floats, divide
from peakstaff.model.history import History
from peakstaff.model.week import DAY, MINUTE, ONE_DAY, dates_through, weekdays_of
from peakstaff.planning.demand.demand import Actuals, ArrivalForecast, Demand, ServiceTimes
from peakstaff.planning.demand.grid import IntervalGrid, Intervals, Period
from peakstaff.planning.demand.origins import WEEK, ForecastOrigin
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.demand.siblings import Siblings, fit_options, history_to_fit

MOST_EVE_DAYS = 28  # that are replayed before a plan's first date, for the work that they leave
DEFERRED_EVE_DAYS = 7
NEGLIGIBLE = 0.005  # arrivals in a closed interval


def _cut_at_opening_and_closing(is_open: Flags) -> list[tuple[float, float]]:
    """The stretches of a whole day, from whether each of its slots is open."""
    return list(pairwise(DAY / len(is_open) * np.flatnonzero(np.diff(is_open.astype(int), prepend=-1, append=-1))))


class Forecaster:
    """Forecasts for any of `origins`.

    `staffed_hours` are weekdays by slots. They are given for deferred work, which also arrives outside them.
    """

    def __init__(
        self,
        history: History,
        calendar: Calendar,
        settings: ForecastSettings,
        origins: Sequence[ForecastOrigin],
        siblings: Siblings | None = None,
        staffed_hours: Flags | None = None,
    ) -> None:
        self.history, self._calendar, self._settings = history, calendar, settings
        self._siblings, self._staffed_hours, self._options = siblings, staffed_hours, fit_options(settings)
        # Detected hours change from one origin to the next, so then the volume is the whole day's.
        counted = history if settings.open is None else in_open_hours(history, opening_hours(history, self._options))
        self.volumes = VolumeForecaster(
            counted,
            calendar,
            [origin.last_known for origin in origins],
            max(origin.dates[-1] for origin in origins) + WEEK * ONE_DAY,
            drift=settings.drift,
            outliers=settings.outliers,
        )

    def conditions(self, last_known: np.datetime64) -> Conditions:
        history, settings = history_to_fit(self.history, self._siblings, last_known), self._settings
        changes = self.volumes.changes(last_known) if history is self.history else []
        times = settings.service, settings.patience
        return fit_conditions(history, last_known, self._calendar, *times, self._options, changes)

    def holiday_record(self, last_known: np.datetime64, conditions: Conditions) -> HolidayRecord:
        return HolidayRecord.of(self.history, self._calendar, last_known, conditions.shares.sum(axis=1) > 0)

    def _rows(self, dates: Dates, per_second: Floats, rate: WeeklyRate) -> tuple[Intervals, Flags]:
        """The rows in which customers arrive, and whether each is staffed."""
        length = self._settings.interval or rate.slot * math.ceil(30 * MINUTE / rate.slot)
        weekdays, staffed = weekdays_of(dates), self._staffed_hours
        hours = [rate.hours(day) if staffed is None else _cut_at_opening_and_closing(staffed[day]) for day in weekdays]
        rows = Intervals.cut([times if day.any() else [] for times, day in zip(hours, per_second, strict=True)], length)
        if staffed is None:
            return rows, np.ones(len(rows), bool)
        is_staffed = staffed[weekdays[rows.day_types], (rows.starts * staffed.shape[1] // DAY).astype(np.int64)]
        is_kept = is_staffed | (rows.integral(per_second) > NEGLIGIBLE)
        return rows.take(is_kept), is_staffed[is_kept]

    def _four_week_rate(self, last_known: np.datetime64, dates: Dates) -> Floats:
        """The mean rate of the last four days with each date's weekday, as dates by slots."""
        history = self.history
        is_known, means = history.dates <= last_known, np.zeros((7, history.counts.shape[1]))
        for weekday in set(weekdays_of(dates)):
            counts = history.counts[np.flatnonzero(is_known & (history.weekdays == weekday))[-4:]]
            means[weekday] = divide(np.nansum(counts, axis=0), np.isfinite(counts).sum(axis=0).astype(float))
        return means[weekdays_of(dates)] / history.slot

    def _actuals(self, dates: Dates, intervals: Intervals) -> Actuals:
        counts = self.history.on_dates(self.history.counts, dates)
        return Actuals(
            intervals.integral(np.nan_to_num(counts) / self.history.slot),
            intervals.integral(np.isfinite(counts).astype(float)) / intervals.lengths,
        )

    def forecast(
        self, origin: ForecastOrigin, conditions: Conditions, *, is_rehearsal: bool = False
    ) -> tuple[Demand, Volumes]:
        """The demand on the origin's dates, on the days before that leave work for them, and on the day after."""
        history, rate, service = self.history, conditions.demand.rate, conditions.service
        is_deferred = self._staffed_hours is not None
        eve_days = DEFERRED_EVE_DAYS if is_deferred else min(math.ceil(5 * service.mean / DAY), MOST_EVE_DAYS)
        dates = dates_through(origin.dates[0] - eve_days * ONE_DAY, origin.dates[-1] + ONE_DAY)
        volumes = self.volumes.forecast(origin.last_known, dates, scored=origin.dates if is_rehearsal else None)
        expected = np.where(self.holiday_record(origin.last_known, conditions).closes(dates), 0, volumes.expected)
        per_second = expected[:, None] * conditions.shares[weekdays_of(dates)]
        intervals, is_staffed = self._rows(dates, per_second, rate)

        slowness = np.ones(1) if conditions.handle_factors is None else conditions.handle_factors
        slowness = slowness[np.arange(per_second.shape[1]) * len(slowness) // per_second.shape[1]]
        middle_slots = ((intervals.starts + intervals.ends) / 2 // rate.slot).astype(np.int64)
        counted = np.isin(dates, origin.dates)
        replayed = counted | (eve_days > 1 or rate.overnight.any())
        grid = IntervalGrid(
            day_names=tuple(dates.astype(str).tolist()),
            intervals=intervals,
            period=Period.of_dates(dates[replayed], np.flatnonzero(replayed), counted[replayed]),
            is_staffed=is_staffed,
            open_weekdays=tuple(np.unique(history.weekdays[history.dates <= origin.last_known][-28:]).tolist()),
        )
        arrivals = ArrivalForecast(
            per_second=per_second,
            scv=np.full(len(intervals), round(conditions.peakedness.arrival_scv.value, 2)),
            sudden_scv=conditions.peakedness.sudden_scv,
            daily_error=volumes.error,
            made_on=origin.last_known,
            four_week_average=intervals.integral(self._four_week_rate(origin.last_known, dates)),
            untypical_dates=self.volumes.untypical_dates(origin.last_known),
        )
        load = intervals.mean_load(per_second * slowness, service, repeats=False) if expected.any() else np.empty(0)
        demand = Demand(
            grid=grid,
            forecast=arrivals,
            service=ServiceTimes(
                service, service.mean * slowness[middle_slots], is_fitted=conditions.service_fit is not None
            ),
            patience=conditions.patience,
            offered_load=load,
            peakedness=np.full(len(intervals), conditions.peakedness.z.value),
            actuals=self._actuals(dates, intervals),
        )
        return demand, volumes
