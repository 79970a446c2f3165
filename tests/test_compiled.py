"""The cache of compiled code."""

import importlib.util
import inspect
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import simren
from simren import compiled, linking
from simren.linking import jit_linked
from simren.modes.managers.kernel.step import operate_steps
from simren.modes.managers.kernel.step_lp import solve_step


def test_the_cache_of_a_function_is_named_after_the_files_that_it_takes_in():
    """What it calls by address has a cache of its own."""
    files = {Path(inspect.getfile(function)).stem for function in compiled._reached(solve_step.__wrapped__)}
    assert files >= {"step_lp", "simplex", "columns", "limits", "linking"}
    assert "economic_dispatch" not in {
        Path(inspect.getfile(own)).stem for own in compiled._reached(operate_steps.py_func)
    }


class Pair(NamedTuple):
    values: np.ndarray
    factor: float


class Nested(NamedTuple):
    first: int
    pair: Pair


@jit_linked
def scaled(own, at) -> float:
    if at < own.first:
        raise ValueError("too early")
    own.pair.values[at] *= own.pair.factor
    return own.pair.values[at]


@jit_linked
def never_compiled(own) -> None:
    own.has_no_such_field()


@compiled.jit_cached
def calls_by_address(own, at):
    if at > 100:
        never_compiled(own)
    return scaled(own, at) + scaled(Nested(0, Pair(own.pair.values, 10.0)), at)


def test_a_linked_function_is_compiled_when_it_is_reached_and_raises_through_its_caller(capsys, monkeypatch):
    own = Nested(1, Pair(np.array([1.0, 2.0]), 3.0))
    assert (calls_by_address(own, 1), *own.pair.values) == (6 + 60, 1, 60)
    with pytest.raises(ValueError, match="too early"):
        calls_by_address(own, 0)
    with pytest.raises(RuntimeError, match="never_compiled could not be compiled"):
        calls_by_address(own, 101)
    assert "has_no_such_field" in capsys.readouterr().err
    monkeypatch.setattr(linking, "_compiled", lambda _: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        calls_by_address(own, 101)


ONE_KERNEL = """
import numpy as np, simren
from simren.blocks.supply.fuentes import _march, cell_temperature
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


SMALL = """
from simren.compiled import jit_cached
from simren.layout import FACTOR

@jit_cached
def scaled(x):
    return FACTOR * x
"""


@pytest.fixture
def small(tmp_path, monkeypatch):
    """Makes a kernel anew, as a fresh process would, whose constant stands in a file of its own."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "small.py").write_text(SMALL)

    def make(layout="FACTOR = 2"):
        (tmp_path / "layout.py").write_text(layout)
        for name in ("layout", "small"):
            spec = importlib.util.spec_from_file_location(f"simren.{name}", tmp_path / f"{name}.py")
            monkeypatch.setitem(sys.modules, spec.name, module := importlib.util.module_from_spec(spec))
            spec.loader.exec_module(module)
        return module.scaled

    return make


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 30])
def test_a_damaged_cache_is_a_miss_and_is_mended(small, tmp_path, suffix, kept):
    small()(1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:kept])
    kernels = [small(), small()]
    assert [(kernel(4), sum(kernel.stats.cache_hits.values())) for kernel in kernels] == [(8, 0), (8, 1)]


def test_a_cache_that_cannot_be_written_stops_nothing(small, tmp_path):
    small()(1)
    (file,) = tmp_path.rglob("*.nbi")
    file.unlink()
    file.mkdir()
    assert small()(4) == 8


@pytest.mark.parametrize("writable", [True, False])
def test_a_changed_constant_is_never_served_stale(small, tmp_path, writable):
    if not writable:
        (tmp_path / "cache").touch()
    assert [small(f"FACTOR = {factor}")(4) for factor in (2, 3)] == [8, 12]


def test_the_cache_is_named_after_layouts_the_processor_and_the_compiler(small, monkeypatch):
    names = [compiled._digest(small(layout).py_func) for layout in ("FACTOR = 2", "FACTOR = 2\nFIELDS = 'ab'")]
    function = small().py_func
    for owner, name, value in ((compiled.llvm, "get_host_cpu_name", lambda: "x"), (compiled.numba, "__version__", "9")):
        monkeypatch.setattr(owner, name, value)
        names.append(compiled._digest(function))
    assert len(set(names)) == 4
