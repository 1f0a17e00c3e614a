"""The jobs that a config asks for, each under the first file that it writes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from peakstaff.model.encoding import digest
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.limits import Size
from peakstaff.storage import layout


@dataclass(frozen=True)
class Task:
    job: str  # a module of peakstaff.pipeline.jobs
    arguments: dict[str, Any]  # of its `run`, after the outputs
    outputs: Sequence[str]
    inputs: Sequence[str] = ()
    size: Size = field(default_factory=Size)
    caption: str = ""
    marker: str | None = None  # of outputs with fixed names


class Tasks(dict[str, Task]):
    def __init__(self) -> None:
        super().__init__()
        self.markers: dict[str, Task] = {}  # each with the task whose outputs it vouches for

    def add(self, task: Task) -> str:
        self.setdefault(task.outputs[0], task)
        return task.outputs[0]

    def store(
        self,
        pattern: str,
        stage: str,
        job: str,
        arguments: dict[str, Any],
        inputs: Sequence[str] = (),
        size: Size | None = None,
    ) -> str:
        """Add a task whose one output is named by its code and arguments. Returns that path."""
        path = pattern.format(key=digest(code_digest(stage), job, arguments))
        return self.add(Task(job, arguments, [path], inputs, size or Size()))

    def publish(self, name: str, product: str, key: str, task: Task) -> str:
        """Add a task whose outputs have fixed names, and the marker that clears them when `key` changes."""
        marker = layout.MARKER.format(name=name, product=product, key=key)
        marked = replace(task, inputs=[marker, *task.inputs], marker=marker)
        self.markers[marker] = self[task.outputs[0]] = marked
        return key
