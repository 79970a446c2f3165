"""One time step, and the loop over steps.

A step reads its inputs, bounds stores and committed units, runs the strategy's stages, and updates the state.
A rule-based strategy has many stages (`stages.py`), and a preset ends with a corrective redispatch (`redispatch.py`).
The strategy foresight solves an LP (`economic_dispatch.py`). If a shortfall remains and is to be shared among the
regions, rule-based stages then redistribute it; or where flows are coupled, `coupled_sharing.py` does.
"""

from simren.compiled import jit_cached, jit_inline, jit_inline_early
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import column_of
from simren.modes.managers.kernel.commitment import end_units
from simren.modes.managers.kernel.coupled_sharing import share_by_lp
from simren.modes.managers.kernel.economic_dispatch import dispatch_economically
from simren.modes.managers.kernel.layout import (
    BUILD_LP,
    CO2,
    CONNECTED,
    COST,
    ECONOMIC_DISPATCH,
    HELD,
    LINK_COST,
    MAINTAINED,
    MAINTAINED_FLOOR,
    MAINTAINED_SUPPLY,
    MAXIMUM,
    MINIMUM,
    NONE,
    RATING,
    RATIO,
    REDISPATCH,
    SHARE_BY_LP,
    Dispatch,
    Fleet,
    Grid,
    Record,
    Recording,
    current,
    significant,
)
from simren.modes.managers.kernel.limits import excess_of, read_limits
from simren.modes.managers.kernel.paths import update_arcs
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.redispatch import redispatch, total_shortfall
from simren.modes.managers.kernel.replacement import commit_units, correct_units
from simren.modes.managers.kernel.stages import run_stages
from simren.modes.managers.kernel.storage import begin_shifts, begin_stores, end_shifts, end_stores
from simren.series.axis import Floats


@jit_inline
def _set_field(grid: Grid, fleet: Fleet, varying: Record, value: float) -> None:
    if varying.field == MAXIMUM:
        fleet.variables[varying.owner].maximum = value
    elif varying.field == RATIO:
        fleet.ports[varying.owner].ratio = value
    elif varying.field == MINIMUM:
        fleet.variables[varying.owner].minimum = value
    elif varying.field == COST:
        fleet.variables[varying.owner].cost = value
    elif varying.field == CO2:
        fleet.variables[varying.owner].co2 = value
    elif varying.field == MAINTAINED:
        fleet.variables[varying.owner].in_maintenance = value
    elif varying.field == MAINTAINED_FLOOR:
        fleet.variables[varying.owner].floor_in_maintenance = value
    elif varying.field == MAINTAINED_SUPPLY:
        grid.buses[varying.owner].in_maintenance = value
    elif varying.field == LINK_COST:
        grid.links[varying.owner].cost = value
    elif varying.field == CONNECTED:
        grid.links[varying.owner].connected = value
    elif varying.field == RATING:
        grid.links[varying.owner].rating = value
    else:
        grid.links[varying.owner].reverse_rating = value


@jit_inline
def begin_step(dispatch: Dispatch, now: Floats) -> None:
    """Read the inputs `now`. Each balance starts as fluctuating supply less demand, with all variables and flows 0."""
    grid, fleet = dispatch.grid, dispatch.fleet
    for f in range(len(dispatch.varying)):
        _set_field(bare(grid), bare(fleet), dispatch.varying[f], now[dispatch.varying[f].series])
    for b in range(len(grid.buses)):
        bus = grid.buses[b]
        bus.unmet_draw = 0.0
        bus.load = bus.fixed_load = current(now, bus.demand_series, 0.0) + bus.deviation
        bus.supply = current(now, bus.supply_series, 0.0) - bus.derating
        bus.balance = bus.supply - bus.load
    for k in range(len(grid.links)):
        link = grid.links[k]
        capacity = link.rating * link.in_service if link.in_service else 0.0  # a rating may be infinite
        reverse = link.reverse_rating * link.in_service if link.in_service else 0.0
        if link.flow or link.capacity != capacity or link.reverse_capacity != reverse:
            link.flow, link.capacity, link.reverse_capacity = 0.0, capacity, reverse
            update_arcs(bare(grid).arcs, link)
        if link.port != NONE:
            fleet.ports[link.port].ratio = 1 / (link.connected * link.in_service or 1.0)
    for v in range(len(fleet.variables)):
        variable = fleet.variables[v]
        variable.activity = 0.0
        variable.ceiling = variable.maximum * variable.in_service if variable.in_service else 0.0
        variable.floor = variable.minimum * variable.in_service
    for r in range(len(dispatch.reserves.requirements)):
        reserve = dispatch.reserves.requirements[r]
        reserve.requirement = current(now, reserve.requirement_series, reserve.requirement)
    read_limits(dispatch.limits, now)
    begin_stores(dispatch.stores, dispatch.state, bare(fleet).variables, now, dispatch.step_hours)


@jit_inline_early
def _operate_step(dispatch: Dispatch, inputs: Floats, step: int) -> None:
    """Afterwards a bus's balance is its surplus, or minus its unserved power.

    The followers of a stage that solves the LP share out a shortfall among the regions.
    """
    grid, fleet, table, state = dispatch.grid, dispatch.fleet, dispatch.table, dispatch.state
    begin_step(dispatch, inputs[:, step])
    if len(dispatch.units.blocks):
        commit_units(dispatch, inputs, step)
    begin_shifts(dispatch.shifts, state, bare(grid).buses, bare(fleet).variables, inputs, step)
    number = 0
    while number < table.length:
        stage = table.stages[number]
        if stage.kind in (ECONOMIC_DISPATCH, BUILD_LP):
            is_repeat = False
            while not is_repeat or (
                len(dispatch.units.blocks)
                and correct_units(dispatch, inputs, step, total_shortfall(dispatch) + excess_of(dispatch.lp))
            ):
                dispatch_economically(dispatch, inputs[:, step], step, stage.kind == ECONOMIC_DISPATCH, is_repeat)
                is_repeat = True
            has_work_left = stage.followers > 0 and total_shortfall(dispatch) > dispatch.lp.rounding
        elif stage.kind == REDISPATCH:
            shortfall = total_shortfall(dispatch)
            has_work_left = shortfall > dispatch.lp.rounding and redispatch(dispatch, shortfall)
        elif stage.kind == SHARE_BY_LP:
            share_by_lp(dispatch)
            has_work_left = False
        else:
            number = run_stages(dispatch, number)
            continue
        number += 1 if has_work_left else 1 + stage.followers
    end_stores(dispatch.stores, state, bare(grid).buses, bare(fleet).variables, dispatch.step_hours)
    end_shifts(dispatch.shifts, state, bare(fleet).variables, step)
    if len(dispatch.units.blocks):
        end_units(bare(dispatch.units), len(dispatch.units.blocks), state, bare(fleet).variables, dispatch.lp.rounding)


@jit_inline
def _record(dispatch: Dispatch, recording: Recording, step: int) -> None:
    buses, variables = dispatch.grid.buses, dispatch.fleet.variables
    for v in range(len(recording.activity)):
        recording.activity[v, step] = significant(variables[v].activity, variables[v])
    for at in range(len(recording.level)):
        recording.level[at, step] = dispatch.state[at]
    if len(recording.net_spill):
        for s in range(len(dispatch.stores)):
            store = dispatch.stores[s]
            if store.spill_row != NONE:
                recording.net_spill[store.spill_row, step] = significant(store.net_spill, buses[store.bus])
    for k in range(len(recording.forward)):
        flow = dispatch.grid.links[k].flow
        recording.forward[k, step], recording.backward[k, step] = max(0.0, flow), max(0.0, -flow)
    for b in range(len(recording.balance)):
        recording.balance[b, step] = significant(buses[b].balance, buses[b])
    for number in range(len(recording.reserves)):  # the columns MISSING follow those HELD
        recording.reserves[number, step] = significant(column_of(dispatch.lp, HELD, number).value, buses[0])
    for at in range(0, len(recording.units), 5):
        block, rows = dispatch.units.blocks[at // 5], recording.units
        rows[at, step], rows[at + 1, step], rows[at + 2, step] = block.online, block.starts, block.stops
        rows[at + 3, step], rows[at + 4, step] = block.ready, block.cost


@jit_linked
def run_steps(dispatch: Dispatch, inputs: Floats, first: int, end: int, recording: Recording) -> None:
    """`operate_steps` for compiled callers."""
    for step in range(max(first, 0), end):
        _operate_step(dispatch, inputs, step)
        _record(dispatch, recording, step)


@jit_cached
def operate_steps(dispatch: Dispatch, inputs: Floats, first: int, end: int, recording: Recording) -> None:
    """Operate the steps from `first` up to `end`, and record whatever `recording` has rows for."""
    run_steps(dispatch, inputs, first, end, recording)
