"""What the staffing of a queue is asked to achieve, and the other goals that a planner may want to see beside it."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target

CONFIDENCES = (None, 0.7, 0.8, 0.9, 0.95)  # that are offered beside the plan's


@dataclass(frozen=True)
class StaffingGoal:
    """A queue's target and the terms on which it is staffed. Field names are config keys.

    All but `target` are the same for every queue of a plan, and `max_servers` is the limit for all groups together.
    """

    target: Target
    volume: float = 1.0
    min_servers: int = 1
    max_occupancy: float | None = None
    max_servers: int | None = None
    confidence: float | None = None
    flex: float = 0.0
    notice: float = 0.0


def nearby_target(target: Target, *, is_stricter: bool) -> Target:
    """A target with half or twice the misses, but for a share at most ten points away."""
    miss, step = target.allowed_miss, math.inf if target.measure in WAITS else 0.1
    return target.allowing(
        max(miss / 2, miss - step) if is_stricter else min(target.loosened(2).allowed_miss, miss + step)
    )


@dataclass(frozen=True)
class Scenario:
    """One row of a what-if table: a way in which a plan could differ from the one that is recommended."""

    kind: Literal["confidence", "steered", "looser target", "stricter target", "extra servers", "no limit"]
    confidence: float | None = None
    group: str = ""  # for `extra servers`: the group that has them,
    extra_servers: int = 0  # and how many more it has in every interval; negative for fewer

    def applied_to(self, goal: StaffingGoal) -> StaffingGoal:
        """The goal for which a queue is staffed in this scenario."""
        goal = replace(goal, confidence=self.confidence)
        if self.kind in ("looser target", "stricter target"):
            return replace(goal, target=nearby_target(goal.target, is_stricter=self.kind == "stricter target"))
        return goal


def scenarios_to_size(confidence: float | None, *, is_steered: bool) -> list[Scenario]:
    """The scenarios that need a search of their own. The first is the recommended plan."""
    confidences = dict.fromkeys([confidence, *CONFIDENCES])
    steered = dict.fromkeys([confidence, confidence or 0.9]) if is_steered else ()
    return [
        *(Scenario("confidence", level) for level in confidences),
        Scenario("looser target", confidence),
        Scenario("stricter target", confidence),
        *(Scenario("steered", level) for level in steered),
    ]
