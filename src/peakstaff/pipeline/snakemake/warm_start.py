"""Warm starts for the jobs of a local run.

Loading NumPy, pyarrow, numba or matplotlib takes longer than many jobs do. So a local run keeps one helper process
that has loaded them, and a job asks it for a fork of itself to do the work. Each job is still its own process, and
where no helper answers, as on a cluster or on macOS, the job does the work itself.
"""

import contextlib
import functools
import os
import signal
import socket
import sys

SOCKET = "helper"  # beside the specs, in a folder that only this user can enter
EXPECTED_JOBS = "PEAKSTAFF_EXPECTED_JOBS"  # in the environment of a run whose caller knows them
_ACCEPTED = b"a"
_OPEN = "."  # among the names of jobs


def delegate(job: str, spec: str, log: str) -> int | None:
    """The job's exit status as a shell would give it, or None if the helper did not take it."""
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(os.path.join(os.path.dirname(spec), SOCKET))  # noqa: PTH118, PTH120 (pathlib is slow to load)
            line.sendall("\0".join([job, spec, log]).encode() + b"\n")
            if line.recv(1) != _ACCEPTED:
                return None
            status = line.recv(1)
        except OSError:
            return None
        except KeyboardInterrupt:
            return 128 + signal.SIGINT
        return status[0] if status else 128 + signal.SIGKILL


class Helper:
    """It and its forks also stop if this process is killed."""

    def __init__(self) -> None:
        import subprocess

        self._process: subprocess.Popen[bytes] | None = None
        self._expected: set[str] = set()
        if sys.platform == "darwin":  # its system libraries start threads, which makes a fork unsafe
            return
        with contextlib.suppress(OSError):
            self._listener = socket.socket(socket.AF_UNIX)
            shared = self._listener.fileno()
            command = [sys.executable, "-P", "-Wignore::DeprecationWarning", "-m", __name__, str(shared)]
            self._process = subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, pass_fds=[shared])

    def _tell(self, word: str) -> None:
        if self._process and self._process.stdin:
            with contextlib.suppress(OSError):
                self._process.stdin.write(f"{word}\n".encode())

    def open(self, folder: str) -> None:
        """From now on it takes the jobs whose specs are in that folder."""
        if self._process:
            with contextlib.suppress(OSError), self._listener:
                self._listener.bind(f"{folder}/{SOCKET}")
                self._listener.listen(socket.SOMAXCONN)
                self._tell(_OPEN)

    def expect(self, job: str) -> None:
        """It loads that job's code when it has nothing else to do."""
        if job not in self._expected:
            self._expected.add(job)
            self._tell(job)

    def stop(self) -> None:
        if self._process:
            self._process.communicate()


@functools.cache
def the_helper() -> Helper:
    return Helper()


def _serve(listener: socket.socket) -> None:
    """Until standard input closes, which it does when the run ends in any way."""
    import multiprocessing
    from multiprocessing.connection import wait

    from peakstaff.pipeline.jobs.runner import load, run_job

    forks: dict[socket.socket, multiprocessing.process.BaseProcess] = {}

    def work(request: list[str]) -> None:
        for inherited in (listener, *forks):
            inherited.close()
        os._exit(run_job(*request))

    def accept() -> None:
        line, _ = listener.accept()
        try:
            with line.makefile(encoding="utf-8") as stream:
                request = stream.readline()[:-1].split("\0")
            load(request[0])
            line.sendall(_ACCEPTED)
            fork = multiprocessing.get_context("fork").Process(target=work, args=(request,))
            fork.start()
            forks[line] = fork
        except Exception:  # the job then meets the same trouble itself, and reports it
            line.close()

    def finish(line: socket.socket) -> None:
        fork = forks.pop(line)
        fork.terminate()  # if it is still working, whoever asked for it has gone
        fork.join(5)
        fork.kill()
        fork.join()
        status = fork.exitcode or 0
        with line, contextlib.suppress(OSError):
            line.sendall(bytes([status if status >= 0 else 128 - status]))

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    stdin, expected, listeners = sys.stdin.fileno(), list[str](), list[socket.socket]()
    while True:
        has_time = expected and (forks or not listeners)  # loading would hold up a job that is about to ask
        ready = wait([stdin, *listeners, *forks, *(fork.sentinel for fork in forks.values())], 0 if has_time else None)
        if stdin in ready:
            if not (words := os.read(stdin, 4096).decode().split()):
                break
            expected += [word for word in words if word != _OPEN]
            listeners = [listener] if _OPEN in words else listeners
        for line in [line for line, fork in forks.items() if line in ready or fork.sentinel in ready]:
            finish(line)
        if listener in ready:
            accept()
        if not ready:
            with contextlib.suppress(Exception):  # the job reports it when its turn comes
                load(expected.pop(0))
    for line in list(forks):
        finish(line)
    os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
