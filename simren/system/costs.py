"""The cost terms of a System: what each flow of a process costs and emits.

This is the one list that the accounts, the optimiser, the studies, the mode heatcost and the merit order read.
A new cost is a new term here.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from simren.system.footprint import CO2, Burden
from simren.system.processes import Bus, Converter, Demand, Market, PeakCharge, Process, Store, Values, compact, extent
from simren.system.system import Asset, System

ACTIVITY, CHARGE, SHED, DRAW = "activity", "charge", "shed", "draw"
"""The flows that can carry a cost.

ACTIVITY is a source's output, a converter's activity, a store's discharge, a market's import or a demand's served load.
CHARGE is a store's intake or a market's export, SHED a demand's shed load, and DRAW the served draw on a store.
"""

VARIABLE_COST, FUEL_COST, SHED_COST, TRADE_COST = "variable_cost", "fuel_cost", "shed_cost", "trade_cost"
"""The kinds of term, named as in a result's `costs`."""


class CostTerm(NamedTuple):
    """One MWh of `flow` costs quantity x price, and adds quantity x burdens[account] to each account.

    `quantity` is the MWh taken from the bus `fuel` in a term of the kind FUEL_COST, and 1 in all others.
    `price` leaves out the CO2 price, which is due on the burden CO2.
    """

    flow: str
    kind: str
    price: Values
    burdens: Mapping[str, Values]
    quantity: Values = 1.0
    fuel: Bus | None = None


def fuel_terms(system: System, bus: Bus, quantity: Values = 1.0, flow: str = ACTIVITY) -> list[CostTerm]:
    """The term for burning `quantity` MWh from `bus`; none if its carrier is no fuel."""
    if (fuel := system.fuel_at(bus)) is None:
        return []
    burdens = {account: fuel.burden(account) for account in system.accounts}
    return [CostTerm(flow, FUEL_COST, fuel.price, burdens, quantity, bus)]


def cost_terms(system: System, asset: Asset, process: Process) -> list[CostTerm]:
    """All terms of one of a block's processes. Fuel that is stored or sold is not burnt, and has no term."""
    footprint = asset.footprint if (is_main := asset.is_main(process)) else {}
    burdens = {account: burden.variable for account, burden in footprint.items()}
    if isinstance(process, Market):
        credits = {account: -burden.credit for account, burden in footprint.items()}
        return [
            CostTerm(ACTIVITY, TRADE_COST, process.buy_price, burdens),
            CostTerm(CHARGE, TRADE_COST, -process.sell_price, credits),
        ]
    terms = []
    if is_main and (burdens or asset.payments or any(extent(asset.variable_cost))):
        terms.append(CostTerm(ACTIVITY, VARIABLE_COST, asset.variable_cost, burdens))
    if isinstance(process, Demand):
        terms += fuel_terms(system, process.bus)
        if process.shed:
            terms.append(CostTerm(SHED, SHED_COST, process.shed.price, {}))
    elif isinstance(process, Store) and extent(process.draw)[1]:
        terms += fuel_terms(system, process.bus, flow=DRAW)
    elif isinstance(process, Converter):
        for bus, ratio in process.ports:
            if extent(ratio)[0] < 0:
                terms += fuel_terms(system, bus, np.maximum(-ratio, 0))
    return terms


def marginal_cost(system: System, terms: Iterable[CostTerm], flow: str = ACTIVITY) -> Values:
    """The cost of one MWh of `flow`: the sum of quantity x (price + CO2 x CO2 price) over its terms."""
    cost: Values = 0.0
    for term in terms:
        if term.flow == flow:
            cost = cost + term.quantity * (compact(term.price) + term.burdens.get(CO2, 0.0) * compact(system.co2_price))
    return cost


def marginal_co2(terms: Iterable[CostTerm], flow: str = ACTIVITY) -> Values:
    """The CO2 [t] of one MWh of `flow`."""
    return sum([term.quantity * term.burdens.get(CO2, 0.0) for term in terms if term.flow == flow], 0.0)


def peak_price(system: System, peak: PeakCharge) -> float:
    """What one MW of a billing period's highest import costs for each hour of that period."""
    return peak.price * system.time.years / system.time.hours


def fixed_burden(asset: Asset, burden: Burden) -> float:
    """What a block adds to an account in a year, however it runs."""
    energy = sum(process.energy for process in asset.processes if isinstance(process, Store))
    return (burden.fixed and burden.fixed * asset.capacity) + burden.fixed_energy * energy


def fixed_totals(system: System) -> tuple[float, float]:
    """The cost and the CO2 that no dispatch changes: the fixed parts, and those of the full demand."""
    years = system.time.years
    co2 = sum(fixed_burden(asset, asset.footprint[CO2]) for asset in system.assets if CO2 in asset.footprint) * years
    yearly = sum(asset.fixed_cost for asset in system.assets) + sum(link.fixed_cost for link in system.links)
    cost = yearly * years + co2 * system.mean_co2_price
    loads: list[tuple[Asset, Process, Values, str]] = [
        (a, own, own.power, ACTIVITY) for a, own in system.processes(Demand)
    ]
    loads += [(asset, store, store.draw, DRAW) for asset, store in system.processes(Store)]
    for asset, load, power, flow in loads:
        if terms := cost_terms(system, asset, load):
            cost += system.over_span(power * marginal_cost(system, terms, flow))
            co2 += system.over_span(power * marginal_co2(terms, flow))
    return cost, co2
