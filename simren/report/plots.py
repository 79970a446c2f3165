"""`result.plot`: the report's charts as plotly figures."""

import datetime as dt
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import plotly.graph_objects as go

from simren.errors import InputError, suggestion
from simren.report.chart import Chart
from simren.report.runs import accounts, balance, mix, network, patterns
from simren.report.runs.run import SYSTEM, Run
from simren.report.timeline import window
from simren.results.result import Result
from simren.series.axis import instant


def _one_of(value: str, choices: Iterable[str], what: str) -> str:
    if value not in (choices := list(choices)):
        raise InputError(f'the result has no {what} "{value}".{suggestion(value, choices)}')
    return value


def _plain(value: Any) -> Any:
    """With ordinary arrays in place of marked ones."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return np.asarray(value) if isinstance(value, np.ndarray) else value


class Plots:
    """Each method returns a `plotly.graph_objects.Figure`.

    Without `region` a figure shows the whole system, and without `carrier` the first that the run has. `start` and
    `end` are local times; a period of more than 800 steps is drawn as means, with a mark wherever it holds a shortfall.
    """

    def __init__(self, result: Result) -> None:
        self._result = result

    def _need(self, table: str) -> Result:
        if table not in self._result.tables:
            raise InputError(
                f'a result of mode "{self._result.mode}" has no such figure: it lacks the table "{table}".'
            )
        return self._result

    @cached_property
    def _run(self) -> Run:
        return Run(self._need("flows"))

    def _region(self, region: str | None) -> str:
        return SYSTEM if region is None else _one_of(region, self._run.regions, "region")

    def _carrier(self, carrier: str | None) -> str:
        carriers = self._run.carriers
        return _one_of(carrier or next(iter(carriers), "electricity"), carriers, "carrier")

    def _steps(self, start: str | None, end: str | None) -> tuple[int, int]:
        time = self._result._axis
        try:
            first, last = (
                whole if text is None else instant(dt.datetime.fromisoformat(str(text)), time.clock)
                for text, whole in ((start, time.start), (end, time.end))
            )
        except ValueError as error:
            raise InputError(f"the period is not understood: {error}. Write times as 2023-01-31 18:00.") from error
        low, high = np.searchsorted(time.edges[:-1], [first, last])
        if low >= high:
            raise InputError(f"the period holds no step of the run, which goes from {time}.")
        return int(low), int(high)

    def _figure(self, chart: Chart | None, start: str | None = None, end: str | None = None) -> go.Figure:
        if chart is None:
            raise InputError("the result has nothing to show in this figure.")
        if chart.over_time:
            chart = window(chart, self._result._axis, *self._steps(start, end))
        return go.Figure([_plain(trace) for trace in chart.traces], chart.layout | {"template": "none"})

    def mix(self, carrier: str | None = None) -> go.Figure:
        """Energy by technology over the whole run."""
        return self._figure(mix.mix(self._run, self._carrier(carrier)))

    def monthly(self, carrier: str | None = None, *, region: str | None = None) -> go.Figure:
        """The balance month by month."""
        chart = mix.monthly(self._run, self._carrier(carrier), self._region(region))
        return self._figure(chart)

    def balance(
        self, carrier: str | None = None, *, region: str | None = None, start: str | None = None, end: str | None = None
    ) -> go.Figure:
        """Supply above the axis and flexible consumption below it, with demand as a line."""
        return self._figure(balance.balance(self._run, self._carrier(carrier), self._region(region)), start, end)

    def panels(self, *, region: str | None = None, start: str | None = None, end: str | None = None) -> go.Figure:
        """Demand and supply, controllable plants, wind and sun, CHP, and storage and hydrogen."""
        return self._figure(balance.panels(self._run, self._region(region)), start, end)

    def stores(self, *, region: str | None = None, start: str | None = None, end: str | None = None) -> go.Figure:
        """The levels of the stores."""
        return self._figure(balance.stores(self._run, self._region(region)), start, end)

    def duration(self, *, region: str | None = None) -> go.Figure:
        """The duration curve of the residual load."""
        return self._figure(patterns.duration(self._run, self._region(region)))

    def heat_map(self, quantity: str = "residual load", *, region: str | None = None) -> go.Figure:
        """Day by hour: `residual load`, `demand`, `curtailed`, `unserved` or `heat demand`."""
        return self._figure(
            patterns.heat_map(self._run, _one_of(quantity, patterns.MAPPED, "map of"), self._region(region))
        )

    def profile(self, by: str = "weekday", *, carrier: str | None = None, region: str | None = None) -> go.Figure:
        """The mean balance by `weekday` or by `time of day`."""
        by = _one_of(by, patterns.PROFILES, "profile by")
        return self._figure(patterns.profile(self._run, by, self._region(region), self._carrier(carrier)))

    def network(self, carrier: str | None = None) -> go.Figure:
        """The regions at their coordinates, with flows and congestion."""
        return self._figure(network.network(self._run, self._carrier(carrier)))

    def costs(self) -> go.Figure:
        """Cost by technology."""
        return self._figure(accounts.costs(self._run))
