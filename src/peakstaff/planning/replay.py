"""Days laid end to end on one clock, and run through the queue against any staffing."""

import math
from collections.abc import Sequence

import numpy as np

from peakstaff.analysis.estimates import Sums, named_sums
from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.arrivals import ArrivalProcess, gaps_with
from peakstaff.model.history import History
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.model.tallies import PROBE_SUMS, Observation
from peakstaff.model.week import DAY
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.simulation.customers import Customers, stationary_arrivals, with_times
from peakstaff.simulation.shard import simulate_each
from peakstaff.simulation.streams import Streams

MOST_CUSTOMERS = 12_000_000  # simulated from a forecast, or held in memory for a search
MOST_WITH_VOLUME = 30_000_000  # in one plan's days
ENOUGH_CUSTOMERS = 2_000_000  # fewer are replayed again with new service times, up to MOST_PASSES
MOST_PASSES = 30
MOST_PROBES = 3_000_000


class Replay:
    """The same customers meet every staffing that is tried. A segment is one row of the plan on one day.

    Real arrivals are replayed with new service times until an average day has had `daily_customers`.
    """

    def __init__(
        self,
        demand: ExpectedDemand,
        history: History | None,
        volume: float,
        streams: Streams,
        daily_customers: int = 6000,
    ) -> None:
        self.demand, self._history, self._volume, self._streams = demand, history, volume, streams
        self.days = days = demand.days
        intervals = demand.intervals
        self.day, self.row = days.segments(intervals)
        # Any gap in the calendar becomes one empty day.
        self.midnights = DAY * np.append(0.0, np.cumsum(np.minimum(np.diff(days.dates).astype(int), 2)))
        self.starts = self.midnights[self.day] + intervals.starts[self.row]
        self.ends = self.midnights[self.day] + intervals.ends[self.row]
        self.counted = days.counted[self.day]
        expected = demand.arrivals[self.row].sum() * volume
        if expected > MOST_WITH_VOLUME:
            raise InputError(
                f"one plan has {expected:,.0f} arrivals to replay, and the limit is {MOST_WITH_VOLUME:,}: "
                "lower `days_ahead` or `volume`"
            )
        common = np.gcd.reduce(np.append(intervals.starts, intervals.ends).astype(np.int64))
        probes_each = min(3 * common / intervals.lengths.max(), MOST_PROBES * common / 2 / self.ends[-1])
        self._step = float(common / math.ceil(probes_each) / 2)
        if demand.arrival_scv is None:
            daily = demand.arrivals.sum() / len(np.unique(intervals.kinds)) * volume
            passes = min(math.ceil(daily_customers / daily), MOST_PASSES)
        else:
            passes = min(math.ceil(ENOUGH_CUSTOMERS / max(expected, self.ends[-1] / self._step)), MOST_PASSES)
        self.passes = [self._draw(number) for number in range(passes)]

    def _real_day(self, history: History, day: int, number: int) -> Customers:
        """Less volume thins the arrivals; more adds Poisson ones, as many as that day's size calls for.

        The random numbers go by the date, so no other day's data changes them.
        """
        date, demand = self.days.dates[day], self.demand
        replication = int(date.astype(np.int64)) * MOST_PASSES + number
        rng = self._streams.open(replication, "arrivals")
        times = history.arrivals(int(np.searchsorted(history.dates, date)), rng)
        if self._volume < 1:
            times = times[rng.random(len(times)) < self._volume]
        elif self._volume > 1:
            totals = np.append(0, np.cumsum(demand.per_second[self.days.kinds[day]]))
            more = totals[-1] * rng.random(rng.poisson((self._volume - 1) * len(times)))
            times = np.sort(np.append(times, np.interp(more, totals, np.linspace(0, DAY, len(totals)))))
        arrivals = self.midnights[day] + times
        segment = self.starts.searchsorted(arrivals, "right") - 1
        arrivals = arrivals[(segment >= 0) & (arrivals < self.ends[segment])]
        return with_times(arrivals, demand.service, demand.patience, self._streams, replication)

    def _real(self, history: History, number: int) -> Customers:
        until = np.flatnonzero(self.days.counted)[-1] + 1
        days = [self._real_day(history, day, number) for day in range(until) if self.days.dates[day] in history.dates]
        arrivals, services, patiences, _ = zip(*days, strict=True)
        return Customers(
            np.concatenate(arrivals),
            np.concatenate(services),
            np.concatenate(patiences) if self.demand.patience else None,
        )

    def _simulated(self, scvs: Floats, number: int) -> Floats:
        """A renewal process for each c_A² in the forecast, running during the intervals that have it."""
        parts = []
        for index, scv in enumerate(distinct := np.unique(scvs)):
            own = scvs[self.row] == scv
            expected = self._volume * self.demand.arrivals[self.row[own]]
            totals = np.cumsum(expected)
            process = ArrivalProcess(gaps_with(float(scv)))
            points = stationary_arrivals(process, self._streams, number * len(distinct) + index, totals[-1])
            segment = totals.searchsorted(points, "right")
            slowness = (self.ends - self.starts)[own] / expected
            parts.append(self.ends[own][segment] - (totals[segment] - points) * slowness[segment])
        return np.maximum(np.sort(np.concatenate(parts)), 0)

    def _draw(self, number: int) -> Customers:
        demand = self.demand
        if demand.arrival_scv is None:
            assert self._history
            customers = self._real(self._history, number)
        else:
            arrivals = self._simulated(demand.arrival_scv, number)
            customers = with_times(arrivals, demand.service, demand.patience, self._streams, number)
        if np.ptp(demand.mean_service):
            row = self.row[np.maximum(self.starts.searchsorted(customers.arrivals, "right") - 1, 0)]
            customers.services[:] *= demand.mean_service[row] / demand.service.mean
        return customers

    def schedule(self, servers: Ints) -> Schedule:
        """From servers for each segment. At closing, those on duty stay for whoever is still waiting."""
        return Schedule.of(np.append(0.0, self.starts), np.append(0, servers))

    def run(self, schedules: Sequence[Schedule], target: Target, passes: Sequence[int] | None = None) -> list[Sums]:
        """For each schedule, each segment's sums over the passes; zero on the days that are not counted.

        `target` says how the service level is counted.
        """
        passes = range(len(self.passes)) if passes is None else passes
        observation = Observation(self._step, float(self.ends[-1]), (0.0, self._step), target.answer_within)
        edges = np.rint(np.column_stack([self.starts, self.ends]).ravel() / self._step).astype(int)
        results: list[Sums] = []
        for tallies in simulate_each(self.passes.__getitem__, schedules, observation, passes):
            # Every other probe is used: those midway between the times at which staffing can change.
            tallies.by_time[1::2, : len(PROBE_SUMS)] = 0
            rows = np.where(self.counted[:, None], np.add.reduceat(tallies.by_time, edges[:-1])[::2], 0.0)
            sums = named_sums(rows, 0, target.abandoners)
            sums["probes"] = np.where(self.counted, (self.ends - self.starts) / self._step / 2 * len(passes), 0.0)
            results.append(sums)
        return results

    def by_day(self, values: Floats) -> Floats:
        """Sums of the segments' values over each counted day."""
        return np.bincount(self.day, values, len(self.days.dates))[self.days.counted].astype(float)

    def table(self, values: Floats, columns: Ints, width: int) -> Floats:
        """Sums of the segments' values, as batches of days by `width` columns."""
        batch = np.maximum(self.days.batches[self.day], 0)
        return np.bincount(batch * width + columns, values, (batch.max() + 1) * width).reshape(-1, width).astype(float)
