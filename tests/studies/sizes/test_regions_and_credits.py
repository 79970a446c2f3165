"""A region's own target, and capacity credits against convolution."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom
from study_support import units
from support import demand, scenario, wind

import simren

LOAD = np.linspace(450, 800, 48)


def two_regions(**standards):
    """With two, three and four units a is short for 19, 2.8 and 0.37 h. Nothing helps b."""
    case = scenario(100, {"a": {"load": demand(90), "units": units(50, 2, 0.1, "2 h")}, "b": {"load": demand(10)}})
    for region, hours in standards.items():
        case["regions"][region]["reliability_standard"] = {"lole": hours}
    return case


def sized(case, **options):
    return simren.size(case, "a.units", **{"by": "count", "samples": 200} | options).summary["sizes"][0]["after"]


def test_the_standards_are_the_target_unless_one_is_given():
    assert sized(two_regions(a=5)) == 3
    assert sized(two_regions(a=5), lole=1, region="a") == 4
    assert sized(two_regions(a=5, b=5), region="a") == 3
    assert sized(two_regions() | {"reliability_standard": {"lole": 1}}, region="a") == 4


def test_a_precision_holds_for_the_region():
    summary = simren.size(two_regions(a=1), "a.units", by="count", precision="15 %").summary
    lole = summary["regions"]["a"]["lole_h"]
    assert lole["mean"] == approx(0.37, abs=4 * lole["se"])
    assert lole["se"] <= 0.15 * lole["mean"]


def test_a_standard_out_of_reach_names_its_region():
    with pytest.raises(simren.InfeasibleError, match=r'(?s)at most 5 h in "b".*--region'):
        sized(two_regions(a=5, b=5))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"blocks": "units", "region": "A", "lole": 3}, 'no region "A"'),
        ({"blocks": "units", "region": "b"}, '"b" has no "reliability_standard"'),
        ({"credit": "units", "region": ["a", "b"]}, "Give --region once"),
        ({"derating": True, "marginal": True}, "--marginal has no effect"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(options, words):
    with pytest.raises(simren.InputError, match=words):
        simren.size(two_regions(a=5), **options)


def linked(**blocks):
    own = {"load": demand(LOAD.tolist()), "units": units(100, 9, 0.08, "2 h")}
    links = [{"between": ["a", "b"], "capacity": 100}]
    return scenario(
        48, {"a": own | blocks, "b": own}, links=links, strategy={"preset": "reserve", "shortfall": "shared"}
    )


@pytest.mark.parametrize("options", [{}, {"region": "a"}, {"region": "b"}, {"marginal": True}])
def test_firm_capacity_gets_full_credit_at_home_and_less_abroad(options):
    share = simren.size(linked(firm=units(150)), credit="firm", samples=100, **options).summary["credits"][0]["share"]
    assert 0 < share < 0.7 if options.get("region") == "b" else share == approx(1, abs=2e-3)


def test_derating_factors_equal_those_by_convolution():
    """A small addition removes unserved energy at its mean output in the short hours."""
    sun = np.linspace(1, 0, 48) ** 0.5
    blocks = {"load": demand(LOAD.tolist()), "units": units(100, 9, 0.08, "2 h"), "sun": wind((30 * sun).tolist())}
    result = simren.size(scenario(48, {"a": blocks}, strategy="reserve"), derating=True, samples=3000)
    risk = binom.cdf(np.ceil((LOAD - 30 * sun) / 100) - 1, 9, 0.92)
    rows = result.table("derating")
    for technology, exact in ("power_plant", 0.92), ("wind", risk @ sun / risk.sum()):
        assert rows["factor"][technology] == approx(exact, abs=0.01 + 4 * rows["se"][technology])
        assert 0 < rows["se"][technology] < 0.01


def test_the_rule_is_named_as_the_cause_of_a_credit_of_nothing():
    case = linked(cells={"type": "battery", "power": 50, "energy": 100}) | {"strategy": "erj"}
    result = simren.size(case, credit="cells", samples=20)
    assert result.summary["credits"][0]["elcc_mw"] == 0
    assert any("lowers a store's credit" in warning for warning in result.warnings)


def test_a_derating_factor_allows_for_the_reserve_that_a_technology_requires():
    blocks = {"load": demand(LOAD.tolist()), "units": units(100, 9, 0.08, "3 h")}
    blocks["farm"] = {"type": "wind", "capacity": 100, "availability": 0.5}
    case = scenario(
        len(LOAD), {"a": blocks}, operating_reserves={"r": {"requirement": {"wind": 0.4}, "protected": True}}
    )
    rows = simren.size(case, derating=True, samples=200).summary["derating"]
    assert next(row["factor"] for row in rows if row["technology"] == "wind") == approx(0.5 * (1 - 0.4), abs=0.02)


def test_an_added_store_takes_the_water_values_of_its_like():
    """Peaks last four hours, so a store of two hours serves half of each. A small lake has water for all of them."""
    blocks = {"load": demand(([500] * 20 + [900] * 4) * 4), "units": units(100, 9, 0.08, "50 h", variable_cost=40)}
    blocks["cells"] = {"type": "battery", "power": 10, "energy": 20, "efficiency": 1}
    blocks["lake"] = {"type": "reservoir", "power": 10, "energy": 2000, "inflow": 3}
    result = simren.size(scenario(96, {"a": blocks}, strategy="foresight"), derating=True, samples=300)
    assert result.table("derating")["factor"][["battery", "reservoir"]].tolist() == approx([0.5, 1], abs=0.04)


@pytest.mark.parametrize("strategy", ["reserve", "foresight"])
def test_derating_factors_beside_a_cyclic_lake_that_is_short_of_water(strategy):
    """Every MWh counts the same, so a plant's factor is its availability. Draws must not move the lake's start."""
    blocks = {"load": demand(1000), "gas": units(50, 14, 0.05, "48 h", technology="gas", variable_cost=80)}
    blocks["firm"] = {"type": "power_plant", "technology": "firm", "capacity": 130, "variable_cost": 150}
    blocks["lake"] = {"type": "reservoir", "power": 600, "energy": 1e6, "annual_inflow": "1700 GWh"}
    blocks["lake"]["monthly_inflow"] = [1, 1, 1, 2, 4, 6, 6, 4, 3, 2, 1, 1]
    case = scenario({"year": 2023, "step": "3 h", "zone": "UTC"}, {"a": blocks}, strategy=strategy)
    factors = simren.size(case, derating=True, samples=60, seed=2).table("derating")["factor"]
    assert factors[["firm", "gas"]].tolist() == approx([1, 0.95], abs=0.02)
