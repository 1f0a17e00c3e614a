"""A plan's tasks: one for each call of a step, as `planning/steps.py` makes them in memory, and then its reports."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from peakstaff.config.load import Config
from peakstaff.config.plan import Plan as PlanKeys
from peakstaff.config.plan_spec import plan_specs
from peakstaff.model.encoding import digest
from peakstaff.model.group import Group
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.outside_inputs import holidays_digest, time_zones_digest
from peakstaff.pipeline.plans.stored import Stored
from peakstaff.pipeline.plans.stored_plan import StoredPlan
from peakstaff.pipeline.plans.stored_staffing import StoredShrinkage, StoredStaffing
from peakstaff.pipeline.tasks.limits import Size
from peakstaff.pipeline.tasks.task import Task, Tasks
from peakstaff.planning.file_spec import FileSpec
from peakstaff.planning.pools import Pool, pools_of, separate_teams
from peakstaff.planning.spec import PlanSpec
from peakstaff.storage import layout
from peakstaff.storage.proofs import file_digest
from peakstaff.storage.saved_config import config_text

SHIFT_SECONDS = 100
_COMPRESSED = (".gz", ".zip", ".bz2", ".xz", ".xlsx", ".parquet")


def _size_of(files: Sequence[Path]) -> Size:
    megabytes = sum(file.stat().st_size * (8 if file.suffix in _COMPRESSED else 1) for file in files) / 1e6
    return Size(20 + megabytes / 2, 2000 + 5 * megabytes)


def _stored_paths(value: object) -> Iterator[str]:
    """The paths of all the stored files that a task's arguments refer to, which are that task's inputs."""
    if isinstance(value, Stored):
        yield value.path
    elif isinstance(value, StoredStaffing | StoredShrinkage | StoredPlan) and is_dataclass(value):
        yield from _stored_paths([getattr(value, field.name) for field in fields(value)])
    elif isinstance(value, Mapping | list | tuple):
        for part in value.values() if isinstance(value, Mapping) else value:
            yield from _stored_paths(part)


def _add(tasks: Tasks, pattern: str, job: str, size: Size, outside: object = None, /, **arguments: Any) -> Stored[Any]:
    """Add a task whose result is named by its code, its arguments, and whatever decides it from `outside`."""
    job, inputs = f"plans.{job}", list(dict.fromkeys(_stored_paths(arguments)))
    path = pattern.format(key=digest(code_digest(job), job, arguments, outside))
    return Stored(tasks.add(Task(job, arguments, [path], inputs, size)))


def _add_reading(tasks: Tasks, spec: FileSpec, *, is_optional: bool = False) -> Stored[Any]:
    """A reading is named by the content of its files, so that moving or touching them re-runs nothing."""
    arguments = {"checksums": list(map(file_digest, spec.files)), "is_optional": is_optional}
    named = replace(spec, files=[Path(file.name) for file in spec.files])
    zones = time_zones_digest(spec.options.get("timezone"), spec.options.get("file_timezone"))
    key = digest(code_digest("plans.read"), named, arguments, zones)
    placed = {"spec": replace(spec, files=[file.absolute() for file in spec.files])}
    task = Task("plans.read", arguments | placed, [layout.READING.format(key=key)], size=_size_of(spec.files))
    return Stored(tasks.add(task))


def _add_steps(tasks: Tasks, spec: PlanSpec) -> StoredPlan:
    queues, groups = spec.queues, spec.groups
    for_one = _size_of(next(iter(queues.values())).arrivals.files)
    for_all = replace(for_one, seconds=len(queues) * for_one.seconds)
    readings = {name: _add_reading(tasks, queue.arrivals) for name, queue in queues.items()}
    rosters = {name: _add_reading(tasks, file) for name, file in spec.rosters.items()}
    all_queues = [(readings[name], queue.forecast.channel) for name, queue in queues.items() if name]

    def add_forecast(name: str) -> Stored[Any]:
        settings = queues[name].forecast
        calendar = holidays_digest(settings.holidays) if isinstance(settings.holidays, str) else None
        inputs = {"queue": name, "reading": readings[name], "settings": settings, "all_queues": all_queues}
        return _add(tasks, layout.FIT, "fit", for_one, calendar, **inputs)

    def add_staffing(pool: Pool) -> Stored[Any]:
        return _add(
            tasks,
            layout.PLAN if pool.is_dedicated else layout.SHARED_POOL,
            "staff",
            for_one if pool.is_dedicated else for_all,
            pool=pool,
            readings={name: readings[name] for name in pool.queues},
            forecasts={name: forecasts[name] for name in pool.queues},
            goals={name: replace(queues[name].goal, max_servers=None) for name in pool.queues},
            seeds={name: queues[name].seed for name in pool.queues},
        )

    forecasts, pools = {name: add_forecast(name) for name in queues}, pools_of(list(queues), groups)
    staffed = [list(map(add_staffing, some)) for some in (pools, separate_teams(pools))]
    staffing = StoredStaffing(forecasts, staffed[0], staffed[1], spec.max_servers)
    waits = _add(
        tasks,
        layout.CHECKS if all_queues else layout.REPLAY,  # Snakefiles copied before `queues` have no rule for CHECKS
        "check",
        for_all,
        queues={name: (readings[name], forecasts[name], each.goal.target, each.seed) for name, each in queues.items()},
        groups=[Group(group.name, group.serves) for group in groups],
        rosters=rosters,
        whole_file=spec.whole_file and _add_reading(tasks, spec.whole_file, is_optional=True),
        whole_forecast=spec.whole_forecast,
    )
    given = spec.employment.shrinkage
    shrinkage, inputs = (
        StoredShrinkage(groups, given, waits if given is None else None),
        {"staffing": staffing, "readings": readings},
    )
    people = _add(tasks, layout.SHIFTS, "people", for_all, shrinkage=shrinkage, **inputs)
    of_rosters = {"rosters": rosters, "shrinkage": shrinkage if rosters else None}
    backtest = _add(tasks, layout.REPLAY, "backtest", for_all, waits=waits, **of_rosters, **inputs)
    shifts = None
    if spec.shift_rules:
        size = replace(for_all, seconds=for_all.seconds + SHIFT_SECONDS)
        shifts = _add(tasks, layout.SHIFTS, "shifts", size, rules=spec.shift_rules, shrinkage=shrinkage, **inputs)
    return StoredPlan(staffing, waits, people, backtest, shifts, groups, spec.employment, spec.has_time_limit)


def inputs_digest(keys: PlanKeys) -> str:
    """The digest of what a plan's saved config only names: the content of its files."""
    files = [*keys.data, *(keys.roster.data if keys.roster else ())]
    sections = (keys, *keys.by_queue.values())
    times = [given and given.value for section in sections for given in (section.service, section.patience)]
    return digest(list(map(file_digest, files)), *times)


def _add_tables(tasks: Tasks, name: str, config: Config, stored: list[StoredPlan]) -> None:
    keys = config.plans[name]
    made_by = {"inputs": inputs_digest(keys), "code": code_digest("plans.tabulate")}
    tables = _add(tasks, layout.PLAN_TABLES, "tabulate", Size(1, 1000), stored=stored, **made_by).path
    has_file = {layout.SHIFTS_FILE: keys.shifts, layout.GROUPS_FILE: keys.queues}
    replaces = [file for file in (*layout.SUMMARY_FILES, layout.SHIFTS_FILE) if not has_file.get(file)]
    saved = config_text(config.resolved(name))
    tasks.publish(name, tables, {file: file for file in layout.PLAN_FILES}, config=saved, replaces=replaces)
    for file in filter(has_file.get, has_file):
        tasks.publish(name, tables, {file: file})


def _add_page(tasks: Tasks, name: str, specs: Sequence[PlanSpec], stored: list[StoredPlan]) -> None:
    goals, size = [queue.goal for spec in specs for queue in spec.queues.values()], Size(5, 1500)
    forecasts = stored[0].staffing.forecasts
    drawings = [
        _add(tasks, layout.PLAN_PAGE, "draw_demand", size, forecasts=forecasts, volume=goals[0].volume),
        *(_add(tasks, layout.PLAN_PAGE, "draw", size, stored=stored, part=part) for part in ("staffing", "results")),
    ]
    page = _add(tasks, layout.PLAN_PAGE, "page", Size(1, 1000), name=name, stored=stored, drawings=drawings).path
    figures = {
        f"figures/{figure}.{kind}": f"{figure}.{kind}" for figure in layout.PLAN_FIGURES for kind in ("png", "pdf")
    }
    backlog = {f"figures/{file}": file for file in layout.BACKLOG_FILES}
    has_backlog = any(goal.target.allows_backlog for goal in goals)
    tasks.publish(name, page, {"plan.html": "plan.html"} | figures, replaces=[] if has_backlog else list(backlog))
    if has_backlog:
        tasks.publish(name, page, backlog)


def add_plan(tasks: Tasks, name: str, config: Config) -> None:
    specs = plan_specs(config.plans[name])
    stored = [_add_steps(tasks, spec) for spec in specs]
    _add_tables(tasks, name, config, stored)
    _add_page(tasks, name, specs, stored)
