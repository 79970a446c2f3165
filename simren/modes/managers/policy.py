"""The storage policy: what a step knows of the future.

Under every strategy that is the level which a store needs for its coming draws. Under foresight it is also the water
values, and the schedule of committed units.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import cast

import numpy as np

from simren.cache import remembered
from simren.journal import Journal, Progress, no_progress
from simren.modes.managers.foresight.bands import Opening
from simren.modes.managers.foresight.margin import Margin
from simren.modes.managers.foresight.room import levels_in_time, most_backlogs
from simren.modes.managers.foresight.runs import TrialRuns
from simren.modes.managers.foresight.storages import Storage, levels_for_draws, names_of, needs_floor, storages_of
from simren.modes.managers.foresight.trial_runs import storage_records
from simren.modes.managers.foresight.water_values import Plan, Planner
from simren.modes.managers.kernel.layout import WaterValues
from simren.modes.managers.own_region import own_levels
from simren.modes.managers.packing import PackedSystem, pack
from simren.modes.managers.scheduling.schedule import (
    Field,
    Schedule,
    as_scheduled,
    margins_of,
    series_of,
    statuses_in,
    without_units,
)
from simren.modes.managers.span import SpanRunner
from simren.scenario.keys.strategy import Strategy
from simren.series.axis import Bools, Floats, Ints
from simren.system import System
from simren.system.additions import Name
from simren.system.features import features
from simren.system.saving import share_of
from simren.system.segments import without_commitment


@dataclass(frozen=True, eq=False)
class StoragePolicy:
    """`required` has, by a store's number, its least level after each step. `start` is a guess of the cyclic levels.

    `backlogs` limits some shiftable loads. `openings` are what the weather year before must leave in the stores.
    `floors` are levels that stores keep for a coming minimum or for their own regions.
    `course` is the whole span's optimum, for pricing.
    `series` are the rows of the inputs that follow from the `schedule` of committed units, as do their `statuses`.
    """

    required: dict[int, Floats]
    water_values: WaterValues | None = None
    start: Floats | None = None
    backlogs: dict[int, Floats] = field(default_factory=dict)
    openings: Sequence[Opening] = ()
    course: Floats | None = None
    floors: dict[int, Floats] = field(default_factory=dict)
    expects_outages: bool = False
    series: dict[Field, Floats] = field(default_factory=dict)
    statuses: dict[int, Ints] = field(default_factory=dict)
    schedule: Schedule | None = None
    names: Sequence[Name] = ()

    def plan_for(self, storages: Sequence[Storage]) -> Plan:
        """The same for other `storages`, each of which is one of those `names` in another size."""
        water, taken = cast(WaterValues, self.water_values), list(map(self.names.index, names_of(storages)))
        shares = share_of(np.array([own.size for own in storages]), water.storages["size"][taken])
        curves = np.ascontiguousarray(water.guide_curves[:, taken] * shares[:, None])
        return Plan(
            water._replace(storages=storage_records(storages), guide_curves=curves, values=water.values[taken]),
            None if self.start is None else self.start[taken] * shares,
            None if self.course is None else self.course[:, taken] * np.column_stack([shares, np.ones_like(shares)]),
        )

    def applied_to(self, packed: PackedSystem) -> PackedSystem:
        """`packed` is changed. It may have outages and fluctuations of which the policy knows nothing."""
        for number, store in enumerate(packed.stores):
            if (required := self.required.get(number)) is not None:
                packed.inputs[packed.dispatch.stores[number]["required_series"]] = required
            if store.initial is None and (self.start is not None or required is not None):
                packed.start[number] = self.required[number][-1] if self.start is None else self.start[number]
        for number, most in self.backlogs.items():
            packed.inputs[packed.dispatch.shifts[number]["most_series"]] = most
        for (table, name, number), values in self.series.items():
            packed.inputs[getattr(packed.dispatch.units, table)[name][number]] = values
        for first, statuses in self.statuses.items():
            packed.dispatch.units.schedules[first : first + len(statuses)] = statuses
        if self.water_values is None:
            return packed
        dispatch, inputs = packed.dispatch._replace(water_values=self.water_values), packed.inputs
        if self.floors:
            dispatch = dispatch._replace(stores=dispatch.stores.copy())
            dispatch.stores["minimum_series"][list(self.floors)] = len(inputs) + np.arange(len(self.floors))
            inputs = np.vstack([inputs, *self.floors.values()])
        return replace(
            packed, dispatch=dispatch, inputs=inputs, course=self.course, expects_outages=self.expects_outages
        )


def required_levels(packed: PackedSystem) -> dict[int, Floats]:
    """What each store with a draw must hold, if its own power is the only limit on charging."""
    return {n: levels_for_draws(packed.system, store) for n, store in enumerate(packed.stores) if store.must_be_filled}


def _in_time(runs: TrialRuns, required: dict[int, Floats], margin: float) -> dict[int, Floats]:
    """The `required` levels, raised where the system has no room for the stores to charge at their own power."""
    levels, stores = levels_in_time(runs, required, margin), runs.packed.stores
    return {n: np.minimum(np.maximum(own, levels[:, n]), stores[n].top) for n, own in required.items()}


def _floors(runs: TrialRuns) -> dict[int, Floats]:
    """The levels below which stores could no longer keep their coming minimums."""
    rising = {
        number: levels_for_draws(runs.packed.system, store)
        for number, store in enumerate(runs.packed.stores)
        if needs_floor(store)
    }
    return _in_time(runs, rising, runs.margin.mean) if rising else {}


def _searched_schedule(packed: PackedSystem, strategy: Strategy, progress: Progress) -> Schedule:
    """The search takes its water values, and the scale of its prices, from the system without commitment."""
    from simren.modes.managers.scheduling.exact import best_schedule  # slow to import, and most systems need neither
    from simren.modes.managers.scheduling.search import searched_schedule

    plain = pack(without_commitment(packed.system), strategy)
    runs = TrialRuns(plain, required_levels(plain), Margin(), no_progress)
    if schedule := best_schedule(packed, runs.scale.shortage_penalty):
        return schedule
    required = required_levels(packed)

    def valued(schedule: Schedule | None) -> PackedSystem:
        own = TrialRuns(as_scheduled(packed, schedule), required, Margin(), no_progress) if schedule else runs
        water_values, start, _ = Planner(own, None).plan()
        water_values = water_values._replace(storages=storage_records(storages_of(packed, required)))
        return StoragePolicy(required, water_values, start, most_backlogs(runs)).applied_to(without_units(packed))

    usual = np.array([runs.usual_price * runs.scale.conversions[bus].factor for bus in packed.buses])
    searched = searched_schedule(packed, valued, usual, progress)
    if searched.is_doubtful:
        return best_schedule(packed, runs.scale.shortage_penalty, near=searched) or searched
    return searched


def schedule_of(packed: PackedSystem, strategy: Strategy, progress: Progress) -> Schedule | None:
    if not packed.committed:
        return None
    return remembered(lambda: _searched_schedule(packed, strategy, progress), "schedule", packed.system, strategy)


def units_online(system: System, progress: Progress) -> dict[tuple[str, str], Bools]:
    """The schedule that foresight finds, `[unit, step]` by region and block."""
    packed = pack(system, strategy := Strategy(preset="foresight"))
    return _searched_schedule(packed, strategy, progress).by_block(packed)


def _with_schedule(policy: StoragePolicy, packed: PackedSystem, schedule: Schedule, margin: Margin) -> StoragePolicy:
    """Where anything is random, a run finds the spare capacity that the schedule leaves."""
    policy = replace(
        policy, series=series_of(packed, schedule), statuses=statuses_in(packed, schedule), schedule=schedule
    )
    if not margin.has_outages and "fluctuation" not in features(packed.system):
        return policy
    runner = SpanRunner(packed := policy.applied_to(packed))
    runner.operate(packed.start, "Planning", no_progress)
    return replace(policy, series=policy.series | margins_of(packed, runner.recording))


def _planned(
    packed: PackedSystem,
    strategy: Strategy,
    margin: Margin,
    progress: Progress,
    following: Sequence[Opening] | None,
    schedule: Schedule | None,
    like: StoragePolicy | None,
) -> StoragePolicy:
    required, schedule = required_levels(packed), schedule or schedule_of(packed, strategy, progress)
    runs = TrialRuns(as_scheduled(packed, schedule) if schedule else packed, required, margin, progress)
    if not strategy.has_foresight:
        return StoragePolicy(_in_time(runs, required, margin.share))
    if floors := _floors(runs):
        runs = TrialRuns(runs.packed, required | floors, margin, progress)
    planner = Planner(runs, following)
    water_values, start, course = like.plan_for(runs.storages) if like and like.names else planner.plan()
    if course is not None:  # the optimum may leave a draw unmet
        required = {number: np.minimum(own, course[1:, number, 0]) for number, own in required.items()}
    policy = StoragePolicy(required, water_values, start, most_backlogs(runs), planner.openings, course, floors)
    policy = replace(policy, names=names_of(runs.storages))
    if schedule:
        policy = _with_schedule(policy, packed, schedule, margin)
    kept = {n: np.maximum(own, floors.get(n, 0.0)) for n, own in own_levels(policy.applied_to(packed)).items()}
    return replace(policy, floors=floors | kept, expects_outages=margin.has_outages)


def policy_of(
    packed: PackedSystem,
    strategy: Strategy,
    journal: Journal,
    progress: Progress,
    following: Sequence[Opening] | None = None,
    schedule: Schedule | None = None,
    like: StoragePolicy | None = None,
) -> StoragePolicy:
    """In a chain of weather years, `following` are the next year's openings, or empty while they are not known.

    The `schedule` does not depend on them, so it may be given. A system with a small addition may take the water values
    of the one without, whose policy it is `like`.
    """
    if not strategy.has_foresight and not any(store.must_be_filled for store in packed.stores):
        return StoragePolicy({})
    margin = Margin.of(packed.system, strategy.margin)
    if strategy.has_foresight and margin.has_outages and (packed.stores or len(packed.dispatch.shifts)):
        journal.note(
            f"The plan keeps stores ready for {100 * margin.share:.0f} % of what can fail to be out (strategy.margin)."
        )
    elif strategy.has_foresight and strategy.margin:
        journal.warn('The strategy\'s "margin" has no effect: it takes a store, and something with an "outage".')
    plan = partial(_planned, packed, strategy, margin, progress, following, schedule, like)
    return plan() if like else remembered(plan, "policy", packed.system, strategy, following)


def prepared(system: System, strategy: Strategy, journal: Journal, progress: Progress = no_progress) -> PackedSystem:
    """`system`, packed and with its storage policy."""
    packed = pack(system, strategy)
    return policy_of(packed, strategy, journal, progress).applied_to(packed)
