"""A weather station over the span of a run."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from simren.errors import InputError, Problems, shown
from simren.journal import Journal
from simren.series.axis import Floats, TimeAxis
from simren.series.signal import Signal, lay_year
from simren.series.source import FileColumn, FileOptions, complete, open_table
from simren.series.text import decode
from simren.series.varying import Series
from simren.weather.daylight import Daylight
from simren.weather.formats import TypicalYear, detect, read_typical_year
from simren.weather.irradiance import Sky
from simren.weather.spec import NEEDS_LABEL, VARIABLES, StationSpec
from simren.weather.sun import solar_time_offset, sun_position

_SOLAR_STEP = 15 * 60
_IRRADIANCES = ("ghi", "dhi", "dni", "bhi")


@dataclass(eq=False)
class Station:
    """Weather at one place. `signals` holds each variable at its own resolution."""

    name: str
    latitude: float
    longitude: float
    wind_height: float | None
    signals: dict[str, Signal]
    time: TimeAxis
    journal: Journal = field(repr=False)

    def signal(self, variable: str) -> Signal:
        if variable not in self.signals:
            raise InputError(f'station "{self.name}" has no "{variable}".')
        return self.signals[variable]

    def values(self, variable: str, axis: TimeAxis | None = None) -> Floats:
        """Temperature or wind speed on `axis`, or else on the run's steps."""
        axis = axis or self.time
        return self.journal.once((self, variable, axis), lambda: self.signal(variable).smoothed(axis))

    @cached_property
    def solar_axis(self) -> TimeAxis:
        """Sunlight is worked out at 15 minutes or less, so that a longer step changes no yield."""
        return self.time.refined(_SOLAR_STEP)

    @property
    def has_sun(self) -> bool:
        return "ghi" in self.signals or ("dhi" in self.signals and self.has_beam)

    @property
    def has_beam(self) -> bool:
        """Whether the split into beam and diffuse light is measured."""
        return sum(name in self.signals for name in _IRRADIANCES) > 1

    def sky(self, measured: bool = True) -> Sky:
        """The light on `solar_axis`, split as measured where that is known and wanted, else by Reindl."""
        return self._measured_sky if measured and self.has_beam else self._modelled_sky

    @cached_property
    def _measured_sky(self) -> Sky:
        return Sky.of(sun_position(self.solar_axis.middles, self.latitude, self.longitude), *self._horizontal)

    @cached_property
    def _modelled_sky(self) -> Sky:
        return Sky.of(sun_position(self.solar_axis.middles, self.latitude, self.longitude), self._horizontal[0])

    @cached_property
    def _horizontal(self) -> tuple[Floats, Floats | None]:
        """Global irradiance on `solar_axis`, and diffuse irradiance where it is known."""
        if not self.has_sun:
            raise InputError(f'station "{self.name}" has no irradiance. Give it "ghi", or "dhi" with "dni" or "bhi".')
        given = {name: self.signals[name] for name in _IRRADIANCES if name in self.signals}
        first = next(iter(given.values()))
        if not all(np.array_equal(signal.edges, first.edges) for signal in given.values()):
            raise InputError(f'the irradiance series of station "{self.name}" must share their step and label.')
        daylight = Daylight(first.edges, self.solar_axis, self.latitude, self.longitude)
        if not self.has_beam:
            return self._spread(daylight, first), None
        if "dni" in given:
            given.setdefault("bhi", daylight.horizontal(given["dni"]))
        light = {name: np.maximum(signal.values, 0) for name, signal in given.items()}
        ghi = light["ghi"] if "ghi" in light else light["bhi"] + light["dhi"]
        dhi = np.clip(light["dhi"] if "dhi" in light else ghi - light["bhi"], 0, ghi)
        diffuse = self._spread(daylight, first.with_values(dhi))
        return self._spread(daylight, first.with_values(ghi - dhi)) + diffuse, diffuse

    def _spread(self, daylight: Daylight, irradiance: Signal) -> Floats:
        values, dropped = daylight.spread(irradiance)
        if dropped > 0.002:
            self.journal.warn(
                f'station "{self.name}" has sunlight at night, which is dropped. Check its zone, label and position.'
            )
        return values

    def ghi(self) -> Floats:
        """Global horizontal irradiance on the run's steps."""
        return self.time.coarsen(self._horizontal[0])


def open_station(name: str, spec: StationSpec, time: TimeAxis, journal: Journal) -> Station:
    """Read all that `spec` names."""
    own: dict[str, Series] = {key: getattr(spec, key) for key in spec.given(*VARIABLES)}
    latitude, longitude, wind_height = spec.latitude, spec.longitude, spec.wind_height
    signals: dict[str, Signal] = {}
    if spec.file is not None:
        text = decode(journal.read(spec.file.path), spec.file.path, spec.encoding)
        format_name = spec.format or detect(text)
        if format_name == "csv":
            own = _named_columns(spec, own, journal) | own
        else:
            year = read_typical_year(text, spec.file.path, format_name)
            latitude = year.latitude if latitude is None else latitude
            longitude = year.longitude if longitude is None else longitude
            wind_height = wind_height or (None if "wind_speed" in own else year.wind_height)
            signals = _lay_typical_year(year, spec, longitude, time, journal)
    if latitude is None or longitude is None:
        raise InputError('needs "latitude" and "longitude": a CSV file does not hold them.')
    problems = Problems()
    for variable, series in own.items():
        with problems.gather():
            signals[variable] = series.signal(time, journal)
    problems.raise_if_any()
    return Station(name, latitude, longitude, wind_height, signals, time, journal)


def _named_columns(spec: StationSpec, own: dict[str, Series], journal: Journal) -> dict[str, Series]:
    """The columns of a CSV file that carry pvlib's names, in pvlib's units unless the header gives others."""
    assert spec.file is not None
    if spec.solar_time is not None:
        raise InputError('"solar_time" has no effect on a CSV file. Remove it.')
    if not (spec.label or spec.start or spec.step):
        raise InputError(NEEDS_LABEL)
    options = {key: getattr(spec, key) for key in spec.given(*FileOptions.model_fields)}
    headers = open_table(spec.file.path, spec.encoding, journal).names
    found = {}
    for header in headers:
        name = header.split("(")[0].split("[")[0].strip().casefold()
        if name in VARIABLES:
            unit = VARIABLES[name].unit if name == header.casefold() else None
            found[name] = Series(FileColumn(file=spec.file, column=header, unit=unit, **options), VARIABLES[name])
    if not found and not own:
        raise InputError(
            f"{shown(spec.file.path)} has no column called {', '.join(VARIABLES)}; it has {', '.join(headers)}. "
            "Name each one, as in wind_speed: {column: ..., unit: m/s}."
        )
    return found


def _lay_typical_year(
    year: TypicalYear, spec: StationSpec, longitude: float, time: TimeAxis, journal: Journal
) -> dict[str, Signal]:
    for key in spec.given(*(key for key in FileOptions.model_fields if key not in ("fill", "encoding"))):
        raise InputError(f'"{key}" has no effect: a typical-year file fixes its own times. Remove it.')
    replaced = spec.given(*VARIABLES) + (list(_IRRADIANCES) if spec.given(*_IRRADIANCES) else [])
    signals = {}
    for variable, column in year.columns.items():
        if variable in replaced:
            continue
        values = complete(column, slice(0, len(column.values)), spec.fill, VARIABLES[variable], year.zone, journal)
        signal, remark = lay_year(values, year.zone, time)
        if remark:
            journal.note(f"In typical-year weather, {remark}.")
        if variable in _IRRADIANCES and (year.solar_time if spec.solar_time is None else spec.solar_time):
            signal = signal.within(time.start - 86400, time.end + 86400)
            solar = signal.edges + year.zone.utcoffset(None).total_seconds()  # type: ignore[union-attr]
            signal = Signal(np.rint(solar - solar_time_offset(solar, longitude)), signal.values)
        signals[variable] = signal.within(time.start, time.end)
    return signals
