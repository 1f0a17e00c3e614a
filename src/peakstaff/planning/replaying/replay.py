"""The one replay: days, real or simulated, run through the queue against servers over time."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from peakstaff.analysis.estimates import LEFT_OUT, Sums
from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints, divide
from peakstaff.model.measure import MEASURES
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.replaying.closing import as_worked, overtime
from peakstaff.planning.replaying.days import Days
from peakstaff.planning.replaying.limits import MOST_WITH_VOLUME
from peakstaff.planning.replaying.segments import Segments
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.queue import PATIENT, Queue
from peakstaff.simulation.segment_sums import INSTANT, SEGMENT_SUMS, add_segment_sums

PROBES_IN_INTERVAL, MOST_PROBES = 3, 1_500_000
NO_PROBES = np.empty(0)


class Pass(NamedTuple):
    """One time through the days: its customers, and when they and the probes reach a server."""

    number: int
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
        self._days, self.target = days, target
        self.counted = self.counted & days.judged(demand)[self.row]
        self.passes = [days.draw(self, number) for number in range(passes or days.passes(self))]
        self.work = max(float(customers.services.sum()) for customers in self.passes)
        edges = np.column_stack([self.starts, self.ends])
        self._bounds = [customers.arrivals.searchsorted(edges) for customers in self.passes]
        self._totals: dict[bytes, Sums] = {}

    @cached_property
    def _without_surges(self) -> "Replay | None":
        calm = self.demand.without_surges()
        return None if calm is self.demand else Replay(calm, self._days, self.target)

    @property
    def ordinary(self) -> "Replay":
        """The same days and customers, but for the surges. With none, it is itself."""
        return self._without_surges or self

    @cached_property
    def _probe_counts(self) -> Ints:
        """In each segment, in proportion to its length."""
        lengths = (self.ends - self.starts) * self.period.counted[self.day]
        common = np.gcd.reduce(lengths.astype(np.int64))
        each = math.ceil(min(PROBES_IN_INTERVAL / lengths.max(), MOST_PROBES / lengths.sum()) * common)
        return np.rint(each * lengths / common).astype(np.int64)

    @cached_property
    def probes(self) -> Floats:
        """Evenly spread, and never at a time at which staffing can change."""
        counts = self._probe_counts
        segment = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        return self.starts[segment] + (self.ends - self.starts)[segment] * (place + 0.5) / counts[segment]

    @property
    def needs_probes(self) -> bool:
        return MEASURES[self.target.measure].virtual

    def served(self, staffing: Schedule, *, probed: bool = False) -> list[Pass]:
        """Probes take time, so they go through only if they are asked for, or if the target is about them."""
        probes = self.probes if probed or self.needs_probes else NO_PROBES
        queue = Queue(as_worked(self, staffing.multiplied(self.demand.concurrency), self.work), probes)
        return [
            Pass(number, customers, *queue.offered_starts(*customers[:3]))
            for number, customers in enumerate(self.passes)
        ]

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

    def run(self, staffing: Schedule) -> Sums:
        return self.tally(self.served(staffing))

    def totals(self, staffing: Schedule) -> Sums:
        """Of all segments together. Servers are whole, so a search often comes back to a staffing that it has tried."""
        key = hashlib.blake2b(staffing.times.tobytes() + staffing.servers.tobytes()).digest()
        if key not in self._totals:
            self._totals[key] = {name: sums.sum(keepdims=True) for name, sums in self.run(staffing).items()}
        return self._totals[key]

    def _of_probes(self, served: Sequence[Pass]) -> Sums:
        if not len(served[0].probe_starts):
            return {}
        counts, waits = self._probe_counts, np.array([each.probe_starts - self.probes for each in served])
        segment = np.repeat(np.arange(len(counts)), counts)
        return {"probes": counts.astype(float)} | {
            name: np.bincount(segment, values.mean(axis=0), len(counts)).astype(float)
            for name, values in (("probe_delayed", waits > INSTANT), ("probe_wait", waits))
        }

    def tally(self, served: Sequence[Pass]) -> Sums:
        """Each segment's sums, as the mean of the passes; zero in those that are not counted."""
        rows = np.zeros((len(SEGMENT_SUMS), len(self.starts)))
        for number, customers, starts, _ in served:
            arrivals, patiences = customers.arrivals, PATIENT if customers.patiences is None else customers.patiences
            if not self.demand.counts_closed_hours:
                arrivals, starts = self.opening.total_until(arrivals), self.opening.total_until(starts)
            add_segment_sums(arrivals, starts, patiences, self._bounds[number], self.target.answer_within, rows)
        sums = dict(zip(SEGMENT_SUMS, rows / len(served), strict=True)) | dict(self._of_probes(served))
        sums["counted"] = sums["arrivals"] - LEFT_OUT[self.target.abandoners](sums)
        return {name: values * self.counted for name, values in sums.items()}


def achieved(measure: str, runs: Iterable[Sums]) -> float:
    """Over all the segments of all these runs. NaN if nobody came."""
    above, below = np.sum([[sums[name].sum() for name in MEASURES[measure][:2]] for sums in runs], axis=0)
    return float(above / below) if below else math.nan
