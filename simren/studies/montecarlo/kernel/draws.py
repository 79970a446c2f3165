"""Drawing a sample's outages and fluctuations of demand, and applying them to a step.

Outages are bits, one for each unit and step. So the 64 steps of a word can be screened at once.
"""

import numpy as np

from simren.compiled import jit_inline
from simren.modes.managers.kernel.layout import NONE, Dispatch, Record, Records, current
from simren.series.axis import Floats
from simren.studies.montecarlo.kernel.layout import RandomInputs, Screen, Workspace
from simren.system.randomness import WORD, Words, mark_outages, substream, walked


@jit_inline
def draw_sample(random: RandomInputs, down: Words, sample: int, steps: int) -> None:
    for c in range(len(random.components)):
        component = random.components[c]
        key, rate = substream(component.key, sample), component.rate
        hazard = random.hazards[component.first_hazard : component.end_hazard]
        for unit in range(component.first_unit, component.end_unit):
            stream = substream(key, unit - component.first_unit)
            mark_outages(stream, rate, rate, component.repair_steps, hazard, 0, steps, down[unit])
    for w in range(len(random.walks)):
        walk = random.walks[w]
        walk.stream, walk.steps_done, walk.excursion = substream(walk.key, sample), 0, 0.0


@jit_inline
def bound_spare(random: RandomInputs, screen: Screen, down: Words, least_spare: Floats, first: int, end: int) -> None:
    """A lower bound on the spare capacity in each word of these steps: as if all of its outages overlapped."""
    first_word, end_word = first // WORD, (end + WORD - 1) // WORD
    for bus in range(len(least_spare)):
        for word in range(first_word, end_word):
            least_spare[bus, word] = screen.least_spare[bus, word]
    for c in range(len(random.components)):
        component = random.components[c]
        spare, firm = least_spare[component.screened_bus, first_word:end_word], component.firm
        for unit in range(component.first_unit, component.end_unit):
            own, duty = down[unit, first_word:end_word], random.duty[unit, first_word:end_word]
            for word in range(len(spare)):
                spare[word] -= firm if own[word] & duty[word] else 0.0


@jit_inline
def count_units_out(random: RandomInputs, screen: Screen, work: Workspace, down: Words, first: int, width: int) -> None:
    """For `width` steps within one word: how many units of each component are out, and the spare capacity left."""
    word, skipped = first // WORD, np.uint64(first % WORD)
    for bus in range(len(work.spare)):
        intact, spare = screen.spare[bus, first:], work.spare[bus]
        for at in range(width):
            spare[at] = intact[at]
    for c in range(len(random.components)):
        component = random.components[c]
        out, spare, firm = work.out[c], work.spare[component.screened_bus], component.firm
        for at in range(width):
            out[at] = 0.0
        for unit in range(component.first_unit, component.end_unit):
            bits = (down[unit, word] & random.duty[unit, word]) >> skipped
            if bits:
                for at in range(width):
                    is_out = 1.0 if (bits >> np.uint64(at)) & np.uint64(1) else 0.0
                    out[at] += is_out
                    spare[at] -= is_out * firm


@jit_inline
def walk_up_to(walk: Record, end: int) -> float:
    """Advance a random walk, also over the steps that were skipped. Returns its excursion in the step before `end`."""
    excursion = walk.excursion
    for done in range(walk.steps_done, end):
        excursion = walked(excursion, walk.maximum, walk.stride, walk.stream, done)
    walk.excursion, walk.steps_done = excursion, end
    return excursion


@jit_inline
def is_out(down: Words, unit: int, step: int) -> int:
    return 1 if (down[unit, step // WORD] >> np.uint64(step % WORD)) & np.uint64(1) else 0


@jit_inline
def _shares_out(duty: Words, down: Words, first: int, end: int, step: int) -> tuple[float, float]:
    """The shares of the units from `first` up to `end` that are out, and that have just failed."""
    out, failed = 0, 0
    for unit in range(first, end):
        if is_out(down, unit, step) and is_out(duty, unit, step):
            out += 1
            failed += not (step and is_out(down, unit, step - 1) and is_out(duty, unit, step - 1))
    return out / (end - first), failed / (end - first)


@jit_inline
def _apply_outages(
    dispatch: Dispatch, random: RandomInputs, down: Words, out: Floats, now: Floats, step: int, at: int
) -> None:
    for c in range(len(random.components)):
        component = random.components[c]
        share = out[c, at] / current(now, component.on_duty_series, component.on_duty) if out[c, at] else 0.0
        if component.link != NONE:
            dispatch.grid.links[component.link].in_service = 1 - share
        if component.committed != NONE:
            for unit in range(component.first_unit, component.end_unit):
                own = dispatch.units.units[component.committed + unit - component.first_unit]
                own.is_out = is_out(down, unit, step) & is_out(random.duty, unit, step) if out[c, at] else 0
        for e in range(component.first_effect, component.end_effect):
            effect, lost, failed = random.effects[e], share, 0.0
            if effect.end_unit and share:
                first, end = component.first_unit + effect.first_unit, component.first_unit + effect.end_unit
                lost, failed = _shares_out(random.duty, down, first, end, step)
            if effect.store != NONE:
                store = dispatch.stores[effect.store]
                store.out, store.failed, dispatch.fleet.variables[store.charge].in_service = lost, failed, 1 - lost
            if effect.variable != NONE:
                dispatch.fleet.variables[effect.variable].in_service = 1 - lost
            else:
                bus, effect.lost = dispatch.grid.buses[effect.bus], lost
                bus.derating += lost * now[effect.series]
                bus.derating_cost += lost * current(now, effect.cost_series, 0.0)


@jit_inline
def _apply_fluctuations(dispatch: Dispatch, walks: Records, now: Floats, step: int) -> None:
    for w in range(len(walks)):
        walk = walks[w]
        excursion = walk_up_to(walk, step + 1)
        dispatch.grid.buses[walk.bus].deviation += excursion * now[walk.series]
        if walk.shed != NONE:
            dispatch.fleet.variables[walk.shed].in_service = 1 + excursion
        if walk.put_off != NONE:
            dispatch.fleet.variables[walk.put_off].in_service = 1 + excursion


@jit_inline
def apply_draws(
    dispatch: Dispatch, random: RandomInputs, down: Words, out: Floats, now: Floats, step: int, at: int
) -> None:
    """Set the outages and fluctuations of `step`, which is number `at` in `out`."""
    for b in range(len(dispatch.grid.buses)):
        bus = dispatch.grid.buses[b]
        bus.deviation = bus.derating = bus.derating_cost = 0.0
    _apply_outages(dispatch, random, down, out, now, step, at)
    _apply_fluctuations(dispatch, random.walks, now, step)
