"""What the default profile asks of us. Snakemake reads it before the config and the Snakefile.

That profile overrides all others and applies to any Snakefile run from its folder. So it supplies only what nobody
has chosen, and changes nothing for a Snakefile that is not peakstaff's.
"""

import hashlib
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from peakstaff.errors import InputError
from peakstaff.pipeline.project import SNAKEFILE, SNAKEFILE_STUB
from peakstaff.pipeline.snakemake.disk_errors import disk_errors
from peakstaff.pipeline.snakemake.internals import command_line, wrap_config_loader

_RELEASED_SNAKEFILE = "f0e5cdcbc4b5821b"  # the start of its SHA-256
_asking = False


def _chosen() -> Namespace | None:
    """The command line with the user's own profiles, read by Snakemake's parser. None if this is one of those."""
    global _asking
    if _asking:
        return None
    _asking = True
    try:
        return command_line()
    finally:
        _asking = False


def _snakefile_text(arguments: Namespace) -> bytes:
    candidates = [arguments.snakefile] if arguments.snakefile else ["Snakefile", "snakefile", "workflow/Snakefile"]
    return next((Path(path).read_bytes() for path in candidates if Path(path).is_file()), b"")


def _is_only_peakstaff(snakefile: bytes) -> bool:
    """Also as a release wrote it."""
    stub_of_0_1 = SNAKEFILE_STUB.replace(b"peakstaff.pipeline.project", b"peakstaff.project")
    is_released = hashlib.sha256(snakefile).hexdigest().startswith(_RELEASED_SNAKEFILE)
    return is_released or snakefile in (Path(SNAKEFILE).read_bytes(), SNAKEFILE_STUB, stub_of_0_1)


def _lacks_cores(arguments: Namespace) -> bool:
    return arguments.cores is None and arguments.jobs is None and arguments.executor in (None, "local")


def _read_configs_leniently(snakefile: bytes) -> None:
    """Snakemake opens a --configfile itself, and stops at UTF-16 or at a typing mistake without saying where."""

    def load(path: Path, strict: Callable[[Path], Any]) -> Any:
        from peakstaff.config.document import read_document

        try:
            lenient = read_document([path]).values
        except InputError as error:
            if _is_only_peakstaff(snakefile):
                sys.exit(f"error: {error}")
            return strict(path)
        try:
            return lenient if _is_only_peakstaff(snakefile) else strict(path)
        except Exception:
            return lenient

    wrap_config_loader(load)


def settings() -> dict[str, str]:
    """The profile's content."""
    arguments = _chosen()
    if arguments is None:
        return {}
    snakefile = _snakefile_text(arguments)
    if b"peakstaff" in snakefile:
        _read_configs_leniently(snakefile)
        disk_errors.install()
    found = {}
    if _lacks_cores(arguments):
        found["cores"] = "all"
    if _is_only_peakstaff(snakefile) and arguments.scheduler == "ilp":
        found["scheduler"] = "greedy"  # solving for the best next job takes longer than most of these jobs
    return found


# The profile that version 0.1 wrote into users' folders calls these two.


def leave_config_to_workflow() -> None:
    settings()


def uses_slurm_profile() -> bool:
    """Whether that profile must leave `cores` alone."""
    arguments = _chosen()
    return arguments is None or not _lacks_cores(arguments)
