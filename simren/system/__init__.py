"""The System: buses and processes as plain arrays. Blocks make it; modes operate it."""

from simren.system.processes import (
    ELECTRICITY,
    HEAT,
    HYDROGEN,
    Bus,
    Converter,
    Demand,
    Fluctuation,
    Port,
    Process,
    Shed,
    Shift,
    Source,
    Store,
    Values,
    scaled,
)
from simren.system.system import Asset, Fuel, Link, Outage, Region, System

__all__ = [
    "ELECTRICITY",
    "HEAT",
    "HYDROGEN",
    "Asset",
    "Bus",
    "Converter",
    "Demand",
    "Fluctuation",
    "Fuel",
    "Link",
    "Outage",
    "Port",
    "Process",
    "Region",
    "Shed",
    "Shift",
    "Source",
    "Store",
    "System",
    "Values",
    "scaled",
]
