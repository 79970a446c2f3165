"""Causes that would have helped, intervals that cover, and stores that give nothing for free."""

import copy

import numpy as np
import pytest
from pytest import approx
from random_systems import random_links
from study_support import units
from support import demand, scenario, span, wind, write, year

import simren
from simren.studies.montecarlo.intervals import interval
from simren.studies.montecarlo.tally import stratified


def short_system(rng):
    def blocks():
        battery = {"type": "battery", "power": 30, "energy": 1000, "efficiency": 1, "initial": rng.choice([0, 10, 900])}
        away = [{"start": "01-02", "end": "01-03", "units": int(rng.integers(1, 3))}]
        choices = {"load": demand(rng.uniform(0, 200)), "units": units(30, 3, maintenance=away), "battery": battery}
        return {name: block for name, block in choices.items() if rng.random() < 0.7}

    names = [f"r{number}" for number in range(rng.integers(2, 5))]
    links = [
        link | {"capacity": rng.uniform(1, 30)} for link in random_links(rng, names, rng.random() < 0.5, share=0.8)
    ]
    return scenario(1, {name: blocks() for name in names}, links=links, strategy="reserve")


def relieved(source, cause):
    source = copy.deepcopy(source)
    for link in source["links"] if cause == "links_full" else ():
        del link["capacity"]
    for blocks in (region["blocks"] for region in source["regions"].values()):
        if cause == "stores_empty" and "battery" in blocks:
            blocks["battery"]["initial"] = 1000
        if cause == "units_out" and "units" in blocks:
            del blocks["units"]["maintenance"]
    return simren.run(source).summary["totals"]["electricity"]["unserved_mwh"]


@pytest.mark.bounds
def test_relieving_a_cause_saves_at_least_what_is_laid_at_its_door():
    named = dict.fromkeys(("links_full", "stores_empty", "units_out"), 0)
    for seed in range(40):
        source = short_system(np.random.default_rng(seed))
        system = simren.adequacy(source).summary["system"]
        for cause in named:
            blamed = system["causes_mwh"][cause]["mean"]
            saved = system["eens_mwh"]["mean"] - relieved(source, cause)
            assert blamed <= saved + 1e-5
            if cause == "links_full" and not any(link["loss"] for link in source["links"]):
                assert blamed == approx(saved, abs=1e-5)  # with losses, more can be saved at some region's expense
            named[cause] += blamed > 1
    assert min(named.values()) > 5


@pytest.mark.parametrize(
    ("years", "samples", "chance"), [(1, 10, 0.4), (1, 100, 0.04), (1, 1000, 0.3), (3, 200, 0.5), (10, 20, 0.2)]
)
def test_intervals_cover_the_true_mean_of_skewed_samples_and_years(years, samples, chance):
    rng, weights, covered = np.random.default_rng(years + samples), np.full(years, 1 / years), []
    for _ in range(600):
        climate = rng.gamma(2, 0.5, (years, 1)) if years > 1 else 1.0
        values = climate * rng.exponential(1, (years, samples)) * (rng.random((years, samples)) < chance)
        _, draws, weather = stratified(values.sum(1)[:, None], (values**2).sum(1)[:, None], samples, weights)
        part, short = values.max() / values.size, np.count_nonzero(values)
        ends = interval(values.mean(1), weights, draws[0], weather[0] * (years > 1), part, short)
        covered += [ends[0] <= chance <= ends[1]] if ends else []
    assert len(covered) > 400
    assert np.mean(covered) > 0.93


def test_two_weather_years_are_too_few_for_an_interval(tmp_path):
    for own, share in ((2001, 0), (2002, 0.3)):
        write(tmp_path, f"{own}.csv", f"wind\n{share}\n")
    turbines = {"type": "wind", "capacity": 100, "availability": {"file": str(tmp_path / "$year.csv")}}
    result = simren.adequacy(scenario(1, {"a": {"load": demand(100), "wind": turbines}}, weather_years=[2001, 2002]))
    assert result.summary["system"]["eens_mwh"]["low_95"] is None
    assert any("too few" in note for note in result.notes)


@pytest.mark.parametrize("preset", ["erj", "reserve", "foresight"])
def test_a_cyclic_store_gives_no_free_energy(preset):
    """The unit gives 90 MW on average, so 10 MW are missing whatever the store does."""
    lake = {"type": "battery", "power": 100, "energy": 1e5, "efficiency": 1}
    source = scenario(200, {"a": {"load": demand(100), "unit": units(100, 1, 0.1, 2), "lake": lake}}, strategy=preset)
    summary = simren.adequacy(source, samples=400).summary
    assert summary["system"]["eens_mwh"]["mean"] == approx(2000, rel=0.08)
    assert abs(summary["store_drift"][0]["drift_mwh"]) < 100


def test_free_energy_that_no_plant_makes_up_for_is_named():
    """Supply is 0.4 MW short on average. The few samples that fix the lake's start do not show that."""
    lake = {"type": "reservoir", "power": 200, "energy": 1e6, "inflow": 97}
    blocks = {"load": demand(200), "gas": units(54, 2, 0.05, "240 h"), "lake": lake}
    result = simren.adequacy(scenario(year(2023, "24 h", "UTC"), {"a": blocks}), samples=20_000)
    (store,), eens = result.summary["store_drift"], result.summary["system"]["eens_mwh"]["mean"]
    assert eens - store["drift_mwh"] == approx(0.4 * 8760, abs=4 * store["drift_mwh_se"])
    assert any("No plant makes up" in warning for warning in result.warnings)


def test_a_rare_wet_year_that_feeds_a_likely_dry_one_is_named(tmp_path):
    for own, inflow in (2001, 150), (2002, 50):
        write(tmp_path, f"{own}.csv", "inflow\n" + f"{inflow}\n" * 365)
    lake = {
        "type": "reservoir",
        "power": 200,
        "energy": 1e6,
        "inflow": {"file": str(tmp_path / "$year.csv"), "unit": "MW"},
    }
    blocks, weights = {"load": demand(100), "lake": lake}, {2001: 1, 2002: 9}
    result = simren.adequacy(scenario(year(2023, "24 h", "UTC"), {"a": blocks}, weather_years=weights))
    assert result.summary["store_drift"][0]["drift_mwh"] == approx(-40 * 8760)
    assert any("consecutive_years" in warning for warning in result.warnings)


@pytest.mark.parametrize("preset", ["erj", "foresight"])
@pytest.mark.parametrize(("energy", "unserved"), [(100_000, 0), (40_000, (87_600 - 40_000) / 2)])
@pytest.mark.bounds
def test_a_cavern_carries_a_good_year_into_a_bad_one(tmp_path, preset, energy, unserved):
    for own, share in ((2001, 0.6), (2002, 0.4)):
        write(tmp_path, f"{own}.csv", "wind\n" + f"{share}\n" * 365)
    blocks = {
        "load": demand(50),
        "wind": {"type": "wind", "capacity": 100, "availability": {"file": str(tmp_path / "$year.csv")}},
        "cavern": {"type": "battery", "power": 100, "energy": energy, "efficiency": 1},
    }
    source = scenario(span(365, "24 h", "2023-01-01"), {"a": blocks}, weather_years=[2001, 2002], strategy=preset)
    assert simren.adequacy(source).summary["system"]["eens_mwh"]["mean"] == approx(unserved, abs=1)


@pytest.mark.parametrize("preset", ["erj", "reserve", "foresight"])
def test_power_that_a_heat_pump_lacks_counts_wherever_it_stands(preset):
    city = {"load": demand(50), "wind": wind(60)}
    homes = {"homes": demand(150, carrier="heat"), "pump": {"type": "heat_pump", "capacity": 50, "cop": 3}}
    for regions, links in (({"a": city | homes}, []), ({"a": city, "b": homes}, [{"between": ["a", "b"]}])):
        system = simren.adequacy(scenario(1, regions, links=links, strategy=preset)).summary["system"]
        assert (system["lole_h"]["mean"], system["eens_mwh"]["mean"]) == approx((1, 40))


def test_five_years_that_all_miss_a_standard_by_far_have_an_interval_above_it():
    hours, weights = np.array([25.0, 55, 169, 33, 41]), np.full(5, 0.2)
    se = hours.std(ddof=1) / 5**0.5
    low, high = interval(hours, weights, 0.0, se, 169 / 5, 5)
    assert low == approx(25 * 0.025 ** (1 / 5))
    assert 2.77 < low < 64.6 < high


def test_no_interval_ends_above_what_is_possible():
    """The unit is out 90 % of the time, so nearly every sample is short nearly throughout."""
    heat = {"town": demand(5, carrier="heat"), "kettle": {"type": "electric_boiler", "capacity": 5}}
    source = scenario(3, {"a": {"load": demand(50), "unit": units(60, 1, 0.9)} | heat})
    system = simren.adequacy(source, samples=25).summary["system"]
    assert 0.7 < system["shortfall_probability"]["mean"] < system["shortfall_probability"]["high_95"] == 1
    assert system["lole_h"]["high_95"] == system["carriers"]["heat"]["lole_h"]["high_95"] == 3
    assert system["lole_days"]["high_95"] == 1


def test_the_demand_for_a_bought_fuel_counts_at_its_mean_and_fluctuates_only_in_a_replay():
    walk = {"fluctuation": {"maximum": 0.3, "step": 0.1}}
    blocks = {"load": demand(0, **walk), "stoves": demand(10, carrier="wood", **walk)}
    case = simren.load(scenario(24, {"a": blocks}, fuels={"wood": {"price": 20}}))
    assert simren.adequacy(case, samples=4).summary["system"]["cost"]["mean"] == approx(24 * 10 * 20)
    replayed = simren.replay(case, 0).summary["totals"]["cost"]
    assert 0 < abs(replayed / (24 * 10 * 20) - 1) <= 0.3
