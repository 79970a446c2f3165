"""Reserves and prices in studies, against the convolution of the units' outages."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom
from study_support import units
from support import demand, scenario, wind

import simren
from simren.studies.montecarlo import sampling, splitting

LOAD = np.array([500, 560, 620, 680, 620, 560] * 8)
VOLL = 5000


def fleet(rate, **keys):
    blocks = {"load": demand(LOAD.tolist()), "units": units(100, 10, rate, "3 h", variable_cost=30)}
    return scenario(len(LOAD), {"a": blocks}, unserved_price=VOLL, strategy="foresight", **keys)


def expected(rate, of):
    """The sum over the hours of the mean of a function of the capacity in service and the load."""
    capacity = 100 * np.arange(11)[:, None]
    return float(binom.pmf(np.arange(11), 10, 1 - rate) @ of(capacity, LOAD).sum(axis=1))


def assert_near(entry, exact, error):
    assert entry["mean"] == approx(exact, abs=4 * entry["se"])
    assert 0 < entry["se"] < error * abs(exact)


@pytest.fixture
def _splitting(monkeypatch):
    monkeypatch.setattr(sampling, "_QUICK_NS", 0)
    monkeypatch.setattr(splitting, "_PILOT_NS", 3e6)


@pytest.mark.usefixtures("_splitting")
@pytest.mark.parametrize(("rate", "options"), [(0.1, {"samples": 2000}), (0.002, {"precision": "5 %"})])
def test_a_protected_reserve_counts_as_load(rate, options):
    reserves = {"r": {"requirement": 150, "protected": True}}
    summary = simren.adequacy(fleet(rate, operating_reserves=reserves), workers=1, **options).summary
    assert bool(summary["episodes"]) == ("precision" in options)
    assert_near(summary["system"]["lole_h"], expected(rate, lambda c, load: c < load + 150), 0.06)
    assert_near(summary["system"]["eens_mwh"], expected(rate, lambda c, load: np.clip(load + 150 - c, 0, load)), 0.06)
    assert summary["system"]["causes_mwh"]["units_out"]["mean"] == approx(summary["system"]["eens_mwh"]["mean"])


def test_any_other_reserve_changes_no_shortfall_and_is_missing_before_it():
    summary = simren.adequacy(fleet(0.1, operating_reserves={"r": {"requirement": 150}}), workers=1).summary
    without = simren.adequacy(fleet(0.1), workers=1).summary
    assert summary["system"]["eens_mwh"]["mean"] == approx(without["system"]["eens_mwh"]["mean"])
    missing = expected(0.1, lambda c, load: np.clip(load + 150 - c, 0, 150))
    assert_near(summary["operating_reserves"]["r"]["missing_mwh"], missing, 0.05)


@pytest.mark.usefixtures("_splitting")
def test_trajectories_find_the_rent_of_a_rare_scarcity():
    """The units earn more than their cost only while supply is short."""
    case = fleet(0.004)
    case["regions"]["a"]["blocks"]["load"] = demand((LOAD + 1).tolist())
    summary = simren.adequacy(case, precision="5 %", workers=1).summary
    region = summary["regions"]["a"]
    assert summary["episodes"]
    assert region["scarcity_h"]["mean"] == approx(region["lole_h"]["mean"])
    assert_near(
        region["blocks"]["units"]["margin"], expected(0.004, lambda c, load: (c <= load) * c * (VOLL - 30)), 0.08
    )


def test_each_region_is_judged_by_its_own_standard():
    """LOLE is 100 x 0.19 h in both."""
    blocks = {"load": demand(90), "units": units(50, 2, 0.1, "2 h")}
    case = scenario(100, {"a": blocks, "b": blocks})
    case["regions"]["a"]["reliability_standard"], case["regions"]["b"]["reliability_standard"] = (
        {"lole": 5},
        {"lole": 30},
    )
    regions = simren.adequacy(case, samples=200).summary["regions"]
    assert (regions["a"]["verdict"], regions["b"]["verdict"]) == ({"lole_h": "missed"}, {"lole_h": "met"})


def test_a_standard_is_not_met_by_outages_that_leave_electricity_alone():
    blocks = {"load": demand(90), "gas": units(100), "heat": demand(5, carrier="heat")}
    blocks["boilers"] = units(10, 3, 0.1) | {"type": "boiler"}
    summary = simren.adequacy(scenario(24, {"a": blocks}, reliability_standard={"lole": 3}), samples=200).summary
    assert summary["system"]["verdict"] == {"lole_h": "undecided"}


@pytest.mark.usefixtures("_splitting")
def test_split_trajectories_also_meet_the_hours_in_which_only_the_reserve_is_missing():
    case = fleet(0.004, operating_reserves={"r": {"requirement": 100}})
    reserve = simren.adequacy(case, precision="5 %", workers=1).summary["operating_reserves"]["r"]
    assert_near(reserve["missing_h"], expected(0.004, lambda c, load: c < load + 100), 0.2)


def with_battery(capacity, **keys):
    case = fleet(0.15, **keys)
    case["regions"]["a"]["blocks"] |= {
        "cells": {"type": "battery", "power": 300, "energy": 200, "initial": "100 %", "final": "free"},
        "firm": {"type": "power_plant", "capacity": capacity, "variable_cost": 30},
    }
    return case


@pytest.mark.parametrize("keys", [{}, {"operating_reserves": {"r": {"requirement": 40, "protected": True}}}])
def test_beside_a_battery_a_plant_earns_what_its_last_mw_saves(keys):
    """Much of that is earned before the shortfall, while the battery empties."""
    less, middle, more = (simren.adequacy(with_battery(mw, **keys), samples=300).summary for mw in (6.5, 7, 7.5))
    saved = less["system"]["cost"]["mean"] - more["system"]["cost"]["mean"]
    region = middle["regions"]["a"]
    assert region["blocks"]["firm"]["margin"]["mean"] / 7 == approx(saved, rel=0.05)
    assert region["scarcity_h"]["mean"] > 1.5 * region["lole_h"]["mean"]


def test_replays_have_the_prices_in_hindsight_of_their_study():
    study = simren.adequacy(with_battery(7), samples=20).summary["regions"]["a"]
    runs = [simren.replay(with_battery(7), sample).summary["regions"]["a"]["electricity"] for sample in range(20)]
    assert study["mean_price"]["mean"] == approx(np.mean([run["mean_price"] for run in runs]))
    assert study["scarcity_h"]["mean"] > study["lole_h"]["mean"] > 0


def test_what_keeps_a_store_ready_for_outages_enters_no_price():
    """The battery gives the 5 MW that the plant lacks. At worst it is filled again at 50."""
    cells = {"type": "battery", "power": 50, "energy": 100, "efficiency": 0.9, "initial": "10 %", "final": "free"}
    load, plant = demand([40, 40, 40, 105, 95, 40, 40, 40]), units(25, 4, 0.05, variable_cost=50)
    case = scenario(8, {"a": {"load": load, "units": plant, "cells": cells}}, strategy="foresight", unserved_price=VOLL)
    prices = simren.run(case).series("prices").to_numpy()
    assert 49.99 < prices.min() <= prices.max() < 50.01 / 0.81


def test_a_replay_without_a_shortfall_has_no_hour_of_scarcity():
    runs = [simren.replay(with_battery(150), sample).summary["regions"]["a"]["electricity"] for sample in range(10)]
    assert {run["scarcity_h"] for run in runs if not run["unserved_mwh"]} == {0}


def with_peaks():
    load = 560 + 130 * np.sin(np.arange(400) * np.pi / 12) * np.sin(np.arange(400) * np.pi / 200) ** 4
    blocks = {"load": demand(load.tolist(), fluctuation={"maximum": 0.05, "step": 0.02})}
    blocks |= {"base": units(100, 6, 0.02, "3 h", variable_cost=30), "peak": units(50, 3, 0.05, variable_cost=90)}
    blocks["store"] = {"type": "battery", "power": 60, "energy": 120, "efficiency": 0.9}
    return scenario(400, {"a": blocks}, unserved_price=VOLL, strategy="foresight")


def earnings(summary):
    region = summary["regions"]["a"]
    return [region["mean_price"], *(region["blocks"][name]["margin"] for name in ("base", "peak", "store"))]


def test_earnings_on_two_levels_are_those_of_pricing_every_step(monkeypatch):
    """Of three samples all are priced throughout, so the two levels must add up to the whole."""
    whole = [simren.adequacy(with_peaks(), samples=count, seed=1).summary for count in (3, 400)]
    monkeypatch.setattr(sampling, "_QUICK_NS", 0)
    few, many = (simren.adequacy(with_peaks(), samples=count, seed=1).summary for count in (3, 400))
    assert few["system"]["lole_h"]["mean"]
    for found, exact in zip(earnings(few), earnings(whole[0]), strict=True):
        assert (found["mean"], found["se"]) == approx((exact["mean"], exact["se"]))
    assert many["system"] == whole[1]["system"]
    assert many["regions"]["a"]["scarcity_h"]["mean"] == approx(
        whole[1]["regions"]["a"]["scarcity_h"]["mean"], rel=0.02
    )
    for found, exact in zip(earnings(many), earnings(whole[1]), strict=True):
        assert found["mean"] != exact["mean"] == approx(found["mean"], abs=2 * found["se"])


@pytest.mark.statistics
@pytest.mark.usefixtures("_splitting")
@pytest.mark.parametrize("options", [{"samples": 200}, {"precision": 0.1}])
def test_the_errors_of_earnings_on_two_levels_are_their_scatter(options):
    loaded = simren.load(with_peaks())
    studies = [earnings(simren.adequacy(loaded, seed=seed, **options).summary) for seed in range(40)]
    means, errors = np.moveaxis([[(own["mean"], own["se"]) for own in study] for study in studies], 2, 0)
    assert np.sqrt(np.mean(errors**2, axis=0)) == approx(means.std(axis=0, ddof=1), rel=0.35)


def test_curtailment_saves_the_cost_of_the_sources_that_are_in_service():
    """With both farms the price is their mean cost of 6. While the dear one is out it is 2."""
    dear = wind([100] * 24) | {"variable_cost": 10, "outage": {"rate": 0.25, "repair_time": "2 h"}}
    blocks = {"load": demand(50), "cheap": wind([100] * 24) | {"variable_cost": 2}, "dear": dear}
    study = simren.adequacy(scenario(24, {"a": blocks}, unserved_price=VOLL, strategy="foresight"), samples=400)
    price = study.summary["regions"]["a"]["mean_price"]
    assert price["mean"] == approx(0.75 * 6 + 0.25 * 2, abs=4 * price["se"])
    assert price["se"] < 0.05


def test_must_run_output_that_is_curtailed_earns_nothing():
    """The demand takes 10 of 30 MW. The price is the cost of the wind in b, less that of the link."""
    plant = {"type": "power_plant", "capacity": 30, "must_run": "100 %"}
    regions = {"a": {"load": demand(10), "plant": plant}, "b": {"load": demand(50), "wind": wind(99)}}
    regions["b"]["wind"]["variable_cost"] = 8
    links = [{"between": ["a", "b"], "variable_cost": 1}]
    study = simren.adequacy(scenario(4, regions, links=links, strategy="foresight", unserved_price=3000), samples=2)
    assert study.table("margins").loc[("a", "plant"), "revenue"] == approx(4 * 10 * (8 - 1))
