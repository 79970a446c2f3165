"""How many threads a single run may use."""

import os
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from typing import ParamSpec, TypeVar, cast

from simren.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")
R = TypeVar("R")

_limit = ContextVar[int | None]("threads", default=None)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def allowed() -> int:
    """All cores, unless `at_most` says otherwise. Off the main thread one: that is some pool's share already."""
    return _limit.get() or (cores() if threading.current_thread() is threading.main_thread() else 1)


@contextmanager
def at_most(threads: int | None) -> Iterator[None]:
    """Within this block, allow so many threads. None changes nothing."""
    if threads is not None and threads < 1:
        raise InputError("there must be at least one worker.")
    token = _limit.set(threads or _limit.get())
    try:
        yield
    finally:
        _limit.reset(token)


def within_workers(function: Callable[P, R]) -> Callable[P, R]:
    """Hold all that `function` does, loading included, to its keyword argument `workers`."""

    @wraps(function)
    def limited(*arguments: P.args, **keywords: P.kwargs) -> R:
        with at_most(cast(int | None, keywords.get("workers"))):
            return function(*arguments, **keywords)

    return limited


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """Kept, because starting threads would be felt in a run of milliseconds."""
    return ThreadPoolExecutor(threads, "simren")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child has none of its parent's threads


def started(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Start `function` on each item, on the allowed threads. The results come in order."""
    return _pool(allowed()).map(function, items)


def mapped(function: Callable[[T], R], items: Collection[T]) -> Iterator[R]:
    """`map` on the allowed threads, for a function that releases the interpreter's lock."""
    return started(function, items) if allowed() > 1 and len(items) > 1 else map(function, items)
