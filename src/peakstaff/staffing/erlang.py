"""The stationary Erlang C and Erlang A models, exactly, for any real number of servers.

Time is in mean service times. Both models are ratios of two integrals of log-concave functions
(Baccelli & Hebuterne, 1981), which are taken in logarithms so that no size overflows.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Abandoners, Target

_PANELS = np.linspace(0, 1, 13)
_NEGLIGIBLE = 45.0  # in logarithms
FEWEST_SERVERS = 1e-6


@dataclass(frozen=True)
class Performance:
    """Steady-state measures. `mean_wait` is a virtual customer's; `customer_wait` ends at abandonment."""

    pod: float
    service_level: float
    abandon: float
    mean_wait: float
    customer_wait: float

    @property
    def customer_pod(self) -> float:
        return self.pod  # Poisson arrivals see time averages


@cache
def _gauss_legendre() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(16)


def _quadrature(
    exponent: Callable[[Floats], Floats], mode: float, width: float, breaks: tuple[float, ...] = ()
) -> tuple[Floats, Floats, float]:
    """Nodes, normalised weights and the logarithm of ∫ exp(exponent) over the positive axis."""
    peak = float(exponent(np.array([mode]))[0])
    reach = width * 2.0 ** np.arange(-8, 64)
    left = np.maximum(mode - reach, 0)
    low = left[np.argmax((exponent(left) < peak - _NEGLIGIBLE) | (left == 0))]
    high = mode + reach[np.argmax(exponent(mode + reach) < peak - _NEGLIGIBLE)]
    inner = [point for point in breaks if low < point < high]
    edges = np.unique([*(low + (mode - low) * _PANELS), *(mode + (high - mode) * _PANELS), *inner])
    points, weights = _gauss_legendre()
    half = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + half * (1 + points)).ravel()
    mass = (half * weights).ravel() * np.exp(exponent(nodes) - peak)
    return nodes, mass / mass.sum(), peak + math.log(mass.sum())


def _doublings(scale: float) -> tuple[float, ...]:
    return tuple(scale * 2.0**power for power in range(-2, 24))


def erlang(
    load: float,
    servers: float,
    impatience: float = 0.0,
    answer_within: float = 0.0,
    abandoners: Abandoners = "count",
) -> Performance:
    """M/M/s, or M/M/s+M when `impatience`, the mean service time over the mean patience, is positive."""
    if load == 0:
        return Performance(0.0, 1.0, 0.0, 0.0, 0.0)
    if impatience == 0 and servers <= load:
        raise InputError(f"a load of {load:g} on {servers:g} servers has no steady state; add servers")

    def waited(v: Floats) -> Floats:  # the mean time in queue, given the offered wait v
        return -np.expm1(-impatience * v) / impatience if impatience else v

    _, _, log_idle = _quadrature(  # 1 / Erlang B, with one server fewer
        lambda x: (servers - 1) * np.log1p(x / load) - x,
        max(servers - 1 - load, 0),
        math.sqrt(servers + 1),
        _doublings(load) if load < 4 else (),
    )
    offered, weights, log_busy = _quadrature(  # the density of a positive offered wait
        lambda v: load * waited(v) - servers * v,
        math.log(load / servers) / impatience if load > servers else 0.0,
        1 / (abs(servers - load) + math.sqrt(servers * impatience)),
        (answer_within, *(_doublings(1 / impatience) if impatience else ())),
    )
    log_odds = math.log(load) + log_busy - log_idle
    pod, at_once = np.exp(-np.logaddexp(0, [-log_odds, log_odds]))
    wait = pod * weights @ waited(offered)
    answered = at_once + pod * weights @ (np.exp(-impatience * offered) * (offered <= answer_within))
    counted = {
        "count": 1.0,
        "exclude": at_once + pod * weights @ np.exp(-impatience * offered),
        "exclude_short": at_once + pod * weights @ np.exp(-impatience * np.minimum(offered, answer_within)),
    }[abandoners]
    level = answered / counted if counted else 0.0
    return Performance(*map(float, (pod, level, impatience * wait, pod * weights @ offered, wait)))


def shortfall(load: float, servers: float, impatience: float, target: Target, mean_service: float) -> float:
    """How far the stationary queue falls short of a target whose times are in the user's unit."""
    if servers < FEWEST_SERVERS or (impatience == 0 and servers <= load):
        return math.inf
    performance = erlang(load, servers, impatience, target.answer_within / mean_service, target.abandoners)
    unit = mean_service if target.measure in WAITS else 1.0
    return target.shortfall(getattr(performance, target.measure) * unit)
