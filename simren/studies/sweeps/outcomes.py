"""Working out the points of a sweep: as runs or as adequacy studies."""

import re
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import translate
from functools import lru_cache, partial
from typing import Any

from simren.errors import InfeasibleError, InputError, suggestion
from simren.journal import Journal, Progress
from simren.modes.running import run
from simren.scenario.changes import changed, weather_years
from simren.scenario.scenario import Scenario
from simren.studies.checkpoint import Checkpoint
from simren.studies.sweeps.points import Point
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
    r"|heatcost\.finance\.(project|equity)\.(npv|irr)"
    r"|system\.(lole_h|lole_days|eens_mwh|eens_ppm|cost|co2_t)\.(mean|se|upper_95)"
    r"|system\.carriers\.(?!electricity\.)[^.]+\.(lole_h|eens_mwh)\.(mean|se)"
)


@dataclass(frozen=True)
class Outcome:
    status: str = OK
    message: str = ""
    figures: dict[str, float | None] = field(default_factory=dict)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    remarks_are_own: bool = True


def _numbers(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, float | None]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _numbers(value, f"{prefix}{key}.")
        elif value is None or isinstance(value, int | float):
            yield prefix + key, value


@lru_cache(maxsize=8)
def _chosen(paths: tuple[str, ...], wanted: tuple[str, ...]) -> tuple[list[str], str]:
    """The paths that are wanted, and a message on what is wanted in vain."""
    patterns = [re.compile(f"{re.escape(name)}(\\..*)?|{translate(name)}") for name in wanted] or [_USUAL]
    chosen = [path for pattern in patterns for path in paths if pattern.fullmatch(path)]
    absent = [name for name, pattern in zip(wanted, patterns, strict=False) if not any(map(pattern.fullmatch, chosen))]
    return chosen, " ".join(f'there is no figure "{name}".{suggestion(name, paths)}' for name in absent)


def outcome_of(
    numbers: Mapping[str, float | None], wanted: Sequence[str], notes: Sequence[str], warnings: Sequence[str]
) -> Outcome:
    """The `numbers` whose paths match or lie below one of `wanted`, or else the usual ones."""
    chosen, message = _chosen(tuple(numbers), tuple(wanted))
    return Outcome(OK, message, {path: numbers[path] for path in chosen}, notes, warnings)


def attempt(work: Callable[[], Any]) -> Any:
    """What `work` returns, or the outcome of a point that cannot be worked out."""
    try:
        return work()
    except (InputError, InfeasibleError) as error:
        return Outcome(INVALID if isinstance(error, InputError) else INFEASIBLE, str(error))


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
        return outcome_of(dict(_numbers(result.summary)), self.wanted, result.notes, result.warnings)


class Variations:
    """The scenario at one point after another. Each shares what it can with the base and with the point before."""

    def __init__(self, base: Scenario) -> None:
        self.base, self.journal, self._last = base, base.journal.continued(), base
        self._by_year: dict[int | None, Scenario] = {}

    def _scenario(self, point: Point) -> Scenario:
        settings = point.settings()
        variant = settings.pop("variant", None)
        variants = [] if variant is None else variant if isinstance(variant, list) else [variant]
        return changed(self.base, settings, [str(getattr(name, "text", name)) for name in variants], like=self._last)

    def _at(self, point: Point) -> Scenario:
        self._last = self._scenario(point)
        self.journal.inputs.update(self._last.journal.inputs)
        return self._last

    def _in_year(self, scenario: Scenario, number: int) -> Scenario:
        year = list(weather_years(scenario))[number]
        own = changed(scenario, {"weather_year": year}, like=self._by_year.get(year)) if year else scenario
        self.journal.inputs.update(own.journal.inputs)
        self._by_year[year] = own
        return own

    def of_runs(
        self, points: Sequence[Point], seed: int | None, wanted: Sequence[str], workers: Workers
    ) -> Generator[Outcome, None, None]:
        """Scenarios are built here, where the files are, and operated on the workers."""
        runs = _Runs(self.base.system.assets, seed, wanted)
        tasks = (attempt(lambda: runs.light(self._at(point))) for point in points)  # noqa: B023 (called at once)
        return workers.map(_Runs.outcome, runs, tasks)

    def of_studies(
        self,
        points: Sequence[Point],
        options: Mapping[str, Any],
        wanted: Sequence[str],
        workers: Workers,
        checkpoint: Checkpoint,
        progress: Progress,
    ) -> Generator[Outcome, None, None]:
        """One adequacy study after another, each on all workers and on the same draws."""
        from simren.studies.montecarlo.adequacy import figures_of, remark_on_sampling
        from simren.studies.montecarlo.sampling import Sampling, tally_of, with_splitting
        from simren.studies.montecarlo.years import ensemble_of

        total = len(checkpoint.finished) + len(points)

        def study(point: Point) -> Outcome:
            scenario, journal = self._at(point), Journal()
            sampling = Sampling.of(scenario, **options)
            ensemble = ensemble_of(partial(self._in_year, scenario), sampling.seed, journal, workers)
            task = f"Point {len(checkpoint.finished) + 1} of {total}"
            ensemble = with_splitting(ensemble, sampling, progress)
            ensemble = ensemble.priced(sampling) if wanted else ensemble  # the usual figures need no prices
            tally = tally_of(ensemble, sampling, workers, checkpoint, progress, task)
            remark_on_sampling(tally, ensemble, sampling, journal)
            numbers = dict(_numbers(figures_of(scenario, tally, ensemble).summary()))
            return outcome_of(numbers, wanted, journal.notes, journal.warnings)

        return (attempt(lambda: study(point)) for point in points)  # noqa: B023 (called at once)
