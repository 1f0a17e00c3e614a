"""`server.py STAND_IN`: imports everything, then forks for each client until its standard input closes."""

import atexit
import contextlib
import gc
import importlib
import marshal
import math
import multiprocessing
import os
import pkgutil
import runpy
import socket
import sys
import tempfile
import threading
import warnings
from importlib.machinery import PathFinder
from multiprocessing.connection import wait
from pathlib import Path

CLIENTS_FILES = 64  # a client's files keep their numbers, which are below this
LIBRARIES = """
    snakemake.cli snakemake.workflow snakemake.executors.local snakemake.scheduling.greedy smart_open
    scipy.interpolate scipy.optimize scipy.special scipy.stats pyarrow.parquet pyarrow.pandas_compat holidays.countries
    matplotlib.backends.backend_agg matplotlib.backends.backend_pdf matplotlib.backends.backend_svg
"""


def load_everything():
    import peakstaff
    from peakstaff.pipeline import code_digests

    own = [module.name for module in pkgutil.walk_packages(peakstaff.__path__, "peakstaff.")]
    for name in [*LIBRARIES.split(), *own]:
        if not name.endswith("__main__"):
            importlib.import_module(name)
    for job in code_digests.JOBS.rglob("[!_]*.py"):
        code_digests.code_digest(".".join(job.relative_to(code_digests.JOBS).with_suffix("").parts))
    sys.modules["snakemake.cli"].get_argument_parser()  # which finds the plugins


def warm_up():
    """Do once what each run would do on first use: build the config's validators, and load the fonts' code."""
    from peakstaff.config.load import load_config
    from peakstaff.reports.sheets import Panel, Sheet, lay_out
    from peakstaff.reports.style import house_style, print_pages

    load_config([Path(__file__).parents[2] / "config/config.yaml"])
    with house_style():
        print_pages(lay_out("", [Sheet([Panel("", lambda axes: axes.plot([0, 1], label="line"))])]))


def leave_figures_blank(formats):
    """All of peakstaff's drawing code runs, but Matplotlib does not render those formats."""
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    render = Figure.savefig

    def save(figure, *arguments, **options):
        render(Figure((0.1, 0.1)) if options.get("format") in formats else figure, *arguments, **options)

    Figure.savefig = save
    if "png" in formats:
        ConstrainedLayoutEngine.execute = lambda *_: None


def replay_less():
    """A plan simulates about a quarter of its usual customers."""
    from peakstaff.planning.demand import from_forecast
    from peakstaff.planning.replay.days import RealDays, SimulatedDays

    from_forecast.ENOUGH_CUSTOMERS //= 4
    for days in (RealDays, SimulatedDays):
        days.passes = lambda self, segments, usual=days.passes: math.ceil(usual(self, segments) / 4)


def follow_pythonpath():
    """If it leads to another copy of peakstaff, that is imported afresh."""
    sys.path[:0] = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    if PathFinder.find_spec("peakstaff").origin != sys.modules["peakstaff"].__file__:
        for name in [name for name in sys.modules if name.partition(".")[0] == "peakstaff"]:
            del sys.modules[name]


def run(line, connections):
    """The fork reads the request, so that a client which is killed while sending it cannot end the server."""
    received = socket.recv_fds(line, 1, CLIENTS_FILES)[1]
    with line.makefile("rb") as stream:
        arguments, folder, environment, group, numbers = marshal.load(stream)
    os.setpgid(0, group)
    for connection in connections:
        connection.close()
    os.closerange(3, CLIENTS_FILES)
    for file, number in zip(received, numbers, strict=True):
        os.dup2(file, number)
        os.close(file)
    for number in map(int, os.listdir("/dev/fd")):  # noqa: PTH208
        with contextlib.suppress(OSError):
            os.set_inheritable(number, True)  # or an exec would close the pipe by which the server sees the fork end
    sys.stdin = os.fdopen(0, closefd=False)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None
    follow_pythonpath()
    for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):  # as pyproject.toml has for pytest
        warnings.filterwarnings("error", category=category, module="peakstaff")
    warnings.filterwarnings("ignore", "The behavior of DataFrame concatenation", FutureWarning)
    if formats := environment.get("FORKED_BLANK_FIGURES"):
        leave_figures_blank(formats.split())
    if environment.get("FORKED_SHORT_REPLAYS"):
        replay_less()
    sys.argv = arguments[arguments.index("-m") + 1 :]
    if not hasattr(sys.modules.get(sys.argv[0]), "__path__"):  # a plain module runs again, as the program
        sys.modules.pop(sys.argv[0], None)
    try:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    finally:
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):  # Python would wait for the scheduler's next wake-up call
                thread.cancel()
        atexit._run_exitfuncs()  # a fork would skip them


def serve(listener):
    forks = {}  # by the line to its client
    while 0 not in (ready := wait([0, listener, *(fork.sentinel for fork in forks.values())])):
        for line in [line for line, fork in forks.items() if fork.sentinel in ready]:
            report(forks.pop(line), line)
        if listener in ready:
            line, _ = listener.accept()
            connections = [listener, line, *forks]
            forks[line] = multiprocessing.get_context("fork").Process(target=run, args=(line, connections))
            forks[line].start()
    for fork in forks.values():
        fork.kill()


def report(fork, line):
    """Its exit status, as a shell would give it."""
    fork.join()
    with line, contextlib.suppress(OSError):  # the client may have been killed with it
        line.sendall(bytes([fork.exitcode if fork.exitcode >= 0 else 128 - fork.exitcode]))


if __name__ == "__main__":
    while os.open(os.devnull, os.O_RDONLY) < CLIENTS_FILES - 1:
        pass
    listener = socket.socket(fileno=os.dup(1))
    os.dup2(2, 1)
    sys.executable = sys.argv[1]
    gc.disable()
    load_everything()
    warm_up()
    gc.freeze()
    gc.enable()
    serve(listener)
