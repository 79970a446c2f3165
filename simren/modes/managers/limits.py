"""Packing the load flow and the constraints, and laying out their part of the step's LP (`kernel/limits.py`)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from simren.modes.managers.inputs import Inputs
from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import NONE, Limits
from simren.modes.managers.records import records
from simren.modes.managers.variables import Action, Variable
from simren.series.axis import Floats, Ints
from simren.system import ELECTRICITY, Bus, Link, Market, Store, System, Values
from simren.system.constraints import Constraint
from simren.system.costs import CHARGE
from simren.system.grid import cycles_of, flow_weights, outputs_of, weighted_blocks
from simren.system.precedence import Precedence
from simren.system.processes import extent


class Entry(NamedTuple):
    """An entry of the matrix, at a row and a column of two blocks. With a `port` it is times that one's ratio."""

    rows: int
    row: int
    columns: int
    column: int
    value: float
    port: int = NONE


@dataclass(eq=False)
class LimitRows:
    """The number of rows or columns in each block, and their entries. `powers` are flows that the limits may force."""

    counts: dict[int, int] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    powers: list[float] = field(default_factory=list)


def _may_vary(line: Link) -> bool:
    return bool(line.outage) or line.maintenance is not None or extent(line.in_service)[0] < 1


def _action_of(process: Any, flow: str) -> Action:
    if isinstance(process, Store):
        return Action.CHARGE if flow == CHARGE else Action.DISCHARGE
    if isinstance(process, Market):
        return Action.EXPORT if flow == CHARGE else Action.IMPORT
    return Action.RUN


class LimitPacker:
    """`links` and `buses` get the fields of their records."""

    def __init__(self, system: System, precedence: Precedence, variables: list[Variable], inputs: Inputs) -> None:
        self.system, self.precedence, self.variables, self.inputs = system, precedence, variables, inputs
        self.number = {link: at for at, link in enumerate(precedence.links)}
        self.rows = LimitRows()
        self.links: list[dict[str, float]] = [
            {"angle": NONE, "port": NONE, "is_line": own.reactance > 0} for own in precedence.links
        ]
        self.buses: list[dict[str, float]] = [{"in_domains": NONE, "intake": NONE} for _ in precedence.buses]

    def _add(self, block: int) -> int:
        self.rows.counts[block] = self.rows.counts.get(block, 0) + 1
        return self.rows.counts[block] - 1

    def _sign(self, link: Link) -> int:
        return -1 if self.precedence.is_reversed(link) else 1

    def _factor(self, values: Values) -> tuple[float, int]:
        least, most = extent(values)
        return (least, NONE) if least == most else (1.0, self.inputs.add_factor(values))

    def _put_flow(self, block: int, row: int, link: Link, value: float, port: int = NONE) -> None:
        for way, sign in enumerate((self._sign(link), -self._sign(link))):
            self.rows.entries.append(Entry(block, row, layout.FLOWS, 2 * self.number[link] + way, sign * value, port))

    def _add_cycles(self) -> None:
        """An angle is measured by the flow that it would drive through the line of least susceptance."""
        lines = [link for link in self.precedence.links if link.reactance and link.lines]
        least = min((line.susceptance for line in lines), default=1.0)
        self.rows.powers += [max(map(abs, line.phase_shift)) * line.susceptance for line in lines]
        for cycle in cycles_of(lines):
            row, per_radian = self._add(layout.CYCLES), next(iter(cycle)).susceptance
            for line, sign in cycle.items():
                own = self.links[self.number[line]]
                if own["angle"] == NONE and (_may_vary(line) or any(line.phase_shift)):
                    own["least_shift"], own["most_shift"] = np.multiply(line.phase_shift, least)
                    own["angle"], own["port"] = (
                        self._add(layout.ANGLES),
                        self.inputs.add_factor(1.0) if _may_vary(line) else NONE,
                    )
                self._put_flow(layout.CYCLES, row, line, sign * per_radian / line.susceptance, int(own["port"]))
                if own["angle"] != NONE:
                    self.rows.entries.append(
                        Entry(layout.CYCLES, row, layout.ANGLES, int(own["angle"]), sign * per_radian / least)
                    )

    def widest_angle(self, big_m: float) -> float:
        """No two buses are further apart than the ends of all lines together."""
        lines = self.system.lines
        flows = (max(line.capacity, extent(0.0 if line.reverse is None else line.reverse)[1]) for line in lines)
        angles = [
            min(flow, big_m / 10 * line.lines) / line.susceptance + max(map(abs, line.phase_shift))
            for flow, line in zip(flows, lines, strict=True)
        ]
        return sum(angles) * min((line.susceptance for line in lines), default=0.0) + 1

    def _constraint(self, constraint: Constraint, numbers: Mapping[tuple[Any, Action], int]) -> dict[str, float]:
        """Its row is scaled to a largest weight of 1."""
        flows = flow_weights(self.system, constraint)
        outputs = [
            (numbers[own.process, _action_of(own.process, own.flow)], weight * own.ratio)
            for asset, weight in weighted_blocks(self.system, constraint)
            for own in outputs_of(asset.processes)
        ]
        weights = [*flows.values(), *(weight for _, weight in outputs)]
        scale, row = (
            max((float(np.max(np.abs(own))) for own in weights), default=0) or 1.0,
            self._add(layout.CONSTRAINTS),
        )
        for link, weight in flows.items():
            self._put_flow(layout.CONSTRAINTS, row, link, *self._factor(weight / scale))
        for number, weight in outputs:
            self.rows.entries.append(
                Entry(layout.CONSTRAINTS, row, layout.VARIABLES, number, *self._factor(weight / scale))
            )
        self.rows.powers.append(max(extent(constraint.minimum)[1], -extent(constraint.maximum)[0], 0.0) / scale)
        bounds = self.inputs.with_series(minimum=constraint.minimum / scale, maximum=constraint.maximum / scale)
        return bounds | {"scale": scale, "has_flows": bool(flows), "first_step": NONE}

    def _domains(self) -> tuple[list[dict[str, float]], Floats, Ints]:
        """Twice as many rows as there are regions leave room beside those that bind."""
        domains, steps = self.system.domains, self.system.time.steps
        if not domains:
            return [], np.zeros((0, 2)), np.zeros((0, 2), np.int64)
        regions = sorted(
            {self.precedence.number[Bus(region, ELECTRICITY)] for own in domains for region in own.regions}
        )
        for column, bus in enumerate(regions):
            self.buses[bus]["in_domains"] = column
        firsts = np.cumsum([0, *(len(own.maximum) for own in domains)])
        weights, rows = np.zeros((firsts[-1], len(regions) + 2)), []
        for number, (own, first) in enumerate(zip(domains, firsts, strict=False)):
            columns = [regions.index(self.precedence.number[Bus(region, ELECTRICITY)]) for region in own.regions]
            scale, part = np.abs(own.weights).max(axis=1), weights[first : first + len(own.maximum)]
            part[:, -1] = np.where(scale > 0, scale, 1.0)
            part[:, [*columns, -2]] = np.column_stack([own.weights, own.maximum]) / part[:, -1:]
            series = self.inputs.with_series(step=np.arange(steps, dtype=np.float64), minimum=0.0, maximum=0.0)
            rows.append({key: own for key, own in series.items() if key != "step"} | {"first_step": number * steps})
        most = sum(int(np.max(own.end - own.first)) for own in domains)
        for _ in range(min(most, 2 * len(regions) + 2)):
            row = self._add(layout.DOMAINS)
            for link in self.precedence.links:
                if any(self.precedence.number[bus] in regions for bus in (link.start, link.end)):
                    self._put_flow(layout.DOMAINS, row, link, 0.0)
        spans = [np.column_stack([own.first, own.end]) + first for own, first in zip(domains, firsts, strict=False)]
        return rows, weights, np.vstack(spans).astype(np.int64)

    def _ports(self) -> Iterator[tuple[int, int, Variable, Bus, Values]]:
        """Each with the number of its variable, and its own."""
        ports = ((number, own, port) for number, own in enumerate(self.variables) for port in own.ports)
        for at, (number, variable, port) in enumerate(ports):
            yield number, at, variable, *port

    def _add_intakes(self) -> None:
        linked = {bus for link in self.precedence.links for bus in (link.start, link.end) if bus.carrier == ELECTRICITY}
        made = (
            bus
            for _, _, own, bus, ratio in self._ports()
            if len(own.ports) > 1
            and extent(ratio)[1] > 0
            and (len(own.outputs) > 1 or np.any(own.minimum) or own.asset.commitment)
        )
        rows = {bus: self._add(layout.INTAKES) for bus in dict.fromkeys(made) if bus in linked}
        for bus, row in rows.items():
            self.buses[self.precedence.number[bus]]["intake"] = row
            self.rows.entries.append(Entry(layout.INTAKES, row, layout.UNSERVED, self.precedence.number[bus], 1.0))
        for number, port, variable, bus, ratio in self._ports():
            if bus in rows and (extent(ratio)[0] < 0 or variable.action in (Action.SHED, Action.PUT_OFF)):
                self.rows.entries.append(Entry(layout.INTAKES, rows[bus], layout.VARIABLES, number, 1.0, port))
        for link, number in self.number.items():
            for way, (sender, receiver) in enumerate(
                [(link.start, link.end), (link.end, link.start)][:: self._sign(link)]
            ):
                for bus, value in (sender, -1.0), (receiver, 1 - link.loss):
                    if bus in rows:
                        self.rows.entries.append(
                            Entry(layout.INTAKES, rows[bus], layout.FLOWS, 2 * number + way, value)
                        )

    def limits(self) -> Limits:
        numbers = {(own.process, own.action): number for number, own in enumerate(self.variables)}
        self._add_cycles()
        constraints = [self._constraint(own, numbers) for own in self.system.constraints]
        domains, weights, spans = self._domains()
        if self.system.has_coupled_flows:
            self._add_intakes()
        return Limits(records(layout.CONSTRAINT, constraints + domains), weights, spans)
