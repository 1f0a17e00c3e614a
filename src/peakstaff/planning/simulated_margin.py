"""The safety margin of a plan from a file's forecast, which has no past to learn from: its days are simulated."""

import math

import numpy as np

from peakstaff.calibration import error_scale
from peakstaff.calibration.noise import centred, misses, shrunk
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import MEASURES
from peakstaff.model.system import Target
from peakstaff.planning.goal import Table
from peakstaff.planning.margin import find_margin
from peakstaff.planning.replaying.replay import Replay, achieved

SHAPE_ROUNDS = 3
THRESHOLD = 2.5  # standard errors, for an interval to be corrected


def _cautious(parts: Floats, errors: Floats) -> Floats:
    """With few days, a row that was lucky shows little delay and so little noise as well.

    Its noise is scaled back up to what it means in log odds, and is never less than is typical.
    """
    parts = parts * np.exp(np.maximum(-errors, 0))
    sizes = np.linalg.norm(parts, axis=0)
    return np.maximum(sizes, np.median(sizes)) * np.ones_like(parts) / math.sqrt(len(parts))


def margins_by_row(replay: Replay, target: Target, formula: Table) -> Floats:
    """Rows depart from one level only on evidence."""
    shape, level = np.zeros(len(formula.needed)), 0.0

    def achieved_at(level: float) -> float:
        return achieved(target.measure, [replay.totals(replay.staffing(formula.raised(level + shape).servers))])

    for _ in range(SHAPE_ROUNDS):
        level = find_margin(target, achieved_at, start=level, exact=True).level
        lower, higher = (float(error_scale.error(target, achieved_at(level + step))) for step in (-0.2, 0.2))
        fall, table = max((lower - higher) / 0.4, 1.0), formula.raised(level + shape)
        sums = replay.run(replay.staffing(table.servers))
        above, below = (
            replay.by_batch_and_row(sums[name]) * len(replay.passes) for name in MEASURES[target.measure][:2]
        )
        errors, parts, weights = misses(target, above, below)
        if len(parts) >= 5 and weights.any():
            rounding = (table.servers - table.needed) / table.spread  # the miss that this causes is left alone
            noise = _cautious(centred(parts, weights), errors) / fall
            shape += shrunk(centred(errors / fall + rounding, weights), noise, THRESHOLD)
    return level + shape
