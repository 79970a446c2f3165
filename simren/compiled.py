"""The decorators of all numba code, and where its machine code is cached."""

import hashlib
import inspect
import re
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core import caching, codegen, event
from numba.core.runtime import rtsys

from simren.cache import cache_folder
from simren.version import VERSION

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime a function cannot allocate, and passing arrays costs no reference counting.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_CONSTANT = (int, float, tuple, np.generic, np.ndarray)


def jit_inline(function: F) -> F:
    """Compile a function for compiled callers only. LLVM inlines it into each of them."""
    return cast(F, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function))


def jit_callee(function: F) -> F:
    """Like `jit_inline`, but called: inlining a large function into many callers costs much compile time."""
    return cast(F, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def jit_inline_early(function: F) -> F:
    """Inline a function before numba compiles it.

    This is for a function with one caller and large callees, which LLVM would otherwise optimise twice.
    """
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A cache only saves time: whatever is wrong with it, the function is compiled anew."""

    def __init__(self, function: Callable[..., Any], digest: str) -> None:
        super().__init__(function)
        self._digest = digest

    def _index_key(self, signature: Any, target: Any) -> Any:
        """Where our folder cannot be written numba takes one of its own, whose name does not hold the digest."""
        return (*super()._index_key(signature, target), self._digest)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import its whole compiler, and SciPy with it. Machine code needs only the runtime."""
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(Exception):
            self._save_overload(signature, data)


def jit_cached(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk."""
    return cached(function, is_for_python=True)


def cached(function: F, *, is_for_python: bool) -> F:
    """Compile a function when it is first called, and cache it on disk.

    numba notices a change only in the function's own file. So the cache folder is named after all that the
    machine code depends on.
    """
    digest = _digest(function)
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder() / digest)
    compiled = numba.njit(no_cpython_wrapper=not is_for_python, no_cfunc_wrapper=True, **_OPTIONS)(function)
    try:
        compiled._cache = _Cache(function, digest)
    except (RuntimeError, OSError):
        warnings.warn("no folder for compiled code can be written; set NUMBA_CACHE_DIR to one", stacklevel=1)
    finally:
        numba.config.CACHE_DIR = before
    return cast(F, compiled)


def _digest(function: Callable[..., Any]) -> str:
    """Of the machine, the compiler, the files of the functions, those that they import, and the constants used."""
    config, reached = numba.config, _reached(function)
    machine = [llvm.get_host_cpu_name(), codegen.get_host_cpu_features(), config.CPU_NAME, config.CPU_FEATURES]
    tools = [VERSION, sys.version, numba.__version__, np.__version__, bool(config.BOUNDSCHECK)]
    constants = {
        f"{caller.__module__}.{name}={value.tolist() if isinstance(value, np.ndarray) else value}"
        for caller in reached
        for name in caller.__code__.co_names
        if isinstance(value := caller.__globals__.get(name), _CONSTANT)
    }
    digest = hashlib.sha256(repr([machine, tools, sorted(constants)]).encode())
    own = set(map(inspect.getfile, reached))
    for file in sorted(own.union(*map(_imported, own), [__file__])):
        digest.update(Path(file).read_bytes())
    return digest.hexdigest()[:16]


def _imported(file: str) -> set[str]:
    """The files of simren from which `file` imports. They may give nothing but constants and layouts."""
    names = set()
    for module, listed in re.findall(
        r"(?m)^(?:from|import) (simren[\w.]*)(?: import (\([^)]*|.*))?", Path(file).read_text("utf-8")
    ):
        names |= {module, *(f"{module}.{name}" for name in re.findall(r"\w+", listed))}
    return {inspect.getfile(sys.modules[name]) for name in names if name in sys.modules}


def _reached(function: Callable[..., Any]) -> set[Callable[..., Any]]:
    """The functions that it can reach: compiled ones, and those such as `bare` that extend numba."""
    reached, waiting, modules = {function}, [function], set[int]()
    while waiting:
        caller = waiting.pop()
        names = caller.__globals__
        found = set(filter(inspect.isfunction, map(names.get, caller.__code__.co_names)))
        if id(names) not in modules:
            modules.add(id(names))
            found |= {own.py_func for own in list(names.values()) if isinstance(own, numba.core.dispatcher.Dispatcher)}
        waiting += found - reached
        reached |= found
    return reached


def on_compiling(callback: Callable[[], None]) -> None:
    """Call `callback` whenever a function has to be compiled because the cache does not hold it."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func.__module__.startswith("simren."):
                callback()

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Listener())
