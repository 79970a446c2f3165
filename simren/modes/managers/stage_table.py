"""From a dispatch order to the kernel's records of stages, groups and networks.

The kernel interprets these records, so a change of strategy compiles nothing.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import ECONOMIC_DISPATCH, NONE, REFILL, Records, StageTable
from simren.modes.managers.order import DispatchOrder, Member, MeritGroup, Network, StepStage
from simren.modes.managers.records import appended, from_columns, records
from simren.system import Bus

MemberNumbers = Mapping[Member, tuple[int, int]]
"""The number of a variable, and that of its port at a bus."""


class _TablePacker:
    def __init__(self, order: DispatchOrder, buses: Mapping[Bus, int]) -> None:
        self.bus_number = buses
        self.network_number = {network: number for number, network in enumerate(order.networks)}
        self.groups: list[MeritGroup] = []

    def stages(self, stages: Sequence[StepStage]) -> list[dict[str, Any]]:
        """Consecutive stages of one kind, carrier and sinks are followers of the first of them."""
        rows: list[dict[str, Any]] = [
            {"kind": stage.kind, "network": self.network_number[stage.carrier], "local": stage.local}
            | {"limit": stage.limit, "by_duration": stage.by_duration, "followers": stage.followers}
            | appended("group", self.groups, () if stage.kind == ECONOMIC_DISPATCH else stage.groups)
            | appended("sink", self.groups, stage.sinks)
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


def _group_records(groups: list[MeritGroup], buses: Mapping[Bus, int], members: MemberNumbers) -> Records:
    single = [members[own.variables[0], own.bus] if len(own.variables) == 1 else (NONE, NONE) for own in groups]
    of_members = list(accumulate([len(own.variables) for own in groups], initial=0))
    of_coupled = list(accumulate([len(own.coupled) for own in groups], initial=0))
    return from_columns(
        layout.GROUP,
        len(groups),
        variable=[variable for variable, _ in single],
        port=[port for _, port in single],
        bus=[buses[own.bus] for own in groups],
        direction=[own.direction for own in groups],
        past_floor=[own.past_floor for own in groups],
        first_member=of_members[:-1],
        end_member=of_members[1:],
        first_coupled=of_coupled[:-1],
        end_coupled=of_coupled[1:],
    )


def stage_table_of(
    order: DispatchOrder, buses: Mapping[Bus, int], members: MemberNumbers
) -> tuple[StageTable, Records]:
    """The table, and the members of its groups. The `buses` of each carrier must have consecutive numbers."""
    packer = _TablePacker(order, buses)
    stages = packer.stages(order.stages)
    networks = [packer.network(network, stages) for network in order.networks.values()]
    table = StageTable(
        stages=records(layout.STAGE, stages),
        length=len(order.stages),
        groups=_group_records(packer.groups, buses, members),
        coupled=np.array([buses[bus] for group in packer.groups for bus in group.coupled], dtype=np.int64),
        networks=records(layout.NETWORK, networks),
    )
    listed = [members[variable, group.bus] for group in packer.groups for variable in group.variables]
    return table, np.array(listed, dtype=layout.MEMBER)
