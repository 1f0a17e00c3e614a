"""Customers on whom head counts are tried. They may be drawn or real, and the rows of time may be of any lengths."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from peakstaff.analysis.estimates import named_sums
from peakstaff.calibration.error_scale import LARGEST_ERROR
from peakstaff.calibration.noise import misses
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.measure import MEASURES
from peakstaff.model.system import Routing, Target
from peakstaff.model.tallies import SUMS
from peakstaff.simulation.row_sums import sum_customers
from peakstaff.simulation.skill_queues import Batch, Served, SkillQueues
from peakstaff.staffing.head_counts import as_schedules

ENDLESS = 1e100  # in place of an infinite wait, so that it counts as a miss
MOST_NOISE = 0.5  # far from its target, a measure's noise says little of that of its error


@dataclass(frozen=True, eq=False)
class Rows:
    """Row i is judged and paid for from `edges[i]` to `edges[i + 1]`.

    The first row's head counts also hold before it, and the last row's after it. `probes` are needed only if a target
    is of virtual customers.
    """

    edges: Floats
    probes: Floats

    @property
    def changes(self) -> Floats:
        return np.append(0.0, self.edges[1:-1])

    def of(self, t: Floats) -> Ints:
        return self.changes.searchsorted(t, side="right") - 1


class Outcome(NamedTuple):
    """What one table of head counts did on a sample."""

    errors: Floats  # rows by queues, on the scale of `error_scale.error`; far below 0 where nobody came
    noise: Floats  # their standard errors
    overtime: Floats  # rows by groups: server time in a replication
    numerators: Floats  # of each queue's measure: batches by rows by queues
    denominators: Floats


class Sample:
    """The batches must be independent of each other, as they measure the noise."""

    def __init__(self, routing: Routing, targets: Sequence[Target], rows: Rows, batches: Iterable[Batch]) -> None:
        self._routing, self._targets, self._rows, self._batches = routing, targets, rows, list(batches)
        self.replications = sum(len(batch.firsts) for batch in self._batches)
        self._limits = np.array([target.answer_within for target in targets], float)
        self._probe_edges = rows.probes.searchsorted(rows.edges)

    def _sums(self, batch: Batch, served: Served) -> Floats:
        """Queues by rows by SUMS."""
        sums = np.zeros((len(self._targets), len(self._rows.changes), len(SUMS)))
        sum_customers(
            batch.arrivals, batch.patiences, batch.firsts, served.starts, self._rows.edges, self._limits, sums
        )
        waits = np.minimum(served.probe_starts - self._rows.probes, ENDLESS)
        for name, values in (("probe_delayed", waits > 0), ("probe_wait", waits)):
            by_probe = values.sum(axis=0)
            for row, (first, stop) in enumerate(zip(self._probe_edges, self._probe_edges[1:], strict=False)):
                if first < stop:
                    sums[:, row, SUMS.index(name)] = by_probe[:, first:stop].sum(axis=1)
        return np.minimum(sums, ENDLESS)

    def __call__(self, counts: Ints) -> Outcome:
        rows = self._rows
        window = rows.edges[0], rows.edges[-1]
        queues = SkillQueues(self._routing, as_schedules(rows.changes, counts), rows.probes, window)
        overtime, by_batch = np.zeros(counts.shape), []
        for batch in self._batches:
            served = queues.serve(batch)
            overtime[rows.of(queues.change_times)] += served.overtime / self.replications
            by_batch.append(self._sums(batch, served))
        probes = np.outer([len(batch.firsts) for batch in self._batches], np.diff(self._probe_edges))
        by_queue = []
        for target, own in zip(self._targets, np.swapaxes(by_batch, 0, 1), strict=True):
            sums = named_sums(own, 0, target.abandoners) | {"probes": probes}
            has_customers = sums["arrivals"].any(axis=0)
            tops, bottoms = (sums[name] * has_customers for name in MEASURES[target.measure][:2])
            errors, parts, weights = misses(target, tops, bottoms)
            noise = np.sqrt((parts**2).sum(axis=0) * len(parts) / max(len(parts) - 1, 1))
            by_queue.append((np.where(weights > 0, errors, -LARGEST_ERROR), noise.clip(0, MOST_NOISE), tops, bottoms))
        errors, noise, tops, bottoms = (np.stack(each, axis=-1) for each in zip(*by_queue, strict=True))
        return Outcome(errors, noise, overtime, tops, bottoms)
