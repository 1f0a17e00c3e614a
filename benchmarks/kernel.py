"""The cost of a customer on one core, beside other simulators and beside merely drawing the random numbers."""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from base_case import BASE, Work, whole_cell
from peers import with_ciw, with_linear_scan, with_simpy

from peakstaff.model.arrays import Floats
from peakstaff.model.schedule import Schedule
from peakstaff.pipeline.single_cell import single_cell
from peakstaff.simulation.customers import Customers, CustomerSource
from peakstaff.simulation.queue import Queue
from peakstaff.simulation.streams import Streams

LATER_STAGE = {"service": "LN(1,4)", "alpha": 0.2}
CUSTOMERS = 9600  # in a replication of the base case
SERVERS = 115
ROUNDS = 9


def floor(number: int) -> float:
    """NumPy's default generator, drawing what the base case needs and doing nothing with it."""
    rng = np.random.default_rng(number)
    for _ in range(400):
        rng.random(CUSTOMERS), rng.standard_exponential(CUSTOMERS), rng.lognormal(-0.8, 1.27, CUSTOMERS)
    return 400 * CUSTOMERS


def with_winner_tree(arrivals: Floats, services: Floats, servers: int) -> Floats:
    return Queue(Schedule.of([0], [servers]), np.empty(0)).offered_starts(arrivals, services, None)[0] - arrivals


def queue_only(simulator: Callable[[Floats, Floats, int], Floats], replications: list[Customers], number: int) -> float:
    for customers in replications:
        simulator(customers.arrivals, customers.services, SERVERS)
    return sum(len(customers.arrivals) for customers in replications)


def check_agreement(replications: list[Customers]) -> float:
    """Every simulator must give every customer the same wait. Returns the share delayed."""
    delayed = []
    for arrivals, services, *_ in replications:
        waits = with_winner_tree(arrivals, services, SERVERS)
        for peer in (with_simpy, with_ciw, with_linear_scan):
            theirs = peer(arrivals, services, SERVERS)
            if not np.allclose(theirs, waits, rtol=0, atol=1e-9) or np.mean(theirs > 0) != np.mean(waits > 0):
                raise SystemExit(f"{peer.__name__} disagrees with peakstaff")
        delayed.append(np.mean(waits > 0))
    return float(np.mean(delayed))


def measure() -> dict[str, float]:
    """Nanoseconds a customer: the median of rounds in which all take turns, so that a slow spell hits all alike."""
    source = CustomerSource(single_cell(BASE, "benchmark").system, Streams(1))
    drawn = [source(replication) for replication in range(200)]
    print(f"SimPy, Ciw, the linear scan and peakstaff all delay {check_agreement(drawn[:3]):.4f} of the customers.")
    works: dict[str, Work] = {
        "Ciw": partial(queue_only, with_ciw, drawn[:2]),
        "SimPy": partial(queue_only, with_simpy, drawn[:4]),
        "NumPy's draws": floor,
        "cell": whole_cell(400),
        "cell with abandonment": whole_cell(400, patience="M"),
        "cell at mean rate 1,000": whole_cell(40, mean_rate=1000),
        "cell at mean rate 10,000": whole_cell(4, mean_rate=10_000),
        "each of two stages": whole_cell(200, then=[LATER_STAGE]),
        "each of five stages": whole_cell(80, then=4 * [LATER_STAGE]),
        "queue step, linear scan": partial(queue_only, with_linear_scan, drawn),
        "queue step, winner tree": partial(queue_only, with_winner_tree, drawn),
    }
    costs: dict[str, list[float]] = {name: [] for name in works}
    for number in range(ROUNDS):
        for name, work in works.items():
            started = time.process_time()
            customers = work(number)
            costs[name].append((time.process_time() - started) / customers * 1e9)
    return {name: statistics.median(own) for name, own in costs.items()}


def report(cost: dict[str, float]) -> None:
    for name, nanoseconds in cost.items():
        print(f"  {name:<28}{nanoseconds:>10,.1f} ns a customer")
    for above, below in [
        ("SimPy", "cell"),
        ("Ciw", "cell"),
        ("cell", "NumPy's draws"),
        ("cell with abandonment", "cell"),
        ("queue step, linear scan", "queue step, winner tree"),
        ("cell at mean rate 1,000", "cell"),
        ("cell at mean rate 10,000", "cell"),
        ("each of two stages", "cell"),
        ("each of five stages", "cell"),
    ]:
        print(f"  {above + ' / ' + below:<52}{cost[above] / cost[below]:>10,.2f}")


if __name__ == "__main__":
    report(measure())
