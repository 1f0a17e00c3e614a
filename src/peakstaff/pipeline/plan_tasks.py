"""A plan's tasks: read, fit, staff, replay, then its tables and its page."""

from typing import Any

from peakstaff.config.load import Config
from peakstaff.config.plan import Source
from peakstaff.config.targets import measures_and_values
from peakstaff.model.encoding import digest
from peakstaff.pipeline.cells import make_target
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.limits import Size
from peakstaff.pipeline.tasks import Task, Tasks
from peakstaff.storage import layout
from peakstaff.storage.files import file_digest


def _size(source: Source) -> Size:
    megabytes = source.data.stat().st_size / 1e6
    return Size(120 + megabytes, 2000 + 5 * megabytes)


def _add_reading(tasks: Tasks, source: Source, kind: str) -> str:
    """Named by the file's content, so that moving or touching it re-runs nothing."""
    arguments = {"kind": kind, "options": source.reading(), "checksum": file_digest(source.data)}
    key = digest(code_digest("reading"), source.data.name, arguments)
    path = layout.READING.format(key=key)
    return tasks.add(Task("read", arguments | {"file": source.data}, [path], size=_size(source)))


def add_plan(tasks: Tasks, name: str, config: Config) -> None:
    plan = config.plans[name]

    def store(pattern: str, job: str, inputs: dict[str, str], **arguments: Any) -> str:
        return tasks.store(pattern, "planning", job, inputs | arguments, list(inputs.values()), _size(plan))

    reading = {
        "reading": _add_reading(tasks, plan, {None: "demand", True: "forecast", False: "history"}[plan.forecast])
    }
    roster = {"roster": _add_reading(tasks, plan.roster, "roster")} if plan.roster else {}
    fit = store(
        layout.FIT,
        "fit",
        reading,
        service=plan.service and (plan.service.label, plan.service.value),
        patience=plan.patience and (plan.patience.label, plan.patience.value),
        holdout=plan.holdout,
        interval=plan.interval,
        arrival_scv=plan.arrival_scv,
        options=plan.model_dump(include={"open", "outliers", "drift", "days_ahead"}),
    )
    fitted = reading | {"fit": fit}
    run = {"volume": plan.volume, "seed": plan.seed}
    replays = []
    for measure, value in measures_and_values(plan.target, plan.alpha):
        target = make_target(measure, value, plan.answer_within, plan.abandoners)
        floors = {"min_servers": plan.min_servers, "max_occupancy": plan.max_occupancy}
        staffed = store(layout.PLAN, "plan", fitted, target=target, **floors, **run)
        reporting = {"answer_within": plan.answer_within, "abandoners": plan.abandoners}
        replays.append(store(layout.REPLAY, "backtest", fitted | {"plan": staffed} | roster, **reporting, **run))

    shown = {"fit": fit, "replays": replays, "shrinkage": plan.shrinkage}
    outputs = [pattern.format(name=name) for pattern in layout.PLAN_TABLES]
    tables = Task("publish", shown | {"config": config.resolved(name)}, outputs, [fit, *replays], Size(20, 1000))
    tasks.publish(name, "plan", digest(code_digest("plan_tables"), shown), tables)
    figures = [pattern.format(name=name, figure=figure) for figure in layout.PLAN_FIGURES for pattern in layout.FIGURE]
    outputs = [layout.PLAN_PAGE.format(name=name), *figures]
    page = Task("page", shown | {"name": name}, outputs, [fit, *replays], Size(60, 1500))
    tasks.publish(name, "page", digest(code_digest("plan_page"), name, shown), page)
