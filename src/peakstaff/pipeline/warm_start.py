"""Warm starts for the jobs that a local run has by the hundred.

Loading NumPy, pyarrow and numba takes as long as simulating a shard. So a local run keeps one process that
has loaded them, and a job asks it for a fork of itself to do the work. Each job is still its own process, and
where no such helper answers, as on a cluster, the job does the work itself.
"""

import contextlib
import os
import socket
import sys

ADDRESS = "PEAKSTAFF_WARM_SOCKET"
WARM_JOBS = ("staff", "simulate", "calibrate")
_ACCEPTED, _SUCCEEDED, _FAILED = b"a", b"0", b"1"


def delegate(spec: str, log: str) -> int | None:
    """The job's exit status, or None if the helper did not take it."""
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(os.environ[ADDRESS])
            line.sendall(f"{spec}\n{log}\n".encode())
            if line.recv(1) != _ACCEPTED:
                return None
        except (KeyError, OSError):
            return None
        return int(line.recv(1) != _SUCCEEDED)


def start_helper() -> None:
    """Start it for this process's jobs. It ends when this process does, however that happens."""
    import atexit
    import subprocess
    import tempfile

    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        address = tempfile.mkdtemp(prefix="peakstaff-") + "/jobs"  # in a folder that only this user can enter
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        command = [
            sys.executable,
            "-P",
            "-Wignore::DeprecationWarning",
            "-m",
            "peakstaff.pipeline.warm_start",
            str(listener.fileno()),
        ]
        helper = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
        os.environ[ADDRESS] = address
        atexit.register(helper.communicate)


def _work(line: socket.socket, spec: str, log: str) -> None:
    """In the fork. It stops if the job that asked is stopped."""
    import threading
    import traceback

    from peakstaff.pipeline.jobs.runner import attempt

    def follow() -> None:
        line.recv(1)
        os._exit(1)

    try:
        line.sendall(_ACCEPTED)
        threading.Thread(target=follow, daemon=True).start()
        line.sendall(_SUCCEEDED if attempt(spec, log) else _FAILED)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


def _serve(listener: socket.socket) -> None:
    import json
    import select
    import shutil
    import signal
    from pathlib import Path

    from peakstaff.pipeline.jobs.runner import load

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    forks: list[int] = []
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        line, _ = listener.accept()
        # On any trouble the line just closes. The job then meets the same trouble itself, and reports it.
        with line, line.makefile(encoding="utf-8") as request, contextlib.suppress(Exception):
            spec, log = request.readline()[:-1], request.readline()[:-1]
            job = json.loads(Path(spec).read_bytes())["job"]
            if job in WARM_JOBS:
                load(job)
                forks = [fork for fork in forks if not os.waitpid(fork, os.WNOHANG)[0]]
                if fork := os.fork():
                    forks.append(fork)
                else:
                    listener.close()
                    _work(line, spec, log)
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
    for fork in forks:
        os.waitpid(fork, 0)
    os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
