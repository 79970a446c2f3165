"""Splitting with importance sampling: drawing split trajectories, and weighting them. Results call them `episodes`.

A shortfall needs both low stores and many outages, so few samples have one. Some days before a critical day, further
trajectories therefore split off from the sample. Each takes over the sample's state vector and its units' states,
draws new outages from there on, and is operated to the end of that day. Only that day's shortfalls count.

A trajectory's outages are exponentially tilted. At one tilting time of the day, the odds that a unit is out are
multiplied by a factor f. Given its state then, the unit's course before and after is drawn as usual. Let c be its true
chance of being out then, given its state at the split. A path's likelihood ratio, tilted over true, is

    L = product over the units of (f if the unit is out at the tilting time, else 1) / (1 + c x (f - 1))

A day has several tilts and tilting times, of which a trajectory takes one by their shares. The sample itself is one
more draw of the day, untilted. All are combined by the balance heuristic (Veach and Guibas, 1995). With n trajectories
of the day on average, the shortfalls of any path, the sample included, count with

    weight = 1 / (1 + n x sum over tilts and times of share x L)

No weight exceeds 1, and the weighted sum is unbiased for any tilts and any n. For a day's shortfall h, with the true
distribution p and the trajectories' distribution q = p x sum(share x L):

    E_p[weight x h] + n x E_q[weight x h] = E_p[weight x h x (1 + n q / p)] = E_p[h]

Samples remain independent of each other, so their scatter gives the error. `splitting.py` chooses the tilts and n.
"""

import numpy as np

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.layout import Record, Records
from simren.series.axis import Floats, Ints
from simren.studies.montecarlo.kernel.draws import is_out
from simren.studies.montecarlo.kernel.layout import RandomInputs, Splitting, Workspace
from simren.system.randomness import WORD, Words, mark_outages, substream, uniform


@jit_inline
def day_at(days: Records, place: float) -> int:
    """The day whose range from `before` to `before` + `trajectories` holds `place`."""
    low, high = 0, len(days)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if days[middle].before <= place else (low, middle)
    return low


@jit_inline
def _may_be_out(down: Words, unit: int, day: Record) -> bool:
    """Whether a unit is out anywhere in the words from the split to the day's end."""
    for word in range(day.split // WORD, (day.end + WORD - 1) // WORD):  # noqa: SIM110 (numba has no generators)
        if down[unit, word]:
            return True
    return False


@jit_inline
def _count_out(random: RandomInputs, day: Record, times: Ints, down: Words, counts: Ints) -> None:
    """`counts[component, time]` of the units that are out. The last column has those that were out at the split."""
    for c in range(len(random.components)):
        for at in range(len(times) + 1):
            counts[c, at] = 0
        for unit in range(random.components[c].first_unit, random.components[c].end_unit):
            if _may_be_out(down, unit, day):
                counts[c, len(times)] += 0 if day.is_independent else is_out(down, unit, day.split)
                for at in range(len(times)):
                    counts[c, at] += is_out(down, unit, times[at])


@jit_linked
def weight_of(random: RandomInputs, splitting: Splitting, number: int, down: Words, work: Workspace) -> float:
    """The weight of a path with the outages `down`, on the day `number`.

    `ratios` becomes share x L at each tilting time. It starts from the value for no outages, and each component's units
    that are out correct their own factors.
    """
    day, times, total = splitting.days[number], splitting.tilt_steps[number], 0.0
    ratios, counts = work.ratios, work.counts
    _count_out(random, day, times, down, counts)
    for tilt in range(splitting.odds_factors.shape[1]):
        if not splitting.shares[number, tilt, 0]:
            continue
        for at in range(len(times)):
            ratios[at] = splitting.base_ratios[number, tilt, at]
        for c in range(len(random.components)):
            f, chances, before = splitting.odds_factors[number, tilt, c], splitting.chances[number, c], counts[c, -1]
            if f == 1:
                continue
            for _ in range(before):
                for at in range(len(times)):
                    ratios[at] *= (1 + chances[0, at] * (f - 1)) / (1 + chances[1, at] * (f - 1))
            out, power = 0, 1.0
            for at in range(len(times)):
                if counts[c, at] != out:
                    out, power = counts[c, at], f ** counts[c, at]
                ratios[at] *= power
        for at in range(len(times)):
            total += ratios[at]
    return 1 / (1 + day.trajectories * total)


@jit_inline
def _pick_tilt(shares: Floats, variate: float) -> tuple[int, int]:
    """A tilt and a tilting time, by a uniform `variate`. Either all times of a tilt have a share, or none."""
    found = 0, 0
    for tilt in range(len(shares)):
        if not shares[tilt, 0]:
            continue
        for at in range(shares.shape[1]):
            found, variate = (tilt, at), variate - shares[tilt, at]
            if variate < 0:
                return found
    return found


@jit_linked
def draw_trajectory(
    random: RandomInputs, splitting: Splitting, number: int, key: int, sample_down: Words, down: Words, path: Record
) -> None:
    """Draw the outages `down` of a trajectory for the day `number`, and its `path`'s tilt and tilting time.

    Each unit's state at the tilting time is drawn first, with the tilted chance c f / (1 + c (f - 1)).
    Its course is then drawn by rejection: again and again, until it has that state at that time.
    """
    day, (tilt, at) = splitting.days[number], _pick_tilt(splitting.shares[number], uniform(key, 0))
    tilt_step = splitting.tilt_steps[number, at]
    for c in range(len(random.components)):
        component, factor = random.components[c], splitting.odds_factors[number, tilt, c]
        rate, repair = component.rate, component.repair_steps
        hazard = random.hazards[component.first_hazard : component.end_hazard]
        for unit in range(component.first_unit, component.end_unit):
            stream = substream(substream(key, component.key), unit - component.first_unit)
            was_out, tries = is_out(sample_down, unit, day.split), 1
            chance = splitting.chances[number, c, was_out, at]
            at_split = rate if day.is_independent else float(was_out)  # the chance of being out then
            wanted = uniform(stream, 0) * (1 + chance * (factor - 1)) < chance * factor
            while tries == 1 or is_out(down, unit, tilt_step) != wanted:
                mark_outages(substream(stream, tries), at_split, rate, repair, hazard, day.split, day.end, down[unit])
                tries += 1
            if day.split:  # a store must know whether a unit was out in the step before
                word, bit = (day.split - 1) // WORD, np.uint64(1) << np.uint64((day.split - 1) % WORD)
                down[unit, word] = down[unit, word] & ~bit | sample_down[unit, word] & bit
    for w in range(len(random.walks)):
        random.walks[w].stream = substream(key, random.walks[w].key)
    path.tilt, path.tilt_step = tilt, tilt_step
