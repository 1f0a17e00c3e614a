"""Chat, of which an agent holds several at once, and work such as email, which may wait for hours."""

from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.distributions import Distribution
from peakstaff.model.week import DAY
from peakstaff.planning.demand.expected import ExpectedDemand

SERVICES_IN_DEFERRAL = 6  # work is deferred if nobody gives up, and it may wait for at least this many service times
SPREAD_OVER = 0.5  # of the time that work may wait


def spread_load(demand: ExpectedDemand, window: float) -> Floats:
    """The work of the latest `window` open seconds, and of any closed time among them, done at an even pace."""
    staffed = demand.is_staffed
    lengths, work = demand.intervals.lengths * staffed, demand.arrivals * demand.mean_service / demand.concurrency
    if not lengths.any():
        return np.zeros(len(work))
    window = min(max(window, lengths.max()), lengths.sum())
    # Two turns, so that the first day has the end of the last before it.
    clock, done = (np.append(0, np.cumsum(np.tile(each, 2))) for each in (lengths, work))
    ends, is_edge = clock[-len(work) :], np.append(True, np.tile(staffed, 2))
    arrived = [np.interp(times, clock[is_edge], done[is_edge]) for times in (ends, ends - window)]
    return staffed * (arrived[0] - arrived[1]) / window


@dataclass(frozen=True)
class Channel:
    concurrency: int = 1
    may_wait: float = 0.0  # the service level's time limit, if that allows a backlog
    counts_closed_hours: bool = True

    def defers(self, service: Distribution, patience: Distribution | None) -> bool:
        return patience is None and self.may_wait >= SERVICES_IN_DEFERRAL * service.mean

    def applied(self, demand: ExpectedDemand, *, is_deferred: bool) -> ExpectedDemand:
        demand = replace(
            demand,
            load=demand.load / self.concurrency,
            concurrency=self.concurrency,
            counts_closed_hours=self.counts_closed_hours,
        )
        if not is_deferred:
            return demand
        open_share = float(demand.intervals.lengths @ demand.is_staffed) / (DAY * len(demand.day_names))
        window = SPREAD_OVER * self.may_wait * (open_share if self.counts_closed_hours else 1.0)
        return replace(demand, load=spread_load(demand, window), is_deferred=True, longest_stay=0.0)
