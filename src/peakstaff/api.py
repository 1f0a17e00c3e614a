"""The functions for a notebook. They take the config's own keys and notation, and return tidy tables."""

import contextlib
import datetime
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.analysis.columns import series_columns, summary_columns
from peakstaff.config.command_line import NAME
from peakstaff.config.units import without_units
from peakstaff.errors import InputError, suggest
from peakstaff.model.notation import format_duration, parse_number
from peakstaff.pipeline.quick_plan import Table, plan_in, with_tables_saved
from peakstaff.pipeline.single_cell import simulated_chain, single_cell, staffed_chain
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


def staff(**settings: Any) -> pd.DataFrame:
    """The schedule of one model: a row for each stretch of constant staffing, up to the horizon.

    `settings` are an experiment's keys, with one value each. The columns are `start`, `end`, `servers` and
    the `offered_load` at the middle of the stretch. `attrs` holds `z`, `beta`, `warnings` and `unit`:
    times may have units if the rate has one, like `100/h`, and the table is then in that unit.
    With `then` there is also a `stage` column, and `z` and `beta` are the last stage's.
    """
    settings, unit = without_units(settings, "staff()")
    may_simulate = "calibrated" in str(settings.get("method")).lower() or {"exponent", "then"} & set(settings)
    with contextlib.suppress(InputError):  # a formula uses no probes, so their step must not limit the horizon
        if not may_simulate and (horizon := parse_number(settings.get("horizon"))) > 0:
            settings.setdefault("step", horizon / 1000)
    last, parts = single_cell(settings, "staff()"), []
    doubts: list[str] = []
    for cell, (system, staffing) in zip(last.chain, staffed_chain(last), strict=True):
        starts = staffing.schedule.times[staffing.schedule.times < system.horizon]
        ends = np.append(starts[1:], system.horizon)
        load = offered_load(system.rate, system.service, (starts + ends) / 2, from_empty=cell.policy.from_empty)
        part = pd.DataFrame(
            {"start": starts, "end": ends, "servers": staffing.schedule.at(starts), "offered_load": load}
        )
        parts.append(part.assign(stage=cell.axes["stage"]) if last.before else part)
        doubts += cell_warnings(staffing.warnings)
    table = pd.concat(parts, ignore_index=True)
    table.attrs = {"z": staffing.z, "beta": staffing.beta, "warnings": tuple(doubts), "unit": unit}
    return table


def simulate(schedule: pd.DataFrame | Mapping[str, Any] | None = None, **settings: Any) -> Results:
    """Simulate one model in this process, and return its `summary` and `timeseries`.

    `schedule` is a table with the columns `start` and `servers`, such as `staff` returns, whose last level
    holds; or a config's `schedule` mapping. Without one, `settings` must say how to staff. The numbers
    equal those of the workflow for the same settings.
    """
    if isinstance(schedule, pd.DataFrame):
        if not {"start", "servers"} <= set(schedule):
            raise InputError("simulate(): a schedule's table needs the columns start and servers")
        if "stage" in schedule and schedule["stage"].nunique() > 1:
            raise InputError("simulate(): give the first stage's rows as the schedule, and later stages under `then`")
        schedule = {"times": schedule["start"].tolist(), "servers": schedule["servers"].tolist()}
    if schedule is not None:
        settings = {
            "method": "given",
            **settings,
            "schedule": dict(schedule) if isinstance(schedule, Mapping) else schedule,
        }
    last = single_cell(without_units(settings, "simulate()")[0], "simulate()")
    stages = list(zip(last.chain, simulated_chain(last), strict=True))
    summary = summary_frame(summary_columns(cell.axes, result.summary_row()) for cell, result in stages)
    parts = [pd.DataFrame(series_columns(cell.axes, result.time_series)) for cell, result in stages]
    series = pd.concat(parts, ignore_index=True)
    return Results(summary, with_real_labels(series))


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
        return Table(name, (table.reset_index() if is_labelled else table).to_csv(index=False).encode())
    if isinstance(value, Mapping):
        return {str(key): _as_written(inner, f"{name}_{place}") for place, (key, inner) in enumerate(value.items())}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_as_written(inner, f"{name}_{place}") for place, inner in enumerate(value)]
    if isinstance(value, datetime.timedelta):
        return format_duration(value.total_seconds())
    return None if value is None else str(value)


def plan(data: Any, *, out: str | Path | None = None, **keys: Any) -> Results:
    """Staffing from a file, a list of files or a DataFrame. `keys` are a plan's; the default target is `80/20`.

    The result has `expected`, `dated`, `plan`, `backtest`, `backtest_days`, `notes` and any `shifts`. Its warnings are
    raised as Python warnings. Give a folder as `out` to keep the project, with its page and workbook.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(out or scratch)
        settings = {key: _as_written(value, key) for key, value in {"data": data, **keys}.items()}
        done = plan_in(folder, settings, "plan()", quietly=True)
        if done.returncode:
            _, is_mistake, message = done.stdout.strip().partition("error: ")
            raise InputError(message) if is_mistake else RuntimeError(done.stdout)
        results = load_results(NAME, folder / "results")
    for note in results.notes:
        if note.startswith("Warning: "):
            warnings.warn(note.removeprefix("Warning: "), stacklevel=2)
    return results


def track(data: Any, plan: str | Path, *, now: Any = None, **keys: Any) -> pd.DataFrame:
    """The arrivals so far, in a file, a list of files or a DataFrame, against the plan in a project's folder.

    There is a row for each open interval, as from `peakstaff track --csv`. `attrs` holds the `advice` in words and the
    path of the `page`. `keys` say how to read the data, where the plan's own do not.
    """
    from peakstaff.pipeline.tracked_plans import track_in
    from peakstaff.reports.tracking.advice import advice, tracking_table

    with tempfile.TemporaryDirectory() as scratch:
        settings = {key: _as_written(value, key) for key, value in {"data": data, **keys}.items()}
        done = track_in(Path(plan), with_tables_saved(settings, Path(scratch)), now, "track()")
    for warning in done.warnings:
        warnings.warn(warning, stacklevel=2)
    done.write_page()
    table = tracking_table(done.tracking)
    table.attrs = {"advice": tuple(advice(done.tracking).lines), "page": done.page}
    return table
