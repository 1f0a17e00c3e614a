"""Where the workflow's own files are, and the few files that make a folder a project."""

import os
import sys
from pathlib import Path

from peakstaff.errors import InputError
from peakstaff.pipeline.code_digests import PACKAGE
from peakstaff.storage.files import write_bytes
from peakstaff.storage.ownership import WITHOUT_INPUTS

# Inside the package when installed from a wheel; at the top of the checkout otherwise.
_BUNDLED = Path(__file__).with_name("bundled")
PIPELINE = _BUNDLED if _BUNDLED.is_dir() else PACKAGE.parents[1]
SNAKEFILE = str(PIPELINE / "Snakefile")
CONFIG = "config/config.yaml"
NO_SUMMARY = "PEAKSTAFF_NO_SUMMARY"  # in the environment of a run whose caller has the last word
KEY_HINT = "PEAKSTAFF_KEY_HINT"  # in the environment: what to add to an error that speaks of a key
SNAKEFILE_STUB = b"""from peakstaff.pipeline.project import SNAKEFILE


include: SNAKEFILE


rule results:
    default_target: True
    input:
        rules.all.input,
"""


def snakemake_command(flags: list[str]) -> list[str]:
    return [sys.executable, "-P", "-m", "peakstaff.pipeline.snakemake.launch", "--snakefile", SNAKEFILE, *flags]


def default_config() -> Path:
    """The working folder's config, or else the one that ships with the workflow."""
    return Path(CONFIG) if Path(CONFIG).exists() else PIPELINE / CONFIG


def scaffold() -> dict[str, bytes]:
    """With these files, a bare `snakemake` in the folder runs the installed workflow."""
    profiles = sorted((PIPELINE / "profiles").glob("*/config.yaml"))
    return {"Snakefile": SNAKEFILE_STUB} | {
        file.relative_to(PIPELINE).as_posix(): file.read_bytes() for file in profiles
    }


def write_missing(folder: Path, files: dict[str, bytes]) -> list[str]:
    missing = [name for name in files if not os.path.lexists(folder / name)]
    WITHOUT_INPUTS.check(folder / name for name in missing)
    for name in missing:
        write_bytes(folder / name, files[name])
    return missing


def initialize(folder: Path, *, plan: bool) -> list[str]:
    """Write a starter project, and return the files written. Nothing is overwritten."""
    if os.path.lexists(folder / CONFIG):
        raise InputError(f"{folder / CONFIG} exists already; edit it, or name another folder")
    examples = PIPELINE / "config" / "examples"
    files = {CONFIG: (examples / ("plan.yaml" if plan else "starter.yaml")).read_bytes()}
    if plan:
        files["config/synthetic_calls.csv"] = (examples / "synthetic_calls.csv").read_bytes()
    return write_missing(folder, files | scaffold())
