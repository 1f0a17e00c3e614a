"""The servers that the Erlang model needs, for thousands of intervals at once.

Solving it takes milliseconds, so it is solved on a fixed lattice of loads and service times and interpolated.
"""

import math
from functools import cache

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.system import Target
from peakstaff.staffing.erlang import real_servers, shortfall

LOAD_RATIO, TIME_RATIO = 1.3, 1.15  # between neighbouring points of the lattice
SMALLEST_LOAD = 1e-3


@cache
def _spare(load: float, mean_service: float, mean_patience: float, target: Target) -> float:
    """Servers beyond the load, in units of its square root, which varies slowly."""
    return (real_servers(load, mean_service / mean_patience, target, mean_service) - load) / math.sqrt(load + 1)


def _neighbours(values: Floats, ratio: float) -> list[tuple[Floats, Floats]]:
    """The lattice points below and above each value, each with its weight."""
    place = np.log(values) / math.log(ratio)
    below = np.floor(place)
    return [(ratio**below, 1 - (place - below)), (ratio ** (below + 1), place - below)]


def interpolated_servers(loads: Floats, mean_services: Floats, mean_patience: float, target: Target) -> Floats:
    """Real numbers of servers that meet the target. `mean_patience` is infinite if nobody abandons."""
    patiences: list[tuple[float, float]] = [(math.inf, 1.0)]
    if math.isfinite(mean_patience):
        patiences = [
            (float(point[0]), float(weight[0])) for point, weight in _neighbours(np.array([mean_patience]), TIME_RATIO)
        ]
    spare = np.zeros(len(loads))
    for load, load_weight in _neighbours(np.maximum(loads, SMALLEST_LOAD), LOAD_RATIO):
        for service, service_weight in _neighbours(mean_services, TIME_RATIO):
            points, index = np.unique(load + 1j * service, return_inverse=True)
            for patience, weight in patiences:
                solved = np.array([_spare(point.real, point.imag, patience, target) for point in points.tolist()])
                spare += weight * load_weight * service_weight * solved[index]
    return np.where(loads > 0, np.maximum(loads + spare * np.sqrt(loads + 1), 1e-3), 0.0)


def checked_servers(loads: Floats, mean_services: Floats, mean_patience: float, target: Target) -> Floats:
    """The same, but rounding these up gives the exact answer: close calls are put to the model itself."""
    servers = interpolated_servers(loads, mean_services, mean_patience, target)
    whole = np.rint(servers)
    for row in np.flatnonzero((np.abs(servers - whole) < 0.02 + 0.002 * np.sqrt(loads)) & (whole > 0)):
        enough = shortfall(loads[row], whole[row], mean_services[row] / mean_patience, target, mean_services[row]) <= 0
        servers[row] = min(servers[row], whole[row]) if enough else max(servers[row], whole[row] + 1e-3)
    return servers
