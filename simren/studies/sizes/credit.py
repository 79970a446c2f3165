"""The capacity credit of blocks: their effective load-carrying capability (ELCC), on average or at the margin.

The average credit is the most constant load that the blocks carry at the risk of the system without them.
The marginal credit sets a small addition to them against as much firm capacity. Risk falls about exponentially, so

    marginal credit = log(risk / risk with the addition) / log(risk / risk with the firm capacity)

A technology's marginal credit is its derating factor.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simren.errors import InputError
from simren.journal import Journal
from simren.scenario.scenario import Scenario
from simren.studies.montecarlo.accounts import loads_of
from simren.studies.montecarlo.tally import paired
from simren.studies.sizes.dials import Changes, chosen_blocks, dial_of
from simren.studies.sizes.roots import BEND, boundary, error_of_size, log_ratio, rounded
from simren.studies.sizes.trials import ROUNDING, Found, Trials, area_of
from simren.system import ELECTRICITY, Asset, Demand, Store
from simren.system.additions import Added
from simren.system.processes import extent, ports_of

MEASURES = {"eens": "eens_mwh", "lole": "lole_h"}
_INCREMENT = 0.01  # of the peak load
_LEAST_LEFT, _MOST_CUTS = 0.5, 4  # an increment that leaves less of the risk is cut to a quarter, so many times
_LEAST, _ALMOST = 1e-4, 0.8  # of the capacity: a smaller credit is none, and a larger guess is taken for all of it
_NEAREST, _MOST_DOUBT = 0.15, 0.02  # logarithms of the risk: the most that a trial, and a credit from it, are off
_FIRST_PART, _FEWEST_SAMPLES = 0.2, 30  # under a precision, the first trials draw this part of the study's samples
_TO_SPARE, _MOST_STUDIES = 1.5, 10  # factors on the samples that seem to be needed, and on those of the study

Row = dict[str, Any]


def technologies(scenario: Scenario, region: str) -> dict[str, list[Asset]]:
    """The blocks that supply electricity in a region, or anywhere. Vehicles add demand too, and are left out."""
    found = defaultdict(list)
    for asset in scenario.system.assets:
        process = asset.main_process
        supplies = any(bus.carrier == ELECTRICITY and extent(ratio)[1] > 0 for bus, ratio in ports_of(process))
        is_load = isinstance(process, Demand) or (isinstance(process, Store) and process.must_be_filled)
        if supplies and not is_load and region in ("", asset.region) and 0 < asset.capacity < math.inf:
            found[asset.technology].append(asset)
    return dict(found)


def _unserved(found: Found) -> Mapping[str, float]:
    """By region."""
    return found["carriers"][ELECTRICITY]["regions"]


@dataclass(frozen=True)
class Credits:
    """In the `scenario` that has the `sized` changes. They hold the `figure` of one `region`, or of the system.

    `of_draws` gathers each credit's error from the draws, as a share of its capacity.
    """

    trials: Trials
    scenario: Scenario
    sized: Changes
    figure: str
    region: str = ""
    of_draws: list[float] = field(default_factory=list)

    def _risk(self, found: Found) -> float:
        return float(area_of(found, ELECTRICITY, self.region)[self.figure])

    def _errors(self, *terms: tuple[float, Found]) -> tuple[float, float]:
        """Of a sum of multiples of the figure in several trials, whose factors add up to 0: all, and of the draws."""
        groups = np.array([area_of(found, ELECTRICITY, self.region)["groups"] for _, found in terms])
        sums = np.tensordot([factor for factor, _ in terms], groups, 1)
        apart, at = (
            paired(groups[0, :, :, :1], sums[:, :, 1:], np.array(terms[0][1]["weights"])),
            self.figure != "lole_h",
        )
        return float(apart.se[int(at)]), float(apart.se_draws[int(at)])

    def _reference(self, found: Found, name: str, when: str) -> float:
        where = f' in "{self.region}"' if self.region else ""
        if not (risk := self._risk(found)):
            raise InputError(
                f'"{name}" has no capacity credit to measure: no sample falls short{where}{when}. '
                "Draw more samples, or raise the demand."
            )
        if self.figure == "lole_h" and risk * ROUNDING >= self.scenario.system.time.hours:
            raise InputError(
                f'every step falls short{where}{when}, so LOLE cannot tell the credit of "{name}". Use EENS.'
            )
        return risk

    def _shares(self, assets: Sequence[Asset], without: Found, beside: Found) -> dict[str, float]:
        """Where the test load goes: to the named region; else to each block's own, if that is at risk without them.

        The part of the other blocks goes where they all relieve a shortfall. Load beside blocks that a full link shuts
        in would tell nothing.
        """
        if self.region:
            return {self.region: 1.0}
        before, after = _unserved(without), _unserved(beside)
        relief = {region: own - after[region] for region, own in before.items() if own > after[region] * ROUNDING}
        if sum(before.values()) <= sum(after.values()) * ROUNDING:
            return {}
        is_finite = 0 < sum(asset.capacity for asset in assets) < math.inf
        shares: dict[str, float] = defaultdict(float)
        for asset in assets:
            places = {asset.region: 1.0} if before[asset.region] else relief
            for region, part in places.items():
                shares[region] += part / sum(places.values()) * (asset.capacity if is_finite else 1.0)
        return {region: own / sum(shares.values()) for region, own in shares.items() if own}

    def _row(self, name: str, capacity: float, credit: float, error: float | None, risk: float) -> Row:
        is_finite = 0 < capacity < math.inf
        return {
            "blocks": name,
            "capacity_mw": capacity if is_finite else None,
            "elcc_mw": credit,
            "se": error,
            "share": credit / capacity if is_finite else None,
            "figure": self.figure,
            "without": risk,
            "region": self.region,
        }

    def average(self, pattern: str) -> Row:
        trials, sized, assets = self.trials, self.sized, chosen_blocks(self.scenario, pattern)
        capacity, search = sum(asset.capacity for asset in assets), f"credit of {pattern}"
        dials = (dial_of(self.scenario, asset, "count") for asset in assets)
        gone = {dial.place: {**sized.get(dial.place, {}), **dial.keys(0)} for dial in dials}
        without = trials.figures({**sized, **gone}, f"without {pattern}", 0)
        reference = self._reference(without, pattern, " even without it")
        shares, loads = self._shares(assets, without, trials.figures(sized, search, 0)), set[float]()

        def loaded(load: float) -> Found:
            loads.add(load)
            added = Added(loads={region: load * share for region, share in shares.items() if load})
            return trials.figures(sized, search, load, added)

        def gap(load: float) -> float:
            return log_ratio(self._risk(loaded(load)), reference * ROUNDING) if shares else math.inf

        def nearest() -> list[float]:
            return sorted(sorted(loads), key=lambda load: abs(gap(load)))[:2]

        def errors(weights: Mapping[float, float]) -> tuple[float, float]:
            """Those of the logarithm of the risk over the reference, as a weighted mean of the trials at some loads."""
            terms = ((weight / self._risk(loaded(load)), loaded(load)) for load, weight in weights.items())
            return self._errors((-1 / reference, without), *terms)

        def interpolated() -> tuple[float, float] | None:
            """The errors at the root of the line through the two nearest long trials, if its bend adds little."""
            near, far = map(gap, two := nearest())
            if not (without["is_long"] and abs(near) <= _NEAREST and abs(near) < abs(far) < math.inf):
                return None
            error, of_draws = errors({two[0]: far / (far - near), two[1]: near / (near - far)})
            doubt = BEND * abs(near * far)
            return (math.hypot(error, doubt), of_draws) if doubt <= min(error, _MOST_DOUBT) else None

        def unhelped() -> bool:
            """Where a region's figure does not depend on the blocks, it may not depend on a little load either."""
            unserved = (area_of(found, ELECTRICITY, self.region)["eens_mwh"] for found in (without, loaded(0)))
            return next(unserved) <= next(unserved) * ROUNDING

        high = rounded(capacity) if 0 < capacity < math.inf else 1.0
        if unhelped() or (gap(0) > -_LEAST and gap(high * _LEAST) > 0):
            return self._row(pattern, capacity, 0.0, 0.0, reference) | {"is_marginal": False}
        guess = self._guess(without, loaded(0))
        first = rounded(guess) if 0 < guess < _ALMOST * high else high
        found = boundary(gap, 0.0, first, is_near=lambda: interpolated() is not None)
        credit = tried = found.low if found.low >= high * _LEAST else 0.0
        if found.root and (both := interpolated()):
            credit, tried = rounded(found.root), nearest()[0]
        else:
            both = self._errors((1 / reference, loaded(credit)), (-1 / reference, without))
        (error, of_draws), known = both, [load - tried for load in sorted(loads) if without["is_long"]]
        se = error_of_size(lambda step: self._risk(loaded(tried + step)), both, 0.05 * credit or high, known=known)
        self.of_draws.append(se * of_draws / error / max(high, credit) if se else 0.0)
        return self._row(pattern, capacity, credit, se, reference) | {"is_marginal": False}

    def _guess(self, without: Found, beside: Found) -> float:
        """Each MW of load adds about LOLE to EENS, so risk rises by e over about EENS / LOLE."""
        areas = [area_of(found, ELECTRICITY, self.region) for found in (without, beside)]
        if not all(own["lole_h"] for own in areas):
            return 0.0
        return math.log(self._risk(without) / self._risk(beside)) * max(
            own["eens_mwh"] / own["lole_h"] for own in areas
        )

    def _increment(self) -> float:
        system = self.scenario.system
        loads = [(bus.region, power) for bus, power in loads_of(system) if bus.carrier == ELECTRICITY]
        own = [power for region, power in loads if self.region in ("", region)] or [power for _, power in loads]
        return float(f"{_INCREMENT * (np.max(sum(own, 0.0)) or 1.0):.2g}")

    def marginal(self, name: str, assets: Sequence[Asset]) -> Row:
        """The row is that of the addition. It has units and outages of its own, and is otherwise like the blocks."""
        if not 0 < (capacity := sum(asset.capacity for asset in assets)) < math.inf:
            raise InputError(f'"{name}" has no finite capacity above 0, so nothing like it can be added.')
        trials, sized, size = self.trials, self.sized, self._increment()
        base = trials.figures(sized, "as it is", 0)
        risk = self._reference(base, name, "")
        for _ in range(_MOST_CUTS + 1):
            more = Added(blocks={(asset.region, asset.name): size / capacity for asset in assets})
            added = trials.figures(sized, f"more of {name}", size, more)
            if not (shares := self._shares(assets, base, added)):
                return self._row(name, size, 0.0, 0.0, risk) | {"is_marginal": True}
            firm = Added(firm={region: size * share for region, share in shares.items()})
            ideal, tried, size = trials.figures(sized, "firm capacity", size, firm), size, size / 4
            if self._risk(ideal) >= _LEAST_LEFT * risk:
                break
        left, least = self._risk(added), self._risk(ideal)
        if not left or not least or least * ROUNDING >= risk:
            advice = "Measure it by EENS, or draw" if self.figure == "lole_h" else "Draw"
            raise InputError(f'the risk is too coarse to tell the marginal credit of "{name}". {advice} more samples.')
        credit = math.log(risk / left) / (slope := math.log(risk / least))
        error, of_draws = self._errors(((1 - credit) / risk, base), (-1 / left, added), (credit / least, ideal))
        self.of_draws.append(of_draws / slope)
        return self._row(name, tried, credit * tried, error / slope * tried, risk) | {"is_marginal": True}

    def _derating_rows(self) -> list[Row]:
        rows = [
            {"technology": name, "capacity_mw": sum(asset.capacity for asset in assets), "factor": own["share"]}
            | {"se": own["se"] / own["capacity_mw"], "added_mw": own["capacity_mw"]}
            | {"figure": self.figure, "region": self.region}
            for name, assets in technologies(self.scenario, self.region).items()
            for own in [self.marginal(name, assets)]
        ]
        return sorted(rows, key=lambda row: -row["factor"])

    def measured(
        self, patterns: Sequence[str], journal: Journal, *, are_marginal: bool, derating: bool
    ) -> tuple[list[Row], list[Row]]:
        """The credits of these blocks, and the derating factors.

        Under a precision the trials share the draws of a study to that precision. Their errors then mostly cancel,
        so they begin with a part of its samples, and are repeated with more if that is too few.
        """

        def rows() -> tuple[list[Row], list[Row]]:
            self.of_draws.clear()
            own = [
                self.marginal(n, chosen_blocks(self.scenario, n)) if are_marginal else self.average(n) for n in patterns
            ]
            return own, self._derating_rows() if derating else []

        precision, limit, years = self.trials.sampling.precision, self.trials.sampling.samples, len(self.trials.years)
        if not precision or not (patterns or derating):
            return rows()
        whole = self.trials.figures(self.sized, "as it is", 0)["samples"]
        most = limit or _MOST_STUDIES * whole
        samples = min(max(math.ceil(_FIRST_PART * whole), _FEWEST_SAMPLES, 2 * years), most)
        while True:
            self.trials.draw_equally(self.sized, samples)
            found, error = rows(), max(self.of_draws, default=0.0)
            if error <= precision or samples >= most:
                break
            samples = min(math.ceil(_TO_SPARE * samples * (error / precision) ** 2), most)
        if error > precision:
            journal.warn(
                f"The precision of {100 * precision:g} % is not assured: after {samples:,} samples in each trial, a "
                f"credit's error from the draws is {100 * error:.2g} % of its capacity."
            )
        return found
