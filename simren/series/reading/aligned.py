"""A table of plain decimals in aligned columns, read as a matrix of characters: twice as fast as by pandas."""

import numpy as np
from numpy.typing import NDArray

from simren.series.axis import Floats

_BLANK, _MINUS, _POINT, _ZERO = b" -.0"
_WIDEST = 15  # so that the digits, as a whole number, are exact in a float


def _column(cells: NDArray[np.uint8]) -> Floats | None:
    """`cells` has a row for each place of the column. Blanks, then a minus, may lead; the point stays in its place."""
    digits = cells - np.uint8(_ZERO)
    is_digit, is_point = digits < 10, (cells == _POINT).all(axis=1)
    is_blank, is_minus = cells == _BLANK, cells == _MINUS
    leads = is_blank | is_minus
    is_plain = (is_digit | leads | is_point[:, None]).all() and not (leads[1:] & ~is_blank[:-1]).any()
    if not is_plain or not is_digit[-1].all() or is_point.sum() > 1 or len(cells) > _WIDEST:
        return None
    whole = np.zeros(cells.shape[1])
    for place in np.flatnonzero(~is_point):
        whole = 10 * whole + digits[place] * is_digit[place]
    decimals = len(cells) - 1 - int(is_point.argmax()) if is_point.any() else 0
    return np.where(is_minus.any(axis=0), -whole, whole) / 10**decimals


def aligned_columns(text: str) -> list[Floats] | None:
    """The columns of `text`, or None unless all its lines are alike and hold nothing but such numbers."""
    data, width = text.rstrip("\n") + "\n", text.find("\n") + 1
    if width < 2 or len(data) % width or not data.isascii():
        return None
    places = np.frombuffer(data.encode(), np.uint8).reshape(-1, width).T.copy()
    if (places[-1] != ord("\n")).any():
        return None
    edges = np.flatnonzero(np.diff((places[:-1] != _BLANK).any(axis=1), prepend=False, append=False))
    columns = [_column(places[first:end]) for first, end in edges.reshape(-1, 2)]
    found = [column for column in columns if column is not None]
    return found if len(found) == len(columns) else None
