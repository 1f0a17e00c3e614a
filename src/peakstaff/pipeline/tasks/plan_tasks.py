"""A plan's tasks: read, fit, staff, replay, then its tables and its page."""

import math
from dataclasses import replace
from typing import Any

from peakstaff.config.load import Config
from peakstaff.config.plan import Plan
from peakstaff.config.source import Source
from peakstaff.model.encoding import digest
from peakstaff.model.system import Target
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.outside_inputs import holidays_digest, time_zones_digest
from peakstaff.pipeline.tasks.limits import Size
from peakstaff.pipeline.tasks.task import Task, Tasks
from peakstaff.shifts.rules import Rules
from peakstaff.storage import layout
from peakstaff.storage.proofs import file_digest
from peakstaff.storage.saved_config import config_text

SHIFT_SECONDS = 100
_COMPRESSED = (".gz", ".zip", ".bz2", ".xz", ".xlsx", ".parquet")


def size_of(source: Source) -> Size:
    megabytes = sum(file.stat().st_size * (8 if file.suffix in _COMPRESSED else 1) for file in source.data) / 1e6
    return Size(20 + megabytes / 2, 2000 + 5 * megabytes)


def add_reading(tasks: Tasks, source: Source, kind: str, options: dict[str, Any], **more: Any) -> str:
    """Named by the file's content, so that moving or touching it re-runs nothing."""
    arguments = {"kind": kind, "options": options, "checksums": list(map(file_digest, source.data)), **more}
    names = [file.name for file in source.data]
    key = digest(code_digest("read"), names, arguments, time_zones_digest(source.timezone))
    path = layout.READING.format(key=key)
    return tasks.add(
        Task("read", arguments | {"files": [file.absolute() for file in source.data]}, [path], size=size_of(source))
    )


def channel_of(plan: Plan) -> dict[str, Any]:
    may_wait = plan.answer_within if all(target.allows_backlog for target in plan.targets) else 0.0
    return {
        "concurrency": plan.concurrency or 1,
        "may_wait": may_wait,
        "counts_closed_hours": plan.closed_hours != "skip",
    }


def fit_arguments(plan: Plan) -> dict[str, Any]:
    return {
        "settings": {
            "service": plan.service and (plan.service.label, plan.service.value),
            "patience": plan.patience and (plan.patience.label, plan.patience.value),
            "holdout": plan.holdout,
            "interval": plan.interval,
        },
        "horizon": {"days_ahead": math.ceil(plan.days_ahead), "lead": plan.lead},
        "options": plan.model_dump(include={"open", "outliers", "drift"}),
        "channel": channel_of(plan),
        "arrival_scv": plan.arrival_scv,
        "holidays": plan.holidays,
        "events": plan.events,
    }


def add_fit(tasks: Tasks, plan: Plan, reading: str, **among: Any) -> str:
    arguments = {"reading": reading, **fit_arguments(plan), **among}
    calendar = holidays_digest(plan.holidays) if isinstance(plan.holidays, str) else None
    path = layout.FIT.format(key=digest(code_digest("fit"), arguments, calendar))
    return tasks.add(
        Task("fit", arguments, [path], [each for each, _ in among.get("queues", ())] or [reading], size_of(plan))
    )


def shift_rules(plan: Plan) -> Rules:
    assert plan.shifts
    return replace(plan.shifts.rules(), time_limit=Rules.time_limit)  # which a plan does not use


def add_target(tasks: Tasks, plan: Plan, target: Target, fitted: dict[str, str], **of_backtest: Any) -> dict[str, str]:
    """Staff, replay and make shifts for one target. Returns the path of each step's result."""

    def store(pattern: str, job: str, inputs: dict[str, str], seconds: float = 0, **arguments: Any) -> str:
        size = replace(size_of(plan), seconds=size_of(plan).seconds + seconds)
        return tasks.store(pattern, job, inputs | arguments | {"seed": plan.seed}, list(inputs.values()), size)

    goal = plan.model_dump(include={"volume", "min_servers", "max_occupancy", "max_servers", "confidence"})
    goal |= {"flex": plan.flex, "notice": plan.notice} if plan.flex else {}
    steps = {"recommendation": store(layout.PLAN, "plan", fitted, target=target, **goal)}
    staffed = fitted | {"plan": steps["recommendation"]}
    roster = {"roster": add_reading(tasks, plan.roster, "roster", plan.roster.reading())} if plan.roster else {}
    shrinkage = plan.shrinkage if roster else None
    steps["backtest"] = store(layout.REPLAY, "backtest", staffed | roster, shrinkage=shrinkage, **of_backtest)
    if plan.shifts:
        measured = {"backtest": steps["backtest"]} if plan.shrinkage is None else {}
        steps["shifts"] = store(
            layout.SHIFTS,
            "shifts",
            staffed | measured,
            SHIFT_SECONDS,
            rules=shift_rules(plan),
            shrinkage=plan.shrinkage,
        )
    return steps


def inputs_digest(plan: Plan) -> str:
    """Of what its saved config only names: the content of its files."""
    files = [*plan.data, *(plan.roster.data if plan.roster else ())]
    times = [each and each.value for own in (plan, *plan.by_queue.values()) for each in (own.service, own.patience)]
    return digest(list(map(file_digest, files)), *times)


def _add_drawings(tasks: Tasks, plan: Plan, shown: dict[str, Any], inputs: list[str]) -> list[str]:
    """In parts that run at once. Only the figures of groups show people, and so depend on `shrinkage`."""

    def add(part: str, arguments: dict[str, Any], needs: list[str]) -> str:
        return tasks.store(layout.PLAN_PAGE, "draw_plan", arguments | {"part": part}, needs, Size(5, 1500))

    if plan.queues:
        return [add(part, shown, inputs) for part in ("staffing", "results")]
    stored = {"fit": shown["fit"], "targets": shown["targets"], "employment": {}}
    demand = add("demand", {"fit": shown["fit"], "volume": plan.volume}, [shown["fit"]])
    return [demand, *(add(part, stored, inputs) for part in ("staffing", "results"))]


def add_reports(tasks: Tasks, name: str, config: Config, stored: dict[str, Any], inputs: list[str]) -> None:
    """`stored` has the paths of the steps' results, which are the `inputs`."""
    plan = config.plans[name]
    shown = stored | {"employment": {"shrinkage": plan.shrinkage, "full_time": plan.full_time}}
    shown |= {"has_time_limit": True} if plan.shifts and plan.shifts.time_limit else {}
    tables = tasks.store(
        layout.PLAN_TABLES, "tabulate_plan", shown | {"inputs": inputs_digest(plan)}, inputs, Size(1, 1000)
    )
    has_file = {layout.SHIFTS_FILE: plan.shifts, layout.GROUPS_FILE: plan.queues}
    replaces = [file for file in (*layout.SUMMARY_FILES, layout.SHIFTS_FILE) if not has_file.get(file)]
    saved = config_text(config.resolved(name))
    tasks.publish(name, tables, {file: file for file in layout.PLAN_FILES}, config=saved, replaces=replaces)
    for file in filter(has_file.get, has_file):
        tasks.publish(name, tables, {file: file})
    drawings = _add_drawings(tasks, plan, shown, inputs)
    arguments = shown | {"drawings": drawings, "name": name}
    page = tasks.store(layout.PLAN_PAGE, "page", arguments, [*inputs, *drawings], Size(1, 1000))
    figures = {
        f"figures/{figure}.{kind}": f"{figure}.{kind}" for figure in layout.PLAN_FIGURES for kind in ("png", "pdf")
    }
    backlog = {f"figures/{file}": file for file in layout.BACKLOG_FILES}
    has_backlog = any(target.allows_backlog for own in plan.by_queue.values() or [plan] for target in own.targets)
    tasks.publish(name, page, {"plan.html": "plan.html"} | figures, replaces=[] if has_backlog else list(backlog))
    if has_backlog:
        tasks.publish(name, page, backlog)


def add_plan(tasks: Tasks, name: str, config: Config) -> None:
    plan = config.plans[name]
    reading = add_reading(tasks, plan, plan.kind, plan.reading())
    fit = add_fit(tasks, plan, reading)
    targets = [add_target(tasks, plan, target, {"reading": reading, "fit": fit}) for target in plan.targets]
    add_reports(
        tasks,
        name,
        config,
        {"fit": fit, "targets": targets},
        [fit, *(path for steps in targets for path in steps.values())],
    )
