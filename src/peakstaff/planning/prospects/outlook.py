"""What to expect in each interval of the recommended plan.

Each interval is an Erlang queue at its own offered load, with load and servers divided by the peakedness (Hayward's
approximation), which here includes the forecast's error. That gives the pattern over time. Each measure is then moved
as a whole, until its average is the plan's prospect.
"""

import math

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.prospects.curves import FORESEEN, natural, straightened
from peakstaff.planning.prospects.response import Prospect
from peakstaff.staffing.erlang import erlang

FULLEST = 0.98  # occupancy at which to solve an interval that has no steady state


def _with_average(measure: str, values: Floats, weights: Floats, average: float) -> Floats:
    from scipy.optimize import brentq

    straight = straightened(measure, values)

    def excess(offset: float) -> float:
        return float(np.average(natural(measure, straight + offset), weights=weights)) - average

    return natural(measure, straight + brentq(excess, -60, 60)) if excess(-60) < 0 < excess(60) else values


def _solved(demand: ExpectedDemand, loads: Floats, places: Ints, target: Target) -> dict[str, Floats]:
    services = demand.mean_service[demand.planned]
    scales = np.clip(demand.z[demand.planned] + demand.error**2 * loads, 0.25, np.maximum(places, 1))
    staff = np.maximum(places, 0.5 if demand.patience else loads / FULLEST + 1e-3)
    solved = [
        erlang(load, count, service / demand.mean_patience, target.answer_within / service, target.abandoners)
        for load, count, service in zip(loads / scales, staff / scales, services, strict=True)
    ]
    return {
        name: np.array([getattr(each, name) for each in solved]) * (services if name in WAITS else 1)
        for name in FORESEEN
    }


def outlook(demand: ExpectedDemand, servers: Ints, prospect: Prospect, volume: float) -> pd.DataFrame:
    """A row for each planned interval. Abandonment is empty where it was assumed away. Deferred work has no pattern."""
    rows, target = demand.planned, prospect.target
    loads, servers = volume * demand.load[rows], servers[rows]
    table = pd.DataFrame(prospect.means, range(len(loads)), list(FORESEEN))
    if not demand.is_deferred:
        solved = _solved(demand, loads * demand.concurrency, servers * demand.concurrency, target)
        for measure in FORESEEN:
            table[measure] = _with_average(
                measure, solved[measure], demand.arrivals[rows] + 1e-12, prospect.means[measure]
            )
    table["occupancy"] = np.minimum(loads * (1 - table["abandon"]) / np.maximum(servers, 1), 1)
    return table if demand.patience else table.assign(abandon=math.nan)
