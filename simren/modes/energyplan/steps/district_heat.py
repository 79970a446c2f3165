"""Step 4: district heat by the regulation strategy, then electric boilers, then the heat stores."""

import numpy as np

from simren.modes.energyplan.fleet import clipped, quotient, ratio_to, total
from simren.modes.energyplan.loop import Fields, boiler_base, group_fields, run_loop, trade_fields
from simren.modes.energyplan.model import Group
from simren.modes.energyplan.steps.ledger import Ledger
from simren.modes.energyplan.steps.solar_heat import deliver
from simren.system.processes import compact


def _fields(ledger: Ledger, group: Group) -> Fields:
    model, fleets, bus = ledger.model, group.fleets, group.bus
    if bus is None:
        return group_fields(model, group, 0.0, 0.0)
    base = boiler_base(model, group, group.demand)
    deliver(ledger, group, total(group.demand, -base), group.solar_stores)
    for _, plant in model.plants["absorption"]:
        if plant.bus == bus:  # as much waste drives the absorption heat pump as the demand can take
            fitting = quotient(-ledger.supply[bus] - base, ratio_to(plant, bus))
            activity = clipped(fitting, compact(plant.floor), compact(plant.ceiling))
            ledger.run_plant(plant, activity, ledger.options.stabilising.waste)
    ledger.produce(fleets["chp"].least_power, 1.0 if group.number == 3 else ledger.options.stabilising.chp2)
    ledger.use(total(fleets["heat_pump"].least_power, fleets["heater"].least_power))
    return group_fields(model, group, -ledger.supply[bus], base)


def supply(ledger: Ledger) -> None:
    """Afterwards a group's `supply` in the ledger is the heat that nobody takes, or negative what it lacks."""
    model, done = ledger.model, ledger.done
    if any(group.bus for group in model.groups.values()):
        groups = {number: _fields(ledger, group) for number, group in model.groups.items()}
        given = {"given_production": ledger.production, "given_stabilising": ledger.stabilising}
        run_loop(done, trade_fields(model) | given | {"given_demand": ledger.production - ledger.balance}, groups)
        pp = done.states.pop(("pp", None))
        ledger.balance, ledger.production, ledger.stabilising = (
            done(name) - pp for name in ("export", "production", "stabilising")
        )
    for number, group in model.groups.items():
        if group.bus:
            ledger.supply[group.bus] = np.negative(done("unserved", number))
    ledger.stabilise()
