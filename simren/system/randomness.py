"""Random streams keyed by name, and the random walk on demand."""

import hashlib
from dataclasses import replace

import numpy as np

from simren.compiled import kernel
from simren.series.axis import Floats
from simren.system.processes import Demand, Fluctuation, Process
from simren.system.system import Asset, System


def stream(seed: int, sample: int, *names: str) -> np.random.Generator:
    """The random numbers of one sample for the thing called `names`. No other block has a say in them."""
    key = hashlib.blake2b("\0".join([str(seed), str(sample), *names]).encode(), digest_size=16).digest()
    return np.random.Generator(np.random.Philox(key=int.from_bytes(key, "little")))


@kernel
def _walk(targets: Floats, maximum: float, step: float) -> None:
    excursion = 0.0
    for at in range(len(targets)):
        excursion += -step if excursion > targets[at] * maximum else step
        excursion = min(max(excursion, -maximum), maximum)
        targets[at] = excursion


def excursions(fluctuation: Fluctuation, steps: int, random: np.random.Generator) -> Floats:
    """SimRen's bounded walk: each step moves towards a target drawn evenly from +- maximum, so it reverts to 0."""
    walk = random.uniform(-1, 1, steps)
    _walk(walk, fluctuation.maximum, fluctuation.step)
    return walk


def with_fluctuations(system: System, seed: int, sample: int = 0) -> System:
    """`system` with the random walk laid on each demand that has one."""

    def drawn(asset: Asset, process: Process) -> Process:
        if not isinstance(process, Demand) or process.fluctuation is None:
            return process
        random = stream(seed, sample, "fluctuation", asset.region, asset.name)
        factor = 1 + excursions(process.fluctuation, system.time.steps, random)
        power = process.power * factor
        shed = process.shed and replace(process.shed, limit=process.shed.limit * factor)
        shift = process.shift and replace(process.shift, limit=process.shift.limit * factor)
        return replace(process, power=power, shed=shed, shift=shift, fluctuation=None)

    if not any(demand.fluctuation for _, demand in system.processes(Demand)):
        return system
    assets = tuple(replace(a, processes=tuple(drawn(a, p) for p in a.processes)) for a in system.assets)
    return replace(system, assets=assets)
