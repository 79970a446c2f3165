"""One unit's best schedule for given costs of each step, by dynamic programming over its starts and stops.

    start(a) = min over b <= a - min_down of  stop(b) + start cost(a - b)                 + what its start limit costs
    stop(b)  = min over a <= b - min_up   of  start(a) + online(a .. b - 1) + stop cost   + what its stop limit costs

Running minima make that one pass. After a start, and before a stop, ramps hold a unit below its most. The cost of that
is interpolated between its least and its most.
"""

import numpy as np

from simren.compiled import jit_callee, jit_inline
from simren.modes.managers.kernel.commitment import MUST_RUN, UNAVAILABLE
from simren.modes.managers.kernel.layout import NONE, Record, Records
from simren.modes.managers.scheduling.kernel.layout import (
    AS_READY,
    AS_WAITING,
    AT_LEAST,
    AT_MOST,
    READY,
    WAITING,
    Search,
)
from simren.series.axis import Floats

_BEFORE = -1  # a start or a stop before the run
_NEGLIGIBLE = 1e-9  # of a unit's most


@jit_inline
def range_at(inputs: Floats, block: Record, step: int) -> tuple[float, float]:
    least = block.least if block.least_series == NONE else inputs[block.least_series, step]
    return least, block.most if block.most_series == NONE else inputs[block.most_series, step]


@jit_inline
def _limit(inputs: Floats, block: Record, step: int, steps: int, is_start: bool) -> float:
    """The most in a step that lies so many `steps` after the first one online, or before the last."""
    least, most = range_at(inputs, block, step)
    if is_start:
        ramp = block.ramp_up if block.ramp_up_series == NONE else inputs[block.ramp_up_series, step]
    else:
        ramp = block.ramp_down if block.ramp_down_series == NONE else inputs[block.ramp_down_series, step]
    limit = max(block.start_limit if is_start else block.stop_limit, least) + ramp * steps
    return limit if limit < most * (1 - _NEGLIGIBLE) else most


@jit_inline
def _cost_of_limit(inputs: Floats, block: Record, own: Records, step: int, is_start: bool) -> float:
    """For a unit whose first or last step online this is."""
    cost, steps = 0.0, 0
    while 0 <= step < len(own) - 1:
        (least, most), limit = range_at(inputs, block, step), _limit(inputs, block, step, steps, is_start)
        if limit >= most:
            break
        cost += own[step].lessened * (most - limit) / (most - least)
        step, steps = step + (1 if is_start else -1), steps + 1
    return cost


@jit_inline
def start_cost(search: Search, block: Record, steps_off: int) -> float:
    return search.units.start_costs[min(block.first_start_cost + steps_off, block.end_start_cost - 1)]


@jit_inline
def _best_start(search: Search, block: Record, first: Record, step: int, cold: float, cold_at: int, free: int) -> None:
    """Set `start` by the best stop from `free` on. `cold` is the best that lies so far back that its start is cold."""
    own, hottest = search.own, block.end_start_cost - block.first_start_cost - 1
    best, at = cold + start_cost(search, block, hottest), cold_at
    for off in range(block.min_down, min(hottest, step - free + 1)):
        cost = own[step - off].stop + start_cost(search, block, off) if step >= off else np.inf
        if cost < best:
            best, at = cost, step - off
    if first.timer <= 0 and free < 0:
        off = step - first.timer if first.timer else block.memory
        if off >= block.min_down and start_cost(search, block, off) <= best:
            best, at = start_cost(search, block, off), _BEFORE
    own[step].start, own[step].stopped_at = best, at


@jit_inline
def _forwards(search: Search, inputs: Floats, block: Record, unit: int) -> tuple[float, int, bool]:
    """Returns the least cost, with the last start or stop, and whether that is a start.

    `free` is the first step in which the unit can have stopped, since it must run before.
    """
    own, first, statuses, steps = search.own, search.first[unit], search.statuses[unit], len(search.own) - 1
    hottest = max(block.end_start_cost - block.first_start_cost - 1, block.min_down)
    running, running_at = (0.0 if first.timer >= 0 else np.inf), _BEFORE  # the best start, less `summed`, of any age
    mature, mature_at, cold, cold_at, free, available, waiting = np.inf, _BEFORE, np.inf, _BEFORE, -1, 0, 0.0
    resting, resting_at = (0.0 if first.timer <= 0 else np.inf), _BEFORE
    for step in range(min(block.min_down - 1, steps)):
        waiting += own[step].waiting
    for step in range(steps):
        now, started = own[step], step - block.min_up
        waiting += own[step + block.min_down - 1].waiting if step + block.min_down <= steps else 0.0
        if started >= available and own[started].start - own[started].summed < mature:
            mature, mature_at = own[started].start - own[started].summed, started
        if first.timer >= 0 and available == 0 and step == first.earliest_stop and mature >= 0:
            mature, mature_at = 0.0, _BEFORE
        now.stop, now.started_at = np.inf, mature_at
        if statuses[step] == UNAVAILABLE:
            now.stop, now.started_at = running + now.summed + block.stop_cost, running_at
            running, mature, available = np.inf, np.inf, step + 1
        elif statuses[step] != MUST_RUN:
            limited = _cost_of_limit(inputs, block, own, step - 1, False)
            now.stop = mature + now.summed + limited
            if block.min_up == 1 and step > available and limited:  # in a run of one step only the lower limit counts
                twice = min(limited, _cost_of_limit(inputs, block, own, step - 1, True))
                cost = own[step - 1].start + own[step - 1].online + limited - twice
                if cost < now.stop:
                    now.stop, now.started_at = cost, step - 1
            now.stop += block.stop_cost + waiting
        waiting -= now.waiting
        if step - hottest >= max(free, 0) and own[step - hottest].stop < cold:
            cold, cold_at = own[step - hottest].stop, step - hottest
        now.start = np.inf
        if statuses[step] != UNAVAILABLE:
            _best_start(search, block, first, step, cold, cold_at, free)
            now.start += _cost_of_limit(inputs, block, own, step, True)
            if now.start - now.summed < running:
                running, running_at = now.start - now.summed, step
        if now.stop < resting:
            resting, resting_at = now.stop, step
        if statuses[step] == MUST_RUN:
            cold, resting, free = np.inf, np.inf, step + 1
    if running + own[steps].summed < resting:
        return running + own[steps].summed, running_at, True
    return resting, resting_at, False


@jit_inline
def _backwards(search: Search, inputs: Floats, block: Record, unit: int, at: int, is_start: bool) -> None:
    """Follow the choices back from the last start or stop, and set the `trial`'s limits."""
    trial, statuses, steps = search.trial, search.statuses[unit], len(search.trial)
    end, timer = steps, search.first[unit].timer
    while True:
        for step in range(max(at, 0), end):
            if is_start:
                limit = (
                    range_at(inputs, block, step)[1] if at == _BEFORE else _limit(inputs, block, step, step - at, True)
                )
                if end < steps and statuses[end] != UNAVAILABLE:
                    limit = min(limit, _limit(inputs, block, step, end - 1 - step, False))
                trial[step] = limit
            else:
                off = step - at if at != _BEFORE else step - timer if timer else block.min_down
                trial[step] = WAITING if off < block.min_down or statuses[step] == UNAVAILABLE else READY
        if at == _BEFORE:
            return
        end, at, is_start = at, search.own[at].stopped_at if is_start else search.own[at].started_at, not is_start


@jit_callee
def best_limits(search: Search, inputs: Floats, block: Record, unit: int, hours: float, has_standby: bool) -> float:
    """Set the `trial` to the unit's best schedule at its `changes`. Returns its cost, beyond being off and ready."""
    own, summed, inertia = search.own, 0.0, search.settings[0].inertia * block.most * hours
    for step in range(len(own) - 1):
        now, changes = own[step], search.changes[step, unit]
        now.summed, now.online = summed, (changes[AT_MOST] - np.float64(changes[AS_READY])) * hours
        now.online += -inertia if search.limits[unit, step] >= 0 else inertia
        now.lessened = max(changes[AT_LEAST] - np.float64(changes[AT_MOST]), 0.0) * hours
        now.waiting = (changes[AS_WAITING] - np.float64(changes[AS_READY])) * hours if has_standby else 0.0
        summed += now.online
    own[len(own) - 1].summed = summed
    cost, at, is_start = _forwards(search, inputs, block, unit)
    _backwards(search, inputs, block, unit, at, is_start)
    if not has_standby:
        for step in range(len(search.trial)):
            search.trial[step] = max(search.trial[step], READY)
    return cost


@jit_inline
def cost_of_starts(search: Search, block: Record, unit: int, limits: Floats) -> float:
    """That of all starts and stops in a unit's schedule."""
    timer, cost = search.first[unit].timer, 0.0
    if not timer:
        timer = block.memory if limits[0] >= 0 else -block.memory
    for step in range(len(limits)):
        if limits[step] >= 0:
            cost, timer = cost + (start_cost(search, block, -timer) if timer < 0 else 0.0), 1
        else:
            cost, timer = cost + (block.stop_cost if timer > 0 else 0.0), min(timer, 0) - 1
    return cost
