"""Binding constraints."""

import numpy as np

from simren.errors import InputError, Place
from simren.importers.antares.files import Files, Section, id_of, number_in
from simren.importers.antares.study import Study
from simren.importers.antares.years import WEEK
from simren.importers.draft import InUnit, Keys
from simren.system import Values

_FOLDER = "input/bindingconstraints"
_PER = {"hourly": "step", "daily": "day", "weekly": "week"}
_SIDES = {"less": ("lt",), "greater": ("gt",), "equal": ("eq",), "both": ("lt", "gt")}
_BOUNDS = {"lt": ("maximum",), "gt": ("minimum",), "eq": ("minimum", "maximum")}


def enabled_constraints(files: Files) -> list[Section]:
    return [own for own in files.ini(f"{_FOLDER}/bindingconstraints.ini") if own.flag("enabled", True)]


def per_of(own: Section) -> str:
    return _PER[own.choice("type", _PER)]


def _right_side(study: Study, own: Section, side: str) -> Values:
    stem, read = (
        f"{_FOLDER}/{id_of(own.text('id') or own.text('name'))}",
        study.hourly if per_of(own) == "step" else study.daily,
    )
    if study.version < 870:
        columns = read(f"{stem}.txt", [0.0] * len(_BOUNDS))[[list(_BOUNDS).index(side)]]
    else:
        columns = read(f"{stem}_{side}.txt")
    if per_of(own) == "week":
        columns = np.repeat(columns.reshape(len(columns), -1, WEEK).sum(axis=2) / 24, WEEK, axis=1)
    return study.by_year(columns, ("bc", id_of(own.text("group", "default"))))


def _members(study: Study, key: str, place: Place) -> tuple[str, dict[str, float]]:
    if "%" in key:
        start, end = map(id_of, key.split("%", 1))
        for ends, way in ((start, end), 1), ((end, start), -1):
            if ends in study.links:
                return "links", {name: way * sign for name, sign in study.links[ends].items()}
        raise InputError(f'there is no link between "{start}" and "{end}".', place)
    area, cluster = map(id_of, key.split(".", 1))
    if (area, cluster) not in study.thermal:
        raise InputError(f'there is no thermal cluster "{cluster}" in "{area}".', place)
    study.spilling.add(area)
    return "blocks", dict.fromkeys(study.thermal[area, cluster], 1.0)


def _add_constraint(study: Study, own: Section) -> None:
    name, per, keys = own.text("name") or own.text("id", own.name), per_of(own), Keys()
    for key, _, place in (entry for entry in own.entries if "%" in entry[0] or "." in entry[0]):
        weight, _, offset = own.text(key).partition("%")
        if offset and number_in(offset, place, "the offset"):
            study.draft.lacks("binding constraints with offsets in time", name)
            return
        kind, members = _members(study, key, place)
        for member, sign in members.items():
            terms = keys.setdefault(kind, {})
            terms[member] = terms.get(member, 0.0) + sign * number_in(weight, place, "the weight")
    sides = _SIDES[own.choice("operator", _SIDES)]
    unit = "MW" if per == "step" else "MWh"
    bounds = {bound: InUnit(_right_side(study, own, side), unit) for side in sides for bound in _BOUNDS[side]}
    if keys:
        study.draft.add_under("constraints", name, keys | ({} if per == "step" else {"per": per}) | bounds)
    if keys and per != "step" and ("links" in keys or "minimum" in bounds or min(keys["blocks"].values()) < 0):
        study.leave_to_optimiser(name)
    study.refuse_unread(own, name, "comments|filter-.*")


def add_constraints(study: Study) -> None:
    for own in enabled_constraints(study.files) if study.includes("constraints") else ():
        _add_constraint(study, own)
