"""The few kinds of process that every block becomes. Power is in MW, energy in MWh, time in hours."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simren.series.axis import Floats, Ints

ELECTRICITY = "electricity"
HEAT = "heat"
HYDROGEN = "hydrogen"
COOLING = "cooling"

Values = Floats | float
"""One value per step, or one for all steps."""


def compact(values: Values) -> Values:
    """A constant series as one number."""
    return float(values[0]) if isinstance(values, np.ndarray) and values.strides == (0,) else values


def extent(values: Values) -> tuple[float, float]:
    """The least and the greatest value. Most are constants, for which NumPy's reductions are slow."""
    if type(values) is float:
        return values, values
    if isinstance(values, np.ndarray) and values.ndim:
        return (float(values[0]),) * 2 if values.strides == (0,) else (float(values.min()), float(values.max()))
    return float(values), float(values)


def available(power: Values, share: Values) -> Values:
    """A `share` of `power`, which may be unlimited."""
    if isinstance(share, np.ndarray):
        return np.where(share > 0, power, 0.0) * share
    return power * share if share > 0 else 0.0


class Bus(NamedTuple):
    """Where one carrier is balanced. A region may have several networks of a carrier."""

    region: str
    carrier: str
    network: str = ""

    def __str__(self) -> str:
        return f'{self.carrier} in "{self.region}"' + (f' (network "{self.network}")' if self.network else "")


class Port(NamedTuple):
    """A converter's flow per MW of its activity: positive into the bus, negative out of it."""

    bus: Bus
    ratio: Values


@dataclass(frozen=True, eq=False)
class Shed:
    """Load that may be dropped, up to `limit`, at `price` per MWh."""

    limit: Values
    price: float = 0.0


@dataclass(frozen=True, eq=False)
class Shift:
    """Load that may be put off, up to `limit`, for at most `window`; it is made up at no more than `recovery`."""

    limit: Values
    window: float
    recovery: float


@dataclass(frozen=True)
class Fluctuation:
    """A random walk on a demand, as shares of it: within +- `maximum`, by `step` from one time step to the next."""

    maximum: float
    step: float


@dataclass(frozen=True, eq=False)
class Demand:
    bus: Bus
    power: Floats
    _: KW_ONLY
    shed: Shed | None = None
    shift: Shift | None = None
    fluctuation: Fluctuation | None = None

    @property
    def buses(self) -> tuple[Bus, ...]:
        return (self.bus,)


@dataclass(frozen=True, eq=False)
class Source:
    """Supply up to a `ceiling`.

    Without a `role` it fluctuates: it offers all of its ceiling, and what finds no use is curtailed.
    With one it is controllable: it gives `floor`, and more when a strategy calls on that role.
    """

    bus: Bus
    ceiling: Values
    _: KW_ONLY
    role: str | None = None
    floor: Values = 0.0

    @property
    def buses(self) -> tuple[Bus, ...]:
        return (self.bus,)


@dataclass(frozen=True, eq=False)
class Converter:
    """Flows in fixed ratios to one activity, which lies between `floor` and `ceiling`.

    The first port is the output that the converter is run for.
    """

    ports: tuple[Port, ...]
    ceiling: Values
    _: KW_ONLY
    role: str
    floor: Values = 0.0

    @property
    def bus(self) -> Bus:
        return self.ports[0].bus

    @property
    def buses(self) -> tuple[Bus, ...]:
        return tuple(port.bus for port in self.ports)


@dataclass(frozen=True, eq=False)
class Store:
    """level' = level (1 - standing_loss)^dt + (charge x charge_efficiency - discharge / discharge_efficiency) dt.

    Power limits hold at the bus, times the share `availability`; `release` is the least discharge.
    `inflow` adds to the content and `draw`, which is demand, takes from it. `minimum` and `maximum` hold at the end
    of a step, and what finds no room is spilled. `initial` is None for a store that starts where it ends.
    One that `ends_free` need not be back at `initial` when an optimised run ends.

    Where units are ever out of service, it stands for these `units` of its block, which go into maintenance together.
    The share `out` of them has a forced outage, and the share `failed` was still in service in the step before.
    """

    bus: Bus
    energy: float
    _: KW_ONLY
    charge_power: float = float("inf")
    discharge_power: float = float("inf")
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    standing_loss: float = 0.0
    minimum: Values = 0.0
    maximum: Values | None = None
    inflow: Values = 0.0
    draw: Values = 0.0
    release: Values = 0.0
    initial: float | None = None
    ends_free: bool = False
    availability: Values = 1.0
    role: str = "storage"
    units: range = range(0)
    out: Values = 0.0
    failed: Values = 0.0

    @property
    def buses(self) -> tuple[Bus, ...]:
        return (self.bus,)

    def limit(self, power: float) -> Values:
        """What is available of `power`, which may be unlimited."""
        return available(power, self.availability)

    @property
    def top(self) -> Values:
        """The most that it may hold."""
        return self.energy if self.maximum is None else self.maximum

    @cached_property
    def must_be_filled(self) -> bool:
        """Whether it is charged in time for its draw and its minimum, whatever that costs."""
        return self.role == "vehicles" or bool(extent(self.draw)[1])

    @cached_property
    def spills_or_is_drawn(self) -> bool:
        """Whether it can spill, or must be filled."""
        return self.maximum is not None or bool(extent(self.inflow)[1]) or self.must_be_filled


@dataclass(frozen=True, eq=False)
class PeakCharge:
    """`price` per MW and year, on the highest import in each billing period. `period` numbers that of each step."""

    price: float
    period: Ints


@dataclass(frozen=True, eq=False)
class Market:
    """Trade with the outside: imports cost `buy_price` and exports earn `sell_price`, per MWh."""

    bus: Bus
    _: KW_ONLY
    buy_price: Values
    sell_price: Values
    import_limit: float = float("inf")
    export_limit: float = float("inf")
    role: str = "market"
    peak: PeakCharge | None = None

    @property
    def buses(self) -> tuple[Bus, ...]:
        return (self.bus,)


Process = Demand | Source | Converter | Store | Market
OWN_FLOWS = ("inflow", "draw", "release")
"""A store's flows that stay as they are, whatever size is chosen for it."""


def ports_of(process: Process) -> tuple[Port, ...]:
    """The flows per MW of activity. Any process but a converter has the one port at its bus."""
    return process.ports if isinstance(process, Converter) else (Port(process.bus, 1.0),)


def scaled(process: Process, factor: float) -> Process:
    """`factor` times as much of the same: every power and energy is multiplied."""

    def times(size: Any) -> Any:
        if isinstance(size, np.ndarray) and size.strides == (0,):  # a constant stays one
            return np.broadcast_to(size[0] * factor, size.shape)
        return size * factor if factor else np.zeros_like(size)[()]

    if factor == 1:
        return process
    if isinstance(process, Demand):
        shed, shift = process.shed, process.shift
        return replace(
            process,
            power=times(process.power),
            shed=shed and replace(shed, limit=times(shed.limit)),
            shift=shift and replace(shift, limit=times(shift.limit), recovery=times(shift.recovery)),
        )
    if isinstance(process, Store):
        sizes = ("energy", "charge_power", "discharge_power", "minimum", "maximum", "initial", *OWN_FLOWS)
        return replace(process, **{k: times(getattr(process, k)) for k in sizes if getattr(process, k) is not None})
    if isinstance(process, Market):
        return replace(process, import_limit=times(process.import_limit), export_limit=times(process.export_limit))
    return replace(process, ceiling=times(process.ceiling), floor=times(process.floor))


def derated(process: Process, share: Values) -> Process:
    """The same with only `share` of its power in service. A store keeps its content."""
    if isinstance(process, Store):
        return replace(process, availability=process.availability * share, release=process.release * share)
    if isinstance(process, Source | Converter):
        return replace(process, ceiling=process.ceiling * share, floor=process.floor * share)
    return process
