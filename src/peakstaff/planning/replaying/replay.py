"""The one replay: days, real or simulated, run through the queue against servers over time."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from peakstaff.analysis.estimates import Sums, named_sums
from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, divide
from peakstaff.model.measure import MEASURES
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.model.tallies import PROBE_SUMS, Observation
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.replaying.closing import as_worked, overtime
from peakstaff.planning.replaying.days import Days
from peakstaff.planning.replaying.limits import MOST_WITH_VOLUME
from peakstaff.planning.replaying.segments import Segments
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.queue import Queue
from peakstaff.simulation.shard import Observer

MOST_PROBES = 3_000_000


class Pass(NamedTuple):
    """One time through the days: its customers, and when they and the probes reach a server."""

    customers: Customers
    starts: Floats
    probe_starts: Floats


class Replay(Segments):
    """The same customers meet every staffing that is tried. `target` says how the service level is counted."""

    def __init__(self, demand: ExpectedDemand, days: Days, target: Target, passes: int | None = None) -> None:
        super().__init__(demand)
        expected = self.expected_arrivals * days.volume
        if expected > MOST_WITH_VOLUME:
            raise InputError(
                f"one plan has {expected:,.0f} arrivals to replay, and the limit is {MOST_WITH_VOLUME:,}: "
                "lower `days_ahead` or `volume`"
            )
        intervals = demand.intervals
        self._observed = np.flatnonzero(self.counted)[-1] + 1  # segments
        end = float(self.ends[self._observed - 1])
        common = np.gcd.reduce(np.append(intervals.starts, intervals.ends).astype(np.int64))
        probes_each = min(3 * common / intervals.lengths.max(), MOST_PROBES * common / 2 / end)
        step = float(common / math.ceil(probes_each) / 2)
        self._observation = Observation(step, end, (0.0, step), target.answer_within)
        self._days, self.target = days, target
        self.counted = self.counted & days.judged(demand)[self.row]
        self.passes = [days.draw(self, number) for number in range(passes or days.passes(self))]
        self.work = max(float(customers.services.sum()) for customers in self.passes)

    @cached_property
    def _without_surges(self) -> "Replay | None":
        calm = self.demand.without_surges()
        return None if calm is self.demand else Replay(calm, self._days, self.target)

    @property
    def ordinary(self) -> "Replay":
        """The same days and customers, but for the surges. With none, it is itself."""
        return self._without_surges or self

    @property
    def probes(self) -> Floats:
        return self._observation.probes

    def served(self, staffing: Schedule, passes: Iterable[int] | None = None) -> list[Pass]:
        queue = Queue(as_worked(self, staffing.multiplied(self.demand.concurrency), self.work), self.probes)
        chosen = self.passes if passes is None else [self.passes[number] for number in passes]
        return [Pass(each, *queue.offered_starts(*each[:3])) for each in chosen]

    def overtime(self, staffing: Schedule, served: Sequence[Pass] | None = None) -> Floats:
        """The hours worked past closing on each counted day, as the mean of the passes."""
        if self.opening.average(0, self.following_week + 1) == 1:
            return np.zeros(self.period.counted.sum())
        places = staffing.multiplied(self.demand.concurrency)
        hours = [overtime(self, places, each.customers, each.starts) for each in served or self.served(staffing)]
        return self.by_day(np.mean(hours, axis=0)) / self.demand.concurrency

    def backlog(self, served: Sequence[Pass]) -> Floats:
        """The mean number waiting at the end of each row, those who will give up included."""
        came = np.mean([each.customers.arrivals.searchsorted(self.ends) for each in served], axis=0)
        taken = np.mean([np.sort(each.starts).searchsorted(self.ends) for each in served], axis=0)
        totals, counts = (
            np.bincount(self.row, each * self.counted, len(self.demand.load)) for each in (came - taken, 1)
        )
        return divide(totals.astype(float), counts.astype(float))

    def run(self, staffing: Schedule, passes: Iterable[int] | None = None) -> Sums:
        return self.tally(self.served(staffing, passes))

    def tally(self, served: Sequence[Pass]) -> Sums:
        """Each segment's sums, as the mean of the passes; zero in those that are not counted."""
        observer = Observer(self._observation, len(served))
        for place, (customers, starts, probe_starts) in enumerate(served):
            if not self.demand.counts_closed_hours:
                open_time = self.opening.total_until(starts) - self.opening.total_until(customers.arrivals)
                starts = customers.arrivals + open_time
            observer.add(place, customers, starts, probe_starts)
        tallies = observer.tallies
        # Every other probe is used: those midway between the times at which staffing can change.
        tallies.by_time[1::2, : len(PROBE_SUMS)] = 0
        step = self._observation.step
        edges = np.rint(np.column_stack([self.starts, self.ends])[: self._observed].ravel() / step).astype(int)
        rows = np.zeros((len(self.starts), tallies.by_time.shape[1]))
        rows[: self._observed] = np.add.reduceat(tallies.by_time, edges[:-1])[::2]
        rows[~self.counted] = 0
        probes = np.where(self.counted, (self.ends - self.starts) / step / 2, 0.0)
        return named_sums(rows / len(served), 0, self.target.abandoners) | {"probes": probes}


def achieved(measure: str, runs: Iterable[Sums]) -> float:
    """Over all the segments of all these runs. NaN if nobody came."""
    above, below = np.sum([[sums[name].sum() for name in MEASURES[measure][:2]] for sums in runs], axis=0)
    return float(above / below) if below else math.nan
