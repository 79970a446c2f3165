"""Time stamps in files: from cells to instants on a regular grid."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from simren.errors import InputError, shown
from simren.series.axis import DAY, Ints, spelled_step
from simren.series.table import Table

_DATE = re.compile(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}|\d{1,2}[-/. ]\d{1,2}[-/. ]\d{4}")
_OFFSET = r"\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|[+-]\d\d(?::?\d\d)?)$"


def stamp_column(table: Table) -> int | None:
    """The first column that holds dates."""
    return next((i for i, cells in enumerate(table.columns) if _DATE.match(cells[0])), None)


def read_stamps(table: Table, position: int, zone: dt.tzinfo | None, pattern: str | None) -> tuple[Ints, Ints]:
    """The rows that are not blank, and their instants in seconds since 1970 UTC."""
    cells = table.columns[position]
    rows = np.array([row for row, cell in enumerate(cells) if cell or any(c[row] for c in table.columns)])
    text = pd.Series([cells[row] for row in rows], dtype=object)
    if pattern is None and not re.match(r"\d{4}", text[0]):
        message = f'"{text[0]}" may have the day or the month first. Set time_format, such as "%d.%m.%Y %H:%M".'
        raise InputError(message, table.place(rows[0]))
    has_offset = text.str.contains(_OFFSET).to_numpy(dtype=bool)
    if has_offset.any() and not has_offset.all():
        row = rows[np.argmax(has_offset != has_offset[0])]
        raise InputError("some stamps have a UTC offset and others have none.", table.place(row))
    midnight = text.str.contains(r"[ T]24:00").to_numpy(dtype=bool)
    if midnight.any():
        text = text.str.replace(r"([ T])24:00", r"\g<1>00:00", regex=True)
    try:
        parsed = pd.DatetimeIndex(pd.to_datetime(text, format=pattern or "ISO8601", utc=True, errors="coerce"))
    except (ValueError, re.error) as error:
        raise InputError(f'"{pattern}" is not a time_format: {error}.') from error
    if parsed.hasnans:
        row = rows[np.argmax(parsed.isna())]
        expected = f'fit the time_format "{pattern}"' if pattern else "read as a time. Mend it, or set time_format"
        raise InputError(f'"{cells[row]}" does not {expected}.', table.place(row))
    seconds = parsed.tz_localize(None).as_unit("s").to_numpy().astype(np.int64) + DAY * midnight
    if has_offset.all():
        return rows, seconds
    if zone is None:
        raise InputError(
            f'the stamps in {shown(table.path)} ("{text[0]}") name no time zone. '
            "Set zone: UTC, a fixed offset such as UTC+1, or a clock with summer time such as Europe/Berlin."
        )
    return rows, _from_clock(table, rows, seconds, zone)


def _from_clock(table: Table, rows: Ints, wall: Ints, zone: dt.tzinfo) -> Ints:
    """Of a clock time that autumn repeats, the first in time order is summer time."""
    clock = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    summer = ~clock.duplicated(keep="first" if wall[0] <= wall[-1] else "last")
    local = clock.tz_localize(zone, ambiguous=summer, nonexistent="NaT")
    if local.hasnans:
        at = int(np.argmax(local.isna()))
        raise InputError(
            f"{clock[at]:%Y-%m-%d %H:%M} does not exist in {zone}: the clocks skip it. "
            "If the file keeps standard time all year, set zone to a fixed offset such as UTC+1.",
            table.place(rows[at]),
        )
    return local.tz_convert(None).as_unit("s").to_numpy().astype(np.int64)


def regular_grid(table: Table, rows: Ints, seconds: Ints, step: int | None) -> tuple[int, int, Ints]:
    """The first instant, the step, and the row at each point of the grid (-1 where the file has none)."""
    order = np.argsort(seconds, kind="stable")
    rows, seconds = rows[order], seconds[order]
    gaps = np.diff(seconds)
    if (gaps == 0).any():
        at = int(np.argmin(gaps))
        message = f"this time stands on line {table.lines[rows[at]]} too. If the file follows summer time, set zone."
        raise InputError(message, table.place(rows[at + 1]))
    if step is None:
        if not len(gaps):
            raise InputError(f'{shown(table.path)} has a single row, so its step is unknown. Set "step".')
        lengths, counts = np.unique(gaps, return_counts=True)
        step = int(lengths[np.argmax(counts)])
    if (gaps % step).any():
        row = rows[np.argmax(gaps % step > 0) + 1]
        raise InputError(f"this stamp is off the file's step of {spelled_step(step)}.", table.place(row))
    points = (seconds - seconds[0]) // step
    if points[-1] > 100 * len(points) + 1_000_000:
        raise InputError("this stamp lies far from the others.", table.place(rows[np.argmax(gaps) + 1]))
    row_at = np.full(points[-1] + 1, -1, dtype=np.int64)
    row_at[points] = rows
    return int(seconds[0]), step, row_at
