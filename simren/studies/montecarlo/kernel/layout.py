"""The records that the sample loop works on, in the conventions of `simren.modes.managers.kernel.layout`.

A `column` here is one of the model's `series`. An area is a region, in the order of the electricity buses; the
system is the last area.
"""

from typing import NamedTuple

from simren.modes.managers.kernel.layout import Records, Simplex, record
from simren.series.axis import Floats, Ints
from simren.system.randomness import Words

FAILING = record(
    "rate repair_steps on_duty firm size",
    "key first_row end_row on_duty_column area link region other_region "
    "first_effect end_effect first_hazard end_hazard",
)
"""A block in a `region`, or a link from there to the `other_region`, with forced outages.

Each unit has a `size` [MW], a row of `down`, and at most `firm` MW of the slack of its `area`.
"""

EFFECT = record(integers="unit bus column")
"""What a block's outages reduce: a unit of the machine, or else the fluctuating supply `column` at a bus."""

WALK = record("maximum stride excursion", "key stream steps_done bus column shed put_off")
"""A fluctuating demand, with the units whose limits follow it."""

CONSUMER = record("lack", "unit port area")
"""A converter that makes another carrier of electricity alone, which it draws through `port`."""

LEDGER = record(
    "price co2 pooled",
    "price_column source_cost_column source_co2_column pool own_figures system_figures reaches_need",
)
"""What a bus adds to a sample's figures. A MWh unserved costs `price`, and changes the emissions by `co2`.

The columns have what its fluctuating supply would cost and emit in full. Buses that links join have one `pool`.
The hours and energy of a carrier other than electricity go to the figures from `own_figures` and `system_figures` on.
"""

METER = record("price peak hours", "unit period period_column")
"""A market's import, whose `peak` in each billing period costs `price` per MW and hour."""

RUNNING_COST, UNSERVED_COST, COST, CO2, FIRST_LEVEL = range(5)
"""A sample's further figures. The stores' last levels follow, and then the shortfalls of the other carriers."""

CAUSES = ("links_full", "stores_empty", "units_out", "capacity")

AREA = record(
    # The causes hold power: what could have been had in the step, then what is laid at the door of each.
    "unserved missed island_unserved event_peak " + " ".join(CAUSES),
    "island maintenance_column last_short last_day event_start",
)

OUTCOME = record("short longest peak depth own_events hours days energy events " + " ".join(CAUSES))
"""One area in one sample. `short` is 1 if it had a shortfall; `depth` sums the peaks of its `own_events`.

The figures from `hours` on add up over time, so episodes can add to them.
"""

EVENT = record("energy peak " + " ".join(CAUSES), "sample first end area")
"""A stretch of steps in which some region is short; `area` is the one that lacks most at the peak."""

WINDOW = record("episodes before", "first begin end is_fresh")
"""A day, from `begin` up to `end`. Each sample has so many `episodes` of it on average, and so many `before` it.

They branch off at `first`, from the sample's stores and, unless it `is_fresh`, from its units' states.
"""

WEIGHING = record("weight", "window tilt anchor begin is_own")
"""What the shortfalls of a `window` count for, from the step `begin` on. `is_own` is 0 within an episode."""

TRACE = record("hours energy", "window tilt")
"""What one episode added to the system's figures."""

CELLS = 12 * 24
RISK_BINS = CELLS + 12 + 24
"""Each hour of day in each month, then the months, then the hours of day."""


class Draws(NamedTuple):
    """`duty` marks the steps in which a unit is not in maintenance. `hazards` are those of rates that vary."""

    failing: Records
    effects: Records
    walks: Records
    duty: Words
    hazards: Floats


class Screen(NamedTuple):
    """What each bus with a load can lose in each step and stay safe, and the least of that in each word of steps."""

    slack: Floats
    least_slack: Floats


class Splitting(NamedTuple):
    """An episode takes a tilt and an anchor by their `shares[window]`. Without windows the sampling is plain.

    At the step `anchors[window, anchor]` each block's odds of being out are multiplied by `tilts[window, tilt, block]`.
    `chances[window, block, state, anchor]` are those of a unit to be out then, if at the first step it is in service,
    or out. `densities` are the shares times the ratio of likelihoods, if no unit is out at either step.
    """

    windows: Records
    window_of_step: Ints
    anchors: Ints
    chances: Floats
    tilts: Floats
    shares: Floats
    densities: Floats
    key: int


class Model(NamedTuple):
    """Samples below the number `full_samples` skip no step, and so have their whole cost."""

    draws: Draws
    screen: Screen
    splitting: Splitting
    series: Floats
    consumers: Records
    ledgers: Records
    meters: Records
    simplex: Simplex
    areas: Records
    first_bus: int
    day: Ints
    cell: Ints
    has_costs: bool
    full_samples: int


class Scratch(NamedTuple):
    """`down` and `least_left` span the sample; `out` (by block) and `left` (by bus) span one word of steps.

    An episode has its outages in `down_anew`, and starts from what the sample `saved` for its window.
    """

    down: Words
    down_anew: Words
    saved: Floats
    weighing: Records
    densities: Floats
    least_left: Floats
    out: Floats
    left: Floats
    risk: Floats
    event: Records
    counted: Ints


class Counts(NamedTuple):
    """What a batch of samples yields. `risk` sums hours and energy by area and bin; `worst` is in falling order.

    With splitting, `expected` has each sample weighed together with its episodes. Where there is room, `traces` has
    the episodes, and `traced_out` each block's units that were out at their anchors.
    """

    outcomes: Records
    expected: Records
    traces: Records
    traced_out: Floats
    risk: Floats
    risk_squares: Floats
    worst: Records
    figures: Floats
