"""The tasks of a plan with several queues: each queue as a plan of its own, and then their groups."""

from dataclasses import replace
from typing import Any

from peakstaff.config.load import Config
from peakstaff.config.plan import Plan
from peakstaff.pipeline.tasks.plan_tasks import (
    SHIFT_SECONDS,
    add_fit,
    add_reading,
    add_reports,
    add_target,
    channel_of,
    fit_arguments,
    shift_rules,
    size_of,
)
from peakstaff.pipeline.tasks.task import Tasks
from peakstaff.storage import layout


def _add_rosters(tasks: Tasks, plan: Plan) -> dict[str, str]:
    """By group. That of a single group needs no column to name it."""
    if not (roster := plan.roster):
        return {}
    groups = plan.all_groups
    return {
        name: add_reading(tasks, roster, "roster", roster.reading() | ({"queues": [name]} if len(groups) > 1 else {}))
        for name in groups
    }


def add_plan_of_queues(tasks: Tasks, name: str, config: Config) -> None:
    plan = config.plans[name]
    queues = plan.by_queue
    readings = {queue: add_reading(tasks, plan, plan.kind, plan.reading(queue)) for queue in queues}
    everyone, alone = [(readings[queue], channel_of(own)) for queue, own in queues.items()], {}
    for queue, own in queues.items():
        fitted = {"reading": readings[queue], "fit": add_fit(tasks, own, readings[queue], queue=queue, queues=everyone)}
        alone[queue] = {"fit": fitted["fit"], **add_target(tasks, own, own.targets[0], fitted, observes=False)}
    planned = {queue: {step: steps[step] for step in ("fit", "recommendation")} for queue, steps in alone.items()}
    shared = {
        "queues": {queue: paths | {"seed": queues[queue].seed} for queue, paths in planned.items()},
        "groups": [{"name": group, **keys.model_dump()} for group, keys in plan.all_groups.items()],
    }

    def store(pattern: str, job: str, inputs: list[str], seconds: float = 0, /, **arguments: Any) -> str:
        size = replace(size_of(plan), seconds=len(queues) * size_of(plan).seconds + seconds)
        inputs = [*inputs, *(path for paths in planned.values() for path in paths.values())]
        return tasks.store(pattern, f"teams.{job}", shared | arguments, inputs, size)

    rosters = _add_rosters(tasks, plan)
    files = [*readings.values(), *rosters.values()]
    whole = add_reading(tasks, plan, plan.kind, plan.reading() | {"overlaps": "keep"}, if_readable=True)
    as_calls: dict[str, Any] = fit_arguments(plan) | {"channel": {}}
    teams = store(layout.TEAMS, "staff", [], max_servers=plan.max_servers)
    checks = store(
        layout.CHECKS, "check", [*files, whole], readings=readings, whole=whole, rosters=rosters, fit=as_calls
    )
    tried, people = {"teams": teams, "readings": readings}, {"checks": checks, "shrinkage": plan.shrinkage}
    steps = {"teams": teams, "checks": checks}
    steps["backtest"] = store(
        layout.REPLAY,
        "backtest",
        [*files, teams, *([checks] if rosters else [])],
        rosters=rosters,
        **tried | (people if rosters else {}),
    )
    if plan.shifts:
        steps["shifts"] = store(
            layout.SHIFTS, "shifts", [*files, teams, checks], SHIFT_SECONDS, rules=shift_rules(plan), **tried | people
        )
    inputs = [*steps.values(), *(path for paths in alone.values() for path in paths.values())]
    add_reports(tasks, name, config, {"alone": alone, "steps": steps}, inputs)
