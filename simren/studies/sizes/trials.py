"""Trying one size after another on the same draws."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from simren.journal import Journal, Progress
from simren.modes.managers.kernel.causes import CAUSES
from simren.results.standards import trial_column
from simren.scenario.changes import with_parts
from simren.scenario.keys.strategy import Strategy
from simren.scenario.scenario import Scenario
from simren.studies.checkpoint import Checkpoint
from simren.studies.montecarlo.adequacy import figures_of
from simren.studies.montecarlo.figures import Figures, flat
from simren.studies.montecarlo.sampling import (
    Ensemble,
    Sampling,
    ensemble_of,
    is_precise,
    merge_journal,
    tally_of,
    with_splitting,
)
from simren.studies.montecarlo.tally import FIGURES, Tally
from simren.studies.sizes.dials import Changes
from simren.studies.workers import Workers
from simren.system import ELECTRICITY
from simren.system.additions import Added, with_added

Found = Mapping[str, Any]
"""What is kept of a trial, as JSON: see `_kept`."""

KEPT = tuple(key + end for key in ("lole_h", "eens_mwh", "eens_ppm") for end in ("", "_se"))
ROUNDING = 1 + 1e-9
_SMALLEST = 1e-6
_NOTHING = Added()


def area_of(found: Found, carrier: str, region: str) -> Mapping[str, Any]:
    """The figures of one carrier in a watched region, or in the system."""
    return (found["regions"][region] if region else found["carriers"])[carrier]


def _kept(figures: Figures, watched: Sequence[str]) -> Found:
    """By carrier, for the system and the `watched` regions: the figures, and unserved energy by region and by cause."""
    energy = list(zip(figures.areas, figures.means.mean[:, FIGURES["energy"]].tolist(), strict=True))

    def carriers(region: str) -> dict[str, Any]:
        return {
            carrier: {key: own[key] for key in KEPT}
            | {"causes": {cause: own[f"{cause}_mwh"] for cause in CAUSES}}
            | {"regions": {area.region: lack for area, lack in energy if area.region and area.carrier == carrier}}
            | ({"groups": figures.tally.groups[:, :, number].tolist()} if carrier == ELECTRICITY else {})
            for carrier, number in figures.carriers(region).items()
            for own in [flat(figures.area(number))]
        }

    return {
        "carriers": carriers(""),
        "regions": {region: carriers(region) for region in watched},
        "cost": figures.money()["cost"]["mean"],
        "weights": figures.tally.weights.tolist(),
    }


@dataclass
class Trials:
    """Studies of one scenario with changed blocks and links, all on the same draws.

    They keep the figures of the system, and of the `watched` regions.
    """

    years: list[Scenario]
    sampling: Sampling
    workers: Workers
    checkpoint: Checkpoint
    progress: Progress
    watched: Sequence[str] = ()
    rows: list[dict[str, Any]] = field(default_factory=list)
    _known: dict[str, Found] = field(default_factory=dict)

    _last: tuple[str, Tally, Ensemble, Journal] | None = None

    def _ensemble(self, changes: Changes, added: Added, sampling: Sampling, journal: Journal) -> Ensemble:
        def in_year(number: int) -> Scenario:
            scenario = with_parts(self.years[number], changes)
            return replace(scenario, system=with_added(scenario.system, added))

        return with_splitting(ensemble_of(in_year, sampling.seed, journal), sampling, self.progress)

    def final(self, changes: Changes, sampling: Sampling, journal: Journal) -> tuple[Tally, Ensemble]:
        """A whole study. Without prices, it may be the last trial that reached the precision."""
        if self._last and self._last[0] == repr((changes, _NOTHING)) and not self.years[0].spec.strategy.has_foresight:
            _, tally, ensemble, remarks = self._last
            if is_precise(tally, ensemble, sampling.precision or 0.0, sampling.regions[0]):
                merge_journal(journal, remarks)
                return tally, ensemble
        ensemble = self._ensemble(changes, _NOTHING, sampling, journal).priced(sampling)
        return tally_of(ensemble, sampling, self.workers, self.checkpoint, self.progress, "The final study"), ensemble

    def under_foresight(self, changes: Changes) -> Found:
        """A study outside the search, with the strategy foresight in place of the scenario's."""
        strategy = Strategy(preset="foresight", shortfall=self.years[0].spec.strategy.shortfall)
        years = (with_parts(year, changes) for year in self.years)
        planned = [replace(year, spec=year.spec.model_copy(update={"strategy": strategy})) for year in years]
        ensemble = with_splitting(
            ensemble_of(planned.__getitem__, self.sampling.seed, Journal()), self.sampling, self.progress
        )
        unsaved = Checkpoint(None, {}, Journal(), False)
        tally = tally_of(ensemble, self.sampling, self.workers, unsaved, self.progress, "The same under foresight")
        return _kept(figures_of(self.years[0], tally, ensemble), self.watched)

    def _trial(self, key: str, changes: Changes, added: Added, task: str) -> Found:
        journal, sampling = Journal(), self.sampling
        ensemble = self._ensemble(changes, added, sampling, journal)
        tally = tally_of(ensemble, sampling, self.workers, self.checkpoint, self.progress, task)
        if sampling.precision and any(is_precise(tally, ensemble, sampling.precision, own) for own in sampling.regions):
            self._last = key, tally, ensemble, journal
        return _kept(figures_of(self.years[0], tally, ensemble), self.watched)

    def figures(self, changes: Changes, search: str, size: float, added: Added = _NOTHING) -> Found:
        """A resumed study asks for the same trials in the same order, so the checkpoint answers the first ones."""
        if (key := repr((changes, added))) not in self._known:
            number = len(self.rows)
            if number == len(self.checkpoint.finished):
                task = f"Trial {number + 1}" + ("" if search == "cheapest" else f", {search} at {size:g}")
                self.checkpoint.finish(self._trial(key, changes, added, task))
            found = self._known[key] = self.checkpoint.finished[number]
            row = {"trial": number + 1, "search": search, "size": size}
            for region, carriers in ({"": found["carriers"]} | found["regions"]).items():
                for carrier, own in carriers.items():
                    row |= {trial_column(name, carrier, region): own[name] for name in KEPT} | {"cost": found["cost"]}
            self.rows.append(row)
        return self._known[key]


def boundary(holds: Callable[[float], bool], low: float, high: float, *, whole: bool = False) -> tuple[float, float]:
    """Bisect down to neighbours in four significant digits, or in whole numbers. `holds` is true at the higher."""
    while True:
        middle = (low + high) // 2 if whole else float(f"{(low + high) / 2:.4g}")
        if not low < middle < high or high < _SMALLEST:
            return low, high
        low, high = (low, middle) if holds(middle) else (middle, high)


def error_of_size(risk: Callable[[float], float], error: float, step: float, most: float = math.inf) -> float | None:
    """The change of a size that moves a figure by its relative `error`, or None if no slope shows.

    `risk` gives the figure after a change that makes it rise. Changes grow from `step` until it has done so clearly.
    """
    if error < 1e-9:
        return 0.0
    if not risk(0) or not most:
        return None
    for change in (min(step * 4**number, most) for number in range(4)):
        if (rise := math.log(max(risk(change) / risk(0), 1.0))) > min(2 * error, 0.2):
            break
    return error * change / rise if rise else None
