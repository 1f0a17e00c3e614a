"""numba, with a compile cache that many jobs can share.

numba's own cache lives beside the source, does not notice edits to a function inlined from another
file, and can mix up the entries of two processes that write at once. Here the cache has a folder of
its own for each version of the code and kind of processor, and one process at a time may fill it.
"""

import contextlib
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.extending import intrinsic

from peakstaff.versioning import code_digest


def _cache_folder() -> Path | None:
    """The first of $PEAKSTAFF_CACHE, the user's cache and the temporary folder that we may write to."""
    processor = llvmlite.binding.get_host_cpu_name() + llvmlite.binding.get_host_cpu_features().flatten()
    identity = (code_digest("simulation"), __file__, numba.__version__, sys.version, processor)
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


_CACHE = _cache_folder()


@contextlib.contextmanager
def _only_writer(folder: Path, name: str) -> Iterator[None]:
    """Wait while another process compiles. Where locks do not work, each process compiles for itself."""
    if (folder / f"{name}.ready").exists():
        yield
        return
    with (folder / f"{name}.lock").open("w") as lock:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield
        (folder / f"{name}.ready").touch()


def compiled(signature: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Compile for one signature, or load the result of doing so."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        if _CACHE:
            theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE)  # type: ignore[attr-defined]
            try:
                with _only_writer(_CACHE, function.__name__):
                    return numba.njit(signature, cache=True, error_model="numpy")(function)
            except Exception:  # a damaged cache or a full disk; a fault in the code fails again below
                for file in _CACHE.glob(f"*/*.{function.__name__}-*"):
                    file.unlink(missing_ok=True)
            finally:
                numba.config.CACHE_DIR = theirs  # type: ignore[attr-defined]
        return numba.njit(signature, error_model="numpy")(function)

    return decorate


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper that exists only inside compiled functions."""
    return numba.njit(inline="always", error_model="numpy")(function)


@intrinsic
def pick(_context: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no`, marked as unpredictable so that LLVM does not make it a branch."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return yes(condition, yes, yes), generate
