"""Spreading mean irradiance over shorter steps: each interval keeps its energy, and the night stays dark."""

from dataclasses import replace

import numpy as np

from simren.series.axis import HOUR, Floats, TimeAxis
from simren.series.signal import Overlay, Signal
from simren.weather.sun import sun_position

_TWILIGHT = 1.5 * HOUR  # light this close to an interval with sun is twilight; farther off it is an error


class Daylight:
    """The sun's course through the intervals of one source, on the steps of `axis`."""

    def __init__(self, edges: Floats, axis: TimeAxis, latitude: float, longitude: float) -> None:
        # An interval that the span cuts still spreads its energy over its whole length.
        before = max(int(np.ceil((axis.start - edges[0]) / axis.step)), 0)
        after = max(int(np.ceil((edges[-1] - axis.end) / axis.step)), 0)
        wide = replace(axis, start=axis.start - before * axis.step, steps=before + axis.steps + after)
        self._span = slice(before, before + axis.steps)
        self._edges = edges
        self._pieces = pieces = Overlay.of(edges, wide.edges)
        inside = (pieces.middles > edges[0]) & (pieces.middles < edges[-1])
        sun = sun_position(wide.middles, latitude, longitude)
        height = np.maximum(sun.up, 0)[pieces.target] * inside
        # Where the sun is up in no step's middle, the step in which it rises or sets takes the light.
        at_edges = np.maximum(sun_position(wide.edges, latitude, longitude).up, 0)
        glimpse = (at_edges[1:] + at_edges[:-1])[pieces.target] / 4 * inside
        self._height = np.where(self._source_means(height)[pieces.source] > 0, height, glimpse)
        self._ceiling = self._height * sun.extraterrestrial[pieces.target]

    def _source_means(self, values: Floats) -> Floats:
        sums = np.bincount(self._pieces.source, values * self._pieces.lengths, len(self._edges) - 1)
        return sums / np.diff(self._edges)

    def horizontal(self, normal: Signal) -> Signal:
        """Direct normal irradiance as beam irradiance on the horizontal."""
        return normal.with_values(normal.values * self._source_means(self._height))

    def spread(self, irradiance: Signal) -> tuple[Floats, float]:
        """Horizontal irradiance on the steps, and the share of its energy that fell in the night and is dropped.

        The clearness G / (E0 sin g) is interpolated between the intervals' middles and scaled to keep their means.
        """
        values, ceiling = np.maximum(irradiance.values, 0), self._source_means(self._ceiling)
        lit = np.flatnonzero(ceiling > 0)
        if not len(lit):
            return np.zeros(self._span.stop - self._span.start), float(values.any())
        means = self._without_night(values, irradiance.middles, lit)
        clearness = np.minimum(means[lit] / ceiling[lit], 1)
        shape = self._ceiling * np.interp(self._pieces.middles, irradiance.middles[lit], clearness)
        shaped = self._source_means(shape)
        scale = np.divide(means, shaped, out=np.zeros_like(means), where=shaped > 0)
        dropped = 1 - means.sum() / values.sum() if values.any() else 0.0
        return self._pieces.means(shape * scale[self._pieces.source])[self._span], dropped

    def _without_night(self, values: Floats, middles: Floats, lit: np.ndarray) -> Floats:
        """Move the light of twilight into the nearest interval with sun."""
        nearest = lit[np.rint(np.interp(middles, middles[lit], np.arange(len(lit)))).astype(int)]
        close = np.abs(middles[nearest] - middles) <= _TWILIGHT
        lengths = np.diff(self._edges)
        return np.bincount(nearest, values * close * lengths, len(values)) / lengths
