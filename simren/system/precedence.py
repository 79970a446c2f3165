"""The order that decides between equal choices, such as two equally near regions.

It follows from what regions, blocks and links are, and not from their names, their place in the scenario or a link's
direction. It reads the blocks' keys as they are written, so that it is the same in every weather year and sample.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from simren.system.processes import Bus, Demand, Values
from simren.system.system import Asset, Link, System

Key = tuple[Any, ...]

_NUMBER, _MAPPING = (int, float), (dict, Mapping)  # asking for a Mapping is slow
_YEAR, _DATED = re.compile(r"(19|20)\d\d"), {"file", "distribution", "column", "year", "start"}
"""These keys of a series may hold the weather year."""


def _comparable(value: Any) -> Key:
    """Any value of a scenario, in a form that can be compared with any other."""
    if isinstance(value, _NUMBER):
        return 0, value
    if isinstance(value, str):
        return 4, value
    if isinstance(value, _MAPPING):
        undated = [(key, _YEAR.sub("", str(own)) if key in _DATED else own) for key, own in value.items()]
        return 1, sorted([(str(key), _comparable(own)) for key, own in undated])
    if isinstance(value, list | tuple):
        is_numeric = set(map(type, value)) <= {int, float}
        return (2, list(value)) if is_numeric else (3, [_comparable(own) for own in value])
    return 4, str(value)


class _Written:
    """A value of a scenario, which is made comparable only when all that precedes it in a key is equal."""

    def __init__(self, value: Any) -> None:
        self._value = value
        self._key: Key = ()

    def key(self) -> Key:
        self._key = self._key or _comparable(self._value)
        return self._key

    def __eq__(self, other: Any) -> bool:
        return bool(self.key() == other.key())

    def __lt__(self, other: "_Written") -> bool:
        return self.key() < other.key()


def _kind(asset: Asset) -> Key:
    """Demands come first, so that resizing a plant seldom changes the order of the regions."""
    return Demand not in map(type, asset.processes), asset.type


def _in_order(assets: list[Asset]) -> list[tuple[Key, Asset]]:
    """The blocks of a region, with their keys."""
    kinds: dict[Key, list[tuple[_Written, Asset]]] = defaultdict(list)
    for asset in assets:
        kinds[_kind(asset)].append((_Written(asset.parameters), asset))
    for alike in kinds.values():
        if len(alike) > 1:
            alike.sort(key=lambda own: (own[0].key(), own[1].name))
    return [((kind, written), asset) for kind in sorted(kinds) for written, asset in kinds[kind]]


def _if_constant(values: Values) -> Values:
    """Series are left out, since they may depend on the weather."""
    return -1.0 if getattr(values, "ndim", 0) else values


def _of_link(link: Link, sender: Bus) -> Key:
    ahead = link.capacity if link.rating is None else -1.0
    back, cost = ahead if link.reverse is None else _if_constant(link.reverse), _if_constant(link.variable_cost)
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
    if len(set(ranks.values())) == len(ranks):
        return ranks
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
        stated: dict[str, list[Asset]] = {region.name: [] for region in system.regions}
        for asset in system.assets:
            stated[asset.region].append(asset)
        blocks, of_regions = {name: _in_order(own) for name, own in stated.items()}, dict[str, Key]()
        for own in system.regions:
            site = [own.latitude, own.longitude, own.unserved_price, own.station]
            of_regions[own.name] = [key for key, _ in blocks[own.name]], _Written(site)
        rank = _told_apart(_ranks(of_regions), system.links)
        buses = sorted(system.buses, key=lambda bus: (bus.carrier, rank[bus.region], bus.network))
        number = {bus: place for place, bus in enumerate(buses)}

        def of_link(link: Link) -> Key:
            first, second = sorted((link.start, link.end), key=number.__getitem__)
            return number[first], number[second], _of_link(link, first), link.name

        assets = [asset for region in sorted(rank, key=rank.__getitem__) for _, asset in blocks[region]]
        return cls(assets, buses, number, sorted(system.links, key=of_link))

    def is_reversed(self, link: Link) -> bool:
        """Whether the link starts at the later of its two buses."""
        return self.number[link.start] > self.number[link.end]
