"""What the Snakemake rules ask of a study."""

import json
import math
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from peakstaff.config.document import module_document, read_document
from peakstaff.config.load import TOP_LEVEL_KEYS, Loader
from peakstaff.errors import InputError, explain
from peakstaff.model.encoding import encode
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.project import default_config
from peakstaff.pipeline.snakemake.agenda import Agenda
from peakstaff.pipeline.snakemake.internals import Dag, Workflow
from peakstaff.pipeline.snakemake.leftovers import refuse_leftovers
from peakstaff.pipeline.snakemake.run import run_of
from peakstaff.pipeline.snakemake.run_folder import spec_path
from peakstaff.pipeline.study import Study
from peakstaff.pipeline.tasks.batches import BATCHED_JOBS, Batch
from peakstaff.pipeline.tasks.freshness import set_aside_foreign
from peakstaff.pipeline.tasks.task import Task
from peakstaff.storage import layout

SHORT_SECONDS = 120  # on a cluster, batches shorter than this share a submission
SNAKEMAKE_MEGABYTES = 700  # a cluster job runs inside as many as three Snakemake processes


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Snakemake would wrap an exception in its traceback, but lets an exit through."""
    try:
        yield
    except (InputError, OSError) as error:
        sys.exit(f"error: {explain(error)}")


@dataclass(frozen=True)
class Job:
    """What Snakemake needs to know of a job."""

    name: str  # of its module
    inputs: list[str]
    seconds: float
    megabytes: float
    level: int = 0


class Rule:
    """The jobs behind an output pattern, as functions of their wildcards.

    The block that rules share has no pattern. It knows a stored file by its wildcards alone, since a key is a digest.
    """

    def __init__(self, pipeline: "Pipeline", pattern: str | None) -> None:
        self._pipeline, self._pattern = pipeline, pattern

    def _output(self, wildcards: Any) -> str:
        if self._pattern:  # Snakemake asks for a job's inputs first, as its resources may depend on them
            self._pipeline.outputs[tuple(wildcards)] = self._pattern.format(**dict(wildcards.items()))
        return self._pipeline.outputs[tuple(wildcards)]

    def _job(self, wildcards: Any) -> Job:
        return self._pipeline.job(self._output(wildcards))

    def inputs(self, wildcards: Any) -> list[str]:
        """Only what is still to be made. A finished file is checked by its content, so its age never matters."""
        return self._job(wildcards).inputs

    def name(self, wildcards: Any) -> str:
        return self._job(wildcards).name

    def spec(self, wildcards: Any, output: Any) -> str:
        return str(spec_path(str(output[0])))

    def caption(self, wildcards: Any) -> str:
        """As reStructuredText that shows the user's words and nothing else."""
        words = self._pipeline.task(self._output(wildcards)).caption.split()
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(words))

    def labels(self, name: str) -> Callable[[Any], dict[str, str]]:
        """Snakemake asks for these only as it writes a report, which makes nothing anew and must show nothing stale."""

        def current(wildcards: Any) -> dict[str, str]:
            self._pipeline.require_current(self._output(wildcards))
            return {"name": name.format(**dict(wildcards.items()))}

        return current

    def entry(self, section: str, name: str, caption: str | None = None) -> dict[str, Any]:
        """The arguments of `report`. The caption is a file in workflow/report/, by default of the same name."""
        return {
            "caption": f"../report/{caption or name}.rst",
            "category": "{name}",
            "subcategory": section,
            "labels": self.labels(name),
        }

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return math.ceil(self._job(wildcards).megabytes * attempt) + SNAKEMAKE_MEGABYTES

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """Minutes, with room for a slow node and for starting up."""
        job = self._job(wildcards)
        start = 90 if job.name in BATCHED_JOBS else 300
        return math.ceil((start + 2 * job.seconds) * attempt / 60)

    def priority(self, wildcards: Any) -> int:
        """Simulation goes first. Tables and figures, which are many and short, then keep all cores busy to the end."""
        return int(self._job(wildcards).name in BATCHED_JOBS)

    def group(self, wildcards: Any) -> str | None:
        job = self._job(wildcards)
        name = f"{job.name}_{job.level:d}" if job.level else job.name  # a group must not wait for itself
        return name if job.name in BATCHED_JOBS and job.seconds < SHORT_SECONDS else None


class Pipeline:
    """A study inside a workflow. A cluster job's own Snakemake has no study, and reads its job from the spec."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._workflow = Workflow(workflow)
        self._jobs: dict[str, Job] = {}
        self._due: dict[str, Batch] = {}  # by their first output, until way has been made for them
        self._agenda: tuple[Dag, Agenda] | None = None
        self.outputs: dict[tuple[str, ...], str] = {}  # by the values of their wildcards
        self.python = sys.executable
        self.study: Study | None = None
        with _plain_errors():
            self._prefix = self._module_prefix()
            self._root = Path(self._prefix)
            if self._workflow.is_main_process:
                self.study = Study(Loader(self._document(config)).load())
                self._run = run_of(workflow)
                self._run.workflow.before_each_dag(self._watch_dag)

    def _module_prefix(self) -> str:
        """Where a `module` statement's `prefix` puts results/."""
        moved = self._workflow.placed(f"{layout.STORE}/")
        prefix = moved.removesuffix(f"{layout.STORE}/")
        if self._workflow.placed(f"{layout.RESULTS}/name") != f"{prefix}{layout.RESULTS}/name":
            raise InputError("peakstaff's files must stay in a local folder named results; to move it, use `prefix`")
        return prefix

    def _document(self, config: Mapping[str, Any]) -> Any:
        if self._workflow.is_reading_a_module:
            return module_document(config, self._workflow.config_files, TOP_LEVEL_KEYS)
        files, overrides = self._workflow.config_flags
        return read_document(files or [default_config()], overrides)

    def _watch_dag(self) -> None:
        """The targets may lead to no rule of ours, so no input function can do this."""
        dag = self._run.workflow.dag
        with _plain_errors():
            refuse_leftovers(dag.targets_without_rule(), self._root, self.results())
        dag.when_built(lambda: self._get_ready(dag))

    def _get_ready(self, dag: Dag) -> None:
        assert self.study
        with _plain_errors():
            refuse_leftovers(dag.inputs_without_job(), self._root, self.results())
            if self._workflow.runs_jobs:
                jobs = set()
                for output in self._due.keys() & dag.jobs_to_run().values():
                    for task in self._due.pop(output).tasks:
                        set_aside_foreign(task, self._root, self.study.owner)
                        jobs.add(task.job)
                self._run.expect(task.job for task in self.study.tasks.values() if task.job in jobs)

    def placed(self, path: str) -> str:
        return self._prefix + path

    def rule(self, pattern: str | None = None) -> Rule:
        return Rule(self, pattern)

    def names(self, section: str) -> str:
        """A wildcard constraint, for the names under `experiments`, `plans`, `figures` or `tables`."""
        names: list[str] = []
        if self.study and section in ("experiments", "plans"):
            names = list(getattr(self.study.config, section))
        elif self.study:
            names = [
                name for each in self.study.config.experiments.values() for name in getattr(each.exhibits, section)
            ]
        return "|".join(map(re.escape, dict.fromkeys(names))) or "(?!)"

    def results(self) -> list[str]:
        return self.study.published if self.study else []

    def published(self) -> list[str]:
        """For copies of a released Snakefile, whose rules list fewer files: one of each job. The rest come with it."""
        return [task.outputs[0] for task in self.study.publications] if self.study else []

    def archive(self, wildcards: Any) -> str:
        assert self.study
        with _plain_errors():
            return self.study.archive

    def task(self, output: str) -> Task:
        assert self.study
        if output.startswith(layout.ARCHIVE.partition("{")[0]):
            self.archive(None)
        if output not in self.study.tasks:
            sys.exit(f"error: the config does not produce {self.placed(output)}; check the name")
        return self.study.tasks[output]

    def _current_agenda(self) -> Agenda:
        """A new one for each DAG: --report-after-run builds a second."""
        assert self.study
        dag = self._run.workflow.dag
        if self._agenda is None or self._agenda[0] is not dag:
            if self._workflow.runs_jobs:
                self._run.claim(self._root / layout.RESULTS)

            def is_forced(task: Task) -> bool:
                return dag.is_forced(map(self.placed, task.outputs))

            agenda = Agenda(self.study.tasks, self._root, is_forced, show_done=not self._workflow.schedules_jobs)
            self._agenda, self._jobs = (dag, agenda), {}
            self._run.console.damaged.append(agenda.damaged)
        return self._agenda[1]

    def job(self, output: str) -> Job:
        with _plain_errors():
            if self.study is None:
                return Job(**json.loads(spec_path(self.placed(output)).read_bytes())["job"])
            agenda = self._current_agenda()
            if output not in self._jobs:
                self._jobs[output] = self._plan_job(agenda, self.task(output))
            return self._jobs[output]

    def _plan_job(self, agenda: Agenda, task: Task) -> Job:
        dag, outputs = self._run.workflow.dag, [self.placed(path) for path in task.outputs]
        batch = agenda.job_named_by(task)
        job = Job(task.job, agenda.prerequisites(batch), batch.size.seconds, batch.size.megabytes, task.level)
        self._take_over(dag, task)
        if agenda.is_due(task):
            dag.force(outputs)
            self._due[outputs[0]] = batch
            self._write_spec(outputs[0], job, batch)
        self._run.console.batches[outputs[0]] = batch
        return job

    def _take_over(self, dag: Dag, task: Task) -> None:
        """The saved config is an output of its rule even where it is this run's input, and so none of the task's."""
        assert self.study
        is_copy = task.job == "publish"
        saved = [f"{task.arguments['folder']}/{layout.SAVED_CONFIG}"] if is_copy else []
        paths = [self.placed(path) for path in (*task.outputs, *saved)]
        dag.take_over(paths, show_records=is_copy and not self._workflow.schedules_jobs)
        self._run.owners |= dict.fromkeys(paths, self.study.owner)

    def _write_spec(self, name: str, job: Job, batch: Batch) -> None:
        if self._workflow.runs_jobs:
            spec = {"job": asdict(job), "code": code_digest(job.name), "root": self._root, "calls": batch.calls()}
            self._run.prepare(spec_path(name), encode(spec))

    def require_current(self, output: str) -> None:
        with _plain_errors():
            if self._current_agenda().is_due(self.task(output)):
                raise InputError(
                    f"{self.placed(output)} is not what this config produces, so there is no report. "
                    "Run the workflow first, or add --report-after-run."
                )

    def pruning_spec(self, *, remove: bool) -> Callable[[Any], str]:
        def spec(wildcards: Any) -> str:
            assert self.study
            name = self.placed(f"prune-{remove}")
            with _plain_errors():
                self._current_agenda()
                self._write_spec(name, Job("prune", [], 0, 0), Batch([[self.study.pruning(remove=remove)]]))
            return str(spec_path(name))

        return spec
