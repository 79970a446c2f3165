"""Sharing a shortfall where the load flow or constraints couple the flows. `sharing.py` states the aim.

The blocks run as they were dispatched, so the total changes only by the links' losses. The step's LP finds the flows:

    F(share) = the least sum over the pool of max(unserved - share x own deficit, 0)

F is convex and piecewise linear. Newton's method, with the LP's duals as the slope, finds its first root exactly.
The buses that had a part in the last slope cannot bear less. They are settled, and the others form the next pool.
"""

from simren.compiled import jit_callee, jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import add_segment, column_of, fix_column, size_of
from simren.modes.managers.kernel.layout import (
    BALANCES,
    CYCLES,
    FLOWS,
    REQUIREMENTS,
    SLACKS,
    TRUE,
    UNSERVED,
    Dispatch,
    Grid,
    StepLp,
)
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.sharing import IN_POOL, SETTLED, WAITING, own_deficit
from simren.modes.managers.kernel.step_lp import add_flows, apply_solution, solve_step

_HELD = 3  # a bus in the pool that had a part in the last slope

# Costs, against 1 for unserved power beyond a bus's share.
_FLOW, _BEYOND_SETTLED, _EXCESS = 1e-8, 1e4, 1e8
_LEAST_PART = 1e-5
_MOST_ROUNDS = 100
_TOLERANCE = 100  # times the rounding


@jit_inline
def _form_pool(grid: Grid, lp: StepLp) -> bool:
    """Buses that export what they lack are WAITING. Says whether there is anything to share."""
    count, is_short = 0, False
    for b in range(size_of(lp, BALANCES)):
        bus = grid.buses[b]
        bus.own_deficit, bus.fair_shortfall, bus.sharing_status = (
            own_deficit(grid, b),
            max(-bus.balance, 0.0),
            SETTLED,
        )
        if grid.nodes[b].first_arc < grid.nodes[b].end_arc and bus.load > 0 and bus.balance <= bus.rounding:
            if bus.own_deficit > bus.rounding:
                bus.sharing_status = IN_POOL
            elif bus.balance < -bus.rounding:
                bus.sharing_status = WAITING
            count, is_short = count + (bus.sharing_status != SETTLED), is_short or bus.balance < -bus.rounding
    return is_short and count > 1


@jit_inline
def _fix_blocks(lp: StepLp) -> None:
    """The surpluses are fixed too. The reserves' rows then hold by themselves."""
    first = lp.blocks[SLACKS].first
    for number in range(first + lp.blocks[CYCLES].first):
        column, room = lp.columns[number], 1.0 * (number >= first + lp.blocks[REQUIREMENTS].first)
        add_segment(lp.segments, fix_column(lp.segments, column, column.value - room), column.value + room, 0.0)


@jit_callee
def _solve(dispatch: Dispatch, status: int, share: float, is_cold: bool) -> float:
    """Returns F for the buses of this `status`."""
    grid, lp = bare(dispatch.grid), bare(dispatch.lp)
    for b in range(size_of(lp, BALANCES)):
        bus, column = grid.buses[b], fix_column(lp.segments, column_of(lp, UNSERVED, b), 0.0)
        most = max(bus.load, -bus.balance)
        if bus.sharing_status == SETTLED:
            add_segment(lp.segments, column, bus.fair_shortfall, 0.0)
            add_segment(lp.segments, column, most, _BEYOND_SETTLED)
        elif min(bus.sharing_status, IN_POOL) == status:
            add_segment(lp.segments, column, min(share * bus.own_deficit, most), 0.0)
            add_segment(lp.segments, column, most, 1.0)
        else:
            add_segment(lp.segments, column, most, 0.0)
    add_flows(grid, lp, _FLOW, _FLOW, 0.0)
    solve_step(grid, bare(dispatch.fleet), dispatch.limits, lp, is_cold, _FLOW, _EXCESS, not TRUE)
    excess = 0.0
    for b in range(size_of(lp, BALANCES)):
        if min(grid.buses[b].sharing_status, IN_POOL) == status:
            excess += max(column_of(lp, UNSERVED, b).value - share * grid.buses[b].own_deficit, 0.0)
    return excess


@jit_inline
def _slope(grid: Grid, lp: StepLp, share: float) -> float:
    """Marks the buses that have a part in it."""
    slope = 0.0
    for b in range(size_of(lp, BALANCES)):
        bus = grid.buses[b]
        if bus.sharing_status >= IN_POOL:
            part = min(column_of(lp, UNSERVED, b).price, 1.0) * (share * bus.own_deficit < max(bus.load, -bus.balance))
            bus.sharing_status = _HELD if part > _LEAST_PART else IN_POOL
            slope += part * bus.own_deficit * (part > _LEAST_PART)
    return slope


@jit_inline
def _settle(grid: Grid, lp: StepLp, status: int) -> int:
    """Returns the number of buses that had this `status`."""
    count = 0
    for b in range(size_of(lp, BALANCES)):
        bus = grid.buses[b]
        if bus.sharing_status == status:
            bus.sharing_status, bus.fair_shortfall, count = SETTLED, column_of(lp, UNSERVED, b).value, count + 1
    return count


@jit_linked
def share_by_lp(dispatch: Dispatch) -> None:
    """After economic dispatch, whose LP it takes over."""
    grid, lp = bare(dispatch.grid), bare(dispatch.lp)
    if not size_of(lp, FLOWS) or not _form_pool(grid, lp):
        return
    _fix_blocks(lp)
    _solve(dispatch, WAITING, 0.0, TRUE)
    _settle(grid, lp, WAITING)
    while True:
        share = 0.0
        for _ in range(_MOST_ROUNDS):
            excess = _solve(dispatch, IN_POOL, share, not TRUE)
            slope = _slope(grid, lp, share) if excess > _TOLERANCE * lp.rounding else 0.0
            if not slope:
                break
            share += excess / slope
        if not _settle(grid, lp, _HELD):
            break
    apply_solution(grid, bare(dispatch.fleet), lp)
