"""How many threads a single run may use."""

import os
import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from simren.errors import InputError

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
        raise InputError("a run needs at least one worker.")
    token = _limit.set(threads or _limit.get())
    try:
        yield
    finally:
        _limit.reset(token)


def mapped(function: Callable[[T], R], items: Collection[T]) -> Iterator[R]:
    """`map` on the allowed threads, for a function that releases the interpreter's lock."""
    if allowed() == 1 or len(items) < 2:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(allowed())
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)
