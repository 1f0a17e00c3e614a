"""One invocation of Snakemake: its lock, its jobs and its console. A workflow may hold several studies as modules."""

import atexit
import gc
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from peakstaff.pipeline.snakemake.console import Console
from peakstaff.pipeline.snakemake.disk_errors import disk_errors
from peakstaff.pipeline.snakemake.internals import Workflow, take_over_removals
from peakstaff.pipeline.snakemake.run_folder import FOLDER, RunFolder
from peakstaff.storage.files import remove_scratch_files, write_text
from peakstaff.storage.ownership import Owner
from peakstaff.storage.products import is_listing


def _save_config(values: Mapping[str, Any]) -> Path:
    """Snakemake reads a --configfile again in each cluster job. They get a copy that no edit or encoding upsets."""
    snapshot = FOLDER.absolute() / "config.json"
    write_text(snapshot, json.dumps(values, default=str))
    return snapshot


class Run:
    def __init__(self, workflow: Workflow) -> None:
        self.workflow = workflow
        self.owners: dict[str, Owner] = {}  # of each output of ours in the DAG
        self._folder: RunFolder | None = None
        self._results: set[Path] = set()
        self._has_work = False
        self.console = Console(workflow)
        disk_errors.install()
        take_over_removals(self._remove, self._must_stay)
        atexit.register(self._end)

    def _must_stay(self, path: str) -> bool:
        return path in self.owners and not self.owners[path].may_remove(Path(path))

    def _remove(self, path: str) -> bool:
        """Only --delete-all-output removes an output of ours. A job replaces its own, and never leaves half of one."""
        if path in self.owners and not self.workflow.schedules_jobs and not self._must_stay(path):
            file = Path(path)  # once a listing has gone, nothing shows that the files beside it are ours
            self.owners[path].remove(file.parent.iterdir() if is_listing(file) else [file])
        return path in self.owners

    def claim(self, results: Path) -> None:
        """Take the lock, before any file is judged, and clear up after a killed run."""
        if self._folder is None:
            self._folder = RunFolder()
            if self._folder.follows_a_kill:
                self.workflow.dag.unlock()
        if self._folder.follows_a_kill and results.absolute() not in self._results:
            remove_scratch_files(results)
        self._results.add(results.absolute())

    def prepare(self, spec: Path, text: str) -> None:
        """Make a job ready to start."""
        assert self._folder
        write_text(spec, text)
        if self.workflow.is_local:
            self._folder.warm_up([])
        elif not self._has_work:
            self.workflow.replace_config_flags(_save_config)
        self._has_work = True

    def expect(self, jobs: Iterable[str]) -> None:
        """Those that will run, in their order."""
        if self._folder and self._has_work and self.workflow.is_local:
            self._folder.warm_up(jobs)

    def _end(self) -> None:
        unfinished = [] if self.console.succeeded else list(self._results)
        self.console.finish(self._folder.close(unfinished) if self._folder else [])
        gc.freeze()  # or Python spends half a second on collecting Snakemake's objects as it exits


_runs: dict[int, Run] = {}


def run_of(workflow: Any) -> Run:
    if id(workflow) not in _runs:
        _runs[id(workflow)] = Run(Workflow(workflow))
    return _runs[id(workflow)]
