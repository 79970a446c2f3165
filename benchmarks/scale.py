"""A system of Europe's size (`continent.py`): what a sample takes, and a study on two Dask workers.

`scale.py cluster` takes about ten minutes, and `scale.py year` about 25.
"""

import json
import os
import pickle
import resource
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from continent import write_continent
from distributed import LocalCluster
from pairs import agree
from timing import process, simren_command

import simren
from simren.journal import Journal, no_progress
from simren.modes.managers.packing import pack
from simren.modes.managers.policy import policy_of, schedule_of
from simren.scenario.support import supported
from simren.studies.montecarlo.sampler import Sampler, sampler_of

SAMPLES = 4


def _stages(folder: Path, steps: int) -> tuple[list[float], Sampler]:
    """The seconds for the units' schedule, for the water values, for a sample, and for one with all its prices."""
    scenario = supported(simren.load(write_continent(folder, years=1, steps=steps)), "simren", Journal())
    strategy, ticks = scenario.spec.strategy, [time.process_time()]
    schedule = schedule_of(packed := pack(scenario.system, strategy), strategy, no_progress)
    ticks.append(time.process_time())
    sampler = sampler_of(policy_of(packed, strategy, Journal(), no_progress, (), schedule).applied_to(packed), 0)
    for own in sampler, sampler.priced():
        ticks.append(time.process_time())
        own.run(range(SAMPLES))
    return (np.diff([*ticks, time.process_time()]) / [1, 1, SAMPLES, SAMPLES]).tolist(), sampler


def year(folder: Path) -> None:
    """One whole weather year, on one thread. Two days come first, to compile."""
    with simren.threads.at_most(1):
        _stages(folder, 48)
        (schedule, water, plain, priced), sampler = _stages(folder, 8760)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    print(f"A year's schedule takes {schedule:.0f} s, its water values {water:.0f} s, and both at most {peak:.2g} GB.")
    print(f"A sample takes {plain:.2g} s, or priced in every step {priced:.2g} s.")
    shared = len(pickle.dumps(sampler)) / 1e6
    tracemalloc.start()
    sampler.priced(on_two_levels=True).run(range(1))
    print(f"The year's arrays take {shared:.0f} MB, and a sample {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB.")


def cluster(folder: Path) -> None:
    """The first week of 35 weather years. Each side makes its own plans."""
    command = simren_command("adequacy", write_continent(folder, steps=168), "--samples", 350, "--json")
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None, memory_limit=0) as workers:
        remote = process(*command, "-o", folder / "remote.h5", "--scheduler", workers.scheduler_address)
    local = process(*command, "-o", folder / "local.h5", "--workers", 2)
    ours, theirs = ([json.loads(run.stdout)[key] for key in ("system", "regions")] for run in (local, remote))
    print(
        f"Two Dask workers take {remote.seconds:.0f} s; two threads {local.seconds:.0f} s and {local.peak_mb:,.0f} MB."
    )
    print(agree(ours == theirs, "Identical figures"), {key: ours[0][key] for key in ("lole_h", "eens_mwh")})


if __name__ == "__main__":
    os.environ["SIMREN_CACHE_MB"] = "0"
    for part in sys.argv[1:] or ("year", "cluster"):
        with tempfile.TemporaryDirectory() as scratch:
            {"year": year, "cluster": cluster}[part](Path(scratch))
