"""The queueing system, apart from its staffing, and what it is asked to achieve."""

from dataclasses import dataclass, replace
from typing import Literal

from peakstaff.model.arrivals import ArrivalProcess
from peakstaff.model.distributions import Distribution
from peakstaff.model.measure import WAITS, Targetable
from peakstaff.model.rates import Rate

Abandoners = Literal["count", "exclude", "exclude_short"]
Takes = Literal["served", "abandoned"]


@dataclass(frozen=True)
class System:
    """A G_t/GI/s_t(+GI) queue that starts empty at time 0 and admits customers until `horizon`."""

    arrivals: ArrivalProcess
    rate: Rate
    service: Distribution
    patience: Distribution | None
    horizon: float


@dataclass(frozen=True)
class Stage:
    """A further queue. It takes a `share` of those who were served at the one before, or who abandoned it."""

    service: Distribution
    patience: Distribution | None
    takes: Takes = "served"
    share: float = 1.0


@dataclass(frozen=True)
class Target:
    """The value at which to hold a measure.

    The service level is the share answered with a wait of at most `answer_within`. Those who abandon
    `count` as missed, are left out (`exclude`), or are left out if they gave up within that time
    (`exclude_short`).
    """

    measure: Targetable
    value: float
    answer_within: float = 0.0
    abandoners: Abandoners = "count"

    def shortfall(self, achieved: float) -> float:
        """How much worse than the target `achieved` is; negative if it is better."""
        return self.value - achieved if self.measure == "service_level" else achieved - self.value

    @property
    def allowed_miss(self) -> float:
        """The share that may be failed, or the wait that is allowed."""
        return 1 - self.value if self.measure == "service_level" else self.value

    def allowing(self, miss: float) -> "Target":
        return replace(self, value=round(1 - miss if self.measure == "service_level" else miss, 12))

    def loosened(self, factor: float) -> "Target":
        """With that many times the miss. A share goes at most halfway to failing all."""
        most = factor * self.allowed_miss
        return self.allowing(most if self.measure in WAITS else min(most, (1 + self.allowed_miss) / 2))
