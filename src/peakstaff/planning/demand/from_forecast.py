"""Expected demand from a forecast. With no days to replay, its days are simulated."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.forecasting.conditions import Labelled
from peakstaff.model.arrays import Floats, divide
from peakstaff.model.day import EVERY_DAY, Day
from peakstaff.model.distributions import Lognormal
from peakstaff.model.forecast import Forecast
from peakstaff.model.notice import detail, essential
from peakstaff.model.week import DAY, MINUTE, WEEKDAYS, weekdays_of
from peakstaff.planning.demand.expected import Basis, ExpectedDemand, Forecasts, Intervals, Period
from peakstaff.planning.demand.findings import Findings
from peakstaff.planning.demand.ranges import around
from peakstaff.planning.replaying.limits import ENOUGH_CUSTOMERS, MOST_CUSTOMERS
from peakstaff.staffing.load import peakedness

MINUTES = DAY // MINUTE
MOST_DAYS = 400  # of a dated forecast
FEWEST_CYCLES, MOST_SIMULATED_DAYS = 4, 2000
_A_MONDAY = np.datetime64("2024-01-01")


def _cycle(rows: pd.DataFrame) -> tuple[tuple[str, ...], np.datetime64, pd.DataFrame]:
    """The days that repeat, the date to give the first, and the rows with their `kind` among those days."""
    labels = set(rows["day"])
    if labels == {EVERY_DAY}:
        return (EVERY_DAY,), _A_MONDAY, rows.assign(kind=0)
    if labels <= {EVERY_DAY, *WEEKDAYS}:
        days = [rows[rows["day"] == (name if name in labels else EVERY_DAY)] for name in WEEKDAYS]
        return WEEKDAYS, _A_MONDAY, pd.concat([own.assign(kind=kind) for kind, own in enumerate(days)])
    dates = rows["day"].to_numpy().astype("datetime64[D]")
    kinds = (dates - dates.min()).astype(int)
    if kinds.max() >= MOST_DAYS:
        raise InputError(f"the forecast spans {kinds.max() + 1} days, and the limit is {MOST_DAYS}: set `filter.until`")
    # Days at the end let the last one drain, and keep each date's weekday when the cycle repeats.
    names = tuple(map(str, dates.min() + np.arange(7 * math.ceil((kinds.max() + 3) / 7))))
    return names, dates.min(), rows.assign(kind=kinds)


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
    columns = rows[rows["arrivals"] > 0][["kind", "start", "end", "arrivals", "handle_time", "scv"]].to_numpy(float)
    for number, (kind, start, end, arrivals, handle_time, scv) in enumerate(columns):
        first = round(start / MINUTE)
        minutes = (int(kind) * MINUTES + np.arange(first, max(round(end / MINUTE), first + 1))) % len(owner)
        painted[:, minutes] += arrivals / len(minutes) / MINUTE * np.array([[1], [handle_time], [scv]])
        owner[minutes] = number
    stretches: list[list[tuple[float, float]]] = []
    for own in owner.reshape(days, MINUTES):
        edges = np.flatnonzero(np.diff(own, prepend=-2, append=-2)).tolist()
        stretches.append([(MINUTE * a, MINUTE * b) for a, b in itertools.pairwise(edges) if own[a] >= 0])
    rate, work, variance = painted.reshape(3, days, MINUTES)
    return rate, work, variance, stretches


def _joined(stretches: list[tuple[float, float]]) -> list[tuple[float, float]]:
    starts, ends = {start for start, _ in stretches}, {end for _, end in stretches}
    return list(zip(sorted(starts - ends), sorted(ends - starts), strict=True))


def _load_with_handle_times(intervals: Intervals, rate: Floats, work: Floats) -> Floats:
    """Each minute's arrivals are shared between the nearest two of a few handle times, which keeps their mean."""
    handle = np.divide(work, rate, out=np.zeros_like(rate), where=rate > 0)
    shortest, longest = handle[rate > 0].min(), handle.max()
    means = np.geomspace(shortest, longest, 1 + min(math.ceil(math.log(longest / shortest, 1.5) - 1e-9), 8))
    shares = (np.interp(handle, means, own) for own in np.eye(len(means)))
    return np.sum(
        [intervals.mean_load(rate * share, Lognormal(mean, 1.0)) for mean, share in zip(means, shares, strict=True)],
        axis=0,
    )


def _two_digits(values: Floats) -> Floats:
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([float(f"{value:.2g}") for value in distinct])[places].reshape(values.shape)


def _one_cycle(days: int, first_date: np.datetime64, intervals: Intervals, is_dated: bool) -> Period:
    """Its open days. The end of a dated forecast is no closure, so the days after it are staffed as its own.

    One shorter than a week is taken to open at weekends only if it has such a day or runs through midnight.
    """
    kinds = np.unique(intervals.kinds)
    own = Period(first_date + kinds, kinds, np.ones(len(kinds), bool), np.zeros(len(kinds), np.int64))
    opens_daily = weekdays_of(own.dates).max() >= 5 or intervals.ends.max() == DAY
    return own.followed(days - 1 - kinds[-1] if is_dated else 0, kinds, range(7 if opens_daily else 5))


def _period(days: int, first_date: np.datetime64, cycle: Period, arrivals: float) -> Period:
    """The cycle of `days`, again and again, after one day to warm up."""
    if FEWEST_CYCLES * arrivals > MOST_CUSTOMERS:
        limit = MOST_CUSTOMERS // FEWEST_CYCLES
        raise InputError(
            f"the forecast has {arrivals:,.0f} arrivals, and the limit is {limit:,}: plan fewer days at once"
        )
    wanted = max(ENOUGH_CUSTOMERS / arrivals, 20)
    affordable = min(MOST_SIMULATED_DAYS / days, MOST_CUSTOMERS / 2 / arrivals)
    numbers = np.arange(-1, max(FEWEST_CYCLES, int(min(wanted, affordable))) * days)
    own = (cycle.dates - first_date).astype(np.int64)
    numbers = numbers[np.isin(numbers % days, own)]
    place = own.searchsorted(numbers % days)
    counted = cycle.counted[place]
    return Period(first_date + numbers, cycle.kinds[place], counted & (numbers >= 0), numbers // days, ~counted)


def simulated_period(names: Sequence[str], first_date: np.datetime64, intervals: Intervals, arrivals: float) -> Period:
    cycle = _one_cycle(len(names), first_date, intervals, Day.named(names[0]).is_dated)
    return _period(len(names), first_date, cycle, arrivals)


def forecasts_of_file(
    forecast: Forecast,
    service: Labelled,
    patience: Labelled,
    interval: float | None,
    arrival_scv: float | None,
    events: Mapping[str, float],
) -> Forecasts:
    names, first_date, rows = _cycle(_with_events(forecast.intervals, events))
    notices = [essential("own forecast")]
    if rows["scv"].isna().all() and arrival_scv is None:
        notices.append(detail("taken as random"))
    rows["scv"] = rows["scv"].fillna(1.0 if arrival_scv is None else arrival_scv)
    rate, work, variance, stretches = _by_minute(rows, len(names))
    intervals = Intervals.cut([_joined(own) if interval else own for own in stretches], interval or DAY)
    arrivals = intervals.integral(rate)
    if service and service[1]:
        served, mean_service = service[1], np.full(len(arrivals), service[1].mean)
        load = intervals.mean_load(rate, served)
        has_handle_times = bool(rows["handle_time"].notna().any())
        notices.append(essential("service overridden" if has_handle_times else "service assumed", times=served))
    elif np.isnan(work).any():
        raise InputError("the forecast has no handle times: add a column of them, or `service: 5min`")
    else:
        served, mean_service = Lognormal(float(work.sum() / rate.sum()), 1.0), intervals.integral(work) / arrivals
        load = _load_with_handle_times(intervals, rate, work)
        notices.append(essential("handle times of forecast", times=served))
    waited = patience[1] if patience else None
    notices.append(essential("patience assumed", times=waited) if waited else essential("no patience"))
    scv = _two_digits(intervals.integral(variance) / arrivals)
    is_dated = Day.named(names[0]).is_dated
    demand = ExpectedDemand(
        day_names=names,
        intervals=intervals,
        per_second=rate,
        load=load,
        z=np.array([peakedness(value, served) for value in scv]),
        mean_service=mean_service,
        arrival_scv=scv,
        service=served,
        patience=waited,
        period=simulated_period(names, first_date, intervals, arrivals.sum()),
        came=np.zeros(len(arrivals)),
        known=np.zeros(len(arrivals)),
        service_by_slot=None if service and service[1] else divide(work, rate),
        scv_by_slot=_two_digits(divide(variance, rate)),
    )
    return Forecasts(
        final=demand,
        arrivals_range=around(arrivals, scv),
        planned_days=np.arange(intervals.kinds.max() + 1 if is_dated else len(names)),
        week=names,
        place_in_week=np.arange(len(names)),
        trials=[demand],
        trial_batches=demand.period.batches[demand.period.counted],
        basis=Basis.SIMULATED,
        findings=Findings(notices),
        cycle=len(names) if is_dated else None,
    )
