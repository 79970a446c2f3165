"""The balances of the year, as the steps so far have left them."""

from collections import defaultdict

import numpy as np

from simren.modes.energyplan.decisions import Dispatch
from simren.modes.energyplan.fleet import clipped, hourly, is_zero, times, total
from simren.modes.energyplan.kernel.units import TINY
from simren.modes.energyplan.model import EnergyPlanModel, GroupKey
from simren.series.axis import Floats
from simren.system import Bus, Converter, Source, Values
from simren.system.processes import compact, ports_of


class Ledger:
    """Power in MW, one value per step.

    `balance` is production less use, and `production` and `stabilising` are its sums, all without the condensing
    plant above its minimum. `held` is what that plant adds for stability alone. `supply` is the net flow into each
    other bus. `fluctuating` is the balance that flexible demand and electrolysers see: sources less demands.
    """

    def __init__(self, model: EnergyPlanModel) -> None:
        self.model, self.options, self.done = model, model.options, Dispatch(model)
        self.steps, self.step_hours = model.system.time.steps, model.system.time.step_hours
        self.balance: Values = 0.0
        self.fluctuating: Values = 0.0
        self.production: Values = 0.0
        self.stabilising: Values = 0.0
        self.held: Values = 0.0
        self.supply: dict[Bus, Values] = defaultdict(float)
        self._has_followers = bool(model.demands["flexible"] or model.stores["hydrogen"] or model.plants["flexible"])

    def row(self, values: Values) -> Floats:
        return hourly(values, self.steps)

    def _positive(self, values: Values) -> Floats:
        return np.maximum(values, 0.0) if isinstance(values, np.ndarray) else self.row(max(values, 0.0))

    def produce(self, power: Values, stabilising: float = 0.0) -> None:
        self.balance = total(self.balance, power)
        if self.options.stabilisation_share:  # nothing else needs these sums
            self.production = total(self.production, power)
            self.stabilising = total(self.stabilising, times(power, stabilising))

    def use(self, power: Values) -> None:
        if not is_zero(power):
            self.balance = self.balance - power
            self.fluctuate(-power)

    def fluctuate(self, power: Values) -> None:
        if self._has_followers:
            self.fluctuating = total(self.fluctuating, power)

    def run(self, process: Source | Converter, activity: Values, stabilising: float | None = None) -> None:
        """Book the flows of more activity. With a `stabilising` share, drawing electricity is producing less."""
        for bus, ratio in ports_of(process):
            flow = times(activity, compact(ratio))
            if bus != self.model.grid:
                self.supply[bus] = total(self.supply[bus], flow)
            elif stabilising is not None or np.min(compact(ratio)) >= 0:
                self.produce(flow, stabilising or 0.0)
            else:
                self.use(-flow)

    def run_plant(self, process: Source | Converter, activity: Values, stabilising: float | None = None) -> None:
        """The same, for a plant outside the fleets."""
        self.run(process, activity, stabilising)
        self.done.plants[process] = total(self.done.plants.get(process, 0.0), activity)

    def turn(self, kind: str, group: GroupKey | None, change: Values) -> None:
        """Note a change in a fleet's output."""
        self.done.states[kind, group] = total(self.done(kind, group), change)

    def pp_limit(self) -> Values:
        """What the condensing plant can give above its minimum."""
        spare, chp = self.model.fleets["pp"].spare_power, self.model.groups[3].fleets["chp"]
        if not (self.model.pp_includes_chp3 and chp):
            return spare
        return np.maximum(spare - chp.least_power - self.done("chp", 3) * chp.power_per_heat, 0.0)

    def pp_for_stability(self) -> Values:
        """The output above its minimum at which the stabilisation share is just met; negative where none is needed."""
        share = self.options.stabilisation_share
        return (share * self.production - self.stabilising) / max(1 - share, TINY)

    def stabilise(self) -> None:
        if self.options.stabilisation_share:
            self.held = clipped(self.pp_for_stability(), 0.0, self.pp_limit())

    @property
    def export_limit(self) -> Values:
        return self.model.market.export_limit if self.model.market else 0.0

    @property
    def export(self) -> Floats:
        return self._positive(total(self.balance, self.held))

    @property
    def critical_export(self) -> Floats:
        return self._positive(total(self.balance, self.held, -self.export_limit))

    @property
    def deficit(self) -> Floats:
        """What plants or import would have to cover, beyond the plant that runs for stability."""
        return self._positive(-total(self.balance, self.held))

    def surplus(self, which: str) -> Floats:
        return self.export if which == "export" else self.critical_export

    def plants_for(self, deficit: Floats) -> tuple[Floats, Values]:
        """The parts of a deficit that fall to PP1 and to PP2."""
        first = np.minimum(deficit, np.maximum(self.pp_limit() - self.held, 0.0))
        second = self.model.fleets["pp2"]
        return first, np.minimum(deficit - first, second.spare_power) if second else 0.0
