"""The step of the strategy foresight: economic dispatch over all regions and carriers, with stores at water value.

It minimises, subject to the balances of `step_lp.py`,

    sum(marginal cost x activity) + sum(link cost x flow) + sum(shortage penalty x relative VOLL x unserved)
    + sum(water value x (energy taken out of storage - energy put in)) + waste cost x (link losses + surplus)
    + sum(price x missing reserve)

A storage's water value depends on its level, so its charge and its discharge each have a bid curve. The bids are
raised a little when it runs low, and by its `wear`. The waste cost only breaks ties, unless some plant is subsidised.
Must-run output and charging for a draw are no hard bounds but have a large negative cost. So the LP is always feasible.
"""

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import add_segment, column_of, fix_column, size_of, slack_of
from simren.modes.managers.kernel.layout import (
    BALANCES,
    COLD_START_INTERVAL,
    MISSING,
    NONE,
    TRUE,
    UNSERVED,
    VARIABLES,
    Dispatch,
    Fleet,
    Grid,
    Record,
    StepLp,
    WaterValues,
    current,
)
from simren.modes.managers.kernel.limits import add_limits
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.reserves import add_missing, add_pools
from simren.modes.managers.kernel.step_lp import (
    add_flows,
    apply_solution,
    perturbation,
    set_balances,
    set_surplus_limits,
    solve_step,
)
from simren.series.axis import Floats

_CHARGE_FOR_DRAW = 0.99  # of the bus's cost of unserved energy: its load comes first, as the draw may yet be met later
_EXCESS = 100.0  # times the must-run penalty: the cost of missing a limit that cannot be kept
_PROTECTED = 0.3  # of the must-run penalty: a protected reserve is worth more than any load

# Multiples of the tie-break cost. A plant has 1, or 0.1 if it converts into heat or a fuel. The lowest goes first.
_TIE_OVERFLOW = 0.3  # water that would spill runs after wind and sun, and before any power plant
_TIE_STORAGE = 0.1  # a store does not cycle for nothing
_TIE_FLOW = 0.01  # nor does power flow for nothing
_TIE_SURPLUS = 0.005  # fluctuating supply is curtailed before other output is thrown away
_TIE_PRODUCT = -0.5  # a product, such as vented hydrogen, is made from surplus but not from plants

# The water value rises by up to 2 % as a storage runs low, and by half of that when 4 hours are left.
# So of two storages with equal values, the one that would last longer discharges first.
_LOW_LEVEL_PREMIUM, _LOW_LEVEL_HOURS = 0.02, 4.0


@jit_inline
def guide_level(guide_curves: Floats, point: int, fraction: float, storage: int, band: int) -> float:
    """The level at the bottom of a band, interpolated `fraction` of the way from one point in time to the next."""
    level = guide_curves[point, storage, band]
    return level + (guide_curves[point + 1, storage, band] - level) * fraction if fraction else level


@jit_inline
def _water_value(values: Floats, top: float, bottom: float, level: float) -> float:
    """Interpolate within a band, between its `values` at the top, the middle and the bottom."""
    depth = min(max(2 * (top - level) / (top - bottom), 0.0), 2.0) if top > bottom else 1.0
    return values[1] + (values[2] - values[1] if depth > 1 else values[1] - values[0]) * (depth - 1)


@jit_inline
def _add_bid_curve(
    lp: StepLp,
    water: WaterValues,
    storage: int,
    point: int,
    fraction: float,
    column: Record,
    variable: Record,
    level: float,
    level_per_mw: float,
    cost_per_value: float,
) -> None:
    """Add a storage's charge or discharge bid curve above its floor, with one segment for each band that it crosses.

    The step ends at level + power x `level_per_mw`, and the guide curves are those at its end.
    A segment costs the variable's own cost + `cost_per_value` x the water value in the segment's middle.
    """
    power, ceiling, curves = variable.floor, min(variable.ceiling, lp.big_m), water.guide_curves
    lowest_band, band, is_charge = curves.shape[2], 0, level_per_mw > 0
    while band < lowest_band and guide_level(curves, point, fraction, storage, band) > level + power * level_per_mw:
        band += 1
    while power < ceiling:
        top = guide_level(curves, point, fraction, storage, band - 1) if band else water.storages[storage].size
        bottom = guide_level(curves, point, fraction, storage, band) if band < lowest_band else 0.0
        if band == (0 if is_charge else lowest_band):
            end = ceiling
        else:
            end = min(max(((top if is_charge else bottom) - level) / level_per_mw, power), ceiling)
        value = _water_value(water.values[storage, band], top, bottom, level + (power + end) / 2 * level_per_mw)
        add_segment(lp.segments, column, end, variable.cost + _TIE_STORAGE * water.tie_break + value * cost_per_value)
        power, band = end, band + (-1 if is_charge else 1)


@jit_inline
def _add_storage(dispatch: Dispatch, lp: StepLp, number: int, now: Floats, point: int, fraction: float) -> None:
    """Discharge costs water value / discharge efficiency, and charge earns water value x charge efficiency.

    `stored` and `taken` are the changes of the level per MWh charged and discharged.
    """
    water, hours, variables = dispatch.water_values, dispatch.step_hours, bare(dispatch.fleet).variables
    storage = water.storages[number]
    charge, discharge, stored, taken, overflow = variables[storage.charge], variables[storage.discharge], 1.0, 1.0, 0.0
    if storage.store == NONE:
        level = usable = storage.size - dispatch.state[dispatch.shifts[storage.shift].backlog_at] * hours
    else:
        store = dispatch.stores[storage.store]
        level, hours = store.level, hours / store.share
        usable, stored, taken = max(level - store.minimum, 0.0), store.charge_efficiency, 1 / store.discharge_efficiency
        overflow, store.overflow = store.overflow, 0.0  # the LP decides whether overflow is used or spilled
    for variable in charge, discharge:
        variable.ceiling = max(min(variable.ceiling, variable.guide_ceiling), variable.floor)
        variable.floor = max(variable.floor, min(variable.guide_floor, variable.ceiling))
    premium = _LOW_LEVEL_PREMIUM * _LOW_LEVEL_HOURS / (_LOW_LEVEL_HOURS + usable / storage.rated_power)
    scale = current(now, storage.value_series, 1.0) * (1 + premium)

    column = fix_column(lp.segments, column_of(lp, VARIABLES, storage.discharge), 0.0)
    add_segment(lp.segments, column, discharge.floor - overflow, -water.must_run_penalty)
    add_segment(lp.segments, column, discharge.floor, discharge.cost + _TIE_OVERFLOW * water.tie_break)
    if discharge.ceiling > discharge.floor:
        cost_per_value = scale * taken * (1 + storage.wear)
        _add_bid_curve(lp, water, number, point, fraction, column, discharge, level, -taken * hours, cost_per_value)
    discharge.floor -= overflow

    column = fix_column(lp.segments, column_of(lp, VARIABLES, storage.charge), 0.0)
    if charge.floor:
        voll = water.shortage_penalty * dispatch.grid.buses[dispatch.fleet.ports[charge.first_port].bus].relative_voll
        add_segment(lp.segments, column, charge.floor, -_CHARGE_FOR_DRAW * voll * stored)
    if charge.ceiling > charge.floor:
        _add_bid_curve(lp, water, number, point, fraction, column, charge, level, stored * hours, -scale * stored)


@jit_inline
def _add_plants(fleet: Fleet, lp: StepLp, water: WaterValues) -> float:
    """Add all variables but storage. Returns the highest subsidy: what any of them earns per MWh that it supplies."""
    subsidy = 0.0
    for v in range(size_of(lp, VARIABLES)):
        variable = fleet.variables[v]
        if variable.is_storage:
            continue
        tie_break = water.tie_break * variable.tie_break_weight * perturbation(v)
        column = fix_column(lp.segments, column_of(lp, VARIABLES, v), 0.0)
        add_segment(lp.segments, column, variable.floor, -water.must_run_penalty)
        if variable.guide_floor > variable.floor:
            add_segment(lp.segments, column, variable.guide_floor, variable.cost - variable.floor_bonus)
        add_segment(
            lp.segments, column, min(variable.ceiling, variable.guide_ceiling, lp.big_m), variable.cost + tie_break
        )
        if variable.guide_ceiling < variable.ceiling:
            add_segment(lp.segments, column, variable.ceiling, variable.cost + variable.ceiling_penalty)
        if variable.ceiling and fleet.ports[variable.first_port].ratio > 0:
            subsidy = max(subsidy, -variable.cost / fleet.ports[variable.first_port].ratio)
    return subsidy


@jit_inline
def _add_buses(grid: Grid, fleet: Fleet, lp: StepLp, water: WaterValues, waste_cost: float) -> None:
    """Only load that cannot be shed or deferred may go unserved. Curtailing fluctuating supply is free."""
    for b in range(size_of(lp, BALANCES)):
        grid.buses[b].unserved_limit = grid.buses[b].fixed_load
    for v in range(size_of(lp, VARIABLES)):
        variable = fleet.variables[v]
        if variable.is_load and fleet.ports[variable.first_port].ratio > 0:
            grid.buses[fleet.ports[variable.first_port].bus].unserved_limit -= variable.ceiling
    set_surplus_limits(grid, fleet, lp)
    for b in range(size_of(lp, BALANCES)):
        bus = grid.buses[b]
        unserved = fix_column(lp.segments, column_of(lp, UNSERVED, b), 0.0)
        surplus, sold = fix_column(lp.segments, slack_of(lp, BALANCES, b), 0.0), bus.elastic * (bus.surplus_price > 0)
        if bus.elastic:
            add_segment(lp.segments, unserved, bus.elastic, bus.shortfall_price)
            add_segment(lp.segments, surplus, sold, -bus.surplus_price)
        add_segment(lp.segments, unserved, bus.elastic + bus.unserved_limit, water.shortage_penalty * bus.relative_voll)
        add_segment(lp.segments, surplus, sold + bus.supply, 0.0)
        cost = _TIE_PRODUCT * water.tie_break if bus.vents else max(waste_cost, -bus.surplus_price)
        add_segment(lp.segments, surplus, sold + bus.supply + bus.surplus_limit, cost)


@jit_inline
def _add_reserves(dispatch: Dispatch, lp: StepLp) -> None:
    water, reserves = dispatch.water_values, bare(dispatch.reserves)
    add_pools(dispatch, lp, False, 0.0, water.must_run_penalty)
    for r in range(size_of(lp, MISSING)):
        cost = reserves.requirements[r].price or water.reserve_penalty
        if reserves.requirements[r].is_protected:
            cost = _PROTECTED * water.must_run_penalty
        add_missing(lp, reserves, r, cost)


@jit_linked
def dispatch_economically(dispatch: Dispatch, now: Floats, step: int, solves: bool, is_repeat: bool) -> None:
    """Wasted energy, as surplus or as a link's loss, costs twice the highest subsidy.

    Any factor above 1 keeps a plant from running just to earn its subsidy.
    If it `is_repeat`, only committed units have changed since the step was last solved.
    """
    grid, fleet, lp, water = bare(dispatch.grid), bare(dispatch.fleet), bare(dispatch.lp), dispatch.water_values
    if not is_repeat:
        point = (step + 1) // water.stride
        for number in range(len(water.storages)):
            _add_storage(dispatch, lp, number, now, point, (step + 1) / water.stride - point)
    subsidy = _add_plants(fleet, lp, water)
    waste_cost = 2 * subsidy + _TIE_SURPLUS * water.tie_break
    add_flows(grid, lp, 1.0, _TIE_FLOW * water.tie_break, waste_cost)
    _add_buses(grid, fleet, lp, water, waste_cost)
    if size_of(lp, MISSING):
        _add_reserves(dispatch, lp)
    set_balances(grid, lp)
    if solves:
        is_cold, penalty = step % COLD_START_INTERVAL == 0, _EXCESS * water.must_run_penalty
        solve_step(grid, fleet, dispatch.limits, lp, is_cold, _TIE_FLOW * water.tie_break, penalty, not TRUE)
        apply_solution(grid, fleet, lp)
    else:
        add_limits(grid, dispatch.limits, lp, _TIE_FLOW * water.tie_break, 0.0, not TRUE)
