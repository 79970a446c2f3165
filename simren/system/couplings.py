"""Flows that depend on a process in ways that its ports cannot express. They travel in `Asset.extras`."""

from dataclasses import dataclass

from simren.system.processes import Port, Values


@dataclass(frozen=True, eq=False)
class Auxiliary:
    """Electricity [MW] that the block's process number `process` draws.

    It is `activity` x its activity, and for a store also `charge` x its intake + `content` x its level.
    """

    process: int
    activity: Values = 0.0
    charge: Values = 0.0
    content: Values = 0.0


@dataclass(frozen=True, eq=False)
class Leeway:
    """The freedom of a block's converter: each of `ways` may be added to the ratios of any part of its activity."""

    ways: tuple[tuple[Port, ...], ...]
