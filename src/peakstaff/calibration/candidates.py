"""Raising or lowering a whole requirement: the schedules among which a calibration chooses."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Candidate:
    """A real-valued requirement, its schedule, and that schedule's mean number of servers."""

    requirement: Floats
    schedule: Schedule
    servers: float


@dataclass(frozen=True, eq=False)
class Candidates:
    """The schedules that come of adding any multiple of `spread` to a requirement.

    They are addressed by their mean number of servers, to which performance responds smoothly even where
    rounding makes it a staircase in the multiple.
    """

    spread: Floats
    round_up: Callable[[Floats], Schedule]
    window: tuple[float, float]

    def candidate(self, requirement: Floats) -> Candidate:
        schedule = self.round_up(requirement)
        return Candidate(requirement, schedule, schedule.average(*self.window))

    def around(self, requirement: Floats, servers: float) -> tuple[Candidate, Candidate]:
        """The neighbours with a mean just below `servers` and just at or above it, as far as floors allow."""
        below = above = self.candidate(requirement)
        stride = 0.25 * self.spread
        for _ in range(12):
            if above.servers < servers:
                below, above = above, self.candidate(above.requirement + stride)
            elif below.servers >= servers:
                below, above = self.candidate(below.requirement - stride), below
            stride = 2 * stride
        for _ in range(24):
            if above.servers - below.servers < 1e-4 * np.mean(self.spread):
                break
            middle = self.candidate((below.requirement + above.requirement) / 2)
            below, above = (middle, above) if middle.servers < servers else (below, middle)
        return below, above

    def nearest(self, requirement: Floats, servers: float) -> Candidate:
        return min(self.around(requirement, servers), key=lambda found: abs(found.servers - servers))


def safety_spread(load: Floats, z: Floats | float) -> Floats:
    """The standard deviation of the number of busy servers, kept above 0 so that a margin always moves staffing."""
    return np.sqrt(np.maximum(z, 0.25) * load + 0.25)
