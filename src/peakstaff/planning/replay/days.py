"""The customers of the days that are replayed: those who really came, or simulated ones."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from peakstaff.model.arrays import Flags, Floats, divide
from peakstaff.model.arrivals import ArrivalProcess, gaps_with
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.model.week import DAY
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.replay.limits import ENOUGH_CUSTOMERS
from peakstaff.planning.replay.segments import Segments
from peakstaff.simulation.customers import Customers, stationary_arrivals, with_times
from peakstaff.simulation.streams import Streams

MOST_PASSES = 30
FITTED_WEIGHT = 30  # customers, that the fitted mean counts for against a day's own service times


class Days(Protocol):
    """A source of customers for a replay."""

    @property
    def volume(self) -> float: ...

    def passes(self, segments: Segments) -> int:
        """How often to go through the days, with new random numbers each time."""

    def judged(self, demand: Demand) -> Flags:
        """The rows whose results mean something."""

    def draw(self, segments: Segments, number: int) -> Customers: ...


def _as_recorded(draws: Floats, recorded: Floats, *, are_means: bool) -> Floats:
    """One day's service times. Those that were not recorded run as long or as short as the day's others.

    Draws are scaled to have exactly a recorded mean, over the successive customers who share it.
    """
    is_known = np.isfinite(recorded)
    if not is_known.any():
        return draws
    known, drawn = recorded[is_known], draws[is_known]
    prior_work = FITTED_WEIGHT * draws.mean()
    services = draws * (known.sum() + prior_work) / (drawn.sum() + prior_work)
    if are_means:
        runs = np.append(0, np.cumsum(known[1:] != known[:-1]))
        known = known * divide(drawn, (np.bincount(runs, drawn) / np.bincount(runs))[runs])
    services[is_known] = known
    return services


def _joined(times: Floats, recorded: Floats, more: Floats) -> tuple[Floats, Floats]:
    """Add more arrivals, of whom no service time is recorded, and put all in order of time."""
    if not len(more):
        return times, recorded
    times = np.append(times, more)
    order = np.argsort(times, kind="stable")
    return times[order], np.append(recorded, np.full(len(more), np.nan))[order]


def _on_the_clock(points: Floats, rate: Floats) -> Floats:
    """The times of day by which so many arrivals are expected, at a rate given for each slot."""
    slot, busy = DAY / len(rate), np.flatnonzero(rate)
    if not len(busy):
        return np.empty(0)
    before = slot * (np.cumsum(rate[busy]) - rate[busy])
    place = before.searchsorted(points, "right") - 1
    return slot * busy[place] + (points - before[place]) / rate[busy[place]]


@dataclass(frozen=True)
class RealDays:
    """The days of a history. They are replayed with new draws until an average day has had `daily_customers`."""

    history: History
    volume: float
    streams: Streams
    daily_customers: int = 6000

    def passes(self, segments: Segments) -> int:
        demand, log = segments.demand, self.history.log
        is_exact = log is not None and log.resolution <= 1 and demand.service.is_fitted and self.volume == 1
        if is_exact and not demand.patience:
            return 1
        daily = demand.arrivals.sum() / len(np.unique(demand.grid.intervals.day_types)) * self.volume
        return min(math.ceil(self.daily_customers / daily), MOST_PASSES)

    def judged(self, demand: Demand) -> Flags:
        return demand.actuals.known_share >= 0.5

    def _real(self, segments: Segments, day: int, place: int, replication: int) -> tuple[Floats, Floats]:
        """Arrivals and their recorded service times.

        Less volume thins them; more adds Poisson ones, as many as that day's size calls for.
        """
        rng = self.streams.open(replication, "arrivals")
        times = self.history.arrivals(place, rng, segments.demand.forecast.sudden_scv)
        recorded = self.history.service_times(place, times)
        if self.volume < 1:
            kept = rng.random(len(times)) < self.volume
            return times[kept], recorded[kept]
        if self.volume > 1:
            rate = self._forecast_rate(segments, day) * np.isfinite(self.history.counts[place])
            more = rng.random(rng.poisson((self.volume - 1) * len(times)))
            return _joined(times, recorded, _on_the_clock(more * rate.mean() * DAY, rate))
        return times, recorded

    def _forecast_rate(self, segments: Segments, day: int) -> Floats:
        """The forecast rate of a day in each of the history's slots."""
        rate = segments.demand.forecast.per_second[segments.period.day_types[day]]
        return np.repeat(rate, self.history.counts.shape[1] // len(rate))

    def _simulated(self, segments: Segments, day: int, unknown: Flags, replication: int) -> Floats:
        """Arrivals that follow the forecast in the slots without data, so that those slots still load the queue."""
        rate = self.volume * self._forecast_rate(segments, day) * unknown
        if not rate.any():
            return np.empty(0)
        process = ArrivalProcess(gaps_with(float(segments.demand.forecast.scv[0])))
        return _on_the_clock(stationary_arrivals(process, self.streams, -replication, rate.mean() * DAY), rate)

    def _draw_day(self, segments: Segments, day: int, number: int) -> Customers:
        """One day's customers. The random numbers go by the date, so no other day's data changes them."""
        date, demand, history = segments.period.dates[day], segments.demand, self.history
        replication = int(date.astype(np.int64)) * MOST_PASSES + number
        real: tuple[Floats, Floats] = np.empty(0), np.empty(0)
        unknown: Flags = np.ones(history.counts.shape[1], bool)
        if demand.actuals.known_share[segments.row[segments.day == day]].any():
            place = int(np.searchsorted(history.dates, date))
            real, unknown = self._real(segments, day, place, replication), np.isnan(history.counts[place])
        times, recorded = _joined(*real, self._simulated(segments, day, unknown, replication))
        arrivals = segments.midnights[day] + times
        is_open = segments.is_open(arrivals)
        customers = with_times(
            arrivals[is_open], demand.service.distribution, demand.patience, self.streams, replication
        )
        if not demand.service.is_fitted:
            return customers
        means = demand.service.means[segments.row[segments.at(customers.arrivals)]]
        draws = customers.services * means / demand.service.distribution.mean
        return customers._replace(services=_as_recorded(draws, recorded[is_open], are_means=history.log is None))

    def draw(self, segments: Segments, number: int) -> Customers:
        days = np.flatnonzero(segments.has_arrivals).tolist()
        arrivals, services, patiences, _ = zip(*(self._draw_day(segments, day, number) for day in days), strict=True)
        patience = np.concatenate(patiences) if segments.demand.patience else None
        return Customers(np.concatenate(arrivals), np.concatenate(services), patience)


@dataclass(frozen=True)
class SimulatedDays:
    """Days that follow the forecast, but for an error in each day's volume as large as the forecast expects."""

    volume: float
    streams: Streams
    customers: int = ENOUGH_CUSTOMERS
    common: tuple[Streams, float] | None = None  # with other queues: the source of their common errors, and its share

    def passes(self, segments: Segments) -> int:
        """Enough passes for `customers`. A quiet centre has fewer, as its intervals cost more than its customers."""
        expected = segments.expected_arrivals * self.volume
        intervals = segments.extra_week_start / segments.demand.grid.intervals.lengths.max()
        return min(math.ceil(self.customers / max(expected, 6 * intervals)), MOST_PASSES)

    def judged(self, demand: Demand) -> Flags:
        return np.ones(len(demand.grid), bool)

    def draw(self, segments: Segments, number: int) -> Customers:
        """Draw one pass, from a renewal process for each c_A² in the forecast that runs while that c_A² holds."""
        demand, pieces = segments.demand, segments.demand.steady_pieces
        days, rows = segments.period.lay_out(pieces.intervals)
        daily_error = demand.forecast.daily_error
        errors = self.streams.open(number, "level").normal(0, daily_error, len(segments.midnights))
        if self.common:
            streams, correlation = self.common
            common = streams.open(number, "common level").normal(0, daily_error, len(errors))
            errors = math.sqrt(correlation) * common + math.sqrt(1 - correlation) * errors
        levels = self.volume * segments.has_arrivals * np.exp(errors - daily_error**2 / 2)
        times, means = [], []
        for index, scv in enumerate(distinct := np.unique(pieces.arrival_scv)):
            has_scv = pieces.arrival_scv[rows] == scv
            day, row = days[has_scv], rows[has_scv]
            expected = pieces.arrivals[row] * levels[day]
            totals = np.cumsum(expected)
            process = ArrivalProcess(gaps_with(float(scv)))
            points = stationary_arrivals(process, self.streams, number * len(distinct) + index, totals[-1:].sum())
            counts = np.diff(points.searchsorted(totals), prepend=0)
            ends = segments.midnights[day] + pieces.intervals.ends[row]
            slowness = divide(pieces.intervals.lengths[row], expected)
            times.append(ends.repeat(counts) - (totals.repeat(counts) - points) * slowness.repeat(counts))
            means.append((pieces.mean_service[row] / demand.service.distribution.mean).repeat(counts))
        arrivals, scales = np.maximum(np.concatenate(times), 0), np.concatenate(means)
        if (arrivals[1:] < arrivals[:-1]).any():
            order = np.argsort(arrivals, kind="stable")
            arrivals, scales = arrivals[order], scales[order]
        customers = with_times(arrivals, demand.service.distribution, demand.patience, self.streams, number)
        customers.services[:] *= scales
        return customers


def days_of(content: History | Forecast, volume: float, streams: Streams) -> Days:
    """The days on which the plans from a file are tried: its real ones, or simulated ones if it is a forecast."""
    return RealDays(content, volume, streams) if isinstance(content, History) else SimulatedDays(volume, streams)
