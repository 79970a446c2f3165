"""Every run checks its own books, from the tables that it is about to hand out."""

import numpy as np

from simren.results.flows import CONSUMED, PRODUCED, by_bus
from simren.results.operation import Operation
from simren.results.table import Table
from simren.series.axis import Floats
from simren.system import Store, System

_ABSOLUTE, _RELATIVE = 1e-6, 1e-9


class AuditError(Exception):
    """Energy appeared or vanished. This is a fault of simren or of an added block, never of the scenario."""


def _check(system: System, subject: str, residual: Floats, size: Floats | float, slack: float) -> None:
    wrong = ~(np.abs(residual) <= slack * (_ABSOLUTE + _RELATIVE * size))
    if wrong.any():
        step = int(np.argmax(wrong))
        raise AuditError(f"the balance of {subject} is off by {residual[step]:.6g} at {system.time.at(step)}")


def audit(system: System, operation: Operation, flows: Table, buses: Table, slack: float = 1.0) -> Floats:
    """Hold each bus and each store to its balance in every step. Returns each bus's largest residual [MW].

    produced + imported + unserved = consumed + exported + transmission_loss + surplus
    """
    series = buses.series
    arriving = by_bus(system, flows, PRODUCED) + series["imported"] + series["unserved"]
    leaving = by_bus(system, flows, CONSUMED) + series["exported"] + series["transmission_loss"] + series["surplus"]
    residuals = arriving - leaving
    for bus, residual, size, curtailed in zip(system.buses, residuals, arriving, series["curtailed"], strict=True):
        _check(system, str(bus), residual, size + curtailed, slack)
    hours = system.time.step_hours
    for asset, store in system.processes(Store):
        level = system.per_step(operation.level.get(store, 0.0))
        kept = np.append(operation.start_level.get(store, 0.0), level[:-1]) * (1 - store.standing_loss) ** hours
        gain = operation.charge.get(store, 0.0) * store.charge_efficiency
        drain = operation.activity.get(store, 0.0) / store.discharge_efficiency
        _check(system, str(asset), kept + (gain - drain) * hours - level, store.energy, slack)
    return np.abs(residuals).max(axis=1)
