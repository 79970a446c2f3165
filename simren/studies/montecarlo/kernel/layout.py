"""The records that the sample loop works on, in the conventions of `simren.modes.managers.kernel.layout`.

A field `x_series` is a column of the model's `series`. An area is one carrier in one region, or in the whole system.
The areas go carrier by carrier, electricity first. Each carrier's first area is that of the system.
"""

from typing import NamedTuple

from simren.modes.managers.kernel.causes import CAUSES, CauseAnalysis
from simren.modes.managers.kernel.layout import Records, record
from simren.modes.managers.kernel.pricing import Pricing
from simren.series.axis import Bools, Floats, Ints
from simren.system.randomness import Words

COMPONENT = record(
    "rate repair_steps on_duty firm size",
    "key first_unit end_unit on_duty_series screened_bus link region other_region "
    "first_effect end_effect first_hazard end_hazard committed",
)
"""A block in a `region`, or a `link` from there to the `other_region`, whose units have forced outages.

rate, repair_steps    the forced outage rate (the share of the time out) at the start, and the mean time to repair
on_duty               its units that are not in maintenance
size                  the capacity of one unit
firm, screened_bus    the most that one unit adds to the spare capacity, and the row of the screen at which it does
key                   that of its random streams
first_unit            its rows in the arrays of bits `down` and `duty`
committed             the first of its committed units in the step, or NONE
first_hazard          its cumulative hazard, if its rate varies
"""

EFFECT = record("lost", "variable bus series cost_series co2_series store first_unit end_unit")
"""What a block's outages derate: a dispatch variable, or if that is NONE, the fluctuating supply `series` at a bus.

Of that supply, the share `lost` is out in this step. `cost_series` and `co2_series` are those of all of it.
For a `store` the variable is its discharge. What belongs to a group of the block's units has them from `first_unit` on.
"""

WALK = record("maximum stride excursion", "key stream steps_done bus series shed put_off")
"""The random walk on a demand, with the variables whose limits follow it."""

BUS_ACCOUNT = record(
    "price co2 island_unserved",
    "price_series source_cost_series source_co2_series island area reaches_need",
)
"""What a bus adds to a sample's totals.

price, co2            the cost of a MWh unserved, and its change to the emissions
source_cost_series    what its fluctuating supply would cost if none were curtailed; likewise for CO2
island                the first of the buses that links join it to, which holds their `island_unserved`
area                  that of its region; NONE if the region has no demand for its carrier
reaches_need          more of its carrier could flow from here to a bus that is short
"""

CARRIER = record(integers="first_bus end_bus first_area end_area")
AREA = record("unserved " + " ".join(CAUSES))
"""What an area lacks in the present step, and why."""

SYSTEM = 0
"""The area of the whole system's electricity."""

METER = record("price peak hours", "variable period period_series")
"""A market's import, whose `peak` in each billing period costs `price` per MW and hour."""

PRICED_BUS = record("share made", "at is_inner is_electricity")
"""The `share` of a bus in the totals from `at` on: the price and the hours of scarcity of its region and carrier.

What flows at a bus that `is_inner` to one block earns nothing. `made` is scratch, for the output that may spill.
"""

FIXED_FLOW = record("ratio", "at bus series cost_series effect walk shed put_off make_up")
"""A demand, with the `ratio` -1, or a fluctuating source, with the share of it that reaches the bus.

Its block's totals begin `at` that place. Its `effect`, `walk` and variables are NONE if it has none.
"""

RUNNING_COST, UNSERVED_COST, COST, CO2, HOURS_OVER_LIMITS, FIRST_LEVEL = range(6)
"""A sample's `totals`. The stores' last levels follow, and then the earnings."""

TRACK = record("event_peak", "last_short last_day event_start")
"""An area's last step and last day with a shortfall, and its present event."""

OUTCOME = record("short longest peak depth own_events hours days energy events " + " ".join(CAUSES))
"""One area in one sample. `short` is 1 if it had a shortfall, and `depth` sums the peaks of its `own_events`.

The figures from `hours` on are sums over time, so split trajectories can add to them.
"""

EVENT = record("energy peak " + " ".join(CAUSES), "sample first end area")
"""Consecutive steps in which some region is short of a carrier. `area` is the one that lacks most at the peak."""

DAY = record("trajectories before", "split begin end is_independent")
"""A day, from the step `begin` up to `end`.

trajectories, before    the mean number of a sample's split trajectories for this day, and for all days before it
split                   the step at which they split off, and take over the sample's state
is_independent          they draw the units' states at that step anew, instead of taking over the sample's
"""

PATH = record("weight", "day tilt tilt_step begin is_sample is_repeat priced")
"""The path that is being operated: the sample itself, or a split trajectory.

weight, day        what its shortfalls count for, and the day for which that was computed
tilt, tilt_step    the tilt that a trajectory was drawn with, and its tilting time
begin              shortfalls before this step do not count
is_repeat          it is operated a second time, only for its prices
priced             the steps whose earnings are booked
"""

NO_STEPS, RARE_STEPS, ALL_STEPS = range(3)

TRACE = record("hours energy weight", "day tilt")
"""A pilot trajectory, with the system's weighted sums up to and including it."""

WORST_EVENTS = 10
MONTH_HOURS = 12 * 24
RISK_BINS = MONTH_HOURS + 12 + 24
"""Each hour of day in each month, then the months, then the hours of day."""


class RandomInputs(NamedTuple):
    """What is drawn anew for each sample. `duty` marks the steps in which a unit is not in maintenance."""

    components: Records
    effects: Records
    walks: Records
    duty: Words
    hazards: Floats


class Screen(NamedTuple):
    """`spare[bus, step]` is the capacity that can fail without effect, and `least_spare` its minimum in each word.

    `rest` is the state in which steps can be skipped. See `screening.py`.
    """

    spare: Floats
    least_spare: Floats
    rest: Floats


class Splitting(NamedTuple):
    """How split trajectories are drawn. Without `days` the sampling is plain. See `trajectories.py`.

    tilt_steps[day, time]                    the tilting times
    shares[day, tilt, time]                  the chance that a trajectory of the day takes this tilt at this time
    odds_factors[day, tilt, component]       the factor on the odds that a unit is out at the tilting time
    chances[day, component, state, time]     the true chance of that, if at the split it is in service (0) or out (1)
    base_ratios[day, tilt, time]             share x likelihood ratio, for a path in which no unit is out
    """

    days: Records
    day_of_step: Ints
    tilt_steps: Ints
    chances: Floats
    odds_factors: Floats
    shares: Floats
    base_ratios: Floats
    key: int


class Earnings(NamedTuple):
    """What books prices and revenues. `owners` has the place in the totals of each variable's block.

    Each reserve has three places, from `first_reserve` on: its price, and the energy and the hours that it is missing.
    Without a `lookback` every path is priced as it is operated. With one, only some samples are, and elsewhere
    pricing begins so many of the LP's cold starts before a rare step, or before a trajectory's day. `../earnings.py`
    states that estimate.
    """

    pricing: Pricing
    buses: Records
    fixed: Records
    owners: Ints
    may_spill: Bools
    first_reserve: int
    first_link: int
    lookback: int = 0


class SampleModel(NamedTuple):
    """What the sample loop needs besides the step's own arrays.

    Every sample starts from the state `start`. `day` and `month_hour` are by step, and `missing_prices` by reserve.
    Samples below the number `full_samples` skip no step, and so have their whole running cost.
    """

    random: RandomInputs
    screen: Screen
    splitting: Splitting
    analysis: CauseAnalysis
    start: Floats
    series: Floats
    accounts: Records
    carriers: Records
    meters: Records
    missing_prices: Floats
    earnings: Earnings
    day: Ints
    month_hour: Ints
    has_costs: bool
    full_samples: int


class Workspace(NamedTuple):
    """What one thread changes while it operates a sample.

    down, trajectory_down       by unit, a bit for each step in which it is out: in the sample, and in the trajectory
    states, excursions          the state vector and the random walks: at each day's split, and then at each cold start
    rare_until                  by cold start, the end of the last rare step before the next one; or 0
    earned                      what the path adds to the totals by its prices
    path                        one record
    areas, tracks               by area
    events                      by carrier, the present event
    ratios, counts              room for a likelihood ratio at each tilting time, and for the units out then
    least_spare                 by bus and word, a lower bound on the spare capacity after outages
    out, spare                  for each step of one word: the units out by component, and the spare capacity by bus
    pending                     by short-duration store, what its pending scarcity adders would add to the totals
    risk                        the sample's hours and energy by area and bin
    """

    down: Words
    trajectory_down: Words
    states: Floats
    excursions: Floats
    rare_until: Ints
    earned: Floats
    path: Records
    ratios: Floats
    counts: Ints
    least_spare: Floats
    out: Floats
    spare: Floats
    pending: Floats
    risk: Floats
    areas: Records
    tracks: Records
    events: Records


class Batch(NamedTuple):
    """What a batch of samples yields. `risk` sums hours and energy by area and bin.

    `worst` has a row of events for each carrier, in falling order.
    `outcomes` are of the samples alone. With splitting, `weighted` has each sample together with its trajectories.
    A pilot also fills `traces`, and `traced_out` with each component's units that were out at the tilting time.
    A sample that `is_priced` in every step has in `rest` the earnings that its `totals` leave out.
    """

    outcomes: Records
    weighted: Records
    traces: Records
    traced_out: Floats
    risk: Floats
    risk_squares: Floats
    worst: Records
    totals: Floats
    is_priced: Bools
    rest: Floats
