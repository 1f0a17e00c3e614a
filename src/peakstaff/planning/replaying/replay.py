"""The one replay: days, real or simulated, run through the queue against servers over time."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from peakstaff.analysis.estimates import Sums, named_sums
from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import MEASURES
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.model.tallies import PROBE_SUMS, Observation
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.replaying.closing import as_worked, overtime
from peakstaff.planning.replaying.days import Days
from peakstaff.planning.replaying.limits import MOST_WITH_VOLUME
from peakstaff.planning.replaying.segments import Segments
from peakstaff.simulation.shard import simulate_each

MOST_PROBES = 3_000_000


class Replay(Segments):
    """The same customers meet every staffing that is tried. `target` says how the service level is counted."""

    def __init__(self, demand: ExpectedDemand, days: Days, target: Target) -> None:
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
        self._days, self._target = days, target
        self.counted = self.counted & days.judged(demand)[self.row]
        self.passes = [days.draw(self, number) for number in range(days.passes(self))]
        self._work = max(float(customers.services.sum()) for customers in self.passes)

    @cached_property
    def _without_surges(self) -> "Replay | None":
        calm = self.demand.without_surges()
        return None if calm is self.demand else Replay(calm, self._days, self._target)

    @property
    def ordinary(self) -> "Replay":
        """The same days and customers, but for the surges. With none, it is itself."""
        return self._without_surges or self

    def overtime(self, staffing: Schedule) -> Floats:
        """The hours worked past closing on each counted day, as the mean of the passes."""
        return self.by_day(overtime(self, staffing, as_worked(self, staffing, self._work), self.passes))

    def run(self, staffing: Schedule, passes: Sequence[int] | None = None) -> Sums:
        """Each segment's sums, as the mean of the passes; zero in those that are not counted."""
        passes = range(len(self.passes)) if passes is None else passes
        worked = as_worked(self, staffing, self._work)
        (tallies,) = simulate_each(self.passes.__getitem__, [worked], self._observation, passes)
        # Every other probe is used: those midway between the times at which staffing can change.
        tallies.by_time[1::2, : len(PROBE_SUMS)] = 0
        step = self._observation.step
        edges = np.rint(np.column_stack([self.starts, self.ends])[: self._observed].ravel() / step).astype(int)
        rows = np.zeros((len(self.starts), tallies.by_time.shape[1]))
        rows[: self._observed] = np.add.reduceat(tallies.by_time, edges[:-1])[::2]
        rows[~self.counted] = 0
        probes = np.where(self.counted, (self.ends - self.starts) / step / 2, 0.0)
        return named_sums(rows / len(passes), 0, self._target.abandoners) | {"probes": probes}


def achieved(measure: str, runs: Iterable[Sums]) -> float:
    """Over all the segments of all these runs. NaN if nobody came."""
    above, below = np.sum([[sums[name].sum() for name in MEASURES[measure][:2]] for sums in runs], axis=0)
    return float(above / below) if below else math.nan
