"""Finding the critical days, by derating capacity until load is lost.

A day is critical if it falls short at the strongest derating that is tried. This only guides where split trajectories
go: a day that it misjudges is sampled less well, but without bias.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from simren.modes.managers.kernel.layout import NO_RECORDING, NONE
from simren.modes.managers.kernel.state import reset_state, with_levels
from simren.modes.managers.kernel.step import operate_steps
from simren.results.summary import SHORTFALL
from simren.series.axis import Bools, Floats, Ints
from simren.studies.montecarlo.sampler import Sampler
from simren.studies.montecarlo.tilting import Tilting, mean_rates

_RUN_IN_HOURS = 24.0  # how long a derating lasts before the day, so that it drains the stores
_FEWEST_TIMES, _MOST_TIMES, _TIMES_PER_REPAIR = 25, 100, 10  # tilting times of a day
_AT_PEAK, _AROUND_PEAK, _ANYWHERE = 0.45, 0.45, 0.1  # shares of a day's trajectories, by tilting time
_SAFE_IN_A_ROW = 8  # days, in the order of their margins, after which the others count as safe too


@dataclass(frozen=True, eq=False)
class Derating:
    """A `tilting` that is tried at these Chernoff `exponents`, in falling order.

    Only the `share` of each component counts, and only what the chosen `buses` lack.
    """

    tilting: Tilting
    exponents: Sequence[float]
    share: Floats
    buses: Bools


@dataclass(frozen=True, eq=False)
class CriticalDays:
    """For each day: a rough `chance` that it falls short, and the `theta` of a tilt that makes that likely.

    Its `profile` shares its trajectories among the tilting times. `risk` sums the chances, and those times a rough
    unserved power.
    """

    chance: Floats
    theta: Floats
    profile: Floats
    risk: Floats


class DaySearch:
    """The search in one weather year, whose days run from the steps `begin` up to `end`.

    A day's `tilt_steps` are so close that an outage hardly fits between two, since trajectories would seldom meet such
    an outage. Each day starts from the stores' levels in a run at the mean outage rates.
    """

    def __init__(self, sampler: Sampler) -> None:
        self.sampler, self.dispatch, day = sampler, sampler.dispatch.copy(), sampler.model.day
        self.begin, self.inputs, effects = sampler.day_starts, sampler.inputs, sampler.model.random.effects
        if (effects["variable"] == NONE).any():
            self.inputs = self.inputs.copy()  # wind and sun are derated in their series
        self.end, hours = np.append(self.begin[1:], len(day)), self.dispatch.step_hours
        repair, lengths = (
            max(sampler.model.random.components["repair_steps"].min() * hours, 1e-9),
            self.end - self.begin,
        )
        count = min(int(np.clip(_TIMES_PER_REPAIR * 24 / repair, _FEWEST_TIMES, _MOST_TIMES)), lengths.max())
        self.tilt_steps = self.begin[:, None] + (2 * np.arange(count) + 1) * lengths[:, None] // (2 * count)
        self._first, level = self.begin, np.empty((len(sampler.stores), len(day)))
        if sampler.stores:
            self._first = np.maximum(self.begin - round(_RUN_IN_HOURS / hours), 0)
            self._derate(1 - mean_rates(sampler.model.random))
            reset_state(self.dispatch, sampler.model.start)
            operate_steps(self.dispatch, self.inputs, 0, len(day), NO_RECORDING._replace(level=level))
        levels = np.column_stack([sampler.start, level])[:, self._first]
        self._states = [with_levels(sampler.model.start, own) for own in levels.T]

    def _derate(self, in_service: Floats) -> None:
        """Leave these shares of the components in service."""
        buses, links, model = self.dispatch.grid.buses, self.dispatch.grid.links, self.sampler.model
        variables = self.dispatch.fleet.variables
        rows = buses["supply_series"][model.random.effects["bus"][model.random.effects["variable"] == NONE]]
        self.inputs[rows] = self.sampler.inputs[rows]
        for component, share in zip(model.random.components, in_service, strict=True):
            if component["link"] != NONE:
                links["in_service"][component["link"]] = share
            for effect in model.random.effects[component["first_effect"] : component["end_effect"]]:
                if effect["variable"] == NONE:
                    self.inputs[buses["supply_series"][effect["bus"]]] -= (1 - share) * model.series[
                        :, effect["series"]
                    ]
                else:
                    variables["in_service"][effect["variable"]] = share
                if effect["store"] != NONE:
                    variables["in_service"][self.dispatch.stores["charge"][effect["store"]]] = share

    def _unserved_by_day(self, buses: Bools) -> Callable[[int], Floats]:
        """The unserved power and unmet draws at these buses, in each step of a day at the present derating."""
        stores, first, begin, end = self.dispatch.stores, self._first.tolist(), self.begin.tolist(), self.end.tolist()
        is_counted = np.append(buses, buses[stores["bus"][stores["spill_row"] != NONE]])
        recorded, rows = np.zeros((len(is_counted), end[-1])), np.flatnonzero(is_counted)
        recording = NO_RECORDING._replace(balance=recorded[: len(buses)], net_spill=recorded[len(buses) :])

        def unserved(day: int) -> Floats:
            reset_state(self.dispatch, self._states[day])
            operate_steps(self.dispatch, self.inputs, first[day], end[day], recording)
            return np.maximum(-recorded[rows, begin[day] : end[day]], 0).sum(axis=0)

        return unserved

    def _shares(self, weights: Floats) -> Floats:
        """The `weights` of a day's steps, as shares of the nearest tilting times."""
        count = self.tilt_steps.shape[1]
        nearest = (2 * np.arange(len(weights)) + 1) * count // (2 * len(weights))
        return np.bincount(nearest, weights, count) / weights.sum()

    def days(self, derating: Derating, order: Ints | None = None) -> CriticalDays:
        """Operate each day at ever milder deratings, until it no longer falls short.

        With an `order` it tries only those days, and stops after a few in a row that are safe.
        A day's critical loss is the capacity lost at its last derating with a shortfall, less the peak unserved power.
        The Chernoff bound of that loss is its chance. Its tilting times lie near that peak, and where the derating
        before fell short.
        """
        tilting, profile = derating.tilting, np.full(self.tilt_steps.shape, 1 / self.tilt_steps.shape[1])
        critical, unserved_in = np.full(len(self.begin), np.inf), self._unserved_by_day(derating.buses)
        last_two = dict[int, tuple[Floats, Floats]]()
        losses = [float(tilting.rates(own) @ (tilting.units * tilting.size)) for own in derating.exponents]
        left = np.arange(len(self.begin)) if order is None else order
        for exponent, loss, next_loss in zip(derating.exponents, losses, [*losses[1:], 0.0], strict=True):
            self._derate((1 - tilting.rates(exponent)) * derating.share)
            safe = 0
            for day in left.tolist():
                if (peak := (unserved := unserved_in(day)).max()) > SHORTFALL:
                    last_two[day] = last_two[day][1] if day in last_two else unserved, unserved
                    critical[day], safe = max(loss - peak, next_loss), 0
                elif order is not None and exponent == derating.exponents[0] and (safe := safe + 1) == _SAFE_IN_A_ROW:
                    break
            left = left[critical[left] <= loss]  # the days that fell short this time
        for day, (before, last) in last_two.items():
            around = self._shares(1.0 * (before > 0.2 * before.max()))
            profile[day] = _AT_PEAK * self._shares(last**2) + _AROUND_PEAK * around + _ANYWHERE / len(around)
        chance, loss = tilting.chance(critical), np.minimum(critical, tilting.whole)
        theta = np.where(chance > 0, tilting.aimed_at(loss), 0.0)
        return CriticalDays(chance, theta, profile, np.array([chance.sum(), chance @ tilting.depth(loss)]))
