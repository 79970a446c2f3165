"""The operating reserves in the step's LP. `system/reserves.py` states what a pool can hold.

    columns   HELD          h   what a pool holds of one reserve
              MISSING       m   what a reserve lacks
    rows      REQUIREMENTS  sum(h, over the pools) + m = requirement
              HEADROOMS     sum(h) + sign x sum(ratio x) <= sign x sum(ratio x bound)
              ENERGIES      sum(h x energy) / hours + sign x (discharge / discharge eff. - charge x charge eff.)
                            <= (level - minimum) x share / hours; downwards, with maximum - level

The last two are entered with the opposite sign, so that their slacks are what is left to spare.
"""

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import add_segment, column_of, fix_column, row_of, size_of, slack_of
from simren.modes.managers.kernel.layout import (
    ENERGIES,
    HEADROOMS,
    HELD,
    MISSING,
    NONE,
    REQUIREMENTS,
    Dispatch,
    Fleet,
    Record,
    Reserves,
    StepLp,
)
from simren.modes.managers.kernel.pointers import bare

_UNLIMITED = 0.25  # of big M: an unlimited power, within a row that must still have room for its slack


@jit_inline
def _most(reserve: Record) -> float:
    """More than can ever be held or missing. A bound at the requirement itself would hide its price."""
    return 2 * reserve.requirement + 1


@jit_inline
def add_missing(lp: StepLp, reserves: Reserves, number: int, cost: float) -> None:
    """Set a reserve's requirement, and let it go missing at this `cost`."""
    reserve = reserves.requirements[number]
    row_of(lp, REQUIREMENTS, number).rhs = reserve.requirement
    fix_column(lp.segments, slack_of(lp, REQUIREMENTS, number), 0.0)
    add_segment(lp.segments, fix_column(lp.segments, column_of(lp, MISSING, number), 0.0), _most(reserve), cost)


@jit_inline
def _limit_headroom(fleet: Fleet, lp: StepLp, reserves: Reserves, p: int, all_units: bool, penalty: float) -> None:
    pool, room, floors = reserves.pools[p], 0.0, 0.0
    for o in range(pool.first_offer, pool.end_offer):
        variable = fleet.variables[reserves.offers[o].variable]
        ratio = pool.sign * fleet.ports[reserves.offers[o].port].ratio
        if ratio < 0:
            floor = variable.minimum * variable.in_service
            floors -= ratio * (floor if penalty else min(floor, variable.activity))
        elif all_units and not variable.is_load:
            room += ratio * min(variable.maximum + variable.in_maintenance, _UNLIMITED * lp.big_m)
        elif variable.in_service:
            room += ratio * min(variable.maximum * variable.in_service, _UNLIMITED * lp.big_m)
    row_of(lp, HEADROOMS, p).rhs = floors - room
    slack = fix_column(lp.segments, slack_of(lp, HEADROOMS, p), -floors if penalty else 0.0)
    add_segment(lp.segments, slack, 0.0, -penalty)
    add_segment(lp.segments, slack, room + lp.big_m, 0.0)


@jit_inline
def _limit_energy(dispatch: Dispatch, lp: StepLp, pool: Record, all_units: bool, leeway: float) -> float:
    """Returns the most energy that the store can have for reserves, which is none while it is beyond its bound."""
    store = dispatch.stores[pool.store]
    discharge = dispatch.fleet.variables[store.discharge]
    energy = store.level - store.minimum if pool.sign > 0 else store.maximum - store.level
    power = max(energy, 0.0) * store.share / dispatch.step_hours
    if all_units and pool.sign > 0:
        power = discharge.energy_limit / store.discharge_efficiency
    power += leeway * min(discharge.maximum, lp.big_m)
    row_of(lp, ENERGIES, pool.energy_row).rhs = -min(power, lp.big_m)
    add_segment(lp.segments, fix_column(lp.segments, slack_of(lp, ENERGIES, pool.energy_row), 0.0), 4 * lp.big_m, 0.0)
    if leeway >= 1:
        return lp.big_m * dispatch.step_hours
    is_beyond = energy < -lp.rounding * dispatch.step_hours
    return 0.0 if is_beyond else (store.maximum - store.minimum) * (1.0 if all_units else store.share)


@jit_linked
def add_pools(dispatch: Dispatch, lp: StepLp, all_units: bool, leeway: float, penalty: float) -> None:
    """Bound what each pool holds.

    With `all_units` those that are out count too. Stores get as much more energy as they give in a step at `leeway`
    times their power. Before the dispatch, must-run output may fall below its floor at a `penalty`. After it, that is
    0, and a floor is at most the activity.
    """
    fleet, reserves = bare(dispatch.fleet), bare(dispatch.reserves)
    for p in range(size_of(lp, HEADROOMS)):
        pool, energy = reserves.pools[p], 0.0
        _limit_headroom(fleet, lp, reserves, p, all_units, penalty)
        if pool.energy_row != NONE:
            energy = _limit_energy(dispatch, lp, pool, all_units, leeway)
        for h in range(pool.first_holding, pool.end_holding):
            holding = reserves.holdings[h]
            most = _most(reserves.requirements[holding.reserve])
            if pool.energy_row != NONE:
                most = min(most, energy / holding.energy)
            add_segment(lp.segments, fix_column(lp.segments, column_of(lp, HELD, h), 0.0), most, holding.cost)
