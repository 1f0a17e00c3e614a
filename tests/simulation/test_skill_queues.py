"""The kernel for several queues, against the single queue's and a plain reference. Whole times make ties common."""

import math

import numpy as np
import pytest
from reference import several_queues

from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Routing
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.queue import Queue
from peakstaff.simulation.skill_queues import Batch, SkillQueues

WINDOW = (3.0, 24.0)
PROBES = np.array([2.0, 5.0, 9.5, 14.0, 21.0])


def times(rng, high, count, whole):
    return rng.integers(0, high, count).astype(float) if whole else rng.random(count) * high


def random_customers(rng, whole):
    count = rng.integers(0, 16)
    patiences = times(rng, 8, count, whole) if rng.random() < 0.6 else None
    return Customers(np.sort(times(rng, 22, count, whole)), times(rng, 8, count, whole) + whole, patiences)


def random_schedule(rng, whole):
    changes = np.unique(np.append(0, times(rng, 30, rng.integers(0, 7), whole)))
    return Schedule.of(changes, rng.integers(0, 4, len(changes)))


def random_routing(rng):
    queues = rng.integers(1, 5)
    served = [rng.permutation(queues)[: rng.integers(1, queues + 1)].tolist() for _ in range(rng.integers(1, 5))]
    orders = tuple(rng.choice(["fifo", "priority", "deadline"]) for _ in served)
    return Routing(tuple(map(tuple, served)), orders, tuple(times(rng, 6, queues, True)))


def reference_groups(routing, schedules):
    groups = zip(routing.serves, routing.orders, schedules, strict=True)
    return [(served, order, schedule.times, schedule.servers) for served, order, schedule in groups]


def as_lists(customers):
    patiences = [math.inf] * len(customers.arrivals) if customers.patiences is None else customers.patiences
    return list(zip(customers.arrivals, customers.services, patiences, strict=True))


@pytest.mark.parametrize("whole", [True, False])
def test_one_queue_and_one_group_start_everyone_as_the_single_queue_does(whole):
    rng = np.random.default_rng(1)
    for _ in range(500):
        customers, schedule = random_customers(rng, whole), random_schedule(rng, whole)
        served = SkillQueues(Routing(((0,),), ("fifo",), (0.0,)), [schedule], PROBES, WINDOW).serve(
            Batch.of([[customers]])
        )
        starts, probe_starts = Queue(schedule, PROBES).offered_starts(*customers[:3])
        assert served.starts[:-1].tolist() == starts.tolist()
        assert served.probe_starts[0, 0].tolist() == probe_starts.tolist()


@pytest.mark.parametrize("whole", [True, False])
def test_starts_and_the_groups_times_are_those_of_the_reference(whole):
    rng = np.random.default_rng(2)
    for _ in range(250):
        routing = random_routing(rng)
        schedules = [random_schedule(rng, whole) for _ in routing.serves]
        groups = reference_groups(routing, schedules)
        replications = [[random_customers(rng, whole) for _ in routing.answer_within] for _ in range(2)]
        batch = Batch.of(replications)
        served = SkillQueues(routing, schedules, PROBES, WINDOW).serve(batch)
        spent = np.zeros((2, len(groups)))
        for firsts, customers in zip(batch.firsts, replications, strict=True):
            queues = list(zip(map(as_lists, customers), routing.answer_within, strict=True))
            expected, *own_times = several_queues(queues, groups, WINDOW)
            spent += own_times
            for first, (listed, _), starts in zip(firsts, queues, expected, strict=True):
                found = zip(served.starts[first:], listed, strict=False)
                assert [s if s < math.inf and s - came <= waits else None for s, (came, _, waits) in found] == starts
        assert np.array([served.busy, served.overtime.sum(axis=0)]) == pytest.approx(spent)


def test_a_probe_starts_when_a_patient_customer_in_its_place_would():
    rng = np.random.default_rng(3)
    for _ in range(120):
        routing = random_routing(rng)
        schedules = [random_schedule(rng, False) for _ in routing.serves]
        groups = reference_groups(routing, schedules)
        customers = [random_customers(rng, False) for _ in routing.answer_within]
        served = SkillQueues(routing, schedules, PROBES, WINDOW).serve(Batch.of([customers]))
        for queue in range(len(customers)):
            probe = rng.integers(len(PROBES))
            lists, added = list(map(as_lists, customers)), (PROBES[probe], 1.0, math.inf)
            lists[queue] = sorted([*lists[queue], added])
            starts = several_queues(list(zip(lists, routing.answer_within, strict=True)), groups, WINDOW)[0]
            start = starts[queue][lists[queue].index(added)]
            assert served.probe_starts[0, queue, probe] == (math.inf if start is None else start)
