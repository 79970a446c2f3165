"""From a System and a strategy to the kernel's arrays."""

import math
from dataclasses import dataclass
from itertools import accumulate, count
from typing import Any

import numpy as np

from simren.modes.managers.committed import in_merit_order, units_of
from simren.modes.managers.inputs import Inputs
from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import NONE, Dispatch, Fleet, Grid, Records, Reserves, StepLp, WaterValues
from simren.modes.managers.limits import LimitPacker, LimitRows
from simren.modes.managers.lp_builder import NO_LP, big_m_of, step_lp_of
from simren.modes.managers.order import DispatchOrder, Member, OrderBuilder, vents
from simren.modes.managers.records import appended, from_columns, records
from simren.modes.managers.restated import restated
from simren.modes.managers.stage_table import stage_table_of
from simren.modes.managers.variables import (
    Action,
    Variable,
    floor_in_maintenance,
    mean,
    power_in_maintenance,
    variables_of,
)
from simren.scenario.keys.strategy import Strategy
from simren.series.axis import Floats
from simren.system import ELECTRICITY, Asset, Bus, Demand, Link, Process, Source, Store, System, Values
from simren.system.costs import CHARGE, SHED
from simren.system.precedence import Precedence
from simren.system.processes import extent
from simren.system.reserves import PUT_OFF, Offer, Pool, energy_per_mw, limiting_store, pools_of

_OF_STORAGE = (Action.CHARGE, Action.DISCHARGE, Action.PUT_OFF, Action.MAKE_UP)
_OPPOSITES = {Action.CHARGE: Action.DISCHARGE, Action.MAKE_UP: Action.PUT_OFF, Action.EXPORT: Action.IMPORT}
_OPPOSITES |= {second: first for first, second in _OPPOSITES.items()}
_OFFERED = {CHARGE: Action.CHARGE, SHED: Action.SHED, PUT_OFF: Action.PUT_OFF}
_NO_WATER_VALUES = WaterValues(np.zeros(0, layout.STORAGE), np.zeros((0, 0, 0)), np.zeros((0, 0, 3)), 1, *[0.0] * 4)
_LEAST_ROUNDING, _RELATIVE_ROUNDING = 1e-9, 4e-15  # MW; and a share that is some tens of a float's last digit


@dataclass(frozen=True, eq=False)
class PackedSystem:
    """A System, `restated`, as the kernel takes it. `inputs` has a row of steps for each series.

    The lists say what the kernel's records stand for. `start` is the state vector before the first step.
    `course` is as in `kernel/pricing.py`, with an infinite value for energy without which load is lost.
    Its storage policy `expects_outages` also in a replay, whose System has them as series.
    So many of the last `varying` fields hold the committed blocks to the units that are `scheduled`.
    """

    system: System
    dispatch: Dispatch
    inputs: Floats
    start: Floats
    order: DispatchOrder
    precedence: Precedence
    variables: list[Variable]
    stores: list[Store]
    pools: list[Pool]
    committed: list[Asset]
    limit_rows: LimitRows
    scheduled: int = 0
    course: Floats | None = None
    expects_outages: bool = False

    @property
    def buses(self) -> list[Bus]:
        return self.precedence.buses

    @property
    def links(self) -> list[Link]:
        """In the kernel each starts at the earlier of its buses."""
        return self.precedence.links

    @property
    def rounding(self) -> float:
        return float(self.dispatch.grid.buses[0]["rounding"])

    def new_lp(self) -> StepLp:
        return step_lp_of(self.system, self.variables, self.limit_rows, self.dispatch)

    def buses_of(self, carrier: str) -> range:
        numbers = [number for number, bus in enumerate(self.buses) if bus.carrier == carrier]
        return range(numbers[0], numbers[-1] + 1)

    def islands(self) -> list[int]:
        """For each bus, the first of the buses that links join it to."""
        return _islands(self.precedence)


def _islands(precedence: Precedence) -> list[int]:
    first = list(range(len(precedence.buses)))
    for link in precedence.links:
        kept, merged = sorted((first[precedence.number[link.start]], first[precedence.number[link.end]]))
        if kept != merged:
            first = [kept if own == merged else own for own in first]
    return first


def _rounding(buses: Records, inputs: Floats, stores: list[Store]) -> float:
    """Less power than this counts as none. It grows with the flows that must be balanced, not with spare capacity."""
    series = {*buses["demand_series"].tolist(), *buses["supply_series"].tolist()} - {NONE}
    peaks = [inputs[row].max() for row in series] + [extent(own.inflow + own.draw)[1] for own in stores]
    return max(_RELATIVE_ROUNDING * math.fsum(peaks), _LEAST_ROUNDING)


def _path_length(link: Link) -> int:
    """Loss decides, then cost, length and hops. With integers, rounding cannot make a cycle of negative length."""
    cost = round(min(mean(link.variable_cost), 1e3) * 2.0**21)
    return round(-math.log1p(-link.loss) * 2.0**50) + cost + round(min(link.length, 1e5) * 16) + 1


def _branches(nodes: list[dict[str, int]], arcs: list[dict[str, int]], root: int) -> list[int] | None:
    """The arcs that lead away from the bus `root`, breadth first; None if they form a ring."""
    found, reached = list(range(nodes[root]["first_arc"], nodes[root]["end_arc"])), {root}
    for arc in map(arcs.__getitem__, found):
        if arc["neighbour"] in reached:
            return None
        reached.add(arc["neighbour"])
        node = nodes[arc["neighbour"]]
        found += [number for number in range(node["first_arc"], node["end_arc"]) if number != arc["twin"]]
    return found


class _SystemPacker:
    def __init__(self, system: System) -> None:
        self.system, self.precedence = system, Precedence.of(system)
        self.assets, self.buses, self.bus_number, self.links = self.precedence
        self.variables = variables_of(system, self.assets)
        self.variable_number: dict[tuple[Process, Any], int] = {
            (own.process, own.action): number for number, own in enumerate(self.variables)
        }
        self.members: dict[Member, tuple[int, int]] = {}
        self.inputs = Inputs(sum(len(own.ports) for own in self.variables))
        self.state: list[float] = []
        self.limits = LimitPacker(system, self.precedence, self.variables, self.inputs)

    def fixed_series(self) -> dict[Bus, dict[str, float]]:
        """The series of each bus's demand and fluctuating supply."""
        demand: dict[Bus, list[Values]] = {bus: [] for bus in self.buses}
        supply: dict[Bus, list[Values]] = {bus: [] for bus in self.buses}
        maintained: dict[Bus, Values] = dict.fromkeys(self.buses, 0.0)
        for asset in self.assets:
            for process in asset.processes:
                if isinstance(process, Demand) and process.bus in demand:
                    demand[process.bus].append(process.power)
                elif isinstance(process, Source) and process.role is None:
                    share = self.system.delivered_share(process.bus)
                    supply[process.bus].append(process.ceiling if share == 1 else process.ceiling * share)
                    maintained[process.bus] = maintained[process.bus] + power_in_maintenance(asset, process) * share
        return {
            bus: {"demand_series": self.inputs.add(*demand[bus]), "supply_series": self.inputs.add(*supply[bus])}
            | {"in_maintenance": self.inputs.field(layout.MAINTAINED_SUPPLY, number, maintained[bus])}
            for number, bus in enumerate(self.buses)
        }

    def link(self, number: int, link: Link, widest: float) -> dict[str, float]:
        ahead, back = (link.limit, link.reverse_limit)[:: -1 if self.precedence.is_reversed(link) else 1]
        connected = link.in_service if self.system.has_coupled_flows else 1.0
        return {
            "in_service": 1.0,
            "gain": 1 - link.loss,
            "inverse_gain": 1 / (1 - link.loss),
            "path_length": _path_length(link),
            "capacity": math.nan,  # unequal to any rating, so that the first step sets the arcs
            "rating": self.inputs.field(layout.RATING, number, ahead),
            "reverse_rating": self.inputs.field(layout.REVERSE_RATING, number, back),
            "cost": self.inputs.field(layout.LINK_COST, number, link.variable_cost),
            "connected": self.inputs.field(layout.CONNECTED, number, connected),
            "widest": widest,
            **self.limits.links[number],
        }

    def grid(self, order: DispatchOrder) -> Grid:
        arcs_at: list[list[dict[str, int]]] = [[] for _ in self.buses]
        for number, link in enumerate(self.links):
            start, end = sorted((self.bus_number[link.start], self.bus_number[link.end]))
            arcs_at[start].append({"link": number, "bus": start, "neighbour": end, "orientation": 1})
            arcs_at[end].append({"link": number, "bus": end, "neighbour": start, "orientation": -1})
        network = {name: number for number, name in enumerate(order.networks)}
        arcs: list[dict[str, int]] = []
        nodes = [appended("arc", arcs, own) for own in arcs_at]
        volls = {bus: price for bus in self.buses if (price := self.system.price_of_unserved(bus))}
        lowest, highest = min(volls.values(), default=1.0), max(volls.values(), default=1.0)
        buses = [
            series
            | {"network": network.get(bus, network[bus.carrier]), "vents": vents(self.system, bus), "area": NONE}
            | {"relative_voll": volls.get(bus, highest) / lowest, "is_electricity": bus.carrier == ELECTRICITY}
            | self.limits.buses[self.bus_number[bus]]
            for bus, series in self.fixed_series().items()
        ]
        arc_number = {(arc["link"], arc["orientation"]): number for number, arc in enumerate(arcs)}
        for arc in arcs:
            arc["twin"] = arc_number[arc["link"], -arc["orientation"]]
        branches: list[int] = []
        coupled = order.coupled_buses()
        for number, (bus, row) in enumerate(zip(self.buses, buses, strict=True)):
            own = _branches(nodes, arcs, number) if bus in coupled else None
            row |= {"first_branch": NONE} if own is None else appended("branch", branches, own)
        widest = 0.0
        if self.system.lines:
            widest = self.limits.widest_angle(big_m_of(self.system, self.variables, self.limits.rows))
        links = [
            self.link(number, link, widest) | {"forward": arc_number[number, 1], "backward": arc_number[number, -1]}
            for number, link in enumerate(self.links)
        ]
        parts = records(layout.BUS, buses), records(layout.NODE, nodes), records(layout.ARC, arcs)
        return Grid(*parts, records(layout.LINK, links), np.array(branches, dtype=np.int64))

    def variables_and_ports(self) -> tuple[Records, Records]:
        variables, column = self.variables, self.inputs.column
        ports = [(number, variable, port) for number, variable in enumerate(variables) for port in variable.ports]
        self.members = {(variable, port.bus): (number, at) for at, (number, variable, port) in enumerate(ports)}
        edges = list(accumulate([len(own.ports) for own in variables], initial=0))
        merits = sorted({variable.merit for variable in variables})
        merit_rank = {merit: place / len(merits) for place, merit in enumerate(merits)}
        made = from_columns(
            layout.VARIABLE,
            len(variables),
            maximum=column(layout.MAXIMUM, [own.maximum for own in variables]),
            minimum=column(layout.MINIMUM, [own.minimum for own in variables]),
            in_maintenance=column(layout.MAINTAINED, [power_in_maintenance(v.asset, v.process) for v in variables]),
            floor_in_maintenance=column(
                layout.MAINTAINED_FLOOR, [floor_in_maintenance(own.asset, own.process) for own in variables]
            ),
            cost=column(layout.COST, [own.cost for own in variables]),
            co2=column(layout.CO2, [own.co2 for own in variables]),
            tie_break_weight=[0.1 if own.inputs and own.bus.carrier != ELECTRICITY else 1.0 for own in variables],
            merit_rank=[merit_rank[own.merit] for own in variables],
            in_service=1.0,
            guide_ceiling=math.inf,
            first_port=edges[:-1],
            end_port=edges[1:],
            opposite=[self.variable_number.get((own.process, _OPPOSITES.get(own.action)), NONE) for own in variables],
            is_load=[isinstance(own.process, Demand) for own in variables],
            is_storage=[own.action in _OF_STORAGE for own in variables],
            is_cogeneration=[len(own.outputs) > 1 and own.bus.carrier == ELECTRICITY for own in variables],
        )
        buses = [self.bus_number[port.bus] for _, _, port in ports] + [NONE] * len(self.inputs.factors)
        ratios = column(layout.RATIO, [port.ratio for _, _, port in ports]) + self.inputs.factors
        return made, from_columns(layout.PORT, len(buses), bus=buses, ratio=ratios)

    def processes(self, action: Action) -> list[Any]:
        return [variable.process for variable in self.variables if variable.action is action]

    def stores(self, stores: list[Store]) -> Records:
        """Their levels begin the state vector. A cyclic store first starts at its minimum."""
        self.state += [float(np.ravel(own.minimum)[-1]) if own.initial is None else own.initial for own in stores]
        offsets, spill_rows = count(len(self.state)), count()
        self.state += [0.0 for own in stores if len(own.units) > 1]
        made = from_columns(
            layout.STORE,
            len(stores),
            charge_efficiency=[own.charge_efficiency for own in stores],
            discharge_efficiency=[own.discharge_efficiency for own in stores],
            retention=[(1 - own.standing_loss) ** self.system.time.step_hours for own in stores],
            bus=[self.bus_number[own.bus] for own in stores],
            spill_row=[next(spill_rows) if own.spills_or_is_drawn else NONE for own in stores],
            offset_at=[next(offsets) if len(own.units) > 1 else NONE for own in stores],
            charge=[self.variable_number[own, Action.CHARGE] for own in stores],
            discharge=[self.variable_number[own, Action.DISCHARGE] for own in stores],
            required_series=NONE,
            **self.inputs.columns_with_series(
                minimum=[own.minimum for own in stores],
                maximum=[own.top for own in stores],
                net_inflow=[own.inflow - own.draw for own in stores],
                out=[own.out for own in stores],
                failed=[own.failed for own in stores],
            ),
        )
        for number, own in enumerate(stores):
            if own.must_be_filled:  # the storage policy fills in this series
                made["minimum_series"][number] = made["required_series"][number] = self.inputs.add(own.minimum)
        return made

    def shift(self, demand: Demand, has_foresight: bool) -> dict[str, float]:
        assert demand.shift is not None
        window = min(max(int(demand.shift.window / self.system.time.step_hours + 1e-9), 1), self.system.time.steps)
        self.state.append(0.0)
        return (
            {"bus": self.bus_number[demand.bus], "recovery": demand.shift.recovery, "backlog_at": len(self.state) - 1}
            | {"most_series": self.inputs.add(np.inf) if has_foresight else NONE}  # the storage policy fills it in
            | appended("deferred", self.state, [0.0] * window)
            | {own.name.lower(): self.variable_number[demand, own] for own in (Action.PUT_OFF, Action.MAKE_UP)}
        )

    def offer(self, offer: Offer) -> dict[str, int]:
        action = _OFFERED.get(offer.flow, Action.DISCHARGE if isinstance(offer.process, Store) else Action.RUN)
        variable = self.variables[self.variable_number[offer.process, action]]
        return dict(
            zip(("variable", "port"), self.members[variable, Bus(offer.asset.region, ELECTRICITY)], strict=True)
        )

    def reserves(self, pools: dict[Pool, list[Offer]], stores: list[Store]) -> Reserves:
        reserves, energy_rows = self.system.reserves, count()
        numbers = {reserve.name: number for number, reserve in enumerate(reserves)}
        rows, offers, holdings = [], list[dict[str, int]](), list[dict[str, float]]()
        for pool, own in pools.items():
            store = limiting_store(pool, own)
            held = [
                {"reserve": number, "energy": energy_per_mw(reserves[number], store) if store else 0.0}
                for number in map(numbers.__getitem__, pool.reserves)
            ]
            rows.append(
                {"sign": pool.sign, "energy_row": next(energy_rows) if store else NONE}
                | {"store": stores.index(store) if store else NONE}
                | appended("offer", offers, list(map(self.offer, own)))
                | appended("holding", holdings, held)
            )
        required = [
            self.inputs.with_series(requirement=own.requirement)
            | {"price": own.price or 0.0, "is_protected": own.is_protected}
            for own in reserves
        ]
        pooled = records(layout.POOL, rows), records(layout.MEMBER, offers), records(layout.HOLDING, holdings)
        return Reserves(records(layout.RESERVE, required), *pooled)


def pack(system: System, strategy: Strategy) -> PackedSystem:
    """The result knows nothing yet of the future. `policy.prepared` adds that."""
    packer = _SystemPacker(system := restated(system))
    limits = packer.limits.limits()
    order = OrderBuilder(system, packer.buses, packer.variables, strategy).build()
    grid, (variables, ports) = packer.grid(order), packer.variables_and_ports()
    table, members = stage_table_of(order, packer.bus_number, packer.members)
    fleet, stores = Fleet(variables, ports, members), packer.processes(Action.CHARGE)
    pools, committed = pools_of(system, packer.assets), in_merit_order(packer)
    dispatch = Dispatch(
        grid=grid,
        fleet=fleet,
        table=table,
        stores=packer.stores(stores),
        shifts=records(
            layout.SHIFT, [packer.shift(own, order.has_foresight) for own in packer.processes(Action.PUT_OFF)]
        ),
        reserves=packer.reserves(pools, stores),
        limits=limits,
        units=units_of(packer, committed, fleet, grid.buses, _islands(packer.precedence)),
        state=np.array(packer.state, dtype=np.float64),
        lp=NO_LP,
        water_values=_NO_WATER_VALUES,
        varying=np.array(packer.inputs.varying, dtype=layout.VARYING),
        step_hours=system.time.step_hours,
    )
    inputs = packer.inputs.array(system.time.steps)
    grid.buses["rounding"] = grid.links["rounding"] = variables["rounding"] = _rounding(grid.buses, inputs, stores)
    if order.needs_lp:
        dispatch = dispatch._replace(lp=step_lp_of(system, packer.variables, packer.limits.rows, dispatch))
    lists = packer.precedence, packer.variables, stores, list(pools), committed, packer.limits.rows
    return PackedSystem(system, dispatch, inputs, dispatch.state.copy(), order, *lists)
