"""One weather year, packed for the sample loop. A sampler holds only arrays, so it can go to any worker."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from simren.modes.managers.causes import analysis_of
from simren.modes.managers.kernel.causes import CONSUMER
from simren.modes.managers.kernel.layout import COLD_START_INTERVAL, NO_RECORDING, NONE, Dispatch, Records, copied
from simren.modes.managers.kernel.state import with_levels
from simren.modes.managers.packing import PackedSystem
from simren.modes.managers.records import appended, records
from simren.modes.managers.restated import BUDGET
from simren.modes.managers.variables import Action
from simren.series.axis import DAY, Floats, Ints
from simren.studies.montecarlo.accounts import (
    Area,
    FixedFigures,
    areas_of,
    bus_accounts,
    carriers_of,
    costs_arise,
    fixed_figures,
    meters_of,
)
from simren.studies.montecarlo.earnings import NO_EARNINGS, Ledger, earnings_of, is_priced_throughout, lookback_of
from simren.studies.montecarlo.effort import EVERY_SAMPLE, full_samples, sample_effort
from simren.studies.montecarlo.kernel import layout
from simren.studies.montecarlo.kernel.layout import (
    FIRST_LEVEL,
    RISK_BINS,
    WORST_EVENTS,
    Batch,
    Earnings,
    RandomInputs,
    SampleModel,
    Screen,
    Splitting,
    Workspace,
)
from simren.studies.montecarlo.kernel.samples import run_samples
from simren.studies.montecarlo.screening import spare_capacity
from simren.system import ELECTRICITY, Asset, Converter, Demand, Link, Process, Source, Store, Values
from simren.system.costs import cost_terms, marginal_co2, marginal_cost
from simren.system.randomness import WORD, Words, hazard_of, key_of, units_of
from simren.system.units import group_of

NO_SPLITTING = Splitting(
    days=np.zeros(0, layout.DAY),
    day_of_step=np.zeros(0, np.int64),
    tilt_steps=np.zeros((0, 0), np.int64),
    chances=np.zeros((0,) * 4),
    odds_factors=np.zeros((0,) * 3),
    shares=np.zeros((0,) * 3),
    base_ratios=np.zeros((0,) * 3),
    key=0,
)


class StoreFacts(NamedTuple):
    """A store, with its least and its greatest level."""

    region: str
    block: str
    carrier: str
    is_cyclic: bool
    least: float
    most: float
    is_budget: bool = False


@dataclass(frozen=True, eq=False)
class Sampler:
    """`demand` [MWh] is by area. `effort` estimates a sample's time [ns].

    The model books the `earnings` only once the sampler is `priced`, since searches and pilots do not need them.
    `zones` has the numbers of the regions of each reserve for which load is shed. The study has so many `years`.
    """

    dispatch: Dispatch
    inputs: Floats
    model: SampleModel
    areas: list[Area]
    demand: Floats
    fixed: FixedFigures
    stores: list[StoreFacts]
    effort: float
    earnings: Earnings
    ledger: Ledger
    zones: dict[int, frozenset[int]]
    years: int

    @property
    def total_count(self) -> int:
        return FIRST_LEVEL + len(self.stores) + len(self.ledger.paths)

    @property
    def is_random(self) -> bool:
        return bool(len(self.model.random.components) or len(self.model.random.walks))

    @property
    def start(self) -> Floats:
        """The stores' levels as a sample starts."""
        return self.model.start[: len(self.stores)]

    @property
    def day_starts(self) -> Ints:
        """The first step of each local day."""
        return np.flatnonzero(np.diff(self.model.day, prepend=self.model.day[0] - 1))

    def with_model(self, **changes: Any) -> "Sampler":
        return replace(self, model=self.model._replace(**changes))

    def priced(self, *, on_two_levels: bool = False) -> "Sampler":
        lookback = lookback_of(self.dispatch, self.earnings.pricing) if on_two_levels else 0
        return self.with_model(earnings=self.earnings._replace(lookback=lookback))

    def started_at(self, levels: Floats) -> "Sampler":
        return self.with_model(start=with_levels(self.model.start, levels))

    def run(self, samples: range, traces: int = 0) -> tuple[Batch, int]:
        """What these samples yield, and how many steps they operated. Any number of threads may call it at once."""
        changing = {name: copied(getattr(self.model, name)) for name in ("analysis", "accounts", "meters")}
        pricing = self.model.earnings.pricing
        own = {
            name: copied(getattr(pricing, name)) for name in ("lp", "buses", "reserves", "stores", "marginal_values")
        }
        changing["earnings"] = self.model.earnings._replace(pricing=pricing._replace(**own))
        random = self.model.random._replace(
            walks=self.model.random.walks.copy(), effects=copied(self.model.random.effects)
        )
        model, areas = self.model._replace(random=random, **changing), len(self.demand)
        risk, days = (areas, 2, RISK_BINS), len(model.splitting.days)
        numbers, intervals = (
            np.arange(samples.start, samples.stop, samples.step),
            len(model.day) // COLD_START_INTERVAL + 1,
        )
        saved = days + (intervals if model.earnings.lookback else 0)
        work = Workspace(
            down=np.zeros_like(random.duty),
            trajectory_down=np.zeros_like(random.duty),
            states=np.zeros((saved, len(model.start))),
            excursions=np.zeros((saved, len(random.walks))),
            rare_until=np.zeros(intervals, np.int64),
            earned=np.zeros(self.total_count),
            path=np.zeros(1, layout.PATH),
            ratios=np.zeros(model.splitting.tilt_steps.shape[1]),
            counts=np.zeros((len(random.components), model.splitting.tilt_steps.shape[1] + 1), np.int64),
            least_spare=np.zeros_like(model.screen.least_spare),
            out=np.zeros((len(random.components), WORD)),
            spare=np.zeros((len(model.screen.spare), WORD)),
            pending=np.zeros((len(pricing.stores), self.total_count)),
            risk=np.zeros(risk),
            areas=np.zeros(areas, layout.AREA),
            tracks=np.zeros(areas, layout.TRACK),
            events=np.zeros(len(model.carriers), layout.EVENT),
        )
        batch = Batch(
            outcomes=np.zeros((len(samples), areas), layout.OUTCOME),
            weighted=np.zeros((len(samples) if days else 0, areas), layout.OUTCOME),
            traces=np.zeros(traces, layout.TRACE),
            traced_out=np.zeros((traces, len(random.components))),
            risk=np.zeros(risk),
            risk_squares=np.zeros(risk),
            worst=np.zeros((len(model.carriers), WORST_EVENTS), layout.EVENT),
            totals=np.zeros((len(samples), self.total_count)),
            is_priced=is_priced_throughout(numbers, self.years) | (not model.earnings.lookback),
            rest=np.zeros((len(samples) if len(model.earnings.buses) else 0, self.total_count)),
        )
        return batch, run_samples(self.dispatch.copy(), self.inputs, model, numbers, work, NO_RECORDING, batch)


class _SamplePacker:
    def __init__(self, packed: PackedSystem, seed: int) -> None:
        self.system, self.packed, self.seed = packed.system, packed, seed
        self.words = -(-self.system.time.steps // WORD)
        self.series: list[Floats] = []
        self.assets = packed.precedence.assets
        self.region = {packed.buses[b].region: number for number, b in enumerate(packed.buses_of(ELECTRICITY))}
        self.bus = packed.precedence.number
        self.drawn: dict[Process, dict[str, int]] = {}
        """The number of a fluctuating source's effect, or of a demand's walk."""
        self.variables: dict[Any, dict[Action, int]] = defaultdict(dict)
        for number, variable in enumerate(packed.variables):
            self.variables[variable.process][variable.action] = number

    def add_series(self, values: Values | Ints) -> int:
        self.series.append(self.system.per_step(np.asarray(values, np.float64)))
        return len(self.series) - 1

    def effects(self, asset: Asset, first: int) -> list[dict[str, int]]:
        """Their numbers begin at `first`."""
        effects: list[dict[str, int]] = []
        for process in asset.processes:
            if isinstance(process, Source) and process.role is None:
                series = self.add_series(process.ceiling * self.system.delivered_share(process.bus))
                self.drawn[process] = {"effect": first + len(effects)}
                effects.append({"variable": NONE, "bus": self.bus[process.bus], "series": series})
                if terms := cost_terms(self.system, asset, process):
                    effects[-1]["cost_series"] = self.add_series(process.ceiling * marginal_cost(self.system, terms))
                    effects[-1]["co2_series"] = self.add_series(process.ceiling * marginal_co2(terms))
            elif isinstance(process, Source | Converter):
                effects.append({"variable": self.variables[process][Action.RUN]})
            elif isinstance(process, Store):
                store = self.packed.stores.index(process)
                effects.append({"variable": self.variables[process][Action.DISCHARGE], "store": store})
            if group := group_of(asset, process):
                effects[-1] |= {"first_unit": group.start, "end_unit": group.stop}
        return [{"store": NONE, "cost_series": NONE} | effect for effect in effects]

    def duty(self, count: int, on_duty: Values) -> list[Words]:
        if np.min(on_duty) == count:
            return [np.full(self.words, 2**WORD - 1, dtype=np.uint64)] * count
        padded = np.pad(self.system.per_step(on_duty), (0, -self.system.time.steps % WORD))
        return [np.packbits(unit < padded, bitorder="little").view("<u8") for unit in range(count)]

    def random_inputs(self, firm: dict[Asset, tuple[int, float]]) -> RandomInputs:
        components: list[dict[str, Any]] = []
        effects: list[dict[str, int]] = []
        duty: list[Words] = []
        hazards: list[float] = []
        owners: list[Asset | Link] = [*self.assets, *self.packed.links]
        first_units: dict[Asset | Link, int] = dict(
            zip(self.packed.committed, self.packed.dispatch.units.blocks["first_unit"], strict=True)
        )
        for owner in owners:
            count, on_duty = units_of(owner)
            if not (owner.outage and np.any(owner.outage.rate) and count):
                continue
            row: dict[str, Any] = {"key": key_of(self.seed, "outage", owner), "size": owner.capacity / count}
            row["rate"], row["repair_steps"], hazard = hazard_of(owner.outage, self.system.time)
            row |= appended("hazard", hazards, hazard.tolist())
            row |= {"on_duty": count, "on_duty_series": NONE if np.min(on_duty) == count else self.add_series(on_duty)}
            row["committed"] = first_units.get(owner, NONE)
            if isinstance(owner, Link):
                row["link"] = self.packed.links.index(owner)
                row |= {"region": self.region[owner.start.region], "other_region": self.region[owner.end.region]}
            else:
                row |= {"link": NONE, "region": self.region[owner.region], "other_region": self.region[owner.region]}
                row["screened_bus"], row["firm"] = firm.get(owner, (0, 0.0))
                row |= appended("effect", effects, self.effects(owner, len(effects)))
            components.append(row | appended("unit", duty, self.duty(count, on_duty)))
        bits = np.array(duty, dtype=np.uint64).reshape(len(duty), self.words)
        tables = records(layout.COMPONENT, components), records(layout.EFFECT, effects), self.walks()
        return RandomInputs(*tables, bits, np.array(hazards))

    def walks(self) -> Records:
        walking = [
            (asset, process, walk)
            for asset in self.assets
            for process in asset.processes
            if isinstance(process, Demand) and process.bus in self.bus and (walk := process.fluctuation)
        ]
        self.drawn |= {process: {"walk": number} for number, (_, process, _) in enumerate(walking)}
        walks = [
            {"key": key_of(self.seed, "fluctuation", asset), "maximum": walk.maximum, "stride": walk.step}
            | {"bus": self.bus[process.bus], "series": self.add_series(process.power)}
            | {own.name.lower(): self.variables[process].get(own, NONE) for own in (Action.SHED, Action.PUT_OFF)}
            for asset, process, walk in walking
        ]
        return records(layout.WALK, walks)

    def consumers(self) -> Records:
        """The converters whose only input is electricity, in merit order."""
        dispatched, first_ports = self.packed.order.dispatched(), self.packed.dispatch.fleet.variables["first_port"]
        found = [
            {"variable": number, "port": first_ports[number] + at, "bus": self.bus[port.bus]}
            for number, variable in sorted(enumerate(self.packed.variables), key=lambda pair: pair[1].merit)
            for at, port in enumerate(variable.ports)
            if variable in dispatched and at and variable.inputs == [port.bus] and port.bus.carrier == ELECTRICITY
        ]
        return records(CONSUMER, found)


def sampler_of(packed: PackedSystem, seed: int, *, years: int = 1, skipping: bool = True) -> Sampler:
    """`packed` must have its storage policy. The study has so many `years`. Without `skipping` no step is skipped."""
    packer, time, dispatch = _SamplePacker(packed, seed), packed.system.time, packed.dispatch
    (spare, firm), fixed, areas = spare_capacity(packed), fixed_figures(packed), areas_of(packed)
    least_spare = np.ascontiguousarray(np.minimum.reduceat(spare, np.arange(0, time.steps, WORD), axis=1))
    random = packer.random_inputs(firm)
    accounts, meters = bus_accounts(packed, areas, packer.add_series), meters_of(packed, packer.add_series)
    earnings, ledger = earnings_of(packed, FIRST_LEVEL + len(packed.stores), packer.add_series, packer.drawn)
    model = SampleModel(
        random=random,
        screen=Screen(spare, least_spare, with_levels(packed.start, dispatch.stores["maximum"])),
        splitting=NO_SPLITTING,
        analysis=analysis_of(packed, packer.consumers()),
        start=packed.start,
        series=np.stack(packer.series or [np.zeros(time.steps)], axis=1),
        accounts=accounts,
        carriers=carriers_of(packed, areas),
        meters=meters,
        missing_prices=np.array([packed.system.price_of_missing(own) or 0.0 for own in packed.system.reserves]),
        earnings=NO_EARNINGS,
        day=time.wall_seconds // DAY,
        month_hour=(time.month - 1) * 24 + time.hour_of_day.astype(np.int64),
        has_costs=costs_arise(packed, accounts, meters, shedding=True),
        full_samples=0 if skipping else EVERY_SAMPLE,
    )
    if skipping and costs_arise(packed, accounts, meters, shedding=False):
        model = model._replace(full_samples=full_samples(dispatch, model, years))
    demand = np.array([fixed.demand.get(area, 0.0) for area in areas])
    owners = [variable.asset for variable in packed.variables if variable.action is Action.CHARGE]
    stores = [
        StoreFacts(
            asset.region,
            asset.name,
            own.bus.carrier,
            own.initial is None,
            float(np.min(own.minimum)),
            own.energy,
            asset.type == BUDGET,
        )
        for asset, own in zip(owners, packed.stores, strict=True)
    ]
    zones = {
        number: frozenset(map(packer.region.__getitem__, reserve.regions))
        for number, reserve in enumerate(packed.system.reserves)
        if reserve.is_protected and reserve.sign > 0
    }
    effort = sample_effort(dispatch, model)
    return Sampler(dispatch, packed.inputs, model, areas, demand, fixed, stores, effort, earnings, ledger, zones, years)
