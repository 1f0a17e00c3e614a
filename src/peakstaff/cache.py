"""A folder for what is slow to work out from peakstaff's own code. Many processes share it, and none depends on it."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path


def cache_folder(identity: object) -> Path | None:
    """In the first of $PEAKSTAFF_CACHE, the user's cache and the temporary folder that we may write to."""
    name = hashlib.sha256(repr(identity).encode()).hexdigest()[:20]
    user = os.getuid() if hasattr(os, "getuid") else 0
    candidates: list[Callable[[], Path]] = [
        lambda: Path(os.environ["PEAKSTAFF_CACHE"]),
        lambda: Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "peakstaff"),
        lambda: Path(tempfile.gettempdir(), f"peakstaff-{user}"),
    ]
    for candidate in candidates:
        with contextlib.suppress(KeyError, OSError, RuntimeError):
            root = candidate()
            root.mkdir(0o700, parents=True, exist_ok=True)
            if root.stat().st_uid == user:  # cached code is run, so it must be the user's own
                (root / name).mkdir(exist_ok=True)
                if os.access(root / name, os.W_OK):
                    return root / name
    return None


def read_cached(folder: Path | None, name: str) -> bytes | None:
    """None if it is missing, damaged or half written."""
    with contextlib.suppress(OSError):
        checksum, _, content = (folder / name).read_bytes().partition(b"\n") if folder else (b"", b"", b"")
        if checksum == hashlib.sha256(content).hexdigest().encode():
            return content
    return None


def write_cached(folder: Path | None, name: str, content: bytes) -> None:
    with contextlib.suppress(OSError):
        if folder:
            (folder / name).write_bytes(hashlib.sha256(content).hexdigest().encode() + b"\n" + content)
