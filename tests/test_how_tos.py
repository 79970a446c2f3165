"""The `simren` commands of the how-tos work, page by page and in their order.

Each page gets the files that its reader brings. Studies are cut to a few samples, weather comes from the stand-in
server, and a cluster is one on loopback.
"""

import re
import shlex
import shutil
from contextlib import ExitStack

import archive_server
import numpy as np
import pandas as pd
import pytest
from energyplan_support import small_file
from model_support import pypsa_folder
from support import ROOT, data
from typer.testing import CliRunner

from simren.cli import app
from simren.modes.managers.foresight import water_values

PAGES = sorted((ROOT / "docs" / "how-to").glob("*.md"))
FENCE = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
STUDIES = ("adequacy", "size")
SAMPLES = "4"
COARSE = ["--set", "time.step=6 h"]
SHORTER = {
    **dict.fromkeys(("island.yaml", "plan.chosen.yaml", "configs/national.yaml"), COARSE),
    "study.yaml": ["--set", "weather_years=[2020, 2021]"],
    "configs/germany.yaml": ["--set", "weather_years=[2021]", *COARSE],
}
"""Further flags for `weather` and the studies, by scenario."""


def solved_network(folder, page):
    """A CSV folder, which the importer takes as well, under the page's name for the network."""
    plant = {"bus": "a", "carrier": "OCGT", "p_nom_extendable": True, "p_nom_opt": 300, "marginal_cost": 80}
    pypsa_folder(folder / "network.nc", 24, generators={"gas": plant}, loads={"town": {"bus": "a", "p_set": 250}})


def energyplan_model(folder, page):
    (folder / "library").mkdir()
    small_file(folder).rename(folder / "2030.txt")


def real_weather(folder, page):
    (scenario,) = (text for language, text in FENCE.findall(page) if language == "text")
    (folder / "study.yaml").write_text(scenario, "utf-8")
    hours = pd.date_range("2021-01-01", periods=8760, freq="h", tz="UTC", name="time")
    share = pd.Series(0.5 + 0.4 * np.sin(np.arange(8760) / 30), hours)
    (200 * share).to_frame("power [MW]").to_csv(folder / "measured.csv")
    pd.DataFrame({"onshore": 0.2 * share, "load": 100 * share}).to_csv(folder / "tso.csv")
    share.set_axis(hours - pd.DateOffset(years=2)).to_frame("electricity").to_csv(folder / "ninja_wind.csv")


def copy_of(source, name):
    """Brings a file of the validation data, under `name`."""
    return lambda folder, page: shutil.copy(data(source), folder / name)


BROUGHT = {
    "coming-from-antares": copy_of("models/antares/002-base.zip", "my-study.zip"),
    "coming-from-pypsa": solved_network,
    "energyplan-model": energyplan_model,
    "pras": copy_of("adequacy/pras/rts.pras", "rts.pras"),
    "pypsa-eur": copy_of("models/pypsa/base_s_20_elec_nl.nc", "base_s_20_elec_nl.nc"),
    "real-weather": real_weather,
    "security-of-supply": lambda folder, page: shutil.copy(folder / "configs/minimal.yaml", folder / "scenario.yaml"),
}


def shortened(words):
    """The same command with less to compute. None of its flags is dropped."""
    command, scenario = words[:2]
    if "--samples" in words:
        words[words.index("--samples") + 1] = SAMPLES
    elif command in STUDIES:
        words += ["--samples", SAMPLES]
    if command in (*STUDIES, "weather"):
        words += SHORTER.get(scenario, [])
    return words


def kept_local(words, stack):
    """The same command with a server on loopback in place of any other."""
    if words[0] == "weather" or "--fetch" in words:
        words += ["--url", stack.enter_context(archive_server.serving()).url]
    if "--scheduler" in words:
        loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "silence_logs": 50}
        cluster = pytest.importorskip("distributed").LocalCluster(n_workers=1, processes=False, **loopback)
        words[words.index("--scheduler") + 1] = stack.enter_context(cluster).scheduler_address
    return words


@pytest.mark.slow
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_the_commands_of_a_how_to_run(path, tmp_path, monkeypatch):
    page, ran = path.read_text("utf-8"), 0
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    if path.stem in BROUGHT:
        BROUGHT[path.stem](tmp_path, page)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(water_values, "_WHOLE_SPAN", 0)  # as for the pages' own steps, which are finer
    monkeypatch.delenv("OPEN_METEO_API_KEY", raising=False)
    for language, text in FENCE.findall(page):
        if language == "yaml" and (named := re.match(r"# ([\w.-]+\.yaml)\n", text)):
            (tmp_path / named[1]).write_text(text, "utf-8")
        elif language == "sh":
            for line in re.findall(r"^simren (.*)", text, re.MULTILINE):
                with ExitStack() as stack:
                    words = kept_local(shortened(shlex.split(line, comments=True)), stack)
                    done = CliRunner().invoke(app, words)
                assert done.exit_code == 0, f"simren {shlex.join(words)}\n{done.output}"
                ran += 1
    assert ran, "the page has no command"
