"""The dispatch variables of a System: everything that a manager can raise or lower, with its place in merit order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import Any

import numpy as np

from simren.system import HEAT, Asset, Bus, Converter, Demand, Market, Port, Process, Source, Store, System, Values
from simren.system.costs import ACTIVITY, CHARGE, SHED, CostTerm, cost_terms, marginal_co2, marginal_cost
from simren.system.processes import extent, ports_of
from simren.system.system import PURCHASE

UNLIMITED = 1e12  # MW; variables move by shares of their headroom, which must therefore be finite
_EFFICIENCY_TIE_BREAK = 1e-4  # per MWh of input: of two converters with equal costs, the more efficient goes first


def mean(values: Values) -> float:
    least, most = extent(values)
    return least if least == most else float(np.mean(values))


class Action(IntEnum):
    RUN = auto()
    DISCHARGE = auto()
    CHARGE = auto()
    SHED = auto()
    PUT_OFF = auto()
    MAKE_UP = auto()
    IMPORT = auto()
    EXPORT = auto()


@dataclass(eq=False, slots=True)
class Variable:
    """One action of one process. Its activity lies between `minimum` and `maximum` [MW].

    Its ports leave out the fuels that are bought without limit. `cost` and `co2` are per MWh of activity.
    Within a stage and a region, variables of lower `merit` go first. A stage calls on it by one of its `names`.
    """

    asset: Asset
    process: Process
    action: Action
    role: str
    ports: tuple[Port, ...]
    merit: float
    maximum: Values
    minimum: Values = 0.0
    cost: Values = 0.0
    co2: Values = 0.0
    bus: Bus = field(init=False)
    inputs: list[Bus] = field(init=False)
    outputs: list[Bus] = field(init=False)
    names: set[str] = field(init=False)

    def __post_init__(self) -> None:
        self.bus, self.inputs, self.outputs = self.ports[0].bus, [], []
        for bus, ratio in self.ports:
            least, most = extent(ratio)
            if least < 0:
                self.inputs.append(bus)
            if most > 0:
                self.outputs.append(bus)
        self.names = {self.role}
        if not isinstance(self.process, Demand):  # a demand's type does not tell shedding from shifting
            self.names |= {self.asset.type, self.asset.technology}
        if isinstance(self.process, Store):
            self.names.add("storage")

    @property
    def may_spill(self) -> bool:
        """Whether it bears a share of the surplus electricity at its buses, once fluctuating supply is curtailed."""
        return self.action is Action.RUN or bool(np.any(self.minimum))


def variables_of(system: System, assets: Iterable[Asset]) -> list[Variable]:
    return [
        variable
        for asset in assets
        for process in asset.processes
        if not _is_fixed(process) and not system.is_bought(process.bus)
        for variable in _of_process(system, asset, process)
    ]


def _is_fixed(process: Process) -> bool:
    if isinstance(process, Demand):
        return not process.shed and not process.shift
    return isinstance(process, Source) and process.role is None


def _costs(system: System, terms: list[CostTerm], flow: str) -> tuple[Values, Values]:
    return marginal_cost(system, terms, flow), marginal_co2(terms, flow)


def _of_plant(system: System, asset: Asset, process: Source | Converter, terms: list[CostTerm]) -> Variable:
    assert process.role is not None
    ports = [
        Port(bus, ratio * system.delivered_share(bus) if extent(ratio)[1] > 0 else ratio)
        for bus, ratio in ports_of(process)
        if not system.is_bought(bus)
    ]
    (cost, co2), ceiling = _costs(system, terms, ACTIVITY), UNLIMITED if process.role == PURCHASE else process.ceiling
    merit = _cost_of_output(process, mean(cost))
    return Variable(asset, process, Action.RUN, process.role, tuple(ports), merit, ceiling, process.floor, cost, co2)


def _of_process(system: System, asset: Asset, process: Process) -> Iterator[Variable]:
    terms = cost_terms(system, asset, process)
    if isinstance(process, (Source, Converter)):
        yield _of_plant(system, asset, process, terms)
        return
    supplies, consumes = (Port(process.bus, 1.0),), (Port(process.bus, -1.0),)
    if isinstance(process, Demand):
        if shed := process.shed:
            costs = _costs(system, terms, SHED)
            yield Variable(asset, process, Action.SHED, "shed", supplies, shed.price, shed.limit, 0.0, *costs)
        if shift := process.shift:  # the load that can wait longest is put off first, and made up last
            yield Variable(asset, process, Action.PUT_OFF, "shift", supplies, -shift.window, shift.limit)
            yield Variable(asset, process, Action.MAKE_UP, "shift", consumes, shift.window, shift.recovery)
    elif isinstance(process, Store):
        merit, role = -round(process.charge_efficiency * process.discharge_efficiency, 9), process.role
        bounds, costs = (process.limit(process.discharge_power), process.release), _costs(system, terms, ACTIVITY)
        yield Variable(asset, process, Action.DISCHARGE, role, supplies, merit, *bounds, *costs)
        yield Variable(asset, process, Action.CHARGE, role, consumes, merit, process.limit(process.charge_power))
    else:
        buying, selling, role = _costs(system, terms, ACTIVITY), _costs(system, terms, CHARGE), process.role
        imports, exports = min(process.import_limit, UNLIMITED), _export_limit(process, selling[0])
        yield Variable(asset, process, Action.IMPORT, role, supplies, mean(buying[0]), imports, 0.0, *buying)
        yield Variable(asset, process, Action.EXPORT, role, consumes, mean(selling[0]), exports, 0.0, *selling)


def _power(process: Process) -> Values:
    assert isinstance(process, Source | Converter | Store)
    return process.limit(min(process.discharge_power, UNLIMITED)) if isinstance(process, Store) else process.ceiling


def _before_maintenance(asset: Asset, process: Process) -> Any:
    return dict(zip(asset.processes, asset.before_maintenance, strict=False)).get(process, process)


def floor_in_maintenance(asset: Asset, process: Process) -> Values:
    """What maintenance takes off the least output of a plant."""
    if not isinstance(process, Source | Converter):
        return 0.0
    return _before_maintenance(asset, process).floor - process.floor


def power_in_maintenance(asset: Asset, process: Process) -> Values:
    """What maintenance takes off a process's ceiling, or off a store's discharge power."""
    if extent(asset.on_duty)[0] >= asset.count or isinstance(process, Demand | Market):
        return 0.0
    if asset.before_maintenance:
        return _power(_before_maintenance(asset, process)) - _power(process)
    units = process.units if isinstance(process, Store) else range(asset.count)  # the optimiser has resized the block
    share = np.clip((asset.on_duty - units.start) / len(units), 0, 1)
    capacity = asset.capacity * len(units) / asset.count
    return np.where(share > 0, _power(process) / np.maximum(share, 1e-12), capacity) * (1 - share)


def _export_limit(market: Market, cost: Values) -> Values:
    """Nothing is exported at a loss, since curtailing is free. Only heat may have no other outlet."""
    limit = min(market.export_limit, UNLIMITED)
    return np.where(np.greater(cost, 0), 0.0, limit) if market.bus.carrier != HEAT and extent(cost)[1] > 0 else limit


def _cost_of_output(process: Source | Converter, cost: float) -> float:
    """From the mean `cost` per MWh of activity to that per MWh of the main output."""
    if isinstance(process, Converter):
        intake = sum(mean(np.maximum(-port.ratio, 0)) for port in process.ports)
        cost = (cost + _EFFICIENCY_TIE_BREAK * intake) / max(mean(process.ports[0].ratio), 1e-12)
    return round(cost, 8)
