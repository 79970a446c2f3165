"""The least sizes that meet a target."""

import math

import numpy as np

from simren.errors import InfeasibleError
from simren.journal import Journal
from simren.scenario.changes import with_parts
from simren.studies.sizes.dials import Dial, Sizes, changes_of
from simren.studies.sizes.reach import out_of_reach, oversize
from simren.studies.sizes.roots import BEND, boundary, error_of_size, rounded
from simren.studies.sizes.targets import Target
from simren.studies.sizes.trials import ROUNDING, Found, Trials
from simren.system import ELECTRICITY

_MOST_UNITS = 10_000
_LITTLE, STEPS_IN_VAIN = 0.01, 3  # a share of the unserved energy; and the steps in a row that end the search
_MOST_OVERSIZE = 3.0  # not 1, for the links' losses and since erj runs a third of the peak plants before the stores
_NEAR, _NEAREST = 0.25, 0.05  # of a figure's error from the draws, and the most: a search of long trials ends so near
_FIRST_STEPS, _LEAST_STEP = 4, 0.01  # along the slope; and as a share of the size


def _root(points: list[tuple[float, float, float]]) -> float:
    """Where the line of least squares through points (x, y, error of y) crosses 0; NaN unless it falls."""
    if len(points) < 2:
        return math.nan
    x, y, error = np.transpose(points)
    weight = error**-2 / np.sum(error**-2)
    x_off, y_off = x - weight @ x, y - weight @ y
    slope = (weight @ (x_off * y_off)) / (weight @ x_off**2)
    return float(weight @ x - weight @ y / slope) if slope < 0 else math.nan


class Together:
    """All `dials` by one factor. Its measure is the size of the largest; a dial at 0 counts as that one."""

    def __init__(self, trials: Trials, dials: list[Dial], others: Sizes) -> None:
        self.trials, self.dials, self.others = trials, dials, others
        self.lead = max(dials, key=lambda dial: dial.start)
        self.whole, self.start = all(dial.is_whole for dial in dials), self.lead.start or 1.0

    def sizes(self, size: float) -> dict[Dial, float]:
        own = {dial: dial.rounded(size * (dial.start or self.start) / self.start) for dial in self.dials}
        return {**self.others, **own}

    def figures(self, size: float) -> Found:
        return self.trials.figures(changes_of(self.sizes(size)), "size", size)

    def within_reach(self, target: Target, journal: Journal) -> Target:
        """Without the carriers that were not named, fall short, and do not depend on these sizes at all."""
        others = [own for own in target.limits if not own.is_named and own.carrier != ELECTRICITY]
        others = [own for own in others if own.excess(self.figures(self.start)) > ROUNDING]
        stuck = [own for own in others if own.of(self.figures(0)) <= own.of(self.figures(4 * self.start)) * ROUNDING]
        for own in stuck:
            journal.warn(f"The chosen blocks do not help {own.carrier}, so the sized system misses {own}.")
        return target.without(stuck)

    def _is_oversized(self, size: float) -> bool:
        sizes = self.sizes(size)
        system = with_parts(self.trials.years[0], changes_of(sizes)).system
        return all(oversize(system, dial) > _MOST_OVERSIZE for dial in self.dials)

    def bracket(self, target: Target) -> tuple[float, float]:
        """A size that misses the target, or 0, and one that meets it.

        A step is in vain if it saves little unserved energy, and no more than the step before. Far below the size
        that is needed the savings are small too, but they grow.
        """
        low, high, in_vain, saved = 0.0, self.start, list[float](), 0.0
        while not target.is_met(self.figures(high)):
            missed = target.binding(self.figures(high))
            before, now = (missed.area(self.figures(size))["eens_mwh"] for size in (low or high, high))
            is_in_vain = low and before - now <= min(_LITTLE * before, saved + (ROUNDING - 1) * before)
            in_vain, saved = [*in_vain, low] if is_in_vain else [], max(before - now, 0.0)
            has_too_many = any(dial.is_whole and size > _MOST_UNITS for dial, size in self.sizes(high).items())
            if len(in_vain) == STEPS_IN_VAIN or has_too_many or self._is_oversized(high):
                last = in_vain[0] if in_vain else high
                raise InfeasibleError(
                    out_of_reach(self.trials, self.sizes(last), self.lead, self.figures(last), target)
                )
            low, high = high, high * (2 if self.whole or high < 4 * self.start else 4)
        return low, high

    def least(self, target: Target) -> dict[Dial, float]:
        if tolerance := self._tolerance(target):
            return self.sizes(self._by_regression(target, tolerance))
        if target.is_met(self.figures(self.start)) and target.is_met(self.figures(0)):
            return self.sizes(0)
        found = boundary(lambda size: target.room(self.figures(size)), *self.bracket(target), whole=self.whole)
        return self.sizes(found.high)

    def _tolerance(self, target: Target) -> float:
        """By how much, in its logarithm, the figure may lie below the target. It is 0 where trials are quick."""
        found = self.figures(self.start)
        if not all(own.limit for own in target.limits):
            return 0.0
        if precision := self.trials.sampling.precision:
            return 2 * precision if found["is_long"] or not self.whole else 0.0
        return min(_NEAR * target.binding(found).error(found, "se_draws"), _NEAREST) if found["is_long"] else 0.0

    def _guess(self, target: Target, gap: float) -> float:
        """Each MW that is there in a shortfall lowers EENS by LOLE, so risk falls by e over about EENS / LOLE."""
        found, capacity = self.figures(self.start), sum(dial.part.capacity for dial in self.dials)
        area = target.binding(found).area(found)
        if not (area["lole_h"] and 0 < capacity < math.inf):
            return math.nan
        return self.start * (1 + gap * area["eens_mwh"] / area["lole_h"] / capacity)

    def _by_regression(self, target: Target, tolerance: float) -> float:
        """A size that meets the target by no more than the `tolerance`. Risk falls about exponentially with it.

        The first steps follow the slope from the start. Only if they do not cross the target is it bracketed.
        """

        def gap(size: float) -> float:
            return tolerance / 2 - min(target.room(self.figures(size)), 1e3)

        def noise(size: float) -> float:
            return target.binding(found := self.figures(size)).error(found, "se_draws") if precision else 0.0

        def doubt(size: float) -> float:
            return math.hypot(noise(size), BEND * gap(size) ** 2, 1e-9)

        def on_line(wanted: float) -> float:
            return _root([(own, gap(own) - wanted, doubt(own)) for own in tried if abs(gap(own)) < 20])

        def is_near(size: float) -> bool:
            """Under a precision each trial has draws of its own, so the line through all of them counts too.

            It cannot vouch for a trial that stopped early, whose whole study may yet miss the target.
            """
            edge = -tolerance / 2
            return gap(size) >= edge or (0 < noise(size) <= precision and size <= on_line(edge))

        tried, precision = [self.start], self.trials.sampling.precision or 0.0
        while True:
            high = min((own for own in tried if target.is_met(self.figures(own))), default=math.inf)
            low = max((own for own in tried if own < high), default=-math.inf)
            if not high or (low >= 0 and high < math.inf and is_near(high)):
                return high
            if high < math.inf:
                self.trials.expected = changes_of(self.sizes(high))
            size = on_line(0.0) if tried[1:] else self._guess(target, gap(self.start))
            if low >= 0 and high < math.inf:
                if not low < (middle := rounded((low + high) / 2, whole=self.whole)) < high:
                    return high
                size = rounded(size, whole=self.whole) if low < size < high else middle
                size = min(max(size, low + 1), high - 1) if self.whole else size
                tried.append(size if low < size < high else middle)
            elif len(tried) <= _FIRST_STEPS and (low < size < 2 * low if low >= 0 else high / 2 < size < high):
                step = max(abs(size - tried[-1]), 1 if self.whole else _LEAST_STEP * size)
                tried.append(rounded(tried[-1] + math.copysign(step, size - tried[-1]), whole=self.whole))
            else:
                tried += [own for own in ([0.0] if high < math.inf else self.bracket(target)) if own not in tried]


def _alone(trials: Trials, sizes: Sizes, dial: Dial, size: float, search: str = "") -> Found:
    return trials.figures(changes_of({**sizes, dial: size}), search or dial.name, size)


def trimmed(trials: Trials, sizes: Sizes, dial: Dial, target: Target) -> float:
    """The least size of one dial while the others stay."""

    def room(size: float) -> float:
        return target.room(_alone(trials, sizes, dial, size))

    less = sizes[dial] - 1 if dial.is_whole else float(f"{sizes[dial] * 0.999:.4g}")
    if less < dial.least or not sizes[dial] or room(less) <= 0:
        return sizes[dial]
    return dial.least if room(dial.least) > 0 else boundary(room, dial.least, less, whole=dial.is_whole).high


def error_of(trials: Trials, sizes: Sizes, dial: Dial, target: Target, search: str) -> float | None:
    """The standard error of one size, while the others stay. A size for no shortfall in any sample has none."""
    size, found = sizes[dial], _alone(trials, sizes, dial, sizes[dial], search)
    limit = target.binding(found)
    if not limit.of(found):
        return None

    def risk(less: float) -> float:
        return limit.of(_alone(trials, sizes, dial, dial.rounded(size - less), search))

    errors = limit.error(found), limit.error(found, "se_draws")
    known = [size - own for own in trials.tried(search) if found["is_long"]]
    step = 0.1 if trials.sampling.precision else 0.03  # a trial that is far off stops early
    return error_of_size(risk, errors, 1 if dial.is_whole else step * size, size - dial.least, known)
