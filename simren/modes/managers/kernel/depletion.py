"""Prices in hindsight, for the steps that deplete a store before a shortfall.

The plan does not know of outages, so its water values cannot tell whether a store will run out and load be lost. If it
does, then one more MWh of demand while that store was marginal came out of it, and is lacking in the shortfall:

    price in hindsight = energy taken from the store per MWh of demand x discharge efficiency x price of lost load

The first factor is an entry of the basis inverse of economic dispatch. What this adds to the step's price is a scarcity
adder. It is pending until the store's level next limits its dispatch. If that happens in a shortfall, the adder is
confirmed. Otherwise a plant has made up for the energy, and it is cancelled. The mean of these prices over the samples
is the expected marginal cost.
"""

from simren.compiled import jit_cached, jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import column_of, row_of, size_of, slack_of
from simren.modes.managers.kernel.layout import (
    BALANCES,
    ENERGIES,
    MISSING,
    NONE,
    REQUIREMENTS,
    VARIABLES,
    Dispatch,
    Record,
    Recording,
)
from simren.modes.managers.kernel.pricing import Pricing, price_limits, price_step
from simren.modes.managers.kernel.step import run_steps
from simren.results.summary import SHORTFALL
from simren.series.axis import Floats, Ints

PENDING, CANCELLED, CONFIRMED = range(3)
"""The status, after a step, of the adders that a store set before it."""

_AT_CAP = 0.9  # of the price of lost load; a missing reserve costs a little less, and a link has its loss


@jit_inline
def is_reserve_missing(dispatch: Dispatch) -> bool:
    for r in range(size_of(dispatch.lp, MISSING)):  # noqa: SIM110 (numba has no generators)
        if column_of(dispatch.lp, MISSING, r).value >= SHORTFALL:
            return True
    return False


@jit_inline
def _is_any_short(dispatch: Dispatch) -> bool:
    for b in range(len(dispatch.grid.buses)):  # noqa: SIM110 (numba has no generators)
        if dispatch.grid.buses[b].balance <= -SHORTFALL:
            return True
    return False


@jit_inline
def _running(dispatch: Dispatch, store: Record) -> int:
    """Its variable that runs, or else its discharge."""
    return store.charge if dispatch.fleet.variables[store.charge].activity > dispatch.lp.rounding else store.discharge


@jit_inline
def _is_marginal(dispatch: Dispatch, store: Record) -> bool:
    v = _running(dispatch, store)
    is_basic = column_of(dispatch.lp, VARIABLES, v).position != NONE
    return is_basic and dispatch.fleet.variables[v].activity > dispatch.lp.rounding


@jit_inline
def has_marginal_store(dispatch: Dispatch, pricing: Pricing) -> bool:
    for number in range(len(pricing.stores)):
        if _is_marginal(dispatch, dispatch.stores[pricing.stores[number].store]):
            return True
    return False


@jit_inline
def _is_spent(dispatch: Dispatch, pricing: Pricing, s: int, is_scarce: bool) -> bool:
    """Whether the store is at its minimum, or has only the energy left that it holds as an upward reserve."""
    store, lp = dispatch.stores[s], dispatch.lp
    taken = dispatch.fleet.variables[store.discharge].activity / store.discharge_efficiency
    stored = dispatch.fleet.variables[store.charge].activity * store.charge_efficiency
    if (store.level - store.minimum) * store.share / dispatch.step_hours + stored - taken <= SHORTFALL:
        return True
    for p in range(len(dispatch.reserves.pools)):
        pool = dispatch.reserves.pools[p]
        if pool.energy_row != NONE and pool.store == s and pool.sign > 0:
            matters = is_scarce or abs(row_of(lp, ENERGIES, pool.energy_row).dual) > pricing.tolerance
            if matters and slack_of(lp, ENERGIES, pool.energy_row).value <= SHORTFALL:
                return True
    return False


@jit_inline
def _is_held_by_level(dispatch: Dispatch, s: int) -> bool:
    """Whether the store is full, or runs at part load without being marginal, and so up to a guide curve."""
    store = dispatch.stores[s]
    variable, rounding = dispatch.fleet.variables[_running(dispatch, store)], dispatch.lp.rounding
    at_part_load = variable.floor + rounding < variable.activity < variable.maximum * variable.in_service - rounding
    is_full = dispatch.state[s] >= store.maximum - rounding * dispatch.step_hours
    return is_full or (at_part_load and not _is_marginal(dispatch, store))


@jit_inline
def _set_adder(priced: Record, price: float, number: int) -> bool:
    """Of several marginal stores, a price follows the one that raises it most."""
    adder = min(price, priced.cap) - priced.price
    if price > 0 and adder > priced.adder:
        priced.adder, priced.marginal_store = adder, number
        return True
    return False


@jit_linked
def follow_stores(dispatch: Dispatch, pricing: Pricing) -> None:
    """Set each store's `status` and each price's `adder`. A step with a marginal store or a lack must be priced."""
    lp, is_short = dispatch.lp, _is_any_short(dispatch)
    is_lacking = is_short or is_reserve_missing(dispatch)
    for b in range(len(pricing.buses)):
        pricing.buses[b].adder, pricing.buses[b].marginal_store = 0.0, NONE
    for r in range(len(pricing.reserves)):
        pricing.reserves[r].adder, pricing.reserves[r].marginal_store = 0.0, NONE
    for number in range(len(pricing.stores)):
        own = pricing.stores[number]
        store, own.status, own.sets_adder = dispatch.stores[own.store], PENDING, False
        is_scarce = is_lacking and pricing.buses[store.bus].price >= _AT_CAP * own.voll
        if _is_spent(dispatch, pricing, own.store, is_scarce):
            own.status = CONFIRMED if is_scarce else CANCELLED
        elif is_short:  # sharing out the shortfall has changed the basis
            continue
        elif _is_held_by_level(dispatch, own.store):
            own.status = CANCELLED
        elif _is_marginal(dispatch, store):
            v = _running(dispatch, store)
            position = column_of(lp, VARIABLES, v).position
            round_trip = store.charge_efficiency * store.discharge_efficiency
            worth = own.voll * (-round_trip if v == store.charge else 1.0)
            for b in range(len(pricing.buses)):
                taken = lp.inverse[lp.blocks[BALANCES].first + b, position]
                own.sets_adder |= _set_adder(pricing.buses[b], taken * worth, number)
            for r in range(len(pricing.reserves)):
                taken = lp.inverse[lp.blocks[REQUIREMENTS].first + r, position]
                own.sets_adder |= _set_adder(pricing.reserves[r], taken * worth, number)


@jit_cached
def price_steps(
    dispatch: Dispatch,
    pricing: Pricing,
    inputs: Floats,
    first: int,
    end: int,
    nothing: Recording,
    prices: Floats,
    adders: Floats,
    marginal_stores: Ints,
    of_limits: Floats,
    by_limit: Floats,
) -> None:
    """Operate these steps, and fill a row of `prices` for each bus and then for each reserve.

    `adders` and `marginal_stores` are like `prices`, and keep what is pending.
    The last two are for `price_limits`, if they have any rows.
    """
    for step in range(first, end):
        run_steps(dispatch, inputs, step, step + 1, nothing)
        price_step(dispatch, pricing, step)
        if len(of_limits):
            price_limits(dispatch, pricing, of_limits, step, by_limit)
        follow_stores(dispatch, pricing)
        for row in range(len(prices)):
            own = pricing.buses[row] if row < len(pricing.buses) else pricing.reserves[row - len(pricing.buses)]
            prices[row, step], adders[row, step], marginal_stores[row, step] = own.price, own.adder, own.marginal_store
        for number in range(len(pricing.stores)):
            store = pricing.stores[number]
            if store.status == CONFIRMED:
                for row in range(len(prices)):
                    for before in range(store.since, step):
                        if marginal_stores[row, before] == number:
                            prices[row, before] += adders[row, before]
            if store.status != PENDING:
                store.since = step
