"""The design of the splitting: how many trajectories a sample gets, for which days, from when, and with which tilts.

`kernel/trajectories.py` states the method. Its estimate is unbiased for any design.
The constants are heuristic.

1. `directions.py` gives a first guess for each day and each direction of tilting.
2. Pilot trajectories improve the guess by the cross-entropy method (Rubinstein and Kroese, 2004). They enter no figure.
   Those of one year and round all split off from one sample.
3. The lead time and the number of trajectories are chosen to reach the precision with the least effort.

A study that has not yet met a rare, large shortfall takes its error for smaller than it is. The pilots do meet those.
So the design also sets the fewest samples, with trajectories or without.
"""

import math
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from simren import threads
from simren.modes.managers.foresight.storages import LONG_DURATION
from simren.modes.managers.kernel.layout import Records
from simren.series.axis import Floats, Ints
from simren.studies.montecarlo.critical_days import DaySearch
from simren.studies.montecarlo.directions import directions_of
from simren.studies.montecarlo.effort import drawing_effort, step_effort
from simren.studies.montecarlo.kernel.layout import DAY, RandomInputs, Splitting
from simren.studies.montecarlo.sampler import Sampler
from simren.studies.montecarlo.tilting import odds_factors, tilted
from simren.system.features import RESERVES
from simren.system.randomness import MEMORYLESS, key_of_study

SAFE_TO_SPLIT = (
    *("outage", "fluctuation", "shed", "shift", "peak_cost", RESERVES),
    *("standing_loss", "inflow", "draw", "least release", "maximum", "minimum over time"),
    *("maintenance", "reverse_capacity", "variable_cost", "capacity over time"),
)
"""The features that splitting is known to handle.

The estimate is unbiased if outages are independent of each other and of the dispatch, and if a trajectory takes over
all that its shortfalls depend on: the state vector, the units' states and the demands' random walks. To find the
critical days, derating must also make shortfalls likelier.
"""

PILOTS = 2**50
"""The number of the first pilot sample, far beyond those of any study."""

_MULTIPLIERS, _SHARES = np.array([1.0, 1.0, 0.5]), np.array([0.7, 0.2, 0.1])
"""Each direction has three tilts, at these multiples of its theta. The pilots adapt only the first.

The second bounds the weight of any shortfall at the direction's cut, also of one that no pilot met.
The weak one covers shortfalls with fewer outages.
"""

_LEAD_DAYS = (1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 14.0, 20.0, 28.0)  # tried from the split to the critical day
_PILOT_NS, _FEWEST_PILOTS, _MOST_PILOTS = 1e8, 150, 100_000  # of one round
_PILOT_SHARE, _MOST_ROUNDS = 0.06, 8  # all rounds together may take this share of the study's effort
_FLATTENING = 0.7  # a power on the days' chances; below 1, so that days which seem safer than they are get tried
_GUESS_AS_PILOTS, _GUESS_KEPT = 10, 0.25  # the guess counts as so many pilots of a day, and keeps this share anyway
_EVEN = 0.5  # of the first pilots: the share that goes to all directions alike, since a rare shortfall may be deep
_FLOOR, _FLOOR_OF_CARRIERS = 0.02, 0.5  # a direction's least allocation; high for other carriers, which no pilot counts
_FEWEST_SAMPLES = 40  # so that their scatter tells the error
_MOST_WORK = 6.0  # of a sample's trajectories against the sample itself: quantiles and worst events need samples too
_LEAST_VARIANCE = 0.05  # of a trajectory, relative: a few pilots may agree by chance
_VARIANCE_OF_LEVELS = 0.002  # relative: a guess of what trajectories inherit with the stores' levels
_VARIANCE_OF_LONG_STORAGE = 0.005  # and of what they inherit beyond that with long-duration storage
_TRUST = 0.8  # the share of the samples that the design foresees which a study draws in any case
_NEIGHBOURS = (0.3, 0.6, 1, 0.6, 0.3)  # the assumed correlation between the inherited outages of nearby days


def _outage_chances(random: RandomInputs, days: Records, tilt_steps: Ints) -> Floats:
    """`[day, component, state at the split, time]`: the chance that a unit is out at a tilting time.

    A unit is a two-state Markov chain, with rates of failure and repair that are constant within each step. So
    chance = gained + kept x state, where kept = exp(-sum of both rates since the split), and gained is the chance
    for a unit that was in service then.
    """
    found, split = np.empty((len(days), len(random.components), 2, tilt_steps.shape[1])), days["split"][:, None]
    for number, component in enumerate(random.components):
        rate, repair = component["rate"], max(component["repair_steps"], 1e-9)
        hazard = random.hazards[component["first_hazard"] : component["end_hazard"]]
        odds = np.diff(hazard) * repair if len(hazard) else np.full(tilt_steps.max() + 1, rate / (1 - rate))
        steady, decay = odds / (1 + odds), np.append(0.0, np.cumsum((1 + odds) / repair))
        if repair < MEMORYLESS:
            kept = (tilt_steps == split) * 1.0
            gained = steady[tilt_steps] * (1 - kept)
        else:
            kept = np.exp(decay[split] - decay[tilt_steps])
            gained = rate * (1 - kept)
            if len(hazard):
                steps = zip(steady.tolist(), np.exp(-np.diff(decay)).tolist(), strict=True)
                out = np.array([*accumulate(steps, lambda was, now: now[0] + (was - now[0]) * now[1], initial=0.0)])
                gained = out[tilt_steps] - kept * out[split]
        for state in range(2):
            found[:, number, state] = gained + kept * np.where(days["is_independent"][:, None], rate, state)
    return np.clip(found, 0, 1)


def _splitting(
    sampler: Sampler, days: Records, day_of_step: Ints, tilt_steps: Ints, factors: Floats, shares: Floats, key: int
) -> Splitting:
    """With no unit out, log L = -sum over the units of log(1 + c (f - 1))."""
    components = sampler.model.random.components
    chances, logs = _outage_chances(sampler.model.random, days, tilt_steps), np.zeros(shares.shape)
    used = shares[:, :, 0] * days["trajectories"][:, None] > 0
    for component, units in enumerate(components["end_unit"] - components["first_unit"]):
        logs[used] -= units * np.log1p(chances[used.nonzero()[0], component, 0] * (factors[used, component, None] - 1))
    factors, shares, ratios = map(np.ascontiguousarray, (factors, shares, shares * np.exp(logs)))
    return Splitting(days, day_of_step, tilt_steps, chances, factors, shares, ratios, key)


def split_like(sampler: Sampler, other: Sampler) -> Sampler:
    """With the trajectories of a similar system, so that the two have the same draws. New components are not tilted."""
    if not len((own := other.model.splitting).days):
        return sampler
    numbers = {key: number for number, key in enumerate(other.model.random.components["key"].tolist())}
    taken = [numbers.get(key, -1) for key in sampler.model.random.components["key"].tolist()]
    factors = np.dstack([own.odds_factors, np.ones(own.shares.shape[:2])])[:, :, taken]
    splitting = _splitting(sampler, own.days, own.day_of_step, own.tilt_steps, factors, own.shares, own.key)
    return replace(sampler.with_model(splitting=splitting), effort=other.effort)


class _Design:
    """A cell is a year, a day and a direction. `allocation` is each cell's share of the trajectories.

        odds factor = exp(multiplier x theta[cell] x coefficients[direction, component])

    The coefficients start as the units' sizes [MW], and the pilots adapt them.
    """

    def __init__(self, years: list[DaySearch], weights: Floats, precision: float, seed: int) -> None:
        self.years, self.weights, self.key = years, weights, key_of_study(seed, "episodes")
        (directions, self.left_out), sampler = directions_of(years, weights, precision), years[0].sampler
        chance, self.theta, self.profile = (
            np.moveaxis(np.array([[getattr(days, name) for days in own.days] for own in directions]), 0, 2)
            for name in ("chance", "theta", "profile")
        )
        self.sizes = np.array([direction.tilting.size for direction in directions])
        self.coefficients, self.of_electricity = self.sizes.copy(), [own.is_of_electricity for own in directions]
        self.floors = np.where(self.of_electricity, _FLOOR, _FLOOR_OF_CARRIERS)
        self.units, self.rate = directions[0].tilting.units, directions[0].tilting.rate
        self.repair_steps = sampler.model.random.components["repair_steps"]
        self.guess = weights[:, None, None] * chance**_FLATTENING
        even = self.guess / np.maximum(self.guess.sum(axis=(0, 1)), 1e-300)
        self.allocation = (1 - _EVEN) * self.guess / (self.guess.sum() or 1.0) + _EVEN * even / (even.sum() or 1.0)
        self.squares, self.tries = np.zeros((2, *self.allocation.shape))
        """By cell: the sum of the squares of the pilots' estimates of its share of the risk, and their number."""
        self.plain_variance = 0.0
        """The variance of a round of plain samples over the square of the mean."""
        self.variance, self.pilots = math.inf, 0
        """The variance of one trajectory over the square of the mean, and the number of pilots so far."""
        self.steps_per_day = 24 / sampler.dispatch.step_hours
        self.ns_per_step = step_effort(sampler.dispatch, sampler.model)
        self.is_stateless = not len(sampler.model.start) and not len(sampler.model.random.hazards)
        """With no storage and constant outage rates, a trajectory can draw its units' first states anew."""
        self.lead_steps = 1 if self.is_stateless else math.ceil(_LEAD_DAYS[1] * self.steps_per_day)
        self.operated = self.lead_steps + self.steps_per_day
        """The steps from a pilot's split to its day, and the steps that it operates."""
        self.unskipped, storages = _unskipped_share(sampler), sampler.dispatch.water_values.storages
        self.has_long_storage = bool(np.any(storages["size"] > LONG_DURATION * storages["rated_power"]))

    def _factors(self) -> Floats:
        """By cell and component."""
        return odds_factors(self.theta[..., None], self.coefficients)

    def _mean_lead(self, lead_steps: int) -> float:
        """No trajectory splits off before the first step."""
        return float(self.allocation.sum(axis=(0, 2)) @ np.minimum(self.years[0].begin, lead_steps))

    def effort(self, lead_steps: int) -> float:
        """That of one trajectory [ns]. Drawing by rejection takes about 1 + tilted rate / true rate tries.

        Of a lead longer than the pilots', a trajectory is assumed to operate the root of the share that a sample does,
        since its tilted outages leave less to skip.
        """
        tries = 1 + self.allocation.ravel() @ tilted(self.rate, self._factors()).reshape(-1, len(self.rate)) / self.rate
        outages = self.rate / np.maximum(self.repair_steps, 0.01)
        lead = self._mean_lead(lead_steps)
        drawing = self.units @ (100 + 40 * tries * outages * (lead + self.steps_per_day))
        operated = self.operated + (lead - self._mean_lead(self.lead_steps)) * self.unskipped**0.5
        return 500 + float(drawing) + self.ns_per_step * operated

    def _sample_effort(self, year: int) -> float:
        sampler = self.years[year].sampler
        return drawing_effort(sampler.model) + self.ns_per_step * self.unskipped * sampler.inputs.shape[1]

    def sampler(self, year: int, count: float, lead_steps: int, *, is_independent: bool) -> Sampler:
        """A year's sampler with its part of `count` trajectories, which split off `lead_steps` before their days."""
        search, allocation = self.years[year], self.allocation[year]
        days = np.zeros(len(allocation), DAY)
        days["trajectories"] = count * allocation.sum(axis=1)
        days["before"] = np.append(0.0, np.cumsum(days["trajectories"])[:-1])
        days["split"], days["begin"], days["end"] = np.maximum(search.begin - lead_steps, 0), search.begin, search.end
        days["is_independent"] = is_independent | (days["split"] == 0)
        # The kernel's tilts are the directions, each at all multipliers.
        coefficients = np.stack([self.coefficients, self.sizes, self.sizes], axis=1)
        factors = odds_factors(self.theta[year][:, :, None, None] * _MULTIPLIERS[:, None], coefficients)
        factors = np.ascontiguousarray(factors.reshape(len(days), -1, len(self.units)))
        shares = (allocation / np.maximum(allocation.sum(axis=1, keepdims=True), 1e-300))[:, :, None] * _SHARES
        shares = (shares[..., None] * self.profile[year][:, :, None]).reshape(*factors.shape[:2], -1)
        day_of_step = np.repeat(np.arange(len(days)), search.end - search.begin)
        splitting = _splitting(search.sampler, days, day_of_step, search.tilt_steps, factors, shares, self.key)
        effort = self._sample_effort(year) + days["trajectories"].sum() * self.effort(lead_steps)
        return replace(search.sampler.with_model(splitting=splitting), effort=effort)

    def _run_pilots(self, year: int, count: int) -> tuple[Ints, Floats, Floats, Floats, int]:
        """Each pilot's cell, weighted hours and energy, units out and weight; and the steps that all operated."""
        sampler = self.sampler(year, count, self.lead_steps, is_independent=True).with_model(full_samples=0)
        number = 2 * PILOTS + self.pilots + year
        counts, operated = sampler.run(range(number, number + 1), int(self.allocation[year].sum() * count))
        traces = counts.traces[1:]  # the sums of the first hold the sample's own part
        values = np.diff(np.column_stack([counts.traces["hours"], counts.traces["energy"]]), axis=0)
        cells = np.ravel_multi_index((year, traces["day"], traces["tilt"] // len(_SHARES)), self.allocation.shape)
        operated -= round(self.unskipped * sampler.inputs.shape[1])
        return cells, values * self.weights[year], counts.traced_out[1:], traces["weight"], operated

    def improve(self, effort: float) -> None:
        """Run a round of pilots, and adapt the tilts and the allocation to them.

        Trajectories are allocated in proportion to each cell's RMS contribution, which minimises the variance.
        A pilot's share is its part of all pilots' weighted hours or energy. Of N pilots, N x allocation go to a cell:

            variance = N x sum(share^2) - 1
            a pilot's estimate of its cell's contribution = share x N x allocation
            rms^2 = (sum(estimate^2) + _GUESS_AS_PILOTS x guess^2) / (the cell's pilots + _GUESS_AS_PILOTS)
        """
        count = min(max(int(effort / self.effort(self.lead_steps)), _FEWEST_PILOTS), _MOST_PILOTS)
        tried = np.flatnonzero(self.allocation.sum(axis=(1, 2)) * count >= 2).tolist()
        if not (pilots := list(threads.mapped(lambda year: self._run_pilots(year, count), tried))):
            return
        cells, values, out, weights = (np.concatenate([pilot[part] for pilot in pilots]) for part in range(4))
        self.pilots, self.operated = self.pilots + count, max(sum(pilot[4] for pilot in pilots) / count, 1.0)
        if not values.any():
            return
        shares = values / values.sum(axis=0)
        self.variance = max(float(np.max(len(values) * (shares**2).sum(axis=0))) - 1, _LEAST_VARIANCE)
        self.plain_variance = self._plain_variance(cells, shares, out, weights)
        for direction in np.flatnonzero(self.of_electricity).tolist():  # the pilots count no other carrier
            own = cells % len(self.coefficients) == direction
            self._adapt_coefficients(direction, self.theta.flat[cells[own]], shares[own].mean(axis=1), out[own])
        squares = (shares**2).mean(axis=1) * (self.allocation.flat[cells] * len(cells)) ** 2
        np.add.at(self.squares.ravel(), cells, squares)
        np.add.at(self.tries.ravel(), cells, 1.0)
        found = np.sqrt(self.squares / np.maximum(self.tries, 1)).sum(axis=(0, 1))  # by direction
        guess = self.guess * (found + self.floors * found.sum()) / np.maximum(self.guess.sum(axis=(0, 1)), 1e-300)
        rms = np.sqrt((self.squares + _GUESS_AS_PILOTS * guess**2) / (self.tries + _GUESS_AS_PILOTS))
        allocation = (1 - _GUESS_KEPT) * rms + _GUESS_KEPT * guess
        self.allocation = allocation / allocation.sum()

    def _plain_variance(self, cells: Ints, shares: Floats, out: Floats, weights: Floats) -> float:
        """What days that are worse than their mean add to the relative variance of a round of plain samples.

            variance = sum over the pilots of weight x (share / weight - the sum of the day's shares)^2 x days

        A pilot's shortfall recurs for about so many `days`, until its units are repaired.
        """
        lost, day = out * self.sizes[cells % len(self.sizes)], cells // len(self.sizes)
        repair = lost @ self.repair_steps / np.maximum(lost.sum(axis=1), 1e-300)
        days = np.minimum(1 + repair / self.steps_per_day, self.allocation.shape[1])
        excess = [np.maximum(own / weights - np.bincount(day, own)[day], 0) for own in shares.T]
        return float(np.max(np.square(excess) @ (weights * days)))

    def _adapt_coefficients(self, direction: int, theta: Floats, share: Floats, out: Floats) -> None:
        """The cross-entropy update: tilt each component to be out as often as it was in the pilots that fell short.

        Each pilot has a `theta`, a `share` of the risk, and units `out`. The present tilt gives the `target` rate.

            count = units / sum(share^2), the effective number of observations
            observed = (count x the weighted share of units out + 2 x target) / (count + 2), with the target as prior
            change = logit(observed) - logit(target)

        The change is shrunk by twice its sampling variance, so that noise changes nothing.
        """
        if not share @ theta:
            return
        share, size = share / share.sum(), self.coefficients[direction]
        count, target = self.units / (share @ share), share @ tilted(self.rate, odds_factors(theta[:, None], size))
        observed = (count * (share @ out) / self.units + 2 * target) / (count + 2)
        change = np.log(observed / (1 - observed) * (1 - target) / target)
        variance = 1 / (count * np.maximum(observed * (1 - observed), target * (1 - target)))
        change *= np.maximum(1 - 2 * variance / np.maximum(change**2, 1e-12), 0)
        self.coefficients[direction] = np.maximum(size + change / (share @ theta), 0)

    def _inherited_variance(self, lead_steps: float) -> float:
        """The relative variance that a sample's trajectories share, since they all start from its outages.

        It is the chi-square distance between the tilted and the true distribution of the states at the split:

            log(1 + variance) = sum over the units of log(1 + rate (1 - rate) (kept (f - 1) / (1 + rate (f - 1)))^2)

        `kept` is the correlation of a unit's states at the split and at noon of the day. A trajectory that splits off
        at the first step inherits nothing.
        """
        rate, f_minus_1 = self.rate, self._factors() - 1
        kept = np.exp(-(lead_steps + self.steps_per_day / 2) / (np.maximum(self.repair_steps, 1e-9) * (1 - rate)))
        logs = np.log1p(rate * (1 - rate) * (kept * f_minus_1 / (1 + rate * f_minus_1)) ** 2) @ self.units
        inheriting = self.allocation * (self.years[0].begin > lead_steps)[:, None]
        deviations = (inheriting * np.sqrt(np.expm1(np.minimum(logs, 20)))).sum(axis=2)
        of_levels = _VARIANCE_OF_LEVELS + _VARIANCE_OF_LONG_STORAGE * self.has_long_storage * inheriting.sum()
        return sum(float(own @ np.convolve(own, _NEIGHBOURS)[2:-2]) for own in deviations) + of_levels

    def cheapest(self, precision: float) -> tuple[float, int, float, float]:
        """The least effort that reaches the precision; its lead, trajectories n per round over the years, and rounds.

        rounds = (inherited + variance / n) / precision^2
        effort = rounds x (sample effort + n x trajectory effort)
        That is least at n = sqrt(variance x sample effort / (inherited x trajectory effort)).
        """
        of_samples = sum(map(self._sample_effort, range(len(self.years))))
        fewest, options = max(_FEWEST_SAMPLES / len(self.years), 2), []
        leads = [1] if self.is_stateless else [math.ceil(days * self.steps_per_day) for days in _LEAD_DAYS]
        for lead_steps in leads:
            effort = self.effort(lead_steps)
            inherited = 1e-9 if self.is_stateless else self._inherited_variance(lead_steps)
            count = min(
                math.sqrt(self.variance * of_samples / (inherited * effort)),
                _MOST_WORK * of_samples / effort,
                self.variance / max(fewest * precision**2 - inherited, 1e-12),  # enough for the fewest rounds
            )
            rounds = max((inherited + self.variance / count) / precision**2, fewest)
            options.append((rounds * (of_samples + count * effort), lead_steps, count, rounds))
        return min(options)


def _unskipped_share(sampler: Sampler) -> float:
    """The share of its steps that a sample operates."""
    if np.all(sampler.model.screen.least_spare == -np.inf):
        return 1.0
    samples = range(PILOTS, PILOTS + min(max(int(_PILOT_NS / 5 / sampler.effort), 1), 200))
    return sampler.with_model(full_samples=0).run(samples)[1] / len(samples) / sampler.inputs.shape[1]


class Split(NamedTuple):
    """The samplers; the fewest samples of each before their scatter counts; and the share of the risk left out."""

    samplers: list[Sampler]
    fewest: float = 0.0
    left_out: float = 0.0


def with_trajectories(
    samplers: list[Sampler], weights: Floats, precision: float, seed: int, plain: float = math.inf, quick: float = 0.0
) -> Split:
    """The samplers stay as they are if no pilot falls short, or if plain sampling takes less effort or is `quick`.

    By their own scatter, plain samples would need `plain` rounds.
    """
    design = _Design(list(threads.mapped(DaySearch, samplers)), weights, precision, seed)
    for _ in range(2):
        design.improve(_PILOT_NS)
    if design.variance == math.inf:
        return Split(samplers)
    for _ in range(_MOST_ROUNDS):  # each doubles the pilots
        spent = design.pilots * design.effort(design.lead_steps)
        if 2 * spent > _PILOT_SHARE * design.cheapest(precision)[0]:
            break
        design.improve(spent)
    (effort, lead_steps, count, rounds), foreseen = design.cheapest(precision), design.plain_variance / precision**2
    if max(plain, _TRUST * foreseen) * sum(sampler.effort for sampler in samplers) < max(effort, quick):
        return Split(samplers, _TRUST * foreseen, design.left_out)
    years = range(len(samplers))
    split = [design.sampler(year, count, lead_steps, is_independent=design.is_stateless) for year in years]
    return Split(split, _TRUST * rounds, design.left_out)
