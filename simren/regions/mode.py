"""Operating a scenario by the managers' rules."""

from simren.journal import Journal, Progress
from simren.regions.levers import Action, Lever, levers_of
from simren.regions.packing import pack
from simren.regions.passes import run_passes
from simren.regions.plan import Plan, Planner
from simren.regions.unpacking import operation_of
from simren.results.assembly import run_result
from simren.results.result import Result
from simren.scenario.scenario import Scenario
from simren.system import System
from simren.system.features import name_unhonoured
from simren.system.randomness import with_fluctuations


def _name_what_is_left_out(system: System, levers: list[Lever], plan: Plan, journal: Journal) -> None:
    moved = plan.moved()
    for lever in levers:
        if lever not in moved and lever.action is not Action.MAKE_UP:
            verb = {Action.RUN: "runs", Action.PUT_OFF: "shifts"}.get(lever.action, lever.action.name.lower() + "s")
            journal.warn(f"No stage of the strategy {verb} {lever.asset} (role {lever.role}).")
    name_unhonoured(system, "simren", ("shed", "shift", "fluctuation"), journal)


def review(scenario: Scenario, journal: Journal) -> None:
    levers = levers_of(scenario.system)
    plan = Planner(scenario.system, levers, scenario.spec.strategy).plan()
    _name_what_is_left_out(scenario.system, levers, plan, journal)


def run(scenario: Scenario, journal: Journal, seed: int, progress: Progress) -> Result:
    system = with_fluctuations(scenario.system, seed)
    packed = pack(system, scenario.spec.strategy)
    _name_what_is_left_out(system, packed.levers, packed.plan, journal)
    operation = operation_of(system, packed, *run_passes(packed, journal, progress))
    return run_result(scenario, system, operation, journal, "simren", seed)
