"""Packing many small tasks into one job, because Snakemake's own cost for a job grows with their number."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from peakstaff.pipeline.tasks.limits import Size
from peakstaff.pipeline.tasks.task import Task

BATCHED_JOBS = ("measure_inflow", "staff", "calibrate", "simulate", "refine")
BATCHES = 64  # aimed for, of each job in an experiment, to keep many cores busy
SHORTEST_SECONDS, LONGEST_SECONDS = 2, 300  # of a batch, by the generous measure of `Size`
MOST_SHARING, MOST_SHARING_SECONDS = 16, 60  # shards simulated together


@dataclass(frozen=True, eq=False)
class Batch:
    """The tasks of one job. Those in one group are done by one call."""

    groups: Sequence[Sequence[Task]]

    @property
    def tasks(self) -> list[Task]:
        return [task for group in self.groups for task in group]

    @property
    def last(self) -> Task:
        """Snakemake knows the job by this task's outputs. They are written last, so they stand for the others."""
        return self.groups[-1][-1]

    @property
    def size(self) -> Size:
        return Size(_seconds(self.tasks), max(map(_megabytes, self.groups)))

    def calls(self) -> list[dict[str, Any]]:
        """The arguments of each call of the job's `run`."""
        calls = []
        for group in self.groups:
            arguments = group[0].arguments | {"outputs": [path for task in group for path in task.outputs]}
            if len(group) > 1:
                arguments["cells"] = [cell for task in group for cell in task.arguments["cells"]]
            calls.append(arguments)
        return calls


def _seconds(tasks: Sequence[Task]) -> float:
    return sum(task.size.seconds for task in tasks)


def _megabytes(group: Sequence[Task]) -> float:
    return max(task.size.megabytes for task in group) + sum(task.size.own_megabytes for task in group)


def _sharing_groups(tasks: Sequence[Task]) -> Iterator[Sequence[Task]]:
    """Shards with the same customers go together, in even groups that are not too large."""
    alike: dict[object, list[Task]] = {}
    for task in tasks:
        alike.setdefault(task.customers or task, []).append(task)
    for shards in alike.values():
        # The size of a refining task is a ceiling, which it seldom comes near.
        seconds = 0 if shards[0].job == "refine" else _seconds(shards)
        count = min(math.ceil(max(len(shards) / MOST_SHARING, seconds / MOST_SHARING_SECONDS)), len(shards))
        cuts = [part * len(shards) // count for part in range(count + 1)]  # neighbours may share their earlier stages
        yield from (shards[first:stop] for first, stop in itertools.pairwise(cuts))


def pack(tasks: Sequence[Task]) -> list[Batch]:
    """Tasks of one job, in batches that do not depend on the machine, so that a dry run shows the real jobs."""
    if tasks[0].job not in BATCHED_JOBS:
        return [Batch([[task]]) for task in tasks]
    full = min(max(_seconds(tasks) / BATCHES, SHORTEST_SECONDS), LONGEST_SECONDS)
    batches: list[list[Sequence[Task]]] = []
    filled = math.inf
    for group in _sharing_groups(tasks):
        if filled + _seconds(group) > full:
            batches.append([])
            filled = 0
        batches[-1].append(group)
        filled += _seconds(group)
    return [Batch(groups) for groups in batches]
