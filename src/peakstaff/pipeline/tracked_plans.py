"""From a project's folder and a file of arrivals to `track`'s answer and its page. It runs without Snakemake."""

import contextlib
import datetime
import hashlib
import itertools
import json
from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from peakstaff.config.command_line import checked_plan
from peakstaff.config.document import standard_key
from peakstaff.config.load import Config, load_config
from peakstaff.config.plan import Plan as PlanKeys
from peakstaff.config.source import Source
from peakstaff.errors import InputError
from peakstaff.model.history import History
from peakstaff.model.notice import warning
from peakstaff.pipeline.project import CONFIG
from peakstaff.pipeline.stored_plans import read_plans, read_team_plan
from peakstaff.pipeline.tasks.plan_tasks import inputs_digest
from peakstaff.planning.plan import Plan
from peakstaff.planning.steering.so_far import on_dates
from peakstaff.planning.steering.tracking import Followed, track
from peakstaff.planning.teams.plan import TeamPlan
from peakstaff.planning.teams.tracking import track_teams
from peakstaff.reading import Account, ReadOptions, read_history
from peakstaff.reading.questions import OpenQuestions
from peakstaff.reading.rows.queues import NoSuchQueue
from peakstaff.reports.tracking.page import tracking_page
from peakstaff.reports.wording.notices import notes_among, warnings_among
from peakstaff.storage import layout
from peakstaff.storage.ownership import Owner
from peakstaff.storage.published import Copy
from peakstaff.storage.versions import check_format

PAGES = "tracking"  # the project's folder for them
_SETTLED_BY_THE_PLAN = {"date_order", "clock"}


@dataclass(frozen=True, eq=False)
class Tracked:
    tracking: Followed
    name: str
    page: Path
    notes: list[str]
    warnings: list[str]
    owner: Owner

    def write_page(self) -> None:
        text = tracking_page(self.name, self.tracking, self.warnings, self.notes).encode()
        self.owner.check([self.page])
        Copy(self.page.parent, self.page.name).publish(text, hashlib.sha256(text).hexdigest(), self.owner)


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
    own = found[0].resolve()
    project = own.parents[1]
    return project.relative_to(Path.cwd()) if project.is_relative_to(Path.cwd()) else project, own.name


def _current_config(name: str, out_of_date: InputError) -> Config:
    """The one that the plan was made from, unless the project's own has changed since."""
    saved = load_config([Path(layout.PUBLISHED.format(name=name), layout.SAVED_CONFIG)])
    own = load_config([Path(CONFIG)]) if Path(CONFIG).exists() else saved
    if name in own.plans and own.resolved(name) != saved.resolved(name):
        raise out_of_date
    saved.raise_problems()
    return saved


def _stored_plan(project: Path, name: str) -> tuple[Plan | TeamPlan, Config]:
    """Of its first target, if it has several."""
    out_of_date = InputError(
        f"the plan in {project} is out of date: its data or settings have changed, or another "
        "version of peakstaff made "
        f"it. Run `peakstaff run` in {project}, and track again. Keep the arrivals that you track out of its `data`."
    )
    with contextlib.chdir(project):
        config = _current_config(name, out_of_date)
        try:
            sources = json.loads(Path(layout.PUBLISHED.format(name=name), layout.SOURCES).read_bytes())
            check_format(sources["format"], Path(layout.SOURCES))
            stored = sources["stored"]
            plan = (
                read_team_plan(**stored)
                if "alone" in stored
                else read_plans(**stored | {"targets": stored["targets"][:1]})[0]
            )
        except (
            FileNotFoundError,
            json.JSONDecodeError,
            ImportError,
            AttributeError,
            KeyError,
            TypeError,
        ):  # pruned, or of other code
            raise out_of_date from None
        if sources["inputs"] != inputs_digest(config.plans[name]):
            raise out_of_date
    return plan, config


def _options(planned: dict[str, Any], given: Source) -> ReadOptions:
    """The plan's own keys, but for the dates that it was limited to, and then those given."""
    keys: dict[str, Any] = planned | {"needs_durations": False}
    keys["filter"] = {key: value for key, value in keys["filter"].items() if key not in ("since", "until")}
    for key, value in given.model_dump(exclude_unset=True, exclude_none=True, exclude={"data"}).items():
        keys[key] = keys[key] | value if isinstance(value, dict) else value
    return ReadOptions.of(**keys)


def _arrivals_in_plan(plan: Plan, history: History) -> float:
    demand, _ = on_dates(plan.forecasts, history, 1.0)
    dates = demand.period.dates
    counts = np.zeros((len(dates), history.counts.shape[1]))
    counts[np.isin(dates, history.dates)] = np.nan_to_num(history.counts[np.isin(history.dates, dates)])
    return float(demand.intervals.integral(counts / history.slot).sum())


def _read(files: Sequence[Path], options: ReadOptions, plan: Plan) -> tuple[History, Account]:
    """One morning may not show the order of its dates or its clock. The reading that fits the plan's dates is taken."""
    try:
        return read_history(files, options)
    except OpenQuestions as error:
        if any(set(answer) - _SETTLED_BY_THE_PLAN for each in error.questions for answer in each.answers):
            raise
        readings = []
        for answers in itertools.product(*(each.answers for each in error.questions)):
            with contextlib.suppress(InputError):
                readings.append(_read(files, replace(options, **dict(ChainMap(*map(dict, answers)))), plan))
        fits = [_arrivals_in_plan(plan, history) for history, _ in readings]
        if not fits or (max(fits) and fits.count(max(fits)) > 1):
            raise
        return readings[fits.index(max(fits))]


def _read_queues(source: Source, keys: PlanKeys, plan: TeamPlan) -> tuple[dict[str, History], list[Account]]:
    """Some queues may have had no arrivals yet."""
    histories, accounts, absent = {}, [], []
    for name, own in plan.alone.items():
        try:
            histories[name], account = _read(source.data, _options(keys.reading(name), source), own)
            accounts.append(account)
        except NoSuchQueue as error:
            absent.append((name, error))
    if not accounts:
        raise absent[0][1]
    accounts[0].findings += [warning("queue absent", queue=name) for name, _ in absent]
    return histories, accounts


def _track_one(plan: Plan, history: History, now: float | None, seed: int) -> Followed:
    return Followed.of(track(plan, history, now, seed))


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
    keys = config.plans[name]
    if isinstance(plan, TeamPlan):
        histories, accounts = _read_queues(source, keys, plan)
        follow = partial(
            track_teams, plan, histories, seconds, {queue: own.seed for queue, own in keys.by_queue.items()}
        )
    else:
        history, account = _read(source.data, _options(keys.reading(), source), plan)
        follow, accounts = partial(_track_one, plan, history, seconds, keys.seed), [account]
    try:
        tracking = follow()
    except InputError as error:
        raise InputError(f"{accounts[0].file}: {error}") from None
    notices = [*tracking.notices, *(notice for account in accounts for notice in account.notices)]
    owner = Owner([*source.data, *(project / file for file in config.inputs)])
    return Tracked(
        tracking, name, project / PAGES / f"{name}.html", notes_among(notices), warnings_among(notices), owner
    )
