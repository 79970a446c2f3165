"""Result files, the audit and exports."""

import hashlib
import json
import pickle
import runpy
import sys
import zlib
from dataclasses import replace

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx
from random_systems import random_scenario
from support import demand, run, scenario, span, wind, write

import simren
from simren.results import hdf5
from simren.results.assembly import run_tables
from simren.results.audit import AuditError
from simren.results.operation import Operation

NAMES = ["PV 1/2", "a, b", "Kantō", "2030", "=1+1"]


@pytest.fixture(scope="module")
def named():
    regions = {name: {name: wind(1 + i), "d": demand(list(range(200)))} for i, name in enumerate(NAMES)}
    regions["2030"]["s"] = {"type": "battery", "power": 1, "energy": 900, "initial": "100 %", "efficiency": 1}
    time = span(200, "15 min", "2023-10-28", "Europe/Berlin")
    return simren.run(scenario(time, regions, links=[{"between": NAMES[:2]}]))


def test_a_file_is_written_without_isal(named, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "isal", None)
    runpy.run_path(hdf5.__file__)["write_result"](named, tmp_path / "r.h5")
    pd.testing.assert_frame_equal(simren.open_result(tmp_path / "r.h5").table("blocks"), named.table("blocks"))


@pytest.mark.parametrize("note", ["plain", "Kantō", "\x7f"])
def test_the_checksum_takes_the_texts_as_json_in_ascii(named, note, tmp_path):
    bare = replace(named, notes=[note], _tables={})
    bare.save(tmp_path / "r.h5")
    head = [bare.name, bare.mode, str(bare.seed), int(bare.time[0].timestamp()), 900, 200, "Europe/Berlin"]
    texts = [bare.scenario, bare.summary, bare.notes, bare.warnings, bare.inputs, bare.versions]
    with h5py.File(tmp_path / "r.h5") as file:
        assert int(file.attrs["checksum"], 16) == zlib.crc32(json.dumps(head + texts).encode())


@pytest.mark.parametrize("seed", range(5))
def test_a_result_comes_back_whole(tmp_path, seed):
    result = simren.run(random_scenario(seed))
    result.save(tmp_path / "r.h5")
    back = simren.open_result(tmp_path / "r.h5")
    assert (back.summary, back.scenario, back.tables) == (result.summary, result.scenario, result.tables)
    for table, names in result.tables.items():
        pd.testing.assert_frame_equal(back.table(table), result.table(table))
        for name in names:
            pd.testing.assert_frame_equal(back.series(table, name), result.series(table, name))
    assert simren.run(write(tmp_path, "again.yaml", back.scenario)).summary["totals"] == result.summary["totals"]


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_xarray_opens_it_and_names_survive(tmp_path, named, engine):
    import xarray

    named.save(tmp_path / "r.h5")
    assert list(simren.open_result(tmp_path / "r.h5").table("regions").index) == NAMES
    with xarray.open_datatree(tmp_path / "r.h5", engine=engine) as tree:
        assert tree["regions"]["region"].values.tolist() == NAMES
        power = tree["flows"]["power"]
        assert (power.dims, power.attrs["units"]) == (("row", "time"), "MW")
        assert power["time"].values[0] == np.datetime64("2023-10-27T22:00")
        np.testing.assert_array_equal(power.values.T, named.series("flows"))
        assert tree["fuels"].sizes["row"] == 0


def test_the_file_says_where_it_came_from(tmp_path):
    load = write(tmp_path, "load.csv", "x\n1\n")
    spec = scenario(1, {"a": {"d": demand({"file": "load.csv", "unit": "MW"})}}, seed=2**70)
    result = simren.run(write(tmp_path, "s.yaml", json.dumps(spec)))
    result.save(tmp_path / "r.h5")
    back = simren.open_result(tmp_path / "r.h5")
    assert back.inputs["load.csv"] == hashlib.sha256(load.read_bytes()).hexdigest()
    assert (back.seed, back.versions["numpy"]) == (2**70, np.__version__)
    assert json.loads(back.table("blocks")["parameters"].iloc[0])["power"]["unit"] == "MW"


def test_a_failed_write_harms_nothing(tmp_path, named, monkeypatch):
    named.save(tmp_path / "r.h5")
    before = (tmp_path / "r.h5").read_bytes()

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(hdf5, "_compressed", full_disk)
    with pytest.raises(OSError, match="No space"):
        named.save(tmp_path / "r.h5")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_damaged_and_newer_files_are_refused(tmp_path, named):
    named.save(path := tmp_path / "r.h5")
    (tmp_path / "cut.h5").write_bytes(path.read_bytes()[:5000])
    with pytest.raises(simren.InputError, match="damaged"):
        simren.open_result(tmp_path / "cut.h5")
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(simren.InputError, match="Update simren"):
        simren.open_result(path)


def test_the_audit_finds_energy_from_nothing():
    system = simren.load(scenario(2, {"a": {"d": demand([0, 5])}})).system
    with pytest.raises(AuditError, match=r'electricity in "a" is off by -5 at 2023-01-02 01:00'):
        run_tables(system, Operation(), "")


def test_export_by_region_period_and_step(tmp_path, named):
    named.export(tmp_path / "x.csv", regions=["2030"], start="2023-10-28 12:00", end="2023-10-30", step="day")
    table = pd.read_csv(tmp_path / "x.csv")
    assert table["time"].tolist() == ["2023-10-28 12:00:00+02:00", "2023-10-29 00:00:00+02:00"]
    assert table["hours"].tolist() == [12, 25]
    assert table["2030 | electricity | demand [MW]"].tolist() == approx(
        [np.mean(range(48, 96)), np.mean(range(96, 196))]
    )
    assert table["2030 | s | level [MWh]"].tolist() == approx(named.series("stores").iloc[[95, 195], 0].tolist())
    assert not any("Kantō" in column for column in table)


def test_weekdays_and_times_of_day_are_on_the_local_clock(tmp_path, named):
    """The clocks go back on Sunday night, so its hours from 23:00 to 03:00 are five."""
    whole = named.series("buses", "demand")
    kept = whole[(whole.index.day_of_week == 6) & ((whole.index.hour >= 23) | (whole.index.hour < 3))]
    assert named.series("buses", "demand", weekdays="Sun", times="23:00-03:00").equals(kept)
    assert named.series("buses", "demand", weekdays=["fri-sunday", "mon"], times="00:00-24:00").equals(whole)
    named.export(tmp_path / "x.csv", weekdays=["sun,tue"], times=["23:00-24:00", "0:00-3:00"], step="week")
    table = pd.read_csv(tmp_path / "x.csv")
    assert (table["time"].tolist(), table["hours"].tolist()) == (["2023-10-29 00:00:00+02:00"], [5])
    assert table["2030 | electricity | demand [MW]"][0] == approx(kept["2030"].to_numpy().mean())
    assert table["2030 | s | level [MWh]"][0] == approx(named.series("stores").loc[kept.index[-1]].iloc[0])


def test_exports_keep_names_as_text_and_overwrite_nothing(tmp_path, named):
    named.export(tmp_path / "x.xlsx", step="1 h")
    book = openpyxl.load_workbook(tmp_path / "x.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["regions"]["A"][1:]] == [(name, "s") for name in NAMES]
    assert book["flows_series"].max_row == 51
    named.export(tmp_path / "folder")
    assert pd.read_csv(tmp_path / "folder/regions.csv")["region"].tolist() == [*NAMES[:-1], "'=1+1"]
    with pytest.raises(simren.InputError, match="exists"):
        named.export(tmp_path / "folder")


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"regions": "Kanto"}, "Kantō"),
        ({"weekdays": "sundy"}, 'Did you mean "sunday"'),
        ({"weekdays": "wed"}, "no step of the run starts in wed"),
        ({"times": "7-9"}, "such as 07:00-09:30"),
        ({"step": "20 min"}, "multiple"),
        ({"start": "2024-01-01"}, "no step"),
        ({"end": "May"}, "understood"),
    ],
)
def test_export_mistakes(tmp_path, named, options, says):
    with pytest.raises(simren.InputError, match=says):
        named.export(tmp_path / "x.csv", **options)


def test_the_renewable_share_counts_stored_energy_once():
    blocks = {
        "d": demand([0, 100]),
        "w": wind([60, 0]),
        "s": {"type": "battery", "power": 99, "energy": 99, "efficiency": 1, "initial": 0},
        "p": {"type": "peak_plant", "capacity": 40},
    }
    assert run(2, blocks).summary["totals"]["electricity"]["renewable_share"] == approx(0.6)


def test_a_solar_plant_with_a_store_is_renewable():
    csp = {"type": "solar_power_plant", "capacity": 60, "storage": 1, "availability": [2, 0]}
    totals = run(2, {"d": demand(100), "csp": csp, "p": {"type": "peak_plant", "capacity": 40}}).summary["totals"]
    assert [totals["electricity"][key] for key in ("generated_mwh", "renewable_share")] == approx([200, 0.6])


def test_a_result_survives_pickling_and_changes_to_its_frames(named):
    before = named.series("flows").copy()
    frame = named.series("flows")
    frame.iloc[:] = -1.0
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(named)).series("flows"), before)
