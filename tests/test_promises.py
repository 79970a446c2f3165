"""What was released keeps working: its names, and the files that it wrote."""

import json

import pytest
from kinds import MAKERS, with_battery
from pytest import approx
from released import RECORD, surface
from support import ROOT

import simren

STORED = ROOT / "tests" / "format_1"
KINDS = MAKERS | {"energyplan": lambda: simren.run(town_with_heat(), mode="energyplan")}
del KINDS["secure"]


def town_with_heat():
    spec = with_battery()
    blocks = spec["regions"]["a"]["blocks"]
    del blocks["battery"], spec["strategy"]
    blocks["houses"] = {"type": "demand", "carrier": "heat", "power": 3}
    blocks["boiler"] = {"type": "boiler", "capacity": 5, "fuel": "gas", "efficiency": 0.9}
    return spec


def test_every_released_name_and_default_still_stands():
    now, released = surface(), json.loads(RECORD.read_text("utf-8"))
    lost = {place: set(names) - set(now.get(place, ())) for place, names in released.items()}
    assert {place: names for place, names in lost.items() if names} == {}


def test_a_result_of_format_1_still_opens_and_its_scenario_still_gives_it():
    stored, fresh = simren.open_result(STORED / "result.h5"), simren.run(STORED / "scenario.yaml")
    for result in (stored, fresh):
        power = result.summary["totals"]["electricity"]
        assert (power["demand_mwh"], power["unserved_mwh"]) == (approx(280), approx(5))
        assert result.series("buses", "unserved")["=south"].to_numpy().ravel() == approx([0, 0, 0, 5])
    assert stored.inputs == fresh.inputs


def keys(value, path=()):
    """The paths of all keys in a summary."""
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        own = (*path, key) if isinstance(value, dict) else path
        yield own
        yield from keys(inner, own)


def columns(result):
    found = {(table, name) for table, series in result.tables.items() for name in series}
    return found | {(table, name) for table in result.tables for name in result.table(table).reset_index()}


@pytest.mark.parametrize("kind", KINDS)
def test_a_stored_result_of_each_kind_opens_and_a_new_one_has_all_of_its_keys(kind, tmp_path):
    stored, fresh = simren.open_result(STORED / f"{kind}.h5"), KINDS[kind]()
    assert set(keys(stored.summary)) - set(keys(fresh.summary)) == set()
    assert columns(stored) - columns(fresh) == set()
    stored.report(tmp_path / "report.html")
    (tmp_path / "scenario.yaml").write_text(stored.scenario, "utf-8")
    assert simren.load(tmp_path / "scenario.yaml").to_yaml() == stored.scenario
