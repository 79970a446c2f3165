"""Prices, revenues and margins in a study under foresight: their places in a sample's totals, and what books them.

A step with a shortfall or a missing reserve has the highest prices, and is rare. So it counts with the weights of
splitting, in samples and trajectories alike. Every other step counts in the samples alone.

A step's prices and earnings take longer than its dispatch, and ordinary steps earn much the same in every sample. So a
long study estimates the earnings on two levels, as multilevel Monte Carlo does (Giles, 2008):

    earnings = mean over all samples of what the rare steps earn + mean over a few samples of what all others earn

The first part has the scarcity adders of the days before a shortfall. The second is the whole less the first.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from simren.modes.managers.foresight.storages import DRAWDOWN
from simren.modes.managers.kernel.layout import COLD_START_INTERVAL, NONE, Dispatch
from simren.modes.managers.kernel.pricing import Pricing
from simren.modes.managers.packing import PackedSystem
from simren.modes.managers.prices import NO_PRICING, pricing_of
from simren.modes.managers.records import records
from simren.modes.managers.restated import BUDGET
from simren.modes.managers.variables import Action
from simren.results.table import Table, frame
from simren.series.axis import Bools, Floats, Ints
from simren.studies.montecarlo.accounts import AddSeries, standing_cost
from simren.studies.montecarlo.kernel import layout
from simren.studies.montecarlo.kernel.layout import Earnings
from simren.system import ELECTRICITY, Asset, Bus, Demand, Process, Source
from simren.system.costs import cost_terms, marginal_cost
from simren.system.features import RESERVES

Path = tuple[str, ...]
"""The keys of a figure in the summary."""

NO_EARNINGS = Earnings(
    NO_PRICING,
    records(layout.PRICED_BUS, []),
    records(layout.FIXED_FLOW, []),
    np.zeros(0, np.int64),
    np.zeros(0, bool),
    NONE,
    NONE,
)


@dataclass(frozen=True, eq=False)
class Ledger:
    """The figures that have the last places in the totals. Each is its total times a factor, plus an offset."""

    paths: list[Path]
    factors: Floats
    offsets: Floats


NO_LEDGER = Ledger([], np.zeros(0), np.zeros(0))

_FIRST_PRICED, _PRICED_EVERY = 3, 20
_LEAST_LOOKBACK = 48.0  # hours


def lookback_of(dispatch: Dispatch, pricing: Pricing) -> int:
    """So many cold starts before a rare step its pricing begins, since the stores that run out were drawn down then."""
    storages = dispatch.water_values.storages[pricing.stores["store"]]
    hours = np.max(DRAWDOWN * storages["size"] / storages["rated_power"], initial=_LEAST_LOOKBACK)
    return math.ceil(hours / dispatch.step_hours / COLD_START_INTERVAL)


def is_priced_throughout(samples: Ints, years: int) -> Bools:
    """In an estimate on two levels: the first few of each year, and then one round over the years in so many."""
    rounds = samples // years
    return (rounds < max(-(-_FIRST_PRICED // years), 2)) | (rounds % _PRICED_EVERY == _PRICED_EVERY - 1)


def _inner_buses(packed: PackedSystem) -> set[Bus]:
    """Those that only one block uses, which therefore trades with itself; and those of energy budgets."""
    users = Counter(bus for asset in packed.system.assets for bus in {b for own in asset.processes for b in own.buses})
    linked = {bus for link in packed.links for bus in (link.start, link.end)}
    budgets = {asset.main_process.bus for asset in packed.system.assets if asset.type == BUDGET}
    return {bus for bus, count in users.items() if count == 1} - linked | budgets


def earnings_of(
    packed: PackedSystem, first: int, add_series: AddSeries, drawn: Mapping[Process, Mapping[str, int]]
) -> tuple[Earnings, Ledger]:
    """The places begin at `first`. `drawn` has the `effect` or the `walk` of the processes that have one."""
    if not packed.order.has_foresight:
        return NO_EARNINGS, NO_LEDGER
    system, figures = packed.system, dict[Path, tuple[float, float]]()

    def place(owner: Path, **own: tuple[float, float]) -> int:
        """Of the first of these figures, each with its factor and offset."""
        figures.update({(*owner, name): figure for name, figure in own.items()})
        return first + len(figures) - len(own)

    total, mean = (1.0, 0.0), (1 / system.time.hours, 0.0)
    networks, inner = Counter(bus[:2] for bus in system.buses), _inner_buses(packed)
    areas = {own: place(("regions", own[0], "carriers", own[1]), mean_price=mean, scarcity_h=total) for own in networks}
    buses = [
        {"at": areas[bus[:2]], "share": 1 / networks[bus[:2]]}
        | {"is_inner": bus in inner, "is_electricity": bus.carrier == ELECTRICITY}
        for bus in packed.buses
    ]
    blocks: dict[Asset, int] = {
        own: place(
            (BUDGET, own.name) if own.type == BUDGET else ("regions", own.region, "blocks", own.name),
            revenue=total,
            margin=(1.0, -standing_cost(system, own)),
        )
        for own in system.assets
    }
    first_reserve = first + len(figures)
    for reserve in system.reserves:
        place((RESERVES, reserve.name), mean_price=mean, missing_mwh=total, missing_h=total)
    first_link = first + len(figures)
    for link in packed.links:
        place(("links", link.name), congestion_rent=total)

    managed: dict[Process, dict[str, int]] = defaultdict(dict)
    for number, variable in enumerate(packed.variables):
        if variable.action in (Action.SHED, Action.PUT_OFF, Action.MAKE_UP):
            managed[variable.process][variable.action.name.lower()] = number
    fixed = [
        dict.fromkeys(("effect", "walk", "shed", "put_off", "make_up"), NONE)
        | {"at": blocks[asset], "bus": packed.precedence.number[own.bus], **drawn.get(own, {}), **managed[own]}
        | {"series": add_series(own.power if isinstance(own, Demand) else own.ceiling)}
        | {"ratio": -1.0 if isinstance(own, Demand) else system.delivered_share(own.bus)}
        | {"cost_series": add_series(cost) if np.any(cost) else NONE}
        for asset in packed.precedence.assets
        for own in asset.processes
        if (isinstance(own, Demand) and not system.is_bought(own.bus)) or (isinstance(own, Source) and own.role is None)
        for cost in [marginal_cost(system, cost_terms(system, asset, own))]
    ]
    owners = np.array([blocks[variable.asset] for variable in packed.variables], dtype=np.int64)
    may_spill = np.array([variable.may_spill for variable in packed.variables], dtype=bool)
    tables = records(layout.PRICED_BUS, buses), records(layout.FIXED_FLOW, fixed)
    ledger = Ledger(list(figures), *np.array(list(figures.values())).T)
    return Earnings(pricing_of(packed), *tables, owners, may_spill, first_reserve, first_link), ledger


def add_earnings(summary: dict[str, Any], entries: Mapping[Path, dict[str, Any]]) -> None:
    """Prices are given for the carriers that the summary has. Those of electricity also stand at a region's top."""
    for (*owner, name), entry in entries.items():
        if owner[2:3] == ["carriers"]:
            region = summary["regions"][owner[1]]
            if owner[3] == ELECTRICITY:
                region[name] = dict(entry)
            if owner[3] in region["carriers"]:
                region["carriers"][owner[3]][name] = entry
        elif owner[0] != BUDGET:
            reduce(lambda tree, key: tree.setdefault(key, {}), owner, summary)[name] = entry


def _table(keys: tuple[str, ...], owners: Mapping[Path, Mapping[str, Any]], unit_of: Mapping[str, str]) -> Table:
    parts = {name + end: (name, part) for name in unit_of for end, part in (("", "mean"), ("_se", "se"))}
    rows = [
        dict(zip(keys, names, strict=True)) | {column: own[name][part] for column, (name, part) in parts.items()}
        for names, own in owners.items()
    ]
    units = {column: unit_of[name] for column, (name, _) in parts.items()}
    return Table(keys, frame(rows, **dict.fromkeys(keys, str), **dict.fromkeys(parts, float)), units=units)


def earning_tables(summary: Mapping[str, Any], currency: str) -> dict[str, Table]:
    """The regions' prices are in the table of their other figures."""
    blocks: dict[Path, Any] = {
        (region, name): own
        for region, area in summary["regions"].items()
        for name, own in area.get("blocks", {}).items()
    }
    links, reserves = ({(name,): own for name, own in summary.get(key, {}).items()} for key in ("links", RESERVES))
    of_reserves = {"missing_mwh": "MWh", "missing_h": "h", "mean_price": currency and f"{currency}/MWh"}
    kinds: dict[str, tuple[Any, ...]] = {
        "margins": (("region", "block"), blocks, {"revenue": currency, "margin": currency}),
        "congestion_rents": (("link",), links, {"congestion_rent": currency}),
        RESERVES: (("reserve",), reserves, of_reserves),
    }
    return {name: _table(*own) for name, own in kinds.items() if own[1]}
