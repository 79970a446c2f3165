"""What the test of a capacity credit adds to a System."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from simren.system.processes import ELECTRICITY, Bus, Demand, Source, scaled
from simren.system.system import Asset, System

Name = tuple[str, str, int]
"""A part's region, its block, and its number within that block."""

_ADDED = " (added)"  # ends the name of a share more of a block
_TEST = "test"  # as a type it sorts after those of demands, so that the regions keep their precedence


class Added(NamedTuple):
    """Constant `loads` and `firm` supply [MW] by region; and by region and name, a share more of some `blocks`."""

    loads: Mapping[str, float] = {}
    firm: Mapping[str, float] = {}
    blocks: Mapping[tuple[str, str], float] = {}


def names_of_parts(blocks: Sequence[tuple[str, str]]) -> list[Name]:
    """From each part's region and block. What is added to a block has the names of that block's own parts."""
    return [(own[0], own[1].removesuffix(_ADDED), blocks[:at].count(own)) for at, own in enumerate(blocks)]


def _more_of(asset: Asset, share: float) -> Asset:
    """Its name differs, and so do its outages."""
    now, before = (tuple(scaled(own, share) for own in each) for each in (asset.processes, asset.before_maintenance))
    more = replace(asset, name=asset.name + _ADDED, processes=now, before_maintenance=before, investment=None)
    return replace(more, capacity=asset.capacity * share, fixed_cost=asset.fixed_cost * share)


def with_added(system: System, added: Added) -> System:
    if not any(added):
        return system
    new = [
        Asset(region, "test load", _TEST, _TEST, (Demand(Bus(region, ELECTRICITY), system.per_step(power)),))
        for region, power in added.loads.items()
    ]
    new += [
        Asset(region, "firm supply", _TEST, _TEST, (Source(Bus(region, ELECTRICITY), power),), power)
        for region, power in added.firm.items()
    ]
    more = {own: _more_of(own, share) for own in system.assets if (share := added.blocks.get((own.region, own.name)))}
    reserves = (
        replace(
            own,
            providers=own.providers | {(a.region, b.name) for a, b in more.items() if own.is_provided_by(a)},
            requirement=own.requirement + sum(added.blocks.get(key, 0.0) * part for key, part in own.parts),
        )
        for own in system.reserves
    )
    copies = {(own.region, own.name): (copy.region, copy.name) for own, copy in more.items()}
    constraints = (
        replace(own, blocks={**own.blocks, **{copies[key]: own.blocks[key] for key in copies if key in own.blocks}})
        for own in system.constraints
    )
    assets = (*system.assets, *new, *more.values())
    return replace(system, assets=assets, reserves=tuple(reserves), constraints=tuple(constraints))
