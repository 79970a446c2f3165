"""Thermal clusters, with their commitment and their outages."""

import math
from collections.abc import Collection

import numpy as np

from simren.errors import InputError
from simren.importers.antares.areas import spill_price
from simren.importers.antares.files import Section
from simren.importers.antares.reserves import holders_of
from simren.importers.antares.study import Study, clusters_of
from simren.importers.draft import InUnit, Keys, Share, peak, steady, without_defaults
from simren.system import Values

_POLLUTANTS = ("co2", "nh3", "so2", "nox", "pm2_5", "pm5", "pm10", "nmvoc", "op1", "op2", "op3", "op4", "op5")
_WITHOUT_EFFECT = r"spread-cost|annuityinvestment|comments|(law|volatility)\.(forced|planned)"
_GJ_PER_MWH = 3.6
_ROUNDING = 1e-9
_NOTICED = 0.01  # of the time for which a unit is out


def _is_generated(study: Study, own: Section) -> bool:
    choice = own.choice("gen-ts", ("use global", "use global parameter", "force generation", "force no generation"))
    return study.generates("t") if choice.startswith("use") else choice == "force generation"


def _outage(study: Study, folder: str, count: int, name: str) -> tuple[Keys | None, Values]:
    """Planned outages are random too, so the two kinds are one; and 0 on the days when a rate of 1 takes all out.

    Each rate is out / (out + in service), without the time in the other kind of outage. So the odds add up.
    """
    data = study.daily(f"{folder}/data.txt", (1, 1, 0, 0, 0, 0))
    durations, rates, (fewest, most) = data[:2], data[2:4], data[4:6]
    if durations.min() <= 0 or rates.min() < 0 or rates.max() > 1:
        raise InputError("durations must be above 0, and rates from 0 to 1.", study.files.place(f"{folder}/data.txt"))
    rates = rates * [np.ones_like(most), most > 0]
    if fewest.any() or np.any((rates[1] > 0) & (most < count)):
        study.draft.lacks("bounds on the number of units in planned outage", name)
    can_run = rates.max(axis=0) < 1
    odds = np.divide(rates, 1 - rates, out=np.zeros_like(rates), where=can_run)
    if not odds.any():
        return None, steady(can_run * 1.0)
    study.draft.warn(
        "Forced and planned outages are drawn as one kind, with the same share of the time and the same mean length. "
        "Only studies draw them, so a run has all units."
    )
    rate = odds.sum(axis=0) / (1 + odds.sum(axis=0))
    return {"rate": rate, "repair_time": 24 * odds.sum() / (odds / durations).sum()}, steady(can_run * 1.0)


def _bid(study: Study, own: Section, item: tuple[str, str, str], factors: np.ndarray, name: str) -> Values:
    cost, bid = own.number("marginal-cost"), own.number("market-bid-cost")
    efficiency, upkeep = own.number("efficiency", 100, _ROUNDING) / 100, own.number("variableomcost")
    base: tuple[Values, Values] = cost, bid
    if own.choice("costgeneration", ("setmanually", "usecosttimeseries")) == "usecosttimeseries":
        folder = f"input/thermal/series/{item[1]}/{item[2]}"
        fuel, co2 = (study.series(f"{folder}/{kind}Cost.txt", item) for kind in ("fuel", "CO2"))
        base = (fuel * _GJ_PER_MWH / efficiency + own.number("co2") * co2 + upkeep,) * 2
    costs, bids = base[0] * factors[0], base[1] * factors[1]
    if own.flag("must-run"):
        return costs
    if not np.allclose(costs, bids, rtol=1e-9, atol=0):
        study.draft.lacks("a marginal cost other than the market bid, which decides the dispatch", name)
    return bids


def _commitment(study: Study, own: Section, size: float) -> Keys:
    """Times alone restrict nothing, since a unit may stay online at no output and no cost."""
    keys = {
        "min_load": min(own.number("min-stable-power", 0, 0), size) * study.includes("tc-minstablepower"),
        "start_cost": own.number("startup-cost", 0, 0),
        "online_cost": own.number("fixed-cost", 0, 0),
    }
    both = own.number("min-updown-time", 1, 0)
    times = {f"min_{way}": own.number(f"min-{way}-time", both, 0) for way in ("up", "down")}
    if not (keys["min_load"] or keys["online_cost"]) or own.flag("must-run") or study.mode == "adequacy":
        return {}
    keys |= {key: hours for key, hours in times.items() if hours > 1 and study.includes("tc-min-ud-time")}
    return without_defaults(keys, min_load=0, start_cost=0, online_cost=0)


def _equal_units(available: Values, count: int) -> list[tuple[int, Values]]:
    """As many units as can be are whole. Returns the number of equal ones, each with its available share."""
    groups: list[tuple[int, Values]] = []
    for unit in range(count):
        share = np.clip(np.round(available * count - unit, 9), 0, 1)
        if groups and np.all(groups[-1][1] == share):
            groups[-1] = groups[-1][0] + 1, share
        elif np.any(share):
            groups.append((1, share))
    return groups


def _lengthening(min_down: float, repair_time: float) -> float:
    """The share by which max(min_down, an exponential repair time) exceeds the latter, on average."""
    return min_down / repair_time + math.expm1(-min_down / repair_time)


def _add_cluster(study: Study, area: str, cluster: str, own: Section, holders: Collection[str]) -> list[str]:
    name, item, folder = own.text("name", own.name), ("t", area, cluster), f"input/thermal/prepro/{area}/{cluster}"
    count, nominal = int(own.number("unitcount", 1, 0, 10_000)), own.number("nominalcapacity", 0, 0)
    usable = 1 - own.number("spinning", 0, 0, 100) / 100 * study.includes("spinningreserve")
    factors, outage = study.hourly(f"{folder}/modulation.txt", (1, 1, 1, 0)), None
    if _is_generated(study, own):
        outage, can_run = _outage(study, folder, count, name)
        power = count * nominal * usable * factors[2] * can_run
    else:
        power = usable * study.series(f"input/thermal/series/{area}/{cluster}/series.txt", item)
    if not np.any(power > 0):
        return []
    count = max(count, 1)
    size = max(nominal * usable, peak(power) / count)
    least = power if own.flag("must-run") else np.minimum(factors[3] * count * nominal, power)
    bid, commitment = _bid(study, own, item, factors, name), _commitment(study, own, size)
    if np.any(bid + spill_price(study, area) < 0):
        study.spilling.add(area)
    emissions = {key: value for key in _POLLUTANTS if (value := own.number(key))}
    available = power / (count * size)
    is_by_unit = bool(commitment) or (cluster in holders and np.min(available) < 1 and not own.flag("must-run"))
    groups = _equal_units(available, count) if is_by_unit and not outage else [(count, available)]
    is_joint = is_by_unit and count > 1 and np.any(least)  # a must-run would hold for each unit
    if outage and (down := commitment.get("min_down")) and _lengthening(down, outage["repair_time"]) > _NOTICED:
        study.draft.warn(
            "A unit that fails while online stays off for its min-down-time, which outlasts the shorter outages. "
            "So these are out for longer than in Antares, whose outages last whole days",
            name,
        )
    names, first = [], 1
    for units, share in groups:
        keys: Keys = {"type": "power_plant", "technology": own.text("group") or None, "count": units, "capacity": size}
        keys |= {"availability": share, "must_run": None if is_joint else Share(least / (count * size))}
        keys |= {"variable_cost": bid, "outage": outage, "emissions": emissions or None}
        keys = without_defaults(keys, count=1, availability=1, must_run=0, variable_cost=0)
        label = name if len(groups) == 1 else f"{name} {first}" + (f" to {first + units - 1}" if units > 1 else "")
        names.append(study.add(area, label, keys | ({"commitment": dict(commitment)} if commitment else {})))
        first += units
    if is_joint:
        bound = {"blocks": dict.fromkeys(names, 1.0), "minimum": InUnit(least, "MW")}
        study.draft.add_under("constraints", f"least output of {study.areas[area]}.{name}", bound)
        study.spilling.add(area)
    study.refuse_unread(own, name, _WITHOUT_EFFECT)
    return names


def add_thermal(study: Study, area: str) -> None:
    """Binding constraints pass over clusters that must run."""
    holders = holders_of(study, area)
    for cluster, own in clusters_of(study.files, "thermal", area).items():
        names = _add_cluster(study, area, cluster, own, holders) if own.flag("enabled", True) else []
        study.thermal[area, cluster] = [] if own.flag("must-run") else names
