"""How the time grows with ten times the steps, blocks, regions and samples, and one large run."""

import json
import sys
import time
from collections.abc import Iterator

import numpy as np
import systems
from pairs import loaded_grid
from timing import best, process

import simren


def _run(regions: int = 12, days: int = 36, copies: int = 1) -> float:
    scenario = loaded_grid(regions, days, copies)
    return best(lambda: simren.run(scenario), 3)


def _study(samples: int) -> float:
    load = 2000 + 700 * np.sin(np.arange(8736) * np.pi / 24) ** 2 * np.cos(np.arange(8736) * np.pi / 8736) ** 2
    scenario = simren.load(systems.rts_scenario(load, battery=True))
    return best(lambda: simren.adequacy(scenario, samples=samples, seed=1, workers=1), 2)


def rows() -> Iterator[str]:
    base = _run()
    for name, small, large in (
        ("Steps: 36 to 360 days", base, _run(days=360)),
        ("Blocks: 72 to 720", base, _run(copies=10)),
        ("Regions: 12 to 120, with their blocks", base, _run(regions=120)),
        ("Samples: 3,000 to 30,000", _study(3000), _study(30_000)),
    ):
        yield f"| {name} | {small:.3g} s | {large:.3g} s | {large / small:.1f} |"


def large() -> str:
    done = process(sys.executable, __file__)
    found = done.answer()
    return (
        f"100 regions with {found['blocks']:,} blocks, a year at 15 minutes: dispatch {found['dispatch']:.1f} s, "
        f"the run with its tables {found['run']:.1f} s, peak memory {done.peak_mb / 1e3:.1f} GB."
    )


if __name__ == "__main__":
    scenario, ticks = loaded_grid(100, 365, copies=9), []
    start = time.perf_counter()
    simren.run(scenario, progress=lambda *_: ticks.append(time.perf_counter()))
    times = {"dispatch": ticks[-1] - start, "run": time.perf_counter() - start}
    print(json.dumps({"blocks": len(scenario.system.assets), **times}))
