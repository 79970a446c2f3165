"""Packing what `kernel/pricing.py` needs to price the steps of the strategy foresight."""

from collections import defaultdict

import numpy as np

from simren.modes.managers.foresight.price_levels import (
    NEGATIVE_RELIEFS,
    RELIEFS,
    PriceScale,
    breakpoints_of,
    breakpoints_of_reserves,
    conversions_of,
)
from simren.modes.managers.foresight.storages import storages_of
from simren.modes.managers.inputs import SeriesRows
from simren.modes.managers.kernel.layout import NONE
from simren.modes.managers.kernel.pricing import PRICED, SHORT_STORE, Pricing
from simren.modes.managers.lp_builder import NO_LP
from simren.modes.managers.packing import PackedSystem
from simren.modes.managers.records import records
from simren.modes.managers.variables import mean
from simren.results.prices import price_cap
from simren.system import Bus, Source, System, Values
from simren.system.costs import cost_terms, marginal_cost
from simren.system.processes import extent
from simren.system.saving import share_of

_UNKNOWN = 1e4  # times the highest price that is known
_LONGEST = 48.0  # hours of discharge. Over longer spans the water values answer a lower level with more plant.
_SAME = 10.0  # tie-break costs; the optimum's marginal values hold a few of them

_NOTHING, _NO_ROWS = np.zeros((0, 0, 0)), records(PRICED, [])
NO_PRICING = Pricing(
    NO_LP, _NO_ROWS, _NO_ROWS, records(SHORT_STORE, []), np.zeros((0, 0)), _NOTHING, _NOTHING, np.zeros(0), 0.0, 0.0
)


def _supply_costs(system: System) -> dict[Bus, Values]:
    """Per MWh that reaches a bus. All its fluctuating sources are curtailed by one share."""
    costs: dict[Bus, Values] = defaultdict(float)
    offered: dict[Bus, Values] = defaultdict(float)
    for asset, source in system.processes(Source):
        if source.role is None:
            offered[source.bus] += source.ceiling * system.delivered_share(source.bus)
            if terms := cost_terms(system, asset, source):
                costs[source.bus] += source.ceiling * marginal_cost(system, terms)
    return {bus: share_of(system.per_step(cost), system.per_step(offered[bus])) for bus, cost in costs.items()}


def _refill_costs(packed: PackedSystem, numbers: list[int]) -> list[float]:
    """The most that a MWh in each of these stores costs to replace: from the dearest plant, or by shedding load.

    Their higher water values are penalties, which keep energy for outages.
    """
    conversions, storages = conversions_of(packed), storages_of(packed, {})
    points = [*breakpoints_of(packed, conversions), *breakpoints_of_reserves(packed.system)]
    scale, found = PriceScale(conversions, max((own.price for own in points), default=1.0)), []
    for storage in map(storages.__getitem__, numbers):
        trip = storage.charge_efficiency * storage.discharge_efficiency
        price = max((own.price / (1.0 if own.is_shedding else trip) for own in points), default=0.0)
        found.append(float(scale.water_value(storage, price + mean(storage.variable.cost))))
    return found


def _most_given(packed: PackedSystem, number: int) -> float:
    """A store that cannot charge has only its first content and its inflow."""
    store = packed.stores[number]
    return (
        np.inf if store.charge_power or store.initial is None else store.initial + packed.system.over_span(store.inflow)
    )


def pricing_of(packed: PackedSystem) -> Pricing:
    """`packed` must have its storage policy."""
    if not packed.order.has_foresight:
        return NO_PRICING
    system, water, rows = packed.system, packed.dispatch.water_values, SeriesRows()
    costs = _supply_costs(system)
    of_buses = [price_cap(system, bus) for bus in packed.buses]
    buses = [
        rows.with_series(cap=cap, supply_cost=costs.get(bus, 0.0))
        for bus, cap in zip(packed.buses, of_buses, strict=True)
    ]
    volls = np.array([extent(cap)[1] for cap in of_buses])
    caps = [system.price_of_missing(reserve) or np.inf for reserve in system.reserves]
    known = [water.reserve_penalty, *(cap for cap in (*caps, *volls) if cap < np.inf)]
    unknown = _UNKNOWN * max(known)
    reserves = [
        {"cap": cap, "cost": 2 * unknown if reserve.is_protected else min(cap, unknown / 2)}
        for reserve, cap in zip(system.reserves, caps, strict=True)
    ]
    stores, values = packed.dispatch.stores, water.values.copy()
    followed = [
        number
        for number, own in enumerate(water.storages)
        if own["store"] != NONE and min(own["size"], _most_given(packed, own["store"])) <= _LONGEST * own["rated_power"]
        if volls[stores[own["store"]]["bus"]] < np.inf
    ]
    needed = np.full(len(values), unknown)  # the value of the lowest bands, without which load is lost
    if packed.expects_outages:  # the plan then needs more than most samples do, and hindsight tells better
        needed[followed] = _refill_costs(packed, followed)
    values, lowest = np.minimum(values, needed[:, None, None]), 1
    if system.has_coupled_flows and len(values):  # `foresight/congestion.py` has added bands whose values are penalties
        top, lowest = len(NEGATIVE_RELIEFS), 1 + len(RELIEFS)
        values[:, :top] = values[:, top : top + 1, :1]
    else:
        values[:, 0] = 0.0
    values[:, -lowest:] = needed[:, None, None]
    course = (
        _NOTHING
        if packed.course is None
        else np.minimum(packed.course, np.column_stack([np.full_like(needed, np.inf), needed]))
    )
    if system.has_coupled_flows and len(course):
        course[:, :, 1] = np.maximum(course[:, :, 1], values[:, 0, 0])
    islands = np.array(packed.islands())
    short_stores = [
        {"store": store, "voll": volls[islands == islands[stores[store]["bus"]]].min()}
        for store in water.storages["store"][followed]
    ]
    return Pricing(
        lp=packed.new_lp(),
        buses=records(PRICED, buses),
        reserves=records(PRICED, reserves),
        stores=records(SHORT_STORE, short_stores),
        series=rows.array(system.time.steps),
        values=values,
        course=np.ascontiguousarray(course),  # another layout would be compiled anew
        marginal_values=np.full(len(water.storages), -np.inf),
        tolerance=_SAME * water.tie_break,
        unknown=unknown,
    )
