"""All that peakstaff uses of Snakemake beyond its documented interface. No other module imports Snakemake.

Snakemake judges a file by its age and by its own records, and a copied folder or a kill upsets both. peakstaff judges
its files by content, and passes the result on here. Other rules' files are never touched.

tests/pipeline/test_snakemake_contract.py says what each use relies on.
"""

import logging
import re
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping
from enum import Enum, auto
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import snakemake.io
from snakemake.logging import logger
from snakemake.settings import types
from snakemake.settings.enums import Quietness
from snakemake_interface_logger_plugins.common import LogEvent

LOG: logging.Logger = logger


class Event(Enum):
    BUILDING_DAG = auto()
    STARTING = auto()
    NOTHING_TO_DO = auto()
    JOB_STARTED = auto()
    JOB_FINISHED = auto()
    INTERRUPTED = auto()
    NO_METADATA = auto()
    SHARED_FILE_SYSTEM = auto()


_BY_KIND = {
    LogEvent.RUN_INFO: Event.STARTING,
    LogEvent.JOB_INFO: Event.JOB_STARTED,
    LogEvent.JOB_FINISHED: Event.JOB_FINISHED,
}
BY_WORDING = {
    "Building DAG of jobs": Event.BUILDING_DAG,
    "Nothing to be done": Event.NOTHING_TO_DO,
    "Terminating processes on user request": Event.INTERRUPTED,
    "Will exit after finishing": Event.INTERRUPTED,
    "Missing metadata for file": Event.NO_METADATA,
    "Assuming unrestricted shared filesystem": Event.SHARED_FILE_SYSTEM,
}


def event_of(record: logging.LogRecord) -> Event | None:
    worded = (event for start, event in BY_WORDING.items() if str(record.msg).startswith(start))
    return _BY_KIND.get(vars(record).get("event", "")) or next(worded, None)


def job_number(record: logging.LogRecord) -> int:
    return int(vars(record)["jobid" if event_of(record) is Event.JOB_STARTED else "job_id"])


def exit_statuses(errors: Iterable[str]) -> list[int]:
    """Of the shell commands that these errors report, as a shell would give them."""
    found = re.findall(r"died with <Signals\.\w+: (\d+)>|non-zero exit status (\d+)", "\n".join(errors))
    return [128 + int(signal) if signal else int(status) for signal, status in found]


def snakemake_main() -> Callable[[], object]:
    """What the `snakemake` command calls."""
    from snakemake.cli import main

    return main


def command_line() -> Namespace:
    """With the user's own profiles, which this reads."""
    from snakemake.cli import get_argument_parser

    arguments: Namespace = get_argument_parser().parse_known_args()[0]
    if arguments.profile and arguments.profile != ["none"]:
        arguments = get_argument_parser(profiles=arguments.profile).parse_known_args()[0]
    return arguments


def wrap_config_loader(load: Callable[[Path, Callable[[Path], Any]], Any]) -> None:
    """`load` gets each --configfile, and Snakemake's own loader."""
    own = types.load_configfile
    types.load_configfile = lambda path: load(Path(path), own)


def take_over_removals(remove: Callable[[str], bool], must_stay: Callable[[str], bool]) -> None:
    """Snakemake removes outputs to start a job, after a failed one, and for --delete-all-output.

    `remove` gets each of them first, and says whether it has dealt with it.
    """
    own = snakemake.io.remove

    async def offer(file: Any, *arguments: Any, **options: Any) -> None:
        if not remove(str(file)):
            await own(file, *arguments, **options)

    def reword(record: logging.LogRecord) -> bool:
        announced = re.fullmatch("(?:Deleting|Would delete) (.+)", str(record.msg))
        if announced and must_stay(announced[1]):
            record.msg = f"Keeping {announced[1]}: it was edited, is your own, or is an input"
        return True

    snakemake.io.remove = offer
    LOG.addFilter(reword)


class Dag:
    """The jobs that the targets lead to. --report-after-run builds a second one."""

    def __init__(self, workflow: Any) -> None:
        self._dag, self._records = workflow.dag, workflow.persistence
        self._ours: set[Path] = set()
        self._unrecorded: set[str] = set()
        self._bypass_records()

    def _bypass_records(self) -> None:
        records = self._records
        metadata, incomplete = records.metadata, records.incomplete
        back_up, restore = records.backup_output, records.restore_output

        async def half_written(job: Any) -> list[Any]:
            return [path for path in await incomplete(job) if Path(path) not in self._ours]

        records.incomplete = half_written
        records.metadata = lambda path: None if path in self._unrecorded else metadata(path)
        # Our writes are atomic. Copying a backup over a file is not, and would undo an edit made meanwhile.
        records.backup_output = lambda path: None if path in self._ours else back_up(path)
        records.restore_output = lambda path: path not in self._ours and restore(path)

    def take_over(self, paths: list[str], *, show_records: bool) -> None:
        """Neither a killed job nor an earlier job's inputs count against these files. Nothing on disk changes."""
        self._ours.update(map(Path, paths))
        self._unrecorded.update([] if show_records else paths)

    def is_forced(self, paths: Iterable[str]) -> bool:
        """Whether --force, --forcerun or --forceall covers one of these files."""
        dag = self._dag
        return any(path in dag.forcefiles or any(rule.is_producer(path) for rule in dag.forcerules) for path in paths)

    def force(self, paths: Iterable[str]) -> None:
        """As `--forcerun FILE`."""
        self._dag.forcefiles.update(paths)

    def unlock(self) -> None:
        """As `--unlock`."""
        self._records.cleanup_locks()
        Path(self._records.path, "locks").mkdir(exist_ok=True)  # that flag ends the run, and leaves none

    def outputs(self) -> set[str]:
        """Of every job, whether or not it has to run."""
        return {str(path) for job in self._dag.jobs for path in job.output}

    def jobs_to_run(self) -> dict[int, str | None]:
        """The first output of each that has yet to succeed, by the number that it has in the log."""
        return {job.jobid: str(job.output[0]) if job.output else None for job in self._dag.needrun_jobs()}

    def targets_without_rule(self) -> list[str]:
        dag = self._dag
        return sorted(str(path) for path in dag.targetfiles if not any(rule.is_producer(path) for rule in dag.rules))

    def inputs_without_job(self) -> list[str]:
        return sorted({str(path) for job in self._dag.jobs for path in job.input} - self.outputs())

    def when_built(self, act: Callable[[], None]) -> None:
        """In a run or a dry run: before any job starts, and again after each checkpoint."""
        self._dag.dag_processors.append(SimpleNamespace(process=act))


class Workflow:
    """The `workflow` object of a Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._dag: tuple[Any, Dag] | None = None

    @property
    def dag(self) -> Dag:
        if self._dag is None or self._dag[0] is not self._workflow.dag:
            self._dag = self._workflow.dag, Dag(self._workflow)
        return self._dag[1]

    def before_each_dag(self, act: Callable[[], None]) -> None:
        """Its targets are known by then, but not its jobs."""

        def watch(record: logging.LogRecord) -> bool:
            if event_of(record) is Event.BUILDING_DAG:
                act()
            return True

        LOG.addFilter(watch)

    @property
    def is_main_process(self) -> bool:
        """False for the Snakemake inside a cluster job."""
        return bool(self._workflow.is_main_process)

    @property
    def is_reading_a_module(self) -> bool:
        return not self._workflow.modifier.is_main_snakefile()

    def placed(self, path: str) -> str:
        """Where the `module` statement that is being read puts this path."""
        return str(self._workflow.modifier.modify_path(path))

    @property
    def config_flags(self) -> tuple[list[Path], Mapping[str, Any]]:
        """What --configfile and --config gave."""
        return list(self._workflow.overwrite_configfiles or []), self._workflow.config_settings.config

    @property
    def config_files(self) -> list[Path]:
        """Those of `configfile:` directives too."""
        return [Path(str(path)) for path in self._workflow.configfiles]

    def replace_config_flags(self, save: Callable[[Mapping[str, Any]], Path]) -> None:
        """Cluster jobs get the file in which `save` puts the merged values, in place of --configfile and --config."""
        settings = self._workflow.config_settings
        if settings.configfiles:
            settings.configfiles, settings.config_args = [save(settings.overwrite_config)], []

    @property
    def schedules_jobs(self) -> bool:
        """True in a run or a dry run, and false for --report, --dag, --summary and the like."""
        return self._workflow.execution_settings is not None

    @property
    def is_dry_run(self) -> bool:
        return bool(self._workflow.dryrun)

    @property
    def runs_jobs(self) -> bool:
        return self.schedules_jobs and not (self.is_dry_run or self._workflow.touch)

    @property
    def is_local(self) -> bool:
        return bool(self._workflow.local_exec)

    @property
    def is_quiet(self) -> bool:
        return Quietness.ALL in (self._workflow.output_settings.quiet or ())

    @property
    def is_verbose(self) -> bool:
        settings = self._workflow.output_settings
        return bool(settings.verbose or settings.printshellcmds or settings.dryrun)

    def rule_files(self) -> set[Path]:
        """Those that define a rule with something to run."""
        return {Path(rule.snakefile) for rule in self._workflow.rules if not rule.norun}
