"""Random streams keyed by seed, sample and name; forced outages; and the random walk on demand.

A stream is SplitMix64 (Steele, Lea and Flood, 2014): its n-th number is a hash of its key and n. So no draw depends
on any other, on the order of the blocks, or on the thread that makes it.
"""

import hashlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from simren.compiled import jit_cached, jit_inline
from simren.series.axis import Bools, Floats, TimeAxis
from simren.system.processes import Demand, Process, Store, Values, derated, extent
from simren.system.system import Asset, Link, Outage, System
from simren.system.units import group_of

Words = NDArray[np.uint64]
"""One bit for each step, from the lowest bit of the first word on."""

WORD = 64
MEMORYLESS = 1e-3  # steps; with a shorter repair time, a unit's states in two steps are independent
_GOLDEN, _ONES = np.uint64(0x9E3779B97F4A7C15), np.uint64(2**64 - 1)


def key_of(seed: int, purpose: str, owner: Asset | Link) -> int:
    """The key from which all of a block's or a link's streams for one purpose derive."""
    names = [owner.region, owner.name] if isinstance(owner, Asset) else [owner.name]
    return key_of_study(seed, purpose, *names)


def key_of_study(seed: int, *names: str) -> int:
    digest = hashlib.blake2b("\0".join([str(seed), *names]).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


@jit_inline
def substream(key: int, number: int) -> int:
    """Number `number` of the stream `key`, as 64 bits. It can serve as the key of a substream."""
    bits = np.uint64(key) + np.uint64(number + 1) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@jit_inline
def uniform(stream: int, number: int) -> float:
    """Number `number` of a stream, strictly between 0 and 1."""
    return ((substream(stream, number) & (2**52 - 1)) + 0.5) * 2.0**-52


@jit_inline
def walked(excursion: float, maximum: float, stride: float, stream: int, step: int) -> float:
    """SimRen's bounded walk: each step moves towards a target drawn evenly from +- maximum, so it reverts to 0."""
    target = (2 * uniform(stream, step) - 1) * maximum
    return min(max(excursion + (-stride if excursion > target else stride), -maximum), maximum)


@jit_inline
def _set_bits(words: Words, first: int, end: int) -> None:
    for word in range(first // WORD, (end + WORD - 1) // WORD):
        below, above = max(first - word * WORD, 0), max((word + 1) * WORD - end, 0)
        words[word] |= (_ONES << np.uint64(below)) & (_ONES >> np.uint64(above))


@jit_inline
def _next_failure(now: float, end: int, drawn: float, service_steps: float, hazard: Floats) -> float:
    """When a unit that is in service `now` fails: where its cumulative hazard has grown by -log(`drawn`).

    That is an exponential variate. A time from `end` on need not be exact, which saves the logarithm.
    """
    if not len(hazard):
        at_least = now + service_steps * (1 - drawn)
        return at_least if at_least >= end else now - service_steps * math.log(drawn)
    low, high, variate = min(int(now), len(hazard) - 2), len(hazard) - 1, -math.log(drawn)
    reached = hazard[low] + (hazard[low + 1] - hazard[low]) * (now - low) + variate
    if reached >= hazard[high]:
        return math.inf
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if hazard[middle] <= reached else (low, middle)
    return low + (reached - hazard[low]) / (hazard[high] - hazard[low])


@jit_inline
def mark_outages(
    stream: int, chance: float, rate: float, repair_steps: float, hazard: Floats, first: int, end: int, down: Words
) -> None:
    """Mark the steps from `first` up to `end` at whose start one unit is out. At the first it is so by `chance`.

    It stays in each state for an exponentially distributed time. Where the rate varies, `hazard` is what `hazard_of`
    gives; else it is empty.
    """
    for word in range(first // WORD, (end + WORD - 1) // WORD):
        down[word] = 0
    if repair_steps < MEMORYLESS:
        for step in range(first, end):
            odds = (hazard[step + 1] - hazard[step]) * repair_steps if len(hazard) else rate / (1 - rate)
            if uniform(stream, step) < (chance if step == first else odds / (1 + odds)):
                _set_bits(down, step, step + 1)
        return
    service_steps, now, drawn = repair_steps * (1 - rate) / rate if rate else math.inf, float(first), 2
    if uniform(stream, 0) >= chance:
        now = _next_failure(now, end, uniform(stream, 1), service_steps, hazard)
    while now <= end - 1:
        back = now - repair_steps * math.log(uniform(stream, drawn))
        _set_bits(down, math.ceil(now), math.ceil(min(back, end)))
        now = _next_failure(min(back, end), end, uniform(stream, drawn + 1), service_steps, hazard)
        drawn += 2


def hazard_of(outage: Outage, time: TimeAxis) -> tuple[float, float, Floats]:
    """The rate at the start, the steps of a repair, and the failures to expect in service up to each step's start.

    Repairs take as long at any time, so a rate r means r / (1 - r) failures in the time of one repair.
    """
    (least, most), repair_steps = extent(outage.rate), outage.repair_time / time.step_hours
    if least == most:
        return least, repair_steps, np.zeros(0)
    rate = np.asarray(outage.rate)
    return float(rate[0]), repair_steps, np.append(0.0, np.cumsum(rate / (1 - rate) / repair_steps))


@jit_cached
def _walk(key: int, sample: int, maximum: float, stride: float, excursions: Floats) -> None:
    excursion, stream = 0.0, substream(key, sample)
    for step in range(len(excursions)):
        excursion = excursions[step] = walked(excursion, maximum, stride, stream, step)


@jit_cached
def _draw(
    key: int, sample: int, unit: int, rate: float, repair_steps: float, hazard: Floats, steps: int, down: Words
) -> None:
    mark_outages(substream(substream(key, sample), unit), rate, rate, repair_steps, hazard, 0, steps, down)


def with_fluctuations(system: System, seed: int, sample: int = 0) -> System:
    """`system` with the random walk laid on each demand that has one."""

    def drawn(asset: Asset, process: Process) -> Process:
        if not isinstance(process, Demand) or (walk := process.fluctuation) is None:
            return process
        factor = np.empty(system.time.steps)
        _walk(key_of(seed, "fluctuation", asset), sample, walk.maximum, walk.step, factor)
        factor += 1
        power = process.power * factor
        shed = process.shed and replace(process.shed, limit=process.shed.limit * factor)
        shift = process.shift and replace(process.shift, limit=process.shift.limit * factor)
        return replace(process, power=power, shed=shed, shift=shift, fluctuation=None)

    if not any(demand.fluctuation for _, demand in system.processes(Demand)):
        return system
    assets = tuple(replace(a, processes=tuple(drawn(a, p) for p in a.processes)) for a in system.assets)
    return replace(system, assets=assets)


def units_of(owner: Asset | Link) -> tuple[int, Values]:
    """The number of units or lines, and how many of them are on duty for any part of a step. Those are the first."""
    if isinstance(owner, Asset):
        return owner.count, np.ceil(owner.on_duty - 1e-9)
    return owner.lines, owner.lines if owner.maintenance is None else np.ceil(owner.maintenance * owner.lines - 1e-9)


def _units_out(owner: Asset | Link, outage: Outage, time: TimeAxis, seed: int, sample: int) -> Iterator[Bools]:
    """For each unit, the steps in which it is on duty and out."""
    (count, on_duty), key = units_of(owner), key_of(seed, "outage", owner)
    down, hazard = np.zeros(-(-time.steps // WORD), dtype="<u8"), hazard_of(outage, time)
    for unit in range(count):
        if np.any(outage.rate):
            _draw(key, sample, unit, *hazard, time.steps, down)
        yield np.unpackbits(down.view(np.uint8), count=time.steps, bitorder="little").view(bool) & (unit < on_duty)


def _share_in_service(owner: Asset | Link, units_out: Iterable[Bools], steps: int) -> Floats:
    return 1 - sum(units_out, np.zeros(steps)) / np.maximum(units_of(owner)[1], 1)


def _with_units_out(process: Process, group: range, units_out: Iterable[Bools], steps: int) -> Process:
    out, failed = np.zeros((2, steps))
    for is_out in islice(units_out, group.start, group.stop):
        out += is_out
        failed += is_out & ~np.append(False, is_out[:-1])
    if isinstance(process, Store):
        process = replace(process, out=out / len(group), failed=failed / len(group))
    return derated(process, 1 - out / len(group))


def with_outages(system: System, seed: int, sample: int) -> System:
    """`system` with the forced outages of one sample laid on its blocks and links."""
    time = system.time

    def block(asset: Asset) -> Asset:
        if asset.outage is None or not asset.count:
            return asset
        drawn = partial(_units_out, asset, asset.outage, time, seed, sample)
        share = _share_in_service(asset, drawn(), time.steps)
        processes = (
            _with_units_out(own, group, drawn(), time.steps) if (group := group_of(asset, own)) else derated(own, share)
            for own in asset.processes
        )
        commitment = asset.commitment and replace(asset.commitment, out=np.array(list(drawn())))
        return replace(asset, outage=None, processes=tuple(processes), commitment=commitment)

    def line(link: Link) -> Link:
        if link.outage is None:
            return link
        share = _share_in_service(link, _units_out(link, link.outage, time, seed, sample), time.steps)
        return replace(link, outage=None, maintenance=share if link.maintenance is None else link.maintenance * share)

    return replace(system, assets=tuple(map(block, system.assets)), links=tuple(map(line, system.links)))
