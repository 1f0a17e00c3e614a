"""Whether a backtest shows that a way of planning keeps its promise."""

from enum import Enum

import numpy as np

from peakstaff.analysis.intervals import Estimate
from peakstaff.calibration import error_scale
from peakstaff.model.system import Target

FEWEST_DAYS = 5
NEAR = 0.5  # on the scale of `error_scale.error`: for 80% from 71% to 87%, and for a wait of 20 s from 12 s to 33 s


class Verdict(Enum):
    MEETS = "meets"
    BEATS = "beats"
    MISSES = "misses"
    UNKNOWN = "unknown"


def judge(target: Target, achieved: Estimate, days: int) -> Verdict:
    """A target is met only if the whole interval lies near it. A miss too small to matter is none."""
    ends = np.array([achieved.low, achieved.high])
    if days < FEWEST_DAYS or np.isnan(ends).any():
        return Verdict.UNKNOWN
    shortfalls = [target.shortfall(end) for end in ends]
    if min(shortfalls) > 0 and target.shortfall(achieved.value) > error_scale.tolerance(target):
        return Verdict.MISSES
    is_perfect = target.shortfall(achieved.value) <= -target.allowed_miss  # then the days show no spread to go by
    if (is_perfect or max(shortfalls) < 0) and target.shortfall(achieved.value) < -error_scale.tolerance(target):
        return Verdict.BEATS
    return Verdict.MEETS if np.abs(error_scale.error(target, ends)).max() <= NEAR else Verdict.UNKNOWN
