"""Collecting the series that a kernel reads at each step. A constant stands in its record instead."""

from collections.abc import Iterable

import numpy as np

from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import NONE
from simren.series.axis import Floats
from simren.system import Values
from simren.system.processes import extent


class SeriesRows:
    """The rows of an array, each as the terms of a sum."""

    def __init__(self, rows: Iterable[Values] = ()) -> None:
        self._rows: list[tuple[Values, ...]] = [(row,) for row in rows]

    def add(self, *terms: Values) -> int:
        """The number of a new row, which is the sum of `terms`; NONE if there are none."""
        if not terms:
            return NONE
        self._rows.append(terms)
        return len(self._rows) - 1

    def with_series(self, **fields: Values) -> dict[str, float]:
        """Fields that come with a field `*_series`."""
        row: dict[str, float] = {}
        for name, values in fields.items():
            row[name], most = extent(values)
            row[name + "_series"] = NONE if row[name] == most else self.add(values)
        return row

    def columns_with_series(self, **fields: Iterable[Values]) -> dict[str, list[float]]:
        """The same for several records."""
        columns: dict[str, list[float]] = {}
        for name, column in fields.items():
            extents = [(values, *extent(values)) for values in column]
            columns[name] = [least for _, least, _ in extents]
            columns[name + "_series"] = [NONE if least == most else self.add(own) for own, least, most in extents]
        return columns

    def array(self, steps: int) -> Floats:
        array = np.empty((len(self._rows), steps))
        for row, (first, *others) in zip(array, self._rows, strict=True):
            np.add(first, others[0] if others else 0.0, out=row)
            for term in others[1:]:
                row += term
        return array


class Inputs(SeriesRows):
    """The step's inputs, with the fields that it reads from them. Its `factors` follow so many other `ports`."""

    def __init__(self, ports: int) -> None:
        super().__init__()
        self._ports = ports
        self.varying: list[tuple[int, int, int]] = []
        self.factors: list[float] = []

    def field(self, field: int, owner: int, values: Values) -> float:
        """A field's constant value. If it has none, it is listed as `varying`."""
        least, most = extent(values)
        if least != most:
            self.varying.append((field, owner, self.add(values)))
        return least

    def column(self, field: int, values: Iterable[Values]) -> list[float]:
        """The same for all owners."""
        return [own if type(own) is float else self.field(field, owner, own) for owner, own in enumerate(values)]

    def add_factor(self, values: Values) -> int:
        """The number of a new port that has no bus."""
        number = self._ports + len(self.factors)
        self.factors.append(self.field(layout.RATIO, number, values))
        return number
