"""What to expect in each interval of the recommended plan.

Each interval is an Erlang queue at its own offered load, with load and servers divided by the peakedness (Hayward's
approximation), which here includes the forecast's error. One shift in the servers, the same number of standard
deviations everywhere, makes the whole agree with the replays that set the margin.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from peakstaff.calibration.search import Effort
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.measure import MEASURES, WAITS
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.margin import find_margin
from peakstaff.planning.recommend import RECOMMENDED, Recommendation
from peakstaff.staffing.erlang import erlang

SAMPLED_ROWS = 350  # for the shift
LARGEST_SHIFT = 2.0
EFFORT = Effort(trials=12, smallest_step=0.005, close_enough=0.005, resolution=0.005)
_OVERLOADED = {"customer_pod": 1.0, "pod": 1.0, "service_level": 0.0, "abandon": 0.0} | dict.fromkeys(WAITS, math.inf)


def _measures(demand: ExpectedDemand, volume: float, target: Target, rows: Ints, servers: Floats) -> pd.DataFrame:
    loads, patience = volume * demand.load[rows], demand.mean_patience
    servers = np.maximum(servers, 0.5)
    scales = np.clip(demand.z[rows] + demand.error**2 * loads, 0.25, np.maximum(servers, 1))
    results = []
    for load, staff, service in zip(loads / scales, servers / scales, demand.mean_service[rows], strict=True):
        if staff <= load and not demand.patience:
            results.append(_OVERLOADED)
            continue
        found = erlang(load, staff, service / patience, target.answer_within / service, target.abandoners)
        results.append({name: getattr(found, name) * (service if name in WAITS else 1) for name in _OVERLOADED})
    return pd.DataFrame(results)


def _shift(demand: ExpectedDemand, recommendation: Recommendation, target: Target) -> float:
    if math.isnan(recommendation.expected):
        return 0.0
    rows = np.flatnonzero(demand.planned)
    rows = np.random.default_rng(0).permutation(rows)[:SAMPLED_ROWS]
    table = recommendation.final[RECOMMENDED].unlimited()
    servers, spread = table.servers[rows], table.spread[rows]
    weights = (demand.intervals.lengths if MEASURES[target.measure].virtual else demand.arrivals)[rows] + 1e-12

    def achieved(shift: float) -> float:
        values = _measures(demand, recommendation.goal.volume, target, rows, servers + shift * spread)[target.measure]
        return float(np.average(values, weights=weights))

    aim = replace(target, value=recommendation.expected)
    return find_margin(aim, achieved, EFFORT, reach=(-LARGEST_SHIFT, LARGEST_SHIFT)).level


def outlook(demand: ExpectedDemand, recommendation: Recommendation, target: Target) -> pd.DataFrame:
    """A row for each planned interval. Abandonment is empty where it was assumed away, as is an endless wait."""
    rows, table, volume = np.flatnonzero(demand.planned), recommendation.final[RECOMMENDED], recommendation.goal.volume
    servers = table.servers[rows]
    shifted = servers + _shift(demand, recommendation, target) * table.spread[rows]
    found = _measures(demand, volume, target, rows, shifted).replace(math.inf, math.nan)
    found["occupancy"] = np.minimum(volume * demand.load[rows] * (1 - found["abandon"]) / servers, 1)
    if not demand.patience:
        found["abandon"] = math.nan
    return found[["customer_pod", "service_level", "customer_wait", "abandon", "occupancy"]]
