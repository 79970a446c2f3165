"""The blocks with commitment or ramps, as the kernel's records. `kernel/commitment.py` operates them."""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np

from simren.modes.managers.inputs import Inputs
from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.commitment import MUST_RUN, OFF, UNAVAILABLE, UNKNOWN
from simren.modes.managers.kernel.layout import NO_UNITS, NONE, Records, Units
from simren.modes.managers.records import appended, records
from simren.modes.managers.variables import Action, Variable, mean
from simren.series.axis import Floats, Ints
from simren.system import Asset, Process, System
from simren.system.commitment import Commitment, recent, steps_of

_LOOKAHEAD = 24.0  # hours: the furthest that a sample looks ahead for missing capacity
_USUAL_RUN = 8.0  # hours: an unplanned start is expected to last so long, when units are ranked


class Packer(Protocol):
    """What `packing.py` offers."""

    system: System
    assets: list[Asset]
    variables: list[Variable]
    variable_number: dict[tuple[Process, Action], int]
    inputs: Inputs
    state: list[float]


class Limits(NamedTuple):
    """A unit's range [MW] in each step and in the one before, and by how much its output may change between them."""

    least: Floats
    most: Floats
    was_least: Floats
    was_most: Floats
    ramp_up: Floats
    ramp_down: Floats


def limits_of(system: System, asset: Asset) -> Limits:
    own = system.committed[asset]
    least, most = system.per_step(own.range.least), system.per_step(own.range.most)
    was_least, was_most = np.append(own.min_load, least[:-1]), np.append(1.0, most[:-1])
    ramps = own.ramps(system.time.step_hours, (was_least, was_most), (least, most))
    return Limits(*(share * asset.unit_capacity for share in (least, most, was_least, was_most, *ramps)))


def first_timers(asset: Asset, own: Commitment, hours: float) -> Ints:
    """For each unit the steps for which it had been online, or if negative off. They are 0 without `before`."""
    if own.before is None:
        return np.zeros(asset.count, np.int64)
    steps = int(np.clip(np.floor(own.before.hours / hours + 1e-9), 1, own.memory(hours)))
    return np.where(np.arange(asset.count) < own.before.online, steps, -steps)


def statuses_of(system: System, asset: Asset) -> Ints:
    """`[unit, step]`: UNAVAILABLE, MUST_RUN, or else OFF. A unit need not run within its least down time."""
    own, hours = system.committed[asset], system.time.step_hours
    is_available = np.arange(asset.count)[:, None] < system.per_step(own.range.available)
    statuses, down = np.where(is_available, OFF, UNAVAILABLE), steps_of(own.min_down, hours)
    for row, available, timer in zip(statuses, is_available, first_timers(asset, own, hours), strict=True):
        is_waiting = recent(1.0 * (~available & np.append(timer > 0, available[:-1])), down) > 0
        if timer < 0:
            is_waiting[: max(down + timer, 0)] = True
        row[available & own.range.must_run & ~is_waiting] = MUST_RUN
    return statuses


def segments_of(packer: Packer, asset: Asset) -> list[int]:
    """The numbers of their variables."""
    return [packer.variable_number[process, Action.RUN] for process in asset.parts(0)]


def in_merit_order(packer: Packer) -> list[Asset]:
    """By the cost of a MWh of the main output, in a usual run at full load."""

    def cost(asset: Asset) -> float:
        own, variables = packer.system.committed[asset], map(packer.variables.__getitem__, segments_of(packer, asset))
        widths = [0.0 if segment.is_standby else float(np.max(segment.width)) for segment in own.segments]
        running, output = np.dot(widths, [(mean(one.cost), mean(one.ports[0].ratio)) for one in variables])
        starting = (own.start_costs[-1][1] + own.stop_cost) / max(own.min_up, _USUAL_RUN)
        return round((running + own.online_cost + starting) / output, 6) if output > 0 else math.inf

    return sorted((asset for asset in packer.assets if asset.segments), key=cost)


def _areas(packer: Packer, buses: Records, islands: list[int], served: set[int]) -> list[dict[str, int]]:
    """One for each bus that links join to a `served` one, and one for each such island. The buses get their `area`."""
    areas: list[dict[str, int]] = []

    def add(island: int) -> int:
        """The schedule fills in the series. Until then no capacity is ever missing."""
        series = {"capacity_series": packer.inputs.add(-np.inf), "spare_series": packer.inputs.add(np.inf)}
        areas.append(series | {"island": island})
        return len(areas) - 1

    for first in sorted({islands[bus] for bus in served}):
        members, island = [bus for bus, own in enumerate(islands) if own == first], add(len(areas))
        buses["area"][members] = [add(island) for _ in members] if len(members) > 1 else island
    return areas


def _block(packer: Packer, asset: Asset) -> dict[str, Any]:
    own, hours, size = packer.system.committed[asset], packer.system.time.step_hours, asset.unit_capacity
    row: dict[str, Any] = packer.inputs.with_series(**limits_of(packer.system, asset)._asdict())
    row |= {"start_limit": (own.start_limit if own.can_stop else own.ramp_up * hours) * size}
    row |= {key: getattr(own, key) * size for key in ("stop_limit", "online_cost", "stop_cost")}
    row |= {"min_up": steps_of(own.min_up, hours), "min_down": steps_of(own.min_down, hours)}
    row |= {"start_time": math.floor((own.start_time or 0.0) / hours + 0.5), "memory": own.memory(hours)}
    guides = ("online_series", "low_series", "high_series")
    row |= {"can_stop": own.can_stop, "output_at": NONE} | dict.fromkeys(guides, NONE)
    if own.has_ramps:
        row |= {name: packer.inputs.add(-1.0) for name in guides}
    if own.has_ramps or own.stop_limit < 1:
        output = own.before and own.before.output
        row["output_at"] = appended("", packer.state, [UNKNOWN if output is None else output * size, 0.0])["first_"]
    return row


def _units(packer: Packer, asset: Asset) -> list[dict[str, float]]:
    own, rows = packer.system.committed[asset], list[dict[str, Any]]()
    for unit, timer in enumerate(first_timers(asset, own, packer.system.time.step_hours)):
        is_ever_out = own.out is not None and own.out[unit].any()
        series = packer.inputs.add(own.out[unit] * 1.0) if own.out is not None and is_ever_out else NONE
        rows.append({"out_series": series, "timer_at": appended("", packer.state, [float(timer), 0.0])["first_"]})
    return rows


def units_of(packer: Packer, assets: list[Asset], fleet: layout.Fleet, buses: Records, islands: list[int]) -> Units:
    """The `assets` are in merit order. Their variables are marked as committed. No unit is scheduled yet."""
    if not assets:
        return NO_UNITS
    blocks, units, segments, costs = [], list[dict[str, float]](), list[dict[str, float]](), list[float]()
    hours = packer.system.time.step_hours
    for asset in assets:
        own, numbers, size = packer.system.committed[asset], segments_of(packer, asset), asset.unit_capacity
        fleet.variables["is_committed"][numbers] = True
        parts = [
            packer.inputs.with_series(
                start=segment.start * size, width=segment.width * size, floor=segment.floor * size
            )
            | {"variable": number, "is_standby": segment.is_standby}
            for segment, number in zip(own.segments, numbers, strict=True)
        ]
        blocks.append(
            _block(packer, asset)
            | {"port": fleet.variables["first_port"][numbers[0]]}
            | appended("unit", units, _units(packer, asset))
            | appended("segment", segments, parts)
            | appended("start_cost", costs, (own.start_costs_by_steps(hours) * size).tolist())
        )
    made = records(layout.COMMITTED, blocks)
    areas = _areas(packer, buses, islands, set(served := fleet.ports["bus"][made["port"]]))
    made["area"] = buses["area"][served]
    slowest = int(np.maximum(made["start_time"], np.minimum(made["min_down"], steps_of(_LOOKAHEAD, hours))).max())
    tables = records(layout.UNIT, units), records(layout.OUTPUT_SEGMENT, segments), np.array(costs)
    tables[0]["number"] = np.arange(len(units))
    statuses = np.vstack([statuses_of(packer.system, asset).astype(np.int8) for asset in assets])
    return Units(made, *tables, statuses, records(layout.AREA, areas), np.zeros((len(areas), slowest + 1)))
