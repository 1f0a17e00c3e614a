"""The servers that the Erlang model needs: the one place where it is inverted.

A solution takes milliseconds, and a plan has thousands of intervals. So the model is solved on a fixed lattice, and
interpolated. `mean_services` is one time for all loads, or one for each; only then do times use the lattice too.
`mean_patience` is infinite if nobody abandons.
"""

import bisect
import itertools
import math
from functools import cache

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.system import Target
from peakstaff.staffing.erlang import shortfall
from peakstaff.staffing.quality import bracket

LOAD_RATIO, TIME_RATIO = 1.3, 1.15  # between neighbouring points of the lattice
SMALLEST_LOAD = 1e-3
Neighbours = list[tuple[Floats, Floats | float]]  # points of the lattice, with their weights


@cache
def _spare(load: float, mean_service: float, mean_patience: float, target: Target) -> float:
    """Servers beyond the load, in units of its square root, which varies slowly."""

    from scipy.optimize import brentq  # most staffing jobs have no need of it

    @cache
    def missed(servers: float) -> float:
        """Kept finite where there is no steady state."""
        return math.atan(shortfall(load, servers, mean_service / mean_patience, target, mean_service) / target.value)

    low, high = bracket(missed, load, load + 2 * math.sqrt(load) + 1)
    tolerance = 1e-6 * (high - low)
    return float(brentq(missed, low, high, xtol=tolerance) + tolerance - load) / math.sqrt(load + 1)


def _neighbours(values: Floats, ratio: float) -> Neighbours:
    """Below and above each value. Weights go by the square root, in which `_spare` is straight at large loads."""
    place = np.floor(np.log(values) / math.log(ratio))
    below, above = ratio**place, ratio ** (place + 1)
    weight = (np.sqrt(values / below) - 1) / (math.sqrt(ratio) - 1)
    return [(below, 1 - weight), (above, weight)]


def interpolated_servers(loads: Floats, mean_services: Floats | float, mean_patience: float, target: Target) -> Floats:
    """Real numbers of servers that meet the target."""
    has_one_time, solvable = np.ndim(mean_services) == 0, np.maximum(loads, SMALLEST_LOAD)
    services, patience = np.asarray(mean_services), np.asarray(mean_patience)
    axes: list[Neighbours] = [
        [(solvable, 1.0)] if has_one_time and np.ptp(loads) == 0 else _neighbours(solvable, LOAD_RATIO),
        [(services, 1.0)] if has_one_time else _neighbours(services, TIME_RATIO),
        [(patience, 1.0)] if has_one_time or math.isinf(mean_patience) else _neighbours(patience, TIME_RATIO),
    ]
    spare = np.zeros(len(loads))
    for (load, load_weight), (service, service_weight) in itertools.product(*axes[:2]):
        points, index = np.unique(load + 1j * service, return_inverse=True)
        for patience, weight in axes[2]:
            solved = np.array([_spare(point.real, point.imag, float(patience), target) for point in points.tolist()])
            spare += weight * load_weight * service_weight * solved[index]
    return np.where(loads > 0, np.maximum(loads + spare * np.sqrt(loads + 1), 1e-3), 0.0)


def checked_servers(loads: Floats, mean_services: Floats | float, mean_patience: float, target: Target) -> Floats:
    """The same, but rounding these up gives the exact answer: close calls are put to the model itself."""
    servers = interpolated_servers(loads, mean_services, mean_patience, target)
    least_doubt = 0.02 if np.ndim(mean_services) else 0.25  # loads with one service time share their checks
    doubt = np.where(loads < SMALLEST_LOAD, servers, least_doubt + 0.002 * np.sqrt(loads))
    doubt = np.maximum(doubt, 0.003 * np.abs(servers - loads))  # from the lattice of times
    fewest, most = np.maximum(np.ceil(servers - doubt), 1), np.floor(servers + doubt)
    services = np.broadcast_to(mean_services, loads.shape)
    close_calls: dict[tuple[int, float], list[int]] = {}  # by servers and service time: rows, in order of load
    for row in sorted(np.flatnonzero(fewest <= most).tolist(), key=lambda row: loads[row]):
        for whole in range(int(fewest[row]), int(most[row]) + 1):
            close_calls.setdefault((whole, services[row]), []).append(row)
    for (whole, service), rows in close_calls.items():
        carried = _count_carried(loads[rows], whole, service, mean_patience, target)
        servers[rows[:carried]] = np.minimum(servers[rows[:carried]], whole)
        servers[rows[carried:]] = np.maximum(servers[rows[carried:]], whole + 1e-3)
    return servers


def _count_carried(loads: Floats, servers: int, mean_service: float, mean_patience: float, target: Target) -> int:
    """At how many of these rising loads the servers meet the target."""

    def falls_short(load: float) -> bool:
        return shortfall(load, servers, mean_service / mean_patience, target, mean_service) > 0

    return bisect.bisect_left(loads.tolist(), True, key=falls_short)
