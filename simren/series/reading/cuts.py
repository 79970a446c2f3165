"""Delimited text without quotes, cut into cells by array operations. Most large files are of this kind."""

import numpy as np

from simren.series.axis import Floats, Ints

_NEWLINE = ord("\n")
_BLOCK = 1 << 18  # bytes that are worked on at a time, so that they stay in the processor's cache
_CELL = 16  # bytes of a usual cell


class Cuts:
    """Cell i lies between the marks `edges[i]` and `edges[i + 1]`. Row r begins with the cell `firsts[r]`."""

    def __init__(self, text: str, separator: str) -> None:
        self.separator, self.data = separator, text.encode()
        self._bytes = np.frombuffer(self.data, np.uint8)
        kind = np.int32 if len(self.data) < 2**31 else np.int64
        edges, firsts, count = [np.array([-1], kind)], [np.array([0])], 1
        for start in range(0, len(self.data), _BLOCK):
            block = self._bytes[start : start + _BLOCK]
            marks = np.flatnonzero((block == ord(separator)) | (block == _NEWLINE))
            firsts.append(count + np.flatnonzero(block.take(marks) == _NEWLINE))
            edges.append((marks + start).astype(kind))
            count += len(marks)
        if not text.endswith("\n"):
            edges.append(np.array([len(self.data)], kind))
            firsts.append(np.array([count]))
        self.edges, self.firsts = np.concatenate(edges), np.concatenate(firsts)
        self.widths = np.diff(self.firsts)

    def longest_line(self) -> int:
        return int(np.diff(self.edges[self.firsts]).max())

    def row(self, row: int) -> list[str]:
        start, end = self.edges[self.firsts[row]], self.edges[self.firsts[row + 1]]
        return self.data[start + 1 : end].decode().split(self.separator)

    def _spans(self, position: int, rows: Ints) -> tuple[Ints, Ints]:
        """Where the cells start, and their lengths. A row that is too short has an empty one."""
        is_there = position < self.widths[rows]
        cells = (self.firsts[rows] + position) * is_there
        starts = self.edges.take(cells) + 1
        return starts, (self.edges[1:].take(cells) - starts) * is_there

    def column(self, position: int) -> list[str]:
        cells, count, step = [], len(self.widths), _BLOCK // _CELL
        for first in range(0, count, step):
            starts, lengths = self._spans(position, np.arange(first, min(first + step, count)))
            ends = np.cumsum(lengths + 1)
            places = np.arange(ends[-1]) + np.repeat(starts - (ends - lengths - 1), lengths + 1)
            joined = self._bytes.take(places, mode="clip")
            joined[ends - 1] = 0
            cells += joined[:-1].tobytes().decode().split("\0")
        return cells

    def initials(self, position: int, rows: Ints) -> bytes:
        """The first byte of each cell, or 0 if it is empty."""
        starts, lengths = self._spans(position, rows)
        return (self._bytes.take(starts, mode="clip") * (lengths > 0)).tobytes()

    def decimals(self, positions: list[int], rows: Ints, mark: str) -> list[Floats | None]:
        """The numbers of those columns in which each cell is empty, or short and like -12.5 with this `mark`."""
        from simren.series.reading.decimals import read_decimals

        values = np.empty((len(positions), len(rows)))
        read_decimals(self._bytes, self.edges, self.firsts, np.array(positions), rows, ord(mark), values)
        return [None if np.isinf(column).any() else column for column in values]
