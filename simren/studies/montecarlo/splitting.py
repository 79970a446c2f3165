"""How many episodes a sample gets, on which days, from how long before, and with how much likelier outages.

The days' stress gives a first guess, and pilot episodes improve it by cross-entropy (Rubinstein and Kroese, 2004).
Nothing here can bias a figure, and the pilots enter none.
"""

import math
from dataclasses import replace
from itertools import accumulate

import numpy as np

from simren import threads
from simren.modes.managers.kernel.layout import NONE, Records
from simren.series.axis import Bools, Floats, Ints
from simren.studies.montecarlo.kernel.layout import WINDOW, Draws, Splitting
from simren.studies.montecarlo.sampler import Sampler, drawing_effort, step_effort
from simren.studies.montecarlo.stress import STRONGEST, Days, Stress, Tilts, tilted
from simren.system.randomness import FLEETING, key_of_study

PILOTS = 2**50
"""The number of the first pilot sample, far beyond those of any study."""

_STRENGTHS, _SHARES = np.array([1.0, 0.4]), np.array([0.89, 0.11])
_LEADS = (1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 14.0)  # days
_PILOT_NS, _FEWEST_PILOTS, _MOST_PILOTS = 1e8, 150, 100_000
_DOUBT = 0.7  # below 1, so that days which seem safer than they are get tried
_PILOT_SHARE, _MOST_ROUNDS = 0.06, 8
_REGIONAL_TRIES, _MOST_REGIONS = 400, 3
_LEAST, _LEAST_OF_CARRIER = 0.02, 0.5  # claims against that of the risk which the pilots find, which is electricity's
_FEWEST_SAMPLES = 40  # so that their scatter tells the error
_MOST_WORK = 6.0  # of a sample's episodes against the sample: quantiles and worst events need samples too


def _chances(draws: Draws, windows: Records, anchors: Ints) -> Floats:
    """Of a two-state Markov chain, whose rates of failure and repair are constant within each step."""
    found, first = np.empty((len(windows), len(draws.failing), 2, anchors.shape[1])), windows["first"][:, None]
    for number, failing in enumerate(draws.failing):
        rate, repair = failing["rate"], max(failing["repair_steps"], 1e-9)
        hazard = draws.hazards[failing["first_hazard"] : failing["end_hazard"]]
        odds = np.diff(hazard) * repair if len(hazard) else np.full(anchors.max() + 1, rate / (1 - rate))
        settled, faded = odds / (1 + odds), np.append(0.0, np.cumsum((1 + odds) / repair))
        if repair < FLEETING:
            kept = (anchors == first) * 1.0
            gained = settled[anchors] * (1 - kept)
        else:
            kept = np.exp(faded[first] - faded[anchors])
            gained = rate * (1 - kept)
            if len(hazard):
                steps = zip(settled.tolist(), np.exp(-np.diff(faded)).tolist(), strict=True)
                out = np.array([*accumulate(steps, lambda was, now: now[0] + (was - now[0]) * now[1], initial=0.0)])
                gained = out[anchors] - kept * out[first]
        for state in range(2):
            found[:, number, state] = gained + kept * np.where(windows["is_fresh"][:, None], rate, state)
    return np.clip(found, 0, 1)


def _factors(strength: Floats, size: Floats) -> Floats:
    return np.exp(np.clip(strength * size, -STRONGEST, STRONGEST))


def _of_other_carriers(sampler: Sampler) -> Bools:
    """Which of the blocks and links that can fail are for something other than electricity."""
    (_, arcs, links, _), (units, ports, _), draws = sampler.machine.grid, sampler.machine.fleet, sampler.model.draws

    def bus(failing: Records) -> int:
        if failing["link"] != NONE:
            return int(arcs["bus"][links["forward"][failing["link"]]])
        if failing["first_effect"] == failing["end_effect"]:
            return sampler.model.first_bus
        effect = draws.effects[failing["first_effect"]]
        return int(effect["bus"] if effect["unit"] == NONE else ports["bus"][units["first_port"][effect["unit"]]])

    return np.array([not 0 <= bus(own) - sampler.model.first_bus < len(sampler.regions) for own in draws.failing])


def _directions(years: list[Stress], weights: Floats) -> tuple[list[Tilts], list[list[Days]], Floats]:
    """The whole system, the regions that may well fall short by themselves, and the other carriers if they may.

    Also the days of each in each year, and its least claim on the episodes.
    """
    draws, failing = years[0].sampler.model.draws, years[0].sampler.model.draws.failing

    def found(tilts: Tilts, every: int = 1) -> list[Days]:
        return list(threads.mapped(lambda year: year.days(tilts, every), years))

    def risk(days: list[Days]) -> float:
        return float(weights @ [own.chance.sum() for own in days])

    whole, regions = Tilts(draws), np.union1d(failing["region"], failing["other_region"]).tolist()
    days, every = found(whole), max(len(years[0].begin) * len(years) * len(regions) // _REGIONAL_TRIES, 1)
    own = [Tilts(draws, (failing["region"] == at) | (failing["other_region"] == at)) for at in regions if regions[1:]]
    risks = np.array([every * risk(found(tilts, every)) for tilts in own])
    kept = [own[at] for at in np.argsort(-risks)[:_MOST_REGIONS] if risks[at] > 0.01 * risk(days)]
    directions = [(whole, days, _LEAST), *((tilts, found(tilts), _LEAST) for tilts in kept)]
    if (others := _of_other_carriers(years[0].sampler)).any() and risk(days := found(tilts := Tilts(draws, others))):
        directions.append((tilts, days, _LEAST_OF_CARRIER))
    return [own[0] for own in directions], [own[1] for own in directions], np.array([own[2] for own in directions])


class _Design:
    """Its arrays go by year, day and direction. `need` is the share of the episodes that each is to get."""

    def __init__(self, years: list[Stress], weights: Floats, seed: int) -> None:
        self.years, self.weights, self.key = years, weights, key_of_study(seed, "episodes")
        directions, days, self.least = _directions(years, weights)
        chance, self.strength, self.profile = (
            np.moveaxis(np.array([[getattr(own, name) for own in row] for row in days]), 0, 2)
            for name in ("chance", "strength", "profile")
        )
        self.sizes, self.units, self.rate = (
            np.array([own.size for own in directions]),
            directions[0].units,
            directions[0].rate,
        )
        self.guess = weights[:, None, None] * chance**_DOUBT
        self.need = self.guess / (self.guess.sum() or 1.0)
        self.squares, self.tries = np.zeros((2, *self.need.shape))
        """The sum of the squares of what each pilot takes its share of the risk to be, and the number of pilots."""
        self.variance, self.pilots = math.inf, 0
        """That of one episode, against the square of the mean; and how many have been tried."""
        sampler = years[0].sampler
        self.day, self.step = 24 / sampler.machine.step_hours, step_effort(sampler.machine, sampler.model)
        self.forgets = not any(map(len, sampler.machine.memory)) and not len(sampler.model.draws.hazards)
        """Whether a day is the same whatever came before it."""
        self.lead = 1 if self.forgets else math.ceil(_LEADS[1] * self.day)
        self.operated = self.lead + self.day
        """The steps that a pilot operates."""
        self.busy = _busy(sampler)

    def effort(self, lead: int) -> float:
        """Of an episode. A unit's course is drawn until it agrees with the tilt, which is dear if repairs are short."""
        tries = 1 + self.need.ravel() @ self._out().reshape(-1, len(self.rate)) / self.rate
        changes = self.rate / np.maximum(self.years[0].sampler.model.draws.failing["repair_steps"], 0.01)
        drawing = self.units @ (100 + 40 * tries * changes * (lead + self.day))
        return 500 + float(drawing) + self.step * (self.operated + (lead - self.lead) * self.busy**0.5)

    def _out(self) -> Floats:
        return tilted(self.rate, _factors(self.strength[..., None], self.sizes))

    def split(self, year: int, count: float, lead: int, *, is_fresh: bool) -> Sampler:
        """With its part of `count` episodes."""
        stress, need, windows = self.years[year], self.need[year], np.zeros(self.need.shape[1], WINDOW)
        windows["episodes"] = count * need.sum(axis=1)
        windows["before"] = np.append(0.0, np.cumsum(windows["episodes"])[:-1])
        windows["first"], windows["begin"], windows["end"] = (
            np.maximum(stress.begin - lead, 0),
            stress.begin,
            stress.end,
        )
        windows["is_fresh"] = is_fresh | (windows["first"] == 0)
        tilts = _factors(self.strength[year][:, :, None, None] * _STRENGTHS[:, None], self.sizes[:, None])
        tilts = np.ascontiguousarray(tilts.reshape(len(need), -1, len(self.units)))
        shares = (need / np.maximum(need.sum(axis=1, keepdims=True), 1e-300))[:, :, None] * _SHARES
        shares = (shares[..., None] * self.profile[year][:, :, None]).reshape(*tilts.shape[:2], -1)
        chances, scales = _chances(stress.sampler.model.draws, windows, stress.anchors), np.zeros(shares.shape)
        for block, count_of_units in enumerate(self.units):
            scales -= count_of_units * np.log1p(chances[:, None, block, 0] * (tilts[:, :, block, None] - 1))
        splitting = Splitting(
            windows=windows,
            window_of_step=np.repeat(np.arange(len(windows)), stress.end - stress.begin),
            anchors=stress.anchors,
            chances=chances,
            tilts=tilts,
            shares=np.ascontiguousarray(shares),
            densities=np.ascontiguousarray(shares * np.exp(scales)),
            key=self.key,
        )
        effort = self._sample_effort(year) + windows["episodes"].sum() * self.effort(lead)
        return replace(stress.sampler, model=stress.sampler.model._replace(splitting=splitting), effort=effort)

    def _sample_effort(self, year: int) -> float:
        sampler = self.years[year].sampler
        return drawing_effort(sampler.model) + self.step * self.busy * sampler.inputs.shape[1]

    def _pilot(self, year: int, count: int) -> tuple[Ints, Floats, Floats, int]:
        """Each episode's place in the arrays, its hours and energy, and its units out; and the steps operated."""
        sampler, number = self.split(year, count, self.lead, is_fresh=True), 2 * PILOTS + self.pilots + year
        sampler = replace(sampler, model=sampler.model._replace(full_samples=0))
        counts, operated = sampler.run(range(number, number + 1), int(self.need[year].sum() * count))
        traces = counts.traces[1:]  # the sums of the first hold the sample's own part
        values = np.diff(np.column_stack([counts.traces["hours"], counts.traces["energy"]]), axis=0)
        cells = np.ravel_multi_index((year, traces["window"], traces["tilt"] // len(_SHARES)), self.need.shape)
        return (
            cells,
            values * self.weights[year],
            counts.traced_out[1:],
            operated - round(self.busy * sampler.inputs.shape[1]),
        )

    def improve(self, effort: float) -> None:
        """A claim on the episodes is the root of the mean square. The guess counts as a few more pilots."""
        count = min(max(int(effort / self.effort(self.lead)), _FEWEST_PILOTS), _MOST_PILOTS)
        tried = np.flatnonzero(self.need.sum(axis=(1, 2)) * count >= 2).tolist()
        if not (pilots := list(threads.mapped(lambda year: self._pilot(year, count), tried))):
            return
        cells, values, out = (np.concatenate([pilot[part] for pilot in pilots]) for part in range(3))
        self.pilots, self.operated = self.pilots + count, max(sum(pilot[3] for pilot in pilots) / count, 1.0)
        if not values.any():
            return
        shares = values / values.sum(axis=0)
        self.variance = max(float(np.max(len(values) * (shares**2).sum(axis=0))) - 1, 0.05)
        for direction in np.flatnonzero(self.least == _LEAST).tolist():  # the pilots count only electricity
            own = cells % len(self.sizes) == direction
            self._resize(direction, self.strength.flat[cells[own]], shares[own].mean(axis=1), out[own])
        np.add.at(self.squares.ravel(), cells, (shares**2).mean(axis=1) * (self.need.flat[cells] * len(cells)) ** 2)
        np.add.at(self.tries.ravel(), cells, 1.0)
        found = np.sqrt(self.squares / np.maximum(self.tries, 1)).sum(axis=(0, 1))
        guess = self.guess * (found + self.least * found.sum()) / np.maximum(self.guess.sum(axis=(0, 1)), 1e-300)
        need = 0.75 * np.sqrt((self.squares + 10 * guess**2) / (self.tries + 10)) + 0.25 * guess
        self.need = need / need.sum()

    def _resize(self, direction: int, strength: Floats, share: Floats, out: Floats) -> None:
        """Each block is to be out as often as it is where supply falls short, as far as that shows beyond chance."""
        if not share @ strength:
            return
        share, size = share / share.sum(), self.sizes[direction]
        count, aimed = self.units / (share @ share), share @ tilted(self.rate, _factors(strength[:, None], size))
        seen = (count * (share @ out) / self.units + 2 * aimed) / (count + 2)
        step = np.log(seen / (1 - seen) * (1 - aimed) / aimed)
        chance = 1 / (count * np.maximum(seen * (1 - seen), aimed * (1 - aimed)))
        step *= np.maximum(1 - 2 * chance / np.maximum(step**2, 1e-12), 0)
        self.sizes[direction] = np.maximum(size + step / (share @ strength), 0)

    def _inherited(self, lead: float) -> float:
        """The variance that all episodes of a sample share, since they start from its outages `lead` steps before."""
        rate, repair = self.rate, np.maximum(self.years[0].sampler.model.draws.failing["repair_steps"], 1e-9)
        kept = np.exp(-(lead + self.day / 2) / (repair * (1 - rate)))
        gain = _factors(self.strength[..., None], self.sizes) - 1
        each = np.log1p(rate * (1 - rate) * (kept * gain / (1 + rate * gain)) ** 2) @ self.units
        spreads = (self.need * np.sqrt(np.expm1(np.minimum(each, 20)))).sum(axis=2)
        return sum(float(own @ np.convolve(own, [0.3, 0.6, 1, 0.6, 0.3])[2:-2]) for own in spreads) + 0.002

    def plan(self, precision: float) -> tuple[float, int, float]:
        """The least work that reaches the precision; its lead, and the episodes in a round over the years."""
        whole = sum(map(self._sample_effort, range(len(self.years))))
        rounds, plans = max(_FEWEST_SAMPLES / len(self.years), 2), []
        for lead in (1,) if self.forgets else (math.ceil(days * self.day) for days in _LEADS):
            effort, inherited = self.effort(lead), 1e-9 if self.forgets else self._inherited(lead)
            count = min(
                math.sqrt(self.variance * whole / (inherited * effort)),
                _MOST_WORK * whole / effort,
                self.variance / max(rounds * precision**2 - inherited, 1e-12),
            )
            needed = max((inherited + self.variance / count) / precision**2, rounds)
            plans.append((needed * (whole + count * effort), lead, count))
        return min(plans)


def _busy(sampler: Sampler) -> float:
    """The share of its steps that a sample operates."""
    if np.all(sampler.model.screen.least_slack == -np.inf):
        return 1.0
    samples = range(PILOTS, PILOTS + min(max(int(_PILOT_NS / 5 / sampler.effort), 1), 200))
    operated = replace(sampler, model=sampler.model._replace(full_samples=0)).run(samples)[1]
    return operated / len(samples) / sampler.inputs.shape[1]


def with_episodes(
    samplers: list[Sampler], weights: Floats, precision: float, seed: int, plain: float = math.inf
) -> list[Sampler]:
    """They stay as they are if no shortfall can be found, or if the effort of `plain` sampling is the smaller."""
    design = _Design(list(threads.mapped(Stress, samplers)), weights, seed)
    for _ in range(2):
        design.improve(_PILOT_NS)
    if design.variance == math.inf:
        return samplers
    for _ in range(_MOST_ROUNDS):
        if 2 * (spent := design.pilots * design.effort(design.lead)) > _PILOT_SHARE * design.plan(precision)[0]:
            break
        design.improve(spent)
    effort, lead, count = design.plan(precision)
    if effort > plain:
        return samplers
    return [design.split(year, count, lead, is_fresh=design.forgets) for year in range(len(samplers))]
