"""Committed units in a step: which of them are online, and the bounds that this puts on their block's output.

The units follow their schedule as far as outages and their least times allow. `replacement.py` departs from it where
capacity is missing. A unit's timer in the state vector counts its steps online, or if negative its steps off, up to the
block's `memory`. It is 0 before a run without `before`. The rows are those of `optimize/commitment.py`, as bounds:

    output <= output before + ramp up x units that stay + start limit x starts - least x stops
    output >= output before - ramp down x units that stay - stop limit x stops + least x starts

No plan foresees a failure. So a unit that fails is no such stop, and takes its equal share of the output with it.
"""

import numpy as np

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.layout import NONE, Record, Records, Units, current
from simren.series.axis import Floats

UNAVAILABLE, OFF, ON, MUST_RUN = range(-1, 3)
"""What a schedule says of a unit in a step."""

UNKNOWN = -1.0
"""The output before a run that does not state it."""

# Shares of the penalty for a missing reserve, which is ten times the dearest plant.
_GUIDED = 0.5  # for leaving the planned output's reach: more than any plant costs, and less than any lack
_LEAST_GUIDED = 0.025  # the same after an outage, when a plant's own cost is what it risks by staying too high


@jit_inline
def planned(units: Units, unit: Record, step: int) -> int:
    """After the run the last step's schedule goes on."""
    return units.schedules[np.uint64(unit.number), np.uint64(min(step, units.schedules.shape[1] - 1))]


@jit_inline
def _is_planned_for(units: Units, unit: Record, step: int, steps: int, status: int) -> bool:
    """Whether the schedule does not depart from this status for so many steps, or until the unit is unavailable."""
    for later in range(step, step + steps):
        own = planned(units, unit, later)
        if own == UNAVAILABLE:
            return True
        if min(own, ON) != status:
            return False
    return True


@jit_inline
def read_block(block: Record, now: Floats) -> None:
    block.least, block.most = current(now, block.least_series, block.least), current(now, block.most_series, block.most)
    block.was_least = current(now, block.was_least_series, block.was_least)
    block.was_most = current(now, block.was_most_series, block.was_most)
    block.ramp_up = current(now, block.ramp_up_series, block.ramp_up)
    block.ramp_down = current(now, block.ramp_down_series, block.ramp_down)


@jit_inline
def begin_units(units: Units, count: int, state: Floats, inputs: Floats, step: int) -> bool:
    """Start the units that are due. None stops yet, unless it must. Says whether any is not as the schedule has it."""
    departs, now = False, inputs[:, step]
    for b in range(count):
        block = units.blocks[b]
        read_block(block, now)
        block.before = UNKNOWN if block.output_at == NONE else state[block.output_at]
        for u in range(block.first_unit, block.end_unit):
            unit = units.units[u]
            unit.timer, unit.order = int(state[unit.timer_at]), int(state[unit.timer_at + 1])
            unit.is_out = current(now, unit.out_series, unit.is_out)
            plan = planned(units, unit, step)
            unit.is_available, unit.is_leaving, unit.is_corrected = (
                plan != UNAVAILABLE and not unit.is_out,
                False,
                False,
            )
            if not unit.is_available:
                unit.is_online, unit.order = False, 0
            elif unit.timer >= 0:
                unit.is_online = unit.timer > 0 or plan >= ON
            else:
                is_due = plan == MUST_RUN or unit.order == 1
                is_due = is_due or (plan == ON and _is_planned_for(units, unit, step, block.min_up, ON))
                unit.is_online = is_due and -unit.timer >= block.min_down
            is_planned_stop = unit.timer > 0 and plan == OFF and (step == 0 or planned(units, unit, step - 1) >= ON)
            is_as_planned = bool(unit.is_online) == (plan >= ON) or is_planned_stop
            departs |= not is_as_planned or unit.order > 0
    return departs


@jit_inline
def may_stop(units: Units, block: Record, unit: Record, rounding: float) -> bool:
    """Whether a unit that was online has run long enough, and its block's output was low enough."""
    if unit.timer < block.min_up or not block.can_stop:
        return False
    most = 0.0
    for u in range(block.first_unit, block.end_unit):
        other = units.units[u]
        if block.before > 0 and other.timer > 0:
            stops = other.timer_at == unit.timer_at or (other.is_available and not other.is_online)
            most += min(max(block.stop_limit, block.was_least), block.was_most) if stops else block.was_most
    return block.before <= most + 100 * rounding


@jit_inline
def is_wanted_off(units: Units, block: Record, unit: Record, step: int) -> bool:
    """Whether it could stop in this step, and still make its next planned start."""
    return planned(units, unit, step) == OFF and _is_planned_for(units, unit, step, block.min_down, OFF)


@jit_inline
def count_units(units: Units, block: Record) -> None:
    """Sum up the block's units as they stand, with the cost of their starts and stops."""
    block.online = block.starts = block.stops = block.forced = block.leaving = block.ready = block.in_service = 0.0
    block.failed = block.cost = 0.0
    for u in range(block.first_unit, block.end_unit):
        unit = units.units[u]
        block.in_service += unit.is_available
        if unit.is_online:
            block.online += 1
            block.leaving += unit.is_leaving
            if unit.timer < 0:
                block.starts += 1
                block.cost += units.start_costs[min(block.first_start_cost - unit.timer, block.end_start_cost - 1)]
        elif unit.timer > 0:
            block.stops += 1
            block.forced += not unit.is_available
            block.failed += bool(unit.is_out)
            block.cost += block.stop_cost
        elif unit.is_available and (unit.timer == 0 or -unit.timer >= block.min_down):
            block.ready += 1


@jit_inline
def width_below(segment: Record, limit: float) -> float:
    return min(max(limit - segment.start, 0.0), segment.width)


@jit_inline
def read_segment(segment: Record, now: Floats) -> None:
    segment.start = current(now, segment.start_series, segment.start)
    segment.width = current(now, segment.width_series, segment.width)
    segment.floor = current(now, segment.floor_series, segment.floor)


@jit_inline
def share_of(total: float, variable: Record, least_above: float) -> float:
    """A segment's part of a `total`, from which the lower ones have had theirs. The higher ones need `least_above`."""
    return min(max(total - least_above, variable.minimum), variable.maximum)


@jit_inline
def bound_output(units: Units, variables: Records, block: Record, now: Floats, guide: float, is_guided: bool) -> None:
    """Bound each segment by the block's counts of units. `guide` is the penalty for a missing reserve.

    A variable's `minimum` and `maximum` become the range of the units online, which is what reserves go by. Ramps
    narrow its floor and ceiling. Its guides keep the next step's planned output within reach.
    """
    after_start = min(max(block.start_limit, block.least), block.most)
    before_stop, least = min(max(block.stop_limit, block.least), block.most), 0.0
    lowest, highest, low, high = 0.0, np.inf, 0.0, np.inf
    if block.before != UNKNOWN:
        staying, stop_limit = block.online - block.starts, min(max(block.stop_limit, block.was_least), block.was_most)
        left = block.before * (1 - block.failed / (staying + block.stops)) if block.failed else block.before
        highest = left + block.ramp_up * staying + after_start * block.starts
        highest -= block.was_least * (block.stops - block.failed)
        lowest = left - block.ramp_down * staying + block.least * block.starts
        lowest -= stop_limit * (block.stops - block.forced) + block.was_most * (block.forced - block.failed)
    if block.low_series != NONE and block.online == now[block.online_series]:
        low, high = now[block.low_series], now[block.high_series]
    limited = 0.0
    for s in range(block.first_segment, block.end_segment):
        segment = units.segments[s]
        read_segment(segment, now)
        variable, width = variables[segment.variable], segment.width
        starting = block.starts * (width - width_below(segment, after_start))
        stopping = block.leaving * (width - width_below(segment, before_stop))
        variable.minimum, variable.in_service = segment.floor * block.online, 1.0
        variable.maximum = width * block.online - (starting + stopping if block.min_up > 1 else max(starting, stopping))
        variable.flexible = width * block.in_service
        out = block.end_unit - block.first_unit - block.in_service
        variable.in_maintenance, variable.floor_in_maintenance = width * out, segment.floor * out
        if segment.is_standby:
            variable.maximum = variable.flexible = variable.in_maintenance = 0.0
        least, limited = least + variable.minimum, limited + variable.maximum
    for s in range(block.first_segment, block.end_segment):
        segment = units.segments[s]
        variable = variables[segment.variable]
        if lowest > limited and not segment.is_standby:  # it cannot come down to its stop limit yet
            more = min(lowest - limited, max(segment.width * block.online - variable.maximum, 0.0))
            variable.maximum, limited = variable.maximum + more, limited + more
    for s in range(block.first_segment, block.end_segment):
        segment = units.segments[s]
        variable = variables[segment.variable]
        least -= variable.minimum
        variable.floor, variable.ceiling = (
            share_of(lowest, variable, least),
            share_of(max(highest, lowest), variable, least),
        )
        variable.guide_floor = min(share_of(low, variable, least), variable.ceiling)
        variable.guide_ceiling, variable.floor_bonus = share_of(high, variable, least), _GUIDED * guide
        variable.ceiling_penalty = _GUIDED * guide if is_guided else max(abs(variable.cost), _LEAST_GUIDED * guide)
        lowest, highest = lowest - variable.floor, highest - variable.ceiling
        low, high = low - variable.guide_floor, high - variable.guide_ceiling
        if segment.is_standby:
            variable.maximum = segment.width * block.ready


@jit_linked
def end_units(units: Units, count: int, state: Floats, variables: Records, rounding: float) -> None:
    for b in range(count):
        block, output, ceiling, most = units.blocks[b], 0.0, 0.0, 0.0
        for u in range(block.first_unit, block.end_unit):
            unit = units.units[u]
            steps = (
                block.memory
                if unit.timer == 0
                else 1
                if (unit.timer > 0) != bool(unit.is_online)
                else abs(unit.timer) + 1
            )
            state[unit.timer_at] = min(steps, block.memory) * (1 if unit.is_online else -1)
            state[unit.timer_at + 1] = 0 if unit.is_online else max(unit.order - 1, 0)
        if block.output_at != NONE:
            for s in range(block.first_segment, block.end_segment):
                own = variables[units.segments[s].variable]
                if not units.segments[s].is_standby:
                    output, ceiling, most = output + own.activity, ceiling + own.ceiling, most + own.maximum
            is_at_ramp = ceiling < min(output + 100 * rounding, most - 100 * rounding)
            state[block.output_at], state[block.output_at + 1] = output, (state[block.output_at + 1] + 1) * is_at_ramp
