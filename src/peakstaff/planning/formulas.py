"""What each method asks for in each interval, before any margin and before rounding."""

import math
from dataclasses import dataclass

import numpy as np

from peakstaff.calibration.candidates import safety_spread
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand
from peakstaff.staffing.erlang_table import checked_servers, interpolated_servers
from peakstaff.staffing.load_profile import ceiling
from peakstaff.staffing.methods import DELAY_MEASURES
from peakstaff.staffing.quality import quality_of_service


@dataclass(frozen=True)
class Brief:
    """What a plan is asked for."""

    target: Target
    volume: float = 1.0
    min_servers: int = 1
    max_occupancy: float | None = None

    def bounded(self, demand: ExpectedDemand, servers: Floats) -> Floats:
        """As in an experiment, the cap and the floor come after the margin has been set."""
        capped = self.volume * demand.load / (self.max_occupancy or math.inf)
        return np.maximum(np.maximum(servers, capped), self.min_servers)

    def whole(self, demand: ExpectedDemand, servers: Floats) -> Ints:
        return ceiling(self.bounded(demand, servers))


def people_needed(servers: Floats | Ints, shrinkage: float) -> Ints:
    """21 servers at 30% shrinkage need 30 people, though 21 / 0.7 is a hair over 30 in floating point."""
    return ceiling(servers / (1 - shrinkage))


def _mean_patience(demand: ExpectedDemand) -> float:
    """A few instant hang-ups can distort the fitted density at 0, so the formulas use the mean patience."""
    return demand.patience.mean if demand.patience else math.inf


def square_root(demand: ExpectedDemand, brief: Brief, z: Floats) -> Floats:
    """The paper's formula, or for a target other than delay, z times the Erlang model's servers at load m / z."""
    load, target = brief.volume * demand.load, brief.target
    if target.measure in DELAY_MEASURES:
        return load + quality_of_service(target.value, demand.service.mean / _mean_patience(demand)) * np.sqrt(z * load)
    scale = np.maximum(z, 1e-3)
    return scale * interpolated_servers(load / scale, demand.mean_service, _mean_patience(demand), target)


def spread(demand: ExpectedDemand, brief: Brief) -> Floats:
    """The unit of a margin: the standard deviation of the load, from burstiness and from the forecast's error."""
    load = brief.volume * demand.load
    return safety_spread(load, demand.z + demand.error**2 * load)


def _erlang(demand: ExpectedDemand, brief: Brief, arrivals: Floats, mean_service: Floats) -> Floats:
    """Each interval as its own steady state, with Poisson arrivals and exponential times."""
    loads = brief.volume * arrivals / demand.intervals.lengths * mean_service
    return checked_servers(loads, mean_service, _mean_patience(demand), brief.target)


def other_methods(demand: ExpectedDemand, brief: Brief) -> dict[str, Floats]:
    """Those that planners use today. `average` is a spreadsheet's, with one handle time all day."""
    methods = {
        "poisson": square_root(demand, brief, np.ones(len(demand.z))),
        "erlang": _erlang(demand, brief, demand.arrivals, demand.mean_service),
    }
    if demand.average is not None:
        methods["average"] = _erlang(demand, brief, demand.average, np.full(len(demand.z), demand.service.mean))
    return methods
