"""The functions for a notebook. They take the config's own keys and notation, and return tidy tables."""

import contextlib
import datetime
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.analysis.columns import GROUP_COLUMNS, series_columns, summary_columns
from peakstaff.config.command_line import NAME
from peakstaff.config.queues import ONE_GROUP, with_groups_spelled_out
from peakstaff.config.units import without_units
from peakstaff.errors import InputError, suggest
from peakstaff.model.notation import format_duration, parse_number
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import System
from peakstaff.pipeline.plans.arguments import DataInMemory, with_tables_saved
from peakstaff.pipeline.single_cell import (
    rows_of_cell,
    simulated_chain,
    simulated_queues,
    single_cell,
    staffed_chain,
    staffed_groups,
)
from peakstaff.pipeline.tasks.cells import Cell
from peakstaff.reports.wording.of_experiments import cell_warnings
from peakstaff.staffing.load import offered_load
from peakstaff.storage.archive import opened_results
from peakstaff.storage.published import check_unchanged
from peakstaff.storage.tables import read_csv, read_parquet, summary_frame, with_real_labels

_TABLE_FILES = {
    "summary": "summary.parquet",
    "timeseries": "timeseries.parquet",
    "differences": "differences.csv",
    "plan": "plan.csv",
    "backtest": "backtest.csv",
    "dated": "dated.csv",
    "backtest_days": "backtest_days.csv",
    "shifts": "shifts.csv",
    "expected": "expected.csv",
    "observed": "observed.csv",
    "groups": "groups.csv",
    "head_counts": "head_counts.csv",
}


@dataclass(frozen=True, eq=False)
class Results:
    """The tables of one experiment, plan or simulation. Those that it does not have are None."""

    summary: pd.DataFrame | None = None
    timeseries: pd.DataFrame | None = None
    plan: pd.DataFrame | None = None
    backtest: pd.DataFrame | None = None
    dated: pd.DataFrame | None = None
    backtest_days: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()  # of a plan: its verdict, what was read and assumed, and its warnings
    differences: pd.DataFrame | None = None
    shifts: pd.DataFrame | None = None
    expected: pd.DataFrame | None = None
    observed: pd.DataFrame | None = None
    groups: pd.DataFrame | None = None
    head_counts: pd.DataFrame | None = None


def _stretches(schedule: Schedule, systems: Sequence[System], cell: Cell) -> pd.DataFrame:
    table = pd.DataFrame(schedule.stretches(cell.system.horizon))
    middles = (table["start"] + table["end"]).to_numpy() / 2
    loads = [offered_load(own.rate, own.service, middles, from_empty=cell.policy.from_empty) for own in systems]
    return table.assign(offered_load=np.sum(loads, axis=0))


def staff(**settings: Any) -> pd.DataFrame:
    """The schedule of one model: a row for each stretch of constant staffing, up to the horizon.

    `settings` are an experiment's keys, with one value each. The columns are `start`, `end`, `servers` and
    the `offered_load` at the middle of the stretch. `attrs` holds `z`, `beta`, `warnings` and `unit`:
    times may have units if the rate has one, like `100/h`, and the table is then in that unit.
    With `then` there is also a `stage` column, and `z` and `beta` are the last stage's. With `queues` there is a
    `group` column, the load is that of the queues which the group serves, and `z` and `beta` are the last queue's.
    """
    settings, unit = without_units(settings, "staff()")
    may_simulate = "calibrated" in str(settings.get("method")).lower() or {"exponent", "then"} & set(settings)
    with contextlib.suppress(InputError):  # a formula uses no probes, so their step must not limit the horizon
        if not may_simulate and (horizon := parse_number(settings.get("horizon"))) > 0:
            settings.setdefault("step", horizon / 1000)
    last, parts = single_cell(settings, "staff()"), []
    if place := last.place:
        found = staffed_groups(last)
        for group, queues, schedule in zip(place.labels.groups, place.policy.routing.serves, found.groups, strict=True):
            served = [place.centre.systems[queue] for queue in queues]
            parts.append(_stretches(schedule, served, last).assign(group=group.name))
        staffings = list(found.queues)
    else:
        staffings = []
        for cell, (system, staffing) in zip(last.chain, staffed_chain(last), strict=True):
            part = _stretches(staffing.schedule, [system], cell)
            parts.append(part.assign(stage=cell.axes["stage"]) if last.before else part)
            staffings.append(staffing)
    doubts = [doubt for staffing in staffings for doubt in cell_warnings(staffing.warnings)]
    table = pd.concat(parts, ignore_index=True)
    doubts = list(dict.fromkeys(doubts)) if place else doubts
    table.attrs = {"z": staffings[-1].z, "beta": staffings[-1].beta, "warnings": tuple(doubts), "unit": unit}
    return table


def _as_schedule(table: pd.DataFrame) -> dict[str, Any]:
    return {"times": table["start"].tolist(), "servers": table["servers"].tolist()}


def _groups_with_schedules(table: pd.DataFrame, settings: dict[str, Any]) -> Any:
    """The groups of `settings`, each with its rows of the table."""
    groups = with_groups_spelled_out(settings).get("groups") or {ONE_GROUP: {"serves": list(settings["queues"])}}
    if not (isinstance(groups, Mapping) and all(isinstance(keys, Mapping) for keys in groups.values())):
        return groups  # the config's own check says what is wrong with them
    schedules = {str(name): _as_schedule(rows) for name, rows in table.groupby("group")}
    if set(schedules) != set(map(str, groups)):
        raise InputError(f"simulate(): the table needs rows for each of these groups, and no others: {list(groups)}")
    return {name: {**keys, "schedule": schedules[str(name)]} for name, keys in groups.items()}


def simulate(schedule: pd.DataFrame | Mapping[str, Any] | None = None, **settings: Any) -> Results:
    """Simulate one model in this process, and return its `summary` and `timeseries`.

    `schedule` is a table with the columns `start` and `servers`, such as `staff` returns, whose last level
    holds; or a config's `schedule` mapping. With `queues`, the table also has a `group` column, and the results
    also have `groups` and `head_counts`. Without a schedule, `settings` must say how to staff. The numbers
    equal those of the workflow for the same settings.
    """
    if isinstance(schedule, pd.DataFrame):
        if not {"start", "servers"} <= set(schedule):
            raise InputError("simulate(): a schedule's table needs the columns start and servers")
        if "stage" in schedule and schedule["stage"].nunique() > 1:
            raise InputError("simulate(): give the first stage's rows as the schedule, and later stages under `then`")
        if "group" in schedule and not isinstance(settings.get("queues"), Mapping):
            raise InputError("simulate(): the table has a group column, so give the `queues` and `groups` too")
        if "group" in schedule:
            settings = {"method": "given", **settings, "groups": _groups_with_schedules(schedule, settings)}
        schedule = None if "group" in schedule else _as_schedule(schedule)
    if schedule is not None:
        settings = {
            "method": "given",
            **settings,
            "schedule": dict(schedule) if isinstance(schedule, Mapping) else schedule,
        }
    cells = rows_of_cell(without_units(settings, "simulate()")[0], "simulate()")
    results = simulated_queues(cells) if cells[0].place else simulated_chain(cells[-1])
    rows = list(zip(cells, results, strict=True))
    summary = summary_frame(summary_columns(cell.axes, result.summary_row()) for cell, result in rows)
    parts = [pd.DataFrame(series_columns(cell.axes, result.time_series)) for cell, result in rows]
    found = Results(summary, with_real_labels(pd.concat(parts, ignore_index=True)))
    if groups := results[0].groups:
        table = pd.DataFrame(groups.rows)
        ordered = table[[column for column in GROUP_COLUMNS if column in table]]
        return replace(found, groups=ordered, head_counts=pd.DataFrame(groups.head_counts()))
    return found


def load_results(name: str, source: str | Path = "results") -> Results:
    """The tables of an experiment or plan, from a results folder or from an archive."""
    with opened_results(Path(source)) as folder:
        main_tables = ("summary.parquet", "plan.csv")
        known = sorted(entry.name for entry in folder.iterdir() if any((entry / file).exists() for file in main_tables))
        if name not in known:
            raise InputError(
                f"{source} has no results named {name!r}; {suggest(name, known) if known else 'run it first'}"
            )
        tables = {}
        for table, file in _TABLE_FILES.items():
            path = folder / name / file
            if path.exists():
                check_unchanged(folder / name, file)
                tables[table] = read_csv(path) if file.endswith(".csv") else read_parquet(path)
        if "groups" in tables and tables["groups"].empty:  # an experiment with one queue
            tables = {name: table for name, table in tables.items() if name not in ("groups", "head_counts")}
        if "backtest" in tables and "shifts" not in set(tables["backtest"]["method"]):
            tables.pop("shifts", None)  # those of an earlier plan, which stay while they serve as a roster
        texts = [folder / name / file for file in ("verdict.txt", "notes.txt")]
        notes = [line for text in texts if text.exists() for line in text.read_text(encoding="utf-8").splitlines()]
        return Results(**tables, notes=tuple(notes))


def _as_written(value: Any, name: str) -> Any:
    """A Python value as a config would hold it. A table will be saved in the project."""
    if isinstance(value, pd.Series | pd.DataFrame):
        is_nameless = isinstance(value, pd.Series) and value.name is None
        table = pd.DataFrame(value)
        is_labelled = any(table.index.names) or not pd.api.types.is_integer_dtype(table.index)
        if is_nameless:  # counts by time, or the times of arrivals
            table.columns = ["count" if is_labelled and pd.api.types.is_numeric_dtype(value) else "time"]
        if is_labelled and table.index.names == [None]:
            table = table.rename_axis("time" if isinstance(table.index, pd.DatetimeIndex) else "row")
        return DataInMemory(name, (table.reset_index() if is_labelled else table).to_csv(index=False).encode())
    if isinstance(value, Mapping):
        return {str(key): _as_written(inner, f"{name}_{place}") for place, (key, inner) in enumerate(value.items())}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_as_written(inner, f"{name}_{place}") for place, inner in enumerate(value)]
    if isinstance(value, datetime.timedelta):
        return format_duration(value.total_seconds())
    return None if value is None else str(value)


def _plan_in_memory(settings: Mapping[str, Any]) -> Results:
    from peakstaff.pipeline.plans.in_memory import plan_in_memory

    tables, notes = plan_in_memory(settings, "plan()")
    return Results(**{name: tables[file] for name, file in _TABLE_FILES.items() if file in tables}, notes=tuple(notes))


def _plan_in_project(settings: Mapping[str, Any], folder: Path) -> Results:
    from peakstaff.pipeline.plans.in_project import plan_in

    done = plan_in(folder, settings, "plan()", quietly=True)
    if done.returncode:
        _, is_mistake, message = done.stdout.strip().partition("error: ")
        raise InputError(message) if is_mistake else RuntimeError(done.stdout)
    return load_results(NAME, folder / "results")


def plan(data: Any, *, out: str | Path | None = None, **keys: Any) -> Results:
    """Staffing from a file, a list of files or a DataFrame. `keys` are a plan's; the default target is `80/20`.

    The result has `expected`, `dated`, `plan`, `backtest`, `backtest_days`, `notes` and any `shifts`. Its warnings are
    raised as Python warnings. The plan is made in memory, unless `out` names a folder for a project with its page and
    workbook.
    """
    settings = {key: _as_written(value, key) for key, value in {"data": data, **keys}.items()}
    results = _plan_in_project(settings, Path(out)) if out else _plan_in_memory(settings)
    for note in results.notes:
        if note.startswith("Warning: "):
            warnings.warn(note.removeprefix("Warning: "), stacklevel=2)
    return results


def track(data: Any, plan: str | Path, *, now: Any = None, **keys: Any) -> pd.DataFrame:
    """The arrivals so far, in a file, a list of files or a DataFrame, against the plan in a project's folder.

    There is a row for each open interval, as from `peakstaff track --csv`. `attrs` holds the `advice` in words and the
    path of the `page`. `keys` say how to read the data, where the plan's own do not.
    """
    from peakstaff.pipeline.plans.tracked import track_in
    from peakstaff.reports.tracking.advice import advice, tracking_table

    with tempfile.TemporaryDirectory() as scratch:
        settings = {key: _as_written(value, key) for key, value in {"data": data, **keys}.items()}
        done = track_in(Path(plan), with_tables_saved(settings, Path(scratch)), now, "track()")
    done = done.with_page_written()
    for warning in done.warnings:
        warnings.warn(warning, stacklevel=2)
    table = tracking_table(done.status.rows)
    table.attrs = {"advice": tuple(advice(done.status).lines), "page": done.page}
    return table
