"""Settling ties among equal optima, a stretch of time after the other.

The central path ends in the middle of all optima. The crossover moves to a corner one tie at a time, and each move
takes the longer, the larger the programme is. Most ties are between nearby steps, so small programmes settle them.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from simren.modes.optimize.highs import highs_with
from simren.series.axis import Floats, Ints

_MANY = 2000  # ties; with fewer, the crossover alone is as quick
_COLUMNS, _ROWS = 8000, 1000  # of a stretch
_TRACE = 1e-13  # a dual value that only keeps the crossover from taking its column into the basis


class Optimum(NamedTuple):
    """The `values` of all columns, with matrix @ values = 0, and their `duals`."""

    matrix: Any
    lower: Floats
    upper: Floats
    values: Floats
    duals: Floats


def _stretches(members: Ints, steps: Ints, size: int) -> Iterator[Ints]:
    by_time = members[np.argsort(steps[members], kind="stable")]
    return (by_time[first : first + size] for first in range(0, len(members), size))


def _part(matrix: Any, lines: Ints) -> tuple[Any, Ints]:
    """These lines of a CSR matrix without its empty columns, and which columns are left."""
    part = matrix[lines]
    left, places = np.unique(part.indices, return_inverse=True)
    return sparse.csr_array((part.data, places, part.indptr), (len(lines), len(left))), left


def _corner(optimum: Optimum, part: Any, columns: Ints, costs: Floats, presolve: str) -> Any:
    """The simplex method's solution for these columns, where the rows of `part` keep their sums. None if it fails."""
    sums = part @ optimum.values[columns]
    highs = highs_with(part.tocsc(), costs, optimum.lower[columns], optimum.upper[columns], sums, sums)
    highs.setOptionValue("presolve", presolve)
    highs.run()
    return highs.getSolution() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def _settle_values(optimum: Optimum, inside: Ints, steps: Ints) -> None:
    """Columns inside their bounds can move at no cost, as long as the rows hold."""
    by_column = optimum.matrix.T.tocsr()
    for columns in _stretches(inside, steps, _COLUMNS):
        if found := _corner(optimum, _part(by_column, columns)[0].T, columns, np.zeros(len(columns)), "on"):
            lower, upper = optimum.lower[columns], optimum.upper[columns]
            values = optimum.values[columns] = np.clip(found.col_value, lower, upper)
            optimum.duals[columns] = _TRACE * np.select([values == lower, values == upper], [1, -1])


def _settle_prices(optimum: Optimum, idle: Ints, steps: Ints, prices: Floats) -> None:
    """The price of a row whose columns are all at bounds can move, as long as none of them would leave its bound."""
    by_row = optimum.matrix.tocsr()
    for rows in _stretches(idle, steps, _ROWS):
        part, columns = _part(by_row, rows)
        if found := _corner(optimum, part, columns, optimum.duals[columns] + part.T @ prices[rows], "off"):
            optimum.duals[columns] = found.col_dual


def settle(optimum: Optimum, prices: Floats, column_steps: Ints, row_steps: Ints) -> None:
    """Move `optimum` towards a corner, in place. `prices` are those of its rows."""
    is_used = np.diff(optimum.matrix.indptr) > 0
    inside = np.flatnonzero((optimum.values > optimum.lower) & (optimum.values < optimum.upper) & is_used)
    idle = np.flatnonzero(np.bincount(optimum.matrix[:, inside].indices, minlength=len(prices)) == 0)
    if len(idle) > _MANY:
        _settle_prices(optimum, idle, row_steps, prices)
    if len(inside) + len(idle) - len(prices) > _MANY:
        _settle_values(optimum, inside, column_steps)
