"""Giving each process of a System its place in the EnergyPlanModel, or refusing by name those that have none."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from simren.blocks.parts.scheduled import FIXED_IMPORT, INDUSTRIAL_CHP
from simren.errors import InputError, Problems, suggestion
from simren.modes.energyplan.fleet import FleetUnit
from simren.modes.energyplan.model import (
    ABSORPTION,
    CARBON_CAPTURE,
    SLOTS,
    EnergyPlanModel,
    Group,
    kind_of,
    named_kind,
)
from simren.scenario.keys.energyplan import EnergyPlanSpec
from simren.system import (
    ELECTRICITY,
    HEAT,
    HYDROGEN,
    Asset,
    Bus,
    Converter,
    Demand,
    Market,
    Process,
    Source,
    Store,
    System,
    Values,
)
from simren.system.processes import compact, extent
from simren.system.system import PURCHASE

_GROUP_UNITS = {
    "chp": ("chp", {(ELECTRICITY, True), (HEAT, True)}),
    "heat_pump": ("heat_pump", {(ELECTRICITY, False), (HEAT, True)}),
    "electric_boiler": ("heater", {(ELECTRICITY, False), (HEAT, True)}),
    "boiler": ("boiler", {(HEAT, True)}),
}
"""By role: the kind of unit, and the carriers that it must give (true) or take."""
_PLANTS = ("power_plant", "peak_plant")
_STORES = {"vehicles": "vehicles", "reservoir": "reservoir"}


def stated_group(network: str, options: EnergyPlanSpec) -> int | None:
    """The group that the options give to a network, or else its name: `2`, `group2`, `group 2`."""
    named = re.fullmatch(r"(?:group|gr|dh)?[ _.-]?([123])", network, re.IGNORECASE)
    return options.groups.get(network) or (int(named[1]) if named else None)


def _place_networks(model: EnergyPlanModel) -> dict[Bus, Group]:
    networks = [bus for bus in model.system.buses if bus.carrier == HEAT]
    placed = {bus: Group(bus.network, bus) for bus in networks if bus.network in model.options.households}
    model.households = {bus.network: group for bus, group in placed.items()}
    networks = [bus for bus in networks if bus not in placed]
    for bus in networks:
        number = stated_group(bus.network, model.options) or (3 if len(networks) == 1 else None)
        if number is None:
            advice = f"Set energyplan.groups, as in {{{bus.network}: 2}}." if bus.network else 'Name its "network".'
            raise InputError(f"{bus} is in no district-heating group. {advice}")
        group = placed[bus] = model.groups[number]
        if group.bus is not None:
            raise InputError(f"{group.bus} and {bus} are both in group {number}, but a group is one network.")
        group.bus = bus
    return placed


def _supply_kind(model: EnergyPlanModel, asset: Asset, process: Source) -> str:
    options = model.options
    if asset.name in (options.sources or ()):
        return SLOTS[(options.sources or []).index(asset.name)]
    if process.role is not None:
        added = {"hydro": "hydro", "geothermal": "geothermal"} if model.is_version16 else {}
        return {INDUSTRIAL_CHP: "industrial", FIXED_IMPORT: "fixed_import", **added}.get(process.role, "other")
    for kind in ("wind_onshore", "wind_offshore"):
        if asset.name in (getattr(options, kind) or ()):
            return kind
    if asset.type == "wind" and getattr(options, kind := kind_of(asset)) is None:
        return _usual_slot(model, kind)
    return _usual_slot(model, "pv") if asset.type == "pv" else "other"


def _usual_slot(model: EnergyPlanModel, kind: str) -> str:
    """A source that `sources` does not name joins those of its kind."""
    kinds = model.slot_kinds()
    return SLOTS[kinds.index(kind)] if kind in kinds else "other"


def _demand_kind(model: EnergyPlanModel, asset: Asset, demand: Demand) -> str:
    if demand.shift:
        return "flexible"
    if any(getattr(process, "role", None) == FIXED_IMPORT for process in asset.processes):
        return "fixed_export"
    own = ("transport", "cooling", CARBON_CAPTURE) if model.is_version16 else ("transport",)
    return asset.technology if asset.technology in own else "fixed"


def _flows(
    model: EnergyPlanModel, process: Source | Converter, *, fuels: tuple[str, ...] = ()
) -> list[tuple[str, bool]]:
    """The balanced carriers, each with whether it is given. What is drawn of `fuels` is left out, as of any fuel."""
    if isinstance(process, Source):
        return [(process.bus.carrier, True)]
    return [
        (bus.carrier, extent(ratio)[0] >= 0)
        for bus, ratio in process.ports
        if not (model.is_fuel(bus) or bus.carrier in fuels) or extent(ratio)[1] > 0
    ]


def _plant_kind(model: EnergyPlanModel, asset: Asset, process: Source | Converter) -> str:
    if model.is_version16 and asset.technology in ("nuclear", "geothermal"):
        return asset.technology
    return "pp2" if model.is_version16 and process.role == "peak_plant" else "pp"


def _add_to_grid(model: EnergyPlanModel, asset: Asset, process: Process) -> bool:
    if isinstance(process, Demand):
        model.demands[_demand_kind(model, asset, process)].append(process)
    elif isinstance(process, Market):
        if model.market is not None:
            raise InputError("is a second market, but EnergyPLAN trades with one.")
        model.market = process
    elif isinstance(process, Store):
        model.stores[_STORES.get(process.role, "electricity")].append((asset, process))
        return model.is_version16
    elif process.role in _PLANTS and _flows(model, process) == [(ELECTRICITY, True)]:
        kind = _plant_kind(model, asset, process)
        model.fleets[kind].units.append(FleetUnit.of(asset, process, process.ceiling if kind == "geothermal" else None))
    elif isinstance(process, Source):
        kind = _supply_kind(model, asset, process)
        can_stop = kind in SLOTS[: 4 if model.is_version16 else 2]
        floor = process.floor if process.role else 0.0
        model.fleets[kind].units.append(FleetUnit.of(asset, process, floor if can_stop else process.ceiling))
    else:
        return False
    return True


def _add_to_group(model: EnergyPlanModel, group: Group, asset: Asset, process: Process) -> bool:
    is_home = isinstance(group.number, str)
    if isinstance(process, Demand):
        group.demands.append(process)
        return True
    if isinstance(process, Market):  # one that only rejects heat stays idle, as all surplus heat is spilled
        return model.is_version16 and not process.import_limit
    if isinstance(process, Store):
        kind = "solar" if model.is_version16 and not is_home and asset.technology == "solar" else "store"
        (group.solar_stores if kind == "solar" else group.stores).append((asset, process))
    elif process.role in _GROUP_UNITS:
        kind, flows = _GROUP_UNITS[process.role]
        if sorted(_flows(model, process, fuels=(HYDROGEN,) if is_home else ())) != sorted(flows):
            return False
        group.fleets[kind].units.append(FleetUnit.of(asset, process))
    elif isinstance(process, Source):
        kind = "solar" if process.role is None else "industrial"
        group.fleets[kind].units.append(FleetUnit.of(asset, process, 0.0 if kind == "solar" else process.ceiling))
    else:
        return False
    if group.number == 1 and kind not in ("boiler", "solar", "industrial"):
        raise InputError("is in group 1, which has only boilers, solar heat and industrial CHP.")
    return True


def _add_converter(model: EnergyPlanModel, networks: dict[Bus, Group], asset: Asset, process: Converter) -> bool:
    """The converters of version 16 that are no plants for heat or power on demand."""
    is_fixed = np.array_equal(compact(process.floor), compact(process.ceiling))
    if process.role == "electrolyser":
        model.fleets["electrolyser"].units.append(FleetUnit.of(asset, process))
    elif asset.technology == ABSORPTION and process.bus in networks:
        model.plants["absorption"].append((asset, process))
    elif process.role == "converter" or (asset.type == "converter" and is_fixed and process.role not in _PLANTS):
        model.plants["fixed" if is_fixed else "flexible"].append((asset, process))
    elif asset.technology == "waste" and is_fixed:
        model.plants["fixed"].append((asset, process))
    else:
        return False
    return True


def _add_to_other_bus(model: EnergyPlanModel, asset: Asset, process: Process) -> bool:
    if isinstance(process, Demand):
        model.other_demands.append((asset, process))
    elif isinstance(process, Store) and process.bus.carrier not in model.system.fuels.keys() - {HYDROGEN}:
        model.stores["hydrogen" if process.bus.carrier == HYDROGEN else "product"].append((asset, process))
    elif isinstance(process, Source) and process.bus.carrier not in model.system.fuels.keys() - {HYDROGEN}:
        model.plants["fixed"].append((asset, process))
    else:
        return False
    return True


def _check_own_flows(store: Store) -> None:
    """Only what stores electricity can spill, and only vehicles can be drawn from."""
    refused = {"draw": store.role != "vehicles" and extent(store.draw)[1]}
    if store.bus.carrier != ELECTRICITY:
        refused |= {"inflow": extent(store.inflow)[1], "maximum": store.maximum is not None}
    for key in filter(refused.get, refused):
        raise InputError(f'has "{key}", for which EnergyPLAN has no rule. Remove it, or choose another mode.')


def _add(model: EnergyPlanModel, networks: dict[Bus, Group], asset: Asset, process: Process) -> bool:
    """Whether the version has a place for the process."""
    if isinstance(process, Converter) and process.role == PURCHASE:
        return True
    if isinstance(process, Store):
        _check_own_flows(process)
    if model.is_version16 and isinstance(process, Converter) and _add_converter(model, networks, asset, process):
        return True
    if group := next((networks[bus] for bus in process.buses if bus in networks), None):
        return _add_to_group(model, group, asset, process)
    if isinstance(process, Demand) and model.is_fuel(process.bus):
        model.fuel_demands.append((asset, process))
        return True
    if process.bus.carrier == ELECTRICITY:
        return _add_to_grid(model, asset, process)
    return model.is_version16 and _add_to_other_bus(model, asset, process)


def _check_stores(owner: str, all_stores: list[tuple[Asset, Store]]) -> None:
    """Stores that differ only in size run as one."""

    def shape(store: Store) -> list[float]:
        sizes = (store.charge_power, store.discharge_power, store.initial or 0.0)
        losses = (store.charge_efficiency, store.discharge_efficiency, store.standing_loss)
        return [*(size / store.energy for size in sizes), *losses, store.initial is None]

    def availability(asset: Asset) -> Values:
        groups = [store for other, store in stores if other is asset]
        return sum(own.availability * own.energy for own in groups) / sum(own.energy for own in groups)

    stores = [(asset, store) for asset, store in all_stores if store.energy]
    for asset, store in stores[1:]:
        first, model = stores[0]
        is_alike = np.allclose(store.minimum * model.energy, model.minimum * store.energy, 1e-9, 0)
        is_alike = is_alike and np.allclose(availability(asset), availability(first), 1e-9, 0)
        if not (is_alike and np.allclose(shape(store), shape(model), 1e-9, 0)):
            raise InputError(f"{asset} and {first} differ in more than their size, but {owner}.")


def _named(system: System, options: EnergyPlanSpec) -> Iterator[tuple[str, Iterable[str], str, list[str]]]:
    """Each key that holds names: the names, what they must be, and those that are."""
    networks = [bus.network for bus in system.buses if bus.carrier == HEAT]
    for key in ("groups", "fixed_boiler_share", "households", "solar_share"):
        yield key, getattr(options, key), "a heat network", networks
    sources = {a.name: p.role for a, p in system.processes(Source) if p.bus.carrier == ELECTRICITY}
    fluctuating = [name for name, role in sources.items() if role is None]
    for key in ("wind_onshore", "wind_offshore"):
        yield key, getattr(options, key) or (), "a fluctuating source of electricity", fluctuating
    blocks = [asset.name for asset in system.assets]
    placed = [name for name in options.sources or () if name in blocks or not named_kind(name)]
    yield "sources", placed, "a source of electricity", [n for n, role in sources.items() if role in (None, "hydro")]
    stores = {a.name: p.role for a, p in system.processes(Store) if p.bus.carrier == ELECTRICITY}
    for key in ("pumping_cost", "storage_fuel"):
        yield key, getattr(options, key), "a store of electricity", list(stores)
    yield (
        "reservoir_end",
        options.reservoir_end,
        "a reservoir",
        [n for n, role in stores.items() if role == "reservoir"],
    )
    for name, fuels in options.storage_fuel.items():
        yield f"storage_fuel.{name}", fuels, "a fuel", list(system.fuels)
    yield "waste_biofuel_replaces", options.waste_biofuel_replaces, "a fuel", list(system.fuels)
    carriers = list(dict.fromkeys([*system.fuels, *(bus.carrier for bus in system.buses)]))
    for place, prices in options.handling.items():
        yield f"handling.{place}", prices, "a fuel", carriers
    yield "hydrogen_of", options.hydrogen_of, "a converter", [a.name for a, _ in system.processes(Converter)]
    demands = [asset.name for asset, demand in system.processes(Demand) if demand.bus.carrier == HYDROGEN]
    yield "hydrogen_of", options.hydrogen_of.values(), "a demand for hydrogen", demands
    for name, parts in options.columns.items():
        yield f"columns.{name}", parts, "a block", blocks
    for name, row in options.investments.items():
        yield f"investments.{name}", row.blocks, "a block", blocks


def _check_names(system: System, options: EnergyPlanSpec, problems: Problems) -> None:
    for key, names, noun, known in _named(system, options):
        for name in names:
            if name not in known:
                problems.add(f'energyplan.{key}: "{name}" is not {noun}.{suggestion(name, known)}', None)
    for name in set(options.households) & {*options.groups, *options.fixed_boiler_share}:
        problems.add(f'energyplan: "{name}" is among the households, so it is no district-heating group.', None)
    shown = [item for row in options.investments.values() for item in row.blocks.items()]
    for name in dict(shown):
        if sum(share for block, share in shown if block == name) > 1 + 1e-9:
            problems.add(f'energyplan.investments: the rows show more than all the fixed cost of "{name}".', None)
    for name in set(options.wind_onshore or ()) & set(options.wind_offshore or ()):
        problems.add(f'energyplan: "{name}" is listed as both onshore and offshore.', None)
    for name, amounts in options.fixed_fuel.items():
        burners = {
            a.name: [b.carrier for b in p.buses if b.carrier in system.fuels] for a, p in system.processes(Converter)
        }
        if not burners.get(name):
            hint = suggestion(name, filter(burners.get, burners))
            problems.add(f'energyplan.fixed_fuel: "{name}" is not a block that burns a fuel.{hint}', None)
            continue
        for fuel in amounts:
            if fuel not in burners[name]:
                hint = suggestion(fuel, burners[name])
                problems.add(f'energyplan.fixed_fuel: "{name}" burns no "{fuel}".{hint}', None)


def model_of(system: System, options: EnergyPlanSpec) -> EnergyPlanModel:
    if len(system.regions) != 1:
        raise InputError(f"the mode energyplan operates one region, but the scenario has {len(system.regions)}.")
    problems = Problems()
    _check_names(system, options, problems)
    problems.raise_if_any()
    if system.production_loss:
        problems.add('the mode energyplan has no "production_loss". Add the losses to the demand.', None)
    model = EnergyPlanModel(system, options)
    networks = _place_networks(model)
    for asset in system.assets:
        try:
            if not all(_add(model, networks, asset, process) for process in asset.processes):
                advice = "Remove it" if model.is_version16 else 'Remove it, try "energyplan.version: 16"'
                raise InputError(
                    f"({asset.type}) has no place in EnergyPLAN {options.version}. {advice}, or choose another mode."
                )
        except InputError as error:
            problems.add(f"{asset} {error}", None)
    for group in model.groups.values():
        with problems.gather():
            _check_stores("a group has one heat store", group.stores)
    with problems.gather():
        _check_stores("EnergyPLAN has one hydrogen store", model.stores["hydrogen"])
    problems.raise_if_any()
    return model
