"""The outage margin: the share of all that can fail which the plan assumes to be out."""

import math
from dataclasses import dataclass

import numpy as np

from simren.system import Asset, Link, Outage, System

_SIGMAS = 3.5  # exceeded in one hour of 4,000, which is about 2 h a year: the order of reliability standards


def failing_parts(system: System) -> list[Asset | Link]:
    parts: list[Asset | Link] = [*system.assets, *system.links]
    return [part for part in parts if part.outage and np.any(part.outage.rate)]


def _rates(outage: Outage) -> tuple[float, float, float]:
    """The highest rate, the mean rate and the repair time."""
    return float(np.max(outage.rate)), float(np.mean(outage.rate)), outage.repair_time


@dataclass(frozen=True)
class Margin:
    """The `share` may be out in one hour. On average `mean` is out, and an outage lasts `repair_time` [h]."""

    share: float = 0.0
    mean: float = 0.0
    repair_time: float = 0.0

    @property
    def has_outages(self) -> bool:
        return self.repair_time > 0

    @classmethod
    def of(cls, system: System, share: float | None) -> "Margin":
        """Unless it is given, the share is a quantile of the capacity that is out, by Cornish and Fisher's expansion.

        share = mean + z x standard deviation + (z^2 - 1) / 6 x third cumulant / variance, with z = _SIGMAS
        Each unit is out independently, at its highest rate. Links count only if no block can fail.
        The planner takes this one share off every dispatchable plant and every link that can fail.
        """
        failing = [part for part in failing_parts(system) if 0 < part.capacity < math.inf]
        failing = [part for part in failing if isinstance(part, Asset)] or failing
        if not failing:
            return cls()
        rows = [  # sorted, so that the order of the blocks does not change the sums' last digits
            (part.capacity, part.count if isinstance(part, Asset) else part.lines, *_rates(part.outage))
            for part in failing
            if part.outage
        ]
        size, count, rate, mean_rate, repair_time = np.transpose(sorted(rows))
        size = size / size.sum()
        unit = size / count
        variance = size * unit * rate * (1 - rate)
        skew = (_SIGMAS**2 - 1) / 6 * float(variance @ (unit * (1 - 2 * rate))) / variance.sum()
        if share is None:
            share = min(float(size @ rate + _SIGMAS * variance.sum() ** 0.5) + max(skew, 0), 1.0)
        mean = float(size @ mean_rate)
        return cls(share, min(mean, share), float(np.average(repair_time, weights=variance)))

    def over(self, hours: float) -> float:
        """The same quantile of the mean over so many hours, whose variance is 2 repair_time / hours as large."""
        if hours <= 2 * self.repair_time:
            return self.share
        return self.mean + (self.share - self.mean) * (2 * self.repair_time / hours) ** 0.5
