"""Seeded random systems with every type of block, and every key that bears on operation.

`tests/properties/test_keys.py` fails for a key that is neither set here nor exempt there.
"""

import copy

import numpy as np
import pytest
from equivalent_systems import without
from mixed_systems import UNSERVED_PRICE, Draws, blocks_of, parts_of, system

import simren

STRATEGIES = ("erj", "reserve", "foresight")
MODES = (*STRATEGIES, "optimize")
FAVOURED = "favoured"  # a technology that written stages call on early
YEARS = {2001: 1, 2002: 3}

# For each family of systems: the seeds of `make test`, those of `make test-slow`, and the number of all. The rest are
# left to `make test-statistics`.
SEEDS = {
    "plain": ((2, 3), (1,), 14),
    "full": ((0,), (1, 3), 14),
    "around": ((0,), (1,), 3),
    "chance": ((2,), (1,), 6),
    "years": ((0,), (1,), 8),
}

SOURCES = ("wind", "pv", "solar_thermal", "solar_power_plant")
ELECTRIC_USERS = ("electric_boiler", "heat_pump", "electrolyser", "electric_cooler", "heat_pipe")
PLANTS = (
    *("hydro", "geothermal", "power_plant", "peak_plant", "chp", "boiler", "converter", "absorption_cooler"),
    *ELECTRIC_USERS,
)
PLAIN_STORES = ("battery", "pumped_storage", "heat_storage", "hydrogen_storage", "fuel_store")
STORES = (*PLAIN_STORES, "reservoir", "electric_vehicles")
EQUIPMENT = (*SOURCES, *PLANTS, *STORES)
DEMANDS = ("demand", "heat_demand")
KINDS = (*EQUIPMENT, *DEMANDS, "market", "heat_rejection", "saving", "industrial_chp", "fixed_exchange")

_ON_HEAT = (
    *("solar_thermal", "geothermal", "chp", "boiler", "electric_boiler", "heat_pump", "heat_storage", "converter"),
    *("absorption_cooler", "heat_pipe", "heat_demand", "heat_rejection", "industrial_chp", "demand", "market"),
)
_NOT_BESIDE_INVEST = {kind: ["charge_power"] for kind in PLAIN_STORES} | {"reservoir": ["must_run"]}
_PAID_PER = {
    "heat_made": ("solar_thermal", "boiler", "electric_boiler", "heat_pump", "heat_storage", "heat_pipe"),
    "heat_used": ("absorption_cooler",),
    "electricity_used": ("electrolyser", "electric_cooler"),
    "fuel": ("converter",),
    "delivered": ("heat_rejection",),
    "received": ("market",),
    "electricity_made": (
        *("wind", "pv", "solar_power_plant", "hydro", "geothermal", "power_plant", "peak_plant", "chp", "battery"),
        *("pumped_storage", "reservoir", "electric_vehicles"),
    ),
}


def _draws(spec, *seed):
    return Draws(np.random.default_rng(seed), spec["time"]["steps"], spec["time"]["step"])


def _market(draw):
    rules = [{"period": "day", "from": "02:00", "to": "05:00"}, {"period": "night"}]
    tariff = {"tariff": rules, "prices": {"day": 170, "night": 55}, "sell_prices": {"day": 50, "night": 20}}
    spot = {"price": draw.wave(60, 200), "sell_price": draw.wave(0, 60)}
    traded = draw.pick({}, {}, {"carrier": "heat", "network": "east"})
    return {"capacity": draw.number(3, 15)} | draw.pick(spot, tariff) | traded


def _block(draw, kind):
    """One unit with the keys that it needs. A few of them matter beside the loads of `_company`."""
    plant, store = {"capacity": draw.number(3, 12)}, {"energy": draw.number(5, 60), "power": draw.number(2, 12)}
    burner = plant | {"fuel": draw.pick("gas", "wood", {"gas": 1, "wood": 2}), "efficiency": draw.wave(0.3, 0.6)}
    made = draw.pick({"hydrogen": 1, "heat": 0.3}, {"ammonia": 1, "heat": 0.3}, {"gas": 1, "heat": 0.3})
    keys = {
        "wind": plant | {"availability": draw.wave(-0.2, 1)},
        "pv": plant | {"availability": draw.daylight()},
        "solar_thermal": plant | {"availability": draw.wave(-0.2, 1)},
        "solar_power_plant": plant | {"availability": draw.wave(-0.5, 2), "storage": 3, "efficiency": 0.4},
        "hydro": plant,
        "geothermal": plant | {"electric_efficiency": 0.15, "thermal_efficiency": 0.3},
        "power_plant": burner,
        "peak_plant": burner,
        "boiler": burner,
        "chp": plant | {"fuel": "gas", "control": draw.pick("heat", "electricity")},
        "converter": plant | {"inputs": {"wood": draw.wave(1.5, 2)}, "outputs": made},
        "absorption_cooler": plant | {"cop": draw.wave(0.6, 0.8)},
        "electric_boiler": plant,
        "heat_pump": plant | {"cop": draw.wave(2, 4)},
        "electrolyser": plant,
        "electric_cooler": plant | {"cop": draw.wave(2, 4)},
        "heat_pipe": plant | {draw.pick("from", "to"): "east"},
        "fuel_store": store | {"fuel": "wood", "supply": draw.wave(0, 15)},
        "reservoir": store | {"inflow": draw.wave(0, 8)},
        "electric_vehicles": store | {"driving": draw.wave(-2, 4), "charge_power": draw.number(5, 15)},
        "demand": {"power": draw.wave(2, 12)} | draw.pick({}, {"carrier": "heat"}, {"carrier": "wood"}),
        "heat_demand": {"heat_loss": draw.number(0.1, 0.5)},
        "market": _market(draw),
        "heat_rejection": plant,
        "saving": {"demand": "homes", "reduction": draw.wave(0.1, 0.3), "share": draw.number(0.1, 0.6)},
        "industrial_chp": {"electricity": 8760 * draw.number(1, 6), "heat": 8760 * draw.number(1, 6)},
        "fixed_exchange": {"power": (np.array(draw.wave(0, 12)) - 5).tolist()},
    }
    return {"type": kind} | keys.get(kind, store)


def _company(draw, block):
    """The blocks that use what `block` makes, and make what it uses."""

    def load(peak, **keys):
        return {"type": "demand", "power": draw.wave(0.2 * peak, peak), **keys}

    def heated(prefix, **network):
        boiler = {"type": "boiler", "capacity": draw.number(20, 30), "fuel": "gas", "efficiency": draw.number(0.4, 0.5)}
        own = {"heat": load(40, carrier="heat"), "tower": {"type": "heat_rejection"}, "boiler": boiler}
        return {prefix + name: part | network for name, part in own.items()}

    kind, outputs, blocks = block["type"], block.get("outputs", {}), {}
    if kind in _ON_HEAT:
        blocks |= heated("")
    if "east" in [block.get(key) for key in ("network", "from", "to")]:
        blocks |= heated("east", network="east")
    if kind in ("electrolyser", "hydrogen_storage") or "hydrogen" in outputs:
        blocks |= {"h2": load(20, carrier="hydrogen"), "lyser": {"type": "electrolyser", "capacity": 18}}
    if kind.endswith("cooler"):
        blocks["cold"] = load(40, carrier="cooling")
    if kind == "fuel_store":
        blocks["stove"] = {"type": "power_plant", "capacity": 30, "fuel": "wood", "efficiency": draw.number(0.4, 0.5)}
    if kind == "saving":
        blocks["homes"] = load(20)
    if "ammonia" in outputs:
        blocks["farms"] = load(20, carrier="ammonia")
    return blocks


def _own_keys(draw, block):
    """The optional keys of one type, or of a few."""
    kind = block["type"]
    shares = draw.wave(60, 100)
    rule_curve = [f"{share} %" for share in shares]
    of_store = {
        "standing_loss": draw.number(0.001, 0.02),
        "initial": draw.percent(40, 60),
        "minimum": draw.percent(0, 30),
        "maximum": draw.pick(draw.percent(60, 100), rule_curve),
        "fixed_energy_cost": draw.number(100, 900),
        "auxiliary": {"charge": 0.02, "discharge": 0.01, "content": 0.001},
    }
    if shares[0] > 80 and kind != "electric_vehicles":  # a vehicle keeps no floor
        of_store["minimum"] = [f"{(100 - share) / 2:.4g} %" for share in shares]
    of_demand = {
        "shed": {"limit": draw.pick(draw.percent(2, 30), draw.number(0.5, 2)), "price": draw.number(200, 900)},
        "shift": {"limit": draw.percent(2, 40), "window": draw.step * draw.whole(1, 8), "recovery": draw.number(1, 5)},
    }
    by_kinds = {
        STORES: of_store,
        DEMANDS: of_demand,
        (*PLANTS, *STORES): {"availability": draw.wave(0.5, 1)},
        (*PLANTS, "reservoir"): {"must_run": draw.percent(2, 20)},
        (*PLAIN_STORES, "electric_vehicles"): {
            "efficiency": draw.number(0.7, 1),
            "charge_efficiency": draw.number(0.7, 1),
            "charge_power": draw.number(2, 15),
        },
        PLAIN_STORES: {"inflow": draw.wave(-1, 3), "draw": draw.wave(-1, 1)},
        ("reservoir",): {"pump_power": draw.number(2, 10), "pump_efficiency": draw.number(0.6, 0.9)},
        ("electric_boiler", "electrolyser"): {"efficiency": draw.wave(0.6, 0.95)},
        ("chp",): {
            "electric_efficiency": draw.number(0.3, 0.4),
            "thermal_efficiency": draw.number(0.4, 0.5),
            "least_heat": {"thermal_efficiency": 0.1, "electric_efficiency": 0.45},
        },
        ("heat_pipe",): {"loss": draw.wave(0, 0.2), "pumping": 0.02},
        ("converter",): {"optional": ["heat"]} if "heat" in block.get("outputs", {}) else {},
        ("demand",): {} if "carrier" in block else {"waste_heat": {"share": 0.2} | draw.pick({}, {"network": "east"})},
        ("market",): {"export_capacity": draw.number(0, 10), "peak_cost": 5e4, "peak_period": "month"},
        ("heat_rejection",): {"variable_cost": draw.number(0.1, 3)},
    }
    return {key: value for kinds, keys in by_kinds.items() if kind in kinds for key, value in keys.items()}


def _outage(draw):
    curve = {"temperature": [-5, 10], "values": [0.4, 0.1], "station": "town"}
    return {"rate": draw.pick(draw.number(0.1, 0.4), draw.wave(0.1, 0.4), curve), "repair_time": draw.number(1, 9)}


def _maintenance(draw, units):
    """Two periods, which may overlap. The first takes only some of several units."""
    first, second = (draw.period(draw.whole(0, draw.steps - 3)) for _ in range(2))
    return [first | {"units": draw.whole(1, max(units - 1, 1))}, second | {"units": 1}][: draw.whole(1, 2)]


def _common_keys(draw, block):
    kind, keys = block["type"], {}
    if kind in (*EQUIPMENT, "saving"):
        keys |= {"fixed_cost": draw.number(1e3, 2e4), "auxiliary": draw.number(0.01, 0.05)}
    if kind in (*EQUIPMENT, "market"):
        part = {"credit": 0.01} if kind == "market" else {"fixed_energy" if kind in STORES else "fixed": 5}
        keys |= {"emissions": {"co2": {"variable": 0.02} | part}, "primary_energy": {"variable": 0.1} | part}
        keys["technology"] = FAVOURED
    if kind == "saving":
        keys |= {"emissions": {"co2": {"fixed": 5}}, "primary_energy": {"fixed": 5}}
    if kind in EQUIPMENT:
        keys |= {"variable_cost": draw.pick(draw.number(1, 9), draw.wave(1, 9)), "outage": _outage(draw)}
        keys["maintenance"] = _maintenance(draw, block.get("count", 1))
    for per, kinds in _PAID_PER.items():
        if kind in kinds:
            keys["payments"] = {"levy": {"per": per, draw.pick("cost", "revenue"): draw.number(0.1, 0.9)}}
    return keys


def _with_keys(draw, block, probability):
    """`block` with each optional key that it lacks, at this probability."""
    full = draw.some(_common_keys(draw, block) | _own_keys(draw, block), probability) | block
    for key, needed in (("pump_efficiency", "pump_power"), ("peak_period", "peak_cost")):
        if needed not in full:
            full.pop(key, None)
    if "initial" in full and draw.chance(max(probability, 0.6)):
        full["final"] = "free"
    if "initial" in block or isinstance(block.get("minimum"), list):
        full.pop("maximum", None)  # which might lie below them
    return full


def _add(draw, blocks, name, kind, count, probability):
    block = _block(draw, kind) | {"count": count}
    is_on_heat = kind in _ON_HEAT and kind != "heat_pipe"
    if kind in ("demand", "market"):
        is_on_heat = block.get("carrier") == "heat"
    if is_on_heat and draw.chance(max(probability, 0.5)):
        block["network"] = "east"
    blocks[name] = _with_keys(draw, block, probability)
    for other, part in _company(draw, block).items():
        blocks.setdefault(other, part)


def _link_with_keys(draw, link, probability):
    keys = {"lines": draw.whole(2, 3), "availability": draw.wave(0.3, 1), "variable_cost": draw.number(0.1, 4)}
    keys |= {"length": draw.number(50, 400), "outage": _outage(draw), "reverse_capacity": draw.number(1, 50)}
    full = draw.some(keys, probability) | link
    if "length" in full and draw.chance(probability):
        full["loss_per_100km"] = draw.number(0.005, 0.02)
    if draw.chance(probability):
        full["maintenance"] = _maintenance(draw, full.get("lines", 1))
    return full


def _grid(draw, names):
    grid = draw.some({"production_loss": draw.number(0.01, 0.05)}, 0.6)
    if len(names) > 1 and draw.chance(0.6):
        distance, lines = draw.number(50, 400), draw.whole(1, 3)
        grid["loss_per_100km"] = draw.number(0.005, 0.02)
        grid["matrix"] = {
            "regions": [names[0], names[-1]],
            "distances": [["-", distance], [distance, "-"]],
            "lines": [[0, lines], [lines, 0]],
            "capacity": draw.number(2, 10),
        }
        capacities = [["-", draw.number(2, 10)], [draw.number(2, 10), "-"]]
        grid["matrix"] |= draw.some({"capacities": capacities, "variable_cost": 1.5, "outage": _outage(draw)}, 0.7)
    return grid


def _strategy(draw, preset, has_favoured):
    plants = ["chp", "geothermal", "hydro", "power_plant"]
    stages = [
        {"use": plants, "scope": "region"},
        {"use": "surplus"},
        *[{"use": FAVOURED}] * has_favoured,
        {"use": "peak_plant", "up_to": draw.pick(draw.percent(20, 80), draw.number(5, 30))},
        {"use": "storage", "order": "duration"},
        {"use": [*plants, "converter", "peak_plant", "market"]},
        {"use": "shift"},
        {"use": "shed"},
        {"fill": "storage", "from": "power_plant"},
        {"fill": ["electrolyser", "electric_boiler"]},
    ]
    heat_stages = [{"use": role} for role in ("heat_pump", "chp", "storage", "boiler", "electric_boiler", "converter")]
    written = draw.some({"stages": stages, "heat_stages": heat_stages}, 0.25)
    first = draw.some({"peak_first": draw.pick(draw.percent(0, 100), draw.number(0, 30))}, 0.5)
    own = {
        "erj": written if "stages" in written else written | first,
        "reserve": written,
        "foresight": draw.some({"margin": draw.percent(0, 20)}, 0.5),
    }
    return {"preset": preset, "shortfall": draw.pick("nearest", "shared")} | own[preset]


def _completed(draw, spec, mode):
    spec["weather"] = {"town": {"latitude": 50, "longitude": 8, "temp_air": (np.array(draw.wave(0, 15)) - 5).tolist()}}
    spec["carriers"] = ["ammonia"]
    spec["fuels"]["wood"] = {"price": draw.wave(10, 25), "renewable": True, "primary_energy": 0.1}
    spec |= draw.some({"co2_price": draw.number(20, 150)}, 0.5)
    if spec.get("co2_price", 0) > 85:
        spec["co2_price"] = (spec["co2_price"] * (1 + 0.5 * np.sin(draw.hours / 3))).round(3).tolist()
    for region in spec["regions"].values():
        region |= {"station": "town"} | draw.some({"unserved_price": draw.number(2000, 5000)}, 0.3)
    if mode == "optimize":
        return spec | {"mode": mode}
    return spec | {"strategy": _strategy(draw, mode, any("technology" in block for block in blocks_of(spec)))}


def plain_system(seed, mode):
    """`system(seed)` under a strategy, or in the mode optimize."""
    return system(seed) | ({"mode": mode} if mode == "optimize" else {"strategy": mode})


def full_system(seed, mode):
    """A short `system` with further keys on its blocks and links, and with blocks of further types."""
    spec = system(seed, steps=24)
    draw = _draws(spec, seed, 1)
    for region in spec["regions"].values():
        blocks = region["blocks"]
        for name, block in blocks.items():
            if name != "tower":
                blocks[name] = _with_keys(draw, block | draw.some({"count": 2}, 0.2), 0.15)
        for kind in draw.rng.choice(KINDS, 3, replace=False).tolist():
            _add(draw, blocks, kind.replace("_", "") + "s", kind, 1 if kind == "saving" else draw.whole(1, 3), 0.3)
    spec["links"] = [_link_with_keys(draw, link, 0.3 if number else 1) for number, link in enumerate(spec["links"])]
    spec["grid"] = _grid(draw, list(spec["regions"]))
    return _completed(draw, spec, mode)


def year_system(seed, mode):
    """A `system` of 365 days, with a cyclic lake that holds months of its inflow."""
    spec = system(seed, steps=365, step=24)
    draw = _draws(spec, seed, 8)
    spec["regions"]["r0"]["blocks"]["dam"] = {
        "type": "reservoir",
        "power": 25,
        "energy": 5e4,
        "inflow": draw.wave(0, 30),
    }
    return _completed(draw, spec, mode)


def system_around(kind, seed, mode):
    """One region that is short at times. Its block "units" has three of this type, and at seed 0 all optional keys.

    Some of the units are in maintenance, and all may fail, if the type allows it.
    """
    spec = {"simren": 1, "time": {"start": "2023-01-02", "steps": 24, "step": (1, 3, 0.25)[seed % 3], "zone": "UTC"}}
    draw = _draws(spec, seed, 2, *kind.encode())
    blocks = {
        "load": {"type": "demand", "power": draw.wave(20, 110)},
        "wind": {"type": "wind", "capacity": 70, "availability": draw.wave(-0.2, 1)},
        "gas": {"type": "power_plant", "capacity": 55, "fuel": "gas", "efficiency": 0.3},
    }
    _add(draw, blocks, "units", kind, 3, 0.4 if seed else 1)
    if kind in EQUIPMENT:
        blocks["units"] |= {"maintenance": _maintenance(draw, 3), "outage": _outage(draw)}
    spec |= {"unserved_price": UNSERVED_PRICE, "fuels": {"gas": {"price": 35, "co2": 0.2}}}
    return _completed(draw, spec | {"regions": {"r0": {"blocks": blocks}}, "links": []}, mode)


def with_reserves(spec, seed):
    """`spec` with three reserves, which overlap in their providers. The last is protected."""
    draw, names, blocks = _draws(spec, seed, 5), list(spec["regions"]), list(blocks_of(spec))
    flexible = {block["type"] for block in blocks if block["type"] in ("power_plant", "battery", *ELECTRIC_USERS[:3])}
    loads = {b["type"] for b in blocks if b["type"] == "demand" and b.keys() & {"shed", "shift"} and "carrier" not in b}
    reserves = {
        "fast": {"requirement": {"load": draw.percent(2, 20), "power": draw.wave(0, 9)}, "price": draw.number(20, 400)}
        | {"providers": sorted(flexible | loads), "within": "5 min", "duration": draw.pick(0.25, 2)},
        "down": {"requirement": draw.wave(0, 25), "direction": "down"} | draw.some({"price": draw.number(9, 90)}, 0.7),
        "kept": {"requirement": draw.number(2, 15), "regions": names[: draw.whole(1, len(names))], "protected": True},
    }
    return copy.deepcopy(spec) | {"operating_reserves": reserves}


def _commitment(draw, block, probability):
    """Shares and costs per MW, which hold at any size."""
    limits = {"min_up": draw.step * draw.whole(1, 5), "min_down": draw.step * draw.whole(1, 4)}
    limits |= {"start_cost": draw.pick("40 EUR/MW", {"0 h": "20 EUR/MW", f"{5 * draw.step} h": "70 EUR/MW"})}
    limits |= {"stop_cost": "5 EUR/MW", "online_cost": "2 EUR/MW/h", "start_time": draw.step * draw.whole(0, 2)}
    limits |= {"start_limit": draw.percent(50, 90), "stop_limit": draw.percent(50, 90)}
    limits = draw.some(limits, probability) | {"min_load": draw.percent(30, 50)}
    if isinstance(block.get("efficiency", block.get("cop")), list) and draw.chance(probability):
        limits["part_load"] = {"30 %": 0.4, "70 %": 0.49, "100 %": 0.5}
    online = draw.whole(0, block.get("count", 1))
    before = {"online": online, "for": draw.step * draw.whole(1, 6), "output": 0.6 * online * block["capacity"]}
    ramp = f"{draw.number(15, 60) / draw.step} %/h"
    return {"commitment": limits} | draw.some({"ramp": ramp, "before": before}, probability)


def with_commitment(spec, seed):
    """`spec` with commitment on its plants, but for the boilers that keep it warm. "units" has all keys at seed 0."""
    spec = copy.deepcopy(spec)
    draw = _draws(spec, seed, 6)
    for region in spec["regions"].values():
        for name, block in region["blocks"].items():
            if block["type"] in PLANTS and "capacity" in block and not name.endswith("boiler"):
                block |= _commitment(draw, block, 1 if name == "units" and not seed else 0.6)
    options = {"commitment": "integer", "gap": "0.01 %", "time_limit": "1 min"}
    return spec | ({"optimize": options} if spec.get("mode") == "optimize" else {})


def with_grid(spec, seed):
    """`spec` with a ring of lines through its regions and two more, and with constraints that 0 would keep."""
    spec = copy.deepcopy(spec)
    draw = _draws(spec, seed, 7)
    plant = {"type": "power_plant", "capacity": 40, "variable_cost": 15}
    farm = {"type": "wind", "capacity": 60, "availability": draw.wave(0, 1)}
    spec["regions"] |= {"hub": {"blocks": {"remote": plant}}, "node": {"blocks": {"farm": farm}}}
    names = list(spec["regions"])
    for number, ends in enumerate(zip(names, [*names[1:], names[0]], strict=True)):
        line = {"name": f"x{number}", "between": list(ends), "capacity": draw.number(8, 40), "loss": 0}
        line = _link_with_keys(draw, line | {"reactance": draw.number(0.05, 0.4)}, 0.4)
        spec["links"].append({key: own for key, own in line.items() if key != "loss_per_100km"})
    spec["links"][-1] |= {"reactance": "90 Ohm", "voltage": "220 kV", "phase_shift": [-draw.number(0.1, 1), 0.5]}
    spec["constraints"] = {
        "cnec": {"exports": {"hub": draw.wave(0.6, 1), "r0": -0.3}, "maximum": draw.wave(10, 35)},
        "corridor": {"links": {"x0": 1, "x1": 0.5}, "minimum": -30, "maximum": 30},
        "connection": {"blocks": {"node.farm": 1}, "maximum": draw.number(20, 50)},
        "permit": {"blocks": {"hub.remote": 1}, "per": "run", "maximum": draw.number(5, 25) * draw.steps * draw.step},
    }
    return spec | ({"optimize": spec.get("optimize", {}) | {"n_minus_1": ["x1"]}} if "mode" in spec else {})


def with_chance(spec, seed, folder):
    """`spec` with outages on most blocks and links, with fluctuations, and with weather years written to `folder`."""
    spec = copy.deepcopy(spec) | {"seed": seed, "weather_years": YEARS, "weather_year": max(YEARS)}
    spec["consecutive_years"] = seed % 2 == 0  # it acts only in a `year_system`
    draw = _draws(spec, seed, 3)
    for link in spec["links"]:
        link |= draw.some({"outage": _outage(draw)}, 0.7)
    for number, block in enumerate(blocks_of(spec)):
        if block["type"] in EQUIPMENT:
            block |= draw.some({"outage": _outage(draw)}, 0.7)
        if block["type"] in EQUIPMENT and "maintenance" not in block and number % 3 == 0:
            block["maintenance"] = [{"duration": 2.5 * draw.step}]
        if block["type"] in DEMANDS:
            block |= draw.some({"fluctuation": {"maximum": 0.3, "step": 0.1}}, 0.7)
        if block.get("carrier") == "wood":  # a study counts the demand for a bought fuel at its mean
            block.pop("fluctuation", None)
        key = {"demand": "power", "wind": "availability", "reservoir": "inflow"}.get(block["type"])
        if key:
            for year in YEARS:
                values = np.array(block[key]) * draw.wave(0.6, 1)
                np.savetxt(folder / f"{number}_{year}.csv", values, "%.4f", header="value", comments="")
            unit = {} if key == "availability" else {"unit": "MW"}
            block[key] = {"file": str(folder / f"{number}_$year.csv")} | unit
    return spec


def _invest(draw, block):
    """What is added costs about as much as it may earn."""
    annuity = {"lifetime": 20, "interest": 0.04}
    cost = draw.pick({"fixed_cost": draw.number(1e4, 3e5)}, {"investment": draw.number(1e5, 3e6)} | annuity)
    if block.get("type") == "saving":
        return cost
    existing = block.get("power", block.get("capacity")) * block.get("count", block.get("lines", 1))
    power = cost | {"maximum": existing + draw.number(5, 60)} | draw.some({"minimum": existing + 2}, 0.3)
    if block.get("type") not in STORES or isinstance(block.get("minimum"), list):
        return power
    energy = draw.pick({"fixed_energy_cost": draw.number(1e3, 3e4)}, {"energy_investment": 1e5} | annuity)
    existing = block["energy"] * block.get("count", 1)
    bounds = {"energy_maximum": existing + 200} | draw.some({"energy_minimum": existing + 5}, 0.5)
    return draw.pick(power, energy | bounds, power | energy | bounds, cost | energy | {"hours": 4})


def with_choices(spec, seed):
    """`spec` with `invest` on "units" and on half of the other blocks and links, and with options of the optimiser."""
    spec = copy.deepcopy(spec)
    units = spec["regions"]["r0"]["blocks"].get("units")
    draw = _draws(spec, seed, 4, *(units["type"].encode() if units else ()))
    for part in parts_of(spec):
        if part.get("type", "link") in (*EQUIPMENT, "saving", "link") and (draw.chance(0.5) or part is units):
            part["invest"] = _invest(draw, part)
            for key in _NOT_BESIDE_INVEST.get(part.get("type"), ()):
                part.pop(key, None)
    for link in spec["links"]:
        link |= draw.some({"fixed_cost": draw.number(1e3, 2e4)}, 0.5)
    plants = [block for block in blocks_of(spec) if block["type"] == "power_plant"]
    most = sum(block["capacity"] * block.get("count", 1) + 5 for block in plants)
    limit = {"blocks": "power_plant", "regions": list(spec["regions"]), "minimum": 0, "maximum": most}
    reduced = draw.pick({}, {}, {"step": 2 * draw.step}, {"periods": {"count": 2, "length": 4 * draw.step}})
    rolling = {"window": 8 * draw.step, "lookahead": 4 * draw.step} if reduced else {}
    aim = draw.pick(
        *[{}] * 4,
        {"objective": draw.pick("co2", "primary_energy")},
        {"limits": {"co2": draw.number(10, 30) * draw.steps * draw.step * len(spec["regions"])}},
        {"pareto": ["cost", "co2"], "points": 3},
        rolling,
    )
    spec["optimize"] = reduced | aim | draw.some({"capacity_limits": {"plants": limit}, "spill": False}, 0.2)
    return spec


def feasible(spec):
    """A scenario and its run. The optimiser gets it without the duties of its blocks if it cannot fulfil them."""
    try:
        return spec, simren.run(spec, workers=1)
    except simren.InfeasibleError:
        eased = without(spec, "initial", "final", "minimum", "must_run")
        return eased, simren.run(eased, workers=1)


def cases(family, name=None):
    """The parameters `name` or `family`, and seed."""
    quick, slow, count = SEEDS[family]
    marks = dict.fromkeys(quick, ()) | dict.fromkeys(slow, pytest.mark.slow)
    return [pytest.param(name or family, seed, marks=marks.get(seed, pytest.mark.statistics)) for seed in range(count)]
