"""Typical-year weather files: DWD TRY 2010, TMY3 and EPW."""

import datetime as dt
import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simren.errors import InputError, Place
from simren.series.axis import HOUR, Floats, new_year
from simren.series.source import Column


@dataclass(frozen=True)
class TypicalYear:
    """A year of hourly means from 1 January 00:00 standard time, under pvlib's names and in its units."""

    latitude: float
    longitude: float
    zone: dt.tzinfo
    columns: dict[str, Column]
    wind_height: float = 10.0
    solar_time: bool = False


def detect(text: str) -> str:
    """The format of a weather file, from its first lines."""
    first, _, rest = text[:4000].partition("\n")
    if first.upper().startswith("LOCATION,"):
        return "epw"
    if rest.startswith("Date (MM/DD/YYYY),Time (HH:MM)"):
        return "tmy3"
    return "try2010" if re.match(r"TRY\d\d", first) else "csv"


def _numbers(cells: Any) -> Floats:
    return np.array(pd.to_numeric(cells, errors="coerce"), dtype=np.float64)


def _columns(
    path: Path, first_line: int, zone: dt.tzinfo, stamps: Floats, values: Mapping[str, Floats]
) -> dict[str, Column]:
    """Check that `stamps`, as MMDDHH with hours 1 to 24, run through one year, and wrap the values."""
    year = 2000 if (stamps // 100 == 229).any() else 2001
    hours = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
    expected = (hours.month * 10000 + hours.day * 100 + hours.hour + 1).to_numpy()
    count = min(len(stamps), len(expected))
    wrong = np.flatnonzero(stamps[:count] != expected[:count])
    if len(wrong) or len(stamps) < len(expected):
        at = int(wrong[0]) if len(wrong) else count
        message = f"hour {hours[at].hour + 1} of {hours[at]:%d %B} should stand here: the file must hold a whole year."
        raise InputError(message, Place(path, first_line + at))
    if len(stamps) > count:
        raise InputError("the file goes on after the end of the year.", Place(path, first_line + count))
    lines = first_line + np.arange(count)
    return {name: Column(path, name, new_year(year, zone), HOUR, data, lines) for name, data in values.items()}


def _try2010(text: str, path: Path) -> TypicalYear:
    """B and D are both horizontal. The header says CET, but the irradiance follows true solar time."""
    head, found, body = text.partition("\n***")
    position = re.search(r"Lage:\s*(\d+)\D+(\d+)'N\D+(\d+)\D+(\d+)'O", head)
    if not found or not position:
        raise ValueError('it lacks the line "Lage: ..." or the line "***"')
    names = head.rsplit("\n", 1)[-1].split()
    data = pd.read_csv(io.StringIO(body.partition("\n")[2].rstrip()), sep=r"\s+", names=names, index_col=False)
    month, day, hour, beam, diffuse = (_numbers(data[name]) for name in ("MM", "DD", "HH", "B", "D"))
    values = {"bhi": beam, "dhi": diffuse, "temp_air": _numbers(data["t"]), "wind_speed": _numbers(data["WG"])}
    zone = dt.timezone(dt.timedelta(hours=1))
    columns = _columns(path, head.count("\n") + 3, zone, month * 10000 + day * 100 + hour, values)
    north, north_minutes, east, east_minutes = map(int, position.groups())
    return TypicalYear(north + north_minutes / 60, east + east_minutes / 60, zone, columns, solar_time=True)


def _from_pvlib(path: Path, line: int, meta: Any, stamps: Floats, values: Mapping[str, Floats]) -> TypicalYear:
    zone = dt.timezone(dt.timedelta(hours=meta["TZ"]))
    return TypicalYear(meta["latitude"], meta["longitude"], zone, _columns(path, line, zone, stamps, values))


def _tmy3(text: str, path: Path) -> TypicalYear:
    from pvlib.iotools import read_tmy3

    data, meta = read_tmy3(io.StringIO(text), map_variables=True)
    date, time = data["Date (MM/DD/YYYY)"].str.split("/").str, data["Time (HH:MM)"].str.split(":").str
    stamps = _numbers(date[0]) * 10000 + _numbers(date[1]) * 100 + _numbers(time[0])
    values = {name: _numbers(data[name]) for name in ("ghi", "dhi", "temp_air", "wind_speed")}
    return _from_pvlib(path, 3, meta, stamps, {name: np.where(v == -9900, np.nan, v) for name, v in values.items()})


def _epw(text: str, path: Path) -> TypicalYear:
    from pvlib.iotools import read_epw

    data, meta = read_epw(io.StringIO(text), coerce_year=2000)
    stamps = _numbers(data["month"] * 10000 + data["day"] * 100 + data["hour"])
    missing = {"ghi": 9999, "dhi": 9999, "temp_air": 99.9, "wind_speed": 999}
    values = {name: _numbers(data[name]) for name in missing}
    return _from_pvlib(path, 9, meta, stamps, {n: np.where(v >= missing[n], np.nan, v) for n, v in values.items()})


_READERS: dict[str, Callable[[str, Path], TypicalYear]] = {"try2010": _try2010, "tmy3": _tmy3, "epw": _epw}


def read_typical_year(text: str, path: Path, format_name: str) -> TypicalYear:
    try:
        return _READERS[format_name](text, path)
    except (ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).strip().split("\n")[0]
        raise InputError(f"this is not a valid {format_name} file: {cause.rstrip('.')}.", Place(path)) from error
