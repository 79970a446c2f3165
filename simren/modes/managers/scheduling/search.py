"""The schedule of a large system, by Lagrangian relaxation and descent. Its steps are the ordinary step of foresight.

1. Prices. Each unit takes its best schedule at the mean prices so far, and the steps are operated with the mean of
   those schedules, which gives the next prices (fictitious play). The means approach the prices of the convex hull,
   and the Lagrangian at these is a lower bound on the cost.
2. Descent. Each unit in turn takes its best schedule against the exact cost of the dispatch, with the others as they
   stand. At first each bus may buy and sell at nearly its mean price. That spread doubles from round to round, until
   all must balance (an augmented Lagrangian with an exact penalty). So units settle one by one, the clear cases first.
   In a huge system a change is tried only if it promises to save some per cent of its energy's worth.

Stores and ramps join the steps. Each round therefore begins with a run, in which stores bid the water values of the
system without commitment. In the descent they may leave that run only a little, and at last not at all.
Those values know of no shortfall that commitment causes. If one is left, they are planned again for the schedule.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from simren.journal import Progress
from simren.modes.managers.committed import first_timers, statuses_of
from simren.modes.managers.kernel import layout as step_layout
from simren.modes.managers.kernel.commitment import UNAVAILABLE
from simren.modes.managers.kernel.layout import ECONOMIC_DISPATCH, NO_RECORDING, NONE, Dispatch, Records, Units, copied
from simren.modes.managers.packing import PackedSystem
from simren.modes.managers.records import records
from simren.modes.managers.scheduling.kernel import layout
from simren.modes.managers.scheduling.kernel.descent import BOUND, COUNT, DESCEND, RESPOND, RUN, advance
from simren.modes.managers.scheduling.kernel.layout import ALONE, BACKWARDS, FORWARDS, READY, Search
from simren.modes.managers.scheduling.schedule import Schedule, has_few_beside_store, reach_of, units_that_stop
from simren.modes.managers.variables import Action
from simren.results.prices import price_cap
from simren.series.axis import Bools, Floats
from simren.system import ELECTRICITY, Demand, Source
from simren.system.costs import cost_terms, fixed_totals

# The constants are heuristic. `validation/commitment.py` measures the gap to the optimum.
_WORK = 300_000  # LP columns x steps: a larger system gets the fewer rounds
_PRICE_ROUNDS = (30, 16)
_SPREADS = ((0.04, 0.08, 0.16, 0.32, 0.64, 1.3, 2.6, 5, 20), (0.04, 0.12, 0.4, 1.2, 4, 20))  # of a bus's mean price
_SWEEPS = (6, 3)  # over all units, in one round
_LIFT, _FIRST_SPREAD = (
    1.5,
    0.8,
)  # while prices are sought, a shortfall costs 1.5 x its mean price + 0.8 x that of the bus
_LEAST_SCALE = 0.2  # of the usual price: a bus whose mean price is lower has the spreads of this one
_DRIFT = 0.3  # by so much the mean prices follow those of each round of descent
_TRUST = 0.2  # of a storage's power, while the spread is at most the price itself
_REVALUATIONS = 3
_WORK_OF_DESCENT, _INERTIA = 2e8, 0.03  # beyond so many units x LP columns x steps, at this share of the usual price
_WIDE_GAP = 0.03  # of the bound
_BALANCED = -0.05, 0.3  # of the shortage penalty: a price between these is at most the bid of a store
_STEPS_AT_ONCE = 2000  # Ctrl-C is heeded after so many


def _dispatch_of(free: PackedSystem) -> Dispatch:
    """With only the LP as its stage, and without the series of the committed variables' ranges."""
    dispatch, fields = free.dispatch, (step_layout.MINIMUM, step_layout.MAXIMUM)
    committed = np.flatnonzero(dispatch.fleet.variables["is_committed"])
    is_range = np.isin(dispatch.varying["field"], fields) & np.isin(dispatch.varying["owner"], committed)
    table = dispatch.table._replace(stages=records(step_layout.STAGE, [{"kind": ECONOMIC_DISPATCH}]), length=1)
    return dispatch._replace(table=table, varying=dispatch.varying[~is_range])


def _rows_of(packed: PackedSystem, dispatch: Dispatch) -> Records:
    """A bus is elastic by twice what committed units can give to it or take from it."""
    system, water, rows = packed.system, dispatch.water_values, np.zeros(len(dispatch.lp.rows), layout.PRICED_ROW)
    demanded = {demand.bus[:2] for _, demand in system.processes(Demand)}
    for number, bus in enumerate(packed.buses):
        rows[number]["cap"] = min(float(np.min(price_cap(system, bus))), water.shortage_penalty)
        rows[number]["has_no_sink"] = bus.carrier != ELECTRICITY and bus[:2] in demanded
    for number in packed.dispatch.units.segments["variable"]:
        for bus, ratio in (variable := packed.variables[number]).ports:
            rows[packed.precedence.number[bus]]["elastic"] += 2 * np.max(np.abs(ratio) * variable.maximum)
    for number, own in enumerate(system.reserves, len(packed.buses)):
        rows[number]["cap"] = water.shortage_penalty if own.is_protected else own.price or water.reserve_penalty
    return rows


def _firsts(packed: PackedSystem, units: Units, statuses: NDArray[np.int8]) -> Records:
    """A unit cannot stop before it has run long enough, and has come down to its stop limit."""
    rows, hours = [], packed.system.time.step_hours
    for asset, block in zip(packed.committed, units.blocks, strict=True):
        own, coming_down = packed.system.committed[asset], 0
        block["before"] = -1.0 if block["output_at"] == NONE else packed.start[block["output_at"]]
        if own.before and own.before.output:
            above = own.before.output / own.before.online - max(own.stop_limit, own.min_load)
            coming_down = max(math.ceil(above / min(own.ramp_down * hours, 1.0) - 1e-9), 0)
        rows += [
            {"timer": timer, "earliest_stop": max(block["min_up"] - timer, coming_down) if timer else 1}
            for timer in first_timers(asset, own, hours)
        ]
    firsts = records(layout.FIRST, rows)
    firsts["is_like_last"][1:] = (firsts[1:] == firsts[:-1]) & (statuses[1:] == statuses[:-1]).all(axis=1)
    firsts["is_like_last"][units.blocks["first_unit"]] = False
    return firsts


def _arrays(packed: PackedSystem, free: PackedSystem, dispatch: Dispatch) -> Search:
    units, steps, rows = copied(packed.dispatch.units), packed.system.time.steps, len(dispatch.lp.rows)
    statuses = np.vstack([statuses_of(packed.system, asset).astype(np.int8) for asset in packed.committed])
    return Search(
        units=units,
        settings=np.zeros(1, layout.SETTINGS),
        rows=_rows_of(packed, dispatch),
        reserves=dispatch.reserves.requirements.copy(),
        first=_firsts(packed, units, statuses),
        statuses=statuses,
        limits=np.full(statuses.shape, READY),
        **{name: np.zeros((steps, len(units.segments))) for name in ("lower", "upper")},
        **{name: np.zeros((steps, len(units.blocks))) for name in ("rise", "fall", "output", "above", "below")},
        states=np.tile(free.start, (steps + 1, 1)),
        activity=np.zeros((steps, 2 * len(dispatch.water_values.storages))),
        cost=np.zeros(steps),
        duals=np.zeros((steps, rows)),
        means=np.zeros((steps, rows)),
        changes=np.zeros((steps, len(statuses), 4), np.float32),
        tried=np.zeros((steps, len(statuses), 2), np.float32),
        own=np.zeros(steps + 1, layout.STAGE),
        trial=np.zeros(steps),
    )


def _has_bound(packed: PackedSystem) -> bool:
    """Stores join the steps. Subsidies and the costs of fluctuating supply are not in a step's LP as they are paid.

    The rows of a domain change their meaning.
    """
    system = packed.system
    sources = (cost_terms(system, asset, own) for asset, own in system.processes(Source) if own.role is None)
    is_paid = any(np.any(term.price) or any(map(np.any, term.burdens.values())) for terms in sources for term in terms)
    is_subsidised = any(own.action is not Action.EXPORT and np.min(own.cost) < 0 for own in packed.variables)
    return not (packed.stores or len(packed.dispatch.shifts) or system.domains or is_paid or is_subsidised)


class _Search:
    def __init__(self, packed: PackedSystem, free: PackedSystem, usual_prices: Floats) -> None:
        self.packed, self.inputs, self.dispatch = packed, free.inputs, _dispatch_of(free)
        self.arrays, self.steps = _arrays(packed, free, self.dispatch), packed.system.time.steps
        self.usual = np.append(usual_prices, np.full(len(self.arrays.rows), usual_prices.mean()))[
            : len(self.arrays.rows)
        ]
        self.has_ramps = bool(np.any(self.arrays.units.blocks["low_series"] != NONE))
        self.is_large = int(len(self.dispatch.lp.columns) * self.steps > _WORK)
        self.is_huge = units_that_stop(packed) * len(self.dispatch.lp.columns) * self.steps > _WORK_OF_DESCENT

    def _set(self, **settings: float) -> None:
        for name, value in settings.items():
            self.arrays.settings[name] = value

    def _do(self, task: int) -> float:
        count, chunk = (self.steps, _STEPS_AT_ONCE) if task in (RUN, BOUND) else (len(self.packed.committed), 8)
        parts = ((first, min(first + chunk, count)) for first in range(0, count, chunk))
        return sum(advance(self.dispatch, self.inputs, self.arrays, NO_RECORDING, task, *own) for own in parts)

    def _run(self, way: int) -> None:
        """After a forward run the cyclic stores start where it ended."""
        self._set(way=way)
        self._do(RUN)

    def _close_stores(self) -> None:
        cyclic = [number for number, store in enumerate(self.packed.stores) if store.initial is None]
        self.arrays.states[0, cyclic] = self.arrays.states[-1, cyclic]

    def _rescale(self) -> None:
        scale = np.maximum(np.abs(self.arrays.means).mean(axis=0), _LEAST_SCALE * self.usual)
        self.arrays.rows["scale"] = scale

    def online(self) -> list[Bools]:
        blocks = self.arrays.units.blocks
        return [self.arrays.limits[block["first_unit"] : block["end_unit"]] >= 0 for block in blocks]

    def seek_prices(self, progress: Progress) -> None:
        """It begins with no unit online but those that must be, and so with the prices at which buses may buy."""
        rounds = _PRICE_ROUNDS[self.is_large]
        self._set(is_relaxed=True, lift=_LIFT, width=_FIRST_SPREAD, weight=1.0)
        self.arrays.rows["scale"], self.arrays.changes[:, :, layout.AT_LEAST :] = self.usual, 1.0
        self._do(RESPOND)
        for number in range(rounds):
            progress("Committing units", number, 2 * rounds)
            self._set(weight=2 / (number + 2))
            self._close_stores()
            self._run(FORWARDS)
            self._rescale()
            self._set(weight=1.0 if number + 1 == rounds else min(4 / (number + 2), 1.0))
            self._do(RESPOND)

    def bound(self) -> float | None:
        """The Lagrangian at the mean prices: that of the steps with all units off, and each unit's best answer.

        The answers leave out start and stop limits, whose cost the dynamic programme may overrate.
        The step's penalty for unserved energy is far above its price, so there is no bound where that penalty counts.
        """
        arrays, buses = self.arrays, len(self.packed.buses)
        highest = np.minimum(arrays.rows["cap"][:buses], _BALANCED[1] * self.dispatch.water_values.shortage_penalty)
        if np.any(arrays.means[:, :buses] > highest * (1 + 1e-6)):
            return None
        kept = [(own, own.copy()) for own in (arrays.lower, arrays.upper, arrays.limits)]
        arrays.changes[:, :, layout.AT_LEAST] = arrays.changes[:, :, layout.AT_MOST]
        of_units = self._do(RESPOND)
        arrays.lower[:], arrays.upper[:] = 0.0, 0.0
        for asset, block in zip(self.packed.committed, arrays.units.blocks, strict=True):
            ready = (arrays.statuses[block["first_unit"] : block["end_unit"]] != UNAVAILABLE).sum(axis=0)
            for number, segment in enumerate(asset.segments, block["first_segment"]):
                arrays.upper[:, number] = segment.is_standby * segment.width * asset.unit_capacity * ready
        self._set(width=np.inf, way=ALONE)
        bound = self._do(BOUND) + of_units + fixed_totals(self.packed.system)[0]
        for own, values in kept:
            own[:] = values
        return bound

    def run_anew(self) -> None:
        """Operate the schedule. With ramps a backward run first finds where plants must move ahead of time."""
        if self.has_ramps:
            for number, own in enumerate(zip(self.packed.committed, self.online(), strict=True)):
                self.arrays.rise[:, number], self.arrays.fall[:, number] = reach_of(self.packed.system, *own)
            self._run(BACKWARDS)
        if self.has_ramps or self.arrays.activity.size:
            self._close_stores()
            self._run(FORWARDS)

    def schedule(self, bound: float | None) -> Schedule:
        return Schedule(self.online(), list(self.arrays.output.T.copy()), bound)

    def cost(self) -> float:
        """That of the last run, with the units' starts, stops and hours online."""
        arrays, hours = self.arrays, self.dispatch.step_hours
        cost = arrays.cost.sum() * hours + fixed_totals(self.packed.system)[0]
        for block, online in zip(arrays.units.blocks, self.online(), strict=True):
            cost += block["online_cost"] * online.sum() * hours
        return float(cost + self._do(COUNT))

    def revalue(self, free: PackedSystem) -> None:
        """Take other water values, with their start of the stores. A unit may then start to fill a store."""
        self.dispatch = self.dispatch._replace(water_values=free.dispatch.water_values)
        self.arrays.states[[0, -1]] = free.start
        self._set(may_fill=True)

    def is_out_of_balance(self) -> bool:
        """Whether the last run fell short, or had a surplus without a sink."""
        shares = self.arrays.duals[:, : len(self.packed.buses)] / self.dispatch.water_values.shortage_penalty
        return bool(shares.min() < _BALANCED[0] or shares.max() > _BALANCED[1])

    def is_doubtful(self, bound: float | None) -> bool:
        if bound is not None:
            return self.cost() - bound > _WIDE_GAP * abs(bound)
        return self.is_out_of_balance() or has_few_beside_store(self.packed)

    def descend(self, spreads: Sequence[float], progress: Progress) -> None:
        spreads = [*spreads, *[np.inf] * (3 if self.has_ramps or self.arrays.activity.size else 1)]
        self._set(is_relaxed=False, lift=1.0, heeds_ramps=True, inertia=_INERTIA * self.usual.mean() * self.is_huge)
        for number, spread in enumerate(spreads):
            progress("Committing units", len(spreads) + number, 2 * len(spreads))
            self._set(width=spread, trust=_TRUST / max(spread, 1.0))
            self.run_anew()
            self._run(ALONE)
            for _ in range(_SWEEPS[self.is_large]):
                if not self._do(DESCEND):
                    break
            self.arrays.means[:] += _DRIFT * (self.arrays.duals - self.arrays.means) * (spread < np.inf)
        self.run_anew()


def searched_schedule(
    packed: PackedSystem, valued: Callable[[Schedule | None], PackedSystem], usual_prices: Floats, progress: Progress
) -> Schedule:
    """`valued` gives the system without its units, with the water values for a schedule. `usual_prices` are by bus."""
    search, bound = _Search(packed, valued(None), usual_prices), None
    search.seek_prices(progress)
    if _has_bound(packed):
        bound = search.bound()
    search.descend(_SPREADS[search.is_large], progress)
    for _ in range(_REVALUATIONS):
        if search.arrays.activity.size and search.is_out_of_balance():
            search.revalue(valued(search.schedule(bound)))
            search.descend((), progress)
    return replace(search.schedule(bound), is_doubtful=search.is_doubtful(bound))
