"""Following the central path to the least of costs x, where matrix x = loads and 0 <= x <= spans."""

from typing import Any, NamedTuple

import numpy as np

from simren.modes.optimize.interior.equations import Equations
from simren.modes.optimize.interior.kernel.vectors import Vectors, advance, aim_at, complete, gap_after, press, refit
from simren.modes.optimize.programme import TYPICAL_COST, typical_size
from simren.series.axis import Floats

_DONE, _USEFUL = 1e-12, 1e-8  # errors, relative
_PATIENCE, _MOST = 25, 250  # steps in which the error must halve, and in all
_LONGEST = 0.95  # of Newton's step
_PASSED, _LEAST_STRETCH, _MOST_STRETCH = 2e-4, 3.0, 30.0  # a share of the bounds; multiples of the way to the first
_CENTRING = 0.2  # the most of the gap that a step aims to leave
_LEAD = 1e-8  # no gap is aimed at below this times what is missed, since the steps would jam
_DAMPING = 1e-10  # on each bound's price, so that the weights of large stores do not drown all others in rounding


class Form(NamedTuple):
    """`spans` are the upper bounds of the first columns; the others have none."""

    matrix: Any
    loads: Floats
    costs: Floats
    spans: Floats


def _stretched(values: Floats, changes: Floats, reach: float) -> float:
    """The share of `changes` that passes a few bounds, where `reach` meets the first."""
    passing = np.flatnonzero(changes < -values)
    reaches, few = np.sort(-values[passing] / changes[passing]), int(_PASSED * len(values))
    share = reaches[few] if few < len(reaches) else 1.0
    return float(min(max(share, _LEAST_STRETCH * reach), _MOST_STRETCH * reach, _LONGEST))


class _Path:
    def __init__(self, form: Form, equations: Equations) -> None:
        self.form, self.equations, self.count = form, equations, len(form.costs)
        self.load = typical_size(form.loads)
        self.point = self._start()
        self.way = Vectors(*map(np.zeros_like, self.point))
        self.aims, self.pressure = np.zeros_like(self.point.primal), np.zeros(self.count)

    def _start(self) -> Vectors:
        """The flows that keep the rows and are nearest to a generous size, moved well inside their bounds."""
        (matrix, loads, costs, spans), far, boxed = self.form, 10 * self.load, len(self.form.spans)
        middle = np.append(np.minimum(spans / 2, far), np.full(self.count - boxed, far))
        self.equations.weigh((middle / far) ** 2)
        flows = np.zeros(self.count)
        self.equations.solve(loads - matrix @ middle, np.zeros(self.count), flows, np.zeros(len(loads)))
        flows = np.maximum(np.abs(middle + flows), middle)
        flows[:boxed] = np.minimum(flows[:boxed], spans - middle[:boxed])
        primal = np.append(flows, np.maximum(spans - flows[:boxed], middle[:boxed]))
        dual = far * 3 * TYPICAL_COST / primal + np.append(np.maximum(costs, 0), np.zeros(boxed))
        return Vectors(primal, dual, np.zeros(len(loads)))

    def error(self) -> float:
        """The gap, or what rows and costs still miss, whichever is worst. Rounding leaves more of the latter."""
        (matrix, loads, costs, spans), (primal, dual, prices), count = self.form, self.point, self.count
        self.unmet, self.unpaid = loads - matrix @ primal[:count], costs - matrix.T @ prices - dual[:count]
        self.unpaid[: len(spans)] += dual[count:]
        self.gap = gap_after(self.point, self.point, 0.0, 0.0)
        size = abs(float(np.einsum("i,i", costs, primal[:count]))) + self.load * TYPICAL_COST
        self.relative_gap = self.gap / size
        self.missed = max(np.abs(self.unmet).max() / self.load, np.abs(self.unpaid).max() / TYPICAL_COST)
        return float(np.max([self.relative_gap, 1e-6 * self.missed]))

    def _direct(self) -> tuple[float, float]:
        """Newton's direction to the aims, and how far it can be followed."""
        press(self.point, self.aims, self.unpaid, self.pressure)
        self.equations.solve(self.unmet, self.pressure, self.way.primal[: self.count], self.way.prices)
        return complete(self.point, self.aims, self.way, self.count)

    def step(self) -> None:
        """Mehrotra's predictor and corrector, followed beyond the first bound in the way.

        Among very many variables some are always about to meet a bound, and would hold back all others. They are
        stopped short of it instead, and the next step mends what the rows and costs then miss.
        """
        point, way, count = self.point, self.way, self.count
        stiffness = np.divide(point.dual + _DAMPING, point.primal, out=self.aims)
        stiffness[: len(self.form.spans)] += stiffness[count:]
        self.equations.weigh(1 / stiffness[:count])
        aim_at(point, point, 0.0, 0.0, self.aims)
        reach = self._direct()
        left = min((gap_after(point, way, *reach) / self.gap) ** 3, _CENTRING)
        product = max(left, min(1.0, _LEAD * self.missed / self.relative_gap)) * self.gap / len(self.aims)
        aim_at(point, way, product, min(1.0, 10 * min(reach)), self.aims)
        reach = self._direct()
        if self.relative_gap > _DONE:
            primal, dual = map(_stretched, point, way, reach)
        else:
            primal, dual = (_LONGEST * share for share in reach)
        kept = min(1 - min(primal, dual), 0.5) * (self.relative_gap > _DONE)
        advance(point.primal, way.primal, primal, kept)
        advance(point.dual, way.dual, dual, kept)
        refit(point.primal, point.primal[count:], self.form.spans)
        point.prices[:] += dual * way.prices


def follow(form: Form, equations: Equations) -> Vectors | None:
    """A point close to the optimum. None if the steps stall before, as they do where there is no optimum."""
    with np.errstate(all="ignore"):
        path = _Path(form, equations)
        errors = [path.error()]
        while errors[-1] > _DONE and len(errors) < _MOST:
            patience = _PATIENCE if errors[-1] > _USEFUL else 8
            if len(errors) > patience and min(errors[-patience:]) > min(errors[:-patience]) / 2:
                break
            path.step()
            errors.append(path.error())
    return path.point if errors[-1] < _USEFUL else None
