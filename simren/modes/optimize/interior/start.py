"""From a programme to a point near its optimum, in the terms that HiGHS's crossover takes."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from simren.modes.optimize.interior.equations import Equations
from simren.modes.optimize.interior.kernel.vectors import Vectors
from simren.modes.optimize.interior.path import Form, follow
from simren.modes.optimize.interior.ties import Optimum, settle
from simren.modes.optimize.programme import INF, TYPICAL_COST, Programme, over_rows, typical_size
from simren.scenario.tree.limits import available_memory
from simren.series.axis import Bools, Floats

_WORK = 2.0  # of one factorisation, per square of the rows; with more, the simplex method is quicker
_MEMORY = 1 / 3  # of what the process may use
_TOGETHER = 32  # steps whose rows and columns lie side by side in memory
_LEANING = 1e4  # towards the bound: crossover mends a wrong value sooner than a wrong price


def _settled(form: Form, point: Vectors) -> tuple[Floats, Bools, Floats]:
    """Each column goes to a bound, or loses its price. Returns the values, which are at the upper, and the prices."""
    count, boxed = len(form.costs), len(form.spans)
    binds = point.primal / typical_size(form.loads) < _LEANING * point.dual / TYPICAL_COST
    at_lower, at_upper = binds[:count], np.zeros(count, bool)
    at_upper[:boxed] = binds[count:] & (~at_lower[:boxed] | (point.dual[count:] > point.dual[:boxed]))
    prices = point.dual[:count].copy()
    prices[:boxed] -= point.dual[count:]
    prices = np.where(at_upper, np.minimum(prices, 0), np.maximum(prices, 0) * at_lower)
    return point.primal[:count] * ~at_lower, at_upper, prices


def _pays(equations: Equations, rows: int) -> bool:
    return equations.work <= _WORK * rows**2 and equations.memory <= _MEMORY * (available_memory() or 2**33)


def near_optimum(programme: Programme, bounds: tuple[Floats, ...], costs: Floats) -> Any:
    """A HighsSolution. `bounds` are the lower and upper ones of columns and rows.

    None if a column has no bound, if the method would take too much time or memory, or if it finds no such point.
    """
    lower, upper = np.append(bounds[0], bounds[2]), np.append(bounds[1], bounds[3])
    matrix, count = programme.matrix(), len(costs)
    binding = np.flatnonzero(np.isfinite(bounds[2]) | np.isfinite(bounds[3]))
    # Each row's value is a variable too. All are measured from a bound, and those that cannot move are left out.
    is_bound = np.isfinite(lower) | np.isfinite(upper)
    if not is_bound[:count].all() or not len(binding):
        return None
    sign = np.where(np.isfinite(lower), 1.0, -1.0)
    origin, spans = np.select([sign > 0, is_bound], [lower, upper]), upper - lower
    if not len(moving := np.flatnonzero((spans > 0) & is_bound)):
        return None
    steps = programme.columns.steps()
    steps = np.append(steps, over_rows(np.maximum, matrix.tocsr(), steps, -1))
    steps[steps < 0] = programme.steps
    moving = moving[np.lexsort((steps[moving] // _TOGETHER, spans[moving] == INF))]
    binding = binding[np.argsort(steps[count + binding] // _TOGETHER, kind="stable")]
    boxed = moving[spans[moving] < INF]
    whole = sparse.hstack([matrix, -sparse.eye_array(matrix.shape[0], format="csc")], format="csc")[binding]
    costs = np.append(costs, np.zeros(matrix.shape[0]))
    form = Form(whole[:, moving], -(whole @ origin), (costs * sign)[moving], spans[boxed])
    form.matrix.data *= np.repeat(sign[moving], np.diff(form.matrix.indptr))
    equations = Equations(form.matrix, steps[count + binding])
    if not _pays(equations, len(binding)):
        return None
    equations.prepare()
    if (point := follow(form, equations)) is None:
        return None
    del equations
    distances, at_upper, prices = _settled(form, point)
    values, duals = origin, costs - whole.T @ point.prices
    values[moving] += sign[moving] * distances
    values[moving[at_upper]], duals[moving] = upper[moving[at_upper]], sign[moving] * prices
    values = np.clip(np.where(is_bound, values, np.append(values[:count], matrix @ values[:count])), lower, upper)
    settle(Optimum(whole, lower, upper, values, duals), duals[count + binding], steps, steps[count + binding])
    found = highspy.HighsSolution()
    found.col_value, found.row_value = values[:count], values[count:]
    found.col_dual, found.row_dual = duals[:count], duals[count:]
    found.value_valid = found.dual_valid = True
    return found
