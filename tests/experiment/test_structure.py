"""Rules about the code itself."""

import ast

import pytest

from peakstaff.versioning import PACKAGE, STAGES, source_files

LAYERS = ["model", "staffing", "simulation", "analysis", "calibration", "demand", "plots", "experiment", "jobs"]
# They move data and messages about, and decide no number.
PLUMBING = ("errors.py", "versioning.py", "storage/")


def imported(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("peakstaff."):
            base = PACKAGE.joinpath(*node.module.split(".")[1:])
            modules = [
                base.with_suffix(".py"),
                base / "__init__.py",
                *(base / f"{name.name}.py" for name in node.names),
            ]
            yield from (module for module in modules if module.exists())


def test_imports_point_up_the_list_of_layers():
    for depth, layer in enumerate(LAYERS):
        for file in (PACKAGE / layer).rglob("*.py"):
            used = {module.relative_to(PACKAGE).parts[0] for module in imported(file)}
            assert used.isdisjoint(LAYERS[depth + 1 :]), file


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
