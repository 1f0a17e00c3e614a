"""What the Snakemake rules ask of a study. This is the only module that knows Snakemake's objects."""

import json
import math
import re
import shlex
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from peakstaff.errors import InputError
from peakstaff.model.encoding import digest, encode
from peakstaff.pipeline import console, store_check
from peakstaff.pipeline.project import default_config
from peakstaff.pipeline.study import Study
from peakstaff.pipeline.tasks import Task
from peakstaff.pipeline.warm_start import start_helper
from peakstaff.storage import layout
from peakstaff.storage.files import write_text

JOB = f"{shlex.quote(sys.executable)} -P -m peakstaff.pipeline.jobs"
SHORT_SECONDS = 120  # on a cluster, jobs shorter than this share a submission
Lookup = Callable[..., Any]


def write_spec(job: str, **arguments: Any) -> str:
    """A job's arguments go in a file: they may be long, and no user's text need pass through a shell."""
    text = encode({"job": job, **arguments})
    path = Path(layout.SPECS, f"{digest(text)}.json")
    if not path.exists() or path.read_text() != text:
        write_text(path, text)
    return str(path)


class Rule:
    """The task behind an output pattern, as functions of a job's wildcards."""

    def __init__(self, study: Study, pattern: str) -> None:
        self._study, self._pattern = study, pattern

    def _task(self, wildcards: Any) -> Task:
        path = self._pattern.format(**dict(wildcards.items()))
        if path not in self._study.tasks:
            sys.exit(f"error: the config does not produce {path}; check the name")
        return self._study.tasks[path]

    def inputs(self, wildcards: Any) -> list[Any]:
        """A path says all about its content, so a file's age never matters.

        Snakemake does not remake an existing file just because an input is missing, as the marker of an
        outdated table is. So such a table also gets an input that is newer than itself.
        """
        task = self._task(wildcards)
        inputs = [ancient(path) for path in task.inputs]
        if task.marker and not Path(task.marker).exists() and any(Path(path).exists() for path in task.outputs):
            nudge = Path(layout.OUTDATED, digest(task.marker))
            write_text(nudge, task.marker)
            inputs.append(str(nudge))
        return inputs

    def spec(self, wildcards: Any) -> str:
        task = self._task(wildcards)
        return write_spec(task.job, outputs=task.outputs, **task.arguments)

    def caption(self, wildcards: Any) -> str:
        """As reStructuredText that shows the user's words and nothing else."""
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(self._task(wildcards).caption.split()))

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return math.ceil(self._task(wildcards).size.megabytes * attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """Minutes, with room for a slow node and for compiling the kernel."""
        return math.ceil((30 + 2 * self._task(wildcards).size.seconds) * attempt / 60)

    def group(self, wildcards: Any) -> str | None:
        task = self._task(wildcards)
        return task.job if task.size.seconds < SHORT_SECONDS else None


class Pipeline:
    def __init__(self, workflow: Any) -> None:
        self._workflow, self._started = workflow, time.time()
        paths = list(workflow.overwrite_configfiles) or [default_config()]
        try:
            self.study = Study(paths, workflow.config_settings.config)
        except InputError as error:
            sys.exit(f"error: {error}")
        if workflow.is_main_process:
            store_check.check_store(self.study, repair=not workflow.output_settings.dryrun)

    def rule(self, pattern: str) -> Rule:
        return Rule(self.study, pattern)

    def names(self, section: str) -> str:
        """A wildcard constraint for the names under `experiments` or `plans`."""
        return "|".join(map(re.escape, getattr(self.study.config, section))) or "(?!)"

    def outdated(self, wildcards: Any) -> list[str]:
        return list(self.study.tasks.markers[layout.MARKER.format(**dict(wildcards.items()))].outputs)

    def upkeep_spec(self, remove: bool) -> Lookup:
        return lambda wildcards: write_spec("prune", outputs=[], used=self.study.files, remove=remove)

    def started(self) -> None:
        """A cluster's jobs read the config again. They get a copy that no edit or encoding can upset."""
        if self._workflow.non_local_exec:
            text = json.dumps(self.study.config.resolved(), ensure_ascii=False)
            snapshot = Path(layout.SPECS, f"config-{digest(text)}.json").absolute()
            write_text(snapshot, text)
            settings = self._workflow.config_settings
            settings.configfiles, settings.config_args = [snapshot], []
        else:
            start_helper()

    def finished(self) -> None:
        targets = set(map(str, self._workflow.dag_settings.targets))
        if "archive" in targets:
            print(f"\nArchive: {self.study.archive}", file=sys.stderr)
        elif not targets - {"all"}:
            print(console.summary(self.study), file=sys.stderr)

    def failed(self) -> None:
        print(console.errors(self._started), file=sys.stderr)
