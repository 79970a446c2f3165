"""From a tally to the summary and the tables of an adequacy study."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd

from simren.modes.managers.kernel.causes import CAUSES
from simren.modes.managers.kernel.layout import Records
from simren.results.standards import judgements
from simren.results.table import Table, frame
from simren.series.axis import Floats, TimeAxis
from simren.studies.montecarlo.cuts import electricity_is_random
from simren.studies.montecarlo.earnings import Path, add_earnings, earning_tables
from simren.studies.montecarlo.intervals import FEWEST_YEARS, interval, student
from simren.studies.montecarlo.kernel.layout import (
    CO2,
    COST,
    FIRST_LEVEL,
    HOURS_OVER_LIMITS,
    MONTH_HOURS,
    RUNNING_COST,
    SYSTEM,
    UNSERVED_COST,
)
from simren.studies.montecarlo.sampling import Ensemble
from simren.studies.montecarlo.tally import FIGURES, RANKED, Estimate, Tally, combined, stratified
from simren.system import ELECTRICITY

Limits = Mapping[str, float]

_MEANS = {
    "lole_h": "hours",
    "lole_days": "days",
    "eens_mwh": "energy",
    "events": "events",
    "shortfall_probability": "short",
}
_PER_EVENT = {"event_duration_h": "hours", "event_depth_mw": "depth", "event_energy_mwh": "energy"}
_ENDS = ("low_95", "high_95")
_MANY = 10  # samples, from which on their mean is about normal
_RISKS = ("lole_h", "lole_h_se", "eens_mwh", "eens_mwh_se")
_UNITS = {"_h": "h", "_days": "d", "_mwh": "MWh", "_mw": "MW", "_ppm": "ppm", "_t": "t"}


def table_of(rows: pd.DataFrame, *keys: str) -> Table:
    """A table whose units follow from the endings of its columns."""
    units = {name: unit for name in rows for end, unit in _UNITS.items() if name.removesuffix("_se").endswith(end)}
    return Table(keys, rows, units=units)


class Figures:
    """All figures are per span of the scenario. `regions` have their own standards, and `standard` is the system's."""

    def __init__(
        self, tally: Tally, ensemble: Ensemble, time: TimeAxis, regions: Mapping[str, Limits], standard: Limits
    ) -> None:
        self.tally, self.ensemble, self.time, self.standard = tally, ensemble, time, standard
        self.years, self.regions, self.areas = list(ensemble.years), regions, ensemble.samplers[0].areas
        self.demand = tally.weights @ np.array([sampler.demand for sampler in ensemble.samplers])
        self.means, self.risks = tally.means(), tally.risks()
        self.totals = stratified(tally.totals[0], tally.totals[1], tally.counts, tally.weights)
        self.per_event = {key: tally.per_event(name) for key, name in _PER_EVENT.items()}
        days = len(np.unique(ensemble.samplers[0].model.day))
        self.most = {"lole_h": time.hours, "lole_days": days, "events": -(-time.steps // 2), "shortfall_probability": 1}
        self.most["event_duration_h"] = time.hours

    def _entry(self, estimate: Estimate, *at: int, factor: float = 1.0) -> dict[str, Any]:
        mean, draws, weather = (float(values[at]) * factor for values in estimate)
        if math.isnan(mean):
            return dict.fromkeys(("mean", "se", "se_draws", "se_weather"))
        known = weather if len(self.years) > 1 else None
        return {"mean": mean, "se": math.hypot(draws, weather), "se_draws": draws, "se_weather": known}

    def _skewed(
        self, entry: dict[str, Any], sums: Floats, largest: float, short: float, factor: float = 1.0
    ) -> dict[str, Any]:
        """`entry` with its interval. `sums` are by year, and `largest` is the greatest sample."""
        tally, errors = self.tally, (entry["se_draws"], entry["se_weather"] or 0.0)
        part = largest * factor * float(np.max(tally.weights / tally.counts))
        ends = interval(sums * factor / tally.counts, tally.weights, *errors, part, short)
        if ends is None and not self.ensemble.is_random and len(self.years) == 1:
            ends = entry["mean"], entry["mean"]
        return entry | dict(zip(_ENDS, ends or (None, None), strict=True))

    def _plain(self, entry: dict[str, Any], count: float, least: float = -math.inf) -> dict[str, Any]:
        """`entry` with Student's interval, for a figure to which `count` samples add about equally."""
        years = 1 / float(self.tally.weights @ self.tally.weights)
        if entry["mean"] is None or 1 < len(self.years) < FEWEST_YEARS or (self.ensemble.is_random and count < _MANY):
            return entry | dict.fromkeys(_ENDS)
        ends = (
            student(entry["mean"], entry["se_draws"], entry["se_weather"] or 0.0, count - 1, years - 1)
            if entry["se"]
            else (entry["mean"],) * 2
        )
        return entry | {"low_95": max(ends[0], least), "high_95": ends[1]}

    def _mean(self, area: int, name: str, factor: float = 1.0) -> dict[str, Any]:
        tally, at = self.tally, FIGURES[name]
        entry = self._entry(self.means, area, at, factor=factor)
        short = float(tally.sums[:, area, at].sum()) if name == "short" else self.short(area)
        entry = self._skewed(entry, tally.sums[:, area, at], tally.largest[area, at], short, factor)
        if entry["high_95"] is not None and self.areas[area].carrier == ELECTRICITY:
            entry["high_95"] += self.ensemble.left_out * float(self.means.mean[SYSTEM, at]) * factor
        return entry

    def short(self, area: int) -> float:
        """How many samples fell short, or had a split trajectory that did."""
        return float(self.tally.seen[area])

    def carriers(self, region: str) -> dict[str, int]:
        """The numbers of a region's areas. The region without a name is the system."""
        return {area.carrier: number for number, area in enumerate(self.areas) if area.region == region}

    def money(self) -> dict[str, Any]:
        """Running costs come from the samples that skip no step, and the cost of unserved energy from all.

        variance of the mean = Var(running) / full samples + (2 Cov(running, unserved) + Var(unserved)) / all samples
        """
        tally, fixed = self.tally, [sampler.fixed for sampler in self.ensemble.samplers]
        means, count = tally.full[0] / tally.full_counts[:, None], tally.full_counts
        spreads = np.maximum(tally.full[1] / count[:, None] - means**2, 0)
        spreads[spreads < 1e-12 * means**2] = 0.0
        unserved, squares = tally.totals[:, :, UNSERVED_COST] / tally.counts
        rest = spreads[:, COST] - spreads[:, RUNNING_COST] - spreads[:, UNSERVED_COST] + squares - unserved**2
        left = np.maximum(count - 1, 1)
        cost = (
            [own.cost for own in fixed] + means[:, RUNNING_COST] + unserved,
            spreads[:, RUNNING_COST] / left + rest / np.maximum(tally.counts - 1, 1),
        )
        co2 = [own.co2 for own in fixed] + means[:, CO2], spreads[:, CO2] / left
        least = np.min([own.least for own in fixed], axis=0).tolist()
        return {
            name: self._plain(self._entry(estimate, 0), count.sum(), bound)
            for name, (mean, variance), bound in zip(("cost", "co2_t"), (cost, co2), least, strict=True)
            for estimate in [combined(mean[:, None], np.maximum(variance, 0)[:, None], tally.weights)]
        }

    def earnings(self) -> dict[Path, dict[str, Any]]:
        """Prices, revenues and margins, if the samples were priced."""
        samplers, tally = self.ensemble.samplers, self.tally
        if not len(samplers[0].model.earnings.buses):
            return {}
        ledger, count = samplers[0].ledger, tally.rest[0, :, 0].sum()
        means, variances = (own[:, -len(ledger.paths) :] for own in tally.earnings())
        offsets = [sampler.ledger.offsets for sampler in samplers]
        estimate = combined(means * ledger.factors + offsets, variances * ledger.factors**2, tally.weights)
        return {path: self._plain(self._entry(estimate, at), count) for at, path in enumerate(ledger.paths)}

    def hours_over_limits(self) -> float:
        """The mean hours of a sample in which a constraint or the voltage law could not be kept."""
        return float(self.tally.weights @ (self.tally.totals[0, :, HOURS_OVER_LIMITS] / self.tally.counts))

    def drift(self) -> list[dict[str, Any]]:
        """By how much each store ends above its start, as a mean over the samples."""
        samplers, weights = self.ensemble.samplers, self.tally.weights
        start = np.array([sampler.start for sampler in samplers])
        ends = (self.tally.totals[0] / self.tally.counts[:, None])[:, FIRST_LEVEL : FIRST_LEVEL + start.shape[1]]
        drift = weights @ (ends - start)
        rows: dict[tuple[str, str], dict[str, Any]] = {}
        for at, store in enumerate(samplers[0].stores):  # the groups of a block's units are added up
            if store.is_budget:
                continue
            sizes = {"energy_mwh": store.most, "start_mwh": weights @ start[:, at], "drift_mwh": drift[at]}
            sizes["drift_mwh_se"] = self.totals.se_draws[FIRST_LEVEL + at]
            names = {"region": store.region, "block": store.block, "carrier": store.carrier, "cyclic": store.is_cyclic}
            row = rows.setdefault((store.region, store.block), dict(names))
            row |= {key: row.get(key, 0.0) + float(size) for key, size in sizes.items()}
        return list(rows.values())

    def _spread(self, area: int, name: str) -> dict[str, Any]:
        most = float(self.tally.most[area, FIGURES[name]])
        quantiles = {f"p{share}": self.tally.quantile(area, name, share / 100) for share in (50, 95)}
        return quantiles | {
            "worst": most,
            "worst_sample": int(self.tally.most_sample[area, FIGURES[name]]) if most else None,
        }

    def _most(self, area: int) -> dict[str, float]:
        """The ends of what is possible. A mean can exceed them by split trajectories, or by what converters lack."""
        return self.most | {"eens_mwh": float(self.demand[area]), "eens_ppm": 1e6}

    def _bounds(self, area: int) -> dict[str, float]:
        """Where no sample fell short: 95 % bounds that hold even if a sample that does is short throughout."""
        chance = (1 - 0.05 ** (1 / self.tally.samples)) * len(self.years) * float(self.tally.weights.max())
        bounds = {
            key: min(chance, 1.0) * size for key, size in self._most(area).items() if size and key not in _PER_EVENT
        }
        system = self.carriers("")[self.areas[area].carrier]
        for key in ("lole_h", "lole_days", "eens_mwh"):  # no region lacks more than the system
            if area != system and key in bounds and (high := self._mean(system, _MEANS[key]).get("high_95")):
                bounds[key] = min(bounds[key], high)
        return bounds

    def area(self, area: int) -> dict[str, Any]:
        """The estimates of one area, each with its interval."""
        demand = float(self.demand[area])
        found: dict[str, Any] = {key: self._mean(area, name) for key, name in _MEANS.items()}
        found["eens_ppm"] = self._mean(area, "energy", 1e6 / demand if demand else 0.0)
        for key in ("lole_h", "eens_mwh"):
            found[key] |= self._spread(area, _MEANS[key])
        if self.ensemble.is_random and not found["shortfall_probability"]["mean"]:
            for key, bound in self._bounds(area).items():
                if not found[key]["mean"]:
                    found[key]["upper_95"] = bound
        for key, estimate in self.per_event.items():
            found[key] = self._plain(self._entry(estimate, area), self.short(area), 0.0)
        found["event_duration_h"]["worst"] = float(self.tally.most[area, FIGURES["longest"]])
        found["event_depth_mw"]["worst"] = float(self.tally.most[area, FIGURES["peak"]])
        for key, most in self._most(area).items():
            if (entry := found[key])["high_95"] is not None and entry["mean"] <= most:
                entry["high_95"] = min(entry["high_95"], float(most))
        return found | {"causes_mwh": {cause: self._mean(area, cause) for cause in CAUSES}, "demand_mwh": demand}

    def _risk(self, area: int, bins: slice) -> dict[str, Floats]:
        both = (self.risks.mean[area, :, bins], self.risks.se[area, :, bins])
        return dict(zip(_RISKS, (values[kind] for kind in range(2) for values in both), strict=True))

    def _with_risk(self, area: int) -> dict[str, Any]:
        margins = {"by_month": slice(MONTH_HOURS, MONTH_HOURS + 12), "by_hour": slice(MONTH_HOURS + 12, None)}
        risk = {key: {name: row.tolist() for name, row in self._risk(area, at).items()} for key, at in margins.items()}
        return self.area(area) | risk

    def _weather_years(self, area: int) -> list[dict[str, Any]]:
        tally, rows = self.tally, []
        for at, (year, weight) in enumerate(self.ensemble.years.items()):
            mean, se, _ = stratified(tally.sums[[at], area], tally.squares[[at], area], tally.counts[at], np.ones(1))
            figures = (float(values[FIGURES[name]]) for name in RANKED for values in (mean, se))
            rows.append({"year": year, "weight": weight} | dict(zip(_RISKS, figures, strict=True)))
        return [row for row in rows if row["year"] is not None]

    def _events(self, worst: Records) -> list[dict[str, Any]]:
        return [
            {"sample": int(event["sample"]), "weather_year": self.years[event["sample"] % len(self.years)]}
            | {"start": self.time.index[event["first"]].isoformat(), "region": self.areas[event["area"]].region}
            | {"hours": int(event["end"] - event["first"]) * self.time.step_hours}
            | {"unserved_mwh": float(event["energy"]), "peak_mw": float(event["peak"])}
            | {f"{cause}_mwh": float(event[cause]) for cause in CAUSES}
            for event in worst[worst["energy"] > 0]
        ]

    def _region(self, region: str) -> dict[str, Any]:
        """The figures of electricity, and under `carriers` those of each carrier."""
        carriers = {carrier: self._with_risk(area) for carrier, area in self.carriers(region).items()}
        return deepcopy(carriers[ELECTRICITY]) | {"carriers": carriers}

    def summary(self) -> dict[str, Any]:
        system = self._region("") | self.money()
        for (carrier, area), worst in zip(self.carriers("").items(), self.tally.worst, strict=True):
            system["carriers"][carrier] |= {"weather_years": self._weather_years(area)}
            system["carriers"][carrier] |= {"worst_events": self._events(worst)}
        regions = {region: self._region(region) for region in self.regions}
        for (region, own), standard in zip(regions.items(), self.regions.values(), strict=True):
            own["weather_years"] = self._weather_years(self.ensemble.area(region))
            own |= {"reliability_standard": dict(standard)} if standard else {}
        summary = {
            "samples": self.tally.samples,
            "is_random": self.ensemble.is_random,
            "electricity_is_random": any(map(electricity_is_random, self.ensemble.samplers)),
            "weather_years": self._weather_years(SYSTEM),
            "system": system,
            "regions": regions,
            "worst_events": self._events(self.tally.worst[0]),
            "store_drift": self.drift(),
            "method": "splitting with importance sampling" if self.ensemble.trajectories else "plain sampling",
            "episodes": round(self.ensemble.trajectories * self.tally.samples),
        }
        judged = judgements(summary | {"reliability_standard": self.standard}, self.ensemble.is_random)
        for region, key, _, judgement in judged:
            (regions[region] if region else system).setdefault("verdict", {})[key] = judgement.verdict
        add_earnings(summary, self.earnings())
        return summary

    def _risk_table(self, carriers: Sequence[str], *keys: str) -> Table:
        cells = {"month": np.arange(MONTH_HOURS) // 24 + 1, "hour": np.arange(MONTH_HOURS) % 24}
        parts = [
            pd.DataFrame({"carrier": carrier, "region": region, **cells, **self._risk(area, slice(MONTH_HOURS))})
            for region in ("", *self.regions)
            for carrier, area in self.carriers(region).items()
            if carrier in carriers
        ]
        rows = pd.concat(parts, ignore_index=True)[[*keys, *cells, *_RISKS]]
        return table_of(rows.astype(dict.fromkeys(keys, object)), *keys, *cells)

    def tables(self, summary: Mapping[str, Any], currency: str) -> dict[str, Table]:
        """The region without a name is the system."""
        tally = self.tally
        areas = [{"region": name} | flat(own) for name, own in {"": summary["system"], **summary["regions"]}.items()]
        events = [{**event, "rank": rank} for rank, event in enumerate(summary["worst_events"], 1)]
        sizes = dict.fromkeys(("hours", "unserved_mwh", "peak_mw", *(f"{cause}_mwh" for cause in CAUSES)), float)
        history = np.vstack([tally.history[tally.history[:, 0] < tally.samples], tally.present()])
        first = tally.first[: tally.samples]
        kept = {"shortfall_h": "hours", "shortfall_days": "days", "unserved_mwh": "energy", "events": "events"}
        samples = {"sample": np.arange(len(first))} | {key: first[:, FIGURES[name]] for key, name in kept.items()}
        years = frame(summary["weather_years"], year=int, weight=float, **dict.fromkeys(_RISKS, float))
        convergence = pd.DataFrame(history, columns=["samples", *_RISKS]).astype({"samples": np.int64})
        places = {"": summary["system"], **summary["regions"]}
        carriers = [
            {"region": name, "carrier": carrier} | flat(own)
            for name, area in places.items()
            for carrier, own in area["carriers"].items()
        ]
        levels = dict.fromkeys(("energy_mwh", "start_mwh", "drift_mwh", "drift_mwh_se"), float)
        others = [name for name, area in self.carriers("").items() if name != ELECTRICITY and self.short(area)]
        tables = {
            "carriers": table_of(
                frame(carriers, **dict.fromkeys(carriers[0], float) | {"region": str, "carrier": str}),
                "region",
                "carrier",
            ),
            "store_drift": table_of(
                frame(summary["store_drift"], region=str, block=str, carrier=str, **levels), "region", "block"
            ),
            "adequacy": table_of(
                frame(
                    [dict.fromkeys(areas[0]) | row for row in areas], **dict.fromkeys(areas[0], float) | {"region": str}
                ),
                "region",
            ),
            "risk": self._risk_table([ELECTRICITY], "region"),
            "events": table_of(frame(events, rank=int, sample=int, start=str, region=str, **sizes), "rank"),
            "weather_years": table_of(years, "year"),
            "convergence": table_of(convergence, "samples"),
            "samples": table_of(pd.DataFrame(samples), "sample"),
        }
        tables |= earning_tables(summary, currency)
        if others:
            tables["risk_of_other_carriers"] = self._risk_table(others, "carrier", "region")
        return tables


def flat(area: Mapping[str, Any]) -> dict[str, float | None]:
    """An area's means and their standard errors, as the columns of one row."""
    entries = {key: entry for key, entry in area.items() if isinstance(entry, dict) and "mean" in entry}
    entries |= {f"{cause}_mwh": entry for cause, entry in area.get("causes_mwh", {}).items()}
    return {key + end: entry[part] for key, entry in entries.items() for end, part in (("", "mean"), ("_se", "se"))}
