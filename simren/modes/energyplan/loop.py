"""The hourly loop with its inputs: what is planned ahead, and the balance of the heat stores over the year."""

import numpy as np

from simren.modes.energyplan.decisions import Dispatch, Key
from simren.modes.energyplan.fleet import clipped, hourly, is_zero, total
from simren.modes.energyplan.kernel.layout import blank_hour, slot
from simren.modes.energyplan.kernel.planning import HIGH_LOAD, LOW_LOAD, PEAK_LOAD, spread_flexible, tariff_levels
from simren.modes.energyplan.kernel.year import TRIPLE_TARIFF, HourlyFields, Rules, operate
from simren.modes.energyplan.market import trading_costs
from simren.modes.energyplan.model import EnergyPlanModel, Group
from simren.series.axis import DAY, Floats, Ints, TimeAxis
from simren.system import Demand, Values
from simren.system.processes import compact

Fields = dict[str, Values]
Slot = tuple[str, int | None]

BALANCED = 1e-6
"""A store that ends within this [MWh] of its start is balanced."""
PLAIN_PASSES, _SEARCHES = 6, 12
_NO_LIMIT = 1e12


def _store_fields(group: Group, step_hours: float) -> Fields:
    stores = [store for _, store in group.stores if store.energy]
    if not stores:
        return {"charge_efficiency": 1.0, "discharge_efficiency": 1.0}
    return {
        "store_energy": sum(store.energy for store in stores),
        "store_minimum": sum(store.minimum for store in stores),
        "store_retention": (1 - stores[0].standing_loss) ** step_hours,
        "charge_power": total(*(store.limit(store.charge_power) for store in stores)),
        "discharge_power": total(*(store.limit(store.discharge_power) for store in stores)),
        "charge_efficiency": stores[0].charge_efficiency,
        "discharge_efficiency": stores[0].discharge_efficiency,
    }


def group_fields(model: EnergyPlanModel, group: Group, wanted: Values, base: Values) -> Fields:
    """`wanted` is the heat that is left to the group's plants, and `base` the boilers' fixed load."""
    fields = _store_fields(group, model.system.time.step_hours)
    if group.bus is None:
        return fields
    options, demand, fleets = model.options, group.demand, group.fleets
    chp, pump, boiler, heater = (fleets[kind] for kind in ("chp", "heat_pump", "boiler", "heater"))
    boiler_spare = _NO_LIMIT if model.is_version16 and boiler else boiler.spare_heat
    fields |= {
        "heat": total(wanted, *(-fleet.least_heat for fleet in (chp, pump, boiler, heater))),
        "chp_spare": chp.spare_heat,
        "chp_power": chp.power_per_heat,
        "chp_stabilising": 1.0 if group.number == 3 else options.stabilising.chp2,
        "heat_pump_spare": pump.spare_heat,
        "heat_pump_power": pump.power_per_heat,
        "boiler_spare": boiler_spare,
        "heater_spare": heater.spare_heat,
        "heater_power": heater.power_per_heat,
    }
    if not is_zero(pump.spare_heat):
        own = options.central_heat_pump_share if group.number == 3 else None
        share = options.heat_pump_share if own is None else own
        fields["heat_pump_limit"] = clipped(share * demand - pump.least_heat, 0.0, pump.spare_heat)
    if not is_zero(base):
        fields["boiler_base"] = clipped(base - boiler.least_heat, 0.0, boiler_spare)
    fields["heater_on_export"] = float(group.number in options.electric_heating_on_export)
    costs = trading_costs(model, group)
    swaps = ("chp_for_boiler", "chp_for_heat_pump", "boiler_for_heat_pump")
    return fields | {f"{swap}_cost": costs.get(swap, np.inf) for swap in swaps}


def boiler_base(model: EnergyPlanModel, group: Group, most: Values) -> Values:
    """The boilers' fixed load: a share of the mean demand."""
    share = group.bus and group.fleets["boiler"] and model.options.fixed_boiler_share.get(group.bus.network)
    return np.minimum(share * np.mean(group.demand), most) if share else 0.0


def trade_fields(model: EnergyPlanModel) -> Fields:
    """Those of the grid that concern the condensing plant and the market."""
    options, market, pp, costs = model.options, model.market, model.fleets["pp"], trading_costs(model)
    chp3 = model.groups[3].fleets["chp"].least_power
    fields: Fields = {
        "step_hours": model.system.time.step_hours,
        "stabilisation_share": options.stabilisation_share,
        "pp_spare": pp.spare_power - chp3 if model.pp_includes_chp3 else pp.spare_power,
        "pp_lost_to_chp3": float(model.pp_includes_chp3),
        "price_dependency": options.price_dependency,
        "import_cost": costs.get("import_below", -np.inf),
        "pp_cost": costs.get("pp", np.inf),
    }
    if market:
        fields |= {"import_limit": market.import_limit, "export_limit": market.export_limit}
    if market and _trades(model):
        fields |= {"buy_price": compact(market.buy_price), "sell_price": compact(market.sell_price)}
    return fields


def _trades(model: EnergyPlanModel) -> bool:
    stated = model.options.marginal_costs
    given = (stated.import_below, stated.pp, stated.chp_for_boiler, stated.chp_for_heat_pump)
    return model.market is not None and (stated.computed or any(cost is not None for cost in given))


def heat_led(group: Fields) -> tuple[Values, Values]:
    """The heat of CHP and heat pump under strategy I."""
    wanted = group.get("heat", 0.0) - group.get("boiler_base", 0.0)
    chp = clipped(wanted, 0.0, group.get("chp_spare", 0.0))
    return chp, clipped(wanted - chp, 0.0, group.get("heat_pump_limit", 0.0))


def plan_flexible(model: EnergyPlanModel, balance: Values) -> dict[Demand, Floats]:
    """Each flexible demand in turn, the shortest period first, follows what the others left of the `balance`."""
    time, planned = model.system.time, {}
    for demand in sorted(model.demands["flexible"], key=lambda demand: demand.shift.window if demand.shift else 0):
        assert demand.shift is not None
        usual, moved = hourly(demand.shift.limit, time.steps), np.empty(time.steps)
        period = max(round(demand.shift.window / time.step_hours), 1)
        spread_flexible(hourly(balance + usual, time.steps), usual, usual + demand.shift.recovery, period, moved)
        planned[demand] = demand.power - usual + moved
        balance = balance + usual - moved
    return planned


def triple_tariff(time: TimeAxis) -> Ints:
    """The tariff of each step, on the local clock. Winter is October to March."""
    hour, weekday = time.hour_of_day, (time.wall_seconds // DAY + 3) % 7 < 5
    winter = (time.month >= 10) | (time.month <= 3)
    peak = ((hour >= 8) & (hour < 12)) | (winter & (hour >= 17) & (hour < 19))
    return np.select([weekday & peak, weekday & (hour >= 6) & (hour < 21)], [PEAK_LOAD, HIGH_LOAD], LOW_LOAD)


def _plan_tariff(time: TimeAxis, group: Fields) -> Floats:
    usual, most = (hourly(heat * time.step_hours, time.steps) for heat in (heat_led(group)[0], group["chp_spare"]))
    levels = np.empty(time.steps)
    tariff_levels(triple_tariff(time), usual, most, float(group["store_energy"]), levels)
    return levels


def _kept(model: EnergyPlanModel) -> list[Slot]:
    """The fields that can be other than zero."""
    keys: list[Slot] = [(name, None) for name in ("pp", "export", "production", "stabilising")]
    keys += [(name, None) for name in ("onshore_stopped", "offshore_stopped") if 1 in model.options.critical_export]
    for number, group in model.groups.items():
        keys += [(kind, number) for kind in ("chp", "heat_pump", "boiler", "heater") if group.fleets[kind]]
        if group.bus is not None:
            keys.append(("unserved", number))
        if group.stores:
            keys.append(("charge", number))
    return keys


class _YearLoop:
    """The loop with its inputs, ready to run from any levels of the stores of groups 2 and 3."""

    def __init__(self, model: EnergyPlanModel, fields: dict[Slot, Values]) -> None:
        steps, options = model.system.time.steps, model.options
        self.numbers, self.grid, self.groups = blank_hour()
        varying = {slot(*key): values for key, values in fields.items() if isinstance(values, np.ndarray)}
        for key, value in fields.items():
            if not isinstance(value, np.ndarray):
                self.numbers[slot(*key)] = value
        rows = np.array(list(varying.values()), dtype=np.float64).reshape(len(varying), steps)
        self.given = HourlyFields(np.array(list(varying), dtype=np.int64), rows)
        self.keys = _kept(model)
        self.kept = HourlyFields(np.array([slot(*key) for key in self.keys]), np.empty((len(self.keys), steps)))
        heats = any(group.bus for group in model.groups.values())
        measures = np.array(() if model.is_version16 else options.critical_export, dtype=np.int64)
        group3_first = options.group3_first and options.regulation in (2, 3)
        self.rules = Rules(options.regulation, heats, _trades(model), model.is_version16, group3_first, measures)
        self.levels = np.empty((2, steps))
        self.again = False

    def ends(self, starts: Floats) -> Floats:
        self.groups["level"][1:] = starts
        operate(self.numbers, self.grid, self.groups, self.rules, self.given, self.kept, self.levels, self.again)
        self.again = True
        return self.levels[:, -1].copy()


def _balance(year: _YearLoop, starts: Floats, energies: Floats, cyclic: list[int]) -> Floats:
    """Run the year from the levels at which it ends. Repeating it finds them, unless a store is very large."""

    def gain(level: float, store: int) -> float:
        starts[store] = level
        return float(year.ends(starts)[store] - level)

    for attempt in range(PLAIN_PASSES + _SEARCHES):
        ends = year.ends(starts)
        if np.all(np.abs(ends - starts)[cyclic] <= BALANCED):
            return starts
        if attempt < PLAIN_PASSES:
            starts[cyclic] = ends[cyclic]
            continue
        from scipy.optimize import brentq

        for store in cyclic:  # an empty store can only gain, and a full one only lose
            starts[store] = brentq(gain, 0.0, energies[store], args=(store,), xtol=BALANCED / 100, disp=False)
    year.ends(starts)
    return starts


def run_loop(done: Dispatch, grid: Fields, groups: dict[int, Fields]) -> None:
    """Adds the loop's fields to what is `done`."""
    model = done.model
    if model.options.regulation == TRIPLE_TARIFF and "store_energy" in groups[2]:
        groups[2]["tariff_level"] = _plan_tariff(model.system.time, groups[2])
    fields: dict[Slot, Values] = {(name, None): values for name, values in grid.items()}
    year = _YearLoop(model, fields | {(name, n): values for n, own in groups.items() for name, values in own.items()})
    stores = [[store for _, store in model.groups[number].stores if store.energy] for number in (2, 3)]
    energies = np.array([sum(store.energy for store in own) for own in stores], dtype=np.float64)
    starts = np.array([sum(s.energy / 2 if s.initial is None else s.initial for s in own) for own in stores], float)
    starts = _balance(year, starts, energies, [at for at, own in enumerate(stores) if own and own[0].initial is None])
    kept: dict[Key, Values] = dict(zip(year.keys, year.kept.values, strict=True))
    done.states |= kept
    for at, number in enumerate((2, 3)):
        if stores[at]:
            done.states["level", number], done.start_levels[number] = year.levels[at], float(starts[at])
