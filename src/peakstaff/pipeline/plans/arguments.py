"""The keys of a plan that comes from a command or a Python call, where a table may stand for a file."""

import glob
import itertools
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peakstaff.config.document import standard_key
from peakstaff.storage.files import write_bytes

DEFAULT_TARGET = "80/20"
_FILE_KEYS = ("data", "roster", "roster.data", "service.file", "patience.file", "shifts")


@dataclass(frozen=True)
class DataInMemory:
    """A table from Python, in the place of a file's name."""

    name: str
    csv: bytes


def _free_path(folder: Path, table: DataInMemory) -> Path:
    """The first of `data.csv`, `data-2.csv` and so on that is unused, or holds this very table."""
    names = itertools.chain([table.name], (f"{table.name}-{number}" for number in itertools.count(2)))
    paths = (folder / f"{name}.csv" for name in names)
    return next(
        path for path in paths if not os.path.lexists(path) or (path.is_file() and path.read_bytes() == table.csv)
    )


def with_full_paths(written: Any, folder: Path, files: dict[Path, bytes], key: str = "") -> Any:
    """Give every file its full path. Data in memory gets a path in `folder`, and its content is added to `files`."""
    if isinstance(written, Mapping):
        keys = {name: f"{key}.{standard_key(name)}".lstrip(".") for name in written}
        return {name: with_full_paths(value, folder, files, keys[name]) for name, value in written.items()}
    if isinstance(written, list):
        return [with_full_paths(each, folder, files, key) for each in written]
    if isinstance(written, DataInMemory):
        path = _free_path(folder.absolute(), written)
        files[path] = written.csv
        return str(path)
    if key not in _FILE_KEYS or written is None:
        return written
    path = Path(written).expanduser()
    return str(path.absolute() if path.is_file() else Path(glob.escape(str(Path.cwd()))) / path)


def with_default_target(settings: Mapping[str, Any]) -> Mapping[str, Any]:
    if {"target", "alpha", "service_level"} & {standard_key(key).partition(".")[0] for key in settings}:
        return settings
    is_timed = "answer_within" in map(standard_key, settings)
    return {**settings, "target": {"service_level": "80%"} if is_timed else DEFAULT_TARGET}


def with_tables_saved(settings: Mapping[str, Any], scratch: Path) -> Mapping[str, Any]:
    """Save any data in memory in a scratch folder, and put the names of those files in its place."""
    tables: dict[Path, bytes] = {}
    anchored = with_full_paths(settings, scratch, tables)
    for path, content in tables.items():
        write_bytes(path, content)
    return anchored if tables else settings
