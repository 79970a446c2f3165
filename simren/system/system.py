"""Everything that a mode needs to know of a scenario, as arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from simren.series.axis import Floats, TimeAxis
from simren.system.commitment import Commitment, Segment
from simren.system.constraints import Constraint, Domain
from simren.system.couplings import Auxiliary, Leeway, Restrictions
from simren.system.footprint import CO2, PRIMARY_ENERGY, Burden
from simren.system.investment import Investment, Size
from simren.system.payments import Payment
from simren.system.processes import (
    ELECTRICITY,
    Bus,
    Converter,
    Demand,
    Process,
    Source,
    Store,
    Values,
    available,
    extent,
)

P = TypeVar("P", bound=Process)

PURCHASE = "purchase"
"""The role of the converter that buys what a region lacks of a fuel that it also makes."""

BASE_POWER = 100.0  # MVA
_BELOW_LOST_LOAD = 0.99


@dataclass(frozen=True, eq=False)
class Outage:
    """A unit or line is out for the share `rate` of the time, for `repair_time` [h] on average."""

    rate: Values
    repair_time: float


class PlannedOutage(NamedTuple):
    """The maintenance that was placed for one unit or line, in seconds since 1970. A link has no `region`."""

    region: str
    name: str
    unit: int
    start: int
    end: int


def _parts(processes: tuple[Process, ...], number: int, segments: int) -> tuple[Process, ...]:
    if segments and not number:
        return processes[:segments]
    if not any(isinstance(own, Store) and own.units.start for own in processes):
        return (processes[number],) if processes else ()
    kind = type(processes[number]), getattr(processes[number], "role", None)
    return tuple(own for own in processes if (type(own), getattr(own, "role", None)) == kind)


@dataclass(frozen=True, eq=False)
class Asset:
    """One block of a region: the processes that it became, and what holds for all of them.

    `capacity` [MW] is that of all `count` units. `variable_cost` is per MWh of the main process's activity
    (a store's discharge); `fixed_cost` is per year, for the whole block. `on_duty` units are not in maintenance;
    the processes allow for that already, and `before_maintenance` has them as they were without it.
    `footprint` holds, by account, what it adds to the emissions and the primary energy besides its fuel.
    `payments` are the named parts of its costs and prices.
    Only some modes honour the fields after that, and none the keys `unexpressed`; `features.py` lets them say so.
    """

    region: str
    name: str
    type: str
    technology: str
    processes: tuple[Process, ...]
    capacity: float = 0.0
    count: int = 1
    variable_cost: Values = 0.0
    fixed_cost: float = 0.0
    outage: Outage | None = None
    on_duty: Values = 1.0
    before_maintenance: tuple[Process, ...] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)
    footprint: Mapping[str, Burden] = field(default_factory=dict)
    payments: tuple[Payment, ...] = ()
    investment: Investment | None = None
    auxiliary: Auxiliary | None = None
    leeway: Leeway | None = None
    commitment: Commitment | None = None
    restrictions: Restrictions = field(default_factory=Restrictions)
    unexpressed: tuple[str, ...] = ()

    @property
    def main_process(self) -> Process:
        """The process to which the block's capacity, variable cost and footprint refer."""
        return self.processes[0]

    def parts(self, number: int) -> tuple[Process, ...]:
        """The process with this number; or if it is split into groups of units or into segments, all of those."""
        return _parts(self.processes, number, len(self.segments))

    @property
    def segments(self) -> tuple[Segment, ...]:
        return self.commitment.segments if self.commitment else ()

    @property
    def unit_capacity(self) -> float:
        return self.capacity / self.count

    def is_main(self, process: Process) -> bool:
        """Whether `process` is the main process or part of it, as it stands or per unit of the sizes under `invest`."""
        return process in self.processes[:1] or self.is_part(process, 0)

    def is_part(self, process: Process, number: int) -> bool:
        return process in self.parts(number) or bool(
            self.investment and process in _parts(self.investment.unit, number, len(self.segments))
        )

    def __str__(self) -> str:
        return f'block "{self.name}" in "{self.region}"'


@dataclass(frozen=True, eq=False)
class Link:
    """Carries power both ways. `capacity` [MW] is that of all `lines`, at the sending end; `length` is in km.

    A `rating` that varies has `capacity` as its peak. `reverse` holds from the end to the start, where that differs.
    The share `usable` of both can be used, and `maintenance` is the share of the lines that is in service, where
    that is not always all of them. `variable_cost` is per MWh sent.
    With a `reactance`, that of one line per unit on 100 MVA, it follows the DC load flow of `grid.py`. Its
    `phase_shift` [rad] lies between the two values.
    """

    name: str
    start: Bus
    end: Bus
    capacity: float = float("inf")
    loss: float = 0.0
    length: float = 0.0
    lines: int = 1
    outage: Outage | None = None
    fixed_cost: float = 0.0
    maintenance: Floats | None = None
    rating: Floats | None = None
    reverse: Values | None = None
    usable: Values = 1.0
    variable_cost: Values = 0.0
    investment: Investment | None = None
    reactance: float = 0.0
    phase_shift: tuple[float, float] = (0.0, 0.0)

    @property
    def susceptance(self) -> float:
        """The flow [MW] per radian, with all its lines in service."""
        return BASE_POWER * self.lines / self.reactance

    @property
    def in_service(self) -> Values:
        """The share of its lines that is connected. One that is derated still is, unless to 0."""
        return available(1.0 if self.maintenance is None else self.maintenance, np.sign(self.usable * self.lines))

    @property
    def availability(self) -> Values:
        """The share of the capacity that can be used."""
        return self.usable if self.maintenance is None else self.usable * self.maintenance

    @property
    def limit(self) -> Values:
        """The most that can be sent from the start, which may be unlimited."""
        return available(self.capacity if self.rating is None else self.rating, self.availability)

    @property
    def reverse_limit(self) -> Values:
        return self.limit if self.reverse is None else available(self.reverse, self.availability)

    def __str__(self) -> str:
        return f'link "{self.name}"'


@dataclass(frozen=True, eq=False)
class Fuel:
    """`price` and `co2` [t] per MWh, due on every MWh that is burnt."""

    price: Values = 0.0
    co2: float = 0.0
    renewable: bool = False
    footprint: Mapping[str, float] = field(default_factory=dict)

    def burden(self, account: str) -> float:
        """What burning one MWh adds to an account of emissions or primary energy."""
        usual = {CO2: self.co2, PRIMARY_ENERGY: float(not self.renewable)}
        return self.footprint.get(account, usual.get(account, 0.0))


@dataclass(frozen=True, eq=False)
class Region:
    """`weather` holds the variables of the representative `station` on the run's steps.

    `reliability_standard` has limits by the names of a study's figures.
    """

    name: str
    latitude: float | None = None
    longitude: float | None = None
    station: str = ""
    weather: Mapping[str, Floats] = field(default_factory=dict)
    unserved_price: Mapping[str, float] = field(default_factory=dict)
    reliability_standard: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Reserve:
    """An operating reserve of some `regions` together, upwards if its `sign` is 1 and downwards if it is -1.

    `providers` are blocks, by region and name. They must deliver `within` some hours, and keep that up for `duration`.
    `price` is the stated one, per MW and hour that is missing. Load is shed to keep one that `is_protected`.
    `growth` has what one more unit of a size under `invest` adds to the `requirement`, and `parts` what each block
    adds to it as it stands.
    """

    name: str
    requirement: Values
    regions: tuple[str, ...]
    providers: frozenset[tuple[str, str]]
    sign: int = 1
    duration: float = 1.0
    within: float | None = None
    price: float | None = None
    is_protected: bool = False
    growth: tuple[tuple[Size, Values], ...] = ()
    parts: tuple[tuple[tuple[str, str], Values], ...] = ()

    def is_provided_by(self, asset: Asset) -> bool:
        return (asset.region, asset.name) in self.providers

    def __str__(self) -> str:
        return f'reserve "{self.name}"'


@dataclass(frozen=True, eq=False)
class System:
    """`production_loss` is the share of all generated electricity that the grid loses, besides the links' losses.

    `planned` is a record of the maintenance that was given by its duration. The blocks and links allow for it already.
    """

    time: TimeAxis
    regions: tuple[Region, ...]
    assets: tuple[Asset, ...]
    links: tuple[Link, ...] = ()
    fuels: Mapping[str, Fuel] = field(default_factory=dict)
    co2_price: Values = 0.0
    production_loss: float = 0.0
    unserved_price: Mapping[str, float] = field(default_factory=dict)
    reserves: tuple[Reserve, ...] = ()
    planned: tuple[PlannedOutage, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    domains: tuple[Domain, ...] = ()

    def processes(self, *kinds: type[P]) -> Iterator[tuple[Asset, P]]:
        """Every process of the given kinds, with its block."""
        for asset in self.assets:
            for process in asset.processes:
                if isinstance(process, kinds):
                    yield asset, process

    @cached_property
    def committed(self) -> dict[Asset, Commitment]:
        """The blocks that have commitment or ramps."""
        return {asset: asset.commitment for asset in self.assets if asset.commitment}

    @cached_property
    def has_commitment(self) -> bool:
        return any(own.can_stop for own in self.committed.values())

    @cached_property
    def lines(self) -> list[Link]:
        """The links that follow the load flow."""
        return [link for link in self.links if link.reactance and link.lines]

    @property
    def limits(self) -> list[Constraint | Domain]:
        """All that stands under `constraints`."""
        return [*self.constraints, *self.domains]

    @cached_property
    def has_coupled_flows(self) -> bool:
        """Whether more than its own capacity may limit a link or a block."""
        return bool(self.lines or self.limits)

    def stores_by_block(self) -> list[tuple[Asset, list[Store]]]:
        """Each block that has a store, with the groups of units that make it up."""
        found = [(asset, [own for own in asset.processes if isinstance(own, Store)]) for asset in self.assets]
        return [(asset, stores) for asset, stores in found if stores]

    @cached_property
    def supplied(self) -> frozenset[Bus]:
        """The buses that a block or a link can feed."""
        buses = {process.bus for asset in self.assets for process in asset.processes if not isinstance(process, Demand)}
        for _, converter in self.processes(Converter):
            buses |= {port.bus for port in converter.ports if extent(port.ratio)[1] > 0}
        return frozenset(buses | {bus for link in self.links for bus in (link.start, link.end)})

    @cached_property
    def taken(self) -> frozenset[Bus]:
        """The buses from which a block or a link can draw."""
        idle = (Source, Converter)
        buses = {process.bus for asset in self.assets for process in asset.processes if not isinstance(process, idle)}
        for _, converter in self.processes(Converter):
            buses |= {port.bus for port in converter.ports if extent(port.ratio)[0] < 0}
        return frozenset(buses | {bus for link in self.links for bus in (link.start, link.end)})

    def is_bought(self, bus: Bus) -> bool:
        """Whether `bus` is a fuel that is bought without limit, because nothing in its region supplies or stores it."""
        return bus.carrier in self.fuels and bus not in self.supplied

    @cached_property
    def buses(self) -> tuple[Bus, ...]:
        """The buses that must balance, region by region. Every region has one for electricity."""
        found = [Bus(region.name, ELECTRICITY) for region in self.regions]
        found += [bus for asset in self.assets for process in asset.processes for bus in process.buses]
        found += [bus for link in self.links for bus in (link.start, link.end)]
        order = {region.name: number for number, region in enumerate(self.regions)}
        return tuple(
            sorted((bus for bus in dict.fromkeys(found) if not self.is_bought(bus)), key=lambda b: order[b[0]])
        )

    @cached_property
    def accounts(self) -> tuple[str, ...]:
        """What is counted besides money: CO2, primary energy and every emission that the scenario names."""
        footprints = [*(fuel.footprint for fuel in self.fuels.values()), *(asset.footprint for asset in self.assets)]
        return tuple(dict.fromkeys([CO2, PRIMARY_ENERGY, *(name for names in footprints for name in names)]))

    @cached_property
    def _unserved_prices(self) -> dict[str, Mapping[str, float]]:
        return {region.name: region.unserved_price for region in self.regions}

    def price_of_unserved(self, bus: Bus) -> float | None:
        """Per MWh, if there is one: the region's before the scenario's, the carrier's before the general one."""
        tables = (self._unserved_prices[bus.region], self.unserved_price)
        return next((prices[name] for prices in tables for name in (bus.carrier, "") if name in prices), None)

    def price_of_missing(self, reserve: Reserve) -> float | None:
        """Per MW and hour: the stated one, or else just below that of lost load, if all its regions have one."""
        volls = [self.price_of_unserved(Bus(region, ELECTRICITY)) for region in reserve.regions]
        if reserve.price is not None or None in volls:
            return reserve.price
        return _BELOW_LOST_LOAD * min(voll or 0.0 for voll in volls)

    @cached_property
    def _blended(self) -> frozenset[Bus]:
        return frozenset(process.bus for _, process in self.processes(Converter) if process.role == PURCHASE)

    def fuel_at(self, bus: Bus) -> Fuel | None:
        """The fuel that is due on what is taken from `bus`. Where it is both made and bought, the purchase pays."""
        return None if bus in self._blended else self.fuels.get(bus.carrier)

    def fuel_cost(self, carrier: str) -> Values:
        """What burning one MWh of `carrier` costs, with its CO2."""
        fuel = self.fuels.get(carrier)
        return fuel.price + fuel.co2 * self.co2_price if fuel else 0.0

    @property
    def mean_co2_price(self) -> float:
        """What is paid on CO2 that is emitted evenly over the span."""
        return float(np.mean(self.co2_price))

    def delivered_share(self, bus: Bus) -> float:
        """The share of what is generated for `bus` that reaches it."""
        return 1 - self.production_loss if bus.carrier == ELECTRICITY else 1.0

    def per_step(self, values: Values) -> Floats:
        """A read-only view of `values` with one value per step."""
        return np.broadcast_to(np.asarray(values, dtype=np.float64), self.time.steps)

    def over_span(self, power: Values) -> float:
        """The integral over the span: MWh of MW, or money of money per hour."""
        return float(self.per_step(power).sum()) * self.time.step_hours
