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


def several_queues(queues, groups, window):
    """Each queue's starts (None if never served), and each group's time serving and on overtime within the window.

    A queue is (customers, time limit), a customer (arrival, service, patience), and a group (queues served, order,
    times, servers).
    """
    starts = [[None] * len(customers) for customers, _ in queues]
    waiting, busy, levels = [[] for _ in queues], [[] for _ in groups], [0] * len(groups)
    serving, overtime, now = [0.0] * len(groups), [0.0] * len(groups), -1.0

    def begin(group, queue, number):
        starts[queue][number] = now
        busy[group].append(now + queues[queue][0][number][1])

    def take_waiting(group):
        serves, order = groups[group][:2]
        while len(busy[group]) < levels[group] and any(waiting[queue] for queue in serves):
            heads = {queue: queues[queue][0][waiting[queue][0]][0] for queue in serves if waiting[queue]}
            if order == "deadline":
                heads = {queue: came + queues[queue][1] for queue, came in heads.items()}
            queue = next(iter(heads)) if order == "priority" else min(heads, key=heads.get)
            begin(group, queue, waiting[queue].pop(0))

    def finish_services():
        while ending := [group for group, finishes in enumerate(busy) if now in finishes]:
            busy[ending[0]].remove(now)
            take_waiting(ending[0])

    fixed = [customer[0] for customers, _ in queues for customer in customers]
    fixed += [time for group in groups for time in group[2]]
    while later := [time for time in (*fixed, *(end for ends in busy for end in ends)) if time > now]:
        span, now = max(min(*later, window[1]) - max(now, window[0]), 0), min(later)
        for group, (_, _, times, servers) in enumerate(groups):
            serving[group] += span * len(busy[group])
            overtime[group] += span * max(len(busy[group]) - levels[group], 0)
            levels[group] = [level for time, level in zip(times, servers, strict=True) if time <= now][-1]
        for queue, (customers, _) in enumerate(queues):
            waiting[queue] = [each for each in waiting[queue] if now - customers[each][0] <= customers[each][2]]
        for group in range(len(groups)):
            take_waiting(group)
        finish_services()
        for queue, (customers, _) in enumerate(queues):
            for number in [number for number, customer in enumerate(customers) if customer[0] == now]:
                free = [g for g, group in enumerate(groups) if queue in group[0] and len(busy[g]) < levels[g]]
                begin(free[0], queue, number) if free else waiting[queue].append(number)
                finish_services()
    return starts, serving, overtime
