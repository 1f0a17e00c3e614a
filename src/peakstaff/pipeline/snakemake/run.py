"""One invocation of Snakemake: its lock, its jobs and its console. A workflow may hold several studies as modules."""

import atexit
import json
from pathlib import Path
from typing import Any

from peakstaff.pipeline.snakemake.console import Console
from peakstaff.pipeline.snakemake.dag import Dag
from peakstaff.pipeline.snakemake.run_folder import FOLDER, RunFolder
from peakstaff.storage.files import remove_scratch_files, write_text


class Run:
    def __init__(self, workflow: Any) -> None:
        self._workflow, self.dag = workflow, Dag(workflow)
        self._folder: RunFolder | None = None
        self._results: set[Path] = set()
        self._has_work = False
        self.console = Console(workflow, self.dag)
        atexit.register(self._end)

    def claim(self, results: Path) -> None:
        """Take the lock, before any file is judged, and clear up after a killed run."""
        if self._folder is None:
            self._folder = RunFolder()
            if self._folder.follows_a_kill:
                self.dag.unlock()
        if self._folder.follows_a_kill and results.absolute() not in self._results:
            remove_scratch_files(results)
        self._results.add(results.absolute())

    def prepare(self, spec: Path, text: str) -> None:
        """Make a job ready to start."""
        assert self._folder
        write_text(spec, text)
        if self._workflow.local_exec:
            self._folder.warm_up()
        elif not self._has_work:
            self._freeze_config()
        self._has_work = True

    def _freeze_config(self) -> None:
        """Snakemake reads a --configfile again in each cluster job. They get a copy that no edit or encoding upsets."""
        settings = self._workflow.config_settings
        if settings.configfiles:
            snapshot = FOLDER.absolute() / "config.json"
            write_text(snapshot, json.dumps(settings.overwrite_config, default=str))
            settings.configfiles, settings.config_args = [snapshot], []

    def _end(self) -> None:
        unfinished = [] if self.console.succeeded else list(self._results)
        self.console.finish(self._folder.close(unfinished) if self._folder else [])


_runs: dict[int, Run] = {}


def run_of(workflow: Any) -> Run:
    if id(workflow) not in _runs:
        _runs[id(workflow)] = Run(workflow)
    return _runs[id(workflow)]
