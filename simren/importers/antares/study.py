"""What the parts of a translation share: the study's files and settings, and the draft that they fill."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from simren.errors import InputError
from simren.importers.antares.files import Files, Ini, Section, id_of
from simren.importers.antares.years import DAYS, Item, Years, kinds_in
from simren.importers.draft import Draft, Keys, peak, steady
from simren.series.axis import Floats
from simren.system import Values

_MOST_VALUES = 200_000_000


def clusters_of(files: Files, kind: str, area: str) -> dict[str, Section]:
    """By their ids, in the order of those."""
    found = {}
    for section in files.ini(f"input/{kind}/clusters/{area}/list.ini"):
        if (own := id_of(section.text("name", section.name))) in found:
            raise InputError(f'two clusters are called "{own}".', section.place)
        found[own] = section
    return dict(sorted(found.items()))


def shares_of(power: Values) -> Keys:
    """The keys of a block that can give this power."""
    return {"capacity": peak(power), "availability": steady(power / peak(power))}


@dataclass
class Study:
    """A series is one number, or has a value for each step, or a row of those for each shown year.

    `areas` has the regions by their ids. `thermal` has the names of each cluster's blocks, and `generation` those of
    all blocks whose output an area may spill. `links` has the sign of each link that carries a flow between two areas.
    """

    files: Files
    settings: Ini
    version: int
    years: Years
    hours: slice
    draft: Draft
    areas: dict[str, str] = field(default_factory=dict)
    thermal: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    generation: dict[str, list[str]] = field(default_factory=dict)
    links: dict[tuple[str, str], dict[str, float]] = field(default_factory=dict)
    spilling: set[str] = field(default_factory=set)
    """The areas in which it may pay to generate only to spill."""
    _values: int = 0

    @property
    def mode(self) -> str:
        return self.settings["general"].choice("mode", ("economy", "economic", "adequacy", "expansion"))

    def includes(self, what: str) -> bool:
        return self.settings["optimization"].flag(f"include-{what}", True)

    def generates(self, kind: str) -> bool:
        return kind in kinds_in(self.settings["general"], "generate")

    def hourly(self, name: str, default: Collection[float] = (0.0,)) -> Floats:
        """`[column, step]`"""
        return self.files.matrix(name, 24 * DAYS, default)[self.hours].T

    def daily(self, name: str, default: Collection[float] = (0.0,)) -> Floats:
        """Likewise. Each step has the value of its day."""
        return np.repeat(self.files.matrix(name, DAYS, default), 24, axis=0)[self.hours].T

    def by_year(self, columns: Floats, item: Item) -> Values:
        found = steady(columns[self.years.columns(item, len(columns))])
        self._values += np.size(found)
        if self._values > _MOST_VALUES:
            raise InputError(
                f"its {len(self.years.shown):,} different years have over {_MOST_VALUES:,} values. "
                "Choose fewer with a playlist."
            )
        return found

    def series(self, name: str, item: Item, default: float = 0.0) -> Values:
        return self.by_year(self.hourly(name, (default,)), item)

    def add(self, area: str, name: str, keys: Keys, *, may_spill: bool = True) -> str:
        """Returns the name of the block as REGION.BLOCK."""
        name = f"{self.areas[area]}.{self.draft.add_block(self.areas[area], name, keys['type'], keys)}"
        self.generation.setdefault(area, []).extend([name] * may_spill)
        return name

    def leave_to_optimiser(self, constraint: str) -> None:
        self.draft.keys["mode"] = "optimize"
        self.draft.warn(
            "Only the mode optimize can keep these constraints, so simren adequacy refuses them", constraint
        )

    def refuse_unread(self, section: Section, owner: str, without_effect: str = "") -> None:
        for key in section.unread(without_effect):
            self.draft.lacks(f'the key "{key}"', owner)
