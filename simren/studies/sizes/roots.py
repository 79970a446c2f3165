"""Where a figure crosses its limit, and how sure that size is, in few trials. Risk falls about exponentially."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

BEND = 0.3
"""A trial whose risk is e^g times the limit lies about this x g^2 off the tangent there."""

_SMALLEST = 1e-6
_FAR = 2.0  # a trial whose risk is off by e to this power tells little of the slope


class Boundary(NamedTuple):
    """It lies between `low` and `high`, and by interpolation at the `root`, if the trials show one."""

    low: float
    high: float
    root: float | None


def rounded(size: float, *, whole: bool = False) -> float:
    """To four significant digits, or to a whole number."""
    return round(size) if whole else float(f"{size:.4g}")


def log_ratio(figure: float, limit: float) -> float:
    return math.log(figure / limit) if figure else -math.inf


def _secant(gaps: Mapping[float, float]) -> float:
    """The root of the line through the two trials that came nearest; NaN unless it rises."""
    nearest = sorted((abs(gap), size, gap) for size, gap in gaps.items() if math.isfinite(gap))
    if len(nearest) < 2:
        return math.nan
    (_, size, gap), (_, other, other_gap) = nearest[:2]
    slope = (other_gap - gap) / (other - size)
    return size - gap / slope if slope > 0 else math.nan


def _inside(size: float, low: float, high: float, whole: bool) -> float:
    """A size that rounds to an end gives way to that end's neighbour, whose trial may close the bracket."""
    found, digit = rounded(size, whole=whole), 1 if whole else 10 ** (math.floor(math.log10(size)) - 3)
    return rounded(low + digit if found <= low else high - digit if found >= high else found, whole=whole)


def boundary(
    gap: Callable[[float], float],
    low: float,
    high: float,
    *,
    whole: bool = False,
    is_near: Callable[[], bool] = lambda: False,
) -> Boundary:
    """Narrow it down to neighbours in four digits or whole numbers, or until the root `is_near` to a trial.

    `gap` is the logarithm of a figure over its limit, or the other way round: above 0 beyond the boundary, and else
    not. If that does not hold at `high`, the search goes on beyond it. Secant steps give way to bisection whenever a
    trial has not halved the least gap, as at a figure that moves in steps.
    """
    gaps, size, high = {low: gap(low)}, high, math.inf
    while True:
        least, gaps[size] = min(map(abs, gaps.values())), gap(size)
        low, high = (low, size) if gaps[size] > 0 else (size, high)
        root, middle = _secant(gaps), rounded(min((low + high) / 2, 2 * low if high == math.inf else high), whole=whole)
        is_trusted = root > 0 and low <= root <= min(high, 4 * middle)
        if (is_trusted and is_near()) or not low < middle < high or high < _SMALLEST:
            return Boundary(low, high, root if is_trusted else None)
        is_gaining = len(gaps) == 2 or abs(gaps[size]) < least / 2
        size = _inside(root, low, high, whole) if is_trusted and is_gaining else middle
        size = size if low < size < high else middle


def error_of_size(
    risk: Callable[[float], float],
    errors: tuple[float, float],
    step: float,
    most: float = math.inf,
    known: Collection[float] = (),
) -> float | None:
    """The change of a size that moves a figure by the first of its relative `errors`, or None if no slope shows.

    `risk` gives the figure after a change that makes it rise. Changes grow from `step` until it has done so clearly.
    A search of long trials gives the changes that are `known`. One of them will do if it shows a slope against the
    second error, which is that of the draws.
    """
    error, of_draws = errors
    if error < 1e-9:
        return 0.0
    if not risk(0) or not most:
        return None
    clear = min(3 * of_draws if known else 2 * error, 0.2)
    for change in sorted(filter(None, known), key=abs):
        if clear < (rise := log_ratio(risk(change), risk(0)) * math.copysign(1, change)) < _FAR:
            return error * abs(change) / rise
    for change in (min(step * 4**number, most) for number in range(4)):
        if (rise := math.log(max(risk(change) / risk(0), 1.0))) > clear:
            break
    return error * change / rise if rise else None
