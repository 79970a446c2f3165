"""A column of a file as a signal over the span of a run: its settings, unit, year and gaps."""

import datetime as dt
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from simren.errors import InputError, Place, shown
from simren.journal import Journal
from simren.series.axis import DAY, HOUR, Floats, Ints, TimeAxis, instant, new_year, spelled, time_zone
from simren.series.fields import File, Moment, Name, Number, PositiveDuration, Quantity, Spec, Year, Zone
from simren.series.signal import Signal, lay_year
from simren.series.stamps import read_stamps, regular_grid, stamp_column
from simren.series.table import Table, read_table
from simren.series.text import decode
from simren.series.units import Currency, conversion, readable, wrong_kind

Fill = Literal["interpolate", "previous", "zero"]


class FileOptions(Spec):
    """How to read a table of values over time."""

    zone: Zone | None = Field(None, description="Time zone of stamps that have no UTC offset")
    label: Literal["start", "middle", "end"] | None = Field(
        None, description="Where in its interval a stamp stands; `middle` also suits instant readings"
    )
    time_column: Name | None = Field(None, description="Column of the stamps; the first with dates if left out")
    time_format: Name | None = Field(None, description="Spelling of the stamps, such as `%d.%m.%Y %H:%M`")
    start: Moment | None = Field(None, description="Start of the first row of a file without stamps")
    step: PositiveDuration | None = Field(None, description="Length of a row's interval, where stamps do not show it")
    year: Year | None = Field(None, description="Take this year of the file and lay it, by date, on the run")
    fill: Fill | None = Field(None, description="How to fill gaps; they are refused if left out")
    encoding: Name | None = Field(None, description="Text encoding, where it is neither Unicode nor Windows-1252")
    decimal: Literal[".", ","] | None = Field(None, description="Decimal mark, where the file leaves it open")


class FileColumn(FileOptions):
    """A column of a file."""

    file: File = Field(description="Path, relative to the file that names it")
    column: Name | None = Field(None, description="Header of the column; may be left out if there is only one")
    unit: Name | None = Field(None, description="Unit of the values; may be left out if the header names it")
    scale: Number = Field(1.0, description="Factor on every value")


@dataclass(frozen=True, eq=False)
class Column:
    """Regular values as a file holds them, with the line of each (0 where the row is absent)."""

    path: Path
    name: str
    start: float
    step: int
    values: Floats
    lines: Ints

    def place(self, at: int) -> Place:
        """The line of a value, or of the last one before it."""
        return Place(self.path, int(self.lines[: at + 1].max()) or None)


def open_table(path: Path, encoding: str | None, journal: Journal) -> Table:
    return journal.once(("table", path, encoding), lambda: read_table(decode(journal.read(path), path, encoding), path))


def read_signal(
    spec: FileColumn, kind: Quantity, currency: Currency | None, axis: TimeAxis, journal: Journal
) -> Signal:
    """The column that `spec` names, in the unit of `kind`, covering `axis` without gaps."""
    table = open_table(spec.file.path, spec.encoding, journal)
    stamps = table.position(spec.time_column) if spec.time_column else stamp_column(table)
    position = _value_column(table, spec.column, stamps)
    if stamps is None:
        start, step, row_at = _grid_without_stamps(table, spec, axis)
    else:
        start, step, row_at = _grid_of_stamps(table, stamps, spec, journal)
    factor, offset = _conversion(table, position, spec.unit, kind, currency, step)
    numbers = (table.numbers(position, spec.decimal) * factor + offset) * spec.scale
    values = np.where(row_at >= 0, numbers[row_at], np.nan)
    lines = np.where(row_at >= 0, np.array(table.lines)[row_at], 0)
    column = Column(table.path, table.names[position], start, step, values, lines)
    if spec.year is not None:
        return _mapped_year(column, spec, kind, axis, journal)
    signal = Signal.regular(start, step, values)
    slack = step / 2 if spec.label == "middle" else 0
    if signal.edges[0] > axis.start + slack or signal.edges[-1] < axis.end - slack:
        covered = " to ".join(spelled(edge, axis.clock) for edge in signal.edges[[0, -1]])
        raise InputError(
            f"{shown(table.path)} covers {covered}, but the run needs {axis}. "
            f"Change the run's time, or set year: {spelled(signal.middles[len(values) // 2], axis.clock)[:4]} "
            "to lay that year of the file on the run."
        )
    span = signal.span(axis.start, axis.end)
    edges = signal.edges[span.start : span.stop + 1].copy()
    edges[0], edges[-1] = min(edges[0], axis.start), max(edges[-1], axis.end)
    return Signal(edges, complete(column, span, spec.fill, kind, axis.clock, journal))


def _value_column(table: Table, name: str | None, stamps: int | None) -> int:
    if name is not None:
        return table.position(name)
    others = [i for i, cells in enumerate(table.columns) if i != stamps and any(cells)]
    if len(others) != 1:
        listed = ", ".join(table.names[i] for i in others)
        raise InputError(f'{shown(table.path)} has {len(others)} columns of values. Set "column" to one of: {listed}.')
    return others[0]


def _grid_of_stamps(table: Table, stamps: int, spec: FileColumn, journal: Journal) -> tuple[float, int, Ints]:
    if spec.start is not None:
        raise InputError(f'{shown(table.path)} has stamps, so "start" has no effect. To move a year, set "year".')
    zone = time_zone(spec.zone) if spec.zone else None
    rows, seconds = journal.once(
        ("stamps", table, stamps, spec.zone, spec.time_format),
        lambda: read_stamps(table, stamps, zone, spec.time_format),
    )
    first, step, row_at = regular_grid(table, rows, seconds, _seconds(spec.step))
    return first - step * {"start": 0, "middle": 0.5, "end": 1}[spec.label or "start"], step, row_at


def _grid_without_stamps(table: Table, spec: FileColumn, axis: TimeAxis) -> tuple[float, int, Ints]:
    rows, step = len(table.lines), _seconds(spec.step) or axis.step
    for key in spec.given("label", "time_format"):
        raise InputError(f'no stamps were found in {shown(table.path)}, so "{key}" has no effect. Set "time_column".')
    zone = time_zone(spec.zone) if spec.zone else axis.clock
    if spec.start is not None:
        try:
            return instant(spec.start, zone), step, np.arange(rows)
        except ValueError as error:
            raise InputError(str(error)) from error
    if spec.year is not None:
        return new_year(spec.year, zone), step, np.arange(rows)
    if rows * step != axis.end - axis.start:
        raise InputError(
            f"{shown(table.path)} has {rows} rows and no stamps, but the run has {axis.steps} steps. "
            'Set "step" to the length of a row, and "start" to the time of the first.'
        )
    if spec.zone:
        raise InputError(f'{shown(table.path)} has no stamps, so "zone" has no effect without "start" or "year".')
    return axis.start, step, np.arange(rows)


def _seconds(hours: float | None) -> int | None:
    return None if hours is None else max(round(hours * HOUR), 1)


def _conversion(
    table: Table, position: int, unit: str | None, kind: Quantity, currency: Currency | None, step: int
) -> tuple[float, float]:
    """Factor and offset to the unit of `kind`. An energy per interval counts as a power."""

    def convert(written: str) -> tuple[float, float]:
        if found := conversion(written, kind.unit, currency):
            return found
        if "W" in kind.unit and (found := conversion(written, f"h*{kind.unit}", currency)):
            return found[0] * HOUR / step, 0.0
        raise ValueError(wrong_kind(written, kind.unit))

    name = table.names[position]
    in_header = re.search(r"[(\[]([^()\[\]]+)[)\]]$", name)
    try:
        if unit is not None:
            return convert(unit)
        if in_header:
            return convert(in_header[1])
    except ValueError as error:
        hint = "" if unit else ' Set "unit".'
        raise InputError(f'the unit of column "{name}" in {shown(table.path)}: {error}{hint}') from error
    if kind.unit:
        example = readable(kind.unit)
        raise InputError(f'column "{name}" in {shown(table.path)} names no unit. Set "unit", such as {example}.')
    return 1.0, 0.0


def _mapped_year(column: Column, spec: FileColumn, kind: Quantity, axis: TimeAxis, journal: Journal) -> Signal:
    """One year of the column, bounded on the run's clock or else the file's, laid on every year of the run."""
    assert spec.year is not None
    whole = Signal.regular(column.start, column.step, column.values)
    if DAY % column.step:
        raise InputError(f'"year" needs a step that divides the day, which {shown(column.path)} does not have.')
    slack = column.step / 2 if spec.label == "middle" else 0
    for zone in (axis.clock, time_zone(spec.zone or "UTC"), dt.UTC):
        start, end = new_year(spec.year, zone), new_year(spec.year + 1, zone)
        first = int((start - column.start + slack) // column.step)
        span = slice(first, first + round((end - start) / DAY) * DAY // column.step)
        if first >= 0 and span.stop <= len(column.values):
            laid, remark = lay_year(complete(column, span, spec.fill, kind, axis.clock, journal), zone, axis)
            if [spec.year] != list(axis.calendar_years):
                how = "by date, so weekdays may differ" + (f"; {remark}" if remark else "")
                journal.note(f"{column.path.name}: the year {spec.year} is laid on the run {how}.")
            return Signal(laid.edges + whole.edges[first] - start, laid.values).within(axis.start, axis.end)
    covered = " to ".join(spelled(edge, axis.clock) for edge in whole.edges[[0, -1]])
    raise InputError(f"{shown(column.path)} covers {covered}, not the whole of {spec.year}.")


def complete(
    column: Column, span: slice, fill: Fill | None, kind: Quantity, clock: dt.tzinfo, journal: Journal
) -> Floats:
    """The values in `span`, checked against the bounds of `kind`, with gaps refused or filled."""
    values = column.values[span]
    missing = np.isnan(values)

    def subject(at: int) -> str:
        return f'column "{column.name}" at {spelled(column.start + (span.start + at) * column.step, clock)}'

    if missing.any():
        first, count = int(np.argmax(missing)), int(missing.sum())
        if fill is None or np.isnan(column.values).all():
            raise InputError(
                f"{subject(first)} has no value ({count} missing in all). "
                "Mend the file, or set fill: interpolate, previous or zero.",
                column.place(span.start + first),
            )
        values = _filled(column.values, fill)[span]
        journal.note(f"{column.path.name}: {count} missing value(s) filled by {fill}, the first in {subject(first)}.")
    for at in (int(np.argmin(values)), int(np.argmax(values))):
        if fault := kind.fault(float(f"{values[at]:.12g}")):
            size = f"{values[at]:g} {readable(kind.unit)}".strip()
            raise InputError(f'{subject(at)} is {size}, but {fault}. Is "unit" right?', column.place(span.start + at))
    return values


def _filled(values: Floats, fill: Fill) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    everywhere = np.arange(len(values))
    if fill == "interpolate":
        return np.interp(everywhere, known, values[known])
    if fill == "previous":
        return values[known[np.maximum(np.searchsorted(known, everywhere, side="right") - 1, 0)]]
    return np.nan_to_num(values)
