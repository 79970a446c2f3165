"""simren beside its peers. Each pair yields rows of the table, and stops if answers that should agree do not."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import systems
from timing import HERE, best, best_processes, peer, process, simren_command

import simren
from simren import threads
from simren.journal import Journal, no_progress
from simren.modes.managers.passes import run_passes
from simren.modes.managers.policy import prepared
from simren.modes.managers.unpacking import operation_of
from simren.results.operation import Operation
from simren.system import Demand, Source

DATA = Path(os.environ.get("SIMREN_VALIDATION_DATA", HERE.parents[1] / "shared" / "data"))
WORKLOADS = DATA.parent / "cases" / "benchmarks"
IMPORTS = [sys.executable, "-c", "import numba, h5py, pandas, pvlib"]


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


def agree(condition: bool, text: str) -> str:
    if not condition:
        raise SystemExit(f"The answers differ: {text}")
    return text


@cache
def _rts_load() -> np.ndarray:
    return np.array(peer("rts_load").answer()["load"])


def loaded_grid(regions: int, days: int, copies: int = 1) -> simren.Scenario:
    with tempfile.TemporaryDirectory() as folder:
        return simren.load(systems.write_grid(Path(folder), systems.grid(regions, days), copies))


def dispatch(scenario: simren.Scenario, workers: int | None = None) -> Operation:
    """From the System to every block's flows."""
    with threads.at_most(workers):
        packed = prepared(scenario.system, scenario.spec.strategy, Journal())
        operation = operation_of(packed, (last := run_passes(packed, Journal(), no_progress)).recording, last.start)
    operation.activity |= {source: operation.output(source) for source in operation.kept}
    return replace(operation, kept={})


def month() -> Iterator[Row]:
    """Three rounds of PyPSA, the dispatch and simren's LP. The best of each counts."""
    scenario, peers, dispatches, optima = loaded_grid(12, 30), [], [], []
    works = (lambda: dispatch(scenario), lambda: dispatch(scenario, 1), lambda: simren.run(scenario))
    with tempfile.TemporaryDirectory() as folder:
        file = systems.write_grid(Path(folder), systems.grid(12, 30), mode="optimize")
        for _ in range(3):
            peers.append(peer("pypsa_grid"))
            dispatches.append([best(work, repeats=50)[0] for work in works])
            optima.append(process(*simren_command("run", file, "--json", "-o", f"{folder}/lp.h5")))
    (ours, alone, whole), solving = np.min(dispatches, axis=0), min(run.answer()["seconds"] for run in peers)
    lp, theirs = (min(runs, key=lambda run: run.seconds) for runs in (optima, peers))
    optimum, cost = theirs.answer()["objective"], simren.run(scenario).summary["totals"]["cost"]
    remark = f"It optimises and simren follows rules, which cost {100 * (cost / optimum - 1):.0f} % more. "
    remark += f"On one thread {_time(alone)}; with tables and audit {_time(whole)}"
    yield Row("Dispatch of 12 regions, 30 days", "PyPSA with HiGHS", ours, solving, 2000, remark=remark)
    gap = abs(json.loads(lp.stdout)["totals"]["cost"] / optimum - 1)
    memory = f"{lp.peak_mb:,.0f} MB against {theirs.peak_mb:,.0f} MB"
    memory += f" (half: {'met' if lp.peak_mb <= theirs.peak_mb / 2 else '**missed**'})"
    remark = agree(gap < 1e-6, f"Objectives within {gap:.0e}; {memory}")
    yield Row("The 30 days as an LP, whole process", "PyPSA", lp.seconds, theirs.seconds, 1.5, remark=remark)


def year() -> Iterator[Row]:
    scenario = loaded_grid(12, 365)
    inputs = [demand.power for _, demand in scenario.system.processes(Demand)]
    inputs += [source.ceiling for _, source in scenario.system.processes(Source) if source.role is None]
    parts = (part for part in vars(dispatch(scenario)).values() if isinstance(part, dict))
    outputs = sum(np.ndim(values) for part in parts for values in part.values())
    factors = np.linspace(1, 2, outputs)

    def numpy_pass() -> np.ndarray:
        total = inputs[0].copy()
        for values in inputs[1:]:
            total += values
        return np.outer(factors, total)

    ours, alone, theirs = best(lambda: dispatch(scenario), lambda: dispatch(scenario, 1), numpy_pass, repeats=40)
    remark = f"{len(inputs)} series in, {outputs} out. On one thread {_time(alone)}, {alone / theirs:.1f} times"
    yield Row("Dispatch of 12 regions, a year", "One NumPy pass", ours, theirs, 5, True, remark)


def _per_sample(battery: bool, *workers: int) -> tuple[list[float], list[dict]]:
    """The time for a sample, and the figures, with each number of workers."""
    scenario, samples, found = simren.load(systems.rts_scenario(_rts_load(), battery)), 100_000, {}

    def study(count: int) -> None:
        found[count] = simren.adequacy(scenario, samples=samples, seed=1, workers=count).summary["system"]

    seconds = best(*(partial(study, count) for count in workers), repeats=7)
    return [each / samples for each in seconds], list(found.values())


def monte_carlo() -> Iterator[Row]:
    (one, two), (alone, figures) = _per_sample(False, 1, 2)
    theirs, lole = peer("gen_adequacy_rts").answer(), figures["lole_h"]
    close = abs(lole["mean"] - theirs["lole_h"]) < 4 * np.hypot(lole["se"], theirs["lole_h_se"])
    text = f"LOLE {lole['mean']:.2f} ± {lole['se']:.2f} h against {theirs['lole_h']:.2f} ± {theirs['lole_h_se']:.2f} h"
    each = theirs["seconds"] / theirs["samples"]
    yield Row("A year of RTS-79, two threads", "gen_adequacy", two, each, 20, remark=agree(close, text))
    yield Row("The same", "One thread", two, one, 1.7, remark=agree(alone == figures, "Identical figures"))


def battery() -> Iterator[Row]:
    ((ours,), (figures,)), theirs = _per_sample(True, 2), peer("assetra_rts").answer()
    remark = f"LOLE {figures['lole_h']['mean']:.1f} h against {theirs['lole_h']:.1f} h: its outages last one hour"
    yield Row("The same with a battery", "assetra", ours, theirs["seconds"] / theirs["samples"], 100, remark=remark)


def photovoltaics() -> Iterator[Row]:
    from photovoltaics import STATIONS, compare

    ours, theirs, timed, gap = compare()
    text = f"{timed} stations timed and scaled; annual energy within {100 * gap:.3f} %"
    yield Row(f"PV, {STATIONS} stations of 4 planes", "pvlib", ours, theirs, 50, remark=agree(gap < 1e-3, text))


def energyplan_sweep() -> Iterator[Row]:
    pair, library = DATA / "energyplan/pairs/denmark_sweep_2013", DATA / "energyplan/distributions/library"
    if not pair.is_dir():
        print(f"The EnergyPLAN sweep is left out: there is no {pair}.", file=sys.stderr)
        return
    cases, model = pd.read_csv(pair / "cases.csv"), pair / "RefModelForOptimization.txt"
    with tempfile.TemporaryDirectory() as folder:
        cases.filter(regex="(?i)^input").to_csv(f"{folder}/points.csv", index=False)
        shared = ("--distributions", library, "-o", f"{folder}/result.h5")
        sweep = simren_command("sweep", model, "--points", f"{folder}/points.csv", *shared)
        one, many = best_processes(simren_command("energyplan", "-i", model, *shared), sweep)
        found = (
            simren.open_result(f"{folder}/result.h5").table("points").filter(like="co2_mt.total").iloc[:, 0].to_numpy()
        )
    gap = np.abs(found - cases.filter(regex="(?i)co2").iloc[:, 0].to_numpy()).max()
    remark = agree(gap < 1e-3, f"CO2 within {gap:.4f} Mt of the original's")
    yield Row("1,000 EnergyPLAN runs, whole process", "One run", many.seconds, one.seconds, 3, True, remark)


def start_up() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        command = simren_command("run", WORKLOADS / "germany.yaml", "-o", f"{folder}/result.h5")
        imports, warm, helping = best_processes(IMPORTS, command, simren_command("--help"))
        first = process(*command, NUMBA_CACHE_DIR=folder)
    memory = f"{warm.peak_mb:,.0f} MB (1 GB: {'met' if warm.peak_mb < 1000 else '**missed**'})"
    yield Row("Germany, whole process", "The imports", warm.seconds, imports.seconds, 2, True, memory)
    said = agree("Compiling" in first.stderr, "It says that it compiles")
    yield Row("The very first run", "The imports", first.seconds, imports.seconds, 25, True, said)
    yield Row("`simren --help`", "The imports", helping.seconds, imports.seconds, 0.3, True)


PAIRS = [month, year, monte_carlo, battery, photovoltaics, energyplan_sweep, start_up]
