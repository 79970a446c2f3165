"""What is done only for speed changes no result."""

import inspect
import io
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from random_systems import random_scenario
from support import demand, mistakes, scenario, wind, write

import simren
from simren import compiled, threads
from simren.blocks.fuentes import cell_temperature
from simren.optimize import slices, solver
from simren.regions import span
from simren.regions.kernel.layout import Recording
from simren.regions.kernel.step import operate_and_record
from simren.regions.packing import pack
from simren.series.fields import named_file
from simren.series.reading.aligned import aligned_columns


def plain_run(packed, start, shapes):
    """All steps in one call of the kernel, on a new machine."""
    recording = Recording(*map(np.empty, shapes))
    packed.machine.memory.stores["level"] = start
    operate_and_record(packed.machine, packed.inputs, 0, packed.inputs.shape[1], recording)
    return recording


@pytest.mark.parametrize("seed", range(40))
def test_pieces_on_threads_and_repeated_passes_equal_one_plain_run_to_the_bit(seed, monkeypatch):
    for name, value in {"_SHORTEST_PIECE": 8, "_WORK_OF_PIECE": 0, "_CHECKS": (2, 9)}.items():
        monkeypatch.setattr(span, name, value)
    loaded, rng = simren.load(random_scenario(seed, 250)), np.random.default_rng(seed)
    packed = pack(loaded.system, loaded.spec.strategy)
    with threads.at_most(2 + seed % 3):
        whole = span.Span(packed)
        for _ in range(3):
            start = packed.machine.memory.stores["energy"] * rng.random(len(packed.stores))
            whole.operate(start, "", lambda *_: None)
            expected = plain_run(pack(loaded.system, loaded.spec.strategy), start, map(np.shape, whole.recording))
            for found, wanted in zip(whole.recording, expected, strict=True):
                np.testing.assert_array_equal(found, wanted)


def with_a_battery(energy, steps=20_000):
    supply = np.tile([20.0] * 10 + [0.0] * 10, steps // 20).tolist()
    battery = {"type": "battery", "power": 10, "energy": energy, "efficiency": 0.9, "initial": "50 %"}
    return simren.load(scenario(steps, {"a": {"load": demand(10), "wind": wind(supply), "battery": battery}}))


@pytest.mark.parametrize(("energy", "repeated"), [(30, 5 * 48), (1e6, 2000)])
def test_few_steps_are_run_twice_whether_or_not_the_stores_forget(energy, repeated, monkeypatch):
    """Ten pieces. The small battery has forgotten by the first check of each guess; the large one spoils one guess."""
    steps = {}

    def counted(machine, inputs, first, end, recording):
        steps.setdefault(threading.get_ident(), []).append(end - first)
        operate_and_record(machine, inputs, first, end, recording)

    monkeypatch.setattr(span, "operate_and_record", counted)
    monkeypatch.setattr(span, "_WORK_OF_PIECE", 0)
    loaded = with_a_battery(energy)
    alone = simren.run(loaded, workers=1)
    assert list(steps) == [threading.get_ident()]
    assert sum(steps.pop(threading.get_ident())) == 20_000
    together = simren.run(loaded, workers=2)
    assert len(steps) > 1
    assert sum(map(sum, steps.values())) == 20_000 + repeated
    assert together.summary == alone.summary


def test_a_large_run_is_the_same_with_and_without_a_spare_thread(monkeypatch):
    monkeypatch.setattr("simren.results.assembly._LARGE", 0)
    loaded = simren.load(random_scenario(3))
    alone, together = (simren.run(loaded, workers=count) for count in (1, 2))
    assert together.summary == alone.summary
    assert together.series("flows").equals(alone.series("flows"))


def test_cell_temperatures_do_not_depend_on_the_threads():
    rng, found = np.random.default_rng(0), []
    light = np.maximum(np.sin(np.arange(30_000) * np.pi / 48), 0) * rng.uniform(0, 1000, 30_000)
    air, speed = rng.uniform(0, 30, (2, 30_000))
    for count in (1, 2, 5):
        with threads.at_most(count):
            found.append(cell_temperature(light, air, speed, step=900, tilt=30, at_night=False))
    assert np.isfinite(found[0][light > 0]).all()
    np.testing.assert_array_equal(found[1:], [found[0]] * 2)


@pytest.mark.parametrize(
    "work",
    [
        simren.run,
        simren.compare,
        partial(simren.adequacy, samples=2),
        partial(simren.size, blocks="plant", lole=1, samples=2),
        partial(simren.sweep, vary={"co2_price": [0, 1]}),
    ],
)
def test_workers_limit_the_threads_from_loading_on(work):
    spec = scenario(4, {"a": {"load": demand(1), "plant": {"type": "power_plant", "capacity": 2}}})
    allowed = []
    work(spec, workers=7, progress=lambda *_: allowed.append(threads.allowed()))
    assert set(allowed) == {7}


def test_a_run_needs_a_worker():
    with pytest.raises(simren.InputError, match="at least one worker"):
        simren.run(random_scenario(0), workers=0)


def squares(queue):
    with threads.at_most(2):
        queue.put(list(threads.mapped(lambda number: number**2, range(4))))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_forked_process_starts_threads_of_its_own():
    context = multiprocessing.get_context("fork")
    queue = context.Queue()
    squares(queue)
    child = context.Process(target=squares, args=(queue,), daemon=True)
    child.start()
    assert queue.get(timeout=60) == queue.get(timeout=60) == [0, 1, 4, 9]


def optimum(spec):
    """The least cost, or why there is none."""
    try:
        totals = simren.run(spec).summary["totals"]
    except simren.InfeasibleError as error:
        return str(error).splitlines()[0]
    return totals["cost"]


@pytest.mark.parametrize("seed", range(16))
def test_a_start_from_slices_leads_to_the_optimum_of_a_cold_start(seed, monkeypatch):
    spec = random_scenario(seed, 60) | {"mode": "optimize", "unserved_price": 2000, "co2_price": 50}
    for region in spec["regions"].values():
        for block in region["blocks"].values():
            block.pop("must_run", None)
    spec |= {"optimize": {"limits": {"co2": "1 kt/a"}}} if seed % 3 == 0 else {}
    cold, guesses = optimum(spec), []
    for name, value in {"_TINY": 4, "_LONG": 18, "_AHEAD": 6}.items():
        monkeypatch.setattr(slices, name, value)
    monkeypatch.setattr(solver, "guess_basis", lambda *given: guesses.append(slices.guess_basis(*given)))
    sliced = optimum(spec)
    assert guesses
    assert sliced == (cold if isinstance(cold, str) else pytest.approx(cold, rel=1e-8, abs=1e-5))


def test_a_long_array_is_stored_as_yaml_that_gives_it_back_exactly(tmp_path):
    power = np.random.default_rng(0).random(600) * 10.0 ** np.arange(-20, 20, 1 / 15).round()
    power[:3] = 1e-7, 0, 1e19
    loaded = simren.load(scenario(600, {"a": {"load": demand(power), "other": demand(list(range(600)))}}))
    assert yaml.safe_load(loaded.to_yaml())["regions"]["a"]["blocks"]["load"]["power"] == power.tolist()
    again = simren.load(write(tmp_path, "again.yaml", loaded.to_yaml()))
    for found, expected in zip(again.system.assets, (power, np.arange(600)), strict=True):
        np.testing.assert_array_equal(found.processes[0].power, expected)


@pytest.mark.parametrize(
    ("value", "says"),
    [
        (-1.0, "negative"),
        (np.nan, "finite"),
        (np.inf, "finite"),
        pytest.param(10**400, "finite", id="huge"),
        (True, "number"),
    ],
    ids=lambda value: str(value)[:9],
)
def test_a_fault_in_a_long_list_is_still_found(value, says):
    text = mistakes(scenario(600, {"a": {"load": demand([1.0] * 300 + [value] * 300)}}))
    assert re.search(f"value 301 of the list: .*{says}", text)


@pytest.mark.parametrize("number", [1, 7, 15])
def test_aligned_columns_are_those_that_pandas_reads_from_a_test_reference_year(number):
    file = named_file(f"package:demandlib/vdi/resources_weather/TRY2010_{number:02}_Jahr.dat").path
    body = file.read_text("latin-1").partition("\n***")[2].partition("\n")[2]
    expected = pd.read_csv(io.StringIO(body), sep=r"\s+", header=None)
    np.testing.assert_array_equal(np.transpose(aligned_columns(body)), expected.to_numpy(float))


def test_aligned_columns_with_any_characters_changed_are_read_rightly_or_not_at_all():
    rng, read = np.random.default_rng(0), 0
    for _ in range(1500):
        text = list("".join(f"{a:4.0f} {b:7.2f} {c:5.1f}\n" for a, b, c in rng.normal(0, 9, (3, 3))))
        for at in rng.integers(len(text), size=rng.integers(3)):
            text[at] = rng.choice(list(" -.07e,\n\tä"))
        if (columns := aligned_columns("".join(text))) is not None:
            read += 1
            rows = [[float(cell) for cell in line.split()] for line in "".join(text).rstrip("\n").split("\n")]
            assert np.transpose(columns).tolist() == rows
    assert read > 500


def test_the_cache_of_the_step_is_named_after_every_file_of_its_kernel():
    folder = Path(inspect.getfile(Recording)).parent
    files = set(map(Path, compiled._source_files(operate_and_record.py_func)))
    assert files == set(folder.glob("[!_]*.py"))


ONE_KERNEL = """
import numpy as np, simren
from simren.blocks.fuentes import _march, cell_temperature
print(simren.__file__, cell_temperature(*np.array([[800.0] * 9, [20.0] * 9, [1.0] * 9]), step=900, tilt=30)[-1])
print(sum(_march.stats.cache_hits.values()))
"""


def test_machine_code_is_cached_outside_the_installation(tmp_path):
    """Files cannot be made read-only for root, so the test shows that nothing is written among them."""
    site = tmp_path / "site"
    shutil.copytree(Path(simren.__file__).parent, site / "simren", ignore=shutil.ignore_patterns("__pycache__"))
    before = sorted(site.rglob("*"))
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": "", "PYTHONDONTWRITEBYTECODE": "1"}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", ONE_KERNEL], cwd=site, env=environment, capture_output=True, text=True, check=True
        )
        for _ in range(2)
    )
    (answer, hits), again = first.stdout.splitlines(), second.stdout.splitlines()
    assert answer.startswith(str(site))
    assert (hits, again) == ("0", [answer, "1"])
    assert sorted(site.rglob("*")) == before
