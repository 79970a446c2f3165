"""The blocks that came with the mode optimize, in every mode that operates them, and the further accounts."""

import numpy as np
import pytest
from support import demand, mistakes, run, scenario, year

import simren

BOTH = pytest.mark.parametrize("mode", ["simren", "optimize"])
GAS = {"gas": {"price": 30, "co2": 0.2}}


def heat(power, **keys):
    return demand(power, carrier="heat", **keys)


def boiler(capacity, **keys):
    return {"type": "boiler", "capacity": capacity, "fuel": "gas", "efficiency": 1} | keys


def made(result, block, kind="produced", carrier="heat"):
    flows = result.series("flows").droplevel(["region", "network"], axis=1)
    return flows.loc[:, flows.columns == (block, carrier, kind)].sum(axis=1).to_numpy()


@BOTH
def test_a_pipe_loses_heat_draws_electricity_and_leaves_the_rest_to_the_local_boiler(mode):
    blocks = {
        "town": heat([4, 12, 20]),
        "pipe": {"type": "heat_pipe", "from": "plant", "capacity": 10, "loss": [0.2, 0.2, 0.5], "pumping": "2 %"},
        "central": boiler(15, network="plant"),
        "local": boiler(20, variable_cost=100),
        "grid": {"type": "market", "price": 0},
    }
    result = run(3, blocks, fuels=GAS, mode=mode)
    np.testing.assert_allclose(made(result, "pipe"), [4, 10, 7.5])
    np.testing.assert_allclose(made(result, "central"), [5, 12.5, 15])
    np.testing.assert_allclose(made(result, "local"), [0, 2, 12.5], atol=1e-9)
    np.testing.assert_allclose(made(result, "pipe", "consumed", "electricity"), [0.08, 0.2, 0.15])
    assert result.summary["totals"]["heat"]["generated_mwh"] == pytest.approx(47)
    assert result.warnings == []


@BOTH
def test_pipes_in_a_chain_and_in_a_ring(mode):
    def pipe(start, end):
        return {"type": "heat_pipe", "from": start, "to": end, "capacity": 50, "loss": "50 %"}

    chain = {"far": heat([2, 3], network="c"), "ab": pipe("a", "b"), "bc": pipe("b", "c"), "k": boiler(10, network="a")}
    result = run(2, chain, fuels=GAS, mode=mode, unserved_price=1000)
    np.testing.assert_allclose(made(result, "k"), [8, 10])
    np.testing.assert_allclose(result.series("buses", "unserved")["a", "heat", "c"], [0, 0.5], atol=1e-9)
    ring = {"ab": pipe("a", "b"), "ba": pipe("b", "a"), "ka": boiler(5, network="a"), "kb": boiler(5, network="b")}
    result = run(2, ring | {"a": heat([6, 0], network="a"), "b": heat([0, 7], network="b")}, fuels=GAS, mode=mode)
    np.testing.assert_allclose([made(result, "ka"), made(result, "kb")], [[5, 4], [2, 5]])


@BOTH
def test_savings_on_one_demand_add_up_and_cost_by_their_peak(mode):
    blocks = {
        "walls": {"type": "saving", "demand": "town", "reduction": "40 %", "share": "50 %", "auxiliary": "10 %"},
        "town": heat([10, 20]),
        "windows": {"type": "saving", "demand": "town", "reduction": "10 %", "fixed_cost": "8760 EUR/MW/a"},
        "boiler": boiler(20),
        "grid": {"type": "market", "price": 0},
    }
    result = run(2, blocks, fuels=GAS, mode=mode)
    np.testing.assert_allclose(made(result, "boiler"), [7, 14])
    np.testing.assert_allclose(made(result, "walls", "saved"), [2, 4])
    np.testing.assert_allclose(made(result, "walls", "consumed", "electricity"), [0.4, 0.4])
    assert result.summary["totals"]["cost"] == pytest.approx(21 * 30 + 2 * 2)


@BOTH
def test_waste_heat_is_used_as_far_as_it_is_needed(mode):
    blocks = {
        "works": demand(10, waste_heat={"share": "30 %"}),
        "town": heat([2, 5]),
        "boiler": boiler(9),
        "plant": {"type": "power_plant", "capacity": 10},
    }
    result = run(2, blocks, fuels=GAS, mode=mode)
    np.testing.assert_allclose([made(result, "works"), made(result, "boiler")], [[2, 3], [0, 2]])


@BOTH
def test_generalised_costs_count_the_same_in_every_mode(mode):
    plant = {
        "type": "power_plant",
        "capacity": 10,
        "fuel": "gas",
        "efficiency": 0.5,
        "fixed_cost": {"investment": "1000 EUR/kW", "lifetime": "20 a", "interest": "5 %"},
        "emissions": {"nox": "1 kg/MWh", "co2": {"fixed": {"investment": "100 t/MW", "lifetime": 25}}},
        "primary_energy": {"fixed": "3 MWh/MW/a"},
    }
    fuels = {"gas": GAS["gas"] | {"primary_energy": 1.1, "emissions": {"nox": "0.25 kg/MWh"}}}
    regions = {"a": {"plant": plant}, "b": {"load": demand(12)}}
    links = [{"between": ["a", "b"], "capacity": 20, "fixed_cost": 7}]
    keys = {"fuels": fuels, "links": links, "co2_price": 10, "unserved_price": {"electricity": 500}, "mode": mode}
    summary = simren.run(scenario(year(step="24 h", zone="UTC"), regions, **keys)).summary
    fuel = 20 * 8760
    assert summary["totals"]["co2_t"] == pytest.approx(0.2 * fuel + 40)
    assert summary["totals"]["primary_energy_mwh"] == pytest.approx(1.1 * fuel + 30)
    assert summary["emissions_t"] == {"nox": pytest.approx(87.6 + 0.25e-3 * fuel)}
    capital = 1e7 * 0.0802425872  # the annuity factor of any table of compound interest
    cost = capital + 140 + 30 * fuel + 10 * (0.2 * fuel + 40) + 500 * 2 * 8760
    assert summary["totals"]["cost"] == pytest.approx(cost, rel=1e-9)


def test_other_modes_run_what_exists_and_name_what_they_leave_out():
    plant = {"type": "power_plant", "capacity": 3, "invest": {"fixed_cost": 1}, "auxiliary": "5 %"}
    result = run(1, {"load": demand(5), "plant": plant, "new": {"type": "battery", "invest": {"hours": 2}}})
    assert result.summary["totals"]["electricity"]["unserved_mwh"] == 2
    assert sorted(result.warnings) == [
        'The mode simren does not honour "auxiliary", which is set on "plant".',
        'The mode simren does not honour "invest", which is set on "plant", "new".',
    ]


@pytest.mark.parametrize(
    ("block", "says"),
    [
        ({"type": "saving", "demand": "twon", "reduction": 0.1}, 'Did you mean "town"?'),
        ({"type": "saving", "demand": "town", "reduction": 0.7}, "more than its demand"),
        ({"type": "saving", "demand": "town", "reduction": 0.1, "emissions": {"co2": 1}}, 'Give it as "fixed"'),
        ({"type": "heat_pipe", "capacity": 1}, "two different networks"),
        ({"type": "boiler", "invest": {"investment": 5}}, 'needs "lifetime"'),
        ({"type": "boiler", "invest": {"fixed_cots": 5}}, 'Did you mean "fixed_cost"?'),
        ({"type": "boiler", "invest": {"fixed_cost": "5 EUR/MW"}}, "does not fit"),
        ({"type": "boiler", "capacity": 5, "invest": {"maximum": 4}}, "below what exists"),
        ({"type": "boiler", "capacity": 5, "must_run": "1 MW", "invest": {}}, '"must_run" must be a share'),
        ({"type": "boiler", "capacity": 5, "fixed_cost": {"investment": 5, "lifetime": 9}}, 'needs "interest"'),
        ({"type": "boiler", "capacity": 5, "emissions": {"CO2": 1}}, 'write "co2"'),
        ({"type": "boiler", "capacity": 5, "emissions": {"nox": {"credit": 1}}}, "exports of a market"),
        ({"type": "battery", "invest": {}}, "needs a cost or a bound"),
        ({"type": "battery", "invest": {"fixed_cost": 1}}, 'needs "energy"'),
        ({"type": "battery", "invest": {"hours": 2, "minimum": 3, "energy_maximum": 5}}, 'the ratio "hours"'),
        ({"type": "converter", "capacity": 1, "outputs": {"heat": 1}, "optional": ["heat"]}, "after the first"),
    ],
)
def test_mistakes_are_named(block, says):
    first = {"type": "saving", "demand": "town", "reduction": 0.4, "invest": {}}
    assert says in mistakes(scenario(2, {"a": {"town": heat(1), "first": first, "x": block}}))
