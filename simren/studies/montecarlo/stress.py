"""Finding the scarce days: each is operated with ever less in service, until it falls short.

This only guides where episodes are spent. A day that it misjudges is sampled less well, but without bias.
"""

from dataclasses import dataclass

import numpy as np

from simren.modes.managers.kernel.layout import NONE, Machine, Recording, Records
from simren.modes.managers.kernel.posing import restart
from simren.modes.managers.kernel.step import operate_and_record
from simren.series.axis import Bools, Floats
from simren.studies.montecarlo.kernel.books import SHORTFALL
from simren.studies.montecarlo.kernel.layout import Draws
from simren.studies.montecarlo.sampler import NOTHING, Sampler

_RARITIES = (14.0, 10.0, 7.0, 4.5, 2.5, 1.0, 0.3, 0.0)  # minus the logarithm of a chance
_LINKS = 0.5  # a line that fails against a unit of its size
_LEAD = 24.0  # hours
_FEWEST_ANCHORS, _MOST_ANCHORS, _PER_REPAIR = 25, 100, 10
_FIRST, _LATER, _ANYWHERE = 0.45, 0.45, 0.1  # shares of a day's episodes
STRONGEST = 8.0
"""No odds are multiplied by more than e to this power."""


def tilted(chance: Floats, factor: Floats) -> Floats:
    return chance * factor / (1 + chance * (factor - 1))


class Tilts:
    """Outages whose odds are multiplied by exp(strength x size). That is the likeliest way to lose so many MW."""

    def __init__(self, draws: Draws, chosen: Bools | None = None) -> None:
        """Of the whole system, or only of the `chosen` blocks and links."""
        failing = draws.failing
        finite = np.isfinite(failing["size"])
        size = np.maximum(np.where(finite, failing["size"], failing["size"][finite].max(initial=1.0)), 1e-9)
        self.size = size * (np.where(failing["link"] == NONE, 1.0, _LINKS) if chosen is None else chosen)
        self.units, self.rate = failing["end_row"] - failing["first_row"], _mean_rates(draws)
        usual = np.median(self.size[self.size > 0])
        self.strengths = np.append(0.0, np.geomspace(1e-3 / self.size.max(), STRONGEST / usual, 200))
        factor = np.exp(np.minimum(np.outer(self.strengths, self.size), STRONGEST))
        rates = tilted(self.rate, factor)
        self.lost = rates @ (self.units * self.size)
        self.rarity = (rates * np.log(factor) - np.log1p(self.rate * (factor - 1))) @ self.units
        """Chernoff's: so much is lost with a chance of at most exp(-rarity)."""
        self.spread = float(np.sqrt((self.rate * (1 - self.rate) * self.units) @ self.size**2))

    def rates(self, rarity: float) -> Floats:
        strength = np.interp(rarity, self.rarity, self.strengths)
        return tilted(self.rate, np.exp(np.minimum(strength * self.size, STRONGEST)))


def _mean_rates(draws: Draws) -> Floats:
    def rate(failing: Records) -> float:
        hazard = draws.hazards[failing["first_hazard"] : failing["end_hazard"]]
        odds = np.diff(hazard).mean() * failing["repair_steps"] if len(hazard) else 0.0
        return float(odds / (1 + odds) or failing["rate"])

    return np.array([rate(failing) for failing in draws.failing])


@dataclass(frozen=True, eq=False)
class Days:
    """For each day: a rough `chance` that it falls short, and the `strength` of a tilt that makes that likely.

    Its `profile` shares the episodes among its anchors: most go where it falls short first, and under more stress.
    """

    chance: Floats
    strength: Floats
    profile: Floats


def _derate(machine: Machine, draws: Draws, rates: Floats) -> None:
    for failing, rate in zip(draws.failing, rates, strict=True):
        units = draws.effects["unit"][failing["first_effect"] : failing["end_effect"]]
        machine.fleet.units["in_service"][units[units != NONE]] = 1 - rate
        if failing["link"] != NONE:
            machine.grid.links["in_service"][failing["link"]] = 1 - rate


class Stress:
    """One weather year, whose days run from their `begin` up to their `end`.

    A day's `anchors` are so close that hardly a shortfall fits between two. Episodes would seldom meet such a one.
    """

    def __init__(self, sampler: Sampler) -> None:
        self.sampler, self.machine, day = sampler, sampler.machine.copy(), sampler.model.day
        self.begin = np.flatnonzero(np.diff(day, prepend=day[0] - 1))
        self.end, stores = np.append(self.begin[1:], len(day)), len(sampler.stores)
        repair = max(sampler.model.draws.failing["repair_steps"].min() * self.machine.step_hours, 1e-9)
        lengths, count = self.end - self.begin, np.clip(_PER_REPAIR * 24 / repair, _FEWEST_ANCHORS, _MOST_ANCHORS)
        count = min(int(count), lengths.max())
        self.anchors = self.begin[:, None] + (2 * np.arange(count) + 1) * lengths[:, None] // (2 * count)
        self._first = np.maximum(self.begin - bool(stores) * round(_LEAD / self.machine.step_hours), 0)
        level = np.empty((stores, len(day)))
        _derate(self.machine, sampler.model.draws, _mean_rates(sampler.model.draws))
        operate_and_record(self.machine, sampler.inputs, 0, len(day) * bool(stores), NOTHING._replace(level=level))
        self._levels = np.column_stack([sampler.start, level])[:, self._first]

    def _lack(self, day: int, recording: Recording) -> Floats:
        stores, shifts, debts = self.machine.memory
        stores["level"], shifts["backlog"], debts[:] = self._levels[:, day], 0.0, 0.0
        restart(self.machine)
        operate_and_record(self.machine, self.sampler.inputs, self._first[day], self.end[day], recording)
        return np.maximum(-recording.balance[:, self.begin[day] : self.end[day]], 0).sum(axis=0)

    def _shares(self, weights: Floats) -> Floats:
        """By anchor, of these `weights` of a day's steps."""
        count = self.anchors.shape[1]
        nearest = (2 * np.arange(len(weights)) + 1) * count // (2 * len(weights))
        return np.bincount(nearest, weights, count) / weights.sum()

    def days(self, tilts: Tilts, every: int = 1) -> Days:
        """Only `every` so many days are tried."""
        profile, critical = np.full(self.anchors.shape, 1 / self.anchors.shape[1]), np.full(len(self.begin), np.inf)
        recording = NOTHING._replace(balance=np.zeros((len(self.machine.grid.buses), self.end[-1])))
        lost = [float(tilts.rates(rarity) @ (tilts.units * tilts.size)) for rarity in _RARITIES]
        left, flanks = np.arange(0, len(self.begin), every), dict[int, Floats]()
        for rarity, own, less in zip(_RARITIES, lost, [*lost[1:], 0.0], strict=True):
            _derate(self.machine, self.sampler.model.draws, tilts.rates(rarity))
            for day in left.tolist():
                if (lack := self._lack(day, recording)).max() > SHORTFALL:
                    short = self._shares(1.0 * (lack > 0.2 * lack.max()))
                    profile[day] = _FIRST * self._shares(lack**2) + _LATER * flanks.get(day, short)
                    profile[day] += _ANYWHERE / len(short)
                    critical[day], flanks[day] = max(own - lack.max(), less), short
            left = left[critical[left] < own]
        chance = np.where(critical < np.inf, np.exp(-np.interp(critical, tilts.lost, tilts.rarity)), 0.0)
        aim = np.maximum(critical, tilts.lost[0]) + 0.5 * tilts.spread
        return Days(chance, np.where(chance > 0, np.interp(aim, tilts.lost, tilts.strengths), 0.0), profile)
