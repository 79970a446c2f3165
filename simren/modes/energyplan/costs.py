"""TOTAL ANNUAL COSTS and its lines: variable costs, fixed operation costs and the annuities of the investments."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simren.blocks.parts.annuity import annuity
from simren.modes.energyplan.fleet import is_zero, quotient, times
from simren.modes.energyplan.fuel_use import GAS, FuelUse, Use, family
from simren.modes.energyplan.model import EnergyPlanModel
from simren.modes.energyplan.outputs import Outputs
from simren.system import Market
from simren.system.processes import compact

_PLACES = {
    **dict.fromkeys(("chp3", "boiler3", "pp", "pp2", "waste3", "storage"), "central"),
    **dict.fromkeys(("chp2", "boiler2", "boiler1", "industry", "waste1", "waste2"), "decentral"),
    "households": "households",
    "transport": "transport",
    "various": "",
}
"""Where each user pays for handling. All others count as `conversion`."""
_FUEL_LINES = ("coal", "fuel_oil", "diesel", "petrol", "gas_handling", "biomass", "waste", "other_fuel")
_LINES = {"oil": "fuel_oil", "gas": "gas_handling", "green_diesel": "diesel"}
_LINES |= dict.fromkeys(("jet_fuel", "green_petrol", "green_jet_fuel"), "petrol")


class InvestmentCost(NamedTuple):
    """A row of the table: the outlay, and what is due in a year."""

    label: str
    total: float
    annual: float
    fixed: float


def yearly_share(lifetime: float, interest: float) -> float:
    """The part of an investment that is due each year. With a lifetime of 0 that is all of it."""
    return annuity(lifetime, interest) if lifetime else 1.0


def investments(model: EnergyPlanModel) -> dict[str, InvestmentCost]:
    options, yearly = model.options, {asset.name: asset.fixed_cost for asset in model.system.assets}
    rows = {}
    for name, row in options.investments.items():
        due = yearly_share(row.lifetime, options.interest)
        held = sum(share * yearly[block] for block, share in row.blocks.items())
        outlay = row.investment + float(quotient(held, due + row.fixed_share))
        rows[name] = InvestmentCost(row.label or name, outlay, outlay * due, outlay * row.fixed_share)
    return rows


def _capital(model: EnergyPlanModel) -> dict[str, float]:
    """What the rows do not show of the blocks' fixed costs counts as fixed operation."""
    options, rows, years = model.options, investments(model), model.system.time.years
    whole = sum(asset.fixed_cost for asset in model.system.assets)
    for name, row in options.investments.items():
        whole += row.investment * float(quotient(rows[name].annual + rows[name].fixed, rows[name].total))
    annual = sum(row.annual for row in rows.values())
    return {"fixed_operation": (whole - annual) * years, "investment": annual * years}


def _purchase(outputs: Outputs, use: Use) -> float:
    if (fuel := outputs.model.system.fuels.get(use.fuel)) is None or not use.amount:
        return 0.0
    if isinstance(price := compact(fuel.price), np.ndarray):
        price = outputs.energy(price * use.profile) / outputs.energy(use.profile)
    return use.amount * price


def _fuel_lines(outputs: Outputs, fuel: FuelUse) -> tuple[dict[str, float], float]:
    """The lines without the net purchase of gas, and that purchase."""
    model, lines, gas = outputs.model, dict.fromkeys(_FUEL_LINES, 0.0), 0.0
    handling: Mapping[str, Mapping[str, float]] = {str(place): own for place, own in model.options.handling.items()}
    for use in fuel.uses:
        line = _LINES.get(use.fuel, use.fuel if use.fuel in lines else family(model, use.fuel))
        line = line if line in lines else "other_fuel"
        lines[line] += max(use.amount, 0.0) * handling.get(_PLACES.get(use.user, "conversion"), {}).get(use.fuel, 0.0)
        if use.fuel == GAS:
            gas += _purchase(outputs, use)
        else:
            lines[line] += _purchase(outputs, use)
    return lines, gas


def _operation(outputs: Outputs) -> float:
    cost, pumping = 0.0, outputs.model.options.pumping_cost
    for asset in outputs.model.system.assets:
        price = compact(asset.variable_cost)
        if asset.processes and not is_zero(price) and not isinstance(asset.main_process, Market):
            cost += sum(outputs.energy(times(outputs.activity(own), price)) for own in asset.parts(0))
        if asset.name in pumping:
            for flows in filter(None, map(outputs.done.stores.get, asset.processes)):  # type: ignore[arg-type]
                cost += outputs.energy(flows.charge) * pumping[asset.name]
    return cost


def cost_lines(outputs: Outputs, fuel: FuelUse, payments: Mapping[str, float], co2: float) -> dict[str, float]:
    """In money over the run. `fuel` is the sum of the lines after it, up to `gas_exchange`."""
    parts, gas = _fuel_lines(outputs, fuel)
    others = {
        "gas_exchange": gas,
        "marginal_operation": _operation(outputs),
        "electricity_exchange": payments["import"] - payments["export"] - payments["fixed_export"],
        "co2": co2 * outputs.model.system.mean_co2_price,
    }
    whole = sum(parts.values())
    lines = {"fuel": whole} | parts | others | {"variable": whole + sum(others.values())} | _capital(outputs.model)
    return {name: float(value) + 0.0 for name, value in lines.items()}
