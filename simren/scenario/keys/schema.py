"""The keys of a scenario outside its blocks, links and strategy."""

from typing import Annotated, Any, Literal

from pydantic import Field, StringConstraints

from simren.blocks.demand.load_profile import LoadProfile
from simren.blocks.parts.calendar import Calendar
from simren.blocks.parts.payments import Index
from simren.scenario.keys.constraints import ConstraintSpec
from simren.scenario.keys.energyplan import EnergyPlanSpec
from simren.scenario.keys.fuels import FuelSpec
from simren.scenario.keys.heatcost import HeatCostSpec
from simren.scenario.keys.links import GridSpec, LinkSpec
from simren.scenario.keys.optimize import OptimizeSpec, UnservedPrices
from simren.scenario.keys.reliability import ReliabilityStandard
from simren.scenario.keys.reserves import ReserveSpec
from simren.scenario.keys.strategy import Strategy
from simren.scenario.tree.years import WeatherYears
from simren.series.axis import DAY, HOUR, TimeAxis, instant, new_year, spelled_step, time_zone
from simren.series.fields import (
    CommonSpec,
    Count,
    Flag,
    KeyedError,
    Latitude,
    Longitude,
    Moment,
    Name,
    PositiveDuration,
    Spec,
    Year,
    Zone,
)
from simren.series.units import MONEY
from simren.series.varying import Series, Varying
from simren.weather.spec import StationSpec, SyntheticSpec

MAX_STEPS = 5_000_000

Mode = Literal["simren", "optimize", "energyplan", "heatcost"]


class TimeSpec(CommonSpec):
    """The span of a run: a calendar year, or a start with a number of steps or an end."""

    zone: Zone = Field(description="The clock of load curves, holidays and these dates, such as `Europe/Berlin`")
    year: Year | None = Field(None, description="A whole calendar year")
    start: Moment | None = Field(None, description="Start of the first step")
    steps: Count | None = Field(None, description="Number of steps")
    end: Moment | None = Field(None, description="End of the last step")
    step: PositiveDuration = Field(0.25, description="Length of a step; it must divide the day")

    def cross_check(self) -> None:
        if self.needs_one_of("year", "start") == "year":
            self.refuses("steps", "end", because='beside "year"')
        else:
            self.needs_one_of("steps", "end")
        self.axis()

    def axis(self) -> TimeAxis:
        zone, step = time_zone(self.zone), round(self.step * HOUR)
        if step < 1 or abs(step - self.step * HOUR) > 1e-3 or DAY % step:
            raise KeyedError("step", f"a step of {self.step:g} h does not divide the day. Write it like 15 min or 1 h.")
        if self.year is not None:
            start, end = new_year(self.year, zone), new_year(self.year + 1, zone)
        else:
            assert self.start is not None
            start = instant(self.start, zone)
            end = instant(self.end, zone) if self.end else start + step * (self.steps or 0)
        if end <= start:
            raise KeyedError("end" if self.end else "steps", "the run must have at least one step.")
        if (end - start) % step:
            raise KeyedError("end", f"the span is not a whole number of steps of {spelled_step(step)}.")
        if (end - start) // step > MAX_STEPS or end > new_year(2251, zone):
            raise KeyedError("steps", f"a run has at most {MAX_STEPS:,} steps and ends by 2250.")
        return TimeAxis(start, step, (end - start) // step, self.zone)


class RegionSpec(CommonSpec):
    """A region: one node of the grid, with its own energy manager."""

    description: str | None = Field(None, description="Free text")
    latitude: Latitude | None = Field(None, description="For maps; its station's if left out")
    longitude: Longitude | None = Field(None, description="For maps; its station's if left out")
    station: Name | None = Field(None, description="Its representative station, and that of blocks that name none")
    holidays: Calendar | None = Field(None, description="Holiday calendar; the scenario's if left out")
    zone: Zone | None = Field(None, description="The clock of its load curves; the scenario's if left out")
    unserved_price: UnservedPrices = Field(default_factory=dict, description="The scenario's if left out")
    reliability_standard: ReliabilityStandard | None = Field(
        None, description="What its own figures in a study are judged by, such as `{lole: 3 h}`"
    )
    blocks: dict[str, Any] = Field(default_factory=dict, description="Its blocks and groups, by name")


class ScenarioSpec(Spec):
    """A scenario."""

    simren: Literal[1] = Field(description="Format version")
    name: Name | None = Field(None, description="The file's name if left out")
    description: str | None = Field(None, description="Free text")
    include: list[str] | str | None = Field(None, description="Scenario files that this one is laid over")
    mode: Mode = Field("simren", description="How the system is operated")
    time: TimeSpec | None = Field(None, description="The span and step of the run; required")
    seed: Count = Field(0, description="Seed of all random draws")
    holidays: Calendar | None = Field(
        None, description="Holiday calendar: a country (`DE`), a part (`DE-BY`) or `none`"
    )
    currency: Annotated[str, StringConstraints(pattern="^[A-Z]{3}$")] | None = Field(
        None, description="Three capital letters; that of the first price if left out"
    )
    co2_price: Annotated[Series, Varying(f"{MONEY}/t")] = Field(
        0.0, validate_default=True, description="Paid on every tonne"
    )
    co2_index: Index | None = Field(None, description="Factors on `co2_price`, by year")
    unserved_price: UnservedPrices = Field(
        default_factory=dict, description="The cost of a MWh that is not served: one price, or one for each carrier"
    )
    fuels: dict[str, FuelSpec] = Field(default_factory=dict, description="Fuels by name")
    carriers: list[Name] = Field(
        default_factory=list, description="Carriers besides electricity, heat, cooling, hydrogen and the fuels"
    )
    weather: dict[str, StationSpec] = Field(default_factory=dict, description="Stations by name")
    synthetic_weather: SyntheticSpec | None = Field(
        None, description="Makes simultaneous weather from typical years, where no real weather is at hand"
    )
    weather_years: WeatherYears | None = Field(
        None, description="The years of `$year` and ERA5 in a study: `2010..2019`, a list, or years with weights"
    )
    consecutive_years: bool = Field(
        True, description="In a study each weather year hands its cyclic stores to the next; else each closes on itself"
    )
    weather_year: Year | None = Field(
        None, description="What `$year` stands for in a single run; the first of `weather_years` if left out"
    )
    profiles: dict[str, LoadProfile] = Field(default_factory=dict, description="Load profiles by name")
    groups: dict[str, Any] = Field(default_factory=dict, description="Blocks and groups of blocks for `use`, by name")
    regions: dict[str, RegionSpec] = Field(default_factory=dict, description="Regions by name; at least one")
    links: list[LinkSpec] = Field(default_factory=list, description="Links between regions")
    grid: GridSpec = Field(default_factory=GridSpec, description="Losses of the whole grid, and links as matrices")
    operating_reserves: dict[str, ReserveSpec] = Field(default_factory=dict, description="Reserves by name")
    constraints: dict[str, ConstraintSpec] = Field(
        default_factory=dict, description="Limits on net exports, flows and outputs, by name"
    )
    strategy: Strategy = Field(
        default_factory=Strategy,
        description="The managers' order of stages; `foresight` if left out beside what rules cannot honour",
    )
    ignore_unsupported: Flag = Field(
        False, description="Go without what the mode or strategy cannot honour, with a warning; as the flag does"
    )
    reliability_standard: ReliabilityStandard | None = Field(
        None, description="What a study's figures are judged by and drawn against, such as `{lole: 3 h}`"
    )
    optimize: OptimizeSpec = Field(default_factory=OptimizeSpec, description="Options of the mode optimize")
    energyplan: EnergyPlanSpec = Field(default_factory=EnergyPlanSpec, description="Options of the mode energyplan")
    heatcost: HeatCostSpec = Field(default_factory=HeatCostSpec, description="Options of the mode heatcost")
    variants: dict[str, Any] = Field(default_factory=dict, description="Named changes, chosen with `--variant`")

    def cross_check(self) -> None:
        if not self.given("co2_price"):
            self.refuses("co2_index", because='without "co2_price"')
