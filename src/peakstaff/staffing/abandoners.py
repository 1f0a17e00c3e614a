"""How long those who gave up had waited, by Erlang A, in intervals of which only the others' waits are known.

Waits are in mean patiences. A caller who is offered a wait of u stays with probability exp(-u). So each answered caller
stands for expm1(u) who gave up, and who together waited expm1(u) - u.
"""

import math

import numpy as np
from scipy.special import gammaincc, gammaln

from peakstaff.model.arrays import Floats

_OFFERED = np.geomspace(1e-6, 25, 240)  # the positive waits that are summed over
_STAFFINGS, _VOLUMES, _ROUNDS = 32, 6, 6


def _staffings(load: float) -> Floats:
    """From so many servers that hardly anyone waits, to so few that nearly all give up. Closest near the load."""
    step = min(load**-0.5, 1) / 2
    most, fewest = math.log1p((6 * math.sqrt(load) + 6) / load), -4
    return load * np.exp(step * np.sinh(np.linspace(math.asinh(most / step), math.asinh(fewest / step), _STAFFINGS)))


def _answered_shares(rate: float, service: float) -> Floats:
    """Staffings by waits: the share of all callers who are answered at once, and after each of `_OFFERED`."""
    load = rate * service
    servers = _staffings(load)[:, None]
    widths = _OFFERED * math.log(_OFFERED[1] / _OFFERED[0])
    delayed = np.log(rate * widths) - rate * np.expm1(-_OFFERED) - servers / service * _OFFERED
    with np.errstate(divide="ignore"):  # 1 / Erlang B, with one server fewer
        at_once = load - (servers - 1) * math.log(load) + gammaln(servers) + np.log(gammaincc(servers, load))
    logarithms = np.hstack([at_once, delayed])
    offered = np.exp(logarithms - logarithms.max(axis=1, keepdims=True))
    return offered / offered.sum(axis=1, keepdims=True) * np.exp(-np.append(0, _OFFERED))


def _by_staffing(rate: float, service: float, interval: float) -> tuple[Floats, Floats]:
    """The mean wait of all callers, and of those who give up, as the servers get fewer.

    One interval is too short to show the whole steady-state spread of waits: the rest lies between intervals. The part
    within is that of a diffusion with the queue's relaxation time.
    """
    shares, waits = _answered_shares(rate, service), np.append(0, _OFFERED)
    answered = shares.sum(axis=1)
    shares /= answered[:, None]
    mean = shares @ waits
    variance = shares @ waits**2 - mean**2
    relaxation = rate * answered * variance / shares[:, 1:].sum(axis=1)
    relaxations = interval / np.maximum(relaxation, 1e-12)
    within = np.clip(1 - 2 / relaxations * (1 + np.expm1(-relaxations) / relaxations), 0, 1)
    narrowed = mean[:, None] + np.sqrt(within)[:, None] * (waits - mean[:, None])
    gave_up = np.sum(shares * np.expm1(narrowed), axis=1)  # for each who is answered
    return np.maximum.accumulate(gave_up / (1 + gave_up)), 1 - mean / gave_up


def abandoners_wait(arrivals: Floats, abandoned: Floats, waited: Floats, service: float, interval: float) -> Floats:
    """For each interval, the mean wait of its `abandoned`. `waited` is the total wait of its other arrivals.

    The staffing need not be known: it is taken as that which gives the interval's mean wait.
    """
    volumes = np.geomspace(arrivals.min(), arrivals.max() + 1, _VOLUMES)
    blended = np.zeros(len(arrivals))
    for volume, unit in zip(volumes, np.eye(_VOLUMES), strict=True):
        of_all, of_abandoners = _by_staffing(volume / interval, service, interval)
        weights = np.interp(np.log(arrivals), np.log(volumes), unit)
        near = weights > 0
        own = np.zeros(near.sum())
        for _ in range(_ROUNDS):
            own = np.interp((waited[near] + abandoned[near] * own) / arrivals[near], of_all, of_abandoners)
        blended[near] += weights[near] * own
    return blended
