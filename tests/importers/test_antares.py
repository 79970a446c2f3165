"""Antares studies: small ones against arithmetic, and RTE's against Antares's own figures."""

import zipfile

import numpy as np
import pytest
from pytest import approx
from support import data, flow, validation, write

import simren
from simren.importers.antares import translation

GENERAL = "settings/generaldata.ini"


def matrix(*columns, rows=8760):
    """Each column is a number, or values that repeat."""
    return "\n".join("\t".join(map(str, row)) for row in zip(*(np.resize(own, rows) for own in columns), strict=True))


def ini(**sections):
    """An underscore in a key stands for a hyphen."""
    keys = ("".join(f"{key.replace('_', '-')} = {value}\n" for key, value in own.items()) for own in sections.values())
    return "".join(f"[{name}]\n{own}" for name, own in zip(sections, keys, strict=True))


def cluster(size, cost, **keys):
    return {"unitcount": 1, "nominalcapacity": size, "marginal_cost": cost, "market_bid_cost": cost} | keys


def general(more="", years=1, days=7):
    return f"[general]\nnbyears = {years}\nsimulation.end = {days}\ngenerate = thermal\n{more}"


BASE = {
    "study.antares": "[antares]\nversion = 880",
    GENERAL: general(),
    "input/areas/list.txt": "North\nSouth (2)\n",
    "input/thermal/areas.ini": "[unserverdenergycost]\nnorth = 1000\nsouth (2) = 1000\n",
    "input/load/series/load_north.txt": matrix(100),
    "input/thermal/clusters/north/list.ini": ini(gas=cluster(200, 50)),
}
THERMAL = "input/thermal/clusters/north/list.ini"
LINK = {
    "input/links/north/properties.ini": "[south (2)]\nhurdles-cost = true",
    "input/links/north/capacities/south (2)_direct.txt": matrix(30),
    "input/links/north/capacities/south (2)_indirect.txt": matrix(60),
    "input/thermal/clusters/south (2)/list.ini": ini(coal=cluster(200, 10)),
}


@pytest.fixture
def imported(tmp_path):
    def load(files=(), name="s", **options):
        for file, text in (BASE | dict(files)).items():
            write(tmp_path / "study", file, text)
        return simren.import_model(tmp_path / "study", tmp_path / f"{name}.yaml", **options)

    return load


def hourly_cost(scenario, mode="optimize"):
    summary = simren.run(scenario, mode=mode).summary
    return summary["totals"]["cost"] / summary["steps"]


@pytest.mark.parametrize("study", ["002-base", "003-must-run", "064-exchange-outages"])
def test_costs_without_commitment_equal_those_of_antares(study):
    script = validation("antares")
    assert script["figures"](study) == approx(script["published"](study), rel=1e-6)


def test_columns_are_drawn_as_antares_draws_them(tmp_path):
    """The builder of this study holds the columns that Antares drew."""
    with zipfile.ZipFile(data("models/antares/064-exchange-outages.zip")) as archive:
        archive.extractall(tmp_path)
    stated = translation.antares_draft(tmp_path)
    (tmp_path / "settings/scenariobuilder.dat").unlink()
    drawn = translation.antares_draft(tmp_path)
    for name, block in stated.regions["virtual-exchange-capa"]["blocks"].items():
        other = drawn.regions["virtual-exchange-capa"]["blocks"][name]
        assert np.array_equal(block.get("availability"), other.get("availability"))
    assert len(drawn.weather_years) == 5


def test_the_builder_and_the_playlist_make_weighted_weather_years(imported):
    """The first and the third year are the same, and the fourth is not played."""
    playlist = "[playlist]\nplaylist_year - = 3\nplaylist_year_weight = 1,4.0"
    rules = "[Default Ruleset]\n" + "".join(f"l,north,{year} = {own}\n" for year, own in enumerate((2, 3, 2, 1)))
    files = {GENERAL: general(f"custom-scenario = true\nuser-playlist = true\n{playlist}", years=4)}
    files |= {"settings/scenariobuilder.dat": rules, "input/load/series/load_north.txt": matrix(900, 230, 260)}
    scenario = imported(files)
    assert scenario.spec.weather_years == approx({2001: 1 / 3, 2002: 2 / 3})
    assert simren.adequacy(scenario).summary["system"]["eens_mwh"]["mean"] == approx(168 * 50)


def test_only_whole_weeks_from_the_first_day_count(imported):
    settings = general("simulation.start = 3\njanuary.1st = Friday\nhorizon = 2030", days=19)
    result = simren.run(imported({GENERAL: settings, "input/load/series/load_north.txt": matrix(np.arange(8760) / 50)}))
    assert result.summary["start"].startswith("2027-01-03")
    assert flow(result, "gas", region="North") == approx(np.arange(48, 48 + 336) / 50)


def test_hurdle_costs_by_direction(imported):
    scenario = imported(LINK | {"input/links/north/south (2)_parameters.txt": matrix(7, 2, 0, 0, 0, 0)})
    assert hourly_cost(scenario) == approx(60 * 12 + 40 * 50)


@pytest.mark.parametrize(("setting", "sent"), [("infinite-for-all-links", 100), ("null-for-physical-links", 0)])
def test_the_settings_override_the_capacities(imported, setting, sent):
    scenario = imported(LINK | {GENERAL: general(f"[optimization]\ntransmission-capacities = {setting}")})
    assert hourly_cost(scenario) == approx(5000 - 40 * sent)


@pytest.mark.parametrize(
    ("kind", "rows", "least"), [("hourly", 8784, -25), ("daily", 366, -600), ("weekly", 366, -600)]
)
def test_a_binding_constraint_on_a_flow(imported, kind, rows, least):
    own = {"id": "cap", "type": kind, "operator": "greater", "north%south (2)": 1}
    files = {"input/bindingconstraints/bindingconstraints.ini": ini(first=own)}
    files |= {"input/bindingconstraints/cap_gt.txt": matrix(least, rows=rows), GENERAL: general("january.1st = Friday")}
    assert hourly_cost(imported(LINK | files)) == approx(5000 - 40 * 25)


def test_spill_is_paid_for_where_it_is_made(imported):
    """The south would spill for less, but may not spill what it imports."""
    prices = BASE["input/thermal/areas.ini"] + "[spilledenergycost]\nnorth = 9\nsouth (2) = 1"
    files = {"input/thermal/areas.ini": prices, "input/wind/series/wind_north.txt": matrix(120)}
    assert hourly_cost(imported(LINK | files)) == approx(20 * 9)


def test_renewable_clusters_and_miscellaneous_flows(imported):
    farm = {"group": "Wind Onshore", "unitcount": 2, "nominalcapacity": 40, "ts_interpretation": "production-factor"}
    files = {GENERAL: general("[other preferences]\nrenewable-generation-modelling = clusters")}
    files |= {
        "input/renewables/clusters/north/list.ini": ini(Farm=farm),
        "input/wind/series/wind_north.txt": matrix(99),
    }
    files |= {"input/renewables/series/north/farm/series.txt": matrix(0.5)}
    files |= {"input/misc-gen/miscgen-north.txt": matrix(5, 0, 0, 0, 0, 0, 0, -20)}
    assert hourly_cost(imported(files)) == approx((100 - 40 - 5 + 20) * 50)


def test_forced_and_planned_outages_add_up(imported):
    """Antares's manual gives the overall rate as (FOR + POR - 2 FOR POR) / (1 - FOR POR)."""
    scenario = imported({"input/thermal/prepro/north/gas/data.txt": matrix(2, 10, 0.1, 0.2, 0, 1, rows=365)})
    outage = scenario.system.assets[1].outage
    assert np.max(outage.rate) == approx((0.1 + 0.2 - 0.04) / 0.98)
    assert outage.repair_time == approx(24 * (1 / 9 + 1 / 4) / (1 / 18 + 1 / 40))


def test_ready_made_availability_leaves_whole_units(imported):
    """Of three units two are there. One covers the load; three at two thirds of their size would need two."""
    own = cluster(110, 50, unitcount=3, min_stable_power=60, fixed_cost=70, gen_ts="force no generation")
    scenario = imported({THERMAL: ini(gas=own), "input/thermal/series/north/gas/series.txt": matrix(220)})
    assert hourly_cost(scenario) == approx(5070)


def test_a_month_uses_its_own_inflow(imported):
    """January has 480 MWh a day, and the four days of February have none."""
    files = {GENERAL: general(days=35), "input/hydro/series/north/mod.txt": matrix([480] * 31 + [0] * 334, rows=365)}
    files |= {"input/hydro/common/capacity/maxpower_north.txt": matrix(80, 24, 0, 24, rows=365)}
    given = flow(simren.run(imported(files), mode="optimize"), "hydro", region="North")
    assert [given[:744].sum(), given[744:].sum()] == approx([31 * 480, 0], abs=1e-6)


@pytest.mark.parametrize(("ini", "power"), [("", 1200 * 24 / 744), ("[reservoir]\nnorth = true", 1200 * 358 / 8760)])
def test_a_dry_week_gets_its_share_of_the_month_or_of_the_year(imported, ini, power):
    files = {"input/hydro/series/north/mod.txt": matrix([0] * 7 + [1200] * 358, rows=365)}
    files |= {"input/hydro/common/capacity/maxpower_north.txt": matrix(80, 24, 0, 24, rows=365)}
    files |= {"input/hydro/hydro.ini": f"{ini}\n[reservoir capacity]\nnorth = 500000"}
    assert hourly_cost(imported(files)) == approx((100 - power) * 50)


def test_pumps_store_surplus_wind_with_their_loss(imported):
    """For half of the hours they take 40 MW, of which three quarters come back."""
    hydro = "[reservoir]\nnorth = true\n[reservoir capacity]\nnorth = 5000\n[pumping efficiency]\nnorth = 0.75"
    files = {"input/hydro/hydro.ini": hydro, "input/wind/series/wind_north.txt": matrix([200, 0])}
    files |= {"input/hydro/common/capacity/maxpower_north.txt": matrix(80, 24, 40, 24, rows=365)}
    assert hourly_cost(imported(files)) == approx((100 - 30) * 50 / 2)


def test_demand_side_management_adds_to_the_load_and_a_missing_load_is_named(imported):
    scenario = imported({"input/reserves/north.txt": matrix(7, 0, -20, 0).replace("\t", ",")})
    assert hourly_cost(scenario) == approx(80 * 50)
    assert any("load_south (2).txt" in warning for warning in scenario.warnings)


def test_short_term_storage_returns_to_its_level_each_week(imported):
    """So the second week gets nothing of the first one's wind, and the first only makes up for its loss."""
    store = {"injectionnominalcapacity": 50, "withdrawalnominalcapacity": 50, "reservoircapacity": 400}
    files = {GENERAL: general(days=14), "input/wind/series/wind_north.txt": matrix([0] * 24 + [200] * 144 + [0] * 168)}
    files |= {"input/st-storage/clusters/north/list.ini": ini(pump=store | {"efficiency": 0.8, "initiallevel": 0.25})}
    assert 336 * hourly_cost(imported(files)) == approx((192 * 100 - 100) * 50)


@pytest.mark.parametrize("days", [7, 70])
def test_a_study_gets_no_energy_from_a_store_that_cannot_be_refilled(imported, days):
    store = {"injectionnominalcapacity": 50, "withdrawalnominalcapacity": 50, "reservoircapacity": 4000}
    files = {GENERAL: general(days=days), "input/st-storage/clusters/north/list.ini": ini(pump=store)}
    files |= {"input/load/series/load_north.txt": matrix([210] * 144 + [190] * 24)}
    files |= {"input/st-storage/series/north/pump/PMAX-injection.txt": matrix(0.5)}
    eens = simren.adequacy(imported(files)).summary["system"]["eens_mwh"]["mean"]
    assert eens == approx(days / 7 * (1440 - 240))


def test_a_store_with_a_negative_inflow_keeps_its_weekly_level_too(imported):
    store = {"injectionnominalcapacity": 50, "withdrawalnominalcapacity": 50, "reservoircapacity": 4000}
    files = {
        "input/st-storage/clusters/north/list.ini": ini(pump=store),
        "input/load/series/load_north.txt": matrix(210),
    }
    files |= {"input/st-storage/series/north/pump/inflows.txt": matrix([2, -1])}
    assert simren.adequacy(imported(files)).summary["system"]["eens_mwh"]["mean"] == approx(1680 - 84)


def test_no_water_passes_between_the_years(imported):
    rules = "[Default Ruleset]\nh,north,0 = 1\nh,north,1 = 2\n"
    files = {GENERAL: general("custom-scenario = true", years=2, days=365), "settings/scenariobuilder.dat": rules}
    files |= {"input/hydro/hydro.ini": "[reservoir]\nnorth = true\n[reservoir capacity]\nnorth = 1000000"}
    files |= {"input/hydro/common/capacity/maxpower_north.txt": matrix(50, 24, 0, 24, rows=365)}
    files |= {"input/hydro/series/north/mod.txt": matrix(960, 0, rows=365)}
    summary = simren.adequacy(imported(files | {"input/load/series/load_north.txt": matrix(220)})).summary
    assert summary["system"]["eens_mwh"]["mean"] == approx(20 * 8736 / 2, rel=1e-3)


@pytest.mark.parametrize(("days", "warns"), [(1, True), (30, False)])
def test_a_min_down_time_that_lengthens_outages_is_named(imported, days, warns):
    files = {THERMAL: ini(gas=cluster(200, 50, min_stable_power=9, min_down_time=24))}
    scenario = imported(files | {"input/thermal/prepro/north/gas/data.txt": matrix(days, 1, 0.2, 0, 0, 0, rows=365)})
    assert any("min-down-time" in warning for warning in scenario.warnings) == warns


def test_a_reserve_is_held_up_to_the_max_power_of_each_unit(imported):
    files = {GENERAL: general("[optimization]\ninclude-reserves = true"), "input/reserves/north/fcr.txt": matrix(50)}
    files |= {"input/reserves/north/reserves.yml": "reserves:\n- {name: FCR, type: up, failure-cost: 600}"}
    holder = "participations:\n- cluster: gas\n  certifications: [{reserve: FCR, max-power: 20}]"
    files |= {"input/thermal/clusters/north/reserve-participations.yml": holder}
    assert hourly_cost(imported(files | {THERMAL: ini(gas=cluster(100, 50, unitcount=2))})) == approx(5000 + 10 * 600)
    files |= {THERMAL: ini(gas=cluster(150, 50, unitcount=2, gen_ts="force no generation"))}
    files |= {"input/thermal/series/north/gas/series.txt": matrix(150)}
    assert hourly_cost(imported(files, name="one_out")) == approx(5000 + 30 * 600)


@pytest.mark.parametrize(
    ("files", "says"),
    [
        ({GENERAL: general("[adequacy patch]\ninclude-adq-patch = true")}, "the adequacy patch"),
        ({THERMAL: ini(gas=cluster(200, 50, market_bid_cost=60))}, 'market bid, which decides the dispatch: "gas"'),
        ({THERMAL: ini(gas=cluster(200, 50, power_increase_rate=5))}, 'the key "power-increase-rate": "gas"'),
        (
            {GENERAL: general("generate = load"), "input/load/prepro/north/settings.ini": "[general]\ncapacity=9"},
            "draws",
        ),
        ({THERMAL: ini(gas=cluster("many", 50))}, 'list.ini:3: "nominalcapacity" is "many"'),
        ({"input/load/series/load_north.txt": "1\n2\nx\n"}, 'load_north.txt:3: a cell is "x"'),
        ({"input/load/series/load_north.txt": "1\n2\n"}, "it has 2 rows and 1 column(s), but needs 8,760"),
        ({"input/links/north/properties.ini": "[west]"}, 'properties.ini:1: there is no area "west"'),
        ({"study.antares": "[antares]\nversion = 700"}, "simren reads 8 and 9"),
    ],
)
def test_refusals(imported, files, says, tmp_path):
    with pytest.raises(simren.InputError) as caught:
        imported(files)
    assert says in str(caught.value)
    assert not list(tmp_path.glob("s*.*"))
