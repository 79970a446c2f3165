"""Names and units of columns, from one or several rows of header."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from simren.series.reading.cells import Kind, kind_of, plain
from simren.series.reading.unit_names import known_unit, unit_in_header, without_unit

JOINT = " | "
_MOST_ROWS = 5


@dataclass(frozen=True)
class Header:
    """`parts` are the header's cells above this column. A column without any is called by its number, from 1."""

    name: str
    parts: tuple[str, ...] = ()
    unit: str | None = None


def folded(name: str) -> str:
    """A name without what re-saving changes: letter case, width, spaces and underscores."""
    return re.sub(r"[\s_]+", " ", plain(name).casefold()).strip()


def read_header(above: list[list[str]], kinds: list[Kind]) -> list[Header]:
    """The headers of the columns, from the rows above the data; none if those rows are only a title."""
    used = [i for i, kind in enumerate(kinds) if kind is not Kind.BLANK]
    values = [i for i in used if kinds[i] is Kind.NUMBER] or used
    block = _block(above, values, len(kinds))
    if not block:
        return []
    units = [""] * len(kinds)
    if len(block) > 1 and _holds_units(block[-1], values):
        units = block.pop()
    main = max(range(len(block)), key=lambda row: (sum(bool(block[row][i]) for i in used), row))
    width = max(i + 1 for row in (*block[main:], units) for i, cell in enumerate(row) if cell)
    width = max(width, used[-1] + 1 if kinds[used[-1]] is Kind.DATE or len(block) > 1 else 0)
    names = [
        JOINT.join(row[i] for row in block[main:] if row[i]) or next((r[i] for r in block[:main][::-1] if r[i]), "")
        for i in range(width)
    ]
    groups = [_spread(row) for row in block[:main]]
    for group in reversed(groups):
        counts = Counter(names)
        names = [f"{group[i]}{JOINT}{n}" if n and group[i] and counts[n] > 1 else n for i, n in enumerate(names)]
    headers = []
    for i, name in enumerate(names):
        parts = tuple(row[i] for row in (*groups, *block[main:]) if row[i])
        unit = known_unit(units[i]) or unit_in_header(name)
        if kinds[i] is Kind.DATE and units[i]:  # such as UTC
            parts += (units[i],)
        headers.append(Header(name or str(i + 1), parts, unit))
    return headers


def _block(above: list[list[str]], values: list[int], width: int) -> list[list[str]]:
    """The last rows above the data that stand together and reach over its values."""
    rows = [row for row in above if not (len(row) == 1 and re.fullmatch(r"[-=*_ ]{3,}", row[0]))]
    while rows and not rows[-1]:
        rows.pop()
    if len(rows) > 2 and 0 not in values and len(rows[-1]) == 1 and min(map(len, rows[-3:-1])) > values[-1]:
        index = rows.pop()  # below several rows of header, pandas names the index in a row of its own
        return [[*(index if row == 0 else [""]), *cells[1:]] for row, cells in enumerate(_block(rows, values, width))]
    block: list[list[str]] = []
    for row in reversed(rows[-_MOST_ROWS:]):
        cells = [" ".join(cell.split()) for cell in row] + [""] * (width - len(row))
        if not any(cells[i] for i in values) or (block and _is_metadata(cells, block, values)):
            break
        cells[0] = cells[0].removeprefix("#").strip()
        if any(cells):
            block.insert(0, cells)
    return block


def _is_metadata(cells: list[str], below: list[list[str]], values: list[int]) -> bool:
    if len(cells) == 1 or sum(map(bool, cells)) == 1 == len(values):
        return not _holds_units(below[0], values)
    return any(kind_of(cell) in (Kind.NUMBER, Kind.DATE) for cell in cells) and all(below[0][i] for i in values)


def _holds_units(row: list[str], values: list[int]) -> bool:
    cells = [row[i] for i in values if row[i]]
    units = [cell for cell in cells if known_unit(cell) or re.fullmatch(r"[(\[].*[)\]]|-", cell)]
    return 2 * len(units) >= len(cells) > 0 and any(len(cell) > 1 or cell in "W%K-" for cell in units)


def _spread(row: list[str]) -> list[str]:
    """A merged cell stands over the columns to its right as well."""
    spread = row[:1]
    for cell in row[1:]:
        spread.append(cell or (spread[-1] if len(spread) > 1 else ""))
    return spread


def matching(wanted: str, names: Sequence[str], parts: Sequence[Sequence[str]]) -> list[int]:
    """The columns that `wanted` names: exactly, or else loosely, or else by some of their parts."""
    if found := [i for i, name in enumerate(names) if name == wanted]:
        return found
    for spelled in (folded, lambda name: folded(without_unit(name))):
        if found := [i for i, name in enumerate(names) if spelled(name) == folded(wanted)]:
            return found
    pieces = {folded(piece) for piece in wanted.split("|")}
    known = [{folded(form) for part in own for form in (part, without_unit(part))} for own in parts]
    return [i for i, own in enumerate(known) if pieces <= own]
