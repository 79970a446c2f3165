"""A weather station as a scenario describes it."""

import copy
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from simren.series.fields import File, Flag, Height, Latitude, Longitude
from simren.series.options import FileOptions
from simren.series.varying import Series, Varying

_IRRADIANCE = Varying("W/m2", least=-50, most=2000)  # sensors read slightly below zero at night

IRRADIANCES = ("ghi", "dhi", "dni", "bhi")
VARIABLES = {
    **dict.fromkeys(IRRADIANCES, _IRRADIANCE),
    "temp_air": Varying("degC", least=-100, most=70),
    "wind_speed": Varying("m/s", least=0, most=120),
}

IrradianceSeries = Annotated[Series, _IRRADIANCE]
AirTemperatureSeries = Annotated[Series, VARIABLES["temp_air"]]
SpeedSeries = Annotated[Series, VARIABLES["wind_speed"]]


class StationSpec(FileOptions):
    """A weather station: a file, values given here, or both."""

    file: File | None = Field(None, description="Weather file; a table's columns count if named like the keys below")
    format: Literal["try2010", "try2015", "tmy3", "epw", "csv"] | None = Field(
        None, description="Recognised if left out"
    )
    latitude: Latitude | None = Field(None, description="North of the equator; from the file if it says")
    longitude: Longitude | None = Field(None, description="East of Greenwich; from the file if it says")
    wind_height: Height | None = Field(None, description="Height of the wind speed; picks among several in the file")
    solar_time: Flag | None = Field(
        None, description="Whether a typical year's irradiance is in true solar time; true for TRY 2010"
    )
    ghi: IrradianceSeries | None = Field(None, description="Global horizontal irradiance")
    dhi: IrradianceSeries | None = Field(None, description="Diffuse horizontal irradiance")
    dni: IrradianceSeries | None = Field(None, description="Direct normal irradiance")
    bhi: IrradianceSeries | None = Field(None, description="Beam irradiance on the horizontal")
    temp_air: AirTemperatureSeries | None = Field(None, description="Air temperature")
    wind_speed: SpeedSeries | None = Field(None, description="Wind speed at `wind_height`")

    @model_validator(mode="before")
    @classmethod
    def _lend_file(cls, data: Any) -> Any:
        """A variable that names no file of its own is a column of the station's file, read in the same way."""
        if not isinstance(data, dict) or "file" not in data:
            return data
        shared = {key: data[key] for key in ("file", *FileOptions.model_fields) if key in data}
        data = copy.copy(data)
        for name in VARIABLES:
            if isinstance(data.get(name), Mapping) and "file" not in data[name]:
                data[name] = shared | dict(data[name])
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.file is None:
            self.refuses("format", "solar_time", *FileOptions.model_fields, because='without "file"')
            self.needs("latitude", "longitude", because='or a "file" that holds the position')
        return self
