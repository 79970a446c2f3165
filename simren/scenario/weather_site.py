"""The scenario of some blocks at one weather file, on that file's own year and clock."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simren.errors import InputError, Place
from simren.journal import Journal
from simren.scenario.inspection import inspect
from simren.series.distribution import YEAR
from simren.series.fields import Quantity

_SLACK = dt.timedelta(hours=1)  # stamps may stand anywhere in their hour


def _own_year(found: Mapping[str, Any], file: Path) -> int:
    if found["typical_year"] or not found["start"]:
        return YEAR
    start, end = (dt.datetime.fromisoformat(found[edge]).replace(tzinfo=None) for edge in ("start", "end"))
    years = [
        year
        for year in range(start.year, end.year + 1)
        if start - _SLACK <= dt.datetime(year, 1, 1) and dt.datetime(year + 1, 1, 1) <= end + _SLACK
    ]
    if len(years) != 1:
        advice = "Choose one with --year." if years else "A distribution needs a whole calendar year."
        raise InputError(f"this goes from {start:%Y-%m-%d} to {end:%Y-%m-%d}. {advice}", Place(file))
    return years[0]


def _local_zone(found: Mapping[str, Any], longitude: Any) -> str:
    """EnergyPLAN's demands are in local time, so weather in UTC must be moved."""
    if found["zone"] not in (None, "UTC") or longitude is None:
        return found["zone"] or "UTC"
    try:
        return f"UTC{round(Quantity('deg', least=-180, most=180).parse(longitude) / 15):+d}"
    except ValueError as error:
        raise InputError(str(error), Place(argument="--longitude")) from error


def weather_scenario(
    file: Path,
    blocks: Mapping[str, Any],
    station: Mapping[str, Any],
    year: int | None,
    zone: str | None,
    journal: Journal,
) -> dict[str, Any]:
    """`station` has further keys of the station; those that are None are left out."""
    found = inspect(file).summary
    keys = {"file": str(file)} | {key: value for key, value in station.items() if value is not None}
    if "zone" in found["needs"]:
        if zone is None:
            raise InputError("the stamps name no time zone. Give it with --zone.", Place(file))
        keys["zone"] = zone
    year, zone = year or _own_year(found, file), zone or _local_zone(found, keys.get("longitude", found["longitude"]))
    if found["start"] and not found["typical_year"]:
        keys["year"] = year
    journal.note(f"The hours are those of {year} in {zone}.")
    return {
        "simren": 1,
        "time": {"year": year, "step": "1 h", "zone": zone},
        "weather": {"site": keys},
        "regions": {"site": {"station": "site", "blocks": blocks}},
    }
