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

from peakstaff.analysis.cell import summary_row, time_series
from peakstaff.errors import InputError, suggest
from peakstaff.model.notation import format_duration, parse_number
from peakstaff.pipeline.single_cell import single_cell, staffing_of
from peakstaff.staffing.load import offered_load
from peakstaff.storage.archive import opened_results
from peakstaff.storage.files import write_text
from peakstaff.storage.published import check_unchanged
from peakstaff.storage.tables import read_csv, read_parquet

_TABLE_FILES = {
    "summary": "summary.parquet",
    "timeseries": "timeseries.parquet",
    "plan": "plan.csv",
    "backtest": "backtest.csv",
    "dated": "dated.csv",
    "backtest_days": "backtest_days.csv",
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


def staff(**settings: Any) -> pd.DataFrame:
    """The schedule of one model: a row for each stretch of constant staffing, up to the horizon.

    `settings` are an experiment's keys, with one value each. The columns are `start`, `end`, `servers` and
    the `offered_load` at the middle of the stretch. `attrs` holds `z`, `beta` and `warnings`.
    """
    with contextlib.suppress(InputError):  # a formula uses no probes, so their step must not limit the horizon
        if (
            "calibrated" not in str(settings.get("method")).lower()
            and (horizon := parse_number(settings.get("horizon"))) > 0
        ):
            settings.setdefault("step", horizon / 1000)
    cell = single_cell(settings, "staff()")
    staffing, system = staffing_of(cell), cell.system
    starts = staffing.schedule.times[staffing.schedule.times < system.horizon]
    ends = np.append(starts[1:], system.horizon)
    load = offered_load(system.rate, system.service, (starts + ends) / 2, from_empty=cell.policy.from_empty)
    table = pd.DataFrame({"start": starts, "end": ends, "servers": staffing.schedule.at(starts), "offered_load": load})
    table.attrs = {"z": staffing.z, "beta": staffing.beta, "warnings": staffing.warnings}
    return table


def simulate(schedule: pd.DataFrame | Mapping[str, Any] | None = None, **settings: Any) -> Results:
    """Simulate one model in this process, and return its `summary` and `timeseries`.

    `schedule` is a table with the columns `start` and `servers`, such as `staff` returns, whose last level
    holds; or a config's `schedule` mapping. Without one, `settings` must say how to staff. The numbers
    equal those of the workflow for the same settings.
    """
    from peakstaff.simulation.customers import CustomerSource
    from peakstaff.simulation.shard import simulate as run
    from peakstaff.simulation.streams import Streams

    if isinstance(schedule, pd.DataFrame):
        if not {"start", "servers"} <= set(schedule):
            raise InputError("simulate(): a schedule's table needs the columns start and servers")
        schedule = {"times": schedule["start"].tolist(), "servers": schedule["servers"].tolist()}
    if schedule is not None:
        settings = {
            "method": "given",
            **settings,
            "schedule": dict(schedule) if isinstance(schedule, Mapping) else schedule,
        }
    cell = single_cell(settings, "simulate()")
    staffing, system, observation = staffing_of(cell), cell.system, cell.observation
    tallies = run(CustomerSource(system, Streams(cell.seed)), staffing.schedule, observation, range(cell.replications))
    load = offered_load(system.rate, system.service, observation.probes, from_empty=cell.policy.from_empty)
    series = time_series(system, load, staffing, observation, tallies, cell.abandoners)
    row = summary_row(system, cell.target, staffing, observation, tallies, series, cell.abandoners)
    numbers = {"alpha": float, "interval": float}
    return Results(pd.DataFrame([cell.axes | row]).astype(numbers), pd.DataFrame(cell.axes | series).astype(numbers))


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
        texts = [folder / name / file for file in ("verdict.txt", "notes.txt")]
        notes = [line for text in texts if text.exists() for line in text.read_text(encoding="utf-8").splitlines()]
        return Results(**tables, notes=tuple(notes))


def _as_written(value: Any, folder: Path, name: str) -> Any:
    """A Python value as a config would hold it. A table is saved in the folder, and stands for its file."""
    if isinstance(value, pd.Series | pd.DataFrame):
        is_nameless = isinstance(value, pd.Series) and value.name is None
        table = pd.DataFrame(value)
        is_labelled = any(table.index.names) or not pd.api.types.is_integer_dtype(table.index)
        if is_nameless:  # counts by time, or the times of arrivals
            table.columns = ["count" if is_labelled and pd.api.types.is_numeric_dtype(value) else "time"]
        if is_labelled and table.index.names == [None]:
            table = table.rename_axis("time" if isinstance(table.index, pd.DatetimeIndex) else "row")
        path = folder / f"{name}.csv"
        write_text(path, (table.reset_index() if is_labelled else table).to_csv(index=False))
        return str(path)
    if isinstance(value, Mapping):
        return {
            str(key): _as_written(inner, folder, f"{name}_{place}") for place, (key, inner) in enumerate(value.items())
        }
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_as_written(inner, folder, f"{name}_{place}") for place, inner in enumerate(value)]
    if isinstance(value, datetime.timedelta):
        return format_duration(value.total_seconds())
    return None if value is None else str(value)


def plan(data: Any, *, out: str | Path | None = None, **keys: Any) -> Results:
    """Staffing from a file, a list of files or a DataFrame. `keys` are a plan's; the default target is `80/20`.

    The result has `dated`, `plan`, `backtest`, `backtest_days` and `notes`. The plan's warnings are raised as Python
    warnings. Give a folder as `out` to keep the project, with its page and workbook.
    """
    from peakstaff.config.command_line import NAME
    from peakstaff.pipeline.quick_plan import run_project, write_project

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(out or scratch)
        inputs = folder / "data"
        settings = {key: _as_written(value, inputs, key) for key, value in {"data": data, **keys}.items()}
        write_project(folder, settings, "plan()")
        done = run_project(folder, quietly=True)
        if done.returncode:
            _, is_mistake, message = done.stdout.strip().partition("error: ")
            raise InputError(message) if is_mistake else RuntimeError(done.stdout)
        results = load_results(NAME, folder / "results")
    for note in results.notes:
        if note.startswith("Warning: "):
            warnings.warn(note.removeprefix("Warning: "), stacklevel=2)
    return results
