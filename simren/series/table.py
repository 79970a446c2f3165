"""Delimited text files as columns of cells that remember their lines."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from simren.errors import InputError, Place, shown, suggestion
from simren.series.axis import Floats

_MISSING = {"", "nan", "na", "n/a", "n/e", "null", "none", "-", "#n/a"}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True, eq=False)
class Table:
    """The cells of a file, by column. A file without a header has columns called 1, 2, ..."""

    path: Path
    names: list[str]
    columns: list[list[str]]
    lines: list[int]

    def place(self, row: int) -> Place:
        return Place(self.path, self.lines[row])

    def position(self, name: str) -> int:
        """Where the column called `name` stands; letter case counts only where it has to."""
        found = [i for i, own in enumerate(self.names) if own == name]
        found = found or [i for i, own in enumerate(self.names) if own.casefold() == name.casefold()]
        if not found:
            raise InputError(f'{shown(self.path)} has no column "{name}".{suggestion(name, filter(None, self.names))}')
        if len(found) > 1:
            raise InputError(f'{shown(self.path)} has {len(found)} columns called "{name}". Rename one.')
        return found[0]

    def numbers(self, position: int, decimal: str | None = None) -> Floats:
        """A column as numbers, with NaN for blank cells."""
        cells = self.columns[position]
        mark = decimal or self._decimal_mark(position)
        plain = [cell.replace(".", "?").replace(",", ".") for cell in cells] if mark == "," else cells
        values = np.array(pd.to_numeric(pd.Series(plain, dtype=object), errors="coerce"), dtype=np.float64)
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            if cells[row].casefold() not in _MISSING:
                raise InputError(f'"{cells[row]}" in column "{self.names[position]}" is not a number.', self.place(row))
        return values

    def _decimal_mark(self, position: int) -> str:
        with_comma = [(row, cell) for row, cell in enumerate(self.columns[position]) if "," in cell]
        if not with_comma:
            return "."
        if all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for _, cell in with_comma):
            row, cell = with_comma[0]
            message = f'the comma in "{cell}" may mark decimals or thousands. Set decimal: "," if it marks decimals.'
            raise InputError(message, self.place(row))
        return ","


def read_table(text: str, path: Path) -> Table:
    """Split `text` into a header and columns. Lines that start with # are comments."""
    body = "\n".join("#" if line.startswith("#") else line for line in text.rstrip().split("\n"))
    reader = csv.reader(io.StringIO(body), delimiter=_separator(body))
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if row != ["#"]]
    except csv.Error as error:
        raise InputError(f"this line cannot be split into cells: {error}.", Place(path, reader.line_num)) from error
    while rows and not any(rows[0][1]):
        rows.pop(0)
    if not rows:
        raise InputError("the file is empty.", Place(path))
    first = rows[0][1]
    if all(_NUMBER.fullmatch(cell) or re.match(r"\d{4}-\d\d-\d\d", cell) for cell in first):
        names = [str(i + 1) for i in range(len(first))]
    else:
        names, rows = first, rows[1:]
    for line, cells in rows:
        if any(cells[len(names) :]):
            raise InputError(f"this row has {len(cells)} cells, but the first has {len(names)}.", Place(path, line))
    if not rows:
        raise InputError("the file has a header but no values.", Place(path))
    columns = [[cells[i] if i < len(cells) else "" for _, cells in rows] for i in range(len(names))]
    return Table(path, names, columns, [line for line, _ in rows])


def _separator(text: str) -> str:
    lines = [line for line in text[:20000].split("\n") if line.strip() and line != "#"]
    first = re.sub(r'"[^"]*"', "", lines[0]) if lines else ""
    return next((mark for mark in "\t;," if mark in first), ";")
