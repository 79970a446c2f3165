"""What holds for the samples of a study, on random systems with outages, fluctuations and weather years."""

from functools import cache, reduce
from operator import getitem

import numpy as np
import pytest
from equivalent_systems import as_single_units
from full_systems import (
    ELECTRIC_USERS,
    EQUIPMENT,
    FAVOURED,
    KINDS,
    STORES,
    STRATEGIES,
    YEARS,
    cases,
    full_system,
    system_around,
    with_chance,
    with_reserves,
)
from mixed_systems import blocks_of
from pytest import approx

import simren

MOST_INTAKE = 1 / 0.6  # MWh of electricity for a MWh of another carrier, in any block of the random systems
STORING = {"energy", "storage"}
STUDIES = [
    pytest.param(*case.values, strategy, marks=case.marks)
    for case in cases("chance", "full") + cases("chance", "no electric users")
    for strategy in STRATEGIES
] + [  # these are small, and may have cyclic stores
    pytest.param(kind, 1, strategy, marks=() if kind in ("battery", "wind", "heat_demand") else pytest.mark.statistics)
    for kind in KINDS
    for strategy in STRATEGIES
]


def without_electric_users(spec):
    for region in spec["regions"].values():
        region["blocks"] = {name: b for name, b in region["blocks"].items() if b["type"] not in ELECTRIC_USERS}
    if not any("technology" in block for block in blocks_of(spec)) and (stages := spec["strategy"].get("stages")):
        stages[:] = [stage for stage in stages if stage.get("use") != FAVOURED]
    return spec


def with_start_levels(spec):
    """Each replay searches the start of cyclic stores anew, which is slow in a large system."""
    for block in blocks_of(spec):
        if block["type"] in STORES:
            block.setdefault("initial", "50 %")
    return spec


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    """Gives a study, and the summaries of its samples' replays."""

    @cache
    def study_of(family, seed, strategy):
        if family in KINDS:
            spec = system_around(family, seed, strategy)
        else:
            spec = with_start_levels(full_system(seed, strategy))
            spec = without_electric_users(spec) if family == "no electric users" else spec
        scenario = simren.load(with_chance(spec, seed, tmp_path_factory.mktemp("years")))
        study = simren.adequacy(scenario, samples=4, workers=1)
        return study, [simren.replay(scenario, sample).summary for sample in study.table("samples").index]

    return study_of


def mean_of(replays, *keys):
    values = [reduce(getitem, keys, replay["totals"]) for replay in replays]
    return approx(np.average(values, weights=[YEARS[replay["weather_year"]] for replay in replays]), rel=1e-7, abs=1e-5)


@pytest.mark.parametrize(("family", "seed", "strategy"), STUDIES)
def test_a_sample_lacks_what_its_replay_lacks(family, seed, strategy, studied):
    """A study also counts the electricity that idle converters lack: at most what would make up the other carriers."""
    study, replays = studied(family, seed, strategy)
    for sample, replay in zip(study.table("samples").itertuples(), replays, strict=True):
        carriers = {name: own for name, own in replay["totals"].items() if isinstance(own, dict) and "shed_mwh" in own}
        electricity = carriers.pop("electricity")
        has_users = family != "no electric users"
        for key, factor in (("unserved_mwh", MOST_INTAKE), ("shortfall_h", 1)):
            most = factor * sum(own[key] for own in carriers.values()) * has_users
            assert -1e-5 <= getattr(sample, key) - electricity[key] <= most + 1e-5, key
        assert has_users or sample.events == electricity["shortfall_events"]
    for carrier, own in study.summary["system"]["carriers"].items():
        if carrier != "electricity":
            assert own["eens_mwh"]["mean"] == mean_of(replays, carrier, "unserved_mwh"), carrier
            assert own["lole_h"]["mean"] == mean_of(replays, carrier, "shortfall_h"), carrier


@pytest.mark.parametrize(("family", "seed", "strategy"), STUDIES)
def test_a_study_costs_and_emits_what_its_replays_do(family, seed, strategy, studied):
    study, replays = studied(family, seed, strategy)
    for account in ("cost", "co2_t"):
        assert study.summary["system"][account]["mean"] == mean_of(replays, account), account


def failing_units():
    """A few cases run with the quick tests."""
    quick = "battery", "reservoir", "electric_vehicles", "power_plant", "solar_power_plant"
    for kind in EQUIPMENT:
        for strategy in STRATEGIES:
            is_quick = strategy == "reserve" and kind in quick
            yield pytest.param(kind, strategy, marks=() if is_quick else pytest.mark.statistics)


@pytest.mark.parametrize(("kind", "strategy"), list(failing_units()))
def test_units_that_fail_equal_as_many_blocks_that_fail(kind, strategy):
    """Draws are keyed by names, so the means agree within their errors. Those leave out the start of cyclic stores."""
    spec = system_around(kind, 0, strategy)
    one, other = (simren.adequacy(s, samples=2000, workers=1).summary["system"] for s in (spec, as_single_units(spec)))
    pairs = {"cost": (one["cost"], other["cost"])}
    pairs |= {name: (own["eens_mwh"], other["carriers"][name]["eens_mwh"]) for name, own in one["carriers"].items()}
    heuristic = 1e-2 if strategy == "foresight" and spec["regions"]["r0"]["blocks"]["units"].keys() & STORING else 0
    assert one["cost"]["se"] > 0
    for name, (first, second) in pairs.items():
        error = np.hypot(first["se"], second["se"])
        assert first["mean"] == approx(second["mean"], abs=4 * error + heuristic * abs(second["mean"]) + 1e-5), name


@pytest.mark.parametrize(("family", "seed"), cases("chance"))
def test_a_study_earns_what_its_replays_do(family, seed, tmp_path):
    spec = with_reserves(with_start_levels(full_system(seed, "foresight")), seed)
    scenario = simren.load(with_chance(spec, seed, tmp_path))
    study = simren.adequacy(scenario, samples=4)
    replays = [simren.replay(scenario, sample) for sample in range(4)]
    weights = [YEARS[replay.summary["weather_year"]] for replay in replays]
    for name, table, columns in (
        ("margins", "blocks", ["revenue", "margin"]),
        ("congestion_rents", "links", ["congestion_rent"]),
        ("operating_reserves", "operating_reserves", ["missing_mwh", "missing_h", "mean_price"]),
    ):
        if name in study.tables:
            own = study.table(name)[columns]
            mean = np.average([replay.table(table).loc[own.index, columns] for replay in replays], 0, weights)
            assert own.to_numpy() == approx(mean, rel=1e-6, abs=1e-6 * np.abs(mean).max()), name
    assert study.summary["system"]["cost"]["mean"] == mean_of([replay.summary for replay in replays], "cost")
