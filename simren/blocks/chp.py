"""Combined heat and power."""

from typing import Literal, Self

from pydantic import Field, model_validator

from simren.blocks.base import NetworkName, Site
from simren.blocks.controllable import Controllable, burning
from simren.series.fields import Efficiency, KeyedError, Name
from simren.system import ELECTRICITY, HEAT, Port, Process


class Chp(Controllable):
    """Heat and electricity in a fixed ratio, run for the one or for the other."""

    control: Literal["heat", "electricity"] = Field(description="The demand that the plant follows")
    electric_efficiency: Efficiency = Field(0.3, description="Electricity over fuel")
    thermal_efficiency: Efficiency = Field(0.5, description="Heat over fuel")
    fuel: Name | None = Field(None, description="Without one the plant has no fuel limit, cost or emissions")
    network: NetworkName = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        # Condensing plants exceed 100 % of the lower heating value, but not of the higher.
        if self.electric_efficiency + self.thermal_efficiency > 1.2:
            raise KeyedError("thermal_efficiency", "the two efficiencies add up to more than a fuel can give.")
        return self

    def processes(self, site: Site) -> list[Process]:
        power = Port(site.bus(ELECTRICITY), 1.0)
        heat = Port(site.bus(HEAT, self.network), self.thermal_efficiency / self.electric_efficiency)
        outputs = (heat, power) if self.control == "heat" else (power, heat)
        return self.operated(site, "chp", *outputs, *burning(site, self.fuel, self.electric_efficiency))
