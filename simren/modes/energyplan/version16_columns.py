"""The quantities over time that version 16 adds."""

import numpy as np

from simren.errors import InputError
from simren.modes.energyplan.columns import Columns
from simren.modes.energyplan.fleet import is_zero, ratio_to, times, total
from simren.modes.energyplan.fuel_use import GAS, GEOTHERMAL, FuelUse
from simren.modes.energyplan.model import ABSORPTION, CARBON_CAPTURE, CO2_HYDROGENATION, WASTE, Group
from simren.modes.energyplan.outputs import Outputs, positive
from simren.modes.energyplan.steps.stores import follow
from simren.system import Bus, Store, Values
from simren.system.processes import compact

_GAS_USERS = {
    "gas_boilers": ("boiler1", "boiler2", "boiler3"),
    "gas_chp": ("chp2", "chp3"),
    "gas_pp": ("pp", "pp2", "storage"),
    "gas_households": ("households",),
    "gas_transport": ("transport",),
}


def _of_plants(outputs: Outputs, bus: Bus | None, *technologies: str) -> Values:
    """The flow into `bus` from the plants outside the fleets: those of these technologies, or else all."""
    if bus is None or not any(outputs.model.plants.values()):
        return 0.0
    plants = [item for own in outputs.model.plants.values() for item in own]
    chosen = [plant for asset, plant in plants if not technologies or asset.technology in technologies]
    return total(*(times(ratio_to(plant, bus), outputs.activity(plant)) for plant in chosen))


def _of_electrolysers(outputs: Outputs, bus: Bus | None) -> Values:
    units = outputs.activities("electrolyser")
    return total(*(times(ratio_to(unit.process, bus), activity) for unit, activity in units)) if bus and units else 0.0


def _electricity(outputs: Outputs) -> Columns:
    model, grid = outputs.model, outputs.model.grid
    waste = _of_plants(outputs, grid, WASTE, ABSORPTION)
    own = {name: -_of_plants(outputs, grid, name) for name in (CO2_HYDROGENATION, "ammonia")}
    return own | {
        "cooling_demand": model.demand("cooling"),
        CARBON_CAPTURE: total(*map(outputs.activity, model.demands[CARBON_CAPTURE])),
        "fuel_plants": total(waste, -_of_plants(outputs, grid), -total(*own.values())),
        "waste": waste,
        **{kind: outputs.power(kind) for kind in ("electrolyser", "pp2", "nuclear", "geothermal")},
    }


def _stores(outputs: Outputs) -> Columns:
    """`store2` stands for all electricity stores after the first."""
    of = {kind: [store for _, store in outputs.model.stores[kind]] for kind in ("electricity", "vehicles", "reservoir")}
    columns, stored = Columns(), outputs.stored
    for name, stores in (
        ("store1", of["electricity"][:1]),
        ("store2", of["electricity"][1:]),
        ("vehicle", of["vehicles"]),
    ):
        columns |= {f"{name}_{flow}": stored(stores, flow) for flow in ("charge", "discharge")}
        columns["vehicle_storage" if name == "vehicle" else name] = stored(stores, "level")
    river = outputs.power("hydro")
    return columns | {
        "vehicle_driving": total(*(compact(store.draw) for store in of["vehicles"])),
        "hydro": total(river, stored(of["reservoir"], "discharge")),
        "hydro_pump": stored(of["reservoir"], "charge"),
        "hydro_storage": stored(of["reservoir"], "level"),
        "hydro_inflow": total(river, *(compact(store.inflow) for store in of["reservoir"])),
        "hydro_spill": stored(of["reservoir"], "spill"),
    }


def _hydrogen(outputs: Outputs) -> Columns:
    """The content is negative where the electrolysers are behind."""
    model, stores = outputs.model, [store for _, store in outputs.model.stores["hydrogen"]]
    made, lacking = _of_electrolysers(outputs, model.hydrogen), outputs.done.lacking.get(model.hydrogen, 0.0)
    return {
        "hydrogen_demand": total(made, lacking, outputs.stored(stores, "discharge"), -outputs.stored(stores, "charge")),
        "hydrogen_production": made,
        "hydrogen_storage": total(outputs.stored(stores, "level"), -outputs.done("hydrogen_owed")),
    }


def _group(outputs: Outputs, group: Group) -> Columns:
    n, bus, geothermal = group.number, group.bus, outputs.model.grid._replace(carrier=GEOTHERMAL)
    waste, absorption = _of_plants(outputs, bus, WASTE), _of_plants(outputs, bus, ABSORPTION)
    pumps = [plant for _, plant in outputs.model.plants["absorption"] if plant.bus == bus]
    return {
        f"waste{n}_heat": waste,
        f"absorption{n}_heat": absorption,
        f"geothermal{n}_input": -total(*(times(ratio_to(p, geothermal), outputs.activity(p)) for p in pumps)),
        f"fuel_plants{n}_heat": total(_of_plants(outputs, bus), -waste, -absorption, _of_electrolysers(outputs, bus)),
        f"solar_storage{n}": outputs.stored([store for _, store in group.solar_stores], "level"),
    }


def _households(outputs: Outputs) -> Columns:
    """Resistance heating beside a heat pump counts with the pump, and is also given as `household_backup`."""
    homes = outputs.model.households
    pumped = [name for name, home in homes.items() if home.fleets["heat_pump"]]
    others, stores = [name for name in homes if name not in pumped], [s for h in homes.values() for _, s in h.stores]

    def power(kind: str, names: list[str]) -> Values:
        return total(*(outputs.power(kind, name) for name in names))

    def heat(kind: str, names: list[str]) -> Values:
        return total(*(outputs.heat(kind, name) for name in names))

    return {
        "household_heat_pump": total(power("heat_pump", pumped), power("heater", pumped)),
        "household_backup": power("heater", pumped),
        "household_electric_heating": power("heater", others),
        "household_chp": power("chp", list(homes)),
        "household_heat_demand": total(*(home.demand for home in homes.values())),
        "household_heat_pump_heat": total(heat("heat_pump", pumped), heat("heater", pumped)),
        "household_electric_heat": heat("heater", others),
        **{f"household_{kind}_heat": heat(kind, list(homes)) for kind in ("chp", "boiler", "solar")},
        "household_storage": outputs.stored(stores, "level"),
        "household_storage_heat": total(outputs.stored(stores, "discharge"), -outputs.stored(stores, "charge")),
        "household_unserved_heat": total(*(positive(outputs.done("unserved", name)) for name in homes)),
    }


def _gas(outputs: Outputs, fuel: FuelUse) -> Columns:
    """Import is held at the year's mean, as far as the store can take the difference."""
    columns: Columns = dict.fromkeys((*_GAS_USERS, "gas_industry", "gas_made"), 0.0)
    for use in (use for use in fuel.uses if use.fuel == GAS and use.amount):
        name = next((name for name, users in _GAS_USERS.items() if use.user in users), "gas_industry")
        power = use.profile * (abs(use.amount) / outputs.energy(use.profile))
        name = name if use.amount > 0 else "gas_made"
        columns[name] = total(columns[name], power)
    demand = total(*(power for name, power in columns.items() if name != "gas_made"))
    net = imported = total(demand, -columns["gas_made"])
    level: Values = 0.0
    if energy := outputs.model.options.gas_storage:
        flows = follow(Store(outputs.model.grid, energy), outputs.time, np.mean(net) - net, net - np.mean(net))
        imported, level = net + flows.charge - flows.discharge, flows.level
    columns |= {"gas_demand": demand, "gas_storage_flow": net - imported if energy else 0.0, "gas_storage": level}
    if is_zero(columns["gas_made"]):
        return columns | {"gas_import": imported, "gas_export": 0.0}
    return columns | {"gas_import": positive(imported), "gas_export": positive(imported, sign=-1.0)}


def version16_columns(outputs: Outputs, fuel: FuelUse, basic: Columns) -> Columns:
    columns = basic | _electricity(outputs) | _stores(outputs) | _hydrogen(outputs) | _households(outputs)
    for group in outputs.model.groups.values():
        columns |= _group(outputs, group)
    columns |= _gas(outputs, fuel)
    first = {asset.name: asset.main_process for asset in outputs.model.system.assets if asset.processes}
    for name, parts in outputs.model.options.columns.items():
        if name in columns:
            raise InputError(f'energyplan.columns: there is a column "{name}" already. Choose another name.')
        columns[name] = total(*(times(compact(outputs.activity(first[b])), factor) for b, factor in parts.items()))
    return columns
