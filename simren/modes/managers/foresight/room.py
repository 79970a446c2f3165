"""Where the system has room to charge for a draw or a minimum, or to make up deferred load. Backward runs find it."""

from collections import defaultdict
from collections.abc import Collection, Hashable

import numpy as np

from simren.modes.managers.foresight.bands import resampled
from simren.modes.managers.foresight.runs import SHORT_STEP, TrialRuns
from simren.modes.managers.foresight.storages import Storage
from simren.modes.managers.kernel.layout import NONE
from simren.modes.managers.variables import Action
from simren.series.axis import Floats
from simren.system import Store, System

_OTHERS = 0.2  # of scarcity: what other storage bids meanwhile, which is above all plants
_ANY_RECOVERY = 1e3  # a factor on the recovery, which does not limit load that falls due


def _shape(system: System, storage: Storage) -> Hashable:
    """It is the same for stores at one bus that differ only in size."""
    store = storage.variable.process
    if not isinstance(store, Store) or not store.energy:
        return storage
    sizes = (store.limit(store.charge_power), store.minimum, store.top, store.inflow - store.draw)
    shares = (np.round(system.per_step(size / store.energy), 12).tobytes() for size in sizes)
    return store.bus, store.charge_efficiency, store.standing_loss, store.initial is None, *shares


def levels_in_time(runs: TrialRuns, chosen: Collection[int], margin: float) -> Floats:
    """`[step, storage]`: what the `chosen` stores must hold for their draws and their minimums.

    They charge only while the system has room, with the `margin` out. Short-duration storage and shedding do not help.
    """
    bids, idle = [], [number for number, own in enumerate(runs.packed.variables) if own.action is Action.SHED]
    for number, storage in enumerate(runs.storages):
        bids.append([runs.scale.water_value(storage, runs.scale.scarcity * (1 if number in chosen else _OTHERS))])
        if number in chosen or not storage.is_long:
            idle.append(storage.discharge)
    stride, factors = runs.stride(SHORT_STEP), dict.fromkeys(idle, 0.0)
    curves = runs.backwards(stride, np.array(bids), {0: margin}, {}, factors=factors)
    levels, alike = resampled(curves[:, :, 0], runs.time.steps)[1:], defaultdict(list)
    for number, storage in enumerate(runs.storages):
        if number in chosen:
            alike[_shape(runs.packed.system, storage)].append(number)
    for numbers in (own for own in alike.values() if len(own) > 1):  # the run may have favoured one of them
        sizes = np.array([runs.storages[number].size for number in numbers])
        levels[:, numbers] = levels[:, numbers].sum(axis=1, keepdims=True) * sizes / sizes.sum()
    return levels


def _bid(runs: TrialRuns, storage: Storage, is_chosen: bool) -> float:
    """While the chosen loads are made up. Stores charge for their draws before that, and other loads wait."""
    share = float(is_chosen) if storage.shift != NONE else 2.0 if storage.must_be_filled else _OTHERS
    return float(runs.scale.water_value(storage, runs.scale.scarcity * share))


def _least_levels(runs: TrialRuns, chosen: list[int]) -> dict[int, Floats]:
    """Of the `chosen` loads, those that lack room while they share it: their least levels, or -inf, by step."""
    stride, shifts = runs.stride(SHORT_STEP), [own for own in runs.storages if own.shift != NONE]
    bids = np.array([[_bid(runs, own, number in chosen)] for number, own in enumerate(runs.storages)])
    factors = {own.discharge: 0.0 for own in shifts} | {own.charge: _ANY_RECOVERY for own in shifts}
    ends = np.array([np.ravel(own.minimum)[-1:] for own in runs.storages])
    curves, found = runs.backwards(stride, bids, {}, {}, factors=factors, ends=ends)[1:, :, 0], {}
    for number in chosen:
        storage, curve = runs.storages[number], curves[:, number]
        if (binds := curve > storage.coarse(stride).minimum + 1e-9 * storage.size).any():
            least = np.where(binds, curve, -np.inf)
            within = np.minimum(np.append(least[0], least[:-1]), least)
            found[number] = np.column_stack([*[within] * (stride - 1), least]).ravel()
    return found


def most_backlogs(runs: TrialRuns) -> dict[int, Floats]:
    """By a shiftable load's number, the most that it may have deferred after each step [MW x steps].

    More could not be made up even with all in service, so deferring it would only spread a shortfall.
    Loads that lack room together may each have some alone. So they get a run each, as far as the effort allows.
    """
    shifts = [number for number, own in enumerate(runs.storages) if own.shift != NONE]
    found = _least_levels(runs, shifts) if shifts else {}
    if len(shifts) > 1:
        found = {n: own for number in list(found)[: runs.runs] for n, own in _least_levels(runs, [number]).items()}
    return {runs.storages[n].shift: (runs.storages[n].size - own) / runs.time.step_hours for n, own in found.items()}
