"""numba, with a compile cache that many short jobs can share.

numba's own cache lives beside the source, does not notice edits to a function inlined from another file,
can mix up the entries of two processes that write at once, and sets up the whole compiler in order to load
anything, which takes as long as a shard. Here each function is one file that starts with its checksum, in a
folder for that version of the code, kind of processor and numba's settings.
If it is damaged or half written, we compile afresh.
"""

import contextlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from numba.core import compiler, serialize
from numba.extending import intrinsic

from peakstaff.cache import cache_folder, read_cached, write_cached


def _is_setting(name: str) -> bool:
    """Whether a name in `numba.config` may change the compiled code. The number of threads differs from job to job."""
    return name.isupper() and not name.startswith("_") and not any(word in name for word in ("THREAD", "CACHE"))


def _identity() -> object:
    """All that decides the compiled code."""
    processor = llvmlite.binding.get_host_cpu_name() + llvmlite.binding.get_host_cpu_features().flatten()
    sources = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    # numba holds its settings here, whether they came from the environment or from its config file.
    settings = {name: repr(value) for name, value in sorted(vars(numba.config).items()) if _is_setting(name)}
    return sources, numba.__version__, llvmlite.__version__, sys.version, processor, settings


_INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]  # NUMBA_DISABLE_JIT=1, for debugging
_CACHE = cache_folder(_identity())
# Kernels allocate nothing, so they need neither numba's runtime nor its reference counting.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _load(dispatcher: Any, name: str) -> None:
    if code := read_cached(_CACHE, name):
        dispatcher.add_overload(compiler.CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(code)))


def _save(dispatcher: Any, name: str) -> None:
    (result,) = dispatcher.overloads.values()
    write_cached(_CACHE, name, serialize.dumps(result._reduce()))


def compiled(signature: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Compile for one signature, or load the result of doing so."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        if _INTERPRETED:
            return np.errstate(all="ignore")(function)  # the generator's integers are meant to overflow
        dispatcher: Any = numba.njit(**_OPTIONS)(function)
        name = f"{function.__module__}.{function.__name__}"
        with contextlib.suppress(Exception):
            _load(dispatcher, name)
        if not dispatcher.overloads:
            dispatcher.compile(signature)
            with contextlib.suppress(Exception):
                _save(dispatcher, name)
        dispatcher.disable_compile()
        return dispatcher

    return decorate


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper that exists only inside compiled functions."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(**options)(function)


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
