"""From a System and a plan to the kernel's arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simren.regions.kernel import layout
from simren.regions.kernel.layout import FORCE, NONE, Fleet, Grid, Machine, Memory, Program, Records
from simren.regions.levers import Action, Lever, extent, levers_of
from simren.regions.plan import Plan, Planner, Slot, Task
from simren.scenario.strategy import Strategy
from simren.series.axis import Floats
from simren.system import Bus, Demand, Link, Process, Source, Store, System, Values

_RIVALS = {Action.CHARGE: Action.DISCHARGE, Action.MAKE_UP: Action.PUT_OFF, Action.EXPORT: Action.IMPORT}
_RIVALS |= {second: first for first, second in _RIVALS.items()}


@dataclass(frozen=True, eq=False)
class Packed:
    """A machine, its inputs with a row per step, and what each of its records stands for."""

    machine: Machine
    inputs: Floats
    plan: Plan
    buses: list[Bus]
    levers: list[Lever]
    stores: list[Store]
    links: list[Link]


def records(dtype: np.dtype[Any], rows: Sequence[dict[str, Any]]) -> Records:
    return np.array([tuple(row.get(name, 0) for name in dtype.names or ()) for row in rows], dtype=dtype)


def span(name: str, items: list[Any], added: Sequence[Any]) -> dict[str, int]:
    """Append to `items`, and return the fields that point at the addition."""
    items += added
    return {f"first_{name}": len(items) - len(added), f"end_{name}": len(items)}


def path_cost(link: Link) -> int:
    """Loss decides, then length, then the number of hops. Whole numbers keep rounding from making a gainful cycle."""
    return round(-math.log1p(-link.loss) * 2.0**50) + round(min(link.length, 1e5) * 16) + 1


class _Packer:
    def __init__(self, system: System) -> None:
        self.system = system
        self.columns: list[Floats] = []
        self.buses = sorted(system.buses, key=lambda bus: (bus.carrier, bus))
        self.carriers = sorted({bus.carrier for bus in self.buses})
        self.links = sorted(system.links, key=lambda link: (sorted((link.start, link.end)), link.loss, link.name))
        self.levers = levers_of(system)
        self.bus_number = {bus: number for number, bus in enumerate(self.buses)}
        self.unit_number = {(lever.process, lever.action): number for number, lever in enumerate(self.levers)}
        self.port_number: dict[tuple[Lever, Bus], int] = {}
        self.members: list[dict[str, int]] = []
        self.slots: list[dict[str, int]] = []
        self.backed: list[int] = []

    def column(self, values: Floats) -> int:
        self.columns.append(values)
        return len(self.columns) - 1

    def varying(self, name: str, values: Values) -> dict[str, Any]:
        """The fields for a value that may change from step to step."""
        least, most = extent(values)
        if least == most:
            return {name: least, f"{name}_column": NONE}
        return {f"{name}_column": self.column(self.system.per_step(values))}

    def grid(self) -> Grid:
        fixed: dict[str, dict[Bus, Floats]] = {"demand": {}, "supply": {}}
        for asset in sorted(self.system.assets, key=lambda asset: (asset.region, asset.name)):
            for process in asset.processes:
                if isinstance(process, Demand):
                    fixed["demand"][process.bus] = fixed["demand"].get(process.bus, 0.0) + process.power
                elif isinstance(process, Source) and process.role is None:
                    power = self.system.per_step(process.ceiling) * self.system.delivered_share(process.bus)
                    fixed["supply"][process.bus] = fixed["supply"].get(process.bus, 0.0) + power
        reach: dict[Bus, list[dict[str, int]]] = {bus: [] for bus in self.buses}
        for number, link in enumerate(self.links):
            reach[link.start].append({"link": number, "neighbour": self.bus_number[link.end], "orientation": 1})
            reach[link.end].append({"link": number, "neighbour": self.bus_number[link.start], "orientation": -1})
        arcs: list[dict[str, int]] = []
        buses = [
            {f"{name}_column": self.column(sums[bus]) if bus in sums else NONE for name, sums in fixed.items()}
            | {"network": self.carriers.index(bus.carrier)}
            | span("arc", arcs, reach[bus])
            for bus in self.buses
        ]
        place = {(arc["link"], arc["orientation"]): number for number, arc in enumerate(arcs)}
        arcs = [arc | {"twin": place[arc["link"], -arc["orientation"]]} for arc in arcs]
        links = [
            {"in_service": 1.0, "gain": 1 - link.loss, "cost": path_cost(link)} | self.varying("rating", link.limit)
            for link in self.links
        ]
        return Grid(records(layout.BUS, buses), records(layout.ARC, arcs), records(layout.LINK, links))

    def units(self) -> tuple[Records, Records]:
        units: list[dict[str, Any]] = []
        ports: list[dict[str, Any]] = []
        for lever in self.levers:
            self.port_number |= {(lever, port.bus): len(ports) + n for n, port in enumerate(lever.ports)}
            own = [{"bus": self.bus_number[port.bus]} | self.varying("ratio", port.ratio) for port in lever.ports]
            rival = self.unit_number[lever.process, _RIVALS[lever.action]] if lever.action in _RIVALS else NONE
            units.append(
                {"in_service": 1.0, "rival": rival, "is_load": isinstance(lever.process, Demand)}
                | self.varying("most", lever.most)
                | self.varying("least", lever.least)
                | span("port", ports, own)
            )
        return records(layout.UNIT, units), records(layout.PORT, ports)

    def slot(self, slot: Slot, to_floor: bool) -> dict[str, int]:
        members = [
            {"unit": self.unit_number[lever.process, lever.action], "port": self.port_number[lever, slot.bus]}
            for lever in slot.levers
        ]
        return (
            {"bus": self.bus_number[slot.bus], "direction": slot.direction, "to_floor": to_floor}
            | span("member", self.members, members)
            | span("backed", self.backed, [self.bus_number[bus] for bus in slot.backed])
        )

    def stage(self, task: Task) -> dict[str, Any]:
        return (
            {"kind": task.kind, "network": self.carriers.index(task.carrier), "local": task.local, "limit": task.limit}
            | span("slot", self.slots, [self.slot(slot, task.kind == FORCE) for slot in task.slots])
            | span("taker", self.slots, [self.slot(slot, False) for slot in task.takers])
        )

    def program(self, plan: Plan) -> Program:
        stages = [self.stage(task) for task in plan.tasks]
        placed: list[Bus] = []
        networks = [
            span("bus", placed, [bus for bus in self.buses if bus.carrier == carrier])
            | span("giver", stages, [self.stage(task) for task in plan.givers.get(carrier, [])])
            | span("taker", stages, [self.stage(task) for task in plan.takers.get(carrier, [])])
            for carrier in self.carriers
        ]
        return Program(
            stages=records(layout.STAGE, stages),
            length=len(plan.tasks),
            slots=records(layout.SLOT, self.slots),
            backed=np.array(self.backed, dtype=np.int64),
            networks=records(layout.NETWORK, networks),
        )

    def processes(self, action: Action) -> list[Any]:
        return [lever.process for lever in self.levers if lever.action is action]

    def numbers(self, process: Process, *actions: Action) -> dict[str, int]:
        return {action.name.lower(): self.unit_number[process, action] for action in actions}

    def memory(self) -> Memory:
        time = self.system.time
        copied = ("energy", "minimum", "charge_efficiency", "discharge_efficiency")
        stores = [
            {name: getattr(store, name) for name in copied}
            | {"level": store.minimum if store.initial is None else store.initial}
            | {"retention": (1 - store.standing_loss) ** time.step_hours}
            | self.numbers(store, Action.CHARGE, Action.DISCHARGE)
            for store in self.processes(Action.CHARGE)
        ]
        debts: list[float] = []
        shifts = [
            {"bus": self.bus_number[demand.bus], "recovery": demand.shift.recovery}
            | self.numbers(demand, Action.PUT_OFF, Action.MAKE_UP)
            | span("debt", debts, [0.0] * min(max(int(demand.shift.window / time.step_hours + 1e-9), 1), time.steps))
            for demand in self.processes(Action.PUT_OFF)
        ]
        return Memory(records(layout.STORE, stores), records(layout.SHIFT, shifts), np.array(debts, dtype=np.float64))


def pack(system: System, strategy: Strategy) -> Packed:
    packer = _Packer(system)
    plan = Planner(system, packer.levers, strategy).plan()
    grid, (units, ports), program = packer.grid(), packer.units(), packer.program(plan)
    fleet = Fleet(units, ports, records(layout.MEMBER, packer.members))
    machine = Machine(grid, fleet, program, packer.memory(), system.time.step_hours)
    inputs = np.stack(packer.columns or [np.zeros(system.time.steps)], axis=1)
    return Packed(machine, inputs, plan, packer.buses, packer.levers, packer.processes(Action.CHARGE), packer.links)
