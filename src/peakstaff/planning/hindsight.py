"""What a different margin would have cost and delivered on the replayed days."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from peakstaff.calibration.search import Effort, find_level
from peakstaff.model.arrays import Ints
from peakstaff.model.measure import MEASURES
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.formulas import Brief
from peakstaff.planning.recommend import RECOMMENDED, Staffed
from peakstaff.planning.replay import Replay
from peakstaff.planning.simulated_margin import FURTHEST, within_reach

EFFORT = Effort(trials=12, smallest_step=0.02, close_enough=0.1, resolution=0.01)


def with_margin(demand: ExpectedDemand, staffed: Staffed, brief: Brief, method: str, margin: float) -> Ints:
    """A method's servers with this margin in place of its own."""
    own = staffed.margin if method == RECOMMENDED else 0.0
    return brief.whole(demand, staffed.needed[method] + (margin - own) * staffed.spread)


@dataclass(frozen=True, eq=False)
class Hindsight:
    brief: Brief
    trials: Sequence[tuple[Replay, Staffed]]

    def achieved(self, target: Target, servers: Callable[[ExpectedDemand, Staffed], Ints]) -> float:
        numerator, denominator, _ = MEASURES[target.measure]
        above = below = 0.0
        for replay, staffed in self.trials:
            (sums,) = replay.run([replay.schedule(servers(replay.demand, staffed)[replay.row])], target)
            above += sums[numerator].sum() / len(replay.passes)
            below += sums[denominator].sum() / len(replay.passes)
        return above / below if below else math.nan

    def margin_for(self, method: str, target: Target) -> float:
        """The one margin for all plans that meets the target exactly. NaN if there is none."""

        def achieved_at(margin: float) -> float:
            return self.achieved(target, partial(with_margin, brief=self.brief, method=method, margin=margin))

        start = sum(staffed.margin for _, staffed in self.trials) / len(self.trials)
        found = find_level(target, achieved_at, start, 1.5, EFFORT, within_reach)
        if found.nearest >= FURTHEST:
            return math.nan
        if abs(found.interpolated - found.nearest) > 0.2:  # whole servers step over the target, or the floor exceeds it
            return found.enough if math.isfinite(found.enough) else math.nan
        return found.interpolated
