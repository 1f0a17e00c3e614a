"""Several queues, staffed by formula or as given.

Queues that are linked by the groups they share form a *pool*. A formula staffs each pool as if it were one queue, for
the strictest of its targets. It knows nothing of priorities, or that a specialist cannot help another queue.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.arrivals import ArrivalProcess
from peakstaff.model.distributions import Exponential
from peakstaff.model.notice import warning
from peakstaff.model.rates import Total
from peakstaff.model.schedule import Schedule, time_grid
from peakstaff.model.system import Centre, System
from peakstaff.staffing.head_counts import Bounds, as_schedules, divided
from peakstaff.staffing.load import offered_load
from peakstaff.staffing.load_profile import LoadProfile, staffed_until
from peakstaff.staffing.methods import staff_profile, usable_impatience
from peakstaff.staffing.policy import CentrePolicy, CentreStaffing, Policy, Staffing

SHARED = 0.3  # of a queue's servers, outside its home group
MOST_IMPATIENCE = 100  # that one queue brings to a pool; without a limit, any loss system would make the pool one
MOST_DIVISIONS = 20_000


def pooled_profile(systems: Sequence[System], policy: Policy) -> LoadProfile:
    """Its system stands for them all in a formula, with their total rate and their mean service and impatience."""
    if len(systems) == 1:
        return LoadProfile(systems[0], policy)
    horizon = systems[0].horizon
    shares = [system.rate.total(horizon) for system in systems]
    service = float(np.average([system.service.mean for system in systems], weights=shares))
    patience = systems[0].patience
    if any(system.patience != patience for system in systems):
        rates = [min(usable_impatience(system), MOST_IMPATIENCE) / system.service.mean for system in systems]
        patience = Exponential(1 / float(np.average(rates, weights=shares)))
    rate = Total(tuple(system.rate for system in systems))
    pooled = System(ArrivalProcess(Exponential(1.0)), rate, Exponential(service), patience, horizon)
    return LoadProfile(pooled, policy, tuple(systems))


def _division_times(profile: LoadProfile) -> Floats:
    """The mix of the queues can change while their total does not."""
    if profile.policy.interval:
        return profile.interval_edges
    end = staffed_until(profile.system)
    return time_grid(min(max(profile.system.rate.time_scale / 4, end / MOST_DIVISIONS), 2 * end), end)


def _among_groups(
    total: Schedule, profile: LoadProfile, pool: tuple[int, ...], policy: CentrePolicy
) -> tuple[Schedule, ...]:
    """A schedule for every group, in proportion to the loads of the pool's queues."""
    times = np.union1d(total.times, _division_times(profile))
    middles = times + (profile.policy.interval or 0) / 2
    loads = np.column_stack([offered_load(system.rate, system.service, middles) for system in profile.queues])
    loads[~loads.any(axis=1)] = 1.0
    servers = np.zeros((len(times), len(policy.targets)))
    servers[:, [*pool]] = loads / loads.sum(axis=1, keepdims=True) * total.at(times)[:, None]
    members = policy.routing.groups_of(pool)
    bounds = Bounds.of(policy.routing, policy.groups, 0, len(times)).with_floor(members, total.at(times))
    counts = bounds.nearest(divided(servers, policy.routing, policy.groups, SHARED))
    return as_schedules(times, counts * members)


def _by_formula(centre: Centre, policy: CentrePolicy) -> tuple[list[Schedule], list[Staffing]]:
    """Each group's schedule, and how each queue's pool was staffed for that queue's target."""
    parts: list[tuple[Schedule, ...]] = []
    staffings: dict[int, Staffing] = {}
    for pool in policy.routing.pools:
        members = policy.routing.groups_of(pool)
        common = replace(policy.common, offset=policy.common.offset * int(members.sum()))
        profile = pooled_profile([centre.systems[queue] for queue in pool], common)
        by_target = {target: staff_profile(profile, target) for target in {policy.targets[queue] for queue in pool}}
        total = Schedule.combined([staffing.schedule for staffing in by_target.values()], np.maximum)
        parts.append(_among_groups(total, profile, pool, policy))
        is_one_queue = len(pool) == 1 or all(
            len(served) == len(pool) and order == "fifo"
            for served, order, is_member in zip(policy.routing.serves, policy.routing.orders, members, strict=True)
            if is_member
        )
        for queue in pool:
            own = by_target[policy.targets[queue]]
            staffings[queue] = own if is_one_queue else replace(own, warnings=(*own.warnings, warning("pooled")))
    schedules = [Schedule.combined(own) for own in zip(*parts, strict=True)]
    return schedules, [staffings[queue] for queue in sorted(staffings)]


def _as_given(centre: Centre, policy: CentrePolicy) -> tuple[list[Schedule], list[Staffing]]:
    profile = pooled_profile(centre.systems, policy.common)
    policies = [replace(policy.common, given=group.schedule, min_servers=0) for group in policy.groups]
    schedules = [staff_profile(replace(profile, policy=own), None).schedule for own in policies]
    return schedules, [Staffing(schedules[0], LoadProfile(system, policy.common).z) for system in centre.systems]


def staff_centre(centre: Centre, policy: CentrePolicy) -> CentreStaffing:
    """The head counts of a policy that needs no simulation."""
    schedules, staffings = (_as_given if policy.common.method == "given" else _by_formula)(centre, policy)
    times = np.unique(np.concatenate([schedule.times for schedule in schedules]))
    bounds = Bounds.of(policy.routing, policy.groups, policy.common.min_servers, len(times))
    groups = as_schedules(times, bounds.nearest(np.column_stack([schedule.at(times) for schedule in schedules])))
    reached = policy.servers_by_queue(groups)
    return CentreStaffing(groups, tuple(replace(own, schedule=reached[queue]) for queue, own in enumerate(staffings)))
