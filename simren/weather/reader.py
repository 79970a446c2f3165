"""A station's variables, from its file and from what the scenario gives."""

from dataclasses import dataclass, field

import numpy as np

from simren.errors import InputError, Problems, placed, shown
from simren.journal import Journal
from simren.series.axis import DAY, TimeAxis
from simren.series.column import Column, Laying
from simren.series.options import FileOptions
from simren.series.reading.dataset import Dataset, Variable
from simren.series.reading.opening import open_dataset
from simren.series.signal import Signal
from simren.series.source import FileColumn, label_of, read_column
from simren.series.varying import Series
from simren.weather.spec import IRRADIANCES, VARIABLES, StationSpec
from simren.weather.sun import solar_time_offset

NEEDS_LABEL = (
    'weather needs "label": does a stamp mark the start, middle or end of its interval? Instant readings are "middle".'
)
_SUFFICIENT_LIGHT = (("ghi", "dhi"), ("bhi", "dhi"), ("ghi", "bhi"), ("ghi", "dni"), ("dni", "dhi"), ("ghi",))


@dataclass
class Weather:
    """Signals over the span of a run, under pvlib's names and in its units."""

    latitude: float
    longitude: float
    wind_height: float | None
    signals: dict[str, Signal] = field(default_factory=dict)


def offered(dataset: Dataset, wind_height: float | None = None) -> dict[str, Variable]:
    """The variables of a file that a station takes: those that have values, and no more irradiances than it needs."""
    found = {variable.name: variable for variable in dataset.variables if variable.name in VARIABLES}
    for variable in dataset.variables:
        if wind_height and (variable.meaning.quantity, variable.meaning.height) == ("wind_speed", wind_height):
            found["wind_speed"] = variable
    found = {name: variable for name, variable in found.items() if not np.isnan(variable.numbers()).all()}
    light = next((names for names in _SUFFICIENT_LIGHT if found.keys() >= set(names)), IRRADIANCES)
    return {name: variable for name, variable in found.items() if name not in IRRADIANCES or name in light}


def read_weather(spec: StationSpec, time: TimeAxis, journal: Journal) -> Weather:
    own: dict[str, Series] = {name: getattr(spec, name) for name in spec.given(*VARIABLES)}
    reader, problems = _Reader(spec, time, journal), Problems()
    if reader.dataset is not None and spec.file is not None:
        options = {key: getattr(spec, key) for key in spec.given(*FileOptions.model_fields)}
        for name, variable in reader.from_file(reader.dataset, own).items():
            with problems.gather():
                reader.read(name, reader.dataset, variable, FileColumn(file=spec.file, **options))
    for name, series in own.items():
        with problems.gather():
            reader.read_series(name, series)
    problems.raise_if_any()
    return reader.weather


class _Reader:
    def __init__(self, spec: StationSpec, time: TimeAxis, journal: Journal) -> None:
        self.spec, self.time, self.journal = spec, time, journal
        position = None if spec.latitude is None or spec.longitude is None else (spec.latitude, spec.longitude)
        self.dataset: Dataset | None = None
        if spec.file:
            self.dataset = open_dataset(spec.file.path, spec, time.clock, journal, position, spec.format)
        latitude = self.dataset.latitude if self.dataset and spec.latitude is None else spec.latitude
        longitude = self.dataset.longitude if self.dataset and spec.longitude is None else spec.longitude
        if latitude is None or longitude is None:
            raise InputError('needs "latitude" and "longitude": its file does not hold them.')
        self.weather = Weather(latitude, longitude, spec.wind_height)

    def from_file(self, dataset: Dataset, own: dict[str, Series]) -> dict[str, Variable]:
        """The file's variables that the scenario does not replace."""
        found = offered(dataset, self.spec.wind_height)
        if not found and not own:
            raise InputError(
                f"{shown(dataset.path)} has no values in a column called {', '.join(VARIABLES)}; it has "
                f"{', '.join(variable.name for variable in dataset.variables[:30])}. "
                "Name each one, as in wind_speed: {column: ..., unit: m/s}."
            )
        for variable in dataset.variables:
            wanted = variable.name in VARIABLES and variable.name not in (*found, *own)
            if wanted and np.isnan(variable.numbers()).all():
                self.journal.note(f'{dataset.path.name}: column "{variable.header}" is empty and is not used.')
        given = [series.given for name, series in own.items() if name in IRRADIANCES]
        foreign = any(not isinstance(column, FileColumn) or column.file.path != dataset.path for column in given)
        return {name: v for name, v in found.items() if name not in own and not (foreign and name in IRRADIANCES)}

    def read_series(self, name: str, series: Series) -> None:
        if not isinstance(column := series.given, FileColumn):
            self.weather.signals[name] = series.signal(self.time, self.journal)
            return
        with placed(series.place or column.file.place):
            format_name = self.spec.format if self.spec.file and column.file.path == self.spec.file.path else None
            position = column.position or (self.weather.latitude, self.weather.longitude)
            dataset = open_dataset(column.file.path, column, self.time.clock, self.journal, position, format_name)
            named = column.column is None and any(variable.name == name for variable in dataset.variables)
            self.read(name, dataset, dataset.variable(name if named else column.column), column)

    def read(self, name: str, dataset: Dataset, variable: Variable, spec: FileColumn) -> None:
        column = read_column(dataset, variable, spec, VARIABLES[name], None, self.time, self.journal)
        if variable.timeline and label_of(dataset, variable, spec.label) is None:
            raise InputError(NEEDS_LABEL)
        if self.spec.solar_time is not None and dataset is self.dataset and not column.typical:
            raise InputError('"solar_time" has an effect on a typical year only. Remove it.')
        laying = Laying(self.time, VARIABLES[name], spec.fill, self.journal, wary=not spec.file.packaged)
        solar = dataset.solar_time if self.spec.solar_time is None else self.spec.solar_time
        if name in IRRADIANCES and solar and column.typical:
            self.weather.signals[name] = self._from_solar_time(laying.whole_typical(column), column)
        else:
            self.weather.signals[name] = laying.signal(column, spec.year)
        if name == "wind_speed":
            self.weather.wind_height = self.spec.wind_height or variable.meaning.height

    def _from_solar_time(self, signal: Signal, column: Column) -> Signal:
        signal = signal.within(self.time.start - DAY, self.time.end + DAY)
        offset = column.zone.utcoffset(None)
        solar = signal.edges + (offset.total_seconds() if offset else 0)
        edges = np.rint(solar - solar_time_offset(solar, self.weather.longitude))
        return Signal(edges, signal.values).within(self.time.start, self.time.end)
