"""What is left to do, and which job does it.

A task is due if its files are not right, if the user forces it, or if a task that it needs is due. Only what leads to
a requested file is looked at.
"""

import os
from collections.abc import Callable
from pathlib import Path

from peakstaff.pipeline.tasks.batches import Batch, pack
from peakstaff.pipeline.tasks.freshness import state_of
from peakstaff.pipeline.tasks.task import Task, Tasks
from peakstaff.storage.ownership import set_aside_folder


class Agenda:
    def __init__(self, tasks: Tasks, root: Path, is_forced: Callable[[Task], bool], *, show_done: bool = False) -> None:
        """With `show_done`, finished tasks get jobs too, for a drawing of the whole workflow."""
        self._tasks, self._root, self._is_forced, self._show_done = tasks, root, is_forced, show_done
        self._due: dict[Task, bool] = {}
        self._batches: dict[Task, Batch] = {}
        self.damaged: list[tuple[Path, Path | None]] = []  # each with the folder that will keep it, if it exists

    def is_due(self, task: Task) -> bool:
        if task not in self._due:
            inputs_due = [self.is_due(self._tasks[path]) for path in task.inputs]
            self._due[task] = any(inputs_due) or self._is_forced(task) or not self._is_done(task)
        return self._due[task]

    def _is_done(self, task: Task) -> bool:
        state = state_of(task, self._root)
        if state.damaged:
            folder = set_aside_folder(state.damaged) if os.path.lexists(state.damaged) else None
            self.damaged.append((state.damaged, folder))
        return state.done

    def _needs_job(self, task: Task) -> bool:
        return self._show_done or self.is_due(task)

    def _collect(self, task: Task, waiting: dict[Task, None]) -> None:
        """Add it, and all that it needs, where they need a job and have none yet."""
        if task not in waiting and task not in self._batches and self._needs_job(task):
            waiting[task] = None
            for path in task.inputs:
                self._collect(self._tasks[path], waiting)

    def job_named_by(self, task: Task) -> Batch:
        """A file from the middle of a batch gets a job of its own only if it is asked for by name."""
        waiting: dict[Task, None] = {}
        self._collect(task, waiting)
        by_job: dict[tuple[str, int], list[Task]] = {}
        for other in waiting:
            by_job.setdefault((other.job, other.level), []).append(other)
        for tasks in by_job.values():
            for batch in pack(tasks):
                self._batches |= dict.fromkeys(batch.tasks, batch)
        own = self._batches.get(task)
        return own if own and own.last is task else Batch([[task]])

    def prerequisites(self, batch: Batch) -> list[str]:
        """The outputs of the jobs that must run before this one."""
        needed = [self._tasks[path] for task in batch.tasks for path in task.inputs]
        return list(dict.fromkeys(self._batches[task].last.outputs[0] for task in needed if task in self._batches))
