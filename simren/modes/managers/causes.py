"""Why a run fell short, whichever mode made it.

Each short step is rebuilt from the run's Operation, and analysed by `kernel/causes.py` as a study's steps are.
What the step could have served with no limit relaxed was `held_back` by the mode or its strategy.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from simren.compiled import jit_cached
from simren.linking import jit_linked
from simren.modes.managers.kernel.causes import (
    BUS_CAUSES,
    CAUSES,
    CONSUMER,
    CauseAnalysis,
    add_causes,
    find_causes,
    serve_without_relaxing,
)
from simren.modes.managers.kernel.commitment import UNKNOWN, bound_output, read_block
from simren.modes.managers.kernel.groups import change_activity
from simren.modes.managers.kernel.layout import NONE, TRUE, Dispatch, Records
from simren.modes.managers.kernel.paths import book_flow
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.state import copy_state
from simren.modes.managers.kernel.step import begin_step
from simren.modes.managers.packing import PackedSystem, pack
from simren.modes.managers.policy import StoragePolicy, required_levels
from simren.modes.managers.records import records
from simren.modes.managers.restated import as_restated, restated
from simren.modes.managers.unpacking import series_of
from simren.modes.managers.variables import variables_of
from simren.results.operation import Operation
from simren.results.summary import SHORTFALL
from simren.scenario.keys.strategy import Strategy
from simren.series.axis import Floats, Ints
from simren.system import Process, Source, System, Values
from simren.system.grid import LARGE_GRID, grid_size
from simren.system.precedence import Precedence

_WORK = 50_000  # LP columns x steps, which take about 0.1 s
_FEWEST_STEPS, _FEWEST_ON_LARGE_GRIDS = 200, 4
_COUNTS = ("before", "online", "starts", "stops", "leaving", "ready", "in_service", "failed")


class _ShortSteps(NamedTuple):
    """Each array has a row for each of the `steps`.

    `in_service` is of the variables, `lines` of the links, and `out` and `failed` of the stores.
    `committed` has the fields `_COUNTS` of each committed block.
    """

    steps: Ints
    levels: Floats
    activity: Floats
    in_service: Floats
    flow: Floats
    lines: Floats
    out: Floats
    failed: Floats
    derating: Floats
    unserved: Floats
    unmet_draw: Floats
    committed: Floats


def analysis_of(packed: PackedSystem, consumers: Records) -> CauseAnalysis:
    return CauseAnalysis(packed.new_lp(), records(BUS_CAUSES, [{"island": b} for b in packed.islands()]), consumers)


@jit_linked
def _bound_units(dispatch: Dispatch, now: Floats, committed: Floats) -> None:
    for b in range(len(dispatch.units.blocks)):
        block, own = dispatch.units.blocks[b], committed[b]
        block.before, block.online, block.starts, block.stops = own[0], own[1], own[2], own[3]
        block.leaving, block.ready, block.in_service, block.forced = own[4], own[5], own[6], own[3]
        block.failed = own[7]
        read_block(block, now)
        bound_output(bare(dispatch.units), bare(dispatch.fleet).variables, block, now, 0.0, TRUE)


@jit_linked
def _analyse_steps(
    dispatch: Dispatch,
    inputs: Floats,
    analysis: CauseAnalysis,
    short: _ShortSteps,
    first: int,
    end: int,
    totals: Records,
) -> None:
    """Fill in `totals` with each step's sum over the buses from `first` up to `end`."""
    grid, variables = dispatch.grid, dispatch.fleet.variables
    for at in range(len(short.steps)):
        copy_state(short.levels[at], dispatch.state)
        for v in range(len(variables)):
            variables[v].in_service = short.in_service[at, v]
        for s in range(len(dispatch.stores)):
            dispatch.stores[s].out, dispatch.stores[s].failed = short.out[at, s], short.failed[at, s]
        for k in range(len(grid.links)):
            grid.links[k].in_service = short.lines[at, k]
        for b in range(len(grid.buses)):
            grid.buses[b].derating = short.derating[at, b]
        begin_step(dispatch, inputs[:, short.steps[at]])
        if len(dispatch.units.blocks):
            _bound_units(dispatch, inputs[:, short.steps[at]], short.committed[at])
        for v in range(len(variables)):
            opposite = short.activity[at, variables[v].opposite] if variables[v].opposite != NONE else 0.0
            change_activity(grid.buses, dispatch.fleet.ports, variables[v], max(short.activity[at, v] - opposite, 0.0))
        for k in range(len(grid.links)):
            link = grid.links[k]
            link.flow = min(max(short.flow[at, k], -link.reverse_capacity), link.capacity)
            book_flow(grid, link, 1.0)
        for b in range(len(grid.buses)):  # whatever else the mode did at a bus counts as fixed load
            bus, lacking = grid.buses[b], short.unserved[at, b] - short.unmet_draw[at, b]
            balance = -lacking if lacking >= SHORTFALL else max(bus.balance, 0.0)
            bus.fixed_load, bus.balance = bus.fixed_load + bus.balance - balance, balance
        serve_without_relaxing(dispatch, analysis, first, end)
        for b in range(first, end):
            analysis.buses[b].unmet_draw = short.unmet_draw[at, b]
            analysis.buses[b].unserved = max(-grid.buses[b].balance, 0.0) + short.unmet_draw[at, b]
        find_causes(dispatch, analysis, first, end)
        for b in range(first, end):
            add_causes(totals[at], analysis.buses[b], 1.0)


@jit_cached
def _analyse(
    dispatch: Dispatch,
    inputs: Floats,
    analysis: CauseAnalysis,
    short: _ShortSteps,
    first: int,
    end: int,
    totals: Records,
) -> None:
    _analyse_steps(dispatch, inputs, analysis, short, first, end, totals)


def _due(system: System, operation: Operation, demand: Process, window: int) -> Floats:
    """The deferred load whose window closes in each step: what was put off `window` steps ago and is not made up."""
    put_off, made_up = (system.per_step(own.get(demand, 0.0)) for own in (operation.put_off, operation.made_up))
    due = np.append(np.zeros(window), np.cumsum(put_off))[: len(put_off)] - (np.cumsum(made_up) - made_up)
    return np.append(np.clip(due, 0, made_up)[:-1], made_up[-1])


def _counts(packed: PackedSystem, system: System, operation: Operation) -> Iterator[Values]:
    assets = {(asset.region, asset.name): asset for asset in system.committed}
    for key, block in zip(
        ((own.region, own.name) for own in packed.committed), packed.dispatch.units.blocks, strict=True
    ):
        asset, units = assets[key], operation.units[key]
        own, output = system.committed[asset], system.per_step(sum(map(operation.output, asset.parts(0))))
        yield UNKNOWN if block["output_at"] == NONE else np.append(packed.start[block["output_at"]], output[:-1])
        yield from (units.online, units.starts, units.stops, np.append(units.stops[1:], 0.0), units.ready)
        out = np.zeros((1, 1)) if own.out is None else own.out * 1.0
        yield np.maximum(own.range.available - out.sum(axis=0), 0.0)
        yield np.minimum(units.stops, np.diff(out, prepend=0.0).clip(0).sum(axis=0))


def _short_steps(packed: PackedSystem, system: System, operation: Operation, steps: Ints) -> _ShortSteps:
    """`packed` is `system` without its forced outages."""

    def at_steps(series: Iterable[Values], shift: int = 0) -> Floats:
        return np.array([system.per_step(own)[steps + shift] for own in series]).reshape(-1, len(steps)).T.copy()

    def share(part: Floats, whole: Floats) -> Floats:
        return np.divide(part, whole, out=np.where(part < whole, 0.0, 1.0), where=(whole > 0) & (whole < np.inf))

    variables = packed.variables if system is packed.system else variables_of(system, Precedence.of(system).assets)
    stores: list[Any] = [variables[number].process for number in packed.dispatch.stores["charge"]]
    links = list(map({link.name: link for link in system.links}.__getitem__, (link.name for link in packed.links)))
    offsets = [operation.level_offset.get(store, 0.0) for store in stores if len(store.units) > 1]
    levels = at_steps([*(operation.level.get(store, 0.0) for store in stores), *offsets], -1)
    levels[steps == 0] = [operation.start_level.get(store, 0.0) for store in stores] + [0.0] * len(offsets)
    derating, unmet_draw = np.zeros((2, len(steps), len(packed.buses)))
    for (_, intact), (_, source) in zip(packed.system.processes(Source), system.processes(Source), strict=True):
        if source.role is None and source is not intact:
            lost = (intact.ceiling - source.ceiling) * system.delivered_share(source.bus)
            derating[:, packed.buses.index(source.bus)] += system.per_step(lost)[steps]
    for store, power in operation.missed.items():
        unmet_draw[:, packed.buses.index(store.bus)] += power[steps]
    activity = at_steps(series_of(operation, own.action).get(own.process, 0.0) for own in variables)
    for shift in packed.dispatch.shifts:  # load that was due could not have been left for later
        number, window = shift["make_up"], shift["end_deferred"] - shift["first_deferred"]
        activity[:, number] -= _due(system, operation, variables[number].process, window)[steps]
    flow = at_steps(operation.forward.get(link, 0.0) - operation.backward.get(link, 0.0) for link in links)
    return _ShortSteps(
        steps=steps,
        levels=levels,
        activity=activity,
        in_service=share(*(at_steps(own.maximum for own in each) for each in (variables, packed.variables))),
        flow=np.where([packed.precedence.is_reversed(link) for link in links], -flow, flow),
        lines=share(*(at_steps(link.availability for link in each) for each in (links, packed.links))),
        out=at_steps(store.out for store in stores),
        failed=at_steps(store.failed for store in stores),
        derating=derating,
        unserved=at_steps(operation.unserved.get(bus, 0.0) for bus in packed.buses),
        unmet_draw=unmet_draw,
        committed=at_steps(_counts(packed, system, operation)).reshape(len(steps), len(packed.committed), len(_COUNTS)),
    )


def _chosen_steps(unserved: Floats, most: int) -> tuple[Ints, Floats]:
    """The steps to analyse, and the unserved power that each stands for.

    Of more than `most` short steps it takes a systematic sample, with chances in proportion to their unserved power.
    """
    if len(steps := np.flatnonzero(unserved >= SHORTFALL)) <= most:
        return steps, unserved[steps]
    total = np.cumsum(unserved[steps])
    picked, counts = np.unique(np.searchsorted(total, (np.arange(most) + 0.5) * total[-1] / most), return_counts=True)
    return steps[picked], counts * total[-1] / most


def causes_of(system: System, operation: Operation, packed: PackedSystem | None = None) -> dict[str, dict[str, float]]:
    """The unserved energy [MWh] of each carrier that fell short, by cause.

    `packed` is `system` without its forced outages, and with its storage policy.
    """
    if packed is None:
        packed = pack(system, Strategy(preset="foresight"))
        packed = StoragePolicy(required_levels(packed)).applied_to(packed)
    if (own := restated(system)) is not system:
        system, operation = own, as_restated(operation, system, own)
    found, analysis = {}, analysis_of(packed, np.zeros(0, CONSUMER))
    slowness = math.ceil(max(grid_size(system) / LARGE_GRID, 1) ** 3)
    fewest = max(_FEWEST_STEPS // slowness, _FEWEST_ON_LARGE_GRIDS)
    for carrier in dict.fromkeys(bus.carrier for bus, power in operation.unserved.items() if power.max() >= SHORTFALL):
        unserved = system.per_step(sum(power for bus, power in operation.unserved.items() if bus.carrier == carrier))
        steps, weights = _chosen_steps(unserved, max(_WORK // len(analysis.lp.columns) // slowness, fewest))
        totals, hours = np.zeros(len(steps), BUS_CAUSES), weights / unserved[steps] * system.time.step_hours
        short, buses = _short_steps(packed, system, operation, steps), packed.buses_of(carrier)
        _analyse(packed.dispatch, packed.inputs, analysis, short, buses.start, buses.stop, totals)
        held_back = unserved[steps] - sum(totals[cause] for cause in CAUSES)
        parts = {cause: totals[cause] for cause in CAUSES} | {"held_back": held_back}
        found[carrier] = {
            cause: float(hours @ np.where(power > SHORTFALL / 10, power, 0)) for cause, power in parts.items()
        }
    return found
