"""Working out the points of a sweep: as runs, as adequacy studies, or as runs of an EnergyPLAN file."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import translate
from typing import Any

from simren.errors import InfeasibleError, InputError, suggestion
from simren.journal import Journal, Progress
from simren.modes import run
from simren.scenario.changes import changed, weather_years
from simren.scenario.scenario import Scenario
from simren.studies.checkpoint import Checkpoint
from simren.studies.points import Point
from simren.studies.workers import Workers
from simren.system import Asset

OK, INFEASIBLE, INVALID = "ok", "infeasible", "invalid"

_OF_CARRIERS = (
    "demand_mwh",
    "unserved_mwh",
    "shortfall_h",
    "curtailed_mwh",
    "transmission_loss_mwh",
    "renewable_share",
)
_USUAL = re.compile(
    rf"totals\.[^.]+(\.({'|'.join(_OF_CARRIERS)}))?|energyplan\..*|samples"
    r"|system\.(lole_h|lole_days|eens_mwh|eens_ppm)\.(mean|se|upper_95)"
)


@dataclass(frozen=True)
class Outcome:
    status: str = OK
    message: str = ""
    figures: dict[str, float | None] = field(default_factory=dict)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def _numbers(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, float | None]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from _numbers(value, f"{prefix}{key}.")
        elif value is None or isinstance(value, int | float):
            yield prefix + key, value


def outcome_of(
    summary: Mapping[str, Any], wanted: Sequence[str], notes: Sequence[str], warnings: Sequence[str]
) -> Outcome:
    """The numbers of `summary` whose paths match or lie below one of `wanted`, or else the usual ones."""
    numbers = dict(_numbers(summary))
    patterns = [re.compile(f"{re.escape(name)}(\\..*)?|{translate(name)}") for name in wanted] or [_USUAL]
    figures = {path: value for pattern in patterns for path, value in numbers.items() if pattern.fullmatch(path)}
    absent = [name for name, pattern in zip(wanted, patterns, strict=False) if not any(map(pattern.fullmatch, figures))]
    message = " ".join(f'there is no figure "{name}".{suggestion(name, numbers)}' for name in absent)
    return Outcome(OK, message, figures, notes, warnings)


def attempt(work: Callable[[], Any]) -> Any:
    """What `work` returns, or the outcome of a point that cannot be worked out."""
    try:
        return work()
    except (InputError, InfeasibleError) as error:
        return Outcome(INVALID if isinstance(error, InputError) else INFEASIBLE, str(error))


class Variations:
    """The scenario at one point after another. Each shares what it can with the base and with the point before."""

    def __init__(self, base: Scenario, journal: Journal) -> None:
        self.base, self.journal, self._last = base, journal, base
        self._by_year: dict[int | None, Scenario] = {}

    def at(self, point: Point) -> Scenario:
        settings = point.settings()
        variant = settings.pop("variant", None)
        variants = [] if variant is None else variant if isinstance(variant, list) else [variant]
        self._last = changed(self.base, settings, [str(getattr(v, "text", v)) for v in variants], like=self._last)
        self.journal.inputs.update(self._last.journal.inputs)
        return self._last

    def in_years(self, scenario: Scenario) -> Iterator[Scenario]:
        for year in weather_years(scenario):
            own = changed(scenario, {"weather_year": year}, like=self._by_year.get(year)) if year else scenario
            self._by_year[year] = own
            yield own


@dataclass(frozen=True)
class _Runs:
    """What all points share. A point's system names these blocks by number, so that they travel only once."""

    assets: Sequence[Asset]
    seed: int | None
    wanted: Sequence[str]

    def light(self, scenario: Scenario) -> tuple[Scenario, list[Asset | int]]:
        numbers = {asset: number for number, asset in enumerate(self.assets)}
        system, journal = replace(scenario.system, assets=()), scenario.journal.continued()
        blocks: list[Asset | int] = [numbers.get(asset, asset) for asset in scenario.system.assets]
        return replace(scenario, system=system, journal=journal, origin=None), blocks

    def outcome(self, task: Outcome | tuple[Scenario, list[Asset | int]]) -> Outcome:
        if isinstance(task, Outcome):
            return task
        assets = tuple(self.assets[block] if isinstance(block, int) else block for block in task[1])
        scenario = replace(task[0], system=replace(task[0].system, assets=assets))
        result = attempt(lambda: run(scenario, seed=self.seed))
        if isinstance(result, Outcome):
            return result
        return outcome_of(result.summary, self.wanted, result.notes, result.warnings)


def of_runs(
    variations: Variations, points: Iterable[Point], seed: int | None, wanted: Sequence[str], workers: Workers
) -> Generator[Outcome, None, None]:
    """Scenarios are built here, where the files are, and operated on the workers."""
    runs = _Runs(variations.base.system.assets, seed, wanted)
    tasks = (attempt(lambda: runs.light(variations.at(point))) for point in points)  # noqa: B023 (called at once)
    return workers.map(_Runs.outcome, runs, tasks)


def of_studies(
    variations: Variations,
    points: Iterable[Point],
    options: Mapping[str, Any],
    wanted: Sequence[str],
    workers: Workers,
    checkpoint: Checkpoint,
    progress: Progress,
) -> Generator[Outcome, None, None]:
    """One adequacy study after another, each on all workers and on the same draws."""
    from simren.studies.adequacy import figures_of, remark_on_sampling
    from simren.studies.sampling import Sampling, ensemble_of, tally_of

    def study(point: Point) -> Outcome:
        scenario, journal = variations.at(point), Journal()
        sampling = Sampling.of(scenario, **options)
        ensemble = ensemble_of(variations.in_years(scenario), sampling.seed, journal)
        variations.journal.inputs.update(journal.inputs)
        tally = tally_of(ensemble, sampling, workers, checkpoint, progress, f"Point {len(checkpoint.finished) + 1}")
        remark_on_sampling(tally, ensemble, sampling, journal)
        return outcome_of(figures_of(scenario, tally, ensemble).summary(), wanted, journal.notes, journal.warnings)

    return (attempt(lambda: study(point)) for point in points)  # noqa: B023 (called at once)
