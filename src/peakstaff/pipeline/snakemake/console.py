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

from peakstaff.config.command_line import names_a_key
from peakstaff.errors import DISK_FAULTS, explain
from peakstaff.pipeline.project import KEY_HINT, NO_SUMMARY, PIPELINE
from peakstaff.pipeline.snakemake.disk_errors import disk_errors
from peakstaff.pipeline.snakemake.internals import LOG, Dag, Event, Workflow, event_of, exit_statuses, job_number
from peakstaff.pipeline.snakemake.progress import Progress
from peakstaff.pipeline.tasks.batches import Batch
from peakstaff.reports import console_text
from peakstaff.reports.closing_summary import closing_summary


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _cause(status: int) -> str | None:
    """What a job's exit status says, where the job itself could leave no word."""
    if status in DISK_FAULTS:
        return f"error: {explain(OSError(status, os.strerror(status)))}"
    number = status - 128
    if number not in list(signal.Signals):
        return None
    # A job may hear Ctrl-C before Snakemake does.
    return console_text.STOPPED if number == signal.SIGINT else console_text.killed(signal.Signals(number))


class Console(logging.Handler):
    def __init__(self, workflow: Workflow) -> None:
        super().__init__()
        self._workflow = workflow
        self.batches: dict[str, Batch] = {}  # of the jobs in the DAG, by their first output
        self.damaged: list[list[tuple[Path, Path | None]]] = []  # as each study finds them
        self._started: Dag | None = None
        self._interrupted = False
        self._errors: list[str] = []
        self._requested: dict[str, Batch] = {}
        self._progress: Progress | None = None
        self._work = ""
        self._folder = Path.cwd()
        self._log_files = [handler.baseFilename for handler in LOG.handlers if isinstance(handler, logging.FileHandler)]
        for handler in LOG.handlers:
            if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
                handler.addFilter(self._belongs_on_screen)
        LOG.addHandler(self)

    @property
    def succeeded(self) -> bool:
        return self._started is not None and not self._started.jobs_to_run()

    @property
    def _has_the_screen(self) -> bool:
        return self._workflow.schedules_jobs and not self._workflow.is_verbose and self._has_only_our_rules

    @cached_property
    def _has_only_our_rules(self) -> bool:
        ours = PIPELINE.resolve() / "workflow"
        return all(file.resolve().is_relative_to(ours) for file in self._workflow.rule_files())

    def _belongs_on_screen(self, record: logging.LogRecord) -> bool:
        """Once jobs have started, errors wait for the end, when it is known whether a job has said it better."""
        event = event_of(record)
        if event is Event.NO_METADATA and "results/" in str(record.msg):
            return False  # a report's statistics need no word on files that were checked by content
        if event is Event.SHARED_FILE_SYSTEM:
            return not self._has_only_our_rules
        if not self._has_the_screen or event is Event.NOTHING_TO_DO:
            return True
        return record.levelno == logging.WARNING or (record.levelno > logging.WARNING and not self._started)

    def emit(self, record: logging.LogRecord) -> None:
        event = event_of(record)
        if event in (Event.STARTING, Event.NOTHING_TO_DO) and not self._started:
            self._start(self._workflow.dag)
        elif event is Event.JOB_STARTED and self._progress:
            self._progress.job_started(job_number(record))
        elif event is Event.JOB_FINISHED and self._progress:
            self._progress.job_finished(job_number(record))
        elif record.levelno >= logging.ERROR and self._started:
            self._errors.append(record.getMessage().strip())
        elif event is Event.INTERRUPTED:
            self._interrupted = True

    def _start(self, dag: Dag) -> None:
        self._started, self._folder = dag, Path.cwd()
        outputs = dag.outputs()
        self._requested = {path: batch for path, batch in self.batches.items() if path in outputs}
        jobs = {number: self.batches[path] for number, path in dag.jobs_to_run().items() if path in self.batches}
        self._work = console_text.to_do(task.job for batch in jobs.values() for task in batch.tasks)
        damaged = [file for found in self.damaged for file in found]
        for line in console_text.damage(damaged, is_run=self._workflow.runs_jobs):
            _say(line)
        if jobs and self._workflow.runs_jobs and not self._workflow.is_quiet:
            _say(self._work)
            self._progress = Progress(jobs) if self._has_the_screen else None

    def finish(self, messages: list[str]) -> None:
        """The last words of the run. `messages` are the jobs' own warnings and errors."""
        if self._progress:
            self._progress.stop()
        if not self._started:
            return
        if self._workflow.is_dry_run and self._work:
            print(self._work)
        messages = [message.replace(f"{self._folder}{os.sep}", "") for message in messages]
        errors = [message for message in messages if re.search("^error: ", message, re.MULTILINE)]
        warnings = [line for message in messages if message not in errors for line in message.splitlines()]
        lines = console_text.kept_edits(warnings)
        if self.succeeded and self._workflow.runs_jobs and not self._workflow.is_quiet and NO_SUMMARY not in os.environ:
            lines = [*self._summary(), *lines]
        elif not self.succeeded and self._workflow.runs_jobs and not disk_errors.said:
            lines += errors[: console_text.MOST_OF_A_KIND] or self._other_failure()
            if (hint := os.environ.get(KEY_HINT)) and any(map(names_a_key, errors)):
                lines.append(hint)
        for line in lines:
            _say(line)

    def _summary(self) -> list[str]:
        copies = []
        for output, batch in self._requested.items():
            if batch.last.job == "archive":
                return [console_text.archived(output)]
            if batch.last.job == "publish":
                name = next(iter(batch.last.arguments["files"]))
                copies.append((Path(output.removesuffix(name)), name))
        return closing_summary(copies, self._folder)

    def _other_failure(self) -> list[str]:
        if self._interrupted:
            return [console_text.STOPPED]
        if cause := next(filter(None, map(_cause, exit_statuses(self._errors))), None):
            return [cause]
        return console_text.other_errors(self._errors, self._log_files) if self._has_the_screen else []
