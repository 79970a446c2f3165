"""The loops of the search: over the steps, and over the units. `search.py` states the method.

The cost of a step's dispatch is convex in a unit's range. So its duals give a lower bound on what any other way of
standing would change. A unit is planned with these bounds. Only the steps that it then wants to change are solved, and
it is planned again with what they gave, until it wants nothing untried. Most units need no step solved at all.
"""

import numpy as np

from simren.compiled import jit_cached, jit_callee, jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.layout import Dispatch, Record, Recording, constants
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.scheduling.kernel.dynamic import best_limits, cost_of_starts
from simren.modes.managers.scheduling.kernel.layout import (
    ALONE,
    AS_READY,
    AS_WAITING,
    AT_LEAST,
    AT_MOST,
    BACKWARDS,
    READY,
    Search,
)
from simren.modes.managers.scheduling.kernel.steps import (
    costs_of_standing,
    keep_run,
    relaxed_cost,
    set_range,
    solve_step,
)
from simren.series.axis import Floats

RUN, BOUND, RESPOND, DESCEND, COUNT = constants(*range(5))
"""The tasks of `advance`. The first two go over steps, and the others over blocks."""

_TRIES = 6  # of planning one unit again
_LEAST_GAIN = 1e-6  # of all changes together, which are kept in single precision


@jit_inline
def _cost_at(block: Record, limit: float, ready: float, at_least: float, at_most: float) -> float:
    if limit < 0:
        return ready if limit == READY else 0.0
    if limit >= block.most:
        return at_most
    return at_most + (at_least - at_most) * (block.most - limit) / (block.most - block.least)


@jit_inline
def _way_of(block: Record, limit: float) -> int:
    """-1 if it lies between the least and the most."""
    if limit < 0:
        return AS_READY if limit == READY else AS_WAITING
    return AT_MOST if limit >= block.most else AT_LEAST if limit <= block.least else -1


@jit_callee
def _renew(dispatch: Dispatch, inputs: Floats, search: Search, step: int, nothing: Recording) -> None:
    """Operate a step, and bound each unit's changes by its duals; or while the problem is relaxed, by their means."""
    search.cost[step], settings = solve_step(dispatch, inputs, search, step, nothing), search.settings[0]
    duals, lp, units = search.duals[step], bare(dispatch.lp), bare(search.units)
    for row in range(len(duals)):
        duals[row] = dispatch.lp.work[0, row]
    if settings.way != ALONE:
        keep_run(dispatch, search, step)
        if not settings.is_relaxed:
            return
    if settings.is_relaxed:
        for row in range(len(duals)):
            search.means[step, row] += settings.weight * (duals[row] - search.means[step, row])
        duals = search.means[step]
    for b in range(search.output.shape[1]):
        block = units.blocks[b]
        ready, at_least, at_most = costs_of_standing(
            lp, units, bare(dispatch.fleet).variables, block, inputs[:, step], duals
        )
        for unit in range(block.first_unit, block.end_unit):
            changes, now = (
                search.changes[step, unit],
                _cost_at(block, search.limits[unit, step], ready, at_least, at_most),
            )
            changes[AS_READY], changes[AT_MOST] = ready - now, at_most - now
            changes[AS_WAITING] = (ready if settings.is_relaxed else 0.0) - now
            changes[AT_LEAST] = at_least - now
            search.tried[step, unit, 0] = np.nan


@jit_inline
def _try(
    dispatch: Dispatch, inputs: Floats, search: Search, block: Record, unit: int, step: int, nothing: Recording
) -> None:
    """Solve a step with the unit at the limit of the `trial`. Its duals tighten the bounds of the other ways."""
    was, limit, changes = search.limits[unit, step], search.trial[step], search.changes[step, unit]
    search.limits[unit, step] = limit
    set_range(search, inputs, block, step, 1.0)
    change = solve_step(dispatch, inputs, search, step, nothing) - search.cost[step]
    change += block.online_cost * (int(limit >= 0) - int(was >= 0))
    search.tried[step, unit, 0], search.tried[step, unit, 1] = limit, change
    search.limits[unit, step] = was
    set_range(search, inputs, block, step, 1.0)
    lp, units, variables = bare(dispatch.lp), bare(search.units), bare(dispatch.fleet).variables
    ready, at_least, at_most = costs_of_standing(lp, units, variables, block, inputs[:, step], dispatch.lp.work[0])
    offset, present, tried = (
        change - _cost_at(block, limit, ready, at_least, at_most),
        _way_of(block, was),
        _way_of(block, limit),
    )
    for way, cost in (AS_READY, ready), (AS_WAITING, 0.0), (AT_LEAST, at_least), (AT_MOST, at_most):
        if way != present:
            changes[way] = change if way == tried else max(changes[way], cost + offset)


@jit_inline
def _descend(dispatch: Dispatch, inputs: Floats, search: Search, block: Record, unit: int, nothing: Recording) -> float:
    """Give one unit its best schedule, with all others as they stand. Returns what that saves."""
    limits, trial, has_standby = (
        search.limits[unit],
        search.trial,
        search.units.segments[block.end_segment - 1].is_standby > 0,
    )
    gain = size = 0.0
    for _ in range(_TRIES):
        best_limits(search, inputs, block, unit, dispatch.step_hours, has_standby)
        gain = size = 0.0
        is_known = True
        for step in range(len(trial)):
            if trial[step] != limits[step]:
                if search.tried[step, unit, 0] != np.float32(trial[step]):
                    _try(dispatch, inputs, search, block, unit, step, nothing)
                    is_known = False
                gain, size = gain - search.tried[step, unit, 1], size + abs(search.tried[step, unit, 1])
        if is_known:
            break
    before, after = cost_of_starts(search, block, unit, limits), cost_of_starts(search, block, unit, trial)
    gain = gain * dispatch.step_hours + before - after
    if gain <= _LEAST_GAIN * size * dispatch.step_hours + dispatch.water_values.tie_break * block.most:
        return 0.0
    for step in range(len(trial)):
        if trial[step] != limits[step]:
            limits[step] = trial[step]
            set_range(search, inputs, block, step, 1.0)
            _renew(dispatch, inputs, search, step, nothing)
    return gain


@jit_inline
def _is_repeat(search: Search, unit: int) -> bool:
    """Whether the unit stands as the one before it does, and so could gain no more."""
    if not search.first[unit].is_like_last:
        return False
    for step in range(len(search.trial)):  # noqa: SIM110 (numba has no generators)
        if search.limits[unit, step] != search.limits[unit - 1, step]:
            return False
    return True


@jit_inline
def _respond(dispatch: Dispatch, inputs: Floats, search: Search, block: Record) -> float:
    """Give each of a block's units its best schedule at the mean duals. Returns their cost at those."""
    cost, own, has_standby = 0.0, 0.0, search.units.segments[block.end_segment - 1].is_standby > 0
    for unit in range(block.first_unit, block.end_unit):
        if not search.first[unit].is_like_last:
            own = best_limits(search, inputs, block, unit, dispatch.step_hours, has_standby)
        cost += own
        for step in range(len(search.trial)):
            search.limits[unit, step] = search.trial[step]
    for step in range(len(search.trial)):
        set_range(search, inputs, block, step, search.settings[0].weight)
    return cost


@jit_linked
def _advance(
    dispatch: Dispatch, inputs: Floats, search: Search, nothing: Recording, task: int, first: int, end: int
) -> float:
    total = 0.0
    for number in range(first, end):
        if task == RUN:
            step = len(search.trial) - 1 - number if search.settings[0].way == BACKWARDS else number
            _renew(dispatch, inputs, search, step, nothing)
            total += search.cost[step] * dispatch.step_hours
        elif task == BOUND:
            solve_step(dispatch, inputs, search, number, nothing)
            total += relaxed_cost(dispatch, search.means[number]) * dispatch.step_hours
        elif task == RESPOND:
            total += _respond(dispatch, inputs, search, search.units.blocks[number])
        elif task == COUNT:
            block = search.units.blocks[number]
            for unit in range(block.first_unit, block.end_unit):
                total += cost_of_starts(search, block, unit, search.limits[unit])
        else:
            block, gain = search.units.blocks[number], 0.0
            for unit in range(block.first_unit, block.end_unit if block.can_stop else 0):
                if gain or not _is_repeat(search, unit):
                    gain = _descend(dispatch, inputs, search, block, unit, nothing)
                    total += gain
    return total


@jit_cached
def advance(
    dispatch: Dispatch, inputs: Floats, search: Search, nothing: Recording, task: int, first: int, end: int
) -> float:
    """Do a task for the steps, or the blocks, from `first` up to `end`. Returns the sum of what these return."""
    return _advance(dispatch, inputs, search, nothing, task, first, end)
