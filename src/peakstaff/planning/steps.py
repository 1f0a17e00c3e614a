"""A plan made in memory. Each step is a function from values to values, and the workflow's jobs call the same ones."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from peakstaff.model.encoding import digest
from peakstaff.planning.assemble import StepResults, assemble_plan
from peakstaff.planning.backtest.run_backtest import run_backtest
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.demand.from_file import forecast_queue
from peakstaff.planning.file_spec import FileSpec
from peakstaff.planning.observed.check_waits import QueueEvidence, check_waits, shrinkage_by_group
from peakstaff.planning.people.plan_people import plan_people
from peakstaff.planning.plan import Plan
from peakstaff.planning.pools import Pool, pools_of, separate_teams
from peakstaff.planning.read import contents_of, read_if_possible, read_spec
from peakstaff.planning.shifts.plan_shifts import plan_shifts
from peakstaff.planning.spec import PlanSpec
from peakstaff.planning.staffing.pool_staffing import PoolStaffing
from peakstaff.planning.staffing.staff_pool import staff_pool
from peakstaff.planning.staffing.staffed_plan import StaffedPlan
from peakstaff.reading import Reading

Result = TypeVar("Result")


class Cache:
    """Keeps the results of steps by what decides them, so that related plans share their readings and forecasts.

    Files are known by their names, so a cache must not outlive a change to one.
    """

    def __init__(self) -> None:
        self._results: dict[str, Any] = {}

    def get(self, key: object, compute: Callable[[], Result]) -> Result:
        if (name := digest(key)) not in self._results:
            self._results[name] = compute()
        return self._results[name]


def make_plan(spec: PlanSpec, cache: Cache | None = None) -> Plan:
    """Read, forecast, staff, check, roster and try one plan."""
    kept, queues = cache or Cache(), spec.queues

    def read(file: FileSpec) -> Reading:
        return kept.get(file, lambda: read_spec(file))

    readings = {name: read(queue.arrivals) for name, queue in queues.items()}
    rosters = {name: read(file) for name, file in spec.rosters.items()}
    channels = [(queue.arrivals, queue.forecast.channel) for name, queue in queues.items() if name]

    def forecast(name: str) -> Forecasts:
        queue, siblings = queues[name], [(read(file), channel) for file, channel in channels]
        key = name, queue.arrivals, queue.forecast, channels
        return kept.get(key, lambda: forecast_queue(name, readings[name], queue.forecast, siblings))

    forecasts: Mapping[str, Forecasts] = {name: forecast(name) for name in queues}
    contents = contents_of(readings)

    def staff(pool: Pool) -> PoolStaffing:
        goals = {name: replace(queues[name].goal, max_servers=None) for name in pool.queues}
        seeds = {name: queues[name].seed for name in pool.queues}
        of_pool = {name: contents[name] for name in pool.queues}, {name: forecasts[name] for name in pool.queues}
        key = pool, goals, seeds, [(queues[name].arrivals, queues[name].forecast) for name in pool.queues], channels
        return kept.get(key, lambda: staff_pool(pool, *of_pool, goals, seeds))

    pools = pools_of(list(queues), spec.groups)
    staffed = StaffedPlan.of(
        forecasts, list(map(staff, pools)), list(map(staff, separate_teams(pools))), spec.max_servers
    )
    evidence = {
        name: QueueEvidence(readings[name], forecasts[name], queue.goal.target, queue.seed)
        for name, queue in queues.items()
    }
    whole_file = read_if_possible(spec.whole_file) if spec.whole_file else None
    waits = check_waits(evidence, spec.groups, rosters, whole_file, spec.whole_forecast)
    shrinkage = shrinkage_by_group(spec.groups, spec.employment.shrinkage, waits)
    steps = StepResults(
        staffed,
        waits,
        plan_people(staffed, contents, shrinkage),
        run_backtest(staffed, contents, waits.by_queue, rosters, shrinkage),
        plan_shifts(staffed, contents, spec.shift_rules, shrinkage) if spec.shift_rules else None,
    )
    return assemble_plan(steps, spec.groups, spec.employment, spec.max_servers, has_time_limit=spec.has_time_limit)


def make_plans(specs: Iterable[PlanSpec]) -> list[Plan]:
    """A plan for each choice of targets. They share whatever does not depend on the targets."""
    cache = Cache()
    return [make_plan(spec, cache) for spec in specs]
