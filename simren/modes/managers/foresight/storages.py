"""Stores and shiftable load in the one form that the planner knows.

Shiftable load is a storage that starts full: putting load off discharges it, and making load up charges it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simren.compiled import jit_cached
from simren.modes.managers.kernel.layout import NONE
from simren.modes.managers.packing import PackedSystem
from simren.modes.managers.restated import BUDGET
from simren.modes.managers.variables import UNLIMITED, Action, Variable, mean
from simren.series.axis import Floats
from simren.system import ELECTRICITY, HEAT, Bus, Demand, Store, System, Values
from simren.system.additions import Name, names_of_parts
from simren.system.processes import extent

LONG_DURATION = 72.0
"""Hours. A store that lasts longer works over weather spells and seasons, and a shorter one from day to day."""

DRAWDOWN = 4.0
"""A store is emptied over about this many times its hours at full power."""

_WEAR_OF_SHIFTING = 0.01  # shifting has no losses, so without this cost load would move for no gain


@dataclass(frozen=True, eq=False)
class Storage:
    """Its level [MWh] lies between `minimum` and `maximum` after each step. `start` is None if it is cyclic.

    `charge` and `discharge` are the numbers of its dispatch variables, and `variable` is the latter.
    It is the `store` or the `shift` of that number. STORAGE in `kernel/layout.py` has the other fields.
    """

    variable: Variable
    charge: int
    discharge: int
    size: float
    minimum: Values
    maximum: Values
    rated_power: float
    start: float | None
    net_inflow: Values = 0.0
    retention: float = 1.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    wear: float = 0.0
    store: int = NONE
    shift: int = NONE
    must_be_filled: bool = False

    @property
    def bus(self) -> Bus:
        return self.variable.bus

    @property
    def is_long(self) -> bool:
        """Whether it is long-duration storage: it lasts for days, or holds a fuel."""
        is_fuel = self.bus.carrier not in (ELECTRICITY, HEAT) and self.variable.asset.type != BUDGET
        return self.store != NONE and (is_fuel or self.size > LONG_DURATION * self.rated_power)

    def coarse(self, stride: int) -> "Storage":
        """On steps that are `stride` times as long. A minimum within such a step must be held from its start."""
        minimum, maximum, net_inflow = self.minimum, self.maximum, self.net_inflow
        if isinstance(maximum, np.ndarray):
            maximum = maximum[stride - 1 :: stride]
        if isinstance(minimum, np.ndarray):
            ahead = np.append(minimum[stride - 1 :], np.full(stride - 1, minimum[-1])).reshape(-1, stride).max(axis=1)
            minimum = np.maximum(np.minimum(ahead, maximum), minimum[stride - 1 :: stride])
        if isinstance(net_inflow, np.ndarray):
            net_inflow = net_inflow.reshape(-1, stride).mean(axis=1)
        return replace(self, minimum=minimum, maximum=maximum, net_inflow=net_inflow, retention=self.retention**stride)


@jit_cached
def _recurse_back(net: Floats, least: Floats, most: Floats, retention: float, cyclic: bool, required: Floats) -> None:
    """required before a step = (required after it - net) / retention, clipped to `least` and `most` [MWh]

    `net` is the most that the store can gain in the step. A cyclic store must end with what it requires at the start.
    If that has not settled after two passes, the third starts from a full store, and so approaches it from above.
    """
    last = len(net) - 1
    end = least[last]
    for number in range(4):
        required[last] = end
        for step in range(last, 0, -1):
            required[step - 1] = min(max((required[step] - net[step]) / retention, least[step - 1]), most[step - 1])
        start = min(max((required[0] - net[0]) / retention, least[last]), most[last])
        if not cyclic or start == end:
            return
        end = most[last] if number == 1 else start


def levels_for_draws(system: System, store: Store) -> Floats:
    """The level after each step, if a store charges for its draws as late as its own power allows."""
    hours, required = system.time.step_hours, np.empty(system.time.steps)
    net = (store.limit(store.charge_power) * store.charge_efficiency + store.inflow - store.draw) * hours
    net, least, most = (np.array(system.per_step(values)) for values in (net, store.minimum, store.top))
    _recurse_back(net, least, most, (1 - store.standing_loss) ** hours, store.initial is None, required)
    return required


def needs_floor(store: Store) -> bool:
    """Whether discharging it down to its present minimum could leave it below a later one. A vehicle's may give way."""
    return store.role != "vehicles" and bool(np.ptp(store.minimum) or (store.must_be_filled and np.any(store.minimum)))


def _rated_power(packed: PackedSystem, store: Store) -> float:
    """Its discharge power. If that is unlimited: the peak use in its network, shared among the stores by size."""
    if store.discharge_power < UNLIMITED:
        return max(store.discharge_power, extent(store.draw)[1], 1e-9)
    is_linked = any(link.start.carrier == store.bus.carrier for link in packed.links)
    buses = {bus for bus in packed.buses if bus == store.bus or (is_linked and bus.carrier == store.bus.carrier)}
    peak = sum(extent(demand.power)[1] for _, demand in packed.system.processes(Demand) if demand.bus in buses)
    for plant in packed.variables:
        if plant.action is Action.RUN:
            ratios = [mean(ratio) for bus, ratio in plant.ports if bus in buses and bus in plant.inputs]
            peak += sum(extent(plant.maximum)[1] * -ratio for ratio in ratios)
    stored = sum(other.energy for other in packed.stores if other.bus in buses)
    return max(peak * store.energy / stored if stored else 0.0, 1e-9)


def _of_store(packed: PackedSystem, number: int, required: Floats | None) -> Storage:
    store, record = packed.stores[number], packed.dispatch.stores[number]
    return Storage(
        packed.variables[record["discharge"]],
        record["charge"],
        record["discharge"],
        size=store.energy,
        minimum=store.minimum if required is None else required,
        maximum=store.top,
        rated_power=_rated_power(packed, store),
        start=store.initial,
        net_inflow=store.inflow - store.draw,
        retention=record["retention"],
        charge_efficiency=store.charge_efficiency,
        discharge_efficiency=store.discharge_efficiency,
        store=number,
        must_be_filled=store.must_be_filled,
    )


def _of_shift(packed: PackedSystem, number: int) -> Storage:
    """The backlog is at most what could be put off within one window, and 0 at the end."""
    record = packed.dispatch.shifts[number]
    put_off, window = packed.variables[record["put_off"]], record["end_deferred"] - record["first_deferred"]
    total = np.cumsum(packed.system.per_step(put_off.maximum)) * packed.system.time.step_hours
    backlog = total - np.append(np.zeros(window), total)[: len(total)]
    backlog[-1] = 0.0
    size = float(backlog.max())
    return Storage(
        put_off,
        record["make_up"],
        record["put_off"],
        size=size,
        minimum=size - backlog,
        maximum=size,
        rated_power=max(extent(put_off.maximum)[1], 1e-9),
        start=size,
        wear=_WEAR_OF_SHIFTING,
        shift=number,
        must_be_filled=True,
    )


def storages_of(packed: PackedSystem, required: Mapping[int, Floats]) -> list[Storage]:
    """The stores come first, and keep their numbers. `required` has the levels that some need for their draws."""
    stores = [_of_store(packed, number, required.get(number)) for number in range(len(packed.stores))]
    return stores + [_of_shift(packed, number) for number in range(len(packed.dispatch.shifts))]


def names_of(storages: Sequence[Storage]) -> list[Name]:
    return names_of_parts([(own.variable.asset.region, own.variable.asset.name) for own in storages])
