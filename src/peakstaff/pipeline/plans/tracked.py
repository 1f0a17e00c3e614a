"""From a project's folder and a file of arrivals to `track`'s answer and its page. It runs without Snakemake."""

import contextlib
import datetime
import hashlib
import itertools
import json
from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from peakstaff.config.command_line import checked_plan
from peakstaff.config.document import standard_key
from peakstaff.config.load import Config, load_config
from peakstaff.config.plan import Plan as PlanKeys
from peakstaff.config.plan_spec import plan_specs
from peakstaff.config.source import Source
from peakstaff.errors import InputError, explain
from peakstaff.model.encoding import decode
from peakstaff.model.history import History
from peakstaff.model.notice import Notice, warning
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.project import CONFIG
from peakstaff.pipeline.tasks.plan_tasks import inputs_digest
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.plan import Plan
from peakstaff.planning.tracking.on_dates import WorkedDates
from peakstaff.planning.tracking.status import Status
from peakstaff.planning.tracking.track import track
from peakstaff.reading import Account, ReadOptions, read_history
from peakstaff.reading.kinds.plausibility import NIGHT_ENDS
from peakstaff.reading.questions import OpenQuestions
from peakstaff.reading.rows.queues import NoSuchQueue
from peakstaff.reports.plans.remarks import Remarks
from peakstaff.reports.tracking.page import tracking_page
from peakstaff.storage import layout
from peakstaff.storage.ownership import Owner
from peakstaff.storage.published import Copy
from peakstaff.storage.versions import check_format

PAGES = "tracking"  # the project's folder for them
_SETTLED_BY_THE_PLAN = {"date_order", "clock"}
_AT_NIGHT = "busy_only_at_night"  # the reader's doubt about AM and PM


@dataclass(frozen=True, eq=False)
class Tracked:
    status: Status
    name: str
    page: Path | None  # None if it could not be written
    notes: list[str]
    warnings: list[str]
    owner: Owner

    def with_page_written(self) -> "Tracked":
        """A plan in a folder that cannot be written to is tracked all the same, with a warning in place of the page."""
        assert self.page
        text = tracking_page(self.name, self.status, self.warnings, self.notes).encode()
        try:
            self.owner.check([self.page])
            Copy(self.page.parent, self.page.name).publish(text, hashlib.sha256(text).hexdigest(), self.owner)
        except OSError as error:
            fault = explain(OSError(error.errno, error.strerror, str(self.page)))
            return replace(self, page=None, warnings=[*self.warnings, f"The page was not written. {fault}."])
        return self


def _find_plan(folder: Path) -> tuple[Path, str]:
    """The project's folder and the plan's name, from a project with one plan, its results, or the plan's own folder."""
    tables = [
        table
        for pattern in ("plan.csv", "*/plan.csv", f"{layout.RESULTS}/*/plan.csv")
        for table in folder.glob(pattern)
    ]
    found = sorted({table.parent for table in tables if table.resolve().parents[1].name == layout.RESULTS})
    if not found:
        raise InputError(
            f"{folder} holds no plan; give the folder that `peakstaff plan` wrote, or run `peakstaff run` there"
        )
    if len(found) > 1:
        raise InputError(f"{folder} holds several plans; give one of {', '.join(map(str, found))}")
    results = found[0].resolve()
    project = results.parents[1]
    return project.relative_to(Path.cwd()) if project.is_relative_to(Path.cwd()) else project, results.name


def _current_config(name: str, out_of_date: InputError) -> Config:
    """The one that the plan was made from, unless the project's own has changed since."""
    saved = load_config([Path(layout.PUBLISHED.format(name=name), layout.SAVED_CONFIG)])
    current = load_config([Path(CONFIG)]) if Path(CONFIG).exists() else saved
    if name in current.plans and current.resolved(name) != saved.resolved(name):
        raise out_of_date
    saved.raise_problems()
    return saved


def _stored_plan(project: Path, name: str) -> tuple[Plan, Config]:
    """The plan for the first choice of targets, and the config that it was made from."""
    out_of_date = InputError(
        f"the plan in {project} is out of date: its data or settings have changed, or its stored files are gone. "
        f"Run `peakstaff run` in {project}, and track again. Keep the arrivals that you track out of its `data`."
    )
    with contextlib.chdir(project):
        config, folder = _current_config(name, out_of_date), Path(layout.PUBLISHED.format(name=name))
        try:
            text = (folder / layout.SOURCES).read_text(encoding="utf-8")
            sources = json.loads(text)
            check_format(sources["format"], folder / layout.SOURCES)
            if sources["inputs"] != inputs_digest(config.plans[name]):
                raise out_of_date
            if sources.get("code") == code_digest("plans.tabulate"):
                return decode(text)["plans"][0].read(), config
        except (FileNotFoundError, json.JSONDecodeError, KeyError):
            raise out_of_date from None
        from peakstaff.pipeline.plans.remade import remade_plan

        try:
            return remade_plan(plan_specs(config.plans[name])[0], folder), config
        except FileNotFoundError:
            raise out_of_date from None


def _options(planned: dict[str, Any], given: Source) -> ReadOptions:
    """The plan's own keys, but for the dates that it was limited to, and then those given."""
    keys: dict[str, Any] = planned | {"needs_durations": False}
    keys["filter"] = {key: value for key, value in keys["filter"].items() if key not in ("since", "until")}
    for key, value in given.model_dump(exclude_unset=True, exclude_none=True, exclude={"data"}).items():
        keys[key] = keys[key] | value if isinstance(value, dict) else value
    return ReadOptions.of(**keys)


def _arrivals_in_plan(forecasts: Forecasts, history: History) -> float:
    grid = WorkedDates.of(forecasts, history).demand(forecasts.final, 1.0).grid
    counts = np.nan_to_num(history.on_dates(history.counts, grid.period.dates))
    return float(grid.intervals.integral(counts / history.slot).sum())


def _read(files: Sequence[Path], options: ReadOptions, forecasts: Forecasts) -> tuple[History, Account]:
    """One morning may not show the order of its dates or its clock. The reading that fits the plan's dates is taken."""
    try:
        return read_history(files, options)
    except OpenQuestions as error:
        if any(set(answer) - _SETTLED_BY_THE_PLAN for each in error.questions for answer in each.answers):
            raise
        readings = []
        for answers in itertools.product(*(each.answers for each in error.questions)):
            with contextlib.suppress(InputError):
                readings.append(_read(files, replace(options, **dict(ChainMap(*map(dict, answers)))), forecasts))
        fits = [_arrivals_in_plan(forecasts, history) for history, _ in readings]
        if not fits or (max(fits) and fits.count(max(fits)) > 1):
            raise
        return readings[fits.index(max(fits))]


def _is_open_at_night(forecasts: Forecasts) -> bool:
    """Whether the plan expects arrivals at night, so that an export of a morning may well have most of them there."""
    demand = forecasts.final
    return bool(demand.arrivals[demand.grid.intervals.starts < NIGHT_ENDS].any())


def _read_queues(
    source: Source, keys: PlanKeys, plan: Plan
) -> tuple[dict[str, History], list[tuple[str, Notice]], str]:
    """The history of each queue that has had arrivals, what the reader has to say of each, and the file's name."""
    histories, notices, absent, file = {}, [], [], ""
    for name, queue in plan.queues.items():
        try:
            histories[name], account = _read(source.data, _options(keys.reading(name), source), queue.forecasts)
        except NoSuchQueue as error:
            absent.append(error)
            notices.append((name, warning("queue absent")))
        else:
            file, is_open_at_night = account.file, _is_open_at_night(queue.forecasts)
            notices += [(name, each) for each in account.notices if not (is_open_at_night and each.kind == _AT_NIGHT)]
    if not histories:
        raise absent[0]
    return histories, notices, file


def _seconds(now: Any) -> float:
    try:
        time = now if isinstance(now, datetime.datetime) else datetime.datetime.fromisoformat(str(now).strip())
    except ValueError:
        raise InputError(f"cannot read {now!r} as the time `now`; write it like '2027-03-01 10:00'") from None
    if time.tzinfo:
        raise InputError(f"`now` is on the centre's own clock; leave the zone out of {now}")
    return (time - datetime.datetime(1970, 1, 1)).total_seconds()


def track_in(folder: Path, settings: Mapping[str, Any], now: Any, caller: str) -> Tracked:
    """`settings` has `data`, and any keys for reading it that differ from the plan's."""
    seconds = None if now is None else _seconds(now)
    project, name = _find_plan(folder)
    plan, config = _stored_plan(project, name)
    if unknown := [key for key in settings if standard_key(key).partition(".")[0] not in Source.model_fields]:
        raise InputError(f"{unknown[0]} is not a key for reading a file; to change the plan, edit its config")
    source = checked_plan(settings, caller, needs_target=False)
    histories, of_reading, file = _read_queues(source, config.plans[name], plan)
    try:
        status = track(plan, histories, seconds)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    remarks = Remarks.of([*status.notices, *of_reading], plan.queues)
    owner = Owner([*source.data, *(project / file for file in config.inputs)])
    return Tracked(status, name, project / PAGES / f"{name}.html", remarks.notes, remarks.warnings, owner)
