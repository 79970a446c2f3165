"""One weather year, packed for the sample loop. A sampler holds only arrays, so it can go to any worker."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from simren.modes.managers.kernel.layout import NONE, Machine, Recording, Records, Simplex
from simren.modes.managers.levers import Action
from simren.modes.managers.packing import Packed
from simren.modes.managers.programme import simplex_of, unsteered
from simren.modes.managers.records import records, span
from simren.series.axis import DAY, Floats
from simren.studies.montecarlo.accounts import Books, books_of, costs_arise, joined, ledgers_of, meters_of
from simren.studies.montecarlo.kernel import layout
from simren.studies.montecarlo.kernel.layout import RISK_BINS, Counts, Draws, Model, Scratch, Screen, Splitting
from simren.studies.montecarlo.kernel.samples import run_samples
from simren.studies.montecarlo.screening import slack_of
from simren.system import ELECTRICITY, Asset, Converter, Demand, Link, Source, Store, System, Values
from simren.system.randomness import WORD, Words, hazard_of, key_of, units_of

WORST_EVENTS = 10
EVERY_SAMPLE = 2**62
_FULL_NS, _LEAST_FULL = 2e8, 60
NOTHING = Recording(*[np.zeros((0, 0))] * len(Recording._fields))
_PLAIN = Splitting(
    np.zeros(0, layout.WINDOW),
    np.zeros(0, np.int64),
    np.zeros((0, 0), np.int64),
    np.zeros((0,) * 4),
    np.zeros((0,) * 3),
    np.zeros((0,) * 3),
    np.zeros((0,) * 3),
    0,
)


class Held(NamedTuple):
    """A store, with the least and the most that it holds."""

    region: str
    block: str
    carrier: str
    is_cyclic: bool
    least: float
    most: float


@dataclass(frozen=True, eq=False)
class Sampler:
    """`regions` are the areas but the last, and `demand` [MWh] is each area's. `effort` guesses a sample's ns."""

    machine: Machine
    inputs: Floats
    model: Model
    regions: list[str]
    demand: Floats
    books: Books
    stores: list[Held]
    effort: float

    @property
    def is_random(self) -> bool:
        return bool(len(self.model.draws.failing) or len(self.model.draws.walks))

    @property
    def start(self) -> Floats:
        """The stores' levels as a sample starts."""
        return self.machine.memory.stores["level"].copy()

    def started_at(self, levels: Floats) -> "Sampler":
        machine = self.machine.copy()
        machine.memory.stores["level"] = levels
        return replace(self, machine=machine)

    def run(self, samples: range, traces: int = 0) -> tuple[Counts, int]:
        """What these samples yield, and how many steps they operated. Any number of threads may call it at once."""
        machine, draws, areas = self.machine.copy(), self.model.draws, len(self.model.areas)
        changing = {name: getattr(self.model, name).copy() for name in ("areas", "consumers", "ledgers", "meters")}
        simplex = Simplex(*(part.copy() for part in self.model.simplex))
        model = self.model._replace(**changing, simplex=simplex, draws=draws._replace(walks=draws.walks.copy()))
        risk, windows = (areas, 2, RISK_BINS), len(model.splitting.windows)
        saved = np.zeros((windows + 1, sum(map(len, machine.memory)) + len(draws.walks)))
        saved[-1, : len(self.stores)] = self.start
        scratch = Scratch(
            down=np.zeros_like(draws.duty),
            down_anew=np.zeros_like(draws.duty),
            saved=saved,
            weighing=np.zeros(1, layout.WEIGHING),
            densities=np.zeros(model.splitting.anchors.shape[1]),
            least_left=np.zeros_like(model.screen.least_slack),
            out=np.zeros((len(draws.failing), WORD)),
            left=np.zeros((len(model.screen.slack), WORD)),
            risk=np.zeros(risk),
            event=np.zeros(1, layout.EVENT),
            counted=np.full(self.books.figures, NONE),
        )
        counts = Counts(
            outcomes=np.zeros((len(samples), areas), layout.OUTCOME),
            expected=np.zeros((len(samples) * bool(windows), areas), layout.OUTCOME),
            traces=np.zeros(traces, layout.TRACE),
            traced_out=np.zeros((traces, len(draws.failing))),
            risk=np.zeros(risk),
            risk_squares=np.zeros(risk),
            worst=np.zeros(WORST_EVENTS, layout.EVENT),
            figures=np.zeros((len(samples), self.books.figures)),
        )
        numbers = np.arange(samples.start, samples.stop, samples.step)
        return counts, run_samples(machine, self.inputs, model, numbers, scratch, NOTHING, counts)


class _Packer:
    def __init__(self, system: System, packed: Packed, seed: int) -> None:
        self.system, self.packed, self.seed = system, packed, seed
        self.words = -(-system.time.steps // WORD)
        self.columns: list[Floats] = []
        self.assets = sorted(system.assets, key=lambda asset: (asset.region, asset.name))
        self.regions = [bus.region for bus in packed.buses if bus.carrier == ELECTRICITY]
        self.area = {region: number for number, region in enumerate(self.regions)}
        self.bus = {bus: number for number, bus in enumerate(packed.buses)}
        self.units: dict[Any, dict[Action, int]] = defaultdict(dict)
        for number, lever in enumerate(packed.levers):
            self.units[lever.process][lever.action] = number

    def column(self, values: Values) -> int:
        self.columns.append(self.system.per_step(values))
        return len(self.columns) - 1

    def effects(self, asset: Asset) -> list[dict[str, int]]:
        effects = []
        for process in asset.processes:
            if isinstance(process, Source) and process.role is None:
                column = self.column(process.ceiling * self.system.delivered_share(process.bus))
                effects.append({"unit": NONE, "bus": self.bus[process.bus], "column": column})
            elif isinstance(process, Source | Converter | Store):
                effects += [{"unit": unit} for unit in self.units[process].values()]
        return effects

    def duty(self, count: int, on_duty: Values) -> list[Words]:
        if np.min(on_duty) == count:
            return [np.full(self.words, 2**WORD - 1, dtype=np.uint64)] * count
        padded = np.pad(self.system.per_step(on_duty), (0, -self.system.time.steps % WORD))
        return [np.packbits(unit < padded, bitorder="little").view("<u8") for unit in range(count)]

    def draws(self, firm: dict[Asset, tuple[int, float]]) -> Draws:
        failing: list[dict[str, Any]] = []
        effects: list[dict[str, int]] = []
        duty: list[Words] = []
        hazards: list[float] = []
        owners: list[Asset | Link] = [*self.assets, *self.packed.links]
        for owner in owners:
            count, on_duty = units_of(owner)
            if not (owner.outage and np.any(owner.outage.rate) and count):
                continue
            row: dict[str, Any] = {"key": key_of(self.seed, "outage", owner), "size": owner.capacity / count}
            row["rate"], row["repair_steps"], hazard = hazard_of(owner.outage, self.system.time)
            row |= span("hazard", hazards, hazard.tolist())
            row |= {"on_duty": count, "on_duty_column": NONE if np.min(on_duty) == count else self.column(on_duty)}
            if isinstance(owner, Link):
                row["link"] = self.packed.links.index(owner)
                row |= {"region": self.area[owner.start.region], "other_region": self.area[owner.end.region]}
            else:
                row |= dict.fromkeys(("region", "other_region"), self.area[owner.region])
                row |= {"link": NONE} | dict(zip(("area", "firm"), firm.get(owner, (0, 0.0)), strict=True))
                row |= span("effect", effects, self.effects(owner))
            failing.append(row | span("row", duty, self.duty(count, on_duty)))
        marks = np.array(duty, dtype=np.uint64).reshape(len(duty), self.words)
        return Draws(
            records(layout.FAILING, failing), records(layout.EFFECT, effects), self.walks(), marks, np.array(hazards)
        )

    def walks(self) -> Records:
        walks = [
            {"key": key_of(self.seed, "fluctuation", asset), "maximum": walk.maximum, "stride": walk.step}
            | {"bus": self.bus[process.bus], "column": self.column(process.power)}
            | {action.name.lower(): self.units[process].get(action, NONE) for action in (Action.SHED, Action.PUT_OFF)}
            for asset in self.assets
            for process in asset.processes
            if isinstance(process, Demand) and (walk := process.fluctuation)
        ]
        return records(layout.WALK, walks)

    def consumers(self) -> Records:
        moved, units = self.packed.plan.moved(), self.packed.machine.fleet.units
        found = [
            {"unit": unit, "port": units[unit]["first_port"] + at, "area": self.area[port.bus.region]}
            for unit, lever in sorted(enumerate(self.packed.levers), key=lambda pair: pair[1].merit)
            for at, port in enumerate(lever.ports)
            if lever in moved and at and lever.draws == [port.bus] and port.bus.carrier == ELECTRICITY
        ]
        return records(layout.CONSUMER, found)

    def areas(self, first_bus: int) -> Records:
        island = [first - first_bus for first in joined(self.packed)[first_bus : first_bus + len(self.regions)]]
        out: dict[str, Values] = defaultdict(float)
        for asset in self.assets:
            if np.min(asset.on_duty) < asset.count:
                out[asset.region] = out[asset.region] + _in_maintenance(asset)
        rows = [
            {"island": own, "maintenance_column": self.column(out[region]) if region in out else NONE}
            for region, own in zip(self.regions, island, strict=True)
        ]
        return records(layout.AREA, [*rows, {}])


def _in_maintenance(asset: Asset) -> Values:
    """The electric power that maintenance takes. With no unit on duty, the rating stands in for what is not known."""
    power: Values = 0.0
    for process in asset.processes:
        if isinstance(process, Source | Converter | Store):
            most = process.limit(process.discharge_power) if isinstance(process, Store) else process.ceiling
            for bus, ratio in process.ports if isinstance(process, Converter) else [(process.bus, 1.0)]:
                if bus.carrier == ELECTRICITY and np.max(ratio) > 0:
                    each = np.where(
                        asset.on_duty, most * ratio / np.maximum(asset.on_duty, 1e-9), asset.capacity / asset.count
                    )
                    power = power + np.where(asset.on_duty < asset.count, each, 0.0) * (asset.count - asset.on_duty)
    return power


def step_effort(machine: Machine, model: Model) -> float:
    """Only the size of batches and the number of full samples rest on these guesses, in ns.

    They must not rest on a clock, or sums would differ from run to run.
    """
    solving = 100 * len(machine.simplex.columns) * bool(machine.steering.dire)
    return (
        100
        + 10 * (len(machine.program.slots) + len(model.draws.failing))
        + solving
        + len(machine.grid.links) * len(model.areas)
    )


def _operated(machine: Machine, model: Model) -> float:
    """About how many steps a sample operates."""
    failing, slack = model.draws.failing, model.screen.slack
    units = failing["end_row"] - failing["first_row"]
    mean = np.bincount(failing["area"], failing["firm"] * failing["rate"] * units, len(slack))
    variance = np.bincount(failing["area"], failing["firm"] ** 2 * failing["rate"] * units, len(slack))
    likely = mean + 3 * np.sqrt(variance)
    operated = np.count_nonzero((slack < likely[:, None]).any(axis=0)) * (1 + 3 * bool(len(machine.memory.stores)))
    return min(operated + slack.shape[1] / 200, slack.shape[1])


def drawing_effort(model: Model) -> float:
    """Of a sample, but for the steps that it operates."""
    failing, steps = model.draws.failing, model.screen.slack.shape[1]
    units = failing["end_row"] - failing["first_row"]
    outages = (units * failing["rate"] / np.maximum(failing["repair_steps"], 0.01)).sum()
    return float(500 + steps * (40 * outages + 3 * len(model.draws.walks)))


def _full_samples(machine: Machine, model: Model, years: int) -> int:
    """As many as are cheap, or all where little is skipped."""
    steps = model.screen.slack.shape[1]
    if _operated(machine, model) > steps / 2:
        return EVERY_SAMPLE
    return years * max(int(_FULL_NS / (steps * step_effort(machine, model))) // years, -(-_LEAST_FULL // years), 2)


def sampler_of(system: System, packed: Packed, seed: int, *, years: int = 1, skipping: bool = True) -> Sampler:
    """`packed` is `system`, prepared; the study has so many `years`. Without `skipping` every step is operated."""
    packer, time, machine = _Packer(system, packed, seed), system.time, packed.machine
    slack, firm = slack_of(system, packed)
    screen = Screen(slack, np.ascontiguousarray(np.minimum.reduceat(slack, np.arange(0, time.steps, WORD), axis=1)))
    first_bus, books = [bus.carrier for bus in packed.buses].index(ELECTRICITY), books_of(system, packed)
    draws, areas = packer.draws(firm), packer.areas(first_bus)
    ledgers, meters = ledgers_of(system, packed, books, packer.column), meters_of(system, packed, packer.column)
    model = Model(
        draws=draws,
        screen=screen,
        splitting=_PLAIN,
        series=np.stack(packer.columns or [np.zeros(time.steps)], axis=1),
        consumers=packer.consumers(),
        ledgers=ledgers,
        meters=meters,
        simplex=simplex_of(machine.grid, machine.fleet),
        areas=areas,
        first_bus=first_bus,
        day=time.wall_seconds // DAY,
        cell=(time.month - 1) * 24 + time.hour_of_day.astype(np.int64),
        has_costs=costs_arise(packed, ledgers, meters, shedding=True),
        full_samples=0 if skipping else EVERY_SAMPLE,
    )
    if skipping and costs_arise(packed, ledgers, meters, shedding=False):
        model = model._replace(full_samples=_full_samples(machine, model, years))
    machine = machine if packed.plan.solves else machine._replace(steering=unsteered(system, packed.levers))
    demand = np.array([books.demand.get((region, ELECTRICITY), 0.0) for region in (*packer.regions, "")])
    held = [lever for lever in packed.levers if lever.action is Action.CHARGE]
    stores = [
        Held(
            lever.asset.region,
            lever.asset.name,
            store.bus.carrier,
            store.initial is None,
            float(np.min(store.minimum)),
            store.energy,
        )
        for lever, store in zip(held, packed.stores, strict=True)
    ]
    effort = drawing_effort(model) + _operated(machine, model) * step_effort(machine, model)
    return Sampler(machine, packed.inputs, model, packer.regions, demand, books, stores, effort)
