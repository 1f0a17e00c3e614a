"""What a pool's queues can expect in the rows to come, from a replay of the people who are planned or needed."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from peakstaff.model.arrays import Flags, Ints
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.grid import Period
from peakstaff.planning.plan import Plan
from peakstaff.planning.staffing.pool_staffing import PoolStaffing
from peakstaff.planning.tracking.people_needed import GroupPeople
from peakstaff.planning.tracking.queue_update import QueueUpdate
from peakstaff.planning.tracking.status import Projection
from peakstaff.planning.uncertainty.predictor import Predictor
from peakstaff.planning.uncertainty.promise import NORMAL_VALUES
from peakstaff.planning.uncertainty.response import LARGEST_NOISE
from peakstaff.planning.uncertainty.volume_errors import error_of_sum

DEDICATED_CUSTOMERS, SHARED_CUSTOMERS = 150_000, 60_000  # simulated for a projection


def _on_days(demand: Demand, days: Ints) -> Demand:
    """Narrow a demand to a run of days, and the day before for the work it leaves. One day has no days that differ."""
    day_types, grid = np.arange(max(days[0] - 1, 0), days[-1] + 1), demand.grid
    period = Period.of_dates(grid.period.dates[day_types], day_types, day_types >= days[0])
    forecast = demand.forecast if len(days) > 1 else replace(demand.forecast, daily_error=0.0)
    return replace(demand, grid=replace(grid, period=period), forecast=forecast)


def project(
    plan: Plan,
    staffed: PoolStaffing,
    updates: Mapping[str, QueueUpdate],
    people: Mapping[str, GroupPeople],
    rows: Mapping[str, Flags],
) -> dict[str, Projection]:
    """The projection for some rows of each queue in a pool. A queue that expects nobody in its rows has none."""
    model, pool = staffed.model(plan.forecasts), staffed.pool
    queues = [name for name in pool.queues if updates[name].demand.arrivals[rows[name]].any()]
    if not queues:
        return {}
    days = np.unique(np.concatenate([updates[name].demand.grid.intervals.day_types[rows[name]] for name in queues]))
    demand = CombinedDemand.of({name: _on_days(update.updated_demand, days) for name, update in updates.items()})
    if not (open_queues := pool.only(demand.open_queues).queues):
        return {}
    replay = model.simulation(demand, 1.0, DEDICATED_CUSTOMERS if pool.is_dedicated else SHARED_CUSTOMERS)
    work = {name: updates[name].demand.work[rows[name]].sum() for name in queues}
    errors = {name: updates[name].updater.standard_error(updates[name].demand.arrivals * rows[name]) for name in queues}
    correlation, responses = model.forecasts.error_correlation(demand.made_on), dict(staffed.responses)
    for name in (name for name in queues if name in open_queues):
        replay.queues[name].counted &= rows[name][replay.queues[name].row]
        neighbours, response = [other for other in pool.neighbours(name) if other in queues], responses[name]
        error = error_of_sum(
            [work[other] for other in neighbours], [errors[other] for other in neighbours], correlation
        )
        noise = response.noise * math.sqrt(plan.queues[name].forecasts.final.grid.open_days / len(days))
        responses[name] = replace(response, volume_errors=error * NORMAL_VALUES, noise=min(noise, LARGEST_NOISE))

    predictor, promises = Predictor(replay, staffed.curves, responses), []
    for at_work in ({n: each.planned for n, each in people.items()}, {n: each.needed for n, each in people.items()}):
        staffing = {
            name: segments.serving(segments.schedule(at_work[name]), people[name].absence, people[name].most_servers)
            for name, segments in replay.groups.items()
        }
        promises.append(predictor.promises(staffing))
    checks = {name: plan.queues[name].check for name in queues if name in open_queues}
    return {
        name: Projection(
            rows[name], *(each[name].with_model_error(check.model_error if check else 0) for each in promises)
        )
        for name, check in checks.items()
    }
