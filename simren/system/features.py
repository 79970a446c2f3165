"""The optional settings that a System uses, so that a mode can name those that it does not honour."""

from collections import defaultdict
from collections.abc import Collection

from simren.journal import Journal
from simren.system.processes import Demand
from simren.system.system import System

_NAMED = 5


def features(system: System) -> dict[str, list[str]]:
    """The scenario's key of each optional setting in use, with the names of the blocks and links that have it."""
    found: dict[str, list[str]] = defaultdict(list)
    for asset in system.assets:
        keys = [*asset.extras, *["outage"] * bool(asset.outage)]
        for demand in (process for process in asset.processes if isinstance(process, Demand)):
            keys += [key for key in ("shed", "shift", "fluctuation") if getattr(demand, key)]
        for key in keys:
            found[key].append(asset.name)
    for link in system.links:
        for key in [*link.extras, *["outage"] * bool(link.outage)]:
            found[key].append(link.name)
    return {key: list(dict.fromkeys(names)) for key, names in found.items()}


def name_unhonoured(system: System, mode: str, honoured: Collection[str], journal: Journal) -> None:
    """Warn of every optional setting outside `honoured`. Outages only get a note: no single run draws them."""
    for key, names in features(system).items():
        listed = ", ".join(f'"{name}"' for name in names[:_NAMED]) + ", ..." * (len(names) > _NAMED)
        if key in honoured:
            continue
        if key == "outage":
            journal.note(f'A single run draws no "outage", so these stay in service throughout: {listed}.')
        else:
            journal.warn(f'The mode {mode} does not honour "{key}", which is set on {listed}.')
