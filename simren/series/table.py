"""Tables of settings rather than of values over time: a header, and below it cells that stay text."""

from dataclasses import dataclass
from pathlib import Path

from simren.errors import InputError, Place
from simren.journal import Journal
from simren.series.reading.archive import is_zip, unpack
from simren.series.reading.grid import Grid, split_text
from simren.series.reading.workbook import read_sheet
from simren.series.text import decode


@dataclass(frozen=True, eq=False)
class Records:
    """The cells of a file, by column, with the line of each row."""

    path: Path
    names: list[str]
    columns: list[list[str]]
    lines: list[int]

    def place(self, row: int) -> Place:
        return Place(self.path, self.lines[row])


def open_table(path: Path, journal: Journal) -> Records:
    """Delimited text in any encoding, or the sheet of a workbook."""
    data = unpack(journal.read(path), path, None)[0][0]
    return _records(read_sheet(data, path, None)) if is_zip(data) else read_table(decode(data, path), path)


def read_table(text: str, path: Path) -> Records:
    return _records(split_text(text, path))


def _records(grid: Grid) -> Records:
    """Blank rows and comments are passed over, and so are titles: single cells above a wider header."""
    rows = [(int(grid.lines[row]), cells) for row in range(len(grid)) if (cells := grid.row(row))]
    rows = [(line, cells) for line, cells in rows if not cells[0].startswith(("#", "sep="))]
    header = next((row for row, (_, cells) in enumerate(rows[:5]) if len(cells) > 1), 0)
    header = header if rows[header:] and not any(c[:1].isdigit() for c in rows[header][1]) else 0
    if len(rows) < header + 2:
        raise InputError("the file has a header but no values." if rows else "the file is empty.", Place(grid.path))
    names, rows = rows[header][1], rows[header + 1 :]
    for line, cells in rows:
        if len(cells) > len(names):
            message = f"this row has {len(cells)} cells, but the header has {len(names)}."
            raise InputError(message, Place(grid.path, line))
    columns = [[cells[i] if i < len(cells) else "" for _, cells in rows] for i in range(len(names))]
    return Records(grid.path, names, columns, [line for line, _ in rows])
