"""Step 5: flexible fuel plants, such as CO2 hydrogenation, make more on export and less in hours of deficit."""

import numpy as np

from simren.modes.energyplan.fleet import quotient, ratio_to
from simren.modes.energyplan.steps import electrolysers
from simren.modes.energyplan.steps.ledger import Ledger
from simren.series.axis import Floats
from simren.system import Asset, Converter, Source, Values
from simren.system.processes import compact


class FlexiblePlant:
    """It draws hydrogen itself, or through the demand that `hydrogen_of` names."""

    def __init__(self, ledger: Ledger, asset: Asset, plant: Source | Converter) -> None:
        model, name = ledger.model, ledger.options.hydrogen_of.get(asset.name)
        self.ledger, self.plant = ledger, plant
        self.demand = next((demand for own, demand in model.other_demands if own.name == name), None)
        self.demanded = quotient(compact(self.demand.power), ledger.done.plants[plant]) if self.demand else 0.0
        hydrogen = self.demanded - ratio_to(plant, model.hydrogen)
        self.electrolysis = quotient(hydrogen, electrolysers.hydrogen_per_power(ledger))

    def _range(self, power: Floats, own: Values, of_electrolysers: Values) -> Floats:
        """The change in activity that `power` stands for, within the plant's and the electrolysers' range."""
        change = np.minimum(quotient(power, self.electrolysis - ratio_to(self.plant, self.ledger.model.grid)), own)
        limit = np.where(np.greater(self.electrolysis, 0), quotient(of_electrolysers, self.electrolysis), np.inf)
        return self.ledger.row(np.maximum(np.minimum(change, limit), 0.0))

    def rise_for(self, power: Floats) -> Floats:
        done = self.ledger.done
        room = done.model.fleets["electrolyser"].spare_power - done("electrolyser")
        return self._range(power, compact(self.plant.ceiling) - done.plants[self.plant], room)

    def fall_for(self, power: Floats) -> Floats:
        done = self.ledger.done
        return self._range(power, done.plants[self.plant] - compact(self.plant.floor), done("electrolyser"))

    def turn(self, change: Floats) -> None:
        ledger, demand = self.ledger, self.demand
        ledger.run_plant(self.plant, change)
        if demand:
            ledger.done.flexible[demand] = ledger.done.flexible.get(demand, demand.power) + change * self.demanded
            ledger.supply[demand.bus] = ledger.supply[demand.bus] - change * self.demanded
        if ledger.model.fleets["electrolyser"]:
            electrolysers.turn(ledger, change * self.electrolysis)


def flexible_plants(ledger: Ledger, *, making_fuel: bool) -> list[FlexiblePlant]:
    """Those that make a fuel, whose amount is free, or those that make what a demand needs."""
    plants = ledger.model.plants["flexible"]
    return [FlexiblePlant(ledger, *item) for item in plants if ledger.model.is_fuel(item[1].bus) == making_fuel]


def _common_cut(most: Floats, amount: float) -> Floats:
    """The same in every step, within `most`, and `amount` in all."""
    limits = np.sort(most)
    sums = np.cumsum(limits) + limits * np.arange(len(limits) - 1, -1, -1)
    return np.minimum(most, np.interp(amount, np.append(0.0, sums), np.append(0.0, limits)))


def follow_export(ledger: Ledger) -> None:
    """Only export that the sources alone bring about counts. The year's output stays."""
    for plant in flexible_plants(ledger, making_fuel=False):
        rise, fall = plant.rise_for(np.minimum(ledger.export, ledger.fluctuating)), plant.fall_for(ledger.deficit)
        if (moved := min(rise.sum(), fall.sum())) > 0:
            plant.turn(rise * (moved / rise.sum()) - _common_cut(fall, moved))
