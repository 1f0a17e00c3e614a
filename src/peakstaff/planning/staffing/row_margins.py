"""The margins of a plan from a planner's own forecast. It has no past to learn from, so they come from simulation."""

import math

import numpy as np

from peakstaff.calibration import error_scale
from peakstaff.calibration.noise import centred, misses, shrunk
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import MEASURES
from peakstaff.model.system import Target
from peakstaff.planning.replay.queue_replay import QueueReplay, achieved
from peakstaff.planning.staffing.margin import find_margin
from peakstaff.planning.staffing.table import StaffingTable

SHAPE_ROUNDS = 3
THRESHOLD = 2.5  # standard errors, for an interval to be corrected


def _cautious_noise(parts: Floats, errors: Floats) -> Floats:
    """The noise of each row, on the cautious side.

    With few days, a row that was lucky shows little delay and so little noise as well.
    Its noise is scaled back up to what it means in log odds, and is never less than is typical.
    """
    parts = parts * np.exp(np.maximum(-errors, 0))
    sizes = np.linalg.norm(parts, axis=0)
    return np.maximum(sizes, np.median(sizes)) * np.ones_like(parts) / math.sqrt(len(parts))


def margins_by_row(replay: QueueReplay, target: Target, formula: StaffingTable) -> Floats:
    """The margin that each row needs on the simulated days. Rows depart from one common level only on evidence."""
    shape, level = np.zeros(len(formula.needed)), 0.0

    results: dict[bytes, float] = {}  # servers are whole, so the search often comes back to a table that it has tried

    def achieved_at(level: float) -> float:
        servers = formula.raised(level + shape).servers
        if servers.tobytes() not in results:
            results[servers.tobytes()] = achieved(target.measure, [replay.run(replay.schedule(servers))])
        return results[servers.tobytes()]

    for _ in range(SHAPE_ROUNDS):
        level = find_margin(target, achieved_at, start=level, exact=True).level
        lower, higher = (float(error_scale.error(target, achieved_at(level + step))) for step in (-0.2, 0.2))
        fall, table = max((lower - higher) / 0.4, 1.0), formula.raised(level + shape)
        sums = replay.run(replay.schedule(table.servers))
        above, below = (
            replay.by_batch_and_row(sums[name]) * len(replay.passes) for name in MEASURES[target.measure][:2]
        )
        errors, parts, weights = misses(target, above, below)
        if len(parts) >= 5 and weights.any():
            rounding = (table.servers - table.needed) / table.spread  # the miss that this causes is left alone
            noise = _cautious_noise(centred(parts, weights), errors) / fall
            shape += shrunk(centred(errors / fall + rounding, weights), noise, THRESHOLD)
    return level + shape
