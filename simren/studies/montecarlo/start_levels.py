"""Where cyclic stores start, so that on average over the samples they neither give nor swallow energy.

Each year starts where the one before ends on average, and the first where the last does. Spans shorter than a year do
not follow one another, so each closes on itself. The end levels are random here, so this search is a secant method
that stops within their error; `modes/managers/cyclic.py` has the search for a single run.
"""

import numpy as np

from simren import threads
from simren.series.axis import Floats
from simren.studies.montecarlo.kernel.layout import FIRST_LEVEL, SYSTEM
from simren.studies.montecarlo.sampler import NO_SPLITTING, Sampler
from simren.system.additions import names_of_parts
from simren.system.saving import share_of

_PILOT_NS, _MOST_PILOTS = 1e8, 200  # for one round over the years
_FEWEST_ROUNDS, _MOST_ROUNDS = 5, 40
_NEAR, _EXACT = 1e-3, 1e-9  # of a store's size
_NOT_MADE_UP = 0.8  # of a change of the start
NEGLIGIBLE_DRIFT = 1e-4
"""As a share of the demand for electricity."""


def _mean_end(sampler: Sampler, samples: range) -> tuple[Floats, Floats]:
    """The stores' mean levels at the end of these samples, and the standard errors. Nothing else is counted."""
    sampler = sampler.with_model(accounts=sampler.model.accounts[:0], has_costs=False)
    halves = [samples[half::2] for half in range(min(len(samples), 2))]
    ends = np.vstack(list(threads.mapped(lambda half: sampler.run(half)[0].totals, halves)))
    ends = ends[:, FIRST_LEVEL : FIRST_LEVEL + len(sampler.stores)]
    return ends.mean(axis=0), ends.std(axis=0) / max(len(ends) - 1, 1) ** 0.5


def _closed(samplers: list[Sampler], pilots: list[range]) -> list[Sampler]:
    """Close one ring of years.

    A round starts where the last one ended. If a store's gap shrinks by less than half of the change of its start,
    that would converge slowly, so it takes the secant step: start + gap / that slope. A higher start hardly ends
    lower, so each round bounds the answer from one side. A step beyond such a bound goes half the way to it instead.
    If no round closes the ring, the one with the least gap counts.
    """
    stores, effort = samplers[0].stores, sum(s.effort * len(own) for s, own in zip(samplers, pilots, strict=True))
    cyclic, is_costly = np.array([store.is_cyclic for store in stores]), effort > _PILOT_NS
    least, most = np.array([(store.least, store.most) for store in stores]).T
    near = (_NEAR if samplers[0].is_random or is_costly else _EXACT) * most
    tolerated = NEGLIGIBLE_DRIFT / 2 * samplers[0].demand[SYSTEM] if is_costly else 0.0
    start, before, best = samplers[0].start, None, (np.inf, samplers)
    low, high = np.full(len(stores), -np.inf), np.full(len(stores), np.inf)
    for _ in range(min(max(int(20 * _PILOT_NS / effort), _FEWEST_ROUNDS), _MOST_ROUNDS)):
        level, started = start, []
        for sampler, own in zip(samplers, pilots, strict=True):
            started.append(sampler.started_at(np.where(cyclic, level, sampler.start)))
            level, error = _mean_end(started[-1], own)
        gap = (level - start) * cyclic
        left = np.maximum(np.abs(gap) - np.maximum(near, error / 2), 0).sum()
        best = min(best, (left, started), key=lambda own: own[0])
        if left <= tolerated:
            break
        following = level
        if before is not None:
            moved = start - before[0]
            slope = np.divide(before[1] - gap, moved, out=np.ones_like(gap), where=np.abs(moved) > near)
            following = np.where(slope < 0.5, np.clip(start + gap / np.maximum(slope, 1e-9), least, most), level)
        low, high = np.where(gap > 0, level, low), np.where(gap < 0, level, high)
        is_stale = low > high  # other stores have moved this one's answer
        low, high = np.where(is_stale & (gap <= 0), -np.inf, low), np.where(is_stale & (gap >= 0), np.inf, high)
        is_beyond = (following < low) | (following > high)
        following = np.where(is_beyond, (np.maximum(low, least) + np.minimum(high, most)) / 2, following)
        before, start = (start, gap), np.where(cyclic, following, start)
    return best[1]


def with_closed_stores(samplers: list[Sampler], *, in_a_row: bool) -> list[Sampler]:
    """The search uses the first samples of each year, which the study then runs again."""
    years = len(samplers)
    is_ring = in_a_row and years > 1
    if not any(store.is_cyclic for store in samplers[0].stores) or not (is_ring or samplers[0].is_random):
        return samplers
    count = min(max(int(_PILOT_NS / sum(sampler.effort for sampler in samplers)), 2 if years < 4 else 1), _MOST_PILOTS)
    pilots = [range(year, (count if sampler.is_random else 1) * years, years) for year, sampler in enumerate(samplers)]
    if is_ring:
        return _closed(samplers, pilots)
    return [_closed([sampler], [own])[0] for sampler, own in zip(samplers, pilots, strict=True)]


def started_like(sampler: Sampler, other: Sampler) -> Sampler:
    """Each cyclic store is as full as its like in the `other`.

    A search of its own would end a little differently, and so would hide what a small addition changes.
    """
    names, others = (names_of_parts([(own.region, own.block) for own in each.stores]) for each in (sampler, other))
    full = dict(zip(others, share_of(other.start, np.array([own.most for own in other.stores])), strict=True))
    levels = [
        full[name] * own.most if own.is_cyclic else level
        for name, own, level in zip(names, sampler.stores, sampler.start, strict=True)
    ]
    return sampler.started_at(np.array(levels))


def is_made_up(sampler: Sampler, carrier: str, drift: float) -> bool:
    """Whether plants or spill offset most of a `drift` of a carrier's cyclic stores, if the next year starts with it.

    The rest shows in the levels at the end, and in the unserved energy.
    """
    chosen = np.array([store.is_cyclic and store.carrier == carrier for store in sampler.stores])
    least, most = np.array([(store.least, store.most) for store in sampler.stores]).T
    room = (sampler.start - least if drift < 0 else most - sampler.start) * chosen
    moved = room * np.clip(drift / max(room.sum(), 1e-300), -1, 1)
    pilots = range(min(max(int(_PILOT_NS / sampler.effort), 1), _MOST_PILOTS))
    plain = sampler.with_model(splitting=NO_SPLITTING)

    def left(start: Floats) -> float:
        batch = plain.started_at(start).run(pilots)[0]
        ends = batch.totals[:, FIRST_LEVEL : FIRST_LEVEL + len(chosen)] @ chosen
        return float(np.mean(ends - batch.outcomes["energy"][:, sampler.model.carriers["first_area"]].sum(axis=1)))

    return bool(abs(left(sampler.start + moved) - left(sampler.start)) <= _NOT_MADE_UP * abs(moved.sum()))
