"""What to expect in each interval of the recommended plan.

Each interval is an Erlang queue at its offered load, with load and servers divided by the peakedness (Hayward's
approximation), which here includes the forecast's error. That gives the pattern over time. Each measure is then moved
as a whole, until its average is the plan's promise.
"""

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.uncertainty.promise import PROMISED_MEASURES, Promise, inverse_link, link
from peakstaff.staffing.erlang import erlang

FULLEST = 0.98  # occupancy at which to solve an interval that has no steady state


def _moved_to_average(measure: str, values: Floats, weights: Floats, average: float) -> Floats:
    """Add one constant to the values on the link scale, so that their weighted mean is `average`."""
    from scipy.optimize import brentq

    linked = link(measure, values)

    def excess(offset: float) -> float:
        return float(np.average(inverse_link(measure, linked + offset), weights=weights)) - average

    return inverse_link(measure, linked + brentq(excess, -60, 60)) if excess(-60) < 0 < excess(60) else values


def _steady_states(demand: Demand, loads: Floats, places: Ints, target: Target) -> dict[str, Floats]:
    """Each measure in each planned row. `places` are the customers who can be served at once."""
    rows = demand.grid.is_planned
    services = demand.service.means[rows]
    scales = np.clip(demand.peakedness[rows] + demand.forecast.daily_error**2 * loads, 0.25, np.maximum(places, 1))
    servers = np.maximum(places, 0.5 if demand.patience else loads / FULLEST + 1e-3)
    solved = [
        erlang(load, count, service / demand.mean_patience, target.answer_within / service, target.abandoners)
        for load, count, service in zip(loads / scales, servers / scales, services, strict=True)
    ]
    return {
        name: np.array([getattr(state, name) for state in solved]) * (services if name in WAITS else 1)
        for name in PROMISED_MEASURES
    }


def outlook(demand: Demand, servers: Ints, promise: Promise, volume: float) -> pd.DataFrame:
    """The promised measures in each planned row, in the pattern that `servers` give. Deferred work has no pattern."""
    rows, concurrency = demand.grid.is_planned, demand.channel.concurrency
    table = pd.DataFrame(promise.means, range(rows.sum()), list(PROMISED_MEASURES))
    if not demand.channel.is_deferred:
        loads = volume * demand.offered_load[rows] * concurrency
        for measure, values in _steady_states(demand, loads, servers[rows] * concurrency, promise.target).items():
            table[measure] = _moved_to_average(measure, values, demand.arrivals[rows] + 1e-12, promise.means[measure])
    return table
