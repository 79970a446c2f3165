"""Plant lists, against arithmetic and against RTS-GMLC's generators as pandas reads them."""

import hashlib

import openpyxl
import pandas as pd
import pytest
from support import data

import simren
from simren.errors import InputError
from simren.scenario.tree import limits

TABLE = """Name,Region,Status,Fuel,Capacity [kW],Efficiency (%),FOR
A,North,operating,Gas,100000,50,0.1
B,North,operating,gas,50000,,
C,North,retired,Coal,70000,35,
007,South,operating,Coal,200000,40,0.05
Total,,,,420000,,
"""
SCENARIO = """simren: 1
time: {start: 2023-01-02, steps: 2, step: 1 h, zone: UTC}
fuels: {gas: {price: 20}, coal: {price: 8}}
groups:
  ccgt: {type: power_plant, fuel: gas, efficiency: 40 %}
  national:
    outage: {repair_time: 24 h}
    plants:
      file: plants.csv
      name_column: Name
      where: {Status: operating}
      columns: {capacity: Capacity, efficiency: Efficiency, outage.rate: FOR}
      preset_column: Fuel
      presets:
        Gas: {use: ccgt, outage: {rate: 2 %}}
        Coal: {type: power_plant, fuel: coal}
regions:
  north:
    blocks:
      load: {type: demand, power: 120}
      fleet: {use: national, plants: {where: {Region: North}}}
  south:
    blocks:
      fleet: {use: national, plants: {where: {Region: South}}}
variants:
  old:
    groups: {national: {plants: {where: {Status: [operating, retired]}}}}
    regions: {north: {blocks: {fleet: {outage: {rate: 0}}}}}
"""
FLEET = "regions.north.blocks.fleet"
LIST = "groups.national.plants"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(table=TABLE, *settings, **keys):
        (tmp_path / "plants.csv").write_text(table, encoding="utf-8")
        (tmp_path / "s.yaml").write_text(SCENARIO, encoding="utf-8")
        return simren.load(tmp_path / "s.yaml", settings=settings, **keys)

    return load


def plants(scenario, figure="capacity"):
    frame = scenario.blocks
    column = next(name for name in frame if name.startswith(figure))
    return {name[6:]: value for (_, name), value in frame[column].items() if name.startswith("fleet/")}


def test_cells_lie_over_presets(load):
    scenario = load()
    assert plants(scenario) == {"A": 100, "B": 50, "007": 200}
    assert plants(scenario, "marginal") == pytest.approx({"A": 20 / 0.5, "B": 20 / 0.4, "007": 8 / 0.4})
    assert plants(scenario, "outage") == pytest.approx({"A": 0.1, "B": 0.02, "007": 0.05})
    assert 'plants.csv: no "where" takes 1 row(s): Status "retired" (1), on line 4.' in scenario.notes
    assert "plants.csv: the totals on line 6 are left out." in scenario.notes


def test_rows_that_two_regions_take_are_named(load):
    notes = load(TABLE, f"{FLEET}.plants.where.Region=[North, South]").notes
    assert "plants.csv: more than one list takes the plants on line 5." in notes


def test_the_stored_scenario_needs_no_table_and_the_hash_is_kept(load, tmp_path):
    scenario, table = load(), tmp_path / "plants.csv"
    assert scenario.journal.inputs[table] == hashlib.sha256(table.read_bytes()).hexdigest()
    table.unlink()
    pd.testing.assert_frame_equal(simren.load(scenario.to_yaml()).blocks, scenario.blocks)


def test_variants_and_settings(load):
    assert plants(load(variant="old")) == {"A": 100, "B": 50, "C": 70, "007": 200}
    changed = load().changed([f"{FLEET}.blocks.A.capacity=7", f"{FLEET}.blocks.B=null", f"{FLEET}.count=2"])
    assert plants(changed) == {"A": 14, "007": 200}
    assert plants(load(TABLE, f"{LIST}.presets.Gas.efficiency=0.25"), "marginal")["B"] == pytest.approx(80)
    assert plants(load(TABLE, f"{LIST}.without.Name=A")) == {"B": 50, "007": 200}


def test_a_german_spreadsheet(load):
    table = (
        "Kraftwerksliste;;;;;;\n\nNAME;Region;Status;Fuel;Capacity;Efficiency;FOR\n;;;;MW;%;%\n"
        "#1;North;operating;Gas;1.200,5;50;2,5\n#1;North;operating;Gas;10;k.A.;\n"
        ";South;operating;Gas;0,5;;\n\nQuelle: BNetzA\n"
    )
    scenario = load(table)
    assert plants(scenario) == {"#1": 1200.5, "#1 (2)": 10, "row 7": 0.5}
    assert plants(scenario, "outage")["#1"] == pytest.approx(0.025)


def test_a_workbook_with_percentages(load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Name", "Region", "Status", "Fuel", "Capacity [GW]", "Efficiency (%)", "FOR"])
    book.active.append([1, "North", "operating", "Gas", 1.234, 0.5, 0.1])
    book.active.append([2, "South", "operating", "Gas", 2, 25])
    book.active["F2"].number_format = "0%"
    book.save(tmp_path / "plants.xlsx")
    scenario = load(TABLE, f"{LIST}.file=plants.xlsx")
    assert plants(scenario) == {"1": 1234, "2": 2000}
    assert plants(scenario, "marginal") == pytest.approx({"1": 40, "2": 80})


def test_presets_by_two_columns_and_a_column_for_two_keys(load):
    store = "{Gas / operating: ccgt, Coal/operating: {type: battery, energy: 1 GWh}}"
    settings = [f"{LIST}.preset_column=[Fuel, Status]", f"{LIST}.presets={store}", f"{LIST}.columns.power=Capacity"]
    scenario = load(TABLE, *settings, f"{FLEET}.outage.rate=0")
    assert scenario.resolved["regions"]["south"]["blocks"]["fleet/007"]["power"] == "200000 kW"
    assert plants(scenario)["A"] == 100


@pytest.mark.parametrize(
    ("old", "new", "setting", "message"),
    [
        ("100000", "lots", "", r'plants.csv:2, column "Capacity \[kW\]": block "fleet/A", capacity: "lots" is not'),
        ("0.05", "5", "", r'plants.csv:5, column "FOR": .*at most 1|plants.csv:5, column "FOR": .*below 1'),
        ("100000", "", "", r'plants.csv:2: block "fleet/A" needs "capacity"'),
        ("100000", "#REF!", "", r'plants.csv:2: "#REF!" in column "Capacity'),
        (
            TABLE[: TABLE.index("FOR")],
            "All in kW\nName,Region,Status,Fuel,Capacity,Efficiency (%),",
            "",
            "the title names kW",
        ),
        (",gas,", ",Peat,", "", r'plants.csv:3, column "Fuel": there is no preset for "Peat" \(line 3\)'),
        ("[kW]", "kWel", f"{LIST}.columns.capacity=Capacity kWel", "unit of column .* is not understood"),
        ("", "", f"{LIST}.where.Status=operatng", 'no row .* Did you mean "operating"'),
        ("", "", f"{LIST}.name_column=Nme", 'no column "Nme". Did you mean "Name"'),
        ("", "", f"{LIST}.columns.capacty=Capacity", 'no preset .* Did you mean "capacity"'),
        ("", "", f"{LIST}.columns.commitment.min_load=FOR", "written with a dot"),
        ("", "", f"{LIST}.zone=UTC", 'has no key "zone"'),
        ("", "", f"{LIST}.file=plants$year.csv", "the same in all weather years"),
        ("", "", f"{FLEET}.blocks.Z.capacity=1", 'there is no block "Z"'),
        ("", "", f"{FLEET}.hub_height=1", 'no block in this group has a parameter "hub_height"'),
    ],
)
def test_mistakes(load, old, new, setting, message):
    with pytest.raises(InputError, match=message):
        load(TABLE.replace(old, new), *filter(None, [setting]))


def test_rows_count_towards_the_limit(load, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "blocks", 5)
    with pytest.raises(InputError, match="the limit is 5"):
        load()


def pasted(path, *settings):
    """What `inspect` prints, with a plain plant for every preset."""
    text = simren.inspect(path).summary["yaml"].replace(": ...", ": {type: power_plant}")
    region = "".join(f"    {line}\n" for line in text.splitlines())
    head = "simren: 1\ntime: {start: 2023-01-02, steps: 1, step: 1 h, zone: UTC}\nregions:\n  all:\n"
    return simren.load(head + region, settings=settings)


def test_inspect_keeps_text_as_text(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text(
        'Name,Fuel,Capacity [MW],Built\nA,null,1,2001-03-01\nB,"a: #b",2,2002-03-01\n'
        "C,1e3,3,2003-03-01\nD,*x,4,2004-03-01\n"
    )
    summary = simren.inspect(path).summary
    assert (summary["format"], summary["rows"], summary["needs"]) == ("plant_list", 4, ["presets"])
    assert plants(pasted(path)) == {"A": 1, "B": 2, "C": 3, "D": 4}


def test_a_series_by_technology_is_no_plant_list(tmp_path):
    path = tmp_path / "series.csv"
    path.write_text("time,technology,capacity [MW]\n" + "".join(f"2023-01-01 0{h}:00Z,wind,{h}\n" for h in range(4)))
    assert simren.inspect(path).summary["step_s"] == 3600


def test_rts_gmlc():
    path = data("adequacy/rts-gmlc/gen.csv")
    expected, scenario = pd.read_csv(path, index_col="GEN UID"), pasted(path)
    assert plants(scenario) == pytest.approx(expected["PMax MW"].to_dict())
    assert pd.Series(plants(scenario, "outage")).fillna(0).to_dict() == pytest.approx(expected["FOR"].to_dict())
    assert scenario.resolved["regions"]["all"]["blocks"]["fleet/101_CT_1"]["outage"]["repair_time"] == "50 h"


def test_a_preset_follows_the_weather_year(load, tmp_path):
    for year, share in ((2020, 0.5), (2021, 0.25)):
        (tmp_path / f"{year}.csv").write_text(f"A,B\n{share},1\n{share},1\n")
    preset = f"{LIST}.presets.Gas.availability.file=$year.csv"
    column = f'{FLEET}.plants.columns."availability.column"=Name'
    scenario = load(TABLE, preset, column, "weather_years=[2020, 2021]", "weather_year=2021")
    ceilings = {a.name: float(a.main_process.ceiling[0]) for a in scenario.system.assets if a.name[-1] in "AB"}
    assert ceilings == {"fleet/A": 25, "fleet/B": 50}


def listed(folder, name):
    plants = {"file": str(folder / name), "name_column": "Name", "preset": {"type": "power_plant", "capacity": 5}}
    blocks = {"fleet": {"plants": plants | {"columns": {"capacity": "Size"}}}}
    time = {"start": "2023-01-02", "steps": 1, "step": 1, "zone": "UTC"}
    return simren.load({"simren": 1, "time": time, "regions": {"a": {"blocks": blocks}}})


def test_subtotals_are_told_by_their_words_and_their_sums(tmp_path):
    rows = "A,100\nB,50\nGas Ergebnis,150\nC,70\nCoal Total,70\nTotal Leuna,30\nD,100\nGesamtergebnis,350\n"
    (tmp_path / "p.csv").write_text("Name,Size\n" + rows)
    assert [asset.capacity for asset in listed(tmp_path, "p.csv").system.assets] == [100, 50, 70, 30, 100]
    (tmp_path / "p.csv").write_text("Name,Size\nA,100\nB,50\nGermany,150\n")
    assert "line 4 may hold totals" in listed(tmp_path, "p.csv").warnings[0]


def test_a_workbook_with_a_unit_in_its_format_and_a_formula_without_a_result(tmp_path):
    book = openpyxl.Workbook()
    for row in ("Name", "Size"), ("A", 100_000), ("B", "=B2*2"):
        book.active.append(row)
    book.active["B2"].number_format = '#,##0 "kW"'
    book.save(tmp_path / "p.xlsx")
    scenario = listed(tmp_path, "p.xlsx")
    assert scenario.system.assets[0].capacity == 100
    assert any("formulas without a result" in warning for warning in scenario.warnings)
