"""The planner's trial runs: the ordinary step of foresight, on coarser steps, forwards or backwards in time.

A backward run needs no step of its own. What a store discharges in a step it must have held before, and what it can
charge then it need not have held. So going back in time, the required level G rises with discharge and falls with
charge. Its complement, size - G x retention, falls and rises as a level does, and the step can treat it as one.
With M = size - G x retention, the recursion of `water_values.py` becomes the step's own equation for a store:

    M before = M after / retention + (mirrored inflow + charge x charge efficiency - discharge / discharge eff.) x hours
    mirrored inflow = net inflow - size x (1 / retention - 1) / hours
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from simren.modes.managers.cyclic import CyclicSearch
from simren.modes.managers.foresight.storages import Storage
from simren.modes.managers.inputs import SeriesRows
from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import (
    BUILD_LP,
    COLD_START_INTERVAL,
    ECONOMIC_DISPATCH,
    NO_RECORDING,
    NONE,
    Dispatch,
    Records,
    WaterValues,
)
from simren.modes.managers.kernel.step import operate_steps
from simren.modes.managers.lp_builder import step_lp_of
from simren.modes.managers.packing import PackedSystem
from simren.modes.managers.records import from_columns, records
from simren.series.axis import Floats
from simren.system import Values

_NEAR = 1e-4  # of a store's size; levels that differ by less are equal, as the plan is far coarser than that
_STEPS_AT_ONCE = 1000  # of a first pass; Ctrl-C is heeded after so many


def storage_records(storages: Sequence[Storage], **fields: Any) -> Records:
    """`fields` replace those of the storages."""
    names = [name for name in layout.STORAGE.names or () if name != "value_series"]
    columns = {name: [getattr(storage, name) for storage in storages] for name in names}
    return from_columns(layout.STORAGE, len(storages), **columns | {"value_series": NONE} | fields)


def _reversed(values: Values) -> Values:
    return values[::-1] if isinstance(values, np.ndarray) else values


def mirrored(storage: Storage, hours: float) -> Storage:
    """The storage for a backward run, with the level size - G x retention. G is what it must hold before the step."""

    def before(values: Values) -> Values:
        """The bound at the start of each step, from the last step to the first."""
        return np.roll(values, 1)[::-1] if isinstance(values, np.ndarray) else values

    size, minimum, retention = storage.size, storage.minimum, storage.retention
    if storage.start is not None and isinstance(minimum, np.ndarray):  # a given start level has no minimum
        minimum = np.append(minimum[:-1], 0.0)
    return replace(
        storage,
        minimum=size - before(storage.maximum) * retention,
        maximum=size - before(minimum) * retention,
        net_inflow=_reversed(storage.net_inflow) - size * (1 / retention - 1) / hours,
        retention=1 / retention,
        start=None if storage.start is None else size - float(np.ravel(storage.minimum)[-1]) * retention,
    )


def discounted(mirror: Storage, above: Floats, share: float, hours: float) -> Storage:
    """A mirrored storage that loses energy as it stands, for the run at one price level.

    Energy that is to be worth p now must fetch p / retention a step later. So each step starts from the level for that
    higher price, which lies the `share` of the way to the levels of the run at the price level `above`.
    """
    inflow = mirror.net_inflow + share * above[:-1] * mirror.retention / hours
    return replace(mirror, net_inflow=inflow, retention=mirror.retention * (1 - share))


def keeping(mirror: Storage, energy: Floats, retention: float) -> Storage:
    """A mirrored storage that must hold this much more `energy` after each step, and so before the following one."""
    if not energy.any():
        return mirror
    return replace(mirror, maximum=np.maximum(mirror.maximum - np.roll(energy, -1) * retention, mirror.minimum))


def held_at(storage: Storage, levels: Floats, hours: float) -> Storage:
    """The storage for a backward run in which it begins each step at a given level, whatever it did before.

    `levels` are those at the start of each step and at the end. It loses all its content and gets that as inflow.
    """
    inflow = (levels[:-1] * storage.retention / hours + storage.net_inflow)[::-1]
    minimum, maximum = _reversed(storage.minimum), _reversed(storage.maximum)
    return replace(storage, minimum=minimum, maximum=maximum, net_inflow=inflow, retention=0.0, start=0.0)


class TrialRun:
    """The system on these `inputs`, with steps of `hours`, and with each of the `storages` as a store.

    `factors` has, by a storage's number, a series by which its water values are multiplied.
    Levels that are mirrored mean nothing to the reserves, so it may be told that no level `limits_reserves`.
    """

    def __init__(
        self,
        packed: PackedSystem,
        inputs: Floats,
        hours: float,
        storages: Sequence[Storage],
        factors: Mapping[int, Floats],
        *,
        limits_reserves: bool = True,
    ) -> None:
        self._packed, self.storages, self._rows = packed, storages, SeriesRows(inputs)
        stores = [self._store(storage) | {"bus": packed.precedence.number[storage.bus]} for storage in storages]
        series = [self._rows.add(factors[number]) if number in factors else NONE for number in range(len(storages))]
        self._records = storage_records(storages, store=np.arange(len(storages)), value_series=series)
        self._inputs = self._rows.array(inputs.shape[1])
        self._dispatch = packed.dispatch._replace(
            table=packed.dispatch.table._replace(stages=records(layout.STAGE, [{"kind": ECONOMIC_DISPATCH}]), length=1),
            stores=records(layout.STORE, stores),
            shifts=np.zeros(0, layout.SHIFT),
            state=np.zeros(len(stores)),
            step_hours=hours,
        )
        if np.any((pools := packed.dispatch.reserves.pools.copy())["energy_row"] != NONE):
            if not limits_reserves:
                pools["energy_row"] = NONE
            dispatch = self._dispatch._replace(reserves=packed.dispatch.reserves._replace(pools=pools))
            self._dispatch = dispatch._replace(
                lp=step_lp_of(packed.system, packed.variables, packed.limit_rows, dispatch)
            )

    def _store(self, storage: Storage) -> dict[str, float]:
        names = ("retention", "charge_efficiency", "discharge_efficiency", "charge", "discharge")
        row: dict[str, float] = {name: getattr(storage, name) for name in names}
        row["spill_row"] = 0  # not NONE: any storage may overflow or have to charge here, and nothing is recorded
        row["offset_at"] = NONE
        row |= self._rows.with_series(maximum=storage.maximum, minimum=storage.minimum, net_inflow=storage.net_inflow)
        if storage.must_be_filled:
            return row | {"required": row["minimum"], "required_series": row["minimum_series"]}
        return row | {"required": -np.inf, "required_series": NONE}

    def dispatch_with(self, water_values: WaterValues) -> Dispatch:
        """A copy, which one thread can operate."""
        return self._dispatch.copy()._replace(water_values=water_values._replace(storages=self._records))

    def programmes(self, dispatch: Dispatch) -> tuple[Any, ...]:
        """The LP of each step, unsolved: its columns, its segments, its entries' values and its right-hand side."""
        dispatch.table.stages["kind"], lp, found = BUILD_LP, dispatch.lp, []
        for step in range(self._inputs.shape[1]):
            operate_steps(dispatch, self._inputs, step, step + 1, NO_RECORDING)
            values = lp.entries["value"].copy()
            values[lp.varying["entry"]] = lp.varying["factor"] * dispatch.fleet.ports["ratio"][lp.varying["port"]]
            found.append((lp.columns.tobytes(), lp.segments.tobytes(), values, lp.rows["rhs"].copy()))
        columns, segments, values, rhs = zip(*found, strict=True)
        columns = np.frombuffer(b"".join(columns), layout.COLUMN).reshape(len(found), -1)
        segments = np.frombuffer(b"".join(segments), layout.SEGMENT).reshape(len(found), -1)
        return columns, segments, np.array(values), np.array(rhs)

    def levels(self, dispatch: Dispatch, guess: Floats, passes: int, held: Floats = NO_RECORDING.reserves) -> Floats:
        """Each storage's level at the start and after each step. `held` is filled with the reserves of the holdings.

        Cyclic storages start at the `guess`, and the run is repeated up to `passes` times to close them.
        A pass stops where it rejoins the one before.
        """
        storages, steps = self.storages, self._inputs.shape[1]
        cyclic, near = (
            np.array([own.start is None for own in storages]),
            _NEAR * np.array([own.size for own in storages]),
        )
        start = np.where(cyclic, guess, [storage.start or 0.0 for storage in storages])
        levels = np.full((len(storages), steps), np.inf)
        buses = {number: storage.bus for number, storage in enumerate(storages) if cyclic[number]}
        search = CyclicSearch(self._packed, buses, [(storage.minimum, storage.maximum) for storage in storages])
        recording = NO_RECORDING._replace(level=levels, reserves=held)
        for number in range(1, passes + 1):
            dispatch.state[:], chunk = start, 2 * COLD_START_INTERVAL if number > 1 else _STEPS_AT_ONCE
            for first in range(0, steps, chunk):
                end = min(first + chunk, steps)
                before = levels[:, end - 1].copy()
                operate_steps(dispatch, self._inputs, first, end, recording)
                if np.all(np.abs(levels[:, end - 1] - before) <= near):
                    break
            if number == passes or np.all((np.abs(levels[:, -1] - start) <= near) | ~cyclic):
                break
            following = search.next_start(dispatch, start, levels) if number + 1 < passes else levels[:, -1]
            start = np.where(cyclic, following, start)
        return np.column_stack([start, levels])
