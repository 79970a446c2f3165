"""The import-export manager: it meets a network's needs from the groups of a stage, nearest first.

This search is the largest part of a rule-based step. Pooling a network's stores would shorten it, but would change
which of two equally near stores is used.
"""

from simren.compiled import jit_callee, jit_inline
from simren.modes.managers.kernel.groups import effect_on, move_by_share, room
from simren.modes.managers.kernel.layout import (
    CONSUME,
    NONE,
    SUPPLY,
    Fleet,
    Grid,
    Record,
    Records,
    StageTable,
    StepError,
)
from simren.modes.managers.kernel.nearest import build_heap, nearest_group, nearest_in_tree
from simren.modes.managers.kernel.paths import UNREACHED, find_paths, send

_MOST_TURNS = 1_000_000  # each meets a need, uses up a group, or fills or empties a link, so a step takes far fewer


@jit_inline
def _counted(turns: int) -> int:
    if turns == _MOST_TURNS:
        raise StepError("the exchange of power between regions did not end")
    return turns + 1


@jit_inline
def has_needs(buses: Records, network: Record) -> bool:
    for b in range(network.first_bus, network.end_bus):  # noqa: SIM110 (numba has no generators)
        if buses[b].need > buses[b].rounding:
            return True
    return False


@jit_inline
def _open_groups(buses: Records, fleet: Fleet, groups: Records, stage: Record, sense: int) -> bool:
    """Mark the groups that have room, and say whether any has."""
    found = False
    for g in range(stage.first_group, stage.end_group):
        groups[g].has_room = room(buses, fleet, groups[g], sense, groups[g].direction) > buses[groups[g].bus].rounding
        found |= groups[g].has_room > 0
    return found


@jit_inline
def _has_fuel(buses: Records, fleet: Fleet, table: StageTable, b: int) -> bool:
    """Whether anything in the network of bus `b` could supply more."""
    network, found = table.networks[buses[b].network], buses[b].balance > buses[b].rounding
    for number in range(network.first_supplier_stage, network.end_supplier_stage):
        found = found or _open_groups(buses, fleet, table.groups, table.stages[number], SUPPLY)
    return found


@jit_callee
def can_supply(buses: Records, fleet: Fleet, table: StageTable, stage: Record) -> bool:
    """Whether any of a stage's groups has both room and fuel."""
    for g in range(stage.first_group, stage.end_group):
        group = table.groups[g]
        able = room(buses, fleet, group, SUPPLY, group.direction) > buses[group.bus].rounding
        for number in range(group.first_coupled, group.end_coupled):
            able = able and _has_fuel(buses, fleet, table, table.coupled[number])
        if able:
            return True
    return False


@jit_callee
def _balance_coupled_bus(grid: Grid, fleet: Fleet, table: StageTable, b: int, change: float) -> float:
    """Offset a coming `change` of the balance at bus `b`, by the stores and boilers of its network.

    Returns the share of the change that could be offset.
    """
    bus, groups = grid.buses[b], table.groups
    network = table.networks[bus.network]
    if change < 0:
        sense, first, end = SUPPLY, network.first_supplier_stage, network.end_supplier_stage
    else:
        sense, first, end = CONSUME, network.first_sink_stage, network.end_sink_stage
    for other in range(network.first_bus, network.end_bus):
        grid.buses[other].need, grid.nodes[other].distance = 0.0, UNREACHED
    bus.need = abs(change) - sense * bus.balance
    has_paths, heap_end, has_rings = False, 0, bus.first_branch == NONE
    for number in range(first, end):
        stage = table.stages[number]
        if bus.need <= bus.rounding:
            break
        if not _open_groups(grid.buses, fleet, groups, stage, sense):
            continue
        for g in range(stage.first_group, stage.end_group):
            if groups[g].bus == b and groups[g].first_member == groups[g].end_member:
                groups[g].has_room = 0  # the need already allows for the bus's own balance
        if has_rings:
            if not has_paths:
                find_paths(grid, network.first_bus, network.end_bus, sense)
            has_paths, heap_end = True, build_heap(grid, groups, stage)
        turns = 0
        while bus.need > bus.rounding:
            turns = _counted(turns)
            if has_rings:
                g, power = nearest_group(grid, groups, stage.first_group, heap_end, network, sense)
            else:
                g, power = nearest_in_tree(grid, groups, stage, b, sense)
            if g == NONE:
                break
            group = groups[g]
            left = room(grid.buses, fleet, group, sense, group.direction)
            group.has_room = left > power + bus.rounding
            if left > 0:
                move_by_share(grid.buses, fleet, group, group.direction, min(power / left, 1.0))
                send(grid, group.bus, sense, min(power, left))
    return 1.0 if bus.need <= bus.rounding else min(max(sense * bus.balance / abs(change), 0.0), 1.0)


@jit_inline
def move(grid: Grid, fleet: Fleet, table: StageTable, group: Record, sense: int, direction: int, power: float) -> float:
    """Have a group supply or consume up to `power` at its bus, as far as its coupled buses allow. Returns how much."""
    left = room(grid.buses, fleet, group, sense, direction)
    if left <= 0 or power <= 0:
        return 0.0
    share = min(power / left, 1.0)
    for number in range(group.first_coupled, group.end_coupled):
        b = table.coupled[number]
        share *= _balance_coupled_bus(grid, fleet, table, b, share * effect_on(fleet, group, direction, b))
    if share:
        move_by_share(grid.buses, fleet, group, direction, share)
    return share * left


@jit_callee
def exchange(grid: Grid, fleet: Fleet, table: StageTable, stage: Record, sense: int, budget: float) -> None:
    """Meet the needs over the links, with at most `budget` from the stage's groups."""
    network, groups = table.networks[stage.network], table.groups
    if not has_needs(grid.buses, network) or not _open_groups(grid.buses, fleet, groups, stage, sense):
        return
    needs = find_paths(grid, network.first_bus, network.end_bus, sense)
    heap_end, rounding, turns = build_heap(grid, groups, stage), grid.buses[network.first_bus].rounding, 0
    while needs and budget > rounding:
        turns = _counted(turns)
        g, power = nearest_group(grid, groups, stage.first_group, heap_end, network, sense)
        if g == NONE:
            return
        group, power = groups[g], min(power, budget)
        moved = move(grid, fleet, table, group, sense, group.direction, power)
        if send(grid, group.bus, sense, moved) <= rounding:
            needs -= 1
        budget -= moved
        group.has_room = moved > max(power - rounding, 0.0)
