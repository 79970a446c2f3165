"""Adding up a step's prices, and what blocks and links earn at them. `results/prices.py` has the definitions.

A block has two places in the totals: its revenue, and then its margin over its running costs.
"""

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.columns import column_of
from simren.modes.managers.kernel.depletion import CONFIRMED, PENDING
from simren.modes.managers.kernel.layout import HELD, MISSING, NONE, Dispatch, Record, Records, current
from simren.results.prices import SCARCE
from simren.results.summary import SHORTFALL
from simren.series.axis import Floats
from simren.studies.montecarlo.kernel.accounting import commitment_cost, used_share
from simren.studies.montecarlo.kernel.layout import Earnings, RandomInputs


@jit_inline
def _worth(power: float, price: float) -> float:
    """An unknown price does not matter where nothing flows."""
    return power * price if price == price or abs(power) >= SHORTFALL else 0.0


@jit_inline
def _price_at(earnings: Earnings, bus: int) -> float:
    return 0.0 if earnings.buses[bus].is_inner else earnings.pricing.buses[bus].price


@jit_inline
def _book(totals: Floats, at: int, revenue: float, cost: float, hours: float) -> None:
    totals[at] += revenue * hours
    totals[at + 1] += (revenue - cost) * hours


@jit_inline
def _spilled(dispatch: Dispatch, earnings: Earnings, b: int) -> float:
    """The surplus of electricity that is left when all fluctuating supply is curtailed."""
    bus = dispatch.grid.buses[b]
    return (
        bus.balance - bus.supply
        if earnings.buses[b].is_electricity and bus.balance > bus.supply + bus.rounding
        else 0.0
    )


@jit_inline
def _sum_what_may_spill(dispatch: Dispatch, earnings: Earnings) -> bool:
    """Returns False, and sums nothing, if no bus spills."""
    spills = False
    for b in range(len(earnings.buses)):
        earnings.buses[b].made = 0.0
        spills |= _spilled(dispatch, earnings, b) > 0
    for v in range(len(dispatch.fleet.variables) if spills else 0):
        variable = dispatch.fleet.variables[v]
        for p in range(variable.first_port, variable.end_port):
            port = dispatch.fleet.ports[p]
            earnings.buses[port.bus].made += earnings.may_spill[v] * variable.activity * max(port.ratio, 0.0)
    return spills


@jit_inline
def _book_variables(dispatch: Dispatch, earnings: Earnings, totals: Floats, hours: float) -> None:
    """What is shed and shifted counts with its demand. What is spilled earns nothing."""
    spills = _sum_what_may_spill(dispatch, earnings)
    for v in range(len(dispatch.fleet.variables)):
        variable, revenue = dispatch.fleet.variables[v], 0.0
        if not variable.activity:
            continue
        if not variable.is_load:
            for p in range(variable.first_port, variable.end_port):
                port = dispatch.fleet.ports[p]
                power = variable.activity * port.ratio
                if spills and earnings.may_spill[v] and power > 0:
                    power *= max(1 - _spilled(dispatch, earnings, port.bus) / earnings.buses[port.bus].made, 0.0)
                revenue += _worth(power, _price_at(earnings, port.bus))
        _book(totals, earnings.owners[v], revenue, variable.activity * variable.cost, hours)
    for b in range(len(dispatch.units.blocks)):
        block = dispatch.units.blocks[b]
        owner = earnings.owners[dispatch.units.segments[block.first_segment].variable]
        _book(totals, owner, 0.0, commitment_cost(block, dispatch.step_hours), hours)


@jit_inline
def _served(dispatch: Dispatch, random: RandomInputs, demand: Record, power: float) -> float:
    bus, variables = dispatch.grid.buses[demand.bus], dispatch.fleet.variables
    if demand.walk != NONE:
        power *= 1 + random.walks[demand.walk].excursion
    for v, sign in (demand.shed, -1), (demand.put_off, -1), (demand.make_up, 1):
        if v != NONE:
            power += sign * variables[v].activity
    return power * max(1 + bus.balance / bus.load, 0.0) if bus.balance < 0 < bus.load else power


@jit_inline
def _book_fixed(
    dispatch: Dispatch, random: RandomInputs, earnings: Earnings, now: Floats, totals: Floats, hours: float
) -> None:
    for f in range(len(earnings.fixed)):
        flow = earnings.fixed[f]
        power = now[flow.series]
        if flow.ratio < 0:
            power = _served(dispatch, random, flow, power)
        else:
            lost = 0.0 if flow.effect == NONE else random.effects[flow.effect].lost
            power *= (1 - lost) * used_share(dispatch.grid.buses[flow.bus])
        revenue = _worth(power * flow.ratio, _price_at(earnings, flow.bus))
        _book(totals, flow.at, revenue, power * current(now, flow.cost_series, 0.0), hours)


@jit_inline
def _headroom(dispatch: Dispatch, pool: Record, offer: Record) -> float:
    variable, ratio = dispatch.fleet.variables[offer.variable], pool.sign * dispatch.fleet.ports[offer.port].ratio
    bound = min(variable.maximum, dispatch.lp.big_m) if ratio > 0 else variable.minimum
    return max(ratio * (bound * variable.in_service - variable.activity), 0.0)


@jit_inline
def _book_reserves(dispatch: Dispatch, earnings: Earnings, totals: Floats, hours: float) -> None:
    """A pool's blocks share what it earns in proportion to their headroom."""
    reserves, priced = dispatch.reserves, earnings.pricing.reserves
    for r in range(len(priced)):
        missing = column_of(dispatch.lp, MISSING, r).value
        totals[earnings.first_reserve + 3 * r] += priced[r].price * hours
        if missing >= SHORTFALL:
            totals[earnings.first_reserve + 3 * r + 1] += missing * hours
            totals[earnings.first_reserve + 3 * r + 2] += hours
    for p in range(len(reserves.pools)):
        pool, earned, whole = reserves.pools[p], 0.0, 0.0
        for h in range(pool.first_holding, pool.end_holding):
            earned += _worth(column_of(dispatch.lp, HELD, h).value, priced[reserves.holdings[h].reserve].price)
        if not earned:
            continue
        for o in range(pool.first_offer, pool.end_offer):
            whole += _headroom(dispatch, pool, reserves.offers[o])
        for o in range(pool.first_offer, pool.end_offer):
            headroom = _headroom(dispatch, pool, reserves.offers[o])
            if headroom > dispatch.lp.rounding:
                _book(totals, earnings.owners[reserves.offers[o].variable], earned * headroom / whole, 0.0, hours)


@jit_linked
def book_earnings(
    dispatch: Dispatch, random: RandomInputs, earnings: Earnings, now: Floats, totals: Floats, hours: float
) -> None:
    """For a step that has been priced, and counts for so many `hours`."""
    for b in range(len(earnings.buses)):
        bus, priced = earnings.buses[b], earnings.pricing.buses[b]
        totals[bus.at] += priced.price * bus.share * hours
        if not priced.price < SCARCE * priced.cap:
            totals[bus.at + 1] += bus.share * hours
    for k in range(len(dispatch.grid.links)):
        link = dispatch.grid.links[k]
        arc = dispatch.grid.arcs[link.forward if link.flow > 0 else link.backward]
        spread = link.gain * _price_at(earnings, arc.neighbour) - _price_at(earnings, arc.bus)
        totals[earnings.first_link + k] += _worth(abs(link.flow), spread) * hours
    _book_variables(dispatch, earnings, totals, hours)
    _book_fixed(dispatch, random, earnings, now, totals, hours)
    _book_reserves(dispatch, earnings, totals, hours)


@jit_inline
def _move_prices(priced: Records, number: int, sign: float) -> None:
    for at in range(len(priced)):
        if priced[at].marginal_store == number:
            priced[at].price += sign * priced[at].adder


@jit_linked
def book_adders(
    dispatch: Dispatch,
    random: RandomInputs,
    earnings: Earnings,
    now: Floats,
    pending: Floats,
    totals: Floats,
    weight: float,
) -> None:
    """Gather in `pending` what the scarcity adders add. Once confirmed, they count with this step's weight."""
    pricing = earnings.pricing
    for number in range(len(pricing.stores)):
        store, own = pricing.stores[number], pending[number]
        if store.status != PENDING and store.has_pending:
            for at in range(len(own)):
                totals[at] += own[at] * weight if store.status == CONFIRMED else 0.0
                own[at] = 0.0
            store.has_pending = False
        if not store.sets_adder:
            continue
        store.has_pending = True
        for sign in 1.0, -1.0:  # the earnings with the adders, less those without
            _move_prices(pricing.buses, number, sign)
            _move_prices(pricing.reserves, number, sign)
            book_earnings(dispatch, random, earnings, now, own, sign * dispatch.step_hours)


@jit_inline
def forget_adders(earnings: Earnings, pending: Floats) -> None:
    """Before a new path."""
    for number in range(len(pending)):
        if earnings.pricing.stores[number].has_pending:
            for at in range(pending.shape[1]):
                pending[number, at] = 0.0
