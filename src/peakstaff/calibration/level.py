"""Raising or lowering a whole requirement, and finding by how much."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from peakstaff.model.distributions import Floats
from peakstaff.model.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Candidate:
    """A real-valued requirement, its schedule, and that schedule's mean number of servers."""

    requirement: Floats
    schedule: Schedule
    servers: float


@dataclass(frozen=True, eq=False)
class Ladder:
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


def search_level(
    ladder: Ladder, start: Candidate, error: Callable[[Candidate], float], slope: float, trials: int
) -> tuple[float, float]:
    """The mean number of servers at which `error` is 0, and the error's fall for each server there.

    `error` must use the same customers every time, which makes differences precise. `slope` is a first guess.
    """
    tried = {start.servers: error(start)}
    best = start.servers
    stride = 1.0
    for _ in range(trials - 1):
        miss = tried[best]
        move = np.copysign(max(abs(miss), 0.15), miss) / slope  # far enough to measure a slope
        below, above = ladder.around(start.requirement, best + stride * move)
        choices = sorted((below, above), key=lambda found: abs(found.servers - best - move))
        trial = next((found for found in choices if found.servers not in tried), None)
        if trial is None:
            break
        tried[trial.servers] = error(trial)
        best, second = sorted(tried, key=lambda servers: (abs(tried[servers]), -servers * tried[servers]))[:2]
        measured = (tried[second] - tried[best]) / (best - second)
        slope = float(np.clip(measured, slope / 4, slope * 4))
        if max(abs(tried[best]), abs(tried[second])) < 0.4:
            break
    return best + tried[best] / slope, slope
