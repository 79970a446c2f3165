"""From the kernel's recording to the operation of each process, with the surplus curtailed."""

from collections import defaultdict

import numpy as np

from simren.compiled import jit_cached
from simren.modes.managers.kernel.layout import NONE, Recording
from simren.modes.managers.packing import PackedSystem
from simren.modes.managers.restated import BUDGET
from simren.modes.managers.variables import Action
from simren.results.operation import Operation
from simren.series.axis import Floats
from simren.system import ELECTRICITY, Bus, Process, Source, Store
from simren.system.commitment import UnitsOnline
from simren.system.constraints import periods_of

_FIELDS = {
    **dict.fromkeys((Action.RUN, Action.DISCHARGE, Action.IMPORT), "activity"),
    **dict.fromkeys((Action.CHARGE, Action.EXPORT), "charge"),
    Action.SHED: "shed",
    Action.PUT_OFF: "put_off",
    Action.MAKE_UP: "made_up",
}

_TRACE = 1e-9  # MW


def series_of(operation: Operation, action: Action) -> dict[Process, Floats]:
    """Where an Operation keeps the activities of this action."""
    return getattr(operation, _FIELDS[action])


@jit_cached
def _curtail_fluctuating(balance: Floats, supply: Floats, kept: Floats, rounding: float) -> bool:
    """Take the surplus off the fluctuating `supply`, of which the share `kept` remains. Says whether any is left."""
    is_left = False
    for step in range(len(balance)):
        surplus, offered = max(0.0, balance[step]), supply[step]
        kept[step] = 1 - min(surplus / offered, 1.0) if offered > 0 else 1.0
        balance[step] = surplus - offered if surplus - offered > rounding else min(0.0, balance[step])
        is_left |= balance[step] > 0
    return is_left


def operation_of(packed: PackedSystem, recording: Recording, start: Floats) -> Operation:
    """The recording's arrays are changed, and become those of the operation."""
    operation = Operation()
    for variable, values in zip(packed.variables, recording.activity, strict=True):
        series_of(operation, variable.action)[variable.process] = values
    operation.level.update(zip(packed.stores, recording.level, strict=False))
    several = [store for store in packed.stores if len(store.units) > 1]
    operation.level_offset.update(zip(several, recording.level[len(packed.stores) :], strict=True))
    operation.start_level.update(zip(packed.stores, start.tolist(), strict=True))
    for link, *flows in zip(packed.links, recording.forward, recording.backward, strict=True):
        operation.forward[link], operation.backward[link] = (
            flows[::-1] if packed.precedence.is_reversed(link) else flows
        )
    reserves = iter(recording.reserves)
    operation.held = {(name, pool): next(reserves) for pool in packed.pools for name in pool.reserves}
    operation.missing = {reserve.name: next(reserves) for reserve in packed.system.reserves}
    units = recording.units.reshape(len(packed.committed), len(UnitsOnline._fields), packed.system.time.steps)
    operation.units = {(a.region, a.name): UnitsOnline(*own) for a, own in zip(packed.committed, units, strict=True)}
    _curtail(packed, recording.balance, operation)
    spilling = [store for store in packed.stores if store.spills_or_is_drawn]
    for store, net_spill in zip(spilling, recording.net_spill, strict=True):
        operation.spill[store], operation.missed[store] = np.maximum(net_spill, 0), np.maximum(-net_spill, 0)
        operation.unserved[store.bus] += operation.missed[store]
    return operation


def set_prices(packed: PackedSystem, operation: Operation, prices: Floats, of_limits: Floats, by_limit: Floats) -> None:
    """From those of `SpanRunner.prices`. A budget has its store's marginal value, weighted by what is spent."""
    rows, system = iter(prices), packed.system
    operation.prices = {bus: next(rows) for bus in packed.buses}
    operation.reserve_prices = {reserve.name: next(rows) for reserve in system.reserves}
    if len(of_limits):
        rows = iter(of_limits)
        operation.link_prices = {link: next(rows) for link in packed.links}
        operation.constraint_prices = {own.name: next(rows) for own in system.limits}
        values = dict(zip(packed.stores, rows, strict=False))
        budgets = ((asset, store) for asset, store in system.processes(Store) if asset.type == BUDGET)
        for asset, store in budgets:
            periods, spent = periods_of(asset.parameters["per"], system.time), operation.activity[store] + _TRACE
            price = periods.mean(values[store] * spent) / periods.mean(spent)
            operation.constraint_prices[asset.parameters["name"]] = price[periods.number]
        parts = np.split(by_limit, np.cumsum([len(own.maximum) for own in system.domains], dtype=int))
        operation.domain_prices = dict(zip((own.name for own in system.domains), parts, strict=False))


def _curtail(packed: PackedSystem, balances: Floats, operation: Operation) -> None:
    """Curtail each bus's fluctuating sources by one share. What is left is surplus, and what lacks is unserved."""
    fluctuating: dict[Bus, list[Source]] = defaultdict(list)
    for _, source in packed.system.processes(Source):
        if source.role is None:
            fluctuating[source.bus].append(source)
    nothing, supplies = np.zeros(packed.system.time.steps), packed.dispatch.grid.buses["supply_series"].tolist()
    for bus, balance, series in zip(packed.buses, balances, supplies, strict=True):
        kept = np.empty_like(nothing)
        is_left = _curtail_fluctuating(
            balance, nothing if series == NONE else packed.inputs[series], kept, packed.rounding
        )
        operation.kept |= dict.fromkeys(fluctuating[bus], kept)
        if is_left:
            surplus = np.maximum(balance, 0)
            np.minimum(balance, 0, out=balance)
            if bus.carrier == ELECTRICITY:
                _curtail_plants(packed, bus, surplus, operation)
            else:
                operation.surplus[bus] = surplus
        operation.unserved[bus] = np.abs(balance, out=balance)


def _curtail_plants(packed: PackedSystem, bus: Bus, surplus: Floats, operation: Operation) -> None:
    """Electricity from must-run and heat-led plants that nobody takes is curtailed too, though its fuel is burnt."""
    made = {
        variable.process: operation.activity[variable.process] * port.ratio
        for variable in packed.variables
        for port in variable.ports
        if port.bus == bus and np.max(port.ratio) > 0 and variable.may_spill
    }
    whole = sum(made.values(), np.zeros_like(surplus))
    share = np.minimum(np.divide(surplus, whole, out=np.zeros_like(whole), where=whole > 0), 1)
    for process, power in made.items():
        delivered = 1.0 if isinstance(process, Store) else packed.system.delivered_share(bus)
        operation.spilled[process, bus] = power * share / delivered
    if (left := surplus - whole).max() > packed.rounding:  # it came over a link
        operation.surplus[bus] = np.maximum(left, 0)
