"""How the time grows with ten times the steps, blocks, regions and samples, and one large run."""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import systems
from pairs import dispatch, loaded_grid
from timing import best, process

import simren


def _run(regions: int = 12, days: int = 36, copies: int = 1) -> tuple[float, float]:
    scenario = loaded_grid(regions, days, copies)
    whole, alone = best(lambda: simren.run(scenario), lambda: dispatch(scenario, 1), repeats=9)
    return whole, alone


def _under_foresight(regions: int) -> float:
    """With the plan."""
    with tempfile.TemporaryDirectory() as folder:
        scenario = simren.load(systems.write_grid(Path(folder), systems.grid(regions, 36), strategy="foresight"))
    return best(lambda: dispatch(scenario, 1), repeats=3)[0]


def _study(samples: int) -> float:
    load = 2000 + 700 * np.sin(np.arange(8736) * np.pi / 24) ** 2 * np.cos(np.arange(8736) * np.pi / 8736) ** 2
    scenario = simren.load(systems.rts_scenario(load, battery=True))
    return best(lambda: simren.adequacy(scenario, samples=samples, seed=1, workers=1), repeats=3)[0]


def _cells(small: float, large: float) -> str:
    return f"{small:.3g} s | {large:.3g} s | {large / small:.1f}"


def rows() -> Iterator[str]:
    base = _run()
    for name, (whole, alone) in (
        ("Steps: 36 to 360 days", _run(days=360)),
        ("Blocks: 72 to 720", _run(copies=10)),
        ("Regions: 12 to 120, with their blocks", _run(regions=120)),
    ):
        yield f"| {name} | {_cells(base[0], whole)} | {alone / base[1]:.1f} |"
    small, large = map(_under_foresight, (12, 120))
    yield f"| The same under `foresight`, with its plan | {small:.3g} s | {large:.3g} s | | {large / small:.1f} |"
    yield f"| Samples: 3,000 to 30,000 | {_cells(_study(3000), _study(30_000))} | |"


def large() -> str:
    done = process(sys.executable, __file__)
    found = done.answer()
    return (
        f"100 regions with {found['blocks']:,} blocks, a year at 15 minutes: dispatch {found['dispatch']:.1f} s, "
        f"the run with its tables {found['run']:.1f} s, peak memory {done.peak_mb / 1e3:.2f} GB."
    )


if __name__ == "__main__":
    scenario, ticks = loaded_grid(100, 365, copies=9), []
    start = time.perf_counter()
    simren.run(scenario, progress=lambda *_: ticks.append(time.perf_counter()))
    times = {"dispatch": ticks[-1] - start, "run": time.perf_counter() - start}
    print(json.dumps({"blocks": len(scenario.system.assets), **times}))
