"""A queue's demand from a planner's own forecast. It has no past days to replay, so its days are simulated."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, divide
from peakstaff.model.day import EVERY_DAY, Day
from peakstaff.model.distributions import Lognormal
from peakstaff.model.forecast import Forecast
from peakstaff.model.notice import detail, essential
from peakstaff.model.week import DAY, MINUTE, ONE_DAY, WEEKDAYS, weekdays_of
from peakstaff.planning.demand.demand import Actuals, ArrivalForecast, Demand, ServiceTimes
from peakstaff.planning.demand.findings import Findings
from peakstaff.planning.demand.forecasts import Basis, Forecasts
from peakstaff.planning.demand.grid import IntervalGrid, Intervals, Period
from peakstaff.planning.demand.ranges import range_around
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.replay.limits import ENOUGH_CUSTOMERS, MOST_CUSTOMERS
from peakstaff.staffing.load import peakedness

MINUTES = DAY // MINUTE
MOST_DAYS = 400  # of a dated forecast
FEWEST_CYCLES, MOST_SIMULATED_DAYS = 4, 2000
_A_MONDAY = np.datetime64("2024-01-01")


def _cycle(rows: pd.DataFrame) -> tuple[tuple[str, ...], np.datetime64, pd.DataFrame]:
    """The days that repeat, the date to give the first, and the rows with their `day_type` among those days."""
    labels = set(rows["day"])
    if labels == {EVERY_DAY}:
        return (EVERY_DAY,), _A_MONDAY, rows.assign(day_type=0)
    if labels <= {EVERY_DAY, *WEEKDAYS}:
        days = [rows[rows["day"] == (name if name in labels else EVERY_DAY)] for name in WEEKDAYS]
        return WEEKDAYS, _A_MONDAY, pd.concat([day.assign(day_type=number) for number, day in enumerate(days)])
    dates = rows["day"].to_numpy().astype("datetime64[D]")
    day_types = (dates - dates.min()).astype(int)
    if day_types.max() >= MOST_DAYS:
        raise InputError(
            f"the forecast spans {day_types.max() + 1} days, and the limit is {MOST_DAYS}: set `filter.until`"
        )
    # Days at the end let the last one drain, and keep each date's weekday when the cycle repeats.
    names = tuple(map(str, dates.min() + np.arange(7 * math.ceil((day_types.max() + 3) / 7)) * ONE_DAY))
    return names, dates.min(), rows.assign(day_type=day_types)


def _with_events(rows: pd.DataFrame, events: Mapping[str, float]) -> pd.DataFrame:
    if unknown := sorted(set(events) - set(rows["day"])):
        raise InputError(f"`events` names {unknown[0]}, which is not a date of the forecast: remove it")
    adjusted = rows.assign(arrivals=rows["arrivals"] * [events.get(day, 1.0) for day in rows["day"]])
    if not adjusted["arrivals"].any():
        raise InputError("`events` closes every date of the forecast: remove some")
    return adjusted


def _by_minute(rows: pd.DataFrame, days: int) -> tuple[Floats, Floats, Floats, list[list[tuple[float, float]]]]:
    """The rate, the rate times the handle time and times c_A², and each day's stretches that have arrivals."""
    painted, owner = np.zeros((3, days * MINUTES)), np.full(days * MINUTES, -1)
    columns = rows[rows["arrivals"] > 0][["day_type", "start", "end", "arrivals", "handle_time", "scv"]].to_numpy(float)
    for number, (day_type, start, end, arrivals, handle_time, scv) in enumerate(columns):
        first = round(start / MINUTE)
        minutes = (int(day_type) * MINUTES + np.arange(first, max(round(end / MINUTE), first + 1))) % len(owner)
        painted[:, minutes] += arrivals / len(minutes) / MINUTE * np.array([[1], [handle_time], [scv]])
        owner[minutes] = number
    stretches: list[list[tuple[float, float]]] = []
    for row_at in owner.reshape(days, MINUTES):
        edges = np.flatnonzero(np.diff(row_at, prepend=-2, append=-2)).tolist()
        stretches.append([(MINUTE * a, MINUTE * b) for a, b in itertools.pairwise(edges) if row_at[a] >= 0])
    rate, work, variance = painted.reshape(3, days, MINUTES)
    return rate, work, variance, stretches


def _joined(stretches: list[tuple[float, float]]) -> list[tuple[float, float]]:
    starts, ends = {start for start, _ in stretches}, {end for _, end in stretches}
    return list(zip(sorted(starts - ends), sorted(ends - starts), strict=True))


def _load_with_handle_times(intervals: Intervals, rate: Floats, work: Floats) -> Floats:
    """The offered load where handle times vary. Each minute's arrivals are shared between two of a few handle times."""
    handle = np.divide(work, rate, out=np.zeros_like(rate), where=rate > 0)
    shortest, longest = handle[rate > 0].min(), handle.max()
    means = np.geomspace(shortest, longest, 1 + min(math.ceil(math.log(longest / shortest, 1.5) - 1e-9), 8))
    shares = (np.interp(handle, means, unit) for unit in np.eye(len(means)))
    return np.sum(
        [intervals.mean_load(rate * share, Lognormal(mean, 1.0)) for mean, share in zip(means, shares, strict=True)],
        axis=0,
    )


def _two_digits(values: Floats) -> Floats:
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([float(f"{value:.2g}") for value in distinct])[places].reshape(values.shape)


def _one_cycle(days: int, first_date: np.datetime64, intervals: Intervals, is_dated: bool) -> Period:
    """The open days of one cycle. The end of a dated forecast is no closure, so stand-in days follow it.

    A forecast shorter than a week is taken to open at weekends only if it has such a day or runs through midnight.
    """
    day_types = np.unique(intervals.day_types)
    period = Period.of_dates(first_date + day_types, day_types, np.ones(len(day_types), bool))
    opens_daily = weekdays_of(period.dates).max() >= 5 or intervals.ends.max() == DAY
    return period.extended(days - 1 - day_types[-1] if is_dated else 0, day_types, range(7 if opens_daily else 5))


def _repeated(days: int, first_date: np.datetime64, cycle: Period, arrivals: float) -> Period:
    """Repeat a cycle of so many days until it has enough customers, after one day to warm up."""
    if FEWEST_CYCLES * arrivals > MOST_CUSTOMERS:
        limit = MOST_CUSTOMERS // FEWEST_CYCLES
        raise InputError(
            f"the forecast has {arrivals:,.0f} arrivals, and the limit is {limit:,}: plan fewer days at once"
        )
    wanted = max(ENOUGH_CUSTOMERS / arrivals, 20)
    affordable = min(MOST_SIMULATED_DAYS / days, MOST_CUSTOMERS / 2 / arrivals)
    numbers = np.arange(-1, max(FEWEST_CYCLES, int(min(wanted, affordable))) * days)
    open_days = (cycle.dates - first_date).astype(np.int64)
    numbers = numbers[np.isin(numbers % days, open_days)]
    place = open_days.searchsorted(numbers % days)
    counted = cycle.counted[place]
    return Period(first_date + numbers, cycle.day_types[place], counted & (numbers >= 0), numbers // days, ~counted)


def simulated_period(names: Sequence[str], first_date: np.datetime64, intervals: Intervals, arrivals: float) -> Period:
    cycle = _one_cycle(len(names), first_date, intervals, Day.named(names[0]).is_dated)
    return _repeated(len(names), first_date, cycle, arrivals)


def forecasts_of_forecast(forecast: Forecast, settings: ForecastSettings) -> Forecasts:
    """Turn a planner's own forecast into the final forecast, which is also its only trial."""
    names, first_date, rows = _cycle(_with_events(forecast.intervals, settings.events))
    notices = [essential("own forecast")]
    if rows["scv"].isna().all() and settings.arrival_scv is None:
        notices.append(detail("taken as random"))
    rows["scv"] = rows["scv"].fillna(1.0 if settings.arrival_scv is None else settings.arrival_scv)
    rate, work, variance, stretches = _by_minute(rows, len(names))
    open_periods = [_joined(of_day) if settings.interval else of_day for of_day in stretches]
    intervals = Intervals.cut(open_periods, settings.interval or DAY)
    arrivals = intervals.integral(rate)

    if given := settings.service and settings.service[1]:
        service, load = ServiceTimes(given, np.full(len(arrivals), given.mean)), intervals.mean_load(rate, given)
        has_handle_times = bool(rows["handle_time"].notna().any())
        notices.append(essential("service overridden" if has_handle_times else "service assumed", times=given))
    elif np.isnan(work).any():
        raise InputError("the forecast has no handle times: add a column of them, or `service: 5min`")
    else:
        overall = Lognormal(float(work.sum() / rate.sum()), 1.0)
        service = ServiceTimes(overall, intervals.integral(work) / arrivals, divide(work, rate))
        load = _load_with_handle_times(intervals, rate, work)
        notices.append(essential("handle times of forecast", times=overall))
    patience = settings.patience[1] if settings.patience else None
    notices.append(essential("patience assumed", times=patience) if patience else essential("no patience"))

    scv = _two_digits(intervals.integral(variance) / arrivals)
    period = simulated_period(names, first_date, intervals, arrivals.sum())
    demand = Demand(
        grid=IntervalGrid(names, intervals, period, np.ones(len(intervals), bool)),
        forecast=ArrivalForecast(rate, scv, _two_digits(divide(variance, rate))),
        service=service,
        patience=patience,
        offered_load=load,
        peakedness=np.array([peakedness(value, service.distribution) for value in scv]),
        actuals=Actuals.unknown(len(intervals)),
    )
    is_dated = Day.named(names[0]).is_dated
    return Forecasts(
        final=demand,
        arrivals_range=range_around(arrivals, scv),
        planned_days=np.arange(intervals.day_types.max() + 1 if is_dated else len(names)),
        week=names,
        place_in_week=np.arange(len(names)),
        trials=[demand],
        basis=Basis.SIMULATED,
        findings=Findings(notices),
        cycle=len(names) if is_dated else None,
    )
