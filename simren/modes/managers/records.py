"""Building the kernels' arrays of records from plain rows."""

from collections.abc import Callable, Sequence
from functools import cache
from operator import itemgetter
from typing import Any

import numpy as np

from simren.modes.managers.kernel.layout import Records


@cache
def _fields_of(names: tuple[str, ...]) -> tuple[dict[str, int], Callable[[dict[str, Any]], Any]]:
    return dict.fromkeys(names, 0), itemgetter(*names)


def records(dtype: np.dtype[Any], rows: Sequence[dict[str, Any]]) -> Records:
    """A field that a row leaves out is 0."""
    zeros, fields = _fields_of(dtype.names)
    return np.array([fields(zeros | row) for row in rows], dtype=dtype)


def appended(name: str, items: list[Any], added: Sequence[Any]) -> dict[str, int]:
    """Append to `items`, and return the fields `first_NAME` and `end_NAME` that point at the addition."""
    items += added
    return {f"first_{name}": len(items) - len(added), f"end_{name}": len(items)}
