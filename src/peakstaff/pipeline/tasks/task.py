"""The pieces of work that a config asks for, each under the first file that it writes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from peakstaff.model.encoding import digest
from peakstaff.pipeline.code_digests import code_digest
from peakstaff.pipeline.tasks.limits import Size
from peakstaff.storage import layout
from peakstaff.storage.ownership import Owner


@dataclass(frozen=True, eq=False)
class Task:
    job: str  # a module of peakstaff.pipeline.jobs
    arguments: dict[str, Any]  # of its `run`, after the outputs
    outputs: Sequence[str]
    inputs: Sequence[str] = ()  # the first outputs of the tasks that it needs
    size: Size = field(default_factory=Size)
    caption: str = ""
    customers: str | None = None  # of a simulation: those with the same value can share their random draws
    level: int = 0  # a task that needs others of its own job has a higher level than they


class Tasks(dict[str, Task]):
    def __init__(self, owner: Owner) -> None:
        super().__init__()
        self._owner = owner

    def add(self, task: Task) -> str:
        self.setdefault(task.outputs[0], task)
        return task.outputs[0]

    def store(self, pattern: str, job: str, arguments: dict[str, Any], inputs: Sequence[str], size: Size) -> str:
        """Add a task whose one output is named by its code and arguments. Returns that path."""
        path = pattern.format(key=digest(code_digest(job), job, arguments))
        return self.add(Task(job, arguments, [path], inputs, size))

    def publish(
        self,
        name: str,
        product: str,
        files: Mapping[str, str],
        *,
        config: str | None = None,
        replaces: Sequence[str] = (),
        caption: str = "",
    ) -> None:
        """Add the task that copies a product out of the store. `files` maps each copy's name to that in the product.

        `config` is the text of the config to save beside them. `replaces` names copies that would contradict them.
        """
        folder = layout.PUBLISHED.format(name=name)
        if self._owner.is_input(Path(folder, layout.SAVED_CONFIG)):  # it is the config of this very run
            config = None
        arguments = {"folder": folder, "product": product, "files": files, "config": config, "replaces": replaces}
        arguments["inputs"] = list(map(str, self._owner.inputs))
        names = [*files, layout.SAVED_CONFIG] if config else list(files)
        self.add(Task("publish", arguments, [f"{folder}/{name}" for name in names], [product], Size(0.2), caption))
