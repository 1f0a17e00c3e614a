"""Plain, slow implementations that share no code or idea with the product's."""

import math

import numpy as np
from scipy.linalg import expm


def event_by_event(arrivals, services, patiences, times, servers):
    """Each customer's start (None if never served) and the time at which they left the queue and the system."""
    count = len(arrivals)
    starts, left_queue, left_system = [None] * count, [math.inf] * count, [math.inf] * count
    waiting, busy, arrived, change, level = [], [], 0, 0, 0
    while True:
        upcoming = [*busy, *(arrivals[i] + patiences[i] for i in waiting)]
        upcoming += list(arrivals[arrived : arrived + 1]) + list(times[change : change + 1])
        now = min(upcoming, default=math.inf)
        if now == math.inf:
            return starts, left_queue, left_system
        while change < len(times) and times[change] == now:
            level, change = servers[change], change + 1
        while arrived < count and arrivals[arrived] == now:
            waiting.append(arrived)
            arrived += 1
        while True:
            busy = [finish for finish in busy if finish > now]
            if not waiting or len(busy) >= level:
                break
            customer = waiting.pop(0)
            starts[customer] = left_queue[customer] = now
            left_system[customer] = now + services[customer]
            busy.append(left_system[customer])
        for customer in [i for i in waiting if arrivals[i] + patiences[i] <= now]:
            waiting.remove(customer)
            left_queue[customer] = left_system[customer] = now


def virtual_start(probe, arrivals, services, patiences, times, servers):
    """Really add a patient customer behind everyone who has come by then."""
    ahead = sum(arrival <= probe for arrival in arrivals)
    customers = ([*values[:ahead], own] for values, own in ((arrivals, probe), (services, 0), (patiences, math.inf)))
    start = event_by_event(*customers, times, servers)[0][-1]
    return math.inf if start is None else start


def birth_death(load, servers, impatience, states=4000):
    """The stationary distribution of M/M/s(+M), in mean service times."""
    n = np.arange(1, states)
    logs = np.append(0, np.cumsum(np.log(load / (np.minimum(n, servers) + impatience * np.maximum(n - servers, 0)))))
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def forward_equations(rate, schedule, probes, scv, impatience, states=60):
    """P(delay), the mean queue and the mean number in system of H2^t/M/s_t+M at each probe, where μ = 1.

    The state is (phase, busy, waiting) as an array; a server on overtime makes `busy` exceed s(t).
    """
    from scipy.integrate import solve_ivp

    p = (1 + math.sqrt((scv - 1) / (scv + 1))) / 2
    mix, speeds = np.array([p, 1 - p]), np.array([2 * p, 2 * (1 - p)])
    most = int(schedule.servers.max())
    busy, waiting = np.arange(most + 1)[:, None], np.arange(states)[None, :]

    def settle(mass, level):
        """Move those waiting to free servers."""
        mass = mass.copy()
        for b in range(level):
            mass[:, b + 1, :-1] += mass[:, b, 1:]
            mass[:, b, 1:] = 0
        return mass

    def flow(t, flat, level):
        mass = flat.reshape(2, most + 1, states)
        arriving = rate(t) * speeds[:, None, None] * mass
        gain = np.zeros_like(mass)
        joined = mix[:, None, None] * arriving.sum(axis=0)
        gain[:, :, 1:] += joined[:, :, :-1]
        gain[:, :, -1] += joined[:, :, -1]
        gain[:, :-1] += (busy * mass)[:, 1:]
        gain[:, :, :-1] += (impatience * waiting * mass)[:, :, 1:]
        return (settle(gain, level) - arriving - (busy + impatience * waiting) * mass).ravel()

    mass = np.zeros((2, most + 1, states))
    mass[:, 0, 0] = 0.5  # balanced means: in equilibrium each phase has half the time
    now, results = 0.0, []
    for stop in np.union1d(probes, schedule.times[(schedule.times > 0) & (schedule.times < probes[-1])]):
        level = int(schedule.at(np.array([now]))[0])
        mass = solve_ivp(flow, (now, stop), mass.ravel(), args=(level,), rtol=1e-7, atol=1e-10).y[:, -1]
        now, level = stop, int(schedule.at(np.array([stop]))[0])
        mass = settle(mass.reshape(2, most + 1, states), level)
        if stop in probes:
            results.append((mass[:, level:].sum(), (mass * waiting).sum(), (mass * (busy + waiting)).sum()))
    return np.array(results).T


def mmpp_count_variance(generator, rates, stationary, t):
    """Var N(t) of a stationary Markov-modulated Poisson process, from the chain's transition matrices."""
    size = len(rates)
    blocks = np.zeros((3 * size, 3 * size))
    for block in range(3):
        blocks[block * size : (block + 1) * size, block * size : (block + 1) * size] = generator
    blocks[:size, size : 2 * size] = blocks[size : 2 * size, 2 * size :] = np.diag(rates)
    mean = stationary @ rates * t
    return 2 * stationary @ expm(blocks * t)[:size, 2 * size :].sum(axis=1) + mean - mean**2
