"""The cuts of the grid at which electricity may fall short.

A set of regions is short if its load exceeds its own supply and all that its links can bring in. Without storage and
losses, every shortfall has such a set (the max-flow min-cut theorem). Its margin is what it can lose before that:

    margin = fluctuating supply + plants that need no stored fuel + shedding + links into it - load at its highest
             - the protected upward reserves that any of its regions must hold

Storage only adds to that, so the chance of losing more than the margin bounds the risk at this cut. A unit or line
counts for at most the set's peak load, as it could serve no more. So a wide corridor shows as cut once it is out.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simren.modes.managers.kernel.layout import MAXIMUM, NONE, RATING, RATIO, REVERSE_RATING, Records
from simren.series.axis import Bools, Floats
from simren.studies.montecarlo.sampler import Sampler
from simren.studies.montecarlo.tilting import Tilting, mean_rates
from simren.system import Values

_MOST_CUTS = 500  # that are tried besides the single regions: all of them in a grid of nine regions
_NO_LOAD = 1e-9  # MW


def of_other_carriers(sampler: Sampler) -> Bools:
    """Which components serve something other than electricity."""
    (_, _, arcs, links, _), (variables, ports, _) = sampler.dispatch.grid, sampler.dispatch.fleet
    random = sampler.model.random
    first_bus, end_bus = sampler.model.carriers[0]["first_bus"], sampler.model.carriers[0]["end_bus"]

    def bus(component: Records) -> int:
        if component["link"] != NONE:
            return int(arcs["bus"][links["forward"][component["link"]]])
        if component["first_effect"] == component["end_effect"]:
            return first_bus
        variable, own_bus = (random.effects[name][component["first_effect"]] for name in ("variable", "bus"))
        return int(own_bus if variable == NONE else ports["bus"][variables["first_port"][variable]])

    return np.array([not first_bus <= bus(own) < end_bus for own in random.components])


def electricity_is_random(sampler: Sampler) -> bool:
    """Whether anything that supplies or carries electricity can fail, or a demand for it fluctuates."""
    random, buses = sampler.model.random, sampler.model.carriers[0]
    walks = random.walks[(random.walks["bus"] >= buses["first_bus"]) & (random.walks["bus"] < buses["end_bus"])]
    if np.any(walks["maximum"] * walks["stride"]):
        return True
    ports, variables = sampler.dispatch.fleet.ports, sampler.dispatch.fleet.variables
    feeds = (ports["bus"] >= buses["first_bus"]) & (ports["bus"] < buses["end_bus"]) & (ports["ratio"] > 0)
    for component, is_other in zip(random.components, of_other_carriers(sampler), strict=True):
        own = random.effects["variable"][component["first_effect"] : component["end_effect"]]
        is_chp = any(feeds[v["first_port"] : v["end_port"]].any() for v in variables[own[own != NONE]])
        if component["size"] > 0 and (is_chp or not is_other):
            return True
    return False


class Supplies:
    """One weather year's electricity by region and step. Regions have the numbers of their buses, less the first.

    `load` is at its highest. `firm` is the supply that needs no storage, and `failing` has each component's part of it.
    `links` has the two regions of each link, and what it can bring to each of them.
    """

    def __init__(self, sampler: Sampler) -> None:
        self.sampler, (grid, fleet, *_), model = sampler, sampler.dispatch, sampler.model
        self._series = {(field, owner): row for field, owner, row in sampler.dispatch.varying.tolist()}
        self.buses = range(model.carriers[0]["first_bus"], model.carriers[0]["end_bus"])
        self.is_other = of_other_carriers(sampler)
        self.load, self.firm = np.zeros((2, len(self.buses), sampler.inputs.shape[1]))
        for region, bus in enumerate(grid.buses[self.buses.start : self.buses.stop]):
            for sums, row in (self.load, bus["demand_series"]), (self.firm, bus["supply_series"]):
                sums[region] += 0.0 if row == NONE else sampler.inputs[row]
        for walk in model.random.walks:
            self._add(self.load, walk["bus"], walk["maximum"] * model.series[:, walk["series"]])
        for store in sampler.dispatch.stores:
            net = (
                store["net_inflow"]
                if store["net_inflow_series"] == NONE
                else sampler.inputs[store["net_inflow_series"]]
            )
            self._add(self.load, store["bus"], np.maximum(-net, 0) / store["charge_efficiency"])
        made = [self._add_variable(number) for number in range(len(fleet.variables))]
        self.links = {number: self._link(number) for number in range(len(grid.links)) if self._link_ends(number)}
        self.failing: list[Values] = [
            sum(
                made[own["variable"]]
                if own["variable"] != NONE
                else model.series[:, own["series"]] * (own["bus"] in self.buses)
                for own in model.random.effects[component["first_effect"] : component["end_effect"]]
            )
            for component in model.random.components
        ]

    def protected(self, regions: frozenset[int]) -> Values:
        reserves, inputs = self.sampler.dispatch.reserves.requirements, self.sampler.inputs
        own = (reserves[number] for number, zone in self.sampler.zones.items() if zone & regions)
        return sum(
            r["requirement"] if r["requirement_series"] == NONE else inputs[r["requirement_series"]] for r in own
        )

    def _values(self, field: int, owner: int, constant: float) -> Values:
        return self.sampler.inputs[self._series[field, owner]] if (field, owner) in self._series else constant

    def _add(self, sums: Floats, bus: int, power: Values) -> None:
        if bus in self.buses:
            sums[bus - self.buses.start] += power

    def _add_variable(self, number: int) -> Values:
        """Returns its firm supply. A heat pump or electrolyser is load."""
        variables, ports, _ = self.sampler.dispatch.fleet
        variable = variables[number]
        made: Values = 0.0
        maximum, own = (
            self._values(MAXIMUM, number, variable["maximum"]),
            range(variable["first_port"], variable["end_port"]),
        )
        ratios = {int(ports["bus"][p]): self._values(RATIO, p, ports["ratio"][p]) for p in own}
        for bus, ratio in ratios.items():
            if variable["is_storage"] or bus not in self.buses:
                continue
            if all(np.min(other) >= 0 for other in ratios.values()):
                made += maximum * ratio
                self._add(self.firm, bus, maximum * ratio)
            elif len(own) > 1:
                self._add(self.load, bus, maximum * np.maximum(-ratio, 0))
        return made

    def _link_ends(self, number: int) -> list[int]:
        arcs, links = self.sampler.dispatch.grid.arcs, self.sampler.dispatch.grid.links
        ends = (int(arcs[name][links["forward"][number]]) for name in ("bus", "neighbour"))
        return [bus - self.buses.start for bus in ends if bus in self.buses]

    def _link(self, number: int) -> dict[int, Values]:
        link, (start, end) = self.sampler.dispatch.grid.links[number], self._link_ends(number)
        back = self._values(REVERSE_RATING, number, link["reverse_rating"])
        return {start: back * link["gain"], end: self._values(RATING, number, link["rating"]) * link["gain"]}

    def on_duty(self, number: int) -> Values:
        model = self.sampler.model
        component = model.random.components[number]
        series = component["on_duty_series"]
        return component["on_duty"] if series == NONE else np.maximum(model.series[:, series], 1)

    def margin(self, regions: frozenset[int], peak: float) -> tuple[Floats, dict[int, Values]]:
        """The margin in each step; and what one unit of each component adds to it, before the limit of `peak`."""
        components, inside = self.sampler.model.random.components, sorted(regions)
        margin, parts = (self.firm[inside] - self.load[inside]).sum(axis=0), dict[int, Values]()
        margin -= self.protected(regions)
        failing = {link: number for number, link in enumerate(components["link"].tolist())}
        for link, ends in self.links.items():
            if len(own := regions & ends.keys()) == 1:
                power = ends[min(own)]
                if link in failing:
                    parts[failing[link]] = power / self.on_duty(failing[link])
                    margin += np.minimum(parts[failing[link]], peak) * self.on_duty(failing[link])
                else:
                    margin += np.minimum(power, peak)
        for number in np.flatnonzero((components["link"] == NONE) & np.isin(components["region"], inside)).tolist():
            parts[number] = self.failing[number] / self.on_duty(number)
            if np.max(parts[number]) > peak:
                margin -= np.maximum(parts[number] - peak, 0) * self.on_duty(number)
        return margin, parts


@dataclass(frozen=True, eq=False)
class Cut:
    """A set of regions, with its least margin by weather year and day.

    By component: `largest` bounds what one unit adds to the margin. `size` is what it usually adds, storage included,
    and that is the `share` of the unit which counts.
    """

    regions: frozenset[int]
    margins: list[Floats]
    largest: Tilting
    size: Floats
    share: Floats

    @cached_property
    def tilting(self) -> Tilting:
        return Tilting(self.size, self.largest.units, self.largest.rate)

    def risk(self, weights: Floats) -> Floats:
        """As `CriticalDays.risk`, as if there were no storage."""
        chances = map(self.largest.chance, self.margins)
        sums = [(own.sum(), own @ self.largest.depth(m)) for own, m in zip(chances, self.margins, strict=True)]
        return weights @ np.array(sums)


def _cut(regions: frozenset[int], years: Sequence[Supplies], rates: Floats) -> Cut:
    components = years[0].sampler.model.random.components
    loads = (year.load[sorted(regions)].sum(axis=0) + year.protected(regions) for year in years)
    peak = max(_NO_LOAD, *(float(load.max()) for load in loads))
    margins, parts = zip(*(year.margin(regions, peak) for year in years), strict=True)
    largest, usual = np.zeros((2, len(components)))
    for number in parts[0]:
        largest[number] = max(np.max(own[number]) for own in parts)
        usual[number] = np.mean(parts[0][number]) if largest[number] else 0.0
        if not largest[number] and components["link"][number] == NONE and not years[0].is_other[number]:
            usual[number] = components["size"][number]  # a store, or a plant that burns stored fuel
    size = np.minimum(usual, peak)
    share = np.divide(size, usual, out=np.ones_like(size), where=usual > peak)
    units = components["end_unit"] - components["first_unit"]
    return Cut(
        regions,
        [np.minimum.reduceat(own, years[0].sampler.day_starts) for own in margins],
        Tilting(np.minimum(largest, peak), units, rates),
        size,
        share,
    )


def cuts_of(samplers: Sequence[Sampler], weights: Floats) -> Iterator[tuple[Floats, Cut]]:
    """The cuts that have any risk, each with it. They grow region by region from those with the most risk."""
    years, rates = list(map(Supplies, samplers)), mean_rates(samplers[0].model.random)
    neighbours: dict[int, set[int]] = {region: set() for region in range(len(years[0].buses))}
    for one, other in years[0].links.values():
        neighbours[one].add(other)
        neighbours[other].add(one)
    for zone in samplers[0].zones.values():
        for region in zone:
            neighbours[region] |= zone
    waiting = [(-np.inf, [region]) for region in neighbours] + [(-np.inf, list(neighbours))]
    heapq.heapify(waiting)
    tried, most = set[frozenset[int]](), len(waiting) + _MOST_CUTS
    while waiting and len(tried) < most:
        if (regions := frozenset(heapq.heappop(waiting)[1])) in tried:
            continue
        tried.add(regions)
        cut = _cut(regions, years, rates)
        if (risk := cut.risk(weights))[0] and cut.size.any():
            yield risk, cut
        for region in set().union(*(neighbours[own] for own in regions)) - regions:
            heapq.heappush(waiting, (-risk[0], sorted({*regions, region})))
