"""Digests of the code behind each job. They go into stored paths, so that editing code re-runs what uses it.

A job's code is every module that it imports, directly or not. A module counts by its syntax tree, so comments,
docstrings and layout play no part. A few modules also count by a library that they lean on; see `outside_inputs.py`.
"""

import ast
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from peakstaff.cache import cache_folder, read_cached, write_cached
from peakstaff.pipeline.outside_inputs import LIBRARIES

PACKAGE = Path(__file__).parents[1]
JOBS = PACKAGE / "pipeline" / "jobs"
# They word messages, move bytes and count versions, and decide nothing that is stored.
_PLUMBING = {PACKAGE / name for name in ("errors.py", "cache.py", "storage/files.py", "storage/versions.py")}
_DATA_FILES = {PACKAGE / "reports/pages.py": "templates/*.*", PACKAGE / "reading/layouts/layout.py": "*.yaml"}


@cache
def _file_of(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != "peakstaff":
        return None
    base = PACKAGE.joinpath(*parts)
    return next((file for file in (base / "__init__.py", base.with_suffix(".py")) if file.is_file()), None)


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)


def _outline(node: Any, imports: list[ast.Import | ast.ImportFrom]) -> Any:
    """The tree as plain values, noting its imports. Empty fields are left out, as versions of Python differ in them."""
    if isinstance(node, list):
        return [_outline(item, imports) for item in node if not _is_docstring(item)]
    if not isinstance(node, ast.AST):
        return node
    if isinstance(node, ast.Import | ast.ImportFrom):
        imports.append(node)
    fields = [(name, _outline(value, imports)) for name, value in ast.iter_fields(node)]
    return type(node).__name__, [(name, value) for name, value in fields if value is not None and value != []]


def _names_in(statement: ast.Import | ast.ImportFrom) -> Iterator[str]:
    start = f"{statement.module}." if isinstance(statement, ast.ImportFrom) else ""
    return (start + alias.name for alias in statement.names)


@cache
def _outlines_folder() -> Path | None:
    return cache_folder((Path(__file__).read_bytes(), sys.version))


def _summary(source: bytes) -> list[str]:
    """The digest of its outline, then all that it imports. Parsing every module takes a second, so these are cached."""
    name = hashlib.sha256(source).hexdigest()
    if cached := read_cached(_outlines_folder(), name):
        return cached.decode().split()
    imports: list[ast.Import | ast.ImportFrom] = []
    outline = hashlib.sha256(ascii(_outline(ast.parse(source), imports)).encode()).hexdigest()
    summary = [outline, *(name for statement in imports for name in _names_in(statement))]
    write_cached(_outlines_folder(), name, " ".join(summary).encode())
    return summary


@cache
def _read_module(file: Path) -> tuple[bytes, set[Path]]:
    """What counts of a file, and the package's files that it imports, at its top or inside a function."""
    if file.suffix != ".py":
        return file.read_bytes().replace(b"\r\n", b"\n"), set()
    outline, *names = _summary(file.read_bytes())
    files = (_file_of(name) or _file_of(name.rpartition(".")[0]) for name in names)
    return outline.encode(), set(filter(None, files))


def imported_by(file: Path) -> set[Path]:
    return _read_module(file)[1]


def source_files(job: str) -> list[Path]:
    reached: set[Path] = set()
    pending = {JOBS.joinpath(*job.split(".")).with_suffix(".py")}
    while pending:
        file = pending.pop()
        reached.add(file)
        data = set(file.parent.glob(_DATA_FILES[file])) if file in _DATA_FILES else set()
        pending |= (imported_by(file) | data) - reached - _PLUMBING
    return sorted(reached)


@cache
def code_digest(job: str) -> str:
    """The same wherever the package is installed."""
    digest = hashlib.sha256()
    for file in source_files(job):
        name = file.relative_to(PACKAGE).as_posix()
        digest.update(name.encode())
        digest.update(_read_module(file)[0])
        if name in LIBRARIES:
            digest.update(LIBRARIES[name]().encode())
    return digest.hexdigest()[:16]
