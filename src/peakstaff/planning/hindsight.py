"""The margin with which each method would just have met the target, so that costs compare at equal service."""

import math
from dataclasses import dataclass

import numpy as np

from peakstaff.calibration.search import Effort
from peakstaff.model.system import Target
from peakstaff.planning.margin import find_margin
from peakstaff.planning.recommend import RECOMMENDED, Tables
from peakstaff.planning.replaying.replay import Replay, achieved

EFFORT = Effort(trials=12, smallest_step=0.02, close_enough=0.02, resolution=0.01)


@dataclass(frozen=True, eq=False)
class Hindsight:
    trials: list[tuple[Replay, Tables]]

    def margin_for(self, method: str, target: Target) -> float:
        """The one margin for all plans that meets the target exactly. NaN if there is none."""

        def achieved_at(margin: float) -> float:
            runs = (
                replay.totals(replay.staffing(own[method].with_margin(margin).servers)) for replay, own in self.trials
            )
            return achieved(target.measure, runs)

        start = float(np.mean([tables[RECOMMENDED].margin for _, tables in self.trials]))
        found = find_margin(target, achieved_at, EFFORT, start=start)
        return found.level if found.is_enough else math.nan
