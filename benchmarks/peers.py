"""Other ways to simulate the same customers at constant staffing. Each returns every customer's wait."""

from collections.abc import Generator
from typing import Any

import ciw
import numba
import numpy as np
import simpy

from peakstaff.model.arrays import Floats
from peakstaff.simulation.customers import Customers


def with_simpy(arrivals: Floats, services: Floats, servers: int) -> Floats:
    environment = simpy.Environment()
    desk = simpy.Resource(environment, servers)
    waits = np.empty(len(arrivals))

    def customer(number: int, service: float) -> Generator[Any, Any, None]:
        arrived = environment.now
        with desk.request() as request:
            yield request
            waits[number] = environment.now - arrived
            yield environment.timeout(service)

    def source() -> Generator[Any, Any, None]:
        for number, (gap, service) in enumerate(
            zip(np.diff(arrivals, prepend=0).tolist(), services.tolist(), strict=True)
        ):
            yield environment.timeout(gap)
            environment.process(customer(number, service))

    environment.process(source())
    environment.run()
    return waits


def with_ciw(arrivals: Floats, services: Floats, servers: int) -> Floats:
    never = 1e9  # Ciw's sequences repeat
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*np.diff(arrivals, prepend=0).tolist(), never])],
        service_distributions=[ciw.dists.Sequential(services.tolist())],
        number_of_servers=[servers],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(len(arrivals), method="Finish")
    return np.array([record.waiting_time for record in sorted(simulation.get_all_records(), key=lambda r: r.id_number)])


@numba.njit
def with_linear_scan(arrivals: Floats, services: Floats, servers: int) -> Floats:
    """The algorithm of R's queuecomputer (Ebert, Wu, Mengersen & Ruggeri, 2020): scan for the first free server."""
    free_at, waits = np.zeros(servers), np.empty(len(arrivals))
    for customer in range(len(arrivals)):
        first, earliest = 0, free_at[0]
        for server in range(1, servers):
            if free_at[server] < earliest:
                first, earliest = server, free_at[server]
        start = max(arrivals[customer], earliest)
        waits[customer] = start - arrivals[customer]
        free_at[first] = start + services[customer]
    return waits


class _OwnTime(ciw.dists.Distribution):
    """Gives each customer the time that was drawn for them, whenever Ciw asks for it."""

    def __init__(self, arrivals: Floats, times: Floats) -> None:
        self._arrivals, self._times = arrivals, times

    def sample(self, t: Any = None, ind: Any = None) -> float:
        return float(self._times[np.abs(self._arrivals - ind.arrival_date).argmin()])


def classes_with_ciw(queues: list[Customers], servers: int, *, by_priority: bool) -> list[Floats]:
    """One group serves several queues of impatient customers. A wait ends with service, or with giving up."""
    named = {str(place): own for place, own in enumerate(queues)}
    network = ciw.create_network(
        arrival_distributions={
            name: [ciw.dists.Sequential([*np.diff(own.arrivals, prepend=0).tolist(), 1e9])]
            for name, own in named.items()
        },
        service_distributions={name: [_OwnTime(own.arrivals, own.services)] for name, own in named.items()},
        reneging_time_distributions={
            name: [None if own.patiences is None else _OwnTime(own.arrivals, own.patiences)]
            for name, own in named.items()
        },
        priority_classes={name: int(name) * by_priority for name in named},
        number_of_servers=[servers],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(1e8)
    records = sorted(simulation.get_all_records(), key=lambda record: record.id_number)
    return [np.array([record.waiting_time for record in records if record.customer_class == name]) for name in named]
