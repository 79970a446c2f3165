"""A generated system of Europe's size: 40 zones, 2,000 committed units, lakes, reserves and a flow-based domain."""

import json
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

COLUMNS, ROWS = 8, 5
ZONES = [f"z{number:02}" for number in range(COLUMNS * ROWS)]
CORE = [number for number in range(len(ZONES)) if 2 <= number % COLUMNS < 6 and 1 <= number // COLUMNS < 4]
BORDERS = [(a, b) for a, b in combinations(range(len(ZONES)), 2) if b - a == COLUMNS or (b - a == 1 and b % COLUMNS)]
FIRST_YEAR, MEAN_LOAD = 1982, 8800.0  # MW in a zone

FLEET = {
    # units, MW, cost per MWh, least load, hours up and down, cost of a start per MW, outage rate, hours to repair
    "nuclear": (2, 1000, 10, 0.5, 48, 200, 0.05, 168),
    "coal": (6, 400, 70, 0.4, 8, 70, 0.1, 24),
    "ccgt": (12, 350, 85, 0.4, 4, 40, 0.05, 24),
    "steam": (10, 150, 120, 0.35, 3, 30, 0.08, 24),
    "ocgt": (20, 80, 150, 0.3, 1, 10, 0.08, 24),
}


def _noise(rng: np.random.Generator, hours: float) -> np.ndarray:
    """`[zone, hour]`: standard normal, with a memory of so many hours and of about three zones."""
    places = np.array([divmod(number, COLUMNS) for number in range(len(ZONES))])
    mixing, kept = np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / 2), np.exp(-1 / hours)
    white = mixing @ rng.normal(size=(len(ZONES), 8760 + 1000)) / np.linalg.norm(mixing, axis=1, keepdims=True)
    return lfilter([(1 - kept**2) ** 0.5], [1, -kept], white)[:, 1000:]


def _write_weather(folder: Path, year: int, steps: int) -> None:
    rng, hour = np.random.default_rng(year), np.arange(8760)
    winter, noon = np.cos(2 * np.pi * (hour / 8760 - 0.04)), np.cos(2 * np.pi * (hour % 24 - 12) / 24)
    series = {
        "load": MEAN_LOAD * (1 + 0.14 * winter + 0.13 * noon + 0.035 * (1 + winter) * _noise(rng, 120)),
        "wind": 1 / (1 + np.exp(1.1 - 0.4 * winter - 1.3 * _noise(rng, 36))),
        "sun": np.maximum(noon - 0.3 * winter, 0) * np.clip(0.5 + 0.15 * _noise(rng, 24), 0.05, 0.75),
        "inflow": 1500 * rng.uniform(0.8, 1.2) * (1 - 0.7 * winter) * np.exp(0.3 * _noise(rng, 240)),
    }
    table = {f"{name} {zone}": row for name, rows in series.items() for zone, row in zip(ZONES, rows, strict=True)}
    pd.DataFrame(table)[:steps].to_csv(folder / f"{year}.csv", index=False, float_format="%.4f")


def _write_domain(folder: Path) -> None:
    """Each border within the core may carry 2,500 MW either way, by the load flow of equal lines."""
    inner = [own for own in BORDERS if set(own) <= set(CORE)]
    incidence = np.array([[(zone == a) - (zone == b) for zone in CORE] for a, b in inner])
    factors = incidence @ np.linalg.pinv(incidence.T @ incidence)
    table = pd.DataFrame(np.vstack([factors, -factors]).round(4), columns=[ZONES[zone] for zone in CORE])
    table.assign(maximum=2500).to_csv(folder / "domain.csv", index=False)


def _zone(number: int, rng: np.random.Generator) -> dict[str, Any]:
    def series(name: str, **unit: str) -> dict[str, str]:
        return {"file": "$year.csv", "column": f"{name} {ZONES[number]}", **unit}

    blocks: dict[str, Any] = {
        "load": {"type": "demand", "power": series("load", unit="MW")},
        "wind": {"type": "wind", "capacity": round(rng.uniform(6000, 14_000)), "availability": series("wind")},
        "pv": {"type": "pv", "capacity": round(rng.uniform(4000, 12_000)), "availability": series("sun")},
        "battery": {"type": "battery", "power": 600, "energy": 2400},
    }
    if number % 4 == 0:
        blocks["lakes"] = {"type": "reservoir", "power": 4000, "energy": 6e6, "inflow": series("inflow", unit="MW")}
    for name, (count, size, cost, least, hours, start, rate, repair) in FLEET.items():
        size = round(size * rng.uniform(0.9, 1.1) * (0.7 if "lakes" in blocks else 1))
        blocks[name] = {"type": "power_plant", "technology": name, "count": count, "capacity": size}
        blocks[name] |= {"variable_cost": round(cost * rng.uniform(0.9, 1.1), 2)}
        blocks[name] |= {"outage": {"rate": rate, "repair_time": repair}}
        blocks[name]["commitment"] = {"min_load": least * size, "min_up": hours, "min_down": min(hours, 8)}
        blocks[name]["commitment"] |= {"start_cost": start * size}
    return {"blocks": blocks}


def write_continent(folder: Path, years: int = 35, steps: int = 8760) -> Path:
    for year in range(FIRST_YEAR, FIRST_YEAR + years):
        _write_weather(folder, year, steps)
    _write_domain(folder)
    rng = np.random.default_rng(0)
    spec = {
        "simren": 1,
        "time": {"start": "2030-01-01", "steps": steps, "step": "1 h", "zone": "UTC"},
        "strategy": "foresight",
        "unserved_price": 10_000,
        "weather_years": list(range(FIRST_YEAR, FIRST_YEAR + years)),
        "regions": {zone: _zone(number, rng) for number, zone in enumerate(ZONES)},
        "links": [
            {"between": [ZONES[a], ZONES[b]], "capacity": 6000 if {a, b} <= set(CORE) else 1500} for a, b in BORDERS
        ],
        "operating_reserves": {zone: {"requirement": 500, "regions": [zone], "protected": True} for zone in ZONES},
        "constraints": {"core": {"file": "domain.csv"}},
    }
    (folder / "continent.yaml").write_text(json.dumps(spec))
    return folder / "continent.yaml"
