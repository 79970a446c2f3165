"""Laying out the LP of a step, block by block. `kernel/step_lp.py` states that LP."""

import math
from typing import Any

import numpy as np

from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import BALANCES, FLOWS, NONE, SLACKS, UNSERVED, VARIABLES, Dispatch, StepLp
from simren.modes.managers.limits import LimitRows
from simren.modes.managers.variables import UNLIMITED, Variable
from simren.series.axis import Bools, Floats, Ints
from simren.system import Demand, Source, Store, System, Values
from simren.system.processes import extent

MOST_BANDS = 32
"""The most water-value bands of a storage. Its discharge has a segment for each, one for must-run, one for overflow."""

_SEGMENTS, _SEGMENTS_OF_STORAGE = 4, MOST_BANDS + 2


class LpBuilder:
    """Collects named blocks of rows and columns, and the entries between them. `build` adds a slack for each row.

    Each row is an equality, A x - slack = rhs, so the bounds of its slack make it an inequality.
    """

    def __init__(self) -> None:
        self._blocks = np.zeros(len(layout.LP_BLOCKS), layout.BLOCK)
        self._rows = 0
        self._room: list[int] = []
        self._entries: list[tuple[Any, ...]] = []

    def add_rows(self, block: int, count: int) -> Ints:
        """Returns their numbers."""
        self._blocks[block], self._rows = (self._rows, count), self._rows + count
        return np.arange(self._rows - count, self._rows)

    def add_columns(self, block: int, count: int, segments: Ints | int) -> Ints:
        """Each has room for so many `segments` of cost. Returns their numbers."""
        self._blocks[block] = len(self._room), count
        self._room += np.broadcast_to(segments, count).tolist()
        return np.arange(len(self._room) - count, len(self._room))

    def first(self, blocks: Ints) -> Ints:
        return self._blocks["first"][blocks]

    def put(self, rows: Ints | int, columns: Ints | int, values: Values, ports: Ints | int = NONE) -> None:
        """An entry with a port is its value times that port's ratio."""
        self._entries.append(tuple(map(np.ravel, np.broadcast_arrays(rows, columns, values, ports))))

    def empty(self, columns: Ints) -> None:
        """Take back the entries of these columns."""
        self._entries = [tuple(part[~np.isin(own[1], columns)] for part in own) for own in self._entries]

    def build(self, ratios: Floats, varies: Bools, big_m: float, rounding: float) -> StepLp:
        """`ratios` are those of the ports, and `varies` tells which of them change over time."""
        size = self._rows
        self.put(np.arange(size), self.add_columns(SLACKS, size, _SEGMENTS), -1.0)
        parts = [np.concatenate(part) for part in zip(*self._entries, strict=True)]
        in_rows, in_columns, factors, ports = (part[np.argsort(parts[1], kind="stable")] for part in parts)
        entries, columns = np.zeros(len(factors), layout.ENTRY), np.zeros(len(self._room), layout.COLUMN)
        entries["row"], entries["column"], entries["by_row"] = in_rows, in_columns, np.argsort(in_rows, kind="stable")
        entries["value"] = factors * np.append(ratios, 1.0)[ports]
        varying = np.zeros(np.count_nonzero(chosen := np.append(varies, False)[ports]), layout.VARYING_ENTRY)
        varying["entry"], varying["factor"], varying["port"] = np.flatnonzero(chosen), factors[chosen], ports[chosen]
        lengths, room = np.bincount(in_columns, minlength=len(columns)), np.array(self._room, dtype=np.int64)
        columns["first_entry"], columns["end_entry"] = np.cumsum(lengths) - lengths, np.cumsum(lengths)
        columns["first_segment"], columns["segment_limit"] = np.cumsum(room) - room, np.cumsum(room)
        rows, counts = np.zeros(size, layout.ROW), np.bincount(in_rows, minlength=size)
        rows["first_by_row"], rows["end_by_row"] = np.cumsum(counts) - counts, np.cumsum(counts)
        rows["limit"] = NONE
        matrix = columns, np.zeros(room.sum(), layout.SEGMENT), entries, varying, len(varying), rows
        scratch = np.zeros(len(columns) + 1, layout.CANDIDATE), np.zeros((size, size)), np.zeros((4, size))
        return StepLp(self._blocks, *matrix, *scratch, big_m, rounding)


NO_LP = LpBuilder().build(np.zeros(0), np.zeros(0, bool), 0.0, 0.0)


def big_m_of(system: System, variables: list[Variable], limits: LimitRows) -> float:
    """Ten times all finite powers together. UNLIMITED itself would swamp the digits of the other flows."""
    sizes = [extent(demand.power)[1] for _, demand in system.processes(Demand)]
    sizes += [extent(source.ceiling)[1] for _, source in system.processes(Source)]
    sizes += [extent(store.draw)[1] + extent(store.inflow)[1] for _, store in system.processes(Store)]
    sizes += [extent(variable.maximum)[1] for variable in variables]
    sizes += [extent(reserve.requirement)[1] for reserve in system.reserves]
    sizes += limits.powers
    return 10 * math.fsum(size for size in sizes if size < UNLIMITED) + 1


def _add_reserves(builder: LpBuilder, dispatch: Dispatch, variables: Ints) -> None:
    """`kernel/reserves.py` states these rows."""
    reserves, pools, offers, holdings = dispatch.reserves
    held, missing = (
        builder.add_columns(layout.HELD, len(holdings), 1),
        builder.add_columns(layout.MISSING, len(reserves), 1),
    )
    requirements = builder.add_rows(layout.REQUIREMENTS, len(reserves))
    builder.put(requirements[holdings["reserve"]], held, 1.0)
    builder.put(requirements, missing, 1.0)
    headrooms = builder.add_rows(layout.HEADROOMS, len(pools))
    energies = builder.add_rows(layout.ENERGIES, int(np.sum(pools["energy_row"] != NONE)))
    for pool, row in zip(pools, headrooms, strict=True):
        own, offered = (
            slice(pool["first_holding"], pool["end_holding"]),
            offers[pool["first_offer"] : pool["end_offer"]],
        )
        builder.put(row, held[own], -1.0)
        builder.put(row, variables[offered["variable"]], -pool["sign"], offered["port"])
        if pool["energy_row"] != NONE:
            row, store = energies[pool["energy_row"]], dispatch.stores[pool["store"]]
            builder.put(row, held[own], -holdings["energy"][own] / dispatch.step_hours)
            builder.put(row, variables[store["discharge"]], -pool["sign"] / store["discharge_efficiency"])
            builder.put(row, variables[store["charge"]], pool["sign"] * store["charge_efficiency"])


def _add_limits(builder: LpBuilder, limits: LimitRows) -> None:
    builder.add_columns(layout.ANGLES, limits.counts.get(layout.ANGLES, 0), 2)
    for block in layout.CYCLES, layout.CONSTRAINTS, layout.DOMAINS, layout.INTAKES:
        builder.add_rows(block, limits.counts.get(block, 0))
    if limits.entries:
        row_blocks, rows, column_blocks, columns, values, ports = map(np.array, zip(*limits.entries, strict=True))
        builder.put(builder.first(row_blocks) + rows, builder.first(column_blocks) + columns, values, ports)


def step_lp_of(system: System, variables: list[Variable], limits: LimitRows, dispatch: Dispatch) -> StepLp:
    """For all of `dispatch` but its present LP."""
    builder, (buses, _, arcs, links, _), (records, ports, _) = LpBuilder(), dispatch.grid, dispatch.fleet
    balances = builder.add_rows(BALANCES, len(buses))
    columns = builder.add_columns(
        VARIABLES, len(records), np.where(records["is_storage"], _SEGMENTS_OF_STORAGE, _SEGMENTS)
    )
    owners = np.repeat(columns, records["end_port"] - records["first_port"])
    builder.put(balances[ports["bus"][: len(owners)]], owners, 1.0, np.arange(len(owners)))
    # A flow takes 1 from the sender's balance, and gives the link's gain to the receiver's.
    flows = builder.add_columns(FLOWS, 2 * len(links), 2).reshape(-1, 2)
    ends = np.column_stack([balances[arcs[name][links["forward"]]] for name in ("bus", "neighbour")])
    builder.put(ends, flows, -1.0)
    builder.put(ends[:, ::-1], flows, links["gain"][:, None])
    builder.put(balances, builder.add_columns(UNSERVED, len(buses), 2), 1.0)
    _add_reserves(builder, dispatch, columns)
    _add_limits(builder, limits)
    builder.empty(flows[links["is_line"] > 0, 1])
    varies = np.isin(np.arange(len(ports)), dispatch.varying["owner"][dispatch.varying["field"] == layout.RATIO])
    varies |= ports["bus"] == NONE
    return builder.build(ports["ratio"], varies, big_m_of(system, variables, limits), float(buses[0]["rounding"]))
