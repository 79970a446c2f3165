"""Searches that stop at the error, as those of long trials do, against convolution and against the whole search."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import binom
from study_support import interrupt_at, units
from support import demand, scenario, wind

import simren
from simren.studies.montecarlo import sampling
from simren.studies.sizes.roots import boundary

LOAD, SUN = np.linspace(700, 1010, 96), np.linspace(1, 0.2, 96)
LEFT, CHANCES = 40 * np.arange(31), binom.pmf(np.arange(31), 30, 0.92)


def system(**blocks):
    own = {"load": demand(LOAD.tolist()), "units": units(40, 30, 0.08, "2 h"), "sun": wind((120 * SUN).tolist())}
    return scenario(96, {"a": own | blocks}, strategy="reserve")


def eens(net_load):
    return float((np.maximum(net_load[:, None] - LEFT, 0) @ CHANCES).sum())


CREDIT = brentq(lambda load: eens(LOAD - 120 * SUN + load) - eens(LOAD), 0, 120)


@pytest.fixture
def long(monkeypatch):
    monkeypatch.setattr(sampling, "_QUICK_NS", 1e-9)


@pytest.mark.parametrize(
    ("gap", "ends", "most"),
    [
        (lambda size: (size - 1234.56) / 900, (1234, 1235), 5),
        (lambda size: math.log(size / 77.777 + 1e-9), (77.77, 77.78), 14),
        (lambda size: math.floor(size / 500) - 2.5, (1499, 1500), 24),
        (lambda size: math.inf if size > 3.3333 else -math.inf, (3.333, 3.334), 24),
    ],
)
def test_a_boundary_ends_at_neighbours_in_four_digits(gap, ends, most):
    tried = []
    found = boundary(lambda size: tried.append(size) or gap(size), 0.0, 1000.0)
    assert found[:2] == ends
    assert len(tried) == len(set(tried)) <= most


def test_an_interpolated_credit_is_that_of_the_whole_search(monkeypatch):
    whole = simren.size(system(), credit="sun", samples=2000)
    monkeypatch.setattr(sampling, "_QUICK_NS", 1e-9)
    short = simren.size(system(), credit="sun", samples=2000)
    (exact,), (found,) = whole.summary["credits"], short.summary["credits"]
    assert found["elcc_mw"] == approx(exact["elcc_mw"], abs=exact["se"])
    assert found["elcc_mw"] == approx(CREDIT, abs=4 * found["se"])
    assert found["se"] == approx(exact["se"], rel=0.5)
    assert len(short.table("trials")) <= 5 < len(whole.table("trials"))
    assert short.summary["system"] == whole.summary["system"]


@pytest.mark.parametrize("start", [2, 50, 5000])
@pytest.mark.parametrize("options", [{"samples": 2000}, {"precision": 0.03}])
def test_a_size_just_meets_its_target(start, options, long):
    exact = brentq(lambda firm: eens(LOAD - 120 * SUN - firm) - 2, 0, 500)
    summary = simren.size(system(firm=units(start)), "firm", eens=2, **options).summary
    (found,), risk = summary["sizes"], summary["system"]["eens_mwh"]
    assert 2 * math.exp(-0.06) <= risk["mean"] <= 2
    assert found["after"] == approx(exact, abs=4 * found["se"])


@pytest.mark.parametrize("seed", [2, 17, 29], ids=["a smaller size misses after it", "stops early", "stops early too"])
def test_the_study_of_the_size_found_is_its_trial(seed, long):
    tasks = set()
    options = {"precision": 0.03, "seed": seed, "progress": lambda task, *_: tasks.add(task)}
    result = simren.size(system(firm=units(50)), "firm", lole=0.05, **options)
    trial = result.table("trials").set_index("size").loc[result.summary["sizes"][0]["after"]]
    assert result.summary["system"]["lole_h"]["mean"] == trial["lole_h"] <= 0.05
    assert "The final study" not in tasks


def test_a_block_that_is_not_needed_gets_no_size(long):
    assert simren.size(system(firm=units(50)), "firm", eens=1e4, samples=50).summary["sizes"][0]["after"] == 0


def test_credits_and_derating_factors_to_a_precision(long):
    summary = simren.size(system(firm=units(1e-3)), credit=["sun", "firm"], derating=True, precision=0.01).summary
    (sun, firm), factors = summary["credits"], {row["technology"]: row for row in summary["derating"]}
    assert summary["episodes"]
    assert sun["elcc_mw"] == approx(CREDIT, abs=4 * sun["se"])
    assert 0 < sun["se"] <= 0.015 * 120
    assert firm["share"] == approx(1, abs=2e-3)
    risk = binom.cdf(np.ceil((LOAD - 120 * SUN) / 40) - 1, 30, 0.92)
    for technology, exact in ("power_plant", 0.92), ("wind", risk @ SUN / risk.sum()):
        assert factors[technology]["factor"] == approx(exact, abs=0.015 + 4 * factors[technology]["se"])
        assert 0 < factors[technology]["se"] <= 0.01


@pytest.mark.parametrize("call", [3, 60])
def test_a_credit_to_a_precision_is_resumed(call, long, tmp_path):
    options = {"credit": "sun", "precision": 0.02, "checkpoint": tmp_path / "saved"}
    with pytest.raises(KeyboardInterrupt):
        simren.size(system(), progress=interrupt_at(call, "Trial"), **options)
    resumed, whole = simren.size(system(), resume=True, **options), simren.size(system(), **options)
    assert [resumed.summary[key] for key in ("credits", "system")] == [
        whole.summary[key] for key in ("credits", "system")
    ]


@pytest.mark.statistics
def test_the_error_of_a_credit_to_a_precision_is_its_distance_from_the_exact_one(long):
    rows = [simren.size(system(), credit="sun", precision=0.03, seed=seed).summary["credits"][0] for seed in range(40)]
    assert 0.6 < np.sqrt(np.mean([((row["elcc_mw"] - CREDIT) / row["se"]) ** 2 for row in rows])) < 1.4
