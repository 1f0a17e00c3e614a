"""The scale on which a measure responds to staffing in a nearly straight line."""

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target

LARGEST_ERROR = 3.0


def tolerance(target: Target) -> float:
    """How near counts as on target: a tenth of the target or of its complement, and at most 0.01 for a share."""
    if target.measure in WAITS:
        return target.value / 10
    return min(0.01, target.value / 10, (1 - target.value) / 10)


def error(target: Target, achieved: Floats | float) -> Floats:
    """The distance from the target in log odds, or in logarithms for a wait. Positive asks for more servers."""
    with np.errstate(divide="ignore"):
        distance = np.log(achieved) - np.log(target.value)
        if target.measure not in WAITS:
            distance -= np.log1p(-np.asarray(achieved)) - np.log1p(-target.value)
    return np.clip(-distance if target.measure == "service_level" else distance, -LARGEST_ERROR, LARGEST_ERROR)


def achieved(target: Target, error: float) -> float:
    """The inverse of `error`."""
    factor = float(np.exp(np.clip(-error if target.measure == "service_level" else error, -30, 30)))
    if target.measure in WAITS:
        return target.value * factor
    return target.value * factor / (1 - target.value + target.value * factor)


def unit(target: Target) -> float:
    """The change in the measure, near its target, that one unit of `error` stands for."""
    return target.value if target.measure in WAITS else target.value * (1 - target.value)
