"""The records that the time step works on. Power is in MW, energy in MWh and cost in money per MWh.

A pair of fields `first_x` and `end_x` is a half-open range in the array of x. A field `x_series` is the row of the
inputs that gives x at each step, or NONE if x is constant. A "scratch" field holds a working list, since compiled
code cannot allocate: record i has element i of that list, which has nothing to do with the record itself.
Less power than a record's `rounding` counts as none; `packing.py` sets it by the size of the system.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from simren.compiled import jit_inline
from simren.series.axis import Floats, Ints

Records = NDArray[Any]
Record = Any

NONE = -1

COLD_START_INTERVAL = 48
"""The step's LP starts from the slack basis every so many steps, and else from the basis of the step before.

The basis decides between equal optima. So a run that is cut at a multiple of this gives the same result.
"""


def constants(*values: int) -> list[int]:
    """As NumPy integers: numba compiles a function anew for each Python integer that it is called with."""
    return cast(list[int], list(np.array(values, np.int64)))


SUPPLY, CONSUME = constants(1, -1)
"""A `sense`: whether power is given to a bus or taken from it."""

RAISE, LOWER = constants(1, -1)
"""A `direction`: whether a variable's activity goes up or down. Lowering a heat pump supplies electricity."""

TRUE = cast(bool, np.True_)

SERVE, ABSORB, REFILL, MUST_RUN, CUT_CONVERTERS, SHARE, REROUTE, CURTAIL = range(8)
"""The kinds of stage that follow rules; see `stages.py`."""

ECONOMIC_DISPATCH, REDISPATCH, SHARE_BY_LP, BUILD_LP = range(8, 12)
"""The kinds of stage that use the step's LP. The last builds that of economic dispatch, and leaves it unsolved."""

LP_BLOCKS = constants(*range(15))
VARIABLES, FLOWS, UNSERVED, HELD, MISSING, ANGLES, SLACKS = LP_BLOCKS[:7]
BALANCES, REQUIREMENTS, HEADROOMS, ENERGIES, CYCLES, CONSTRAINTS, DOMAINS, INTAKES = LP_BLOCKS[7:]
"""The blocks of the step's LP, of columns and of rows. `step_lp.py`, `reserves.py` and `limits.py` describe them."""


class StepError(RuntimeError):
    """A step could not be operated. Every step is feasible by construction, so this is never bad input."""


def record(floats: str = "", integers: str = "") -> np.dtype[Any]:
    return np.dtype([(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()], align=True)


BUS = record(
    "balance load fixed_load supply unmet_draw relative_voll need quota deviation derating derating_cost "
    "in_maintenance own_deficit fair_shortfall surplus_limit unserved_limit load_after_must_run restored rounding "
    "elastic shortfall_price surplus_price",
    "demand_series supply_series network sharing_status vents is_electricity first_branch end_branch area "
    "in_domains intake",
)
"""Where one carrier is balanced.

balance             supply less consumption so far in the step; at its end the surplus, or minus the unserved power
fixed_load, load    the demand before and after shedding and shifting
supply              what the fluctuating sources offer
unmet_draw          what the stores here lacked for their draws, such as a vehicle's driving
relative_voll       the value of lost load here, divided by the system's lowest
need, quota         what the present stage has yet to move here, and the most that it may move under `up_to`
deviation           what a Monte Carlo sample adds to the demand
derating            what its outages take off the fluctuating supply; that would have had the `derating_cost` per hour
in_maintenance      what maintenance has taken off `supply`
own_deficit, fair_shortfall, sharing_status    see `sharing.py`
surplus_limit, unserved_limit                  bounds in the step's LP
load_after_must_run                            the demand that no must-run output meets, for the `surplus_limit`
elastic             in the plan of commitment: so much may be bought at the `shortfall_price`, or sold at the
                    `surplus_price`. If that is negative, it is paid for all surplus but that of fluctuating supply.
area                where committed units answer for it: its AREA; else NONE
in_domains, intake  its column in the weights of the domains, and its row among the INTAKES; or NONE
restored            what the analysis of causes adds to the supply when it puts all units back in service
vents               whether a surplus here is the system's product, as hydrogen that nothing takes is
first_branch        NONE unless this is a coupled bus of a network without rings; see `Grid`
"""

NODE = record(integers="distance via parent queued first_arc end_arc queue padding")
"""A bus in the search for paths, with its arcs. The search is fastest on records of 64 bytes.

distance, via, parent    the shortest path to a need: its length, its first arc, and the next bus on it
queued, queue       whether it waits in the search; and scratch for the search's queue
"""

NETWORK = record(
    integers="first_bus end_bus first_supplier_stage end_supplier_stage first_sink_stage end_sink_stage",
)
"""All buses of one carrier, or one bus without links.

Its stages supply what a converter of another carrier takes from it, or absorb what such a converter gives to it.
"""

LINK = record(
    "flow capacity reverse_capacity rating reverse_rating in_service gain inverse_gain cost rounding "
    "connected least_shift most_shift widest",
    "path_length forward backward is_line angle port",
)
"""A line or pipeline between two buses.

flow                what is sent, positive from start to end; the share `gain` of it arrives
capacity            `rating` x `in_service`; likewise `reverse_capacity`
cost                per MWh sent
path_length         its length in the path search
forward, backward   its arcs from the start and from the end
is_line             it has a reactance
connected           the share of its lines that maintenance leaves in service
angle               its column among the ANGLES, or NONE. That lies between the shifts, or while it is out within
                    +- `widest`.
port                the one whose ratio is the factor on its reactance, if that varies; else NONE
"""

ARC = record("room gain", "link bus neighbour orientation twin outward inward")
"""A link as seen from one `bus`, in the residual network of the present flows.

orientation         1 if the bus is the link's start, and -1 if it is its end
twin                the same link as seen from the `neighbour`
outward, inward     the path length of sending more to the neighbour, and of receiving more from it
room, gain          how much more can be sent at that length, and the share of it that arrives
"""

VARIABLE = record(
    "in_maintenance floor_in_maintenance cost co2 tie_break_weight merit_rank guide_floor guide_ceiling floor_bonus "
    "ceiling_penalty flexible energy_limit duration maximum minimum in_service ceiling floor activity rounding",
    "first_port end_port opposite is_load is_storage is_cogeneration is_committed",
)
"""A dispatch variable: a plant's output, one direction of a store or market, or load to shed, defer or make up.

The fields that every step touches stand together, at the end of the floats and the start of the integers.

activity            its value in this step, between `floor` and `ceiling`
ceiling, floor      `maximum` and `minimum` x `in_service`; a store's level narrows them
in_maintenance      what maintenance has taken off `maximum`; `floor_in_maintenance` is the same for `minimum`
cost, co2           per MWh of activity
tie_break_weight    of two variables with equal cost, the one with the lower weight runs first
merit_rank          its place in the system's merit order, from 0 to 1
energy_limit        of a store's discharge: the power that would empty the store in one step
duration            of a store: the steps that it would last at the power in service
guide_floor         up to here a plant costs the `floor_bonus` less, and above `guide_ceiling` the `ceiling_penalty`
                    more. For a storage the two guides are bounds.
flexible            if it `is_committed`: its ceiling if units could start and ramp at once
opposite            the variable for the opposite direction, which cannot run at the same time, or NONE
is_load             it changes a demand
is_storage          it is a direction of a store or of shiftable load
is_cogeneration     it makes electricity and something else, and may run for the latter
"""

PORT = record("ratio", "bus")
"""A variable's flow into a bus per MW of activity. Its first port is its main one.

After the variables' ports come those without a bus, whose ratios are the other factors of the LP that vary.
"""

RATING, REVERSE_RATING, LINK_COST, CONNECTED = range(4)
MAXIMUM, MINIMUM, COST, CO2, RATIO, MAINTAINED, MAINTAINED_FLOOR, MAINTAINED_SUPPLY = range(4, 12)
VARYING = record(integers="field owner series")
"""A field of a link, a variable, a port or a bus that is read from the inputs at each step."""

STORE = record(
    "maximum minimum required net_inflow overflow net_spill retention charge_efficiency discharge_efficiency "
    "out failed share level level_out",
    "charge discharge bus maximum_series minimum_series required_series net_inflow_series spill_row "
    "out_series failed_series offset_at",
)
"""A store. Its level is in the state vector. `storage.py` explains the fields from `out` on, which are for its units.

maximum, minimum    it spills above the first level, and is not discharged below the second
required            the level that its coming draws require. It is charged up to this at any cost but that of load.
                    With a draw, `minimum` reads the same series.
net_inflow          inflow less draw
retention           the share of its level that it keeps over one step
overflow            the discharge that would otherwise be spilled
net_spill           the power that it spilled in this step, or minus its unmet draw
charge, discharge   its two dispatch variables
spill_row           its row in the recording of `net_spill`; NONE if it can neither spill nor has a draw
"""

SHIFT = record("due recovery", "bus put_off make_up backlog_at first_deferred end_deferred most_series")
"""Shiftable load. Its indices point into the state vector.

due                 the deferred load whose window closes in this step
recovery            the most that can be made up in a step
put_off, make_up    its two dispatch variables
backlog_at          all deferred load, in MW x steps
first_deferred      a ring buffer with what is still deferred from each step of the last window
most_series         under foresight, the most backlog that can still be made up
"""

RESERVE = record("requirement price", "requirement_series is_protected")
"""An operating reserve. Its `price` is 0 if the scenario states none."""

POOL = record("sign", "first_offer end_offer first_holding end_holding store energy_row")
"""The variables that may serve the same reserves. Its `energy_row` is NONE unless the level of a `store` limits it."""

HOLDING = record("energy cost", "reserve")
"""What a pool holds of a reserve. Each MW of it has a `cost`, and takes so much of a store's `energy`."""

CONSTRAINT = record(
    "minimum maximum scale penalty",
    "minimum_series maximum_series has_flows step_series first_step first_limit end_limit",
)
"""A constraint by step, divided by its `scale`; or if it has a `first_step`, a flow-based domain.

penalty             in the plan of commitment, it may be missed at this cost; else 0
step_series         the step's number. With `first_step` added, that is the row of the `spans`.
first_limit         the domain's limits in this step
"""

COMMITTED = record(
    "least most was_least was_most ramp_up ramp_down start_limit stop_limit online_cost stop_cost "
    "before online starts stops forced failed leaving ready in_service below_least cost power",
    "least_series most_series was_least_series was_most_series ramp_up_series ramp_down_series "
    "online_series low_series high_series min_up min_down start_time memory can_stop output_at port area would_help "
    "first_unit end_unit first_segment end_segment first_start_cost end_start_cost",
)
"""A block with commitment or ramps. Its figures are those of one unit, and its times are in steps.

least, most         the range of a unit that is online; `was_least` and `was_most` are those of the step before
ramp_up, ramp_down  per step
before              the output of all units in the step before, which the state vector has at `output_at`. Then follow
                    the steps for which it has risen as fast as it could.
online ... in_service    its units in this step. Of the stops so many are `forced`, and of those so many have
                    `failed`. Units that are `leaving` are to stop in the next step. Those that are `ready` are off and
                    could start.
below_least         by how much the dispatch has left the units online below their least load
cost                that of this step's starts and stops
power               what a unit gives at its main `port`, whose bus is in the `area`
online_series       the units online in the plan. With so many, the plan's next output is within reach from the output
                    `low_series` up to `high_series`.
first_start_cost    the costs of a start by the steps off
"""

UNIT = record(
    "is_out",
    "number out_series timer_at timer order is_available is_online is_leaving is_corrected",
)
"""One unit of such a block. The state vector has its `timer` at `timer_at`, and then its `order`.

order               1 + the steps until a start that was not planned is done; 0 if there is none
is_corrected        it was started or stopped after this step's first dispatch
"""

OUTPUT_SEGMENT = record("start width floor", "start_series width_series floor_series variable is_standby")
"""A segment of one unit's output, as in `system/commitment.py`."""

AREA = record("change", "capacity_series spare_series island")
"""A bus, or the `island` of all that links join to it. See `replacement.py`."""

MEMBER = record(integers="variable port")
"""A variable, and the port at which a merit-order group or a pool uses it."""

GROUP = record(
    integers="variable port bus direction past_floor first_member end_member first_coupled end_coupled "
    "has_room distance heap waiting"
)
"""A merit-order group: variables of equal merit at one bus, which move together in one `direction`.

A group without members stands for the bus's own surplus or deficit.

variable, port      those of its member if it has just one, which saves a loop; else NONE
past_floor          it is raised only up to its floor, and may be lowered below it
first_coupled       the buses of other carriers that must supply its inputs, or take its outputs, before it can move
has_room            it may still be able to move in the present stage
distance, heap      its distance from a need when last seen; and scratch for the stage's heap of groups
waiting             it has not yet had its turn in a stage that goes by duration
"""

STAGE = record("limit", "kind network local by_duration first_group end_group first_sink end_sink followers")
"""One stage of a step.

limit               the cap on the joint output of its groups
local               it does not use the links
by_duration         its stores take turns, in the order of how long they would last
first_sink          the groups that a stage of the kind REFILL charges
followers           how many of the next stages can be skipped if this one leaves nothing to do
"""

STORAGE = record("size rated_power wear", "charge discharge store shift value_series")
"""A `store`, or shiftable load, as the storage policy sees it. The level of shiftable load is `size` less its backlog.

store, shift        its number among those of its kind; the other is NONE
rated_power         it would last for level / rated_power hours
wear                discharging costs this share more than the water value
value_series        a factor on its water values, used in the planner's trial runs
"""

BLOCK = record(integers="first count")
"""Consecutive columns or rows of the LP."""

COLUMN = record(
    "value price alpha",
    "first_entry end_entry first_segment end_segment segment_limit segment position is_passed",
)
"""A column of the LP, with a convex, piecewise linear cost.

price               the duals times its entries; a segment's reduced cost is its cost less this
alpha               its entry in the pivot row
segment_limit       the end of the room for its segments
position            its basis position, or NONE if it is nonbasic
segment             the segment in which it lies if it is basic; else the one at whose lower end it stands
is_passed           the pivot row does not list it as a candidate: it is basic or fixed, or is listed already
"""

CANDIDATE = record("ratio", "column")
"""Scratch for the columns that may enter the basis, each with its ratio of reduced cost to alpha."""

SEGMENT = record("lower upper cost")
ENTRY = record("value", "row column by_row")
"""An entry of the matrix. The entries are stored by column; the field `by_row` lists their numbers by row."""

VARYING_ENTRY = record("factor", "entry port")
"""An entry of the matrix that is `factor` times a port's ratio, where that varies."""

ROW = record("rhs dual residual rho", "first_by_row end_by_row basic rho_row touched limit")
"""An equality row of the LP. Record i also describes basis position i.

dual                what one more unit of `rhs` would cost; for a balance, the shadow price at its bus
basic               the column at this basis position
limit               among the DOMAINS, the limit whose weights it has, or NONE
rho, rho_row        scratch for the list of nonzeros in a row of the basis inverse: a value, and its row
touched             scratch for the list of the positions at which the pivot column is not 0
"""


class Grid(NamedTuple):
    """In a network without rings, a bus's `branches` list the arcs of its tree, from that bus outwards."""

    buses: Records
    nodes: Records
    arcs: Records
    links: Records
    branches: Ints


class Fleet(NamedTuple):
    """The dispatch variables, their ports, and the members of the merit-order groups."""

    variables: Records
    ports: Records
    members: Records


class Reserves(NamedTuple):
    requirements: Records
    pools: Records
    offers: Records
    holdings: Records


class Limits(NamedTuple):
    """The constraints, and then the domains. `spans` has each domain's first limit and their end, by step.

    `weights` has for each limit those of the regions, its maximum, and the scale by which all these were divided.
    """

    constraints: Records
    weights: Floats
    spans: Ints


class Units(NamedTuple):
    """The committed `blocks`, in merit order. `schedules[unit, step]` has the statuses of `commitment.py`.

    `margins[area, steps ahead]` is scratch.
    """

    blocks: Records
    units: Records
    segments: Records
    start_costs: Floats
    schedules: NDArray[np.int8]
    areas: Records
    margins: Floats


NO_UNITS = Units(
    np.zeros(0, COMMITTED),
    np.zeros(0, UNIT),
    np.zeros(0, OUTPUT_SEGMENT),
    np.zeros(0),
    np.zeros((0, 0), np.int8),
    np.zeros(0, AREA),
    np.zeros((0, 0)),
)


class StageTable(NamedTuple):
    """A step runs the first `length` stages. The others belong to the networks."""

    stages: Records
    length: int
    groups: Records
    coupled: Ints
    networks: Records


class StepLp(NamedTuple):
    """The LP of one step, with its basis.

    `inverse[row, position]` is the basis inverse, transposed. `work` holds vectors by basis position.
    `big_m` is a power that no flow reaches. It replaces unlimited bounds, since every column must be bounded.
    """

    blocks: Records
    columns: Records
    segments: Records
    entries: Records
    varying: Records
    varying_count: int
    rows: Records
    candidates: Records
    inverse: Floats
    work: Floats
    big_m: float
    rounding: float


class WaterValues(NamedTuple):
    """What stored energy is worth, by storage, time and level. `foresight/water_values.py` computes it.

    `guide_curves[k, storage]` are levels after k x `stride` steps, in falling order. They divide the storage into
    bands, with band 0 on top. `values[storage, band]` is the water value at that band's top, middle and bottom.
    `tie_break` is a cost so small that it only decides ties. `shortage_penalty` is the cost of unserved energy where
    its VOLL is lowest, and `must_run_penalty` that of turning down must-run output. `reserve_penalty` is that of a
    missing reserve that is not protected and states no price.
    """

    storages: Records
    guide_curves: Floats
    values: Floats
    stride: int
    tie_break: float
    shortage_penalty: float
    must_run_penalty: float
    reserve_penalty: float


def copied(value: Any) -> Any:
    """A copy of an array, or of a named tuple with arrays. It goes by bytes, as NumPy copies records field by field."""
    if isinstance(value, tuple):
        return type(value)(*map(copied, value))
    return value.view(np.uint8).copy().view(value.dtype) if isinstance(value, np.ndarray) and value.size else value


class Dispatch(NamedTuple):
    """All that the time step works on, apart from the input series. `state.py` describes the `state`."""

    grid: Grid
    fleet: Fleet
    table: StageTable
    stores: Records
    shifts: Records
    reserves: Reserves
    limits: Limits
    units: Units
    state: Floats
    lp: StepLp
    water_values: WaterValues
    varying: Records
    step_hours: float

    def copy(self) -> "Dispatch":
        """One that another thread can operate. The water values and the domains never change, and are shared."""
        made = Dispatch._make(own if own is self.water_values or own is self.limits else copied(own) for own in self)
        return made._replace(limits=self.limits._replace(constraints=copied(self.limits.constraints)))


class Recording(NamedTuple):
    """A row of steps for each variable, link, bus and store with a `spill_row`. An array may have no rows.

    `level` has a row for each of the first places in the state vector: the stores' levels, and then their offsets.
    `reserves` has one for each holding, and then one for what is missing of each reserve.
    `units` has five for each committed block, which are those of `UnitsOnline`.
    """

    activity: Floats
    level: Floats
    forward: Floats
    backward: Floats
    balance: Floats
    net_spill: Floats
    reserves: Floats
    units: Floats


NO_RECORDING = Recording(*[np.zeros((0, 0))] * len(Recording._fields))


@jit_inline
def significant(power: float, owner: Record) -> float:
    """`power`, or 0 if it is within the `rounding` of a bus, link or variable."""
    return power if abs(power) > owner.rounding else 0.0


@jit_inline
def current(now: Floats, series: int, constant: float) -> float:
    """A field's value in the step whose inputs are `now`."""
    return constant if series == NONE else now[series]
