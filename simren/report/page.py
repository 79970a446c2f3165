"""What a report consists of. All text here is plain; the template escapes it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from simren.report.chart import Chart

REGION = "region"
"""The choice that all cards share. Its value is empty for the whole system."""


class Cell(NamedTuple):
    """A cell that is more than text: with a colour swatch, a local time to jump to, a command, or a warning."""

    text: str
    colour: str = ""
    jump: str = ""
    kind: Literal["", "command", "alarm", "strong"] = ""


Row = Sequence[str | Cell]


@dataclass(frozen=True)
class Grid:
    """A table. The columns in `texts` hold words and the others numbers; `groups` span the headers."""

    headers: Sequence[str]
    rows: Sequence[Row]
    totals: Sequence[Row] = ()
    texts: Sequence[int] = (0,)
    groups: Sequence[tuple[str, int]] = ()
    title: str = ""


@dataclass(frozen=True)
class Sheet:
    """One printed page: rows of tables that stand side by side."""

    title: str
    bands: Sequence[tuple[str, Sequence[Grid]]]


@dataclass(frozen=True)
class Listing:
    text: str


Body = Chart | Grid | Sheet | Listing


class View(NamedTuple):
    """What a card shows while its choices have these values."""

    when: Mapping[str, str]
    body: Body


@dataclass(frozen=True)
class Card:
    """`name` is that of the figure in `result.plot`, where there is one."""

    name: str
    title: str
    views: Sequence[View]
    note: str = ""
    half: bool = False

    @property
    def choices(self) -> dict[str, list[str]]:
        """The card's own choices that have more than one value."""
        found: dict[str, dict[str, None]] = {}
        for view in self.views:
            for choice, value in view.when.items():
                found.setdefault(choice, {})[value] = None
        return {choice: list(values) for choice, values in found.items() if choice != REGION and len(values) > 1}


def only(body: Body | None) -> list[View]:
    """The one view of a card without choices; none if there is nothing to show."""
    return [View({}, body)] if body and not (isinstance(body, Grid) and not body.rows) else []


def each(choice: str, values: Iterable[str], make: Callable[[str], Body | None]) -> list[View]:
    """A view for each of `values` that has something to show."""
    return [View({choice: value}, view.body) for value in values for view in only(make(value))]


@dataclass(frozen=True)
class Section:
    """Cards without views are left out. A section with `controls` has the bar that picks region and period."""

    title: str
    cards: Sequence[Card]
    controls: bool = False


class KeyFigure(NamedTuple):
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Verdict:
    """`lines` are pairs of a word, such as When, and a sentence."""

    tone: Literal["good", "bad", "plain"]
    headline: str
    lines: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Page:
    """`worst_weeks` has the local day on which each region's worst week starts; the system's is under ""."""

    kind: str
    verdict: Verdict
    figures: Sequence[KeyFigure]
    sections: Sequence[Section]
    worst_weeks: Mapping[str, str] = field(default_factory=dict)
