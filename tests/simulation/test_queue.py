"""The kernel against a plain event-by-event simulator, customer for customer."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import event_by_event, virtual_start

from peakstaff.model.schedule import Schedule
from peakstaff.model.tallies import SUMS, Observation
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.queue import Queue
from peakstaff.simulation.shard import Observer, arrived_by_probes


def tallies_of(customers, schedule, observation, replications):
    queue, observer = Queue(schedule, observation.probes), Observer(observation, replications)
    arrived = arrived_by_probes(customers.arrivals, observation)
    for row in range(replications):
        observer.add(row, customers, arrived, *queue.offered_starts(*customers[:3], arrived))
    return observer.tallies


def floats(values):
    return np.array(values, float)


@pytest.mark.parametrize(
    ("times", "servers", "arrivals", "service", "starts"),
    [
        ([0, 10, 30], [2, 0, 1], [15], 1, [30]),
        ([0, 2], [1, 3], [0, 0, 0], 10, [0, 2, 2]),
        ([0, 2], [2, 1], [0, 0, 0, 0], 10, [0, 0, 10, 20]),
        ([0, 5, 10, 15], [0, 1, 0, 1], [0, 0, 0], 5, [5, 15, 20]),
        ([0, 4, 10], [3, 1, 0], [0, 1, 2, 3, 4], 5, [0, 1, 2, 7, math.inf]),
        ([0, 1, 2], [2, 1, 2], [0, 0, 3], 10, [0, 0, 10]),  # a server on overtime still counts when staffing returns
    ],
)
def test_schedules_worked_by_hand(times, servers, arrivals, service, starts):
    queue = Queue(Schedule.of(times, servers), floats([]))
    assert queue.offered_starts(floats(arrivals), floats([service] * len(arrivals)), None)[0].tolist() == starts


@st.composite
def crowded_days(draw):
    """Small whole numbers, so that ties of every kind are the rule."""
    count = draw(st.integers(0, 25))

    def each(values):
        return draw(st.lists(values, min_size=count, max_size=count))

    arrivals, services = sorted(each(st.integers(0, 20))), each(st.integers(0, 8))
    patiences = each(st.integers(0, 6)) if draw(st.booleans()) else None
    times = [0, *sorted(draw(st.sets(st.integers(1, 30), max_size=10)))]
    servers = draw(st.lists(st.integers(0, 5), min_size=len(times), max_size=len(times)))
    return arrivals, services, patiences, times, servers


@settings(max_examples=400)
@given(crowded_days())
def test_every_start_and_every_tally(day):
    arrivals, services, patiences, times, servers = day
    customers = Customers(floats(arrivals), floats(services), None if patiences is None else floats(patiences))
    limits = [math.inf] * len(arrivals) if patiences is None else patiences
    starts, left_queue, left_system = event_by_event(arrivals, services, limits, times, servers)
    schedule, observation = Schedule.of(times, servers), Observation(2.0, 24.0, (6.0, 18.0), 2.0)

    offered, _ = Queue(schedule, observation.probes).offered_starts(*customers[:3])
    served = (offered - customers.arrivals <= limits) & np.isfinite(offered)
    assert [start if is_served else None for start, is_served in zip(offered, served, strict=True)] == starts

    rows = []
    for probe in observation.probes:
        wait = virtual_start(probe, arrivals, services, limits, times, servers) - probe
        came = [i for i, arrival in enumerate(arrivals) if arrival <= probe]
        new = [i for i in came if arrivals[i] > probe - 2 or probe == 2]
        waits = {i: left_queue[i] - arrivals[i] for i in new}
        gave_up = [i for i in new if starts[i] is None and waits[i] < math.inf]
        sums = {
            "probe_delayed": wait > 0,
            "probe_wait": wait,
            "queue": sum(left_queue[i] > probe for i in came),
            "in_system": sum(left_system[i] > probe for i in came),
            "arrivals": len(new),
            "delayed": sum(starts[i] != arrivals[i] for i in new),
            "wait": sum(waits.values()),
            "answered": sum(starts[i] is not None and waits[i] <= 2 for i in new),
            "abandoned": len(gave_up),
            "abandoned_short": sum(waits[i] <= 2 for i in gave_up),
            "unserved": sum(wait == math.inf for wait in waits.values()),
        }
        rows.append([sums[name] for name in SUMS])
    tallies = tallies_of(customers, schedule, observation, 2)
    assert np.array_equal(tallies.by_time, 2 * floats(rows))
    in_window = np.append(floats(rows)[2:9, :4].sum(axis=0), floats(rows)[3:9, 4:].sum(axis=0))
    assert np.array_equal(tallies.by_replication, [in_window, in_window])


@pytest.mark.parametrize("most", [1, 2, 63, 64, 65, 300])
def test_large_trees_with_real_times_bit_for_bit(most):
    rng = np.random.default_rng(most)
    arrivals = np.sort(rng.uniform(0, 1500 / most, 1500))
    services, patiences = rng.lognormal(-0.5, 1, 1500), rng.exponential(2, 1500)
    times, servers = (
        np.append(0, np.sort(rng.uniform(0, 1500 / most, 60))),
        np.append(rng.integers(0, most + 1, 60), most),
    )
    offered, _ = Queue(Schedule.of(times, servers), floats([])).offered_starts(arrivals, services, patiences)
    starts = event_by_event(arrivals, services, patiences, times, servers)[0]
    assert np.where(offered - arrivals <= patiences, offered, None).tolist() == starts
    assert 0 < starts.count(None) < 1500


def test_a_change_at_a_decimal_probe_time_comes_first():
    observation = Observation(0.05, 0.3, (0.0, 0.3), 0.0)
    customers = Customers(floats([0.01]), floats([9]), None)
    by_time = tallies_of(customers, Schedule.of([0, 0.15], [0, 2]), observation, 1).by_time
    assert (
        by_time[:, SUMS.index("probe_delayed")].tolist()
        == by_time[:, SUMS.index("queue")].tolist()
        == [1, 1, 0, 0, 0, 0]
    )
