"""Results that took long to compute, kept on disk under a hash of all that they depend on.

A cache only saves time: whatever is wrong with it, the result is computed anew.
"""

import dataclasses
import enum
import hashlib
import os
import pickle
import platform
import sys
import time
from collections.abc import Callable, Mapping, Set
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import platformdirs

from simren.errors import InputError
from simren.files import replacing

T = TypeVar("T")

_LIMIT, _USUAL_MB = "SIMREN_CACHE_MB", "1000"
_WORTH_KEEPING = 0.1  # seconds of processor time
_LIBRARIES = ("numpy", "numba", "scipy", "highspy")


def cache_folder() -> Path:
    """It lies outside the installation, which may be read-only."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("simren"))


def _limit() -> int:
    """In bytes."""
    if not (text := os.environ.get(_LIMIT, _USUAL_MB)).isdecimal():
        raise InputError(f'{_LIMIT} is "{text}", but must be a whole number of megabytes. 0 keeps no plans.')
    return int(text) * 10**6


def _parts(value: Any) -> list[Any]:
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, Set):
        return sorted(map(digest_of, value))
    if isinstance(value, tuple | list | range) or hasattr(type(value), "model_fields"):  # that of pydantic
        return list(value)
    raise TypeError(f"a {type(value).__name__} has no known content")


def digest_of(value: Any) -> str:
    """Of the content of plain values, arrays, and containers of those."""
    digest = hashlib.sha256()

    def add(own: Any) -> None:
        if isinstance(own, np.ndarray) and not own.dtype.hasobject:
            digest.update(f"{own.dtype}{own.shape}".encode())
            digest.update(np.ascontiguousarray(own).view(np.uint8).data if own.size else b"")
        elif own is None or isinstance(own, str | int | float | np.generic | enum.Enum | Path):
            digest.update(f"{own!r},".encode())
        else:
            digest.update(f"{type(own).__name__}{len(parts := _parts(own))}(".encode())
            for part in parts:
                add(part)

    add(value)
    return digest.hexdigest()


@cache
def _program() -> str:
    """Any change to simren's code, or to what it computes with, leaves the earlier results unused."""
    files = sorted(Path(__file__).parent.rglob("*.py"))
    stamps = [(str(file), (own := file.stat()).st_size, own.st_mtime_ns) for file in files]
    return repr([stamps, sys.version, platform.machine(), *map(metadata.version, _LIBRARIES)])


def _keep(path: Path, result: Any, limit: int) -> None:
    """Those that were used longest ago make room."""
    if len(content := pickle.dumps(result, protocol=5)) > limit:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        temporary.write_bytes(hashlib.sha256(content).digest() + content)
    for file in sorted(path.parent.glob("*.plan"), key=lambda own: -own.stat().st_mtime_ns):
        if (limit := limit - file.stat().st_size) < 0:
            file.unlink()


def remembered(compute: Callable[[], T], *inputs: Any) -> T:
    """What `compute` gives, which must depend on nothing but the `inputs`."""
    if not (limit := _limit()):
        return compute()
    try:
        path = cache_folder() / "plans" / f"{digest_of((_program(), inputs))}.plan"
    except TypeError:  # another package's block may hold anything
        return compute()
    with suppress(OSError):
        content = memoryview(path.read_bytes())
        if content[:32] == hashlib.sha256(content[32:]).digest():
            path.touch()
            return pickle.loads(content[32:])
    began, result = time.process_time(), compute()
    if time.process_time() - began >= _WORTH_KEEPING:
        with suppress(OSError, InputError):
            _keep(path, result, limit)
    return result
