"""Who burnt or made how much of which fuel."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from simren.modes.energyplan.fleet import FleetUnit, is_zero, times
from simren.modes.energyplan.fuel import divided, fixed_amounts, fuel_ratios, variable_shares
from simren.modes.energyplan.model import ABSORPTION, WASTE, EnergyPlanModel
from simren.modes.energyplan.outputs import Outputs
from simren.system import ELECTRICITY, HEAT, HYDROGEN, Asset, Converter, Source, Values
from simren.system.processes import compact, ports_of

GAS, GEOTHERMAL, FOOD, DIGESTATE = "gas", "geothermal", "food", "digestate"
WASTE_BIOFUEL = "waste_biofuel"
BY_PRODUCTS = (FOOD, DIGESTATE)
"""They are taken off the biomass that is used, but not off its cost."""
_FAMILIES = dict.fromkeys(("diesel", "petrol", "jet_fuel"), "oil")
_FAMILIES |= dict.fromkeys(("dry_biomass", "wet_biomass", "manure", *BY_PRODUCTS), "biomass")
_BURNING = ("pp", "pp2", "nuclear", "geothermal", "chp", "boiler")


def family(model: EnergyPlanModel, fuel: str) -> str:
    """Version 16 prices some kinds of oil and biomass apart, but reports them together."""
    return _FAMILIES.get(fuel, fuel) if model.is_version16 else fuel


class Use(NamedTuple):
    """`amount` [MWh] is negative for what is made. `profile` is in proportion to the flow."""

    user: str
    fuel: str
    amount: float
    profile: Values


class Burner(NamedTuple):
    """A unit of a fleet, with the MWh of each fuel."""

    user: str
    unit: FleetUnit
    activity: Values
    burnt: dict[str, float]


def _replace(plants: list[dict[str, float]], amount: float, only: str = "") -> float:
    """Take `amount` off what the plants burn, of all fuels or `only` of one, in proportion. Returns what is left."""
    parts = [(burnt, fuel) for burnt in plants for fuel in burnt if only in ("", fuel)]
    whole = sum(burnt[fuel] for burnt, fuel in parts)
    for burnt, fuel in parts if whole else ():
        burnt[fuel] *= max(1 - amount / whole, 0.0)
    return max(amount - whole, 0.0)


class FuelUse:
    """The users are the kinds of plant, `households`, `storage`, and the technologies of demands and fuel plants."""

    def __init__(self, outputs: Outputs) -> None:
        self.outputs, self.model, self.energy = outputs, outputs.model, outputs.energy

    def _burnt(self, unit: FleetUnit, activity: Values) -> dict[str, float]:
        if fixed := fixed_amounts(self.model, unit):
            ratio, shares = variable_shares(self.model, unit)
            return divided(self.energy(activity * ratio), shares, fixed)
        return {fuel: self.energy(times(activity, ratio)) for fuel, ratio in fuel_ratios(self.model, unit).items()}

    @cached_property
    def burners(self) -> list[Burner]:
        """Two kinds of demand take the place of fuel.

        That for hydrogen does so in the kind of plant that its technology names. That for `waste_biofuel` with the
        technology `wasteN` does so in the CHP and boilers of group N.
        """
        found = []
        for kind, group in self.outputs.fleets:
            user = "households" if isinstance(group, str) else f"{kind}{group or ''}"
            if kind in _BURNING:
                for unit, activity in self.outputs.activities(kind, group):
                    found.append(Burner(user, unit, activity, self._burnt(unit, activity)))
        for asset, demand in self.model.other_demands:
            if demand.bus.carrier == HYDROGEN:
                own = [burner.burnt for burner in found if burner.user == asset.technology != "households"]
                _replace(own, self.energy(demand.power))
            elif demand.bus.carrier == WASTE_BIOFUEL:
                users = [asset.technology.replace(WASTE, kind) for kind in ("chp", "boiler")]
                own, left = [burner.burnt for burner in found if burner.user in users], self.energy(demand.power)
                for fuel in self.model.options.waste_biofuel_replaces or [""]:
                    left = _replace(own, left, fuel)
        return found

    def _of_plant(self, asset: Asset, plant: Source | Converter, activity: Values) -> Iterator[Use]:
        user = asset.technology
        if user in (WASTE, ABSORPTION):
            user = WASTE + next((str(n) for n, group in self.model.groups.items() if group.bus in plant.buses), "")
        for bus, ratio in ports_of(plant):
            if bus.carrier not in (ELECTRICITY, HEAT):
                flow = times(activity, -compact(ratio))
                yield Use(user, bus.carrier, amount := self.energy(flow), flow if amount > 0 else -flow)

    @cached_property
    def uses(self) -> list[Use]:
        """Hydrogen and the fuel plants' products are among them; each of these adds up to nothing."""
        model, outputs = self.model, self.outputs
        found = [Use(b.user, fuel, size, b.activity) for b in self.burners for fuel, size in b.burnt.items()]
        for asset, demand in model.fuel_demands + model.other_demands:
            if not (model.is_version16 and demand.bus.carrier in BY_PRODUCTS):
                power = compact(outputs.activity(demand))
                found.append(Use(asset.technology, demand.bus.carrier, self.energy(power), power))
        for asset, plant in (item for plants in model.plants.values() for item in plants):
            found += self._of_plant(asset, plant, outputs.activity(plant))
        for unit, activity in outputs.activities("electrolyser"):
            found += [use._replace(user="electrolyser") for use in self._of_plant(unit.asset, unit.process, activity)]
        for burner in (burner for burner in self.burners if burner.user == "households"):
            own = self._of_plant(burner.unit.asset, burner.unit.process, burner.activity)
            found += [use._replace(user="households") for use in own if use.fuel not in burner.burnt]
        for asset, store in model.stores["electricity"]:
            for fuel, ratio in model.options.storage_fuel.get(asset.name, {}).items():
                found.append(Use("storage", fuel, self.energy(given := outputs.activity(store)) * ratio, given))
        return [use for use in found if use.amount or not (model.is_version16 and is_zero(use.profile))]

    def is_primary(self, fuel: str) -> bool:
        return fuel in self.model.system.fuels or fuel in BY_PRODUCTS

    @cached_property
    def by_fuel(self) -> dict[str, float]:
        """Net MWh of each primary fuel."""
        sums: dict[str, float] = defaultdict(float)
        for use in self.uses:
            sums[use.fuel] += use.amount
        return {fuel: amount for fuel, amount in sums.items() if self.is_primary(fuel)}
