"""Step 1: all that runs whatever the balance is: demands, sources, nuclear power, waste and fuel plants."""

import numpy as np

from simren.modes.energyplan.fleet import quotient, ratio_to, times, total
from simren.modes.energyplan.model import CARBON_CAPTURE, SLOTS, WASTE
from simren.modes.energyplan.steps.ledger import Ledger
from simren.system.processes import available, compact


def _demands(ledger: Ledger) -> None:
    model = ledger.model
    for kind in ("fixed", "cooling", CARBON_CAPTURE, "transport", "flexible", "fixed_export"):
        ledger.use(model.demand(kind))
    ledger.use(-model.fleets["fixed_import"].least_power)
    for _, demand in model.other_demands:
        ledger.supply[demand.bus] = total(ledger.supply[demand.bus], -compact(demand.power))
    for group in model.networks:
        if group.bus:
            ledger.supply[group.bus] = total(group.fleets["industrial"].least_heat, -group.demand)


def _supply(ledger: Ledger) -> None:
    fleets, shares = ledger.model.fleets, ledger.options.stabilising
    given = {slot: getattr(shares, slot) for slot in SLOTS} | {"other": 0.0, "industrial": 0.0}
    for kind, share in (given | dict.fromkeys(("nuclear", "geothermal", "hydro"), 1.0)).items():
        if not fleets[kind]:
            continue
        power = total(fleets[kind].least_power, fleets[kind].spare_power)
        ledger.turn(kind, None, fleets[kind].spare_power)
        ledger.produce(power, share)
        if kind in (*SLOTS, "other"):
            ledger.fluctuate(power)
    ledger.produce(total(fleets["pp"].least_power, fleets["pp2"].least_power), 1.0)


def _connections(ledger: Ledger) -> None:
    """Vehicles and lines stabilise by being there."""
    model, shares = ledger.model, ledger.options.stabilising
    lines = available(model.market.export_limit, shares.lines) if model.market else 0.0
    plugged = [times(store.limit(store.charge_power), shares.vehicles) for _, store in model.stores["vehicles"]]
    ledger.stabilising = total(ledger.stabilising, np.minimum(total(lines, *plugged), 1e12))


def _plants(ledger: Ledger) -> None:
    """A flexible plant runs evenly, at what its product lacks over the year. Of a fuel, nothing is lacking."""
    model = ledger.model
    for asset, plant in model.plants["fixed"]:
        share = ledger.options.stabilising.waste if asset.technology == WASTE else None
        ledger.run_plant(plant, compact(plant.ceiling), share)
    for _, plant in model.plants["flexible"]:
        ledger.run_plant(plant, compact(plant.floor))
    for _, plant in model.plants["flexible"]:
        if not model.is_fuel(plant.bus):
            spare = total(compact(plant.ceiling), -compact(plant.floor))
            load = quotient(
                -float(np.mean(ledger.supply[plant.bus])), float(np.mean(spare * ratio_to(plant, plant.bus)))
            )
            ledger.run_plant(plant, times(spare, min(max(load, 0.0), 1.0)))


def book(ledger: Ledger) -> None:
    _demands(ledger)
    _supply(ledger)
    _connections(ledger)
    _plants(ledger)
