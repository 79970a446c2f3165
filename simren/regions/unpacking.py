"""From the kernel's recording to the operation of each process, with the surplus curtailed."""

from collections import defaultdict

import numpy as np

from simren.compiled import kernel
from simren.regions.kernel.layout import TINY, Recording
from simren.regions.levers import Action
from simren.regions.packing import Packed
from simren.results.operation import Operation
from simren.series.axis import Floats
from simren.system import ELECTRICITY, Bus, Process, Source, System


@kernel
def _transpose(values: Floats, least: float, turned: Floats) -> None:
    for first in range(0, len(values), 64):  # in bands that fit the processor's cache
        for column in range(values.shape[1]):
            for step in range(first, min(first + 64, len(values))):
                turned[column, step] = values[step, column] if abs(values[step, column]) > least else 0.0


def _by_row(values: Floats, least: float) -> Floats:
    """A row of steps for each column of a recording. What is no larger than `least` is rounding, and becomes 0."""
    turned = np.empty(values.shape[::-1])
    _transpose(values, least, turned)
    return turned


def operation_of(system: System, packed: Packed, recording: Recording, start: Floats) -> Operation:
    """What the recording means for each process."""
    activity, balance = _by_row(recording.activity, TINY), _by_row(recording.balance, TINY)
    level, flow = _by_row(recording.level, 0.0), _by_row(recording.flow, 0.0)
    operation = Operation()
    homes: dict[Action, dict[Process, Floats]] = {
        Action.RUN: operation.activity,
        Action.DISCHARGE: operation.activity,
        Action.CHARGE: operation.charge,
        Action.IMPORT: operation.activity,
        Action.EXPORT: operation.charge,
        Action.SHED: operation.shed,
        Action.PUT_OFF: operation.put_off,
        Action.MAKE_UP: operation.made_up,
    }
    for lever, values in zip(packed.levers, activity, strict=True):
        homes[lever.action][lever.process] = values
    operation.level.update(zip(packed.stores, level, strict=True))
    operation.start_level.update(zip(packed.stores, start.tolist(), strict=True))
    for link, values in zip(packed.links, flow, strict=True):
        operation.forward[link], operation.backward[link] = np.maximum(values, 0), np.maximum(-values, 0)
    fluctuating: dict[Bus, list[Source]] = defaultdict(list)
    for _, source in system.processes(Source):
        if source.role is None:
            fluctuating[source.bus].append(source)
    for bus, values in zip(packed.buses, balance, strict=True):
        operation.unserved[bus] = np.maximum(-values, 0)
        left = _curtail(system, fluctuating[bus], np.maximum(values, 0) / system.delivered_share(bus), operation)
        if bus.carrier != ELECTRICITY:
            operation.surplus[bus] = left
        elif left.any():
            _spill(system, packed, bus, left, operation)
    return operation


def _share(part: Floats, whole: Floats) -> Floats:
    return np.minimum(np.divide(part, whole, out=np.zeros_like(part), where=whole > 0), 1)


def _curtail(system: System, sources: list[Source], surplus: Floats, operation: Operation) -> Floats:
    """Turn the fluctuating sources down, all by the same share. Returns the surplus that is left."""
    offered = sum((system.per_step(source.ceiling) for source in sources), np.zeros_like(surplus))
    kept = 1 - _share(surplus, offered)
    for source in sources:
        operation.activity[source] = source.ceiling * kept
    return np.where(surplus - offered > TINY, surplus - offered, 0.0)


def _spill(system: System, packed: Packed, bus: Bus, surplus: Floats, operation: Operation) -> None:
    """Electricity from must-run and heat-led plants that nobody takes is curtailed too, though its fuel is burnt."""
    made = {
        lever.process: operation.activity[lever.process] * port.ratio / system.delivered_share(bus)
        for lever in packed.levers
        for port in lever.ports
        if lever.action is Action.RUN and port.bus == bus and np.max(port.ratio) > 0
    }
    share = _share(surplus, sum(made.values(), np.zeros_like(surplus)))
    for process, power in made.items():
        operation.spilled[process, bus] = power * share
