"""What one server more or fewer, or another target, would cost in the plan and deliver in the replay."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from peakstaff.model.arrays import Ints
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.formulas import Brief
from peakstaff.planning.hindsight import Hindsight
from peakstaff.planning.recommend import RECOMMENDED, Staffed


@dataclass(frozen=True, eq=False)
class Alternative:
    extra: int  # servers in every interval
    target: Target
    servers: Ints  # in each row of the final forecast
    achieved: float


def nearby_targets(target: Target) -> list[Target]:
    """A looser one and a stricter one, in round numbers."""
    if target.measure in WAITS:
        return [replace(target, value=target.value * factor) for factor in (2, 0.5)]
    flipped = target.measure == "service_level"
    missed = 1 - target.value if flipped else target.value
    others = (min(2 * missed, missed + 0.1, (1 + missed) / 2), max(missed / 2, missed - 0.1))
    return [replace(target, value=round(1 - other if flipped else other, 12)) for other in others]


def _servers(demand: ExpectedDemand, staffed: Staffed, brief: Brief, extra: int, shift: float) -> Ints:
    return np.maximum(brief.whole(demand, staffed.needed[RECOMMENDED] + shift * staffed.spread) + extra, 1)


def alternatives(
    demand: ExpectedDemand, final: Staffed, hindsight: Hindsight, target: Target, exact_margin: float
) -> list[Alternative]:
    """Another target moves every plan's margin by as much as it moves `exact_margin`, the one found in hindsight."""
    changes = [(extra, target, 0.0) for extra in (0, -1, 1)]
    changes += [(0, other, hindsight.margin_for(RECOMMENDED, other) - exact_margin) for other in nearby_targets(target)]
    found = []
    for extra, aim, shift in changes:
        if math.isfinite(shift):
            servers = partial(_servers, brief=hindsight.brief, extra=extra, shift=shift)
            found.append(Alternative(extra, aim, servers(demand, final), hindsight.achieved(target, servers)))
    return found
