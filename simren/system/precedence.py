"""The order that decides between equal choices, such as two equally near regions.

It follows from what regions, blocks and links are, and not from their names, their place in the scenario or a link's
direction. It reads the blocks' keys as they are written, so that it is the same in every weather year and sample.
"""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from simren.system.processes import Bus, Demand
from simren.system.system import Asset, Link, System

Key = tuple[Any, ...]

_NUMBER, _YEAR = (int, float), re.compile(r"(19|20)\d\d")


def _without_year(key: str, value: Any) -> Any:
    """These keys of a series may hold the weather year."""
    is_dated = key in ("file", "distribution", "column", "year", "start")
    return _YEAR.sub("", str(value)) if is_dated else value


def _comparable(value: Any) -> Key:
    """Any value of a scenario, in a form that can be compared with any other."""
    if isinstance(value, _NUMBER):
        return 0, value
    if isinstance(value, str):  # the commonest, and asking for a Mapping is slow
        return 4, value
    if isinstance(value, Mapping):
        return 1, sorted((str(key), _comparable(_without_year(key, own))) for key, own in value.items())
    if isinstance(value, list | tuple):
        is_numeric = set(map(type, value)) <= {int, float}
        return (2, list(value)) if is_numeric else (3, [_comparable(own) for own in value])
    return 4, str(value)


def _of_block(asset: Asset) -> Key:
    """Demands come first, so that resizing a plant seldom changes the order of the regions."""
    return not any(isinstance(own, Demand) for own in asset.processes), asset.type, _comparable(asset.parameters)


def _of_link(link: Link, sender: Bus) -> Key:
    """Of values that vary in time it takes no notice, since they may depend on the weather."""
    ahead = link.capacity if link.rating is None else -1.0
    back = ahead if link.reverse is None else -1.0 if np.ndim(link.reverse) else link.reverse
    cost = -1.0 if np.ndim(link.variable_cost) else link.variable_cost
    sizes = (ahead, back) if sender == link.start else (back, ahead)
    return sender.carrier, link.loss, link.length, cost, *sizes, link.lines, link.maintenance is None, link.reactance


def _ranks(keys: Mapping[str, Key]) -> dict[str, int]:
    """Each name's place in the order of the keys. Equal keys share the first of their places."""
    names, ranks = sorted(keys, key=keys.__getitem__), dict[str, int]()
    for place, name in enumerate(names):
        before = names[place - 1]
        ranks[name] = ranks[before] if place and keys[name] == keys[before] else place
    return ranks


def _told_apart(ranks: dict[str, int], links: tuple[Link, ...]) -> dict[str, int]:
    """Regions with equal blocks differ by their links and neighbours (colour refinement). Else the name decides."""
    ends: dict[str, list[tuple[Key, str]]] = {name: [] for name in ranks}
    for link in links:
        ends[link.start.region].append((_of_link(link, link.start), link.end.region))
        ends[link.end.region].append((_of_link(link, link.end), link.start.region))
    while len(set(ranks.values())) < len(ranks):
        finer = _ranks({n: (ranks[n], sorted((link, ranks[other]) for link, other in ends[n])) for n in ranks})
        if finer == ranks:
            places = sorted(ranks.values())
            shared = next(place for place, following in pairwise(places) if place == following)
            first = min(name for name in ranks if ranks[name] == shared)
            finer = {name: rank + (rank == shared and name != first) for name, rank in ranks.items()}
        ranks = finer
    return ranks


class Precedence(NamedTuple):
    """A system's parts in that order. The buses go carrier by carrier, and `number` has each one's place."""

    assets: list[Asset]
    buses: list[Bus]
    number: dict[Bus, int]
    links: list[Link]

    @classmethod
    def of(cls, system: System) -> "Precedence":
        keys = {asset: _of_block(asset) for asset in system.assets}
        blocks: dict[str, list[Key]] = {region.name: [] for region in system.regions}
        assets = sorted(system.assets, key=lambda asset: (keys[asset], asset.name))
        for asset in assets:
            blocks[asset.region].append(keys[asset])
        of_regions = {
            own.name: (blocks[own.name], _comparable([own.latitude, own.longitude, own.unserved_price, own.station]))
            for own in system.regions
        }
        rank = _told_apart(_ranks(of_regions), system.links)
        buses = sorted(system.buses, key=lambda bus: (bus.carrier, rank[bus.region], bus.network))
        number = {bus: place for place, bus in enumerate(buses)}

        def of_link(link: Link) -> Key:
            first, second = sorted((link.start, link.end), key=number.__getitem__)
            return number[first], number[second], _of_link(link, first), link.name

        return cls(sorted(assets, key=lambda own: rank[own.region]), buses, number, sorted(system.links, key=of_link))

    def is_reversed(self, link: Link) -> bool:
        """Whether the link starts at the later of its two buses."""
        return self.number[link.start] > self.number[link.end]
