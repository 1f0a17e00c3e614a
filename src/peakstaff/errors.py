"""The one exception that reaches users as a message instead of a traceback."""

import errno
from collections.abc import Iterable

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
DISK_FAULTS = (*_NO_ROOM, errno.EROFS, errno.EACCES)


class InputError(ValueError):
    """A mistake in a config, file or argument. The message says where it is and how to fix it."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The fix for an unknown name: the nearest known one, or else the whole list."""
    import difflib

    names = list(known)
    nearest = difflib.get_close_matches(str(word).lower(), [name.lower() for name in names], n=1)
    if nearest:
        return f"did you mean '{next(name for name in names if name.lower() == nearest[0])}'?"
    return f"use one of: {', '.join(names)}"


def explain(error: InputError | OSError) -> str:
    """The message for a mistake in the input, or for a failure of the file system."""
    if isinstance(error, InputError):
        return str(error)
    where = f"{error.filename}: " if error.filename else ""
    if error.errno in _NO_ROOM:
        return f"{where}there is no room on the disk; free some and run again, as finished work is kept"
    if error.errno == errno.EROFS:
        return f"{where}the disk is read-only; work in a folder that you can write to"
    if error.errno == errno.EACCES:
        return f"{where}Permission denied; change its permissions, or work in a folder that you can read and write"
    return f"{where}{error.strerror or error}"
