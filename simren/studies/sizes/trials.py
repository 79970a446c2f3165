"""Trying one size after another on the same draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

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
    is_precise,
    tally_of,
    with_splitting,
)
from simren.studies.montecarlo.splitting import split_like
from simren.studies.montecarlo.tally import FIGURES, Tally
from simren.studies.montecarlo.years import ensemble_of, merge_journal
from simren.studies.sizes.dials import Changes
from simren.studies.workers import Workers
from simren.system import ELECTRICITY
from simren.system.additions import Added, with_added

Found = Mapping[str, Any]
"""What is kept of a trial, as JSON: see `_kept`."""

KEPT = tuple(key + end for key in ("lole_h", "eens_mwh", "eens_ppm") for end in ("", "_se"))
ROUNDING = 1 + 1e-9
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
            | {f"{key}_se_draws": area[key]["se_draws"] for key in KEPT[::2]}
            | {"causes": {cause: own[f"{cause}_mwh"] for cause in CAUSES}}
            | {"regions": {area.region: lack for area, lack in energy if area.region and area.carrier == carrier}}
            | ({"groups": figures.tally.groups[:, :, number].tolist()} if carrier == ELECTRICITY else {})
            for carrier, number in figures.carriers(region).items()
            for area in [figures.area(number)]
            for own in [flat(area)]
        }

    return {
        "carriers": carriers(""),
        "regions": {region: carriers(region) for region in watched},
        "cost": figures.money()["cost"]["mean"],
        "weights": figures.tally.weights.tolist(),
        "samples": figures.tally.samples,
        "is_long": figures.ensemble.is_long(int(figures.tally.counts[0])),
    }


class _Study(NamedTuple):
    changes: Changes
    tally: Tally
    ensemble: Ensemble
    journal: Journal


@dataclass
class Trials:
    """Studies of one scenario with changed blocks and links, all on the same draws.

    They keep the figures of the system, and of the `watched` regions. The trial with the `expected` changes is priced,
    so that it can serve as the final study. Under a precision any trial may come to that, so the last one is kept too.
    """

    years: list[Scenario]
    sampling: Sampling
    workers: Workers
    checkpoint: Checkpoint
    progress: Progress
    watched: Sequence[str] = ()
    expected: Changes | None = None
    rows: list[dict[str, Any]] = field(default_factory=list)
    _known: dict[str, Found] = field(default_factory=dict)
    _studies: list[_Study] = field(default_factory=list)
    _sized: Ensemble | None = None
    _draws_equally: bool = False

    def _ensemble(self, changes: Changes, added: Added, sampling: Sampling, journal: Journal) -> Ensemble:
        def in_year(number: int) -> Scenario:
            scenario = with_parts(self.years[number], changes)
            return replace(scenario, system=with_added(scenario.system, added))

        like = self._reference(changes) if added.firm or added.blocks else None
        ensemble = ensemble_of(in_year, sampling.seed, journal, self.workers, like=like)
        if self._draws_equally and not sampling.precision:
            return replace(
                ensemble, samplers=list(map(split_like, ensemble.samplers, self._reference(changes).samplers))
            )
        return with_splitting(ensemble, sampling, self.progress)

    def _kept_study(self, changes: Changes) -> _Study | None:
        return next((own for own in self._studies if own.changes == changes), None)

    def _reference(self, changes: Changes) -> Ensemble:
        """That of the system whose credits are measured, which has these `changes` when this is first called."""
        if self._sized is None:
            kept = self._kept_study(changes)
            self._sized = (
                kept.ensemble.unpriced() if kept else self._ensemble(changes, _NOTHING, self.sampling, Journal())
            )
        return self._sized

    def final(self, changes: Changes, sampling: Sampling, journal: Journal) -> tuple[Tally, Ensemble]:
        """A whole study. It may be a trial that was kept, if that has reached the precision."""
        kept, precision = self._kept_study(changes), sampling.precision
        if kept and (not precision or is_precise(kept.tally, kept.ensemble, precision, sampling.regions[0])):
            merge_journal(journal, kept.journal)
            return kept.tally, kept.ensemble
        ensemble = self._ensemble(changes, _NOTHING, sampling, journal).priced(sampling)
        return tally_of(ensemble, sampling, self.workers, self.checkpoint, self.progress, "The final study"), ensemble

    def draw_equally(self, changes: Changes, samples: int) -> None:
        """From now on each trial draws so many samples, with the split trajectories of the system with `changes`."""
        self._reference(changes)
        self.sampling, self._draws_equally = Sampling(self.sampling.seed, samples), True
        self._known.clear()

    def tried(self, search: str) -> list[float]:
        """The sizes of a search's trials so far."""
        return [row["size"] for row in self.rows if row["search"] == search]

    def under_foresight(self, changes: Changes) -> Found:
        """A study outside the search, with the strategy foresight in place of the scenario's."""
        strategy = Strategy(preset="foresight", shortfall=self.years[0].spec.strategy.shortfall)
        years = (with_parts(year, changes) for year in self.years)
        planned = [replace(year, spec=year.spec.model_copy(update={"strategy": strategy})) for year in years]
        ensemble = with_splitting(
            ensemble_of(planned.__getitem__, self.sampling.seed, Journal(), self.workers), self.sampling, self.progress
        )
        unsaved = Checkpoint(None, {}, Journal(), False)
        tally = tally_of(ensemble, self.sampling, self.workers, unsaved, self.progress, "The same under foresight")
        return _kept(figures_of(self.years[0], tally, ensemble), self.watched)

    def _trial(self, changes: Changes, added: Added, task: str) -> Found:
        journal, sampling = Journal(), self.sampling
        is_expected = not any(added) and (changes == self.expected or bool(sampling.precision))
        if is_expected and self._draws_equally:
            ensemble = self._reference(changes)
        else:
            ensemble = self._ensemble(changes, added, sampling, journal)
        may_be_final = is_expected and not self._draws_equally
        ensemble = ensemble.priced(sampling) if may_be_final else ensemble
        tally = tally_of(ensemble, sampling, self.workers, self.checkpoint, self.progress, task)
        precise = (is_precise(tally, ensemble, sampling.precision or 0.0, own) for own in sampling.regions)
        if may_be_final and (not sampling.precision or any(precise)):
            expected = [own for own in self._studies if own.changes == self.expected != changes]
            self._studies = [*expected, _Study(changes, tally, ensemble, journal)]
        return _kept(figures_of(self.years[0], tally, ensemble), self.watched)

    def figures(self, changes: Changes, search: str, size: float, added: Added = _NOTHING) -> Found:
        """A resumed study asks for the same trials in the same order, so the checkpoint answers the first ones."""
        if (key := repr((changes, added))) not in self._known:
            number = len(self.rows)
            if number == len(self.checkpoint.finished):
                task = f"Trial {number + 1}" + ("" if search == "cheapest" else f", {search} at {size:g}")
                self.checkpoint.finish(self._trial(changes, added, task))
            found = self._known[key] = self.checkpoint.finished[number]
            row = {"trial": number + 1, "search": search, "size": size}
            for region, carriers in ({"": found["carriers"]} | found["regions"]).items():
                for carrier, own in carriers.items():
                    row |= {trial_column(name, carrier, region): own[name] for name in KEPT} | {"cost": found["cost"]}
            self.rows.append(row)
        return self._known[key]
