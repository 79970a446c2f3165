"""The arrays of the step's linear programme, in the layout of `kernel/posing.py`."""

import numpy as np

from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import Fleet, Grid, Simplex, Steering
from simren.modes.managers.levers import UNLIMITED, Lever
from simren.system import Demand, Source, Store, System
from simren.system.processes import extent

MOST_BANDS = 32
_PIECES, _PIECES_OF_HOLD = 3, MOST_BANDS + 2
_KINDS = (layout.COLUMN, layout.PIECE, layout.ENTRY, layout.ROW)
NO_SIMPLEX = Simplex._make([*(np.zeros(0, kind) for kind in _KINDS), np.zeros((0, 0)), np.zeros((4, 0))])


def simplex_of(grid: Grid, fleet: Fleet) -> Simplex:
    units, ports, links = fleet.units, fleet.ports, grid.links
    start, end = (grid.arcs[name][links["forward"]] for name in ("bus", "neighbour"))
    size, minus = len(grid.buses), np.full(len(links), -1.0)
    counts = np.concatenate(
        [units["end_port"] - units["first_port"], np.full(2 * len(links), 2), np.ones(2 * size, int)]
    )
    entries, columns = np.zeros(counts.sum(), layout.ENTRY), np.zeros(len(counts), layout.COLUMN)
    entries["row"] = np.concatenate(
        [ports["bus"], np.column_stack([start, end, end, start]).ravel(), *[np.arange(size)] * 2]
    )
    sent = np.column_stack([minus, links["gain"], minus, links["gain"]]).ravel()
    entries["value"] = np.concatenate([ports["ratio"], sent, np.ones(size), -np.ones(size)])
    entries["column"], entries["across"] = (
        np.repeat(np.arange(len(counts)), counts),
        np.argsort(entries["row"], kind="stable"),
    )
    room = np.full(len(counts), _PIECES)
    room[: len(units)][units["is_held"] > 0] = _PIECES_OF_HOLD
    columns["end_entry"], columns["first_entry"] = np.cumsum(counts), np.cumsum(counts) - counts
    columns["first_piece"] = np.cumsum(room) - room
    rows, across = np.zeros(size, layout.ROW), np.bincount(entries["row"], minlength=size)
    rows["end_across"], rows["first_across"] = np.cumsum(across), np.cumsum(across) - across
    return Simplex(
        columns, np.zeros(room.sum(), layout.PIECE), entries, rows, np.zeros((size, size)), np.zeros((4, size))
    )


def _widest(system: System, levers: list[Lever]) -> float:
    """More power than any flow could use.

    It stands in for what is unlimited, which would swamp the digits of the rest.
    """
    sizes = [extent(demand.power)[1] for _, demand in system.processes(Demand)]
    sizes += [extent(source.ceiling)[1] for _, source in system.processes(Source)]
    sizes += [extent(store.draw)[1] + extent(store.inflow)[1] for _, store in system.processes(Store)]
    sizes += [extent(lever.most)[1] for lever in levers]
    return 10 * sum(size for size in sizes if size < UNLIMITED) + 1


def unsteered(system: System, levers: list[Lever], *, used: bool = True) -> Steering:
    """No content has a value yet."""
    widest = _widest(system, levers) if used else 0.0
    return Steering(np.zeros(0, layout.HOLD), np.zeros((0, 0, 0)), np.zeros((0, 0, 3)), 1, 0.0, 0.0, widest)
