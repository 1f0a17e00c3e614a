"""Whether a task's files are what this config and code produce. Only their content is asked, never their age."""

import os
from dataclasses import dataclass
from pathlib import Path

from peakstaff.pipeline.jobs.publish import checksums
from peakstaff.pipeline.tasks.task import Task
from peakstaff.storage.archive import is_archive_of
from peakstaff.storage.ownership import Owner
from peakstaff.storage.products import damaged_files, is_listing
from peakstaff.storage.proofs import is_whole_file
from peakstaff.storage.published import Copy
from peakstaff.storage.shard_lists import is_shard_list, read_shard_list


@dataclass(frozen=True)
class State:
    done: bool
    damaged: Path | None = None  # a stored file that is there but is not whole


def _stored(path: Path) -> State:
    if not is_whole_file(path):
        return State(False, path if os.path.lexists(path) else None)
    if is_shard_list(path):
        return next((state for state in map(_stored, read_shard_list(path)) if not state.done), State(True))
    faults = damaged_files(path) if is_listing(path) else []
    return State(False, faults[0]) if faults else State(True)


def state_of(task: Task, root: Path) -> State:
    """The tasks that it needs must be done. `root` is the folder that holds results/."""
    arguments = task.arguments
    if task.job == "publish":
        wanted = checksums(root / arguments["product"], arguments["files"], arguments["config"])
        return State(all(Copy(root / arguments["folder"], name).holds(checksum) for name, checksum in wanted.items()))
    if task.job == "archive":
        return State(is_archive_of(root / task.outputs[0], arguments["about"]["study"]))
    return _stored(root / task.outputs[0])


def set_aside_foreign(task: Task, root: Path, owner: Owner) -> None:
    """Snakemake removes a job's outputs before it starts. So what is not peakstaff's must have moved by then.

    A copy or an archive is an output to `update`, which Snakemake leaves. Its job compares it with what belongs there.
    """
    for path in (root / output for output in task.outputs):
        if task.job not in ("publish", "archive") or not path.is_file():
            owner.make_way(path)
