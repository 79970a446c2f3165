"""Random small plants, and their least cost by a linear programme that shares no code with simren."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

GAS = 25.0
UNSERVED = 1e4


def random_plant(seed: int, steps: int = 60) -> dict:
    """Plain numbers. Each unit has its most heat, and its fuel and net electricity for each MWh of heat."""
    rng = np.random.default_rng(seed)
    units = {"boiler": (rng.uniform(0.5, 6), 1 / rng.uniform(0.8, 1), 0.0)}
    for number in range(rng.integers(1, 3)):
        units[f"engine {number}"] = (rng.uniform(0.5, 4), rng.uniform(2.2, 2.8), rng.uniform(0.6, 1))
    if rng.random() < 0.7:
        units["pump"] = (rng.uniform(0.5, 3), 0.0, -1 / rng.uniform(1, 4, steps))
    price = rng.normal(45, 40, steps).round(int(rng.integers(-1, 3)))
    return {
        "hours": float(rng.choice([0.25, 1, 3])),
        "demand": rng.uniform(0, 5, steps) * (rng.random(steps) > 0.15),
        "buy": price,
        "sell": price,
        "own": 0.0,
        "units": {name: (most * (rng.random(steps) > 0.1), *rest) for name, (most, *rest) in units.items()},
        "energy": rng.uniform(0.5, 30),
        "power": rng.uniform(0.3, 3) if rng.random() < 0.5 else None,
        "initial": [0.0, 1.0, rng.random()][rng.integers(3)],
        "efficiency": 1.0,
        "loss": 0.0,
        "rejection": rng.uniform(0.2, 4) if rng.random() < 0.3 else 0.0,
    }


def scenario_of(plant: dict, start: str, **options) -> dict:
    steps, initial = len(plant["demand"]), plant["initial"]
    tank = {key: plant[key] for key in ("energy", "power", "efficiency")} | {"standing_loss": plant["loss"]}
    blocks = {
        "town": {"type": "demand", "carrier": "heat", "power": plant["demand"]},
        "grid": {"type": "market", "price": plant["buy"], "sell_price": plant["sell"]},
        "tank": {"type": "heat_storage", "initial": "cyclic" if initial is None else f"{100 * initial} %"} | tank,
    }
    if plant["own"]:
        blocks["site"] = {"type": "demand", "power": plant["own"]}
    if plant["rejection"]:
        blocks["tower"] = {"type": "heat_rejection", "capacity": plant["rejection"]}
    for name, (most, fuel, electricity) in plant["units"].items():
        blocks[name] = {
            "type": "converter",
            "capacity": most.max(),
            "availability": most / most.max(),
            "outputs": {"heat": 1} | ({"electricity": electricity} if np.max(electricity) > 0 else {}),
            "inputs": {"gas": fuel} if fuel else {"electricity": -electricity},
        }
    return {
        "simren": 1,
        "mode": "heatcost",
        "time": {"start": start, "steps": steps, "step": plant["hours"], "zone": "UTC"},
        "fuels": {"gas": {"price": plant.get("gas", GAS)}},
        "unserved_price": UNSERVED,
        "heatcost": options,
        "regions": {"a": {"blocks": blocks}},
    }


def least_cost(plant: dict, span: slice) -> float:
    """The optimum over one span, at whose end the tank is at its first level."""
    steps, hours = span.stop - span.start, plant["hours"]

    def cut(values):
        return np.broadcast_to(values, len(plant["demand"]))[span].astype(float)

    one, power = sparse.eye(steps), plant["power"] or np.inf
    before = sparse.eye(steps, k=-1) + sparse.eye(steps, k=steps - 1)
    # Each kind of variable: its cost, its upper bound, and its part in the balances of heat, electricity and the tank.
    kinds = [
        (fuel * cut(plant.get("gas", GAS)), cut(most), one, sparse.diags(cut(electricity)), None)
        for most, fuel, electricity in plant["units"].values()
    ]
    kinds += [
        (cut(UNSERVED), cut(plant["demand"]), one, None, None),
        (cut(0), cut(plant["rejection"]), -one, None, None),
        (cut(plant["buy"]), cut(np.inf), None, one, None),
        (-cut(plant["sell"]), cut(np.inf), None, -one, None),
        (cut(0), cut(power), -one, None, one * hours * plant["efficiency"]),
        (cut(0), cut(power), one, None, -one * hours / plant["efficiency"]),
        (cut(0), cut(plant["energy"]), None, None, before * (1 - plant["loss"]) ** hours - one),
    ]
    cost, upper, *balances = zip(*kinds, strict=True)
    bounds = np.column_stack([np.zeros(len(kinds) * steps), np.concatenate(upper)])
    if plant["initial"] is not None:
        bounds[-1] = plant["initial"] * plant["energy"]
    needs = np.concatenate([cut(plant["demand"]), cut(plant["own"]), cut(0)])
    solution = linprog(np.concatenate(cost) * hours, A_eq=sparse.bmat(balances), b_eq=needs, bounds=bounds)
    assert solution.success, solution.message
    return solution.fun


def least_cost_by_month(plant: dict, months: np.ndarray) -> float:
    edges = [0, *(1 + np.flatnonzero(np.diff(months))), len(months)]
    return sum(least_cost(plant, slice(edges[n], edges[n + 1])) for n in range(len(edges) - 1))
