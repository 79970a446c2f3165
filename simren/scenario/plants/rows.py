"""From the rows of a plant list to the blocks of a group."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from simren.blocks.registry import block_class
from simren.errors import InputError, Place, Problems, first_and_count, placed, shown, suggestion
from simren.journal import Journal
from simren.scenario.keys.plants import PlantList
from simren.scenario.plants.table import PlantTable, open_plants
from simren.scenario.tree.nodes import Node, locate, merge, settled, single
from simren.scenario.validation import Validator
from simren.series.reading.header import folded

JOINT = " / "
"""Stands between the values of several preset columns."""

_NAMES = ("technology", "station", "fuel", "carrier", "network", "turbine", "column", "file", "sheet", "distribution")
"""Keys whose cells stay text, though they look like numbers."""
_SIZES = ("capacity", "power", "charge_power", "energy")


@cache
def _keys(kind: str) -> frozenset[str]:
    model = block_class(kind)
    return frozenset(model.model_fields if model else ())


def _label(words: str) -> str:
    return "/".join(map(folded, words.split("/")))


@dataclass
class _Use:
    """The rows of a table that some list has taken or left out by name, and the values that some `where` names."""

    settled: set[int] = field(default_factory=set)
    wanted: dict[int, set[str]] = field(default_factory=dict)
    taken: Counter[int] = field(default_factory=Counter)


class PlantLists:
    """The plant lists of one scenario. `count` is told the number of each list's blocks before they are made."""

    def __init__(self, journal: Journal, problems: Problems, count: Callable[[int], None]) -> None:
        self._journal, self._problems, self._count = journal, problems, count
        self._uses: dict[PlantTable, _Use] = {}

    def blocks(self, node: Node, place: Place, presets: Mapping[str, Node]) -> Node:
        """A block for each chosen row of the list `node`. `presets` are its own, written out; "" is for all rows."""
        node = settled(node)
        outline = node.only(node)
        outline.update({"preset": ""} if node.get("preset") is not None else {})
        outline.update({"presets": dict.fromkeys(presets, "")} if isinstance(node.get("presets"), Node) else {})
        if "$year" in str(node.get("file")):
            raise InputError('a plant list is the same in all weather years. Remove "$year".', node.places["file"])
        if (spec := Validator(self._problems)(PlantList, outline, place, "the plant list")) is None:
            raise InputError([])
        with placed(node.places["file"]):
            table = open_plants(spec.file.path, spec.options, self._journal)
        reading = _Reading(spec, node, table, self._journal)
        rows = reading.chosen(use := self._uses.setdefault(table, _Use()))
        use.taken.update(rows)
        self._count(len(rows))
        return reading.blocks(rows, presets)

    def review(self) -> None:
        """Say which rows no list takes, or several do, since a mistyped region or status would lose a plant."""
        for table, use in self._uses.items():
            if repeated := sorted(row for row, count in use.taken.items() if count > 1):
                self._journal.note(
                    f"{table.path.name}: more than one list takes the plants on {_lines(table, repeated)}."
                )
            if left := [row for row in range(len(table.lines)) if row not in use.settled]:
                values = Counter(
                    f'{table.table.names[position]} "{table.words(position)[row]}"'
                    for position, wanted in use.wanted.items()
                    for row in left
                    if table.labels(position)[row] not in wanted
                )
                which = first_and_count([f"{value} ({count:,})" for value, count in values.items()], 20)
                which = f"{which}, on {_lines(table, left)}" if which else _lines(table, left)
                self._journal.note(f'{table.path.name}: no "where" takes {len(left):,} row(s): {which}.')


def _lines(table: PlantTable, rows: list[int]) -> str:
    return f"line{'s' * (len(rows) > 1)} {first_and_count([str(table.lines[row]) for row in rows], 5)}"


class _Reading:
    """One list's keys on its table."""

    def __init__(self, spec: PlantList, node: Node, table: PlantTable, journal: Journal) -> None:
        self.spec, self.node, self.table, self.journal = spec, node, table, journal
        self.kinds = [table.position(name, self._at("preset_column")) for name in spec.preset_column or ()]

    def _at(self, *path: str) -> Place:
        return locate(self.node, path, self.node.place)

    def _note(self, text: str) -> None:
        self.journal.note(f"{self.table.path.name}: {text}")

    def _warn(self, text: str) -> None:
        self.journal.warn(f"{self.table.path.name}: {text}")

    def _conditions(self, key: str) -> Iterator[tuple[int, set[str]]]:
        """The columns under `key`, each with its values. A value that no row has is a mistake."""
        for name, values in getattr(self.spec, key).items():
            position = self.table.position(name, place := self._at(key, name))
            present = set(self.table.labels(position))
            for value in (value for value in values if folded(value) not in present):
                hint = suggestion(value, filter(None, dict.fromkeys(self.table.words(position))))
                raise InputError(f'no row of {shown(self.table.path)} has "{value}" in column "{name}".{hint}', place)
            yield position, set(map(folded, values))

    def chosen(self, use: _Use) -> list[int]:
        table, rows = self.table, list(range(len(self.table.lines)))
        for position, values in self._conditions("where"):
            labels = table.labels(position)
            rows = [row for row in rows if labels[row] in values]
            use.wanted.setdefault(position, set()).update(values)
        use.settled.update(rows)
        for position, values in self._conditions("without"):
            labels = table.labels(position)
            use.settled.update(row for row, label in enumerate(labels) if label in values)
            rows = [row for row in rows if labels[row] not in values]
        size = next((key for key in _SIZES if key in self.spec.columns), None)
        added = table.sums(table.position(self.spec.columns[size].column, self._at("columns", size))) if size else {}
        if totals := {
            row for row in (*rows, *table.totals, *added) if added.get(row) or table.is_total(row, self.kinds)
        }:
            self._note(f"the totals on {_lines(table, sorted(totals))} are left out.")
            use.settled.update(totals)
        rows = [row for row in rows if row not in totals]
        if sums := [row for row in rows if row in added or table.totals.get(row) in ("", self._kind(row).lower())]:
            self._warn(f'{_lines(table, sums)} may hold totals, but counts as plants. "without" leaves rows out.')
        if not rows:
            self._warn(f"the plant list at {self.node.place} takes no row.")
        return rows

    def _kind(self, row: int) -> str:
        return JOINT.join(self.table.words(position)[row] for position in self.kinds)

    def _presets(self, rows: list[int], presets: Mapping[str, Node]) -> list[Node]:
        """The preset of each row. Values without one are refused together."""
        by_label: dict[str, Node] = {}
        for name, preset in presets.items():
            if _label(name) in by_label:
                raise InputError(f'"{name}" has two presets: letter case does not count.', self._at("presets", name))
            by_label[_label(name)] = preset
        kinds = [self._kind(row) for row in rows]
        labels = {kind: _label(kind) for kind in set(kinds)}
        lacking: dict[str, list[int]] = {}
        for row, kind in zip(rows, kinds, strict=True):
            if labels[kind] not in by_label:
                lacking.setdefault(kind, []).append(row)
        if lacking:
            listed = [f'"{kind}" ({_lines(self.table, own)})' for kind, own in lacking.items()]
            raise InputError(
                f"there is no preset for {first_and_count(listed, 50)}. "
                f'Add each to "presets" at {self._at("presets")}, or leave its rows out with "without".',
                self.table.cell(next(iter(lacking.values()))[0], self.kinds[0]),
            )
        return [by_label[labels[kind]] for kind in kinds]

    def _names(self, rows: list[int]) -> list[str]:
        """A row without a name is called by its line. A repeated name gets a number: `Unit`, `Unit (2)`."""
        table, written = self.table, [""] * len(rows)
        if self.spec.name_column:
            words = table.words(table.position(self.spec.name_column, self._at("name_column")))
            written = [words[row] for row in rows]
            if blank := [row for row in rows if not words[row]]:
                self._warn(f'the plants on {_lines(table, blank)} have no name, and are called "row" with that number.')
        stems = [name or f"row {table.lines[row]}" for row, name in zip(rows, written, strict=True)]
        taken, seen, names = set(stems), Counter[str](), []
        for stem in stems:
            seen[stem] += 1
            while seen[stem] > 1 and f"{stem} ({seen[stem]})" in taken:
                seen[stem] += 1
            names.append(stem if seen[stem] == 1 else f"{stem} ({seen[stem]})")
        if repeated := [f'"{stem}"' for stem, count in seen.items() if count > 1]:
            self._note(f"repeated names are numbered from (2) on: {first_and_count(repeated, 5)}.")
        return names

    def _positions(self, presets: Mapping[str, Node]) -> dict[str, int]:
        """The column of each key."""
        problems, positions = Problems(), {}
        known = sorted({key for preset in presets.values() for key in _keys(str(preset["type"]))})
        for key, column in self.spec.columns.items():
            with problems.gather(place := self._at("columns", key)):
                if (first := key.partition(".")[0]) not in known:
                    raise InputError(f'no preset of this list has a parameter "{first}".{suggestion(first, known)}')
                positions[key] = position = self.table.position(column.column, place)
                if key.rpartition(".")[2] in _NAMES:
                    if column.unit:
                        raise InputError(f'"unit" has no effect: "{key}" is a name. Remove it.')
                elif not self.table.unit(position, column):
                    if key in _SIZES and (titled := self.table.title_unit) not in (None, "MW", "MWh"):
                        raise InputError(f'the title names {titled}, but column "{column.column}" needs its "unit".')
                elif stated := self.table.overruled(position, column):
                    self._warn(f'column "{column.column}" is in {stated}, but is read with unit: {column.unit}.')
        problems.raise_if_any()
        return positions

    def blocks(self, rows: list[int], presets: Mapping[str, Node]) -> Node:
        """Each row's cells over its preset. A cell goes to a block that has such a parameter, as a group's key does."""
        table, members = self.table, Node(self.node.place)
        starts, positions = self._presets(rows, presets), self._positions(presets)
        unused: dict[int, dict[str, None]] = {}
        for row, name, preset in zip(rows, self._names(rows), starts, strict=True):
            line, kind = Place(table.path, table.lines[row]), str(preset["type"])
            block = preset.only(preset)
            used = {position for key, position in positions.items() if key.partition(".")[0] in _keys(kind)}
            for key, position in positions.items():
                path = key.split(".")
                if path[0] not in _keys(kind):
                    if position not in used and table.words(position)[row].strip("0.,-"):
                        unused.setdefault(position, {})[kind] = None
                    continue
                value = (table.name if path[-1] in _NAMES else table.value)(row, position, self.spec.columns[key])
                if value is not None:
                    cell = table.cell(row, position)
                    for part in reversed(path[1:]):
                        value = single(part, value, cell)
                    block.put(path[0], merge(block.get(path[0]), value, path[0]), cell)
            members.put(name, block, line)
        for position, kinds in unused.items():
            header = table.table.names[position]
            self._note(f'column "{header}" is not used for {", ".join(kinds)}: that type has no such parameter.')
        return members
