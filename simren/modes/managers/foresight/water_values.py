"""The water values of all stores at once, for known weather and demand. A water value is what a stored MWh is worth.

Take a price p, one of the price levels, and let every storage bid the water value that goes with p: it discharges when
power costs more than p, and charges when charging costs less. The least state of charge from which it can keep doing so
is its guide curve G for p. A run backwards in time finds it. Each step's economic dispatch gives charge and discharge:

    G(t - 1) = (G(t) + (discharge / discharge efficiency - charge x charge efficiency - net inflow) x hours) / retention

G is clipped to the storage's minimum and maximum. At a higher p a storage discharges less and charges more, so its
guide curves fall as p rises. Energy above the curve for p is not needed at any price above p, and so is worth less:

    water value(state of charge, t) = the value that goes with the price p at which G(t) = state of charge

The step interpolates that between the curves, and makes bid curves of it (`kernel/economic_dispatch.py`).

With a standing loss, energy that is worth p now must fetch p / retention a step later. So G(t) in that equation is the
curve for that higher price, interpolated towards the next price level. The runs then go from the highest price down.

A cyclic store's curves end where they start. In a chain of weather years they end where the next year's start.

All storages bidding one price is an approximation, which is poor when a battery stands beside a seasonal store. So
there are two rounds. The first, on coarse steps, gives the curves of long-duration storage, and a forward trial run
gives its level and water value over time. The second gives the curves of the others, with those held fixed.

A small system is also solved as one LP (`whole_span.py`). The curves are then bent to lead along that optimum.

The constants here and in `price_levels.py` are heuristic. `validation/foresight.py` measures the gap to the optimum.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simren.modes.managers.foresight.bands import NO_CURVES, Bands, Course, Opening, joined, led_along, resampled
from simren.modes.managers.foresight.congestion import widened
from simren.modes.managers.foresight.price_levels import (
    RELIEFS,
    Breakpoint,
    PriceLevels,
    breakpoints_of_series,
)
from simren.modes.managers.foresight.runs import LONG_STEP, SHORT_STEP, TrialRuns
from simren.modes.managers.foresight.storages import DRAWDOWN, LONG_DURATION, Storage, needs_floor
from simren.modes.managers.foresight.whole_span import Optimum, optimum_of
from simren.modes.managers.kernel.layout import WaterValues
from simren.modes.managers.variables import Action, mean
from simren.series.axis import Floats
from simren.system import ELECTRICITY

_WHOLE_SPAN = 80_000  # LP columns x steps, up to which HiGHS solves the whole span in about a second

_LONG_PREMIUM = 1.06  # on its bids in backward runs only: short-duration storage refills sooner, so should go first
_LEAKY = 0.02  # a store that loses less while it stands for its drawdown is planned as if its value did not fall
_BELOW_SHORTAGE = 0.1  # of the shortage penalty: the most that a storage bids, so that it serves load also over losses
_SAFETY = 0.1  # the share added to the reserve, since coarse steps hide peaks and storages may not share as planned
_SAFETY_HOURS = 2.0  # how long short-duration storage keeps that share after the need: a coarse step or two
_SCARCE = 0.99  # of scarcity: an optimum that values energy so highly would lose load without it
_FREE = 100  # tie-break costs; stored energy that is worth less counts as free, and sets no price


class Plan(NamedTuple):
    """`start` is a guess of the levels at which cyclic stores start. `course` is as in `PackedSystem`."""

    water_values: WaterValues
    start: Floats | None = None
    course: Floats | None = None


class Planner:
    """`openings` gets an entry for each round. In a chain of weather years, `following` are those of the next year."""

    def __init__(self, runs: TrialRuns, following: Sequence[Opening] | None) -> None:
        self.runs, self.following, self.openings = runs, following, list[Opening]()
        self.packed, self.time, self.storages, self.scale = runs.packed, runs.time, runs.storages, runs.scale

    def plan(self) -> Plan:
        if not self.storages:
            return Plan(self.runs.water_values(Bands(NO_CURVES, np.zeros((0, 1, 3))), 1))
        bands, stride, start = self._in_rounds()
        limits = sum(int(np.sum(own.end - own.first)) for own in self.packed.system.domains)
        is_small = len(self.packed.dispatch.lp.columns) * self.time.steps + limits <= _WHOLE_SPAN
        if is_small and self.following is None and (optimum := self._optimum(bands)):
            share = RELIEFS[-1] if self.packed.system.has_coupled_flows else _BELOW_SHORTAGE
            most = np.array([share * own.discharge_efficiency for own in self.storages])
            bands = led_along(bands, optimum, most * self.scale.shortage_penalty)
            scarce = np.array([self.scale.water_value(own, _SCARCE * self.scale.scarcity) for own in self.storages])
            course = np.dstack([optimum.levels, np.where(optimum.prices < scarce, optimum.prices, np.inf)])
            return Plan(self.runs.water_values(bands, 1), optimum.levels[0], course)
        return Plan(self.runs.water_values(bands, stride), start)

    def _optimum(self, bands: Bands) -> Optimum | None:
        """It keeps the reserve for outages."""
        least = [own.minimum for own in self.storages]
        for number, store in enumerate(self.packed.stores):
            least[number] = least[number] if needs_floor(store) else store.minimum
        if bands.reserve is not None:
            least = list(map(np.maximum, least, resampled(bands.reserve, self.time.steps)[1:].T))
        costs = self.runs.water_values(Bands(NO_CURVES, np.zeros((len(self.storages), 1, 3))), 1)
        return optimum_of(self.packed, self.storages, least, self.scale, costs)

    def _in_rounds(self) -> tuple[Bands, int, Floats | None]:
        """The bands, their stride, and the levels at which the forward trial run started, if there was one."""
        long = [number for number, storage in enumerate(self.storages) if storage.is_long]
        fine = self.runs.stride(SHORT_STEP)
        if not long:
            return self._bands(self.runs.breakpoints, self.storages, fine, self.runs.margin.share, {}), fine, None

        coarse = self.runs.stride(LONG_STEP)
        first = self._bands(self.runs.breakpoints, self.storages, coarse, self._long_margin(long, coarse), {})
        levels, steps = self.runs.forwards(first, coarse), self.time.steps // fine
        if len(long) == len(self.storages):
            return first, coarse, levels[:, 0]

        fixed = {
            n: Course(*(resampled(part, steps) for part in first.course(n, self.storages[n].size, levels[n])))
            for n in long
        }
        breakpoints = self.runs.breakpoints + [
            point for n in long for point in self._breakpoints_of(n, fixed[n].values)
        ]
        short = [storage for storage in self.storages if not storage.is_long]
        second = self._bands(breakpoints, short, fine, self.runs.margin.share, fixed)
        return joined(second, first, long), fine, levels[:, 0]

    def _long_margin(self, long: list[int], stride: int) -> float:
        """Outages average out over the time in which these storages give the energy that they need under the margin.

        That is a cold spell for a lake beside much plant, and a season for a store on which the winter depends.
        """
        margin, power = self.runs.margin, sum(self.storages[number].rated_power for number in long)
        if not margin.share > margin.mean:
            return margin.share
        bids = np.array([[self.scale.water_value(own, self.scale.scarcity)] for own in self.storages])
        curves = self.runs.backwards(stride, bids, {0: margin.share}, {})[1:, :, 0]
        needed = sum(float(np.max(curves[:, n] - self.storages[n].coarse(stride).minimum)) for n in long)
        return margin.over(min(DRAWDOWN * needed / power, self.time.hours))

    def _with_safety(self, storage: Storage, curve: Floats, stride: int) -> Floats:
        """curve + _SAFETY x the most by which the curve has lately exceeded the storage's minimum"""
        minimum = storage.coarse(stride).minimum
        above = np.maximum(curve - (np.append(minimum[-1], minimum) if isinstance(minimum, np.ndarray) else minimum), 0)
        width = math.ceil((LONG_DURATION if storage.is_long else _SAFETY_HOURS) / (self.time.step_hours * stride))
        lately = np.lib.stride_tricks.sliding_window_view(np.pad(above, (width, 0)), width + 1).max(axis=1)
        return np.minimum(curve + _SAFETY * lately, storage.size)

    def _bands(
        self,
        breakpoints: list[Breakpoint],
        planned: list[Storage],
        stride: int,
        margin: float,
        fixed: dict[int, Course],
    ) -> Bands:
        """One round: a backward run for each price level. They suit the `planned` storages."""
        chosen = self.scale.price_levels(breakpoints, planned, self.runs.price_levels, has_margin=margin > 0)
        premium = 1.0 if all(storage.is_long for storage in self.storages) else _LONG_PREMIUM
        prices, leaky = np.array(chosen.prices), [self._is_leaky(own) for own in self.storages]
        bids = np.array(
            [self.scale.water_value(own, prices * (premium if own.is_long else 1)) for own in self.storages]
        )
        values = np.array([self.scale.water_value(storage, chosen.bands) for storage in self.storages])
        discounts = np.zeros_like(bids)
        for number, storage in enumerate(self.storages):
            if leaky[number] and number not in fixed:
                discounts[number], values[number] = self._with_losses(storage, chosen, stride)
        following = self.following[len(self.openings)] if self.following else None
        ends = following and following.at(bids)
        curves = self.runs.backwards(stride, bids, {chosen.reserve: margin}, fixed, ends=ends, discounts=discounts)
        self.openings.append(Opening(bids, curves[0].copy()))
        if stride > 1 or sum(storage.size > 0 for storage in self.storages) > 1:  # else the curves are exact
            for number, storage in enumerate(self.storages):
                for at in range(chosen.reserve, len(chosen.prices)):
                    curves[:, number, at] = self._with_safety(storage, curves[:, number, at], stride)
        curves = np.maximum.accumulate(curves[:, :, ::-1], axis=2)[:, :, ::-1]  # no curve lies below a dearer one
        bands = Bands(curves, values, curves[:, :, chosen.reserve] if margin > 0 else None)
        if self.packed.system.has_coupled_flows:
            bands, bids = widened(self.runs, bands, bids, stride, fixed, following)
            self.openings[-1] = Opening(bids, bands.curves[0].copy())
        return bands

    def _is_leaky(self, storage: Storage) -> bool:
        hours = DRAWDOWN * storage.size / storage.rated_power
        return bool(storage.retention ** (hours / self.time.step_hours) < 1 - _LEAKY)

    def _with_losses(self, storage: Storage, chosen: PriceLevels, stride: int) -> tuple[Floats, Floats]:
        """A leaky storage's shares for `discounted` by price level, and its water values by band.

        share = -log(retention) / log(the next band's price / this band's price)

        Energy is worth less than the price at which it will be used. So a band's value ends below that price, and the
        storage does not charge at it. The reserve is kept whatever it loses.
        """
        bands, kept, shares = chosen.bands.copy(), storage.retention**stride, np.zeros(len(chosen.prices))
        used = np.append(chosen.prices[0], bands[1 : chosen.reserve + 1, 1])
        shares[: chosen.reserve] = np.minimum(-math.log(kept) / np.diff(np.log(used)), 1.0)
        waiting = storage.retention ** (storage.size / storage.rated_power / self.time.step_hours)
        top, bottom = used[:-1], used[1:] * min(kept, 1 - _LEAKY)
        top = np.minimum(top, bottom)
        bands[1 : chosen.reserve + 1] = np.transpose([top, np.maximum(bottom * waiting, (top * bottom) ** 0.5), bottom])
        return shares, np.asarray(self.scale.water_value(storage, bands))

    def _breakpoints_of(self, number: int, values: Floats) -> list[Breakpoint]:
        """The prices at which a storage with these water values discharges, and at which converters fill it."""
        storage, values = self.storages[number], values[values > _FREE * self.scale.tie_break]
        if not len(values):
            return []
        if self.packed.system.has_coupled_flows:  # whose water values go beyond scarcity
            values = np.minimum(values, self.scale.water_value(storage, self.scale.scarcity))
        weight = storage.rated_power * self.scale.conversions[storage.bus].factor
        found = breakpoints_of_series(self.scale.price(storage, values), weight)
        for plant in self.packed.variables:
            uses_power = any(bus.carrier == ELECTRICITY for bus in plant.inputs)
            if plant.action is Action.RUN and plant.bus == storage.bus and uses_power:
                intake = -sum(mean(ratio) for bus, ratio in plant.ports if bus.carrier == ELECTRICITY)
                found += breakpoints_of_series(values * (mean(plant.ports[0].ratio) / intake), mean(plant.maximum))
        return found
