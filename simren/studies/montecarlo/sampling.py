"""Drawing samples until there are enough. Sample k has weather year k mod the number of years."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import tee

import numpy as np

from simren.errors import InputError
from simren.journal import Progress
from simren.modes.managers.policy import StoragePolicy
from simren.scenario.scenario import Scenario
from simren.series.fields import Quantity
from simren.studies.checkpoint import Checkpoint
from simren.studies.montecarlo.accounts import Area
from simren.studies.montecarlo.earnings import NO_EARNINGS
from simren.studies.montecarlo.effort import EVERY_SAMPLE
from simren.studies.montecarlo.kernel.layout import SYSTEM, Batch
from simren.studies.montecarlo.sampler import Sampler
from simren.studies.montecarlo.splitting import PILOTS, with_trajectories
from simren.studies.montecarlo.tally import Tally
from simren.studies.workers import Workers
from simren.system import ELECTRICITY

DEFAULT_SAMPLES = 1000
_MOST_SAMPLES = 10_000_000
_MOST_WITHOUT_SHORTFALL = 100_000
TRUSTED = 30  # samples with a shortfall, below which their scatter says too little
_FAR_BELOW = 0.02  # of a limit: a figure that few samples add to is taken to be below it only if it is this small
_BATCH_NS, _BATCH_OUTCOMES = 2e8, 8_000  # the most time, and samples x areas, of a batch
_QUICK_NS = 1e9  # a study that plain sampling ends in this time gets no trajectories, and all its steps are priced


@dataclass(frozen=True)
class Sampling:
    """Draw `samples`; or, with a `precision`, as many as it takes, but no more than `samples`.

    The precision holds for the electricity of these `regions`, of which the one without a name is the system.
    A trial of `size` may stop sooner, once a figure is clearly above or below its limit. `limits` has a region, the
    name of a figure and that limit.
    """

    seed: int
    samples: int | None = None
    precision: float | None = None
    regions: tuple[str, ...] = ("",)
    limits: tuple[tuple[str, str, float], ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, seed: int | None, samples: int | None, precision: float | str | None) -> "Sampling":
        if samples is not None and samples < 2:
            raise InputError("a standard error takes at least 2 samples.")
        try:
            share = None if precision is None else Quantity(above=0, below=1).parse(precision)
        except ValueError as error:
            raise InputError(f"precision: {error}") from None
        return cls(scenario.spec.seed if seed is None else seed, samples, share)

    def per_year(self, years: int) -> int:
        """The most samples that each weather year gets."""
        return max(-(-(self.samples or (_MOST_SAMPLES if self.precision else DEFAULT_SAMPLES)) // years), 2)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """A scenario in each of its weather years, ready to be sampled.

    Years `in_a_row` hand their stores on. It `may_split` if splitting is known to handle all its features.
    Under a precision each year needs the `fewest` samples, and the share `left_out` of the risk may not be met.
    """

    years: dict[int | None, float]
    samplers: list[Sampler]
    policies: Sequence[StoragePolicy]
    in_a_row: bool
    may_split: bool
    fewest: float = 0.0
    left_out: float = 0.0

    @property
    def is_random(self) -> bool:
        return any(sampler.is_random for sampler in self.samplers)

    def area(self, region: str) -> int:
        """The number of a region's electricity."""
        return self.samplers[0].areas.index(Area(region, ELECTRICITY))

    def priced(self, sampling: Sampling) -> "Ensemble":
        """One whose samples also have prices, if the strategy has any."""
        years = len(self.years)
        is_long = self.is_long(max(self.fewest, TRUSTED / years) if sampling.precision else sampling.per_year(years))
        return replace(self, samplers=[sampler.priced(on_two_levels=is_long) for sampler in self.samplers])

    def unpriced(self) -> "Ensemble":
        return replace(self, samplers=[sampler.with_model(earnings=NO_EARNINGS) for sampler in self.samplers])

    def is_long(self, rounds: float) -> bool:
        """Whether so many rounds over the years take long enough to be worth a short cut."""
        return self.is_random and bool(rounds * sum(sampler.effort for sampler in self.samplers) > _QUICK_NS)

    @property
    def trajectories(self) -> float:
        """The mean number of a sample's split trajectories."""
        return float(np.mean([sampler.model.splitting.days["trajectories"].sum() for sampler in self.samplers]))


def _batches(ensemble: Ensemble, per_year: int) -> Iterator[range]:
    """Rounds with a batch for each year. They start small, and depend on nothing but the ensemble."""
    years, effort = len(ensemble.samplers), max(sampler.effort for sampler in ensemble.samplers)
    largest = max(min(int(_BATCH_NS / effort), _BATCH_OUTCOMES // len(ensemble.samplers[0].demand)), 1)
    done = 0
    while done < per_year:
        end = min(done + min(max(done // 4, 8), largest), per_year)
        yield from (range(done * years + year, end * years, years) for year in range(years))
        done = end


def _run_batch(samplers: list[Sampler], samples: range) -> Batch:
    return samplers[samples.start % len(samplers)].run(samples)[0]


def relative_error(tally: Tally, area: int = SYSTEM) -> float:
    """The larger relative error, from the draws, of an area's LOLE and EENS."""
    _, hours, hours_se, energy, energy_se = tally.present(area)
    return max(hours_se / hours, energy_se / energy) if hours else math.inf


def is_precise(tally: Tally, ensemble: Ensemble, precision: float, region: str = "") -> bool:
    area = ensemble.area(region)
    return (
        tally.seen[area] >= TRUSTED and tally.counts[0] >= ensemble.fewest and relative_error(tally, area) <= precision
    )


def _is_enough(tally: Tally, ensemble: Ensemble, sampling: Sampling) -> bool:
    if (precision := sampling.precision) is None or tally.counts[-1] != tally.counts[0] or tally.counts[0] < 2:
        return False
    sides = [(own[0], _side(tally, ensemble, ensemble.fewest * precision**2, *own)) for own in sampling.limits]

    def is_settled(region: str) -> bool:
        is_hopeless = sampling.samples is None and tally.samples >= _MOST_WITHOUT_SHORTFALL
        own = [side for name, side in sides if name == region]
        return (
            (is_hopeless and not tally.seen[ensemble.area(region)])
            or is_precise(tally, ensemble, precision, region)
            or (bool(own) and all(own))
        )

    return any(side > 0 for _, side in sides) or all(map(is_settled, sampling.regions))


def _side(tally: Tally, ensemble: Ensemble, variance: float, region: str, figure: str, limit: float) -> int:
    """1 if a figure is clearly above its limit, -1 if it is clearly below, and else 0.

    `variance` is the least that a round over the years has, relative to the square of the mean.
    A figure that is low by chance also has too small an error. So its variance is scaled up by limit / mean.
    """
    _, hours, hours_se, energy, energy_se = tally.present(area := ensemble.area(region))
    mean, se = (hours, hours_se) if figure == "lole_h" else (energy, energy_se)
    se = max(se, mean * (variance / tally.counts[0]) ** 0.5) * (limit / mean if 0 < mean < limit else 1.0) ** 0.5
    is_known = tally.seen[area] >= TRUSTED or (tally.samples >= DEFAULT_SAMPLES and mean < _FAR_BELOW * limit)
    return int(np.sign(mean - limit)) if is_known and abs(mean - limit) > 4 * se else 0


def _expected(tally: Tally, ensemble: Ensemble, sampling: Sampling, most: int) -> int:
    """How many samples the study will probably take."""
    if sampling.precision is None:
        return most
    error = max(relative_error(tally, ensemble.area(region)) for region in sampling.regions) / sampling.precision
    guess = tally.samples * error**2 if error < math.inf else sampling.samples or _MOST_WITHOUT_SHORTFALL
    return min(max(int(guess), tally.samples + 1), most)


def with_splitting(ensemble: Ensemble, sampling: Sampling, progress: Progress) -> Ensemble:
    """With split trajectories, where plain sampling would be slow to reach the precision. Plain pilots tell that."""
    samplers, years = ensemble.samplers, len(ensemble.years)
    effort, weights = sum(sampler.effort for sampler in samplers), np.array(list(ensemble.years.values()))
    if not sampling.precision or not ensemble.may_split or not len(samplers[0].model.random.components):
        return ensemble
    needed = math.inf
    if (count := min(int(_QUICK_NS / 20 / effort), 1000)) >= TRUSTED / years:
        pilot = Tally.empty(weights, samplers[0])
        for samples in (range(PILOTS * years + year, (PILOTS + count) * years, years) for year in range(years)):
            pilot.add(samples, _run_batch(samplers, samples), EVERY_SAMPLE)
        error = max(relative_error(pilot, ensemble.area(region)) for region in sampling.regions)
        needed = count * (error / sampling.precision) ** 2
    if sampling.per_year(years) * effort < _QUICK_NS:
        needed = 0.0
    progress("Finding the critical days", 0, 1)
    split = with_trajectories(samplers, weights, sampling.precision, sampling.seed, needed, _QUICK_NS)
    return replace(ensemble, **split._asdict())


def tally_of(
    ensemble: Ensemble, sampling: Sampling, workers: Workers, checkpoint: Checkpoint, progress: Progress, task: str
) -> Tally:
    """Batches are added in their order, so the sums do not depend on the workers, nor on an interruption."""
    years, samplers = len(ensemble.years), ensemble.samplers
    per_year = sampling.per_year(years) if ensemble.is_random else 1
    weights = np.array(list(ensemble.years.values()))
    tally = Tally(**checkpoint.arrays) if checkpoint.arrays else Tally.empty(weights, samplers[0])
    if _is_enough(tally, ensemble, sampling):
        return tally
    done = tally.counts.copy()
    sent, awaited = tee(b for b in _batches(ensemble, per_year) if b.start // years >= done[b.start % years])
    with closing(workers.map(_run_batch, samplers, sent)) as results:
        for samples, batch in zip(awaited, results, strict=True):
            model = samplers[samples.start % years].model
            # Where nothing has a running cost, no sample is run in full, and yet all have their whole cost.
            tally.add(samples, batch, model.full_samples if model.full_samples > 0 else EVERY_SAMPLE)
            if samples.start % years == years - 1:
                tally.note_progress()
            checkpoint.arrays = vars(tally)
            checkpoint.save_if_due()
            progress(task, tally.samples, _expected(tally, ensemble, sampling, per_year * years))
            if _is_enough(tally, ensemble, sampling):
                break
    return tally
