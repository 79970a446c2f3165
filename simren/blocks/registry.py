"""The block types by name. Another package adds one through the entry point group `simren.blocks`."""

from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points

from simren.blocks.base import Block

_BUILT_IN = {
    "demand": "demand:DemandBlock",
    "heat_demand": "heat_demand:HeatDemand",
    "pv": "pv:Photovoltaic",
    "wind": "wind:Wind",
    "solar_thermal": "solar_thermal:SolarThermal",
    "solar_power_plant": "solar_power_plant:SolarPowerPlant",
    "hydro": "hydro:Hydro",
    "geothermal": "geothermal:Geothermal",
    "power_plant": "power_plant:PowerPlant",
    "peak_plant": "power_plant:PeakPlant",
    "chp": "chp:Chp",
    "boiler": "boiler:Boiler",
    "electric_boiler": "boiler:ElectricBoiler",
    "heat_pump": "heat_pump:HeatPump",
    "electrolyser": "electrolyser:Electrolyser",
    "battery": "storage:Battery",
    "pumped_storage": "storage:PumpedStorage",
    "heat_storage": "storage:HeatStorage",
    "hydrogen_storage": "storage:HydrogenStorage",
    "fuel_store": "fuel_store:FuelStore",
    "converter": "converter:GenericConverter",
    "heat_pipe": "heat_pipe:HeatPipe",
    "saving": "saving:SavingMeasure",
    "industrial_chp": "scheduled:IndustrialChp",
    "fixed_exchange": "scheduled:FixedExchange",
    "electric_cooler": "cooler:ElectricCooler",
    "absorption_cooler": "cooler:AbsorptionCooler",
    "heat_rejection": "market:HeatRejection",
    "market": "market:MarketBlock",
}


@cache
def _added() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="simren.blocks")}


def block_types() -> list[str]:
    return list(_BUILT_IN | _added())


def block_class(name: str) -> type[Block] | None:
    """The class of the type called `name`. Its module is imported only now."""
    if name in _BUILT_IN:
        module, _, attribute = _BUILT_IN[name].partition(":")
        return getattr(import_module(f"simren.blocks.{module}"), attribute)
    return _added()[name].load() if name in _added() else None
