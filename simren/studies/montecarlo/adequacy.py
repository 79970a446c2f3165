"""The adequacy study, and the replay of one of its samples."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from simren import threads
from simren.errors import InputError
from simren.journal import Journal, Progress, no_progress
from simren.modes.managers.mode import run_system, suggest_foresight
from simren.modes.managers.packing import pack
from simren.modes.managers.policy import policy_of
from simren.modes.managers.variables import Action
from simren.modes.running import with_causes
from simren.results.assembly import result_of
from simren.results.prices import UNKNOWN_PRICES
from simren.results.result import Result
from simren.scenario.changes import in_weather_year, weather_years
from simren.scenario.scenario import Scenario, load
from simren.scenario.support import supported
from simren.studies.checkpoint import Checkpoint
from simren.studies.montecarlo.figures import Figures
from simren.studies.montecarlo.kernel.layout import SYSTEM
from simren.studies.montecarlo.sampling import (
    TRUSTED,
    Ensemble,
    Sampling,
    is_precise,
    relative_error,
    tally_of,
    with_splitting,
)
from simren.studies.montecarlo.start_levels import NEGLIGIBLE_DRIFT, is_made_up
from simren.studies.montecarlo.tally import Tally
from simren.studies.montecarlo.years import ensemble_of, scenario_by_year
from simren.studies.workers import open_workers
from simren.system import ELECTRICITY, Asset, Store, System
from simren.system.randomness import with_fluctuations, with_outages

_ROUGH = 0.25  # a relative error
_ENOUGH_YEARS = 5

Source = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def loaded(source: Source, progress: Progress) -> Scenario:
    return source if isinstance(source, Scenario) else load(source, progress=progress)


def figures_of(scenario: Scenario, tally: Tally, ensemble: Ensemble) -> Figures:
    standards = {region.name: region.reliability_standard for region in scenario.system.regions}
    standard = scenario.spec.reliability_standard
    return Figures(tally, ensemble, scenario.system.time, standards, standard.limits() if standard else {})


def remark_on_sampling(tally: Tally, ensemble: Ensemble, sampling: Sampling, journal: Journal) -> None:
    years, region = len(ensemble.years), sampling.regions[0]
    if not ensemble.is_random:
        journal.note('Nothing has an "outage" or a "fluctuation", so each weather year takes one sample.')
    elif sampling.precision and not is_precise(tally, ensemble, sampling.precision, region):
        error = relative_error(tally, ensemble.area(region))
        found = f"the error is {100 * error:.2g} %" if tally.seen[ensemble.area(region)] else "none fell short"
        found += f' in "{region}"' if region else ""
        if error <= sampling.precision:
            found += ", but rare, large shortfalls may not have been met yet"
        journal.warn(
            f"The precision of {100 * sampling.precision:g} % is not assured: after {tally.samples:,} samples {found}."
        )
    elif sampling.precision and ensemble.left_out > sampling.precision:
        journal.warn(
            "The grid has more weak cuts than splitting can follow. The others may add up to "
            f"{100 * ensemble.left_out:.2g} % to the risk, and the intervals allow for that."
        )
    elif sampling.samples and tally.samples > sampling.samples:
        journal.note(f"The study has {tally.samples} samples, the same number for each of {years} weather years.")


def remark_on_figures(scenario: Scenario, figures: Figures, summary: Mapping[str, Any], journal: Journal) -> None:
    short, years = figures.short(SYSTEM), len(figures.years)
    if any(own["lole_h"]["mean"] for own in summary["system"]["carriers"].values()):
        suggest_foresight(scenario.system, scenario.spec.strategy, journal)
    if figures.ensemble.is_random and 0 < short < TRUSTED:
        journal.warn(
            f"Only {short:g} of the samples fell short, too few to tell how large the risk is. Draw more, or use "
            f"--precision."
        )
    for carrier, own in summary["system"]["carriers"].items():
        is_rough = own["lole_h"]["se_draws"] > _ROUGH * own["lole_h"]["mean"]
        if figures.ensemble.trajectories and carrier != ELECTRICITY and is_rough:
            journal.warn(
                f"The precision holds for electricity. Shortfalls of {carrier} were too seldom met to tell how large "
                "their risk is: ask for a finer precision, or give --samples."
            )
    if 1 < years < _ENOUGH_YEARS and short:
        journal.note(f"{years} weather years are too few to tell what the climate holds: a worse year may well come.")
    if any(own.get("mean_price", {}).get("mean", 0.0) is None for own in summary["regions"].values()):
        journal.note(UNKNOWN_PRICES)
    if hours := figures.hours_over_limits():
        journal.warn(
            f"In {hours:.3g} h of a sample, on average, a constraint or a line's limit could not be kept, and was "
            "missed by as little as can be. A run or a replay names it."
        )
    _remark_on_drift(figures.ensemble, summary, journal)


def _remark_on_drift(ensemble: Ensemble, summary: Mapping[str, Any], journal: Journal) -> None:
    """The stores of a carrier count together, since one may gain what another loses."""
    cyclic = [row for row in summary["store_drift"] if row["cyclic"]]
    for carrier in dict.fromkeys(row["carrier"] for row in cyclic):
        drift, error, size = (
            sum(row[key] for row in cyclic if row["carrier"] == carrier)
            for key in ("drift_mwh", "drift_mwh_se", "energy_mwh")
        )
        if abs(drift) <= max(2 * error, NEGLIGIBLE_DRIFT * summary["system"]["demand_mwh"]):
            continue
        share = 0.02 if drift < 0 else 0.05  # what is left over is mostly the margin that was kept for outages
        if ensemble.in_a_row and len(set(ensemble.years.values())) > 1:
            reason = ' Weather years hand their stores on whatever their weights, unless "consecutive_years" is false.'
        elif not is_made_up(ensemble.unpriced().samplers[0], carrier, drift):
            share, reason = 0.0, " No plant makes up for that energy, so EENS may be off by as much."
        else:
            reason = ""
        if abs(drift) > share * size:
            effect = "below their start, which flatters" if drift < 0 else "above their start, which may worsen"
            energy = f"{float(f'{abs(drift):.3g}'):,.10g} MWh"
            journal.warn(f"The cyclic stores of {carrier} end on average {energy} {effect} the figures.{reason}")


@threads.within_workers
def adequacy(
    scenario: Source,
    *,
    samples: int | None = None,
    precision: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """Estimate how often, how much and why supply falls short, over weather years, outages and fluctuations.

    Args:
        scenario: a `Scenario`, or whatever `load` takes.
        samples: how many samples to draw; 1,000 if left out. Beside `precision` it is the most.
        precision: draw until LOLE and EENS have this relative standard error from outages and fluctuations, as `0.02`
            or `"2 %"`. The error from the choice of weather years comes on top.
        seed: for outages and fluctuations; the scenario's if left out.
        workers: the most threads to use; one for each core if left out. The figures do not depend on it.
        scheduler: the address of a dask.distributed cluster to do the work.
        checkpoint: a file in which the study's state is saved every few seconds.
        resume: go on from that file.
        progress: called with a task's name, the work that is done, and all its work.

    Returns:
        LOLE [h], EENS [MWh], their causes and the expected cost, each with its error, per span of the scenario.
    """
    scenario = loaded(scenario, progress)
    sampling, journal = Sampling.of(scenario, seed, samples, precision), scenario.journal.continued()
    with open_workers(workers, scheduler, progress) as pool:
        ensemble = ensemble_of(scenario_by_year(scenario), sampling.seed, journal, pool, progress)
        ensemble = with_splitting(ensemble, sampling, progress).priced(sampling)
        saved = Checkpoint(checkpoint, {"scenario": scenario.resolved, "options": sampling}, journal, resume)
        tally = tally_of(ensemble, sampling, pool, saved, progress, "Samples")
    remark_on_sampling(tally, ensemble, sampling, journal)
    figures = figures_of(scenario, tally, ensemble)
    summary = figures.summary()
    remark_on_figures(scenario, figures, summary, journal)
    return result_of(scenario, journal, "adequacy", sampling.seed, figures.tables(summary, scenario.currency), summary)


def _started(system: System, levels: Mapping[Store, float]) -> System:
    def started(asset: Asset) -> Asset:
        own = (replace(p, initial=levels[p]) if isinstance(p, Store) else p for p in asset.processes)
        return replace(asset, processes=tuple(own))

    return replace(system, assets=tuple(map(started, system.assets)))


def replay(scenario: Source, sample: int, *, seed: int | None = None, progress: Progress = no_progress) -> Result:
    """Run one sample of an adequacy study in full, with its weather year, outages and fluctuations.

    Args:
        scenario: the study's `Scenario`, or whatever `load` takes.
        sample: the sample's number, from 0.
        seed: the study's seed; the scenario's if left out.
        progress: called with a task's name, the work that is done, and all its work.

    Returns:
        The sample as a run, with all its series.
    """
    if sample < 0:
        raise InputError("samples are counted from 0.")
    scenario = loaded(scenario, progress)
    years = list(weather_years(scenario))
    year, seed = years[sample % len(years)], scenario.spec.seed if seed is None else seed
    study, scenario = scenario, in_weather_year(scenario, year)
    journal = scenario.journal.continued()
    scenario = supported(scenario, "simren", journal)
    if scenario.spec.mode != "simren":
        journal.warn(f"A sample is operated in the mode simren, not in the scenario's mode {scenario.spec.mode}.")
    journal.note(f"This is sample {sample} of seed {seed}" + (f", with the weather of {year}." if year else "."))
    system, strategy = scenario.system, scenario.spec.strategy
    packed = pack(system, strategy)
    policy = policy_of(packed, strategy, journal, progress)
    if any(store.initial is None for store in packed.stores):
        ensemble = ensemble_of(scenario_by_year(study), seed, Journal(), None, progress)
        sampler, policy = ensemble.samplers[sample % len(years)], ensemble.policies[sample % len(years)]
        system = _started(system, dict(zip(packed.stores, sampler.start.tolist(), strict=True)))
    intact = with_fluctuations(system, seed, sample)
    if any(own.action is Action.RUN and any(b.carrier == ELECTRICITY for b in own.inputs) for own in packed.variables):
        journal.note(
            "Power that heat pumps and electrolysers lack is unserved heat or hydrogen here. "
            "The study counts it as unserved electricity as well."
        )
    drawn = with_outages(intact, seed, sample)
    result = with_causes(run_system(scenario, drawn, journal, seed, progress, policy, intact))
    return replace(result, summary=result.summary | {"sample": sample, "weather_year": year})
