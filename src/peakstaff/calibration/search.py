"""The search for the staffing that meets a target.

A *level* is any one number that orders staffings from fewer servers to more: a mean number of servers in an
experiment, a safety margin in a plan. The caller says what a level achieves, and this finds where that is the target.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from peakstaff.calibration import error_scale
from peakstaff.model.system import Target

SLOPE_CHANGE = 4  # the most that one noisy or flat measurement may multiply or divide the slope by


@dataclass(frozen=True)
class Effort:
    """When to stop. Errors are on the scale of `error_scale.error`."""

    trials: int
    smallest_step: float  # each trial aims to change the error by at least this, so that it measures a slope
    close_enough: float  # stop once two trials have smaller errors
    resolution: float = 0.0  # or once the target lies between two levels this close together


@dataclass(frozen=True)
class Found:
    nearest: float  # the level tried that came nearest to the target
    enough: float  # the lowest level tried that does at least as well as the target; infinite if none did
    too_few: float  # the highest that does not
    interpolated: float  # where the target would be met exactly, if servers could be split
    slope: float  # the error's fall for one unit of level, near the target


def find_level(
    target: Target,
    achieved_at: Callable[[float], float],
    start: float,
    slope: float,
    effort: Effort,
    levels_near: Callable[[float], Sequence[float]] = lambda level: [level],
) -> Found:
    """A secant search from `start` and a first guess of the `slope`, which bisects where a step would overshoot.

    `achieved_at` must use the same customers every time, which makes differences precise. Where only some
    levels exist, `levels_near` gives those to try in place of a wanted one, the best first.
    """

    def error_at(level: float) -> float:
        achieved = achieved_at(level)
        return 0.0 if math.isnan(achieved) else float(error_scale.error(target, achieved))

    errors = {start: error_at(start)}
    best = start
    for _ in range(effort.trials - 1):
        too_few, enough = _bracket(errors)
        if 0 < enough - too_few < effort.resolution:
            break
        wanted = best + math.copysign(max(abs(errors[best]), effort.smallest_step), errors[best]) / slope
        if 0 < enough - too_few < math.inf and not too_few < wanted < enough:
            wanted = (too_few + enough) / 2
        trial = next((level for level in levels_near(wanted) if level not in errors), None)
        if trial is None:
            break
        errors[trial] = error_at(trial)
        # Of levels with equal errors, the one further towards the target counts as better.
        best, second = sorted(errors, key=lambda level: (abs(errors[level]), -level * errors[level]))[:2]
        measured = (errors[second] - errors[best]) / (best - second)
        slope = min(max(measured, slope / SLOPE_CHANGE), slope * SLOPE_CHANGE)
        if abs(errors[second]) < effort.close_enough:
            break
    too_few, enough = _bracket(errors)
    return Found(best, enough, too_few, best + errors[best] / slope, slope)


def _bracket(errors: dict[float, float]) -> tuple[float, float]:
    """The highest level that falls short of the target, and the lowest that does not."""
    too_few = max((level for level, error in errors.items() if error > 0), default=-math.inf)
    enough = min((level for level, error in errors.items() if error <= 0), default=math.inf)
    return too_few, enough
