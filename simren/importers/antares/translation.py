"""From a study to a draft."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from simren.errors import InputError
from simren.importers.antares.areas import add_fixed_flows, add_spill
from simren.importers.antares.constraints import add_constraints, enabled_constraints, per_of
from simren.importers.antares.files import MARK, Files, Ini, id_of
from simren.importers.antares.hydro import add_hydro, needs_weeks
from simren.importers.antares.links import add_links
from simren.importers.antares.reserves import add_reserves
from simren.importers.antares.storage import add_storages
from simren.importers.antares.study import Study, clusters_of
from simren.importers.antares.thermal import add_thermal
from simren.importers.antares.years import Item, Years, span_of
from simren.importers.draft import Draft

_WITHOUT_EFFECT = {
    "general": r"year-by-year|first\.weekday|\w+-trimming|active-rules-scenario|nbtimeseries\w+|refresh\w+|readonly",
    "optimization": r"include-(export.*|unfeasible.*|split.*|\w*reserve|dayahead|tc-.*|hurdlecosts|constraints)"
    r"|link-type|solver-.*|transmission-capacities|threshold-m\w+|(linear|quadratic)-solver.*",
    "other preferences": r"(initial-reservoir|hydro|shedding|number-of-cores|day-ahead|accurate-shave)-.*"
    r"|power-fluctuations|unit-commitment-mode",
    "compatibility": "hydro-pmax",
}
_NEEDED = re.compile(r"input/((load/series|links|bindingconstraints)/.*|.*/(series|mod)\.txt|thermal/areas\.ini)")
_FIRST_LABEL, _EARLIEST_LABEL, _LATEST_LABEL = 2001, 1801, 2250


def _version(files: Files) -> int:
    """As 860, also where it is written 8.6."""
    own = files.ini(MARK)["antares"]
    major, _, minor = own.text("version").partition(".")
    version = (
        100 * int(major) + 10 * int(minor[:1]) if major.isdecimal() and minor[:1].isdecimal() else own.number("version")
    )
    if not 800 <= version < 1000:
        fault = f'the version is "{own.text("version")}", but simren reads 8 and 9. Let Antares upgrade the study.'
        raise InputError(fault, own.place_of("version"))
    return int(version)


def _areas(files: Files) -> dict[str, str]:
    """Their names by their ids."""
    name, found = "input/areas/list.txt", dict[str, str]()
    for line in filter(None, map(str.strip, files.text(name).splitlines())):
        if id_of(line) in found or not id_of(line):
            raise InputError(f'the area "{line}" has no id of its own.', files.place(name))
        found[id_of(line)] = line
    if not found:
        raise InputError("it lists no area.", files.place(name))
    return found


def _drawn_in_order(files: Files, areas: dict[str, str]) -> Iterator[Item]:
    for area in sorted(areas):
        yield from ((kind, area) for kind in "lswh")
        for kind in "thermal", "renewables":
            yield from ((kind[0], area, cluster) for cluster in clusters_of(files, kind, area))


def _review(study: Study, has_weeks: bool) -> None:
    draft, settings = study.draft, study.settings
    if settings["adequacy patch"].flag("include-adq-patch"):
        draft.lacks("the adequacy patch")
    if settings["general"].flag("derated"):
        draft.lacks("the derated mode, which averages the years")
    if study.files.has("input/system.yml"):
        draft.lacks("the components of input/system.yml")
    has_stores = any(own["type"] == "battery" for region in draft.regions.values() for own in region["blocks"].values())
    if settings["optimization"].choice("simplex-range", ("week", "day")) == "day" and (has_weeks or has_stores):
        draft.lacks("the simplex range of a day, beside storage or weekly constraints")
    for name, pattern in _WITHOUT_EFFECT.items():
        study.refuse_unread(settings[name], "generaldata.ini", pattern)
    if missing := [name for name in study.files.missing if _NEEDED.fullmatch(name)]:
        draft.warn("These files are missing, and count as zeros. Is the copy of the study whole?", *missing)
    if study.mode == "adequacy":
        draft.warn("In the mode Adequacy, Antares has no commitment and no costs to compare with.")
    if study.mode == "expansion":
        draft.keys["optimize"] = draft.keys.get("optimize", {}) | {"commitment": "relaxed"}
    years = study.years
    if years.has_drawn and (study.version >= 820 or years.intra_modal or years.inter_modal):
        draft.warn("Columns that the scenario builder leaves open are drawn, but Antares may draw others.")


def _translated(files: Files, settings: Ini, version: int, years: Years, areas: dict[str, str]) -> Draft:
    has_weeks = any(per_of(own) == "week" for own in enabled_constraints(files))
    draft, starts_on_monday = Draft("Antares"), has_weeks or needs_weeks(files.ini("input/hydro/hydro.ini"))
    draft.time, hours = span_of(settings["general"], starts_on_monday)
    draft.keys["strategy"] = "foresight"
    study = Study(files, settings, version, years, hours, draft, {own: draft.add_region(areas[own]) for own in areas})
    for area in areas:
        for add in add_fixed_flows, add_thermal, add_hydro, add_storages, add_links, add_reserves:
            add(study, area)
    add_constraints(study)
    add_spill(study)
    _review(study, has_weeks)
    return draft


def _labels(years: list[int]) -> list[int]:
    """The first Monte Carlo year is 2001. Where that leads too far, they are just counted from 1801."""
    if _FIRST_LABEL + years[-1] <= _LATEST_LABEL:
        return [_FIRST_LABEL + year for year in years]
    if len(years) > (most := _LATEST_LABEL - _EARLIEST_LABEL + 1):
        raise InputError(f"it has {len(years):,} different years, but {most} is the limit. Choose with a playlist.")
    return list(range(_EARLIEST_LABEL, _EARLIEST_LABEL + len(years)))


def antares_draft(path: Path) -> Draft:
    """A translation of the first year shows which matrices have several columns, and so which years differ."""
    files = Files(path)
    version, areas, settings = _version(files), _areas(files), files.ini(name := "settings/generaldata.ini")
    if not files.has(name):
        raise InputError("the file is missing or empty.", files.place(name))
    years = Years(files, settings, list(_drawn_in_order(files, areas)))
    draft, weights = _translated(files, settings, version, years, areas), dict[int, float]()
    while (found := years.distinct()) != weights and len(found) > 1:  # a block may be nothing in the years so far
        labels, weights, years.shown = _labels(list(found)), found, np.array(list(found))
        draft = _translated(files, settings, version, years, areas)
        draft.weather_years = dict(zip(labels, map(float, weights.values()), strict=True))
        draft.keys["consecutive_years"] = False
    return draft
