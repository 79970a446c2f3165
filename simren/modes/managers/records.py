"""Building the kernels' arrays of records from plain rows or columns."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from simren.modes.managers.kernel.layout import Records


def records(dtype: np.dtype[Any], rows: Sequence[dict[str, Any]]) -> Records:
    """A field that a row leaves out is 0."""
    if not rows:
        return np.zeros(0, dtype)
    zeros = dict.fromkeys(dtype.names or (), 0)
    fields = itemgetter(*zeros)
    return np.array([fields(zeros | row) for row in rows], dtype=dtype)


def from_columns(dtype: np.dtype[Any], count: int, **columns: Any) -> Records:
    """Each column has `count` values, or one for all. This is faster than `records` where there are many."""
    made = np.zeros(count, dtype)
    for name, values in columns.items():
        made[name] = values
    return made


def appended(name: str, items: list[Any], added: Sequence[Any]) -> dict[str, int]:
    """Append to `items`, and return the fields `first_NAME` and `end_NAME` that point at the addition."""
    items += added
    return {f"first_{name}": len(items) - len(added), f"end_{name}": len(items)}
