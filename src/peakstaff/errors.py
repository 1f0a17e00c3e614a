"""The one exception that reaches users as a message instead of a traceback."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A mistake in a config, file or argument. The message says where it is and how to fix it."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The fix for an unknown name: the nearest known one, or else the whole list."""
    names = list(known)
    nearest = difflib.get_close_matches(str(word).lower(), [name.lower() for name in names], n=1)
    if nearest:
        return f"did you mean '{next(name for name in names if name.lower() == nearest[0])}'?"
    return f"use one of: {', '.join(names)}"
