"""Digests of the code behind each stage. They go into stored paths, so that editing code re-runs its stage."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

# Every file whose edit can change what a stage writes. A test holds this against the imports.
_SIMULATION = ["model", "simulation"]
_PLANNING = [*_SIMULATION, "staffing", "analysis", "calibration", "reading", "forecasting", "planning"]
STAGES = {
    "staffing": ["model", "staffing", "pipeline/jobs/staff.py"],
    "simulation": [*_SIMULATION, "pipeline/jobs/simulate.py"],
    "calibration": [
        *_SIMULATION,
        "staffing",
        "calibration",
        "analysis/estimates.py",
        "analysis/intervals.py",
        "pipeline/jobs/calibrate.py",
    ],
    "dispersion": [*_SIMULATION, "analysis/dispersion.py", "analysis/intervals.py", "pipeline/jobs/disperse.py"],
    "summary": ["model", "staffing", "analysis", "pipeline/jobs/summarize.py"],
    "figures": ["model", "staffing", "analysis", "reports", "pipeline/jobs/plot.py"],
    "tables": ["model", "staffing", "analysis", "reports/pages.py", "reports/templates", "pipeline/jobs/tabulate.py"],
    "reading": ["model", "reading", "storage/bundles.py", "pipeline/jobs/read.py"],
    "planning": [*_PLANNING, "pipeline/jobs/fit.py", "pipeline/jobs/plan.py", "pipeline/jobs/backtest.py"],
    "plan_tables": [*_PLANNING, "pipeline/jobs/publish.py"],
    "plan_page": [*_PLANNING, "reports", "pipeline/jobs/page.py"],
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
