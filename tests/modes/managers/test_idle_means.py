"""Under every preset, no demand goes unserved in a step that something idle could serve. An LP is the oracle."""

from collections import defaultdict

import numpy as np
import pytest
from random_systems import random_blocks, random_links
from scipy.optimize import linprog
from support import demand, run, scenario

import simren
from simren.system import Converter, Demand, Market, Source, Store


def one_step(seed, preset):
    rng = np.random.default_rng(seed)
    names = [f"r{i}" for i in range(rng.integers(1, 5))]
    regions = {name: random_blocks(rng, 1) for name in names}
    for blocks in regions.values():
        for block in blocks.values():
            block.pop("shift", None)  # the last step closes every window
            block |= {"initial": f"{rng.choice([0, 5, 40])} %", "standing_loss": 0} if "initial" in block else {}
        if rng.random() < 0.3:
            blocks["cooler"] = {"type": "heat_rejection", "capacity": 20}
        if rng.random() < 0.3:
            blocks["trader"] = {"type": "market", "carrier": "hydrogen", "capacity": 8, "price": 200}
    links = [
        link for carrier in ("electricity", "hydrogen", "heat") for link in random_links(rng, names, True, carrier)
    ]
    fuels = {"gas": {"price": 30}, "wood": {"price": 20}}
    return simren.load(scenario(1, regions, links=links, fuels=fuels, strategy=preset))


def least_unserved(system, unserved, surplus):
    """No bus may lack more than it does, nor have more left over."""
    columns, need = [], defaultdict(float)

    def first(values):
        return float(np.ravel(values)[0])

    for _, p in system.processes(Demand):
        need[p.bus] += first(p.power)
        columns += [({p.bus: 1}, first(p.shed.limit))] if p.shed else []
    for _, p in system.processes(Source):
        columns.append(({p.bus: 1}, first(p.ceiling)))
    for _, p in system.processes(Converter):
        columns.append(({bus: first(ratio) for bus, ratio in p.ports}, first(p.ceiling)))
    for _, p in system.processes(Store):
        columns.append(({p.bus: 1}, min(p.discharge_power, p.initial * p.discharge_efficiency)))
        columns.append(({p.bus: -1}, min(p.charge_power, (p.energy - p.initial) / p.charge_efficiency)))
    for _, p in system.processes(Market):
        columns += [({p.bus: 1}, p.import_limit), ({p.bus: -1}, p.export_limit)]
    for link in system.links:
        columns += [
            ({a: -1, b: 1 - link.loss}, link.limit) for a, b in ((link.start, link.end), (link.end, link.start))
        ]
    buses = [bus for bus in system.buses if not system.is_bought(bus)]
    columns += [({bus: -1}, surplus.get(bus, 0) + 1e-9) for bus in buses]
    columns += [({bus: 1}, unserved.get(bus, 0) + 1e-7) for bus in buses]
    matrix = [[ports.get(bus, 0) for ports, _ in columns] for bus in buses]
    cost = [0] * (len(columns) - len(buses)) + [1] * len(buses)
    found = linprog(cost, A_eq=matrix, b_eq=[need[bus] for bus in buses], bounds=[(0, most) for _, most in columns])
    return found.fun


@pytest.mark.parametrize("preset", ["erj", "reserve", "foresight"])
@pytest.mark.slow
def test_nothing_stands_idle_that_could_serve_a_demand(preset):
    short = 0
    for seed in range(80):
        loaded = one_step(seed, preset)
        result = simren.run(loaded)
        unserved, surplus = (result.series("buses", name).iloc[0].to_dict() for name in ("unserved", "surplus"))
        least = least_unserved(loaded.system, unserved, surplus)
        assert sum(unserved.values()) == pytest.approx(least, abs=1e-4), seed
        short += least > 1
    assert short > 20


@pytest.mark.parametrize("preset", ["erj", "reserve", "foresight"])
@pytest.mark.parametrize(("own", "boiler", "output"), [(0, 0, 30), (20, 0, 30), (50, 0, 50), (0, 20, 10)])
def test_must_run_heat_is_not_thrown_away_to_make_room_for_a_heat_led_plant(preset, own, boiler, output):
    chp = {"type": "chp", "capacity": 100, "electric_efficiency": 0.4, "thermal_efficiency": 0.4, "must_run": own}
    blocks = {"load": demand(90), "heat": demand(30, carrier="heat"), "chp": chp}
    blocks["boiler"] = {"type": "boiler", "capacity": 20, "must_run": boiler}
    assert run(1, blocks, strategy=preset).summary["totals"]["electricity"]["unserved_mwh"] == pytest.approx(
        90 - output
    )
