"""Departing from the schedule, to replace capacity that has failed.

Before the dispatch, the capacity margin of each area is projected over the next hours, as if all outages lasted:

    margin = the plan's spare capacity + the change of all other capacity + (units expected - units planned) x capacity

An area is a bus with the links into it, or all buses that links join. A unit stays online while the margin needs it
before it could be back. Then the cheapest units that can be there in time are started, each as late as its `start_time`
allows. The margin knows neither ramps nor the grid between its areas. So if the dispatch still falls short, its shadow
prices tell which units would help, and the step is solved again.
"""

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import column_of, size_of
from simren.modes.managers.kernel.commitment import (
    MUST_RUN,
    OFF,
    ON,
    begin_units,
    bound_output,
    count_units,
    is_wanted_off,
    may_stop,
    planned,
    width_below,
)
from simren.modes.managers.kernel.layout import (
    HEADROOMS,
    MISSING,
    NONE,
    VARIABLES,
    Dispatch,
    Record,
    Records,
    StepLp,
    Units,
)
from simren.modes.managers.kernel.pointers import bare
from simren.series.axis import Floats

LIMITLESS = 1e11
"""A variable or a link with so many MW counts for nothing in an area's capacity."""

_NOTICED = 1e3  # times the rounding: a smaller change of capacity is none
_HELPS = 0.02  # of the shortage penalty: a shadow price above any store's bid, which stems from a lack


@jit_inline
def _add_capacity(areas: Records, bus: Record, power: float, is_import: bool) -> None:
    if bus.area != NONE and power < LIMITLESS:
        area = areas[bus.area]
        area.change += power
        if area.island != bus.area and not is_import:
            areas[area.island].change += power


@jit_inline
def _has_lost_capacity(dispatch: Dispatch, now: Floats) -> bool:
    """Set each area's `change`: what it has beyond its load and its committed units, against the plan."""
    areas, grid, fleet = dispatch.units.areas, dispatch.grid, dispatch.fleet
    for a in range(len(areas)):
        areas[a].change = -now[areas[a].capacity_series]
    for b in range(len(grid.buses)):
        _add_capacity(areas, grid.buses[b], grid.buses[b].balance, False)
    for v in range(len(fleet.variables)):
        variable = fleet.variables[v]
        if not variable.is_committed and not variable.is_load and variable.maximum < LIMITLESS:
            for p in range(variable.first_port, variable.end_port):
                power = variable.maximum * variable.in_service * max(fleet.ports[p].ratio, 0.0)
                _add_capacity(areas, grid.buses[fleet.ports[p].bus], power, False)
    for k in range(len(grid.links)):
        link, arc = grid.links[k], grid.arcs[grid.links[k].forward]
        _add_capacity(areas, grid.buses[arc.neighbour], link.capacity, True)
        _add_capacity(areas, grid.buses[arc.bus], link.reverse_capacity, True)
    has_lost = False
    for a in range(len(areas)):
        areas[a].change *= abs(areas[a].change) > _NOTICED * dispatch.lp.rounding
        has_lost |= areas[a].change < 0
    return has_lost


@jit_inline
def _add_margin(units: Units, block: Record, ahead: int, count: float) -> None:
    units.margins[block.area, ahead] += count * block.power
    if units.areas[block.area].island != block.area:
        units.margins[units.areas[block.area].island, ahead] += count * block.power


@jit_inline
def _margin(units: Units, block: Record, ahead: int) -> float:
    return min(units.margins[block.area, ahead], units.margins[units.areas[block.area].island, ahead])


@jit_inline
def _waiting(block: Record, unit: Record) -> int:
    """The steps until a unit that is off may start."""
    return block.min_down if unit.timer > 0 else max(block.min_down + unit.timer, 0) if unit.timer else 0


@jit_inline
def _project(dispatch: Dispatch, units: Units, inputs: Floats, step: int) -> None:
    """The margins, if each unit that is online beyond its schedule stayed so."""
    horizon = units.margins.shape[1]
    for a in range(len(units.margins)):
        area = units.areas[a]
        for ahead in range(horizon):
            units.margins[a, ahead] = inputs[area.spare_series, min(step + ahead, inputs.shape[1] - 1)] + area.change
    for b in range(len(dispatch.units.blocks)):
        block = units.blocks[b]
        block.power = block.most * dispatch.fleet.ports[block.port].ratio
        for u in range(block.first_unit, block.end_unit):
            unit = units.units[u]
            is_extra, waiting = unit.is_online and planned(units, unit, step) == OFF, _waiting(block, unit)
            if not is_extra and not unit.is_out and not unit.order and (unit.is_online or not waiting):
                if unit.is_online or planned(units, unit, step) < ON:
                    continue
                waiting = block.min_up  # the rest of its planned run is too short to join
            for ahead in range(horizon if is_extra or unit.is_out or unit.order else min(waiting, horizon)):
                plan = planned(units, unit, step + ahead)
                is_ordered = 0 < unit.order <= ahead + 1
                if plan == OFF and (is_extra or is_ordered):
                    _add_margin(units, block, ahead, 1.0)
                elif plan >= ON and not is_extra and (unit.is_out or (ahead < waiting and not is_ordered)):
                    _add_margin(units, block, ahead, -1.0)


@jit_inline
def _is_needed(units: Units, block: Record, unit: Record, step: int, first: int, noticed: float) -> bool:
    """Whether a margin would be negative without this unit, from `first` steps ahead until it could be back."""
    is_extra = planned(units, unit, step) == OFF
    for ahead in range(first, min(first + max(block.min_down, block.start_time), units.margins.shape[1])):
        if (
            planned(units, unit, step + ahead) == OFF
            and _margin(units, block, ahead) - is_extra * block.power < -noticed
        ):
            return True
    return False


@jit_inline
def _stop_units(dispatch: Dispatch, units: Units, step: int, is_projected: bool) -> None:
    """The dearest first. One that has a stop limit comes down to it in the step before."""
    noticed = _NOTICED * dispatch.lp.rounding
    for b in range(len(dispatch.units.blocks) - 1, -1, -1):
        block = units.blocks[b]
        for u in range(block.end_unit - 1, block.first_unit - 1, -1):
            unit = units.units[u]
            if not unit.is_online:
                continue
            is_free = is_wanted_off(units, block, unit, step) and may_stop(units, block, unit, dispatch.lp.rounding)
            if is_free and not (is_projected and _is_needed(units, block, unit, step, 0, noticed)):
                unit.is_online = False
                if is_projected:
                    for ahead in range(units.margins.shape[1]):
                        _add_margin(units, block, ahead, -1.0 * (planned(units, unit, step + ahead) == OFF))
            elif block.stop_limit < block.most and step + 1 < units.schedules.shape[1]:
                has_run = unit.timer == 0 or max(unit.timer, 0) + 1 >= block.min_up
                unit.is_leaving = has_run and is_wanted_off(units, block, unit, step + 1)
                if unit.is_leaving and is_projected:
                    unit.is_leaving = not _is_needed(units, block, unit, step, 1, noticed)


@jit_inline
def _order(block: Record, unit: Record) -> None:
    """Start it as soon as it can be online."""
    steps = max(block.start_time, _waiting(block, unit))
    if steps:
        unit.order = steps + 1
    else:
        unit.is_online = True


@jit_inline
def _lacks(units: Units, area: int, noticed: float) -> bool:
    for ahead in range(units.margins.shape[1]):  # noqa: SIM110 (numba has no generators)
        if units.margins[area, ahead] < -noticed:
            return True
    return False


@jit_inline
def _start_units(dispatch: Dispatch, units: Units, step: int) -> None:
    """The cheapest first. A unit that is not needed until later counts from then on, and is left for now."""
    horizon, noticed = units.margins.shape[1], _NOTICED * dispatch.lp.rounding
    for b in range(len(dispatch.units.blocks)):
        block = units.blocks[b]
        for u in range(block.first_unit, block.end_unit):
            unit = units.units[u]
            if unit.is_online or unit.order or not unit.is_available:
                continue
            if not (_lacks(units, block.area, noticed) or _lacks(units, units.areas[block.area].island, noticed)):
                break
            earliest, first = max(block.start_time, _waiting(block, unit)), NONE
            for ahead in range(earliest, horizon):
                is_free = planned(units, unit, step + ahead) == OFF or (ahead == earliest == 0)
                if first == NONE and is_free and _margin(units, block, ahead) < -noticed:
                    first = ahead
                if first != NONE and is_free:
                    _add_margin(units, block, ahead, 1.0)
            if first == earliest:
                _order(block, unit)


@jit_inline
def _has_deficit(units: Units, noticed: float) -> bool:
    for a in range(len(units.margins)):  # noqa: SIM110 (numba has no generators)
        if _lacks(units, a, noticed):
            return True
    return False


@jit_inline
def _bound(dispatch: Dispatch, units: Units, block: Record, now: Floats, is_guided: bool) -> None:
    count_units(units, block)
    bound_output(units, bare(dispatch.fleet).variables, block, now, dispatch.water_values.reserve_penalty, is_guided)


@jit_linked
def commit_units(dispatch: Dispatch, inputs: Floats, step: int) -> None:
    """Decide which units are online in a step that has just begun."""
    units, count = bare(dispatch.units), len(dispatch.units.blocks)
    departs = begin_units(units, count, dispatch.state, inputs, step)
    departs |= _has_lost_capacity(dispatch, inputs[:, step])
    if departs:
        _project(dispatch, units, inputs, step)
    _stop_units(dispatch, units, step, departs)
    if departs and _has_deficit(units, _NOTICED * dispatch.lp.rounding):
        _start_units(dispatch, units, step)
    for b in range(count):
        _bound(dispatch, units, units.blocks[b], inputs[:, step], not departs)


@jit_inline
def segment_cost(lp: StepLp, variables: Records, v: int, duals: Floats, least: float, most: float, runs: bool) -> float:
    """The reduced cost of a range of output from `least` to `most`, at its best output and with its headroom."""
    column, price, of_range, headrooms = column_of(lp, VARIABLES, v), 0.0, 0.0, lp.blocks[HEADROOMS]
    for e in range(column.first_entry, column.end_entry):
        entry = lp.entries[e]
        worth = duals[entry.row] * entry.value
        price += worth
        if headrooms.first <= entry.row < headrooms.first + headrooms.count:
            of_range += worth * (most if entry.value < 0 else least)
    reduced = variables[v].cost - price
    return of_range + (reduced * (most if reduced < 0 else least) if runs else 0.0)


@jit_inline
def online_cost(lp: StepLp, units: Units, variables: Records, block: Record, duals: Floats, limit: float) -> float:
    """What one more unit online, up to this `limit`, adds to the cost of an hour at these duals."""
    cost = block.online_cost
    for s in range(block.first_segment, block.end_segment):
        own = units.segments[s]
        if not own.is_standby:
            cost += segment_cost(lp, variables, own.variable, duals, own.floor, width_below(own, limit), True)
    return cost


@jit_inline
def _correct(units: Units, block: Record, step: int, is_more: bool, rounding: float) -> float:
    """Change one unit in this step, if any can. Returns the MW that this gives. None starts twice."""
    for u in range(block.first_unit, block.end_unit):
        unit = units.units[u]
        if is_more and unit.is_leaving:
            unit.is_leaving = False
            return block.most - max(block.stop_limit, block.least)
        if (is_more and unit.is_corrected) or not unit.is_available or bool(unit.is_online) == is_more:
            continue
        if is_more:
            can = unit.timer > 0 or not max(block.start_time, _waiting(block, unit))
        else:
            is_free = unit.timer <= 0 or may_stop(units, block, unit, rounding)
            can = (block.below_least > 0 and block.can_stop > 0) or (is_free and planned(units, unit, step) != MUST_RUN)
        if can:
            unit.is_online, unit.is_leaving, unit.is_corrected = is_more, False, True
            return block.most if is_more else block.least
    return 0.0


@jit_inline
def _below_least(units: Units, variables: Records, block: Record, noticed: float) -> float:
    """By so much the units online stay below their least load, for lack of an input."""
    below = 0.0
    for s in range(block.first_segment, block.end_segment):
        below += variables[units.segments[s].variable].minimum - variables[units.segments[s].variable].activity
    block.below_least = below if below > noticed else 0.0
    return block.below_least


@jit_linked
def correct_units(dispatch: Dispatch, inputs: Floats, step: int, shortfall: float) -> bool:
    """After a dispatch, start or stop the units that would lessen what is lacking. Says whether the step has changed.

    If none can in this step, slower ones are started for later. A unit whose input does not reach its least load stops,
    whatever its least up time.
    """
    lp, units, variables, lack = bare(dispatch.lp), bare(dispatch.units), bare(dispatch.fleet).variables, shortfall
    for r in range(size_of(lp, MISSING)):
        lack += column_of(lp, MISSING, r).value * dispatch.reserves.requirements[r].is_protected
    noticed = _NOTICED * lp.rounding / 10
    for b in range(len(dispatch.units.blocks)):
        lack += _below_least(units, variables, units.blocks[b], noticed)
    if lack <= noticed:
        return False
    duals, helps, is_changed = lp.work[0], _HELPS * dispatch.water_values.shortage_penalty, False
    for row in range(len(duals)):
        duals[row] = lp.rows[row].dual
    for b in range(len(dispatch.units.blocks)):
        block = units.blocks[b]
        cost = online_cost(lp, units, variables, block, duals, block.most)
        block.would_help = cost < -helps * block.most and not block.below_least
        while lack > 0 and (block.would_help or block.below_least > 0 or cost > helps * block.least > 0):
            gained = _correct(units, block, step, block.would_help != 0, lp.rounding)
            if not gained:
                break
            lack, is_changed = lack - gained, True
            _bound(dispatch, units, block, inputs[:, step], False)
            if block.below_least:  # what it leaves may be enough for the others
                return True
            if not dispatch.grid.buses[dispatch.fleet.ports[block.port].bus].is_electricity:
                return True  # the heat of a further unit may have no use
    if is_changed:
        return True
    for is_new in False, True:  # those that are on their way count first
        for b in range(len(dispatch.units.blocks)):
            block = units.blocks[b]
            for u in range(block.first_unit, block.end_unit):
                unit = units.units[u]
                is_idle = unit.is_available and not unit.is_online and not unit.is_corrected
                if lack > 0 and block.would_help and is_idle and (unit.order == 0) == is_new:
                    lack -= block.most
                    if is_new:
                        _order(block, unit)
    return False
