"""The least size of chosen blocks that meets a reliability target, and the capacity credit of blocks."""

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from simren import threads
from simren.errors import InfeasibleError, InputError, shown, suggestion
from simren.files import check_writable
from simren.journal import Journal, Progress, no_progress
from simren.modes import running
from simren.results.assembly import result_of
from simren.results.result import Result
from simren.results.setup import setup_of
from simren.results.table import Table, frame
from simren.scenario.changes import changed, in_weather_year, weather_years, with_parts
from simren.scenario.scenario import Scenario
from simren.scenario.writing import check_replaceable, write_scenario
from simren.studies.checkpoint import Checkpoint
from simren.studies.montecarlo.accounts import loads_of
from simren.studies.montecarlo.adequacy import Source, figures_of, loaded, remark_on_figures, remark_on_sampling
from simren.studies.montecarlo.figures import table_of
from simren.studies.montecarlo.sampling import Sampling
from simren.studies.montecarlo.years import merge_journal
from simren.studies.sizes.cheapest import cheapest as cheapest_mix
from simren.studies.sizes.circuits import best_circuits, circuit_dials
from simren.studies.sizes.credit import MEASURES, Credits, technologies
from simren.studies.sizes.dials import Dial, Sizes, changes_of, chosen_blocks, chosen_parts, dial_of
from simren.studies.sizes.least import Together, error_of, trimmed
from simren.studies.sizes.reach import oversize
from simren.studies.sizes.targets import Asked, RiskLimit, Target, standards_of, target_of
from simren.studies.sizes.trials import Trials
from simren.studies.workers import open_workers
from simren.system import ELECTRICITY, Asset, Link, Store
from simren.system.growth import investments

_COMMENT = "Sized for"
_OVERSIZE = 1.25  # not 1, for the links' losses


def _demanded(scenario: Scenario, regions: Sequence[str]) -> dict[str, list[str]]:
    """Electricity and the carriers with a demand, in each of `regions` or else in the system."""
    system, known = scenario.system, [region.name for region in scenario.system.regions]
    for region in regions:
        if region not in known:
            raise InputError(f'there is no region "{region}".{suggestion(region, known)}')
    buses = [bus for bus, _ in loads_of(system) if not system.is_bought(bus)]
    return {
        region: list(dict.fromkeys([ELECTRICITY, *(bus.carrier for bus in buses if region in ("", bus.region))]))
        for region in regions or [""]
    }


def _limited(sampling: Sampling, target: Target | None, scenario: Scenario) -> Sampling:
    """So that the precision holds where the target does, and a trial far from the target stops early."""
    if not sampling.precision or not target:
        return sampling
    if not target.limits[0].limit:
        raise InputError("--precision needs a target above zero. For no shortfall, give --samples.")
    sampling, system = (
        replace(sampling, regions=tuple(dict.fromkeys(own.region for own in target.limits))),
        scenario.system,
    )
    if any(own.carrier != ELECTRICITY for own in target.limits):
        return sampling

    def in_hours_or_mwh(own: RiskLimit) -> float:
        loads = (
            power for bus, power in loads_of(system) if bus.carrier == ELECTRICITY and own.region in ("", bus.region)
        )
        return own.limit * (sum(map(system.over_span, loads)) / 1e6 if own.figure == "eens_ppm" else 1.0)

    return replace(sampling, limits=tuple((own.region, own.figure, in_hours_or_mwh(own)) for own in target.limits))


def _optimised(scenario: Scenario, seed: int, journal: Journal, progress: Progress) -> list[Dial]:
    """A dial for each size under "invest", which starts at the optimiser's choice."""
    from simren.modes.optimize.chosen import additions_of

    plan = running.run(scenario, mode="optimize", seed=seed, progress=progress)
    additions = additions_of(scenario, plan)
    journal.note("The search for the cheapest mix starts from the optimiser's choice.")
    if scenario.spec.optimize.limits or scenario.spec.optimize.capacity_limits:
        journal.warn('The limits under "optimize" hold for the start of the search, but not for the mix that it finds.')
    dials = []
    for part, own in investments(scenario.system):
        for size in own.sizes[: 1 if own.hours else None]:
            start, unit = size.existing + additions[size], "MWh" if size is own.energy else "MW"
            if own.hours and own.energy:  # the energy follows the power
                bounds = max(size.least, own.energy.least / own.hours), min(size.most, own.energy.most / own.hours)
            else:
                bounds = size.least, size.most
            dials.append(Dial(part, size.key, unit, start, invested=size, least=bounds[0], most=bounds[1]))
    return dials


def _searched(
    trials: Trials, dials: list[Dial], others: Sizes, target: Target, cheapest: bool, journal: Journal
) -> tuple[dict[Dial, float], Target]:
    together = Together(trials, dials, others)
    target = together.within_reach(target, journal)
    if lines := circuit_dials(dials, cheapest):
        rest = [dial for dial in dials if dial not in lines]

        def completed(circuits: Sizes) -> Sizes:
            sizes = {**others, **{dial: dial.start for dial in dials}, **circuits}
            with suppress(InfeasibleError):
                return _searched(trials, rest, sizes, target, cheapest, journal)[0] if rest else sizes
            return sizes

        return best_circuits(trials, lines, completed, target, cheapest), target
    if cheapest:
        secure = together.sizes(together.bracket(target)[1])
        return cheapest_mix(trials, dials, secure, target, journal), target
    sizes = together.least(target)
    if len(dials) > 1:
        for dial in dials:
            sizes[dial] = trimmed(trials, sizes, dial, target)
    return sizes, target


def _added_cost(dial: Dial, size: float, sized: Scenario) -> float | None:
    """By how much the fixed costs of a year rise against the scenario as it was given. None if it states none."""
    if own := dial.invested:
        added = (size - own.existing) * (own.cost + own.upkeep)
        if (whole := dial.part.investment) and whole.hours and (energy := whole.energy):
            added += (size * whole.hours - energy.existing) * (energy.cost + energy.upkeep)
        return added
    costs = {(asset.region, asset.name): asset.fixed_cost for asset in sized.system.assets}
    costs |= {("", link.name): link.fixed_cost for link in sized.system.links}
    return costs[dial.place] - dial.part.fixed_cost if costs[dial.place] or dial.part.fixed_cost else None


def _size_rows(sizes: Sizes, errors: Mapping[Dial, float | None], sized: Scenario) -> list[dict[str, Any]]:
    capacities = {(asset.region, asset.name): asset.capacity for asset in sized.system.assets}
    capacities |= {("", link.name): link.capacity for link in sized.system.links}
    energies = {(a.region, a.name): sum(own.energy for own in stores) for a, stores in sized.system.stores_by_block()}
    return [
        {"region": dial.place[0], "block": dial.part.name, "key": dial.key, "unit": dial.unit}
        | {"before": dial.start, "after": size, "se": errors.get(dial), "energy_mwh": energies.get(dial.place)}
        | {"capacity_mw": capacities[dial.place] if math.isfinite(capacities[dial.place]) else None}
        | {"added_cost": _added_cost(dial, size, sized)}
        for dial, size in sizes.items()
    ]


def _tables(summary: Mapping[str, Any], trials: Trials) -> dict[str, Table]:
    texts, numbers = (
        dict.fromkeys(("region", "block", "key", "unit"), str),
        ("before", "after", "se", "capacity_mw", "energy_mwh", "added_cost"),
    )
    credits = dict.fromkeys(("capacity_mw", "elcc_mw", "se", "share", "without"), float)
    tried = frame(trials.rows, trial=int, search=str, size=float, **dict.fromkeys(list(trials.rows[0])[3:], float))
    sizes = frame(summary["sizes"], **texts, **dict.fromkeys(numbers, float))
    keys = ("region", "block", "key") if sizes.duplicated(["region", "block"]).any() else ("region", "block")
    credited = frame(summary["credits"], blocks=str, figure=str, **credits, region=str, is_marginal=int)
    factors = frame(
        summary["derating"], technology=str, **dict.fromkeys(("capacity_mw", "factor", "se", "added_mw"), float)
    )
    return {
        "sizes": table_of(sizes, *keys),
        "credits": table_of(credited, "blocks"),
        **({"derating": table_of(factors, "technology")} if summary["derating"] else {}),
        "trials": table_of(tried, "trial"),
    }


def _check_request(sizes: bool, target: Target | None, credits: bool, by: str | None, cheapest: bool) -> None:
    if sizes != bool(target) or not (sizes or credits):
        raise InputError(
            'name the blocks to size, and a target or a "reliability_standard", as in --block gas --lole 3h; '
            "or a block for --credit; or --derating."
        )
    if (by or cheapest) and not sizes:
        raise InputError(f"--{'by' if by else 'cheapest'} has no effect without blocks to size.")


def _check_credits(credit: list[str], derating: bool, marginal: bool, measure: str | None, regions: list[str]) -> None:
    if marginal and not credit:
        raise InputError("--marginal has no effect without --credit. Derating factors are always marginal.")
    if measure and not (credit or derating):
        raise InputError("--measure has no effect without --credit or --derating.")
    if measure and measure not in MEASURES:
        raise InputError(f'a capacity credit cannot be measured by "{measure}".{suggestion(measure, MEASURES)}')
    if (credit or derating) and len(regions) > 1:
        raise InputError("a capacity credit holds the figure of one region. Give --region once.")


@threads.within_workers
def size(
    scenario: Source,
    blocks: str | Sequence[str] = (),
    *,
    lole: Asked = None,
    eens: Asked = None,
    no_shortfall: bool = False,
    region: str | Sequence[str] = (),
    cheapest: bool = False,
    by: str | None = None,
    credit: str | Sequence[str] = (),
    marginal: bool = False,
    derating: bool = False,
    measure: str | None = None,
    write: str | os.PathLike[str] | None = None,
    samples: int | None = None,
    precision: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """Find the least size of `blocks`, or links, that meets a target; then the capacity credit of each of `credit`.

    Without a target, the scenario's reliability standards are the target.

    Args:
        scenario: a `Scenario`, or whatever `load` takes.
        blocks: what to size: `REGION.BLOCK`, a block's or group's name, a technology, a link, or a pattern with `*`.
        lole: the target for LOLE [h]. It holds for every carrier, or as `"heat=24 h"` for one; a list gives several.
        eens: the target for EENS [MWh], or as `"20 ppm"` of the demand; likewise by carrier.
        no_shortfall: the target is that no sample falls short.
        region: the region, or several, in which the target holds and whose figure a credit holds; else the system.
        cheapest: find the mix with the least expected cost.
        by: the key to change: `capacity`, `power`, `energy` or `count`.
        credit: the blocks whose capacity credit (ELCC) to find in the sized system, named as in `blocks`.
        marginal: give the credit of a small addition to those blocks, instead of that of all their capacity.
        derating: give the marginal credit of each technology in the region, or in the system.
        measure: what a credit holds equal: `eens`, if left out, or `lole`.
        write: a YAML file for the sized scenario.
        samples: how many samples each trial draws; 1,000 if left out.
        precision: the relative standard error of the risk, for one block or link; and of a credit, per capacity.
        seed: for outages and fluctuations; the scenario's if left out.
        workers: the most threads to use; one for each core if left out. The figures do not depend on it.
        scheduler: the address of a dask.distributed cluster to do the work.
        checkpoint: a file in which the study's state is saved every few seconds.
        resume: go on from that file.
        progress: called with a task's name, the work that is done, and all its work.

    Returns:
        The adequacy study of the sized scenario, with `sizes`, `credits` [MW, MWh or units] and `derating`.
    """
    scenario = loaded(scenario, progress)
    blocks, credit, regions = ([own] if isinstance(own, str) else list(own) for own in (blocks, credit, region))
    target = target_of(lole, eens, no_shortfall, _demanded(scenario, regions))
    asked_of = scenario
    if cheapest and scenario.spec.mode == "optimize":
        scenario = changed(scenario, {"mode": "simren"})
    invested = [part for part, _ in investments(scenario.system)] if cheapest else []
    named = [part for pattern in blocks for part in chosen_parts(scenario, pattern)]
    parts: list[Asset | Link] = list(dict.fromkeys(named)) or invested
    dials = [dial_of(scenario, part, by) for part in parts if part not in invested]
    target = target or (standards_of(scenario, regions) if parts else None)
    _check_request(bool(parts), target, bool(credit or derating), by, cheapest)
    _check_credits(credit, derating, marginal, measure, regions)
    if by and not dials:
        raise InputError('--by has no effect on sizes that stand under "invest".')
    for pattern in credit:
        chosen_blocks(scenario, pattern)
    sampling, journal = _limited(Sampling.of(scenario, seed, samples, precision), target, scenario), Journal()
    if sampling.precision and (cheapest or len(dials) > 1):
        raise InputError("--precision sizes one block or link. A mix needs equal draws: give --samples.")
    if sampling.precision and regions and not target:
        sampling = replace(sampling, regions=tuple(regions))
    years, listed = [], weather_years(scenario)
    for done, year in enumerate(listed):
        progress("Weather years", done, len(listed))
        years.append(in_weather_year(scenario, year))
        merge_journal(journal, years[-1].journal)
    if write is not None:
        _check_scenario_target(Path(write), _COMMENT if target else "", journal)
    with open_workers(workers, scheduler, progress) as pool:
        asked = (sampling, blocks, target, by, credit, measure, cheapest, regions, marginal, derating)
        saved = Checkpoint(checkpoint, {"scenario": scenario.resolved, "options": asked}, journal, resume)
        limited = [own.region for own in target.limits if own.region] if target else []
        watched = list(dict.fromkeys([*regions, *limited]))
        trials, planned = Trials(years, sampling, pool, saved, progress, watched), []
        if invested:
            planned = _optimised(scenario, sampling.seed, journal, progress)
        dials += [dial for dial in planned if dial.part in parts]
        sizes, errors = {dial: dial.start for dial in planned}, {}
        if target:
            sizes, target = _searched(trials, dials, sizes, target, cheapest, journal)
            for dial in dials:
                errors[dial] = error_of(trials, sizes, dial, target, "size" if len(sizes) == 1 else dial.name)
        changes = changes_of(sizes)
        sized = with_parts(scenario, changes)
        if target and sampling.precision:
            binding = target.binding(trials.figures(changes, "size", 0))
            sampling = replace(sampling, regions=(binding.region,), limits=())
        trials.expected = changes
        tested = Credits(trials, sized, changes, MEASURES[measure or "eens"], regions[0] if regions else "")
        credits, factors = tested.measured(credit, journal, are_marginal=marginal, derating=derating)
        tally, ensemble = trials.final(changes, sampling, journal)
    figures = figures_of(sized, tally, ensemble)
    summary = {"target": target and target.summary(), "cheapest": cheapest, "sizes": _size_rows(sizes, errors, sized)}
    summary |= {"credits": credits, "derating": factors} | figures.summary()
    remark_on_sampling(tally, ensemble, sampling, journal)
    remark_on_figures(sized, figures, summary, journal)
    _remark_on_sizes(summary, sized.system.has_coupled_flows, journal)
    measured = [asset for name in credit for asset in chosen_blocks(sized, name)]
    measured += [asset for assets in technologies(sized, tested.region).values() for asset in assets if derating]
    _remark_on_rules(sized, measured, journal)
    for dial in dials:
        if sizes[dial] > dial.start and (times := oversize(sized.system, dial)) > _OVERSIZE:
            journal.warn(
                f"The size of {dial} is {times:.2g} times all that the system can take. So it makes up for something "
                'else, such as the strategy: try "foresight".'
            )
    tables = _tables(summary, trials) | figures.tables(summary, sized.currency)
    result = result_of(sized, journal, "size", sampling.seed, tables, summary)
    if write is not None:
        comment = f"{_COMMENT} {target}, on {tally.samples} samples with seed {sampling.seed}." if target else ""
        write_scenario(sized.resolved, scenario.folder, Path(write), comment)
    return replace(result, summary=result.summary | setup_of(asked_of, "size"))


def _remark_on_sizes(summary: Mapping[str, Any], is_meshed: bool, journal: Journal) -> None:
    """In a meshed grid, a block that relieves a line may well carry more than its capacity."""
    for row in () if is_meshed else summary["credits"]:
        least = row["elcc_mw"] - 2 * (row["se"] or 0.0)
        if row["capacity_mw"] and least > 1.001 * row["capacity_mw"] and not row["is_marginal"]:
            journal.warn(
                f'The credit of "{row["blocks"]}" exceeds its capacity: the system can take some load without any '
                "change in its figure, so the credit says little about the block."
            )
    if any(row["figure"] == "lole_h" for row in (*summary["derating"], *summary["credits"])):
        journal.warn(
            "LOLE moves in steps where few hours are at risk, and the error of a credit does not show that. "
            "Check it against --measure eens."
        )
    for carrier, own in summary["system"]["carriers"].items():
        if summary["target"] and carrier not in summary["target"]["carriers"] and own["lole_h"]["mean"]:
            journal.warn(f"No target holds for {carrier}, which falls short for {own['lole_h']['mean']:.3g} h.")


def _remark_on_rules(scenario: Scenario, measured: Sequence[Asset], journal: Journal) -> None:
    strategy = scenario.spec.strategy
    if not strategy.has_foresight and any(isinstance(asset.main_process, Store) for asset in measured):
        advice = "For what the store itself can do, add --set strategy=foresight."
        if strategy.is_preset and strategy.preset == "erj":
            journal.warn(
                'The strategy "erj" fills stores only from surplus, and empties them before the last plants run. '
                f"That rule lowers a store's credit, often to 0. {advice}"
            )
        else:
            journal.note(f"A store's credit depends on the rule that runs it. {advice}")


def _check_scenario_target(path: Path, comment: str, journal: Journal) -> None:
    check_writable(path)
    if path.exists() and any(path.samefile(file) for file in journal.inputs):
        raise InputError(f"{shown(path)} is an input of this study. Choose another name for the sized scenario.")
    check_replaceable(path, comment)
