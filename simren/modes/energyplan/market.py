"""Marginal costs (sections 3.4 and 3.5) and the payments for trade (chapter 8)."""

from typing import NamedTuple

import numpy as np

from simren.modes.energyplan.fleet import FleetUnit, PlantFleet, quotient
from simren.modes.energyplan.fuel import variable_shares
from simren.modes.energyplan.model import EnergyPlanModel, Group
from simren.system import Market, Values
from simren.system.processes import compact

_AT_LIMIT = 1e-6


def _running_cost(model: EnergyPlanModel, unit: FleetUnit) -> Values:
    """Per MWh of activity. A fuel whose amount is fixed costs nothing more, so the others carry the whole."""
    burnt, shares = variable_shares(model, unit)
    price = sum(share * compact(model.system.fuel_cost(fuel)) for fuel, share in shares.items())
    return burnt * price + compact(unit.asset.variable_cost)


def _cost_per(model: EnergyPlanModel, fleet: PlantFleet, flow: str) -> Values:
    return fleet.mean([_running_cost(model, unit) for unit in fleet.units], [getattr(u, flow) for u in fleet.units])


def pp_cost(model: EnergyPlanModel) -> Values | None:
    """Of one more MWh from the condensing plant."""
    return _cost_per(model, model.fleets["pp"], "power") if model.fleets["pp"] else None


def group_costs(model: EnergyPlanModel, group: Group) -> dict[str, Values]:
    """Of one more MWh of electricity, made or saved by moving heat from one unit to another."""
    chp, pump, boiler, heater = (group.fleets[kind] for kind in ("chp", "heat_pump", "boiler", "heater"))
    swaps = {}
    if chp and boiler:
        swaps["chp_for_boiler"] = chp, boiler
    if chp and np.any(pump.spare_heat):
        swaps["chp_for_heat_pump"] = chp, pump
    if boiler and pump:
        swaps["boiler_for_heat_pump"] = boiler, pump
    if boiler:
        swaps["boiler_for_electric_heating"] = boiler, heater
    costs = {}
    for name, (up, down) in swaps.items():
        power = up.power_per_heat + (down.power_per_heat if down else 1.0)
        costs[name] = quotient(_cost_per(model, up, "heat") - _cost_per(model, down, "heat"), power)
    return costs


def trading_costs(model: EnergyPlanModel, group: Group | None = None) -> dict[str, Values]:
    """The costs that steer trade, of the grid or of a group: those given, and else the computed ones if asked for."""
    stated, costs = model.options.marginal_costs, {}
    if stated.computed and group:
        costs = group_costs(model, group)
    elif stated.computed and (cost := pp_cost(model)) is not None:
        costs = {"import_below": cost, "pp": cost}
    keys = ("chp_for_boiler", "chp_for_heat_pump") if group else ("import_below", "pp")
    return costs | {key: getattr(stated, key) for key in keys if getattr(stated, key) is not None}


class Prices(NamedTuple):
    """Per MWh: the outside's price as the trade moves it, and that at which the trade is settled."""

    system: Values
    settled: Values


def _version16_prices(model: EnergyPlanModel, market: Market, price: Values, export: Values) -> Prices:
    """Trade moves the price in proportion. From market model 2 on, export at the lines' limit earns half.

    Critical export moves the system price too, but not that which is paid.
    """
    options, limit = model.options, market.export_limit
    slope = options.price_dependency / options.price_level
    system, paid = (price * (1 - slope * net) if slope else price for net in (export, np.minimum(export, limit)))
    if options.market_model == 1:
        return Prices(system, paid)
    return Prices(system, np.where(export > max(limit - _AT_LIMIT, _AT_LIMIT), paid / 2, paid))


def prices(model: EnergyPlanModel, export: Values) -> Prices:
    """The prices that go with the net `export`, by the market model."""
    market, options = model.market, model.options
    if market is None:
        return Prices(0.0, 0.0)
    system = compact(market.buy_price)
    if market.sell_price is not market.buy_price:
        system = np.where(export > 0, market.sell_price, system)
    if model.is_version16:
        return _version16_prices(model, market, system, export)
    settled = system = system - options.price_dependency * export
    if options.market_model >= 2:
        own = trading_costs(model).get("pp", pp_cost(model))
        if own is not None:
            settled = np.where(export > max(market.export_limit - _AT_LIMIT, _AT_LIMIT), own, settled)
        settled = np.where(export > market.export_limit + _AT_LIMIT, 0.0, settled)
    if options.market_model == 3:
        full = -export > max(market.import_limit - _AT_LIMIT, _AT_LIMIT)
        settled = np.where(full, system + options.import_surcharge, settled)
    return Prices(system, settled)
