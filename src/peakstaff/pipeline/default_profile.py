"""What the default profile asks of us. Snakemake reads it before the config and the Snakefile."""

import itertools
import sys
from pathlib import Path


def leave_config_to_workflow() -> None:
    """Snakemake opens a --configfile itself, and stops at UTF-16 or at a typing mistake without saying where."""
    from snakemake.settings import types

    if hasattr(types, "load_configfile"):
        types.load_configfile = lambda path: {}


def uses_slurm_profile() -> bool:
    """The default profile overrides any other, and on a cluster `cores` is the width of a group of jobs."""
    words = [part for word in sys.argv for part in word.split("=", 1)]
    profiles = [value for flag, value in itertools.pairwise(words) if flag == "--profile"]
    return any("slurm" in Path(path).name for path in profiles)
