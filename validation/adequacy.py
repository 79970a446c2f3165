"""Adequacy studies of the IEEE Reliability Test Systems beside their exact figures."""

import io
from itertools import product

import numpy as np
import pandas as pd
from common import DATA

import simren

FOLDER = DATA / "adequacy"
GMLC = FOLDER / "rts-gmlc"
UNITS = pd.read_csv(GMLC / "gen.csv").assign(area=lambda units: (units["Bus ID"] // 100).astype(str))
THERMAL = UNITS[UNITS["Fuel"].isin(["Oil", "Coal", "NG", "Nuclear"])]
TIES = {("1", "2"): [175, 500, 500], ("1", "3"): [500, 100], ("2", "3"): [500]}

# Capacity, number, forced outage rate and mean time to repair (IEEE Reliability Test System, 1979)
RTS_79 = [(12, 5, 0.02, 60), (20, 4, 0.1, 50), (50, 6, 0.01, 20), (76, 4, 0.02, 40), (100, 3, 0.04, 50)]
RTS_79 += [(155, 4, 0.04, 40), (197, 3, 0.05, 50), (350, 1, 0.08, 100), (400, 2, 0.12, 150)]


def plants(rows) -> dict:
    return {
        f"u{number}": {"type": "power_plant", "capacity": size, "count": count}
        | {"outage": {"rate": rate, "repair_time": repair}}
        for number, (size, count, rate, repair) in enumerate(rows)
    }


def thermal(units: pd.DataFrame) -> list[tuple]:
    return [(size, 1, rate, repair) for size, rate, repair in units[["PMax MW", "FOR", "MTTR Hr"]].to_numpy().tolist()]


def region(rows, net_load: np.ndarray) -> dict:
    """A net load below zero is a surplus of wind and sun."""
    surplus = {"type": "wind", "capacity": 10_000, "availability": np.maximum(-net_load, 0) / 10_000}
    return {"blocks": {"load": {"type": "demand", "power": np.maximum(net_load, 0)}, "surplus": surplus} | plants(rows)}


def study(regions: dict, samples: int, links=(), step: str = "1 h") -> dict:
    steps = len(next(iter(regions.values()))["blocks"]["load"]["power"])
    time = {"start": "2020-01-01", "steps": steps, "step": step, "zone": "UTC"}
    scenario = {"simren": 1, "time": time, "regions": regions, "links": list(links)}
    return simren.adequacy(scenario, samples=samples, seed=1).summary["system"]


def show(name: str, found: dict, exact: float, exact_se: float = 0.0) -> None:
    apart = (found["mean"] - exact) / np.hypot(found["se"], exact_se)
    reference = f"{exact:.6g}" + f" ± {exact_se:.2g}" * bool(exact_se)
    print(
        f"  {name:24} {found['mean']:10.5g} ± {found['se']:<8.2g} reference {reference:18} {apart:+.1f} standard errors"
    )


def compare(name: str, fleets: list, load: np.ndarray, samples: int, exact: tuple) -> None:
    """Equal areas without grid limits. The published days count the daily peak alone, so they get a run of peaks."""
    days, hours, energy = exact
    print(f"{name}, {samples:,} samples")
    links = [{"between": [str(area), str(area + 1)]} for area in range(len(fleets) - 1)]
    system = study({str(area): region(rows, load) for area, rows in enumerate(fleets)}, samples, links)
    show("LOLE [h]", system["lole_h"], hours)
    show("EENS [MWh]", system["eens_mwh"], energy)
    show(
        "  beside convolution",
        system["eens_mwh"],
        exact_eens([row for rows in fleets for row in rows], load * len(fleets)),
    )
    if days:
        peaks = load.reshape(-1, 24).max(axis=1)
        daily = study({str(area): region(rows, peaks) for area, rows in enumerate(fleets)}, samples, links, "24 h")
        show("LOLE at daily peaks [d]", daily["lole_days"], days)
        print(f"  days with any shortfall  {system['lole_days']['mean']:10.5g} ± {system['lole_days']['se']:.2g}")


def preston(path: str, skipped: int, columns: range) -> np.ndarray:
    lines = (FOLDER / path).read_text(encoding="latin-1").splitlines()[skipped:]
    rows = [",".join(line.split(",")[: columns.stop]) for line in lines if line[:10].isdigit()]
    return np.loadtxt(io.StringIO("\n".join(rows)), delimiter=",", usecols=columns, ndmin=2)


def gmlc_net_loads(factor: float) -> dict[str, np.ndarray]:
    loads = pd.read_csv(GMLC / "DAY_AHEAD_regional_Load.csv")
    net = {area: loads[area].to_numpy() * factor for area in "123"}
    for kind in ("wind", "pv", "rtpv", "hydro"):
        for name, power in pd.read_csv(GMLC / f"DAY_AHEAD_{kind}.csv").iloc[:, 4:].items():
            net[name[0]] = net[name[0]] - power.to_numpy()
    return net


def capacity_chances(rows) -> np.ndarray:
    """The probability of each whole number of MW in service, by convolution."""
    chances = np.ones(1)
    for size, count, rate, _ in rows:
        for _ in range(count):
            chances = np.pad(chances * rate, (0, int(size))) + np.pad(chances * (1 - rate), (int(size), 0))
    return chances


def exact_eens(rows, load: np.ndarray) -> float:
    """The published energies are rounded to whole MWh, which is coarser than the standard errors here."""
    chances = capacity_chances(rows)
    return sum(np.maximum(power - np.arange(len(chances)), 0) @ chances for power in load)


def by_minimum_cuts(net: dict[str, np.ndarray], rounds: int = 40, draws: int = 500) -> np.ndarray:
    """LOLE and EENS with their errors, without simren: independent hours, and the shortfall as the worst cut."""
    random = np.random.default_rng(1)
    cumulative = {area: np.cumsum(capacity_chances(thermal(THERMAL[THERMAL["area"] == area]))) for area in net}
    risky = sum(np.interp(net[area], range(len(cumulative[area])), cumulative[area]) for area in net) > 1e-7
    found = []
    for _ in range(rounds):
        lacks = {a: net[a][risky] - cumulative[a].searchsorted(random.random((draws, risky.sum()))) for a in net}
        worst = np.zeros((draws, risky.sum()))
        for inside in product([False, True], repeat=3):
            group = [area for area, chosen in zip(net, inside, strict=True) if chosen]
            cut = sum(sum(lines) for (a, b), lines in TIES.items() if (a in group) != (b in group))
            worst = np.maximum(worst, sum(lacks[area] for area in group) - cut)
        found.append([(worst > 1e-6).sum() / draws, worst.sum() / draws])
    return np.array([np.mean(found, axis=0), np.std(found, axis=0, ddof=1) / rounds**0.5]).T


def with_real_ties(factor: float, samples: int) -> None:
    net = gmlc_net_loads(factor)
    regions = {area: region(thermal(THERMAL[THERMAL["area"] == area]), net[area]) for area in net}
    links = [{"between": list(ends), "capacity": size} for ends, lines in TIES.items() for size in lines]
    system, (hours, energy) = study(regions, samples, links), by_minimum_cuts(net)
    print(f"RTS-GMLC, load x {factor}, with its ties, {samples:,} samples; the reference is sampled by minimum cuts")
    show("LOLE [h]", system["lole_h"], *hours)
    show("EENS [MWh]", system["eens_mwh"], *energy)
    share = system["causes_mwh"]["links_full"]["mean"] / system["eens_mwh"]["mean"]
    print(f"  unserved while links were full: {100 * share:.2f} %")


if __name__ == "__main__":
    load = preston("rts79-preston/H1979RTS.TXT", 2, range(2, 3))[:8736, 0] * 2850
    compare("RTS-79", [RTS_79], load, 200_000, (1.368863, 9.394175, 1176.3))
    compare("RTS-96, three areas", [RTS_79] * 3, load, 1_000_000, (0.037999, 0.138914, 24))
    reduced = preston("rts-gmlc-preston/H2020.txt", 2, range(2, 7))[:8784] @ [8191.8, -1000, -810, -250, -250]
    compare("RTS-GMLC, reduced renewables", [thermal(THERMAL)], reduced, 200_000, (0.100005, 0.236470, 37))
    for factor, exact in ((1.1, (0, 0.241495, 37.60)), (1.2, (0, 9.491280, 2034.46))):
        net_load = sum(gmlc_net_loads(factor).values())
        compare(f"RTS-GMLC, load x {factor}, no grid limits", [thermal(THERMAL)], net_load, 100_000, exact)
    with_real_ties(1.2, 20_000)
