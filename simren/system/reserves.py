"""Who can hold the operating reserves, and how much. All modes and the accounts go by this.

A flow that puts `ratio` MW into the grid per MW has, in the direction `sign` (1 up, -1 down),

    headroom = sign x ratio x (bound - flow)

The bound is the flow's maximum if sign x ratio is positive, and else its minimum. The flows that may serve the same
reserves form a pool, and one MW of a pool's headroom serves one of them. So a fleet needs one constraint, and not one
for each plant. A store is a pool of its own, since it must also keep its reserves up for their duration:

    up      sum(held x duration) / discharge efficiency <= level - minimum
    down    sum(held x duration) x charge efficiency <= maximum - level

The level is that at the end of the step. A store with inflow can spill, and needs no room.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from simren.system.commitment import Segment
from simren.system.costs import ACTIVITY, CHARGE, SHED
from simren.system.processes import ELECTRICITY, Converter, Demand, Process, Source, Store, Values, extent, ports_of
from simren.system.system import Asset, Reserve, System

PUT_OFF = "put_off"
"""The flow of a demand's deferred load. `costs.py` has the other flows."""


class Offer(NamedTuple):
    """One flow of a provider. The bounds of a `segment` go with the units that are online."""

    asset: Asset
    process: Process
    flow: str
    ratio: Values
    minimum: Values
    maximum: Values
    segment: Segment | None = None

    def rises(self, sign: int) -> bool:
        """Whether the flow goes up when a reserve in this direction is called."""
        return sign * sum(extent(self.ratio)) > 0

    def headroom(self, sign: int, power: Values) -> Values:
        return np.abs(self.ratio) * np.maximum(self.maximum - power if self.rises(sign) else power - self.minimum, 0)


class Pool(NamedTuple):
    """`store` is a block's region and name and the number of its process, or empty."""

    sign: int
    reserves: tuple[str, ...]
    store: tuple[str, str, int] | tuple[()] = ()


def offers_of(system: System, asset: Asset, process: Process, sign: int) -> Iterator[Offer]:
    """Wind and sun offer nothing, and neither does a market. A demand offers only to be reduced."""
    if isinstance(process, Store) and process.bus.carrier == ELECTRICITY:
        yield Offer(asset, process, ACTIVITY, 1.0, process.release, process.limit(process.discharge_power))
        yield Offer(asset, process, CHARGE, -1.0, 0.0, process.limit(process.charge_power))
    elif isinstance(process, Demand) and process.bus.carrier == ELECTRICITY and sign > 0:
        for flow, relief in (SHED, process.shed), (PUT_OFF, process.shift):
            if relief:
                yield Offer(asset, process, flow, 1.0, 0.0, relief.limit)
    elif isinstance(process, Source | Converter) and process.role not in (None, "auxiliary"):
        for bus, ratio in ports_of(process):
            if bus.carrier == ELECTRICITY:
                share = system.delivered_share(bus) if extent(ratio)[1] > 0 else 1.0
                yield Offer(asset, process, ACTIVITY, ratio * share, process.floor, process.ceiling)


def _is_in_time(segment: Segment | None, offer: Offer, reserve: Reserve) -> bool:
    if segment is None:
        return True
    if reserve.within is None:
        return not segment.is_standby
    return (segment.rise_time if offer.rises(reserve.sign) else segment.fall_time) <= reserve.within


def pools_of(
    system: System,
    assets: Iterable[Asset],
    processes_of: Callable[[Asset], Iterable[Process]] = attrgetter("processes"),
) -> dict[Pool, list[Offer]]:
    """In the order of `assets`."""
    found: dict[Pool, list[Offer]] = defaultdict(list)
    signs = sorted({own.sign for own in system.reserves}, reverse=True)
    for asset in assets:
        for sign in signs:
            if not (reserves := [own for own in system.reserves if own.sign == sign and own.is_provided_by(asset)]):
                continue
            for number, process in enumerate(processes_of(asset)):
                store = (asset.region, asset.name, number) if isinstance(process, Store) else ()
                segment = asset.segments[number] if number < len(asset.segments) else None
                for offer in offers_of(system, asset, process, sign):
                    if served := tuple(own.name for own in reserves if _is_in_time(segment, offer, own)):
                        found[Pool(sign, served, store)].append(offer._replace(segment=segment))
    return dict(found)


def limiting_store(pool: Pool, offers: list[Offer]) -> Store | None:
    """The store whose level limits what this pool can hold."""
    store = offers[0].process
    return store if isinstance(store, Store) and (pool.sign > 0 or not np.any(store.inflow)) else None


def energy_per_mw(reserve: Reserve, store: Store) -> float:
    """The content, or the room, that a store needs for each MW that it holds [MWh]."""
    return reserve.duration * (1 / store.discharge_efficiency if reserve.sign > 0 else store.charge_efficiency)
