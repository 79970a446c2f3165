"""From a System and a plan to the kernel's arrays."""

import math
from dataclasses import dataclass
from itertools import accumulate
from operator import attrgetter
from typing import Any

import numpy as np

from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import NONE, Fleet, Grid, Machine, Memory, Records
from simren.modes.managers.levers import Action, Lever, levers_of, mean
from simren.modes.managers.plan import Plan, Planner, vents
from simren.modes.managers.program import program_of
from simren.modes.managers.programme import NO_SIMPLEX, simplex_of, unsteered
from simren.modes.managers.records import records, span
from simren.scenario.keys.strategy import Strategy
from simren.series.axis import Floats
from simren.system import ELECTRICITY, Bus, Demand, Link, Process, Source, Store, System, Values
from simren.system.processes import extent

_HELD = (Action.CHARGE, Action.DISCHARGE, Action.PUT_OFF, Action.MAKE_UP)
_RIVALS = {Action.CHARGE: Action.DISCHARGE, Action.MAKE_UP: Action.PUT_OFF, Action.EXPORT: Action.IMPORT}
_RIVALS |= {second: first for first, second in _RIVALS.items()}


@dataclass(frozen=True, eq=False)
class Packed:
    """A machine, its inputs with a row of steps for each series, and what each of its records stands for."""

    machine: Machine
    inputs: Floats
    plan: Plan
    buses: list[Bus]
    levers: list[Lever]
    stores: list[Store]
    links: list[Link]


def path_cost(link: Link) -> int:
    """Loss decides, then cost, length and hops. Whole numbers keep rounding from making a gainful cycle."""
    cost = round(min(mean(link.variable_cost), 1e3) * 2.0**21)
    return round(-math.log1p(-link.loss) * 2.0**50) + cost + round(min(link.length, 1e5) * 16) + 1


def _branches(buses: list[dict[str, Any]], arcs: list[dict[str, int]], root: int) -> list[int] | None:
    """The arcs that lead away from the bus `root`, the nearest first; None if they form a ring."""
    found, reached = list(range(buses[root]["first_arc"], buses[root]["end_arc"])), {root}
    for arc in map(arcs.__getitem__, found):
        if arc["neighbour"] in reached:
            return None
        reached.add(arc["neighbour"])
        bus = buses[arc["neighbour"]]
        found += [number for number in range(bus["first_arc"], bus["end_arc"]) if number != arc["twin"]]
    return found


class _Packer:
    def __init__(self, system: System) -> None:
        self.system = system
        self.buses = sorted(system.buses, key=lambda bus: (bus.carrier, bus))
        self.links = sorted(system.links, key=lambda link: (sorted((link.start, link.end)), link.loss, link.name))
        self.levers = levers_of(system)
        self.bus_number = {bus: number for number, bus in enumerate(self.buses)}
        self.unit_number = {(lever.process, lever.action): number for number, lever in enumerate(self.levers)}
        self.members: dict[tuple[Lever, Bus], tuple[int, int]] = {}
        self.feeds: list[tuple[int, int, int]] = []
        self.columns: list[list[Values]] = []

    def column(self, terms: list[Values]) -> int:
        """The number of a new series of the inputs, which is the sum of `terms`."""
        if not terms:
            return NONE
        self.columns.append(terms)
        return len(self.columns) - 1

    def inputs(self) -> Floats:
        inputs = np.empty((len(self.columns), self.system.time.steps))
        for row, (first, *others) in zip(inputs, self.columns, strict=True):
            np.add(first, others[0] if others else 0.0, out=row)
            for term in others[1:]:
                row += term
        return inputs

    def fed(self, field: int, owner: int, values: Values) -> float:
        """A value for a field, which is fed from the inputs if it changes from step to step."""
        least, most = extent(values)
        if least != most:
            self.feeds.append((field, owner, self.column([values])))
        return least

    def varying(self, **fields: Values) -> dict[str, float]:
        """Fields that have a column of their own if they change from step to step."""
        row: dict[str, float] = {}
        for name, values in fields.items():
            least, most = extent(values)
            row |= {name: least, f"{name}_column": NONE if least == most else self.column([values])}
        return row

    def fixed(self) -> dict[Bus, dict[str, int]]:
        """Where the inputs hold each bus's fixed demand and fluctuating supply."""
        demand: dict[Bus, list[Values]] = {bus: [] for bus in self.buses}
        supply: dict[Bus, list[Values]] = {bus: [] for bus in self.buses}
        for asset in sorted(self.system.assets, key=attrgetter("region", "name")):
            for process in asset.processes:
                if isinstance(process, Demand) and process.bus in demand:
                    demand[process.bus].append(process.power)
                elif isinstance(process, Source) and process.role is None:
                    share = self.system.delivered_share(process.bus)
                    supply[process.bus].append(process.ceiling if share == 1 else process.ceiling * share)
        return {
            bus: {"demand_column": self.column(demand[bus]), "supply_column": self.column(supply[bus])}
            for bus in self.buses
        }

    def grid(self, plan: Plan) -> Grid:
        reach: dict[Bus, list[dict[str, int]]] = {bus: [] for bus in self.buses}
        for number, link in enumerate(self.links):
            start, end = self.bus_number[link.start], self.bus_number[link.end]
            reach[link.start].append({"link": number, "bus": start, "neighbour": end, "orientation": 1})
            reach[link.end].append({"link": number, "bus": end, "neighbour": start, "orientation": -1})
        network = {name: number for number, name in enumerate(plan.networks)}
        arcs: list[dict[str, int]] = []
        prices = [price for bus in self.buses if (price := self.system.price_of_unserved(bus))] or [1.0]
        cheapest, dearest = min(prices), max(prices)
        buses = [
            columns
            | {"network": network.get(bus, network[bus.carrier])}
            | span("arc", arcs, reach[bus])
            | {"vents": vents(self.system, bus), "worth": (self.system.price_of_unserved(bus) or dearest) / cheapest}
            for bus, columns in self.fixed().items()
        ]
        place = {(arc["link"], arc["orientation"]): number for number, arc in enumerate(arcs)}
        for arc in arcs:
            arc["twin"] = place[arc["link"], -arc["orientation"]]
        branches: list[int] = []
        backed = plan.backed()
        for number, (bus, row) in enumerate(zip(self.buses, buses, strict=True)):
            own = _branches(buses, arcs, number) if bus in backed else None
            row |= {"first_branch": NONE} if own is None else span("branch", branches, own)
        links = [
            {"in_service": 1.0, "gain": 1 - link.loss, "cost": path_cost(link), "forward": place[number, 1]}
            | {"regain": 1 / (1 - link.loss), "backward": place[number, -1]}
            | {"rating": self.fed(layout.RATING, number, link.limit), "capacity": math.nan}  # so that it gets priced
            | {"reverse_rating": self.fed(layout.REVERSE_RATING, number, link.reverse_limit)}
            | {"toll": self.fed(layout.TOLL, number, link.variable_cost)}
            for number, link in enumerate(self.links)
        ]
        return Grid(
            records(layout.BUS, buses),
            records(layout.ARC, arcs),
            records(layout.LINK, links),
            np.array(branches, dtype=np.int64),
        )

    def units(self) -> tuple[Records, Records]:
        units: list[dict[str, Any]] = []
        ports: list[dict[str, Any]] = []
        merits = sorted({lever.merit for lever in self.levers})
        standing = {merit: place / len(merits) for place, merit in enumerate(merits)}
        for number, lever in enumerate(self.levers):
            first = len(ports)
            for bus, ratio in lever.ports:
                self.members[lever, bus] = number, len(ports)
                ports.append({"bus": self.bus_number[bus], "ratio": self.fed(layout.RATIO, len(ports), ratio)})
            rival = _RIVALS.get(lever.action)
            units.append(
                {
                    "most": self.fed(layout.MOST, number, lever.most),
                    "least": self.fed(layout.LEAST, number, lever.least),
                    "cost": self.fed(layout.COST, number, lever.cost),
                    "co2": self.fed(layout.CO2, number, lever.co2),
                    "reluctance": 0.1 if lever.draws and lever.bus.carrier != ELECTRICITY else 1.0,
                    "standing": standing[lever.merit],
                    "is_held": lever.action in _HELD,
                    "is_joint": len(lever.feeds) > 1 and lever.bus.carrier == ELECTRICITY,
                    "in_service": 1.0,
                    "first_port": first,
                    "end_port": len(ports),
                    "rival": self.unit_number[lever.process, rival] if rival else NONE,
                    "is_load": isinstance(lever.process, Demand),
                }
            )
        return records(layout.UNIT, units), records(layout.PORT, ports)

    def processes(self, action: Action) -> list[Any]:
        return [lever.process for lever in self.levers if lever.action is action]

    def numbers(self, process: Process, *actions: Action) -> dict[str, int]:
        return {action.name.lower(): self.unit_number[process, action] for action in actions}

    def store(self, store: Store, lapse_row: int) -> dict[str, float]:
        limits = self.varying(minimum=store.minimum, needed=0.0)
        if store.must_be_filled:  # the outlook fills this column
            limits |= dict.fromkeys(("minimum_column", "needed_column"), self.column([store.minimum]))
        return (
            {"charge_efficiency": store.charge_efficiency, "discharge_efficiency": store.discharge_efficiency}
            | {"level": float(np.ravel(store.minimum)[-1]) if store.initial is None else store.initial}
            | {"retention": (1 - store.standing_loss) ** self.system.time.step_hours}
            | {"bus": self.bus_number[store.bus], "lapse_row": lapse_row if store.is_open else NONE}
            | self.varying(energy=store.top, net_inflow=store.inflow - store.draw)
            | limits
            | self.numbers(store, Action.CHARGE, Action.DISCHARGE)
        )

    def memory(self) -> Memory:
        time, held = self.system.time, self.processes(Action.CHARGE)
        rows = accumulate((store.is_open for store in held), initial=0)
        stores = [self.store(store, row) for store, row in zip(held, rows, strict=False)]
        debts: list[float] = []
        shifts = [
            {"bus": self.bus_number[demand.bus], "recovery": demand.shift.recovery}
            | self.numbers(demand, Action.PUT_OFF, Action.MAKE_UP)
            | span("debt", debts, [0.0] * min(max(int(demand.shift.window / time.step_hours + 1e-9), 1), time.steps))
            for demand in self.processes(Action.PUT_OFF)
        ]
        return Memory(records(layout.STORE, stores), records(layout.SHIFT, shifts), np.array(debts, dtype=np.float64))


def pack(system: System, strategy: Strategy) -> Packed:
    """The machine knows nothing yet of what lies ahead: `outlook.prepared` adds that."""
    packer = _Packer(system)
    plan = Planner(system, packer.levers, strategy).plan()
    grid, (units, ports) = packer.grid(plan), packer.units()
    program, members = program_of(plan, packer.bus_number, packer.members)
    feeds = np.array(packer.feeds, dtype=layout.FEED)
    fleet, memory, inputs = Fleet(units, ports, members), packer.memory(), packer.inputs()
    simplex = simplex_of(grid, fleet) if plan.solves else NO_SIMPLEX
    steering = unsteered(system, packer.levers, used=plan.solves)
    machine = Machine(grid, fleet, program, memory, simplex, steering, feeds, system.time.step_hours)
    stores = packer.processes(Action.CHARGE)
    return Packed(machine, inputs, plan, packer.buses, packer.levers, stores, packer.links)
