"""Whether a backtest shows that a plan keeps its promise."""

from enum import Enum

from peakstaff.analysis.intervals import Estimate
from peakstaff.model.system import Target

FEWEST_DAYS = 5


class Verdict(Enum):
    MEETS = "meets"
    BEATS = "beats"
    MISSES = "misses"
    UNKNOWN = "unknown"


def judge(target: Target, achieved: Estimate, days: int) -> Verdict:
    """A target inside the interval is met, unless the interval is so wide that it would hold nearly any target."""
    at_best, at_worst = sorted((target.shortfall(achieved.low), target.shortfall(achieved.high)))
    if at_best > 0:
        return Verdict.MISSES
    if at_worst < 0:
        return Verdict.BEATS
    if days >= FEWEST_DAYS and at_worst < 2 * target.value:
        return Verdict.MEETS
    return Verdict.UNKNOWN
