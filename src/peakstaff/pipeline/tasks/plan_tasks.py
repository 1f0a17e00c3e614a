"""A plan's tasks: read, fit, staff, replay, then its tables and its page."""

import math
from dataclasses import replace
from typing import Any

from peakstaff.config.load import Config
from peakstaff.config.plan import Plan, Source
from peakstaff.config.targets import measures_and_values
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


def _size(source: Source) -> Size:
    megabytes = sum(file.stat().st_size * (8 if file.suffix in _COMPRESSED else 1) for file in source.data) / 1e6
    return Size(20 + megabytes / 2, 2000 + 5 * megabytes)


def _add_reading(tasks: Tasks, source: Source, kind: str) -> str:
    """Named by the file's content, so that moving or touching it re-runs nothing."""
    arguments = {"kind": kind, "options": source.reading(), "checksums": list(map(file_digest, source.data))}
    names = [file.name for file in source.data]
    key = digest(code_digest("read"), names, arguments, time_zones_digest(source.timezone))
    path = layout.READING.format(key=key)
    return tasks.add(
        Task("read", arguments | {"files": [file.absolute() for file in source.data]}, [path], size=_size(source))
    )


def _add_fit(tasks: Tasks, plan: Plan, reading: str) -> str:
    arguments = {
        "reading": reading,
        "settings": {
            "service": plan.service and (plan.service.label, plan.service.value),
            "patience": plan.patience and (plan.patience.label, plan.patience.value),
            "holdout": plan.holdout,
            "interval": plan.interval,
        },
        "horizon": {"days_ahead": math.ceil(plan.days_ahead), "lead": plan.lead},
        "options": plan.model_dump(include={"open", "outliers", "drift"}),
        "arrival_scv": plan.arrival_scv,
        "holidays": plan.holidays,
        "events": plan.events,
    }
    calendar = holidays_digest(plan.holidays) if isinstance(plan.holidays, str) else None
    path = layout.FIT.format(key=digest(code_digest("fit"), arguments, calendar))
    return tasks.add(Task("fit", arguments, [path], [reading], _size(plan)))


def _add_target(tasks: Tasks, plan: Plan, target: Target, fitted: dict[str, str]) -> dict[str, str]:
    """Staff, replay and make shifts for one target. Returns the path of each step's result."""

    def store(pattern: str, job: str, inputs: dict[str, str], seconds: float = 0, **arguments: Any) -> str:
        size = replace(_size(plan), seconds=_size(plan).seconds + seconds)
        return tasks.store(pattern, job, inputs | arguments | {"seed": plan.seed}, list(inputs.values()), size)

    goal = plan.model_dump(include={"volume", "min_servers", "max_occupancy", "max_servers", "confidence"})
    goal |= {"flex": plan.flex, "notice": plan.notice} if plan.flex else {}
    steps = {"recommendation": store(layout.PLAN, "plan", fitted, target=target, **goal)}
    staffed = fitted | {"plan": steps["recommendation"]}
    roster = {"roster": _add_reading(tasks, plan.roster, "roster")} if plan.roster else {}
    shrinkage = plan.shrinkage if roster else None
    steps["backtest"] = store(layout.REPLAY, "backtest", staffed | roster, shrinkage=shrinkage)
    if plan.shifts:
        rules = replace(plan.shifts.rules(), time_limit=Rules.time_limit)  # which a plan does not use
        measured = {"backtest": steps["backtest"]} if plan.shrinkage is None else {}
        steps["shifts"] = store(
            layout.SHIFTS, "shifts", staffed | measured, SHIFT_SECONDS, rules=rules, shrinkage=plan.shrinkage
        )
    return steps


def inputs_digest(plan: Plan) -> str:
    """Of what its saved config only names: the content of its files."""
    files = [*plan.data, *(plan.roster.data if plan.roster else ())]
    return digest(
        list(map(file_digest, files)), plan.service and plan.service.value, plan.patience and plan.patience.value
    )


def add_plan(tasks: Tasks, name: str, config: Config) -> None:
    plan = config.plans[name]
    reading = _add_reading(tasks, plan, plan.kind)
    fit = _add_fit(tasks, plan, reading)
    targets = [
        _add_target(tasks, plan, Target(*goal, plan.answer_within, plan.abandoners), {"reading": reading, "fit": fit})
        for goal in measures_and_values(plan.target, plan.alpha)
    ]
    employment = {"shrinkage": plan.shrinkage, "full_time": plan.full_time}
    shown: dict[str, Any] = {"fit": fit, "targets": targets, "employment": employment}
    shown |= {"has_time_limit": True} if plan.shifts and plan.shifts.time_limit else {}
    inputs = [fit, *(path for steps in targets for path in steps.values())]
    tables = tasks.store(
        layout.PLAN_TABLES, "tabulate_plan", shown | {"inputs": inputs_digest(plan)}, inputs, Size(1, 1000)
    )
    saved = config_text(config.resolved(name))
    replaces = layout.SUMMARY_FILES if plan.shifts else (*layout.SUMMARY_FILES, layout.SHIFTS_FILE)
    tasks.publish(name, tables, {file: file for file in layout.PLAN_FILES}, config=saved, replaces=replaces)
    if plan.shifts:
        tasks.publish(name, tables, {layout.SHIFTS_FILE: layout.SHIFTS_FILE})
    page = tasks.store(layout.PLAN_PAGE, "page", shown | {"name": name}, inputs, Size(10, 1500))
    figures = [f"{figure}.{kind}" for figure in layout.PLAN_FIGURES for kind in ("png", "pdf")]
    tasks.publish(name, page, {"plan.html": "plan.html"} | {f"figures/{file}": file for file in figures})
