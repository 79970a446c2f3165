"""simren beside its peers. Each pair yields rows of the table, and stops if answers that should agree do not."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import systems
from timing import HERE, Process, best, best_process, peer, process, simren_command

import simren
from simren.journal import Journal, no_progress
from simren.regions.packing import pack
from simren.regions.passes import run_passes
from simren.regions.unpacking import operation_of

DATA = Path(os.environ.get("SIMREN_VALIDATION_DATA", HERE.parents[1] / "shared" / "data"))
GERMANY = HERE.parent / "configs/germany.yaml"


class Row(NamedTuple):
    """`goal` is a least speed-up, or with `at_most` a most multiple of the other's time."""

    work: str
    beside: str
    ours: float
    theirs: float
    goal: float
    at_most: bool = False
    remark: str = ""

    def __str__(self) -> str:
        ratio = self.ours / self.theirs if self.at_most else self.theirs / self.ours
        met = ratio <= self.goal if self.at_most else ratio >= self.goal
        words = "× its time" if self.at_most else "× as fast"  # noqa: RUF001
        cells = [self.work, self.beside, _time(self.ours), _time(self.theirs), f"{float(f'{ratio:.3g}'):,g} {words}"]
        return "| " + " | ".join([*cells, f"{self.goal:,g}, {'met' if met else '**missed**'}", self.remark]) + " |"


def _time(seconds: float) -> str:
    size, unit = next((size, unit) for size, unit in ((1, "s"), (1e-3, "ms"), (0, "µs")) if seconds >= size)
    return f"{float(f'{seconds / (size or 1e-6):.3g}'):,g} {unit}"


def _agree(condition: bool, text: str) -> str:
    if not condition:
        raise SystemExit(f"The answers differ: {text}")
    return text


@cache
def _pypsa() -> Process:
    return peer("pypsa_grid")


@cache
def _imports() -> float:
    return best_process(sys.executable, "-c", "import numba, h5py, pandas, pvlib").seconds


@cache
def _rts_load() -> np.ndarray:
    return np.array(peer("rts_load").answer()["load"])


def loaded_grid(regions: int, days: int, copies: int = 1) -> simren.Scenario:
    with tempfile.TemporaryDirectory() as folder:
        return simren.load(systems.write_grid(Path(folder), systems.grid(regions, days), copies))


def dispatch(scenario: simren.Scenario) -> object:
    """From the System to every block's flows."""
    packed = pack(scenario.system, scenario.spec.strategy)
    return operation_of(scenario.system, packed, *run_passes(packed, Journal(), no_progress))


def month() -> Iterator[Row]:
    scenario = loaded_grid(12, 30)
    theirs, cost = _pypsa().answer(), simren.run(scenario).summary["totals"]["cost"]
    remark = f"It optimises and simren follows rules, which cost {100 * (cost / theirs['objective'] - 1):.0f} % more"
    remark += f"; with tables and audit {_time(best(lambda: simren.run(scenario)))}"
    ours = best(lambda: dispatch(scenario), 15)
    yield Row("Dispatch of 12 regions, 30 days", "PyPSA with HiGHS", ours, theirs["seconds"], 2000, remark=remark)


def year() -> Iterator[Row]:
    scenario = loaded_grid(12, 365)
    packed = pack(scenario.system, scenario.spec.strategy)
    start = packed.machine.memory.stores["level"].copy()

    def step_loop() -> tuple:
        packed.machine.memory.stores["level"] = start
        return run_passes(packed, Journal(), no_progress)[0]

    shapes = [values.shape for values in step_loop()]

    def numpy_pass() -> list:
        read = packed.inputs.sum(axis=1, keepdims=True)
        return [np.multiply(read, np.ones(shape[1])) for shape in shapes]

    yield Row("Its step loop, a year", "One NumPy pass", best(step_loop, 9), best(numpy_pass, 9), 5, at_most=True)


def _per_sample(battery: bool, samples: int, workers: int) -> tuple[float, dict]:
    scenario, found = simren.load(systems.rts_scenario(_rts_load(), battery)), []
    seconds = best(lambda: found.append(simren.adequacy(scenario, samples=samples, seed=1, workers=workers)), 7)
    return seconds / samples, found[-1].summary["system"]


def monte_carlo() -> Iterator[Row]:
    (one, alone), (two, figures) = (_per_sample(False, 100_000, workers) for workers in (1, 2))
    theirs, lole = peer("gen_adequacy_rts").answer(), figures["lole_h"]
    close = abs(lole["mean"] - theirs["lole_h"]) < 4 * np.hypot(lole["se"], theirs["lole_h_se"])
    text = f"LOLE {lole['mean']:.2f} ± {lole['se']:.2f} h against {theirs['lole_h']:.2f} ± {theirs['lole_h_se']:.2f} h"
    each = theirs["seconds"] / theirs["samples"]
    yield Row("A year of RTS-79, two threads", "gen_adequacy", two, each, 20, remark=_agree(close, text))
    yield Row("The same", "One thread", two, one, 1.7, remark=_agree(alone == figures, "Identical figures"))


def battery() -> Iterator[Row]:
    (ours, figures), theirs = _per_sample(True, 100_000, 2), peer("assetra_rts").answer()
    remark = f"LOLE {figures['lole_h']['mean']:.1f} h against {theirs['lole_h']:.1f} h: its outages last one hour"
    yield Row("The same with a battery", "assetra", ours, theirs["seconds"] / theirs["samples"], 100, remark=remark)


def photovoltaics() -> Iterator[Row]:
    from photovoltaics import STATIONS, compare

    ours, theirs, timed, gap = compare()
    text = f"{timed} stations timed and scaled; annual energy within {100 * gap:.3f} %"
    yield Row(f"PV, {STATIONS} stations of 4 planes", "pvlib", ours, theirs, 50, remark=_agree(gap < 1e-3, text))


def linear_programme() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        file = systems.write_grid(Path(folder), systems.grid(12, 30), mode="optimize")
        ours = best_process(*simren_command("run", file, "--json", "-o", f"{folder}/lp.h5"), repeats=1)
    theirs = _pypsa()
    gap = abs(json.loads(ours.stdout)["totals"]["cost"] / theirs.answer()["objective"] - 1)
    memory = f"{ours.peak_mb:,.0f} MB against {theirs.peak_mb:,.0f} MB"
    memory += f" (half: {'met' if ours.peak_mb <= theirs.peak_mb / 2 else '**missed**'})"
    remark = _agree(gap < 1e-6, f"Objectives within {gap:.0e}; {memory}")
    yield Row("The 30 days as an LP, whole process", "PyPSA", ours.seconds, theirs.seconds, 1.5, remark=remark)


def energyplan_sweep() -> Iterator[Row]:
    pair, library = DATA / "energyplan/pairs/denmark_sweep_2013", DATA / "energyplan/distributions/library"
    if not pair.is_dir():
        print(f"The EnergyPLAN sweep is left out: there is no {pair}.", file=sys.stderr)
        return
    cases, model = pd.read_csv(pair / "cases.csv"), pair / "RefModelForOptimization.txt"
    with tempfile.TemporaryDirectory() as folder:
        cases.filter(regex="(?i)^input").to_csv(f"{folder}/points.csv", index=False)
        shared = ("--distributions", library, "-o", f"{folder}/result.h5")
        one = best_process(*simren_command("energyplan", "-i", model, *shared))
        many = best_process(*simren_command("sweep", model, "--points", f"{folder}/points.csv", *shared))
        found = (
            simren.open_result(f"{folder}/result.h5").table("points").filter(like="co2_mt.total").iloc[:, 0].to_numpy()
        )
    gap = np.abs(found - cases.filter(regex="(?i)co2").iloc[:, 0].to_numpy()).max()
    remark = _agree(gap < 1e-3, f"CO2 within {gap:.4f} Mt of the original's")
    yield Row("1,000 EnergyPLAN runs, whole process", "One run", many.seconds, one.seconds, 3, True, remark)


def start_up() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        command = simren_command("run", GERMANY, "-o", f"{folder}/result.h5")
        first, warm = process(*command, NUMBA_CACHE_DIR=folder), best_process(*command)
    memory = f"{warm.peak_mb:,.0f} MB (1 GB: {'met' if warm.peak_mb < 1000 else '**missed**'})"
    yield Row("configs/germany.yaml, whole process", "The imports", warm.seconds, _imports(), 3, True, memory)
    said = _agree("Compiling" in first.stderr, "It says that it compiles")
    yield Row("The very first run", "The imports", first.seconds, _imports(), 25, True, said)
    yield Row("`simren --help`", "The imports", best_process(*simren_command("--help")).seconds, _imports(), 0.3, True)


PAIRS = [month, year, monte_carlo, battery, photovoltaics, linear_programme, energyplan_sweep, start_up]
