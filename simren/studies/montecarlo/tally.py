"""The running sums of a Monte Carlo study, and the estimates that follow from them. Their size is fixed.

Each weather year is a stratum with the same number of samples. Its mean enters with the year's weight.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from simren.modes.managers.kernel.layout import Records
from simren.series.axis import Floats, Ints
from simren.studies.montecarlo.kernel.layout import EVENT, FIRST_LEVEL, OUTCOME, RISK_BINS, SYSTEM, WORST_EVENTS, Batch
from simren.studies.montecarlo.sampler import Sampler

FIGURES = {name: number for number, name in enumerate(OUTCOME.names or ())}
RANKED = ("hours", "energy")
SAMPLES_KEPT = 1000
_ADDED = FIGURES["hours"]
_EVENTS_OF = [FIGURES["own_events" if at < _ADDED else "events"] for at in FIGURES.values()]
_GROUPS = 64

_BINS_PER_OCTAVE, _LOWEST_OCTAVE, _OCTAVES = 128, -24, 60  # a bin is 0.55 % wide


class Estimate(NamedTuple):
    """Means with the standard errors from the draws and from the choice of weather years, as arrays of one shape."""

    mean: Floats
    se_draws: Floats
    se_weather: Floats

    @property
    def se(self) -> Floats:
        return np.hypot(self.se_draws, self.se_weather)


def stratified(sums: Floats, squares: Floats, count: int | Ints, weights: Floats) -> Estimate:
    """From each year's sums over `count` samples.

    The years count as a sample of the climate. Their means scatter by both errors, so that of the draws is taken out.
    """
    return combined(*means_and_variances(sums, squares, np.reshape(count, (-1, *[1] * (sums.ndim - 1)))), weights)


def means_and_variances(sums: Floats, squares: Floats, count: Ints) -> tuple[Floats, Floats]:
    """The variances are those of the means."""
    means = sums / count
    spread = squares / count - means**2
    spread[spread < 1e-12 * means**2] = 0.0
    return means, spread / np.maximum(count - 1, 1)


def combined(means: Floats, variances: Floats, weights: Floats) -> Estimate:
    """From each year's means and their variances."""
    mean, concentration = np.tensordot(weights, means, 1), float(weights @ weights)
    draws = np.tensordot(weights**2, variances, 1)
    between = np.tensordot(weights, (means - mean) ** 2, 1) * concentration / max(1 - concentration, 1e-300)
    return Estimate(mean, np.sqrt(draws), np.sqrt(np.maximum(between - draws, 0)))


def paired(sizes: Floats, sums: Floats, weights: Floats) -> Estimate:
    """From the differences between studies on the same draws, as `sums` over groups of so many samples."""
    count, used = sizes.sum(axis=1), np.count_nonzero(sizes, axis=1)
    means = sums.sum(axis=1) / count
    scatter = ((sums - sizes * means[:, None]) ** 2).sum(axis=1)
    return combined(means, scatter / count**2 * used / np.maximum(used - 1, 1), weights)


def _bins(values: Floats) -> Ints:
    """Bin 0 holds zero; the others are even in the logarithm."""
    octaves = np.log2(np.maximum(values, 2.0**_LOWEST_OCTAVE)) - _LOWEST_OCTAVE
    return np.minimum((octaves * _BINS_PER_OCTAVE).astype(np.int64) + (values > 0), _OCTAVES * _BINS_PER_OCTAVE - 1)


@dataclass
class Tally:
    """Sums run by year, area and figure. `products` are those with the number of events.

    The sums, the `largest` parts, and the number of samples that have `seen` a shortfall include trajectories.
    The extremes (`most`, in `most_sample`) and quantiles are of the samples alone. `first` keeps the first samples.
    For quantiles, `mass` has the weight of the samples in each bin and `top` the largest value seen there.
    `history` has the number of samples and the system's LOLE and EENS, each with the error of the draws.
    `totals` has the sums and squares of the samples' totals by year, and `full` those over the samples that have
    their whole cost. Over the samples that are priced throughout, `rest` has their number, the sums of their totals,
    and those of the earnings that the totals leave out: alone, squared, and times the totals.
    `groups` deal each year's samples out in turn, and have their number, hours and energy by area.
    """

    weights: Floats
    counts: Ints
    sums: Floats
    squares: Floats
    products: Floats
    risk: Floats
    risk_squares: Floats
    mass: Floats
    top: Floats
    most: Floats
    most_sample: Ints
    worst: Records
    first: Floats
    history: Floats
    totals: Floats
    full: Floats
    full_counts: Ints
    rest: Floats
    groups: Floats
    seen: Ints
    largest: Floats

    @classmethod
    def empty(cls, weights: Floats, sampler: Sampler) -> Self:
        areas, carriers = len(sampler.areas), len(sampler.model.carriers)
        figures, years = (areas, len(FIGURES)), len(weights)
        arrays: dict[str, Any] = {"counts": np.zeros(years, np.int64), "most_sample": np.zeros(figures, np.int64)}
        arrays |= {"most": np.zeros(figures), "history": np.zeros((0, 5))}
        arrays["worst"] = np.zeros((carriers, WORST_EVENTS), EVENT)
        arrays |= {
            "full_counts": np.zeros(years, np.int64),
            "seen": np.zeros(areas, np.int64),
            "largest": np.zeros(figures),
        }
        for names, shape in (
            (("sums", "squares", "products"), (years, *figures)),
            (("risk", "risk_squares"), (years, areas, 2, RISK_BINS)),
            (("mass", "top"), (areas, len(RANKED), _OCTAVES * _BINS_PER_OCTAVE)),
            (("first",), (SAMPLES_KEPT, len(FIGURES))),
            (("totals",), (2, years, sampler.total_count)),
            (("rest",), (5, years, sampler.total_count)),
            (("groups",), (years, _GROUPS, areas, 1 + len(RANKED))),
            (("full",), (2, years, FIRST_LEVEL)),
        ):
            arrays |= {name: np.zeros(shape) for name in names}
        return cls(weights, **arrays)

    @property
    def samples(self) -> int:
        return int(self.counts.sum())

    def add(self, samples: range, batch: Batch, full_below: int) -> None:
        """Take in a batch, all of whose samples have the same weather year."""
        year, numbers = samples.start % len(self.weights), np.arange(samples.start, samples.stop, samples.step)
        values = own = batch.outcomes.view(np.float64).reshape(len(samples), -1, len(FIGURES))
        if len(batch.weighted):
            values = batch.weighted.view(np.float64).reshape(own.shape)
            values[:, :, :_ADDED] = own[:, :, :_ADDED]
        self.seen += np.count_nonzero(values[:, :, FIGURES["hours"]], axis=0)
        self.largest = np.maximum(self.largest, values.max(axis=0))
        self.counts[year] += len(samples)
        self.sums[year] += values.sum(axis=0)
        self.squares[year] += np.einsum("saf,saf->af", values, values)
        self.products[year] += np.einsum("saf,saf->af", values, values[:, :, _EVENTS_OF])
        full = batch.totals[numbers < full_below, :FIRST_LEVEL]
        for sums, rows in ((self.totals, batch.totals), (self.full, full)):
            sums[:, year] += rows.sum(axis=0), np.einsum("sf,sf->f", rows, rows)
        self.full_counts[year] += len(full)
        if len(batch.rest):
            totals, rest = batch.totals[batch.is_priced], batch.rest[batch.is_priced]
            self.rest[:, year] += np.sum([np.ones_like(rest), totals, rest, rest**2, rest * totals], axis=1)
        self.risk[year] += batch.risk
        self.risk_squares[year] += batch.risk_squares
        self.first[numbers[numbers < SAMPLES_KEPT]] = own[numbers < SAMPLES_KEPT, SYSTEM]
        ranked = np.dstack([np.ones(values.shape[:2]), values[:, :, [FIGURES[name] for name in RANKED]]])
        np.add.at(self.groups[year], numbers // len(self.weights) % _GROUPS, ranked)
        self._rank(own, numbers, self.weights[year])
        events = np.hstack([self.worst, batch.worst])
        order = np.lexsort((events["first"], events["sample"], -events["energy"]))
        self.worst = np.take_along_axis(events, order[:, :WORST_EVENTS], axis=1)

    def _rank(self, values: Floats, numbers: Ints, weight: float) -> None:
        most = values.max(axis=0)
        self.most_sample = np.where(most > self.most, numbers[values.argmax(axis=0)], self.most_sample)
        self.most = np.maximum(self.most, most)
        ranked = values[:, :, [FIGURES[name] for name in RANKED]]
        rows = np.arange(ranked[0].size).reshape(ranked.shape[1:])
        at = (_bins(ranked) + rows * self.mass.shape[-1]).ravel()
        np.add.at(self.mass.reshape(-1), at, weight)
        np.maximum.at(self.top.reshape(-1), at, ranked.ravel())

    def note_progress(self) -> None:
        """Extend the history, in steps that grow with it."""
        if not len(self.history) or self.samples >= 1.1 * self.history[-1, 0]:
            self.history = np.vstack([self.history, self.present()])

    def present(self, area: int = SYSTEM) -> list[float]:
        """The row of an area's history for the samples so far."""
        mean, se, _ = stratified(self.sums[:, area], self.squares[:, area], self.counts[0], self.weights)
        return [self.samples, *(float(row[FIGURES[name]]) for name in RANKED for row in (mean, se))]

    def means(self) -> Estimate:
        """By area and figure."""
        return stratified(self.sums, self.squares, self.counts[0], self.weights)

    def risks(self) -> Estimate:
        """By area, hours or energy, and bin."""
        return stratified(self.risk, self.risk_squares, self.counts[0], self.weights)

    def earnings(self) -> tuple[Floats, Floats]:
        """By year, the means of the totals with their rest, and the variances of those means.

        variance = Var(rest) / samples that are priced throughout + (Var(totals) + 2 Cov(totals, rest)) / all samples
        """
        (count, totals, rest, squares, products), counts = self.rest, self.counts[:, None]
        means, variances = means_and_variances(self.totals[0], self.totals[1], counts)
        more, further = means_and_variances(rest, squares, count)
        covariance = (products - totals * more) / np.maximum(count - 1, 1)
        most = np.sqrt(variances * counts * further * count)  # a few samples may show more than is possible
        return means + more, np.maximum(variances + further + 2 * np.clip(covariance, -most, most) / counts, 0)

    def per_event(self, name: str) -> Estimate:
        """By area, a figure's mean over the mean number of events; the errors are those of its linear part."""
        at, events, mean = FIGURES[name], _EVENTS_OF[FIGURES[name]], self.means().mean
        frequency = np.where(mean[:, events] > 0, mean[:, events], np.nan)
        ratio = mean[:, at] / frequency
        sums = self.sums[:, :, at] - ratio * self.sums[:, :, events]
        squares = self.squares[:, :, at] - 2 * ratio * self.products[:, :, at] + ratio**2 * self.squares[:, :, events]
        squares[squares < 1e-12 * self.squares[:, :, at]] = 0.0
        _, draws, weather = stratified(sums, squares, self.counts[0], self.weights)
        return Estimate(ratio, draws / frequency, weather / frequency)

    def quantile(self, area: int, name: str, share: float) -> float:
        """The least value, to within a bin, that `share` of the weighted samples do not exceed."""
        reached = np.cumsum(self.mass[area, RANKED.index(name)])
        return float(self.top[area, RANKED.index(name), np.searchsorted(reached, share * reached[-1] * (1 - 1e-9))])
