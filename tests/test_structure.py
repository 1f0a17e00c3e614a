"""Rules about the code itself."""

import ast

from peakstaff.pipeline.code_digests import PACKAGE, imported_by

# Each may import only from those before it.
ORDER = [
    "errors.py",
    "cache.py",
    "model",
    "staffing",
    "simulation",
    "analysis",
    "calibration",
    "reading",
    "forecasting",
    "shifts",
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


def place(file):
    return ORDER.index(file.relative_to(PACKAGE).parts[0])


def test_every_module_imports_only_from_those_before_it():
    backwards = [
        (file, used) for file in PACKAGE.rglob("*.py") for used in imported_by(file) if place(used) > place(file)
    ]
    assert backwards == []


def test_the_steps_of_reading_import_only_from_those_before_them():
    steps = [PACKAGE / "reading" / name for name in ("files", "values", "columns", "rows", "kinds")]
    for number, step in enumerate(steps):
        used = {module.parent for file in step.glob("*.py") for module in imported_by(file)}
        assert used and not used & set(steps[number + 1 :]), step


def test_every_import_is_one_that_the_order_and_the_digests_can_see():
    for file in PACKAGE.rglob("*.py"):
        assert not [node for node in ast.walk(ast.parse(file.read_text())) if getattr(node, "level", 0)], file
    assert PACKAGE / "simulation/modulation.py" in imported_by(PACKAGE / "simulation/customers.py")  # in a function
