"""From a planner's files and keys to an ordinary project with one plan, and its run."""

import glob
import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from peakstaff.config.command_line import NAME, checked_plan
from peakstaff.config.document import standard_key
from peakstaff.errors import InputError
from peakstaff.model.encoding import digest
from peakstaff.pipeline.project import CONFIG, NO_SUMMARY, scaffold, snakemake_command, write_missing
from peakstaff.storage.files import write_text

DEFAULT_TARGET = "80/20"
RESULTS = Path("results") / NAME
_FILE_KEYS = ("data", "roster", "roster.data", "service.file", "patience.file", "shifts")


def _anchored(written: Any, key: str = "") -> Any:
    """With full paths, because the project runs in a folder of its own."""
    if isinstance(written, Mapping):
        return {name: _anchored(value, f"{key}.{standard_key(name)}".lstrip(".")) for name, value in written.items()}
    if isinstance(written, list):
        return [_anchored(each, key) for each in written]
    if key not in _FILE_KEYS or written is None:
        return written
    path = Path(written).expanduser()
    return str(path.absolute() if path.is_file() else Path(glob.escape(str(Path.cwd()))) / path)


def _with_heading(body: str) -> str:
    """The mark tells whether someone has edited the file since."""
    return (
        f"# Written by `peakstaff plan` ({digest(body)[:8]}). Edit it, then run `peakstaff run` in the project.\n{body}"
    )


def write_project(folder: Path, settings: Mapping[str, Any], caller: str) -> None:
    """Nothing is written unless the settings are valid. A config that someone has edited is never replaced."""
    if not {"target", "alpha", "service_level"} & {standard_key(key).partition(".")[0] for key in settings}:
        timed = "answer_within" in map(standard_key, settings)
        settings = {**settings, "target": {"service_level": "80%"} if timed else DEFAULT_TARGET}
    checked_plan(settings, caller)
    config = folder / CONFIG
    if config.exists():
        present = config.read_text(encoding="utf-8", errors="replace")
        if present != _with_heading(present.partition("\n")[2]):
            raise InputError(
                f"{config} holds settings of your own; use `peakstaff run` in {folder}, or give another folder as `out`"
            )
    body = yaml.safe_dump({"plans": {NAME: _anchored(settings)}}, sort_keys=False, allow_unicode=True, width=10_000)
    write_text(config, _with_heading(body))
    write_missing(folder, scaffold())


def run_project(folder: Path, *, quietly: bool) -> subprocess.CompletedProcess[str]:
    """A quiet run's messages are returned instead of shown."""
    command = snakemake_command(["--quiet", "all"] if quietly else [])
    environment = os.environ | {NO_SUMMARY: "1"}
    output = subprocess.PIPE if quietly else sys.stderr
    return subprocess.run(command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT, text=True)
