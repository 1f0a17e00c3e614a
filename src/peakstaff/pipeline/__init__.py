"""Cells, tasks, jobs and the console: all that knows of Snakemake."""
