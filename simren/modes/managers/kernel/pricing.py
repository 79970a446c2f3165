"""The prices of a step that has been operated: what one more MWh of demand at each bus would cost.

The duals of economic dispatch will not do. They hold tie-break costs and penalties, and where a plant stands exactly at
a limit they may be the cost of one MWh less. So the step's LP is solved once more, with costs in money and a little
more demand at every bus. In it each storage stays close to its dispatch, and trades at its marginal value.

In an optimum, a storage's marginal value changes only while it is full or empty. The water values give only its range,
for the band in which the level lies. So a storage keeps the marginal value of the step before while that is within this
range, and else takes the middle of the band. Its dispatch then narrows the value down:

    it charges, or could discharge more   =>   marginal value >= the break-even value at this step's prices
    it discharges, or could charge more   =>   marginal value <= that

A store that was filled from a plant at 20 therefore sells at 20 / its round-trip efficiency when nothing else is left.
"""

from typing import NamedTuple

import numpy as np

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import add_segment, column_of, fix_column, row_of, size_of, slack_of
from simren.modes.managers.kernel.economic_dispatch import guide_level
from simren.modes.managers.kernel.layout import (
    BALANCES,
    CONSTRAINTS,
    DOMAINS,
    FLOWS,
    INTAKES,
    MISSING,
    NONE,
    REQUIREMENTS,
    SLACKS,
    TRUE,
    UNSERVED,
    VARIABLES,
    Dispatch,
    Fleet,
    Grid,
    Record,
    Records,
    StepLp,
    current,
    record,
)
from simren.modes.managers.kernel.limits import SCALE
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.reserves import add_missing, add_pools
from simren.modes.managers.kernel.simplex import copy_basis
from simren.modes.managers.kernel.step_lp import add_flows, set_balances, set_surplus_limits, solve_step
from simren.results.summary import SHORTFALL
from simren.series.axis import Floats

PRICED = record("price cap cost supply_cost adder", "cap_series supply_cost_series marginal_store")
"""A bus or a reserve. A field `x_series` is a row of the pricing's own `series`.

price         the result, which is NaN if it is unknown
cap           the price of lost load, or of a missing reserve; infinite if there is none
cost          what the LP takes for a reserve that goes missing, where it has been held
supply_cost   the mean marginal cost of a bus's fluctuating supply
adder         what the price gains if the `marginal_store` runs out in a shortfall; see `depletion.py`
"""

SHORT_STORE = record("voll", "store status sets_adder since has_pending")
"""A `store` of short duration. It `sets_adder` in this step, and its pending adders go back to the step `since`.

`voll` is the lowest price of lost load that it can reach, which is where load is lost first.
"""

_MORE = 1000.0  # times the rounding: the demand that is added at each bus
_MORE_RESERVE = 30.0  # less is added to each reserve, so that energy is priced first
_EXCESS = 100.0  # times `unknown`: the cost of missing a limit that cannot be kept
_LEEWAY = 1e-4  # of its power: how far a storage may move, which is much more than the added demand
_TIE = 1e-12  # a share of a cost, above its rounding
_TOUCHING, _ON_COURSE = 1e-6, 1e-2  # of a storage's size: its distance from a guide curve, and from the optimum


class Pricing(NamedTuple):
    """The LP is one of its own, so that pricing changes no dispatch.

    `values` are the water values in money. `course[point in time, storage]` has the level and the marginal value of the
    whole span's optimum, if that is known. Values that differ by less than `tolerance` are the same.
    `unknown` stands for a price of lost load that is not given.
    """

    lp: StepLp
    buses: Records
    reserves: Records
    stores: Records
    series: Floats
    values: Floats
    course: Floats
    marginal_values: Floats
    tolerance: float
    unknown: float


@jit_inline
def forget_values(pricing: Pricing) -> None:
    """Before a new path."""
    for number in range(len(pricing.marginal_values)):
        pricing.marginal_values[number] = -np.inf


@jit_inline
def _level_of(dispatch: Dispatch, storage: Record) -> float:
    """At the end of the step, before any spill."""
    if storage.store == NONE:
        return storage.size - dispatch.state[dispatch.shifts[storage.shift].backlog_at] * dispatch.step_hours
    store, variables = dispatch.stores[storage.store], dispatch.fleet.variables
    stored = variables[store.charge].activity * store.charge_efficiency
    taken = variables[store.discharge].activity / store.discharge_efficiency
    return store.level + (stored - taken) * dispatch.step_hours / store.share


@jit_inline
def _marginal_value(dispatch: Dispatch, pricing: Pricing, number: int, step: int, level: float) -> float:
    water, value = dispatch.water_values, pricing.marginal_values[number]
    size = water.storages[number].size
    if len(pricing.course) and abs(level - pricing.course[step + 1, number, 0]) <= _ON_COURSE * size:
        best = pricing.course[step + 1, number, 1]
        return value if abs(value - best) <= pricing.tolerance else best
    point, cheapest, dearest = (step + 1) // water.stride, 0, 0  # the bands that touch the level
    for band in range(water.guide_curves.shape[2]):
        curve = guide_level(water.guide_curves, point, (step + 1) / water.stride - point, number, band)
        cheapest += curve > level + _TOUCHING * size
        dearest += curve >= level - _TOUCHING * size
    if value < pricing.values[number, cheapest, 0]:
        return pricing.values[number, cheapest, 1]
    return pricing.values[number, dearest, 1] if value > pricing.values[number, dearest, 2] else value


@jit_inline
def _gains(dispatch: Dispatch, storage: Record) -> tuple[float, float]:
    """The change of the level per MWh charged, and per MWh discharged."""
    if storage.store == NONE:
        return 1.0, -1.0
    store = dispatch.stores[storage.store]
    return store.charge_efficiency, -1 / store.discharge_efficiency


@jit_inline
def _activity(dispatch: Dispatch, storage: Record, v: int) -> float:
    """Deferred load that fell due is fixed load."""
    is_made_up = storage.store == NONE and v == storage.charge
    return max(dispatch.fleet.variables[v].activity - (dispatch.shifts[storage.shift].due if is_made_up else 0.0), 0.0)


@jit_inline
def _add_storage(dispatch: Dispatch, lp: StepLp, storage: Record, value: float) -> None:
    """One that has just run full or empty may still move, since more demand would have been foreseen."""
    leeway = max(_LEEWAY * storage.rated_power, 100 * _MORE * lp.rounding)
    stored, taken = _gains(dispatch, storage)
    for v, gain, opposite in (storage.charge, stored, storage.discharge), (storage.discharge, taken, storage.charge):
        variable, activity = dispatch.fleet.variables[v], _activity(dispatch, storage, v)
        most = variable.maximum * variable.in_service if activity > lp.rounding else variable.ceiling
        if _activity(dispatch, storage, opposite) > lp.rounding:
            most = 0.0
        least = max(activity - leeway, min(variable.minimum * variable.in_service, activity))
        column = fix_column(lp.segments, column_of(lp, VARIABLES, v), least)
        cost = variable.cost - gain * value
        add_segment(lp.segments, column, activity, cost)
        add_segment(lp.segments, column, min(activity + leeway, most), cost + _TIE * (1 + abs(cost)))


@jit_inline
def _narrowed(dispatch: Dispatch, lp: StepLp, storage: Record, value: float) -> float:
    """The marginal value, within the bounds that follow from the storage's dispatch at this step's prices."""
    stored, taken = _gains(dispatch, storage)
    for v, gain in (storage.charge, stored), (storage.discharge, taken):
        variable, activity = dispatch.fleet.variables[v], _activity(dispatch, storage, v)
        even = (variable.cost - column_of(lp, VARIABLES, v).price) / gain
        if activity > variable.floor + lp.rounding:
            value = max(value, even) if gain > 0 else min(value, even)
        if activity < variable.ceiling - lp.rounding:
            value = min(value, even) if gain > 0 else max(value, even)
    return value if storage.store == NONE else value / dispatch.stores[storage.store].retention


@jit_inline
def _add_plants_and_flows(grid: Grid, fleet: Fleet, lp: StepLp) -> None:
    for v in range(size_of(lp, VARIABLES)):
        variable = fleet.variables[v]
        if not variable.is_storage:
            floor, ceiling = max(variable.floor, variable.guide_floor), min(variable.ceiling, lp.big_m)
            column = fix_column(lp.segments, column_of(lp, VARIABLES, v), min(variable.activity, floor))
            add_segment(
                lp.segments, column, min(ceiling, max(variable.guide_ceiling, variable.activity)), variable.cost
            )
            if variable.guide_ceiling < ceiling:  # what it gives more now, it cannot take back in the next step
                add_segment(lp.segments, column, ceiling, variable.cost + abs(variable.cost))
    add_flows(grid, lp, 1.0, 0.0, 0.0)


@jit_inline
def _add_earlier_ramps(dispatch: Dispatch, lp: StepLp) -> None:
    """A block that rises as fast as it can would give a little more, had it run higher in each step of that rise."""
    units = dispatch.units
    for b in range(len(units.blocks)):
        block = units.blocks[b]
        steps = 0.0 if block.output_at == NONE else dispatch.state[block.output_at + 1]
        for s in range(block.first_segment, block.end_segment if steps else 0):
            v = units.segments[s].variable
            own = dispatch.fleet.variables[v]
            if not units.segments[s].is_standby:
                most = min(own.ceiling + 100 * _MORE * lp.rounding, own.maximum)
                add_segment(lp.segments, column_of(lp, VARIABLES, v), most, own.cost + steps * abs(own.cost))


@jit_inline
def _add_buses(grid: Grid, fleet: Fleet, lp: StepLp, pricing: Pricing, now: Floats) -> None:
    """Curtailing fluctuating supply saves its marginal cost. Beyond that, a little more surplus is free."""
    set_balances(grid, lp)
    set_surplus_limits(grid, fleet, lp)
    for b in range(size_of(lp, BALANCES)):
        bus, priced, more = grid.buses[b], pricing.buses[b], _MORE * lp.rounding
        row_of(lp, BALANCES, b).rhs += more
        priced.cap = current(now, priced.cap_series, priced.cap)
        unserved = fix_column(lp.segments, column_of(lp, UNSERVED, b), 0.0)
        add_segment(
            lp.segments, unserved, max(bus.fixed_load, -bus.balance) + 2 * more, min(priced.cap, pricing.unknown)
        )
        surplus = fix_column(lp.segments, slack_of(lp, BALANCES, b), 0.0)
        saved = current(now, priced.supply_cost_series, priced.supply_cost)
        if bus.derating:  # the sources that are left may be cheaper or dearer than the mean
            saved += (saved * bus.derating - bus.derating_cost) / bus.supply if bus.supply > lp.rounding else -saved
        add_segment(lp.segments, surplus, bus.supply, 0.0 if bus.balance > bus.supply + more else -saved)
        add_segment(lp.segments, surplus, max(bus.balance, bus.supply) + _LEEWAY * bus.surplus_limit, 0.0)


@jit_inline
def _prefer_dispatch(lp: StepLp) -> None:
    """Let a nonbasic column stay at its value unless it gains by moving.

    In a surplus most prices are 0. Every column could then jump to its other bound, and take a pivot to come back.
    """
    for number in range(lp.blocks[SLACKS].first + len(lp.inverse)):
        column = lp.columns[number]
        if column.position == NONE:
            for at in range(column.first_segment, column.end_segment):
                segment = lp.segments[at]
                is_filled = segment.lower + segment.upper < 2 * column.value
                segment.cost += (-2 * _TIE if is_filled else _TIE) * (1 + abs(segment.cost))


@jit_inline
def _price(dual: float, priced: Record, is_short: bool, unknown: float) -> float:
    """As `results/prices.py` does for the optimiser."""
    price = priced.cap if is_short or dual > unknown / 100 else dual
    return price if -unknown / 100 <= price < np.inf else np.nan


@jit_linked
def price_step(dispatch: Dispatch, pricing: Pricing, step: int) -> None:
    """Set the `price` of each bus and each reserve, for the step that was just operated."""
    grid, fleet, lp, storages = (
        bare(dispatch.grid),
        bare(dispatch.fleet),
        bare(pricing.lp),
        dispatch.water_values.storages,
    )
    copy_basis(bare(dispatch.lp), lp)
    for number in range(len(storages)):
        value = _marginal_value(dispatch, pricing, number, step, _level_of(dispatch, storages[number]))
        pricing.marginal_values[number] = value
        _add_storage(dispatch, lp, storages[number], value)
    _add_plants_and_flows(grid, fleet, lp)
    _add_earlier_ramps(dispatch, lp)
    _add_buses(grid, fleet, lp, pricing, pricing.series[:, step])
    if len(pricing.reserves):
        add_pools(dispatch, lp, False, 3 * _LEEWAY, 0.0)
        for r in range(len(pricing.reserves)):
            priced, is_missing = pricing.reserves[r], column_of(dispatch.lp, MISSING, r).value >= SHORTFALL
            cost = min(priced.cap, pricing.unknown / 2) if is_missing else priced.cost
            add_missing(lp, bare(dispatch.reserves), r, cost)
            row_of(lp, REQUIREMENTS, r).rhs += _MORE_RESERVE * lp.rounding
    _prefer_dispatch(lp)
    solve_step(grid, fleet, dispatch.limits, lp, False, 0.0, _EXCESS * pricing.unknown, not TRUE)
    for number in range(len(storages)):
        pricing.marginal_values[number] = _narrowed(dispatch, lp, storages[number], pricing.marginal_values[number])
    for b in range(len(pricing.buses)):
        priced, dual = pricing.buses[b], row_of(lp, BALANCES, b).dual
        if grid.buses[b].intake != NONE:  # the load bounds that row too
            dual += row_of(lp, INTAKES, grid.buses[b].intake).dual
        priced.price = _price(dual, priced, grid.buses[b].balance <= -SHORTFALL or dual > priced.cap, pricing.unknown)
    for r in range(len(pricing.reserves)):
        is_missing = column_of(dispatch.lp, MISSING, r).value >= SHORTFALL
        priced = pricing.reserves[r]
        priced.price = _price(row_of(lp, REQUIREMENTS, r).dual, priced, is_missing, pricing.unknown)


@jit_inline
def _known(price: float, unknown: float) -> float:
    return price if price <= unknown / 100 else np.nan


@jit_linked
def price_limits(dispatch: Dispatch, pricing: Pricing, prices: Floats, step: int, by_limit: Floats) -> None:
    """After `price_step`, fill a row of `prices` for each link, each constraint and each storage.

    The prices of a domain's limits are summed, and also added to their places in `by_limit`.
    """
    lp, limits, links = pricing.lp, dispatch.limits, dispatch.grid.links
    for k in range(len(links)):
        link, gain = links[k], 0.0
        flow = column_of(lp, FLOWS, 2 * k).value - column_of(lp, FLOWS, 2 * k + 1).value
        ahead = column_of(lp, FLOWS, 2 * k).price
        back = -ahead if link.is_line else column_of(lp, FLOWS, 2 * k + 1).price
        for sent, capacity, price in (flow, link.capacity, ahead), (-flow, link.reverse_capacity, back):
            if sent >= capacity - lp.rounding and link.connected * link.in_service:
                gain += max(price - link.cost, 0.0)
        prices[k, step] = _known(gain, pricing.unknown)
    for c in range(len(limits.constraints)):
        own, price = limits.constraints[c], 0.0
        if c < size_of(lp, CONSTRAINTS):
            price = _known(abs(row_of(lp, CONSTRAINTS, c).dual), pricing.unknown) / own.scale
        for number in range(size_of(lp, DOMAINS)):
            row = row_of(lp, DOMAINS, number)
            if own.first_limit <= row.limit < own.end_limit:
                part = _known(abs(row.dual), pricing.unknown) / limits.weights[row.limit, SCALE]
                price, by_limit[row.limit] = price + part, by_limit[row.limit] + part
        prices[len(links) + c, step] = price
    for number in range(len(pricing.marginal_values)):
        price = _known(max(pricing.marginal_values[number], 0.0), pricing.unknown)
        prices[len(links) + len(limits.constraints) + number, step] = price
