"""EnergyPLAN has one unit of each kind. Several blocks of a kind run as one, each at the same share of its range."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simren.series.axis import Floats
from simren.system import ELECTRICITY, HEAT, Asset, Bus, Converter, Source, Values
from simren.system.processes import compact, ports_of


def clipped(values: Values, low: Values, high: Values) -> Values:
    return np.minimum(np.maximum(values, low), high)


def quotient(above: Values, below: Values) -> Values:
    """Zero where `below` is zero."""
    if not isinstance(below, np.ndarray):
        return above / below if below else 0.0
    return above / np.where(below != 0, below, np.inf)


def is_zero(values: Values) -> bool:
    """Whether `values` is a constant zero, which needs no arithmetic."""
    return not isinstance(values, np.ndarray) and values == 0


def times(first: Values, second: Values) -> Values:
    """A product that leaves constants constant and copies nothing for a factor of 1."""
    for factor, other in ((first, second), (second, first)):
        if not isinstance(factor, np.ndarray) and factor in (0, 1):
            return other if factor else 0.0
    return first * second


def total(*parts: Values) -> Values:
    found = None
    for part in parts:
        if isinstance(part, np.ndarray) or part:
            found = part if found is None else found + part
    return 0.0 if found is None else found


def hourly(values: Values, steps: int) -> Floats:
    """One value per step, as the compiled loops take them."""
    return np.full(steps, values, dtype=np.float64)


def ratio_to(process: Source | Converter, bus: Bus) -> Values:
    """The flow into `bus` for each MW of activity."""
    return total(*(compact(port.ratio) for port in ports_of(process) if port.bus == bus))


class FleetUnit(NamedTuple):
    """A source or converter. `power` and `heat` are its flows, in or out, for each MW of its activity."""

    asset: Asset
    process: Source | Converter
    floor: Values
    spare: Values
    power: Values
    heat: Values

    @classmethod
    def of(cls, asset: Asset, process: Source | Converter, floor: Values | None = None) -> "FleetUnit":
        flows: dict[str, Values] = {bus.carrier: np.abs(compact(ratio)) for bus, ratio in ports_of(process)}
        floor = compact(process.floor if floor is None else floor)
        spare = 0.0 if floor is process.ceiling else total(compact(process.ceiling), -floor)
        return cls(asset, process, floor, spare, flows.get(ELECTRICITY, 0.0), flows.get(HEAT, 0.0))

    def activity(self, load: Values) -> Values:
        return total(self.floor, times(self.spare, load))


@dataclass
class PlantFleet:
    """The units of one kind. Their `load` runs from 0, each at its floor, to 1, each at its ceiling."""

    units: list[FleetUnit] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.units)

    @cached_property
    def least_power(self) -> Values:
        return total(*(times(unit.floor, unit.power) for unit in self.units))

    @cached_property
    def least_heat(self) -> Values:
        return total(*(times(unit.floor, unit.heat) for unit in self.units))

    @cached_property
    def spare_power(self) -> Values:
        return total(*(times(unit.spare, unit.power) for unit in self.units))

    @cached_property
    def spare_heat(self) -> Values:
        return total(*(times(unit.spare, unit.heat) for unit in self.units))

    @cached_property
    def power_per_heat(self) -> Values:
        return self.mean([unit.power for unit in self.units], [unit.heat for unit in self.units])

    def activities(self, output: Values, *, of_heat: bool, overload: bool = False) -> list[tuple[FleetUnit, Values]]:
        """Each unit's part in `output` above the floor. With `overload` they share equally what exceeds their range."""
        spare = self.spare_heat if of_heat else self.spare_power
        load = clipped(quotient(output, spare), 0.0, 1.0)
        beyond = np.maximum(output - spare, 0.0) / len(self.units) if overload else 0.0
        return [(u, total(u.activity(load), quotient(beyond, u.heat if of_heat else u.power))) for u in self.units]

    def mean(self, above: list[Values], below: list[Values]) -> Values:
        """The fleet's ratio of two flows that are given for each unit. Without any range, the units count alike."""
        weights = [unit.spare for unit in self.units]
        if len(weights) == 1 or all(map(is_zero, weights)):
            return quotient(total(*above), total(*below))
        return quotient(total(*map(times, above, weights)), total(*map(times, below, weights)))
