"""The one search for a margin: servers above a formula's, in standard deviations of the load."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from peakstaff.calibration import error_scale
from peakstaff.calibration.search import Effort, find_level
from peakstaff.model.system import Target

SLOPE = 1.5  # the usual fall of `error_scale.error` for one standard deviation
NEARLY_BEST = 1.1  # times the fewest misses possible, which a plan settles for if its target is out of reach
ANY = (-32.0, 32.0)
FINE = Effort(trials=24, smallest_step=0.004, close_enough=0.004, resolution=0.004)


@dataclass(frozen=True)
class Margin:
    """What a search for a margin found."""

    level: float
    is_enough: bool = True  # False if no margin within reach meets the target


def is_near(target: Target, achieved: float) -> bool:
    """Whether a result counts as on target. Falling short counts double."""
    return -1 <= target.shortfall(achieved) / error_scale.tolerance(target) <= 0.5


def find_margin(
    target: Target,
    achieved_at: Callable[[float], float],
    effort: Effort = FINE,
    *,
    start: float = 0.0,
    reach: tuple[float, float] = ANY,
    exact: bool = False,
) -> Margin:
    """The margin at which the target is met. Where whole servers or shifts step over it, the lowest on the safe side.

    `exact` says that the very days that are replayed will be staffed, so that only a margin that was tried will do.
    """
    achieved_at = cache(achieved_at)

    def within_reach(level: float) -> float:
        return min(max(level, reach[0]), reach[1])

    found = find_level(target, achieved_at, start, SLOPE, effort, lambda level: [within_reach(level)])
    nearest = achieved_at(found.nearest)
    error = float(error_scale.error(target, nearest))
    if not exact and abs(error) < effort.close_enough:  # the slope that was measured is rough where staffing is lumpy
        return Margin(within_reach(found.nearest + error / SLOPE))
    if math.isnan(nearest) or is_near(target, nearest):
        return Margin(found.nearest)
    if math.isinf(found.enough):
        return Margin(found.nearest, is_enough=False)
    too_few, enough = found.too_few, found.enough
    while 2 * effort.resolution < enough - too_few < math.inf:
        middle = (too_few + enough) / 2
        too_few, enough = (middle, enough) if target.shortfall(achieved_at(middle)) > 0 else (too_few, middle)
    return Margin(enough)
