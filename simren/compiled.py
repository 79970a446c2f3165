"""The decorators of all numba code, and where its machine code is cached."""

import hashlib
import inspect
import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, event
from numba.core.runtime import rtsys

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime a function cannot allocate, and passing arrays costs no reference counting.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def part(function: F) -> F:
    """Compile a function into each compiled function that calls it."""
    return cast(F, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function))


def routine(function: F) -> F:
    """Like `part`, but kept as one copy: inlining a large function with many callers costs much compile time."""
    return cast(F, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def outline(function: F) -> F:
    """Like `part`, for a function with one caller and large callees, which numba would otherwise optimise twice."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import its whole compiler, and SciPy with it. Machine code needs only the runtime."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk.

    numba notices a change only in the function's own file. So the cache folder is named after every file
    whose functions it may call. It lies outside the installation, which may be read-only.
    """
    digest = hashlib.sha256(b"checked" if numba.config.BOUNDSCHECK else b"")
    for file in sorted(_source_files(function) | {__file__}):
        digest.update(Path(file).read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("simren")
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(Path(root, digest.hexdigest()[:16]))
    compiled = numba.njit(**_OPTIONS)(function)
    try:
        compiled._cache = _Cache(function)
    except RuntimeError:
        warnings.warn("no folder for compiled code can be written; set NUMBA_CACHE_DIR to one", stacklevel=1)
    finally:
        numba.config.CACHE_DIR = before
    return cast(F, compiled)


def _source_files(function: Callable[..., Any]) -> set[str]:
    """The files of the functions that it can reach: compiled ones, and those such as `bare` that extend numba."""
    reached, waiting = {function}, [function]
    while waiting:
        caller = waiting.pop()
        names = caller.__globals__
        found = {value.py_func for value in list(names.values()) if isinstance(value, numba.core.dispatcher.Dispatcher)}
        found.update(filter(inspect.isfunction, map(names.get, caller.__code__.co_names)))
        waiting += found - reached
        reached |= found
    return set(map(inspect.getfile, reached))


def on_compiling(callback: Callable[[], None]) -> None:
    """Call `callback` whenever a function has to be compiled because the cache does not hold it."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func.__module__.startswith("simren."):
                callback()

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Listener())
