"""The load flow and the user's constraints in the step's LP. `system/grid.py` states the voltage law.

    columns   ANGLES       a   a line's phase shift; while the line is out, any angle between its ends
    rows      CYCLES       sum(sign x (flow / susceptance + a)) = 0
              CONSTRAINTS  minimum <= sum(weight x flow) + sum(weight x output) <= maximum
              DOMAINS      sum(weight x net export) <= maximum, for one limit of a flow-based domain
              INTAKES      net import + unserved <= load + what blocks take

The last is for buses with by-products, which may be curtailed. It keeps such a bus from curtailing what others make.
A domain has many limits, and few bind. So a limit gets one of the rows only once the solution violates it.
All these rows are kept whatever that costs. Only if they cannot be, they give way at a penalty.
"""

import numpy as np

from simren.compiled import jit_callee, jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import add_segment, column_of, fix_column, row_of, size_of, slack_of
from simren.modes.managers.kernel.layout import (
    ANGLES,
    BALANCES,
    CONSTRAINTS,
    CYCLES,
    DOMAINS,
    FLOWS,
    INTAKES,
    NONE,
    SLACKS,
    Grid,
    Limits,
    Record,
    StepLp,
    current,
)
from simren.modes.managers.kernel.simplex import set_entry
from simren.series.axis import Floats

MAXIMUM, SCALE = -2, -1
"""The last columns of a domain's `weights`."""

_SCRATCH = 3  # a row of the LP's `work` that is free between solves


@jit_inline
def count_limits(lp: StepLp) -> int:
    """The rows from CYCLES to INTAKES follow each other."""
    return lp.blocks[INTAKES].first + size_of(lp, INTAKES) - lp.blocks[CYCLES].first


@jit_inline
def read_limits(limits: Limits, now: Floats) -> None:
    for c in range(len(limits.constraints)):
        own = limits.constraints[c]
        own.minimum = current(now, own.minimum_series, own.minimum)
        own.maximum = current(now, own.maximum_series, own.maximum)
        if own.first_step != NONE:  # a coarse step has the mean of its steps' numbers
            step = own.first_step + int(current(now, own.step_series, 0.0))
            own.first_limit, own.end_limit = limits.spans[step, 0], limits.spans[step, 1]


@jit_callee
def _bound(lp: StepLp, slack: Record, least: float, most: float, penalty: float) -> None:
    """With a `penalty`, the slack may leave these bounds."""
    reach = lp.big_m + max(least, -most, 0.0)
    least, most = max(least, -reach), min(most, reach)
    fix_column(lp.segments, slack, -reach if penalty else least)
    add_segment(lp.segments, slack, least, -penalty)
    add_segment(lp.segments, slack, most, 0.0)
    if penalty:
        add_segment(lp.segments, slack, reach, penalty)


@jit_inline
def _maximum_of(limits: Limits, limit: int, unlimited: float) -> float:
    """A limit of another time does not hold."""
    for c in range(len(limits.constraints)):
        if limits.constraints[c].first_limit <= limit < limits.constraints[c].end_limit:
            return limits.weights[limit, MAXIMUM]
    return unlimited


@jit_linked
def add_limits(grid: Grid, limits: Limits, lp: StepLp, tie_break: float, penalty: float, is_free: bool) -> None:
    """Bound the angles and the rows' slacks. An angle costs the `tie_break`, so that it stays near 0.

    Where the grid `is_free`, only the constraints on blocks alone are left.
    """
    for k in range(size_of(lp, FLOWS) // 2):
        link = grid.links[k]
        if link.angle != NONE:
            is_out = not link.connected * link.in_service
            least, most = (-link.widest, link.widest) if is_out else (link.least_shift, link.most_shift)
            column = fix_column(lp.segments, column_of(lp, ANGLES, link.angle), least)
            add_segment(lp.segments, column, min(most, 0.0), -tie_break)
            add_segment(lp.segments, column, most, tie_break)
    for number in range(size_of(lp, CYCLES)):
        _bound(lp, slack_of(lp, CYCLES, number), -lp.big_m * is_free, lp.big_m * is_free, penalty)
    for number in range(size_of(lp, CONSTRAINTS)):
        own = limits.constraints[number]
        least, most = (-lp.big_m, lp.big_m) if is_free and own.has_flows else (own.minimum, own.maximum)
        _bound(lp, slack_of(lp, CONSTRAINTS, number), least, most, own.penalty or penalty)
    for number in range(size_of(lp, DOMAINS)):
        most = lp.big_m if is_free else _maximum_of(limits, row_of(lp, DOMAINS, number).limit, lp.big_m)
        _bound(lp, slack_of(lp, DOMAINS, number), -np.inf, most, penalty)
    for b in range(size_of(lp, BALANCES)):
        if grid.buses[b].intake != NONE:
            load = row_of(lp, BALANCES, b).rhs + grid.buses[b].supply
            _bound(lp, slack_of(lp, INTAKES, grid.buses[b].intake), -lp.big_m, max(load, 0.0), penalty)


@jit_inline
def _weight(limits: Limits, limit: int, bus: Record) -> float:
    return 0.0 if limit == NONE or bus.in_domains == NONE else limits.weights[limit, bus.in_domains]


@jit_linked
def set_limit(grid: Grid, limits: Limits, lp: StepLp, row: Record, limit: int) -> None:
    """Give a row whose slack is basic the weights of this `limit`, or of NONE."""
    row.limit = limit
    for at in range(row.first_by_row, row.end_by_row):
        entry = lp.entries[lp.entries[at].by_row]
        if entry.column < lp.blocks[SLACKS].first:
            number = entry.column - lp.blocks[FLOWS].first
            link = grid.links[number // 2]
            arc = grid.arcs[link.backward if number % 2 else link.forward]
            value = _weight(limits, limit, grid.buses[arc.bus]) - _weight(limits, limit, grid.buses[arc.neighbour])
            if value != entry.value:
                set_entry(lp, entry, value)


@jit_inline
def _has_row(lp: StepLp, limit: int) -> bool:
    for number in range(size_of(lp, DOMAINS)):  # noqa: SIM110 (numba has no generators)
        if row_of(lp, DOMAINS, number).limit == limit:
            return True
    return False


@jit_inline
def _most_violated(grid: Grid, limits: Limits, lp: StepLp) -> int:
    """Among the limits that have no row; NONE if the solution keeps them all."""
    exports, regions = lp.work[_SCRATCH], limits.weights.shape[1] + MAXIMUM
    for region in range(regions):
        exports[region] = 0.0
    for k in range(size_of(lp, FLOWS) // 2):
        arc, flow = (
            grid.arcs[grid.links[k].forward],
            column_of(lp, FLOWS, 2 * k).value - column_of(lp, FLOWS, 2 * k + 1).value,
        )
        for b, sign in (arc.bus, 1.0), (arc.neighbour, -1.0):
            if grid.buses[b].in_domains != NONE:
                exports[grid.buses[b].in_domains] += sign * flow
    found, largest = NONE, lp.rounding
    for c in range(len(limits.constraints)):
        for limit in range(limits.constraints[c].first_limit, limits.constraints[c].end_limit):
            excess = -limits.weights[limit, MAXIMUM]
            for region in range(regions):
                excess += limits.weights[limit, region] * exports[region]
            if excess > largest and not _has_row(lp, limit):
                found, largest = limit, excess
    return found


@jit_linked
def add_violated(grid: Grid, limits: Limits, lp: StepLp, turn: int, penalty: float) -> int:
    """Give the most violated limit the next row, from number `turn` on, whose own limit does not bind.

    Returns the number after that row, or NONE if nothing changes.
    """
    limit, count = _most_violated(grid, limits, lp), size_of(lp, DOMAINS)
    if limit == NONE:
        return NONE
    for is_in_use in False, True:
        for number in range(turn, turn + count):
            row, slack = row_of(lp, DOMAINS, number % count), slack_of(lp, DOMAINS, number % count)
            most = _maximum_of(limits, row.limit, lp.big_m)
            if slack.position != NONE and slack.value <= most and (most < lp.big_m) == is_in_use:
                set_limit(grid, limits, lp, row, limit)
                most = limits.weights[limit, MAXIMUM]
                _bound(lp, slack, -np.inf, most, penalty)
                return number % count + 1
    return NONE


@jit_inline
def excess_of(lp: StepLp) -> float:
    """By how much the rows have given way together."""
    excess = 0.0
    for number in range(count_limits(lp)):
        slack = slack_of(lp, CYCLES, number)
        if slack.end_segment > slack.first_segment + 1:
            first, last = lp.segments[slack.first_segment], lp.segments[slack.end_segment - 1]
            excess += max(first.upper - slack.value, 0.0) * (first.cost < 0)
            excess += max(slack.value - last.lower, 0.0) * (last.cost > 0)
    return excess
