"""A schedule of committed units, and what the step and the planner of water values take from it."""

from dataclasses import dataclass, replace

import numpy as np

from simren.modes.managers.committed import first_timers, limits_of, statuses_of
from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.commitment import OFF, ON, UNAVAILABLE
from simren.modes.managers.kernel.layout import NO_UNITS, NONE, Recording, copied
from simren.modes.managers.kernel.replacement import LIMITLESS
from simren.modes.managers.packing import PackedSystem
from simren.series.axis import Bools, Floats, Ints
from simren.system import Asset, System
from simren.system.commitment import UnitsOnline, recent, steps_of
from simren.system.processes import available

Field = tuple[str, str, int]
"""A table of `Units`, one of its fields, and a record. It names a row of the inputs, whose number outages change."""

_FEW = 6  # units
_LASTING = 24.0  # hours: a store's power counts as spare as far as it could keep that up for so long


@dataclass(frozen=True, eq=False)
class Schedule:
    """For each of a `PackedSystem`'s committed blocks: `online[unit, step]`, and the planned `output` of all its units.

    No schedule has a total cost below the `bound`. One that `is_doubtful` may be far from the best.
    """

    online: list[Bools]
    output: list[Floats]
    bound: float | None = None
    is_doubtful: bool = False

    def by_block(self, packed: PackedSystem) -> dict[tuple[str, str], Bools]:
        """`online`, by region and block."""
        return {(asset.region, asset.name): own for asset, own in zip(packed.committed, self.online, strict=True)}


def units_that_stop(packed: PackedSystem) -> int:
    return sum(own.count for own in packed.committed if packed.system.committed[own].can_stop)


def has_few_beside_store(packed: PackedSystem) -> bool:
    """The search is weakest there, since each unit's run changes what the store is worth."""
    return bool(packed.stores) and units_that_stop(packed) <= _FEW


def _counts(system: System, asset: Asset, online: Bools) -> tuple[UnitsOnline, Floats]:
    """Without their costs. The second are the stops that are forced."""
    own, hours = system.committed[asset], system.time.step_hours
    timers, is_available = first_timers(asset, own, hours), statuses_of(system, asset) != UNAVAILABLE
    before = np.column_stack([np.where(timers, timers > 0, online[:, 0]), online[:, :-1]])
    starts, stops = (online & ~before).sum(axis=0) * 1.0, (before & ~online).sum(axis=0) * 1.0
    ready = (is_available & ~online).sum(axis=0) - recent(stops, steps_of(own.min_down, hours))
    forced = (before & ~is_available).sum(axis=0) * 1.0
    return UnitsOnline(online.sum(axis=0) * 1.0, starts, stops - forced, ready.clip(0), 0 * stops), forced


def reach_of(system: System, asset: Asset, online: Bools) -> tuple[Floats, Floats]:
    """By how much the block's output can rise into each step, and by how much it can fall."""
    (units, forced), limits, own = _counts(system, asset, online), limits_of(system, asset), system.committed[asset]
    staying, size = units.online - units.starts, asset.unit_capacity
    after_start = own.most_after_start(system.time.step_hours) * size
    before_stop = np.clip(own.stop_limit * size, limits.was_least, limits.was_most)
    rise = limits.ramp_up * staying + after_start * units.starts - limits.was_least * (units.stops + forced)
    fall = (
        limits.ramp_down * staying + before_stop * units.stops + limits.was_most * forced - limits.least * units.starts
    )
    return rise, fall


def _guides(system: System, asset: Asset, online: Bools, output: Floats) -> tuple[Floats, Floats]:
    """The outputs from which the next step's is within reach."""
    rise, fall = reach_of(system, asset, online)
    return np.append((output - rise)[1:], 0.0), np.append((output + fall)[1:], np.inf)


def statuses_in(packed: PackedSystem, schedule: Schedule) -> dict[int, Ints]:
    """`[unit, step]` for each block that can stop, by the number of its first unit."""
    return {
        block["first_unit"]: np.where(online & (statuses == OFF), ON, statuses).astype(np.int8)
        for asset, block, online in zip(packed.committed, packed.dispatch.units.blocks, schedule.online, strict=True)
        if block["can_stop"]
        for statuses in [statuses_of(packed.system, asset)]
    }


def series_of(packed: PackedSystem, schedule: Schedule) -> dict[Field, Floats]:
    """The rows of the inputs that a schedule fills."""
    found, blocks = dict[Field, Floats](), packed.dispatch.units.blocks
    for number, (asset, online, output) in enumerate(
        zip(packed.committed, schedule.online, schedule.output, strict=True)
    ):
        if blocks[number]["low_series"] != NONE:
            rows = *_guides(packed.system, asset, online, output), online.sum(axis=0)
            fields = "low_series", "high_series", "online_series"
            found |= {("blocks", field, number): own for field, own in zip(fields, rows, strict=True)}
    return found


def _ranges(system: System, asset: Asset, online: Bools, output: Floats) -> list[tuple[Floats, Floats]]:
    """Each segment's least and most [MW].

    With ramps the output may leave the plan by half of what they allow, so that any two steps go together.
    """
    own, units, size = system.committed[asset], _counts(system, asset, online)[0], asset.unit_capacity
    bounds = np.array(
        [[system.per_step(mw * size) for mw in units.bounds(own, one, system.time.step_hours)] for one in own.segments]
    )
    if own.has_ramps:
        (rise, fall), (low, high) = reach_of(system, asset, online), _guides(system, asset, online, output)
        before = np.append(
            output[0] if not own.before or own.before.output is None else own.before.output * size, output[:-1]
        )
        band = (output + np.maximum(low, before - fall)) / 2, (output + np.minimum(high, before + rise)) / 2
        runs = bounds[: sum(not one.is_standby for one in own.segments)]
        widths = runs[:, 1] - runs[:, 0]
        below = runs[:, 0].sum(axis=0) + np.cumsum(widths, axis=0) - widths
        runs[:] = np.stack([runs[:, 0] + np.clip(edge - below, 0, widths) for edge in band], axis=1)
    return [(least, most) for least, most in bounds]


def without_units(packed: PackedSystem) -> PackedSystem:
    """A copy whose step commits no units. Its committed variables have the range of all units that are available."""
    fleet, segments = copied(packed.dispatch.fleet), packed.dispatch.units.segments
    standby = segments["variable"][segments["is_standby"] > 0]
    fleet.variables["guide_ceiling"][standby], fleet.variables["ceiling_penalty"][standby] = 0.0, LIMITLESS
    dispatch = packed.dispatch.copy()._replace(fleet=fleet, units=NO_UNITS)
    return replace(packed, dispatch=dispatch, start=packed.start.copy(), committed=[])


def as_scheduled(packed: PackedSystem, schedule: Schedule) -> PackedSystem:
    """The system with the ranges of the scheduled units as series, and so without a state of theirs."""
    units, rows, varying = packed.dispatch.units, list[Floats](), list[tuple[int, int, int]]()
    for asset, block, online, output in zip(
        packed.committed, units.blocks, schedule.online, schedule.output, strict=True
    ):
        variables = units.segments["variable"][block["first_segment"] : block["end_segment"]]
        for variable, bounds in zip(variables, _ranges(packed.system, asset, online, output), strict=True):
            for field, series in zip((layout.MINIMUM, layout.MAXIMUM), bounds, strict=True):
                varying.append((field, variable, len(packed.inputs) + len(rows)))
                rows.append(series)
    free = without_units(packed)
    dispatch = free.dispatch._replace(varying=np.append(free.dispatch.varying, np.array(varying, layout.VARYING)))
    return replace(free, dispatch=dispatch, inputs=np.vstack([packed.inputs, *rows]), scheduled=len(varying))


def margins_of(packed: PackedSystem, run: Recording) -> dict[Field, Floats]:
    """The rows of the inputs with each area's capacity and spare capacity, from a `run` in which nothing fails."""
    system, dispatch, inputs = packed.system, packed.dispatch, packed.inputs
    capacity, spare = np.zeros((2, len(packed.buses), system.time.steps))
    imports, room = np.zeros((2, len(packed.buses), system.time.steps))
    for number, bus in enumerate(dispatch.grid.buses):
        for series, sign in (bus["supply_series"], 1), (bus["demand_series"], -1):
            capacity[number] += 0.0 if series == NONE else sign * inputs[series]
        spare[number] = np.maximum(run.balance[number], 0)
    ceilings = [system.per_step(own.maximum) for own in packed.variables]
    for asset, block, online in zip(packed.committed, dispatch.units.blocks, run.units[::5], strict=True):
        variables = dispatch.units.segments["variable"][block["first_segment"] : block["end_segment"]]
        for number, segment in zip(variables, asset.segments, strict=True):
            ceilings[number] = online * segment.width * asset.unit_capacity * (not segment.is_standby)
    for store, record, level in zip(packed.stores, dispatch.stores, run.level, strict=False):
        lasting = run.activity[record["discharge"]] + (level - store.minimum) * store.discharge_efficiency / _LASTING
        ceilings[record["discharge"]] = np.minimum(ceilings[record["discharge"]], lasting)
        spare[record["bus"]] += run.activity[record["charge"]]
    for variable, record, ceiling, activity in zip(
        packed.variables, dispatch.fleet.variables, ceilings, run.activity, strict=True
    ):
        for bus, ratio in () if record["is_load"] else variable.ports:
            number, most = packed.precedence.number[bus], available(variable.maximum, np.maximum(ratio, 0))
            spare[number] += available(np.maximum(ceiling - activity, 0), np.maximum(ratio, 0))
            if not record["is_committed"]:
                capacity[number] += np.where(np.maximum(variable.maximum, most) < LIMITLESS, most, 0.0)
    for link, forward, backward in zip(packed.links, run.forward, run.backward, strict=True):
        flow = (backward - forward) if packed.precedence.is_reversed(link) else (forward - backward)
        for bus, limit, used in (link.end, link.limit, flow), (link.start, link.reverse_limit, -flow):
            imports[packed.precedence.number[bus]] += np.where(limit < LIMITLESS, limit, 0.0)
            room[packed.precedence.number[bus]] += np.minimum(limit, LIMITLESS) - used
    found, areas, of_buses = dict[Field, Floats](), dispatch.units.areas, dispatch.grid.buses["area"]
    for number, area in enumerate(areas):
        is_island = area["island"] == number
        members = np.flatnonzero(
            (of_buses != NONE) & (areas["island"][of_buses] == number) if is_island else of_buses == number
        )
        links = (0.0, 0.0) if is_island else (imports[members[0]], room[members[0]])
        found["areas", "capacity_series", number] = capacity[members].sum(axis=0) + links[0]
        held = _held_within(packed, run, members)
        found["areas", "spare_series", number] = np.maximum(spare[members].sum(axis=0) + links[1] - held, 0)
    return found


def _held_within(packed: PackedSystem, run: Recording, buses: np.ndarray) -> Floats:
    """The upward reserves that plants at only these buses hold."""
    reserves, held = packed.dispatch.reserves, np.zeros(packed.system.time.steps)
    for pool in reserves.pools[(reserves.pools["sign"] > 0) & (reserves.pools["store"] == NONE)]:
        ports = reserves.offers["port"][pool["first_offer"] : pool["end_offer"]]
        if np.isin(packed.dispatch.fleet.ports["bus"][ports], buses).all():
            held += run.reserves[pool["first_holding"] : pool["end_holding"]].sum(axis=0)
    return held
