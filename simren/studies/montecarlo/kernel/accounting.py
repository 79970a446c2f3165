"""What a step lacks of each carrier, and what it costs and emits."""

from simren.compiled import jit_callee, jit_inline
from simren.modes.managers.kernel.causes import add_causes, clear_causes
from simren.modes.managers.kernel.columns import column_of
from simren.modes.managers.kernel.layout import MISSING, NONE, Dispatch, Grid, Record, Records, current, significant
from simren.results.summary import SHORTFALL
from simren.series.axis import Floats
from simren.studies.montecarlo.kernel.layout import (
    CO2,
    FIRST_LEVEL,
    RUNNING_COST,
    UNSERVED_COST,
    SampleModel,
    Workspace,
)


@jit_inline
def _unserved(bus: Record) -> float:
    return -min(significant(bus.balance, bus), 0.0) + bus.unmet_draw


@jit_inline
def is_short(buses: Records, accounts: Records) -> bool:
    for b in range(len(accounts)):  # noqa: SIM110 (numba has no generators)
        if _unserved(buses[b]) >= SHORTFALL:
            return True
    return False


@jit_callee
def _spread_reach(grid: Grid, accounts: Records) -> None:
    """Set `reaches_need` at every bus that has a link with room to a bus at which it is set."""
    has_grown = True
    while has_grown:
        has_grown = False
        for b in range(len(accounts)):
            if accounts[b].reaches_need:
                continue
            for number in range(grid.nodes[b].first_arc, grid.nodes[b].end_arc):
                arc = grid.arcs[number]
                link = grid.links[arc.link]
                room = (link.capacity if arc.orientation > 0 else link.reverse_capacity) - link.flow * arc.orientation
                if accounts[arc.neighbour].reaches_need and room > link.rounding:
                    accounts[b].reaches_need = has_grown = True


@jit_inline
def _add_idle_consumers(dispatch: Dispatch, model: SampleModel) -> None:
    """A heat pump or electrolyser that stands idle while its output is short lacks electricity, which is unserved."""
    consumers, ports = model.analysis.consumers, dispatch.fleet.ports
    _spread_reach(dispatch.grid, model.accounts)
    for c in range(len(consumers)):
        consumer = consumers[c]
        variable = dispatch.fleet.variables[consumer.variable]
        output = ports[variable.first_port]
        if model.accounts[output.bus].reaches_need and output.ratio > 0:
            island = model.accounts[model.accounts[output.bus].island]
            idle = max(min(variable.ceiling - variable.activity, island.island_unserved / output.ratio), 0.0)
            island.island_unserved -= idle * output.ratio
            consumer.unserved = -idle * ports[consumer.port].ratio
            model.analysis.buses[consumer.bus].unserved += consumer.unserved


@jit_callee
def book_unserved(dispatch: Dispatch, model: SampleModel, work: Workspace, totals: Floats, step: int) -> None:
    """Book the cost of what each bus lacks, and set its `unserved` power for the analysis of causes."""
    buses, now, path, others_are_short = model.analysis.buses, model.series[step], work.path[0], False
    hours, electricity = dispatch.step_hours * path.weight if step >= path.begin else 0.0, model.carriers[0]
    for c in range(len(model.analysis.consumers)):
        model.analysis.consumers[c].unserved = 0.0
    for b in range(len(model.accounts)):
        model.accounts[b].island_unserved, model.accounts[b].reaches_need = 0.0, 0
    for b in range(len(model.accounts)):
        bus, account = dispatch.grid.buses[b], model.accounts[b]
        unserved = _unserved(bus)
        totals[UNSERVED_COST] += unserved * hours * current(now, account.price_series, account.price)
        if path.is_sample:
            totals[CO2] += unserved * dispatch.step_hours * account.co2
        buses[b].unserved, buses[b].unmet_draw = unserved, bus.unmet_draw
        if unserved >= SHORTFALL and not electricity.first_bus <= b < electricity.end_bus:
            model.accounts[account.island].island_unserved += max(-bus.balance, 0.0)
            account.reaches_need = others_are_short = True
    if others_are_short:
        _add_idle_consumers(dispatch, model)
    for b in range(len(buses)):
        if buses[b].unserved < SHORTFALL:
            buses[b].unserved = buses[b].unmet_draw = 0.0


@jit_inline
def lacks(buses: Records, carrier: Record) -> bool:
    for b in range(carrier.first_bus, carrier.end_bus):  # noqa: SIM110 (numba has no generators)
        if buses[b].unserved:
            return True
    return False


@jit_inline
def sum_areas(model: SampleModel, carrier: Record, areas: Records) -> None:
    """Add up a carrier's unserved power and its causes, by region and for the system."""
    for a in range(carrier.first_area, carrier.end_area):
        areas[a].unserved = 0.0
        clear_causes(areas[a])
    for b in range(carrier.first_bus, carrier.end_bus):
        for a in (carrier.first_area, model.accounts[b].area):
            if a != NONE:
                areas[a].unserved += model.analysis.buses[b].unserved
                add_causes(areas[a], model.analysis.buses[b], 1.0)


@jit_inline
def _bill(meter: Record, model: SampleModel, totals: Floats) -> None:
    totals[RUNNING_COST] += meter.peak * meter.hours * meter.price
    if len(model.earnings.owners):
        totals[model.earnings.owners[meter.variable] + 1] -= meter.peak * meter.hours * meter.price
    meter.peak = meter.hours = 0.0


@jit_inline
def used_share(bus: Record) -> float:
    """The share of the fluctuating supply in service that is not curtailed."""
    return max(bus.supply - max(bus.balance, 0.0), 0.0) / bus.supply if bus.supply > 0 else 0.0


@jit_inline
def commitment_cost(block: Record, hours: float) -> float:
    """Per hour."""
    return block.online * block.online_cost + block.cost / hours


@jit_inline
def book_running_cost(dispatch: Dispatch, model: SampleModel, now: Floats, totals: Floats) -> None:
    """Add the step's cost and CO2: of variables, units, flows, fluctuating supply, missing reserves and peaks."""
    cost = co2 = 0.0
    for v in range(len(dispatch.fleet.variables)):
        variable = dispatch.fleet.variables[v]
        cost += variable.activity * variable.cost
        co2 += variable.activity * variable.co2
    for b in range(len(dispatch.units.blocks)):
        cost += commitment_cost(dispatch.units.blocks[b], dispatch.step_hours)
    for k in range(len(dispatch.grid.links)):
        cost += abs(dispatch.grid.links[k].flow) * dispatch.grid.links[k].cost
    for b in range(len(model.accounts)):
        bus, account = dispatch.grid.buses[b], model.accounts[b]
        if account.source_cost_series != NONE:
            cost += used_share(bus) * now[account.source_cost_series]
            co2 += used_share(bus) * now[account.source_co2_series]
    for e in range(len(model.random.effects)):
        effect = model.random.effects[e]
        if effect.cost_series != NONE:
            lost = effect.lost * used_share(dispatch.grid.buses[effect.bus])
            cost, co2 = cost - lost * now[effect.cost_series], co2 - lost * now[effect.co2_series]
    for r in range(len(model.missing_prices)):
        cost += column_of(dispatch.lp, MISSING, r).value * model.missing_prices[r]
    for m in range(len(model.meters)):
        meter = model.meters[m]
        if meter.period != now[meter.period_series]:
            _bill(meter, model, totals)
        meter.period, meter.hours = now[meter.period_series], meter.hours + dispatch.step_hours
        meter.peak = max(meter.peak, dispatch.fleet.variables[meter.variable].activity)
    totals[RUNNING_COST] += cost * dispatch.step_hours
    totals[CO2] += co2 * dispatch.step_hours


@jit_inline
def end_accounts(dispatch: Dispatch, model: SampleModel, totals: Floats) -> None:
    """After a sample's last step: bill the last periods, and note the stores' levels."""
    for m in range(len(model.meters)):
        _bill(model.meters[m], model, totals)
    for s in range(len(dispatch.stores)):
        totals[FIRST_LEVEL + s] = dispatch.state[s]
