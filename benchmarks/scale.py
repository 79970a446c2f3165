"""A system of Europe's size (`continent.py`): what a sample takes, and a study on two Dask workers.

`scale.py cluster` takes about ten minutes, and `scale.py year` over a quarter of an hour.
"""

import json
import os
import pickle
import resource
import sys
import tempfile
import time
from pathlib import Path

from continent import write_continent
from distributed import LocalCluster
from pairs import agree
from timing import process, simren_command

import simren
from simren.journal import Journal
from simren.studies.montecarlo.years import ensemble_of

SAMPLES = 4


def year(folder: Path) -> None:
    """One whole weather year, on one thread."""
    scenario, ticks = simren.load(write_continent(folder, years=1)), [time.process_time()]
    with simren.threads.at_most(1):
        (sampler,) = ensemble_of(lambda _: scenario, 0, Journal()).samplers
    for own in sampler, sampler.priced():
        ticks.append(time.process_time())
        hours = own.run(range(SAMPLES))[0].outcomes["hours"][:, 0]
    plan, plain, priced = ticks[1] - ticks[0], ticks[2] - ticks[1], time.process_time() - ticks[2]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    print(f"A year's plan takes {plan:.0f} s, and at most {peak:.2g} GB.")
    print(f"A sample takes {plain / SAMPLES:.2g} s, or priced in every step {priced / SAMPLES:.2g} s.")
    shared, changing = (len(pickle.dumps(own)) / 1e6 for own in (sampler, sampler.dispatch))
    print(
        f"The year's arrays take {shared:.0f} MB, those of the step {changing:.0f} MB. Hours short: {hours.tolist()}."
    )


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
