"""From a planner's files and keys to an ordinary project with one plan, and its run.

The run takes its config from a temporary file. Only a plan that succeeds becomes the project's config.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from peakstaff.config.command_line import NAME, checked_plan
from peakstaff.errors import InputError
from peakstaff.pipeline.plans.arguments import with_default_target, with_full_paths, with_tables_saved
from peakstaff.pipeline.project import CONFIG, KEY_HINT, NO_SUMMARY, scaffold, snakemake_command, write_missing
from peakstaff.pipeline.snakemake.warm_start import EXPECTED_JOBS
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.ownership import WITHOUT_INPUTS
from peakstaff.storage.proofs import marked

RESULTS = Path("results") / NAME
# The jobs to load ahead of their turn, with those that most changes need first.
_JOBS = "plans.people plans.tabulate plans.draw plans.page publish plans.read plans.fit plans.staff"
_HOW_TO_SET = "To set a key, run this command again with --set KEY=VALUE."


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
    environment = os.environ | {NO_SUMMARY: "1", EXPECTED_JOBS: _JOBS, KEY_HINT: "" if quietly else _HOW_TO_SET}
    output = subprocess.PIPE if quietly else sys.stderr
    folder.mkdir(parents=True, exist_ok=True)
    return subprocess.run(command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT, text=True)


def plan_in(
    folder: Path, settings: Mapping[str, Any], caller: str, *, quietly: bool
) -> subprocess.CompletedProcess[str]:
    """A quiet run's messages are returned instead of shown. A refused plan changes none of the project's files."""
    settings, tables = with_default_target(settings), dict[Path, bytes]()
    with tempfile.TemporaryDirectory() as scratch:
        _check(folder, settings, caller, Path(scratch))
        plans = {"plans": {NAME: with_full_paths(settings, folder / "data", tables)}}
        config = marked(yaml.safe_dump(plans, sort_keys=False, allow_unicode=True, width=10_000))
        write_text(candidate := Path(scratch, "config.yaml"), config)
        with _written(tables) as added:
            done = _run(folder, candidate, quietly=quietly)
            if not done.returncode:
                added.clear()
                write_text(folder / CONFIG, config)
                write_missing(folder, scaffold())
    return done
