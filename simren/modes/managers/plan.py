"""From a strategy to the stages of a step: which levers move, at which bus, in which order."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from simren.modes.managers.kernel.layout import (
    ABSORB,
    CURTAIL,
    CUT,
    FORCE,
    LOWER,
    MERIT,
    RAISE,
    REFILL,
    REROUTE,
    RESCUE,
    SERVE,
    SHARE,
)
from simren.modes.managers.levers import Action, Lever
from simren.modes.managers.pipes import intake, pipe_levels
from simren.scenario.keys.strategy import SURPLUS, Stage, Strategy
from simren.system import ELECTRICITY, HEAT, HYDROGEN, Bus, Source, Store, System
from simren.system.processes import extent

_GIVING = (Action.RUN, Action.DISCHARGE, Action.SHED, Action.PUT_OFF, Action.IMPORT)
_TAKING = (Action.CHARGE, Action.MAKE_UP, Action.EXPORT)


class Slot(NamedTuple):
    """Levers of equal merit at one bus. Without levers it stands for the bus's own surplus or deficit."""

    bus: Bus
    levers: tuple[Lever, ...] = ()
    direction: int = RAISE
    backed: tuple[Bus, ...] = ()
    forcing: bool = False


class Task(NamedTuple):
    """A stage as the kernel runs it. Its `followers` are the next tasks, which run only if it leaves them work."""

    kind: int
    carrier: str
    slots: Sequence[Slot]
    local: bool = False
    limit: float = math.inf
    takers: Sequence[Slot] = ()
    by_duration: bool = False
    followers: int = 0


class Network(NamedTuple):
    """`givers` and `takers` serve its `buses` when a lever of another carrier draws on one or feeds it."""

    buses: list[Bus]
    givers: Sequence[Task] = ()
    takers: Sequence[Task] = ()


@dataclass
class Plan:
    """`tasks` make a step. There is a network for each carrier, and a smaller one for each backed bus without links."""

    tasks: list[Task] = field(default_factory=list)
    networks: dict[str | Bus, Network] = field(default_factory=dict)

    @property
    def has_foresight(self) -> bool:
        return any(task.kind == MERIT for task in self.tasks)

    @property
    def solves(self) -> bool:
        """Whether a step may take a linear programme."""
        return any(task.kind in (MERIT, RESCUE) for task in self.tasks)

    def backed(self) -> set[Bus]:
        return {bus for task in self.tasks for slot in (*task.slots, *task.takers) for bus in slot.backed}

    def moved(self) -> set[Lever]:
        """The levers that some stage can turn up."""
        tasks = [task for task in self.tasks if task.kind != FORCE]
        slots = [slot for task in tasks for slot in (*task.slots, *task.takers) if slot.direction == RAISE]
        return {lever for slot in slots for lever in slot.levers}


class Planner:
    """A step runs: must-run output; the demand for fuels, heat and electricity, in that order; then heat and fuels
    again, to settle what the plants that follow electricity made of them and drew from them."""

    def __init__(self, system: System, levers: list[Lever], strategy: Strategy) -> None:
        self.system, self.levers, self.strategy = system, levers, strategy
        self.linked = {link.start.carrier for link in system.links}
        self.buses: dict[str, list[Bus]] = defaultdict(list)
        for bus in sorted(system.buses):
            self.buses[bus.carrier].append(bus)
        self.present = {name for lever in levers for name in lever.names}
        self.consumers = [
            (lever, bus)
            for lever in levers
            if lever.action is Action.RUN and lever.bus.carrier != ELECTRICITY
            for bus in lever.draws
            if bus.carrier == ELECTRICITY
        ]
        """The converters that draw electricity to make something else."""
        self.leeway = {bus for link in system.links for bus in (link.start, link.end)}
        """The buses at which something could make up for one of them, or take more from it."""
        self.leeway |= {bus for bus in system.buses if vents(system, bus)}
        self.leeway |= {source.bus for _, source in system.processes(Source)}
        count = Counter(port.bus for lever in levers for port in lever.ports)
        self.leeway |= {bus for bus, number in count.items() if number > 1}

    def plan(self) -> Plan:
        plan = Plan(networks={ELECTRICITY: Network(self.buses[ELECTRICITY])})
        others = sorted(self.buses.keys() - {ELECTRICITY, HEAT}) + [HEAT] * (HEAT in self.buses)
        forced = [(lever, lever.bus) for lever in self.levers if extent(lever.least)[1] > 0 or _is_open(lever)]
        plan.tasks.append(Task(FORCE, ELECTRICITY, _forcing(self._slots(forced, RAISE))))
        settling: list[Task] = []
        for carrier in others:
            served = list(self._tasks(carrier, self._order(carrier)))
            plan.tasks += [*(self._piped(served) if carrier == HEAT else served), self._unplug(carrier)]
            givers, takers = self._reserves(carrier, served)
            plan.networks[carrier] = Network(self.buses[carrier], self._useful(_plain(givers)), self._useful(takers))
            settling = givers + takers + settling
        plan.tasks += self._tasks(ELECTRICITY, self.strategy.electricity_order())
        plan.tasks += [self._unplug(ELECTRICITY), *self._sharing([ELECTRICITY])]
        stopped = _forcing(self._slots(self.consumers, LOWER))
        closing = [Task(CUT, ELECTRICITY, [slot._replace(backed=()) for slot in stopped]), *settling]
        closing += [*self._sharing(others), self._curtailing()]
        plan.tasks = self._useful(plan.tasks + closing)
        rerouted = [task._replace(kind=REROUTE) for task in self._sharing([ELECTRICITY, *others])]
        shared = self._useful([*rerouted, *self._sharing([ELECTRICITY]), *closing]) if self._useful(rerouted) else []
        everything = [Slot(lever.bus, (lever,)) for lever in self.levers]
        if self.strategy.has_foresight:
            plan.tasks = [Task(MERIT, ELECTRICITY, everything, followers=len(shared)), *shared]
        elif self.strategy.is_preset and any(len(lever.ports) > 1 for lever in self.levers):
            plan.tasks += [Task(RESCUE, ELECTRICITY, (), followers=len(shared)), *shared]
        for bus in sorted(plan.backed() - {bus for link in self.system.links for bus in (link.start, link.end)}):
            whole = plan.networks[bus.carrier]
            plan.networks[bus] = Network([bus], _within(whole.givers, bus), _within(whole.takers, bus))
        return plan

    def _curtailing(self) -> Task:
        paid = [(lever, lever.bus) for lever in self._at(HEAT, Action.EXPORT) if extent(lever.cost)[1] > 0]
        return Task(CURTAIL, HEAT, self._slots(paid, LOWER), local=True)

    def _unplug(self, carrier: str) -> Task:
        """Charging for a draw gives way to load that would go unserved: the draw may yet be met, or lacks less."""
        charging = [(lever, lever.bus) for lever in self._at(carrier, Action.CHARGE) if _is_open(lever)]
        return Task(SERVE, carrier, _forcing(self._slots(charging, LOWER)))

    def _sharing(self, carriers: list[str]) -> list[Task]:
        shared = self.strategy.shortfall == "shared"
        return [Task(SHARE, carrier, self._balances(carrier)) for carrier in carriers if shared]

    def _piped(self, served: list[Task]) -> list[Task]:
        """Pipes pass a network's need on to the one that feeds it, and hand back what cannot be had there.

        In a ring no network comes before another, so each serves itself first.
        """

        def passing(pipes: list[Lever], direction: int) -> Task:
            ends = ((pipe, pipe.bus if direction == RAISE else intake(pipe)) for pipe in pipes)
            return Task(SERVE, HEAT, self._slots(ends, direction), local=True)

        levels, ring = pipe_levels(self.levers)
        tasks = [*(passing(pipes, RAISE) for pipes in levels), *served]
        if ring:
            tasks += [passing(ring, RAISE), *served, passing(ring, LOWER)]
        return tasks + [task for pipes in reversed(levels) for task in (passing(pipes, LOWER), *served)]

    def _order(self, carrier: str) -> list[Stage]:
        if carrier == HEAT:
            return self.strategy.heat_order()
        makers = sorted({lever.role for lever in self._at(carrier, Action.RUN, Action.IMPORT)})
        return [Stage.model_construct(use=[name]) for name in (SURPLUS, "storage", *makers, "shift", "shed")]

    def _useful(self, tasks: list[Task]) -> list[Task]:
        tasks = [task if task.carrier in self.linked else task._replace(local=True) for task in tasks]
        tasks = [task._replace(by_duration=self._has_rivals(task)) if task.by_duration else task for task in tasks]
        return [
            task
            for task in tasks
            if task.slots and (task.slots[0].levers or not task.local) and (task.takers or task.kind != REFILL)
        ]

    def _has_rivals(self, task: Task) -> bool:
        """Whether one store's turn can change what another gets: over a link, or at a bus that both depend on."""
        others = {
            (port.bus, slot.bus)
            for slot in (*task.slots, *task.takers)
            for lever in slot.levers
            for port in lever.ports
            if port.bus != slot.bus and port.bus.carrier != ELECTRICITY
        }
        touched = [*(slot.bus for slot in task.takers or task.slots), *(bus for bus, _ in others)]
        is_open = not task.local or any(bus.carrier in (task.carrier, *self.linked) for bus, _ in others)
        return is_open or len(set(touched)) < len(touched)

    def _at(self, carrier: str, *actions: Action) -> list[Lever]:
        return [lever for lever in self.levers if lever.action in actions and lever.bus.carrier == carrier]

    def _named(self, carrier: str, names: list[str], actions: Sequence[Action]) -> list[tuple[Lever, Bus]]:
        named = [] if self.present.isdisjoint(names) else self._at(carrier, *actions)
        return [(lever, lever.bus) for lever in named if not lever.names.isdisjoint(names)]

    def _named_consumers(self, carrier: str, names: list[str]) -> list[tuple[Lever, Bus]]:
        named = [pair for pair in self.consumers if carrier == ELECTRICITY and not pair[0].names.isdisjoint(names)]
        return [(lever, bus) for lever, bus in named if lever.bus in self.leeway or lever.bus.carrier != HEAT]

    def _balances(self, carrier: str) -> list[Slot]:
        return [Slot(bus) for bus in self.buses[carrier]]

    def _slots(self, pairs: Iterable[tuple[Lever, Bus]], direction: int, *, placing: bool = False) -> list[Slot]:
        """Levers grouped by bus and merit. What they draw is backed; with `placing`, so is their main output."""
        groups: dict[tuple[Bus, float, tuple[Bus, ...]], list[Lever]] = defaultdict(list)
        for lever, bus in pairs:
            backed: tuple[Bus, ...] = ()
            if len(lever.ports) > 1:
                touched = lever.draws if direction == RAISE else lever.feeds
                touched = touched + [lever.bus] * (placing and not vents(self.system, lever.bus))
                backed = tuple(sorted({other for other in touched if other.carrier not in (bus.carrier, ELECTRICITY)}))
            groups[bus, direction * lever.merit, backed].append(lever)
        return [Slot(key[0], tuple(groups[key]), direction, key[2]) for key in sorted(groups)]

    def _tasks(self, carrier: str, stages: list[Stage]) -> Iterator[Task]:
        for stage in stages:
            task = self._task(carrier, stage)
            yield _in_turn(task) if stage.order == "duration" else task

    def _task(self, carrier: str, stage: Stage) -> Task:
        local = stage.scope == "region"
        if stage.use == [SURPLUS]:
            return Task(SERVE, carrier, self._balances(carrier), local)
        if stage.use:
            givers = self._givers(carrier, stage.use)
            slots = givers + self._slots(self._named_consumers(carrier, stage.use), LOWER)
            return Task(SERVE, carrier, slots, local, self._limit(stage, givers))
        if stage.source in (None, [SURPLUS]):
            return Task(ABSORB, carrier, self._takers(carrier, stage.fill or []), local)
        return self._refill(carrier, stage.fill or [], stage.source or [], local)

    def _givers(self, carrier: str, names: list[str]) -> list[Slot]:
        return self._slots(self._named(carrier, names, _GIVING), RAISE)

    def _takers(self, carrier: str, names: list[str]) -> list[Slot]:
        pairs = self._named(carrier, names, _TAKING) + self._named_consumers(carrier, names)
        return self._slots(pairs, RAISE, placing=True)

    def _limit(self, stage: Stage, givers: list[Slot]) -> float:
        if stage.up_to is None or not givers:
            return math.inf
        capacity = sum(lever.asset.capacity for slot in givers for lever in slot.levers)
        return (stage.up_to.size and stage.up_to.of(capacity)) * self.system.delivered_share(givers[0].bus)

    def _refill(self, carrier: str, filled: list[str], sources: list[str], local: bool) -> Task:
        """Spare capacity runs only to fill a store: not to vent hydrogen, displace a boiler, or burn what it makes."""
        if self.present.isdisjoint(filled) or self.present.isdisjoint(sources):
            return Task(REFILL, carrier, [])
        fired = {lever.bus for lever in self.levers if lever.action is Action.RUN and not _uses_grid(lever)}
        takers = [
            slot
            for slot in self._takers(carrier, filled)
            if not any(lever.action is Action.RUN and (lever.bus in fired or not slot.backed) for lever in slot.levers)
        ]
        if not takers:
            return Task(REFILL, carrier, [])
        made = {bus.carrier for slot in takers for bus in slot.backed}
        givers = [slot for slot in self._givers(carrier, sources) if not made & {bus.carrier for bus in slot.backed}]
        return Task(REFILL, carrier, givers, local, takers=takers)

    def _reserves(self, carrier: str, served: list[Task]) -> tuple[list[Task], list[Task]]:
        """How a carrier meets a later deficit, and a later surplus, without touching electricity."""

        def task(kind: int, direction: int, action: Action) -> Task:
            return Task(
                kind, carrier, self._slots(((lever, lever.bus) for lever in self._at(carrier, action)), direction)
            )

        used = [
            task._replace(slots=[slot for slot in task.slots if not any(map(_uses_grid, slot.levers))])
            for task in served
            if task.kind == SERVE and task.slots and task.slots[0].levers
        ]
        givers = [Task(SERVE, carrier, self._balances(carrier))]
        givers += [*(task(SERVE, LOWER, a) for a in (Action.EXPORT, Action.CHARGE, Action.MAKE_UP)), *used]
        undone = [
            Task(ABSORB, carrier, [slot._replace(direction=LOWER, backed=()) for slot in reversed(task.slots)])
            for task in reversed(used)
        ]
        takers = [Task(ABSORB, carrier, self._balances(carrier)), *undone]
        return givers, [*takers, *(task(ABSORB, RAISE, a) for a in (Action.MAKE_UP, Action.CHARGE, Action.EXPORT))]


def vents(system: System, bus: Bus) -> bool:
    """Hydrogen that nothing in the scenario takes is the system's product, as in the Japanese study."""
    return bus.carrier == HYDROGEN and bus not in system.taken


def _in_turn(task: Task) -> Task:
    """Each store gets a slot of its own, since its turn depends on its content."""
    apart = [slot._replace(levers=(lever,)) for slot in (task.takers or task.slots) for lever in slot.levers]
    if task.kind == REFILL:
        return task._replace(takers=apart if task.takers else (), by_duration=len(apart) > 1)
    return task._replace(slots=apart, by_duration=len(apart) > 1)


def _is_open(lever: Lever) -> bool:
    return isinstance(lever.process, Store) and lever.process.is_open


def _forcing(slots: list[Slot]) -> list[Slot]:
    return [slot._replace(forcing=True) for slot in slots]


def _uses_grid(lever: Lever) -> bool:
    return any(bus.carrier == ELECTRICITY for bus in lever.feeds + lever.draws)


def _within(tasks: Sequence[Task], bus: Bus) -> list[Task]:
    """Only the levers at `bus`."""
    own = (task._replace(slots=[slot for slot in task.slots if slot.bus == bus and slot.levers]) for task in tasks)
    return [task for task in own if task.slots]


def _plain(tasks: list[Task]) -> list[Task]:
    """Without the slots that need backing themselves, or that cut into a load."""

    def kept(slot: Slot) -> bool:
        return not slot.backed and not any(lever.action in (Action.SHED, Action.PUT_OFF) for lever in slot.levers)

    return [task._replace(slots=list(filter(kept, task.slots))) for task in tasks]
