"""Snakemake in a fork of a process that has imported it, which saves each run of the tests most of its start."""

import atexit
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["snakemake.cli", "snakemake.workflow", "snakemake.executors.local", "numpy", "pydantic"])


def _main(arguments, folder, environment, output):
    from snakemake.cli import main

    with Path(output).open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["snakemake", *arguments]
    try:
        main()
    finally:
        atexit._run_exitfuncs()  # a fork would skip them


def snakemake(*arguments, cwd, env=os.environ):
    """As `support.run` would give it. The fork imports peakstaff afresh, from where the tests do."""
    with tempfile.NamedTemporaryFile("r") as output:
        fork = _FORKS.Process(target=_main, args=(list(map(str, arguments)), cwd, dict(env), output.name))
        fork.start()
        fork.join()
        return subprocess.CompletedProcess(arguments, fork.exitcode, output.read())
