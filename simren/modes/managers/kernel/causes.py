"""Why a step fell short. Runs and adequacy studies both get their answer here.

A cause is what would have helped by itself. So the step's LP is solved for the least unserved power, with one limit
relaxed at a time: units that start and ramp at once, links of any size whose flows nothing couples, stores that are
not empty, all units in service. Within each island of the grid, the unserved power is attributed to these causes in
that order, each up to what its relaxation saves. The rest is a lack of capacity. The island's short regions share each
cause in proportion to their unserved power.
"""

from typing import NamedTuple

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import add_segment, column_of, fix_column, size_of, slack_of
from simren.modes.managers.kernel.layout import (
    BALANCES,
    FLOWS,
    MISSING,
    NONE,
    TRUE,
    UNSERVED,
    VARIABLES,
    Dispatch,
    Fleet,
    Grid,
    Record,
    Records,
    StepLp,
    constants,
    record,
)
from simren.modes.managers.kernel.limits import count_limits
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.reserves import add_missing, add_pools
from simren.modes.managers.kernel.step_lp import (
    add_flow,
    allow_by_products,
    allow_must_run,
    apply_solution,
    set_balances,
    set_surplus_limits,
    solve_step,
)

CAUSES = ("inflexibility", "links_full", "stores_empty", "units_out", "capacity")

BUS_CAUSES = record("unserved unmet_draw island_unserved spare " + " ".join(CAUSES), "island")
"""What a bus lacks, and why.

unserved, unmet_draw   its unserved power, and the part of that which is unmet draw on its stores
island                 the first of the buses that links join it to, which holds their sums while the causes are sought
spare                  scratch: its balance if its own plants ran in full
"""

CONSUMER = record("unserved", "variable port bus")
"""A heat pump or electrolyser, with the electricity that it lacks at its `port`. Only studies count that."""

_COMMITMENT, _LINKS, _STORES, _UNITS, _NOTHING = constants(*range(5))
"""What is relaxed."""

_CHANGE = 1e-6  # the cost of changing the dispatch, against 1 for unserved power
_CONSUMER = 0.99  # what a consumer's power is worth: other load comes first
_PROTECTED = 10.0  # the cost of a protected reserve that is missing; any other costs nothing
_EXCESS = 1e4  # that of missing a limit that cannot be kept
_LEAST_IMPROVEMENT = 1000  # times the rounding


class CauseAnalysis(NamedTuple):
    """The LP is one of its own, so that the step keeps its basis."""

    lp: StepLp
    buses: Records
    consumers: Records


@jit_inline
def _relaxed_ceiling(variable: Record, supplies: bool, relaxed: int) -> float:
    is_discharge = variable.is_storage and not variable.is_load and supplies
    is_out = variable.in_service < 1 or variable.in_maintenance > 0
    if relaxed == _COMMITMENT and variable.is_committed:
        return variable.flexible
    if relaxed == _STORES and is_discharge and variable.in_service:
        return variable.maximum * variable.in_service
    if relaxed == _UNITS and is_discharge and is_out:
        return min(variable.maximum + variable.in_maintenance, variable.energy_limit)
    if relaxed == _UNITS and not variable.is_storage and not variable.is_load and is_out:
        return (variable.ceiling if variable.is_committed else variable.maximum) + variable.in_maintenance
    return variable.ceiling


@jit_inline
def _own_plants_suffice(dispatch: Dispatch, analysis: CauseAnalysis, first: int, end: int, relaxed: int) -> bool:
    """Whether the relaxation lets each bus meet its shortfall from variables that touch no other. That needs no LP."""
    fleet, buses, is_wider = bare(dispatch.fleet), analysis.buses, False
    if size_of(analysis.lp, MISSING) or count_limits(analysis.lp):
        return False
    for c in range(len(analysis.consumers)):
        if analysis.consumers[c].unserved:
            return False
    for b in range(first, end):
        buses[b].spare = dispatch.grid.buses[b].balance
    for v in range(len(dispatch.fleet.variables)):
        variable = fleet.variables[v]
        port, is_alone = fleet.ports[variable.first_port], variable.end_port == variable.first_port + 1
        is_opposed = variable.opposite != NONE and fleet.variables[variable.opposite].activity > 0
        if is_alone and port.ratio > 0 and not variable.is_load and not is_opposed:
            ceiling = _relaxed_ceiling(variable, TRUE, relaxed)
            buses[port.bus].spare += max(ceiling - variable.activity, 0.0) * port.ratio
            is_wider |= ceiling > variable.ceiling
    for b in range(first, end):
        if buses[b].spare < 0:
            return False
    return is_wider


@jit_inline
def _add_variables(grid: Grid, fleet: Fleet, lp: StepLp, relaxed: int) -> bool:
    """Says whether the relaxation raises any ceiling. No more load is shed or deferred."""
    is_wider = False
    for v in range(size_of(lp, VARIABLES)):
        variable = fleet.variables[v]
        supplies = fleet.ports[variable.first_port].ratio > 0
        ceiling = _relaxed_ceiling(variable, supplies, relaxed)
        lower = min(variable.activity, variable.floor)
        if relaxed == _COMMITMENT and variable.is_committed:
            lower, is_wider = 0.0, True
        if ceiling > variable.ceiling:
            is_wider = True
            allow_by_products(grid, fleet, variable, min(ceiling, lp.big_m) - min(variable.ceiling, lp.big_m))
            if relaxed == _UNITS and not variable.is_cogeneration:
                failed = variable.minimum * (1 - variable.in_service)
                allow_must_run(grid, fleet, variable, failed + variable.floor_in_maintenance)
        column = fix_column(lp.segments, column_of(lp, VARIABLES, v), lower)
        add_segment(lp.segments, column, variable.activity, -_CHANGE)
        if not variable.is_load:
            add_segment(lp.segments, column, min(ceiling, lp.big_m), _CHANGE)
    return is_wider


@jit_inline
def _add_flows(grid: Grid, lp: StepLp, relaxed: int) -> None:
    """A one-way link stays one-way when it is relaxed."""
    for number in range(size_of(lp, FLOWS)):
        link = grid.links[number // 2]
        capacity, reverse, is_absent = link.capacity, link.reverse_capacity, not link.rating + link.reverse_rating
        if relaxed == _LINKS:
            capacity = lp.big_m if link.rating or is_absent else capacity
            reverse = lp.big_m if link.reverse_rating or is_absent else reverse
        add_flow(lp, link, number, capacity, reverse, _CHANGE)


@jit_inline
def _swap_ranges(fleet: Fleet, lp: StepLp, relaxed: int) -> None:
    """Units that start at once also hold reserves. A second call undoes the first."""
    for v in range(size_of(lp, VARIABLES)):
        variable = fleet.variables[v]
        if relaxed == _COMMITMENT and variable.is_committed:
            variable.maximum, variable.flexible = variable.flexible, variable.maximum


@jit_linked
def _solve_relaxed(dispatch: Dispatch, analysis: CauseAnalysis, first: int, end: int, relaxed: int) -> bool:
    """Minimise the unserved power at the buses from `first` up to `end`, with no bus worse off.

    Returns False if the relaxation changes nothing.
    """
    grid, fleet, lp = bare(dispatch.grid), bare(dispatch.fleet), bare(analysis.lp)
    set_surplus_limits(grid, fleet, lp)
    is_wider = _add_variables(grid, fleet, lp, relaxed) or relaxed in (_LINKS, _NOTHING)
    _add_flows(grid, lp, relaxed)
    for c in range(len(analysis.consumers)):
        consumer = analysis.consumers[c]
        activity, intake = fleet.variables[consumer.variable].activity, -fleet.ports[consumer.port].ratio
        if consumer.unserved and first <= consumer.bus < end:
            column = fix_column(lp.segments, column_of(lp, VARIABLES, consumer.variable), activity)
            add_segment(lp.segments, column, activity + consumer.unserved / intake, -_CONSUMER * intake)
    for b in range(size_of(lp, BALANCES)):
        bus = grid.buses[b]
        bus.restored = bus.derating + bus.in_maintenance if relaxed == _UNITS else 0.0
        bus.supply, is_wider = bus.supply + bus.restored, is_wider or bus.restored > 0
        unserved = fix_column(lp.segments, column_of(lp, UNSERVED, b), 0.0)
        add_segment(lp.segments, unserved, -bus.balance, 1.0 if first <= b < end else 0.0)
        surplus = fix_column(lp.segments, slack_of(lp, BALANCES, b), 0.0)
        add_segment(lp.segments, surplus, max(bus.balance, bus.supply + bus.surplus_limit), 0.0)
    if size_of(lp, MISSING):
        is_wider = True
        _swap_ranges(fleet, lp, relaxed)
        add_pools(dispatch, lp, relaxed == _UNITS, lp.big_m if relaxed == _STORES else 0.0, 0.0)
        _swap_ranges(fleet, lp, relaxed)
        for r in range(size_of(lp, MISSING)):
            add_missing(lp, bare(dispatch.reserves), r, _PROTECTED * dispatch.reserves.requirements[r].is_protected)
    if is_wider:
        set_balances(grid, lp)
        solve_step(grid, fleet, dispatch.limits, lp, TRUE, _CHANGE, _EXCESS, relaxed == _LINKS)
    for b in range(size_of(lp, BALANCES)):
        grid.buses[b].supply -= grid.buses[b].restored
    return is_wider


@jit_inline
def _saved(dispatch: Dispatch, analysis: CauseAnalysis, b: int) -> float:
    """What the LP's solution serves at a bus beyond what the step did."""
    lp, fleet = analysis.lp, dispatch.fleet
    saved = max(-dispatch.grid.buses[b].balance, 0.0) - column_of(lp, UNSERVED, b).value
    for c in range(len(analysis.consumers)):
        consumer = analysis.consumers[c]
        if consumer.unserved and consumer.bus == b:
            more = column_of(lp, VARIABLES, consumer.variable).value - fleet.variables[consumer.variable].activity
            saved -= more * fleet.ports[consumer.port].ratio
    return saved


@jit_inline
def _is_explained(buses: Records, first: int, end: int) -> bool:
    """Whether nothing is left for a further cause."""
    for b in range(first, end):
        island = buses[b]
        if island.island_unserved > max(island.inflexibility, 0.0) + max(island.links_full, 0.0) + max(
            island.stores_empty, 0.0
        ):
            return False
    return True


@jit_inline
def _attribute(buses: Records, first: int, end: int) -> None:
    """Turn what each relaxation saves in an island into each bus's causes. An unmet draw means an empty store."""
    for b in range(end - 1, first - 1, -1):  # an island's first bus holds its sums, so that one goes last
        bus, island = buses[b], buses[buses[b].island]
        share = (bus.unserved - bus.unmet_draw) / island.island_unserved if island.island_unserved > 0 else 0.0
        inflexibility = min(max(island.inflexibility, 0.0), island.island_unserved)
        left = island.island_unserved - inflexibility
        links_full = min(max(island.links_full, 0.0), left)
        stores_empty = min(max(island.stores_empty, 0.0), left - links_full)
        units_out = min(max(island.units_out, 0.0), left - links_full - stores_empty)
        bus.capacity, bus.inflexibility = share * (left - links_full - stores_empty - units_out), share * inflexibility
        bus.links_full, bus.units_out = share * links_full, share * units_out
        bus.stores_empty = share * stores_empty + bus.unmet_draw


@jit_inline
def clear_causes(total: Record) -> None:
    total.inflexibility = total.links_full = total.stores_empty = total.units_out = total.capacity = 0.0


@jit_inline
def add_causes(total: Record, part: Record, factor: float) -> None:
    total.inflexibility += part.inflexibility * factor
    total.links_full += part.links_full * factor
    total.stores_empty += part.stores_empty * factor
    total.units_out += part.units_out * factor
    total.capacity += part.capacity * factor


@jit_linked
def find_causes(dispatch: Dispatch, analysis: CauseAnalysis, first: int, end: int) -> None:
    """Split the `unserved` power among the causes, at one carrier's buses in the step that was just operated."""
    buses, has_links, has_stores = analysis.buses, len(dispatch.grid.links) > 0, len(dispatch.stores) > 0
    for b in range(first, end):
        buses[b].island_unserved = 0.0
        clear_causes(buses[b])
    for b in range(first, end):
        buses[buses[b].island].island_unserved += buses[b].unserved - buses[b].unmet_draw
    for relaxed in range(_NOTHING):
        if _is_explained(buses, first, end):
            break
        is_absent = (relaxed == _LINKS and not has_links) or (relaxed == _STORES and not has_stores)
        is_absent |= relaxed == _COMMITMENT and not len(dispatch.units.blocks)
        if is_absent:
            continue
        saves_all = relaxed != _LINKS and _own_plants_suffice(dispatch, analysis, first, end, relaxed)
        if not saves_all and not _solve_relaxed(dispatch, analysis, first, end, relaxed):
            continue
        for b in range(first, end):
            island = buses[buses[b].island]
            saved = max(-dispatch.grid.buses[b].balance, 0.0) if saves_all else _saved(dispatch, analysis, b)
            if relaxed == _COMMITMENT:
                island.inflexibility += saved
            elif relaxed == _LINKS:
                island.links_full += saved
            elif relaxed == _STORES:
                island.stores_empty += saved
            else:
                island.units_out += saved
    _attribute(buses, first, end)


@jit_linked
def serve_without_relaxing(dispatch: Dispatch, analysis: CauseAnalysis, first: int, end: int) -> None:
    """Change the step's dispatch so that it serves all that it could have at these buses, if that is more."""
    _solve_relaxed(dispatch, analysis, first, end, _NOTHING)
    saved = 0.0
    for b in range(first, end):
        saved += _saved(dispatch, analysis, b)
    if saved > _LEAST_IMPROVEMENT * analysis.lp.rounding:
        apply_solution(bare(dispatch.grid), bare(dispatch.fleet), bare(analysis.lp))
