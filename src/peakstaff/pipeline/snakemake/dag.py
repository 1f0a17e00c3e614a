"""The few things asked of Snakemake's running workflow that have no directive. Each is what one of its flags does.

Snakemake judges a file by its age and by its own records, and a copied folder or a kill upsets both. peakstaff judges
its files by content, and passes the result on here. Other rules' files are never touched.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from snakemake.io import IOFile


class Dag:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    @property
    def schedules_jobs(self) -> bool:
        """True in a run or a dry run, and false for --report, --dag, --summary and the like."""
        return self._workflow.execution_settings is not None

    @property
    def runs_jobs(self) -> bool:
        return self.schedules_jobs and not (self._workflow.dryrun or self._workflow.touch)

    def is_forced(self, paths: Iterable[str]) -> bool:
        """Whether --force, --forcerun or --forceall covers one of these files."""
        dag = self._workflow.dag
        return any(path in dag.forcefiles or any(rule.is_producer(path) for rule in dag.forcerules) for path in paths)

    def force(self, paths: Iterable[str]) -> None:
        """As `--forcerun FILE`."""
        self._workflow.dag.forcefiles.update(paths)

    def forget(self, paths: Iterable[str]) -> None:
        """As `--cleanup-metadata FILE`: neither a killed job nor an earlier job's inputs count against these files."""
        for path in paths:
            self._workflow.persistence.cleanup_metadata(IOFile(path))

    def unlock(self) -> None:
        """As `--unlock`."""
        self._workflow.persistence.cleanup_locks()
        Path(self._workflow.persistence.path, "locks").mkdir(exist_ok=True)  # that flag ends the run, and leaves none

    def outputs(self) -> set[str]:
        """Of every job that the targets lead to, whether or not it has to run."""
        return {str(path) for job in self._workflow.dag.jobs for path in job.output}

    def jobs_to_run(self) -> dict[int, str]:
        """The first output of each, by the number that it has in the log."""
        return {job.jobid: str(job.output[0]) for job in self._workflow.dag.needrun_jobs() if job.output}
