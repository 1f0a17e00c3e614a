"""A Snakemake run of a study: its rules, lock, console and profile."""
