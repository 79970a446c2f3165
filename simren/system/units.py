"""A block's units in groups that go into maintenance together. Each group's store keeps its own content."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from simren.system.processes import Bus, Converter, Process, Store, scaled
from simren.system.system import Asset


def _on_own_bus(process: Process, bus: Bus, units: range) -> Process:
    """With `bus` replaced by one that only these units use."""
    own = bus._replace(network=f"{bus.network}, from unit {units.start + 1}") if units.start else bus
    if isinstance(process, Converter):
        return replace(process, ports=tuple(p._replace(bus=own) if p.bus == bus else p for p in process.ports))
    return replace(process, bus=own) if process.bus == bus else process


def in_groups(asset: Asset, edges: Sequence[int]) -> list[tuple[Process, range]]:
    """The block's processes, each with the units that it stands for. A group lies between two `edges`.

    A store becomes one for each group. So does all that uses a bus within the block, as in a solar power plant.
    """
    inner = [own.bus for own in asset.processes if isinstance(own, Store) and own.bus.network == asset.name]
    found: list[tuple[Process, range]] = []
    for process in asset.processes:
        shared = [bus for bus in inner if bus in process.buses and len(asset.processes) > 1]
        if not shared and not isinstance(process, Store):
            found.append((process, range(asset.count)))
            continue
        for units in (range(*ends) for ends in pairwise(edges)):
            own = replace(process, units=units) if isinstance(process, Store) else process
            own = _on_own_bus(own, shared[0], units) if shared else own
            found.append((scaled(own, len(units) / asset.count), units))
    return found


def group_of(asset: Asset, process: Process) -> range:
    """The units of the group that a process belongs to. It is empty if the block's units are all one to it."""
    if isinstance(process, Store):
        return process.units
    groups = [own.units for own in asset.processes if isinstance(own, Store) and own.bus in process.buses]
    return groups[0] if len(groups) == 1 and len(groups[0]) < asset.count else range(0)
