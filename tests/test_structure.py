"""Rules about the code itself."""

import ast

import pytest

from peakstaff.pipeline.code_digests import PACKAGE, STAGES, source_files

# Each may import only from those before it.
ORDER = [
    "errors.py",
    "model",
    "staffing",
    "simulation",
    "analysis",
    "calibration",
    "reading",
    "forecasting",
    "planning",
    "reports",
    "config",
    "storage",
    "pipeline",
    "api.py",
    "cli.py",
    "__main__.py",
    "__init__.py",
]
# They move data and messages about, and decide no number.
PLUMBING = ("errors.py", "storage/")


def file_of(module):
    base = PACKAGE.joinpath(*module.split(".")[1:])
    return next((file for file in (base / "__init__.py", base.with_suffix(".py")) if file.exists()), None)


def imported(file):
    """The package's own files that a file imports, at its top or inside a function."""
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (file_of(name.name) for name in node.names if name.name.split(".")[0] == "peakstaff")
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            if node.module.split(".")[0] == "peakstaff":
                yield from (file_of(f"{node.module}.{name.name}") or file_of(node.module) for name in node.names)


def place(file):
    return ORDER.index(file.relative_to(PACKAGE).parts[0])


def test_every_module_imports_only_from_those_before_it():
    backwards = [(file, used) for file in PACKAGE.rglob("*.py") for used in imported(file) if place(used) > place(file)]
    assert backwards == []


@pytest.mark.parametrize("stage", STAGES)
def test_a_stages_digest_covers_all_the_code_that_its_jobs_import(stage):
    covered = set(source_files(stage))
    reached, pending = set(), [file for file in covered if file.parent.name == "jobs"]
    assert pending
    while pending:
        file = pending.pop()
        if file not in reached and not any(part in file.as_posix().split("/peakstaff/")[-1] for part in PLUMBING):
            reached.add(file)
            pending += imported(file)
    assert {file for file in reached - covered if file.name != "__init__.py"} == set()
