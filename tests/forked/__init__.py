"""A stand-in for `python`, whose programs are forks of one process that has done their imports.

Imports are most of the cost of a small run. A fork has the arguments, folder, environment, files and process group of
the stand-in, so it can be killed with its group; but it is not the stand-in's child, and has none of its limits.
"""

import atexit
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

HERE = Path(__file__).parent
# A job starts quickly anyway. It is done by a fork of the run's helper, which is forked here.
SCRIPT = """#!/bin/sh
case " $* " in
*" -m peakstaff.pipeline.jobs "*) ;;
*" -m peakstaff"* | *" -m snakemake "*) exec {python} -I -S {client} {address} "$@" ;;
esac
exec {python} "$@"
"""


@cache
def python() -> str:
    """The stand-in's path. Its server starts on the first call, and ends with this process."""
    folder = Path(tempfile.mkdtemp(prefix="forked-"))
    atexit.register(shutil.rmtree, folder)
    script, address = folder / "python", folder / "socket"
    words = {"python": sys.executable, "client": HERE / "client.py", "address": address}
    script.write_text(SCRIPT.format_map({name: shlex.quote(str(word)) for name, word in words.items()}))
    script.chmod(0o700)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(address))
        listener.listen()
        command = [sys.executable, "-P", HERE / "server.py", script]
        # The listener goes as its output, because the server needs the low file numbers for its forks.
        server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=listener, env=os.environ, cwd=HERE)
    atexit.register(server.communicate)
    return str(script)


def runs():
    """Within this context, `peakstaff.plan` starts its workflow with the stand-in."""
    return mock.patch.object(sys, "executable", python())


def blank_figures(formats="png pdf"):
    """For runs whose pictures no test looks at: rendering them is most of a small run's time."""
    return mock.patch.dict(os.environ, FORKED_BLANK_FIGURES=formats)


def short_replays():
    """For plans that are judged by their files, or within their own standard errors."""
    return mock.patch.dict(os.environ, FORKED_SHORT_REPLAYS="1")
