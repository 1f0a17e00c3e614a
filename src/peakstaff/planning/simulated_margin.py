"""The safety margin of a plan from a file's forecast, which has no past to learn from: its days are simulated."""

import logging
import math
from functools import cache

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.calibration import error_scale
from peakstaff.calibration.noise import centred, misses, shrunk
from peakstaff.calibration.search import Effort, Found, find_level
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import MEASURES
from peakstaff.model.system import Target
from peakstaff.planning.replay import Replay
from peakstaff.staffing.load_profile import ceiling

SHAPE_ROUNDS = 3
THRESHOLD = 2.5  # standard errors, for an interval to be corrected
FURTHEST = 32.0  # standard deviations from the formula
EFFORT = Effort(trials=24, smallest_step=0.004, close_enough=0.004, resolution=0.004)
log = logging.getLogger(__name__)


def _cautious(parts: Floats, errors: Floats) -> Floats:
    """With few days, a row that was lucky shows little delay and so little noise as well.

    Its noise is scaled back up to what it means in log odds, and is never less than is typical.
    """
    parts = parts * np.exp(np.maximum(-errors, 0))
    sizes = np.linalg.norm(parts, axis=0)
    return np.maximum(sizes, np.median(sizes)) * np.ones_like(parts) / math.sqrt(len(parts))


def within_reach(level: float) -> list[float]:
    return [min(max(level, -FURTHEST), FURTHEST)]


def simulated_margins(replay: Replay, target: Target, formula: Floats, spread: Floats) -> tuple[Floats, float]:
    """Each row's margin in standard deviations, and what they achieve. Rows depart from one level only on evidence."""
    row = replay.row
    shape, level = np.zeros(len(formula)), 0.0
    numerator, denominator, _ = MEASURES[target.measure]

    def run(level: float) -> tuple[Floats, Sums]:
        """The rounding in each segment, in standard deviations, and the sums."""
        wanted = (formula + spread * (level + shape))[row]
        servers = ceiling(np.maximum(wanted, 1))
        return (servers - wanted) / spread[row], replay.run([replay.schedule(servers)], target)[0]

    @cache
    def achieved(level: float) -> float:
        sums = run(level)[1]
        return float(sums[numerator].sum() / sums[denominator].sum())

    def error(level: float) -> float:
        return float(error_scale.error(target, achieved(level)))

    def search(start: float) -> Found:
        return find_level(target, achieved, start, 2.0, EFFORT, within_reach)

    def table(values: Floats) -> Floats:
        return replay.table(values, row, len(shape))

    for _ in range(SHAPE_ROUNDS):
        level = search(level).nearest
        fall = max((error(level - 0.2) - error(level + 0.2)) / 0.4, 1.0)
        rounding, sums = run(level)
        errors, parts, weights = misses(target, table(sums[numerator]), table(sums[denominator]))
        # The miss that rounding to whole servers causes is left alone.
        mean_rounding = table(rounding * sums[denominator]).sum(axis=0) / np.maximum(weights, 1)
        if len(parts) >= 5 and weights.any():
            noise = _cautious(centred(parts, weights), errors) / fall
            shape += shrunk(centred(errors / fall + mean_rounding, weights), noise, THRESHOLD)
        log.info("level %.3f gives %.4g", level, achieved(level))
        achieved.cache_clear()
    found = search(level)
    level = found.nearest
    if target.shortfall(achieved(level)) > error_scale.tolerance(target):
        level = min(found.enough, FURTHEST)  # whole servers step over the target, so take the safe side
    return level + shape, achieved(level)
