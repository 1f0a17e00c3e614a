"""Numbers that follow from a model without simulation, for comparison with published ones.

Each docstring lists the arguments, and is shown to a user who gives others.
"""

import math
from collections.abc import Callable
from typing import Any

from peakstaff.analysis.intervals import NORMAL_95
from peakstaff.model.arrivals import ArrivalProcess, interrupted_poisson
from peakstaff.model.distributions import Distribution
from peakstaff.staffing import load


def arrival_scv(arrivals: ArrivalProcess) -> float:
    """arrivals"""
    return arrivals.scv


def modulation_scv(arrivals: ArrivalProcess) -> float:
    """arrivals"""
    return arrivals.scv - arrivals.gaps.scv


def stationary_probability(arrivals: Any, state: float) -> float:
    """Markov-modulated arrivals, and given: {state}, counted from 0"""
    return float(arrivals.modulation.stationary[int(state)])


def peakedness(service: Distribution, arrivals: Any = None, arrival_scv: float | None = None) -> float:
    """service, and arrivals or given: {arrival_scv}"""
    return load.peakedness(arrivals.scv if arrival_scv is None else arrival_scv, service)


def extra_servers(service: Distribution, arrival_scv: float, beta: float, servers: float) -> float:
    """service, and given: {arrival_scv, beta, servers}"""
    return beta * (math.sqrt(load.peakedness(arrival_scv, service)) - 1) * math.sqrt(servers)


def phase_probability(arrivals: Any, phase: float) -> float:
    """H2 arrivals, and given: {phase}, 1 or 2"""
    return float(arrivals.gaps.phases[int(phase) - 1][0])


def phase_rate(arrivals: Any, phase: float) -> float:
    """H2 arrivals, and given: {phase}, 1 or 2"""
    return float(1 / arrivals.gaps.phases[int(phase) - 1][1])


def ipp_on_rate(arrivals: ArrivalProcess) -> float:
    """H2 arrivals"""
    return interrupted_poisson(arrivals.scv)[0]


def ipp_mean_stay(arrivals: ArrivalProcess, state: float) -> float:
    """H2 arrivals, and given: {state}, 1 for on or 0 for off"""
    return interrupted_poisson(arrivals.scv)[1 if state else 2]


def ipp_leaving_rate(arrivals: ArrivalProcess, state: float) -> float:
    """H2 arrivals, and given: {state}, 1 for on or 0 for off"""
    return 1 / ipp_mean_stay(arrivals, state)


def binomial_variance(share: float, replications: float) -> float:
    """given: {share, replications}"""
    return share * (1 - share) / replications


def binomial_half_width(share: float, replications: float) -> float:
    """given: {share, replications}"""
    return NORMAL_95 * math.sqrt(binomial_variance(share, replications))


_ALL: tuple[Callable[..., float], ...] = (
    arrival_scv,
    modulation_scv,
    stationary_probability,
    peakedness,
    extra_servers,
    phase_probability,
    phase_rate,
    ipp_on_rate,
    ipp_mean_stay,
    ipp_leaving_rate,
    binomial_variance,
    binomial_half_width,
)
QUANTITIES = {quantity.__name__: quantity for quantity in _ALL}
