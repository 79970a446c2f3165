"""From a dispatch order to the kernel's records of stages, groups and networks.

The kernel interprets these records, so a change of strategy compiles nothing.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import ECONOMIC_DISPATCH, NONE, REFILL, Records, StageTable
from simren.modes.managers.order import DispatchOrder, Member, MeritGroup, Network, StepStage
from simren.modes.managers.records import appended, records
from simren.system import Bus

MemberNumbers = Mapping[Member, tuple[int, int]]
"""The number of a variable, and that of its port at a bus."""


class _TablePacker:
    def __init__(self, order: DispatchOrder, buses: Mapping[Bus, int], members: MemberNumbers) -> None:
        self.bus_number, self.member_numbers = buses, members
        self.network_number = {network: number for number, network in enumerate(order.networks)}
        self.members: list[tuple[int, int]] = []
        self.groups: list[dict[str, int]] = []
        self.coupled: list[int] = []

    def group(self, group: MeritGroup) -> dict[str, int]:
        first_member, first_coupled = len(self.members), len(self.coupled)
        for own in group.variables:
            self.members.append(self.member_numbers[own, group.bus])
        self.coupled += map(self.bus_number.__getitem__, group.coupled)
        variable, port = self.members[-1] if len(group.variables) == 1 else (NONE, NONE)
        return {
            "variable": variable,
            "port": port,
            "bus": self.bus_number[group.bus],
            "direction": group.direction,
            "past_floor": group.past_floor,
            "first_member": first_member,
            "end_member": len(self.members),
            "first_coupled": first_coupled,
            "end_coupled": len(self.coupled),
        }

    def stages(self, stages: Sequence[StepStage]) -> list[dict[str, Any]]:
        """Consecutive stages of one kind, carrier and sinks are followers of the first of them."""
        rows: list[dict[str, Any]] = [
            {"kind": stage.kind, "network": self.network_number[stage.carrier], "local": stage.local}
            | {"limit": stage.limit, "by_duration": stage.by_duration, "followers": stage.followers}
            | appended("group", self.groups, [self.group(g) for g in stage.groups if stage.kind != ECONOMIC_DISPATCH])
            | appended("sink", self.groups, [self.group(group) for group in stage.sinks])
            for stage in stages
        ]
        purposes = [(stage.kind, stage.carrier, stage.sinks) for stage in stages]
        for following, number in pairwise(reversed(range(len(stages)))):
            if stages[number].kind in (layout.SERVE, layout.ABSORB, REFILL) and purposes[number] == purposes[following]:
                rows[number]["followers"] = rows[following]["followers"] + 1
        return rows

    def network(self, network: Network, stages: list[dict[str, Any]]) -> dict[str, int]:
        numbers = [self.bus_number[bus] for bus in network.buses]
        return (
            {"first_bus": min(numbers), "end_bus": max(numbers) + 1}
            | appended("supplier_stage", stages, self.stages(network.suppliers))
            | appended("sink_stage", stages, self.stages(network.sinks))
        )


def stage_table_of(
    order: DispatchOrder, buses: Mapping[Bus, int], members: MemberNumbers
) -> tuple[StageTable, Records]:
    """The table, and the members of its groups. The `buses` of each carrier must have consecutive numbers."""
    packer = _TablePacker(order, buses, members)
    stages = packer.stages(order.stages)
    networks = [packer.network(network, stages) for network in order.networks.values()]
    table = StageTable(
        stages=records(layout.STAGE, stages),
        length=len(order.stages),
        groups=records(layout.GROUP, packer.groups),
        coupled=np.array(packer.coupled, dtype=np.int64),
        networks=records(layout.NETWORK, networks),
    )
    return table, np.array(packer.members, dtype=layout.MEMBER)
