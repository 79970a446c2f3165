"""The keys that say how a data file is to be read."""

from typing import Literal

from pydantic import Field

from simren.series.axis import HOUR
from simren.series.fields import Moment, Name, PositiveDuration, Spec, Year, Zone

Fill = Literal["interpolate", "previous", "zero"]
Label = Literal["start", "middle", "end"]


class FileOptions(Spec):
    """How to read a table of values over time."""

    zone: Zone | None = Field(None, description="Time zone of stamps that have no UTC offset")
    label: Label | None = Field(
        None, description="Where in its interval a stamp stands; `middle` also suits instant readings"
    )
    time_column: Name | None = Field(None, description="Column of the stamps; the first with dates if left out")
    time_format: Name | None = Field(None, description="Spelling of the stamps, such as `%d.%m.%Y %H:%M`")
    start: Moment | None = Field(None, description="Start of the first row of a file without stamps")
    step: PositiveDuration | None = Field(None, description="Length of a row's interval, where stamps do not show it")
    year: Year | None = Field(None, description="Take this year of the file and lay it, by date, on the run")
    fill: Fill | None = Field(None, description="How to fill gaps; they are refused if left out")
    encoding: Name | None = Field(None, description="Text encoding, if not Unicode, Windows-1252 or Shift JIS")
    decimal: Literal[".", ","] | None = Field(None, description="Decimal mark, where the file leaves it open")
    sheet: Name | None = Field(None, description="Sheet of a workbook, or file in a zip archive, if several hold data")

    @property
    def step_seconds(self) -> int | None:
        return None if self.step is None else min(max(round(self.step * HOUR), 1), 10**10)
