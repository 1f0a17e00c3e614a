"""From a planner's files and keys to an ordinary project with one plan, and its run.

The run takes its config from a temporary file. Only a plan that succeeds becomes the project's config.
"""

import glob
import itertools
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from peakstaff.config.command_line import NAME, checked_plan
from peakstaff.config.document import standard_key
from peakstaff.errors import InputError
from peakstaff.pipeline.project import CONFIG, NO_SUMMARY, scaffold, snakemake_command, write_missing
from peakstaff.pipeline.snakemake.warm_start import EXPECTED_JOBS
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.ownership import WITHOUT_INPUTS
from peakstaff.storage.proofs import marked

DEFAULT_TARGET = "80/20"
RESULTS = Path("results") / NAME
_JOBS = "tabulate_plan page publish read fit plan"  # those that every change needs come first
_FILE_KEYS = ("data", "roster", "roster.data", "service.file", "patience.file", "shifts")


@dataclass(frozen=True)
class Table:
    """Data from memory, in the place of a file's name."""

    name: str
    csv: bytes


def _free_path(folder: Path, table: Table) -> Path:
    """The first of `data.csv`, `data-2.csv` and so on that is unused, or holds this very table."""
    names = itertools.chain([table.name], (f"{table.name}-{number}" for number in itertools.count(2)))
    paths = (folder / f"{name}.csv" for name in names)
    return next(
        path for path in paths if not os.path.lexists(path) or (path.is_file() and path.read_bytes() == table.csv)
    )


def _with_files(written: Any, folder: Path, files: dict[Path, bytes], key: str = "") -> Any:
    """With full paths, as the project runs in a folder of its own. Tables get paths in `folder`, and join `files`."""
    if isinstance(written, Mapping):
        keys = {name: f"{key}.{standard_key(name)}".lstrip(".") for name in written}
        return {name: _with_files(value, folder, files, keys[name]) for name, value in written.items()}
    if isinstance(written, list):
        return [_with_files(each, folder, files, key) for each in written]
    if isinstance(written, Table):
        path = _free_path(folder.absolute(), written)
        files[path] = written.csv
        return str(path)
    if key not in _FILE_KEYS or written is None:
        return written
    path = Path(written).expanduser()
    return str(path.absolute() if path.is_file() else Path(glob.escape(str(Path.cwd()))) / path)


def _with_target(settings: Mapping[str, Any]) -> Mapping[str, Any]:
    if {"target", "alpha", "service_level"} & {standard_key(key).partition(".")[0] for key in settings}:
        return settings
    is_timed = "answer_within" in map(standard_key, settings)
    return {**settings, "target": {"service_level": "80%"} if is_timed else DEFAULT_TARGET}


@contextmanager
def _written(files: Mapping[Path, bytes]) -> Iterator[list[Path]]:
    """Writes those that are missing. Any that are still in the list at the end are taken back."""
    added = [path for path in files if not path.exists()]
    try:
        for path in added:
            write_bytes(path, files[path])
        yield added
    finally:
        WITHOUT_INPUTS.take_back({path: files[path] for path in added})


def with_tables_saved(settings: Mapping[str, Any], scratch: Path) -> Mapping[str, Any]:
    """With the names of files in a scratch folder in the place of any tables."""
    tables: dict[Path, bytes] = {}
    anchored = _with_files(settings, scratch, tables)
    for path, content in tables.items():
        write_bytes(path, content)
    return anchored if tables else settings


def _check(folder: Path, settings: Mapping[str, Any], caller: str, scratch: Path) -> None:
    """The keys, with any tables in a scratch folder; then the places that the project needs."""
    checked_plan(with_tables_saved(settings, scratch), caller)
    config = folder / CONFIG
    needed = [config, folder / RESULTS / "plan.csv", *(folder / "data" / path.name for path in scratch.iterdir())]
    WITHOUT_INPUTS.check([*needed, *(folder / name for name in scaffold())])
    if os.path.lexists(config) and not WITHOUT_INPUTS.may_remove(config):
        raise InputError(
            f"{config} holds settings of your own; use `peakstaff run` in {folder}, or give another folder as `out`"
        )


def _run(folder: Path, config: Path, *, quietly: bool) -> subprocess.CompletedProcess[str]:
    command = snakemake_command([*(["--quiet", "all"] if quietly else []), "--configfile", str(config)])
    environment = os.environ | {NO_SUMMARY: "1", EXPECTED_JOBS: _JOBS}
    output = subprocess.PIPE if quietly else sys.stderr
    folder.mkdir(parents=True, exist_ok=True)
    return subprocess.run(command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT, text=True)


def plan_in(
    folder: Path, settings: Mapping[str, Any], caller: str, *, quietly: bool
) -> subprocess.CompletedProcess[str]:
    """A quiet run's messages are returned instead of shown. A refused plan changes none of the project's files."""
    settings, tables = _with_target(settings), dict[Path, bytes]()
    with tempfile.TemporaryDirectory() as scratch:
        _check(folder, settings, caller, Path(scratch))
        plans = {"plans": {NAME: _with_files(settings, folder / "data", tables)}}
        config = marked(yaml.safe_dump(plans, sort_keys=False, allow_unicode=True, width=10_000))
        write_text(candidate := Path(scratch, "config.yaml"), config)
        with _written(tables) as added:
            done = _run(folder, candidate, quietly=quietly)
            if not done.returncode:
                added.clear()
                write_text(folder / CONFIG, config)
                write_missing(folder, scaffold())
    return done
