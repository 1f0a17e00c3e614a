"""Days laid end to end on one clock, and run through the queue against any staffing."""

import math

import numpy as np
from numpy.random import Generator

from peakstaff.analysis.estimates import named_sums
from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.arrivals import ArrivalProcess, gaps_with
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Abandoners
from peakstaff.model.tallies import PROBE_SUMS, SUMS, Observation
from peakstaff.model.week import DAY
from peakstaff.planning.expected_demand import Days, ExpectedDemand
from peakstaff.reading.history import History
from peakstaff.simulation.customers import Customers, stationary_arrivals, with_times
from peakstaff.simulation.shard import simulate
from peakstaff.simulation.streams import Streams

MOST_CUSTOMERS = 12_000_000  # in one pass over the days, before the volume multiplier
MOST_WITH_VOLUME = 30_000_000
ENOUGH_CUSTOMERS = 2_000_000  # fewer are replayed again with new service times, up to MOST_PASSES
MOST_PASSES = 30
MOST_PROBES = 3_000_000


class Replay:
    """The same customers meet every staffing that is tried. A segment is one row of the plan on one day."""

    def __init__(
        self, demand: ExpectedDemand, days: Days, history: History | None, volume: float, streams: Streams
    ) -> None:
        self.demand, self.days, self._history, self._volume, self._streams = demand, days, history, volume, streams
        intervals = demand.intervals
        self.day, self.row = days.segments(intervals)
        # Any gap in the calendar becomes one empty day.
        self.midnights = DAY * np.append(0.0, np.cumsum(np.minimum(np.diff(days.dates).astype(int), 2)))
        self.starts = self.midnights[self.day] + intervals.starts[self.row]
        self.ends = self.midnights[self.day] + intervals.ends[self.row]
        self.counted = days.counted[self.day]
        expected = demand.arrivals[self.row].sum() * volume
        if expected > MOST_WITH_VOLUME:
            raise InputError(f"volume makes {expected:,.0f} arrivals to replay, and the limit is {MOST_WITH_VOLUME:,}")
        common = np.gcd.reduce(np.append(intervals.starts, intervals.ends).astype(np.int64))
        probes_each = min(3 * common / intervals.lengths.max(), MOST_PROBES * common / 2 / self.ends[-1])
        self._step = float(common / math.ceil(probes_each) / 2)
        passes = min(math.ceil(ENOUGH_CUSTOMERS / max(expected, self.ends[-1] / self._step)), MOST_PASSES)
        self._passes = [self._draw(number) for number in range(passes)]

    def _replayed(self, history: History, rng: Generator) -> Floats:
        """Real arrivals. Less volume thins them; more adds Poisson arrivals as busy as each day really was."""
        per_second = self.demand.per_second
        slot = DAY / per_second.shape[1]
        parts = []
        for date, kind, midnight in zip(self.days.dates, self.days.kinds, self.midnights, strict=True):
            times = history.arrivals(int(np.searchsorted(history.dates, date)), rng)
            if self._volume < 1:
                times = times[rng.random(len(times)) < self._volume]
            elif self._volume > 1:
                totals = np.append(0, np.cumsum(per_second[kind]))
                more = totals[-1] * rng.random(rng.poisson((self._volume - 1) * len(times)))
                times = np.sort(np.append(times, np.interp(more, totals, slot * np.arange(len(totals)))))
            parts.append(midnight + times)
        arrivals = np.concatenate(parts)
        segment = self.starts.searchsorted(arrivals, "right") - 1
        return arrivals[(segment >= 0) & (arrivals < self.ends[segment])]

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
            arrivals = self._replayed(self._history, self._streams.open(number, "arrivals"))
        else:
            arrivals = self._simulated(demand.arrival_scv, number)
        customers = with_times(arrivals, demand.service, demand.patience, self._streams, number)
        if np.ptp(demand.mean_service):
            row = self.row[np.maximum(self.starts.searchsorted(arrivals, "right") - 1, 0)]
            customers.services[:] *= demand.mean_service[row] / demand.service.mean
        return customers

    def schedule(self, servers: Ints) -> Schedule:
        """From servers for each segment. At closing, those on duty stay for whoever is still waiting."""
        return Schedule.of(np.append(0.0, self.starts), np.append(0, servers))

    def run(self, schedule: Schedule, answer_within: float, abandoners: Abandoners) -> dict[str, Floats]:
        """Each segment's sums over all passes; zero on the days that are not counted."""
        end = float(self.ends[-1])
        observation = Observation(self._step, end, (0.0, self._step), answer_within)
        by_time = simulate(self._passes.__getitem__, schedule, observation, range(len(self._passes))).by_time
        # Every other probe is used: those midway between the times at which staffing can change.
        by_time[1::2, : len(PROBE_SUMS)] = 0
        edges = np.rint(np.column_stack([self.starts, self.ends]).ravel() / self._step).astype(int)
        rows = np.where(self.counted[:, None], np.add.reduceat(by_time, edges[:-1])[::2], np.zeros(len(SUMS)))
        sums = named_sums(rows, 0, abandoners)
        sums["probes"] = (self.ends - self.starts) / self._step / 2 * len(self._passes) * self.counted
        return sums

    def table(self, values: Floats, columns: Ints, width: int) -> Floats:
        """Sums of the segments' values, as batches of days by `width` columns."""
        batch = np.maximum(self.days.batches[self.day], 0)
        return np.bincount(batch * width + columns, values, (batch.max() + 1) * width).reshape(-1, width).astype(float)

    def by_batch(self, sums: dict[str, Floats]) -> dict[str, Floats]:
        return {name: self.table(values, np.zeros_like(self.row), 1)[:, 0] for name, values in sums.items()}
