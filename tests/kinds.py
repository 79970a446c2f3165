"""A small result of each mode and study."""

from support import ROOT, demand, scenario, span, wind

import simren

GAS = {"gas": {"price": 40, "co2": 0.2}}


def plants(**keys):
    """Two units of 10 MW, each out a tenth of the time, for a load of 15 MW."""
    unit = {"type": "power_plant", "capacity": 10, "count": 2, "outage": {"rate": 0.1, "repair_time": 5}}
    return scenario(200, {"a": {"load": demand(15), "units": unit | keys}, "b": {"load": demand(1), "farm": wind(2)}})


def town():
    engine = {"type": "peak_plant", "capacity": 10, "fuel": "gas", "efficiency": 0.5}
    return {"load": demand([4, 10, 6, 2]), "engine": engine}


def optimum():
    farm = {"type": "wind", "availability": [0.2, 0.5, 1, 0.1], "invest": {"fixed_cost": 700_000, "maximum": 20}}
    options = {"pareto": ["cost", "co2"], "points": 3}
    return scenario(4, {"a": town() | {"farm": farm}}, fuels=GAS, mode="optimize", optimize=options)


def with_battery():
    """By the rules the engine runs before the battery, which stays full and leaves no room for the later wind."""
    battery = {"type": "battery", "power": 5, "energy": 5, "efficiency": 1, "initial": "100 %"}
    blocks = town() | {"farm": wind([0, 0, 20, 2]), "battery": battery}
    return scenario(4, {"a": blocks}, fuels=GAS, strategy="reserve", currency="EUR")


def heat_plant():
    """Two days across the turn of a month. The engine's heat costs 100 less the price, and the boiler's 50."""
    blocks = {
        "town": demand(3, carrier="heat"),
        "engine": {"type": "chp", "control": "heat", "capacity": 5, "fuel": "gas"}
        | {"electric_efficiency": 0.4, "thermal_efficiency": 0.4},
        "boiler": {"type": "boiler", "capacity": 9, "efficiency": 0.8, "fuel": "gas"},
        "tank": {"type": "heat_storage", "energy": 10},
        "grid": {"type": "market", "price": [20, 80] * 24},
    }
    return scenario(span(48, start="2023-01-31 00:00"), {"a": blocks}, fuels=GAS, mode="heatcost", currency="EUR")


MAKERS = {
    "adequacy": lambda: simren.adequacy(plants(), samples=200),
    "secure": lambda: simren.adequacy(plants(count=12), samples=20),
    "size": lambda: simren.size(plants(), "units", by="count", lole=3, credit="units", samples=50),
    "sweep": lambda: simren.sweep(
        scenario(4, {"a": town()}, fuels=GAS),
        {"regions.a.blocks.engine.capacity": "4..10 by 3 MW", "fuels.gas.price": [20, 40]},
    ),
    "optimize": lambda: simren.run(optimum()),
    "compare": lambda: simren.compare(with_battery()),
    "heatcost": lambda: simren.run(heat_plant()),
    "energyplan": lambda: simren.run(ROOT / "configs" / "energyplan.yaml"),
}
