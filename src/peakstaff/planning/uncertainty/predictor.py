"""The promise of any staffing of the planned days: whole servers, a limit, people with their shrinkage, or shifts.

The staffing is replayed on simulated days of the forecast, beside the reference tables at a range of margins. A line
then has the promise of the margin that does as well there. So simulation only compares, and real days set the level.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.calibration import error_scale
from peakstaff.model.arrays import Floats
from peakstaff.planning.replay.pool_replay import PoolReplay, Staffing
from peakstaff.planning.replay.queue_replay import achieved
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.table import GroupTables, servers_of
from peakstaff.planning.uncertainty.promise import Promise, link
from peakstaff.planning.uncertainty.response import MARGINS, Curves, MarginResponse
from peakstaff.planning.uncertainty.sweep import line_of

RAREST = 1e-4  # where a queue is compared with its line, a share or a wait below this counts as this


def _equivalent_margin(measure: str, result: float, curves: Curves) -> float:
    """The margin at which a curve has this result on the link scale."""
    sign = 1 if measure == "service_level" else -1
    rising = np.maximum.accumulate(sign * curves[measure]) + 1e-9 * MARGINS
    return float(np.interp(sign * result, rising, MARGINS))


def _against_line(measure: str, of_queue: Sums, of_line: Sequence[Sums]) -> float:
    """How a queue's result differs from that of its whole line, on the link scale."""
    queue, line = (link(measure, achieved(measure, sums), RAREST) for sums in ([of_queue], of_line))
    return float(np.nan_to_num(queue - line))


@dataclass(frozen=True, eq=False)
class Predictor:
    replay: PoolReplay  # of simulated days
    curves: Mapping[str, Curves]  # of each queue's line on such days
    responses: Mapping[str, MarginResponse]

    def _promise(self, queue: str, totals: Mapping[str, Sums]) -> Promise:
        replay, curves, response = self.replay, self.curves[queue], self.responses[queue]
        line = line_of(replay.pool, replay.demand, queue)
        of_line, guide = [totals[name] for name in line], replay.queues[line[0]].target.measure
        results = {measure: float(link(measure, achieved(measure, of_line))) for measure in curves}
        results = {
            name: curves[name][-1] if np.isnan(value) else value for name, value in results.items()
        }  # nobody came
        margin = _equivalent_margin(guide, results[guide], curves)
        offsets = {measure: results[measure] - float(np.interp(margin, MARGINS, curves[measure])) for measure in curves}
        if replay.demand.queues[queue].channel.is_deferred:
            # A service level of 100% does not show how little is to spare. The mean wait does.
            margin = min(margin, _equivalent_margin("customer_wait", results["customer_wait"], curves))
            offsets = {measure: min(offsets[measure], 0) if measure == guide else 0.0 for measure in curves}
            # A backlog grows for as long as the plan lasts, which may be longer than any of its rehearsals did.
            response = replace(
                response, curves=response.curves | {guide: np.minimum(response.curves[guide], curves[guide])}
            )
        offsets = {
            measure: offset + _against_line(measure, totals[queue], of_line) for measure, offset in offsets.items()
        }
        return response.promise(replay.queues[queue].target, margin, offsets)

    def promises(self, staffing: Staffing) -> dict[str, Promise]:
        """The promise of each open queue."""
        totals = self.replay.totals(staffing)
        return {name: self._promise(name, totals) for name in totals}

    def promises_of_tables(self, tables: GroupTables) -> dict[str, Promise]:
        return self.promises(self.replay.staffing(servers_of(tables)))

    def errors(self, staffing: Staffing, goals: Mapping[str, StaffingGoal]) -> Floats:
        """How far each open queue's promise is from its goal, on the link scale. Positive asks for more servers."""
        return np.array(
            [
                error_scale.error(goals[name].target, promise.reached(goals[name].confidence))
                for name, promise in self.promises(staffing).items()
            ]
        )
