"""Operating a step for the search: the ordinary step of foresight, with the search's bounds and elastic balances."""

import numpy as np

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import column_of, size_of
from simren.modes.managers.kernel.commitment import read_block, read_segment, share_of, width_below
from simren.modes.managers.kernel.layout import (
    BALANCES,
    CONSTRAINTS,
    NONE,
    REQUIREMENTS,
    SLACKS,
    VARIABLES,
    Dispatch,
    Record,
    Recording,
    Records,
    StepLp,
    Units,
)
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.replacement import LIMITLESS, online_cost, segment_cost
from simren.modes.managers.kernel.state import copy_state
from simren.modes.managers.kernel.step import run_steps
from simren.modes.managers.scheduling.kernel.layout import ALONE, BACKWARDS, READY, Search
from simren.series.axis import Floats

_DUMPED = 0.1  # of the shortage penalty: the cost of a surplus that has no sink, which is thus better than a shortfall
_LEAST_GUIDED = 0.025  # of the penalty for a missing reserve, as in the step


@jit_inline
def set_range(search: Search, inputs: Floats, block: Record, step: int, weight: float) -> None:
    """Move the range of a block's segments towards that of its units' limits, by this `weight`."""
    for s in range(block.first_segment, block.end_segment):
        segment, lower, upper = search.units.segments[s], 0.0, 0.0
        read_segment(segment, inputs[:, step])
        for unit in range(block.first_unit, block.end_unit):
            limit = search.limits[unit, step]
            if segment.is_standby:
                upper += segment.width * (limit == READY)
            elif limit >= 0:
                lower, upper = lower + segment.floor, upper + width_below(segment, limit)
        search.lower[step, s] = lower * weight + search.lower[step, s] * (1 - weight)
        search.upper[step, s] = upper * weight + search.upper[step, s] * (1 - weight)


@jit_inline
def _reach(search: Search, b: int, step: int, least: float, most: float) -> tuple[float, float]:
    """The outputs that a block's ramps leave in this step. A forward run keeps to what the backward run foresaw."""
    way, low, high = search.settings[0].way, least, most
    if way == ALONE:
        return least + search.below[step, b], most - search.above[step, b]
    if step + 1 < len(search.output):
        low = search.output[step + 1, b] - search.rise[step + 1, b]
        high = search.output[step + 1, b] + search.fall[step + 1, b]
    if way == BACKWARDS:
        return low, high
    high = max(high, search.output[step, b])
    before = search.output[step - 1, b] if step else search.units.blocks[b].before
    if before >= 0:
        lowest, highest = before - search.fall[step, b], before + search.rise[step, b]
        low, high = min(max(low, lowest), highest), min(max(high, lowest), highest)
    search.below[step, b], search.above[step, b] = max(low - least, 0.0), max(most - high, 0.0)
    return low, high


@jit_inline
def _guide(search: Search, units: Units, variables: Records, b: int, step: int, hard: float, soft: float) -> None:
    """Going backwards a block may stay too high to come down in time, at the cost of curtailing its output then."""
    block, least, most = units.blocks[b], 0.0, 0.0
    for s in range(block.first_segment, block.end_segment):
        if not units.segments[s].is_standby:
            least, most = least + search.lower[step, s], most + search.upper[step, s]
    low, high = _reach(search, b, step, least, most)
    for s in range(block.first_segment, block.end_segment):
        variable = variables[units.segments[s].variable]
        if units.segments[s].is_standby:
            continue
        least -= variable.minimum
        variable.guide_floor = share_of(low, variable, least)
        variable.guide_ceiling = max(share_of(high, variable, least), variable.guide_floor)
        variable.floor_bonus = hard
        variable.ceiling_penalty = max(abs(variable.cost), soft) if search.settings[0].way == BACKWARDS else hard
        low, high = low - variable.guide_floor, high - variable.guide_ceiling


@jit_inline
def _set_prices(dispatch: Dispatch, search: Search, step: int) -> None:
    settings, lp, water = search.settings[0], dispatch.lp, dispatch.water_values
    for b in range(size_of(lp, BALANCES)):
        bus, row, mean = dispatch.grid.buses[b], search.rows[b], search.means[step, b]
        width = settings.width * row.scale
        bus.elastic = row.elastic if width < np.inf else 0.0
        bus.shortfall_price = min(max(mean, mean * settings.lift) + width, row.cap)
        lowest = -_DUMPED * water.shortage_penalty if row.has_no_sink else 0.0
        selling = min(mean, mean * settings.lift, 0.0 if settings.is_relaxed else np.inf) - width
        bus.surplus_price = min(max(selling, lowest), bus.shortfall_price)
    for r in range(size_of(lp, REQUIREMENTS)):
        at, reserve, stated = lp.blocks[REQUIREMENTS].first + r, dispatch.reserves.requirements[r], search.reserves[r]
        price = search.means[step, at] * settings.lift + settings.width * search.rows[at].scale
        is_elastic = price < search.rows[at].cap
        reserve.price = price if is_elastic else stated.price
        reserve.is_protected = stated.is_protected and not is_elastic
    for c in range(size_of(lp, CONSTRAINTS)):
        at = lp.blocks[CONSTRAINTS].first + c
        price = abs(search.means[step, at]) * settings.lift + settings.width * search.rows[at].scale
        dispatch.limits.constraints[c].penalty = price if price < water.shortage_penalty else 0.0


@jit_inline
def _set_storages(dispatch: Dispatch, search: Search, step: int) -> None:
    storages, settings = dispatch.water_values.storages, search.settings[0]
    for number in range(len(storages)):
        leeway = settings.trust * storages[number].rated_power if settings.way == ALONE else np.inf
        more = np.inf if settings.may_fill else leeway
        for side in range(2):
            variable = dispatch.fleet.variables[storages[number].discharge if side else storages[number].charge]
            activity = search.activity[step, 2 * number + side]
            variable.guide_floor = max(activity - (more if side else leeway), 0.0)
            variable.guide_ceiling = activity + (leeway if side else more)


@jit_inline
def _cost_of_step(dispatch: Dispatch, lp: StepLp, variables: Records) -> float:
    """Per hour, without the cost of being online. A plant's bonus for its floor counts as a penalty for missing it."""
    cost, plants = 0.0, size_of(lp, VARIABLES)
    for number in range(lp.blocks[SLACKS].first + len(lp.inverse)):
        column = lp.columns[number]
        if number < plants and not variables[number].is_storage:
            own = variables[number]
            cost += (
                column.value * own.cost + max(own.floor - column.value, 0.0) * dispatch.water_values.must_run_penalty
            )
            cost += max(own.guide_floor - column.value, 0.0) * own.floor_bonus
            cost += max(column.value - own.guide_ceiling, 0.0) * own.ceiling_penalty
        elif column.value:
            for at in range(column.first_segment, column.end_segment):
                own = lp.segments[at]
                cost += (min(max(column.value, own.lower), own.upper) - min(max(0.0, own.lower), own.upper)) * own.cost
    return cost


@jit_linked
def solve_step(dispatch: Dispatch, inputs: Floats, search: Search, step: int, nothing: Recording) -> float:
    """Operate a step from the state that the last run had before it. Returns its cost."""
    units, variables, water = bare(search.units), bare(dispatch.fleet).variables, dispatch.water_values
    for s in range(search.lower.shape[1]):
        variable = variables[units.segments[s].variable]
        variable.minimum, variable.maximum = search.lower[step, s], search.upper[step, s]
    if search.settings[0].heeds_ramps:
        for b in range(search.output.shape[1]):
            if units.blocks[b].low_series != NONE:
                _guide(
                    search, units, variables, b, step, water.must_run_penalty / 2, _LEAST_GUIDED * water.reserve_penalty
                )
    _set_prices(dispatch, search, step)
    _set_storages(dispatch, search, step)
    copy_state(search.states[step], dispatch.state)
    run_steps(dispatch, inputs, step, step + 1, nothing)
    for row in range(len(dispatch.lp.rows)):
        dispatch.lp.work[0, row] = dispatch.lp.rows[row].dual
    return _cost_of_step(dispatch, bare(dispatch.lp), variables)


@jit_inline
def keep_run(dispatch: Dispatch, search: Search, step: int) -> None:
    """Note the outputs of a step that is part of a run, and going forwards also its storages and the state after it."""
    variables, storages = dispatch.fleet.variables, dispatch.water_values.storages
    for b in range(search.output.shape[1]):
        block, output = search.units.blocks[b], 0.0
        for s in range(block.first_segment, block.end_segment):
            output += variables[search.units.segments[s].variable].activity
        search.output[step, b] = output
    if search.settings[0].way != BACKWARDS:
        copy_state(dispatch.state, search.states[step + 1])
        for number in range(len(storages)):
            search.activity[step, 2 * number] = column_of(dispatch.lp, VARIABLES, storages[number].charge).value
            search.activity[step, 2 * number + 1] = column_of(dispatch.lp, VARIABLES, storages[number].discharge).value


@jit_inline
def costs_of_standing(
    lp: StepLp, units: Units, variables: Records, block: Record, now: Floats, duals: Floats
) -> tuple[float, float, float]:
    """What a unit adds to the cost at these duals: if it is off and ready, at its least, and up to its most."""
    read_block(block, now)
    ready = 0.0
    for s in range(block.first_segment, block.end_segment):
        segment = units.segments[s]
        read_segment(segment, now)
        if segment.is_standby:
            ready += segment_cost(lp, variables, segment.variable, duals, 0.0, segment.width, False)
    at_most = online_cost(lp, units, variables, block, duals, LIMITLESS)
    if min(block.start_limit, block.stop_limit) >= block.most:
        return ready, at_most, at_most
    return ready, online_cost(lp, units, variables, block, duals, block.least), at_most


@jit_inline
def relaxed_cost(dispatch: Dispatch, duals: Floats) -> float:
    """The Lagrangian of the step that was just operated: duals x rhs + the least of cost - duals x A x."""
    lp, variables, cost = dispatch.lp, dispatch.fleet.variables, 0.0
    for row in range(len(duals)):
        cost += duals[row] * lp.rows[row].rhs
    for number in range(len(lp.columns)):
        column, price = lp.columns[number], 0.0
        for e in range(column.first_entry, column.end_entry):
            price += duals[lp.entries[e].row] * lp.entries[e].value
        if number < len(variables):
            own = variables[number]
            ceiling = min(own.ceiling, own.guide_ceiling, lp.big_m)
            cost += (own.cost - price) * (ceiling if own.cost < price else 0.0)
            continue
        first = lp.segments[column.first_segment]
        cost += (first.cost - price) * first.lower if first.lower < first.upper else 0.0
        for at in range(column.first_segment, column.end_segment):
            cost += min(lp.segments[at].cost - price, 0.0) * (lp.segments[at].upper - lp.segments[at].lower)
    return cost
