"""Operating a scenario step by step, by a strategy."""

import numpy as np

from simren.errors import InfeasibleError
from simren.journal import Journal, Progress
from simren.modes.managers.causes import causes_of
from simren.modes.managers.kernel.state import with_levels
from simren.modes.managers.order import DispatchOrder, OrderBuilder
from simren.modes.managers.packing import pack
from simren.modes.managers.passes import run_passes
from simren.modes.managers.policy import StoragePolicy, policy_of
from simren.modes.managers.restated import as_stated, refuse_what_must_run
from simren.modes.managers.unpacking import operation_of, set_prices
from simren.modes.managers.variables import Action, Variable, variables_of
from simren.results.assembly import Operated, run_result
from simren.results.constraints import broken_limits
from simren.results.operation import Operation
from simren.results.summary import SHORTFALL
from simren.scenario.keys.strategy import Strategy
from simren.scenario.scenario import Scenario
from simren.system import ELECTRICITY, Demand, Store, System
from simren.system.features import BY_LP, OF_LINKS, OF_STORES, name_unhonoured
from simren.system.randomness import with_fluctuations

HONOURED = ("shed", "shift", "fluctuation", "peak_cost", *BY_LP, *OF_STORES, *OF_LINKS)
HONOURED_IN_SAMPLES = (*HONOURED, "outage")
_LISTED = 5


def warn_of_idle_variables(system: System, variables: list[Variable], order: DispatchOrder, journal: Journal) -> None:
    """Name the blocks that no stage calls on. One with a fixed schedule needs no stage."""
    for asset, demand in system.processes(Demand):
        if (demand.shed or demand.shift) and system.is_bought(demand.bus):
            journal.warn(f"No stage sheds or shifts {asset}, since its fuel is bought without limit.")
    dispatched = order.dispatched()
    for variable in variables:
        action = variable.action
        if variable in dispatched or action is Action.MAKE_UP:
            continue
        if action not in (Action.RUN, Action.CHARGE, Action.DISCHARGE) or np.any(variable.minimum != variable.maximum):
            verb = {Action.RUN: "runs", Action.PUT_OFF: "shifts"}.get(action, action.name.lower() + "s")
            journal.warn(f"No stage of the strategy {verb} {variable.asset} (role {variable.role}).")


def _warn_of_dumping(system: System, operation: Operation, journal: Journal) -> bool:
    """Says whether anything is dumped that the optimiser may not dump. Its bound then does not hold."""
    demanded = {demand.bus for _, demand in system.processes(Demand) if demand.bus.carrier != ELECTRICITY}
    dumped = {bus: own for bus, own in operation.surplus.items() if bus in demanded and own.max() >= SHORTFALL}
    for bus, surplus in dumped.items():
        journal.warn(
            f"{system.over_span(surplus):.4g} MWh of {bus} are made that nothing takes, first at "
            f"{system.time.at(int(np.argmax(surplus >= SHORTFALL)))}. The mode optimize avoids that, or needs a sink."
        )
    return bool(dumped)


def _name_broken_limits(system: System, operation: Operation, journal: Journal, *, is_sample: bool) -> None:
    """A sample goes on, as it does in its study."""
    faults = broken_limits(system, operation)
    if faults and not is_sample:
        lines = ["No operation is feasible.", *(f"  {line}" for line in faults[:_LISTED])]
        if system.committed or any(system.processes(Store)):
            lines[0] = "The strategy found no feasible operation. The mode optimize shows whether there is one."
        raise InfeasibleError("\n".join(lines))
    for fault in faults[:_LISTED]:
        journal.warn(fault)


def suggest_foresight(system: System, strategy: Strategy, journal: Journal) -> None:
    """To be called where supply fell short."""
    is_flexible = any(s.energy for _, s in system.processes(Store)) or any(d.shift for _, d in system.processes(Demand))
    if is_flexible and not strategy.has_foresight:
        journal.note(
            "The rule may be the cause of the shortfall: this strategy uses stores and flexible load without looking "
            'ahead. The strategy "foresight" shows what the system itself can do.'
        )


def review(scenario: Scenario, journal: Journal) -> None:
    system = scenario.system
    variables = variables_of(system, system.assets)
    order = OrderBuilder(system, system.buses, variables, scenario.spec.strategy).build()
    warn_of_idle_variables(system, variables, order, journal)
    name_unhonoured(scenario.system, "simren", HONOURED, journal)


def run(scenario: Scenario, journal: Journal, seed: int, progress: Progress) -> Operated:
    return run_system(scenario, with_fluctuations(scenario.system, seed), journal, seed, progress)


def run_system(
    scenario: Scenario,
    system: System,
    journal: Journal,
    seed: int,
    progress: Progress,
    policy: StoragePolicy | None = None,
    intact: System | None = None,
) -> Operated:
    """Operate `system`, which is the scenario's with its random draws. A given `policy` need not know of those.

    If it has forced outages, `intact` is the same without them.
    """

    def operate() -> Operation:
        strategy = scenario.spec.strategy
        if not intact:
            refuse_what_must_run(system)
        packed = pack(system, strategy)
        followed = policy or policy_of(packed, strategy, journal, progress)
        packed = followed.applied_to(packed)
        warn_of_idle_variables(system, packed.variables, packed.order, journal)
        name_unhonoured(system, "simren", HONOURED, journal)
        runner, start = run_passes(packed, journal, progress)
        operation = operation_of(packed, runner.recording, start)
        if strategy.has_foresight:
            set_prices(
                packed, operation, *runner.prices(with_levels(packed.start, start), system.has_coupled_flows, progress)
            )
        if packed.system is not system:
            operation = as_stated(operation, packed.system, system)
        if system.has_coupled_flows:
            _name_broken_limits(system, operation, journal, is_sample=bool(intact))
        short = [bus for bus, unserved in operation.unserved.items() if unserved.max() >= SHORTFALL]
        dumps = system.has_commitment and _warn_of_dumping(system, operation, journal)
        if not intact and not dumps and all(system.price_of_unserved(bus) is not None for bus in short):
            operation.cost_bound = followed.schedule.bound if followed.schedule else None
        if short:
            suggest_foresight(system, strategy, journal)
            if system.has_commitment and packed.stores and not intact:
                journal.note(
                    "The schedule of the units may be the cause of the shortfall, since it is a heuristic where they "
                    "must fill a store. The mode optimize shows what the system itself can do."
                )
            packed = followed.applied_to(pack(intact, strategy)) if intact else packed
            operation.causes = causes_of(system, operation, packed)
        return operation

    return run_result(scenario, system, operate, journal, "simren", seed)
