"""What to expect in each interval of the recommended plan.

Each interval is an Erlang queue at its own offered load, with load and servers divided by the peakedness (Hayward's
approximation), which here includes the forecast's error. One shift in the servers, the same number of standard
deviations everywhere, makes the whole agree with the replays that set the margin.
"""

import math

import numpy as np
import pandas as pd

from peakstaff.calibration.search import Effort, find_level
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.measure import MEASURES, WAITS
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.planning.recommend import RECOMMENDED, Plans
from peakstaff.staffing.erlang import erlang
from peakstaff.staffing.load_profile import ceiling

SAMPLED_ROWS = 350  # for the shift
LARGEST_SHIFT = 2.0
EFFORT = Effort(trials=12, smallest_step=0.005, close_enough=0.005, resolution=0.005)
_OVERLOADED = {"customer_pod": 1.0, "pod": 1.0, "service_level": 0.0, "abandon": 0.0} | dict.fromkeys(WAITS, math.inf)


def _measures(demand: ExpectedDemand, volume: float, target: Target, rows: Ints, servers: Floats) -> pd.DataFrame:
    loads, patience = volume * demand.load[rows], demand.patience.mean if demand.patience else math.inf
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


def _shift(demand: ExpectedDemand, plans: Plans, target: Target) -> float:
    if math.isnan(plans.expected):
        return 0.0
    rows = np.flatnonzero(demand.planned)
    rows = np.random.default_rng(0).permutation(rows)[:SAMPLED_ROWS]
    servers, spread = ceiling(np.maximum(plans.final.needed[RECOMMENDED][rows], 1)), plans.final.spread[rows]
    weights = (demand.intervals.lengths if MEASURES[target.measure].virtual else demand.arrivals)[rows] + 1e-12

    def achieved(shift: float) -> float:
        values = _measures(demand, plans.brief.volume, target, rows, servers + shift * spread)[target.measure]
        return float(np.average(values, weights=weights))

    aim = Target(target.measure, plans.expected, target.answer_within, target.abandoners)
    return find_level(
        aim, achieved, 0.0, 1.5, EFFORT, lambda shift: [min(max(shift, -LARGEST_SHIFT), LARGEST_SHIFT)]
    ).nearest


def outlook(demand: ExpectedDemand, plans: Plans, target: Target) -> pd.DataFrame:
    """A row for each planned interval. Abandonment is empty where it was assumed away, as is an endless wait."""
    rows, brief = np.flatnonzero(demand.planned), plans.brief
    servers = brief.whole(demand, plans.final.needed[RECOMMENDED])[rows]
    shifted = servers + _shift(demand, plans, target) * plans.final.spread[rows]
    found = _measures(demand, brief.volume, target, rows, shifted).replace(math.inf, math.nan)
    found["occupancy"] = np.minimum(brief.volume * demand.load[rows] * (1 - found["abandon"]) / servers, 1)
    if not demand.patience:
        found["abandon"] = math.nan
    return found[["customer_pod", "service_level", "customer_wait", "abandon", "occupancy"]]
