"""The fuel account (section 9.1)."""

from collections.abc import Mapping

import numpy as np

from simren.modes.energyplan.fleet import FleetUnit, total
from simren.modes.energyplan.model import EnergyPlanModel
from simren.system import Converter, Values
from simren.system.processes import compact


def fuel_ratios(model: EnergyPlanModel, unit: FleetUnit) -> dict[str, Values]:
    """The fuels that a unit burns for each MWh of its activity, by its plain mix."""
    ports = unit.process.ports if isinstance(unit.process, Converter) else ()
    return {bus.carrier: -compact(ratio) for bus, ratio in ports if model.is_fuel(bus)}


def _shares(weights: Mapping[str, float]) -> dict[str, float]:
    whole = sum(weights.values())
    return {fuel: weight / whole for fuel, weight in weights.items()} if whole else {}


def mix(model: EnergyPlanModel, unit: FleetUnit) -> dict[str, float]:
    """Each fuel's share, with no regard to fixed amounts."""
    ratios = fuel_ratios(model, unit)
    return _shares(
        {fuel: ratio if isinstance(ratio, float) else float(np.mean(ratio)) for fuel, ratio in ratios.items()}
    )


def fixed_amounts(model: EnergyPlanModel, unit: FleetUnit) -> dict[str, float]:
    """In MWh over the run. If all of a unit's fuels are fixed, all count as variable."""
    fixed = model.options.fixed_fuel.get(unit.asset.name, {})
    if not fixed or set(mix(model, unit)) <= set(fixed):
        return {}
    return {fuel: amount * model.system.time.years for fuel, amount in fixed.items()}


def variable_shares(model: EnergyPlanModel, unit: FleetUnit) -> tuple[Values, dict[str, float]]:
    """The fuel burnt for each MWh of activity, and the share of each variable fuel in one MWh more."""
    fixed = fixed_amounts(model, unit)
    shares = _shares({fuel: share for fuel, share in mix(model, unit).items() if fuel not in fixed})
    return total(*fuel_ratios(model, unit).values()), shares


def divided(burnt: float, shares: Mapping[str, float], fixed: Mapping[str, float]) -> dict[str, float]:
    """The `fixed` amounts, and the rest by `shares`. Fixed amounts beyond all that is `burnt` shrink to fit."""
    reserved = sum(fixed.values())
    fitting = min(burnt / reserved, 1.0) if reserved else 1.0
    rest = max(burnt - reserved, 0.0)
    return {fuel: rest * share for fuel, share in shares.items()} | {f: size * fitting for f, size in fixed.items()}
