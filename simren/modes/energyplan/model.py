"""A System as EnergyPLAN sees it: one grid, three district-heating groups, and what version 16 adds."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from simren.modes.energyplan.fleet import FleetUnit, PlantFleet, total
from simren.scenario.keys.energyplan import EnergyPlanSpec
from simren.system import ELECTRICITY, HYDROGEN, Asset, Bus, Converter, Demand, Market, Source, Store, System, Values
from simren.system.processes import compact

GROUPS = (1, 2, 3)
SLOTS = ("wind_onshore", "wind_offshore", "pv", "source4", "source5", "source6", "source7")
"""The fleets of sources 1 to 7. The first three are named for what they usually are."""
SOURCE_KINDS = ("wind_onshore", "wind_offshore", "pv", "river_hydro", "tidal", "wave", "csp")
"""What a source can be, in the usual order of the seven."""

WASTE, ABSORPTION, CO2_HYDROGENATION, CARBON_CAPTURE = (
    "waste",
    "waste_absorption",
    "co2_hydrogenation",
    "carbon_capture",
)
"""The technologies that have rules of their own."""

GroupKey = int | str
"""The number of a district-heating group, or the name of a network of households."""


@dataclass
class Group:
    """`fleets` has the kinds solar, industrial, chp, heat_pump, heater and boiler."""

    number: GroupKey
    bus: Bus | None = None
    demands: list[Demand] = field(default_factory=list)
    fleets: dict[str, PlantFleet] = field(default_factory=lambda: defaultdict(PlantFleet))
    stores: list[tuple[Asset, Store]] = field(default_factory=list)
    solar_stores: list[tuple[Asset, Store]] = field(default_factory=list)

    @property
    def demand(self) -> Values:
        return total(*(compact(demand.power) for demand in self.demands))


@dataclass
class EnergyPlanModel:
    """Every process in its place. Those of version 16 alone are in brackets.

    `fleets`: the `SLOTS`, other, industrial, fixed_import, pp [pp2, nuclear, geothermal, hydro, electrolyser].
    `demands` for electricity: fixed, transport, flexible, fixed_export [cooling, carbon_capture].
    `stores`: [electricity, vehicles, reservoir, hydrogen, product]. `plants`: [fixed, absorption, flexible].
    `fuel_demands` are outside the balances; [`other_demands`] are for hydrogen and the products of fuel plants.
    """

    system: System
    options: EnergyPlanSpec
    groups: dict[int, Group] = field(default_factory=lambda: {number: Group(number) for number in GROUPS})
    households: dict[str, Group] = field(default_factory=dict)
    fleets: dict[str, PlantFleet] = field(default_factory=lambda: defaultdict(PlantFleet))
    demands: dict[str, list[Demand]] = field(default_factory=lambda: defaultdict(list))
    stores: dict[str, list[tuple[Asset, Store]]] = field(default_factory=lambda: defaultdict(list))
    plants: dict[str, list[tuple[Asset, Source | Converter]]] = field(default_factory=lambda: defaultdict(list))
    fuel_demands: list[tuple[Asset, Demand]] = field(default_factory=list)
    other_demands: list[tuple[Asset, Demand]] = field(default_factory=list)
    market: Market | None = None

    @property
    def is_version16(self) -> bool:
        return self.options.version > 6

    @property
    def pp_includes_chp3(self) -> bool:
        return self.options.pp_includes_chp3 if self.options.given("pp_includes_chp3") else self.is_version16

    @cached_property
    def grid(self) -> Bus:
        return Bus(self.system.regions[0].name, ELECTRICITY)

    @cached_property
    def hydrogen(self) -> Bus:
        return self.grid._replace(carrier=HYDROGEN)

    @cached_property
    def _limited(self) -> set[Bus]:
        made = {p.bus for _, p in self.system.processes(Converter) if p.role == "electrolyser"}
        return made | {
            p.bus for asset in self.system.assets for p in asset.processes if isinstance(p, Source | Store | Market)
        }

    def is_fuel(self, bus: Bus) -> bool:
        """Whether only the year's net amount counts, at the fuel's price."""
        return bus.carrier in self.system.fuels and bus not in self._limited

    def demand(self, kind: str) -> Values:
        return total(*(compact(demand.power) for demand in self.demands[kind]))

    def group(self, key: GroupKey) -> Group:
        return self.groups[key] if isinstance(key, int) else self.households[key]

    @property
    def networks(self) -> list[Group]:
        return [*self.groups.values(), *self.households.values()]

    def all_fleets(self) -> dict[tuple[str, GroupKey | None], PlantFleet]:
        """Those that have units, by kind and group."""
        found: dict[tuple[str, GroupKey | None], PlantFleet] = {
            (kind, None): fleet for kind, fleet in self.fleets.items()
        }
        found |= {(kind, group.number): fleet for group in self.networks for kind, fleet in group.fleets.items()}
        return {key: fleet for key, fleet in found.items() if fleet}

    def source_kind(self, slot: str, unit: FleetUnit) -> str:
        """What a source is reported as: one of the `SOURCE_KINDS`, or `other`."""
        if slot in SLOTS[:3] and unit.asset.name not in (self.options.sources or ()):
            return slot
        return kind_of(unit.asset) if self.is_version16 or slot != "other" else "other"

    def slot_kinds(self) -> list[str]:
        """What each of the seven sources is."""
        names, assets = self.options.sources or [], {asset.name: asset for asset in self.system.assets}
        kinds = [kind_of(assets[name]) if name in assets else named_kind(name) or "other" for name in names]
        return kinds + list(SOURCE_KINDS[len(kinds) :])


def named_kind(name: str) -> str | None:
    """The kind in a name such as `tidal` or `pv_2`."""
    return kind if (kind := name.rstrip("1234567").removesuffix("_")) in SOURCE_KINDS else None


def kind_of(asset: Asset) -> str:
    words = f"{asset.name} {asset.technology}".lower()
    if asset.type == "wind":
        return "wind_offshore" if "offshore" in words else "wind_onshore"
    if asset.type == "pv":
        return "csp" if "csp" in words else "pv"
    return next(
        (kind for kind in ("tidal", "wave") if kind in words), "river_hydro" if asset.type == "hydro" else "other"
    )
