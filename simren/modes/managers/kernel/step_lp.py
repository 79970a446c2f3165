"""The LP of one step: giving its columns their costs, solving it, and applying the solution.

Economic dispatch, corrective redispatch, pricing and the analysis of causes all use it, and differ only in costs and
bounds. `lp_builder.py` lays out its blocks. `reserves.py` has those of the operating reserves, and
`limits.py` those of the load flow and the constraints.

    columns   VARIABLES   x   the activity of each dispatch variable
              FLOWS       f   what each link sends: link k has column 2 k forwards and column 2 k + 1 backwards. A line
                              with a reactance has only the first, which can be negative.
              UNSERVED    u   the unserved power at each bus
              SLACKS      s   one for each row; that of a balance is the surplus at its bus
    rows      BALANCES    sum(ratio x) + sum(gain f, arriving) - sum(f, leaving) + u - s = fixed_load - supply

After `solve_step`, `row_of(lp, BALANCES, b).dual` is the shadow price at bus b. That of economic dispatch includes
tie-break costs and penalties.
"""

from simren.compiled import jit_callee, jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import add_segment, column_of, fix_column, row_of, size_of
from simren.modes.managers.kernel.groups import change_activity
from simren.modes.managers.kernel.layout import (
    BALANCES,
    DOMAINS,
    FLOWS,
    NONE,
    VARIABLES,
    Fleet,
    Grid,
    Limits,
    Record,
    StepError,
    StepLp,
)
from simren.modes.managers.kernel.limits import add_limits, add_violated, count_limits, set_limit
from simren.modes.managers.kernel.paths import book_flow, update_arcs
from simren.modes.managers.kernel.simplex import cold_start, set_entry, solve

_TOLERANCE = 0.1  # of the rounding
_MOST_LIMITS = 10_000  # that one solve may add
_WIDEST_TOLERANCE = 1e-10  # of big M: moving a column by that much multiplies the error of the basis inverse


@jit_inline
def perturbation(number: int) -> float:
    """A factor from 1 to 1.1 that differs from column to column. Equal costs would cause degenerate pivots."""
    return 1 + (number * 37 % 101) * 1e-3


@jit_inline
def add_flow(lp: StepLp, link: Record, number: int, capacity: float, reverse_capacity: float, cost: float) -> None:
    """Bound the column of this `number` by the capacities from the link's start and from its end."""
    column, is_backward = column_of(lp, FLOWS, number), number % 2
    if link.is_line and not is_backward:
        add_segment(lp.segments, fix_column(lp.segments, column, -min(reverse_capacity, lp.big_m)), 0.0, -cost)
    else:
        fix_column(lp.segments, column, 0.0)
    if not (link.is_line and is_backward):
        add_segment(lp.segments, column, min(reverse_capacity if is_backward else capacity, lp.big_m), cost)


@jit_inline
def add_flows(grid: Grid, lp: StepLp, weight: float, tie_break: float, waste_cost: float) -> None:
    """Each costs its link's own cost times the `weight`, the `tie_break`, and the `waste_cost` of what is lost."""
    for number in range(size_of(lp, FLOWS)):
        link = grid.links[number // 2]
        cost = link.cost * weight + tie_break * perturbation(lp.blocks[FLOWS].first + number)
        add_flow(lp, link, number, link.capacity, link.reverse_capacity, cost + waste_cost * (1 - link.gain))


@jit_inline
def allow_by_products(grid: Grid, fleet: Fleet, variable: Record, activity: float) -> None:
    """Raise the buses' surplus limits by the by-products of this `activity`. All outputs of a CHP plant count."""
    for p in range(variable.first_port + 1 - variable.is_cogeneration, variable.end_port):
        grid.buses[fleet.ports[p].bus].surplus_limit += activity * max(fleet.ports[p].ratio, 0.0)


@jit_inline
def allow_must_run(grid: Grid, fleet: Fleet, variable: Record, activity: float) -> None:
    """Raise the surplus limit by the main output of this `activity`, less what the bus's demand takes of it."""
    main = fleet.ports[variable.first_port]
    bus, output = grid.buses[main.bus], activity * max(main.ratio, 0.0)
    taken = min(output, bus.load_after_must_run)
    bus.surplus_limit = bus.surplus_limit + output - taken
    bus.load_after_must_run -= taken


@jit_inline
def set_surplus_limits(grid: Grid, fleet: Fleet, lp: StepLp) -> None:
    """Set how much may be left over at each bus besides fluctuating supply.

    That is must-run output, by-products, and a CHP plant's electricity. No plant may run just to make a surplus.
    Only must-run electricity may give way to other supply. Of other carriers, the bus's demand takes it first.
    """
    for b in range(size_of(lp, BALANCES)):
        bus = grid.buses[b]
        bus.surplus_limit = lp.big_m if bus.vents else 0.0
        bus.load_after_must_run = 0.0 if bus.is_electricity else max(bus.fixed_load, 0.0)
    for v in range(size_of(lp, VARIABLES)):
        variable = fleet.variables[v]
        if not variable.is_cogeneration and (variable.floor or variable.guide_floor):
            allow_must_run(grid, fleet, variable, max(variable.floor, variable.guide_floor))
        allow_by_products(grid, fleet, variable, min(variable.ceiling, lp.big_m))


@jit_inline
def _forbid_both_ways(lp: StepLp, one: Record, other: Record) -> bool:
    """If two opposite columns both run, fix the smaller at 0 and return True.

    An LP would otherwise dispose of energy by the losses of a store or a link.
    """
    if min(one.value, other.value) <= lp.rounding:
        return False
    smaller = one if one.value < other.value else other
    smaller.end_segment = smaller.first_segment + 1
    lp.segments[smaller.first_segment].lower = lp.segments[smaller.first_segment].upper = 0.0
    return True


@jit_inline
def set_balances(grid: Grid, lp: StepLp) -> None:
    for b in range(size_of(lp, BALANCES)):
        row_of(lp, BALANCES, b).rhs = grid.buses[b].fixed_load - grid.buses[b].supply


@jit_inline
def _update_ratios(fleet: Fleet, lp: StepLp, is_cold: bool) -> bool:
    """Copy the ratios that vary into the matrix. Returns whether the solve must start cold."""
    for number in range(lp.varying_count):
        varying = lp.varying[number]
        entry, value = lp.entries[varying.entry], varying.factor * fleet.ports[varying.port].ratio
        if is_cold:
            entry.value = value
        elif entry.value != value:
            is_cold = not set_entry(lp, entry, value)
    return is_cold


@jit_callee
def reset_basis(grid: Grid, limits: Limits, lp: StepLp) -> None:
    """Take the slack basis. The limits of the domains lose their rows."""
    cold_start(lp)
    for number in range(size_of(lp, DOMAINS)):
        if row_of(lp, DOMAINS, number).limit != NONE:
            set_limit(grid, limits, lp, row_of(lp, DOMAINS, number), NONE)


@jit_linked
def solve_step(
    grid: Grid, fleet: Fleet, limits: Limits, lp: StepLp, is_cold: bool, tie_break: float, penalty: float, is_free: bool
) -> None:
    """Solve the LP, once its columns have their costs and its rows their right-hand sides.

    The last three arguments are those of `add_limits`.
    A warm start that fails is repeated cold, and then with the limits giving way at the `penalty`.
    Where the step's own dispatch is the only feasible point, rounding can put it out of reach in a large system.
    So a cold start that still fails is repeated with a wider tolerance, up to a share of the system's size.
    If both directions of a store or link run, the smaller is fixed at 0 and the LP is solved again.
    """
    is_cold, tolerance = _update_ratios(fleet, lp, is_cold), _TOLERANCE * lp.rounding
    has_limits, is_new, was_cold, elastic, turn, added = count_limits(lp) > 0, True, False, 0.0, 0, 0
    while True:
        if is_cold:
            reset_basis(grid, limits, lp)
        if has_limits and (is_new or is_cold):
            add_limits(grid, limits, lp, tie_break, elastic, is_free)
        is_new, was_cold = False, is_cold or (was_cold and size_of(lp, DOMAINS) > 0)
        if not solve(lp, tolerance):
            if was_cold and has_limits and not elastic:
                elastic = penalty
            elif was_cold:
                if tolerance > _WIDEST_TOLERANCE * lp.big_m:
                    raise StepError("the simplex method found no optimum for a step's LP")
                tolerance *= 10
            is_cold = True
            continue
        if size_of(lp, DOMAINS) and not is_free:
            following = add_violated(grid, limits, lp, turn, elastic)
            if following != NONE:
                if added > _MOST_LIMITS:
                    raise StepError("the limits of a flow-based domain took turns without end")
                is_cold, turn, added = False, following, added + 1
                continue
        is_cold = is_changed = False
        for v in range(size_of(lp, VARIABLES)):
            opposite = fleet.variables[v].opposite
            if opposite > v:
                one, other = column_of(lp, VARIABLES, v), column_of(lp, VARIABLES, opposite)
                is_changed |= _forbid_both_ways(lp, one, other)
        for number in range(0, size_of(lp, FLOWS), 2):
            is_changed |= _forbid_both_ways(lp, column_of(lp, FLOWS, number), column_of(lp, FLOWS, number + 1))
        if not is_changed:
            return


@jit_callee
def apply_solution(grid: Grid, fleet: Fleet, lp: StepLp) -> None:
    """Set the variables and flows to the columns' values. The balances are summed anew, so that they hold exactly."""
    for b in range(size_of(lp, BALANCES)):
        bus = grid.buses[b]
        bus.load, bus.balance = bus.fixed_load, bus.supply - bus.fixed_load
    for v in range(size_of(lp, VARIABLES)):
        variable, value = fleet.variables[v], column_of(lp, VARIABLES, v).value
        variable.activity = 0.0
        if value:
            change_activity(grid.buses, fleet.ports, variable, value)
    for k in range(size_of(lp, FLOWS) // 2):
        link = grid.links[k]
        flow = column_of(lp, FLOWS, 2 * k).value - column_of(lp, FLOWS, 2 * k + 1).value
        if flow or link.flow:
            link.flow = flow
            book_flow(grid, link, 1.0)
            update_arcs(grid.arcs, link)
