"""Planning each weather year of a study, and packing it for the samples."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple, TypeVar

import numpy as np

from simren.journal import Journal, Progress, no_progress
from simren.modes.managers.foresight.bands import Opening
from simren.modes.managers.mode import HONOURED_IN_SAMPLES, warn_of_idle_variables
from simren.modes.managers.packing import pack
from simren.modes.managers.passes import run_passes
from simren.modes.managers.policy import StoragePolicy, policy_of, schedule_of
from simren.modes.managers.restated import refuse_what_must_run
from simren.modes.managers.scheduling.schedule import Schedule
from simren.scenario.changes import in_weather_year, weather_years
from simren.scenario.keys.strategy import Strategy
from simren.scenario.scenario import Scenario
from simren.scenario.support import supported
from simren.studies.montecarlo.sampler import Sampler, sampler_of
from simren.studies.montecarlo.sampling import Ensemble
from simren.studies.montecarlo.splitting import SAFE_TO_SPLIT
from simren.studies.montecarlo.start_levels import started_like, with_closed_stores
from simren.studies.workers import Workers
from simren.system import Store, System
from simren.system.features import name_unhonoured, uses_only

R = TypeVar("R")

_NEAR, _MOST_LAPS = 0.01, 3  # of a store's size, for plans of a chain of years; and the laps around that chain


def scenario_by_year(scenario: Scenario) -> Callable[[int], Scenario]:
    """Builds the scenario in one of its weather years, by that year's number."""
    years = list(weather_years(scenario))
    return lambda number: in_weather_year(scenario, years[number])


def merge_journal(journal: Journal, other: Journal) -> None:
    """Add the remarks and inputs of `other` to `journal`."""
    for note in other.notes:
        journal.note(note)
    for warning in other.warnings:
        journal.warn(warning)
    journal.inputs.update(other.inputs)


class _Study(NamedTuple):
    """What its `years` share. Years `in_a_row` hand their stores on."""

    strategy: Strategy
    mode: str
    seed: int
    years: int
    in_a_row: bool


class _Loaded(NamedTuple):
    system: System
    journal: Journal
    like: StoragePolicy | None


class _Year(NamedTuple):
    sampler: Sampler
    policy: StoragePolicy
    journal: Journal
    may_split: bool


def _loaded(scenario: Scenario, like: StoragePolicy | None) -> _Loaded:
    merge_journal(journal := Journal(), scenario.journal)
    system = supported(scenario, "simren", journal).system
    refuse_what_must_run(system)
    return _Loaded(system, journal, like)


def _is_cyclic(system: System) -> bool:
    return any(store.initial is None for _, store in system.processes(Store))


def _schedule(study: _Study, year: _Loaded) -> Schedule | None:
    return schedule_of(pack(year.system, study.strategy), study.strategy, no_progress)


def _prepared(
    study: _Study, year: _Loaded, following: Sequence[Opening] | None = None, schedule: Schedule | None = None
) -> _Year:
    system, journal, like = year
    packed = pack(system, study.strategy)
    policy = policy_of(packed, study.strategy, journal, no_progress, following, schedule, like)
    packed = policy.applied_to(packed)
    if _is_cyclic(system) and not study.in_a_row and not like:
        packed.start[: len(packed.stores)] = run_passes(packed, journal, no_progress).start
    warn_of_idle_variables(system, packed.variables, packed.order, journal)
    name_unhonoured(system, "simren", HONOURED_IN_SAMPLES, journal)
    if study.mode != "simren":
        journal.warn(f"Samples are operated in the mode simren, not in the scenario's mode {study.mode}.")
    sampler = sampler_of(packed, study.seed, years=study.years)
    return _Year(sampler, policy, journal, uses_only(system, SAFE_TO_SPLIT, HONOURED_IN_SAMPLES))


def _are_near(one: Sequence[Opening], other: Sequence[Opening], sampler: Sampler) -> bool:
    """Whether two plans ask the same of the year before."""
    cyclic = [number for number, store in enumerate(sampler.stores) if store.is_cyclic]
    near = _NEAR * np.array([[sampler.stores[number].most] for number in cyclic])
    return all(np.all(np.abs(a.at(b.bids) - b.levels)[cyclic] <= near) for a, b in zip(one, other, strict=True))


def _in_a_chain(
    study: _Study, loaded: Callable[[int], _Loaded], schedules: Sequence[Schedule | None], progress: Progress
) -> list[_Year]:
    """The years are planned backwards around their ring, each for what the next needs at its start.

    The first year begins as if it followed itself. Planning goes on until a year's needs stay as they were.
    """
    found = {0: _prepared(study, loaded(0), (), schedules[0])}
    for done in range(1, _MOST_LAPS * study.years + 1):
        progress("Weather years", min(done, study.years - 1), study.years)
        number = -done % study.years
        before, following = found.get(number), found[(number + 1) % study.years].policy.openings
        found[number] = _prepared(study, loaded(number), following, schedules[number])
        if before and _are_near(before.policy.openings, found[number].policy.openings, before.sampler):
            break
    return [found[number] for number in range(study.years)]


def ensemble_of(
    scenario_of: Callable[[int], Scenario],
    seed: int,
    journal: Journal,
    workers: Workers | None = None,
    progress: Progress = no_progress,
    like: Ensemble | None = None,
) -> Ensemble:
    """`scenario_of` builds each weather year, by its number. Only the samplers are kept.

    The `workers` do what the years need not do in turn: their schedules, and unless they form a chain, all the rest.
    A system with a small addition may keep the water values and the start levels of the one that it is `like`.
    """
    first = scenario_of(0)
    years, strategy = weather_years(first), first.spec.strategy
    in_a_row = first.spec.consecutive_years and len(years) > 1 and abs(first.system.time.years - 1) < 0.005
    study = _Study(strategy, first.spec.mode, seed, len(years), in_a_row)

    def loaded(number: int) -> _Loaded:
        return _loaded(scenario_of(number) if number else first, like.policies[number] if like else None)

    def of_each(function: Callable[[_Study, _Loaded], R], task: str) -> Iterator[R]:
        tasks = map(loaded, range(len(years)))
        results = (function(study, own) for own in tasks)
        if workers and strategy.has_foresight and len(years) > 1:  # a single plan has threads of its own
            results = workers.map(function, study, tasks)
        with closing(results):
            for done, result in enumerate(results, 1):
                if len(years) > 1:
                    progress(task, done, len(years))
                yield result

    if in_a_row and strategy.has_foresight and _is_cyclic(first.system) and not like:
        schedules = list(of_each(_schedule, "Committing units")) if first.system.has_commitment else [None] * len(years)
        found = _in_a_chain(study, loaded, schedules, progress)
    else:
        found = list(of_each(_prepared, "Weather years"))
    samplers, policies, journals, may_split = zip(*found, strict=True)
    for own in journals:
        merge_journal(journal, own)
    if like:
        started = list(map(started_like, samplers, like.samplers))
    else:
        started = with_closed_stores(list(samplers), in_a_row=in_a_row)
    return Ensemble(years, started, policies, in_a_row, all(may_split))
