"""The dual simplex method, for the small LP of one step:

    minimise sum_j cost_j(x_j)   subject to   A x = rhs

Each cost is convex and piecewise linear on a bounded range, so every column is a chain of segments. Since all columns
are bounded, any basis can be made dual feasible: each nonbasic column goes to the breakpoint at which the reduced
costs change sign. The pivots then bring the basic columns into their segments. So a step can start from the basis of
the step before, and needs few pivots. The ratio test passes as many breakpoints as it can (Fourer, 1985; Maros, 2003).

It is written here because a step has microseconds, and a call to HiGHS takes far longer. The basis inverse is dense.
"""

import numpy as np

from simren.compiled import jit_callee, jit_inline
from simren.modes.managers.kernel.layout import NONE, SLACKS, Record, Records, StepLp
from simren.series.axis import Floats

_VALUE, _LOWER, _UPPER, _PIVOT_COLUMN = range(4)
"""The rows of `work`: each basic column's value and the ends of its segment; and the result of FTRAN."""

_RESIDUAL = 1e3  # primal tolerances by which a row may be off before the solution is refined
_NEGLIGIBLE = 0.01  # of the primal tolerance: a row that is off by less is left so
_PIVOT_TOLERANCE = 1e-9  # a smaller entry of the pivot row is no pivot
_UPDATE_TOLERANCE = 1e-4  # a smaller pivot after a change of the matrix calls for a cold start
_DROP_TOLERANCE = 1e-13  # a smaller number is zero
_DENSE = 8  # a pivot column is dense beyond so many nonzeros and one in so many


@jit_callee
def _add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for at in range(len(target)):
        target[at] += factor * source[at]


@jit_callee
def _add_residuals(work: Floats, inverse: Floats, rows: Records, least: float) -> float:
    """basic values += B^-1 residuals, for those above the `least`. Returns the largest."""
    largest = 0.0
    for row in range(len(inverse)):
        residual = rows[row].residual
        if abs(residual) > least:
            largest = max(largest, abs(residual))
            for position in range(len(inverse)):
                work[_VALUE, position] += residual * inverse[row, position]
    return largest


@jit_callee
def _eliminate(target: Floats, rho: float, factors: Floats) -> None:
    for at in range(len(target)):
        value = target[at] - factors[at] * rho
        target[at] = value if abs(value) > _DROP_TOLERANCE else 0.0


@jit_callee
def _most_infeasible(work: Floats, tolerance: float) -> int:
    """The basis position whose column lies furthest outside its segment, or NONE."""
    found, furthest = NONE, tolerance
    for position in range(work.shape[1]):
        value = work[_VALUE, position]
        violation = max(work[_LOWER, position] - value, value - work[_UPPER, position])
        if violation > furthest:
            found, furthest = position, violation
    return found


@jit_inline
def _price_of(lp: StepLp, column: Record) -> float:
    """price = duals' a"""
    price = 0.0
    for e in range(column.first_entry, column.end_entry):
        price += lp.rows[lp.entries[e].row].dual * lp.entries[e].value
    return price


@jit_inline
def _nonbasic_value(segments: Records, column: Record) -> float:
    at = column.segment
    return segments[at].lower if at < column.end_segment else segments[at - 1].upper


@jit_inline
def _add_transformed(lp: StepLp, column: Record, amount: float, vector: int) -> None:
    """work[vector] += amount x B^-1 a"""
    for e in range(column.first_entry, column.end_entry):
        _add_multiple(lp.work[vector], amount * lp.entries[e].value, lp.inverse[lp.entries[e].row])


@jit_inline
def _ftran(lp: StepLp, column: Record) -> None:
    """work[_PIVOT_COLUMN] = B^-1 a"""
    for position in range(len(lp.inverse)):
        lp.work[_PIVOT_COLUMN, position] = 0.0
    _add_transformed(lp, column, 1.0, _PIVOT_COLUMN)


@jit_inline
def _btran(lp: StepLp, position: int) -> int:
    """List the nonzeros of rho, which is row `position` of B^-1. Returns their number."""
    count = 0
    for row in range(len(lp.inverse)):
        lp.rows[count].rho_row, lp.rows[count].rho = row, lp.inverse[row, position]
        count += lp.inverse[row, position] != 0
    return count


@jit_inline
def _update_inverse(lp: StepLp, position: int, nonzeros: int) -> None:
    """The column of the last FTRAN takes the `position` of the last BTRAN, whose rho has so many `nonzeros`."""
    pivot, factors, count = lp.work[_PIVOT_COLUMN, position], lp.work[_PIVOT_COLUMN], 0
    factors[position] = pivot - 1
    for other in range(len(factors)):
        lp.rows[count].touched = other
        count += factors[other] != 0
    for number in range(count):
        factors[lp.rows[number].touched] /= pivot
    for number in range(nonzeros):
        target, rho = lp.inverse[lp.rows[number].rho_row], lp.rows[number].rho
        if count > _DENSE + len(factors) // _DENSE:  # the same arithmetic, along the memory
            _eliminate(target, rho, factors)
            continue
        for at in range(count):
            place = np.uint64(lp.rows[at].touched)  # unsigned, so that numba does not test it for being negative
            value = target[place] - factors[place] * rho
            target[place] = value if abs(value) > _DROP_TOLERANCE else 0.0


@jit_callee
def cold_start(lp: StepLp) -> None:
    """Take the slack basis, B = -I, with all duals 0. The slacks are the last columns."""
    size, first_slack = len(lp.inverse), lp.blocks[SLACKS].first
    for number in range(first_slack + size):
        column, segment = lp.columns[number], lp.segments[lp.columns[number].first_segment]
        column.position, column.price = number - first_slack if number >= first_slack else NONE, 0.0
        column.value = 0.0
        if segment.lower == segment.upper:  # a fixed column's cost is its last price
            segment.cost = 0.0
    for row in range(size):
        lp.rows[row].basic, lp.rows[row].dual = first_slack + row, 0.0
        for position in range(size):
            lp.inverse[row, position] = 0.0
        lp.inverse[row, row] = -1.0


@jit_callee
def _copy_inverse(source: Floats, target: Floats) -> None:
    for row in range(len(source)):
        for position in range(len(source)):
            target[row, position] = source[row, position]


@jit_inline
def copy_basis(source: StepLp, target: StepLp) -> None:
    """With the matrix, which must have the same layout."""
    size, count = len(source.inverse), source.blocks[SLACKS].first + len(source.inverse)
    for number in range(count):
        own, other = target.columns[number], source.columns[number]
        own.position, own.price, own.value = other.position, other.price, other.value
    for e in range(source.columns[count - 1].end_entry):
        target.entries[e].value = source.entries[e].value
    for row in range(size):
        taken, given = target.rows[row], source.rows[row]
        taken.basic, taken.dual, taken.limit = given.basic, given.dual, given.limit
    _copy_inverse(source.inverse, target.inverse)


@jit_callee
def set_entry(lp: StepLp, entry: Record, value: float) -> bool:
    """Change an entry of the matrix. Returns False if the basis has become singular."""
    entry.value, column = value, lp.columns[entry.column]
    if column.position == NONE:
        return True
    _ftran(lp, column)
    if abs(lp.work[_PIVOT_COLUMN, column.position]) < _UPDATE_TOLERANCE:
        return False
    _update_inverse(lp, column.position, _btran(lp, column.position))
    return True


@jit_inline
def _make_basic(lp: StepLp, column: Record, position: int, at: int) -> None:
    column.position, column.segment = position, at
    lp.work[_LOWER, position], lp.work[_UPPER, position] = lp.segments[at].lower, lp.segments[at].upper


@jit_inline
def _compute_duals(lp: StepLp) -> None:
    """Put each basic column in the segment whose cost is nearest to its last price, and solve B' duals = costs."""
    for position in range(len(lp.inverse)):
        column = lp.columns[lp.rows[position].basic]
        at = column.first_segment
        while at + 1 < column.end_segment and lp.segments[at].cost + lp.segments[at + 1].cost < 2 * column.price:
            at += 1
        _make_basic(lp, column, position, at)
        reduced_cost = lp.segments[at].cost - _price_of(lp, column)
        if abs(reduced_cost) > _DROP_TOLERANCE:
            for row in range(len(lp.inverse)):
                lp.rows[row].dual += reduced_cost * lp.inverse[row, position]


@jit_inline
def _subtract(lp: StepLp, column: Record, value: float) -> None:
    """residuals -= a x"""
    if value:
        for e in range(column.first_entry, column.end_entry):
            lp.rows[lp.entries[e].row].residual -= lp.entries[e].value * value


@jit_inline
def _refine(lp: StepLp, count: int, least: float) -> float:
    """basic values += B^-1 (rhs - A x), for the `count` columns. Returns the largest residual before that.

    It also renews the prices, since the pivots leave out those of fixed columns.
    """
    for row in range(len(lp.inverse)):
        lp.rows[row].residual, lp.columns[lp.rows[row].basic].value = lp.rows[row].rhs, lp.work[_VALUE, row]
    for number in range(count):
        column = lp.columns[number]
        if column.is_passed:
            column.price = _price_of(lp, column)
        _subtract(lp, column, column.value)
    return _add_residuals(lp.work, lp.inverse, lp.rows, least)


@jit_inline
def _is_fixed(segments: Records, column: Record) -> bool:
    return segments[column.first_segment].lower == segments[column.end_segment - 1].upper


@jit_inline
def _compute_values(lp: StepLp, count: int, least: float) -> None:
    """Fill each nonbasic column's segments that have a negative reduced cost. The basic columns balance the rows.

    They start from their last values, so that only the rows that have changed take any work.
    """
    for row in range(len(lp.inverse)):
        lp.rows[row].residual = lp.rows[row].rhs
    for number in range(count):
        column = lp.columns[number]
        price, at, end = _price_of(lp, column), column.first_segment, column.end_segment
        column.price, column.alpha, column.is_passed = price, 0.0, 1
        if column.position != NONE:
            value = lp.work[_VALUE, column.position] = column.value
        else:
            value = lowest = lp.segments[at].lower
            for own in range(column.first_segment, end):
                is_filled = lp.segments[own].cost < price
                at, value = at + is_filled, lp.segments[own].upper if is_filled else value
            column.segment, column.value, column.is_passed = at, value, lowest == lp.segments[end - 1].upper
        _subtract(lp, column, value)
    _add_residuals(lp.work, lp.inverse, lp.rows, least)


@jit_inline
def _compute_pivot_row(lp: StepLp, nonzeros: int, sign: float) -> int:
    """alpha = sign x rho' a. List the columns that rho touches and that can move, and return their number."""
    count = 0
    for number in range(nonzeros):
        row, rho = lp.rows[lp.rows[number].rho_row], sign * lp.rows[number].rho
        for at in range(row.first_by_row, row.end_by_row):
            entry = lp.entries[lp.entries[at].by_row]
            column = lp.columns[entry.column]
            lp.candidates[count].column = entry.column
            count += 1 - column.is_passed
            column.alpha, column.is_passed = column.alpha + rho * entry.value, 1
    return count


@jit_inline
def _next_segment(column: Record) -> int:
    return column.segment - (column.alpha <= 0)


@jit_inline
def _ratio(segments: Records, column: Record) -> float:
    """The dual step at which a column's next segment has no reduced cost. It is infinite if there is none."""
    at = _next_segment(column)
    within = min(max(at, column.first_segment), column.end_segment - 1)
    ratio = (segments[within].cost - column.price) / column.alpha
    ratio = ratio if ratio > 0 else 0.0
    return ratio if (at == within) & (abs(column.alpha) > _PIVOT_TOLERANCE) else np.inf


@jit_inline
def _ratio_test(lp: StepLp, count: int) -> int:
    """The candidate with the least ratio, or NONE. Ties go to the largest alpha, which is the most stable pivot."""
    least = np.inf
    for number in range(count):
        least = lp.candidates[number].ratio if lp.candidates[number].ratio < least else least
    found, largest_alpha = NONE, 0.0
    for number in range(count):
        if lp.candidates[number].ratio == least and abs(lp.columns[lp.candidates[number].column].alpha) > largest_alpha:
            found, largest_alpha = number, abs(lp.columns[lp.candidates[number].column].alpha)
    return found if least < np.inf else NONE


@jit_inline
def _pivot(lp: StepLp, position: int, tolerance: float) -> bool:
    """The column at `position` leaves the basis at the end of its segment. Returns False if the LP is infeasible."""
    leaving, is_above = lp.columns[lp.rows[position].basic], lp.work[_VALUE, position] > lp.work[_UPPER, position]
    sign = 1.0 if is_above else -1.0
    leaving.position, leaving.segment = NONE, leaving.segment + 1 if is_above else leaving.segment
    leaving.value = _nonbasic_value(lp.segments, leaving)
    lp.work[_VALUE, position] -= leaving.value  # from here on, the violation that other columns must remove
    leaving.alpha, leaving.is_passed = 0.0, _is_fixed(lp.segments, leaving)
    nonzeros = _btran(lp, position)
    count = _compute_pivot_row(lp, nonzeros, sign)
    for other in range(count):
        lp.candidates[other].ratio = _ratio(lp.segments, lp.columns[lp.candidates[other].column])
    while True:  # a segment that is too short to remove the violation is flipped, and the test goes on
        found = _ratio_test(lp, count)
        if found == NONE:
            return False
        number, dual_step = lp.candidates[found].column, lp.candidates[found].ratio
        entering = lp.columns[number]
        at = _next_segment(entering)
        width = lp.segments[at].upper - lp.segments[at].lower
        if abs(entering.alpha) * width >= sign * lp.work[_VALUE, position] - tolerance:
            break
        entering.segment += 1 if entering.alpha > 0 else -1
        entering.value, lp.candidates[found].ratio = (
            _nonbasic_value(lp.segments, entering),
            _ratio(lp.segments, entering),
        )
        _add_transformed(lp, entering, -width if entering.alpha > 0 else width, _VALUE)
    for other in range(count):
        column = lp.columns[lp.candidates[other].column]
        column.price, column.alpha, column.is_passed = column.price + dual_step * column.alpha, 0.0, 0
    for other in range(nonzeros):
        lp.rows[lp.rows[other].rho_row].dual += dual_step * sign * lp.rows[other].rho
    entering.is_passed = 1
    _ftran(lp, entering)
    primal_step = lp.work[_VALUE, position] / lp.work[_PIVOT_COLUMN, position]
    _add_multiple(lp.work[_VALUE], -primal_step, lp.work[_PIVOT_COLUMN])
    _update_inverse(lp, position, nonzeros)
    lp.work[_VALUE, position], lp.rows[position].basic = entering.value + primal_step, number
    _make_basic(lp, entering, position, at)
    return True


@jit_callee
def solve(lp: StepLp, tolerance: float) -> bool:
    """Set each column's `value` and each row's `dual` to the optimum. Returns False if none is found.

    A basic column may leave its segment by the primal `tolerance` [MW].
    """
    count, least = lp.blocks[SLACKS].first + len(lp.inverse), _NEGLIGIBLE * tolerance
    _compute_duals(lp)
    _compute_values(lp, count, least)
    for _ in range(200 + 50 * len(lp.inverse)):
        position = _most_infeasible(lp.work, tolerance)
        if position == NONE:
            if _refine(lp, count, least) < _RESIDUAL * tolerance:
                break
        elif not _pivot(lp, position, tolerance):
            return False
    else:
        return False
    for position in range(len(lp.inverse)):
        value = min(max(lp.work[_VALUE, position], lp.work[_LOWER, position]), lp.work[_UPPER, position])
        lp.columns[lp.rows[position].basic].value = value
    return True
