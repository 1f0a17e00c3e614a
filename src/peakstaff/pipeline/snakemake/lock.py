"""The lock that keeps two runs out of one folder. A killed run must not leave it locked."""

import errno
import fcntl
import os
import socket
from collections.abc import Callable
from pathlib import Path

from peakstaff.errors import InputError

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL)


def _in_use(advice: str = "") -> InputError:
    return InputError(f"another run is using {Path.cwd()}; wait for it to end, or use another folder{advice}")


def take_lock(folder: Path) -> Callable[[], None]:
    """Returns the function that releases it. The system does so too when the process ends."""
    descriptor = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        os.close(descriptor)
        if error.errno in _NO_FLOCK:
            return _claim(folder)
        raise _in_use() if error.errno in (errno.EAGAIN, errno.EACCES) else error from None
    return lambda: os.close(descriptor)


def _has_ended(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


def _claim(folder: Path) -> Callable[[], None]:
    """Without flock, each run leaves a file with its process and host, and only then looks for others.

    So two that start at once may both be refused, but never both admitted.
    """
    here = socket.gethostname()
    own = folder / f"claim-{os.getpid()}@{here}"
    own.touch()
    for other in set(folder.glob("claim-*@*")) - {own}:
        process, _, host = other.name.removeprefix("claim-").partition("@")
        if host == here and process.isdecimal() and _has_ended(int(process)):
            other.unlink(missing_ok=True)
        else:
            own.unlink()
            raise _in_use(f". This file system has no locks, so if process {process} on {host} is gone, remove {other}")
    return lambda: own.unlink(missing_ok=True)
