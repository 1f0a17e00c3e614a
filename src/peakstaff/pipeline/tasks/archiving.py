"""What goes into an archive: the config and data files, the results, and the code that made them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from peakstaff.config.load import Config
from peakstaff.model.encoding import digest
from peakstaff.pipeline.code_digests import JOBS, PACKAGE, code_digest
from peakstaff.pipeline.project import CONFIG, PIPELINE
from peakstaff.pipeline.tasks.limits import Size
from peakstaff.pipeline.tasks.task import Task
from peakstaff.storage import layout
from peakstaff.storage.proofs import file_digest
from peakstaff.storage.saved_config import config_text

Sources = dict[str, tuple[Path, str]]  # by name in the archive: the file, and its checksum


def _with_own_copies(written: Any, copies: Sources, names_file: bool = False) -> Any:
    """The config, pointing at a copy in the archive of each file that it names. Adds those to `copies`."""
    if isinstance(written, list):
        return [_with_own_copies(item, copies, names_file) for item in written]
    if isinstance(written, dict):
        file_key = "data" if "columns" in written else "file" if "type" in written else None
        return {key: _with_own_copies(value, copies, key == file_key) for key, value in written.items()}
    if not (names_file and isinstance(written, str)):
        return written
    path = Path(written).absolute()
    checksum = file_digest(path)
    name = f"config/data/{checksum[:8]}/{path.name}"
    copies[name] = path, checksum
    return name


def _code() -> Sources:
    bundled = PACKAGE / "pipeline/bundled"
    source = [
        file for file in PACKAGE.rglob("*") if file.suffix in (".py", ".html", ".css") and bundled not in file.parents
    ]
    workflow = [PIPELINE / "Snakefile", *PIPELINE.glob("workflow/*/*"), *PIPELINE.glob("profiles/*/config.yaml")]
    files = {file.relative_to(PACKAGE).as_posix(): file for file in source}
    files |= {f"pipeline/bundled/{file.relative_to(PIPELINE).as_posix()}": file for file in workflow}
    return {f"code/peakstaff/{name}": (file, file_digest(file)) for name, file in files.items()}


def archive_task(config: Config, stored: Sequence[str], publications: Sequence[Task]) -> Task:
    sources = _code()
    whole = config_text(_with_own_copies(config.resolved(), sources))
    entries = [*config.experiments, *config.plans]
    saved = {name: config_text(_with_own_copies(config.resolved(name), sources)) for name in entries}
    key = digest(whole, sorted(stored), sorted((name, checksum) for name, (_, checksum) in sources.items()))[:12]
    seeds = {name: experiment.grids[0].seed for name, experiment in config.experiments.items()}
    seeds |= {name: plan.seed for name, plan in config.plans.items()}
    arguments = {
        "stored": stored,
        "publications": [task.arguments for task in publications],
        "sources": sources,
        "texts": {CONFIG: whole},
        "saved_configs": {layout.PUBLISHED.format(name=name): text for name, text in saved.items()},
        "about": {"study": key, "seeds": seeds, "code": {job: code_digest(job) for job in _storing_jobs()}},
    }
    inputs = [task.outputs[0] for task in publications]
    return Task("archive", arguments, [layout.ARCHIVE.format(key=key)], inputs, Size(5 + 0.02 * len(stored), 1000))


def _storing_jobs() -> list[str]:
    others = ("__init__", "__main__", "runner", "archive", "prune", "publish")
    modules = (file.relative_to(JOBS).with_suffix("") for file in JOBS.rglob("*.py"))
    return sorted(".".join(module.parts) for module in modules if module.name not in others)


def changed_jobs(manifest: Mapping[str, Any]) -> list[str]:
    """The jobs whose code is not what made the archive."""
    return [job for job in _storing_jobs() if manifest["code"].get(job) != code_digest(job)]
