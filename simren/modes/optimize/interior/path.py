"""Following the central path to the least of costs x, where matrix x = loads and 0 <= x <= spans."""

from typing import Any, NamedTuple

import numpy as np

from simren.modes.optimize.interior.equations import Equations
from simren.modes.optimize.interior.kernel.vectors import Vectors, advance, aim_at, complete, gap_after, press, refit
from simren.modes.optimize.programme import TYPICAL_COST, typical_size
from simren.series.axis import Floats

_DONE, _USEFUL = 1e-12, 1e-8  # errors, relative
_PATIENCE, _MOST = 25, 250  # steps in which the error must halve, and in all
_LONGEST, _OVERSHOOT = 0.95, 3.5  # a step, per Newton's and per that to the first bound
_CENTRING = 0.2  # the most of the gap that a step aims to leave
_STIFF = 1e-10
_LAG = 1e-8  # of what is missed; with a smaller gap, a step stays within the bounds


class Form(NamedTuple):
    """`spans` are the upper bounds of the first columns; the others have none."""

    matrix: Any
    loads: Floats
    costs: Floats
    spans: Floats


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
        self.open = self.gap / size
        self.missed = max(np.abs(self.unmet).max() / self.load, np.abs(self.unpaid).max() / TYPICAL_COST)
        return float(np.max([self.open, 1e-6 * self.missed]))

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
        stiffness = np.divide(point.dual + _STIFF, point.primal, out=self.aims)
        stiffness[: len(self.form.spans)] += stiffness[count:]
        self.equations.weigh(1 / stiffness[:count])
        aim_at(point, point, 0.0, 0.0, self.aims)
        reach = self._direct()
        product = min((gap_after(point, way, *reach) / self.gap) ** 3, _CENTRING) * self.gap / len(self.aims)
        aim_at(point, way, product, min(1.0, 10 * min(reach)), self.aims)
        stretch = _OVERSHOOT if self.open > max(_LAG * self.missed, _DONE) else _LONGEST
        primal, dual = (min(_LONGEST, stretch * share) for share in self._direct())
        kept = min(1 - min(primal, dual), 0.5) if stretch > 1 else 0.0
        advance(point.primal, way.primal, primal, kept)
        advance(point.dual, way.dual, dual, kept)
        refit(point.primal, point.primal[count:], self.form.spans)
        point.prices[:] += dual * way.prices


def _stalls(errors: list[float], steps: int) -> bool:
    return len(errors) > steps and not min(errors[-steps:]) <= min(errors[:-steps]) / 2


def follow(form: Form, equations: Equations) -> Vectors | None:
    """A point close to the optimum. None if the steps stall before, as they do where there is no optimum."""
    with np.errstate(all="ignore"):
        path = _Path(form, equations)
        errors, gaps = [path.error()], [path.open]
        while errors[-1] > _DONE and len(errors) < _MOST and not _stalls(errors, _PATIENCE):
            if errors[-1] < _USEFUL and (_stalls(gaps, 5) if gaps[-1] > _DONE else _stalls(errors[-3:], 2)):
                break
            path.step()
            errors.append(path.error())
            gaps.append(path.open)
    return path.point if errors[-1] < _USEFUL else None
