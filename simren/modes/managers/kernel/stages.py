"""The kinds of stage that a rule-based strategy is made of.

This is the SimRen method, from the appendix of the study Energy Rich Japan (ISUSI).

SERVE            cover deficits from the stage's groups
ABSORB           put surpluses into the stage's groups
REFILL           charge the stage's sinks from the spare capacity of its groups
MUST_RUN         raise the groups to their floors
CUT_CONVERTERS   stop heat pumps and electrolysers that would run on unserved power
SHARE            spread a shortfall over the regions
REROUTE          find the flows anew, along least-loss paths
CURTAIL          curtail fluctuating supply rather than pay to dispose of it
"""

import numpy as np

from simren.compiled import jit_callee, jit_inline, jit_inline_early
from simren.linking import jit_linked
from simren.modes.managers.kernel.exchange import can_supply, exchange, has_needs, move
from simren.modes.managers.kernel.groups import output, room
from simren.modes.managers.kernel.layout import (
    ABSORB,
    CONSUME,
    CUT_CONVERTERS,
    ECONOMIC_DISPATCH,
    LOWER,
    MUST_RUN,
    NONE,
    RAISE,
    REFILL,
    REROUTE,
    SERVE,
    SHARE,
    SUPPLY,
    Dispatch,
    Fleet,
    Grid,
    Record,
    Records,
    StageTable,
    significant,
)
from simren.modes.managers.kernel.paths import book_flow, update_arcs
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.sharing import share_shortfall

_SINKS_FULL, _UNFINISHED, _EXHAUSTED = range(3)
"""After a store's turn: the sinks take no more; more may move; or nothing is left to move for any further store."""

_SAME, _SHARING = 1e-9, 2  # durations that differ by a smaller share are equal; and a mark in a group's `waiting`


@jit_inline
def _set_quotas(grid: Grid, fleet: Fleet, table: StageTable, stage: Record, budget: float) -> None:
    """Where the regions' own needs exceed a stage's budget, allow each the same share of what it could use."""
    network, buses = table.networks[stage.network], grid.buses
    for b in range(network.first_bus, network.end_bus):
        buses[b].quota = 0.0
    for g in range(stage.first_group, stage.end_group):
        group = table.groups[g]
        bus = buses[group.bus]
        bus.quota = min(bus.quota + room(buses, fleet, group, SUPPLY, group.direction), bus.need)
    wanted = 0.0
    for b in range(network.first_bus, network.end_bus):
        wanted += buses[b].quota
    if wanted > budget:
        for b in range(network.first_bus, network.end_bus):
            buses[b].quota *= max(budget, 0.0) / wanted


@jit_inline_early
def _meet_needs(grid: Grid, fleet: Fleet, table: StageTable, stage: Record, sense: int) -> None:
    """Each region's energy manager uses its own groups, in merit order. The import-export manager meets the rest."""
    budget, is_limited = stage.limit, stage.limit < np.inf
    if is_limited:
        for g in range(stage.first_group, stage.end_group):
            budget -= output(fleet, table.groups[g])
        _set_quotas(grid, fleet, table, stage, budget)
    for g in range(stage.first_group, stage.end_group):
        group = table.groups[g]
        bus = grid.buses[group.bus]
        if bus.need > bus.rounding:
            moved = move(grid, fleet, table, group, sense, group.direction, bus.quota if is_limited else bus.need)
            bus.need -= moved
            bus.quota -= moved
            budget -= moved
    if not stage.local:
        exchange(grid, fleet, table, stage, sense, budget)


@jit_inline
def _set_needs(grid: Grid, network: Record, sense: int) -> bool:
    """Set each bus's need to its deficit (SUPPLY) or its surplus (CONSUME), and say whether there is any."""
    found = False
    for b in range(network.first_bus, network.end_bus):
        bus = grid.buses[b]
        bus.need = max(-sense * bus.balance, 0.0)
        found |= bus.need > bus.rounding
    return found


@jit_inline
def _sinks_have_room(grid: Grid, fleet: Fleet, table: StageTable, stage: Record) -> bool:
    for g in range(stage.first_sink, stage.end_sink):
        if room(grid.buses, fleet, table.groups[g], CONSUME, RAISE) > 0:
            return True
    return False


@jit_inline_early
def _raise_sinks(grid: Grid, fleet: Fleet, table: StageTable, stage: Record) -> bool:
    """Set charging to its maximum at buses without a shortfall. Plants must supply the resulting deficit."""
    network, buses = table.networks[stage.network], grid.buses
    for b in range(network.first_bus, network.end_bus):
        buses[b].need = 0.0
    found = False
    for g in range(stage.first_sink, stage.end_sink):
        group = table.groups[g]
        bus = buses[group.bus]
        group.has_room = bus.balance + bus.need >= -bus.rounding
        if group.has_room and move(grid, fleet, table, group, CONSUME, RAISE, np.inf) > 0:
            bus.need = max(-bus.balance, 0.0)
            found = True
    return found


@jit_inline_early
def _lower_sinks(grid: Grid, fleet: Fleet, table: StageTable, stage: Record) -> None:
    """Cut charging by what the plants could not supply, in reverse merit order."""
    for g in range(stage.end_sink - 1, stage.first_sink - 1, -1):
        group = table.groups[g]
        bus = grid.buses[group.bus]
        if group.has_room and bus.need > 0:
            bus.need -= move(grid, fleet, table, group, SUPPLY, LOWER, bus.need)


@jit_inline
def _wanted(grid: Grid, fleet: Fleet, stage: Record, group: Record) -> float:
    """The power by which a stage of the kind MUST_RUN, CUT_CONVERTERS or CURTAIL moves a group, if it can.

    Where the deficit exceeds all other load, heat pumps and electrolysers are cut by the excess.
    Exports that cost money are lowered by as much as fluctuating supply can be curtailed.
    """
    bus = grid.buses[group.bus]
    if stage.kind == MUST_RUN:
        return np.inf
    if stage.kind == CUT_CONVERTERS:
        return significant(-bus.balance - bus.load, bus)
    is_paid = fleet.variables[fleet.members[group.first_member].variable].cost > 0
    return bus.supply - max(bus.balance, 0.0) if is_paid else 0.0


@jit_linked
def _reroute(dispatch: Dispatch, stage: Record) -> None:
    """Replace the LP's flows by flows along least-loss paths, which sharing needs. The groups are the balances."""
    grid, fleet, table = bare(dispatch.grid), bare(dispatch.fleet), bare(dispatch.table)
    network = table.networks[stage.network]
    for b in range(network.first_bus, network.end_bus):
        for a in range(grid.nodes[b].first_arc, grid.nodes[b].end_arc):
            link = grid.links[grid.arcs[a].link]
            book_flow(grid, link, -1.0)
            link.flow = 0.0
            update_arcs(grid.arcs, link)
    _set_needs(grid, network, SUPPLY)
    exchange(grid, fleet, table, stage, SUPPLY, np.inf)


@jit_inline_early
def _take_turn(grid: Grid, fleet: Fleet, table: StageTable, stage: Record, sense: int) -> int:
    """Run a stage of the kind SERVE, ABSORB or REFILL once. For the first two the needs must be set."""
    network, refills = table.networks[stage.network], stage.kind == REFILL
    if refills and not can_supply(grid.buses, fleet, table, stage):
        return _EXHAUSTED
    if refills and not _raise_sinks(grid, fleet, table, stage):
        return _SINKS_FULL
    _meet_needs(grid, fleet, table, stage, sense)
    if not refills:
        return _EXHAUSTED if stage.by_duration and not _set_needs(grid, network, sense) else _UNFINISHED
    is_unfinished = has_needs(grid.buses, network)
    _lower_sinks(grid, fleet, table, stage)
    return _UNFINISHED if is_unfinished else _SINKS_FULL


@jit_inline
def _next_by_duration(fleet: Fleet, groups: Records, first: int, end: int, sense: int) -> int:
    """Of the waiting stores, the one that would last longest (SUPPLY) or shortest (CONSUME)."""
    found, best = NONE, -np.inf
    for g in range(first, end):
        if groups[g].waiting and sense * fleet.variables[groups[g].variable].duration > best:
            found, best = g, sense * fleet.variables[groups[g].variable].duration
    return found


@jit_inline
def _are_equal(one: Record, other: Record) -> bool:
    return one.merit_rank == other.merit_rank and abs(one.duration - other.duration) <= _SAME * one.duration


@jit_callee
def _share_among_equals(variables: Records, groups: Records, first: int, end: int) -> None:
    """Stores at one bus with equal merit and duration share what they did, each by its range, as a block's units do."""
    for g in range(first, end):
        groups[g].waiting = variables[groups[g].variable].is_storage and not variables[groups[g].variable].is_load
    for g in range(first, end):
        lead, done, whole, last = variables[groups[g].variable], 0.0, 0.0, g
        if not groups[g].waiting:
            continue
        for other in range(g, end):
            if groups[other].bus != groups[g].bus:
                break
            own = variables[groups[other].variable]
            if groups[other].waiting and _are_equal(lead, own):
                is_free = own.activity >= own.floor and not variables[own.opposite].activity
                groups[other].waiting = _SHARING if is_free else 0
                if is_free:
                    done, whole, last = done + own.activity - own.floor, whole + own.ceiling - own.floor, other
        for other in range(g, last + 1):
            if groups[other].waiting == _SHARING:
                own, groups[other].waiting = variables[groups[other].variable], 0
                if done and last > g:
                    own.activity = own.floor + done * (own.ceiling - own.floor) / whole


@jit_inline
def _select_stores(stage: Record, first: int, end: int) -> None:
    """Confine a stage to these of its stores."""
    if stage.kind == REFILL:
        stage.first_sink, stage.end_sink = first, end
    else:
        stage.first_group, stage.end_group = first, end


@jit_inline_early
def _take_turns(grid: Grid, fleet: Fleet, table: StageTable, stage: Record, sense: int) -> int:
    """Run a stage once, or if it goes `by_duration`, once for each store.

    Discharging the store that would last longest keeps the most discharge power available for later steps.
    """
    groups, store_sense, outcome = table.groups, SUPPLY if stage.kind == SERVE else CONSUME, _SINKS_FULL
    first, end = (stage.first_sink, stage.end_sink) if stage.kind == REFILL else (stage.first_group, stage.end_group)
    if stage.by_duration:
        for g in range(first, end):
            groups[g].waiting = room(grid.buses, fleet, groups[g], store_sense, groups[g].direction) > 0
    while outcome != _EXHAUSTED:  # one call for both cases, since each call is compiled as a copy
        if stage.by_duration:
            g = _next_by_duration(fleet, groups, first, end, store_sense)
            if g == NONE:
                break
            groups[g].waiting = 0
            _select_stores(stage, g, g + 1)
        outcome = max(outcome, _take_turn(grid, fleet, table, stage, sense))
        if not stage.by_duration:
            return outcome
    _select_stores(stage, first, end)
    _share_among_equals(fleet.variables, groups, first, end)
    return outcome


@jit_linked
def run_stages(dispatch: Dispatch, number: int) -> int:
    """Run the stages from this one on, up to the first that uses the LP. Returns its number, or the table's length.

    A stage's followers are skipped if it finds no deficit, no surplus, or no room in the sinks.
    """
    grid, fleet, table = bare(dispatch.grid), bare(dispatch.fleet), bare(dispatch.table)
    while number < table.length and table.stages[number].kind < ECONOMIC_DISPATCH:
        stage, has_work_left = table.stages[number], True
        if stage.kind <= REFILL:
            sense = CONSUME if stage.kind == ABSORB else SUPPLY
            if stage.kind == REFILL:
                has_work_left = _sinks_have_room(grid, fleet, table, stage)
            else:
                has_work_left = _set_needs(grid, table.networks[stage.network], sense)
            if has_work_left:
                has_work_left = _take_turns(grid, fleet, table, stage, sense) != _SINKS_FULL or stage.kind != REFILL
        elif stage.kind == SHARE:
            share_shortfall(dispatch, stage)
        elif stage.kind == REROUTE:
            _reroute(dispatch, stage)
        else:
            for g in range(stage.first_group, stage.end_group):
                group = table.groups[g]
                move(grid, fleet, table, group, SUPPLY, group.direction, _wanted(grid, fleet, stage, group))
        number += 1 if has_work_left else 1 + stage.followers
    return number
