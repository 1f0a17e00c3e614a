"""One queue's customers on real or simulated days, and the sums of what they had under a staffing."""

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
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.replay.closing import as_worked, overtime
from peakstaff.planning.replay.days import Days
from peakstaff.planning.replay.limits import MOST_WITH_VOLUME
from peakstaff.planning.replay.segments import Segments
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


class QueueReplay(Segments):
    """The same customers meet every staffing that is tried. `target` says how the service level is counted."""

    def __init__(self, demand: Demand, days: Days, target: Target, passes: int | None = None) -> None:
        super().__init__(demand)
        expected = self.expected_arrivals * days.volume
        if expected > MOST_WITH_VOLUME:
            raise InputError(
                f"one plan has {expected:,.0f} arrivals to replay, and the limit is {MOST_WITH_VOLUME:,}: "
                "lower `days_ahead` or `volume`"
            )
        self.target = target
        self.counted = self.counted & days.judged(demand)[self.row]
        self.passes = [days.draw(self, number) for number in range(passes or days.passes(self))]
        self.work = max(float(customers.services.sum()) for customers in self.passes)
        edges = np.column_stack([self.starts, self.ends])
        self._bounds = [customers.arrivals.searchsorted(edges) for customers in self.passes]

    @cached_property
    def _probe_counts(self) -> Ints:
        """How many probes each segment has, in proportion to its length."""
        lengths = (self.ends - self.starts) * self.period.counted[self.day]
        common = np.gcd.reduce(lengths.astype(np.int64))
        each = math.ceil(min(PROBES_IN_INTERVAL / lengths.max(), MOST_PROBES / lengths.sum()) * common)
        return np.rint(each * lengths / common).astype(np.int64)

    @cached_property
    def probes(self) -> Floats:
        """The times of the probes, which are evenly spread and never fall where staffing can change."""
        counts = self._probe_counts
        segment = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        return self.starts[segment] + (self.ends - self.starts)[segment] * (place + 0.5) / counts[segment]

    @property
    def needs_probes(self) -> bool:
        return MEASURES[self.target.measure].virtual

    def serve(self, staffing: Schedule, *, probed: bool = False) -> list[Pass]:
        """Serve every pass with a team for this queue alone. Probes go through only if asked for or targeted."""
        probes = self.probes if probed or self.needs_probes else NO_PROBES
        queue = Queue(as_worked(self, staffing.multiplied(self.demand.channel.concurrency), self.work), probes)
        return [
            Pass(number, customers, *queue.offered_starts(*customers[:3]))
            for number, customers in enumerate(self.passes)
        ]

    def overtime(self, staffing: Schedule, served: Sequence[Pass] | None = None) -> Floats:
        """The hours worked past closing on each counted day, as the mean of the passes."""
        if self.opening.average(0, self.extra_week_start + 1) == 1:
            return np.zeros(self.period.counted.sum())
        places = staffing.multiplied(self.demand.channel.concurrency)
        hours = [overtime(self, places, each.customers, each.starts) for each in served or self.serve(staffing)]
        return self.by_day(np.mean(hours, axis=0)) / self.demand.channel.concurrency

    def backlog(self, served: Sequence[Pass]) -> Floats:
        """The mean number waiting at the end of each row, those who will give up included."""
        arrived = np.mean([each.customers.arrivals.searchsorted(self.ends) for each in served], axis=0)
        taken = np.mean([np.sort(each.starts).searchsorted(self.ends) for each in served], axis=0)
        totals, counts = (
            np.bincount(self.row, each * self.counted, len(self.demand.grid)) for each in (arrived - taken, 1)
        )
        return divide(totals.astype(float), counts.astype(float))

    def run(self, staffing: Schedule) -> Sums:
        return self.tally(self.serve(staffing))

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
            if not self.demand.channel.counts_closed_hours:
                arrivals, starts = self.opening.total_until(arrivals), self.opening.total_until(starts)
            add_segment_sums(arrivals, starts, patiences, self._bounds[number], self.target.answer_within, rows)
        sums = dict(zip(SEGMENT_SUMS, rows / len(served), strict=True)) | dict(self._of_probes(served))
        sums["counted"] = sums["arrivals"] - LEFT_OUT[self.target.abandoners](sums)
        return {name: values * self.counted for name, values in sums.items()}


def achieved(measure: str, runs: Iterable[Sums]) -> float:
    """Over all the segments of all these runs. NaN if nobody came."""
    above, below = np.sum([[sums[name].sum() for name in MEASURES[measure][:2]] for sums in runs], axis=0)
    return float(above / below) if below else math.nan
