"""Capacities that are left to the optimiser. They travel in the `extras` of a block or link, as `invest`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from simren.system.processes import Process, Store, scaled
from simren.system.saving import Saving, lowered
from simren.system.system import Asset, Link, System

INVEST = "invest"


@dataclass(frozen=True, eq=False)
class Size:
    """A power [MW] or an energy [MWh] that may grow from `existing` to between `least` and `most`.

    Each unit that is added costs `cost` a year, and every unit `upkeep`.
    The scenario states the size as `key`, in multiples of `per`, and its yearly cost as `cost_key`.
    """

    existing: float
    least: float
    most: float
    cost: float
    upkeep: float
    key: str = "capacity"
    cost_key: str = "fixed_cost"
    per: float = 1.0


Additions = Mapping[Size, float]
"""By how much each size grows."""


@dataclass(frozen=True, eq=False)
class Investment:
    """`unit` holds the block's processes at 1 MW and 1 MWh of the sizes that are chosen.

    In a block that `is_store`, only the store grows, and `hours` may tie its energy to its power.
    `replaced` are the scenario's keys that state a size in another way.
    """

    power: Size | None
    unit: tuple[Process, ...] = ()
    energy: Size | None = None
    is_store: bool = False
    hours: float | None = None
    replaced: tuple[str, ...] = ()

    @property
    def sizes(self) -> list[Size]:
        return [size for size in (self.power, self.energy) if size]

    def sizes_of(self, process: Process) -> tuple[Size | None, Size | None]:
        """The sizes with which the powers and the energies of one of the `unit` processes grow."""
        if not self.is_store:
            return self.power, self.power
        return (self.power, self.energy) if isinstance(process, Store) else (None, None)

    def written(self, additions: Additions) -> dict[str, Any]:
        """The changes to the block or link that state the chosen sizes at the same yearly cost. None removes a key."""
        changes: dict[str, Any] = dict.fromkeys((INVEST, *self.replaced))
        for size in self.sizes:
            total = size.existing + additions[size]
            changes[size.key] = float(f"{total / size.per:.13g}") if size.per else 0.0
            if size.cost:
                share = additions[size] / total if total else 1.0
                changes[size.cost_key] = float(f"{size.upkeep + size.cost * share:.13g}")
        return changes


def investment_of(part: Asset | Link) -> Investment | None:
    return part.extras.get(INVEST)


def investments(system: System) -> list[tuple[Asset | Link, Investment]]:
    parts: list[Asset | Link] = [*system.assets, *system.links]
    return [(part, investment) for part in parts if (investment := investment_of(part))]


def rewritten(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in {**keys, **changes}.items() if value is not None}


def _grown(process: Process, investment: Investment, additions: Additions) -> Process:
    power, energy = (size.existing + additions[size] if size else 1.0 for size in investment.sizes_of(process))
    grown = scaled(process, power)
    if isinstance(process, Saving):
        return replace(process, saved=process.saved * power)
    if isinstance(process, Store) and isinstance(grown, Store):
        initial = None if process.initial is None else process.initial * energy
        return replace(grown, energy=process.energy * energy, minimum=process.minimum * energy, initial=initial)
    return grown


def _settled(part: Asset | Link, investment: Investment, additions: Additions) -> dict[str, Any]:
    power = investment.power
    return {
        "capacity": power.existing + additions[power] if power else part.capacity,
        "fixed_cost": part.fixed_cost + sum((size.cost + size.upkeep) * additions[size] for size in investment.sizes),
        "extras": {key: value for key, value in part.extras.items() if key != INVEST},
    }


def built(system: System, additions: Additions) -> System:
    """`system` with its investments made. Blocks, their processes and links keep their order."""
    assets = list(system.assets)
    for number, asset in enumerate(system.assets):
        if investment := investment_of(asset):
            assets[number] = replace(
                asset,
                processes=tuple(_grown(process, investment, additions) for process in investment.unit),
                parameters=rewritten(asset.parameters, investment.written(additions)),
                **_settled(asset, investment, additions),
            )
    for asset in system.assets:
        if (investment := investment_of(asset)) and isinstance(saving := investment.unit[0], Saving):
            assets = lowered(assets, asset.region, saving.target, saving.saved * additions[investment.sizes[0]])
    links = [
        replace(link, **_settled(link, investment, additions)) if (investment := investment_of(link)) else link
        for link in system.links
    ]
    return replace(system, assets=tuple(assets), links=tuple(links))
