"""The offered load (3.2) and the peakedness (3.5): the mean and spread of the infinite-server queue."""

import math
from functools import lru_cache

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.arrivals import ArrivalProcess, RandomLevel
from peakstaff.model.distributions import Distribution
from peakstaff.model.rates import Rate

STEPS_PER_SCALE = 256
MAX_STEPS = 2**20
FOLDED_POINTS = 2**15


def peakedness(arrival_scv: float, service: Distribution) -> float:
    """z, the heavy-traffic ratio of the variance to the mean of the number of busy servers."""
    return 1 + (arrival_scv - 1) * service.mean_of_shorter / service.mean


def finite_peakedness(process: ArrivalProcess, service: Distribution, load: Floats) -> Floats:
    """z at each load. A random level makes the limit infinite, but adds only its scv times the load."""
    if isinstance(process.modulation, RandomLevel):
        return peakedness(process.gaps.scv, service) + process.modulation.level.scv * load
    return np.full(np.shape(load), peakedness(process.scv, service))


def load_step(rate: Rate, service: Distribution, span: float, resolution: int = STEPS_PER_SCALE) -> float:
    """A step that resolves both the rate and the service time, and divides the rate's time scale."""
    scale = min(rate.time_scale, span)
    wanted = min(scale, 4 * service.mean) / resolution
    if span / wanted > MAX_STEPS:
        wanted = span / MAX_STEPS
    return scale / math.ceil(scale / wanted - 1e-9) if wanted <= scale else wanted


def offered_load(
    rate: Rate,
    service: Distribution,
    t: Floats,
    *,
    from_empty: bool = False,
    resolution: int = STEPS_PER_SCALE,
) -> Floats:
    """m(t) = ∫ λ(t - x) P(S > x) dx, over the indefinite past or only since time 0.

    Both factors are integrated exactly over each step of a fine grid, through Λ and E[min(S, x)], and
    then convolved. No tail is cut off and a jump in either factor needs no special care.
    """
    if math.isinf(rate.time_scale):
        return rate.at(t) * (service.limited_mean(t) if from_empty else service.mean)
    if math.isfinite(rate.cycle) and not from_empty:
        grid, load = _periodic_load(rate, service, resolution)
        values = np.interp(t % rate.cycle, grid, load)
    else:
        grid, load = _load_since_zero(rate, service, float(np.max(t)) or service.mean, from_empty, resolution)
        values = np.interp(t, grid, load)
    # The transform's rounding noise must not staff an empty system.
    return np.where(values > 1e-11 * load.max(), values, 0.0)


def _convolve(first: Floats, second: Floats, size: int) -> Floats:
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)


def _load_since_zero(
    rate: Rate, service: Distribution, end: float, from_empty: bool, resolution: int
) -> tuple[Floats, Floats]:
    step = load_step(rate, service, end, resolution)
    steps = math.ceil(end / step)
    grid = step * np.arange(steps + 1)
    served = service.limited_mean(grid)
    rates = np.diff(rate.cumulative(grid)) / step
    load = np.append(0.0, _convolve(rates, np.diff(served), 2 << steps.bit_length())[:steps])
    if not from_empty:
        load += rate.at(grid[:1]) * (service.mean - served)
    return grid, load


@lru_cache(maxsize=16)  # a grid's cells share it, whatever their rates
def _folded_survival(service: Distribution, cycle: float, steps: int) -> Floats:
    """The survival function's integral over each step, folded onto the cycle lap by lap."""
    grid = np.linspace(0, cycle, steps + 1)
    folded, laps, tail = np.zeros(steps + 1), 0, np.zeros(steps)
    while service.survival(np.array([laps * cycle]))[0] * cycle > 1e-9 * service.mean or not laps:
        if laps >= 4 and laps * steps > FOLDED_POINTS and (laps * cycle > 4 * service.mean or laps > 512):
            # The remaining laps by the midpoint rule, which keeps the slope of a heavy tail.
            middles = (grid[:-1] + grid[1:]) / 2
            tail = (service.mean - service.limited_mean(middles + (laps - 0.5) * cycle)) / steps
            break
        folded += service.limited_mean(grid + laps * cycle)
        laps += 1
    weights = np.diff(folded) + tail
    return weights + (service.mean - weights.sum()) / steps


def _periodic_load(rate: Rate, service: Distribution, resolution: int) -> tuple[Floats, Floats]:
    """One cycle of the load."""
    cycle = rate.cycle
    steps = max(round(cycle / load_step(rate, service, cycle, resolution)), 1)
    grid, weights = np.linspace(0, cycle, steps + 1), _folded_survival(service, cycle, steps)
    load = _convolve(np.diff(rate.cumulative(grid)) * steps / cycle, weights, steps)
    return grid, np.append(load[-1], load)
