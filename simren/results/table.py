"""The building block of every result: rows of things, some of whose values run over time."""

import mmap
from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from simren.series.axis import Floats

Row = Floats | float | Callable[[], Floats | float]


def values_of(row: Row) -> Floats | float:
    return row() if callable(row) else row


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of steps that are read like a matrix, but not copied into one. A function is called when its row is read."""

    rows: Sequence[Row]
    steps: int
    ndim, dtype = 2, np.dtype(np.float64)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.steps

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Floats]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, chosen: Any) -> Floats:
        if isinstance(chosen, int | np.integer):
            values = np.asarray(values_of(self.rows[int(chosen)]), np.float64).view()
            values.flags.writeable = False
            return values if values.shape == (self.steps,) else np.broadcast_to(values, self.steps)
        return stacked([self.rows[number] for number in np.arange(len(self))[chosen]], self.steps)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return stacked(self.rows, self.steps)


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` holds texts and numbers; its columns `keys` name a row. Each of `series` has a row of steps for each."""

    keys: tuple[str, ...]
    rows: pd.DataFrame
    series: Mapping[str, Floats | Rows] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)

    def records(self) -> list[Any]:
        """The rows as named tuples. `itertuples` would take a millisecond to start."""
        return list(map(_record(tuple(self.rows.columns.tolist()))._make, self.rows.to_numpy(object).tolist()))


@lru_cache(maxsize=64)
def _record(names: tuple[str, ...]) -> Any:
    return namedtuple("Record", names)


def frame(rows: Sequence[Mapping[str, Any]], **columns: type) -> pd.DataFrame:
    """A frame whose `columns` are of type str, int or float, even without rows."""
    kinds: dict[type, Any] = {str: object, int: np.int64, float: np.float64}
    index, data = pd.RangeIndex(len(rows)), dict[str, Any]()
    for name, kind in columns.items():
        values = np.array([row[name] for row in rows], kinds[kind])
        data[name] = pd.Series(values, index, object, copy=False) if kind is str else values
    return pd.DataFrame(data, index, copy=False)


def blank(rows: int, steps: int) -> Floats:
    """Zeros of which only the rows that get written take memory. NumPy's own come in pages of several rows."""
    pages = mmap.mmap(-1, max(8 * rows * steps, 1), access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, count=rows * steps).reshape(rows, steps)


def stacked(rows: Sequence[Row], steps: int) -> Floats:
    values = np.empty((len(rows), steps))
    for number, row in enumerate(rows):
        values[number] = values_of(row)
    return values
