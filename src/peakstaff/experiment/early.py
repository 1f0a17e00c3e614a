"""Snakemake opens a --configfile itself before it reads the Snakefile, and stops at UTF-16 or at a typing
mistake without saying where. The default profile runs earlier still, and calls this to leave the file to us.
"""


def leave_config_to_workflow() -> None:
    from snakemake.settings import types

    if hasattr(types, "load_configfile"):
        types.load_configfile = lambda path: {}
