"""A draft as a YAML file, with its series in CSV files beside it."""

import os
import re
import textwrap
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from simren.errors import InputError, shown
from simren.files import check_writable, write_new
from simren.importers.draft import Draft, InUnit, Keys, Share, free_name, steady
from simren.scenario.tree.years import PLACEHOLDER
from simren.series.axis import HOUR, Floats, on_clock

_DIGITS = "%.12g"
_VALUES_IN_A_FILE = 4_000_000
_UNITS = {
    **dict.fromkeys(("capacity", "reverse_capacity", "export_capacity", "power", "charge_power", "pump_power"), "MW"),
    **dict.fromkeys(("inflow", "supply", "draw", "must_run", "min_load"), "MW"),
    **dict.fromkeys(("energy", "initial", "minimum", "maximum"), "MWh"),
    **dict.fromkeys(("variable_cost", "price"), "EUR/MWh"),
    **dict.fromkeys(("repair_time", "min_up", "min_down"), "h"),
}
_UNITS_UNDER = {
    "invest": {"minimum": "MW", "maximum": "MW", "energy_minimum": "MWh", "energy_maximum": "MWh", "hours": "h"},
    "before": {"for": "h", "output": "MW"},
    **{key: {} for key in ("inputs", "outputs", "unserved_price", "links", "blocks")},
}


class _Series:
    """The columns of the CSV files. Nothing of the model gets into a file's name, nor more than letters in a header."""

    def __init__(self, stem: str, steps: int) -> None:
        self.stem, self.width = re.sub(r"[$*?\[\]]", "_", stem), max(_VALUES_IN_A_FILE // steps, 1)
        self.files: dict[str, dict[str, Floats]] = {}
        self._taken: dict[str, set[str]] = {}
        self._known: dict[tuple[str, bytes], Keys] = {}

    def column(self, values: Floats, topic: str, owner: str, unit: str) -> Keys:
        """Values with a row for each weather year go into a file for each."""
        if (key := (topic + unit, values.tobytes())) not in self._known:
            end = f"-{PLACEHOLDER}.csv" if values.ndim == 2 else ".csv"
            names = (f"{self.stem}-{topic}{f'-{number}' if number > 1 else ''}{end}" for number in range(1, 10**6))
            file = next(name for name in names if len(self.files.get(name, ())) < self.width)
            columns = self.files.setdefault(file, {})
            words = re.sub(r"[\W_]+", " ", f"{topic} of {owner[:60]}").strip()
            taken = self._taken.setdefault(file, set())  # headers are read whatever their case
            taken.add(folded := free_name(words.casefold(), taken))
            name = words + folded[len(words.casefold()) :]
            columns[f"{name} [{unit or 'pu'}]"] = values
            self._known[key] = {"file": file, "column": name} | ({"unit": unit} if unit == "%" else {})
        return dict(self._known[key])

    def written(self, keys: Keys, owner: str, under: str = "") -> Keys:
        """The keys of a block or link, with units on numbers and columns in the place of arrays."""
        plain = {}
        for key, value in keys.items():
            unit = "t/MWh" if under == "emissions" else _UNITS_UNDER.get(under, _UNITS).get(key, "")
            if isinstance(value, Share):
                value, unit = 100 * value.values, "%/h" if under == "ramp" else "%"
            elif isinstance(value, InUnit):
                value, unit = value
            if isinstance(value, dict):
                value = self.written(value, owner, key)
            elif isinstance(value, float | np.ndarray):
                if isinstance(value := steady(value), np.ndarray):
                    value = self.column(value, under or key, owner, unit)
                else:
                    text = _DIGITS % (value + 0.0)
                    value = f"{text} {unit}" if unit and "EUR" not in unit else float(text)
            plain[key] = value
        return plain


def _document(draft: Draft, series: _Series) -> Keys:
    time = draft.time
    length = next(
        f"{time.step // size} {unit}" for size, unit in ((HOUR, "h"), (60, "min"), (1, "s")) if not time.step % size
    )
    start = f"{on_clock(time.start, time.clock):%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    regions, uses = {}, Counter(block for region in draft.regions.values() for block in region["blocks"])
    for name, region in draft.regions.items():
        owners = {block: block if uses[block] == 1 else f"{name} {block}" for block in region["blocks"]}
        blocks = {block: series.written(keys, owners[block]) for block, keys in region["blocks"].items()}
        own = series.written({key: value for key, value in region.items() if key != "blocks"}, name)
        regions[name] = own | ({"blocks": blocks} if blocks else {})
    links = [series.written(keys, name) for name, keys in draft.links.items()]
    span = {"start": start, "steps": time.steps, "step": length, "zone": time.zone}
    sections = {
        section: {name: series.written(keys, name) for name, keys in own.items()}
        for section, own in draft.sections.items()
    }
    head = {"simren": 1, **draft.keys, "time": span, "weather_years": draft.weather_years}
    return {
        key: own
        for key, own in (head | {"regions": regions, "links": links} | sections).items()
        if own or own is False or key == "regions"
    }


def _write_table(path: Path, stamps: Any, columns: dict[str, Floats]) -> None:
    row = ",".join([_DIGITS] * len(columns))
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(",".join(["time", *columns]) + "\n")
        for stamp, values in zip(stamps, np.column_stack(list(columns.values())) + 0.0, strict=True):
            file.write(f"{stamp}Z,{row % tuple(values.tolist())}\n")


def check_new(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(f"{shown(path)} exists, so nothing was written. Move it, or choose another name.")
    check_writable(path)


def write_draft(draft: Draft, path: Path) -> list[Path]:
    """Write all files or none, and replace nothing. Returns them, the scenario first."""
    series = _Series(path.stem, draft.time.steps)
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    style: Keys = {"sort_keys": False, "allow_unicode": True, "default_flow_style": None, "width": 1000}
    text = str(yaml.dump(_document(draft, series), Dumper=dumper, **style))
    head = "".join(f"# {line}\n" for warning in draft.warnings for line in textwrap.wrap(free_name(warning, ()), 118))
    tables = {path.with_name(name): columns for name, columns in series.files.items() if PLACEHOLDER not in name}
    for name in (name for name in series.files if PLACEHOLDER in name):
        for row, year in enumerate(draft.weather_years):
            columns = {header: values[row] for header, values in series.files[name].items()}
            tables[path.with_name(name.replace(PLACEHOLDER, str(year)))] = columns
    files, stamps = [path, *tables], np.datetime_as_string(draft.time.edges[:-1].astype("int64").astype("M8[s]"))
    for file in files:
        check_new(file)
    writers = {file: partial(_write_table, stamps=stamps, columns=columns) for file, columns in tables.items()}
    write_new({path: partial(Path.write_text, data=head + text, encoding="utf-8"), **writers})
    return files
