"""Commitment against arithmetic, under foresight and in the optimiser."""

import numpy as np
import pytest
from pytest import approx
from support import demand, flow, mistakes, run, scenario, span, wind, write

import simren
from simren.modes.managers.scheduling import exact, search

BACKUP = {"type": "power_plant", "capacity": 1000, "variable_cost": 200}


@pytest.fixture(params=["optimize", "exact", "search"])
def keys(request, monkeypatch):
    if request.param == "search":
        monkeypatch.setattr(exact, "_UNIT_STEPS", 0)
        monkeypatch.setattr(exact, "_LOCAL_UNIT_STEPS", 0)
    return {"mode": "optimize"} if request.param == "optimize" else {"strategy": "foresight"}


def plant(commitment, **keys):
    return {"type": "power_plant", "capacity": 100, "variable_cost": 10, "commitment": commitment} | keys


def test_fuel_and_co2_follow_the_curve(keys):
    """Fuel is 100, 175 and 260 MW at the three points."""
    unit = plant({"part_load": {"30 %": 0.3, "70 %": 0.4, "100 %": 100 / 260}}, fuel="gas", variable_cost=0)
    result = run(3, {"load": demand([30, 50, 85]), "unit": unit}, fuels={"gas": {"price": 10, "co2": 0.2}}, **keys)
    assert flow(result, "unit", "consumed", "gas") == approx([100, 137.5, 217.5])
    assert result.summary["totals"]["co2_t"] == approx(0.2 * 455)
    assert result.table("commitment")["part_load_loss_mwh"].item() == approx(455 - 165 * 2.6)


def test_a_heat_pump_gives_less_heat_at_part_load(keys):
    pump = {"type": "heat_pump", "capacity": 10, "commitment": {"part_load": {"50 %": 2, "100 %": 3}}}
    result = run(3, {"heat": demand([10, 20, 30], carrier="heat"), "pump": pump, "grid": BACKUP}, **keys)
    assert flow(result, "pump", "consumed") == approx([5, 7.5, 10])


@pytest.mark.parametrize("step", [1, 0.25])
def test_times_and_ramps_are_in_hours(step, keys):
    steps, before = round(4 / step), {"online": 1, "output": 20}
    unit = plant({"min_load": 20, "start_cost": 1e6}, ramp=20, before=before)
    result = run(span(steps, f"{step} h"), {"load": demand(100), "unit": unit, "backup": BACKUP}, **keys)
    assert flow(result, "unit") == approx(20 + 20 * step * np.arange(1, steps + 1))


def test_a_unit_that_has_just_stopped_waits(keys):
    unit = plant({"min_down": "5 h", "start_cost": "3 EUR/MW"}, before={"online": 0, "for": "2 h"})
    result = run(6, {"load": demand(80), "unit": unit, "backup": BACKUP}, **keys)
    assert flow(result, "unit") == approx([0, 0, 0, 80, 80, 80])
    assert result.summary["costs"]["start_cost"] == approx(300)


def test_maintenance_ends_a_run_before_its_least_time(keys):
    period = {"start": "2023-01-02 02:00", "end": "2023-01-02 04:00"}
    unit = plant({"min_load": 50, "min_up": 5}, ramp=5, maintenance=[period])
    result = run(6, {"load": demand(80), "unit": unit, "backup": BACKUP}, **keys)
    assert flow(result, "unit") == approx([80, 80, 0, 0, 80, 80])


@pytest.mark.parametrize(("start_time", "missing"), [("10 min", 0), ("1 h", 30), (None, 30)])
def test_a_reserve_comes_from_ramps_and_from_quick_starters(start_time, missing, keys):
    """The unit online reaches 80 MW/h x 15 min = 20 MW. To start the other costs more than the missing reserve."""
    limits = {"min_load": 10, "start_cost": 1e5} | ({"start_time": start_time} if start_time else {})
    blocks = {"load": demand(50), "base": plant({}, ramp=80), "quick": plant(limits, before={"online": 0})}
    result = run(2, blocks, operating_reserves={"up": {"requirement": 50, "within": "15 min", "price": 100}}, **keys)
    assert result.series("operating_reserves", "missing").to_numpy() == approx(missing)


def test_a_unit_whose_input_is_below_its_least_load_is_off(keys):
    lyser = {"type": "electrolyser", "capacity": 20, "efficiency": 0.5, "commitment": {"min_load": 10}}
    blocks = {"h2": demand(6, carrier="hydrogen"), "wind": wind([20, 5, 20]), "lyser": lyser}
    assert flow(run(3, blocks, unserved_price=3000, **keys), "lyser", "consumed") == approx([12, 0, 12])


def test_a_plant_ramps_up_ahead_of_its_must_run(keys):
    unit = {"type": "power_plant", "capacity": 100, "variable_cost": 300, "ramp": 20, "must_run": [0, 0, 0, 50]}
    result = run(4, {"load": demand(60), "unit": unit, "backup": BACKUP}, **keys)
    assert flow(result, "unit") == approx([0, 10, 30, 50])


def test_the_price_at_the_end_of_a_ramp_has_the_steps_before_it(keys):
    """One more MWh in the last hour takes one more in each of the four."""
    unit = {"type": "power_plant", "capacity": 200, "variable_cost": 30, "ramp": 50}
    result = run(4, {"load": demand([0, 0, 0, 151]), "unit": unit}, unserved_price=3000, **keys)
    assert result.series("prices").to_numpy()[:, 0] == approx([0, 0, 0, 120])


def test_a_window_cannot_begin_with_a_stop_from_above_the_stop_limit():
    unit = plant({"min_load": 20, "stop_limit": 50, "online_cost": 100})
    result = run(
        4, {"load": demand([90, 90, 0, 0]), "unit": unit}, mode="optimize", optimize={"window": 2, "lookahead": 0}
    )
    assert result.series("commitment", "online").to_numpy()[:, 0] == approx([1, 1, 1, 0])


def test_a_unit_starts_to_fill_the_store_that_bridges_a_lull(keys):
    """The 8 MW of the lull are below the least load, so the store must hold all 24 MWh."""
    lyser = {"type": "electrolyser", "capacity": 20, "efficiency": 0.5, "count": 2}
    blocks = {"h2": demand(4, carrier="hydrogen"), "wind": wind([40] * 3 + [8] * 6 + [40] * 3)}
    blocks["lyser"] = lyser | {"commitment": {"min_load": 10, "start_cost": 100, "online_cost": 10}}
    result = run(12, blocks | {"cavern": {"type": "hydrogen_storage", "energy": 100}}, unserved_price=3000, **keys)
    assert result.summary["totals"]["hydrogen"]["unserved_mwh"] == approx(0)


def test_dumped_heat_is_named_and_voids_the_bound():
    boiler = {"type": "boiler", "capacity": 20, "commitment": {"min_load": 8}}
    blocks = {"heat": demand([10, 5], carrier="heat"), "boiler": boiler}
    result = run(2, blocks, unserved_price=3000)
    assert "3 MWh of heat" in result.warnings[0]
    assert result.summary["commitment"]["bound"] is None


def test_what_is_built_pays_for_being_online():
    """100 MW online for two hours at 5 EUR/MW/h, and 200 MWh at 10 EUR."""
    unit = plant({"min_load": "40 %", "online_cost": "5 EUR/MW/h"}, capacity=0, invest={"fixed_cost": 8760})
    result = run(2, {"load": demand(100), "unit": unit}, mode="optimize")
    assert result.summary["commitment"]["is_relaxed"]
    assert result.summary["totals"]["cost"] == approx(200 + 1000 + 2000)


def test_a_precision_is_met_by_the_same_samples():
    failing = plant({"min_load": 40, "start_time": "2 h", "start_cost": 500}, outage={"rate": 0.2, "repair_time": 6})
    case = scenario(24, {"a": {"load": demand(150), "units": failing | {"count": 3}}}, strategy="foresight")
    precise = simren.adequacy(case, precision=0.05).summary
    plain = simren.adequacy(case, samples=precise["samples"]).summary
    assert precise["system"]["eens_mwh"]["mean"] == approx(plain["system"]["eens_mwh"]["mean"])
    assert precise["system"]["causes_mwh"]["inflexibility"]["mean"] > 0


FILE = """simren: 1
time: {start: 2023-01-02, steps: 2, step: 1 h, zone: UTC}
strategy: foresight
fuels: {gas: {price: 10}}
regions:
  a:
    blocks:
      unit:
        type: power_plant
        capacity: 100
        fuel: gas
        commitment:
          part_load: {CURVE}
          LIMIT
        before: {BEFORE}
"""


@pytest.mark.parametrize(
    ("curve", "limit", "before", "line", "cause"),
    [
        ("40 %: 0.3, 100 %: 0.4", "start_limit: 30", "online: 1", 14, "could never start"),
        ("40 %: 0.3, 100 %: 0.4", "min_load: 30", "online: 1", 14, "below the first load"),
        ("40 %: 0.3, 100 %: 0.4", "start_cost: {0 h: 9, 5 h: 3}", "online: 1", 14, "must not fall"),
        ("40 %: 0.3, 100 %: 0.4", "min_up: 1", "online: 2", 15, "but there are 1"),
        ("40 %: 0.3, 100 %: 0.4", "min_up: 1", "online: 1, output: 20", 15, "from 40 to 100 MW"),
        ("40 %: 0.1, 100 %: 0.4", "min_up: 1", "online: 1", 13, "do not both rise"),
        ("40 %: 0.3, 70 %: 0.3, 100 %: 0.4", "min_up: 1", "online: 1", 13, "not convex"),
    ],
)
def test_contradictions_are_refused_at_their_line(curve, limit, before, line, cause, tmp_path):
    text = FILE.replace("CURVE", curve).replace("LIMIT", limit).replace("BEFORE", before)
    message = mistakes(write(tmp_path, "plant.yaml", text))
    assert f"plant.yaml:{line}" in message
    assert cause in message


def test_a_unit_starts_in_time_for_its_must_run_and_comes_down_after_it(keys):
    limits = {"min_load": 40, "start_limit": 50, "stop_limit": 50}
    unit = plant(limits, variable_cost=300, ramp=20, must_run=[0] * 5 + [100] * 3 + [0] * 4)
    result = run(12, {"load": demand(200), "unit": unit, "backup": BACKUP}, **keys)
    assert flow(result, "unit") == approx([0, 0, 40, 60, 80, 100, 100, 100, 80, 60, 40, 0])


def test_a_must_run_that_the_ramp_cannot_reach_is_named():
    unit = {"type": "power_plant", "capacity": 100, "must_run": 80, "ramp": 10, "before": {"output": 20}}
    assert '"must_run" comes before' in run(2, {"load": demand(100), "unit": unit}).warnings[0]


def test_capacities_that_suit_only_fractions_of_units_are_named():
    """Fractions of one unit of 100 MW serve all. A whole one cannot run at 10 MW, which then go unserved."""
    unit = plant({"min_load": "40 %"}, capacity=0, invest={"fixed_cost": 8760})
    options = {"mode": "optimize", "unserved_price": 1000, "optimize": {"commitment": "integer", "spill": False}}
    result = run(2, {"load": demand([100, 10]), "unit": unit}, **options)
    assert result.summary["totals"]["cost"] == approx(200 + 1000 + 10_000)
    assert result.summary["commitment"]["bound"] == approx(200 + 1100)
    assert "chosen with fractions of units" in result.warnings[0]


def test_a_store_without_a_power_is_as_good_as_one_with_ample_power():
    outage = {"rate": 0.2, "repair_time": 3}

    def study(**power):
        unit = plant({"min_load": 40, "start_time": 2, "online_cost": 9}, count=2, outage=outage)
        store = {"type": "heat_storage", "energy": 20, "initial": 10, **power}
        blocks = {"load": demand(150, carrier="heat"), "store": store}
        blocks["unit"] = unit | {"type": "boiler", "fuel": "gas", "efficiency": 0.9}
        blocks["spare"] = blocks["unit"] | {"count": 1, "variable_cost": 50}
        found = simren.adequacy(scenario(24, {"a": blocks}, fuels={"gas": {"price": 20}}), samples=20)
        return found.summary["system"]["carriers"]["heat"]["eens_mwh"]["mean"]

    assert study() == approx(study(power=1000))


def test_the_optimiser_improves_a_doubtful_schedule(monkeypatch):
    """Three engines fill a store. The search alone starts them far more often than is needed."""
    monkeypatch.setattr(exact, "_UNIT_STEPS", 0)
    engines = plant({"min_load": 100, "start_cost": 500}, count=3)
    store = {"type": "battery", "energy": 1500, "power": 300, "efficiency": 1}
    blocks = {"load": demand([60, 60, 130, 170, 170, 90] * 6), "engines": engines, "store": store, "backup": BACKUP}
    improved, best = (run(36, blocks, mode=mode).summary["totals"]["cost"] for mode in ("simren", "optimize"))
    monkeypatch.setattr(exact, "_LOCAL_UNIT_STEPS", 0)
    assert best * 0.999 <= improved <= best * 1.011 < run(36, blocks).summary["totals"]["cost"]


@pytest.mark.parametrize(("commitment", "before"), [(None, {}), ({"min_load": 20}, {"online": 3})])
def test_a_unit_that_fails_takes_its_share_of_the_output_with_it(commitment, before):
    """Three units gave 50 MW each. Each that is left reaches 55 MW, and could give 100."""
    outage = {"rate": 0.4, "repair_time": 8}
    units = plant(commitment, count=3, ramp=5, before=before | {"output": 150}, outage=outage)
    source = scenario(1, {"a": {"load": demand(150), "units": units}}, strategy="foresight")
    lacks = simren.adequacy(source, samples=60).table("samples")["unserved_mwh"].round(6).tolist()
    assert set(lacks) == {0, 40, 95, 150}
    for lack, inflexibility in (40, 40), (95, 45):
        totals = simren.replay(source, lacks.index(lack)).summary["totals"]["electricity"]
        assert (totals["unserved_mwh"], totals["causes_mwh"]["inflexibility"]) == approx((lack, inflexibility))


def test_no_more_heat_led_units_replace_a_plant_than_the_heat_needs():
    """One unit gives the 50 MW of heat that the boiler gave, and 30 MW of electricity."""
    chp = {"type": "chp", "capacity": 60, "count": 3, "electric_efficiency": 0.3, "thermal_efficiency": 0.5}
    blocks = {"load": demand(200), "plant": BACKUP | {"variable_cost": 10, "outage": {"rate": 0.3, "repair_time": 8}}}
    blocks |= {"heat": demand(50, carrier="heat"), "boiler": {"type": "boiler", "capacity": 100, "variable_cost": 1}}
    blocks["chp"] = chp | {"variable_cost": 30, "commitment": {"min_load": "40 %"}}
    study = simren.adequacy(scenario(1, {"a": blocks}, strategy="foresight"), samples=30)
    assert set(study.table("samples")["unserved_mwh"].round(6)) == {0, 170}


def test_a_plant_with_a_ramp_need_not_be_built():
    new = {"type": "power_plant", "invest": {"fixed_cost": 1e6}, "ramp": "20 %/h"}
    blocks = {"load": demand(50), "old": plant({"min_load": 10}), "new": new}
    assert run(2, blocks, mode="optimize", optimize={"commitment": "integer"}).summary["totals"]["cost"] == approx(1000)


@pytest.mark.parametrize("seed", range(2))
def test_many_units_are_scheduled_near_their_bound_without_small_changes(seed, monkeypatch):
    monkeypatch.setattr(search, "_WORK_OF_DESCENT", 0)
    rng, hours = np.random.default_rng(seed), np.arange(96)
    blocks = {"load": demand((19_000 + 7000 * np.sin(hours * np.pi / 12) + rng.normal(0, 900, 96)).tolist())}
    for number in range(40):
        size, cost, times = rng.uniform(50, 150), 20 + 3 * number, 1 + (40 - number) // 5
        commitment = {"min_load": 0.45 * size, "min_up": times, "min_down": times, "start_cost": 8 * times * size}
        keys = {"count": 8, "capacity": size, "variable_cost": cost, "commitment": commitment}
        blocks[f"p{number}"] = {"type": "power_plant", **keys}
    summary = run(96, blocks, strategy="foresight", unserved_price=5000).summary
    assert summary["totals"]["electricity"]["unserved_mwh"] == 0
    assert 0 <= summary["commitment"]["gap"] < 0.003
