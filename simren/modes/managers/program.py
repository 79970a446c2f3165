"""From a plan to the kernel's stages and slots."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from simren.modes.managers.kernel import layout
from simren.modes.managers.kernel.layout import MERIT, NONE, REFILL, Program, Records
from simren.modes.managers.levers import Lever
from simren.modes.managers.plan import Network, Plan, Slot, Task
from simren.modes.managers.records import records, span
from simren.system import Bus

Members = Mapping[tuple[Lever, Bus], tuple[int, int]]
"""The numbers of a lever's unit, and of its port at a bus."""


class _Packer:
    def __init__(self, plan: Plan, buses: Mapping[Bus, int], members: Members) -> None:
        self.bus_number, self.member = buses, members
        self.network_number = {network: number for number, network in enumerate(plan.networks)}
        self.members: list[tuple[int, int]] = []
        self.slots: list[dict[str, int]] = []
        self.backed: list[int] = []

    def slot(self, slot: Slot) -> dict[str, int]:
        row = {"bus": self.bus_number[slot.bus], "direction": slot.direction, "forcing": slot.forcing}
        if slot.levers:
            row |= span("member", self.members, [self.member[lever, slot.bus] for lever in slot.levers])
        row["unit"], row["port"] = self.members[-1] if len(slot.levers) == 1 else (NONE, NONE)
        if slot.backed:
            row |= span("backed", self.backed, [self.bus_number[bus] for bus in slot.backed])
        return row

    def stages(self, tasks: Sequence[Task]) -> list[dict[str, Any]]:
        stages: list[dict[str, Any]] = [
            {"kind": task.kind, "network": self.network_number[task.carrier], "local": task.local, "limit": task.limit}
            | {"by_duration": task.by_duration, "alike": task.followers}
            | span("slot", self.slots, [self.slot(slot) for slot in task.slots if task.kind != MERIT])
            | span("taker", self.slots, [self.slot(slot) for slot in task.takers])
            for task in tasks
        ]
        for (following, later), (task, stage) in pairwise(reversed(list(zip(tasks, stages, strict=True)))):
            if task.kind <= REFILL and (task.kind, task.carrier, task.takers) == (
                following.kind,
                following.carrier,
                following.takers,
            ):
                stage["alike"] = later["alike"] + 1
        return stages

    def network(self, network: Network, stages: list[dict[str, Any]]) -> dict[str, int]:
        numbers = [self.bus_number[bus] for bus in network.buses]
        return (
            {"first_bus": min(numbers), "end_bus": max(numbers) + 1}
            | span("giver", stages, self.stages(network.givers))
            | span("taker", stages, self.stages(network.takers))
        )


def program_of(plan: Plan, buses: Mapping[Bus, int], members: Members) -> tuple[Program, Records]:
    """The program, and the members of its slots. The `buses` of a carrier are numbered in a row."""
    packer = _Packer(plan, buses, members)
    stages = packer.stages(plan.tasks)
    networks = [packer.network(network, stages) for network in plan.networks.values()]
    program = Program(
        stages=records(layout.STAGE, stages),
        length=len(plan.tasks),
        slots=records(layout.SLOT, packer.slots),
        backed=np.array(packer.backed, dtype=np.int64),
        networks=records(layout.NETWORK, networks),
    )
    return program, np.array(packer.members, dtype=layout.MEMBER)
