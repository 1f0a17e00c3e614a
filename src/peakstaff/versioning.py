"""Digests of the code behind each stage. They go into stored paths, so that editing code re-runs its stage."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent

# Every file whose edit can change what a stage writes. A test holds this against the imports.
_SIMULATION = ["model", "simulation"]
_PLANNING = [*_SIMULATION, "staffing", "analysis", "calibration", "demand"]
STAGES = {
    "staffing": ["model", "staffing", "jobs/staff.py"],
    "simulation": [*_SIMULATION, "jobs/simulate.py"],
    "calibration": [
        *_SIMULATION,
        "staffing",
        "calibration",
        "analysis/estimates.py",
        "analysis/intervals.py",
        "jobs/calibrate.py",
    ],
    "dispersion": [*_SIMULATION, "analysis/dispersion.py", "analysis/intervals.py", "jobs/disperse.py"],
    "summary": ["model", "staffing", "analysis", "jobs/summarize.py"],
    "figures": ["model", "staffing", "analysis", "plots", "jobs/plot.py"],
    "tables": ["model", "staffing", "analysis", "plots/pages.py", "plots/templates", "jobs/tabulate.py"],
    "reading": ["model", "demand/reading", "demand/history.py", "demand/week.py", "storage/bundles.py", "jobs/read.py"],
    "planning": [*_PLANNING, "jobs/fit.py", "jobs/plan.py", "jobs/backtest.py"],
    "plan_tables": [*_PLANNING, "jobs/publish.py"],
    "plan_page": [*_PLANNING, "plots", "jobs/page.py"],
}


def source_files(stage: str) -> list[Path]:
    paths = [PACKAGE / entry for entry in STAGES[stage]]
    files = [file for path in paths for file in (path.rglob("*") if path.is_dir() else [path])]
    return sorted(file for file in files if file.suffix in (".py", ".html") and file.is_file())


@cache
def code_digest(stage: str) -> str:
    """The same wherever the package is installed, and whichever line endings the checkout has."""
    digest = hashlib.sha256()
    for file in source_files(stage):
        digest.update(file.relative_to(PACKAGE).as_posix().encode())
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
