"""What another margin, one server more or fewer, or another target would have cost and delivered in the replay."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from peakstaff.calibration.search import Effort
from peakstaff.model.arrays import Ints
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.planning.goal import Table
from peakstaff.planning.margin import find_margin
from peakstaff.planning.recommend import RECOMMENDED, Tables
from peakstaff.planning.replay import Replay, achieved

EFFORT = Effort(trials=12, smallest_step=0.02, close_enough=0.02, resolution=0.01)


@dataclass(frozen=True, eq=False)
class Hindsight:
    target: Target
    trials: list[tuple[Replay, Tables]]

    def achieved(self, method: str, servers: Callable[[Table], Ints]) -> float:
        runs = (replay.run(replay.staffing(servers(tables[method]))) for replay, tables in self.trials)
        return achieved(self.target.measure, runs)

    def margin_for(self, method: str, target: Target) -> float:
        """The one margin for all plans that meets the target exactly. NaN if there is none."""

        def achieved_at(margin: float) -> float:
            return self.achieved(method, lambda table: table.with_margin(margin).servers)

        start = float(np.mean([tables[RECOMMENDED].margin for _, tables in self.trials]))
        found = find_margin(target, achieved_at, EFFORT, start=start)
        return found.level if found.is_enough else math.nan


@dataclass(frozen=True, eq=False)
class Alternative:
    extra: int  # servers in every interval
    target: Target
    servers: Ints  # in each row of the final forecast
    achieved: float


def nearby_targets(target: Target) -> list[Target]:
    """A looser one and a stricter one, in round numbers."""
    miss = target.allowed_miss
    step = math.inf if target.measure in WAITS else 0.1
    return [
        target.allowing(each)
        for each in (min(target.loosened(2).allowed_miss, miss + step), max(miss / 2, miss - step))
    ]


def _changed(table: Table, extra: int, shift: float) -> Ints:
    return np.maximum(table.raised(shift).servers + extra, 1)


def alternatives(final: Table, hindsight: Hindsight, exact_margin: float) -> list[Alternative]:
    """Another target moves every plan's margin by as much as it moves `exact_margin`, the one found in hindsight."""
    target = hindsight.target
    changes = [(extra, target, 0.0) for extra in (0, -1, 1)]
    changes += [(0, other, hindsight.margin_for(RECOMMENDED, other) - exact_margin) for other in nearby_targets(target)]
    found = []
    for extra, aim, shift in changes:
        if math.isfinite(shift):
            servers = partial(_changed, extra=extra, shift=shift)
            found.append(Alternative(extra, aim, servers(final), hindsight.achieved(RECOMMENDED, servers)))
    return found
