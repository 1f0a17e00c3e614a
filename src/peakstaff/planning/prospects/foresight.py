"""The prospect of any staffing of the planned days: whole servers, a cap, shifts or a planner's own roster.

The staffing is replayed on simulated days of the forecast, beside the formula's table at a range of margins. It then
has the prospect of the margin that does as well there. So the simulation only compares, and real days set the level.
"""

import numpy as np

from peakstaff.model.arrays import Ints
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.planning.prospects.curves import MARGINS, Curves, straightened
from peakstaff.planning.prospects.response import Prospect, Response
from peakstaff.planning.replaying.replay import Replay, achieved


class Foresight:
    """`simulated` are the formula's curves on the days of `replay`."""

    def __init__(self, replay: Replay, simulated: Curves, response: Response, target: Target) -> None:
        self.replay, self.response, self._simulated, self._target = replay, response, simulated, target

    def of(self, staffing: Schedule) -> Prospect:
        sums = self.replay.totals(staffing)
        results = {name: float(straightened(name, achieved(name, [sums]))) for name in self._simulated}
        measure = self._target.measure
        sign = 1 if measure == "service_level" else -1
        rising = np.maximum.accumulate(sign * self._simulated[measure]) + 1e-9 * MARGINS
        margin = float(np.interp(sign * results[measure], rising, MARGINS))
        offsets = {
            name: results[name] - float(np.interp(margin, MARGINS, curve)) for name, curve in self._simulated.items()
        }
        return self.response.prospect(self._target, margin, offsets)

    def of_table(self, servers: Ints) -> Prospect:
        return self.of(self.replay.staffing(servers))
