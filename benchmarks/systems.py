"""The systems that are timed, as plain data. Both environments import this, so it needs only NumPy."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

STEP_HOURS = 0.25
PLANT_COST, PEAK_COST, UNSERVED_COST = 60.0, 150.0, 3000.0
PLANT, PEAK, WIND, PV = 550.0, 400.0, 1500.0, 1200.0
BATTERY_POWER, BATTERY_ENERGY, BATTERY_EFFICIENCY = 300.0, 1200.0, 0.95
LINK_CAPACITY = 400.0

RTS_UNITS = [
    # count, MW, outage rate, repair time in hours
    (5, 12, 0.02, 60),
    (4, 20, 0.10, 50),
    (6, 50, 0.01, 20),
    (4, 76, 0.02, 40),
    (3, 100, 0.04, 50),
    (4, 155, 0.04, 40),
    (3, 197, 0.05, 50),
    (1, 350, 0.08, 100),
    (2, 400, 0.12, 150),
]


@dataclass
class Grid:
    """Regions on a ring with chords, three links to two regions. The arrays have a row per region."""

    load: np.ndarray
    wind: np.ndarray
    sun: np.ndarray
    links: list[tuple[int, int, float]]


def _weather(rng, regions: int, steps: int) -> np.ndarray:
    """Standard normal noise that changes over a day or two, half of it common to all regions."""
    knots = rng.normal(size=(regions + 1, steps // 96 + 2))
    smooth = np.array([np.interp(np.arange(steps) / 96, np.arange(knots.shape[1]), row) for row in knots])
    return (smooth[0] + smooth[1:]) * 0.87


def grid(regions: int, days: int) -> Grid:
    rng, steps = np.random.default_rng(1), 96 * days
    hour = np.arange(steps) % 96 / 4
    load = rng.uniform(600, 1000, (regions, 1)) * (1 - 0.2 * np.cos(2 * np.pi * (hour - 2) / 24))
    wind = np.clip(rng.uniform(0.2, 0.45, (regions, 1)) + 0.27 * _weather(rng, regions, steps), 0, 1)
    sun = np.maximum(np.sin(np.pi * (hour - 6) / 12), 0) * np.clip(0.55 + 0.2 * _weather(rng, regions, steps), 0.05, 1)
    pairs = [(i, (i + 1) % regions) for i in range(regions)] + [(i, (i + 5) % regions) for i in range(0, regions, 2)]
    return Grid(load, wind, sun, [(a, b, round(rng.uniform(0.01, 0.04), 4)) for a, b in pairs])


def write_grid(folder: Path, data: Grid, copies: int = 1, **keys) -> Path:
    """A scenario file and its series. With `copies`, every block is split into as many, no two of equal merit."""
    for region, columns in enumerate(zip(data.load, data.wind, data.sun, strict=True)):
        np.savetxt(folder / f"{region}.csv", np.transpose(columns), "%.17g", ",", header="load,wind,sun", comments="")

    def blocks(region: int, copy: int) -> dict:
        battery = {"power": BATTERY_POWER / copies, "energy": BATTERY_ENERGY / copies, "initial": "cyclic"}
        battery |= {"efficiency": BATTERY_EFFICIENCY - copy * 1e-3} | ({} if keys.get("mode") else {"initial": "50 %"})
        file = f"{region}.csv"
        own = {
            "load": {"type": "demand", "power": {"file": file, "column": "load", "unit": "MW", "scale": 1 / copies}},
            "wind": {"type": "wind", "capacity": WIND / copies, "availability": {"file": file, "column": "wind"}},
            "pv": {"type": "pv", "capacity": PV / copies, "availability": {"file": file, "column": "sun"}},
            "plant": {"type": "power_plant", "capacity": PLANT / copies, "variable_cost": PLANT_COST + copy},
            "peak": {"type": "peak_plant", "capacity": PEAK / copies, "variable_cost": PEAK_COST + copy},
            "battery": {"type": "battery", **battery},
        }
        return {f"{name}{copy}": block for name, block in own.items()}

    regions = {
        f"r{region:03}": {"blocks": {name: b for copy in range(copies) for name, b in blocks(region, copy).items()}}
        for region in range(len(data.load))
    }
    links = [{"between": [f"r{a:03}", f"r{b:03}"], "capacity": LINK_CAPACITY, "loss": x} for a, b, x in data.links]
    time = {"start": "2023-01-01", "steps": data.load.shape[1], "step": "15 min", "zone": "UTC"}
    spec = {"simren": 1, "time": time, "regions": regions, "links": links, "unserved_price": UNSERVED_COST, **keys}
    (folder / "grid.yaml").write_text(json.dumps(spec))
    return folder / "grid.yaml"


def rts_scenario(load: np.ndarray, battery: bool) -> dict:
    blocks = {"load": {"type": "demand", "power": load}}
    for count, size, rate, repair in RTS_UNITS:
        outage = {"rate": rate, "repair_time": repair}
        blocks[f"u{size}"] = {"type": "power_plant", "count": count, "capacity": size, "outage": outage}
    if battery:
        blocks["battery"] = {"type": "battery", "power": 100, "energy": 400, "efficiency": 1, "initial": "100 %"}
    time = {"start": "2018-01-01", "steps": len(load), "step": "1 h", "zone": "UTC"}
    return {"simren": 1, "time": time, "strategy": "reserve", "regions": {"rts": {"blocks": blocks}}}
