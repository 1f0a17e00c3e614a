"""numba, with a compile cache that many short jobs can share.

numba's own cache lives beside the source, does not notice edits to a function inlined from another file,
can mix up the entries of two processes that write at once, and sets up the whole compiler in order to load
anything, which takes as long as a shard. Here each function is one file that starts with its checksum, in a
folder for that version of the code and kind of processor. If it is damaged or half written, we compile afresh.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from numba.core import compiler, serialize
from numba.extending import intrinsic


def _cache_folder() -> Path | None:
    """The first of $PEAKSTAFF_CACHE, the user's cache and the temporary folder that we may write to."""
    processor = llvmlite.binding.get_host_cpu_name() + llvmlite.binding.get_host_cpu_features().flatten()
    sources = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    compiled_for = [os.environ.get(name) for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES")]
    identity = (sources, numba.__version__, sys.version, processor, compiled_for)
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


_INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]  # NUMBA_DISABLE_JIT=1, for debugging
_CACHE = _cache_folder()
# Kernels allocate nothing, so they need neither numba's runtime nor its reference counting.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _load(dispatcher: Any, file: Path) -> None:
    checksum, _, code = file.read_bytes().partition(b"\n")
    if checksum.decode() == hashlib.sha256(code).hexdigest():
        dispatcher.add_overload(compiler.CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(code)))


def _save(dispatcher: Any, file: Path) -> None:
    (result,) = dispatcher.overloads.values()
    code = serialize.dumps(result._reduce())
    file.write_bytes(hashlib.sha256(code).hexdigest().encode() + b"\n" + code)


def compiled(signature: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Compile for one signature, or load the result of doing so."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        if _INTERPRETED:
            return np.errstate(all="ignore")(function)  # the generator's integers are meant to overflow
        dispatcher: Any = numba.njit(**_OPTIONS)(function)
        file = _CACHE and _CACHE / f"{function.__module__}.{function.__name__}"
        with contextlib.suppress(Exception):
            if file:
                _load(dispatcher, file)
        if not dispatcher.overloads:
            dispatcher.compile(signature)
            with contextlib.suppress(Exception):
                if file:
                    _save(dispatcher, file)
        dispatcher.disable_compile()
        return dispatcher

    return decorate


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper that exists only inside compiled functions."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def _pick(_context: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no`, marked as unpredictable so that LLVM does not make it a branch."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return yes(condition, yes, yes), generate


def _pick_interpreted(condition: bool, yes: Any, no: Any) -> Any:
    return yes if condition else no


pick: Any = _pick_interpreted if _INTERPRETED else intrinsic(_pick)


@inlined
def larger(a: float, b: float) -> float:
    """One instruction, where `max` spends three on looking for NaN."""
    return pick(a > b, a, b)


@inlined
def smaller(a: float, b: float) -> float:
    return pick(a < b, a, b)
