"""Why a run fell short."""

import numpy as np
import pytest
from pytest import approx
from random_systems import random_scenario, with_investment
from study_support import made_unreliable, units
from support import data, demand, run, scenario, seeds

import simren
from simren.modes.managers import causes

NONE = dict.fromkeys(("inflexibility", "links_full", "stores_empty", "units_out", "capacity", "held_back"), 0.0)
SERVICED = {"maintenance": [{"start": "01-02 00:00", "end": "01-03 00:00", "units": 1}]}
FULL_BATTERY = {"type": "battery", "power": 10, "energy": 10, "efficiency": 1, "initial": "100 %"}


def causes_of(result, carrier="electricity"):
    return result.summary["totals"][carrier]["causes_mwh"]


@pytest.mark.parametrize("size", [1, 1e-3, 1e5])
@pytest.mark.parametrize("keys", [{"strategy": "erj"}, {"strategy": "reserve"}, {"strategy": "foresight"}])
def test_each_cause_gets_what_its_relaxation_saves(keys, size):
    """Of 200 MW, the link brings 20 and a unit 50. A larger link would add 30, the battery 10, the other unit 50."""
    battery = FULL_BATTERY | {"power": 10 * size, "energy": 10 * size, "initial": "0 %"}
    town = {"load": demand(200 * size), "units": units(50 * size, 2, **SERVICED), "battery": battery}
    links = [{"between": ["coast", "town"], "capacity": 20 * size}]
    result = simren.run(scenario(2, {"coast": {"plant": units(50 * size)}, "town": town}, links=links, **keys))
    hourly = NONE | {"links_full": 30, "stores_empty": 10, "units_out": 50, "capacity": 40, "held_back": 0}
    assert causes_of(result) == approx({cause: 2 * size * power for cause, power in hourly.items()}, abs=1e-6 * size)


@pytest.mark.parametrize("mode", ["simren", "energyplan", "optimize"])
def test_every_mode_names_a_lack_of_capacity(mode):
    result = run(2, {"load": demand([5, 30]), "plant": units(20)}, mode=mode, unserved_price=1000)
    assert causes_of(result) == approx(NONE | {"capacity": 10})


HEAT, PUMP = demand(90, carrier="heat"), {"type": "heat_pump", "capacity": 30, "cop": 3}
CAVERN = {"type": "hydrogen_storage", "energy": 5000, "power": 300, "initial": "100 %", "final": "free"}
TURBINE = {"type": "peak_plant", "capacity": 100, "fuel": "hydrogen", "efficiency": 0.5}


@pytest.mark.parametrize("mode", ["simren", "optimize"])
@pytest.mark.parametrize(
    ("serviced", "others", "carrier", "saved", "rest"),
    [
        (PUMP, [HEAT, units(200)], "heat", 90, 0),
        (units(200), [HEAT, PUMP], "heat", 90, 0),
        (CAVERN, [demand(120), TURBINE], "electricity", 100, 20),
        (TURBINE, [demand(120), CAVERN | {"initial": 0}], "electricity", 0, 120),
        (FULL_BATTERY | {"initial": 0}, [demand(20)], "electricity", 0, 20),
        ({"type": "electrolyser", "capacity": 30}, [demand(30, carrier="hydrogen"), units(200)], "hydrogen", 21, 9),
        ({"type": "wind", "capacity": 100, "availability": 0.3}, [demand(50)], "electricity", 30, 20),
    ],
)
def test_a_block_in_maintenance_is_a_cause_for_what_it_could_have_served(mode, serviced, others, carrier, saved, rest):
    blocks = {"serviced": serviced | SERVICED} | {f"b{number}": block for number, block in enumerate(others)}
    source = scenario(1, {"a": blocks}, unserved_price=1000)
    expected = NONE | {"units_out": saved, "capacity": rest}
    assert causes_of(simren.run(source, mode=mode), carrier) == approx(expected, abs=1e-6)
    if carrier == "electricity":
        study = simren.adequacy(source).summary["system"]["causes_mwh"]
        assert NONE | {cause: entry["mean"] for cause, entry in study.items()} == approx(expected, abs=1e-6)


def test_a_chp_unit_that_is_out_counts_in_full_though_nothing_would_take_its_heat():
    chp = {"type": "chp", "capacity": 50, "count": 2, "electric_efficiency": 0.4, "thermal_efficiency": 0.4}
    blocks = {
        "load": demand(80),
        "heat": demand(20, carrier="heat"),
        "chp": chp | {"control": "electricity"} | SERVICED,
    }
    assert causes_of(run(1, blocks)) == approx(NONE | {"units_out": 30}, abs=1e-6)


@pytest.mark.parametrize("least", [{"must_run": "50 %"}, {"commitment": {"min_load": "50 %"}}])
def test_a_heat_led_unit_that_is_out_counts_for_its_least_load(least):
    """It would give 50 MW, though only 30 MW of heat are asked for."""
    chp = {"type": "chp", "capacity": 100, "electric_efficiency": 0.4, "thermal_efficiency": 0.4} | least
    blocks = {"load": demand(90), "heat": demand(30, carrier="heat")}
    serviced = run(1, blocks | {"chp": chp | SERVICED}, strategy="foresight")
    assert causes_of(serviced) == approx(NONE | {"units_out": 50, "capacity": 40}, abs=1e-6)
    failing = blocks | {"chp": chp | {"outage": {"rate": 0.3, "repair_time": 8}}}
    study = simren.adequacy(scenario(1, {"a": failing}, strategy="foresight"), samples=50).summary["system"]
    assert study["eens_mwh"]["mean"] > 45
    assert study["causes_mwh"]["capacity"]["mean"] == approx(40)


@pytest.mark.parametrize("strategy", ["erj", "foresight"])
def test_a_heat_led_unit_that_is_out_counts_though_its_heat_is_shed(strategy):
    chp = {"type": "chp", "capacity": 60, "electric_efficiency": 0.3, "thermal_efficiency": 0.5} | SERVICED
    blocks = {"load": demand(100), "heat": demand(50, carrier="heat", shed={"limit": 50, "price": 200}), "chp": chp}
    assert causes_of(run(1, blocks, strategy=strategy)) == approx(NONE | {"units_out": 30, "capacity": 70}, abs=1e-6)


def test_a_unit_that_is_out_does_not_free_the_others_of_their_ramps():
    """Two of three units ramp to 40 MW. They could give 160 more, and the third 100."""
    plant = {"type": "power_plant", "capacity": 100, "count": 3, "ramp": "20 MW/h", "before": {"output": 0}}
    result = run(1, {"load": demand(350), "plant": plant | SERVICED}, strategy="foresight")
    assert causes_of(result) == approx(NONE | {"inflexibility": 160, "units_out": 100, "capacity": 50}, abs=1e-6)


def test_units_in_maintenance_bear_the_loss_of_production():
    result = run(1, {"load": demand(100), "units": units(30, 3, **SERVICED)}, grid={"production_loss": 0.1})
    assert causes_of(result) == approx(NONE | {"units_out": 27, "capacity": 19})


def test_maintenance_counts_for_the_capacity_that_the_optimiser_chose():
    plant = units(0, 2, invest={"fixed_cost": 1, "maximum": 40}, **SERVICED)
    result = run(1, {"load": demand(100), "units": plant}, mode="optimize", unserved_price=1000)
    assert causes_of(result) == approx(NONE | {"units_out": 20, "capacity": 60})


@pytest.mark.parametrize("strategy", ["erj", "foresight"])
def test_a_neighbour_could_have_made_up_its_load_later(strategy):
    """In the second hour b lacks 20 MW behind a full link. Region a makes up 10 MW then, an hour before it must."""
    load, expected = demand([130, 100, 50], shift={"limit": 10, "window": 2}), {"links_full": 10, "capacity": 10}
    regions = {"a": {"plant": units(120), "load": load}, "b": {"load": demand([0, 30, 0])}}
    source = scenario(3, regions, links=[{"between": ["a", "b"], "capacity": 10}], strategy=strategy)
    study = simren.adequacy(source).summary["system"]["causes_mwh"]
    assert causes_of(simren.run(source)) == approx(NONE | expected, abs=1e-6)
    assert NONE | {cause: entry["mean"] for cause, entry in study.items()} == approx(NONE | expected, abs=1e-6)


def test_supply_that_no_stage_calls_on_was_held_back():
    blocks = {"load": demand(30), "plant": units(20), "peak": {"type": "peak_plant", "capacity": 4}}
    result = run(1, blocks, strategy={"stages": [{"use": "power_plant"}]})
    assert causes_of(result) == approx(NONE | {"held_back": 4, "capacity": 6})


def test_a_carrier_that_is_served_has_no_causes():
    totals = run(1, {"load": demand(5), "plant": units(20), "homes": demand(3, carrier="heat")}).summary["totals"]
    assert "causes_mwh" not in totals["electricity"]
    assert totals["heat"]["causes_mwh"] == approx(NONE | {"capacity": 3})


@pytest.mark.parametrize("seed", seeds(40, 20))
def test_the_causes_add_up_to_the_unserved_energy(seed):
    source = with_investment(seed, 24) if seed % 4 == 3 else random_scenario(seed)
    totals = simren.run(source | ({"strategy": "foresight"} if seed % 4 == 2 else {})).summary["totals"]
    for carrier in ("electricity", "heat", "hydrogen"):
        own = totals.get(carrier, {"unserved_mwh": 0.0})
        assert min(own.get("causes_mwh", NONE).values()) >= 0
        assert sum(own.get("causes_mwh", NONE).values()) == approx(own["unserved_mwh"], abs=1e-4)


@pytest.mark.parametrize("seed", seeds(24, 10))
def test_the_replays_of_a_study_have_its_causes(seed):
    source = random_scenario(seed, 40)
    for region in source["regions"].values():  # a study also counts the power that converters lack
        kept = ("load", "flexible", "wind", "sun", "hydro", "gas", "peak", "battery", "lake", "dam")
        region["blocks"] = {name: block for name, block in region["blocks"].items() if name in kept}
        region["blocks"] |= {"base": demand(30)}
    source["links"] = [link for link in source["links"] if link["carrier"] == "electricity"]
    loaded = made_unreliable(source, np.random.default_rng(seed))
    study = simren.adequacy(loaded, samples=3, seed=1).summary["system"]["causes_mwh"]
    replays = [simren.replay(loaded, sample=k, seed=1).summary["totals"]["electricity"] for k in range(3)]
    means = {cause: np.mean([own.get("causes_mwh", NONE)[cause] for own in replays]) for cause in NONE}
    for cause, entry in study.items():  # a study counts what was held back under the other causes
        assert -1e-4 <= entry["mean"] - means[cause] <= means["held_back"] + 1e-4


def test_of_many_short_steps_a_sample_gives_the_shares(monkeypatch):
    """Each hour lacks its load, of which the empty battery would give up to 10 MW."""
    load = np.random.default_rng(0).uniform(1, 40, 2000)
    blocks = {"load": demand(load.tolist()), "battery": FULL_BATTERY | {"initial": "0 %"}}
    exact = NONE | {"stores_empty": np.minimum(load, 10).sum(), "capacity": np.maximum(load - 10, 0).sum()}
    assert causes_of(run(2000, blocks)) == approx(exact)
    monkeypatch.setattr(causes, "_WORK", 0)
    sampled = causes_of(run(2000, blocks))
    assert sum(sampled.values()) == approx(load.sum())
    assert sampled != approx(exact)
    assert sampled == approx(exact, abs=0.05 * load.sum())  # about three standard errors, with 200 steps


@pytest.mark.slow
def test_a_large_system_whose_short_steps_leave_no_slack():
    """Their LPs have a single feasible point, which rounding puts just out of reach."""
    file = data().resolve().parent / "cases/benchmarks/germany.yaml"
    time = {"time.year": None, "time.start": "2023-01-01", "time.steps": 720, "time.step": "1 h"}
    result = simren.run(simren.load(file, variant="erj", settings=time | {"unserved_price": 3000}))
    assert sum(causes_of(result).values()) == approx(result.summary["totals"]["electricity"]["unserved_mwh"])
