"""Corrective redispatch, the last stage of the presets: idle plant of any carrier serves what is still unserved.

It solves the step's LP for the least shortfall, with the least change to the dispatch that the stages found.
No bus may end with more unserved power than it had.
"""

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import add_segment, column_of, fix_column, size_of, slack_of
from simren.modes.managers.kernel.layout import (
    BALANCES,
    FLOWS,
    TRUE,
    UNSERVED,
    VARIABLES,
    Dispatch,
    Fleet,
    Grid,
    StepLp,
)
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.step_lp import apply_solution, set_balances, set_surplus_limits, solve_step

# Costs per MW, far enough apart to act as priorities. Lowering a variable costs 1, and raising one 2 to 3.
_UNSERVED, _UNCHARGED, _WASTED, _REROUTED = 1e7, 1e5, 100.0, 0.01
_LEAST_IMPROVEMENT = 100  # times the rounding


@jit_inline
def total_shortfall(dispatch: Dispatch) -> float:
    """The unserved power, plus the charge that stores lack for their draws, weighted by its lower priority."""
    total = 0.0
    for b in range(len(dispatch.grid.buses)):
        total += max(-dispatch.grid.buses[b].balance, 0.0)
    for s in range(len(dispatch.stores)):
        charge = dispatch.fleet.variables[dispatch.stores[s].charge]
        total += max(charge.floor - charge.activity, 0.0) * _UNCHARGED / _UNSERVED
    return total


@jit_inline
def _set_costs(grid: Grid, fleet: Fleet, lp: StepLp) -> None:
    """Each column's cost falls up to its present value and rises beyond it, so any change has a cost."""
    for v in range(size_of(lp, VARIABLES)):
        variable, column = fleet.variables[v], column_of(lp, VARIABLES, v)
        if variable.is_storage and fleet.ports[variable.first_port].ratio < 0:  # its floor is for a draw
            add_segment(lp.segments, fix_column(lp.segments, column, 0.0), variable.floor, -_UNCHARGED)
        else:
            fix_column(lp.segments, column, min(variable.activity, variable.floor))
        add_segment(lp.segments, column, variable.activity, -1.0)
        add_segment(lp.segments, column, min(variable.ceiling, lp.big_m), 2 + variable.merit_rank)
    for number in range(size_of(lp, FLOWS)):
        link, is_backward = grid.links[number // 2], number % 2
        flow, capacity = (-link.flow, link.reverse_capacity) if is_backward else (link.flow, link.capacity)
        column = fix_column(lp.segments, column_of(lp, FLOWS, number), 0.0)
        add_segment(lp.segments, column, flow, -_REROUTED)
        add_segment(lp.segments, column, min(capacity, lp.big_m), 2 * _REROUTED + _WASTED * (1 - link.gain))
    set_surplus_limits(grid, fleet, lp)
    for b in range(size_of(lp, BALANCES)):
        bus = grid.buses[b]
        add_segment(lp.segments, fix_column(lp.segments, column_of(lp, UNSERVED, b), 0.0), -bus.balance, _UNSERVED)
        surplus = fix_column(lp.segments, slack_of(lp, BALANCES, b), 0.0)
        add_segment(lp.segments, surplus, bus.balance, 0.0)
        add_segment(lp.segments, surplus, bus.supply, _WASTED / 10)
        add_segment(lp.segments, surplus, bus.supply + bus.surplus_limit, _WASTED)


@jit_linked
def redispatch(dispatch: Dispatch, shortfall: float) -> bool:
    """Change the dispatch if that lowers the `shortfall`, and say whether it does."""
    grid, fleet, lp = bare(dispatch.grid), bare(dispatch.fleet), bare(dispatch.lp)
    _set_costs(grid, fleet, lp)
    set_balances(grid, lp)
    solve_step(grid, fleet, dispatch.limits, lp, TRUE, 0.0, 0.0, not TRUE)
    improvement = shortfall
    for b in range(size_of(lp, UNSERVED)):
        improvement -= column_of(lp, UNSERVED, b).value
    for s in range(len(dispatch.stores)):
        charge = dispatch.stores[s].charge
        improvement -= (
            max(fleet.variables[charge].floor - column_of(lp, VARIABLES, charge).value, 0.0) * _UNCHARGED / _UNSERVED
        )
    if improvement <= _LEAST_IMPROVEMENT * lp.rounding:
        return False
    apply_solution(grid, fleet, lp)
    return True
