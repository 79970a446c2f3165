"""The reserves of version 9, and the thermal clusters that hold them.

A unit's `max-power` becomes a ramp which reaches that within a second, and so restricts nothing else.
"""

import math
from collections.abc import Iterator
from typing import Any

from simren.errors import InputError, Problems
from simren.importers.antares.files import Section, id_of
from simren.importers.antares.study import Study
from simren.importers.draft import InUnit, Keys
from simren.scenario.tree import yaml12
from simren.series.axis import HOUR

_OTHER_HOLDERS = ("st-storage/clusters", "hydro/common")


def _entries(study: Study, name: str, tree: Any, key: str) -> Iterator[tuple[Section, Any]]:
    """Each entry of a list with its plain values, which are then read as those of an INI file."""
    entries = tree.get(key) or [] if isinstance(tree, dict) else [] if tree is None else None
    if not isinstance(entries, list) or not all(isinstance(own, dict) for own in entries):
        raise InputError(f'"{key}" must be a list of entries.', study.files.place(name))
    for entry in entries:
        section = Section(key, entry.place)
        for own, value in entry.items():
            section.add(own, "" if isinstance(value, list | dict) else str(value), entry.places[own])
        yield section, entry


def _tree(study: Study, name: str) -> Any:
    tree = yaml12.parse(study.files.text(name), study.files.place(name), problems := Problems())
    problems.raise_if_any()
    return tree


def _limit(study: Study, block: Keys, own: Section, direction: str, name: str) -> None:
    most, off = own.number("max-power", 0, 0), own.number("max-power-off", 0, 0)
    if own.number("participation-cost") or own.number("participation-cost-off"):
        study.draft.lacks("costs of holding a reserve", name)
    if off and off != most:
        study.draft.lacks('a "max-power-off" other than 0 or the "max-power"', name)
    if "commitment" in block and not off:
        block["commitment"]["start_time"] = InUnit(1.0, "h")
    if most < block["capacity"]:
        ramp = InUnit(most * HOUR, "MW/h")
        if block.setdefault("ramp", {}).setdefault(direction, ramp) != ramp:
            study.draft.lacks('a "max-power" that differs between reserves', name)


def _participations(study: Study, area: str) -> tuple[str, Iterator[tuple[Section, Any]]]:
    name = f"input/thermal/clusters/{area}/reserve-participations.yml"
    return name, _entries(study, name, _tree(study, name), "participations")


def holders_of(study: Study, area: str) -> set[str]:
    """The ids of the thermal clusters that may hold a reserve."""
    if not study.settings["optimization"].flag("include-reserves"):
        return set()
    return {id_of(holder.text("cluster")) for holder, _ in _participations(study, area)[1]}


def add_reserves(study: Study, area: str) -> None:
    if not study.settings["optimization"].flag("include-reserves"):
        return
    draft, region, reserves = study.draft, study.areas[area], dict[str, Keys]()
    tree = _tree(study, name := f"input/reserves/{area}/reserves.yml")
    for own, _ in _entries(study, name, tree, "reserves"):
        need = study.hourly(f"input/reserves/{area}/{id_of(own.text('name'))}.txt")[0]
        keys: Keys = {
            "requirement": InUnit(need, "MW"),
            "direction": own.choice("type", ("up", "down")),
            "regions": [region],
        }
        keys |= {"price": own.number("failure-cost", 0, 0), "within": "1 s", "providers": []}
        if keys["price"] >= draft.regions[region].get("unserved_price", math.inf):
            keys["protected"] = True
        reserves[id_of(own.text("name"))] = keys
        study.refuse_unread(own, own.text("name"), "spillage-cost")
    for key in set(tree or ()) - {"reserves"}:
        draft.lacks(f'"{key}" of reserves', area)
    if any(study.files.has(f"input/{kind}/{area}/reserve-participations.yml") for kind in _OTHER_HOLDERS):
        draft.lacks("reserves that storage holds", area)
    name, participations = _participations(study, area)
    for holder, entry in participations:
        if (area, cluster := id_of(holder.text("cluster"))) not in study.thermal:
            raise InputError(f'there is no thermal cluster "{cluster}".', holder.place)
        if entry.get("symmetries"):
            draft.lacks("symmetric reserves", cluster)
        for own, _ in _entries(study, name, entry, "certifications"):
            if (reserve := reserves.get(id_of(own.text("reserve")))) is None:
                raise InputError(f'there is no reserve "{own.text("reserve")}".', own.place)
            for block in study.thermal[area, cluster] if own.number("max-power") else ():
                reserve["providers"].append(block)
                keys = draft.regions[region]["blocks"][block.removeprefix(f"{region}.")]
                _limit(study, keys, own, reserve["direction"], cluster)
    for label, keys in reserves.items():
        if not keys["providers"]:
            draft.lacks("reserves that nothing holds", label)
        elif keys["price"]:
            draft.add_under("operating_reserves", f"{region} {label}", keys)
