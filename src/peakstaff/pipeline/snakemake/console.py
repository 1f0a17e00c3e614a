"""What a run prints: its progress, then its result or why it failed.

It listens to Snakemake's log. In a workflow of peakstaff's rules alone, it also keeps Snakemake's account of each job
off the screen; the log file still has it, and so does the screen with -p or --verbose.
"""

import logging
import os
import re
import signal
import sys
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake.settings.enums import Quietness
from snakemake_interface_logger_plugins.common import LogEvent

from peakstaff.pipeline.batches import Batch
from peakstaff.pipeline.closing_summary import closing_summary
from peakstaff.pipeline.project import NO_SUMMARY, PIPELINE
from peakstaff.pipeline.snakemake.dag import Dag
from peakstaff.pipeline.snakemake.progress import Progress, describe_work

STOPPED = "Stopped. Finished work is kept for the next run."
MOST_OF_A_KIND = 3  # of warnings about single files


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _first_few(lines: list[str], rest: str) -> list[str]:
    if len(lines) <= MOST_OF_A_KIND + 1:
        return lines
    return [*lines[:MOST_OF_A_KIND], f"warning: {len(lines) - MOST_OF_A_KIND:,} more {rest}"]


def _killed(errors: list[str]) -> str | None:
    """From Snakemake's report of a shell command that died, or whose status says that its child did."""
    found = re.search(r"died with <Signals\.\w+: (\d+)>|non-zero exit status (1[2-5]\d)\b", "\n".join(errors))
    number = int(found[1] or int(found[2]) - 128) if found else 0
    if number not in list(signal.Signals):
        return None
    if number == signal.SIGINT:  # a job may hear Ctrl-C before Snakemake does
        return STOPPED
    cause = ", which usually means that memory ran out; use fewer cores" if number == signal.SIGKILL else ""
    name = signal.Signals(number).name
    return f"error: a job was killed by the signal {name}{cause}. Finished work is kept for the next run."


class Console(logging.Handler):
    def __init__(self, workflow: Any, dag: Dag) -> None:
        super().__init__()
        self._workflow, self._dag = workflow, dag
        self.batches: dict[str, Batch] = {}  # of the jobs in the DAG, by their first output
        self.damaged: list[list[Path]] = []  # as each study finds them
        self.succeeded = False
        self._started = self._interrupted = False
        self._errors: list[str] = []
        self._requested: dict[str, Batch] = {}
        self._progress: Progress | None = None
        self._work = ""
        self._folder = Path.cwd()
        self._log_files = [
            handler.baseFilename for handler in logger.handlers if isinstance(handler, logging.FileHandler)
        ]
        for handler in logger.handlers:
            if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
                handler.addFilter(self._belongs_on_screen)
        logger.addHandler(self)

    @property
    def _has_the_screen(self) -> bool:
        settings = self._workflow.output_settings
        if settings.verbose or settings.printshellcmds or settings.dryrun or not self._dag.schedules_jobs:
            return False
        return self._has_only_our_rules

    @cached_property
    def _has_only_our_rules(self) -> bool:
        ours = PIPELINE.resolve() / "workflow"
        return all(rule.norun or Path(rule.snakefile).resolve().is_relative_to(ours) for rule in self._workflow.rules)

    @property
    def _is_quiet(self) -> bool:
        return Quietness.ALL in (self._workflow.output_settings.quiet or ())

    def _belongs_on_screen(self, record: logging.LogRecord) -> bool:
        """Once jobs have started, errors wait for the end, when it is known whether a job has said it better."""
        if str(record.msg).startswith("Missing metadata for file") and "results/" in str(record.msg):
            return False  # a report's statistics need no word on files that were checked by content
        if str(record.msg).startswith("Assuming unrestricted shared filesystem"):
            return not self._has_only_our_rules
        if not self._has_the_screen or str(record.msg).startswith("Nothing to be done"):
            return True
        return record.levelno == logging.WARNING or (record.levelno > logging.WARNING and not self._started)

    def emit(self, record: logging.LogRecord) -> None:
        event, text = getattr(record, "event", None), str(record.msg)
        if text.startswith("Nothing to be done"):
            self._start()
            self.succeeded = True
        elif event == LogEvent.RUN_INFO and not self._started:
            self._start()
        elif event == LogEvent.PROGRESS:
            self.succeeded = vars(record)["done"] == vars(record)["total"]
        elif event == LogEvent.JOB_INFO and self._progress:
            self._progress.job_started(vars(record)["jobid"])
        elif event == LogEvent.JOB_FINISHED and self._progress:
            self._progress.job_finished(vars(record)["job_id"])
        elif record.levelno >= logging.ERROR and self._started:
            self._errors.append(record.getMessage().strip())
        elif text.startswith(("Terminating processes on user request", "Will exit after finishing")):
            self._interrupted = True

    def _start(self) -> None:
        self._started, self._folder = True, Path.cwd()
        outputs = self._dag.outputs()
        self._requested = {path: batch for path, batch in self.batches.items() if path in outputs}
        jobs = {number: self.batches[path] for number, path in self._dag.jobs_to_run().items() if path in self.batches}
        self._work = describe_work(jobs.values())
        verb = "will" if self._dag.runs_jobs else "would"
        damaged = [f"warning: {path} is damaged, and {verb} be recomputed" for paths in self.damaged for path in paths]
        for line in _first_few(damaged, "stored files are damaged"):
            _say(line)
        if jobs and self._dag.runs_jobs and not self._is_quiet:
            _say(f"To do: {self._work}.")
            self._progress = Progress(jobs) if self._has_the_screen else None

    def finish(self, messages: list[str]) -> None:
        """The last words of the run. `messages` are the jobs' own warnings and errors."""
        if self._progress:
            self._progress.stop()
        if not self._started:
            return
        if self._workflow.dryrun and self._work:
            print(f"To do: {self._work}.")
        messages = [message.replace(f"{self._folder}{os.sep}", "") for message in messages]
        errors = [message for message in messages if re.search("^error: ", message, re.MULTILINE)]
        warnings = [line for message in messages if message not in errors for line in message.splitlines()]
        lines = _first_few(warnings, "files are kept in the same way, with `edited` in their names")
        if self.succeeded and self._dag.runs_jobs and not self._is_quiet and NO_SUMMARY not in os.environ:
            lines = [*closing_summary(self._requested, self._folder), *lines]
        elif not self.succeeded and self._dag.runs_jobs:
            lines += errors[:MOST_OF_A_KIND] or self._other_failure()
        for line in lines:
            _say(line)

    def _other_failure(self) -> list[str]:
        if self._interrupted:
            return [STOPPED]
        if killed := _killed(self._errors):
            return [killed]
        if not self._has_the_screen:
            return []
        return [*filter(None, self._errors[:MOST_OF_A_KIND]), *(f"The full log is {file}" for file in self._log_files)]
