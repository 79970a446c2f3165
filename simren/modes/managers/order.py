"""From a strategy to the stages of a step: which variables move, at which bus, in which order."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from simren.modes.managers.kernel.layout import (
    ABSORB,
    CURTAIL,
    CUT_CONVERTERS,
    ECONOMIC_DISPATCH,
    LOWER,
    MUST_RUN,
    RAISE,
    REDISPATCH,
    REFILL,
    REROUTE,
    SERVE,
    SHARE,
    SHARE_BY_LP,
)
from simren.modes.managers.pipes import intake, pipe_tiers
from simren.modes.managers.variables import Action, Variable
from simren.scenario.keys.strategy import SURPLUS, Stage, Strategy
from simren.system import ELECTRICITY, HEAT, HYDROGEN, Bus, Source, Store, System
from simren.system.processes import extent

_SUPPLYING = (Action.RUN, Action.DISCHARGE, Action.SHED, Action.PUT_OFF, Action.IMPORT)
_CONSUMING = (Action.CHARGE, Action.MAKE_UP, Action.EXPORT)

Member = tuple[Variable, Bus]
"""A variable, and the bus at which a stage uses it."""


class MeritGroup(NamedTuple):
    """Variables of equal merit at one bus. See GROUP in `kernel/layout.py`."""

    bus: Bus
    variables: tuple[Variable, ...] = ()
    direction: int = RAISE
    coupled: tuple[Bus, ...] = ()
    past_floor: bool = False


class StepStage(NamedTuple):
    """A stage as the kernel runs it. See STAGE in `kernel/layout.py`, and its kinds in `kernel/stages.py`."""

    kind: int
    carrier: str
    groups: Sequence[MeritGroup]
    local: bool = False
    limit: float = math.inf
    sinks: Sequence[MeritGroup] = ()
    by_duration: bool = False
    followers: int = 0


class Network(NamedTuple):
    """The stages that balance these buses when a converter of another carrier takes from one or gives to it."""

    buses: list[Bus]
    suppliers: Sequence[StepStage] = ()
    sinks: Sequence[StepStage] = ()


@dataclass
class DispatchOrder:
    """The `stages` make a step. Each carrier has a network, and so has each coupled bus without links."""

    stages: list[StepStage] = field(default_factory=list)
    networks: dict[str | Bus, Network] = field(default_factory=dict)

    @property
    def has_foresight(self) -> bool:
        return any(stage.kind == ECONOMIC_DISPATCH for stage in self.stages)

    @property
    def needs_lp(self) -> bool:
        return any(stage.kind in (ECONOMIC_DISPATCH, REDISPATCH) for stage in self.stages)

    def coupled_buses(self) -> set[Bus]:
        return {bus for stage in self.stages for group in (*stage.groups, *stage.sinks) for bus in group.coupled}

    def dispatched(self) -> set[Variable]:
        """The variables that some stage can raise above their floors."""
        groups = [group for stage in self.stages if stage.kind != MUST_RUN for group in (*stage.groups, *stage.sinks)]
        return {variable for group in groups if group.direction == RAISE for variable in group.variables}


class OrderBuilder:
    """A step by rules runs must-run output, and then serves fuels, heat and electricity, in that order.

    It then balances heat and fuels again, because the plants that follow electricity have made and used some of them.
    """

    def __init__(self, system: System, buses: Sequence[Bus], variables: list[Variable], strategy: Strategy) -> None:
        """Of equal `buses` and `variables` the earlier goes first."""
        self.number = {bus: number for number, bus in enumerate(buses)}
        self.system, self.variables, self.strategy = system, variables, strategy
        self.linked_carriers = {link.start.carrier for link in system.links}
        self.linked_buses = {bus for link in system.links for bus in (link.start, link.end)}
        self.buses: dict[str, list[Bus]] = defaultdict(list)
        for bus in buses:
            self.buses[bus.carrier].append(bus)
        self.present = {name for variable in variables for name in variable.names}
        self.consumers = [
            (variable, bus)
            for variable in variables
            if variable.action is Action.RUN and variable.bus.carrier != ELECTRICITY
            for bus in variable.inputs
            if bus.carrier == ELECTRICITY
        ]
        """The converters that make another carrier of electricity."""

    @cached_property
    def flexible(self) -> set[Bus]:
        """The buses at which something could replace a consumer's output, or take more of it."""
        ports = Counter(port.bus for variable in self.variables for port in variable.ports)
        fed = self.linked_buses | {source.bus for _, source in self.system.processes(Source)}
        return fed | {bus for bus in self.system.buses if ports[bus] > 1 or vents(self.system, bus)}

    def build(self) -> DispatchOrder:
        order = DispatchOrder(networks={ELECTRICITY: Network(self.buses[ELECTRICITY])})
        others = sorted(self.buses.keys() - {ELECTRICITY}, key=lambda carrier: (carrier == HEAT, carrier))
        forced = [(own, own.bus) for own in self.variables if extent(own.minimum)[1] > 0 or _spills_or_is_drawn(own)]
        stages = [StepStage(MUST_RUN, ELECTRICITY, _past_floor(self._groups(forced, RAISE)))]
        rebalancing: list[StepStage] = []
        for carrier in others:
            serving = list(self._stages(carrier, self._strategy_for(carrier)))
            stages += [*(self._with_pipes(serving) if carrier == HEAT else serving), self._stop_charging(carrier)]
            suppliers, sinks = self._rebalancing(carrier, serving)
            order.networks[carrier] = Network(self.buses[carrier], self._pruned(_plain(suppliers)), self._pruned(sinks))
            rebalancing = suppliers + sinks + rebalancing
        stages += self._stages(ELECTRICITY, self.strategy.electricity_order())
        stages += [self._stop_charging(ELECTRICITY), *self._sharing([ELECTRICITY])]
        cut = [group._replace(coupled=()) for group in _past_floor(self._groups(self.consumers, LOWER))]
        closing = [
            StepStage(CUT_CONVERTERS, ELECTRICITY, cut),
            *rebalancing,
            *self._sharing(others),
            self._curtailing(),
        ]
        order.stages = self._pruned(stages + closing)

        after_lp = self._pruned([stage._replace(kind=REROUTE) for stage in self._sharing([ELECTRICITY, *others])])
        if after_lp:  # an LP does not share a shortfall, so these stages do it afterwards
            after_lp += self._pruned([*self._sharing([ELECTRICITY]), *closing])
        if after_lp and self.system.has_coupled_flows:
            after_lp = [StepStage(SHARE_BY_LP, ELECTRICITY, ())]
        if self.strategy.has_foresight:
            everything = [MeritGroup(variable.bus, (variable,)) for variable in self.variables]
            order.stages = [StepStage(ECONOMIC_DISPATCH, ELECTRICITY, everything, followers=len(after_lp)), *after_lp]
        elif self.strategy.is_preset and any(len(variable.ports) > 1 for variable in self.variables):
            order.stages += [StepStage(REDISPATCH, ELECTRICITY, (), followers=len(after_lp)), *after_lp]
        for bus in sorted(order.coupled_buses() - self.linked_buses):
            whole = order.networks[bus.carrier]
            order.networks[bus] = Network([bus], _only_at(bus, whole.suppliers), _only_at(bus, whole.sinks))
        return order

    def _curtailing(self) -> StepStage:
        paid = [(export, bus) for export, bus in self._members(HEAT, Action.EXPORT) if extent(export.cost)[1] > 0]
        return StepStage(CURTAIL, HEAT, self._groups(paid, LOWER), local=True)

    def _stop_charging(self, carrier: str) -> StepStage:
        """Charging for a draw gives way to load that would go unserved, since the draw may yet be met later."""
        charging = [
            (charge, bus) for charge, bus in self._members(carrier, Action.CHARGE) if _spills_or_is_drawn(charge)
        ]
        return StepStage(SERVE, carrier, _past_floor(self._groups(charging, LOWER)))

    def _sharing(self, carriers: list[str]) -> list[StepStage]:
        is_shared = self.strategy.shortfall == "shared"
        return [StepStage(SHARE, carrier, self._balances(carrier)) for carrier in carriers if is_shared]

    def _with_pipes(self, serving: list[StepStage]) -> list[StepStage]:
        """Heat pipes pass a network's deficit to the network that feeds it, and pass back what is not served there.

        In a ring no network comes before another, so each serves itself first.
        """

        def passing(pipes: list[Variable], direction: int) -> StepStage:
            ends = ((pipe, pipe.bus if direction == RAISE else intake(pipe)) for pipe in pipes)
            return StepStage(SERVE, HEAT, self._groups(ends, direction), local=True)

        tiers, ring = pipe_tiers(self.variables)
        stages = [*(passing(pipes, RAISE) for pipes in tiers), *serving]
        if ring:
            stages += [passing(ring, RAISE), *serving, passing(ring, LOWER)]
        return stages + [stage for pipes in reversed(tiers) for stage in (passing(pipes, LOWER), *serving)]

    def _strategy_for(self, carrier: str) -> list[Stage]:
        """Heat follows the strategy. Other carriers use surplus, stores, their producers and then flexible load."""
        if carrier == HEAT:
            return self.strategy.heat_order()
        producers = sorted({variable.role for variable, _ in self._members(carrier, Action.RUN, Action.IMPORT)})
        return [Stage.model_construct(use=[name]) for name in (SURPLUS, "storage", *producers, "shift", "shed")]

    def _pruned(self, stages: list[StepStage]) -> list[StepStage]:
        """Without the stages that can do nothing, and without links or turns where they would change nothing."""
        stages = [own if own.carrier in self.linked_carriers else own._replace(local=True) for own in stages]
        stages = [own._replace(by_duration=self._stores_compete(own)) if own.by_duration else own for own in stages]
        return [
            stage
            for stage in stages
            if stage.groups and (stage.groups[0].variables or not stage.local) and (stage.sinks or stage.kind != REFILL)
        ]

    def _stores_compete(self, stage: StepStage) -> bool:
        """Whether one store's turn can change what another gets: over a link, or at a bus that both depend on."""
        coupled = {
            (port.bus, group.bus)
            for group in (*stage.groups, *stage.sinks)
            for variable in group.variables
            for port in variable.ports
            if port.bus != group.bus and port.bus.carrier != ELECTRICITY
        }
        touched = [*(group.bus for group in stage.sinks or stage.groups), *(bus for bus, _ in coupled)]
        is_linked = not stage.local or any(bus.carrier in (stage.carrier, *self.linked_carriers) for bus, _ in coupled)
        return is_linked or len(set(touched)) < len(touched)

    def _members(self, carrier: str, *actions: Action) -> list[Member]:
        return [(own, own.bus) for own in self.variables if own.action in actions and own.bus.carrier == carrier]

    def _named(self, carrier: str, names: list[str], actions: Sequence[Action]) -> list[Member]:
        named = [own for own in self.variables if not own.names.isdisjoint(names)]
        return [(own, own.bus) for own in named if own.action in actions and own.bus.carrier == carrier]

    def _named_consumers(self, carrier: str, names: list[str]) -> list[Member]:
        """A heat pump that is its network's only flexibility must follow the heat demand, and is left out."""
        named = [
            (own, bus) for own, bus in self.consumers if carrier == ELECTRICITY and not own.names.isdisjoint(names)
        ]
        return [(own, bus) for own, bus in named if own.bus in self.flexible or own.bus.carrier != HEAT]

    def _balances(self, carrier: str) -> list[MeritGroup]:
        return [MeritGroup(bus) for bus in self.buses[carrier]]

    def _groups(self, members: Iterable[Member], direction: int, *, as_sinks: bool = False) -> list[MeritGroup]:
        """Group variables by bus and merit.

        A group is coupled to the buses of other carriers whose balance it lowers, and a sink also to that of its main
        output. Electricity is never coupled, since it is served last.
        """
        groups: dict[tuple[int, float, tuple[Bus, ...], Bus], list[Variable]] = defaultdict(list)
        for variable, bus in members:
            coupled: tuple[Bus, ...] = ()
            if len(variable.ports) > 1:
                touched = set(variable.inputs if direction == RAISE else variable.outputs)
                if as_sinks and not vents(self.system, variable.bus):
                    touched.add(variable.bus)
                coupled = tuple(sorted(other for other in touched if other.carrier not in (bus.carrier, ELECTRICITY)))
            groups[self.number[bus], direction * variable.merit, coupled, bus].append(variable)
        return [MeritGroup(key[3], tuple(own), direction, key[2]) for key, own in sorted(groups.items())]

    def _stages(self, carrier: str, stages: list[Stage]) -> Iterator[StepStage]:
        for stage in stages:
            if stage.use == [SURPLUS] or not self.present.isdisjoint(stage.use or stage.fill or ()):
                built = self._stage(carrier, stage)
                yield _by_duration(built) if stage.order == "duration" else built

    def _stage(self, carrier: str, stage: Stage) -> StepStage:
        local = stage.scope == "region"
        if stage.use == [SURPLUS]:
            return StepStage(SERVE, carrier, self._balances(carrier), local)
        if stage.use:
            suppliers = self._suppliers(carrier, stage.use)
            groups = suppliers + self._groups(self._named_consumers(carrier, stage.use), LOWER)
            return StepStage(SERVE, carrier, groups, local, self._limit(stage, suppliers))
        if stage.source in (None, [SURPLUS]):
            return StepStage(ABSORB, carrier, self._sinks(carrier, stage.fill or []), local)
        return self._refill(carrier, stage.fill or [], stage.source or [], local)

    def _suppliers(self, carrier: str, names: list[str]) -> list[MeritGroup]:
        return self._groups(self._named(carrier, names, _SUPPLYING), RAISE)

    def _sinks(self, carrier: str, names: list[str]) -> list[MeritGroup]:
        members = self._named(carrier, names, _CONSUMING) + self._named_consumers(carrier, names)
        return self._groups(members, RAISE, as_sinks=True)

    def _limit(self, stage: Stage, suppliers: list[MeritGroup]) -> float:
        if stage.up_to is None or not suppliers:
            return math.inf
        capacity = sum(variable.asset.capacity for group in suppliers for variable in group.variables)
        return (stage.up_to.size and stage.up_to.of(capacity)) * self.system.delivered_share(suppliers[0].bus)

    def _refill(self, carrier: str, filled: list[str], sources: list[str], local: bool) -> StepStage:
        """Spare capacity runs only to fill a store: not to vent hydrogen, displace a boiler, or burn what it makes."""
        if self.present.isdisjoint(sources):
            return StepStage(REFILL, carrier, [])
        fired = {own.bus for own in self.variables if own.action is Action.RUN and not _uses_electricity(own)}
        sinks = [
            group
            for group in self._sinks(carrier, filled)
            if not any(own.action is Action.RUN and (own.bus in fired or not group.coupled) for own in group.variables)
        ]
        if not sinks:
            return StepStage(REFILL, carrier, [])
        made = {bus.carrier for group in sinks for bus in group.coupled}
        groups = [own for own in self._suppliers(carrier, sources) if made.isdisjoint(b.carrier for b in own.coupled)]
        return StepStage(REFILL, carrier, groups, local, sinks=sinks)

    def _rebalancing(self, carrier: str, serving: list[StepStage]) -> tuple[list[StepStage], list[StepStage]]:
        """The stages by which a carrier meets a later deficit, and a later surplus, without touching electricity.

        A deficit takes other buses' surplus, then cuts consumption, and then repeats the `serving` stages.
        A surplus does the reverse.
        """

        def moving(kind: int, direction: int, actions: Iterable[Action]) -> list[StepStage]:
            return [StepStage(kind, carrier, self._groups(self._members(carrier, own), direction)) for own in actions]

        repeated = [
            stage._replace(groups=[own for own in stage.groups if not any(map(_uses_electricity, own.variables))])
            for stage in serving
            if stage.kind == SERVE and stage.groups and stage.groups[0].variables
        ]
        undone = [
            StepStage(ABSORB, carrier, [own._replace(direction=LOWER, coupled=()) for own in reversed(stage.groups)])
            for stage in reversed(repeated)
        ]
        balances, consuming = self._balances(carrier), (Action.EXPORT, Action.CHARGE, Action.MAKE_UP)
        suppliers = [StepStage(SERVE, carrier, balances), *moving(SERVE, LOWER, consuming), *repeated]
        return suppliers, [StepStage(ABSORB, carrier, balances), *undone, *moving(ABSORB, RAISE, reversed(consuming))]


def vents(system: System, bus: Bus) -> bool:
    """Hydrogen that nothing in the scenario takes is the system's product, as in Energy Rich Japan."""
    return bus.carrier == HYDROGEN and bus not in system.taken


def _by_duration(stage: StepStage) -> StepStage:
    """Each store gets a group of its own, since its turn depends on its level."""
    apart = [group._replace(variables=(own,)) for group in (stage.sinks or stage.groups) for own in group.variables]
    if stage.kind == REFILL:
        return stage._replace(sinks=apart if stage.sinks else (), by_duration=len(apart) > 1)
    return stage._replace(groups=apart, by_duration=len(apart) > 1)


def _spills_or_is_drawn(variable: Variable) -> bool:
    return isinstance(variable.process, Store) and variable.process.spills_or_is_drawn


def _past_floor(groups: list[MeritGroup]) -> list[MeritGroup]:
    return [group._replace(past_floor=True) for group in groups]


def _uses_electricity(variable: Variable) -> bool:
    return any(bus.carrier == ELECTRICITY for bus in variable.outputs + variable.inputs)


def _only_at(bus: Bus, stages: Sequence[StepStage]) -> list[StepStage]:
    own = (stage._replace(groups=[g for g in stage.groups if g.bus == bus and g.variables]) for stage in stages)
    return [stage for stage in own if stage.groups]


def _plain(stages: list[StepStage]) -> list[StepStage]:
    """Without the groups that have coupled buses themselves, or that shed or defer load."""

    def is_plain(group: MeritGroup) -> bool:
        return not group.coupled and not any(own.action in (Action.SHED, Action.PUT_OFF) for own in group.variables)

    return [stage._replace(groups=list(filter(is_plain, stage.groups))) for stage in stages]
